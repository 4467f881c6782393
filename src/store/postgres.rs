//! The two writes that every job needs, each as one Postgres statement. They do what the transactions in
//! `intake` and `attempts` do, in one round trip.

use sqlx::PgPool;

use super::queue::Entry;
use super::records::bind_job;
use super::{Claim, Ending, JobRecord, NewJob};

/// Stores nothing, and returns false, if the job's idempotency key is taken or its team has `crowd` jobs queued.
pub async fn insert(
    pool: &PgPool,
    job: &NewJob,
    record: &JobRecord,
    entry: Option<&Entry<'_>>,
    crowd: i64,
) -> sqlx::Result<bool> {
    if crowd <= 0 {
        return Ok(false);
    }
    let insert = sqlx::query(
        "WITH job AS (
           INSERT INTO halley_jobs
             (id, team, method, created_at, lane, entry_id, labels, seed, engine_version, request_hash, idempotency_key,
              sent_hash, parsed_hash, warnings, status, attempts, started_at, heard_at, owner,
              control_totals, fail_on, progress, table_names)
           SELECT $1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17, $17, $18,
                  $19, $20, 0, '[]'
           WHERE (SELECT COUNT(*) FROM halley_jobs WHERE status = 'queued' AND team = $2) < $21
           ON CONFLICT (team, idempotency_key) WHERE idempotency_key IS NOT NULL DO NOTHING
           RETURNING id
         ), request AS (
           INSERT INTO halley_job_requests (job_id, request) SELECT id, $22 FROM job
         ), labels AS (
           INSERT INTO halley_job_labels (job_id, name, value, team, created_at)
           SELECT id, label.key, label.value, $2, $4 FROM job, json_each_text($7::json) AS label
         ), entry AS (
           INSERT INTO apalis.jobs (id, job_type, job, run_at)
           SELECT $6, $23, $24, LEAST(now(), to_timestamp($4 / 1000000)) FROM job WHERE $6 <> ''
         )
         SELECT 1 FROM job",
    );
    let inserted = bind_job!(insert, job, record, entry)
        .bind(crowd)
        .bind(&job.request)
        .bind(job.lane.queue_name())
        .bind(entry.map(Entry::payload));
    Ok(inserted.execute(pool).await?.rows_affected() == 1)
}

/// For a job that has succeeded. Returns whether the claim still held.
pub async fn finish(pool: &PgPool, claim: &Claim, ending: &Ending, time: i64) -> sqlx::Result<bool> {
    let Ending::Succeeded { result, report, tables, warnings, .. } = ending else { return Ok(false) };
    let (names, contents): (Vec<&str>, Vec<&str>) =
        tables.iter().map(|(name, content)| (name.as_str(), content.as_str())).unzip();
    let finished = sqlx::query(
        "WITH job AS (
           UPDATE halley_jobs SET status = 'succeeded', progress = 1, finished_at = $3, warnings = $4, table_names = $5, owner = NULL
           WHERE id = $1 AND owner = $2
           RETURNING id
         ), tables AS (
           INSERT INTO halley_job_tables (job_id, name, content)
           SELECT id, name, content FROM job, unnest($6::text[], $7::text[]) AS given (name, content)
         )
         INSERT INTO halley_job_results (job_id, result, report) SELECT id, $8, $9 FROM job",
    );
    let finished =
        finished.bind(&claim.job_id).bind(&claim.owner).bind(time).bind(warnings).bind(ending.table_names());
    Ok(finished.bind(names).bind(contents).bind(result).bind(report).execute(pool).await?.rows_affected()
        == 1)
}
