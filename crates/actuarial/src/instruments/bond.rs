//! The payments of a fixed-coupon bond, for 100 of face value.

use jiff::civil::Date;

use super::day_count::days_between;
use super::flows::{Flow, SAME_TIME};

pub const FACE_VALUE: f64 = 100.0;

/// One payment of a bond. Its coupon is 0 if the seller keeps it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ScheduledPayment {
    pub date: Option<Date>,
    /// The years from today, as actual days over 365.
    pub time: f64,
    /// The years from the settlement by the bond's own day count, over which its yield discounts.
    pub yield_time: f64,
    pub coupon: f64,
    pub principal: f64,
}

/// What the buyer of a bond gets. An index-linked bond's amounts are before any indexation.
#[derive(Debug, Clone)]
pub struct BondSchedule {
    /// There is one for each coupon date after the settlement, in order.
    pub payments: Vec<ScheduledPayment>,
    /// It is negative if the seller keeps the next coupon.
    pub accrued_interest: f64,
    /// The next coupon, whoever gets it.
    pub next_coupon: f64,
    pub is_ex_dividend: bool,
    pub frequency: u32,
    /// The years from today to the settlement.
    pub settlement_time: f64,
}

/// What a bond has still to pay.
#[derive(Debug, Clone)]
pub struct BondPayments {
    /// The coupons and the redemption, in rising time.
    pub flows: Vec<Flow>,
    /// The part of the next coupon that has been earned already. A buyer pays it on top of the quoted price.
    pub accrued_interest: f64,
}

/// A bond with a known price, from which a curve can be built.
#[derive(Debug, Clone)]
pub struct PricedBond {
    pub id: String,
    /// The payments, in rising time.
    pub flows: Vec<Flow>,
    /// The full price, which includes accrued interest.
    pub price: f64,
}

impl PricedBond {
    /// The time of the last payment, or 0 if there is none.
    ///
    /// ```
    /// # use halley_actuarial::instruments::{bond::PricedBond, flows::Flow};
    /// let flows = vec![Flow { time: 0.5, amount: 4.0 }, Flow { time: 1.5, amount: 104.0 }];
    /// let bond = PricedBond { id: "4% 2027".into(), flows, price: 101.0 };
    /// assert_eq!(bond.maturity(), 1.5);
    /// ```
    pub fn maturity(&self) -> f64 {
        self.flows.last().map_or(0.0, |flow| flow.time)
    }
}

/// The time between two dates in years, as the actual number of days over 365.
///
/// ```
/// # use halley_actuarial::instruments::bond::years_between;
/// # use jiff::civil::date;
/// // 2024 is a leap year, with 366 days.
/// assert_eq!(years_between(date(2024, 1, 1), date(2025, 1, 1)), 366.0 / 365.0);
/// ```
pub fn years_between(from: Date, to: Date) -> f64 {
    days_between(from, to) / 365.0
}

impl ScheduledPayment {
    pub(super) fn amount(&self) -> f64 {
        self.principal + self.coupon
    }
}

impl BondSchedule {
    pub(super) fn empty(frequency: u32, settlement_time: f64) -> Self {
        let payments = Vec::new();
        Self {
            payments,
            accrued_interest: 0.0,
            next_coupon: 0.0,
            is_ex_dividend: false,
            frequency,
            settlement_time,
        }
    }

    /// A bond that is bought today, matures in this many `years`, and pays `frequency` coupons a year. Its
    /// coupon dates are counted back from maturity in equal steps.
    ///
    /// ```
    /// # use halley_actuarial::instruments::{bond::BondSchedule, flows::Flow};
    /// // A 4% bond pays 2 each half-year. With 0.75 years to run, half of the current period has passed.
    /// let bond = BondSchedule::by_term(0.04, 2, 0.75);
    /// assert_eq!(bond.flows(), [Flow { time: 0.25, amount: 2.0 }, Flow { time: 0.75, amount: 102.0 }]);
    /// assert_eq!(bond.accrued_interest, 1.0);
    /// ```
    pub fn by_term(coupon_rate: f64, frequency: u32, years: f64) -> Self {
        let coupon_time = |periods: u32| years - f64::from(periods) / f64::from(frequency);
        let coupon = FACE_VALUE * coupon_rate / f64::from(frequency);
        let coupons_left = (0..).take_while(|&periods| coupon_time(periods) > SAME_TIME).count() as u32;

        let mut schedule = Self { next_coupon: coupon, ..Self::empty(frequency, 0.0) };
        for periods in (0..coupons_left).rev() {
            let time = coupon_time(periods);
            let principal = if periods == 0 { FACE_VALUE } else { 0.0 };
            schedule.payments.push(ScheduledPayment {
                date: None,
                time,
                yield_time: time,
                coupon,
                principal,
            });
        }
        let period_start = coupon_time(coupons_left);
        if coupons_left > 0 && period_start < -SAME_TIME {
            schedule.accrued_interest =
                coupon * -period_start / (coupon_time(coupons_left - 1) - period_start);
        }
        schedule
    }

    /// The payments that are not zero.
    ///
    /// ```
    /// # use halley_actuarial::instruments::{bond::BondSchedule, flows::Flow};
    /// assert_eq!(BondSchedule::by_term(0.0, 2, 1.25).flows(), [Flow { time: 1.25, amount: 100.0 }]);
    /// ```
    pub fn flows(&self) -> Vec<Flow> {
        let paid = self.payments.iter().filter(|payment| payment.amount() != 0.0);
        paid.map(|payment| Flow { time: payment.time, amount: payment.amount() }).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_has_accrued_on_a_coupon_date() {
        assert_eq!(BondSchedule::by_term(0.1, 1, 2.0).accrued_interest, 0.0);
    }
}
