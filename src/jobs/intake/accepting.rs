//! Accepting a team's request as a job, and waiting for that job's end.

use std::time::Duration;

use halley_input::Form;
use halley_method::{AnyMethod, AnyPrepared};
use tokio::task::JoinHandle;
use tokio::time::{Instant, timeout};
use tracing::Instrument;
use uuid::Uuid;

use super::idempotency::{SentKey, key_reused, name_for_hashing};
use super::library::StoredLibrary;
use super::submission::Submission;
use crate::jobs::execution::FastTrackPermit;
use crate::jobs::job::{Instructions, Job, Labels};
use crate::jobs::problem::Problem;
use crate::jobs::problem_code::ProblemCode;
use crate::jobs::queries::require_result;
use crate::jobs::team::{Jobs, POLL_INTERVAL};
use crate::registry;
use crate::store::{EndWatch, Idempotency, Intake, KeyedJob, NewJob, Queue};

/// A job that is on disk.
#[derive(Debug)]
pub struct Accepted {
    pub job: Job,
    /// Whether the job is that of an earlier request with the same idempotency key.
    pub is_repeat: bool,
    /// A repeat has no notice, since its job may have ended long ago.
    end_notice: Option<EndNotice>,
}

/// How the caller learns that a new job has ended, without polling the database.
#[derive(Debug)]
enum EndNotice {
    /// The job is queued, and the store will signal its end.
    Signal(EndWatch),
    /// The job is on the fast track, and this task returns it if it succeeds.
    FastTrack(JoinHandle<Option<Job>>),
}

/// What a job needs in order to start on the fast track.
struct FastStart {
    permit: FastTrackPermit,
    prepared: Box<dyn AnyPrepared>,
}

impl Jobs {
    /// Checks the request and, only if it passes, stores it as a job. A request that repeats an earlier one
    /// under the same idempotency key gets the earlier job.
    pub async fn submit(
        &self,
        method: &'static dyn AnyMethod,
        form: Form,
        instructions: Instructions,
        idempotency_key: Option<String>,
        caller_waits: bool,
    ) -> Result<Accepted, Problem> {
        let (sent_key, form) = match idempotency_key {
            Some(key) => {
                let name = name_for_hashing(method.info().name, &instructions.fail_on);
                self.run_blocking(move || Ok((Some(SentKey::new(key, name, &form)), form))).await?
            }
            None => (None, form),
        };
        if let Some(sent_key) = &sent_key
            && let Some(earlier) = self.job_with_key(&sent_key.key).await?
            && earlier.sent_hash == sent_key.sent_hash
        {
            return self.accept_as_repeat(&earlier).await;
        }

        let submission = self.check(method, form, instructions, sent_key).await?;
        let objects = submission.objects();
        let Submission { mut job, prepared } = submission;
        job.objects = self.chunk_store().keep(&objects).await?;
        let fast_start = self.try_fast_track(&job, prepared, caller_waits);
        if fast_start.is_some() {
            job.owner = Some(Uuid::now_v7().to_string());
        }

        // Storing has a task of its own, so that a caller who hangs up cannot cut a transaction short.
        let accepted = tokio::spawn(self.clone().store(job, fast_start).in_current_span()).await;
        // The request is gone from memory, and its caller may go on to wait for a long time.
        self.memory.release();
        accepted.map_err(Problem::internal)?
    }

    /// Submits the request of a job that has succeeded as a new job, so that the two can be compared.
    pub async fn submit_again(&self, id: Uuid, caller_waits: bool) -> Result<Accepted, Problem> {
        let job = self.summary(id).await?;
        require_result(&job)?;
        let method =
            registry::find(&job.method).ok_or_else(|| Problem::unknown_method("server", &job.method))?;
        let form = Form::from_json(self.request(id).await?.into_bytes());
        let labels = Labels::from([("verifies".to_owned(), id.to_string())]);
        let instructions = Instructions { labels, ..Instructions::default() };
        self.submit(method, form, instructions, None, caller_waits).await
    }

    /// Returns a job that was just accepted, once it has ended or `max_wait` has passed.
    ///
    /// This cannot fail. The job is stored, so its caller must learn its id even if it cannot be read back.
    pub async fn wait_for_end(&self, accepted: Accepted, max_wait: Duration) -> Job {
        let Accepted { job, end_notice, .. } = accepted;
        if max_wait.is_zero() {
            return job;
        }
        let deadline = Instant::now() + max_wait;
        let shutdown = &self.service.shutdown;
        match end_notice {
            Some(EndNotice::FastTrack(task)) => {
                let outcome = shutdown.run_until_cancelled(timeout(max_wait, task)).await;
                // After a shutdown, a timeout, a panic or a failure, the job is read from the store below.
                if let Some(Ok(Ok(Some(succeeded)))) = outcome {
                    return succeeded;
                }
            }
            Some(EndNotice::Signal(mut end_watch)) => {
                shutdown.run_until_cancelled(end_watch.wait(max_wait.min(POLL_INTERVAL))).await;
            }
            None => {}
        }
        let time_left = deadline.saturating_duration_since(Instant::now());
        self.get(job.summary.id, time_left).await.unwrap_or(job)
    }

