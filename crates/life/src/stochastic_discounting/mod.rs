//! The moments of an insurance's or an annuity's present value when returns are random and correlated.
//!
//! The source is Haberman, Gerrard and Velmachos (2000), *Life contingencies with stochastic discounting
//! using moving average models*. `plan` lays out the payments, `moments` finds the exact figures, and `run`
//! adds the simulated ones.

mod moments;
mod plan;
mod report;
mod request;
mod result;
mod run;

use halley_input::rules::{TableRules, column};
use halley_method::vocabulary::Simulation;
use halley_method::{
    Checks, Context, Cost, Example, Failure, Family, Method, MethodInfo, Refusal, Report, example,
};
pub use request::*;
pub use result::*;

/// The `stochastic-discounting` method.
///
/// A one-year endowment pays 1,000 in a year, whether or not the life dies. If the year's force of interest
/// is normal with mean δ and standard deviation σ, it is worth 1,000 exp(−δ + σ²/2).
///
/// ```
/// use halley_life::stochastic_discounting::StochasticDiscounting;
/// use halley_method::{ComputePool, Control, Limits, Prepared};
///
/// let request = serde_json::json!({
///     "product": "endowment", "age": 40, "term": 1, "amount": 1000,
///     "mortality": {"builtin": "standard-ultimate"},
///     "return_model": {"type": "moving_average", "mean_force": 0.05, "volatility": 0.1, "coefficients": []},
///     "simulation": {"paths": 2000, "seed": 1},
/// });
/// let pool = ComputePool::new(std::num::NonZeroUsize::MIN)?;
/// let prepared = Prepared::<StochasticDiscounting>::new(request, &Limits::DEFAULT)?;
/// let result = prepared.run(&pool, &Control::default())?.result;
/// // 1,000 exp(−0.045) = 955.9975.
/// assert!((result.valuations[0].moments.mean - 955.9975).abs() < 1e-4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct StochasticDiscounting;

const EXAMPLES: &[Example] = &[
    example!("stochastic-discounting", "headline", "A 20-year endowment at age 45 under MA(1) returns"),
    example!(
        "stochastic-discounting",
        "history",
        "Life annuities at three ages, with a moving average fitted to a synthetic history"
    ),
    example!(
        "stochastic-discounting",
        "curve",
        "The loss on 500 regular-premium policies, with the mean path fitted to a curve"
    ),
];

impl Method for StochasticDiscounting {
    const INFO: MethodInfo =
        MethodInfo::new("stochastic-discounting", "Stochastic discounting", Family::Life)
            .with_summary(
                "The single premium of an insurance or annuity, and the spread and shape of its value, \
            when yearly returns are random and correlated.",
            )
            .with_examples(EXAMPLES)
            .with_tables(&[
                "by_size",
                "by_volatility",
                "comparison",
                "discount_factors",
                "histogram",
                "per_policy",
                "quantiles",
                "valuations",
            ]);

    type Request = StochasticDiscountingRequest;
    type Plan = plan::Plan;
    type Output = StochasticDiscountingResult;

    /// The request is one policy, and takes the names that a policy has in `life-projection`.
    fn table_rules() -> Vec<TableRules> {
        vec![
            TableRules::of::<StochasticDiscountingRequest>()
                .with(column("age").also_named(&["entry_age"]))
                .with(column("amount").also_named(&["sum_assured", "annuity_amount"]))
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
        plan.cost()
    }

    fn run(plan: &Self::Plan, context: &Context, checks: &mut Checks) -> Result<Self::Output, Failure> {
        Ok(run::run(plan, context, checks)?)
    }

    fn report(_: &Self::Request, result: &Self::Output) -> Report {
        report::report(result)
    }
}
