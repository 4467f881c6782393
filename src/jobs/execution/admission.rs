//! From a delivery to a claim: a worker starts a job only when it has a seat for it.

use std::time::Duration;

use halley_method::to_json;

use super::attempt::{Attempt, persist};
use super::seating::{Entrant, Seat};
use crate::jobs::ENGINE_VERSION;
use crate::jobs::problem::Problem;
use crate::store::{Claim, Delivery, Lane, Standing, Status, now};

/// A job that has lost this many workers is probably what kills them.
const MAX_ATTEMPTS: i64 = 3;
/// How long a job waits for a seat before it is offered to other workers, and how long they have to take it.
const PATIENCE: Duration = Duration::from_secs(1);
/// In microseconds: the wait of a quick suspect that must not hold up its lane meanwhile.
const POSTPONEMENT: i64 = 2_000_000;

impl Attempt {
    /// None if the job has ended or has gone to another entry, or the worker is stopping.
    pub(super) async fn admit(&self, delivery: &Delivery) -> Option<(Seat, Claim)> {
        let mut entrant = Entrant { lane: delivery.lane, lost_attempts: 0 };
        if let Some(seat) = self.seating.try_seat(entrant)
            && let Some(claim) = self.claim(delivery, 0).await
        {
            return Some((seat, claim));
        }
        let standing = persist(|| self.store.take_over(delivery)).await?;
        if standing.lost_attempts >= MAX_ATTEMPTS {
            self.give_up(delivery, &standing).await;
            return None;
        }
        entrant.lost_attempts = standing.lost_attempts;
        let would_block_lane = entrant.lane == Lane::Quick
            && entrant.lost_attempts > 0
            && self.seating.is_behind_long_job(entrant);
        let (patience, due) = if would_block_lane {
            (Duration::ZERO, now() + POSTPONEMENT)
        } else {
            (PATIENCE, standing.created_at)
        };
        if let Some(seat) =
            self.interrupt.run_until_cancelled(self.seating.seat_within(entrant, patience)).await?
        {
            return Some((seat, self.claim(delivery, entrant.lost_attempts).await?));
        }
        persist(|| self.store.pass_on(delivery, due)).await;
        self.interrupt.run_until_cancelled(tokio::time::sleep(patience)).await;
        None
    }

    async fn claim(&self, delivery: &Delivery, most_lost: i64) -> Option<Claim> {
        let owner = uuid::Uuid::now_v7().to_string();
        persist(|| self.store.claim(delivery, &owner, most_lost, ENGINE_VERSION)).await
    }

    async fn give_up(&self, delivery: &Delivery, standing: &Standing) {
        let detail = format!(
            "The job's worker was lost {MAX_ATTEMPTS} times; it may need more memory than a worker has."
        );
        let error = to_json(&Problem::new(500, "worker_lost", "Worker lost", detail));
        if persist(|| self.store.give_up(delivery, error.get())).await {
            self.metrics.count_ending(&standing.method, Status::Failed);
            tracing::warn!(method = standing.method, "job given up");
        }
    }
}
