//! The model points of one product's accounts, and the units of the fund that back them.
//!
//! The points are projected month by month by the engine of `life-projection`. Their value at the horizon is
//! the mean of all their payments from today on, given the market then and the fund's route to it. What the
//! accounts earn above the risk-free rate after the horizon has a mean of zero, and is taken off each path to
//! remove most of its noise.
//!
//! The units are worth the accounts' balance today, which is held as cash, plus that excess up to the
//! horizon.

use std::array::from_fn;
use std::sync::Arc;

use halley_numerics::vector::{self, LANES};

use super::behaviour::Behaviour;
use super::fields::ByIdentity;
use super::floor_grid::FlooredAccount;
use super::paths::{InnerTile, PerControl, RunOffPaths};
use super::{Instrument, Kind};
use crate::life_projection::reduction::{AccountOutcome, Lanes, Levels, ReducedAccounts};
use crate::reserve_risk::market::{
    FundCalendar, LevelLaw, LevelScores, MONTHS_PER_YEAR, MarketState, OuterScenarios, PricingDate,
    run_off_paths,
};

/// The time to take one model point through one month of one path, with its share of the monthly rates.
const MONTH_NANOSECONDS: f64 = 3.5;

/// Which side of the balance sheet an instrument is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AccountSide {
    Liability,
    Units,
}

#[derive(Debug)]
pub struct Accounts {
    side: AccountSide,
    reduced: Arc<ReducedAccounts>,
    levels: LevelLaw,
    calendar: FundCalendar,
}

impl Instrument {
    pub fn accounts(side: AccountSide, reduced: &Arc<ReducedAccounts>, levels: LevelLaw) -> Self {
        let calendar = FundCalendar::new(reduced.last_month, reduced.claim_delay);
        Self(Kind::Accounts(ByIdentity::new(Accounts {
            side,
            reduced: Arc::clone(reduced),
            levels,
            calendar,
        })))
    }
}

impl AccountSide {
    /// This side's payoff in each lane, as it is valued at the horizon.
    pub fn payoffs(self, outcome: &AccountOutcome, counts_earlier_payments: bool) -> Lanes {
        let AccountOutcome { outgo: [earlier, later], excess_gains, balance_at_horizon } = outcome;
        match (self, counts_earlier_payments) {
            (Self::Liability, true) => from_fn(|lane| earlier[lane] + later[lane] - excess_gains[1][lane]),
            (Self::Liability, false) => from_fn(|lane| later[lane] - excess_gains[1][lane]),
            (Self::Units, true) => excess_gains[0],
            (Self::Units, false) => *balance_at_horizon,
        }
    }
}

impl Behaviour for Accounts {
    fn term(&self) -> usize {
        self.calendar.schedule.years()
    }

    fn is_paid_before(&self, _elapsed: usize) -> bool {
        false
    }

    fn needs_index(&self) -> bool {
        true
    }

    fn needs_levels(&self) -> bool {
        self.levels.moves()
    }

    fn fund_months(&self, elapsed: usize) -> usize {
        match self.side {
            AccountSide::Units if elapsed > 0 => MONTHS_PER_YEAR * elapsed,
            AccountSide::Units | AccountSide::Liability => self.calendar.drawn_months(elapsed),
        }
    }

    fn can_fall_as_index_rises(&self) -> bool {
        true
    }

    fn has_flat_rate(&self) -> bool {
        false
    }

    fn curve_years(&self, elapsed: usize) -> usize {
        self.term().saturating_sub(elapsed)
    }

    fn curve_years_before_horizon(&self) -> usize {
        0
    }

    fn is_path_dependent(&self, _horizon: usize) -> bool {
        false
    }

    /// With no guarantee, the payments are linear in the returns, so their mean is that at forward rates.
    fn has_closed_form(&self, elapsed: usize) -> bool {
        elapsed == 0 && (self.side == AccountSide::Units || !self.reduced.has_guarantees)
    }

    fn floored_account(&self) -> Option<FlooredAccount> {
        None
    }

    fn exact_value(&self, _date: &PricingDate, _state: &MarketState, _continuation: Option<f64>) -> f64 {
        match self.side {
            AccountSide::Liability => self.reduced.value_of_points,
            AccountSide::Units => 0.0,
        }
    }

    fn log_discount_to_horizon(&self, horizon: &PricingDate) -> f64 {
        horizon.pricing.today().log_discount(horizon.elapsed)
    }

    fn known_log_growth(&self, _today: &MarketState) -> f64 {
        0.0
    }

    /// Under the forward measure the accounts are valued on today's forward rates, and need no deflator.
    fn log_path_weight(&self, _horizon: &PricingDate, _scenarios: &OuterScenarios, _path: usize) -> f64 {
        0.0
    }

