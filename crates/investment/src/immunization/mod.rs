//! Chooses the bonds to hold against known liabilities, so that the worst result over a set of shocks to
//! interest rates is as good as it can be. The method is that of Navarro and Nave (1997), "Dynamic
//! Immunization and Transaction Costs With Different Term Structure Models".
//!
//! The calculation can be read in this order:
//!
//! 1. `plan` checks the request, and gives the `market` and the terms of the program.
//! 2. `stage` prices the bonds and the liabilities at each date, under each shock.
//! 3. `program` states the linear program in full, and builds it.
//! 4. `solve` solves it, and `account` recomputes the trades and the surpluses from its holdings. If it is
//!    infeasible, `obstacles` says why.
//! 5. `exposure` describes today's portfolio, and `run` assembles the result.
//!
//! The manual's page is `docs/methods/immunization.md`.

mod account;
mod columns;
mod drawn_shocks;
mod exposure;
mod market;
mod obstacles;
mod plan;
mod program;
mod report;
mod request;
mod result;
mod run;
mod solve;
mod solver;
mod stage;
mod warnings;

use halley_input::rules::TableRules;
use halley_method::vocabulary::Simulation;
use halley_method::{
    Checks, Context, Cost, Example, Failure, Family, Method, MethodInfo, Refusal, Report, example,
};
pub use request::*;
pub use result::*;

/// The `immunization` method, which finds the bonds that best protect known payments from a change in
/// interest rates.
///
/// At 5% a year, a payment of 1,102.50 in two years costs 1,102.50 / 1.05² = 1,000 in a zero-coupon bond:
///
/// ```
/// use halley_investment::immunization::Immunization;
/// use halley_method::{ComputePool, Control, Limits, Prepared};
///
/// let request = serde_json::json!({
///     "objective": "dedication",
///     "curve": {"flat_rate": 0.05},
///     "bonds": [{"coupon_rate": 0, "maturity": 2}],
///     "cash_flows": [{"time": 2, "amount": 1102.5}],
/// });
/// let pool = ComputePool::new(std::num::NonZeroUsize::MIN)?;
/// let prepared = Prepared::<Immunization>::new(request, &Limits::DEFAULT)?;
/// let result = prepared.run(&pool, &Control::default())?.result;
///
/// let wealth = result.outcome.required_wealth.ok_or("the program is infeasible")?;
/// assert!((wealth - 1000.0).abs() < 1e-4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Immunization;

const EXAMPLES: &[Example] = &[
    example!("immunization", "headline", "The paper's four bonds under CIR, with dealing costs of 0.6%"),
    example!("immunization", "cost-sweep", "The same bonds on a flat curve, over a range of dealing costs"),
    example!(
        "immunization",
        "treasuries",
        "The least wealth in US Treasuries of 25 June 2024 that immunizes eight synthetic payments"
    ),
    example!(
        "immunization",
        "credit",
        "Synthetic corporate bonds, with limits, defaults and regulatory shocks"
    ),
];

impl Method for Immunization {
    const INFO: MethodInfo = MethodInfo::new("immunization", "Dynamic immunization", Family::Investment)
        .with_summary(
            "Which bonds to buy now, and how to change them later, so that known payments are met \
             whichever rate shock comes.",
        )
        .with_examples(EXAMPLES)
        .with_tables(&[
            "asset_cash_flows",
            "bonds",
            "cost_sweep",
            "cost_sweep_steps",
            "drawn_shocks",
            "holdings",
            "key_rates",
            "outcome",
            "payment_ladder",
            "portfolios",
            "shock_profile",
            "steps",
            "surpluses",
            "trades",
        ]);

    type Request = ImmunizationRequest;
    type Plan = plan::Plan;
    type Output = ImmunizationResult;

    fn table_rules() -> Vec<TableRules> {
        columns::rules()
    }

    fn simulation(request: &mut Self::Request) -> Option<&mut Simulation> {
        request.real_world.as_ref()?;
        Some(request.simulation.get_or_insert_default())
    }

    fn plan(request: &mut Self::Request, checks: &mut Checks) -> Result<Self::Plan, Refusal> {
        let plan = plan::build(request, checks);
        checks.finish(plan)
    }

    fn cost(plan: &Self::Plan) -> Cost {
        plan.cost()
    }

    fn run(plan: &Self::Plan, context: &Context, checks: &mut Checks) -> Result<Self::Output, Failure> {
        run::run(plan, context, checks)
    }

    fn report(request: &Self::Request, result: &Self::Output) -> Report {
        report::report(request, result)
    }
}
