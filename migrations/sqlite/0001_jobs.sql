-- Times are microseconds since 1970 UTC. JSON is kept as text, so that it is served exactly as written.
CREATE TABLE halley_jobs (
    id TEXT PRIMARY KEY,
    method TEXT NOT NULL,
    status TEXT NOT NULL CHECK (status IN ('queued', 'running', 'succeeded', 'failed', 'cancelled')),
    progress REAL NOT NULL,
    created_at INTEGER NOT NULL,
    started_at INTEGER,
    finished_at INTEGER,
    attempts INTEGER NOT NULL,
    -- Token of the attempt that may finish the job.
    owner TEXT,
    labels TEXT NOT NULL,
    seed INTEGER,
    engine_version TEXT NOT NULL,
    request_hash TEXT NOT NULL,
    warnings TEXT NOT NULL,
    error TEXT
) STRICT;

CREATE INDEX halley_jobs_by_time ON halley_jobs (created_at, id);
CREATE INDEX halley_jobs_by_method ON halley_jobs (method, created_at, id);
CREATE INDEX halley_jobs_by_status ON halley_jobs (status, created_at, id);

-- Large documents live apart, so that listing jobs and recording progress never touch them.
CREATE TABLE halley_job_requests (
    job_id TEXT PRIMARY KEY REFERENCES halley_jobs (id) ON DELETE CASCADE,
    request TEXT NOT NULL
) STRICT;

CREATE TABLE halley_job_results (
    job_id TEXT PRIMARY KEY REFERENCES halley_jobs (id) ON DELETE CASCADE,
    result TEXT NOT NULL,
    -- The headline figures, charts and table layouts that reports are rendered from.
    report TEXT NOT NULL
) STRICT;

-- An index of halley_jobs.labels, for filtering.
CREATE TABLE halley_job_labels (
    job_id TEXT NOT NULL REFERENCES halley_jobs (id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    value TEXT NOT NULL,
    PRIMARY KEY (job_id, name)
) STRICT;

CREATE INDEX halley_job_labels_by_value ON halley_job_labels (name, value);
