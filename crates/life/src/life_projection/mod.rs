//! Projects every policy of a life book month by month, for its best estimate, capital and guarantees.
//!
//! `docs/methods/life-projection.md` gives the rules.
//!
//! | Stage | Modules |
//! |---|---|
//! | Reading the request | `request`, `columns` |
//! | Checking it | `plan`, `basis` |
//! | Turning rows into policies | `book` |
//! | Projecting them | `engine` |
//! | The analyses | `valuation`, `solved_premiums`, `capital`, `guarantees`, `movement` |
//! | The book as `reserve-risk` takes it | `reduction` |
//! | Presenting the answer | `run`, `result`, `report` |

mod basis;
mod book;
mod capital;
mod columns;
mod engine;
mod guarantees;
mod movement;
mod plan;
pub(crate) mod reduction;
mod report;
mod request;
mod result;
mod run;
mod solved_premiums;
mod valuation;

use halley_input::rules::TableRules;
use halley_method::vocabulary::Simulation;
use halley_method::{
    Checks, Context, Cost, Example, Failure, Family, Method, MethodInfo, Refusal, Report, example,
};
pub use request::*;
pub use result::*;

use self::plan::Plan;

/// The `life-projection` method.
///
/// ```
/// use halley_life::life_projection::LifeProjection;
/// use halley_method::{ComputePool, Control, Limits, Prepared};
///
/// let request = serde_json::json!({
///     "policies": [{"type": "term", "entry_age": 40, "duration_months": 0, "term": 1,
///                   "sum_assured": 1000, "annual_premium": 15}],
///     "mortality": {"table": [{"age": 40, "rate": 0.01}]},
///     "curve": {"flat_rate": 0},
/// });
/// let pool = ComputePool::new(std::num::NonZeroUsize::MIN)?;
/// let prepared = Prepared::<LifeProjection>::new(request, &Limits::DEFAULT)?;
/// let outcome = prepared.run(&pool, &Control::default())?;
///
/// // With no interest, the claims of 1% × 1,000 are 5 less than the premium.
/// assert!((outcome.result.total.best_estimate + 5.0).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct LifeProjection;

const EXAMPLES: &[Example] = &[
    example!("life-projection", "headline", "A small synthetic book of every type of policy"),
    example!(
        "life-projection",
        "savings_samples",
        "lifelib's four sample accounts, with a test of their profit"
    ),
    example!("life-projection", "capital", "The stresses and the risk margin of term cover and annuities"),
    example!("life-projection", "guarantees", "Guaranteed bonds over 1,000 scenarios, with dynamic lapses"),
];

impl Method for LifeProjection {
    const INFO: MethodInfo = MethodInfo::new("life-projection", "Life projection", Family::Life)
        .with_summary(
            "The monthly cash flows and the best estimate of every policy in a life book, with its capital \
             and the value of its guarantees.",
        )
        .with_examples(EXAMPLES)
        .with_tables(&[
            "by_policy",
            "capital_by_policy",
            "cash_flows",
            "groups",
            "guarantees",
            "guarantees_by_policy",
            "martingale",
            "months",
            "movement",
            "present_values",
            "profit_test_by_policy",
            "profit_test_months",
            "profit_test_trace",
            "risk_margin",
            "solved_premiums",
            "stresses",
            "trace",
            "yearly_cash_flows",
            "years",
        ]);

    type Request = LifeProjectionRequest;
    type Plan = Plan;
    type Output = LifeProjectionResult;

    fn table_rules() -> Vec<TableRules> {
        columns::rules()
    }

    fn simulation(request: &mut Self::Request) -> Option<&mut Simulation> {
        let guarantees = request.guarantees.as_mut().filter(|guarantees| guarantees.volatility.is_some())?;
        Some(guarantees.simulation.get_or_insert_default())
    }

    fn plan(request: &mut Self::Request, checks: &mut Checks) -> Result<Self::Plan, Refusal> {
        let plan = plan::build(request, checks);
        checks.finish(plan)
    }

    fn cost(plan: &Self::Plan) -> Cost {
        plan::estimate(plan)
    }

    fn run(plan: &Self::Plan, context: &Context, checks: &mut Checks) -> Result<Self::Output, Failure> {
        run::run(plan, context, checks)
    }

    fn report(_: &Self::Request, result: &Self::Output) -> Report {
        report::report(result)
    }
}
