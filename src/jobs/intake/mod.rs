//! From a caller's request to a stored job.

mod accepting;
mod library;
mod submission;

pub use accepting::{hash_of, key_reused, name_for_hashing, queue_full};
pub use library::{StoredLibrary, TOO_LARGE_TO_FEED};
pub use submission::{Submission, prepare};
