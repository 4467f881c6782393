//! A bond with calendar dates, and what its buyer gets.
//!
//! Its *regular* dates are counted back from the maturity in whole months, and all fall at the end of a month
//! if the maturity does. They are not moved for weekends or holidays. Each coupon is the yearly one times the
//! length of its period, by the bond's day count.

use jiff::Span;
use jiff::civil::{Date, Weekday};

use super::bond::{BondSchedule, FACE_VALUE, ScheduledPayment, years_between};
use super::day_count::{DayCount, days_between};

#[derive(Debug, Clone, Copy)]
pub struct DatedBond {
    pub coupon_rate: f64,
    /// The coupons in a year, which must divide 12.
    pub frequency: u32,
    pub maturity: Date,
    pub day_count: DayCount,
    /// Interest runs from this date. Without it, every period is a regular one.
    pub issue: Option<Date>,
    /// A regular date. It makes a long first coupon if it is not the first such date after the issue.
    pub first_coupon: Option<Date>,
    /// A buyer who settles within this many business days of a coupon does not get it.
    pub ex_dividend_days: u32,
}

impl DatedBond {
    /// A bond with regular coupons that accrue actual/actual.
    ///
    /// ```
    /// # use halley_actuarial::instruments::dated_bond::DatedBond;
    /// # use jiff::civil::date;
    /// assert_eq!(DatedBond::regular(0.04, 2, date(2025, 2, 28)).ex_dividend_days, 0);
    /// ```
    pub fn regular(coupon_rate: f64, frequency: u32, maturity: Date) -> Self {
        let day_count = DayCount::ActualActual;
        Self {
            coupon_rate,
            frequency,
            maturity,
            day_count,
            issue: None,
            first_coupon: None,
            ex_dividend_days: 0,
        }
    }

    /// The regular dates in rising order, from the last that is not after `start` to the maturity.
    ///
    /// ```
    /// # use halley_actuarial::instruments::dated_bond::DatedBond;
    /// # use jiff::civil::date;
    /// let dates = DatedBond::regular(0.04, 2, date(2025, 2, 28)).regular_dates(date(2024, 6, 25));
    /// assert_eq!(dates, [date(2024, 2, 29), date(2024, 8, 31), date(2025, 2, 28)]);
    /// ```
    pub fn regular_dates(&self, start: Date) -> Vec<Date> {
        let pays_at_month_end = self.maturity == self.maturity.last_of_month();
        let mut dates = vec![self.maturity];
        while dates[dates.len() - 1] > start {
            let months = dates.len() as u32 * 12 / self.frequency;
            let date = self.maturity.saturating_sub(Span::new().months(months));
            dates.push(if pays_at_month_end { date.last_of_month() } else { date });
        }
        dates.reverse();
        dates
    }