    fn run_off(&self, paths: &mut RunOffPaths, values: &mut [f64]) {
        let schedule = &self.calendar.schedule;
        let mut prices = vec![Vec::with_capacity(schedule.times().len()); values.len().div_ceil(LANES)];
        schedule.visit_along(0, paths.curve, &paths.rates, &mut paths.log_discounts, |_, discounts| {
            vector::exp(discounts);
            for (of_group, discounts) in prices.iter_mut().zip(discounts.chunks(LANES)) {
                of_group.push(from_fn(|lane| discounts[lane.min(discounts.len() - 1)]));
            }
        });

        let points = &self.reduced.points;
        let months = points.month_count();
        for (group, (values, prices)) in values.chunks_mut(LANES).zip(&prices).enumerate() {
            let lanes: [usize; LANES] = from_fn(|lane| group * LANES + lane.min(values.len() - 1));
            let levels = self.levels_at(lanes.map(|path| paths.level_scores_of(path)));
            let growth = (0..self.term()).map(|year| lanes.map(|path| paths.fund_growth(year, path)));
            let draws = paths.fund_draws.of_paths(group * LANES, self.fund_months(0));
            let market = run_off_paths(prices, growth, paths.index_volatility, draws, months);

            let outcome = points.at_levels(&levels, months..months).follow(&market);
            values.copy_from_slice(&self.side.payoffs(&outcome, true)[..values.len()]);
        }
    }

    fn inner_rate_years(&self, _elapsed: usize) -> usize {
        0
    }

    fn simulate_payoffs(
        &self,
        date: &PricingDate,
        state: &MarketState,
        tile: &mut InnerTile,
        _with_controls: bool,
    ) -> PerControl {
        let fund = self.calendar.priced(date, state);
        let drawn_months = self.fund_months(date.elapsed);
        let months = self.reduced.points.month_count().min(drawn_months);
        let levels = Levels::shared(self.levels.factors(state.level_scores));
        let run = self.reduced.points.at_levels(&levels, fund.known_months..months);
        for (group, payoffs) in tile.payoffs.chunks_mut(LANES).enumerate() {
            let market = fund.paths(tile.fund_draws.of_paths(group * LANES, drawn_months), months);
            let found = self.side.payoffs(&run.follow(&market), date.counts_earlier_payments);
            payoffs.copy_from_slice(&found[..payoffs.len()]);
        }
        tile.clear_controls()
    }

    fn has_controls(&self, _elapsed: usize) -> bool {
        false
    }

    fn moneyness(&self, _date: &PricingDate, state: &MarketState) -> f64 {
        state.log_index
    }

    /// A scenario's own curve enters by a near point and a far one. The units have the same variables as the
    /// liability, so that the noise which they share cancels in the surplus.
    fn proxy_variables(&self, date: &PricingDate, state: &MarketState, has_own_curve: bool) -> Vec<f64> {
        const NEAR_YEARS: usize = 5;
        const FAR_YEARS: usize = 20;

        let mut variables = vec![state.log_index];
        variables.extend(self.levels.moving(state.level_scores));
        let longest = self.curve_years(date.elapsed);
        if has_own_curve {
            let tenors = [longest.div_ceil(3).min(NEAR_YEARS), longest.min(FAR_YEARS)];
            variables.extend(tenors.map(|tenor| state.log_discount(tenor)));
        } else {
            variables.push(state.short_rate);
        }
        variables
    }

    fn proxy_factor(&self, _state: &MarketState) -> f64 {
        1.0
    }

    /// What has been paid along the route, and the balance at its end, are known. The polynomial is left with
    /// the later charges and guarantees.
    fn proxy_offsets(&self, date: &PricingDate, states: [&MarketState; LANES]) -> Lanes {
        let points = &self.reduced.points;
        let months = points.month_count().min(MONTHS_PER_YEAR * date.elapsed);
        let levels = self.levels_at(states.map(|state| state.level_scores));
        let so_far =
            points.at_levels(&levels, months..months).follow(&self.calendar.routes(date, states, months));
        match self.side {
            AccountSide::Liability => from_fn(|lane| so_far.outgo[0][lane] + so_far.balance_at_horizon[lane]),
            AccountSide::Units => so_far.excess_gains[0],
        }
    }

    fn valuation_nanoseconds(&self, years: usize) -> f64 {
        1.5 * MONTH_NANOSECONDS * self.months_within(years)
    }

    fn inner_payoff_nanoseconds(&self, elapsed: usize) -> f64 {
        let years = match self.side {
            AccountSide::Units => elapsed + 1,
            AccountSide::Liability => self.term(),
        };
        MONTH_NANOSECONDS * self.months_within(years)
    }
}

impl Accounts {
    fn levels_at(&self, scores: [LevelScores; LANES]) -> Levels {
        let factors = scores.map(|scores| self.levels.factors(scores));
        Levels { mortality: factors.map(|pair| pair[0]), lapse: factors.map(|pair| pair[1]) }
    }

    /// About how many of the model points' months fall in the first `years`.
    fn months_within(&self, years: usize) -> f64 {
        /// A model point has about this many years to run.
        const USUAL_YEARS: f64 = 20.0;

        let share = if years >= self.term() { 1.0 } else { (years as f64 / USUAL_YEARS).min(1.0) };
        share * self.reduced.point_months
    }
}
