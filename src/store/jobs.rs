//! Storing, reading, cancelling and deleting jobs.

use sqlx::{FromRow, QueryBuilder, Row};

use super::queue::Enqueue;
use super::{JobFilter, JobRecord, NewJob, Store, StoreError, now};

impl Store {
    /// Stores the job and its queue entry in one transaction, and returns once that is on disk.
    pub async fn insert(&self, job: &NewJob) -> Result<JobRecord, StoreError> {
        let record = job.record();
        on_pool!(self, writer, |pool| {
            let mut transaction = pool.begin().await?;
            sqlx::query(
                "INSERT INTO halley_jobs
                   (id, method, status, progress, created_at, attempts, labels, seed, engine_version, request_hash, warnings)
                 VALUES ($1, $2, 'queued', 0, $3, 0, $4, $5, $6, $7, $8)",
            )
            .bind(&record.id)
            .bind(&record.method)
            .bind(record.created_at)
            .bind(&record.labels)
            .bind(record.seed)
            .bind(&record.engine_version)
            .bind(&record.request_hash)
            .bind(&record.warnings)
            .execute(&mut *transaction)
            .await?;
            let request = sqlx::query("INSERT INTO halley_job_requests (job_id, request) VALUES ($1, $2)");
            request.bind(&job.id).bind(&job.request).execute(&mut *transaction).await?;
            for (name, value) in &job.labels {
                let label =
                    sqlx::query("INSERT INTO halley_job_labels (job_id, name, value) VALUES ($1, $2, $3)");
                label.bind(&job.id).bind(name).bind(value).execute(&mut *transaction).await?;
            }
            transaction.enqueue(job.lane, &job.id).await?;
            transaction.commit().await?;
        });
        self.signals.queued(job.lane);
        Ok(record)
    }

    pub async fn job(&self, id: &str) -> Result<Option<JobRecord>, StoreError> {
        let sql = "SELECT * FROM halley_jobs WHERE id = $1";
        Ok(on_pool!(self, reader, |pool| sqlx::query_as(sql).bind(id).fetch_optional(pool).await?))
    }

    pub async fn job_with_result(&self, id: &str) -> Result<Option<(JobRecord, Option<String>)>, StoreError> {
        let sql = "SELECT halley_jobs.*, result FROM halley_jobs LEFT JOIN halley_job_results ON job_id = id WHERE id = $1";
        on_pool!(self, reader, |pool| {
            let row = sqlx::query(sql).bind(id).fetch_optional(pool).await?;
            row.map(|row| Ok((JobRecord::from_row(&row)?, row.try_get("result")?))).transpose()
        })
    }

    pub async fn request(&self, id: &str) -> Result<Option<String>, StoreError> {
        let sql = "SELECT request FROM halley_job_requests WHERE job_id = $1";
        Ok(on_pool!(self, reader, |pool| sqlx::query_scalar(sql).bind(id).fetch_optional(pool).await?))
    }

    pub async fn report(&self, id: &str) -> Result<Option<String>, StoreError> {
        let sql = "SELECT report FROM halley_job_results WHERE job_id = $1";
        Ok(on_pool!(self, reader, |pool| sqlx::query_scalar(sql).bind(id).fetch_optional(pool).await?))
    }

    pub async fn job_table(&self, id: &str, name: &str) -> Result<Option<String>, StoreError> {
        let sql = "SELECT content FROM halley_job_tables WHERE job_id = $1 AND name = $2";
        Ok(on_pool!(self, reader, |pool| sqlx::query_scalar(sql)
            .bind(id)
            .bind(name)
            .fetch_optional(pool)
            .await?))
    }

    /// Newest first.
    pub async fn list(&self, filter: &JobFilter, limit: u32) -> Result<Vec<JobRecord>, StoreError> {
        on_pool!(self, reader, |pool| {
            let mut query = QueryBuilder::new("SELECT * FROM halley_jobs WHERE 1 = 1");
            if let Some(method) = &filter.method {
                query.push(" AND method = ").push_bind(method);
            }
            if let Some(status) = filter.status {
                query.push(" AND status = ").push_bind(status.name());
            }
            for (name, value) in &filter.labels {
                query.push(" AND id IN (SELECT job_id FROM halley_job_labels WHERE name = ").push_bind(name);
                query.push(" AND value = ").push_bind(value).push(")");
            }
            if let Some(time) = filter.created_from {
                query.push(" AND created_at >= ").push_bind(time);
            }
            if let Some(time) = filter.created_before {
                query.push(" AND created_at < ").push_bind(time);
            }
            if let Some((time, id)) = &filter.older_than {
                query.push(" AND (created_at, id) < (").push_bind(time).push(", ").push_bind(id).push(")");
            }
            query.push(" ORDER BY created_at DESC, id DESC LIMIT ").push_bind(i64::from(limit));
            Ok(query.build_query_as().fetch_all(pool).await?)
        })
    }

    /// Ends the job as cancelled, unless it has ended. Its worker finds that it no longer owns it.
    pub async fn cancel(&self, id: &str) -> Result<(), StoreError> {
        let sql = "UPDATE halley_jobs SET status = 'cancelled', finished_at = $2, owner = NULL
                   WHERE id = $1 AND status IN ('queued', 'running')";
        on_pool!(self, writer, |pool| {
            sqlx::query(sql).bind(id).bind(now()).execute(pool).await?;
        });
        self.signals.ended(id);
        Ok(())
    }

    /// Removes a job that has ended, with all that belongs to it. Returns whether there was one.
    pub async fn delete(&self, id: &str) -> Result<bool, StoreError> {
        let sql = "DELETE FROM halley_jobs WHERE id = $1 AND status NOT IN ('queued', 'running')";
        Ok(on_pool!(self, writer, |pool| sqlx::query(sql).bind(id).execute(pool).await?.rows_affected() == 1))
    }
}
