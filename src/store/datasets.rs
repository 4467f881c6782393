//! Uploaded files. Each is identified by its team and by the hash of its content.

use super::objects::hold_objects;
use super::{PageKey, Store, StoreError, now};

/// A dataset without its content.
#[derive(Debug, Clone, PartialEq, Eq, sqlx::FromRow)]
pub struct DatasetRecord {
    pub id: String,
    pub name: Option<String>,
    pub created_at: i64,
    /// The file's format, size and preview, as JSON.
    pub description: String,
}

impl Store {
    /// Stores a dataset, and returns whether it was new. Content that the team has uploaded before keeps its
    /// first name and time. A large file has no `content` here, and is in the one object that `objects`
    /// names.
    pub async fn insert_dataset(
        &self,
        team: &str,
        dataset: &DatasetRecord,
        content: &[u8],
        objects: &[String],
    ) -> Result<bool, StoreError> {
        self.check_writable()?;
        let sql = "
            INSERT INTO halley_datasets (id, name, created_at, description, content, team)
            VALUES ($1, $2, $3, $4, $5, $6) ON CONFLICT (team, id) DO NOTHING";
        on_pool!(self, writer, |pool| {
            let mut transaction = pool.begin().await?;
            let insert = sqlx::query(sql)
                .bind(&dataset.id)
                .bind(&dataset.name)
                .bind(dataset.created_at)
                .bind(&dataset.description)
                .bind(content)
                .bind(team);
            if insert.execute(&mut *transaction).await?.rows_affected() == 0 {
                return Ok(false);
            }
            hold_objects!(transaction, team, objects, "dataset_id", &dataset.id);
            transaction.commit().await?;
            true
        })
    }

    pub async fn dataset(&self, team: &str, id: &str) -> Result<Option<DatasetRecord>, StoreError> {
        let sql = "SELECT id, name, created_at, description FROM halley_datasets WHERE id = $1 AND team = $2";
        on_pool!(self, reader, |pool| sqlx::query_as(sql).bind(id).bind(team).fetch_optional(pool).await?)
    }

    pub async fn dataset_content(&self, team: &str, id: &str) -> Result<Option<Vec<u8>>, StoreError> {
        let sql = "SELECT content FROM halley_datasets WHERE id = $1 AND team = $2";
        on_pool!(self, reader, |pool| {
            sqlx::query_scalar(sql).bind(id).bind(team).fetch_optional(pool).await?
        })
    }

    /// Returns a page of the team's datasets, newest first.
    pub async fn datasets(
        &self,
        team: &str,
        older_than: Option<PageKey>,
        limit: u32,
    ) -> Result<Vec<DatasetRecord>, StoreError> {
        let sql = "
            SELECT id, name, created_at, description FROM halley_datasets
            WHERE team = $4 AND (created_at, id) < ($1, $2) ORDER BY created_at DESC, id DESC LIMIT $3";
        let PageKey { created_at, id } = older_than.unwrap_or(PageKey::NEWER_THAN_ALL);
        on_pool!(self, reader, |pool| {
            let select = sqlx::query_as(sql).bind(created_at).bind(&id).bind(i64::from(limit)).bind(team);
            select.fetch_all(pool).await?
        })
    }

    /// Deletes a dataset, and returns whether the team had one with this id.
    pub async fn delete_dataset(&self, team: &str, id: &str) -> Result<bool, StoreError> {
        let sql = "DELETE FROM halley_datasets WHERE id = $1 AND team = $2";
        on_pool!(self, writer, |pool| {
            sqlx::query(sql).bind(id).bind(team).execute(pool).await?.rows_affected() == 1
        })
    }
}
