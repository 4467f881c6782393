//! Where previews are calculated, and how many at once.

use std::num::NonZeroUsize;
use std::sync::Arc;

use halley_method::ComputePool;
use tokio::sync::{OnceCell, OwnedSemaphorePermit, Semaphore};

use super::problem::Problem;

/// A process calculates this many previews at once, and any others wait their turn.
const MOST_AT_ONCE: usize = 4;

/// The threads on which a process calculates its previews.
#[derive(Debug, Clone)]
pub struct PreviewThreads {
    /// This is the pool of the quick queue. A server with no workers makes one thread when it first needs it.
    pool: Arc<OnceCell<Arc<ComputePool>>>,
    turns: Arc<Semaphore>,
}

impl PreviewThreads {
    pub(super) fn new(quick_pool: Option<Arc<ComputePool>>) -> Self {
        Self { pool: Arc::new(OnceCell::new_with(quick_pool)), turns: Arc::new(Semaphore::new(MOST_AT_ONCE)) }
    }

    pub(super) async fn pool(&self) -> Result<Arc<ComputePool>, Problem> {
        let start = async || ComputePool::new(NonZeroUsize::MIN).map(Arc::new);
        self.pool.get_or_try_init(start).await.cloned().map_err(Problem::internal)
    }

    /// Waits until fewer than the most previews are being calculated.
    pub(super) async fn turn(&self) -> Result<OwnedSemaphorePermit, Problem> {
        Arc::clone(&self.turns).acquire_owned().await.map_err(Problem::internal)
    }
}
