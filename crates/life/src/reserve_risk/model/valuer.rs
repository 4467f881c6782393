//! Values of instruments today or at the horizon, and the factors that turn them into X.

use super::{FloorValues, IndexBasis, Indexed, Instrument, Pricing, Scenarios, State};

#[derive(Debug, Clone, Copy)]
pub struct Valuer<'a> {
    pub pricing: &'a Pricing,
    pub instruments: &'a [Instrument],
    /// 0, or the horizon.
    pub elapsed: usize,
    pub basis: IndexBasis,
    /// Missing if there is no grid, or if scenarios bring curves that it was not built for.
    pub floors: Option<&'a FloorValues>,
}

/// An indexed annuity's market: the log discount factor to maturity, and the lognormal index there.
#[derive(Debug, Clone, Copy)]
pub struct IndexForward {
    pub log_discount: f64,
    pub log_forward: f64,
    pub deviation: f64,
}

impl<'a> Valuer<'a> {
    pub fn today(
        pricing: &'a Pricing,
        instruments: &'a [Instrument],
        floors: Option<&'a FloorValues>,
    ) -> Self {
        Self { pricing, instruments, elapsed: 0, basis: IndexBasis::Spot, floors }
    }

    pub fn at_horizon(&self, basis: IndexBasis) -> Self {
        Self { elapsed: self.pricing.horizon(), basis, ..*self }
    }

    pub fn for_scenarios(&self, scenarios: &Scenarios) -> Self {
        Self {
            floors: self.floors.filter(|_| !scenarios.has_own_curves()),
            ..self.at_horizon(scenarios.basis)
        }
    }

    pub fn remaining(&self, instrument: usize) -> usize {
        self.instruments[instrument].remaining(self.elapsed)
    }

    pub fn has_exact_value(&self, instrument: usize) -> bool {
        self.floors.is_some() || !self.instruments[instrument].lacks_closed_form(self.elapsed)
    }

    /// The value per unit of face, current account or premium. Needs [`Self::has_exact_value`].
    pub fn exact_value(&self, instrument: usize, state: &State) -> f64 {
        let remaining = self.remaining(instrument);
        match &self.instruments[instrument] {
            Instrument::Bond { .. } => state.log_discount(remaining).exp(),
            Instrument::Annuity(annuity) if annuity.floor_force.is_none() || remaining == 0 => {
                annuity.unfloored_value(remaining, state)
            }
            Instrument::Annuity(annuity) => {
                let later =
                    |floors: &FloorValues| floors.continuation(instrument, self.elapsed, state.short_rate);
                (annuity.credit(state) + state.log_discount(1)).exp() * self.floors.map_or(1.0, later)
            }
            Instrument::Indexed(indexed) => {
                let forward = self.index_forward(indexed, state);
                forward.log_discount.exp() * indexed.expected_payoff(forward.log_forward, forward.deviation)
            }
        }
    }

    /// The grid's error in [`Self::exact_value`].
    pub fn grid_error(&self, instrument: usize) -> f64 {
        self.floors.map_or(0.0, |floors| floors.error(instrument))
    }

    /// f = (S_t/S_0)·e^{-dividend·τ} / P(t,T) and s = σ√τ.
    pub fn index_forward(&self, indexed: &Indexed, state: &State) -> IndexForward {
        let remaining = indexed.term - self.elapsed;
        let log_discount = indexed.log_discount(remaining, || state.log_discount(remaining));
        let from_today = |years| indexed.log_discount(years, || self.pricing.today().log_discount(years));
        let log_growth = match self.basis {
            IndexBasis::Spot => -log_discount,
            IndexBasis::Pricing => -log_discount - from_today(self.elapsed),
            IndexBasis::Forward => -from_today(indexed.term),
        };
        IndexForward {
            log_discount,
            log_forward: state.log_index + log_growth - self.pricing.dividend_yield * remaining as f64,
            deviation: self.pricing.equity_volatility * (remaining as f64).sqrt(),
        }
    }

    /// Today's discount factor to the horizon, or to an earlier payment.
    pub fn discount(&self, instrument: usize) -> f64 {
        let years = self.instruments[instrument].term().min(self.elapsed);
        let on_curve = || self.pricing.today().log_discount(years);
        match &self.instruments[instrument] {
            Instrument::Indexed(indexed) => indexed.log_discount(years, on_curve).exp(),
            _ => on_curve().exp(),
        }
    }

    /// The part of X / (horizon value) known today: the discount and the first year's credit.
    pub fn known_weight(&self, instrument: usize) -> f64 {
        let credit = self.instruments[instrument]
            .as_annuity()
            .map_or(0.0, |annuity| annuity.credit(&self.pricing.today()));
        self.discount(instrument) * credit.exp()
    }

    /// The rest of it: the credits of later years, and under the forward measure the path's discounting.
    pub fn path_weight(&self, instrument: usize, scenarios: &Scenarios, path: usize) -> f64 {
        let deflator = scenarios.log_deflators.get(path).copied().unwrap_or_default();
        let log_weight = match &self.instruments[instrument] {
            Instrument::Bond { term } if *term < self.elapsed => 0.0,
            Instrument::Indexed(Indexed { flat_force: Some(_), .. }) => 0.0,
            Instrument::Annuity(annuity) => {
                deflator
                    + (1..self.elapsed)
                        .map(|year| annuity.credit(&scenarios.state(self.pricing, year, path)))
                        .sum::<f64>()
            }
            _ => deflator,
        };
        if log_weight == 0.0 { 1.0 } else { log_weight.exp() }
    }

    pub fn state(&self, scenarios: &'a Scenarios, path: usize) -> State<'a> {
        scenarios.state(self.pricing, self.elapsed, path)
    }
}
