//! One attempt at one job.
//!
//! The calculation runs on a thread of its own. Meanwhile an async task supervises it: the task stores its
//! progress, and stops it if the job is cancelled, runs out of time or has to go back to the queue.

use std::sync::Arc;
use std::time::{Duration, Instant};

use halley_method::{Cancelled, ComputePool, Control};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, oneshot};
use tokio_util::sync::CancellationToken;

use super::calculation::{Calculated, JobInput, failed};
use super::isolation::{Isolation, IsolationPermit};
use crate::jobs::chunk_store::{ChunkStore, Object};
use crate::jobs::memory::{Budget, Reservation};
use crate::jobs::metrics::Metrics;
use crate::jobs::problem::Problem;
use crate::jobs::problem_code::ProblemCode;
use crate::store::{Claim, Delivery, EndWatch, Ending, Fault, Queue, Status, Store, StoreError};
use crate::store::{now, seconds_since};

/// How often progress is stored. The same write finds a cancellation whose signal was lost.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(250);
const RETRY_INTERVAL: Duration = Duration::from_secs(1);
/// If a database that is up refuses a result this many times, the result itself is taken to be at fault.
const MOST_REFUSALS: usize = 5;

/// The channel on which a job's thread says how its calculation ended.
type EndingReceiver = oneshot::Receiver<Result<Calculated, Cancelled>>;

/// All that a process needs to run the jobs of one queue. Each job gets a clone.
#[derive(Debug, Clone)]
pub struct Runner {
    pub store: Store,
    pub pool: Arc<ComputePool>,
    /// There is one slot for each of the queue's jobs that may calculate at once.
    pub slots: Arc<Semaphore>,
    pub isolation: Isolation,
    pub budget: Budget,
    pub metrics: Arc<Metrics>,
    pub time_limit: Duration,
    /// This is cancelled when running jobs must go back to the queue.
    pub interrupt: CancellationToken,
}

/// What a job holds while it calculates.
pub struct Resources {
    pub isolation: IsolationPermit,
    /// A job on the fast track may have no slot yet. It then waits for one before it calculates.
    pub slot: Option<OwnedSemaphorePermit>,
    /// The memory is shared, since it stays reserved until the result has been stored.
    pub memory: Arc<Reservation>,
}

/// An ending that the database has recorded as the job's.
pub struct StoredEnding {
    pub ending: Ending,
    pub finished_at: i64,
}

impl Runner {
    /// Waits for a slot, claims the job that was delivered, and runs it.
    #[tracing::instrument(name = "job", skip_all, fields(id = %delivery.job_id))]
    pub async fn run_delivery(self, delivery: Delivery) {
        let waiting_for_slot = Arc::clone(&self.slots).acquire_owned();
        let Some(slot) = self.interrupt.run_until_cancelled(waiting_for_slot).await else { return };
        let end_watch = self.store.watch_end(&delivery.job_id);
        let Some(admitted) = self.admit(&delivery).await else { return };

        // The request may be large, so it is taken out of the claim, which will be cloned.
        let mut claim = admitted.claim;
        let input = JobInput::Stored(std::mem::take(&mut claim.request));
        let resources =
            Resources { isolation: admitted.isolation, slot: slot.ok(), memory: Arc::new(admitted.memory) };
        self.attempt(delivery.queue, claim, resources, end_watch, input).await;
    }

    /// Runs a job that has been claimed. Returns None if the job was cancelled, taken over or handed back.
    pub(super) async fn attempt(
        &self,
        queue: Queue,
        claim: Claim,
        resources: Resources,
        end_watch: EndWatch,
        input: JobInput,
    ) -> Option<StoredEnding> {
        let started = Instant::now();
        tracing::info!(method = claim.method, attempt = claim.attempt, "job started");
        if claim.attempt == 1 {
            self.metrics.observe_wait(queue, seconds_since(claim.created_at));
        }

        let _reserved_until_stored = Arc::clone(&resources.memory);
        let control = Arc::new(Control::default());
        let mut calculation = self.start_thread(resources, claim.clone(), input, Arc::clone(&control));
        let ending = self.supervise(&claim, &mut calculation, &control, end_watch).await;
        // This stops the calculation, if supervision ended before it did.
        control.cancel();

        let stored = match ending {
            Ok(ending) => self.record(&claim, ending, started.elapsed()).await,
            Err(Cancelled) => {
                // If the job was cancelled or taken over, the claim has lapsed and this changes nothing.
                retry_until_answered(|| self.store.hand_back(&claim)).await;
                tracing::info!(handed_back = self.interrupt.is_cancelled(), "job stopped");
                None
            }
        };
        // A calculation that is slow to stop still has its slot, so the consumer must not fetch another job.
        if !calculation.is_terminated() {
            self.interrupt.run_until_cancelled(calculation).await;
        }
        stored
    }

