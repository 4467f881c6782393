//! Draws complete squares of claims from the four simulators of Narayan and Warthen, section 2.
//!
//! A square is one flat list of increments: the first origin's at every age, then the second's, and so on.
//! In the formulas, origins i and ages j count from 1, the last age is n, an origin period has k ages, and g
//! is the simulator's `inflation`.

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x8};
use halley_method::{Cancelled, Context};
use halley_numerics::simulation::random::Stream;
use halley_numerics::vector::{self, LANES, exp_lanes, lane_sum, lanes_at, level};

use super::claims::{self, Claims};
use super::{BackwardFactor, ChangingSeverity, PentikainenRantala, ReportingFactor, Simulator, SquareShape};

/// With a floor on inflation the mean price index has no closed form, so it is averaged over this many paths.
const PRICE_INDEX_PATHS: usize = 20_000;
/// For a step T below this, 1 - exp(-T) would lose digits, and `exp_m1` is used instead.
const SMALL_STEP: f64 = 0.01;

pub fn draw(
    simulator: &Simulator,
    shape: SquareShape,
    stream: &mut Stream,
    context: &Context,
) -> Result<Vec<f64>, Cancelled> {
    match simulator {
        Simulator::ReportingFactor(model) => {
            let shares = model.draw_shares(shape, stream);
            model.ultimates().spread_over(shares, shape.periods, stream, context)
        }
        Simulator::BackwardFactor(model) => {
            let shares = model.draw_shares(shape, stream);
            model.ultimates().spread_over(shares, shape.periods, stream, context)
        }
        // Planning has checked that this simulator has one age in each origin period.
        Simulator::ChangingSeverity(model) => model.draw_square(shape.periods, stream, context),
        Simulator::PentikainenRantala(model) => Ok(model.draw_square(shape, stream)),
    }
}

/// The mean of each origin's ultimate, which the expected-loss methods take as its premium.
pub fn expected_ultimates(simulator: &Simulator, shape: SquareShape, stream: &mut Stream) -> Vec<f64> {
    let first_origin = match simulator {
        Simulator::ReportingFactor(model) => model.ultimates().first_mean(),
        Simulator::BackwardFactor(model) => model.ultimates().first_mean(),
        Simulator::ChangingSeverity(model) => {
            model.claim_count_mean * claims::mean_final_value(model, shape.periods)
        }
        Simulator::PentikainenRantala(model) => return model.expected_ultimates(shape, stream),
    };
    let growth = 1.0 + simulator.trend(shape);
    (0..shape.origins()).map(|origin| first_origin * growth.powi(origin as i32)).collect()
}

/// The ultimates of the first two simulators: U(i) = (1 + g)^(i-1) × the sum of a Poisson number of lognormal
/// claims.
struct CompoundPoisson {
    count_mean: f64,
    log_mean: f64,
    log_deviation: f64,
    inflation: f64,
}

impl CompoundPoisson {
    /// A lognormal claim has the mean exp(μ + σ²/2), where its logarithm has the mean μ and the variance σ².
    fn first_mean(&self) -> f64 {
        self.count_mean * (self.log_mean + 0.5 * self.log_deviation.powi(2)).exp()
    }

    /// Turns a square of shares into one of increments, by drawing an ultimate for each origin.
    fn spread_over(
        &self,
        mut square: Vec<f64>,
        periods: usize,
        stream: &mut Stream,
        context: &Context,
    ) -> Result<Vec<f64>, Cancelled> {
        let mut scratch = Vec::new();
        let mut price_level = 1.0;
        for row in square.chunks_exact_mut(periods) {
            context.check()?;
            scale_row(row, price_level * self.draw_sum(&mut scratch, stream));
            price_level *= 1.0 + self.inflation;
        }
        Ok(square)
    }

    /// Draws the sum of one origin's claims, before inflation. `normals` is work space.
    fn draw_sum(&self, normals: &mut Vec<f64>, stream: &mut Stream) -> f64 {
        let count = stream.poisson(self.count_mean) as usize;
        normals.resize(count.next_multiple_of(2 * LANES), 0.0);
        stream.fill_normal(normals);
        dispatch!(level(), simd => self.sum_claims(simd, normals, count))
    }

