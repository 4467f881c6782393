//! The terms on which all the bonds of a request are dealt in.

use halley_actuarial::instruments::flows::Flow;

use crate::vocabulary::{Date, ValuationDate, years_between};
use crate::{Checks, ErrorCode, WarningCode};

/// A trade is paid for within this many days.
const LONGEST_SETTLEMENT_DAYS: f64 = 35.0;

#[derive(Debug, Clone)]
pub struct Dealing<'a> {
    pub today: ValuationDate<'a>,
    settlement_date: Option<Date>,
    /// These are in rising order.
    pub(super) holidays: Vec<jiff::civil::Date>,
}

impl<'a> Dealing<'a> {
    /// `pointer` is that of the object that has the fields `settlement_date` and `holidays`.
    pub fn new(
        today: ValuationDate<'a>,
        settlement_date: Option<Date>,
        holidays: Option<&[Date]>,
        pointer: &str,
        checks: &mut Checks,
    ) -> Self {
        if let Some(today) = today.date
            && let Some(settlement) = settlement_date
            && !(0.0..=LONGEST_SETTLEMENT_DAYS).contains(&days_between(today, settlement))
        {
            refuse_settlement(settlement, today, pointer, checks);
        }
        let mut holidays: Vec<_> = holidays.into_iter().flatten().map(|date| date.civil()).collect();
        holidays.sort_unstable();
        Self { today, settlement_date, holidays }
    }

    /// The settlement of the bond at `pointer`, whose row may have a date of its own. In a list of holdings
    /// that column is the date of the purchase, so one that lies in the past does not count.
    pub(super) fn settlement_of(
        &self,
        own: Option<Date>,
        pointer: &str,
        checks: &mut Checks,
    ) -> Option<Date> {
        let Some(own) = own else {
            return self.settlement_date.or_else(|| self.today.required(checks));
        };
        let Some(today) = self.today.date.or(self.settlement_date) else { return Some(own) };
        if own < today {
            let message = format_args!(
                "Some bonds have a `settlement_date` before {today}, which was taken as that of a past \
                 trade. Their prices are taken as today's."
            );
            checks.warn(WarningCode::UnusedInput, message);
            return self.settlement_date.or(Some(today));
        }
        if days_between(today, own) > LONGEST_SETTLEMENT_DAYS {
            refuse_settlement(own, today, pointer, checks);
            return None;
        }
        Some(own)
    }
}

fn days_between(from: Date, to: Date) -> f64 {
    (365.0 * years_between(from, to)).round()
}

fn refuse_settlement(settlement: Date, today: Date, pointer: &str, checks: &mut Checks) {
    let complaint =
        format_args!("is {settlement}; it must be from {today} to {LONGEST_SETTLEMENT_DAYS} days later");
    checks.refuse(&format!("{pointer}/settlement_date"), ErrorCode::OutOfRange, complaint);
}

/// The money that an index-linked bond pays for 1 of its real payments.
#[derive(Debug, Clone, Copy)]
pub struct Indexation {
    /// The ratio at the settlement, from which it grows at the yearly rate of `inflation`.
    pub ratio: f64,
    pub inflation: f64,
}

impl Indexation {
    /// A bond whose payments are fixed.
    pub const NONE: Self = Self { ratio: 1.0, inflation: 0.0 };

    /// It refuses an index-linked bond if the request has no `inflation`.
    pub fn of(ratio: Option<f64>, inflation: Option<f64>, checks: &mut Checks) -> Option<Self> {
        let Some(ratio) = ratio else { return Some(Self::NONE) };
        if inflation.is_none() {
            let complaint = "is required for the payments of a bond that has an `index_ratio`";
            checks.refuse("/inflation", ErrorCode::MissingField, complaint);
        }
        Some(Self { ratio, inflation: inflation? })
    }

    pub fn after(self, years: f64) -> f64 {
        if self.inflation == 0.0 { self.ratio } else { self.ratio * (1.0 + self.inflation).powf(years) }
    }

    pub fn applied_to(self, real: Vec<Flow>, settlement_time: f64) -> Vec<Flow> {
        let indexed =
            |flow: Flow| Flow { amount: flow.amount * self.after(flow.time - settlement_time), ..flow };
        real.into_iter().map(indexed).collect()
    }
}
