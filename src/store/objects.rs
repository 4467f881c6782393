//! The chunk store, which keeps large tables and large files. Each is an *object*, made of numbered chunks.
//!
//! An object's chunks are written first, each in a short transaction of its own, and then it is given its
//! name. The transaction that stores a job, a batch or a dataset takes a *hold* on each object that it needs.
//! Upkeep removes an object that has no hold and has not been touched for a while, whether it was left half
//! written or its last holder has been deleted.

use super::{Store, StoreError, now};

/// Removing an object deletes this many chunks at a time, so that other writers do not wait long.
const CHUNKS_PER_DELETE: i64 = 16;
/// A round of upkeep removes at most this many objects.
const OBJECTS_PER_ROUND: i64 = 100;

/// Touching the row locks it, so that upkeep cannot remove an object while a hold on it is being taken.
pub(super) const TOUCH: &str =
    "UPDATE halley_objects SET touched_at = $3 WHERE team = $1 AND name = $2 RETURNING id";

/// Takes a hold on each of the team's objects that has one of these names, inside a transaction. `$column`
/// is the column of `halley_holds` that names the holder.
macro_rules! hold_objects {
    ($transaction:ident, $team:expr, $names:expr, $column:literal, $holder:expr) => {
        for name in $names {
            let touch = sqlx::query_scalar($crate::store::objects::TOUCH).bind($team).bind(name).bind(now());
            let id: String =
                touch.fetch_all(&mut *$transaction).await?.pop().ok_or(StoreError::ObjectGone)?;
            let sql =
                concat!("INSERT INTO halley_holds (object_id, team, ", $column, ") VALUES ($1, $2, $3)");
            sqlx::query(sql).bind(id).bind($team).bind($holder).execute(&mut *$transaction).await?;
        }
    };
}
pub(super) use hold_objects;

/// An object that has all its chunks.
#[derive(Debug, Clone, sqlx::FromRow)]
pub struct ObjectRecord {
    pub id: String,
    /// What the object is, as JSON.
    pub description: String,
}

impl Store {
    pub async fn object(&self, team: &str, name: &str) -> Result<Option<ObjectRecord>, StoreError> {
        let sql = "SELECT id, description FROM halley_objects WHERE team = $1 AND name = $2";
        on_pool!(self, reader, |pool| sqlx::query_as(sql).bind(team).bind(name).fetch_optional(pool).await?)
    }

    pub async fn object_chunk(&self, id: &str, index: usize) -> Result<Option<Vec<u8>>, StoreError> {
        let sql = "SELECT content FROM halley_chunks WHERE object_id = $1 AND place = $2";
        on_pool!(self, reader, |pool| {
            sqlx::query_scalar(sql).bind(id).bind(index as i64).fetch_optional(pool).await?
        })
    }

    /// Keeps an object from upkeep for another while, and returns whether the team has one of this name.
    pub async fn touch_object(&self, team: &str, name: &str) -> Result<bool, StoreError> {
        on_pool!(self, unsynced_writer, |pool| {
            !sqlx::query(TOUCH).bind(team).bind(name).bind(now()).fetch_all(pool).await?.is_empty()
        })
    }

    // These writes need not wait for the disk. The commit of the holder comes later, and does so for them
    // all.
    pub async fn start_object(&self, id: &str, team: &str, description: &str) -> Result<(), StoreError> {
        self.check_writable()?;
        let sql = "INSERT INTO halley_objects (id, team, description, touched_at) VALUES ($1, $2, $3, $4)";
        on_pool!(self, unsynced_writer, |pool| {
            sqlx::query(sql).bind(id).bind(team).bind(description).bind(now()).execute(pool).await?;
        })
    }

    pub async fn add_chunk(&self, id: &str, index: usize, content: &[u8]) -> Result<(), StoreError> {
        const KEEP_ALIVE: &str = "UPDATE halley_objects SET touched_at = $2 WHERE id = $1 AND touched_at > 0";
        const ADD_CHUNK: &str = "INSERT INTO halley_chunks (object_id, place, content) VALUES ($1, $2, $3)";
        on_pool!(self, unsynced_writer, |pool| {
            let mut transaction = pool.begin().await?;
            if sqlx::query(KEEP_ALIVE).bind(id).bind(now()).execute(&mut *transaction).await?.rows_affected()
                == 0
            {
                return Err(StoreError::ObjectGone);
            }
            sqlx::query(ADD_CHUNK)
                .bind(id)
                .bind(index as i64)
                .bind(content)
                .execute(&mut *transaction)
                .await?;
            transaction.commit().await?;
        })
    }

    /// Names an object, provided that it has `chunk_count` chunks and that no other has the name by now. If
    /// it stays nameless, upkeep will remove it.
    pub async fn name_object(&self, id: &str, name: &str, chunk_count: usize) -> Result<(), StoreError> {
        let sql = "
            UPDATE halley_objects SET name = $2, touched_at = $3
            WHERE id = $1 AND touched_at > 0
                AND (SELECT COUNT(*) FROM halley_chunks WHERE object_id = $1) = $4";
        on_pool!(self, unsynced_writer, |pool| {
            let update = sqlx::query(sql).bind(id).bind(name).bind(now()).bind(chunk_count as i64);
            match update.execute(pool).await {
                Err(sqlx::Error::Database(error)) if error.is_unique_violation() => {}
                outcome => {
                    outcome?;
                }
            }
        })
    }

    /// Removes the objects that nothing holds and that were last touched before `time`, and returns how many.
    pub async fn remove_unheld_objects(&self, time: i64) -> Result<usize, StoreError> {
        const FIND: &str = "
            SELECT id FROM halley_objects
            WHERE touched_at < $1
                AND NOT EXISTS (SELECT 1 FROM halley_holds WHERE object_id = halley_objects.id)
            LIMIT $2";
        // Whoever takes a hold touches the object, so the time alone shows whether it is still unheld.
        const CONDEMN: &str =
            "UPDATE halley_objects SET name = NULL, touched_at = 0 WHERE id = $1 AND touched_at < $2";
        const DELETE_CHUNKS: &str = "
            DELETE FROM halley_chunks
            WHERE object_id = $1
                AND place IN (SELECT place FROM halley_chunks WHERE object_id = $1 LIMIT $2)";

        let ids: Vec<String> = on_pool!(self, reader, |pool| {
            sqlx::query_scalar(FIND).bind(time).bind(OBJECTS_PER_ROUND).fetch_all(pool).await?
        })?;
        let mut removed = 0;
        for id in &ids {
            if self.change(CONDEMN, id, time).await? == 1 {
                while self.change(DELETE_CHUNKS, id, CHUNKS_PER_DELETE).await? > 0 {}
                self.change("DELETE FROM halley_objects WHERE id = $1 AND touched_at = $2", id, 0).await?;
                removed += 1;
            }
        }
        Ok(removed)
    }

    /// Runs a statement on one object, and returns the number of rows that it changed.
    async fn change(&self, sql: &'static str, id: &str, number: i64) -> Result<u64, StoreError> {
        on_pool!(self, writer, |pool| sqlx::query(sql)
            .bind(id)
            .bind(number)
            .execute(pool)
            .await?
            .rows_affected())
    }
}
