//! Checks the rows of uploaded scenarios, and arranges them by scenario and year.
//!
//! There can be millions of rows, so the checks stop at the first fault.

use std::collections::HashMap;
use std::fmt::Display;

use halley_actuarial::rates::curve::{Conventions, ZeroCurve, ZeroQuote};
use halley_input::Cause;
use halley_method::vocabulary::{ZERO_RATE_RANGE, check_has_no_steps, check_last_tenor};
use halley_method::{Checks, ErrorCode, WarningCode};
use halley_numerics::statistics::moments::mean;
use indexmap::IndexMap;

use super::pricing_model::check_short_rate;
use crate::reserve_risk::book::PolicyBook;
use crate::reserve_risk::market::{IndexBasis, OuterScenarios, Pricing, YearStates};
use crate::reserve_risk::{ScenarioRow, UploadedScenarios};

const ROWS_POINTER: &str = "/real_world/scenarios";
const TENORS_POINTER: &str = "/real_world/tenors";

/// Each tenor must exceed the one before by at least this many years.
const MIN_TENOR_GAP: f64 = 0.001;
const MAX_TENOR_YEARS: f64 = 200.0;

/// A mean short rate above this suggests that the rates are percentages.
const HIGHEST_USUAL_RATE: f64 = 0.2;
/// The mean of the log index ratio is usually no further from zero than this, plus the allowance below.
const USUAL_LOG_INDEX: f64 = 0.4;
const USUAL_LOG_INDEX_PER_YEAR: f64 = 0.1;

pub fn scenarios(
    upload: &UploadedScenarios,
    pricing: &Pricing,
    book: &PolicyBook,
    checks: &mut Checks,
) -> Option<OuterScenarios> {
    check_has_no_steps(upload.interpolation, "/real_world", checks)?;
    let horizon = pricing.horizon();
    let curve_years = book.curve_years_by_kept_year(horizon);
    if let Some(tenors) = &upload.tenors {
        check_tenors(tenors, checks)?;
        let longest_maturity = *curve_years.iter().max()? as f64;
        check_last_tenor(TENORS_POINTER, *tenors.last()?, longest_maturity, upload.extrapolation, checks)?;
    }

    let rows_by_year = arrange(&upload.scenarios, curve_years.len(), horizon, checks)?;
    let mut scenarios = OuterScenarios::new(IndexBasis::Spot, 0);
    let first_year = horizon + 1 - curve_years.len();
    for (year, (rows, &years)) in (first_year..).zip(rows_by_year.iter().zip(&curve_years)) {
        let mut states = YearStates::default();
        for &row in rows {
            push_rates(upload, row, years, pricing, &mut states, checks)?;
        }
        let needs_index = book.any(|instrument| {
            let last_year = if instrument.is_paid_before(horizon) { instrument.term() } else { horizon };
            instrument.needs_index() && year == last_year
        });
        for &row in rows {
            let index_ratio = upload.scenarios[row].index_ratio;
            if needs_index && index_ratio.is_none() {
                let complaint = "is required for equity-indexed annuities and accounts";
                return refuse_cell(row, "index_ratio", ErrorCode::MissingField, complaint, checks);
            }
            states.log_indices.push(index_ratio.map_or(0.0, f64::ln));
        }
        scenarios.years.push(states);
    }

    warn_of_unlikely_units(&scenarios, book.needs_index(), horizon, checks);
    Some(scenarios)
}

/// Percentages given for rates, and returns or index levels given for ratios, can all be within range.
fn warn_of_unlikely_units(
    scenarios: &OuterScenarios,
    needs_index: bool,
    horizon: usize,
    checks: &mut Checks,
) {
    let rate = mean(scenarios.horizon_rates());
    if rate > HIGHEST_USUAL_RATE {
        let percent = 100.0 * rate;
        let message = format!(
            "The scenarios' mean short rate is {rate:.3}, which means {percent:.0}% a year: rates are \
             decimals."
        );
        checks.warn(WarningCode::HighRate, message);
    }

    let log_index = mean(scenarios.horizon_log_indices());
    if needs_index && log_index.abs() > USUAL_LOG_INDEX + USUAL_LOG_INDEX_PER_YEAR * horizon as f64 {
        let ratio = log_index.exp();
        let message = format!(
            "The scenarios' typical index_ratio is {ratio:.3}. It is the index over today's, so 1.05 is a \
             rise of 5%."
        );
        checks.warn(WarningCode::UnusualIndexRatio, message);
    }
}

fn check_tenors(tenors: &[f64], checks: &mut Checks) -> Option<()> {
    let mut previous = 0.0;
    for (index, &tenor) in tenors.iter().enumerate() {
        if tenor < previous + MIN_TENOR_GAP || tenor > MAX_TENOR_YEARS {
            let complaint = format!(
                "is {tenor}; it must be above {previous}, since tenors rise, and at most {MAX_TENOR_YEARS}"
            );
            checks.refuse(&format!("{TENORS_POINTER}/{index}"), ErrorCode::OutOfRange, complaint);
            return None;
        }
        previous = tenor;
    }
    Some(())
}

/// Which scenario and year a row is for.
#[derive(PartialEq, Eq, Hash)]
struct RowKey {
    scenario: usize,
    year: usize,
}

