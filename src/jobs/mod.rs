//! A job's life: accepted, queued, attempted by a worker, and ended.

mod attempt;
mod calculate;
mod job;
mod problem;
mod service;
mod submission;
mod workers;

pub use calculate::run_here;
pub use job::{Job, JobSummary, Labels};
pub use problem::Problem;
pub use service::{Cursor, Jobs};
pub use submission::Submission;
pub use workers::Workers;

pub use crate::store::{JobFilter, Status, Store};

/// Results are reproducible bit for bit within one version.
pub const ENGINE_VERSION: &str = env!("CARGO_PKG_VERSION");
