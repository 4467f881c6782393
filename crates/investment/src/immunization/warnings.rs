//! The wording of what a run has to say: why a program is infeasible, and what its figures do not show.

use halley_method::reporting::amount;
use halley_method::{Checks, ErrorCode, FieldError, Refusal, WarningCode};
use halley_table::shortened;

use super::account::MATERIAL_SHARE;
use super::program::Problem;
use super::{ImmunizationResult, Obstacle, ObstacleKind};

/// A bond's duration counts as long enough if it falls short by no more than this many years.
const DURATION_ROUNDING: f64 = 1e-6;

const REMEDY_FOR_SPARE_MONEY: &str =
    "Set `allow_cash`, add longer bonds, loosen the limits, or lower a large `dispersion_penalty`";

pub fn no_wealth_is_enough() -> String {
    "No amount of wealth meets the liabilities with these bonds: they pay too early or too late, or the \
     limits are too tight. Set `allow_cash`, add bonds or loosen the limits."
        .to_owned()
}

pub fn too_little_wealth(needed: f64, wealth: f64) -> String {
    format!("The payments before the horizon need wealth of at least {needed:.2}, and `wealth` is {wealth}.")
}

pub fn too_much_money() -> String {
    format!("At some date there is more money than the bonds can take. {REMEDY_FOR_SPARE_MONEY}.")
}

pub fn money_left_at(time: f64, amount: f64) -> String {
    format!("At time {time:.4}, {amount:.2} cannot be placed. {REMEDY_FOR_SPARE_MONEY}.")
}

pub fn obstacle_in_words(obstacle: &Obstacle) -> String {
    let money = amount(obstacle.amount);
    let group = shortened(obstacle.group.as_deref().unwrap_or_default());
    let event = match obstacle.limit {
        ObstacleKind::Wealth => format!("`wealth` runs out, and {money} more is needed"),
        ObstacleKind::AllowCash => format!("{money} would have to be held in cash, which needs `allow_cash`"),
        ObstacleKind::MaxUnits => format!("bond \"{group}\" would pass `max_units` by {money} of face value"),
        ObstacleKind::ShareLimits => format!("\"{group}\" would pass its limit in `share_limits` by {money}"),
        ObstacleKind::MaxTurnover => format!("the sales would pass `max_turnover` by {money}"),
    };
    let date = obstacle.date.map(|date| format!(" ({date})")).unwrap_or_default();
    format!("The first obstacle is at time {:.4}{date}, when {event}.", obstacle.time)
}

pub fn not_solved() -> Refusal {
    let complaint = "gives a program that cannot be solved to full precision; check that its amounts are in \
                     one unit and its rates are decimals";
    FieldError::new("", ErrorCode::NotSolved, complaint).into()
}

/// Gives every warning that depends on the result.
pub fn warn_of_result(problem: Problem, result: &ImmunizationResult, checks: &mut Checks) {
    if let Some(reason) = &result.outcome.reason {
        checks.warn(WarningCode::Infeasible, reason);
    }
    warn_if_bonds_are_too_short(result, checks);

    if result.strategy.is_some() {
        warn_of_limits_of_guarantee(problem, checks);
        warn_of_first_deficit(result, problem.scale, checks);
        warn_if_spreads_are_unlimited(problem, checks);
    }
}

fn warn_if_bonds_are_too_short(result: &ImmunizationResult, checks: &mut Checks) {
    let needed = result.liability_duration.unwrap_or(result.horizon);
    let shortest_useful = needed - DURATION_ROUNDING;
    if result.bonds.iter().all(|bond| bond.duration.is_none_or(|duration| duration < shortest_useful)) {
        let message = format!(
            "No bond has a duration of {needed:.2} years, which is what must be matched, so a fall in rates \
             cannot be hedged."
        );
        checks.warn(WarningCode::BondsTooShort, message);
    }
}

fn warn_of_limits_of_guarantee(problem: Problem, checks: &mut Checks) {
    if problem.terms.guards_against_shocks() {
        let message = "A guaranteed value covers only the listed shocks, one at a time, and ignores later \
                       dealing costs, so it can exceed the terminal value. Only today's trades are for \
                       execution; later holdings are a plan along the base path.";
        checks.warn(WarningCode::GuaranteeLimits, message);
    }
}

/// Warns of the first date at which the worst surplus is negative by more than rounding.
fn warn_of_first_deficit(result: &ImmunizationResult, scale: f64, checks: &mut Checks) {
    let Some(strategy) = &result.strategy else { return };
    let guarantees = strategy.steps.iter().map(|step| (step.time, step.guaranteed_value));

    for (time, surplus) in guarantees.chain([(result.horizon, result.outcome.terminal_value)]) {
        if let Some(surplus) = surplus
            && surplus < -MATERIAL_SHARE * scale
        {
            let message = format!(
                "The liabilities are not covered: at time {time:.4} the worst surplus is {surplus:.2}."
            );
            checks.warn(WarningCode::NegativeGuarantee, message);
            return;
        }
    }
}

fn warn_if_spreads_are_unlimited(problem: Problem, checks: &mut Checks) {
    let has_unlimited_spread =
        problem.market.bonds.iter().any(|bond| bond.spread != 0.0 && bond.max_units.is_none());
    let has_credit_risk = problem.market.bonds.iter().any(|bond| bond.loss_force + bond.spread_rise > 0.0);
    if has_unlimited_spread && !has_credit_risk && problem.terms.share_limits.is_empty() {
        let message = "Each quote's spread is taken as certain, so the program piles into the widest. Check \
                       the spreads, and set `credit_risks`, `max_units` or `share_limits`.";
        checks.warn(WarningCode::SpreadsTakenAsCertain, message);
    }
}
