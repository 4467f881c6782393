//! Draws outer scenarios from an orthogonal GARCH model, which is the paper's own real-world model.

use halley_actuarial::rates::curve::{Conventions, ZeroCurve, ZeroQuote};
use halley_actuarial::rates::scenario_generator::{Generator, Paths};
use halley_method::vocabulary::ZERO_RATE_RANGE;
use halley_method::{Cancelled, Context};
use halley_numerics::simulation::driver::Block;
use halley_numerics::vector::TILE;

use super::pricing::{IndexBasis, Pricing};
use super::scenarios::{OuterScenarios, YearStates};

/// A series of the generator that is a point on the zero curve.
#[derive(Debug, Clone, Copy)]
pub struct GeneratedYield {
    /// The years to maturity.
    pub tenor: f64,
    /// The series' position among the generator's series.
    pub series: usize,
}

/// A generator, and the part that each of its series plays in the market.
#[derive(Debug)]
pub struct GeneratedWorld {
    pub generator: Generator,
    pub steps_per_year: usize,
    /// The points of the curve, in rising tenor. If there are none, the short rate stays as it is today.
    pub yields: Vec<GeneratedYield>,
    /// The position of the series that is the equity index, if there is one.
    pub index: Option<usize>,
    pub conventions: Conventions,
    /// The longest maturity that is read from the curve in each kept year. The last is the horizon's.
    pub curve_years: Vec<usize>,
}

impl GeneratedWorld {
    /// The zero curve when `level` gives the value of the series at each position.
    pub fn curve(&self, level: impl Fn(usize) -> f64) -> ZeroCurve {
        let quote = |point: &GeneratedYield| ZeroQuote {
            tenor: point.tenor,
            rate: level(point.series).clamp(ZERO_RATE_RANGE.start, ZERO_RATE_RANGE.end),
        };
        ZeroCurve::new(self.yields.iter().map(quote).collect(), self.conventions)
    }

    pub fn draw(
        &self,
        pricing: &Pricing,
        count: usize,
        context: &Context,
    ) -> Result<OuterScenarios, Cancelled> {
        let mut all = OuterScenarios::new(IndexBasis::Spot, self.curve_years.len());
        let draw_block = |block: Block| self.draw_block(block, pricing, context);
        context.simulate(count, TILE, draw_block, |block| all.append(block))?;
        Ok(all)
    }

    fn draw_block(
        &self,
        block: Block,
        pricing: &Pricing,
        context: &Context,
    ) -> Result<OuterScenarios, Cancelled> {
        let lanes = block.paths.len();
        let first_kept_year = pricing.horizon() + 1 - self.curve_years.len();
        let mut paths = self.generator.start(block.stream);
        let mut draws = Vec::new();

        let mut drawn = OuterScenarios::new(IndexBasis::Spot, 0);
        for year in 1..=pricing.horizon() {
            context.check()?;
            for _ in 0..self.steps_per_year {
                self.generator.step(&mut paths, &mut draws);
            }
            if year >= first_kept_year {
                let curve_years = self.curve_years[year - first_kept_year];
                let mut states = self.rates(&paths, lanes, curve_years, pricing);
                states.log_indices = (0..lanes).map(|lane| self.log_index(&paths, lane)).collect();
                drawn.years.push(states);
            }
        }
        Ok(drawn)
    }

    /// The rates that the first `lanes` of the paths have reached.
    fn rates(&self, paths: &Paths, lanes: usize, curve_years: usize, pricing: &Pricing) -> YearStates {
        if self.yields.is_empty() {
            return YearStates::new(vec![pricing.short_rate; lanes], Vec::new());
        }
        let mut states = YearStates::default();
        for lane in 0..lanes {
            let curve = self.curve(|series| paths.states[series][lane]);
            states.push_curve(pricing.shifted_to(curve, curve_years));
        }
        states
    }

    /// ln(S(t) / S(0)) on one path, where S is the index. The generator holds a price as its logarithm.
    fn log_index(&self, paths: &Paths, lane: usize) -> f64 {
        match self.index {
            Some(series) => paths.states[series][lane] - self.generator.series[series].start,
            None => 0.0,
        }
    }
}
