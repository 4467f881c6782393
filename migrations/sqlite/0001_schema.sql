-- Times are microseconds since 1970 UTC. JSON is kept as text, so that it is served exactly as written.
CREATE TABLE halley_jobs (
    id TEXT PRIMARY KEY,
    team TEXT NOT NULL,
    method TEXT NOT NULL,
    status TEXT NOT NULL CHECK (status IN ('queued', 'running', 'succeeded', 'failed', 'cancelled')),
    progress REAL NOT NULL,
    created_at INTEGER NOT NULL,
    started_at INTEGER,
    finished_at INTEGER,
    attempts INTEGER NOT NULL,
    -- Its queue, and its current entry there. A job that started as it was accepted has the entry ''.
    lane TEXT NOT NULL,
    entry_id TEXT NOT NULL,
    -- Token of the attempt that may finish the job.
    owner TEXT,
    -- When that attempt last reported progress.
    heard_at INTEGER,
    labels TEXT NOT NULL,
    seed INTEGER,
    engine_version TEXT NOT NULL,
    request_hash TEXT NOT NULL,
    -- With a key, hashes of the request as it was sent, and as it was parsed before any seed was drawn.
    idempotency_key TEXT,
    sent_hash TEXT,
    parsed_hash TEXT,
    table_names TEXT NOT NULL,
    warnings TEXT NOT NULL,
    error TEXT
) STRICT;

CREATE INDEX halley_jobs_by_time ON halley_jobs (team, created_at, id);
CREATE INDEX halley_jobs_by_method ON halley_jobs (team, method, created_at, id);
CREATE INDEX halley_jobs_by_status ON halley_jobs (status, team, created_at, id);
CREATE INDEX halley_jobs_by_end ON halley_jobs (finished_at)
WHERE finished_at IS NOT NULL;
CREATE UNIQUE INDEX halley_jobs_by_key ON halley_jobs (team, idempotency_key)
WHERE idempotency_key IS NOT NULL;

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

CREATE TABLE halley_job_tables (
    job_id TEXT NOT NULL REFERENCES halley_jobs (id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    content TEXT NOT NULL,
    PRIMARY KEY (job_id, name)
) STRICT;

-- An index of halley_jobs.labels. It repeats the job's team and time, to give a page in order.
CREATE TABLE halley_job_labels (
    job_id TEXT NOT NULL REFERENCES halley_jobs (id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    value TEXT NOT NULL,
    team TEXT NOT NULL,
    created_at INTEGER NOT NULL,
    PRIMARY KEY (job_id, name)
) STRICT;

CREATE INDEX halley_job_labels_by_value ON halley_job_labels (team, name, value, created_at, job_id);

-- Uploaded files. The id is the SHA-256 of the content, which comes last so that listing never reads it.
CREATE TABLE halley_datasets (
    team TEXT NOT NULL,
    id TEXT NOT NULL,
    name TEXT,
    created_at INTEGER NOT NULL,
    description TEXT NOT NULL,
    content BLOB NOT NULL,
    PRIMARY KEY (team, id)
) STRICT;

CREATE INDEX halley_datasets_by_time ON halley_datasets (team, created_at, id);

-- API keys. A revoked one stays, so that a service that has had keys never opens again.
CREATE TABLE halley_keys (
    id TEXT PRIMARY KEY,
    secret_hash TEXT NOT NULL UNIQUE,
    team TEXT NOT NULL,
    name TEXT,
    read_only INTEGER NOT NULL,
    created_at INTEGER NOT NULL,
    revoked_at INTEGER
) STRICT;

-- The compressed rows of a table whose entry in halley_job_tables is only its header.
CREATE TABLE halley_job_chunks (
    job_id TEXT NOT NULL REFERENCES halley_jobs (id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    place INTEGER NOT NULL,
    content BLOB NOT NULL,
    PRIMARY KEY (job_id, name, place)
) STRICT;

CREATE TABLE halley_batches (
    id TEXT PRIMARY KEY,
    team TEXT NOT NULL,
    status TEXT NOT NULL CHECK (status IN ('running', 'succeeded', 'failed', 'cancelled')),
    is_cancelled INTEGER NOT NULL,
    created_at INTEGER NOT NULL,
    finished_at INTEGER,
    labels TEXT NOT NULL,
    seed INTEGER NOT NULL,
    idempotency_key TEXT,
    sent_hash TEXT NOT NULL,
    -- Its steps, their sweeps and what they need of each other.
    outline TEXT NOT NULL
) STRICT;

CREATE INDEX halley_batches_by_time ON halley_batches (team, created_at, id);
CREATE INDEX halley_batches_by_end ON halley_batches (finished_at);
CREATE UNIQUE INDEX halley_batches_by_key ON halley_batches (team, idempotency_key)
WHERE idempotency_key IS NOT NULL;

-- Each step's request, fields and files as they were sent. They go when the batch ends, since its jobs hold what ran.
CREATE TABLE halley_batch_parts (
    batch_id TEXT NOT NULL REFERENCES halley_batches (id) ON DELETE CASCADE,
    step INTEGER NOT NULL,
    place INTEGER NOT NULL,
    kind TEXT NOT NULL,
    name BLOB NOT NULL,
    content BLOB NOT NULL,
    PRIMARY KEY (batch_id, step, place)
) STRICT;

-- A run waits until it has a job. Its outcome is written once, and outlasts the job.
CREATE TABLE halley_batch_runs (
    batch_id TEXT NOT NULL REFERENCES halley_batches (id) ON DELETE CASCADE,
    place INTEGER NOT NULL,
    job_id TEXT UNIQUE,
    outcome TEXT,
    PRIMARY KEY (batch_id, place)
) STRICT;
