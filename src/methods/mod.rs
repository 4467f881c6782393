//! The valuations, and what they have in common.
//!
//! A method is a pure, synchronous function of a request and a [`Context`]. It implements
//! [`Method`] and is named once in the registry, which gives it its routes, schemas and CLI verb.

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

pub use checks::{Checks, Failure, FieldError, Refusal, Warning};
pub use cost::{Cost, Limits};
pub(crate) use method::example;
pub use method::{Example, Family, Method, MethodInfo, Outcome, Prepared};

pub use crate::numerics::distribution::{Distribution, DistributionLevel, Score};
pub use crate::numerics::driver::{Cancelled, ComputePool, Context, Control};
pub use crate::numerics::histogram::Bin;
pub use crate::report::{Figure, Report};
pub use crate::table::Table;
pub(crate) use crate::table::tagged;
