-- Times are microseconds since 1970 UTC. JSON is kept as text, so that it is served exactly as written.
CREATE TABLE halley_jobs (
    id TEXT COLLATE "C" PRIMARY KEY,
    team TEXT NOT NULL,
    method TEXT NOT NULL,
    status TEXT NOT NULL CHECK (status IN ('queued', 'running', 'succeeded', 'failed', 'cancelled')),
    progress DOUBLE PRECISION NOT NULL,
    created_at BIGINT NOT NULL,
    started_at BIGINT,
    finished_at BIGINT,
    attempts BIGINT NOT NULL,
    -- Its queue, and its current entry there. A job that started as it was accepted has the entry ''.
    lane TEXT NOT NULL,
    entry_id TEXT NOT NULL,
    -- Token of the attempt that may finish the job.
    owner TEXT,
    -- When that attempt last reported progress.
    heard_at BIGINT,
    labels TEXT NOT NULL,
    seed BIGINT,
    engine_version TEXT NOT NULL,
    request_hash TEXT NOT NULL,
    -- With a key, hashes of the request as it was sent, and as it was parsed before any seed was drawn.
    idempotency_key TEXT,
    sent_hash TEXT,
    parsed_hash TEXT,
    table_names TEXT NOT NULL,
    warnings TEXT NOT NULL,
    error TEXT
);

CREATE INDEX halley_jobs_by_time ON halley_jobs (team, created_at, id);
CREATE INDEX halley_jobs_by_method ON halley_jobs (team, method, created_at, id);
CREATE INDEX halley_jobs_by_status ON halley_jobs (status, team, created_at, id);
CREATE INDEX halley_jobs_by_end ON halley_jobs (finished_at)
WHERE finished_at IS NOT NULL;
CREATE UNIQUE INDEX halley_jobs_by_key ON halley_jobs (team, idempotency_key)
WHERE idempotency_key IS NOT NULL;

-- Large documents live apart, so that listing jobs and recording progress never touch them.
-- A result that fits a page is not worth the time to compress.
CREATE TABLE halley_job_requests (
    job_id TEXT COLLATE "C" PRIMARY KEY REFERENCES halley_jobs (id) ON DELETE CASCADE,
    request TEXT NOT NULL
);

CREATE TABLE halley_job_results (
    job_id TEXT COLLATE "C" PRIMARY KEY REFERENCES halley_jobs (id) ON DELETE CASCADE,
    result TEXT NOT NULL,
    -- The headline figures, charts and table layouts that reports are rendered from.
    report TEXT NOT NULL
) WITH (toast_tuple_target = 8160);

CREATE TABLE halley_job_tables (
    job_id TEXT COLLATE "C" NOT NULL REFERENCES halley_jobs (id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    content TEXT NOT NULL,
    PRIMARY KEY (job_id, name)
) WITH (toast_tuple_target = 8160);

-- An index of halley_jobs.labels. It repeats the job's team and time, to give a page in order.
CREATE TABLE halley_job_labels (
    job_id TEXT COLLATE "C" NOT NULL REFERENCES halley_jobs (id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    value TEXT NOT NULL,
    team TEXT NOT NULL,
    created_at BIGINT NOT NULL,
    PRIMARY KEY (job_id, name)
);

CREATE INDEX halley_job_labels_by_value ON halley_job_labels (team, name, value, created_at, job_id);

-- Uploaded files. The id is the SHA-256 of the content, which comes last so that listing never reads it.
CREATE TABLE halley_datasets (
    team TEXT NOT NULL,
    id TEXT COLLATE "C" NOT NULL,
    name TEXT,
    created_at BIGINT NOT NULL,
    description TEXT NOT NULL,
    content BYTEA NOT NULL,
    PRIMARY KEY (team, id)
);

CREATE INDEX halley_datasets_by_time ON halley_datasets (team, created_at, id);

-- API keys. A revoked one stays, so that a service that has had keys never opens again.
CREATE TABLE halley_keys (
    id TEXT PRIMARY KEY,
    secret_hash TEXT NOT NULL UNIQUE,
    team TEXT NOT NULL,
    name TEXT,
    read_only BOOLEAN NOT NULL,
    created_at BIGINT NOT NULL,
    revoked_at BIGINT
);

-- Tells other processes that a job has ended, so that they need not poll for it. Commits that notify take turns, so a
-- job that never entered the queue does not: its caller is waiting in the process that runs it.
CREATE FUNCTION halley_notify_job_ended() RETURNS TRIGGER LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_notify('halley_job_ended', new.id);
    RETURN NULL;
END;
$$;

CREATE TRIGGER halley_job_ended AFTER UPDATE OF status ON halley_jobs
FOR EACH ROW WHEN (new.status IN ('succeeded', 'failed', 'cancelled') AND new.entry_id != '')
EXECUTE FUNCTION halley_notify_job_ended();

-- The compressed rows of a table whose entry in halley_job_tables is only its header.
CREATE TABLE halley_job_chunks (
    job_id TEXT COLLATE "C" NOT NULL REFERENCES halley_jobs (id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    place BIGINT NOT NULL,
    content BYTEA NOT NULL,
    PRIMARY KEY (job_id, name, place)
);

CREATE TABLE halley_batches (
    id TEXT COLLATE "C" PRIMARY KEY,
    team TEXT NOT NULL,
    status TEXT NOT NULL CHECK (status IN ('running', 'succeeded', 'failed', 'cancelled')),
    is_cancelled BOOLEAN NOT NULL,
    created_at BIGINT NOT NULL,
    finished_at BIGINT,
    labels TEXT NOT NULL,
    seed BIGINT NOT NULL,
    idempotency_key TEXT,
    sent_hash TEXT NOT NULL,
    -- Its steps, their sweeps and what they need of each other.
    outline TEXT NOT NULL
);

CREATE INDEX halley_batches_by_time ON halley_batches (team, created_at, id);
CREATE INDEX halley_batches_by_end ON halley_batches (finished_at);
CREATE UNIQUE INDEX halley_batches_by_key ON halley_batches (team, idempotency_key)
WHERE idempotency_key IS NOT NULL;

-- Each step's request, fields and files as they were sent. They go when the batch ends, since its jobs hold what ran.
CREATE TABLE halley_batch_parts (
    batch_id TEXT COLLATE "C" NOT NULL REFERENCES halley_batches (id) ON DELETE CASCADE,
    step BIGINT NOT NULL,
    place BIGINT NOT NULL,
    kind TEXT NOT NULL,
    name BYTEA NOT NULL,
    content BYTEA NOT NULL,
    PRIMARY KEY (batch_id, step, place)
);

-- A run waits until it has a job. Its outcome is written once, and outlasts the job.
CREATE TABLE halley_batch_runs (
    batch_id TEXT COLLATE "C" NOT NULL REFERENCES halley_batches (id) ON DELETE CASCADE,
    place BIGINT NOT NULL,
    job_id TEXT COLLATE "C" UNIQUE,
    outcome TEXT,
    PRIMARY KEY (batch_id, place)
);
