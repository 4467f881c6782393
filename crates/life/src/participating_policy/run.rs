//! Values the policy as given, and then searches.

use halley_method::{Checks, Context, Failure, WarningCode};
use halley_numerics::statistics::sample::quantile_index;

use super::plan::Plan;
use super::valuation::Fund;
use super::{FirstYearOutcome, ParticipatingPolicyResult, search};

const OUTCOME_LEVELS: [f64; 13] = [0.005, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.95, 0.98, 0.995];

pub fn run(
    plan: &Plan,
    context: &Context,
    checks: &mut Checks,
) -> Result<ParticipatingPolicyResult, Failure> {
    let [valuing, searching] = context.split([1.0, if plan.search.is_some() { 15.0 } else { 0.0 }]);
    let (policy, mut first_year) = {
        let fund = Fund::new(plan, plan.strategy, plan.paths, &valuing)?;
        let priced = fund.price(plan.participation);
        (fund.design(&priced, plan.assets, context)?, priced.first_year)
    };
    first_year.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let outcome = |level: f64| {
        let (fund_return, value) = first_year[quantile_index(first_year.len(), level)];
        FirstYearOutcome {
            level,
            fund_return,
            value: plan.account_value * value,
            own_funds: plan.account_value * (plan.assets * (1.0 + fund_return) - value),
        }
    };
    if policy.own_funds < policy.economic_capital.value {
        checks.warn(WarningCode::ShortOfCapital, "The own funds do not cover the economic capital.");
    }
    let (trials, best) =
        plan.search.map(|search| search::run(plan, search, &searching)).transpose()?.unwrap_or_default();
    match (plan.search, best) {
        (Some(_), None) => checks.warn(WarningCode::NoDesign, "No fair design that was tried meets the minimum expected return. Lower it or the guarantee, or raise `max_participation` or `trials`."),
        (Some(search), Some(best)) if best.expected_return.value + 2.0 * best.expected_return.standard_error < search.minimum_expected_return - 1e-9 => {
            checks.warn(WarningCode::MinimumMissed, "On fresh paths the chosen design falls just short of the minimum expected return. Ask for a little more.");
        }
        _ => {}
    }
    Ok(ParticipatingPolicyResult { policy, outcomes: OUTCOME_LEVELS.map(outcome).to_vec(), best, trials })
}
