//! Checks the normal costs, liabilities and benefits that the caller supplies, and puts them in order.

use halley_method::{Checks, ErrorCode, WarningCode};

use super::{PlanProjection, ProjectedYear};

/// A liability may miss its roll-forward by this share before that is worth a warning.
const TOLERATED_ROLL_FORWARD_GAP: f64 = 0.005;
/// A `time` of at least this is a calendar year. A lower one counts years from now.
pub const FIRST_CALENDAR_YEAR: usize = 1800;

/// The years from now to the horizon, in order. The row with the earliest `time` is now. Rows with no
/// `time` are taken in the order given.
pub fn arrange(
    rows: &[PlanProjection],
    horizon: usize,
    valuation_rate: f64,
    checks: &mut Checks,
) -> Option<Vec<ProjectedYear>> {
    if rows.len() <= horizon {
        refuse_too_few_years(rows.len(), horizon, checks);
        return None;
    }

    let mut sorted_rows: Vec<(usize, &PlanProjection)> = rows.iter().enumerate().collect();
    sorted_rows.sort_by_key(|(_, row)| row.time);
    let (_, first_row) = sorted_rows[0];
    if let Some(first_time) = first_row.time
        && (1..FIRST_CALENDAR_YEAR).contains(&first_time)
    {
        let message = format!("projections start at time {first_time}, which was taken as now.");
        checks.warn(WarningCode::FirstYear, message);
    }

    let members_pay = rows.iter().any(|row| row.member_contributions.is_some());
    let mut years = Vec::new();
    for (time, (index, row)) in sorted_rows.into_iter().enumerate() {
        let expected_time = first_row.time.map(|first_time| first_time + time);
        if row.time != expected_time {
            refuse_year_out_of_step(index, checks);
            return None;
        }
        if time < horizon {
            check_payments_given(row, index, checks);
            if members_pay && row.member_contributions.is_none() {
                let pointer = format!("/projections/{index}/member_contributions");
                checks.refuse(&pointer, ErrorCode::MissingField, "is required, since other years give it");
            }
        }
        years.push(ProjectedYear {
            normal_cost: row.normal_cost,
            benefits: row.benefits,
            payroll: row.payroll,
            member_contributions: row.member_contributions,
            liability_duration: row.liability_duration,
            liability_convexity: row.liability_convexity,
            normal_cost_duration: row.normal_cost_duration,
            ..ProjectedYear::new(time, row.accrued_liability)
        });
    }
    years.truncate(horizon + 1);
    check_roll_forward(&years, valuation_rate, checks)?;
    Some(years)
}

/// Works out what the members pay from the request's `member_contribution_rate`, if it has one.
pub fn add_member_contributions(
    years: &mut [ProjectedYear],
    rate: Option<f64>,
    checks: &mut Checks,
) -> Option<()> {
    let Some(rate) = rate else { return Some(()) };
    let complaint = if years.iter().any(|year| year.member_contributions.is_some()) {
        "cannot be given with the `member_contributions` of `projections`"
    } else if years[..years.len() - 1].iter().any(|year| year.payroll.is_none()) {
        "needs a `payroll` in every year of `projections`"
    } else {
        for year in years {
            year.member_contributions = year.payroll.map(|payroll| rate * payroll);
        }
        return Some(());
    };
    checks.refuse("/member_contribution_rate", ErrorCode::Conflict, complaint);
    None
}

fn check_payments_given(row: &PlanProjection, index: usize, checks: &mut Checks) {
    for (field, amount) in [("normal_cost", row.normal_cost), ("benefits", row.benefits)] {
        if amount.is_none() {
            let pointer = format!("/projections/{index}/{field}");
            checks.refuse(&pointer, ErrorCode::MissingField, "is required before the horizon");
        }
    }
}

/// A liability should roll forward at the valuation rate j: AL(t+1) = (AL(t) + NC(t) − B(t)) × (1 + j).
///
/// A gap is only a warning, since the plan may expect gains, or members who join with a liability. This
/// returns `None` if a payment is missing, which has been refused already.
fn check_roll_forward(years: &[ProjectedYear], valuation_rate: f64, checks: &mut Checks) -> Option<()> {
    let mut largest_gap = 0.0;
    let mut time_of_largest_gap = 0;
    for (year, next_year) in years.iter().zip(&years[1..]) {
        let opening = year.accrued_liability;
        let closing = next_year.accrued_liability;
        let rolled_forward = (opening + year.normal_cost? - year.benefits?) * (1.0 + valuation_rate);

        let gap = (closing - rolled_forward).abs() / closing.abs().max(opening.abs());
        if gap > largest_gap {
            largest_gap = gap;
            time_of_largest_gap = next_year.time;
        }
    }
    if largest_gap > TOLERATED_ROLL_FORWARD_GAP {
        warn_of_roll_forward_gap(largest_gap, time_of_largest_gap, checks);
    }
    Some(())
}

fn refuse_too_few_years(given: usize, horizon: usize, checks: &mut Checks) {
    let needed = horizon + 1;
    let complaint =
        format!("has {given} years; a horizon of {horizon} needs {needed}, the last for its liability");
    checks.refuse("/projections", ErrorCode::TooShort, complaint);
}

fn refuse_year_out_of_step(index: usize, checks: &mut Checks) {
    let complaint =
        "does not follow the year before; give each year once, with no gaps, in every row or in none";
    checks.refuse(&format!("/projections/{index}/time"), ErrorCode::Conflict, complaint);
}

fn warn_of_roll_forward_gap(gap: f64, time: usize, checks: &mut Checks) {
    let message = format!(
        "The liability does not roll forward at the valuation rate with payments at the start of the year: \
         at time {time} it is {:.1}% out. The projections are used as given.",
        100.0 * gap
    );
    checks.warn(WarningCode::RollForwardGap, message);
}
