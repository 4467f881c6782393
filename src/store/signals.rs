//! Prompt notice that a job was queued or has ended. A signal may be lost, so listeners also poll.

use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use futures_util::{Stream, StreamExt, stream};
use sqlx::PgPool;
use sqlx::postgres::PgListener;
use tokio::sync::{broadcast, watch};

use super::{Lane, Pools, Store};

/// Postgres channels: apalis's own trigger, and ours.
const QUEUED_CHANNEL: &str = "apalis::job::insert";
const ENDED_CHANNEL: &str = "halley_job_ended";
/// After a signal a consumer looks again at growing intervals, from the first of these to the second.
const POLL_INTERVALS: (Duration, Duration) = (Duration::from_millis(2), Duration::from_secs(1));

#[derive(Debug)]
pub struct Signals {
    queued: [watch::Sender<()>; Lane::ALL.len()],
    ended: broadcast::Sender<Arc<str>>,
}

impl Default for Signals {
    fn default() -> Self {
        Self { queued: Default::default(), ended: broadcast::Sender::new(1024) }
    }
}

impl Signals {
    pub fn queued(&self, lane: Lane) {
        self.queued[lane as usize].send_replace(());
    }

    pub fn ended(&self, job_id: &str) {
        // An error only means that nobody is listening.
        let _ = self.ended.send(job_id.into());
    }

    /// Wakes an apalis worker, which fetches whenever it is woken. A signal that comes during a fetch
    /// would be lost on it, hence the looks that follow. The stream never yields, so that its waker
    /// is always registered.
    pub fn wake_ups(&self, lane: Lane) -> impl Stream<Item = ()> + Unpin + Send + use<> {
        let (soonest, latest) = POLL_INTERVALS;
        let looks = stream::unfold(
            (self.queued[lane as usize].subscribe(), soonest),
            move |(mut signal, wait)| async move {
                let next_wait = match tokio::time::timeout(wait, signal.changed()).await {
                    Ok(Ok(())) => soonest,
                    Ok(Err(_)) => return None,
                    Err(_) => latest.min(4 * wait),
                };
                Some(((), (signal, next_wait)))
            },
        );
        let mut looks = Box::pin(looks.fuse());
        stream::poll_fn(move |context| {
            while looks.poll_next_unpin(context) == Poll::Ready(Some(())) {}
            Poll::Pending
        })
    }

    async fn listen(&self, pool: &PgPool) -> Result<(), sqlx::Error> {
        let mut listener = PgListener::connect_with(pool).await?;
        listener.listen_all([QUEUED_CHANNEL, ENDED_CHANNEL]).await?;
        loop {
            let notice = listener.recv().await?;
            if notice.channel() == ENDED_CHANNEL {
                self.ended(notice.payload());
            } else if let Some(lane) =
                Lane::ALL.into_iter().find(|lane| notice.payload().contains(lane.queue_name()))
            {
                self.queued(lane);
            }
        }
    }
}

/// Notice of one job's end, from the moment that it was asked for.
#[derive(Debug)]
pub struct EndWatch {
    /// None stands for any job.
    job_id: Option<String>,
    ended: broadcast::Receiver<Arc<str>>,
}

impl EndWatch {
    /// Returns when the job may have ended, or after `patience`: either way, look at it again.
    pub async fn wait(&mut self, patience: Duration) {
        let signal = async {
            while self
                .ended
                .recv()
                .await
                .is_ok_and(|id| self.job_id.as_deref().is_some_and(|wanted| *id != *wanted))
            {}
        };
        let _ = tokio::time::timeout(patience, signal).await;
    }
}

impl Store {
    /// Passes on the signals of other processes until the store is closed.
    pub(super) async fn relay_signals(self) {
        while !self.health.closed.is_cancelled() {
            let connections = self.connections();
            let Pools::Postgres { hasty, .. } = &connections.pools else { return };
            if let Some(Err(error)) =
                connections.abandoned.run_until_cancelled(self.signals.listen(hasty)).await
            {
                tracing::debug!(%error, "not listening for notifications");
            }
            tokio::time::sleep(POLL_INTERVALS.1).await;
        }
    }

    pub fn watch_end(&self, job_id: &str) -> EndWatch {
        EndWatch { job_id: Some(job_id.to_owned()), ended: self.signals.ended.subscribe() }
    }

    pub fn watch_any_end(&self) -> EndWatch {
        EndWatch { job_id: None, ended: self.signals.ended.subscribe() }
    }
}
