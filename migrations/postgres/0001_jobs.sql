-- Times are microseconds since 1970 UTC. JSON is kept as text, so that it is served exactly as written.
CREATE TABLE halley_jobs (
    id TEXT COLLATE "C" PRIMARY KEY,
    method TEXT NOT NULL,
    status TEXT NOT NULL CHECK (status IN ('queued', 'running', 'succeeded', 'failed', 'cancelled')),
    progress DOUBLE PRECISION NOT NULL,
    created_at BIGINT NOT NULL,
    started_at BIGINT,
    finished_at BIGINT,
    attempts BIGINT NOT NULL,
    -- Token of the attempt that may finish the job.
    owner TEXT,
    labels TEXT NOT NULL,
    seed BIGINT,
    engine_version TEXT NOT NULL,
    request_hash TEXT NOT NULL,
    warnings TEXT NOT NULL,
    error TEXT
);

CREATE INDEX halley_jobs_by_time ON halley_jobs (created_at, id);
CREATE INDEX halley_jobs_by_method ON halley_jobs (method, created_at, id);
CREATE INDEX halley_jobs_by_status ON halley_jobs (status, created_at, id);

-- Large documents live apart, so that listing jobs and recording progress never touch them.
CREATE TABLE halley_job_requests (
    job_id TEXT COLLATE "C" PRIMARY KEY REFERENCES halley_jobs (id) ON DELETE CASCADE,
    request TEXT NOT NULL
);

CREATE TABLE halley_job_results (
    job_id TEXT COLLATE "C" PRIMARY KEY REFERENCES halley_jobs (id) ON DELETE CASCADE,
    result TEXT NOT NULL,
    -- The headline figures, charts and table layouts that reports are rendered from.
    report TEXT NOT NULL
);

-- An index of halley_jobs.labels, for filtering.
CREATE TABLE halley_job_labels (
    job_id TEXT COLLATE "C" NOT NULL REFERENCES halley_jobs (id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    value TEXT NOT NULL,
    PRIMARY KEY (job_id, name)
);

CREATE INDEX halley_job_labels_by_value ON halley_job_labels (name, value);

-- Tells other processes that a job has ended, so that they need not poll for it.
CREATE FUNCTION halley_notify_job_ended() RETURNS TRIGGER LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_notify('halley_job_ended', new.id);
    RETURN NULL;
END;
$$;

CREATE TRIGGER halley_job_ended AFTER UPDATE OF status ON halley_jobs
FOR EACH ROW WHEN (new.status IN ('succeeded', 'failed', 'cancelled'))
EXECUTE FUNCTION halley_notify_job_ended();
