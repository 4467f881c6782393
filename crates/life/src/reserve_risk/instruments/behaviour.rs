//! The questions that the planner and the engines ask of an instrument.

use halley_numerics::vector::LANES;

use super::floor_grid::FlooredAccount;
use super::paths::{InnerTile, PerControl, RunOffPaths};
use crate::reserve_risk::market::{MarketState, OuterScenarios, PricingDate};

/// The time that one closed-form value takes on one core.
pub const EXACT_VALUE_NANOSECONDS: f64 = 70.0;
/// The time that one payoff on one inner path takes on one core, once the path has been drawn.
pub const PAYOFF_NANOSECONDS: f64 = 12.0;

/// Everything that differs from one kind of instrument to another.
///
/// An instrument makes its last payment, and most make their only one, at its term T. With the horizon H, its
/// part of the outcome X under the Q and QPQ methods is
///
/// ```text
/// exp(log_discount_to_horizon) × exp(known_log_growth) × exp(log_path_weight) × (its value at H)
/// ```
///
/// Wherever `elapsed` appears, it is the whole years from today to the valuation: either 0 or H.
///
/// No method has a default, and none may be given one. A default would let a new instrument compile with an
/// answer that nobody chose, and most wrong answers give a plausible number rather than an error.
pub trait Behaviour {
    // Its terms, and the risk drivers that it depends on.

    /// The whole years from today that cover its last payment.
    fn term(&self) -> usize;

    /// Whether it has nothing left to pay after `elapsed` years, not even on that day.
    fn is_paid_before(&self, elapsed: usize) -> bool;

    /// Whether its payment depends on the equity index. The index is drawn, and required of the request, only
    /// if some instrument says so.
    fn needs_index(&self) -> bool;

    /// Whether its payment depends on the levels of mortality and lapses.
    fn needs_levels(&self) -> bool;

    /// The months from today for which it needs the fund's draws, on an inner path or a real-world one.
    fn fund_months(&self, elapsed: usize) -> usize;

    /// Whether its value can fall when the index rises, as a put's does. Quadrature takes a high index to
    /// mean a high value, so a position that holds such an instrument is simulated instead.
    fn can_fall_as_index_rises(&self) -> bool;

    /// Whether it is discounted at a fixed rate of its own, in place of the market's curve.
    fn has_flat_rate(&self) -> bool;

    /// The longest maturity, in years, that its valuation reads from the curve of the valuation date. Zero
    /// means that rates on that date do not affect it.
    fn curve_years(&self, elapsed: usize) -> usize;

    /// The longest maturity, in years, that it reads from the curve of any year between today and the
    /// horizon.
    fn curve_years_before_horizon(&self) -> usize;

    /// Whether its part of X depends on the market between today and `horizon`. Scenarios keep those years
    /// only if some instrument says so.
    fn is_path_dependent(&self, horizon: usize) -> bool;

    // Its value today and at the horizon.

    /// Whether [`Self::exact_value`] needs nothing but a formula.
    fn has_closed_form(&self, elapsed: usize) -> bool;

    /// Its terms as an account with a crediting floor, if the grid is to value it. An instrument with neither
    /// these nor a closed form is valued by inner simulation.
    fn floored_account(&self) -> Option<FlooredAccount>;

    /// Its value on `date` when the market is in `state`. An account's value is per unit of its balance on
    /// that date. If the grid covers the instrument, `continuation` is the grid's value for the later years.
    ///
    /// This is called only if the instrument has a closed form or the grid covers it.
    fn exact_value(&self, date: &PricingDate, state: &MarketState, continuation: Option<f64>) -> f64;

    /// The logarithm of today's discount factor to the horizon, or to its payment if that comes first.
    fn log_discount_to_horizon(&self, horizon: &PricingDate) -> f64;

    /// The logarithm of the growth in its balance by the horizon that is already fixed by today's market.
    fn known_log_growth(&self, today: &MarketState) -> f64;

    /// The logarithm of the factor in X that depends on the way in which scenario `path` reached the horizon.
    /// It is any further growth in the balance, plus [`OuterScenarios::log_deflator`] if the instrument is
    /// discounted on the market's curve all the way to the horizon.
    fn log_path_weight(&self, horizon: &PricingDate, scenarios: &OuterScenarios, path: usize) -> f64;

    // Its run-off, for the P method.

    /// Writes its payment on each real-world path, discounted along that path, into `values`.
    fn run_off(&self, paths: &mut RunOffPaths, values: &mut [f64]);

    // Its inner simulation, for the nested and proxy engines.

    /// The years of short rates that [`Self::simulate_payoffs`] reads from each inner path.
    fn inner_rate_years(&self, elapsed: usize) -> usize;

    /// Writes its discounted payoff on each inner path from `state` into the tile, and its control variates
    /// too. It returns the controls' exact means. A control that is not used must be zero, with a mean of
    /// zero. If `with_controls` is false the controls get no weight, so they need not be calculated.
    fn simulate_payoffs(
        &self,
        date: &PricingDate,
        state: &MarketState,
        tile: &mut InnerTile,
        with_controls: bool,
    ) -> PerControl;

    /// Whether it has control variates, whose coefficients are then fitted by a pilot run.
    fn has_controls(&self, elapsed: usize) -> bool;

    /// The one number that says most about how far in the money its option is. The controls' coefficients
    /// are interpolated along it.
    fn moneyness(&self, date: &PricingDate, state: &MarketState) -> f64;

    // Its proxy.

    /// The variables of its polynomial, which must be equally many in every state. `has_own_curve` says that
    /// each scenario brings a whole curve, which the short rate alone does not describe.
    fn proxy_variables(&self, date: &PricingDate, state: &MarketState, has_own_curve: bool) -> Vec<f64>;

    /// A positive factor of its value that is known exactly in `state`, and so is kept out of the polynomial.
    fn proxy_factor(&self, state: &MarketState) -> f64;

    /// A part of its value that is known exactly in each of the `states`, and so is kept out of the
    /// polynomial.
    fn proxy_offsets(&self, date: &PricingDate, states: [&MarketState; LANES]) -> [f64; LANES];

    // Its cost, which decides whether a job is admitted and which engine `auto` chooses.

    /// The time to value it in one outer scenario that is `years` long.
    fn valuation_nanoseconds(&self, years: usize) -> f64;

    /// The time to find its payoff on one inner path, apart from drawing the path.
    fn inner_payoff_nanoseconds(&self, elapsed: usize) -> f64;
}
