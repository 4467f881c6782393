//! The sizes of stored documents, so that memory can be reserved before one is read.

use sqlx::AssertSqlSafe;

use super::{Store, StoreError};

/// A stored document that may be large.
#[derive(Debug, Clone, Copy)]
pub enum StoredDocument<'a> {
    Request { job_id: &'a str },
    Report { job_id: &'a str },
    Table { job_id: &'a str, name: &'a str },
    Dataset { team: &'a str, id: &'a str },
    BatchParts { batch_id: &'a str, slot: &'a str },
}

impl<'a> StoredDocument<'a> {
    /// Returns the SQL that selects the document's `size`, and the values of its parameters.
    fn size_query(self) -> (&'static str, Vec<&'a str>) {
        match self {
            Self::Request { job_id } => {
                let sql = "SELECT octet_length(request) AS size FROM halley_job_requests WHERE job_id = $1";
                (sql, vec![job_id])
            }
            Self::Report { job_id } => {
                let sql = "SELECT octet_length(report) AS size FROM halley_job_results WHERE job_id = $1";
                (sql, vec![job_id])
            }
            Self::Table { job_id, name } => {
                let sql = "SELECT octet_length(content) AS size FROM halley_job_tables
                           WHERE job_id = $1 AND name = $2";
                (sql, vec![job_id, name])
            }
            Self::Dataset { team, id } => {
                let sql = "SELECT octet_length(content) AS size FROM halley_datasets
                           WHERE team = $1 AND id = $2";
                (sql, vec![team, id])
            }
            Self::BatchParts { batch_id, slot } => {
                let sql = "SELECT SUM(octet_length(content)) AS size FROM halley_batch_parts
                           WHERE batch_id = $1 AND CAST(step AS TEXT) = $2";
                (sql, vec![batch_id, slot])
            }
        }
    }
}

impl Store {
    /// Returns the document's size in bytes, or 0 if there is no such document. This is cheap, since neither
    /// database reads a document to find its length.
    pub async fn size_of(&self, document: StoredDocument<'_>) -> Result<usize, StoreError> {
        let (sizes, parameters) = document.size_query();
        let sql = format!("SELECT CAST(COALESCE(MAX(size), 0) AS BIGINT) FROM ({sizes}) AS sizes");
        let size: i64 = on_pool!(self, reader, |pool| {
            let mut select = sqlx::query_scalar(AssertSqlSafe(sql));
            for parameter in &parameters {
                select = select.bind(*parameter);
            }
            select.fetch_one(pool).await?
        })?;
        Ok(size as usize)
    }
}
