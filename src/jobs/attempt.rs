//! One worker's attempt at one job: claim it, calculate, report progress, and finish or hand it back.

use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::sync::oneshot;
use tokio_util::sync::CancellationToken;

use super::calculate::{failed, run_stored};
use super::{ENGINE_VERSION, Problem};
use crate::methods::{Cancelled, ComputePool, Control};
use crate::store::{Claim, Delivery, EndWatch, Ending, Store, StoreError};

/// How often progress is stored. The same write finds a cancellation whose signal was lost.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(250);
const RETRY_INTERVAL: Duration = Duration::from_secs(1);
/// A job that has lost this many workers is probably what kills them.
const MAX_ATTEMPTS: i64 = 3;

#[derive(Debug, Clone)]
pub struct Attempt {
    pub store: Store,
    pub pool: Arc<ComputePool>,
    /// Set when the job must go back to the queue.
    pub interrupt: CancellationToken,
}

impl Attempt {
    #[tracing::instrument(name = "job", skip_all, fields(id = %delivery.job_id))]
    pub async fn run(self, delivery: Delivery) {
        let end_watch = self.store.watch_end(&delivery.job_id);
        let Some(claim) = persist(|| self.store.claim(&delivery, ENGINE_VERSION)).await else {
            return;
        };
        let started = Instant::now();
        tracing::info!(method = claim.method, attempt = claim.attempt, "job started");
        let Ok(ending) = self.calculate(&claim, end_watch).await else {
            // Nothing to hand back if it was cancelled or taken over: the claim no longer holds.
            persist(|| self.store.hand_back(&claim)).await;
            return tracing::info!(handed_back = self.interrupt.is_cancelled(), "job stopped");
        };
        let recorded = persist(|| self.store.finish(&claim, &ending)).await;
        let succeeded = matches!(ending, Ending::Succeeded { .. });
        tracing::info!(succeeded, recorded, seconds = started.elapsed().as_secs_f64(), "job ended");
    }

    async fn calculate(&self, claim: &Claim, mut end_watch: EndWatch) -> Result<Ending, Cancelled> {
        if claim.attempt > MAX_ATTEMPTS {
            let detail = format_args!(
                "The job's worker was lost {MAX_ATTEMPTS} times; it may need more memory than a worker has."
            );
            return Ok(failed(&Problem::new(500, "worker_lost", "Worker lost", detail)));
        }
        let request = persist(|| self.store.request(&claim.job_id)).await.ok_or(Cancelled)?;
        let control = Arc::new(Control::default());
        let mut calculation = self.start(claim.clone(), request, Arc::clone(&control));
        let supervise = async {
            loop {
                end_watch.wait(PROGRESS_INTERVAL).await;
                // A database that does not answer is no reason to stop calculating.
                if matches!(self.store.record_progress(claim, control.progress()).await, Ok(false)) {
                    break;
                }
            }
        };
        tokio::select! {
            ending = &mut calculation => return ending.unwrap_or_else(|cause| Ok(failed(&Problem::internal(cause)))),
            () = supervise => {}
            () = self.interrupt.cancelled() => {}
        }
        control.cancel();
        calculation.await.unwrap_or(Err(Cancelled))
    }

    /// A job has a thread of its own, which feeds the compute pool and does the serial steps between.
    fn start(
        &self,
        claim: Claim,
        request: String,
        control: Arc<Control>,
    ) -> oneshot::Receiver<Result<Ending, Cancelled>> {
        let (sender, receiver) = oneshot::channel();
        let (pool, span) = (Arc::clone(&self.pool), tracing::Span::current());
        let calculate =
            move || span.in_scope(|| sender.send(run_stored(&claim, &request, &pool, &control)).is_ok());
        if let Err(error) = std::thread::Builder::new().name("job".to_owned()).spawn(calculate) {
            tracing::error!(%error, "cannot start a thread");
        }
        receiver
    }
}

/// Repeats a store operation until the database takes it.
pub async fn persist<T, Operation: Future<Output = Result<T, StoreError>>>(
    operation: impl Fn() -> Operation,
) -> T {
    loop {
        match operation().await {
            Ok(value) => return value,
            Err(error) => tracing::warn!(%error, "database unavailable; trying again"),
        }
        tokio::time::sleep(RETRY_INTERVAL).await;
    }
}
