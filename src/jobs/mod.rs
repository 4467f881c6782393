//! The life of a job, from the caller's request to the stored result.
//!
//! Start with `service`, which is what one process shares, and `team`, which is one caller's view of it.
//! Then follow a job through the folders:
//!
//! 1. `intake` checks a request and stores it as a job.
//! 2. `execution` runs the job on a worker, and stores how it ended.
//! 3. `queries` reads the job back: its status, result, tables and report.
//!
//! `batches` runs many jobs as one, and `local` runs a job with no database, for `halley run`. Requests and
//! jobs reserve their memory from `memory` before they use it. `job` and `problem` are the two documents that
//! a caller receives. `chunk_store` keeps large tables and large files. `preview` runs a
//! quick request and stores nothing.

mod batches;
mod chunk_store;
mod execution;
mod intake;
mod job;
mod keys;
mod local;
mod memory;
mod metrics;
mod preview;
mod preview_threads;
mod problem;
mod problem_code;
mod queries;
mod service;
mod team;

pub use batches::{
    AcceptedBatch, Batch, BatchComparison, BatchRequest, BatchSummary, EXAMPLES as BATCH_EXAMPLES,
    LocalBatch, Repeat, SentBatch, schedule_batches,
};
pub use execution::{WorkerSettings, run_upkeep};
pub use intake::Submission;
pub use job::{Instructions, Job, JobSummary, Labels};
pub use keys::{Caller, Keys, NewKey, OPEN_TEAM};
pub use local::{LocalJob, TablePieces};
pub use memory::{Budget, MEBIBYTE, Reservation, available_memory};
pub use metrics::Metrics;
pub use preview::{Preview, PreviewPart};
pub use problem::Problem;
pub use problem_code::ProblemCode;
pub use queries::{Comparison, Cursor, Dataset, TableBody, TableRequest, Uploaded};
pub use service::Service;
pub use team::Jobs;

pub use crate::store::{JobFilter, KeyRecord, Status, Store};

/// The version that is recorded with each job. Results are reproducible bit for bit within one version.
pub const ENGINE_VERSION: &str = env!("CARGO_PKG_VERSION");
