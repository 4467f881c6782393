//! Values instruments in one market state by simulating inner paths under the pricing measure.
//!
//! Rates step yearly under the one-year forward measure, and payoffs are discounted by Π P(t, t + 1). That is
//! exact, so there is no error from the size of the step.
//!
//! A *draw* is one path, or with antithetics a mirrored pair of paths. Draws are made a *tile* at a time. The
//! lanes of a tile hold the first path of each draw, and then each of their partners.

use halley_actuarial::rates::short_rate::RateStep;
use halley_method::{Cancelled, Context};
use halley_numerics::simulation::random::Stream;
use halley_numerics::vector;

use crate::reserve_risk::instruments::{CONTROL_COUNT, InnerTile, PerControl};
use crate::reserve_risk::market::MarketState;
use crate::reserve_risk::valuer::Valuer;

/// The most draws in a tile. It keeps memory from growing with the number of inner paths.
const TILE_DRAWS: usize = 128;

/// The coefficients with which control variates have no effect.
pub const NO_CONTROLS: PerControl = [0.0; CONTROL_COUNT];

/// An instrument to be valued, by its index in the book, and the coefficients on its control variates.
#[derive(Debug, Clone, Copy)]
pub struct ControlledInstrument {
    pub instrument: usize,
    pub coefficients: PerControl,
}

/// A division of the inner paths into equal and independent sets.
#[derive(Debug, Clone, Copy)]
pub struct PathSets {
    /// The number of sets, which must divide [`TILE_DRAWS`].
    pub count: usize,
    pub paths_each: usize,
}

/// The simulator, with the work space that it uses again for each state.
pub struct InnerSimulator<'a> {
    valuer: &'a Valuer<'a>,
    step: RateStep,
    /// This is 2 with antithetics, and otherwise 1.
    paths_per_draw: usize,
    tile: InnerTile,
}

impl<'a> InnerSimulator<'a> {
    pub fn new(valuer: &'a Valuer<'a>, antithetic: bool) -> Self {
        Self {
            valuer,
            step: valuer.date.pricing.model.forward_step(1.0),
            paths_per_draw: if antithetic { 2 } else { 1 },
            tile: InnerTile::default(),
        }
    }

    /// The mean discounted payoff over each set of paths: every set of the first instrument, then every set
    /// of the second, and so on. All the instruments are valued on the same paths.
    pub fn value(
        &mut self,
        state: &MarketState,
        instruments: &[ControlledInstrument],
        sets: PathSets,
        stream: &mut Stream,
        context: &Context,
    ) -> Result<Vec<f64>, Cancelled> {
        // Draws are dealt to the sets in turn. If a set's size is odd, its last draw loses its partner.
        let draws = sets.count * sets.paths_each.div_ceil(self.paths_per_draw);
        let paired_draws = if self.paths_per_draw == 2 { sets.count * (sets.paths_each / 2) } else { 0 };

        let mut sums = vec![0.0; instruments.len() * sets.count];
        for first_draw in (0..draws).step_by(TILE_DRAWS) {
            let tile_draws = TILE_DRAWS.min(draws - first_draw);
            let used_partners = paired_draws.saturating_sub(first_draw).min(tile_draws);
            self.draw_tile(state, instruments.iter().map(|valued| valued.instrument), tile_draws, stream);

            for (valued, set_sums) in instruments.iter().zip(sums.chunks_exact_mut(sets.count)) {
                context.check()?;
                let with_controls = valued.coefficients != NO_CONTROLS;
                let control_means = self.simulate_payoffs(valued.instrument, state, with_controls);
                self.apply_controls(valued.coefficients, control_means);

                let (payoffs, partners) = self.tile.payoffs.split_at(tile_draws);
                deal(payoffs, set_sums);
                deal(&partners[..used_partners], set_sums);
            }
        }
        Ok(sums.into_iter().map(|sum| sum / sets.paths_each as f64).collect())
    }