    /// Σ exp(μ + σ·Z) over the first `count` of the `normals` Z.
    #[inline(always)]
    fn sum_claims<S: Simd>(&self, simd: S, normals: &[f64], count: usize) -> f64 {
        let zero = f64x8::splat(simd, 0.0);
        let lane_numbers = f64x8::load_array(simd, std::array::from_fn(|lane| lane as f64));
        let mut total = zero;
        for first in (0..count).step_by(LANES) {
            let sizes = exp_lanes(simd, lanes_at(simd, normals, first) * self.log_deviation + self.log_mean);
            let is_claim = lane_numbers.simd_lt((count - first) as f64);
            total += is_claim.select(sizes, zero);
        }
        lane_sum(total)
    }
}

impl ReportingFactor {
    fn ultimates(&self) -> CompoundPoisson {
        CompoundPoisson {
            count_mean: self.claim_count_mean,
            log_mean: self.severity_log_mean,
            log_deviation: self.severity_log_deviation,
            inflation: self.inflation,
        }
    }

    /// Draws each cell's share of its origin's ultimate, by section 2.1. With a uniform u for each cell:
    ///
    /// ```text
    /// T(j) = step_base + step_uniform × u + step_log × ln j
    /// the share still unreported after age j = exp(-T(1) - … - T(j)) for j < n, and 0 for j = n
    /// ```
    ///
    /// Each cell is found as a part of the unreported share. A late cell is too small to survive being found
    /// as the difference of two reported totals.
    fn draw_shares(&self, shape: SquareShape, stream: &mut Stream) -> Vec<f64> {
        let periods = shape.periods;
        let Self { step_base, step_uniform, step_log, .. } = *self;
        let mut log_ages: Vec<f64> = (1..=periods).map(|age| age as f64).collect();
        vector::ln(&mut log_ages);

        let mut negated_steps = vec![0.0; shape.cells()];
        stream.fill_uniform(&mut negated_steps);
        vector::update(&mut negated_steps, [&log_ages.repeat(shape.origins())], move |uniform, [log_age]| {
            -(step_base + step_uniform * uniform + step_log * log_age)
        });

        // Each cell holds exp(-T) until it is overwritten with its share.
        let mut square = negated_steps.clone();
        vector::exp(&mut square);
        for (row, negated_steps) in square.chunks_exact_mut(periods).zip(negated_steps.chunks_exact(periods))
        {
            let mut unreported = 1.0;
            for (cell, negated_step) in row.iter_mut().zip(&negated_steps[..periods - 1]) {
                let part_left = *cell;
                let part_reported =
                    if -negated_step < SMALL_STEP { -negated_step.exp_m1() } else { 1.0 - part_left };
                *cell = unreported * part_reported;
                unreported *= part_left;
            }
            row[periods - 1] = unreported;
        }
        square
    }
}

impl BackwardFactor {
    fn ultimates(&self) -> CompoundPoisson {
        CompoundPoisson {
            count_mean: self.claim_count_mean,
            log_mean: self.severity_log_mean,
            log_deviation: self.severity_log_deviation,
            inflation: self.inflation,
        }
    }

    /// Draws each cell's share of its origin's ultimate, by section 2.2. The cumulative share is L(n) = 1 at
    /// the last age, and L(j) = L(j+1) / exp(Y(j)) before it, where the log factor Y(j) is normal.
    fn draw_shares(&self, shape: SquareShape, stream: &mut Stream) -> Vec<f64> {
        let periods = shape.periods;
        // Planning has filled in both lists.
        let means = self.log_factor_means.as_deref().unwrap_or_default();
        let deviations = self.log_factor_deviations.as_deref().unwrap_or_default();

        // Each cell after an origin's first holds a normal draw, then -Y, then exp(-Y), and then its share.
        let mut square = draw_normals(shape.cells(), stream);
        for row in square.chunks_exact_mut(periods) {
            for ((cell, mean), deviation) in row[1..].iter_mut().zip(means).zip(deviations) {
                *cell = -mean - deviation * *cell;
            }
        }
        vector::exp(&mut square);

        for row in square.chunks_exact_mut(periods) {
            let mut cumulative = 1.0;
            for cell in row[1..].iter_mut().rev() {
                let one_age_earlier = cumulative * *cell;
                *cell = cumulative - one_age_earlier;
                cumulative = one_age_earlier;
            }
            row[0] = cumulative;
        }
        square
    }
}

