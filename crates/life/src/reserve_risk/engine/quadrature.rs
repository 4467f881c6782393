//! Finds distributions by numerical integration, with no simulation.
//!
//! This serves a position whose outcome X is an exact function of the two drivers at the horizon, which are
//! the short rate and the index. Each driver is described by its normal score. If X moves one way with a
//! single driver, its quantile is its value at that driver's quantile. With both drivers, the integral is
//! over the rate, and X must rise with the index.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use halley_method::{Cancelled, Context};
use halley_numerics::integration::interpolation::evenly_spaced;
use halley_numerics::laws::one_factor::{Integrated, OneFactor, SCORE_LIMIT};
use halley_numerics::laws::two_factor::TwoFactor;
use halley_numerics::statistics::histogram::Bin;
use halley_numerics::statistics::sample::range;

use super::distribution::PositionDistribution;
use crate::reserve_risk::Integration;
use crate::reserve_risk::book::{InstrumentHolding, PolicyBook, Position};
use crate::reserve_risk::market::World;
use crate::reserve_risk::plan::Plan;
use crate::reserve_risk::valuer::Valuer;

/// X is checked for turning points at rate scores up to this size, which leaves out a probability of 2e-9.
const LARGEST_CHECKED_SCORE: f64 = 6.0;
/// The check takes this many scores, which puts them an eighth apart.
const CHECKED_SCORE_COUNT: usize = 97;
/// If the index moves X by this share of what rates do, it smooths any turning point in rates.
const SMOOTHING_SHARE: f64 = 0.1;
/// A move against the main direction is put down to rounding if it is within the sum of these two shares, of
/// the whole move and of the value.
const ROUNDING_SHARE_OF_MOVE: f64 = 1e-7;
const ROUNDING_SHARE_OF_VALUE: f64 = 1e-11;

/// The distribution of each reported position, or `None` if quadrature cannot serve it. With no `levels`,
/// only the moments are found.
pub fn distributions(
    plan: &Plan,
    world: &World,
    today: &Valuer,
    simulated: &[usize],
    levels: &[f64],
    context: &Context,
) -> Result<Vec<Option<PositionDistribution>>, Cancelled> {
    let valuer = today.at_horizon(world.basis);
    let market = HorizonMarket { valuer, world, short_rates: Mutex::default() };
    let needs_scenarios = |index: usize| {
        let instrument = &plan.book.instruments[index];
        simulated.binary_search(&index).is_ok()
            || instrument.is_path_dependent(plan.horizon())
            || instrument.needs_levels()
            || instrument.can_fall_as_index_rises()
    };
    context.map(plan.reported_positions, |index| {
        let position = &plan.book.positions[index];
        if position.holds(needs_scenarios) {
            return Ok(None);
        }
        let with_histogram = index == PolicyBook::PORTFOLIO && !levels.is_empty();
        ValueSurface::new(&market, position, context).integrate(levels, with_histogram)
    })
}

/// The law of the market at the horizon, which all positions share.
struct HorizonMarket<'a> {
    valuer: Valuer<'a>,
    world: &'a World,
    /// Quantiles of the short rate, by the bits of their score. They are slow to find, and different
    /// positions ask for the same ones.
    short_rates: Mutex<HashMap<u64, f64>>,
}

impl HorizonMarket<'_> {
    fn short_rate(&self, score: f64) -> f64 {
        let cache = || self.short_rates.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&known) = cache().get(&score.to_bits()) {
            return known;
        }
        let todays_rate = self.valuer.date.pricing.short_rate;
        let rate = self.world.to_horizon.at_score(todays_rate, score.clamp(-SCORE_LIMIT, SCORE_LIMIT));
        cache().insert(score.to_bits(), rate);
        rate
    }
}

/// What depends only on the short rate's score, and so is the same for every value of the index.
#[derive(Clone, Copy)]
struct RateSlice {
    score: f64,
    short_rate: f64,
    value_without_index: f64,
}

