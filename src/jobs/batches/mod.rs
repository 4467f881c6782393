//! Many jobs as one. A batch is checked whole and stored; a conductor then gives each run a job once the steps that it needs have succeeded.

mod accepting;
mod conductor;
mod document;
mod fingerprint;
mod local;
mod outcome;
mod outline;
mod overview;
mod rehearsal;
mod request;
mod sweep;
mod team;

pub use conductor::conduct;
pub use document::{Batch, BatchSummary};
pub use local::LocalBatch;
pub use rehearsal::CheckedBatch;
pub use request::{BatchRequest, EXAMPLES, SentBatch};
pub use team::Batches;
