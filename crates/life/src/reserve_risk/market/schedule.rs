//! Prices payments at any times, which need not be whole years.

use std::sync::OnceLock;

use halley_actuarial::rates::shifted_model::ShiftedModel;
use halley_numerics::vector;

use super::pricing::{MarketState, Pricing, PricingDate};
use super::rate_paths::{LogDiscounts, RatePaths};

/// Some times, with those of their prices that are the same in every scenario. It serves one pricing model.
#[derive(Debug)]
pub struct Schedule {
    /// The years from today, which never fall.
    times: Vec<f64>,
    today: OnceLock<Vec<f64>>,
    /// At the horizon, each log price is the first of these less the second times the short rate.
    at_horizon: OnceLock<(Vec<f64>, Vec<f64>)>,
}

impl Schedule {
    pub fn new(times: Vec<f64>) -> Self {
        Self { times, today: OnceLock::new(), at_horizon: OnceLock::new() }
    }

    pub fn times(&self) -> &[f64] {
        &self.times
    }

    /// The whole years from today that cover the last time.
    pub fn years(&self) -> usize {
        self.times.last().map_or(0, |time| time.ceil() as usize)
    }

    /// The log value after `elapsed` years of 1 at each time, if today's forward rates come true.
    pub fn forward_log_prices(&self, pricing: &Pricing, elapsed: usize) -> Vec<f64> {
        let log_price = |&time: &f64| pricing.todays_curve().log_price(time, pricing.short_rate);
        let today = self.today.get_or_init(|| self.times.iter().map(log_price).collect());
        let log_discount = pricing.today().log_discount(elapsed);
        today.iter().map(|log_price| log_price - log_discount).collect()
    }

    /// The log value on `date` of 1 at each time. An earlier payment has grown at today's forward rates.
    pub fn log_prices(&self, date: &PricingDate, state: &MarketState) -> Vec<f64> {
        let mut log_prices = self.forward_log_prices(date.pricing, date.elapsed);
        if date.elapsed == 0 {
            return log_prices;
        }
        let paid_count = self.times.partition_point(|&time| time <= date.elapsed as f64);
        let tenors = self.times[paid_count..].iter().map(|time| time - date.elapsed as f64);
        let unpaid = &mut log_prices[paid_count..];
        if std::ptr::eq(state.curve, &date.pricing.curves[date.elapsed]) {
            let (intercepts, loadings) = self.at_horizon.get_or_init(|| {
                let bonds = tenors.map(|tenor| state.curve.log_bond_over(0, tenor));
                bonds.map(|bond| (bond.intercept, bond.loading)).unzip()
            });
            let rate = state.short_rate;
            vector::update(unpaid, [intercepts, loadings], move |_, [intercept, loading]| {
                intercept - loading * rate
            });
        } else {
            for (log_price, tenor) in unpaid.iter_mut().zip(tenors) {
                *log_price = state.curve.log_price(tenor, state.short_rate);
            }
        }
        log_prices
    }

    /// Hands `visit` the index of each time, and its log discount factor on each path. The paths start after
    /// `elapsed` years, and no time may be earlier. Each whole year is discounted by its own one-year bond,
    /// and the part that is left by the bond that runs from that year's start.
    pub fn visit_along(
        &self,
        elapsed: usize,
        curve: &ShiftedModel,
        paths: &RatePaths,
        whole_years: &mut LogDiscounts,
        mut visit: impl FnMut(usize, &mut [f64]),
    ) {
        let mut log_discounts = vec![0.0; paths.lanes()];
        for (index, time) in self.times.iter().enumerate() {
            let tenor = time - elapsed as f64;
            let year = tenor as usize;
            log_discounts.copy_from_slice(whole_years.over(year, paths, curve));
            if tenor.fract() > 0.0 {
                paths.add_log_prices(year, curve.log_bond_over(year, tenor.fract()), &mut log_discounts);
            }
            visit(index, &mut log_discounts);
        }
    }
}
