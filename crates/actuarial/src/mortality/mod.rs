//! Mortality: tables, laws, and the yearly death rates of one life.

mod basis;
mod builtin;
mod law;
mod table;

pub use basis::{Basis, ImprovementScale, MissingRate, Source};
pub use builtin::BuiltinTable;
pub use law::{MakehamLaw, MortalityLaw, WeibullLaw, hazard_of_rate, rate_of_hazard};
pub use table::{LifeTable, RatesByAge};
