//! A job's life: accepted, queued, attempted by a worker, and ended.

mod attempt;
mod calculate;
mod datasets;
mod job;
mod library;
mod local;
mod paging;
mod problem;
mod reports;
mod service;
mod submission;
mod workers;

pub use datasets::{Dataset, Datasets};
pub use job::{Job, JobSummary, Labels};
pub use local::LocalJob;
pub use paging::Cursor;
pub use problem::Problem;
pub use service::Jobs;
pub use submission::Submission;
pub use workers::Workers;

pub use crate::store::{JobFilter, Status, Store};

/// Results are reproducible bit for bit within one version.
pub const ENGINE_VERSION: &str = env!("CARGO_PKG_VERSION");

/// Runs parsing or formatting that may be long where it cannot hold up other requests.
pub async fn off_thread<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, Problem> + Send + 'static,
) -> Result<T, Problem> {
    tokio::task::spawn_blocking(work).await.map_err(Problem::internal)?
}
