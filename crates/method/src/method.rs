//! The trait that every valuation implements.

use halley_input::rules::TableRules;
use halley_input::schema::Schemas;
use serde::Serialize;
use serde::de::DeserializeOwned;
use utoipa::ToSchema;

use crate::vocabulary::{Simulation, columns};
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

    /// How files fill the method's own tables. Those of the shared vocabulary need no entry.
    #[doc(hidden)]
    fn table_rules() -> Vec<TableRules> {
        Vec::new()
    }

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

/// The schemas of the method's request, with the rules of all its tables.
pub fn request_schemas<M: Method>() -> &'static Schemas {
    Schemas::of_request::<M::Request>(table_rules::<M>)
}

pub(crate) fn result_schemas<M: Method>() -> Schemas {
    Schemas::of::<M::Output>().with_rules(table_rules::<M>())
}

fn table_rules<M: Method>() -> Vec<TableRules> {
    [columns::rules(), M::table_rules()].concat()
}
