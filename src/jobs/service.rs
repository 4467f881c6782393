//! What all callers of one process share.

use std::sync::Arc;

use halley_method::Limits;
use tokio::sync::Notify;
use tokio_util::sync::CancellationToken;

use super::execution::{FastTrack, WorkerSettings, Workers};
use super::keys::Keys;
use super::memory::Budget;
use super::metrics::Metrics;
use super::problem::Problem;
use crate::store::Store;

#[derive(Debug, Clone)]
pub struct Service {
    pub keys: Keys,
    pub metrics: Arc<Metrics>,
    pub(super) store: Store,
    pub(super) limits: Limits,
    /// For each team.
    pub(super) most_queued: u32,
    /// Waiting ends early at this.
    pub(super) shutdown: CancellationToken,
    /// If this process has workers.
    pub(super) fast_track: Option<FastTrack>,
    /// Wakes the conductor.
    pub(super) batch_accepted: Arc<Notify>,
    pub(super) budget: Budget,
}

impl Service {
    pub fn new(
        store: Store,
        limits: Limits,
        most_queued: u32,
        budget: Budget,
        shutdown: CancellationToken,
    ) -> Self {
        Self {
            keys: Keys::new(store.clone()),
            metrics: Arc::default(),
            store,
            limits,
            most_queued,
            shutdown,
            fast_track: None,
            batch_accepted: Arc::default(),
            budget,
        }
    }

    /// Gives this process workers. They also take the quick jobs whose callers wait here.
    pub fn add_workers(&mut self, settings: WorkerSettings) -> std::io::Result<Workers> {
        let workers =
            Workers::new(self.store.clone(), &self.metrics, &self.budget, settings, self.shutdown.clone())?;
        // It must not accept a job that its own workers have no memory for.
        self.limits.memory_mib = self.limits.memory_mib.min((self.budget.capacity() >> 20) as u64);
        self.fast_track = Some(workers.fast_track());
        Ok(workers)
    }

    pub async fn check_ready(&self) -> Result<(), Problem> {
        Ok(self.store.check_ready().await?)
    }

    pub async fn metrics_text(&self) -> Result<String, Problem> {
        let backlog = self.store.backlog().await.ok();
        let is_up = backlog.is_some() && self.store.check_ready().await.is_ok();
        self.metrics.observe_memory(self.budget.used(), self.budget.capacity());
        self.metrics.text(backlog.as_deref(), is_up).map_err(Problem::internal)
    }
}
