-- The outcome of each of the batch's checks, as a JSON list. It is written when the batch ends.
-- From this migration on, a batch's rows in halley_batch_parts last as long as the batch does.
ALTER TABLE halley_batches ADD COLUMN checks TEXT NOT NULL DEFAULT '[]';
