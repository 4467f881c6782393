//! The two writes that every job needs, each as one Postgres statement. They do what the transactions in
//! `intake` and `attempts` do, in one round trip.

use std::sync::LazyLock;

use sqlx::PgPool;

use super::queue::Entry;
use super::records::{JOB_COLUMNS, bind_job, job_values, waiting_work};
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
    static SQL: LazyLock<String> = LazyLock::new(|| {
        format!(
            "WITH job AS (
               INSERT INTO halley_jobs ({JOB_COLUMNS}) SELECT {values} WHERE {waiting} < $22
               ON CONFLICT (team, idempotency_key) WHERE idempotency_key IS NOT NULL DO NOTHING
               RETURNING id, priority
             ), request AS (
               INSERT INTO halley_job_requests (job_id, request) SELECT id, $23 FROM job
             ), labels AS (
               INSERT INTO halley_job_labels (job_id, name, value, team, created_at)
               SELECT id, label.key, label.value, $2, $4 FROM job, json_each_text($7::json) AS label
             ), entry AS (
               INSERT INTO apalis.jobs (id, job_type, job, run_at, priority)
               SELECT $6, $24, $25, LEAST(now(), to_timestamp($4 / 1000000)), priority FROM job WHERE $6 <> ''
             )
             SELECT 1 FROM job",
            values = job_values(),
            waiting = waiting_work("$2"),
        )
    });
    let insert = sqlx::query(SQL.as_str());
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
