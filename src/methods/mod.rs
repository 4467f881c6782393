//! The valuations, and what they have in common.
//!
//! Each is a [`Method`]. [`Prepared`] checks a JSON request for one and runs it, as a pure, synchronous function.
//! Requests and results have the fields of the HTTP API. They may gain more, so they are `#[non_exhaustive]`.

pub(crate) mod checks;
mod cost;
pub(crate) mod input;
pub mod investment;
pub mod life;
mod method;
pub mod mortality;
pub mod non_life;
pub mod pension;
pub(crate) mod registry;
mod reporting;
pub(crate) mod schema;
pub mod vocabulary;

pub(crate) use checks::Checks;
pub use checks::{Failure, FieldError, Refusal, Warning};
pub use cost::{Cost, Limits};
pub(crate) use method::example;
pub use method::{Example, Family, Method, MethodInfo, Outcome, Prepared};

pub use crate::numerics::distribution::{Distribution, DistributionLevel, SimulatedValue};
pub(crate) use crate::numerics::driver::Context;
pub use crate::numerics::driver::{Cancelled, ComputePool, Control};
pub use crate::numerics::histogram::Bin;
pub use crate::report::{Figure, Report};
pub use crate::table::Table;
pub(crate) use crate::table::tagged;
