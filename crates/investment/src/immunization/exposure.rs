//! Measures how today's portfolio is exposed to interest rates, by setting its payments against the
//! liabilities. These measures describe the optimal portfolio, and play no part in choosing it.

use halley_actuarial::instruments::flows::{Flow, after, merged};
use halley_actuarial::rates::term_structure::{Shock, UnitPrice};

use super::market::{BASIS_POINT, Market};
use super::{KeyRateDuration, LadderRung, RedingtonCheck, ShockedSurplus};
use crate::key_rates::key_rate_weight;

/// Two durations count as matched if they differ by no more than this share of the target.
const DURATION_TOLERANCE: f64 = 0.01;

/// A value or a convexity counts as covered if it falls short by no more than this share.
const COVER_TOLERANCE: f64 = 1e-7;

/// The shocks of the profile are 1/400 apart, which is a quarter of a percentage point.
const PROFILE_STEPS_PER_UNIT: f64 = 400.0;

/// The profile has this many shocks on each side of zero, so it reaches three percentage points.
const PROFILE_STEPS: i32 = 12;

/// One future payment, valued today.
struct Payment {
    /// The price of 1 that is paid at the same time.
    unit: UnitPrice,
    amount: f64,
    value: f64,
}

pub struct Exposure<'a> {
    market: &'a Market,
    assets: Vec<Payment>,
    liabilities: Vec<Payment>,
}

impl<'a> Exposure<'a> {
    /// `units` has an entry for every bond. They and the `cash` are what is held after today's trades and
    /// today's liability.
    pub fn new(market: &'a Market, units: &[f64], cash: f64) -> Self {
        let price = market.structure.prices_at(0.0);
        let payment = |time: f64, amount: f64, spread: f64| {
            let unit = price(time);
            Payment { unit, amount, value: amount * (unit.log_price - spread * time).exp() }
        };

        let mut assets = Vec::new();
        for (bond, &units) in market.bonds.iter().zip(units) {
            if units > 0.0 {
                for flow in &bond.payments.flows {
                    assets.push(payment(flow.time, units * flow.amount, bond.spread));
                }
            }
        }
        if cash > 0.0 {
            assets.push(payment(0.0, cash, 0.0));
        }

        let later_liabilities = after(&market.liabilities, 0.0);
        let liabilities = later_liabilities.iter().map(|flow| payment(flow.time, flow.amount, 0.0)).collect();
        Self { market, assets, liabilities }
    }

    /// Redington's three conditions. The assets must be worth at least the liabilities, have the same
    /// duration, and have at least the same convexity. With t for the time of a payment:
    ///
    /// ```text
    /// duration = Σ value × t / Σ value          convexity = Σ value × t² / Σ value
    /// ```
    ///
    /// Any surplus counts as one more liability at the horizon, since that is where the program protects it.
    pub fn redington(&self) -> RedingtonCheck {
        let asset_value = total_value(&self.assets);
        let liability_value = total_value(&self.liabilities);
        let surplus = (asset_value - liability_value).max(0.0);

        let asset_moment = |power: i32| {
            per_unit_of_value(weighted_value(&self.assets, |time| time.powi(power)), asset_value)
        };
        let target_moment = |power: i32| {
            let of_liabilities = weighted_value(&self.liabilities, |time| time.powi(power));
            let of_surplus = surplus * self.market.horizon().powi(power);
            per_unit_of_value(of_liabilities + of_surplus, liability_value + surplus)
        };

        let asset_duration = asset_moment(1);
        let target_duration = target_moment(1);
        let duration_matched = match (asset_duration, target_duration) {
            (Some(assets), Some(target)) => (assets - target).abs() <= DURATION_TOLERANCE * target,
            _ => false,
        };

        let asset_convexity = asset_moment(2);
        let target_convexity = target_moment(2);
        let convexity_covered = match (asset_convexity, target_convexity) {
            (Some(assets), Some(target)) => assets >= target * (1.0 - COVER_TOLERANCE),
            _ => false,
        };

        RedingtonCheck {
            asset_value,
            asset_duration,
            target_duration,
            asset_convexity,
            target_convexity,
            value_covered: asset_value >= liability_value * (1.0 - COVER_TOLERANCE),
            duration_matched,
            convexity_covered,
        }
    }

