//! Zero curves, which give today's price P(t) of 1 that is paid at any later time t.
//!
//! A zero rate is the yield of a bond that makes one payment only. A curve is given by zero rates at some
//! tenors, or by the prices of coupon bonds, and its [`Conventions`] fill in all other times.

mod conventions;

pub use conventions::{Compounding, Conventions, Extrapolation, Interpolation};
use halley_numerics::integration::interpolation::linear;
use halley_numerics::optimisation::root::find_crossing;

use super::smith_wilson::SmithWilsonCurve;
use super::svensson::SvenssonCurve;
use crate::instruments::bond::PricedBond;
use crate::instruments::flows::present_value;

/// A bond's price is taken to be wrong if it needs a forward force beyond this, either way.
const MAX_FORWARD_FORCE: f64 = 2.0;
/// A forward force is solved for to the full precision of a double.
const FORWARD_TOLERANCE: f64 = 1e-16;

/// A zero rate at one tenor.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ZeroQuote {
    /// The years to maturity.
    pub tenor: f64,
    /// The yearly rate, in the compounding of the curve that it belongs to.
    pub rate: f64,
}

/// A point that a curve passes through.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Knot {
    /// The years to maturity.
    pub tenor: f64,
    /// The logarithm of the discount factor, ln P(tenor).
    pub log_discount: f64,
}

/// No plausible forward rate gives a bond its price.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ImplausiblePrice {
    /// The bond's index in the list that was given.
    pub bond: usize,
}

/// The discount factor for every time from today.
#[derive(Debug, Clone)]
pub struct ZeroCurve {
    conventions: Conventions,
    /// The points (tenor, zero rate) that were quoted.
    rates: Vec<(f64, f64)>,
    /// The points (tenor, ln P) of the same quotes, after a first point at (0, 0).
    log_discounts: Vec<(f64, f64)>,
    /// If this is set, it gives every discount factor, in place of the interpolation and the extrapolation.
    pub smith_wilson: Option<SmithWilsonCurve>,
    /// If this is set, it takes the place of the interpolation.
    pub svensson: Option<SvenssonCurve>,
}

impl ZeroCurve {
    /// The curve through some zero rates. There must be at least one, with positive tenors in rising order.
    ///
    /// ```
    /// # use halley_actuarial::rates::curve::*;
    /// let conventions = Conventions {
    ///     compounding: Compounding::Annual,
    ///     interpolation: Interpolation::LogLinear,
    ///     extrapolation: Extrapolation::FlatZero,
    /// };
    /// let curve = ZeroCurve::new(vec![ZeroQuote { tenor: 2.0, rate: 0.1 }], conventions);
    /// // 1/1.1² = 0.826446.
    /// assert!((curve.log_discount(2.0).exp() - 0.826_446).abs() < 1e-6);
    /// ```
    pub fn new(quotes: Vec<ZeroQuote>, conventions: Conventions) -> Self {
        let mut log_discounts = Vec::with_capacity(quotes.len() + 1);
        log_discounts.push((0.0, 0.0));
        for &ZeroQuote { tenor, rate } in &quotes {
            log_discounts.push((tenor, -tenor * conventions.compounding.force_of(rate)));
        }
        let rates = quotes.into_iter().map(|quote| (quote.tenor, quote.rate)).collect();
        Self { conventions, rates, log_discounts, smith_wilson: None, svensson: None }
    }

    /// The curve through some discount factors, whose tenors must be as [`Self::new`] needs them.
    ///
    /// ```
    /// # use halley_actuarial::rates::curve::*;
    /// # let conventions = Conventions {
    /// #     compounding: Compounding::Annual,
    /// #     interpolation: Interpolation::LogLinear,
    /// #     extrapolation: Extrapolation::None,
    /// # };
    /// // A discount factor of 0.64 at two years is 0.8 for each year.
    /// let curve = ZeroCurve::through(&[Knot { tenor: 2.0, log_discount: 0.64f64.ln() }], conventions);
    /// assert!((curve.log_discount(1.0).exp() - 0.8).abs() < 1e-12);
    /// ```
    pub fn through(knots: &[Knot], conventions: Conventions) -> Self {
        let quote = |&Knot { tenor, log_discount }: &Knot| ZeroQuote {
            tenor,
            rate: conventions.compounding.rate_of(-log_discount / tenor),
        };
        Self::new(knots.iter().map(quote).collect(), conventions)
    }

