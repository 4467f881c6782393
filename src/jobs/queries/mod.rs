//! What a team can ask about its stored jobs and datasets, and do to them.

mod comparison;
mod datasets;
mod differences;
mod paging;
pub mod reports;
mod team;

pub use comparison::{Comparison, require_result};
pub use datasets::Dataset;
pub use paging::Cursor;
pub use reports::ReportSources;
pub use team::{AS_TEXT, Jobs, POLL_INTERVAL, TableBody};
