//! The surplus of a block of identical life policies, when returns follow an AR(1) model.
//!
//! The source is Lysenko (2006). `policies` prices and reserves one policy, and `moments` finds the block's
//! exact moments. Its distribution comes from `recursion` or from `scenarios`, as `distributions` decides,
//! and `target` finds the premium or the capital that makes a deficit rare.

mod cost;
mod distributions;
mod moments;
mod plan;
mod policies;
mod recursion;
mod report;
mod request;
mod result;
mod run;
mod scenarios;
mod target;

use halley_input::rules::{TableRules, column};
use halley_method::vocabulary::Simulation;
use halley_method::{
    Checks, Context, Cost, Example, Failure, Family, Method, MethodInfo, Refusal, Report, example,
};
pub use request::*;
pub use result::*;

/// The `life-surplus` method.
///
/// A year's cover of 1,000 against a chance of death of 0.01 has a net premium of 10, if money earns nothing.
/// With a loading of 20%, the expected surplus after that year is 2 for each policy.
///
/// ```
/// use halley_life::life_surplus::LifeSurplus;
/// use halley_method::{ComputePool, Control, Limits, Prepared};
///
/// let request = serde_json::json!({
///     "age": 50, "term": 1, "death_benefit": 1000, "loading": 0.2, "policy_count": 100,
///     "mortality": {"table": [{"age": 50, "rate": 0.01}, {"age": 51, "rate": 1}]},
///     "return_model": {"type": "ar1", "mean_force": 0, "persistence": 0, "volatility": 0,
///                      "initial_force": 0},
///     "simulation": {"paths": 2000, "seed": 1},
/// });
/// let pool = ComputePool::new(std::num::NonZeroUsize::MIN)?;
/// let prepared = Prepared::<LifeSurplus>::new(request, &Limits::DEFAULT)?;
/// let result = prepared.run(&pool, &Control::default())?.result;
/// assert!((result.net_premium - 10.0).abs() < 1e-9);
/// assert!((result.years[0].moments.accounting_surplus.mean - 2.0).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct LifeSurplus;

const EXAMPLES: &[Example] = &[
    example!("life-surplus", "headline", "100 ten-year endowments with a 10% loading"),
    example!(
        "life-surplus",
        "target",
        "Decreasing term cover, and the loading or capital that keeps the chance of a deficit to 5%"
    ),
    example!(
        "life-surplus",
        "history",
        "An unlimited block of endowments, with returns fitted to a synthetic history"
    ),
];

impl Method for LifeSurplus {
    const INFO: MethodInfo = MethodInfo::new("life-surplus", "Life surplus", Family::Life)
        .with_summary(
            "How likely a block of term or endowment policies is to show a deficit, and what loading or \
            capital makes that rare.",
        )
        .with_examples(EXAMPLES)
        .with_tables(&[
            "accuracy",
            "by_size",
            "conditional",
            "curves",
            "moments",
            "quantiles",
            "solutions",
            "years",
        ]);

    type Request = LifeSurplusRequest;
    type Plan = plan::Plan;
    type Output = LifeSurplusResult;

    /// The request is one policy, and takes the names that a policy has in `life-projection`.
    fn table_rules() -> Vec<TableRules> {
        vec![
            TableRules::of::<LifeSurplusRequest>()
                .with(column("age").also_named(&["entry_age"]))
                .with(column("death_benefit").also_named(&["sum_assured"]))
                .with(column("premium").also_named(&["annual_premium"]))
                .with(column("policy_count").also_named(&["count"])),
        ]
    }

    fn simulation(request: &mut Self::Request) -> Option<&mut Simulation> {
        Some(&mut request.simulation)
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

    fn report(request: &Self::Request, result: &Self::Output) -> Report {
        report::report(request, result)
    }
}