    pub fn key_rates(&self, tenors: &[f64]) -> Vec<KeyRateDuration> {
        let asset_value = total_value(&self.assets);
        let liability_value = total_value(&self.liabilities);

        let mut key_rates = Vec::new();
        for &tenor in tenors {
            let weight = key_rate_weight(tenors, tenor);
            let asset_sensitivity = weighted_value(&self.assets, &weight);
            let liability_sensitivity = weighted_value(&self.liabilities, weight);
            key_rates.push(KeyRateDuration {
                tenor,
                asset_duration: per_unit_of_value(asset_sensitivity, asset_value),
                liability_duration: per_unit_of_value(liability_sensitivity, liability_value),
                surplus_change_per_basis_point: BASIS_POINT * (liability_sensitivity - asset_sensitivity),
            });
        }
        key_rates
    }

    /// The surplus at the horizon over a range of level shocks, without those that the model does not allow.
    pub fn shock_profile(&self) -> Vec<ShockedSurplus> {
        (-PROFILE_STEPS..=PROFILE_STEPS)
            .map(|step| f64::from(step) / PROFILE_STEPS_PER_UNIT)
            .filter(|&shock| self.market.structure.allows(shock, 0.0))
            .map(|shock| ShockedSurplus { shock, surplus: self.surplus_after(shock) })
            .collect()
    }

    /// The surplus is (assets − liabilities) / the price of 1 at the horizon, all at the shocked rates.
    fn surplus_after(&self, shock: f64) -> f64 {
        let structure = &self.market.structure;
        let shock_factor = |unit: &UnitPrice| structure.shock_factor(&Shock::Level(shock), unit);
        let shocked_value = |payments: &[Payment]| -> f64 {
            payments.iter().map(|payment| payment.value * shock_factor(&payment.unit)).sum()
        };

        let price = structure.prices_at(0.0);
        let at_horizon = price(self.market.horizon());
        let horizon_discount = at_horizon.log_price.exp() * shock_factor(&at_horizon);
        (shocked_value(&self.assets) - shocked_value(&self.liabilities)) / horizon_discount
    }

    /// What the assets pay and what is owed, at each time at which there is either.
    pub fn ladder(&self) -> Vec<LadderRung> {
        let received = flows_at_shared_times(&self.assets, &self.liabilities);
        let owed = flows_at_shared_times(&self.liabilities, &self.assets);

        let mut rungs = Vec::new();
        for (received, owed) in received.into_iter().zip(owed) {
            rungs.push(LadderRung { time: received.time, assets: received.amount, liabilities: owed.amount });
        }
        rungs
    }
}

/// Sums the `payments` by time, with a 0 wherever only the `other_side` has a payment. Both sides of the
/// ladder then have the same times.
fn flows_at_shared_times(payments: &[Payment], other_side: &[Payment]) -> Vec<Flow> {
    let amounts = payments.iter().map(|payment| Flow { time: payment.unit.term, amount: payment.amount });
    let zeros = other_side.iter().map(|payment| Flow { time: payment.unit.term, amount: 0.0 });
    merged(amounts.chain(zeros).collect())
}

/// Σ value × weight(t), where t is the time of a payment.
fn weighted_value(payments: &[Payment], weight: impl Fn(f64) -> f64) -> f64 {
    let mut sum = 0.0;
    for payment in payments {
        sum += payment.value * weight(payment.unit.term);
    }
    sum
}

fn total_value(payments: &[Payment]) -> f64 {
    weighted_value(payments, |_| 1.0)
}

/// Turns a sum that is weighted by value into a mean. There is none unless the value is positive.
fn per_unit_of_value(weighted_sum: f64, value: f64) -> Option<f64> {
    (value > 0.0).then(|| weighted_sum / value)
}
