//! A bond as it is quoted. `row` has the request's types, and this file checks what a row says the bond pays.

mod dealing;
mod quote;
mod row;

pub use dealing::{Dealing, Indexation};
use halley_actuarial::instruments::bond::{BondSchedule, PricedBond};
use halley_actuarial::instruments::dated_bond::DatedBond;
use halley_actuarial::instruments::day_count::DayCount;
use halley_actuarial::instruments::flows::Flow;
use halley_table::{Heading, shortened};
pub use quote::{ModelValue, Quote};
pub use row::{Bond, QuotedBond};

use super::{Date, Label, ValuationDate, check_one_of, years_between};
use crate::{Checks, ErrorCode};

/// Coupons fall a whole number of months apart, so the number in a year must divide this.
const MONTHS_IN_A_YEAR: u32 = 12;
/// No first coupon comes more than this many years after the issue.
const LONGEST_FIRST_PERIOD: f64 = 5.0;

/// Each day count's own name, and then its other spellings. They are compared by their letters and digits,
/// with "actual" taken as "act".
const DAY_COUNTS: [(DayCount, &[&str]); 5] = [
    (DayCount::ActualActual, &["actacticma", "actact", "actactisma", "actactbond", "aa", "icma", "acticma"]),
    (DayCount::Thirty360Us, &["30360us", "30360", "30u360", "30us360", "us30360", "30360sia", "30360nasd"]),
    (DayCount::Thirty360European, &["30e360", "30360e", "30360european", "30360icma", "eurobondbasis"]),
    (DayCount::Actual360, &["act360", "a360"]),
    (DayCount::Actual365, &["act365f", "act365", "act365fixed", "a365f", "a365"]),
];

/// The fields of a bond's row that decide what it pays and what it costs. They mean what they do in [`Bond`].
#[derive(Debug, Clone, Copy)]
pub struct BondTerms<'a> {
    pub coupon_rate: Option<f64>,
    frequency: Option<u32>,
    maturity: Option<f64>,
    maturity_date: Option<Date>,
    day_count: Option<&'a Label>,
    issue_date: Option<Date>,
    first_coupon_date: Option<Date>,
    ex_dividend_days: u32,
    settlement_date: Option<Date>,
    pub index_ratio: Option<f64>,
    bid: Option<f64>,
    ask: Option<f64>,
    price: Option<f64>,
    yield_to_maturity: Option<f64>,
}

/// A bond as its buyer gets it. The schedule's times run from the valuation date if there is one, and
/// otherwise from the settlement.
#[derive(Debug, Clone)]
pub struct SettledBond {
    pub schedule: BondSchedule,
    /// A bond whose `maturity` is in years has none, and is paid for today.
    pub settlement: Option<Date>,
}

impl SettledBond {
    /// The payments before any indexation, with their times from the settlement.
    pub fn flows_from_settlement(&self) -> Vec<Flow> {
        let from_settlement = |flow: Flow| Flow { time: flow.time - self.schedule.settlement_time, ..flow };
        self.schedule.flows().into_iter().map(from_settlement).collect()
    }
}

