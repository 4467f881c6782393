//! The sizes of stored documents, so that memory can be set aside before one is read.

use sqlx::AssertSqlSafe;

use super::{Store, StoreError};

/// The first text is a job's id, unless the variant says otherwise.
#[derive(Debug, Clone, Copy)]
pub enum Document<'a> {
    Request(&'a str),
    Report(&'a str),
    Table(&'a str, &'a str),
    Dataset {
        team: &'a str,
        id: &'a str,
    },
    /// What was sent for the largest step of this batch.
    BatchStep(&'a str),
}

impl Store {
    /// In bytes, and 0 if there is no such document. Neither database reads a document to find its length.
    pub async fn size_of(&self, document: Document<'_>) -> Result<usize, StoreError> {
        let (sizes, keys) = match document {
            Document::Request(id) => {
                ("octet_length(request) AS size FROM halley_job_requests WHERE job_id = $1", vec![id])
            }
            Document::Report(id) => {
                ("octet_length(report) AS size FROM halley_job_results WHERE job_id = $1", vec![id])
            }
            Document::Table(id, name) => (
                "octet_length(content) AS size FROM halley_job_tables WHERE job_id = $1 AND name = $2",
                vec![id, name],
            ),
            Document::Dataset { team, id } => (
                "octet_length(content) AS size FROM halley_datasets WHERE team = $1 AND id = $2",
                vec![team, id],
            ),
            Document::BatchStep(id) => (
                "SUM(octet_length(content)) AS size FROM halley_batch_parts WHERE batch_id = $1 GROUP BY step",
                vec![id],
            ),
        };
        let sql = format!("SELECT CAST(COALESCE(MAX(size), 0) AS BIGINT) FROM (SELECT {sizes}) AS sizes");
        let size: i64 = on_pool!(self, reader, |pool| {
            let query =
                keys.iter().fold(sqlx::query_scalar(AssertSqlSafe(sql)), |query, key| query.bind(*key));
            query.fetch_one(pool).await?
        })?;
        Ok(size as usize)
    }
}
