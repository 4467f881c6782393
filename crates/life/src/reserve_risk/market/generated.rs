//! Draws outer scenarios from an orthogonal GARCH model, which is the paper's own real-world model.

use halley_actuarial::rates::scenario_generator::Paths;
use halley_method::vocabulary::MarketModel;
use halley_method::{Cancelled, Context};
use halley_numerics::simulation::driver::Block;
use halley_numerics::vector::TILE;

use super::pricing::{IndexBasis, Pricing};
use super::scenarios::{OuterScenarios, YearStates};

#[derive(Debug)]
pub struct GeneratedWorld {
    /// If it has no yields, the short rate stays as it is today.
    pub model: MarketModel,
    /// The longest maturity that is read from the curve in each kept year. The last is the horizon's.
    pub curve_years: Vec<usize>,
}

impl GeneratedWorld {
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
        let mut drawn = OuterScenarios::new(IndexBasis::Spot, 0);
        self.model.follow(pricing.horizon(), block.stream, context, |year, paths| {
            if year >= first_kept_year {
                let mut states = self.rates(paths, lanes, self.curve_years[year - first_kept_year], pricing);
                states.log_indices = (0..lanes).map(|lane| self.model.log_index_on(paths, lane)).collect();
                drawn.years.push(states);
            }
        })?;
        Ok(drawn)
    }

    /// The rates that the first `lanes` of the paths have reached.
    fn rates(&self, paths: &Paths, lanes: usize, curve_years: usize, pricing: &Pricing) -> YearStates {
        if self.model.yields.is_empty() {
            return YearStates::new(vec![pricing.short_rate; lanes], Vec::new());
        }
        let mut states = YearStates::default();
        for lane in 0..lanes {
            states.push_curve(pricing.shifted_to(self.model.curve_on(paths, lane), curve_years));
        }
        states
    }
}
