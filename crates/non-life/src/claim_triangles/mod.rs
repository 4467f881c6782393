//! Builds development triangles from a ledger of claim transactions, or changes the grain of a triangle.
//!
//! `docs/methods/claim-triangles.md` gives the rules.
//!
//! | Stage | Modules |
//! |---|---|
//! | Reading the request | `request`, `columns` |
//! | Checking it | `plan`, `cost` |
//! | Placing dates in origins and ages | `calendar` |
//! | Building the triangles | `ledger` from transactions, or `regrain` from a triangle |
//! | Presenting the answer | `result`, `report` |

mod calendar;
mod columns;
mod cost;
mod ledger;
mod plan;
mod regrain;
mod report;
mod request;
mod result;

use halley_input::rules::TableRules;
use halley_method::vocabulary::Simulation;
use halley_method::{
    Checks, Context, Cost, Example, Failure, Family, Method, MethodInfo, Refusal, Report, example,
};
pub use request::*;
pub use result::*;

use self::plan::Plan;

/// The `claim-triangles` method.
///
/// ```
/// use halley_method::{ComputePool, Control, Limits, Prepared};
/// use halley_non_life::claim_triangles::ClaimTriangles;
///
/// let request = serde_json::json!({"valuation_date": "2024-12-31", "transactions": [
///     {"accident_date": "2023-03-01", "transaction_date": "2023-05-01", "paid": 100},
///     {"accident_date": "2023-12-30", "transaction_date": "2024-01-02", "paid": 60},
/// ]});
/// let pool = ComputePool::new(std::num::NonZeroUsize::MIN)?;
/// let prepared = Prepared::<ClaimTriangles>::new(request, &Limits::DEFAULT)?;
/// let outcome = prepared.run(&pool, &Control::default())?;
///
/// // The second payment came three days after its accident, but in the next year, so its age is 24 months.
/// let paid = outcome.result.segments[0].triangles.paid.clone();
/// assert_eq!(paid, Some(vec![vec![Some(100.0), Some(160.0)], vec![Some(0.0)]]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct ClaimTriangles;

const EXAMPLES: &[Example] = &[
    example!(
        "claim-triangles",
        "headline",
        "A synthetic ledger of two lines, with payments and case reserves"
    ),
    example!(
        "claim-triangles",
        "large-losses",
        "A synthetic loss run at an interim quarter of a fiscal year, with a cap on each claim"
    ),
    example!(
        "claim-triangles",
        "regrain",
        "A quarterly triangle that is made yearly at the end of September"
    ),
];

impl Method for ClaimTriangles {
    const INFO: MethodInfo = MethodInfo::new("claim-triangles", "Claim triangles", Family::NonLife)
        .with_summary(
            "Paid, incurred, case and count triangles from a ledger of claim transactions, reconciled with \
             the file.",
        )
        .with_examples(EXAMPLES)
        .with_tables(&[
            "case",
            "cells",
            "claims",
            "closed_count",
            "excess_cells",
            "incurred",
            "large_losses",
            "origins",
            "paid",
            "reconciliation",
            "reported_count",
            "value",
        ]);

    type Request = ClaimTrianglesRequest;
    type Plan = Plan;
    type Output = ClaimTrianglesResult;

    fn table_rules() -> Vec<TableRules> {
        columns::rules()
    }

    fn simulation(_: &mut Self::Request) -> Option<&mut Simulation> {
        None
    }

    fn plan(request: &mut Self::Request, checks: &mut Checks) -> Result<Self::Plan, Refusal> {
        let plan = plan::build(request, checks);
        checks.finish(plan)
    }

    fn cost(plan: &Self::Plan) -> Cost {
        cost::estimate(plan)
    }

    fn run(plan: &Self::Plan, context: &Context, checks: &mut Checks) -> Result<Self::Output, Failure> {
        match plan {
            Plan::Ledger(plan) => ledger::run(plan, context, checks),
            Plan::Regrain(plan) => Ok(regrain::run(plan, context)?),
        }
    }

    fn report(_: &Self::Request, result: &Self::Output) -> Report {
        report::report(result)
    }
}
