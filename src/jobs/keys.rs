//! API keys, and who holds one.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use serde::Serialize;
use sha2::{Digest, Sha256};
use utoipa::ToSchema;

use crate::store::{KeyRecord, Store, StoreError, now};

/// The team of every caller while no key is needed.
pub const OPEN_TEAM: &str = "default";
/// It lets secret scanners and people recognise a key. The key's id follows, and then its secret.
const PREFIX: &str = "halley_";

/// Who is calling.
#[derive(Debug, Clone, Serialize, ToSchema)]
pub struct Caller {
    /// The team whose jobs and datasets the caller sees.
    pub team: String,
    /// Whether the caller may only read.
    pub read_only: bool,
    /// The id of the caller's key; null if no key is needed.
    pub key_id: Option<String>,
}

#[derive(Debug, Clone)]
pub struct Keys {
    store: Store,
    /// Keys are never deleted, so once true this stays true.
    any_seen: Arc<AtomicBool>,
}

impl Keys {
    pub fn new(store: Store) -> Self {
        Self { store, any_seen: Arc::default() }
    }

    /// Returns the key's id and its text, which cannot be had again.
    pub async fn create(
        &self,
        team: String,
        name: Option<String>,
        read_only: bool,
    ) -> Result<(String, String), StoreError> {
        let id = hex::encode(rand::random::<[u8; 6]>());
        let key = format!("{PREFIX}{id}_{}", hex::encode(rand::random::<[u8; 32]>()));
        let record = KeyRecord { id: id.clone(), team, name, read_only, created_at: now(), revoked_at: None };
        self.store.insert_key(&record, &hash(&key)).await?;
        Ok((id, key))
    }

    pub async fn list(&self) -> Result<Vec<KeyRecord>, StoreError> {
        self.store.keys().await
    }

    /// Takes an id or a whole key, and returns whether there is such a key.
    pub async fn revoke(&self, id_or_key: &str) -> Result<bool, StoreError> {
        let id = id_or_key.trim_start_matches(PREFIX).split('_').next().unwrap_or_default();
        self.store.revoke_key(id).await
    }

    /// Whether one was ever created, even if all are now revoked.
    pub async fn exist(&self) -> Result<bool, StoreError> {
        if !self.any_seen.load(Relaxed) && !self.list().await?.is_empty() {
            self.any_seen.store(true, Relaxed);
        }
        Ok(self.any_seen.load(Relaxed))
    }

    /// None if the key is unknown or revoked. Nothing is cached, so a revocation holds at once.
    pub async fn holder(&self, key: &str) -> Result<Option<Caller>, StoreError> {
        let record = if key.starts_with(PREFIX) { self.store.valid_key(&hash(key)).await? } else { None };
        Ok(record.map(|key| Caller { team: key.team, read_only: key.read_only, key_id: Some(key.id) }))
    }
}

/// A key is 256 random bits, so a fast hash leaves nothing to guess.
fn hash(key: &str) -> String {
    hex::encode(Sha256::digest(key))
}
