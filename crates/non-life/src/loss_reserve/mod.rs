//! Estimates the claims that are still to be paid, and their uncertainty, from triangles of past claims.
//!
//! The mathematics is in [`halley_actuarial::reserving`], and `docs/methods/loss-reserve.md` gives the
//! formulas. This module applies them to a request, which may hold many triangles, called segments.
//!
//! | Stage | Modules |
//! |---|---|
//! | Reading the request | `request`, `columns` |
//! | Checking it, and fitting the chain ladder | `plan`, `exclusions`, `fit`, `tail`, `priors`, `cost` |
//! | Matching the user's own reserves | `selected_reserves` |
//! | Filling the steps that have no estimate | `filled_steps`, and the family's `development` |
//! | Analysing one segment | `segment`, `expected_loss`, `backtest`, `detail` |
//! | Measuring its uncertainty | `figures`, `errors`, `bootstrap` |
//! | Putting the segments together | `run`, `totals`, `warnings` |
//! | Presenting the answer | `result`, `range_results`, `report` |

mod backtest;
mod bootstrap;
mod columns;
mod cost;
mod detail;
mod errors;
mod exclusions;
mod expected_loss;
mod figures;
mod filled_steps;
mod fit;
mod plan;
mod priors;
mod range_results;
mod report;
mod request;
mod result;
mod run;
mod segment;
mod selected_reserves;
mod tail;
mod totals;
mod warnings;

pub use halley_actuarial::reserving::gaps::FactorSource;
pub use halley_actuarial::reserving::mack::DeviationRule;
pub use halley_actuarial::reserving::scaling::Scaling;
pub use halley_actuarial::reserving::selection::{Average, RatioUse};
pub use halley_actuarial::reserving::tail::TailCurve;
use halley_input::rules::TableRules;
use halley_method::vocabulary::Simulation;
use halley_method::{
    Checks, Context, Cost, Example, Failure, Family, Method, MethodInfo, Refusal, Report, example,
};
pub use range_results::*;
pub use request::*;
pub use result::*;

/// The `loss-reserve` method.
///
/// ```
/// use halley_method::{ComputePool, Control, Limits, Prepared};
/// use halley_non_life::loss_reserve::LossReserve;
///
/// let request = serde_json::json!({"triangle": [[100, 160, 176], [100, 140], [100]], "cumulative": true});
/// let pool = ComputePool::new(std::num::NonZeroUsize::MIN)?;
/// let outcome = Prepared::<LossReserve>::new(request, &Limits::DEFAULT)?.run(&pool, &Control::default())?;
///
/// // The development factors are (160 + 140)/200 = 1.5 and 176/160 = 1.1.
/// // So the reserve is 140 × (1.1 - 1) + 100 × (1.5 × 1.1 - 1) = 79.
/// assert!((outcome.result.total.reserve - 79.0).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct LossReserve;

const EXAMPLES: &[Example] = &[
    example!(
        "loss-reserve",
        "headline",
        "The Taylor-Ashe triangle: chain ladder, Mack and the one-year result"
    ),
    example!("loss-reserve", "bootstrap", "The same with the over-dispersed Poisson bootstrap"),
    example!(
        "loss-reserve",
        "selections",
        "The RAA triangle with exclusions, a tail, and synthetic premiums for the expected-loss methods"
    ),
    example!(
        "loss-reserve",
        "selected-factors",
        "Mack's error on the Taylor-Ashe triangle, with two factors selected"
    ),
    example!(
        "loss-reserve",
        "selected-reserve",
        "The same triangle's ranges, scaled to a selected reserve, over one year and discounted"
    ),
    example!(
        "loss-reserve",
        "segments",
        "Two synthetic lines in one table, cut at a past date and back-tested"
    ),
    example!(
        "loss-reserve",
        "borrowed-steps",
        "Three synthetic books, of which one started late and borrows its last steps from the others"
    ),
];

impl Method for LossReserve {
    const INFO: MethodInfo = MethodInfo::new("loss-reserve", "Loss reserves", Family::NonLife)
        .with_summary(
            "Reserves from triangles, and their uncertainty: chain ladder, Mack, the one-year result, \
             expected-loss methods and the bootstrap.",
        )
        .with_examples(EXAMPLES)
        .with_tables(&[
            "booked",
            "bootstrap_histogram",
            "bootstrap_levels",
            "cash_flows",
            "cells",
            "filled_steps",
            "link_ratios",
            "origins",
            "re_reserving_levels",
            "risk_adjustments",
            "run_off",
            "segments",
            "selected_levels",
            "steps",
            "unavailable",
        ]);

    type Request = LossReserveRequest;
    type Plan = plan::Plan;
    type Output = LossReserveResult;

    fn table_rules() -> Vec<TableRules> {
        columns::rules()
    }

    fn simulation(request: &mut Self::Request) -> Option<&mut Simulation> {
        // Only the bootstrap draws random numbers, so without it no seed is needed.
        if request.bootstrap == Some(true) { request.simulation.as_mut() } else { None }
    }

    fn plan(request: &mut Self::Request, checks: &mut Checks) -> Result<Self::Plan, Refusal> {
        let plan = plan::build(request, checks);
        checks.finish(plan)
    }

    fn cost(plan: &Self::Plan) -> Cost {
        cost::estimate(plan)
    }

    fn run(plan: &Self::Plan, context: &Context, checks: &mut Checks) -> Result<Self::Output, Failure> {
        Ok(run::run(plan, context, checks)?)
    }

    fn report(_: &Self::Request, result: &Self::Output) -> Report {
        report::report(result)
    }
}
