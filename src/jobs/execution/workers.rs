//! The workers of one process. Each of the two queues has a consumer and a pool of compute threads.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::Duration;

use halley_method::ComputePool;
use tokio::sync::Semaphore;
use tokio_util::sync::CancellationToken;
use tokio_util::task::TaskTracker;
use uuid::Uuid;

use super::attempt::{Runner, retry_until_answered};
use super::fast_track::FastTrack;
use super::isolation::Isolation;
use crate::jobs::memory::Budget;
use crate::jobs::metrics::Metrics;
use crate::store::{Queue, Store};

/// The pause before a consumer that has failed is replaced.
const RESTART_DELAY: Duration = Duration::from_secs(1);

#[derive(Debug, Clone, Copy)]
pub struct WorkerSettings {
    /// The number of jobs that run at once from each queue.
    pub jobs_at_once: NonZeroUsize,
    /// The number of compute threads for each queue.
    pub threads: NonZeroUsize,
    /// The longest that one attempt may run.
    pub time_limit: Duration,
    /// A worker that is silent for this long is taken for dead.
    pub lease: Duration,
}

#[derive(Debug)]
pub struct Workers {
    store: Store,
    settings: WorkerSettings,
    shutdown: CancellationToken,
    /// Quick jobs have threads of their own, so that long simulations do not hold them up.
    quick_runner: Runner,
    long_runner: Runner,
    fast_track: FastTrack,
}

impl Workers {
    pub fn new(
        store: Store,
        metrics: &Arc<Metrics>,
        budget: &Budget,
        settings: WorkerSettings,
        shutdown: CancellationToken,
    ) -> std::io::Result<Self> {
        let isolation = Isolation::default();
        let runner_on = |pool| Runner {
            store: store.clone(),
            pool: Arc::new(pool),
            slots: Arc::new(Semaphore::new(settings.jobs_at_once.get())),
            isolation: isolation.clone(),
            budget: budget.clone(),
            metrics: Arc::clone(metrics),
            time_limit: settings.time_limit,
            interrupt: shutdown.clone(),
        };
        let quick_runner = runner_on(ComputePool::new(settings.threads)?);
        let long_runner = runner_on(ComputePool::new(settings.threads)?);
        let fast_track = FastTrack::new(quick_runner.clone());
        Ok(Self { store, settings, shutdown, quick_runner, long_runner, fast_track })
    }

    pub(in crate::jobs) fn quick_pool(&self) -> Arc<ComputePool> {
        Arc::clone(&self.quick_runner.pool)
    }

    pub(in crate::jobs) fn fast_track(&self) -> FastTrack {
        self.fast_track.clone()
    }

    /// Works until the service shuts down, then hands running jobs back to the queue.
    pub async fn run(self) {
        let workers = Arc::new(self);
        // A consumer fetches whenever its task is woken, so two on one task would keep each other busy.
        let tasks = Queue::ALL.map(|queue| tokio::spawn(Arc::clone(&workers).keep_consuming(queue)));
        futures_util::future::join_all(tasks).await;

        // A job that the fast track hands back has no queue entry, and is given one here.
        workers.fast_track.close().await;
        retry_until_answered(|| workers.store.requeue_stranded(workers.settings.lease)).await;
    }

    /// Starts another consumer each time that the database fails one, until the service shuts down.
    async fn keep_consuming(self: Arc<Self>, queue: Queue) {
        // If this task panics, the service stops, rather than carry on with one queue unserved.
        let _shut_down_on_exit = self.shutdown.drop_guard_ref();
        while !self.shutdown.is_cancelled() {
            self.consume(queue).await;
            self.shutdown.run_until_cancelled(tokio::time::sleep(RESTART_DELAY)).await;
        }
    }

    /// Runs one consumer until it fails or the service shuts down, and then hands its jobs back.
    async fn consume(&self, queue: Queue) {
        let consumer = format!("{}-{}", queue.apalis_name(), Uuid::now_v7());
        let interrupt = CancellationToken::new();
        let runner = Runner { interrupt: interrupt.clone(), ..self.runner_of(queue).clone() };

        // Each job has a task that outlives the consumer, so that it can still hand itself back.
        let running = TaskTracker::new();
        let tracker = running.clone();
        let handle = move |delivery| {
            let task = tracker.spawn(runner.clone().run_delivery(delivery));
            async move { Ok(task.await?) }
        };
        let WorkerSettings { jobs_at_once, lease, .. } = self.settings;
        let consuming = self.store.consume(queue, &consumer, jobs_at_once.get(), lease, handle);
        if let Some(Err(error)) = self.shutdown.run_until_cancelled(consuming).await {
            tracing::warn!(%error, queue = queue.apalis_name(), "queue consumer stopped; starting another");
        }

        // The consumer has been dropped, so it cannot mark as done an entry whose job is handed back.
        interrupt.cancel();
        running.close();
        running.wait().await;
        retry_until_answered(|| self.store.release(&consumer)).await;
    }

    fn runner_of(&self, queue: Queue) -> &Runner {
        match queue {
            Queue::Quick => &self.quick_runner,
            Queue::Long => &self.long_runner,
        }
    }
}
