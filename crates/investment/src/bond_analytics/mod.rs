//! Values bonds as the market quotes them: price, accrued interest, yield, spread and risk. It also shows
//! how well a fitted curve matches its quotes.
//!
//! The conventions are in `halley-actuarial`'s `instruments`, and the manual's page is
//! `docs/methods/bond-analytics.md`.

mod curve;
mod plan;
mod report;
mod request;
mod result;
mod run;

use halley_method::vocabulary::Simulation;
use halley_method::{
    Checks, Context, Cost, Example, Failure, Family, Method, MethodInfo, Refusal, Report, example,
};
pub use request::*;
pub use result::*;

/// The `bond-analytics` method.
///
/// ```
/// use halley_investment::bond_analytics::BondAnalytics;
/// use halley_method::{ComputePool, Control, Limits, Prepared};
///
/// let request = serde_json::json!({"bonds": [{"coupon_rate": 0, "maturity": 2, "price": 64}]});
/// let pool = ComputePool::new(std::num::NonZeroUsize::MIN)?;
/// let prepared = Prepared::<BondAnalytics>::new(request, &Limits::DEFAULT)?;
/// let result = prepared.run(&pool, &Control::default())?.result;
///
/// // 100 / 1.25² is 64.
/// assert!((result.bonds[0].yield_to_maturity - 0.25).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct BondAnalytics;

const EXAMPLES: &[Example] = &[
    example!("bond-analytics", "headline", "Twenty reference bonds, with every day count and convention"),
    example!(
        "bond-analytics",
        "portfolio",
        "Synthetic holdings, one of them index-linked, with their totals"
    ),
    example!("bond-analytics", "fitted-curve", "A Svensson curve fitted to US Treasuries of 25 June 2024"),
];

impl Method for BondAnalytics {
    const INFO: MethodInfo = MethodInfo::new("bond-analytics", "Bond analytics", Family::Investment)
        .with_summary(
            "The price, yield, spread and rate risk of each bond, and a smooth curve from their quotes.",
        )
        .with_examples(EXAMPLES)
        .with_tables(&[
            "cash_flows",
            "key_rates",
            "payments",
            "prices",
            "pricing_errors",
            "risks",
            "zero_rates",
        ]);

    type Request = BondAnalyticsRequest;
    type Plan = plan::Plan;
    type Output = BondAnalyticsResult;

    fn table_rules() -> Vec<halley_input::rules::TableRules> {
        Vec::new()
    }

    fn simulation(_: &mut Self::Request) -> Option<&mut Simulation> {
        None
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

    fn report(_: &Self::Request, result: &Self::Output) -> Report {
        report::report(result)
    }
}
