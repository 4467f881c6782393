//! A whole reserve review: several estimators on paid and incurred claims, the selection among them, its
//! ranges and margins, and the movement since the last review.
//!
//! The mathematics is in [`halley_actuarial::reserving`] and [`halley_actuarial::margins`], and
//! `docs/methods/reserve-review.md` gives the formulas.
//!
//! | Stage | Modules |
//! |---|---|
//! | Reading the request | `request`, `columns` |
//! | Arranging the claims, carrying the judgements forward and fitting the patterns | `plan`, `cost` |
//! | Estimating, selecting, measuring the ranges and rolling forward | `run` |
//! | Presenting the answer | `result`, `report` |

mod columns;
mod cost;
mod estimator;
mod plan;
mod report;
mod request;
mod result;
mod run;

pub use halley_actuarial::margins::risk_adjustment::RiskMeasure;
pub use halley_actuarial::reserving::clark::GrowthCurve;
use halley_input::rules::TableRules;
use halley_method::vocabulary::Simulation;
use halley_method::{
    Checks, Context, Cost, Example, Failure, Family, Method, MethodInfo, Refusal, Report, example,
};
pub use request::*;
pub use result::*;

/// The `reserve-review` method.
///
/// ```
/// use halley_method::{ComputePool, Control, Limits, Prepared};
/// use halley_non_life::reserve_review::ReserveReview;
///
/// let request = serde_json::json!({
///     "paid": [[100, 160, 176], [100, 140], [100]],
///     "cumulative": true,
///     "selections": [{"origin": 3, "ultimate": 180, "note": "A large claim is still to be reported."}],
/// });
/// let pool = ComputePool::new(std::num::NonZeroUsize::MIN)?;
/// let outcome = Prepared::<ReserveReview>::new(request, &Limits::DEFAULT)?.run(&pool, &Control::default())?;
///
/// // The second origin takes the chain ladder, with 140 × (176/160 - 1) to pay. The third has 180 - 100.
/// assert!((outcome.result.total.unpaid.unwrap_or_default() - 94.0).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct ReserveReview;

const EXAMPLES: &[Example] = &[
    example!(
        "reserve-review",
        "headline",
        "Three synthetic lines at a year end, with judgements, ranges, a risk adjustment and a risk margin"
    ),
    example!(
        "reserve-review",
        "next-quarter",
        "A synthetic line at 31 December, rolled forward from 30 September with its judgements"
    ),
    example!("reserve-review", "munich", "The Munich chain ladder on the triangles of Quarg and Mack (2004)"),
    example!(
        "reserve-review",
        "berquist-sherman",
        "The malpractice book of Berquist and Sherman (1977), restated at today's case adequacy"
    ),
    example!(
        "reserve-review",
        "mack-with-selections",
        "Mack's error around two selected factors, on the Taylor-Ashe triangle"
    ),
];

impl Method for ReserveReview {
    const INFO: MethodInfo = MethodInfo::new("reserve-review", "Reserve review", Family::NonLife)
        .with_summary(
            "A whole reserve review: estimators on paid and incurred claims, your selection among them, its \
             ranges and margins, and the movement since the last review.",
        )
        .with_examples(EXAMPLES)
        .with_tables(&[
            "allocations",
            "cash_flows",
            "cells",
            "discounted_movement",
            "emergence",
            "estimates",
            "factors",
            "judgements",
            "link_ratios",
            "methods",
            "movement",
            "origins",
            "overview",
            "parameters",
            "quantiles",
            "ranges",
            "restated_cells",
            "segment_movements",
            "segments",
            "simulated_correlations",
            "unavailable",
        ]);

    type Request = ReserveReviewRequest;
    type Plan = plan::Plan;
    type Output = ReserveReviewResult;

    fn table_rules() -> Vec<TableRules> {
        columns::rules()
    }

    fn simulation(request: &mut Self::Request) -> Option<&mut Simulation> {
        request.simulation.as_mut()
    }

    fn plan(request: &mut Self::Request, checks: &mut Checks) -> Result<Self::Plan, Refusal> {
        let plan = plan::build(request, checks);
        checks.finish(plan)
    }

    fn cost(plan: &Self::Plan) -> Cost {
        cost::estimate(plan)
    }

    fn run(plan: &Self::Plan, context: &Context, checks: &mut Checks) -> Result<Self::Output, Failure> {
        run::run(plan, context, checks)
    }

    fn report(request: &Self::Request, result: &Self::Output) -> Report {
        report::report(request, result)
    }
}
