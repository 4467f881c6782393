//! Turns `bounds.max_change` into each year's limit in money.

use halley_method::{Checks, ErrorCode};

use super::problem::{ChangeLimit, LEAST_DIVISOR, Year};
use super::{BoundUnit, ContributionBounds, ProjectedYear};

/// A floor may pass a cap by this share through rounding alone.
const ROUNDING: f64 = 1e-12;

/// Sets the limits of `years`, and returns last year's contribution in today's money.
pub fn apply(
    bounds: Option<ContributionBounds>,
    projections: &[ProjectedYear],
    years: &mut [Year],
    checks: &mut Checks,
) -> Option<f64> {
    let Some(bounds) = bounds else { return Some(0.0) };
    let Some(max_change) = bounds.max_change else {
        if bounds.last_contribution.is_some() {
            checks.refuse(
                "/bounds/last_contribution",
                ErrorCode::Conflict,
                "has no effect without `max_change`",
            );
        }
        return Some(0.0);
    };

    let mut units = Vec::new();
    for projection in &projections[..years.len()] {
        units.push(money_per_unit(Some(bounds.unit), projection, checks)?);
    }
    if bounds.last_contribution.is_some() {
        years[0].change_limit = Some(ChangeLimit { carry: 1.0, most: max_change * units[0] });
    }
    for (year, pair) in years[1..].iter_mut().zip(units.windows(2)) {
        // After a year with no payroll there is no rate of contribution to carry on from.
        let carry = if pair[0] >= LEAST_DIVISOR { pair[1] / pair[0] } else { 0.0 };
        if pair[0] >= LEAST_DIVISOR || pair[1] < LEAST_DIVISOR {
            year.change_limit = Some(ChangeLimit { carry, most: max_change * pair[1] });
        }
    }
    anticipate_later_bounds(years, checks)?;

    let last_contribution = bounds.last_contribution.unwrap_or_default() * units[0];
    let first = &years[0];
    if let Some(limit) = first.change_limit
        && is_above((first.within_bounds(last_contribution) - last_contribution).abs(), limit.most)
    {
        let complaint = "is too far from the floor or the cap to reach them in time by steps of `max_change`";
        checks.refuse("/bounds/last_contribution", ErrorCode::Conflict, complaint);
    }
    Some(last_contribution)
}

/// The money that a bound of 1 stands for in this year.
pub fn money_per_unit(unit: Option<BoundUnit>, year: &ProjectedYear, checks: &mut Checks) -> Option<f64> {
    let complaint = match (unit, year.sponsor_normal_cost(), year.payroll) {
        (Some(BoundUnit::Amount), ..) => return Some(1.0),
        (Some(BoundUnit::NormalCost), Some(normal_cost), _) if normal_cost >= 0.0 => {
            return Some(normal_cost);
        }
        (Some(BoundUnit::Payroll), _, Some(payroll)) => return Some(payroll),
        (Some(BoundUnit::NormalCost), ..) => "is `normal_cost`, which is negative",
        (Some(BoundUnit::Payroll), ..) => "is `payroll`, which the projections lack",
        (None, ..) => "is required for the floor or the cap in `schedule`",
    };
    checks.refuse("/bounds/unit", ErrorCode::Conflict, format!("{complaint} at time {}", year.time));
    None
}

/// Narrows each year's bounds to the contributions from which the next year's can be reached.
fn anticipate_later_bounds(years: &mut [Year], checks: &mut Checks) -> Option<()> {
    for time in (1..years.len()).rev() {
        let later = years[time];
        let Some(ChangeLimit { carry, most }) = later.change_limit.filter(|limit| limit.carry > 0.0) else {
            continue;
        };
        let year = &mut years[time - 1];
        year.floor = year.floor.max((later.floor - most) / carry);
        year.cap = year.cap.min((later.cap + most) / carry);
        if is_above(year.floor, year.cap) {
            let complaint =
                format!("is too small to get from the bounds at time {} to the later ones", time - 1);
            checks.refuse("/bounds/max_change", ErrorCode::Conflict, complaint);
            return None;
        }
        year.floor = year.floor.min(year.cap);
    }
    Some(())
}

fn is_above(amount: f64, limit: f64) -> bool {
    amount > limit + ROUNDING * limit.abs()
}
