//! The trait that every valuation implements.

use serde::Serialize;
use serde::de::DeserializeOwned;
use utoipa::ToSchema;

use crate::vocabulary::Simulation;
use crate::{Checks, Context, Cost, Failure, MethodInfo, Refusal, Report};

/// A valuation. Run one through [`Prepared`](crate::Prepared). Only Halley's own crates implement it.
pub trait Method: Sized + 'static {
    const INFO: MethodInfo;

    /// Its schema gives the types, ranges and defaults that requests are checked against.
    type Request: Serialize + DeserializeOwned + ToSchema + Send;
    /// A checked request, in the form that the calculation wants.
    #[doc(hidden)]
    type Plan: Send;
    type Output: Serialize + DeserializeOwned + ToSchema + PartialEq;

    /// The request's `simulation`, if it has one, so that a missing seed can be drawn.
    #[doc(hidden)]
    fn simulation(request: &mut Self::Request) -> Option<&mut Simulation>;

    /// Checks what the schema cannot, and writes into `request` the defaults that depend on other
    /// fields. It runs while the caller waits, so it must be quick.
    #[doc(hidden)]
    fn plan(request: &mut Self::Request, checks: &mut Checks) -> Result<Self::Plan, Refusal>;

    #[doc(hidden)]
    fn cost(plan: &Self::Plan) -> Cost;

    /// The calculation. The same plan and seed give the same bits.
    #[doc(hidden)]
    fn run(plan: &Self::Plan, context: &Context, checks: &mut Checks) -> Result<Self::Output, Failure>;

    /// The result's headline figures, charts and flat tables. `request` is the one that ran.
    fn report(request: &Self::Request, result: &Self::Output) -> Report;
}