    /// What a buyer gets who settles on a date from the issue up to the day before the maturity. Times are
    /// counted from `today`. The `holidays` must be in rising order.
    ///
    /// ```
    /// # use halley_actuarial::instruments::dated_bond::DatedBond;
    /// # use jiff::civil::date;
    /// let today = date(2024, 6, 25);
    /// let schedule = DatedBond::regular(0.04, 2, date(2025, 2, 28)).schedule(today, today, &[]);
    /// // The current period runs from 29 February to 31 August. Of its 184 days, 117 have passed.
    /// assert_eq!(schedule.payments[0].time, 67.0 / 365.0);
    /// assert!((schedule.accrued_interest - 2.0 * 117.0 / 184.0).abs() < 1e-12);
    /// ```
    pub fn schedule(&self, today: Date, settlement: Date, holidays: &[Date]) -> BondSchedule {
        let is_before_first_coupon = self.first_coupon.is_some_and(|first| settlement < first);
        let earliest = if is_before_first_coupon { self.issue.unwrap_or(settlement) } else { settlement };
        let regular = self.regular_dates(earliest);
        let mut start = self.issue.map_or(regular[0], |issue| issue.max(regular[0]));
        let is_coupon_date = |date: &&Date| **date > settlement && Some(**date) >= self.first_coupon;
        let yearly_coupon = FACE_VALUE * self.coupon_rate;

        let mut schedule = BondSchedule::empty(self.frequency, years_between(today, settlement));
        let mut yield_time = -self.years(start, settlement, &regular);
        for &date in regular.iter().filter(is_coupon_date) {
            let years = self.years(start, date, &regular);
            let mut coupon = yearly_coupon * years;
            if schedule.payments.is_empty() {
                schedule.next_coupon = coupon;
                schedule.accrued_interest = -yearly_coupon * yield_time;
                schedule.is_ex_dividend =
                    settlement >= business_days_before(date, self.ex_dividend_days, holidays);
                if schedule.is_ex_dividend {
                    schedule.accrued_interest = -yearly_coupon * self.years(settlement, date, &regular);
                    coupon = 0.0;
                }
            }
            yield_time += years;
            let principal = if date == self.maturity { FACE_VALUE } else { 0.0 };
            let time = years_between(today, date);
            schedule.payments.push(ScheduledPayment {
                date: Some(date),
                time,
                yield_time,
                coupon,
                principal,
            });
            start = date;
        }
        schedule
    }

    /// Under actual/actual, each regular period gives the share of its own days that lie between the dates.
    fn years(&self, from: Date, to: Date, regular: &[Date]) -> f64 {
        self.day_count.years(from, to).unwrap_or_else(|| {
            let first = regular.partition_point(|&date| date <= from) - 1;
            let periods = regular[first..].windows(2).take_while(|period| period[0] < to);
            let share_of = |period: &[Date]| {
                days_between(from.max(period[0]), to.min(period[1])) / days_between(period[0], period[1])
            };
            periods.map(share_of).sum::<f64>() / f64::from(self.frequency)
        })
    }
}

fn business_days_before(mut date: Date, days: u32, holidays: &[Date]) -> Date {
    let mut counted = 0;
    while counted < days
        && let Ok(earlier) = date.yesterday()
    {
        date = earlier;
        let is_weekend = matches!(date.weekday(), Weekday::Saturday | Weekday::Sunday);
        counted += u32::from(!is_weekend && holidays.binary_search(&date).is_err());
    }
    date
}

#[cfg(test)]
mod tests {
    use jiff::civil::date;

    use super::*;

    #[test]
    fn a_holiday_brings_the_ex_dividend_date_forward() {
        let gilt = DatedBond { ex_dividend_days: 7, ..DatedBond::regular(0.04, 2, date(2034, 9, 7)) };
        let is_ex_dividend = |day: i8, holidays: &[Date]| {
            gilt.schedule(date(2024, 8, day), date(2024, 8, day), holidays).is_ex_dividend
        };
        // Seven weekdays before Saturday 7 September is Thursday 29 August.
        assert!(is_ex_dividend(29, &[]) && !is_ex_dividend(28, &[]));
        assert!(is_ex_dividend(28, &[date(2024, 9, 2)]) && !is_ex_dividend(27, &[date(2024, 9, 2)]));
    }

    #[test]
    fn a_long_first_coupon_accrues_through_the_regular_date_that_it_skips() {
        let bond = DatedBond {
            issue: Some(date(2024, 6, 3)),
            first_coupon: Some(date(2025, 2, 15)),
            ..DatedBond::regular(0.04, 2, date(2034, 8, 15))
        };
        let schedule = bond.schedule(date(2024, 9, 14), date(2024, 9, 14), &[]);
        assert!((schedule.accrued_interest - 2.0 * (73.0 / 182.0 + 30.0 / 184.0)).abs() < 1e-14);
        assert!((schedule.payments[0].coupon - 2.0 * (73.0 / 182.0 + 1.0)).abs() < 1e-14);
    }
}
