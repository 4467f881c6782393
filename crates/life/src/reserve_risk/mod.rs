//! Measures how far the market value of a book of life policies can rise by a horizon, by the P, Q and QPQ
//! methods of Hsieh, Hwang, Kuo and Tsai. `docs/methods/reserve-risk.md` gives the formulas.
//!
//! Throughout, X is the *outcome* whose distribution is wanted. Under Q and QPQ it is the value at the
//! horizon and any earlier payments, discounted on today's curve. Under P it is all the payments, discounted
//! along a real-world path. A *position* is one contract times its count, another part such as a product, or
//! the whole portfolio.
//!
//! | Module | Its job |
//! |---|---|
//! | `request`, `result` | What the caller sends and gets back |
//! | `market` | The pricing model, and the ways in which the market can move |
//! | `instruments` | The bonds and annuities of which contracts are made, with one file for each kind |
//! | `book`, `valuer` | Positions as holdings of instruments, and the instruments' values on one date |
//! | `plan` | Checks the request, breaks its contracts into instruments, and chooses the engine |
//! | `engine` | Finds the distribution of each position's X |
//! | `whole_book`, `grouping` | Reduce a real book to instruments, and measure what that loses |
//! | `risk`, `split`, `profile`, `run` | Turn distributions and values into the result |
//!
//! `docs/adding-a-product.md` explains how to add a kind of contract.

mod book;
mod columns;
mod effort;
mod engine;
mod grouping;
mod instruments;
mod market;
mod plan;
mod profile;
mod report;
mod request;
mod result;
mod risk;
mod run;
mod split;
mod valuer;
mod warnings;
mod whole_book;

use halley_input::rules::TableRules;
use halley_method::vocabulary::Simulation;
use halley_method::{
    Checks, Context, Cost, Example, Failure, Family, Method, MethodInfo, Refusal, Report, example,
};
pub use request::*;
pub use result::*;

use crate::life_projection::LifeProjection;

/// The `reserve-risk` method.
///
/// A one-year endowment pays its sum assured in a year's time, whether the insured lives or dies. At an
/// interest rate of 25%, a sum of 1,000 is therefore worth 800, and no move in the market can change that.
///
/// ```
/// use halley_life::reserve_risk::ReserveRisk;
/// use halley_method::{ComputePool, Control, Limits, Prepared};
///
/// let request = serde_json::json!({
///     "contracts": [{"type": "endowment", "age": 40, "term": 1, "sum_assured": 1000}],
///     "mortality": {"builtin": "us-ssa-2017-female"},
///     "curve": {"flat_rate": 0.25},
///     "rate_model": {"type": "cir", "short_rate": 0.03, "mean_reversion": 0.15,
///                    "long_run_mean": 0.04, "volatility": 0.05},
/// });
/// let pool = ComputePool::new(std::num::NonZeroUsize::MIN)?;
/// let outcome = Prepared::<ReserveRisk>::new(request, &Limits::DEFAULT)?.run(&pool, &Control::default())?;
///
/// let portfolio = outcome.result.portfolio;
/// assert!((portfolio.best_estimate - 800.0).abs() < 1e-9);
/// assert!(portfolio.risk[0].levels[0].var.risk.abs() < 1e-6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct ReserveRisk;

const EXAMPLES: &[Example] = &[
    example!("reserve-risk", "headline", "An endowment and two annuities under Q and QPQ, exactly"),
    example!("reserve-risk", "nested", "An annuity with a crediting floor, on the nested engine"),
    example!("reserve-risk", "proxy", "The same annuity on the least-squares proxy engine"),
    example!(
        "reserve-risk",
        "portfolio",
        "A synthetic book with counts, its own mortality and a market curve, by all three methods"
    ),
    example!(
        "reserve-risk",
        "scenarios",
        "Synthetic horizon scenarios in place of a real-world model, and a calibrated pricing model"
    ),
    example!(
        "reserve-risk",
        "book",
        "A small synthetic book with guarantees and its assets, by every driver"
    ),
    example!("reserve-risk", "surplus", "Plain cash flows of liabilities and assets, with negative rates"),
];

impl Method for ReserveRisk {
    const INFO: MethodInfo = MethodInfo::new("reserve-risk", "Reserve risk", Family::Life)
        .with_summary(
            "How far the market value of life policies can rise by a horizon: VaR and CTE by the P, Q \
             and QPQ methods.",
        )
        .with_examples(EXAMPLES)
        .with_tables(&[
            "best_estimates",
            "calibration",
            "drivers",
            "histogram",
            "horizon_values",
            "nested_convergence",
            "risk",
            "stresses",
            "value_profile",
            "zero_rates",
        ]);

    type Request = ReserveRiskRequest;
    type Plan = plan::Plan;
    type Output = ReserveRiskResult;

    fn table_rules() -> Vec<TableRules> {
        columns::rules().into_iter().chain(LifeProjection::table_rules()).collect()
    }

    fn simulation(request: &mut Self::Request) -> Option<&mut Simulation> {
        Some(&mut request.simulation)
    }

    fn plan(request: &mut Self::Request, checks: &mut Checks) -> Result<Self::Plan, Refusal> {
        let plan = plan::build(request, checks);
        checks.finish(plan)
    }

    fn cost(plan: &Self::Plan) -> Cost {
        plan::cost::estimate(plan)
    }

    fn run(plan: &Self::Plan, context: &Context, checks: &mut Checks) -> Result<Self::Output, Failure> {
        match &plan.unreduced {
            Some(unreduced) => whole_book::run(plan, unreduced, context, checks),
            None => Ok(run::run(plan, &run::BookFindings::default(), context, checks)?),
        }
    }

    fn report(request: &Self::Request, result: &Self::Output) -> Report {
        report::report(request, result)
    }
}
