//! One worker's attempt at one job: calculate, report progress, and finish or hand it back.

use std::sync::Arc;
use std::time::{Duration, Instant};

use tokio::sync::oneshot;
use tokio_util::sync::CancellationToken;

use super::calculate::{failed, run_stored};
use super::seating::{Seat, Seating};
use super::{Metrics, Problem, Status};
use crate::methods::{Cancelled, ComputePool, Control};
use crate::store::{Claim, Delivery, EndWatch, Ending, Store, StoreError, now};

/// How often progress is stored. The same write finds a cancellation whose signal was lost.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(250);
const RETRY_INTERVAL: Duration = Duration::from_secs(1);
/// Tries at storing a result while the database is up, after which the fault is taken to be the result's.
const RESULT_TRIES: usize = 5;

type Calculation = oneshot::Receiver<Result<Ending, Cancelled>>;

#[derive(Debug, Clone)]
pub struct Attempt {
    pub store: Store,
    pub pool: Arc<ComputePool>,
    pub seating: Seating,
    pub metrics: Arc<Metrics>,
    pub time_limit: Duration,
    /// Set when the job must go back to the queue.
    pub interrupt: CancellationToken,
}

impl Attempt {
    #[tracing::instrument(name = "job", skip_all, fields(id = %delivery.job_id))]
    pub async fn run(self, delivery: Delivery) {
        let end_watch = self.store.watch_end(&delivery.job_id);
        let Some((seat, mut claim)) = self.admit(&delivery).await else { return };
        let started = Instant::now();
        tracing::info!(method = claim.method, attempt = claim.attempt, "job started");
        if claim.attempt == 1 {
            self.metrics.observe_wait(delivery.lane, (now() - claim.created_at) as f64 / 1e6);
        }
        let request = std::mem::take(&mut claim.request);
        let control = Arc::new(Control::default());
        let mut calculation = self.start(seat, claim.clone(), request, Arc::clone(&control));
        let ending = self.supervise(&claim, &mut calculation, &control, end_watch).await;
        control.cancel();
        match ending {
            Ok(ending) => self.record(&claim, ending, started.elapsed()).await,
            Err(Cancelled) => {
                // Nothing to hand back if it was cancelled or taken over: the claim no longer holds.
                persist(|| self.store.hand_back(&claim)).await;
                tracing::info!(handed_back = self.interrupt.is_cancelled(), "job stopped");
            }
        }
        // A calculation that is slow to stop keeps its place, so that the pool stays bounded.
        if !calculation.is_terminated() {
            self.interrupt.run_until_cancelled(calculation).await;
        }
    }

    async fn supervise(
        &self,
        claim: &Claim,
        calculation: &mut Calculation,
        control: &Control,
        mut end_watch: EndWatch,
    ) -> Result<Ending, Cancelled> {
        let while_owned = async {
            loop {
                end_watch.wait(PROGRESS_INTERVAL).await;
                // A database that does not answer is no reason to stop calculating.
                if matches!(self.store.record_progress(claim, control.progress()).await, Ok(false)) {
                    break;
                }
            }
        };
        tokio::select! {
            biased;
            ending = calculation => ending.unwrap_or_else(|cause| Ok(failed(&Problem::internal(cause)))),
            () = while_owned => Err(Cancelled),
            () = self.interrupt.cancelled() => Err(Cancelled),
            () = tokio::time::sleep(self.time_limit) => {
                let detail = format!("The job ran for {} seconds, which is the limit; ask for less work.", self.time_limit.as_secs());
                Ok(failed(&Problem::new(422, "time_limit", "Time limit", detail)))
            }
        }
    }

    /// A job has a thread of its own, which feeds the compute pool and does the serial steps between.
    fn start(&self, seat: Seat, claim: Claim, request: String, control: Arc<Control>) -> Calculation {
        let (sender, receiver) = oneshot::channel();
        let (pool, span) = (Arc::clone(&self.pool), tracing::Span::current());
        let calculate = move || {
            let ending = span.in_scope(|| run_stored(&claim, &request, &pool, &control));
            drop(seat);
            sender.send(ending).is_ok()
        };
        if let Err(error) = std::thread::Builder::new().name("job".to_owned()).spawn(calculate) {
            tracing::error!(%error, "cannot start a thread");
        }
        receiver
    }

    async fn record(&self, claim: &Claim, mut ending: Ending, duration: Duration) {
        let mut refusals = 0;
        let recorded = loop {
            match self.store.finish(claim, &ending).await {
                Ok(recorded) => break recorded,
                Err(error) => tracing::warn!(%error, "cannot store the job's ending; trying again"),
            }
            refusals += usize::from(self.store.record_progress(claim, 1.0).await.is_ok());
            if refusals == RESULT_TRIES {
                let detail = "The database would not take the job's result, which may be too large for it.";
                ending = failed(&Problem::new(500, "result_not_stored", "Result not stored", detail));
            }
            tokio::time::sleep(RETRY_INTERVAL).await;
        };
        let succeeded = matches!(ending, Ending::Succeeded { .. });
        if recorded {
            self.metrics
                .count_ending(&claim.method, if succeeded { Status::Succeeded } else { Status::Failed });
            self.metrics.observe_duration(&claim.method, duration.as_secs_f64());
        }
        tracing::info!(succeeded, recorded, seconds = duration.as_secs_f64(), "job ended");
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