/// For each of the last `kept_years` up to the horizon, the index of every scenario's row. The scenarios are
/// in the order in which they first appear.
fn arrange(
    rows: &[ScenarioRow],
    kept_years: usize,
    horizon: usize,
    checks: &mut Checks,
) -> Option<Vec<Vec<usize>>> {
    let are_numbered = rows[0].scenario.is_some();
    let mut rows_by_key = HashMap::with_capacity(rows.len());
    let mut first_rows = IndexMap::new();
    for (index, row) in rows.iter().enumerate() {
        if row.scenario.is_some() != are_numbered {
            let complaint = "must be given in every row or in none";
            return refuse_cell(index, "scenario", ErrorCode::Conflict, complaint, checks);
        }
        let scenario = row.scenario.map_or(index, |number| number as usize);
        let year = row.time.unwrap_or(horizon);
        first_rows.entry(scenario).or_insert(index);
        if rows_by_key.insert(RowKey { scenario, year }, index).is_some() {
            let complaint = format!("repeats scenario {scenario} at time {year}");
            return refuse_cell(index, "scenario", ErrorCode::Duplicate, complaint, checks);
        }
    }

    let first_year = horizon + 1 - kept_years;
    let mut rows_by_year = vec![Vec::new(); kept_years];
    for (scenario, first_row) in first_rows {
        for year in first_year..=horizon {
            let Some(&index) = rows_by_key.get(&RowKey { scenario, year }) else {
                refuse_missing_year(first_row, year, horizon, checks);
                return None;
            };
            rows_by_year[year - first_year].push(index);
        }
    }
    Some(rows_by_year)
}

/// Adds the rates of the row at `index` to `states`. `curve_years` is the longest maturity that is read from
/// its curve, which is zero if its rates do not matter.
fn push_rates(
    upload: &UploadedScenarios,
    index: usize,
    curve_years: usize,
    pricing: &Pricing,
    states: &mut YearStates,
    checks: &mut Checks,
) -> Option<()> {
    let row = &upload.scenarios[index];
    if let Some(tenors) = &upload.tenors {
        let rates = checked_zero_rates(row, index, tenors.len(), checks)?;
        let quotes = tenors.iter().zip(rates).map(|(&tenor, &rate)| ZeroQuote { tenor, rate }).collect();
        let UploadedScenarios { compounding, interpolation, extrapolation, .. } = *upload;
        let curve = ZeroCurve::new(quotes, Conventions { compounding, interpolation, extrapolation });
        states.push_curve(pricing.shifted_to(curve, curve_years));
        return Some(());
    }

    if row.zero_rates.is_some() {
        checks.refuse(
            TENORS_POINTER,
            ErrorCode::MissingField,
            "is required when scenarios give `zero_rates`",
        );
        return None;
    }
    if row.short_rate.is_none() && curve_years > 0 {
        let complaint = "is required, or `zero_rates` with `tenors`";
        return refuse_cell(index, "short_rate", ErrorCode::MissingField, complaint, checks);
    }
    let short_rate = row.short_rate.unwrap_or(pricing.short_rate);
    let pointer = || format!("{ROWS_POINTER}/{index}/short_rate");
    states.short_rates.push(check_short_rate(short_rate, pricing.model, pointer, checks)?);
    Some(())
}

/// The zero rates of a row that must have one for each tenor, and no short rate.
fn checked_zero_rates<'a>(
    row: &'a ScenarioRow,
    index: usize,
    tenor_count: usize,
    checks: &mut Checks,
) -> Option<&'a [f64]> {
    let Some(rates) = &row.zero_rates else {
        let complaint = "is required, since `tenors` is given";
        return refuse_cell(index, "zero_rates", ErrorCode::MissingField, complaint, checks);
    };
    if row.short_rate.is_some() {
        let complaint = "is taken from `zero_rates`; give only one of them";
        return refuse_cell(index, "short_rate", ErrorCode::Conflict, complaint, checks);
    }
    if rates.len() != tenor_count {
        let complaint = format!("has {} rates for {tenor_count} tenors", rates.len());
        return refuse_cell(index, "zero_rates", ErrorCode::Conflict, complaint, checks);
    }
    if let Some(position) = rates.iter().position(|rate| !ZERO_RATE_RANGE.contains(rate)) {
        let complaint = format!(
            "is {}; it must be at least {} and below {} (write 3% as 0.03)",
            rates[position], ZERO_RATE_RANGE.start, ZERO_RATE_RANGE.end
        );
        let pointer = format!("{ROWS_POINTER}/{index}/zero_rates/{position}");
        checks.refuse_because(&pointer, Cause::MayBePercentage, complaint);
        return None;
    }
    Some(rates)
}

fn refuse_missing_year(first_row: usize, year: usize, horizon: usize, checks: &mut Checks) {
    let reason = if year == horizon { "the horizon" } else { "an annuity depends on the earlier years" };
    let complaint = format!(
        "starts a scenario that has no row at time {year} ({reason}); tie rows by `scenario` and `time`"
    );
    checks.refuse(&format!("{ROWS_POINTER}/{first_row}"), ErrorCode::MissingField, complaint);
}

/// Records a fault in one field of a row. It always returns `None`, for the caller to pass on.
fn refuse_cell<T>(
    row: usize,
    field: &str,
    code: ErrorCode,
    complaint: impl Display,
    checks: &mut Checks,
) -> Option<T> {
    checks.refuse(&format!("{ROWS_POINTER}/{row}/{field}"), code, complaint);
    None
}
