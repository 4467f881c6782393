//! The upkeep that every process does in the background: recovering jobs, and removing what has expired.

use std::time::Duration;

use tokio_util::sync::CancellationToken;

use crate::store::{Store, StoreError, now};

const INTERVAL: Duration = Duration::from_secs(5);
/// An object that nothing holds is kept for this many leases after it was last touched, since whoever wrote
/// it may be about to take a hold.
const UNHELD_LEASES: i64 = 2;

/// Does a round of upkeep every few seconds, until `shutdown`. If `retention` is given, jobs are removed that
/// long after they end.
pub async fn run_upkeep(
    store: Store,
    lease: Duration,
    retention: Option<Duration>,
    shutdown: CancellationToken,
) {
    let rounds = async {
        loop {
            if let Err(error) = do_one_round(&store, lease, retention).await {
                tracing::warn!(%error, "upkeep failed; trying again later");
            }
            tokio::time::sleep(INTERVAL).await;
        }
    };
    shutdown.run_until_cancelled(rounds).await;
}

async fn do_one_round(store: &Store, lease: Duration, retention: Option<Duration>) -> Result<(), StoreError> {
    let jobs = store.requeue_stranded(lease).await?;
    if jobs > 0 {
        tracing::warn!(jobs, "queued again jobs that had lost their entry");
    }

    store.clear_finished_entries().await?;

    if let Some(retention) = retention {
        let age = i64::try_from(retention.as_micros()).unwrap_or(i64::MAX);
        let jobs = store.remove_jobs_ended_before(now() - age).await?;
        if jobs > 0 {
            tracing::info!(jobs, "removed jobs past their retention");
        }
    }

    let objects = store.remove_unheld_objects(now() - UNHELD_LEASES * lease.as_micros() as i64).await?;
    if objects > 0 {
        tracing::info!(objects, "removed large tables and files that nothing holds");
    }
    Ok(())
}
