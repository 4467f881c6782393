//! What all the callers and background tasks of one process share.

use std::sync::Arc;

use halley_method::Limits;
use tokio::sync::Notify;
use tokio_util::sync::CancellationToken;

use super::execution::{FastTrack, WorkerSettings, Workers};
use super::keys::Keys;
use super::memory::{Budget, MEBIBYTE};
use super::metrics::Metrics;
use super::preview_threads::PreviewThreads;
use super::problem::Problem;
use crate::store::Store;

#[derive(Debug, Clone)]
pub struct Service {
    pub keys: Keys,
    pub metrics: Arc<Metrics>,
    pub(super) store: Store,
    pub(super) limits: Limits,
    /// The most jobs that one team may have queued.
    pub(super) most_queued: u32,
    /// This is cancelled when the process begins to stop. Callers who are waiting then get their answers.
    pub(super) shutdown: CancellationToken,
    /// A process has a fast track only if it has workers.
    pub(super) fast_track: Option<FastTrack>,
    pub(super) preview_threads: PreviewThreads,
    /// This wakes the scheduler of batches when a new batch has been stored.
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
            preview_threads: PreviewThreads::new(None),
            batch_accepted: Arc::default(),
            budget,
        }
    }

    /// Gives this process workers, and with them a fast track. Call [`Workers::run`] to start them.
    pub fn add_workers(&mut self, settings: WorkerSettings) -> std::io::Result<Workers> {
        let workers =
            Workers::new(self.store.clone(), &self.metrics, &self.budget, settings, self.shutdown.clone())?;
        // The process must not accept a job for which its own workers could never find the memory.
        let capacity_mib = (self.budget.capacity() / MEBIBYTE) as u64;
        self.limits.memory_mib = self.limits.memory_mib.min(capacity_mib);
        self.fast_track = Some(workers.fast_track());
        self.preview_threads = PreviewThreads::new(Some(workers.quick_pool()));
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
