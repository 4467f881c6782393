//! Values a defined-benefit pension scheme member by member, for its liability, its normal cost and its cash
//! flows. `docs/methods/pension-valuation.md` gives the rules.
//!
//! | Stage | Modules |
//! |---|---|
//! | Reading the request | `request`, `columns` |
//! | Checking it | `plan`, `basis` |
//! | Turning rows into members | `scheme` |
//! | Valuing one member | `engine` |
//! | The analyses | `valuation`, `years`, `sensitivities`, `trace`, `movement` |
//! | Presenting the answer | `run`, `result`, `report` |

mod basis;
mod columns;
mod engine;
mod movement;
mod plan;
mod report;
mod request;
mod result;
mod run;
mod scheme;
mod sensitivities;
mod trace;
mod valuation;
mod years;

use halley_input::rules::TableRules;
use halley_method::vocabulary::Simulation;
use halley_method::{
    Checks, Context, Cost, Example, Failure, Family, Method, MethodInfo, Refusal, Report, example,
};
pub use request::*;
pub use result::*;

/// The `pension-valuation` method.
///
/// ```
/// use halley_method::{ComputePool, Control, Limits, Prepared};
/// use halley_pension::pension_valuation::PensionValuation;
///
/// let request = serde_json::json!({
///     "members": [{"status": "pensioner", "age": 90, "pension": 1000}],
///     "mortality": {"table": [{"age": 90, "rate": 0.5}, {"age": 91, "rate": 1}]},
///     "benefits": {"payments_per_year": 1},
///     "curve": {"flat_rate": 0.25},
/// });
/// let pool = ComputePool::new(std::num::NonZeroUsize::MIN)?;
/// let prepared = Prepared::<PensionValuation>::new(request, &Limits::DEFAULT)?;
/// let outcome = prepared.run(&pool, &Control::default())?;
///
/// // 1,000 is paid today, and with a chance of a half again in a year: 1,000 + 500 / 1.25.
/// assert!((outcome.result.total.liability - 1400.0).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct PensionValuation;

const EXAMPLES: &[Example] = &[
    example!("pension-valuation", "headline", "Eight synthetic members of a final-salary scheme"),
    example!("pension-valuation", "full", "The reference scheme of 300 synthetic members, on its full basis"),
    example!("pension-valuation", "tranches", "Final salary and career average, with dates and commutation"),
];

impl Method for PensionValuation {
    const INFO: MethodInfo = MethodInfo::new("pension-valuation", "Pension valuation", Family::Pension)
        .with_summary(
            "The liability, the normal cost and the cash flows of every member of a defined-benefit scheme, \
             with its sensitivities and its gain and loss.",
        )
        .with_examples(EXAMPLES)
        .with_tables(&[
            "by_member",
            "cash_flows",
            "gain_and_loss",
            "groups",
            "projections",
            "sensitivities",
            "statuses",
            "trace",
            "yearly_cash_flows",
            "years",
        ]);

    type Request = PensionValuationRequest;
    type Plan = plan::Plan;
    type Output = PensionValuationResult;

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
        plan::estimate(plan)
    }

    fn run(plan: &Self::Plan, context: &Context, checks: &mut Checks) -> Result<Self::Output, Failure> {
        run::run(plan, context, checks)
    }

    fn report(_: &Self::Request, result: &Self::Output) -> Report {
        report::report(result)
    }
}
