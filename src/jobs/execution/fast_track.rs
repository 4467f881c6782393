//! A quick job whose caller is waiting starts in the process that accepted it, if that has room.
//!
//! The job is stored already claimed, so it costs two commits and no trip through the queue. If the process
//! dies, upkeep gives it a queue entry once its lease has run out.

use std::sync::Arc;

use halley_method::AnyPrepared;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio_util::task::TaskTracker;
use tokio_util::task::task_tracker::TaskTrackerToken;

use super::attempt::{Attempt, Place};
use super::calculate::run;
use super::seating::Entrant;
use crate::jobs::job::Job;
use crate::store::{Claim, Ending, JobRecord, Lane, Status};

/// A job estimated at no more than this many core-seconds is over before the queue could offer it elsewhere,
/// so some of them may wait here for a slot.
const BRIEF_SECONDS: f64 = 0.01;
const MOST_WAITING: usize = 16;

#[derive(Debug, Clone)]
pub struct FastTrack {
    attempt: Attempt,
    waiting_room: Arc<Semaphore>,
    running: TaskTracker,
}

/// The right to start one job.
pub struct Ticket {
    attempt: Attempt,
    place: Place,
    _waiting: Option<OwnedSemaphorePermit>,
    _running: TaskTrackerToken,
}

impl FastTrack {
    /// `attempt` is that of the quick lane.
    pub(in crate::jobs) fn new(attempt: Attempt) -> Self {
        Self { attempt, waiting_room: Arc::new(Semaphore::new(MOST_WAITING)), running: TaskTracker::new() }
    }

    pub(in crate::jobs) fn ticket(&self, seconds: f64, bytes: usize) -> Option<Ticket> {
        let running = Some(self.running.token()).filter(|_| !self.attempt.interrupt.is_cancelled())?;
        let slot = Arc::clone(&self.attempt.slots).try_acquire_owned().ok();
        let waiting = match slot {
            Some(_) => None,
            None if seconds <= BRIEF_SECONDS => {
                Some(Arc::clone(&self.waiting_room).try_acquire_owned().ok()?)
            }
            None => return None,
        };
        let seat = self.attempt.seating.try_seat(Entrant { lane: Lane::Quick, lost_attempts: 0 })?;
        let memory = Arc::new(self.attempt.budget.try_for_job(bytes)?);
        // A brief job keeps no slot idle while it is being stored.
        let place = Place { seat, slot: slot.filter(|_| seconds > BRIEF_SECONDS), memory };
        Some(Ticket { attempt: self.attempt.clone(), place, _waiting: waiting, _running: running })
    }

    /// Returns once every job that took this way has ended or been handed back.
    pub(in crate::jobs) async fn close(&self) {
        self.running.close();
        self.running.wait().await;
    }
}

impl Ticket {
    /// Returns the job if it succeeded, which spares its caller reading it back.
    #[tracing::instrument(name = "job", parent = None, skip_all, fields(id = %claim.job_id))]
    pub(in crate::jobs) async fn run(
        self,
        claim: Claim,
        accepted: JobRecord,
        prepared: Box<dyn AnyPrepared>,
    ) -> Option<Job> {
        let end_watch = self.attempt.store.watch_end(&claim.job_id);
        let calculation =
            move |claim: &Claim, pool: &_, control: &_| run(prepared.as_ref(), claim, pool, control);
        let (ending, time) =
            self.attempt.carry_out(Lane::Quick, claim, self.place, end_watch, calculation).await?;
        let table_names = ending.table_names();
        let Ending::Succeeded { result, warnings, .. } = ending else { return None };
        let record = JobRecord {
            status: Status::Succeeded,
            progress: 1.0,
            finished_at: Some(time),
            table_names,
            warnings,
            ..accepted
        };
        Job::new(record, Some(result)).ok()
    }
}
