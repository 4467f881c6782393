//! A worker's attempt at a job. The queue delivers at least once, so every write here is conditional
//! on still owning the attempt: a job ends exactly once, whoever else is running it.

use sqlx::AssertSqlSafe;

use super::{Delivery, Status, Store, StoreError, now};

/// The right to run and finish a job, until it is cancelled or delivered again.
#[derive(Debug, Clone)]
pub struct Claim {
    pub job_id: String,
    pub method: String,
    /// Counted from 1.
    pub attempt: i64,
    /// Those that the job was accepted with.
    pub warnings: String,
    owner: String,
}

/// How a calculation ended, as JSON documents.
#[derive(Debug, Clone)]
pub enum Ending {
    /// `tables` holds (name, content).
    Succeeded {
        result: String,
        report: String,
        tables: Vec<(String, String)>,
        warnings: String,
    },
    Failed {
        error: String,
    },
}

impl Ending {
    /// As a JSON list.
    pub fn table_names(&self) -> String {
        let tables = if let Self::Succeeded { tables, .. } = self { tables.as_slice() } else { &[] };
        serde_json::Value::from_iter(tables.iter().map(|(name, _)| name.as_str())).to_string()
    }
}

impl Store {
    /// Takes the job over, unless it has ended or its queue entry has since gone to another worker.
    pub async fn claim(
        &self,
        delivery: &Delivery,
        engine_version: &str,
    ) -> Result<Option<Claim>, StoreError> {
        let owner = uuid::Uuid::now_v7().to_string();
        let sql = format!(
            "UPDATE halley_jobs
             SET status = 'running', progress = 0, attempts = attempts + 1, owner = $2, started_at = $3, engine_version = $4
             WHERE id = $1 AND status IN ('queued', 'running')
               AND EXISTS (SELECT 1 FROM {} AS entry WHERE entry.id = $5 AND entry.lock_by = $6)
             RETURNING method, attempts, warnings",
            self.queue_table()
        );
        let claimed: Option<(String, i64, String)> = on_pool!(self, writer, |pool| {
            let query = sqlx::query_as(AssertSqlSafe(sql)).bind(&delivery.job_id).bind(&owner).bind(now());
            // SQLite commits when the statement is run to its end, so read all of the (one) row.
            query
                .bind(engine_version)
                .bind(&delivery.entry_id)
                .bind(&delivery.consumer)
                .fetch_all(pool)
                .await?
                .pop()
        });
        Ok(claimed.map(|(method, attempt, warnings)| Claim {
            job_id: delivery.job_id.clone(),
            method,
            attempt,
            warnings,
            owner,
        }))
    }

    /// Returns whether the claim still holds.
    pub async fn record_progress(&self, claim: &Claim, progress: f64) -> Result<bool, StoreError> {
        let sql = "UPDATE halley_jobs SET progress = $3 WHERE id = $1 AND owner = $2";
        on_pool!(self, writer, |pool| {
            Ok(sqlx::query(sql)
                .bind(&claim.job_id)
                .bind(&claim.owner)
                .bind(progress)
                .execute(pool)
                .await?
                .rows_affected()
                == 1)
        })
    }

    /// Returns whether the claim still held, and so whether this ending is the job's.
    pub async fn finish(&self, claim: &Claim, ending: &Ending) -> Result<bool, StoreError> {
        let (status, progress, warnings, error) = match ending {
            Ending::Succeeded { warnings, .. } => (Status::Succeeded, Some(1.0), warnings, None),
            Ending::Failed { error } => (Status::Failed, None, &claim.warnings, Some(error)),
        };
        let sql = "UPDATE halley_jobs
                   SET status = $3, progress = COALESCE($4, progress), finished_at = $5, warnings = $6, error = $7,
                       table_names = $8, owner = NULL
                   WHERE id = $1 AND owner = $2";
        on_pool!(self, writer, |pool| {
            let mut transaction = pool.begin().await?;
            let update =
                sqlx::query(sql).bind(&claim.job_id).bind(&claim.owner).bind(status.name()).bind(progress);
            let update = update.bind(now()).bind(warnings).bind(error).bind(ending.table_names());
            if update.execute(&mut *transaction).await?.rows_affected() == 0 {
                return Ok(false);
            }
            if let Ending::Succeeded { result, report, tables, .. } = ending {
                let insert = sqlx::query(
                    "INSERT INTO halley_job_results (job_id, result, report) VALUES ($1, $2, $3)",
                );
                insert.bind(&claim.job_id).bind(result).bind(report).execute(&mut *transaction).await?;
                for (name, content) in tables {
                    let insert = sqlx::query(
                        "INSERT INTO halley_job_tables (job_id, name, content) VALUES ($1, $2, $3)",
                    );
                    insert.bind(&claim.job_id).bind(name).bind(content).execute(&mut *transaction).await?;
                }
            }
            transaction.commit().await?;
        });
        self.signals.ended(&claim.job_id);
        Ok(true)
    }

    /// Takes back the attempt: it does not count, and the job is queued again if the claim still holds.
    pub async fn hand_back(&self, claim: &Claim) -> Result<(), StoreError> {
        let sql = "UPDATE halley_jobs SET status = 'queued', progress = 0, attempts = attempts - 1, started_at = NULL, owner = NULL
                   WHERE id = $1 AND owner = $2";
        on_pool!(self, writer, |pool| {
            sqlx::query(sql).bind(&claim.job_id).bind(&claim.owner).execute(pool).await?;
        });
        Ok(())
    }
}
