//! The simulated paths that an engine hands to an instrument, so that it can work out its payoffs.
//!
//! Paths are handled many at a time. Each list of numbers has one entry, called a lane, for each path.

use halley_actuarial::rates::shifted_model::ShiftedModel;

use crate::reserve_risk::market::{FundDraws, LevelScores, LogDiscounts, RatePaths};

/// The most control variates that an instrument may have.
pub const CONTROL_COUNT: usize = 2;

/// A number for each control variate, such as its mean or its coefficient.
pub type PerControl = [f64; CONTROL_COUNT];

/// A tile of inner paths, which start from one market state and follow the pricing measure.
#[derive(Debug, Default)]
pub struct InnerTile {
    /// The short rate at the start of each year, for as many years as any instrument has asked for.
    pub rates: RatePaths,
    pub log_discounts: LogDiscounts,
    /// A standard normal draw for the index, independent of the rates. It is drawn only if some instrument
    /// needs the index.
    pub index_normals: Vec<f64>,
    pub fund_draws: FundDraws,
    /// The instrument writes its discounted payoffs here.
    pub payoffs: Vec<f64>,
    /// The instrument writes its control variates here. They are related payoffs whose means are known.
    pub controls: [Vec<f64>; CONTROL_COUNT],
}

impl InnerTile {
    /// Sets every control variate to zero, and returns their means.
    pub fn clear_controls(&mut self) -> PerControl {
        for control in &mut self.controls {
            control.fill(0.0);
        }
        [0.0; CONTROL_COUNT]
    }
}

/// A block of real-world paths from today to the end of every instrument's term.
#[derive(Debug)]
pub struct RunOffPaths<'a> {
    /// The pricing model as seen from today, which turns a path's short rate into bond prices.
    pub curve: &'a ShiftedModel,
    pub rates: RatePaths,
    pub log_discounts: LogDiscounts,
    /// Entry t - 1 holds ln(S(t) / S(0)) for each path, where S is the index.
    pub log_indices: Vec<Vec<f64>>,
    pub index_volatility: f64,
    pub dividend_yield: f64,
    pub fund_draws: FundDraws,
    /// This is empty unless the levels move.
    pub level_scores: Vec<LevelScores>,
}

impl RunOffPaths<'_> {
    pub fn level_scores_of(&self, path: usize) -> LevelScores {
        self.level_scores.get(path).copied().unwrap_or_default()
    }

    /// The log growth of the index with its dividends, in the year that starts after `year` years.
    pub fn fund_growth(&self, year: usize, path: usize) -> f64 {
        let opening = if year == 0 { 0.0 } else { self.log_indices[year - 1][path] };
        self.log_indices[year][path] - opening + self.dividend_yield
    }

    /// For each path, ln Π P(t, t + 1) over the first `years`.
    pub fn log_discounts_over(&mut self, years: usize) -> &[f64] {
        self.log_discounts.over(years, &self.rates, self.curve)
    }
}
