//! Builds the control problem from the projections and each year's assumptions.
//!
//! An assumption comes from the year's row of `schedule` if that gives it, and otherwise from the request's
//! single value for all years.

use halley_method::{Checks, ErrorCode, WarningCode};

use super::change_limits::{self, money_per_unit};
use super::problem::{Problem, Year};
use super::projections::FIRST_CALENDAR_YEAR;
use super::{PensionContributionsRequest, ProjectedYear, YearAssumptions};

const DEFAULT_TARGET_FUNDING_RATIO: f64 = 1.0;
const DEFAULT_SOLVENCY_WEIGHT: f64 = 1.0;
/// It is worth a warning if the loss of the whole fund lies within this many standard deviations of the mean.
const DEVIATIONS_TO_TOTAL_LOSS: f64 = 4.0;

/// Builds the problem with the plain weights p = 1 and q = β, and fills in the request's defaults.
///
/// The target for the end of year t is L(t) = η × AL(t+1), where η is the target funding ratio and AL is
/// the accrued liability.
pub fn problem(
    request: &mut PensionContributionsRequest,
    projections: &[ProjectedYear],
    checks: &mut Checks,
) -> Option<Problem> {
    fill_in_target_and_weight(request);
    let loss_discount_rate = *request.loss_discount_rate.get_or_insert(request.valuation_rate);

    let schedule = Schedule::new(request, checks);
    let assumptions = schedule.assumptions(checks)?;
    if let Some(mean) = request.return_mean {
        checks.warn_if_high_rate("/return_mean", mean);
    }

    let mut years = Vec::new();
    for time in 0..request.horizon {
        let bounds = schedule.bounds(&projections[time], checks)?;
        years.push(Year {
            normal_cost: projections[time].sponsor_normal_cost()?,
            benefits: projections[time].benefits?
                - projections[time].member_contributions.unwrap_or_default(),
            target: assumptions.target_ratios[time] * projections[time + 1].accrued_liability,
            mean_growth: 1.0 + assumptions.return_means[time],
            return_volatility: assumptions.return_volatilities[time],
            floor: bounds.floor,
            cap: bounds.cap,
            change_limit: None,
            contribution_weight: 1.0,
            solvency_weight: assumptions.solvency_weights[time],
        });
    }
    let last_contribution = change_limits::apply(request.bounds, projections, &mut years, checks)?;
    check_years(request, &years, checks);

    Some(Problem {
        years,
        initial_fund: request.initial_fund,
        last_contribution,
        initial_target: assumptions.target_ratios[0] * projections[0].accrued_liability,
        discount: (1.0 + loss_discount_rate).recip(),
        deficit_only: request.deficit_only,
        distribution: request.return_distribution,
    })
}

/// A default is used only if `schedule` never gives the field. Otherwise it would quietly fill the years
/// that a short column leaves out.
fn fill_in_target_and_weight(request: &mut PensionContributionsRequest) {
    if request.schedule.iter().all(|row| row.target_funding_ratio.is_none()) {
        request.target_funding_ratio.get_or_insert(DEFAULT_TARGET_FUNDING_RATIO);
    }
    if request.schedule.iter().all(|row| row.solvency_weight.is_none()) {
        request.solvency_weight.get_or_insert(DEFAULT_SOLVENCY_WEIGHT);
    }
}

fn check_years(request: &PensionContributionsRequest, years: &[Year], checks: &mut Checks) {
    if request.bounds.is_some_and(|bounds| bounds.max_change.is_none()) && !years.iter().any(Year::is_bounded)
    {
        let complaint = "needs a `max_change`, or a `floor` or a `cap` here or in `schedule`";
        checks.refuse("/bounds", ErrorCode::MissingField, complaint);
    }
    if years.iter().any(|year| DEVIATIONS_TO_TOTAL_LOSS * year.return_volatility > year.mean_growth) {
        let message = "Returns are so volatile that a normal one can lose more than the whole fund.";
        checks.warn(WarningCode::HighVolatility, message);
    }
}

/// Each list has a value for every year before the horizon.
struct Assumptions {
    return_means: Vec<f64>,
    return_volatilities: Vec<f64>,
    target_ratios: Vec<f64>,
    solvency_weights: Vec<f64>,
}

/// One year's limits on the contribution, in money. A limit that is not given is infinite.
struct MoneyBounds {
    floor: f64,
    cap: f64,
}

/// Reads one field from a row of `schedule`.
type ReadField = fn(&YearAssumptions) -> Option<f64>;

/// The request's `schedule`, arranged by year.
struct Schedule<'a> {
    request: &'a PensionContributionsRequest,
    /// For each year before the horizon, this holds the index of its row in `schedule`, if it has one.
    row_indices: Vec<Option<usize>>,
}

