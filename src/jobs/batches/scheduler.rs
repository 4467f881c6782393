//! Visits open batches, so that `advancing` can move them on.
//!
//! Every process runs a scheduler, and none is in charge.

use std::collections::{HashMap, HashSet};
use std::time::Duration;

use tokio::task::{JoinError, JoinSet};
use tokio::time::{Instant, sleep};

use super::Batches;
use crate::jobs::service::Service;
use crate::jobs::team::{Jobs, POLL_INTERVAL};
use crate::store::OpenBatch;

/// The most batches that one process advances at the same time.
const MOST_AT_ONCE: usize = 4;
/// Even a batch that seems to need nothing is visited this often, in case a process died while it was
/// starting that batch's runs.
const REVISIT_INTERVAL: Duration = Duration::from_secs(5);
/// How often the scheduler looks for batches that another process has accepted.
const IDLE_INTERVAL: Duration = Duration::from_secs(1);
/// After a job ends, the scheduler pauses for this long, so that jobs which end together take one visit.
const GATHERING_PAUSE: Duration = Duration::from_millis(5);

/// Runs this process's scheduler until the service shuts down.
pub async fn schedule_batches(service: Service) {
    service.shutdown.run_until_cancelled(keep_scheduling(&service)).await;
}

async fn keep_scheduling(service: &Service) {
    let mut visits = Visits::default();
    loop {
        let mut job_ends = service.store.watch_any_end();
        let open = service.store.open_batches().await.unwrap_or_default();
        let any_is_open = !open.is_empty();
        visits.start_those_due(service, open);
        tokio::select! {
            Some(visited) = visits.tasks.join_next() => visits.note_end(visited),
            () = service.batch_accepted.notified() => {}
            () = job_ends.wait(POLL_INTERVAL), if any_is_open => sleep(GATHERING_PAUSE).await,
            () = sleep(IDLE_INTERVAL) => {}
        }
    }
}

/// The visits that this process pays to open batches. Each visit is a task that advances one batch.
#[derive(Default)]
struct Visits {
    /// Each task returns the id of its batch.
    tasks: JoinSet<String>,
    /// The ids of the batches that have a task.
    in_progress: HashSet<String>,
    /// When each open batch was last visited, by its id.
    last_visited: HashMap<String, Instant>,
}

impl Visits {
    fn start_those_due(&mut self, service: &Service, mut open: Vec<OpenBatch>) {
        // Batches that have ended are forgotten. Of the rest, those that have waited longest go first.
        self.last_visited =
            open.iter().filter_map(|batch| self.last_visited.remove_entry(&batch.id)).collect();
        open.sort_by_key(|batch| self.last_visited.get(&batch.id).copied());

        for batch in open {
            let last_visit = self.last_visited.get(&batch.id);
            let is_due =
                batch.needs_attention || last_visit.is_none_or(|time| time.elapsed() > REVISIT_INTERVAL);
            if is_due && self.tasks.len() < MOST_AT_ONCE && !self.in_progress.contains(&batch.id) {
                self.in_progress.insert(batch.id.clone());
                self.last_visited.insert(batch.id.clone(), Instant::now());
                self.tasks.spawn(visit(Jobs::of_team(service, &batch.team).batches(), batch.id));
            }
        }
    }

    fn note_end(&mut self, visited: Result<String, JoinError>) {
        match visited {
            Ok(id) => {
                self.in_progress.remove(&id);
            }
            // A task that panicked does not say which batch it had. Visiting a batch twice does no harm.
            Err(_) => self.in_progress.clear(),
        }
    }
}

async fn visit(batches: Batches, id: String) -> String {
    if let Err(problem) = batches.advance(&id).await {
        let code = &*problem.code;
        tracing::warn!(batch_id = id, code, "a batch could not be moved on; trying again later");
        sleep(IDLE_INTERVAL).await;
    }
    id
}