    /// Rows for regressing the payoff on the control variates, from about `paths` paths. Each draw gives one
    /// row, which holds 1, each control less its mean, and the payoff. An antithetic pair is averaged.
    pub fn pilot_rows(
        &mut self,
        state: &MarketState,
        instrument: usize,
        paths: usize,
        stream: &mut Stream,
    ) -> Vec<f64> {
        let mut rows = Vec::with_capacity((CONTROL_COUNT + 2) * paths);
        for _ in 0..paths.div_ceil(self.paths_per_draw * TILE_DRAWS) {
            self.draw_tile(state, std::iter::once(instrument), TILE_DRAWS, stream);
            let control_means = self.simulate_payoffs(instrument, state, true);
            for draw in 0..TILE_DRAWS {
                let average = |lanes: &[f64]| {
                    lanes[draw..].iter().step_by(TILE_DRAWS).sum::<f64>() / self.paths_per_draw as f64
                };
                rows.push(1.0);
                for (control, mean) in self.tile.controls.iter().zip(control_means) {
                    rows.push(average(control) - mean);
                }
                rows.push(average(&self.tile.payoffs));
            }
        }
        rows
    }

    /// Draws new paths from `state`, of only those drivers and years that the `instruments` need.
    fn draw_tile(
        &mut self,
        state: &MarketState,
        instruments: impl Iterator<Item = usize>,
        draws: usize,
        stream: &mut Stream,
    ) {
        let mut rate_years = 0;
        let mut fund_months = 0;
        let mut needs_index = false;
        for index in instruments {
            let instrument = &self.valuer.instruments[index];
            rate_years = rate_years.max(instrument.inner_rate_years(self.valuer.date.elapsed));
            fund_months = fund_months.max(instrument.fund_months(self.valuer.date.elapsed));
            needs_index |= instrument.needs_index();
        }

        let lanes = self.paths_per_draw * draws;
        let tile = &mut self.tile;
        tile.rates.draw(state.short_rate, rate_years, lanes, draws, &self.step, stream);
        tile.log_discounts.clear();
        tile.fund_draws.draw(fund_months, lanes, draws, stream);
        tile.payoffs.resize(lanes, 0.0);
        for control in &mut tile.controls {
            control.resize(lanes, 0.0);
        }

        if needs_index {
            tile.index_normals.resize(lanes, 0.0);
            let (normals, partners) = tile.index_normals.split_at_mut(draws);
            stream.fill_normal(normals);
            for (partner, normal) in partners.iter_mut().zip(normals) {
                *partner = -*normal;
            }
        }
    }

    /// Fills the tile with an instrument's payoffs and control variates, and returns the controls' means.
    fn simulate_payoffs(
        &mut self,
        instrument: usize,
        state: &MarketState,
        with_controls: bool,
    ) -> PerControl {
        let valuer = self.valuer;
        valuer.instruments[instrument].simulate_payoffs(&valuer.date, state, &mut self.tile, with_controls)
    }

    /// The method of control variates: each payoff Y becomes Y - Σ b (C - E[C]), where C is a control and b
    /// is its coefficient. The mean is unchanged, and the variance is less.
    fn apply_controls(&mut self, coefficients: PerControl, means: PerControl) {
        let controls = self.tile.controls.each_ref().map(Vec::as_slice);
        vector::update(&mut self.tile.payoffs, controls, move |payoff, [first, second]| {
            payoff - coefficients[0] * (first - means[0]) - coefficients[1] * (second - means[1])
        });
    }
}

/// Adds the payoffs to the sums in turn, as cards are dealt to players.
fn deal(payoffs: &[f64], sums: &mut [f64]) {
    // With 1, 2 or 4 sums, every fourth payoff goes to the same one, so four can be added at a time.
    const WIDTH: usize = 4;
    let groups = if WIDTH.is_multiple_of(sums.len()) { payoffs.as_chunks::<WIDTH>().0 } else { &[] };
    let mut subtotals = [0.0; WIDTH];
    for group in groups {
        subtotals = std::array::from_fn(|place| subtotals[place] + group[place]);
    }

    let left_over = &payoffs[WIDTH * groups.len()..];
    for amounts in [&subtotals, left_over] {
        for round in amounts.chunks(sums.len()) {
            for (sum, amount) in sums.iter_mut().zip(round) {
                *sum += amount;
            }
        }
    }
}