impl<'a> Schedule<'a> {
    fn new(request: &'a PensionContributionsRequest, checks: &mut Checks) -> Self {
        let this_year = this_calendar_year(request);
        let mut row_indices = vec![None; request.horizon];
        let mut has_rows_past_horizon = false;

        for (index, row) in request.schedule.iter().enumerate() {
            let Some(time) = years_from_now(row.time, this_year) else {
                refuse_unplaced_time(index, row.time, checks);
                continue;
            };
            if time >= request.horizon {
                has_rows_past_horizon = true;
                continue;
            }
            if row_indices[time].is_some() {
                let complaint = format!("repeats {}; give each year once", row.time);
                checks.refuse(&format!("/schedule/{index}/time"), ErrorCode::Duplicate, complaint);
            }
            row_indices[time] = Some(index);
        }

        // These are the signs of a schedule that counts its years from 1 by mistake.
        if has_rows_past_horizon && row_indices[0].is_none() {
            warn_of_late_start(request.horizon, checks);
        }
        Self { request, row_indices }
    }

    fn assumptions(&self, checks: &mut Checks) -> Option<Assumptions> {
        let request = self.request;

        // All four are read before any failure is returned, so that every missing field is reported.
        let means = self.every_year("return_mean", request.return_mean, |row| row.return_mean, checks);
        let volatilities = self.every_year(
            "return_volatility",
            request.return_volatility,
            |row| row.return_volatility,
            checks,
        );
        let target_ratios = self.every_year(
            "target_funding_ratio",
            request.target_funding_ratio,
            |row| row.target_funding_ratio,
            checks,
        );
        let weights =
            self.every_year("solvency_weight", request.solvency_weight, |row| row.solvency_weight, checks);

        Some(Assumptions {
            return_means: means?,
            return_volatilities: volatilities?,
            target_ratios: target_ratios?,
            solvency_weights: weights?,
        })
    }

    /// The value of `field` in every year. The field is refused at the first year that has none.
    fn every_year(
        &self,
        field: &str,
        single_value: Option<f64>,
        read: ReadField,
        checks: &mut Checks,
    ) -> Option<Vec<f64>> {
        let mut values = Vec::new();
        for time in 0..self.request.horizon {
            let Some(value) = self.scheduled(time, read).or(single_value) else {
                let complaint = format!("is required, since `schedule` does not give it at time {time}");
                checks.refuse(&format!("/{field}"), ErrorCode::MissingField, complaint);
                return None;
            };
            values.push(value);
        }
        Some(values)
    }

    /// The value in the year's own row, if there is such a row and it gives the field.
    fn scheduled(&self, time: usize, read: ReadField) -> Option<f64> {
        let index = self.row_indices[time]?;
        read(&self.request.schedule[index])
    }

    fn bounds(&self, year: &ProjectedYear, checks: &mut Checks) -> Option<MoneyBounds> {
        let bounds = self.request.bounds;
        let floor = self.scheduled(year.time, |row| row.floor).or(bounds.and_then(|bounds| bounds.floor));
        let cap = self.scheduled(year.time, |row| row.cap).or(bounds.and_then(|bounds| bounds.cap));
        if floor.is_none() && cap.is_none() {
            return Some(MoneyBounds { floor: f64::NEG_INFINITY, cap: f64::INFINITY });
        }

        let unit = money_per_unit(bounds.map(|bounds| bounds.unit), year, checks)?;
        if let Some(floor) = floor
            && let Some(cap) = cap
            && floor > cap
        {
            let complaint = format!("is {floor}, which is above the cap of {cap}");
            checks.refuse(&self.floor_pointer(year.time), ErrorCode::Conflict, complaint);
            return None;
        }
        Some(MoneyBounds {
            floor: floor.map_or(f64::NEG_INFINITY, |floor| floor * unit),
            cap: cap.map_or(f64::INFINITY, |cap| cap * unit),
        })
    }

    /// Points to the field that gave the floor of year `time`.
    fn floor_pointer(&self, time: usize) -> String {
        match self.row_indices[time] {
            Some(index) if self.request.schedule[index].floor.is_some() => format!("/schedule/{index}/floor"),
            _ => "/bounds/floor".to_owned(),
        }
    }
}

/// The calendar year of today is known only if the `projections` are given by calendar year.
fn this_calendar_year(request: &PensionContributionsRequest) -> Option<usize> {
    let rows = request.projections.as_ref()?;
    let first_time = rows.iter().filter_map(|row| row.time).min()?;
    (first_time >= FIRST_CALENDAR_YEAR).then_some(first_time)
}

/// Turns a row's `time` into years from now. A calendar year cannot be placed if it is in the past, or if
/// the present one is unknown.
fn years_from_now(time: usize, this_calendar_year: Option<usize>) -> Option<usize> {
    if time < FIRST_CALENDAR_YEAR { Some(time) } else { time.checked_sub(this_calendar_year?) }
}

fn refuse_unplaced_time(index: usize, time: usize, checks: &mut Checks) {
    let complaint =
        format!("is {time}; count years from 0, or give calendar years from the first of `projections`");
    checks.refuse(&format!("/schedule/{index}/time"), ErrorCode::OutOfRange, complaint);
}

fn warn_of_late_start(horizon: usize, checks: &mut Checks) {
    let message = format!(
        "schedule has no row for this year, which is time 0, and its rows from time {horizon} are past the \
         horizon."
    );
    checks.warn(WarningCode::FirstYear, message);
}
