//! The worker pool: a supervised queue consumer and a compute pool for each lane.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Duration;

use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;
use uuid::Uuid;

use super::attempt::{Attempt, persist};
use crate::methods::ComputePool;
use crate::store::{Lane, Store};

const RESTART_DELAY: Duration = Duration::from_secs(1);

#[derive(Debug)]
pub struct Workers {
    store: Store,
    jobs_at_once: NonZeroUsize,
    /// By lane. Quick jobs have threads of their own, so busy simulations do not hold them up.
    pools: [Arc<ComputePool>; Lane::ALL.len()],
}

impl Workers {
    pub fn new(store: Store, jobs_at_once: NonZeroUsize, threads: NonZeroUsize) -> std::io::Result<Self> {
        Ok(Self {
            store,
            jobs_at_once,
            pools: [ComputePool::new(threads)?, ComputePool::new(threads)?].map(Arc::new),
        })
    }

    /// Works until `shutdown`, then hands running jobs back to the queue.
    pub async fn run(self, shutdown: CancellationToken) {
        futures_util::future::join_all(Lane::ALL.map(|lane| self.supervise(lane, &shutdown))).await;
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
            interrupt: interrupt.clone(),
        };
        let tracker = running.clone();
        let handle = move |delivery| {
            let task = tracker.spawn(attempt.clone().run(delivery));
            async move { Ok(task.await?) }
        };
        let consuming = self.store.consume(lane, &consumer, self.jobs_at_once.get(), handle);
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