    /// Reads and checks the request, and makes this team's job of it.
    async fn check(
        &self,
        method: &'static dyn AnyMethod,
        form: Form,
        instructions: Instructions,
        sent_key: Option<SentKey>,
    ) -> Result<Submission, Problem> {
        let limits = self.service.limits;
        let team = self.team.to_string();
        let library = StoredLibrary::new(self.clone());
        let checking = move || {
            let checked = Submission::new(method, form, &library, instructions, &limits);
            let mut submission = library.with_true_cause(checked)?;
            submission.job.team = team;
            submission.job.idempotency = sent_key.map(|key| key.with_parsed(submission.prepared.as_mut()));
            Ok(submission)
        };
        self.run_blocking(checking).await
    }

    /// Reserves a start on the fast track, if the job qualifies and there is room. Otherwise `prepared` is
    /// dropped here, and a worker will read the stored request afresh.
    fn try_fast_track(
        &self,
        job: &NewJob,
        prepared: Box<dyn AnyPrepared>,
        caller_waits: bool,
    ) -> Option<FastStart> {
        if !caller_waits || job.queue != Queue::Quick {
            return None;
        }
        let fast_track = self.service.fast_track.as_ref()?;
        let permit = fast_track.try_reserve(prepared.cost().seconds, job.memory_bytes)?;
        Some(FastStart { permit, prepared })
    }

    async fn store(self, job: NewJob, fast_start: Option<FastStart>) -> Result<Accepted, Problem> {
        let most_queued = self.service.most_queued;
        // The watch starts before the job is stored, so that even the quickest job's end is not missed.
        let end_watch = self.service.store.watch_end(&job.id);
        loop {
            match (self.service.store.insert(&job, most_queued).await?, &job.idempotency) {
                (Intake::Stored, _) => return start(&job, fast_start, end_watch),
                (Intake::KeyTaken, Some(idempotency)) => {
                    if let Some(earlier) = self.job_with_key(&idempotency.key).await? {
                        check_same_request(&earlier, idempotency)?;
                        return self.accept_as_repeat(&earlier).await;
                    }
                    // The key's job has been deleted meanwhile, so the key is free and we try again.
                }
                _ => return Err(queue_full(most_queued)),
            }
        }
    }

    async fn job_with_key(&self, key: &str) -> Result<Option<KeyedJob>, Problem> {
        Ok(self.service.store.job_with_key(&self.team, key).await?)
    }

    async fn accept_as_repeat(&self, earlier: &KeyedJob) -> Result<Accepted, Problem> {
        let id = earlier.id.parse().map_err(Problem::internal)?;
        let job = self.get(id, Duration::ZERO).await?;
        Ok(Accepted { job, is_repeat: true, end_notice: None })
    }
}

/// Starts a job that has just been stored, if it is on the fast track. Any other job is left to its queue.
fn start(job: &NewJob, fast_start: Option<FastStart>, end_watch: EndWatch) -> Result<Accepted, Problem> {
    tracing::info!(job_id = job.id, method = job.method, queue = job.queue.name(), "job accepted");
    let end_notice = match (fast_start, job.claim()) {
        (Some(FastStart { permit, prepared }), Some(claim)) => {
            EndNotice::FastTrack(tokio::spawn(permit.run(claim, job.record(), prepared)))
        }
        _ => EndNotice::Signal(end_watch),
    };
    Ok(Accepted { job: Job::new(job.record(), None)?, is_repeat: false, end_notice: Some(end_notice) })
}

/// Refuses a request whose idempotency key belongs to a job with another request.
fn check_same_request(earlier: &KeyedJob, idempotency: &Idempotency) -> Result<(), Problem> {
    if earlier.parsed_hash == idempotency.parsed_hash {
        return Ok(());
    }
    Err(Problem { job_id: earlier.id.parse().ok(), ..key_reused("job") })
}

pub fn queue_full(most_queued: u32) -> Problem {
    let detail = format_args!(
        "This would take your team past its limit of {most_queued} queued jobs; wait, or cancel some."
    );
    Problem::new(ProblemCode::QueueLimit, detail)
}
