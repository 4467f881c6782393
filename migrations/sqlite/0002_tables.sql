-- The names of a job's result tables, as a JSON list.
ALTER TABLE halley_jobs ADD COLUMN table_names TEXT NOT NULL DEFAULT '[]';

CREATE TABLE halley_job_tables (
    job_id TEXT NOT NULL REFERENCES halley_jobs (id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    content TEXT NOT NULL,
    PRIMARY KEY (job_id, name)
) STRICT;

-- Uploaded files. The id is the SHA-256 of the content, which comes last so that listing never reads it.
CREATE TABLE halley_datasets (
    id TEXT PRIMARY KEY,
    name TEXT,
    created_at INTEGER NOT NULL,
    description TEXT NOT NULL,
    content BLOB NOT NULL
) STRICT;

CREATE INDEX halley_datasets_by_time ON halley_datasets (created_at, id);
