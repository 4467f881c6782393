//! A bond's price, which its row gives in one of three ways, and the spread that the price implies.

use halley_actuarial::instruments::bond::BondSchedule;
use halley_actuarial::instruments::flows::Flow;
use halley_input::Cause;
use halley_numerics::optimisation::root::find_crossing;
use halley_table::shortened;

use super::BondTerms;
use crate::{Checks, ErrorCode, WarningCode};

/// A yield outside this range is taken to be a percentage.
const USUAL_YIELDS: std::ops::Range<f64> = -0.1..0.5;
/// A quote that needs a spread outside these two is taken to be in the wrong unit, and is refused.
const SPREAD_RANGE: (f64, f64) = (-0.5, 1.0);
/// A spread of more than this, of either sign, draws a warning.
const WIDE_SPREAD: f64 = 0.05;
/// A spread is found to nearly the full precision of the arithmetic.
const SPREAD_TOLERANCE: f64 = 1e-15;

/// The clean prices at which a bond is sold and bought. They are equal unless the row has both.
#[derive(Debug, Clone, Copy)]
pub struct Quote {
    pub bid: f64,
    pub ask: f64,
    /// The field that gave `bid`. A fault in the quote is reported there.
    pub field: &'static str,
}

impl BondTerms<'_> {
    pub fn is_quoted(&self) -> bool {
        [self.bid, self.ask, self.price, self.yield_to_maturity].iter().any(Option::is_some)
    }

    /// The quote of the bond at `pointer`. It is `None` after a fault, and also if the row has none. A bond
    /// without a `schedule` cannot be quoted by its yield.
    pub fn quote(
        &self,
        schedule: Option<&BondSchedule>,
        pointer: &str,
        checks: &mut Checks,
    ) -> Option<Quote> {
        match (self.bid, self.ask, self.price) {
            (None, None, Some(price)) => Some(Quote { bid: price, ask: price, field: "price" }),
            (None, None, None) => {
                let price =
                    price_at_yield(self.yield_to_maturity?, schedule, &format!("{pointer}/yield"), checks)?;
                Some(Quote { bid: price, ask: price, field: "yield" })
            }
            (Some(bid), Some(ask), _) if bid <= ask => Some(Quote { bid, ask, field: "bid" }),
            (Some(bid), Some(ask), _) => {
                let complaint = format_args!("is {bid}, which is above the ask of {ask}");
                checks.refuse(&format!("{pointer}/bid"), ErrorCode::Conflict, complaint);
                None
            }
            (Some(_), None, _) | (None, Some(_), _) => {
                let missing_side = if self.bid.is_some() { "ask" } else { "bid" };
                let complaint = "is required: give both sides of a quote, or only `price`";
                checks.refuse(&format!("{pointer}/{missing_side}"), ErrorCode::MissingField, complaint);
                None
            }
        }
    }
}

fn price_at_yield(
    rate: f64,
    schedule: Option<&BondSchedule>,
    pointer: &str,
    checks: &mut Checks,
) -> Option<f64> {
    let Some(schedule) = schedule else {
        checks.refuse(
            pointer,
            ErrorCode::Conflict,
            "needs a bond with a coupon and a maturity; give a price",
        );
        return None;
    };
    if !USUAL_YIELDS.contains(&rate) {
        let complaint = format_args!(
            "is {rate}; it must be from {} to below {} (write {rate}% as a decimal)",
            USUAL_YIELDS.start, USUAL_YIELDS.end
        );
        checks.refuse_because(pointer, Cause::MayBePercentage, complaint);
        return None;
    }
    checks.warn_if_high_rate(pointer, rate);
    Some(schedule.at_yield(rate).dirty_price - schedule.accrued_interest)
}

/// What a model makes of a bond, in the money of the settlement date.
pub struct ModelValue {
    /// Each payment's value at the settlement, and its time from then.
    pub discounted: Vec<Flow>,
    pub accrued_interest: f64,
    /// The money for 1 of a quoted price.
    pub index_ratio: f64,
}

impl ModelValue {
    pub fn dirty_price_at(&self, spread: f64) -> f64 {
        self.discounted.iter().map(|flow| flow.amount * (-spread * flow.time).exp()).sum()
    }
}

impl Quote {
    /// The clean price midway between the bid and the ask.
    pub fn mid(self) -> f64 {
        0.5 * (self.bid + self.ask)
    }

    /// The continuous spread e for which Σ value × exp(−e t) is the mid price with accrued interest. `name`
    /// and `pointer` are those of the bond.
    pub fn spread_over(
        self,
        model: &ModelValue,
        name: &str,
        pointer: &str,
        checks: &mut Checks,
    ) -> Option<f64> {
        let dirty_price = model.index_ratio * self.mid() + model.accrued_interest;
        let (lowest, highest) = SPREAD_RANGE;
        if !(model.dirty_price_at(highest)..=model.dirty_price_at(lowest)).contains(&dirty_price) {
            let clean_price = (model.dirty_price_at(0.0) - model.accrued_interest) / model.index_ratio;
            let verb = if self.field == "yield" { "gives a price of" } else { "is" };
            let complaint = format_args!(
                "{verb} {}, but the model values the bond at {clean_price:.2}; prices are for 100 of face \
                 value",
                self.bid
            );
            checks.refuse(&format!("{pointer}/{}", self.field), ErrorCode::OutOfRange, complaint);
            return None;
        }

        let log_ratio = |spread: f64| (dirty_price / model.dirty_price_at(spread)).ln();
        let spread = find_crossing(SPREAD_RANGE, SPREAD_TOLERANCE, log_ratio);
        if spread.abs() > WIDE_SPREAD {
            let message = format!(
                "Bond \"{}\" is quoted {:.0} basis points from the model; check its price and terms.",
                shortened(name),
                10_000.0 * spread
            );
            checks.warn(WarningCode::WideSpread, message);
        }
        Some(spread)
    }
}
