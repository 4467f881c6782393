-- Large tables and large files, each stored once for its team. An object gets its name when all its chunks are written.
CREATE TABLE halley_objects (
    id TEXT COLLATE "C" PRIMARY KEY,
    team TEXT NOT NULL,
    -- This is table:HASH or file:HASH. It is null while the object is being written or removed.
    name TEXT COLLATE "C",
    -- A table's summary, or a file's size, as JSON.
    description TEXT NOT NULL,
    -- When it was last written or taken up. Upkeep removes an object that nothing holds a while after that.
    touched_at BIGINT NOT NULL
);

CREATE UNIQUE INDEX halley_objects_by_name ON halley_objects (team, name);

CREATE TABLE halley_chunks (
    object_id TEXT COLLATE "C" NOT NULL REFERENCES halley_objects (id) ON DELETE CASCADE,
    place BIGINT NOT NULL,
    content BYTEA NOT NULL,
    PRIMARY KEY (object_id, place)
);

-- A table's chunks are compressed already.
ALTER TABLE halley_chunks ALTER COLUMN content SET STORAGE EXTERNAL;

-- Each row says that one job, batch or dataset needs one object.
CREATE TABLE halley_holds (
    object_id TEXT COLLATE "C" NOT NULL REFERENCES halley_objects (id),
    job_id TEXT COLLATE "C" REFERENCES halley_jobs (id) ON DELETE CASCADE,
    batch_id TEXT COLLATE "C" REFERENCES halley_batches (id) ON DELETE CASCADE,
    team TEXT NOT NULL,
    dataset_id TEXT COLLATE "C",
    FOREIGN KEY (team, dataset_id) REFERENCES halley_datasets (team, id) ON DELETE CASCADE
);

CREATE INDEX halley_holds_by_object ON halley_holds (object_id);
CREATE INDEX halley_holds_by_job ON halley_holds (job_id);
CREATE INDEX halley_holds_by_batch ON halley_holds (batch_id);
CREATE INDEX halley_holds_by_dataset ON halley_holds (team, dataset_id);

-- Where in their files the rows of the request's large tables were, as a JSON list.
ALTER TABLE halley_job_requests ADD COLUMN file_rows TEXT;