    /// The curve that gives each of the `bonds` its price. They must be in rising maturity.
    ///
    /// This is the bootstrap. The forward rate is level between one maturity and the next. Each bond in turn
    /// fixes the one forward rate that the shorter bonds have left open.
    ///
    /// ```
    /// # use halley_actuarial::instruments::bond::{BondSchedule, PricedBond};
    /// # use halley_actuarial::rates::curve::*;
    /// # let conventions = Conventions {
    /// #     compounding: Compounding::Annual,
    /// #     interpolation: Interpolation::LogLinear,
    /// #     extrapolation: Extrapolation::None,
    /// # };
    /// let bond = |coupon_rate, years, price| {
    ///     let flows = BondSchedule::by_term(coupon_rate, 1, years).flows();
    ///     PricedBond { id: String::new(), flows, price }
    /// };
    /// // The first bond gives P(1) = 0.95. The second needs 10 × 0.95 + 110 × P(2) = 108.5, so P(2) = 0.9.
    /// let bonds = [bond(0.0, 1.0, 95.0), bond(0.1, 2.0, 108.5)];
    /// let curve = ZeroCurve::bootstrapped(&bonds, conventions).unwrap();
    /// assert!((curve.log_discount(2.0).exp() - 0.9).abs() < 1e-12);
    /// ```
    pub fn bootstrapped(bonds: &[PricedBond], conventions: Conventions) -> Result<Self, ImplausiblePrice> {
        let mut log_discounts = vec![(0.0, 0.0)];
        for (index, bond) in bonds.iter().enumerate() {
            let log_discount =
                log_discount_at_maturity(bond, &log_discounts).ok_or(ImplausiblePrice { bond: index })?;
            log_discounts.push((bond.maturity(), log_discount));
        }
        let knots: Vec<Knot> =
            log_discounts[1..].iter().map(|&(tenor, log_discount)| Knot { tenor, log_discount }).collect();
        Ok(Self::through(&knots, conventions))
    }

    /// The tenors that were quoted, in rising order.
    ///
    /// ```
    /// # use halley_actuarial::rates::curve::*;
    /// # let conventions = Conventions {
    /// #     compounding: Compounding::Annual,
    /// #     interpolation: Interpolation::LogLinear,
    /// #     extrapolation: Extrapolation::None,
    /// # };
    /// let quotes = vec![ZeroQuote { tenor: 1.0, rate: 0.02 }, ZeroQuote { tenor: 3.0, rate: 0.04 }];
    /// let curve = ZeroCurve::new(quotes, conventions);
    /// assert_eq!(curve.tenors().collect::<Vec<_>>(), [1.0, 3.0]);
    /// ```
    pub fn tenors(&self) -> impl Iterator<Item = f64> {
        self.rates.iter().map(|&(tenor, _)| tenor)
    }

    pub(crate) fn compounding(&self) -> Compounding {
        self.conventions.compounding
    }

    /// The zero rate at the shortest quoted tenor, as a force. It can stand in for the short rate.
    ///
    /// ```
    /// # use halley_actuarial::rates::curve::*;
    /// # let conventions = Conventions {
    /// #     compounding: Compounding::Annual,
    /// #     interpolation: Interpolation::LogLinear,
    /// #     extrapolation: Extrapolation::None,
    /// # };
    /// let quotes = vec![ZeroQuote { tenor: 1.0, rate: 0.02 }, ZeroQuote { tenor: 3.0, rate: 0.04 }];
    /// let curve = ZeroCurve::new(quotes, conventions);
    /// // With annual compounding, the force is ln 1.02 = 0.0198026.
    /// assert!((curve.shortest_force() - 0.019_802_6).abs() < 1e-7);
    /// ```
    pub fn shortest_force(&self) -> f64 {
        let (_, shortest_rate) = self.rates[0];
        self.conventions.compounding.force_of(shortest_rate)
    }

    /// The logarithm of the discount factor, ln P(`time`).
    ///
    /// Under [`Extrapolation::None`], the caller must already have refused any time beyond the last tenor.
    /// This function does not check, and continues the last forward rate.
    ///
    /// ```
    /// # use halley_actuarial::rates::curve::*;
    /// let conventions = Conventions {
    ///     compounding: Compounding::Annual,
    ///     interpolation: Interpolation::Linear,
    ///     extrapolation: Extrapolation::FlatZero,
    /// };
    /// let quotes = vec![ZeroQuote { tenor: 1.0, rate: 0.02 }, ZeroQuote { tenor: 3.0, rate: 0.04 }];
    /// let curve = ZeroCurve::new(quotes, conventions);
    /// // Halfway between the quotes the rate is 3%, and 1/1.03² = 0.942596.
    /// assert!((curve.log_discount(2.0).exp() - 0.942_596).abs() < 1e-6);
    /// // Beyond them it stays at 4%, and 1/1.04⁵ = 0.821927.
    /// assert!((curve.log_discount(5.0).exp() - 0.821_927).abs() < 1e-6);
    /// ```
    pub fn log_discount(&self, time: f64) -> f64 {
        if let Some(curve) = &self.smith_wilson {
            return curve.log_discount(time);
        }
        let (last_tenor, _) = self.log_discounts[self.log_discounts.len() - 1];
        if time > last_tenor {
            return self.extrapolated_log_discount(time);
        }
        if let Some(curve) = &self.svensson {
            return curve.log_discount(time);
        }
        match self.conventions.interpolation {
            Interpolation::LogLinear => linear(&self.log_discounts, time),
            Interpolation::Linear => -time * self.conventions.compounding.force_of(linear(&self.rates, time)),
            Interpolation::Step => {
                let passed_count = self.rates.partition_point(|&(tenor, _)| tenor <= time);
                let (_, rate) = self.rates[passed_count.saturating_sub(1)];
                -time * self.conventions.compounding.force_of(rate)
            }
        }
    }

