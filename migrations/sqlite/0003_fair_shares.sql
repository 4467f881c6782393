-- The bytes that a worker sets aside for the job.
ALTER TABLE halley_jobs ADD COLUMN memory_bytes INTEGER NOT NULL DEFAULT 0;

-- That of its queue entry. A team's later jobs have lower ones, so that teams take turns.
ALTER TABLE halley_jobs ADD COLUMN priority INTEGER;

CREATE INDEX halley_jobs_by_priority ON halley_jobs (lane, priority)
WHERE finished_at IS NULL AND priority IS NOT NULL;
CREATE INDEX halley_jobs_by_team_priority ON halley_jobs (team, lane, priority)
WHERE finished_at IS NULL AND priority IS NOT NULL;

-- Jobs that are already queued stay at the front.
UPDATE jobs SET priority = 2000000000
WHERE job_type IN ('halley-quick', 'halley-long');

-- One row, which is written to find out whether the database takes writes.
CREATE TABLE halley_probe (
    id INTEGER PRIMARY KEY,
    filler BLOB NOT NULL
) STRICT;
