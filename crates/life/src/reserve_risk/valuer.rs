//! Values a book's instruments on one date, and gives the weights that turn horizon values into the outcome
//! X.
//!
//! Under the Q and QPQ methods, an instrument's part of X is
//! [`Valuer::known_weight`] × [`Valuer::path_weight`] × its value at the horizon.

use super::effort::{ACCURATE_PATHS_IN_A_SET, AccountEffort};
use super::instruments::{FloorValues, Instrument};
use super::market::{IndexBasis, MarketState, OuterScenarios, Pricing, PricingDate};

/// Its methods take an instrument by its index in `instruments`.
#[derive(Debug, Clone, Copy)]
pub struct Valuer<'a> {
    pub date: PricingDate<'a>,
    pub instruments: &'a [Instrument],
    /// This is `None` if there is no grid, or if the scenarios bring curves that it was not built for.
    floors: Option<&'a FloorValues>,
    account_effort: AccountEffort,
}

impl<'a> Valuer<'a> {
    pub fn today(
        pricing: &'a Pricing,
        instruments: &'a [Instrument],
        floors: Option<&'a FloorValues>,
        account_effort: AccountEffort,
    ) -> Self {
        Self { date: PricingDate::new(pricing, 0, IndexBasis::Spot), instruments, floors, account_effort }
    }

    /// A valuer for states at the horizon whose curve is the pricing model's own.
    pub fn at_horizon(&self, basis: IndexBasis) -> Self {
        let pricing = self.date.pricing;
        Self { date: PricingDate::new(pricing, pricing.horizon(), basis), ..*self }
    }

    /// A valuer for the states that these scenarios reach at the horizon.
    pub fn for_scenarios(&self, scenarios: &OuterScenarios) -> Self {
        let floors = if scenarios.has_own_curves() { None } else { self.floors };
        Self { floors, ..self.at_horizon(scenarios.basis) }
    }

    /// The market in scenario `path` on this valuer's date.
    pub fn state(&self, scenarios: &'a OuterScenarios, path: usize) -> MarketState<'a> {
        scenarios.state(self.date.pricing, self.date.elapsed, path)
    }

    /// The size of each set of inner paths from which an instrument's best value is found.
    pub fn accurate_paths_in_a_set(&self, instrument: usize) -> usize {
        if self.instruments[instrument].follows_fund() {
            return self.account_effort.accurate_paths_in_a_set(self.date.elapsed);
        }
        ACCURATE_PATHS_IN_A_SET
    }

    pub fn has_exact_value(&self, instrument: usize) -> bool {
        self.instruments[instrument].has_exact_value(self.date.elapsed, self.floors.is_some())
    }

    /// The value of one unit in `state`. The instrument must pass [`Self::has_exact_value`].
    #[inline]
    pub fn exact_value(&self, instrument: usize, state: &MarketState) -> f64 {
        let continuation = self
            .floors
            .and_then(|floors| floors.continuation(instrument, self.date.elapsed, state.short_rate));
        self.instruments[instrument].exact_value(&self.date, state, continuation)
    }

    /// The error that the grid for crediting floors leaves in [`Self::exact_value`].
    pub fn grid_error(&self, instrument: usize) -> f64 {
        self.floors.map_or(0.0, |floors| floors.error(instrument))
    }

    /// Today's discount factor to the horizon, or to the instrument's payment if that comes first.
    pub fn discount(&self, instrument: usize) -> f64 {
        self.instruments[instrument].log_discount_to_horizon(&self.date).exp()
    }

    /// The weight that is the same in every scenario: the discount factor, times the growth that is already
    /// fixed today, such as an account's credit for the first year.
    pub fn known_weight(&self, instrument: usize) -> f64 {
        let log_growth = self.instruments[instrument].known_log_growth(&self.date.pricing.today());
        self.discount(instrument) * log_growth.exp()
    }

    /// The weight that depends on the way in which a scenario reached the horizon, such as an account's
    /// credits after the first year.
    #[inline]
    pub fn path_weight(&self, instrument: usize, scenarios: &OuterScenarios, path: usize) -> f64 {
        let log_weight = self.instruments[instrument].log_path_weight(&self.date, scenarios, path);
        // The logarithm is usually zero, and this test is much quicker than an exponential.
        if log_weight == 0.0 { 1.0 } else { log_weight.exp() }
    }
}