    /// A level zero rate continues the straight line in ln P from the origin through the last point. A level
    /// forward rate continues the line through the last two points.
    fn extrapolated_log_discount(&self, time: f64) -> f64 {
        let count = self.log_discounts.len();
        let (previous_tenor, previous_log) = self.log_discounts[count - 2];
        let (last_tenor, last_log) = self.log_discounts[count - 1];
        match self.conventions.extrapolation {
            Extrapolation::FlatZero => last_log * time / last_tenor,
            Extrapolation::FlatForward | Extrapolation::None => {
                last_log + (time - last_tenor) * (last_log - previous_log) / (last_tenor - previous_tenor)
            }
        }
    }
}

/// Takes one step of the bootstrap. `known` holds the points (tenor, ln P) that the shorter bonds have fixed.
///
/// The bond's payments up to the last known tenor can be valued already. The forward force after that tenor
/// is the one that makes its later payments worth the rest of its price. If none does, the result is `None`.
fn log_discount_at_maturity(bond: &PricedBond, known: &[(f64, f64)]) -> Option<f64> {
    let (last_tenor, last_log) = known[known.len() - 1];
    let log_discount = |forward: f64, time: f64| last_log - forward * (time - last_tenor);

    let (earlier, later) = bond.flows.split_at(bond.flows.partition_point(|flow| flow.time <= last_tenor));
    let rest_of_price = bond.price - present_value(earlier, |time| linear(known, time));
    let excess_price =
        |forward: f64| rest_of_price - present_value(later, |time| log_discount(forward, time));

    let has_solution = excess_price(-MAX_FORWARD_FORCE) < 0.0 && excess_price(MAX_FORWARD_FORCE) > 0.0;
    if !has_solution {
        return None;
    }
    let forward = find_crossing((-MAX_FORWARD_FORCE, MAX_FORWARD_FORCE), FORWARD_TOLERANCE, excess_price);
    Some(log_discount(forward, bond.maturity()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn discount(interpolation: Interpolation, extrapolation: Extrapolation, time: f64) -> f64 {
        let conventions = Conventions { compounding: Compounding::Annual, interpolation, extrapolation };
        let quotes = vec![ZeroQuote { tenor: 1.0, rate: 0.02 }, ZeroQuote { tenor: 3.0, rate: 0.04 }];
        ZeroCurve::new(quotes, conventions).log_discount(time).exp()
    }

    #[test]
    fn each_convention_gives_its_own_discount_factor() {
        use Extrapolation::*;
        use Interpolation::*;
        let one_year = 1.0 / 1.02f64;
        let three_years = 1.04f64.powi(-3);
        for (interpolation, extrapolation, time, expected) in [
            (LogLinear, None, 3.0, three_years),
            (LogLinear, None, 0.5, one_year.sqrt()),
            (Linear, None, 0.5, one_year.sqrt()),
            (LogLinear, None, 2.0, (one_year * three_years).sqrt()),
            (Linear, None, 2.0, 1.03f64.powi(-2)),
            (Linear, FlatForward, 5.0, three_years * three_years / one_year),
            (LogLinear, FlatZero, 5.0, 1.04f64.powi(-5)),
        ] {
            let actual = discount(interpolation, extrapolation, time);
            assert!((actual - expected).abs() < 1e-14, "{interpolation:?} {extrapolation:?} {time}");
        }
    }

    #[test]
    fn compounding_converts_both_ways() {
        let force = Compounding::Semiannual.force_of(0.1);
        assert!((Compounding::Annual.rate_of(force) - 0.1025).abs() < 1e-15);
        assert!((Compounding::Monthly.force_of(0.12).exp() - 1.01f64.powi(12)).abs() < 1e-14);
    }
}
