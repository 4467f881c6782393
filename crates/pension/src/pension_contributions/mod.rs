//! Finds the contributions to a defined-benefit pension plan that best balance steady payments against a
//! fund that stays near its target.
//!
//! The source is Chang (2000), "Realistic Pension Funding: A Stochastic Approach", *Journal of Actuarial
//! Practice* 8. `docs/methods/pension-contributions.md` gives the formulas in the symbols used here.
//!
//! | To see | Read |
//! |---|---|
//! | What is minimised | `problem` |
//! | The paper's solution, which is a straight line in the fund | `linear_rule` |
//! | The solution with a floor, a cap or `deficit_only` | `grid_rule` and `marginal_loss` |
//! | The solution with a limit on the yearly change | `change_limits` and `gradual_rule` |
//! | How members become normal costs, liabilities and benefits | `census` |
//! | How a request is checked | `plan`, `projections`, `schedule` and `measures` |
//! | How a rule is judged | `run`, `scenario_source`, `market`, `rule`, `outlook` and `comparison` |

mod census;
mod change_limits;
mod columns;
mod comparison;
mod cost;
mod gradual_rule;
mod grid_rule;
mod linear_rule;
mod marginal_loss;
mod market;
mod measures;
mod outlook;
mod plan;
mod problem;
mod projections;
mod report;
mod request;
mod result;
mod rule;
mod run;
mod scenario_source;
mod scenarios;
mod schedule;
mod spread;
mod warnings;

pub use census::request::*;
use halley_input::rules::TableRules;
use halley_method::vocabulary::Simulation;
use halley_method::{
    Checks, Context, Cost, Example, Failure, Family, Method, MethodInfo, Refusal, Report, example,
};
pub use request::*;
pub use result::*;

/// The `pension-contributions` method.
///
/// In this one-year plan, paying the normal cost of 10 would leave the fund at 80, against a target of 100.
/// With no interest the loss is (C − 10)² + (70 + C − 100)², which is least at C = 20. The best contribution
/// therefore makes up half of the deficit.
///
/// ```
/// use halley_method::{ComputePool, Control, Limits, Prepared};
/// use halley_pension::pension_contributions::PensionContributions;
///
/// let request = serde_json::json!({
///     "horizon": 1, "initial_fund": 80, "valuation_rate": 0, "measure": "cipm",
///     "return_mean": 0, "return_volatility": 0,
///     "projections": [
///         {"normal_cost": 10, "benefits": 10, "accrued_liability": 100},
///         {"accrued_liability": 100},
///     ],
/// });
/// let pool = ComputePool::new(std::num::NonZeroUsize::MIN)?;
/// let prepared = Prepared::<PensionContributions>::new(request, &Limits::DEFAULT)?;
/// let result = prepared.run(&pool, &Control::default())?.result;
/// assert!((result.policies[0].first_contribution - 20.0).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct PensionContributions;

const SUMMARY: &str = "What a defined-benefit plan should pay now and by what rule later, to keep \
                       contributions steady and reach a funding target.";

const EXAMPLES: &[Example] = &[
    example!("pension-contributions", "headline", "The paper's plan over 20 years, replayed on its returns"),
    example!("pension-contributions", "bounds", "The same plan with a floor and a cap on contributions"),
    example!(
        "pension-contributions",
        "census",
        "A small synthetic plan, valued from its members under both measures"
    ),
];

impl Method for PensionContributions {
    const INFO: MethodInfo =
        MethodInfo::new("pension-contributions", "Optimal pension contributions", Family::Pension)
            .with_summary(SUMMARY)
            .with_examples(EXAMPLES)
            .with_tables(&[
                "comparison",
                "fans",
                "frontier",
                "policies",
                "projections",
                "rule_table",
                "years",
            ]);

    type Request = PensionContributionsRequest;
    type Plan = plan::Plan;
    type Output = PensionContributionsResult;

    fn table_rules() -> Vec<TableRules> {
        columns::rules()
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
        let study = plan.final_study(context, checks)?;
        Ok(run::run(&study, context, checks)?)
    }

    fn report(_: &Self::Request, result: &Self::Output) -> Report {
        report::report(result)
    }
}
