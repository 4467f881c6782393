//! The pricing measure Q.

use halley_actuarial::rates::cir::Cir;
use halley_actuarial::rates::shifted_cir::ShiftedCir;

#[derive(Debug, Clone)]
pub struct Pricing {
    pub cir: Cir,
    pub short_rate: f64,
    pub equity_volatility: f64,
    pub dividend_yield: f64,
    /// The model as seen from each year, from today to the horizon.
    pub markets: Vec<ShiftedCir>,
}

impl Pricing {
    /// A scenario's short rate, which is its shortest yield or else 0, and the model shifted to its curve for `years`.
    pub fn on_curve(
        &self,
        curve: &halley_actuarial::rates::curve::ZeroCurve,
        years: usize,
    ) -> (f64, ShiftedCir) {
        let short_rate = curve.shortest_force().max(0.0);
        (short_rate, self.markets[0].fitted(short_rate, years, |time| curve.log_discount(time)))
    }

    pub fn horizon(&self) -> usize {
        self.markets.len() - 1
    }

    pub fn today(&self) -> State<'_> {
        self.state(0, self.short_rate, 0.0)
    }

    pub fn state(&self, year: usize, short_rate: f64, log_index: f64) -> State<'_> {
        State { market: &self.markets[year], short_rate, log_index }
    }
}

/// The market on one date.
#[derive(Debug, Clone, Copy)]
pub struct State<'a> {
    pub market: &'a ShiftedCir,
    pub short_rate: f64,
    /// The equity driver; an `IndexBasis` says how it gives the index.
    pub log_index: f64,
}

impl State<'_> {
    /// ln P(t, t + `tenor`).
    pub fn log_discount(&self, tenor: usize) -> f64 {
        self.market.log_bond(0, tenor).at(self.short_rate)
    }
}
