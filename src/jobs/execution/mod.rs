//! From a stored job to its end: the workers, their attempts, and the chores that recover lost work.

mod admission;
mod attempt;
mod calculate;
mod fast_track;
mod seating;
mod upkeep;
mod workers;

pub use calculate::{objection, outcome};
pub use fast_track::{FastTrack, Ticket};
pub use upkeep::keep_up;
pub use workers::{WorkerSettings, Workers};
