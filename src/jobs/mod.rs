//! A job's life: accepted, queued, attempted by a worker, and ended.

mod accepting;
mod admission;
mod attempt;
mod batches;
mod calculate;
mod comparison;
mod datasets;
mod differences;
mod fast_track;
mod job;
mod keys;
mod library;
mod local;
mod metrics;
mod paging;
mod problem;
mod reports;
mod seating;
mod service;
mod submission;
mod team;
mod upkeep;
mod workers;

pub use accepting::Accepted;
pub use batches::{
    Batch, BatchRequest, BatchSummary, EXAMPLES as BATCH_EXAMPLES, LocalBatch, SentBatch, conduct,
};
pub use comparison::Comparison;
pub use datasets::{Dataset, Datasets};
pub use job::{Job, JobSummary, Labels};
pub use keys::{Caller, Keys, OPEN_TEAM};
pub use local::LocalJob;
pub use metrics::Metrics;
pub use paging::Cursor;
pub use problem::Problem;
pub use service::Service;
pub use submission::Submission;
pub use team::{Jobs, TableBody};
pub use upkeep::keep_up;
pub use workers::{WorkerSettings, Workers};

pub use crate::store::{JobFilter, KeyRecord, Status, Store};

/// Results are reproducible bit for bit within one version.
pub const ENGINE_VERSION: &str = env!("CARGO_PKG_VERSION");
