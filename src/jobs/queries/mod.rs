//! What a team can ask about its stored jobs and datasets, and what it can do to them.
//!
//! - `jobs` reads, follows, lists, cancels and deletes jobs.
//! - `results` reads a job's tables and the sources of its report, which `reports` draws.
//! - `comparison` sets two jobs side by side, and `differences` finds where their documents differ.
//! - `datasets` stores and reads uploaded files.
//! - `paging` cuts the lists of all of these into pages.
//!
//! Everything is served from what was stored, with no use of the method's own types. A job can therefore be
//! read long after its method has changed. Before a large document is read, its memory is reserved.

mod comparison;
mod datasets;
mod differences;
mod jobs;
mod paging;
pub mod reports;
mod results;
pub mod sheets;
mod table_request;
mod tables;

pub use comparison::{Comparison, FigureMove, differences, figure_moves, require_result};
pub use datasets::{Dataset, Uploaded};
pub use differences::Differences;
pub use paging::{Cursor, Page};
pub use reports::ReportSources;
pub use table_request::{TableBody, TableRequest};
pub use tables::StoredForm;
