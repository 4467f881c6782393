//! The actuary's review a year from now, on each path of the bootstrap.
//!
//! The year's simulated increments are added to the real triangle, and the factors are estimated again by the
//! same rules. The loss is the new ultimate less today's. Only estimated factors move: selected and borrowed
//! ones, those from a curve and the tail all stay as they are, which understates the risk.

use std::collections::HashSet;

use halley_numerics::simulation::driver::{Cancelled, Context};
use halley_numerics::simulation::random::Stream;

use super::batch::{ByPath, PseudoTriangles, draw_increments};
use crate::reserving::chain_ladder::ChainLadder;
use crate::reserving::gaps::FactorSource;
use crate::reserving::selection::{RatioUse, Selection};
use crate::reserving::{Step, StepEnds, Triangle};

/// How the reserves will be worked out again.
pub struct ReReserving<'a> {
    triangle: &'a Triangle,
    ladder: &'a ChainLadder,
    /// The rules without their exclusions, which `links` has applied already.
    rules: Selection,
    /// Each step's links that are not excluded.
    links: Vec<Vec<StepEnds>>,
    steps_per_year: usize,
}

impl<'a> ReReserving<'a> {
    /// The `ladder` must have been fitted to the `triangle` by this `selection`. A year has `steps_per_year`
    /// steps, which is 4 on a quarterly triangle.
    ///
    /// ```
    /// # use halley_actuarial::reserving::bootstrap::{Bootstrap, ReReserving};
    /// # use halley_actuarial::reserving::{Triangle, chain_ladder::ChainLadder, selection::Selection};
    /// # use halley_numerics::simulation::driver::{ComputePool, Context, Control};
    /// # let pool = ComputePool::new(std::num::NonZeroUsize::MIN).unwrap();
    /// # let control = Control::default();
    /// # let context = Context::new(&pool, &control, 1);
    /// let triangle = Triangle::from_amounts(&[&[100.0, 160.0, 176.0], &[100.0, 140.0], &[100.0]]);
    /// let ladder = ChainLadder::fit(&triangle, &Selection::default(), &[]).unwrap();
    /// let review = ReReserving::new(&triangle, &ladder, &Selection::default(), 1);
    /// let bootstrap = Bootstrap::around(&triangle, &ladder, 0.0).unwrap();
    /// // The oldest origin is finished, so it can bring no loss.
    /// assert_eq!(bootstrap.simulate_one_year(2, &review, &context).unwrap().unwrap().reserves[0], [0.0; 2]);
    /// ```
    pub fn new(
        triangle: &'a Triangle,
        ladder: &'a ChainLadder,
        selection: &Selection,
        steps_per_year: usize,
    ) -> Self {
        let links_of = |step: &Step| {
            let kept = step.links.iter().filter(|link| link.usage != RatioUse::Excluded);
            kept.map(|link| StepEnds { origin: link.origin, start: link.start, end: link.end }).collect()
        };
        Self {
            triangle,
            ladder,
            rules: Selection { excluded: HashSet::new(), ..*selection },
            links: ladder.steps.iter().map(links_of).collect(),
            steps_per_year,
        }
    }

    /// Adds each origin's loss, on each usable path of the `batch`, to its column of `losses`.
    pub(super) fn draw(
        &self,
        batch: &PseudoTriangles,
        scale: f64,
        stream: &mut Stream,
        losses: &mut [Vec<f64>],
        context: &Context,
    ) -> Result<(), Cancelled> {
        let Self { triangle, ladder, .. } = *self;
        let mut increments: Vec<Vec<ByPath>> = Vec::with_capacity(triangle.origins());
        let mut takers = vec![Vec::new(); ladder.factors.len()];
        for origin in 0..triangle.origins() {
            let age = triangle.latest_age(origin);
            let step_count = self.steps_per_year.min(ladder.factors.len() - age);
            increments.push(draw_increments(
                batch.latest(origin),
                &batch.growth_from(age)[..step_count],
                scale,
                stream,
            ));
            for origins in &mut takers[age..age + step_count] {
                origins.push(origin);
            }
        }

        let today = ladder.latest_and_factors(triangle);
        let mut to_ultimate = vec![ladder.tail; ladder.factors.len() + 1];
        let mut new_links = Vec::new();
        for path in batch.usable_paths() {
            context.check()?;
            let mut amounts: Vec<f64> = today.iter().map(|origin| origin.latest).collect();
            for (step, origins) in takers.iter().enumerate() {
                new_links.clear();
                for &origin in origins {
                    let start = amounts[origin];
                    amounts[origin] += increments[origin][step - triangle.latest_age(origin)][path];
                    new_links.push(StepEnds { origin, start, end: amounts[origin] });
                }
                to_ultimate[step] = self.next_factor(step, &new_links);
            }
            // So far each entry is one step's factor.
            for step in (0..takers.len()).rev() {
                to_ultimate[step] *= to_ultimate[step + 1];
            }
            for (origin, losses) in losses.iter_mut().enumerate() {
                let next_age = triangle.latest_age(origin) + increments[origin].len();
                let ultimate = today[origin].latest * today[origin].to_ultimate;
                losses.push(amounts[origin] * to_ultimate[next_age] - ultimate);
            }
        }
        Ok(())
    }

    /// Today's factor stands if the new links leave the step with no estimate.
    fn next_factor(&self, step: usize, new_links: &[StepEnds]) -> f64 {
        let factor = self.ladder.factors[step];
        if self.ladder.sources[step] != FactorSource::Estimated || new_links.is_empty() {
            return factor;
        }
        let links = self.links[step].iter().chain(new_links).copied();
        Step::new(links, step, &self.rules).estimate.unwrap_or(factor)
    }
}
