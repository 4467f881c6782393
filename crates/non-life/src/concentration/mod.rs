//! How concentrated markets are, who makes them so, and whether a merger would trip a legal screen.
//!
//! The indices follow Nissan and Caveny (2000), and `docs/methods/concentration.md` gives every formula.
//!
//! `netting` turns rows of premiums into `markets`. On the way `totals` settles which rows are firms,
//! `owners` puts those in their groups, and `market_size` finds what is left for `unlisted` firms. `indices`,
//! `bounds` and `decomposition` measure each market, and `pair_tests` compares markets. `merger`,
//! `divestiture` and `partners` apply the `screens` to a deal.

mod bounds;
mod columns;
mod cost;
mod decomposition;
mod dimensions;
mod divestiture;
mod given_totals;
mod groups;
mod indices;
mod labels;
mod listing;
mod long_list;
mod market_size;
mod markets;
mod merger;
mod netting;
mod owners;
mod pair_tests;
mod parties;
mod partners;
mod plan;
mod report;
mod request;
mod result;
mod rounding;
mod row_reader;
mod run;
mod screens;
mod subtotals;
mod summaries;
mod totals;
mod unlisted;
mod warnings;
mod wording;

use halley_input::rules::TableRules;
use halley_method::vocabulary::Simulation;
use halley_method::{
    Checks, Context, Cost, Example, Failure, Family, Method, MethodInfo, Refusal, Report, example,
};
pub use request::*;
pub use result::*;

/// The `concentration` method.
///
/// Three firms with 50%, 30% and 20% of a market give it an HHI of 50² + 30² + 20² = 3,800 points.
///
/// ```
/// use halley_method::{ComputePool, Control, Limits, Prepared};
/// use halley_non_life::concentration::Concentration;
///
/// let request = serde_json::json!({"premiums": [
///     {"market": "Motor", "firm": "A", "premium": 500},
///     {"market": "Motor", "firm": "B", "premium": 300},
///     {"market": "Motor", "firm": "C", "premium": 200},
/// ]});
/// let pool = ComputePool::new(std::num::NonZeroUsize::MIN)?;
/// let prepared = Prepared::<Concentration>::new(request, &Limits::DEFAULT)?;
/// let result = prepared.run(&pool, &Control::default())?.result;
/// assert!((result.markets[0].hhi - 3800.0).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Concentration;

const EXAMPLES: &[Example] = &[
    example!("concentration", "headline", "Two synthetic markets over three years, with a merger to screen"),
    example!(
        "concentration",
        "top-firms",
        "A synthetic report of the largest firms, whose screen cannot tell"
    ),
    example!(
        "concentration",
        "states",
        "Synthetic groups by state and line, with every partner for one firm"
    ),
    example!("concentration", "summaries", "The paper's published aggregates for twelve US lines"),
];

impl Method for Concentration {
    const INFO: MethodInfo = MethodInfo::new("concentration", "Market concentration", Family::NonLife)
        .with_summary(
            "How concentrated each market is, who makes it so, and whether a merger would trip a \
             legal screen.",
        )
        .with_examples(EXAMPLES)
        .with_tables(&[
            "bounds",
            "decomposition",
            "divestitures",
            "dropped",
            "markets",
            "merger",
            "merger_answers",
            "pair_tests",
            "partners",
            "roll_ups",
            "sets",
            "shares",
            "trend",
        ]);

    type Request = ConcentrationRequest;
    type Plan = plan::Plan;
    type Output = ConcentrationResult;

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
        Ok(run::run(plan, context, checks)?)
    }

    fn report(request: &Self::Request, result: &Self::Output) -> Report {
        report::report(request, result)
    }
}
