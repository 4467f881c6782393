//! Many jobs as one.
//!
//! A batch is a list of *steps*, each with a method and a request. A step's *inputs* are fields that come
//! from the batch's *parameters* or from other steps. A step *needs* another if it uses that step's result. A
//! step may *sweep* some fields over lists of values, and then has one *run* for each combination. A step
//! with no sweep has a single run. Each run becomes an ordinary job. A *check* is a condition on what the
//! runs gave.
//!
//! A batch goes through these modules:
//!
//! 1. `request` reads it, and `parts` gives each part of its form to a step or to one of its `parameters`.
//!    `step_checks`, `inputs` and `checks` refuse a wrong name, sweep, `reference` or `check`.
//! 2. `dry_run` checks the request of every run, takes `copies` of the datasets that they name, and learns
//!    which steps need which. The result is the batch's `outline`, whose steps have an `order`.
//! 3. `accepting` stores it, with its `stored_parts`. `fingerprint` tells whether it repeats an earlier
//!    batch.
//! 4. `scheduler` visits it, and `advancing` gives each run a job once the steps that it needs have
//!    succeeded, and records its `outcome`. `inputs` and `checks` take their figures from `job_documents`.
//! 5. `queries` reads it back as a `document`. `overview` and `sweep` make its tables and its report.
//! 6. `repeating` gives its request, from `as_sent` or `rebuilding`, and `comparison` sets it beside another.
//!
//! `local` takes the place of steps 3 to 5 for `halley run --batch`, which has no database.

mod accepting;
mod advancing;
mod as_sent;
mod check;
mod checks;
mod comparison;
mod copies;
mod document;
mod dry_run;
mod fingerprint;
mod inputs;
mod job_documents;
mod local;
mod order;
mod outcome;
mod outline;
mod overview;
mod parameters;
mod parts;
mod queries;
mod rebuilding;
mod reference;
mod repeating;
mod request;
mod scheduler;
mod step_checks;
mod stored_parts;
mod sweep;

pub use accepting::AcceptedBatch;
pub use comparison::BatchComparison;
pub use document::{Batch, BatchSummary};
pub use dry_run::CheckedBatch;
pub use local::LocalBatch;
pub use queries::Batches;
pub use repeating::Repeat;
pub use request::{BatchRequest, EXAMPLES, SentBatch};
pub use scheduler::schedule_batches;