/// A position's outcome X as a function of the normal scores of the short rate and of the index.
struct ValueSurface<'a> {
    market: &'a HorizonMarket<'a>,
    context: &'a Context<'a>,
    /// The holdings that depend on the index. Each amount includes the instrument's known weight.
    with_index: Vec<InstrumentHolding>,
    /// The other holdings, whose amounts include their known weights too.
    without_index: Vec<InstrumentHolding>,
    /// The slices that have been found, by the bits of their score.
    slices: RefCell<HashMap<u64, RateSlice>>,
    /// The last slice that was used is usually the next, and this saves looking it up.
    latest_slice: Cell<Option<RateSlice>>,
}

impl<'a> ValueSurface<'a> {
    fn new(market: &'a HorizonMarket<'a>, position: &Position, context: &'a Context<'a>) -> Self {
        let valuer = &market.valuer;
        let weighted = |held: &InstrumentHolding| InstrumentHolding {
            amount: held.amount * valuer.known_weight(held.instrument),
            ..*held
        };
        let needs_index = |held: &InstrumentHolding| valuer.instruments[held.instrument].needs_index();
        let (with_index, without_index) = position.holdings.iter().map(weighted).partition(needs_index);
        Self {
            market,
            context,
            with_index,
            without_index,
            slices: RefCell::default(),
            latest_slice: Cell::default(),
        }
    }

    /// Integrates over whichever drivers X depends on. It returns `None` if X has a shape that rules that
    /// out.
    fn integrate(
        &self,
        levels: &[f64],
        with_histogram: bool,
    ) -> Result<Option<PositionDistribution>, Cancelled> {
        let over_one_driver = |value: &dyn Fn(f64) -> Result<f64, Cancelled>, upper_limit: f64| {
            let law = OneFactor { value, upper_limit };
            let integrated = law.summarise(levels)?;
            let histogram = if with_histogram { law.histogram()? } else { Vec::new() };
            Ok(Some(distribution_of(integrated, histogram)))
        };

        if !self.depends_on_rates() {
            return over_one_driver(&|score| self.value(0.0, score), self.highest_index_score());
        }
        if !self.with_index.is_empty() {
            return self.integrate_over_both_drivers(levels, with_histogram);
        }
        let sign = match direction(&self.along_rates(0.0)?) {
            Some(sign) => sign,
            // Moments, unlike quantiles, can be integrated even if X turns.
            None if levels.is_empty() => 1.0,
            None => return Ok(None),
        };
        over_one_driver(&|score| self.value(sign * score, 0.0), SCORE_LIMIT)
    }

    /// The index's score is ρ z + √(1 - ρ²) ε, where z is the rate's score, ε is independent of it, and ρ is
    /// the correlation.
    fn integrate_over_both_drivers(
        &self,
        levels: &[f64],
        with_histogram: bool,
    ) -> Result<Option<PositionDistribution>, Cancelled> {
        let correlation = self.market.world.correlation;
        // Over several years, a copula in each year is not a copula of the two end points.
        if correlation != 0.0 && self.market.valuer.date.elapsed > 1 {
            return Ok(None);
        }
        if !levels.is_empty() && !self.is_smooth_in_rates()? {
            return Ok(None);
        }

        let own_weight = (1.0 - correlation * correlation).sqrt();
        let value = |rate_score: f64, own_score: f64| {
            self.value(rate_score, correlation * rate_score + own_weight * own_score)
        };
        let law = TwoFactor::new(&value, self.highest_index_score())?;
        let integrated = law.summarise(levels)?;
        let histogram = if with_histogram { law.histogram()? } else { Vec::new() };
        Ok(Some(distribution_of(integrated, histogram)))
    }

    fn depends_on_rates(&self) -> bool {
        let valuer = &self.market.valuer;
        let mut holdings = self.with_index.iter().chain(&self.without_index);
        holdings.any(|held| valuer.instruments[held.instrument].curve_years(valuer.date.elapsed) > 0)
    }

