//! The worker pool: a supervised queue consumer and a compute pool for each lane.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Duration;

use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;
use uuid::Uuid;

use super::attempt::{Attempt, persist};
use super::seating::Seating;
use super::{Metrics, Service};
use crate::methods::ComputePool;
use crate::store::{Lane, Store};

const RESTART_DELAY: Duration = Duration::from_secs(1);

#[derive(Debug, Clone, Copy)]
pub struct WorkerSettings {
    /// In each lane, as are `threads`.
    pub jobs_at_once: NonZeroUsize,
    pub threads: NonZeroUsize,
    /// The longest that one attempt may run.
    pub time_limit: Duration,
    /// A worker that is silent for this long is taken for dead.
    pub lease: Duration,
}

#[derive(Debug)]
pub struct Workers {
    store: Store,
    metrics: Arc<Metrics>,
    settings: WorkerSettings,
    seating: Seating,
    /// By lane. Quick jobs have threads of their own, so busy simulations do not hold them up.
    pools: [Arc<ComputePool>; Lane::ALL.len()],
}

impl Workers {
    pub fn new(service: &Service, settings: WorkerSettings) -> std::io::Result<Self> {
        Ok(Self {
            store: service.store.clone(),
            metrics: Arc::clone(&service.metrics),
            settings,
            seating: Seating::default(),
            pools: [ComputePool::new(settings.threads)?, ComputePool::new(settings.threads)?].map(Arc::new),
        })
    }

    /// Works until `shutdown`, then hands running jobs back to the queue.
    pub async fn run(self, shutdown: CancellationToken) {
        let workers = Arc::new(self);
        // A consumer fetches whenever its task is woken, so two on one task would keep each other busy.
        let lanes = Lane::ALL.map(|lane| {
            let (workers, shutdown) = (Arc::clone(&workers), shutdown.clone());
            tokio::spawn(async move {
                let _stop_all = shutdown.drop_guard_ref();
                workers.supervise(lane, &shutdown).await;
            })
        });
        futures_util::future::join_all(lanes).await;
    }

    /// A consumer ends when the database fails it, so another is started.
    async fn supervise(&self, lane: Lane, shutdown: &CancellationToken) {
        while !shutdown.is_cancelled() {
            self.consume(lane, shutdown).await;
            shutdown.run_until_cancelled(tokio::time::sleep(RESTART_DELAY)).await;
        }
    }

    async fn consume(&self, lane: Lane, shutdown: &CancellationToken) {
        let consumer = format!("{}-{}", lane.queue_name(), Uuid::now_v7());
        let (interrupt, running) = (CancellationToken::new(), TaskTracker::new());
        let attempt = Attempt {
            store: self.store.clone(),
            pool: Arc::clone(&self.pools[lane as usize]),
            seating: self.seating.clone(),
            metrics: Arc::clone(&self.metrics),
            time_limit: self.settings.time_limit,
            interrupt: interrupt.clone(),
        };
        let tracker = running.clone();
        let handle = move |delivery| {
            let task = tracker.spawn(attempt.clone().run(delivery));
            async move { Ok(task.await?) }
        };
        let consuming = self.store.consume(
            lane,
            &consumer,
            self.settings.jobs_at_once.get(),
            self.settings.lease,
            handle,
        );
        if let Some(Err(error)) = shutdown.run_until_cancelled(consuming).await {
            tracing::warn!(%error, queue = lane.queue_name(), "queue consumer stopped; starting another");
        }
        // The consumer is gone by now, so it cannot mark as done an entry whose job is handed back.
        interrupt.cancel();
        running.close();
        running.wait().await;
        persist(|| self.store.release(&consumer)).await;
    }
}