    /// Gives the job a thread of its own, which feeds the compute pool and does the serial steps in between.
    fn start_thread(
        &self,
        resources: Resources,
        claim: Claim,
        input: JobInput,
        control: Arc<Control>,
    ) -> EndingReceiver {
        let (sender, receiver) = oneshot::channel();
        let Resources { isolation, slot, memory } = resources;
        let pool = Arc::clone(&self.pool);
        let slots = Arc::clone(&self.slots);
        let chunk_store = ChunkStore::new(&self.store, &claim.team);
        let span = tracing::Span::current();
        tokio::spawn(async move {
            let slot = match slot {
                Some(slot) => Some(slot),
                None => slots.acquire_owned().await.ok(),
            };
            let work = move || {
                let ending = span.in_scope(|| input.run(&claim, &chunk_store, &pool, &control));
                // These are given up before the ending is sent, so that the next job finds them free.
                drop(isolation);
                drop(slot);
                drop(memory);
                // Nobody is listening if the worker has stopped meanwhile.
                let _ = sender.send(ending);
            };
            if let Err(error) = std::thread::Builder::new().name("job".to_owned()).spawn(work) {
                tracing::error!(%error, "cannot start a thread");
            }
        });
        receiver
    }

    /// Waits until the calculation ends, the claim is lost, the worker is stopped or the time runs out.
    async fn supervise(
        &self,
        claim: &Claim,
        calculation: &mut EndingReceiver,
        control: &Control,
        end_watch: EndWatch,
    ) -> Result<Calculated, Cancelled> {
        tokio::select! {
            biased;
            ending = calculation => {
                ending.unwrap_or_else(|cause| Ok(failed(&Problem::internal(cause)).into()))
            }
            () = self.store_progress_while_claimed(claim, control, end_watch) => Err(Cancelled),
            () = self.interrupt.cancelled() => Err(Cancelled),
            () = tokio::time::sleep(self.time_limit) => Ok(failed(&out_of_time(self.time_limit)).into()),
        }
    }

    /// Returns when the claim no longer holds, because the job was cancelled or taken over.
    async fn store_progress_while_claimed(&self, claim: &Claim, control: &Control, mut end_watch: EndWatch) {
        loop {
            end_watch.wait(PROGRESS_INTERVAL).await;
            // A database that does not answer is no reason to stop calculating.
            let claim_holds = self.store.record_progress(claim, control.progress()).await.unwrap_or(true);
            if !claim_holds {
                return;
            }
        }
    }

    /// Stores how the job ended, counts it and logs it. Returns None if the claim no longer held.
    async fn record(
        &self,
        claim: &Claim,
        calculated: Calculated,
        duration: Duration,
    ) -> Option<StoredEnding> {
        let Calculated { mut ending, objects } = calculated;
        let finished_at = now();
        let recorded = self.store_ending(claim, &mut ending, &objects, finished_at).await;
        let seconds = duration.as_secs_f64();
        if recorded {
            self.metrics.count_ending(&claim.method, ending.status());
            self.metrics.observe_duration(&claim.method, seconds);
        }
        tracing::info!(succeeded = ending.status() == Status::Succeeded, recorded, seconds, "job ended");
        recorded.then_some(StoredEnding { ending, finished_at })
    }

    /// Tries to store the ending until the database takes it, and returns whether the claim still held.
    /// An ending that the database will never take is replaced by a failure that says so.
    async fn store_ending(
        &self,
        claim: &Claim,
        ending: &mut Ending,
        objects: &[Object],
        finished_at: i64,
    ) -> bool {
        let chunk_store = ChunkStore::new(&self.store, &claim.team);
        let mut refusals = 0;
        loop {
            // The tables are offered at each try, since upkeep may have removed them during a long outage.
            let objects = if ending.status() == Status::Succeeded { objects } else { &[] };
            match chunk_store.keep(objects).await {
                Ok(_) => match self.store.finish(claim, ending, finished_at).await {
                    Ok(claim_held) => return claim_held,
                    Err(error) => {
                        tracing::warn!(%error, "cannot store the job's ending; trying again");
                        if error.fault() == Fault::Encoding {
                            *ending = failed(&error.into());
                        }
                    }
                },
                Err(problem) => tracing::warn!(problem.detail, "cannot store the job's tables; trying again"),
            }
            // A small write tells an outage, which is waited out, from a refusal of this result.
            if self.store.record_progress(claim, 1.0).await.is_ok() {
                refusals += 1;
            }
            if refusals == MOST_REFUSALS {
                *ending = failed(&result_not_stored());
            }
            tokio::time::sleep(RETRY_INTERVAL).await;
        }
    }
}

/// Repeats a call to the store until it succeeds, however long the database is away.
pub async fn retry_until_answered<T, Call>(call: impl Fn() -> Call) -> T
where
    Call: Future<Output = Result<T, StoreError>>,
{
    loop {
        match call().await {
            Ok(value) => return value,
            Err(error) => tracing::warn!(%error, "database unavailable; trying again"),
        }
        tokio::time::sleep(RETRY_INTERVAL).await;
    }
}

fn out_of_time(limit: Duration) -> Problem {
    let seconds = limit.as_secs();
    let detail = format_args!("The job ran for {seconds} seconds, which is the limit; ask for less work.");
    Problem::new(ProblemCode::TimeLimit, detail)
}

fn result_not_stored() -> Problem {
    let detail = "The database would not take the job's result, which may be too large for it.";
    Problem::new(ProblemCode::ResultNotStored, detail)
}
