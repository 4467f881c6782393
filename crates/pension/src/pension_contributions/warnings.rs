//! Warns of a rule that is optimal in the model, but that an employer may be unable or unwilling to follow.

use halley_method::{Checks, WarningCode};

use super::problem::Problem;
use super::scenarios::Scenarios;
use super::{FundingMeasure, FundingPolicy, PolicyYear};

/// A chance below this is not worth a warning.
const NOTABLE_PROBABILITY: f64 = 0.01;

/// A gap of more than this between two mean yearly returns is worth a warning.
const NOTABLE_RETURN_GAP: f64 = 0.01;

/// The best rule is found for the request's mean return, so it is misjudged on a model that earns another.
pub fn review_market(problem: &Problem, scenarios: &Scenarios, checks: &mut Checks) {
    if scenarios.revaluations.is_empty() {
        return;
    }
    let years = problem.horizon() as f64;
    let assumed = problem.years.iter().map(|year| year.mean_growth - 1.0).sum::<f64>() / years;
    let drawn =
        scenarios.growths.iter().map(|growths| scenarios.mean(growths).value - 1.0).sum::<f64>() / years;
    if (drawn - assumed).abs() > NOTABLE_RETURN_GAP {
        let message = format!(
            "The fund earns {:.1}% a year under `real_world`, but the rule was found for {:.1}%.",
            100.0 * drawn,
            100.0 * assumed
        );
        checks.warn(WarningCode::ReturnsDiffer, message);
    }
}

pub fn review(problem: &Problem, policy: &FundingPolicy, checks: &mut Checks) {
    let measure = match policy.measure {
        FundingMeasure::Cipm => "CIPM",
        FundingMeasure::Ripm => "RIPM",
    };

    if may_be_avoiding_a_surplus(problem, policy) {
        let message = format!(
            "The {measure} rule pays only the floor into a fund below its target. It may be avoiding a later \
             surplus that it could not refund. Consider `deficit_only` or a shorter horizon."
        );
        checks.warn(WarningCode::SurplusAvoided, message);
    }
    if let Some(year) = policy.years.iter().find(|year| may_ask_for_a_refund(year)) {
        let message = format!(
            "The {measure} rule may ask for a refund, first at time {}. Set a floor in `bounds` if none is \
             allowed.",
            year.time
        );
        checks.warn(WarningCode::NegativeContribution, message);
    }
    if let Some(year) = policy.years.iter().find(|year| may_have_run_out(year)) {
        let message = format!(
            "Under the {measure} rule the fund may run out, first at time {}. The model then borrows at the \
             fund's own return.",
            year.time
        );
        checks.warn(WarningCode::NegativeFund, message);
    }
}

/// If a surplus is penalised and cannot be refunded, the rule may hold back even from a fund in deficit.
fn may_be_avoiding_a_surplus(problem: &Problem, policy: &FundingPolicy) -> bool {
    let today = &policy.years[0].fund;
    let first_year = &problem.years[0];

    let is_in_deficit = today.replay < today.target;
    let pays_the_floor = policy.first_contribution <= first_year.floor;
    let could_pay_more = first_year.floor < first_year.cap;
    is_in_deficit && pays_the_floor && could_pay_more && !problem.deficit_only
}

fn may_ask_for_a_refund(year: &PolicyYear) -> bool {
    match &year.contribution {
        Some(contribution) => contribution.probability_negative.value >= NOTABLE_PROBABILITY,
        None => false,
    }
}

fn may_have_run_out(year: &PolicyYear) -> bool {
    year.fund.probability_negative.value >= NOTABLE_PROBABILITY
}
