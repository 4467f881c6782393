//! From a caller's request to a stored job.
//!
//! `accepting` leads, and takes a request through these steps:
//!
//! 1. If the request has an idempotency key, `idempotency` looks for an earlier job that it repeats.
//! 2. `submission` reads and checks the request, estimates its cost, and makes a job of it. Meanwhile
//!    `library` fetches the datasets and earlier results that the request names.
//! 3. `accepting` stores the job. It goes into a queue, or starts at once on the fast track.
//!
//! Nothing is stored for a request that is refused.

mod accepting;
mod idempotency;
mod library;
mod submission;

pub use accepting::queue_full;
pub use idempotency::{hash_of, hash_of_parts, key_reused, name_for_hashing};
pub use library::{ONLY_AS_A_WHOLE, StoredLibrary, TOO_LARGE_TO_FEED};
pub use submission::{QUICK_SECONDS, Submission, prepare};
