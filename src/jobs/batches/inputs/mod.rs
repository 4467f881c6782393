//! Fills the fields that a step lists under `inputs`.
//!
//! `reference_checks` refuses a wrong reference before anything is queued, by the schemas that `fields`
//! walks. When a step can start, `linking` turns each of its inputs into parts of the step's form, so the
//! method reads them as it would read any form. `figure` takes one figure from a job, and `combining` stacks
//! or adds tables whose steps have one `footing`. `origins` then leads a fault back to where its value was
//! written.

mod combining;
mod fields;
mod figure;
mod footing;
mod linking;
mod merging;
mod origins;
mod payment_dates;
mod reference_checks;

pub use figure::{cell_key, read_figure};
pub use linking::{LinkedForm, Linker};
pub use reference_checks::{ReferenceChecker, add_swept_parameters, check_table_name, find_needed_step};
