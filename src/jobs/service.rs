//! What all callers of one process share.

use std::sync::Arc;

use halley_method::Limits;
use tokio::sync::{Notify, OwnedSemaphorePermit, Semaphore};
use tokio_util::sync::CancellationToken;

use super::execution::{FastTrack, WorkerSettings, Workers};
use super::keys::Keys;
use super::metrics::Metrics;
use super::problem::Problem;
use crate::store::Store;

/// Reading or rendering a document takes many times its size in memory, so few large ones go at once.
const LARGE_BYTES: usize = 1 << 20;
const LARGE_AT_ONCE: usize = 2;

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
    large_work: Arc<Semaphore>,
}

impl Service {
    pub fn new(store: Store, limits: Limits, most_queued: u32, shutdown: CancellationToken) -> Self {
        let (keys, large_work) = (Keys::new(store.clone()), Arc::new(Semaphore::new(LARGE_AT_ONCE)));
        Self {
            keys,
            metrics: Arc::default(),
            store,
            limits,
            most_queued,
            shutdown,
            fast_track: None,
            batch_accepted: Arc::default(),
            large_work,
        }
    }

    /// Gives this process workers. They also take the quick jobs whose callers wait here.
    pub fn add_workers(&mut self, settings: WorkerSettings) -> std::io::Result<Workers> {
        let workers = Workers::new(self.store.clone(), &self.metrics, settings, self.shutdown.clone())?;
        self.fast_track = Some(workers.fast_track());
        Ok(workers)
    }

    pub async fn check_ready(&self) -> Result<(), Problem> {
        Ok(self.store.ping().await?)
    }

    pub async fn metrics_text(&self) -> Result<String, Problem> {
        self.metrics.text(self.store.backlog().await.ok().as_deref()).map_err(Problem::internal)
    }

    /// Waits for a turn if `bytes` is a large document.
    pub(super) async fn turn_for(&self, bytes: usize) -> Option<OwnedSemaphorePermit> {
        if bytes < LARGE_BYTES { None } else { Arc::clone(&self.large_work).acquire_owned().await.ok() }
    }

    /// Runs the parsing or formatting of `bytes` of documents where it cannot hold up other requests.
    pub(super) async fn off_thread<T: Send + 'static>(
        &self,
        bytes: usize,
        work: impl FnOnce() -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        let turn = self.turn_for(bytes).await;
        let working = tokio::task::spawn_blocking(move || (work(), turn).0);
        working.await.map_err(|_| Problem::internal("a task panicked"))?
    }
}