impl ChangingSeverity {
    /// Section 2.3 inflates origin i's claims by (1 + g)^(i-1). The claims themselves are in [`claims`].
    fn draw_square(
        &self,
        periods: usize,
        stream: &mut Stream,
        context: &Context,
    ) -> Result<Vec<f64>, Cancelled> {
        let mut square = vec![0.0; periods * periods];
        let mut claims = Claims::default();
        let mut scratch = Vec::new();
        let mut price_level = 1.0;
        for row in square.chunks_exact_mut(periods) {
            context.check()?;
            claims.draw(self, periods, &mut scratch, stream);
            claims.develop(self, row);
            scale_row(row, price_level);
            price_level *= 1.0 + self.inflation;
        }
        Ok(square)
    }
}

impl PentikainenRantala {
    /// Section 2.4 multiplies each cell's mean by 1 + e(j). Within an origin, the error e starts from 0 and
    /// follows e(j) = `reporting_persistence` × e(j-1) + `reporting_volatility` × a standard normal draw.
    fn draw_square(&self, shape: SquareShape, stream: &mut Stream) -> Vec<f64> {
        let price_index = self.draw_price_index(shape, stream);

        // Each cell holds a normal draw until it is overwritten with its increment.
        let mut square = draw_normals(shape.cells(), stream);
        for (origin, row) in square.chunks_exact_mut(shape.periods).enumerate() {
            let mut error = 0.0;
            for (cell, mean) in row.iter_mut().zip(self.mean_increments(origin, shape, &price_index)) {
                error = self.reporting_persistence * error + self.reporting_volatility * *cell;
                *cell = mean * (1.0 + error);
            }
        }
        square
    }

    /// Draws the price index I of each calendar period t, from the rate of inflation δ. With a normal shock
    /// η:
    ///
    /// ```text
    /// δ(t) = max(inflation_floor, g + inflation_persistence × (δ(t-1) - g) + η),    δ(1) = g
    /// I(t) = I(t-1) × (1 + δ(t)),                                                   I(1) = 1
    /// ```
    fn draw_price_index(&self, shape: SquareShape, stream: &mut Stream) -> Vec<f64> {
        let mut rate = self.inflation;
        let mut price_level = 1.0;
        let mut index = vec![price_level];
        for normal in draw_normals(shape.calendar_periods() - 1, stream) {
            let carried_over = self.inflation_persistence * (rate - self.inflation);
            rate = (self.inflation + carried_over + self.inflation_volatility * normal)
                .max(self.inflation_floor);
            price_level *= 1.0 + rate;
            index.push(price_level);
        }
        index
    }

    /// Given the price index I, a cell's mean is
    /// `first_year_losses` × (1 + `exposure_growth`)^(i-1) × `pattern`(j) × I(k·(i-1) + j).
    fn mean_increments(
        &self,
        origin: usize,
        shape: SquareShape,
        price_index: &[f64],
    ) -> impl Iterator<Item = f64> {
        // Planning has filled in the pattern.
        let pattern = self.pattern.as_deref().unwrap_or_default();
        let exposure = self.first_year_losses * (1.0 + self.exposure_growth).powi(origin as i32);
        pattern
            .iter()
            .zip(&price_index[shape.first_calendar_period(origin)..])
            .map(move |(share, price_level)| exposure * share * price_level)
    }

    fn expected_ultimates(&self, shape: SquareShape, stream: &mut Stream) -> Vec<f64> {
        let mut mean_index = vec![0.0; shape.calendar_periods()];
        for _ in 0..PRICE_INDEX_PATHS {
            for (mean, price_level) in mean_index.iter_mut().zip(self.draw_price_index(shape, stream)) {
                *mean += price_level / PRICE_INDEX_PATHS as f64;
            }
        }
        (0..shape.origins()).map(|origin| self.mean_increments(origin, shape, &mean_index).sum()).collect()
    }
}

fn draw_normals(count: usize, stream: &mut Stream) -> Vec<f64> {
    let mut draws = vec![0.0; count];
    stream.fill_normal(&mut draws);
    draws
}

#[inline]
fn scale_row(row: &mut [f64], factor: f64) {
    for cell in row {
        *cell *= factor;
    }
}
