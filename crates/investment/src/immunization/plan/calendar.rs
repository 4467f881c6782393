//! Checks the liabilities and the horizon, and chooses the dates of the program.

use halley_actuarial::instruments::flows::{Flow, SAME_TIME, distinct_times, merged};
use halley_method::vocabulary::{Date, DatedCashFlow, ValuationDate, check_in_future, check_one_of};
use halley_method::{Checks, ErrorCode, WarningCode};

use super::super::market::Security;
use super::super::{ImmunizationRequest, Objective};

const MAX_DATES: usize = 5000;

/// A trading time that is within this many years of a liability gives way to the liability's exact time, so
/// that no other date can be mistaken for the one at which the liability is due.
const LIABILITY_MARGIN: f64 = 2.0 * SAME_TIME;

pub fn today(request: &ImmunizationRequest) -> ValuationDate<'static> {
    ValuationDate { date: request.valuation_date, pointer: "/valuation_date" }
}

/// The time of a row's payment.
pub struct RowTime {
    pub years: f64,
    /// The pointer of the field that gave the time, which is the row's `time` or its `date`.
    pub pointer: String,
}

/// Checks that the row at `pointer` has either a `time` or a `date`, and that it is in the future.
pub fn time_of_row(
    request: &ImmunizationRequest,
    time: Option<f64>,
    date: Option<Date>,
    pointer: &str,
    checks: &mut Checks,
) -> Option<RowTime> {
    check_one_of(pointer, &[("time", time.is_some()), ("date", date.is_some())], checks)?;

    if let Some(date) = date {
        let pointer = format!("{pointer}/date");
        let years = today(request).years_to(date, &pointer, checks)?;
        return Some(RowTime { years, pointer });
    }
    let time = time?;
    let pointer = format!("{pointer}/time");
    let years = check_in_future(time, &time, &pointer, checks)?;
    Some(RowTime { years, pointer })
}

/// What must be paid, and when the surplus is measured.
pub struct Obligations {
    /// The liabilities are in order of time, with one for each time.
    pub liabilities: Vec<Flow>,
    pub horizon: f64,
}

pub fn obligations(request: &ImmunizationRequest, checks: &mut Checks) -> Option<Obligations> {
    let mut flows = Vec::new();
    for (index, row) in request.cash_flows.iter().enumerate() {
        if let Some(time) = time_of_liability(request, row, index, checks) {
            flows.push(Flow { time, amount: row.amount });
        }
    }

    let due_today_count = flows.iter().filter(|flow| flow.time == 0.0).count();
    if due_today_count == request.cash_flows.len() && request.horizon.is_none() {
        let complaint = "is required if there are no `cash_flows` after today";
        checks.refuse("/horizon", ErrorCode::MissingField, complaint);
        return None;
    }
    if flows.iter().map(|flow| flow.amount).sum::<f64>() < 0.0 {
        let message = "cash_flows add up to less than zero. Payments that you owe are positive, and negative \
                       ones are income.";
        checks.warn(WarningCode::NetIncome, message);
    }

    let liabilities = merged(flows);
    let horizon = request.horizon.or(liabilities.last().map(|flow| flow.time))?;
    Some(Obligations { liabilities, horizon })
}

/// A liability may be due today, unlike a bond's payment, but it may not be due after the horizon.
fn time_of_liability(
    request: &ImmunizationRequest,
    row: &DatedCashFlow,
    index: usize,
    checks: &mut Checks,
) -> Option<f64> {
    let is_due_today = match (row.time, row.date) {
        (Some(time), None) => time == 0.0,
        (None, Some(date)) => request.valuation_date == Some(date),
        _ => false,
    };
    if is_due_today {
        return Some(0.0);
    }

    let RowTime { years, pointer } =
        time_of_row(request, row.time, row.date, &format!("/cash_flows/{index}"), checks)?;
    if let Some(horizon) = request.horizon
        && years > horizon + SAME_TIME
    {
        let complaint = format!("is {years:.4} years away, which is after the horizon of {horizon}");
        checks.refuse(&pointer, ErrorCode::OutOfRange, complaint);
    }
    Some(years)
}

pub struct Calendar {
    pub dates: Vec<f64>,
    pub is_trading_date: Vec<bool>,
}

/// The program's dates in order: today, each liability, each time of rebalancing, and the horizon.
pub fn dates(
    request: &ImmunizationRequest,
    bonds: &[Security],
    liabilities: &[Flow],
    horizon: f64,
    checks: &mut Checks,
) -> Calendar {
    let requested = requested_rebalancing_times(request, horizon, checks);
    let has_own_times = request.rebalancing_times.is_some()
        || request.rebalancing_dates.is_some()
        || request.rebalancing_interval.is_some();
    let mut times = match request.objective {
        Objective::Static | Objective::Dedication => Vec::new(),
        Objective::Maximin | Objective::MinCost if has_own_times => requested,
        Objective::Maximin | Objective::MinCost => {
            bonds.iter().flat_map(|bond| &bond.payments.flows).map(|flow| flow.time).collect()
        }
    };

    let trades =
        merged(times.iter().chain(&[0.0, horizon]).map(|&time| Flow { time, amount: 0.0 }).collect());
    times.retain(|&time| !is_near_any(time, liabilities));
    times.extend(liabilities.iter().map(|flow| flow.time));
    times.retain(|&time| time < horizon - SAME_TIME);
    let dates = distinct_times(times.into_iter().chain([0.0, horizon]));

    if dates.len() > MAX_DATES {
        let pointer = if liabilities.len() >= MAX_DATES { "/cash_flows" } else { "/rebalancing_times" };
        let complaint = format!("leaves {} dates, and the limit is {MAX_DATES}; give fewer", dates.len());
        checks.refuse(pointer, ErrorCode::TooLong, complaint);
    }
    let trades_at_liabilities =
        request.trade_at_liabilities.unwrap_or(request.rebalancing_interval.is_none());
    let is_trading = |&date: &f64| trades_at_liabilities || is_near_any(date, &trades);
    Calendar { is_trading_date: dates.iter().map(is_trading).collect(), dates }
}

/// The request's times, dates and interval of rebalancing together, in years from today.
fn requested_rebalancing_times(request: &ImmunizationRequest, horizon: f64, checks: &mut Checks) -> Vec<f64> {
    let latest = horizon + SAME_TIME;
    let mut times = request.rebalancing_times.clone().unwrap_or_default();
    let is_allowed = |time: f64| (0.0..=latest).contains(&time);
    let wanted = format!("from 0 to the horizon, {horizon}");
    checks.check_each("/rebalancing_times", times.iter().copied(), is_allowed, &wanted);

    for (index, &date) in request.rebalancing_dates.as_deref().unwrap_or_default().iter().enumerate() {
        let pointer = format!("/rebalancing_dates/{index}");
        let Some(time) = today(request).years_to(date, &pointer, checks) else { continue };
        if time > latest {
            checks.refuse(&pointer, ErrorCode::OutOfRange, format!("is {date}, which is after the horizon"));
        }
        times.push(time);
    }
    if let Some(interval) = request.rebalancing_interval {
        times.extend((1..).map(|count| f64::from(count) * interval).take_while(|&time| time < horizon));
    }
    times
}

fn is_near_any(time: f64, flows: &[Flow]) -> bool {
    let next = flows.partition_point(|flow| flow.time < time - LIABILITY_MARGIN);
    flows.get(next).is_some_and(|flow| flow.time <= time + LIABILITY_MARGIN)
}
