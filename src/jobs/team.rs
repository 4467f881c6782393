//! [`Jobs`], the handle through which one request reaches one team's jobs.
//!
//! This file has the handle and its helpers. `intake` adds the methods that submit a job, `queries` those
//! that read jobs and datasets, and `batches` the way to the team's batches.

use std::sync::Arc;
use std::time::Duration;

use super::chunk_store::ChunkStore;
use super::memory::Reservation;
use super::problem::Problem;
use super::service::Service;
use crate::store::StoredDocument;

/// How often a job is read while someone waits for it, to see its progress and in case a signal is lost.
pub const POLL_INTERVAL: Duration = Duration::from_millis(250);

/// A stored document takes this many times its size in memory, when it is passed on as text.
pub const TEXT_MEMORY_FACTOR: usize = 4;
/// A stored document takes this many times its size in memory, when it is parsed as a table and rewritten.
pub const TABLE_MEMORY_FACTOR: usize = 20;
/// A stored document takes this many times its size in memory, when it is parsed as a tree of JSON values.
pub const TREE_MEMORY_FACTOR: usize = 30;

/// One team's jobs, as one request sees them. Another team's job looks exactly like one that does not exist.
#[derive(Debug, Clone)]
pub struct Jobs {
    pub(super) service: Service,
    pub(super) team: Arc<str>,
    /// The memory that is reserved for the request. It grows with each document that is read.
    pub memory: Arc<Reservation>,
}

impl Jobs {
    /// Every request reaches jobs and datasets through this, so none can forget to name its team.
    pub fn of_team(service: &Service, team: &str) -> Self {
        let team: Arc<str> = team.into();
        let memory = Arc::new(service.budget.reservation_for_request(Arc::clone(&team)));
        Self { service: service.clone(), team, memory }
    }

    pub(super) fn chunk_store(&self) -> ChunkStore {
        ChunkStore::new(&self.service.store, &self.team)
    }

    /// Runs parsing or formatting on a blocking thread, where it cannot hold up other requests.
    pub(super) async fn run_blocking<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        let memory = Arc::clone(&self.memory);
        let task = tokio::task::spawn_blocking(move || {
            // The work carries on even if the caller hangs up, so it keeps the request's memory reserved.
            let _reserved_until_done = memory;
            work()
        });
        task.await.map_err(|_| Problem::internal("a task panicked"))?
    }

    /// Reserves `factor` times the size of a stored document that is about to be read.
    pub(super) async fn reserve_for(
        &self,
        document: StoredDocument<'_>,
        factor: usize,
    ) -> Result<(), Problem> {
        let size = self.service.store.size_of(document).await?;
        self.memory.grow(factor * size).await
    }
}
