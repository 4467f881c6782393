//! Checks the interest rates, and the shocks to them that the portfolio must withstand.

use halley_actuarial::rates::shocks::Direction;
use halley_actuarial::rates::term_structure::{Shock, TermStructure};
use halley_method::vocabulary::check_one_of;
use halley_method::{Checks, ErrorCode};

use super::super::market::{Scenario, Security};
use super::super::{CurveShock, ImmunizationRequest, NamedShock, Objective};
use crate::key_rates::check_tenors;

/// A shift of more than this, of either sign, is taken to be in the wrong unit.
const MAX_SHIFT: f64 = 0.2;

/// The request's curve or short-rate model. A curve must reach the `longest_term`, which is in years.
pub fn term_structure(
    request: &ImmunizationRequest,
    longest_term: f64,
    checks: &mut Checks,
) -> Option<TermStructure> {
    let forms = [("curve", request.curve.is_some()), ("rate_model", request.rate_model.is_some())];
    check_one_of("", &forms, checks)?;

    if let Some(curve) = &request.curve {
        let checked = curve.check_with_bonds("/curve", longest_term, request.valuation_date, checks)?;
        return Some(TermStructure::Curve(checked.curve));
    }
    Some(request.rate_model?.term_structure("/rate_model", checks))
}

/// The base scenario, the level shocks, the curve shocks, the named ones and the one to spreads, in that
/// order.
pub fn scenarios(
    request: &ImmunizationRequest,
    structure: &TermStructure,
    bonds: &[Security],
    horizon: f64,
    checks: &mut Checks,
) -> Vec<Scenario> {
    check_shifts(&request.shocks, "/shocks", checks);

    // The short rate moves steadily towards its mean, so it is lowest either today or at the horizon.
    let is_allowed = |shift| structure.allows(shift, 0.0) && structure.allows(shift, horizon);
    let wanted = "small enough to leave the CIR rate at zero or more";
    checks.check_each("/shocks", request.shocks.iter().copied(), is_allowed, wanted);

    let mut scenarios = vec![Scenario::of_rates("base", Shock::Level(0.0))];
    for &shift in &request.shocks {
        scenarios.push(Scenario::of_rates(format!("level {shift:+}"), Shock::Level(shift)));
    }
    for (index, shock) in request.curve_shocks.iter().enumerate() {
        scenarios.push(curve_scenario(shock, index, checks));
    }
    scenarios.extend(named_scenarios(request, checks));
    if bonds.iter().any(|bond| bond.spread_rise > 0.0) {
        scenarios.push(Scenario { widens_spreads: true, ..Scenario::of_rates("spreads", Shock::Level(0.0)) });
    }

    if scenarios.len() == 1 && request.real_world.is_none() && request.objective != Objective::Dedication {
        let complaint = "is empty, so nothing is guarded against; give a shock here or in `curve_shocks`";
        checks.refuse("/shocks", ErrorCode::TooShort, complaint);
    }
    scenarios
}

fn named_scenarios(request: &ImmunizationRequest, checks: &mut Checks) -> Vec<Scenario> {
    let (Some(named), Some(stresses)) = (&request.named_shocks, &request.interest_stresses) else {
        return Vec::new();
    };
    checks.check_distinct("/named_shocks", named);
    let sizes = stresses.shocks("/interest_stresses", checks);
    let scenario_of = |shock: &NamedShock| {
        let (name, direction) = match shock {
            NamedShock::SolvencyIiUp => ("solvency_ii_up", Direction::Up),
            NamedShock::SolvencyIiDown => ("solvency_ii_down", Direction::Down),
        };
        Scenario::of_rates(name, Shock::Relative(sizes.clone(), direction))
    };
    named.iter().map(scenario_of).collect()
}

fn curve_scenario(shock: &CurveShock, index: usize, checks: &mut Checks) -> Scenario {
    let CurveShock { name, tenors, shifts } = shock;
    check_tenors(tenors, &format!("/curve_shocks/{index}/tenors"), checks);

    let shifts_pointer = format!("/curve_shocks/{index}/shifts");
    check_shifts(shifts, &shifts_pointer, checks);
    if shifts.len() != tenors.len() {
        let complaint = format!("has {} shifts for {} tenors", shifts.len(), tenors.len());
        checks.refuse(&shifts_pointer, ErrorCode::Conflict, complaint);
    }

    let name = match name {
        Some(name) => name.0.clone(),
        None => format!("curve shock {}", index + 1),
    };
    let points = tenors.iter().copied().zip(shifts.iter().copied()).collect();
    Scenario::of_rates(name, Shock::Shaped(points))
}

fn check_shifts(shifts: &[f64], pointer: &str, checks: &mut Checks) {
    let wanted = format!("from -{MAX_SHIFT} to {MAX_SHIFT} (write 100 basis points as 0.01)");
    checks.check_each_rate(pointer, shifts.iter().copied(), |shift| shift.abs() <= MAX_SHIFT, &wanted);
}
