//! Contracts and the portfolio, as holdings of shared instruments.

use super::Instrument;

/// A contract times its count, or the whole portfolio.
#[derive(Debug, Clone)]
pub struct Position {
    pub id: String,
    pub count: f64,
    pub term: usize,
    pub premium: Option<f64>,
    /// (index of the instrument, amount).
    pub holdings: Vec<(usize, f64)>,
}

impl Position {
    /// Σ amount × `per_unit`(instrument).
    pub fn total(&self, per_unit: impl Fn(usize) -> f64) -> f64 {
        self.holdings.iter().map(|&(instrument, amount)| amount * per_unit(instrument)).sum()
    }

    /// A bound on the error of [`Self::total`], from each instrument's error.
    pub fn total_error(&self, per_unit: impl Fn(usize) -> f64) -> f64 {
        self.holdings.iter().map(|&(instrument, amount)| (amount * per_unit(instrument)).abs()).sum()
    }

    pub fn holds(&self, wanted: impl Fn(usize) -> bool) -> bool {
        self.holdings.iter().any(|&(instrument, _)| wanted(instrument))
    }
}

/// Contracts that differ only in amount share an instrument, which is valued once.
#[derive(Debug, Clone)]
pub struct Book {
    pub instruments: Vec<Instrument>,
    /// The portfolio, then each contract.
    pub positions: Vec<Position>,
}

impl Book {
    pub const PORTFOLIO: usize = 0;

    pub fn any(&self, wanted: impl Fn(&Instrument) -> bool) -> bool {
        self.instruments.iter().any(wanted)
    }

    /// The largest `measure` of any instrument.
    pub fn longest(&self, measure: impl Fn(&Instrument) -> usize) -> usize {
        self.instruments.iter().map(measure).max().unwrap_or_default()
    }

    pub fn term(&self) -> usize {
        self.positions[Self::PORTFOLIO].term
    }
}