    /// The upper limit of an integral over the index. The variance needs the square of a lognormal, whose
    /// weight lies further up the scale of scores by twice the standard deviation of its logarithm.
    fn highest_index_score(&self) -> f64 {
        let years = self.market.valuer.date.elapsed as f64;
        SCORE_LIMIT + 2.0 * self.market.world.index.volatility * years.sqrt()
    }

    /// Whether X has no turning point in rates, or the index moves it enough to smooth one. Beside a sharp
    /// turning point, a tail can be too narrow for the integration to notice.
    fn is_smooth_in_rates(&self) -> Result<bool, Cancelled> {
        let correlation = self.market.world.correlation;
        let along_rates = self.along_rates(correlation)?;
        let (least, greatest) = range(along_rates.iter().copied());

        let own_weight = (1.0 - correlation * correlation).sqrt();
        let index_effect = self.value(0.0, own_weight)? - self.value(0.0, -own_weight)?;
        let is_smoothed = index_effect >= SMOOTHING_SHARE * (greatest - least) / LARGEST_CHECKED_SCORE;
        Ok(direction(&along_rates).is_some() || is_smoothed)
    }

    /// X at rising scores of the short rate, with the index at its median for each rate.
    fn along_rates(&self, correlation: f64) -> Result<Vec<f64>, Cancelled> {
        evenly_spaced(-LARGEST_CHECKED_SCORE, LARGEST_CHECKED_SCORE, CHECKED_SCORE_COUNT)
            .map(|score| self.value(score, correlation * score))
            .collect()
    }

    fn value(&self, rate_score: f64, index_score: f64) -> Result<f64, Cancelled> {
        self.context.check()?;
        let slice = self.slice(rate_score);
        let log_index = self.market.world.log_index(self.market.valuer.date.elapsed, index_score);
        Ok(slice.value_without_index + self.total(&self.with_index, slice.short_rate, log_index))
    }

    fn slice(&self, score: f64) -> RateSlice {
        if let Some(latest) = self.latest_slice.get()
            && latest.score == score
        {
            return latest;
        }
        let slice = *self.slices.borrow_mut().entry(score.to_bits()).or_insert_with(|| {
            let short_rate = self.market.short_rate(score);
            let value_without_index = self.total(&self.without_index, short_rate, 0.0);
            RateSlice { score, short_rate, value_without_index }
        });
        self.latest_slice.set(Some(slice));
        slice
    }

    fn total(&self, holdings: &[InstrumentHolding], short_rate: f64, log_index: f64) -> f64 {
        let valuer = &self.market.valuer;
        let state = valuer.date.pricing.state(valuer.date.elapsed, short_rate, log_index);
        holdings.iter().map(|held| held.amount * valuer.exact_value(held.instrument, &state)).sum()
    }
}

fn distribution_of(integrated: Integrated, histogram: Vec<Bin>) -> PositionDistribution {
    PositionDistribution {
        integration_error: integrated.error,
        ..PositionDistribution::new(integrated.summary, Integration::Quadrature, histogram)
    }
}

/// This is 1 if the `values` rise, -1 if they fall, and `None` if they do both by more than rounding.
fn direction(values: &[f64]) -> Option<f64> {
    let changes = || values.windows(2).map(|pair| pair[1] - pair[0]);
    let total_rise: f64 = changes().map(|change| change.max(0.0)).sum();
    let total_fall: f64 = changes().map(|change| (-change).max(0.0)).sum();

    let rounding =
        ROUNDING_SHARE_OF_MOVE * total_rise.max(total_fall) + ROUNDING_SHARE_OF_VALUE * values[0].abs();
    let is_monotone = total_rise.min(total_fall) <= rounding;
    is_monotone.then_some(if total_rise >= total_fall { 1.0 } else { -1.0 })
}
