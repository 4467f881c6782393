//! Draws shocks from a fitted scenario model.
//!
//! Many paths of the curve are drawn to a horizon. Their changes in the continuous zero rates are split into
//! principal components, which are usually a level, a slope and a bend. Each component gives two shocks: the
//! mean change, plus the component at a low quantile of its score and at a high one.

use halley_actuarial::rates::curve::ZeroCurve;
use halley_method::vocabulary::{MarketModel, check_tail_size};
use halley_method::{Cancelled, Checks, Context};
use halley_numerics::simulation::driver::Block;
use halley_numerics::statistics::factors::principal_factors;
use halley_numerics::statistics::sample::quantile_index;
use halley_numerics::vector::TILE;
use nalgebra::DMatrix;

use super::{DrawnShock, ImmunizationRequest, ScenarioShocks};

const USUAL_PATHS: usize = 20_000;
/// A component with less than this share of the first one's variance is rounding.
const NEGLIGIBLE_VARIANCE: f64 = 1e-12;
const NANOSECONDS_PER_YIELD: f64 = 80.0;
/// The changes are held this many times while they are analysed, at eight bytes each.
const COPIES: f64 = 3.0;

#[derive(Debug)]
pub struct ShockDraw {
    model: MarketModel,
    settings: ScenarioShocks,
    paths: usize,
}

impl ShockDraw {
    /// It writes the defaults into the request, which must have a `real_world`.
    pub fn new(request: &mut ImmunizationRequest, checks: &mut Checks) -> Option<Self> {
        let model = request.real_world.as_ref()?.check(checks)?;
        // A shock is level beyond its last tenor, so any one yield is enough.
        model.check_reaches(f64::MIN_POSITIVE, checks)?;
        let settings = *request.scenario_shocks.get_or_insert(ScenarioShocks::USUAL);
        let levels = [settings.level];
        let paths = request.simulation.get_or_insert_default().fill_in_paths(USUAL_PATHS, &levels);
        check_tail_size(paths, &levels, "/simulation/paths", checks);
        Some(Self { model, settings, paths })
    }

    /// The most shocks that it can give.
    pub fn count(&self) -> usize {
        2 * self.settings.components.min(self.model.yields.len())
    }

    pub fn seconds(&self) -> f64 {
        let yields = self.model.yields.len() as f64;
        let drawing = self.settings.horizon as f64 * self.model.year_nanoseconds();
        1e-9 * self.paths as f64 * (drawing + yields * (NANOSECONDS_PER_YIELD + yields))
    }

    pub fn bytes(&self) -> f64 {
        8.0 * COPIES * (self.paths * self.model.yields.len()) as f64
    }

    pub fn draw(&self, context: &Context) -> Result<Vec<DrawnShock>, Cancelled> {
        let tenors: Vec<f64> = self.model.yields.iter().map(|point| point.tenor).collect();
        let mut changes = self.changes(&tenors, context)?;
        let mean = changes.column_mean();
        for mut of_path in changes.column_iter_mut() {
            of_path -= &mean;
        }
        let mut covariance = DMatrix::zeros(tenors.len(), tenors.len());
        for of_path in changes.column_iter() {
            context.check()?;
            covariance.ger((self.paths as f64).recip(), &of_path, &of_path, 1.0);
        }
        let factors = principal_factors(&covariance);

        let mut shocks = Vec::new();
        for (index, &variance) in factors.eigenvalues.iter().enumerate().take(self.settings.components) {
            if variance <= NEGLIGIBLE_VARIANCE * factors.eigenvalues[0] {
                break;
            }
            // "Up" is the way in which the longest rate rises.
            let loadings = factors.loadings.column(index);
            let direction = loadings / (variance.sqrt() * loadings[tenors.len() - 1].signum());
            let mut scores: Vec<f64> = changes.column_iter().map(|change| change.dot(&direction)).collect();
            scores.sort_by(f64::total_cmp);
            for (name, level) in [("down", 1.0 - self.settings.level), ("up", self.settings.level)] {
                let shifts = &mean + &direction * scores[quantile_index(scores.len(), level)];
                let name = format!("component {} {name}", index + 1);
                shocks.push(DrawnShock { name, tenors: tenors.clone(), shifts: shifts.as_slice().to_vec() });
            }
        }
        Ok(shocks)
    }

    /// A row for each tenor, and a column for each path.
    fn changes(&self, tenors: &[f64], context: &Context) -> Result<DMatrix<f64>, Cancelled> {
        let today = self.model.starting_curve();
        let change_in =
            |curve: &ZeroCurve, tenor: f64| (today.log_discount(tenor) - curve.log_discount(tenor)) / tenor;
        let draw_block = |block: Block| {
            let mut changes = Vec::new();
            self.model.follow(self.settings.horizon, block.stream, context, |year, paths| {
                if year == self.settings.horizon {
                    for curve in (0..block.paths.len()).map(|lane| self.model.curve_on(paths, lane)) {
                        changes.extend(tenors.iter().map(|&tenor| change_in(&curve, tenor)));
                    }
                }
            })?;
            Ok(changes)
        };
        let mut changes = Vec::with_capacity(self.paths * tenors.len());
        context.simulate(self.paths, TILE, draw_block, |of_block| changes.extend(of_block))?;
        Ok(DMatrix::from_vec(tenors.len(), self.paths, changes))
    }
}
