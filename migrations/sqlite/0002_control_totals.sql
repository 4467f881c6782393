-- For each input table, the rows read and left out and the sum of each amount, as a JSON list.
ALTER TABLE halley_jobs ADD COLUMN control_totals TEXT NOT NULL DEFAULT '[]';

-- The severities and codes of the warnings that fail the job, as a JSON list.
ALTER TABLE halley_jobs ADD COLUMN fail_on TEXT NOT NULL DEFAULT '[]';