impl BondTerms<'_> {
    /// Checks the bond at `pointer`. It returns `None` only after a fault.
    pub fn settle(&self, dealing: &Dealing, pointer: &str, checks: &mut Checks) -> Option<SettledBond> {
        let field = |name: &str| format!("{pointer}/{name}");
        let maturities =
            [("maturity", self.maturity.is_some()), ("maturity_date", self.maturity_date.is_some())];
        check_one_of(pointer, &maturities, checks)?;
        let Some(coupon_rate) = self.coupon_rate else {
            let complaint = "is required; write 0 for a zero-coupon bond";
            checks.refuse(&field("coupon_rate"), ErrorCode::MissingField, complaint);
            return None;
        };
        checks.warn_if_high_rate(&field("coupon_rate"), coupon_rate);
        let frequency = self.checked_frequency(pointer, checks)?;
        let day_count = self.checked_day_count(pointer, checks)?;

        let Some(maturity) = self.maturity_date else {
            let schedule = BondSchedule::by_term(coupon_rate, frequency, self.maturity?);
            self.check_needs_no_dates(day_count, &schedule, dealing.today.date, pointer, checks)?;
            return Some(SettledBond { schedule, settlement: None });
        };
        let settlement = dealing.settlement_of(self.settlement_date, pointer, checks)?;
        ValuationDate { date: Some(settlement), ..dealing.today }.years_to(
            maturity,
            &field("maturity_date"),
            checks,
        )?;
        let mut bond =
            DatedBond { day_count, ..DatedBond::regular(coupon_rate, frequency, maturity.civil()) };
        if coupon_rate != 0.0 {
            bond.ex_dividend_days = self.ex_dividend_days;
            bond.issue = self.issue_date.map(Date::civil);
            bond.first_coupon = self.first_coupon_date.map(Date::civil);
            self.check_first_period(&bond, settlement, pointer, checks)?;
        }
        let today = dealing.today.date.unwrap_or(settlement);
        let schedule = bond.schedule(today.civil(), settlement.civil(), &dealing.holidays);
        Some(SettledBond { schedule, settlement: Some(settlement) })
    }

    /// A zero-coupon bond pays the same at any frequency, which only says how its yield compounds.
    fn checked_frequency(&self, pointer: &str, checks: &mut Checks) -> Option<u32> {
        let pointer = format!("{pointer}/frequency");
        match self.frequency {
            Some(frequency) if MONTHS_IN_A_YEAR.is_multiple_of(frequency) => return Some(frequency),
            _ if self.coupon_rate == Some(0.0) => return Some(1),
            Some(_) => checks.refuse(&pointer, ErrorCode::OutOfRange, "must be 1, 2, 3, 4, 6 or 12"),
            None => {
                let complaint = "is required with a coupon: 1 if it is annual, 2 if it is semiannual";
                checks.refuse(&pointer, ErrorCode::MissingField, complaint);
            }
        }
        None
    }

    fn checked_day_count(&self, pointer: &str, checks: &mut Checks) -> Option<DayCount> {
        let Some(Label(given)) = self.day_count else { return Some(DayCount::default()) };
        let key = Heading::key_of(given).replace("actual", "act");
        let found = DAY_COUNTS.iter().find(|(_, spellings)| spellings.contains(&key.as_str()));
        if found.is_none() {
            let complaint = format_args!(
                "is \"{}\"; it must be Actual/Actual ICMA, 30/360 US, 30E/360, Actual/360 or Actual/365F",
                shortened(given)
            );
            checks.refuse(&format!("{pointer}/day_count"), ErrorCode::UnknownValue, complaint);
        }
        found.map(|&(day_count, _)| day_count)
    }

    /// Refuses the terms that would change the payments of a bond whose `maturity` is in years.
    fn check_needs_no_dates(
        &self,
        day_count: DayCount,
        schedule: &BondSchedule,
        today: Option<Date>,
        pointer: &str,
        checks: &mut Checks,
    ) -> Option<()> {
        let period_start = schedule.payments.first()?.time - f64::from(schedule.frequency).recip();
        let is_after = |date: Option<Date>, time: f64| {
            today.zip(date).is_some_and(|(today, date)| years_between(today, date) > time)
        };
        let dated_terms = [
            ("day_count", day_count == DayCount::Actual360),
            ("ex_dividend_days", self.ex_dividend_days > 0),
            // A term that was rounded can put the start of the period some days early.
            ("issue_date", is_after(self.issue_date, period_start + 0.02)),
            ("first_coupon_date", is_after(self.first_coupon_date, 0.0)),
        ];
        if let Some((field, _)) = dated_terms.iter().find(|(_, matters)| *matters)
            && self.coupon_rate != Some(0.0)
        {
            let complaint = "needs the bond's `maturity_date`, in place of its `maturity` in years";
            checks.refuse(&format!("{pointer}/{field}"), ErrorCode::Conflict, complaint);
            return None;
        }
        Some(())
    }

    fn check_first_period(
        &self,
        bond: &DatedBond,
        settlement: Date,
        pointer: &str,
        checks: &mut Checks,
    ) -> Option<()> {
        let first_to_come = self.first_coupon_date.filter(|&first| first > settlement);
        let (field, complaint) = match (self.issue_date, first_to_come) {
            (Some(issue), _) if issue > settlement => {
                ("issue_date", format!("is {issue}, which is after the settlement on {settlement}"))
            }
            (_, Some(first))
                if first.civil() > bond.maturity || bond.regular_dates(first.civil())[0] != first.civil() =>
            {
                (
                    "first_coupon_date",
                    format!("is {first}, which is no whole number of periods before the maturity"),
                )
            }
            (None, Some(_)) => ("issue_date", "is required until the first coupon has been paid".to_owned()),
            (Some(issue), Some(first)) if years_between(issue, first) > LONGEST_FIRST_PERIOD => (
                "first_coupon_date",
                format!("is {first}, over {LONGEST_FIRST_PERIOD} years after the issue"),
            ),
            _ => return Some(()),
        };
        checks.refuse(&format!("{pointer}/{field}"), ErrorCode::Conflict, complaint);
        None
    }
}

impl QuotedBond {
    /// The payments of the bond in row `index` of a curve's table, timed from its settlement, and its mid
    /// price with accrued interest.
    pub(super) fn priced(
        &self,
        table_pointer: &str,
        index: usize,
        dealing: &Dealing,
        checks: &mut Checks,
    ) -> Option<PricedBond> {
        let pointer = format!("{table_pointer}/{index}");
        let terms = self.terms();
        if !terms.is_quoted() {
            let complaint = "is required, or `bid` and `ask`; a par yield has a price of 100";
            checks.refuse(&format!("{pointer}/price"), ErrorCode::MissingField, complaint);
        }
        if self.index_ratio.is_some() {
            let complaint =
                "marks an index-linked bond, whose real yield has no place on this curve; leave it out";
            checks.refuse(&format!("{pointer}/index_ratio"), ErrorCode::Conflict, complaint);
        }
        let bond = terms.settle(dealing, &pointer, checks)?;
        let price =
            terms.quote(Some(&bond.schedule), &pointer, checks)?.mid() + bond.schedule.accrued_interest;
        Some(PricedBond { id: self.name(index), price, flows: bond.flows_from_settlement() })
    }
}
