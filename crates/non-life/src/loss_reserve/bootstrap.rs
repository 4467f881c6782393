//! Runs the over-dispersed Poisson bootstrap of England and Verrall (2002) on one segment, and summarises its
//! paths. The model and its formulas are in [`Bootstrap`].

use halley_actuarial::margins::risk_adjustment::level_of;
use halley_actuarial::rates::curve::ZeroCurve;
use halley_actuarial::reserving::Unavailable;
use halley_actuarial::reserving::bootstrap::{Bootstrap, Draws, ReReserving};
use halley_actuarial::reserving::mack::tail_standard_error;
use halley_actuarial::reserving::scaling::{Scaling, Target, multipliers};
use halley_method::{Cancelled, Context, Distribution, SimulatedValue};
use halley_numerics::statistics::histogram;
use halley_numerics::statistics::sample::summarise;

use super::figures::SegmentFigures;
use super::fit::FittedSegment;
use super::plan::Plan;
use super::{BootstrapWorkings, DiscountedReserve, RiskAdjustmentLevel};

/// The scale is fragile if cells with a tiny fitted value give more than this share of it.
const FRAGILE_SHARE: f64 = 0.5;

/// The stages of the work share the job's progress in these proportions.
const DRAWING_WEIGHT: f64 = 4.0;
const SUMMARISING_WEIGHT: f64 = 1.0;
const RE_RESERVING_WEIGHT: f64 = 40.0;
const DISCOUNTING_WEIGHT: f64 = 20.0;

const UNKNOWN_TAIL_ERROR: Unavailable =
    "the tail's uncertainty cannot be extrapolated; give `tail.standard_error`";
const NO_BOOTSTRAP: Unavailable = "the bootstrap is unavailable";
const NO_WHOLE_YEAR: Unavailable = "a year is not a whole number of development steps";

/// What the simulations give besides the distributions in the segment's figures.
#[derive(Default)]
pub struct BootstrapOutcome {
    pub workings: Option<BootstrapWorkings>,
    pub has_fragile_scale: bool,
    /// The share of the paths on which the booked reserve is enough.
    pub booked_level: Option<SimulatedValue>,
    pub discounted: Option<DiscountedReserve>,
}

/// Runs every simulation that the plan asks for. One that is unavailable does not stop the job.
pub fn run(
    plan: &Plan,
    fitted: &FittedSegment,
    figures: &mut SegmentFigures,
    context: &Context,
) -> Result<BootstrapOutcome, Cancelled> {
    let Some(paths) = plan.bootstrap_paths else { return Ok(BootstrapOutcome::default()) };
    let [run_off, one_year, discounting] = context.split([
        DRAWING_WEIGHT + SUMMARISING_WEIGHT,
        if plan.re_reserving { RE_RESERVING_WEIGHT } else { 0.0 },
        if plan.curve.is_some() { DISCOUNTING_WEIGHT } else { 0.0 },
    ]);
    let mut simulation = SegmentSimulation {
        plan,
        fitted,
        paths,
        figures,
        outcome: BootstrapOutcome::default(),
        multipliers: None,
    };
    simulation.whole_run_off(&run_off)?;
    if plan.re_reserving {
        simulation.one_year(&one_year.named("re_reserving"))?;
    }
    if let Some(curve) = &plan.curve {
        simulation.discounted(curve, &discounting.named("discounted"))?;
    }
    Ok(simulation.outcome)
}

struct SegmentSimulation<'a> {
    plan: &'a Plan,
    fitted: &'a FittedSegment,
    paths: usize,
    figures: &'a mut SegmentFigures,
    outcome: BootstrapOutcome,
    /// What each origin's paths were multiplied by to reach the selected reserve, if there is one.
    multipliers: Option<Vec<f64>>,
}

impl SegmentSimulation<'_> {
    fn whole_run_off(&mut self, context: &Context) -> Result<(), Cancelled> {
        let FittedSegment { data, ladder, target, booked_reserve, .. } = self.fitted;
        let model = match Bootstrap::new(&data.triangle, ladder) {
            Ok(plain) if target.is_none() => Ok(plain),
            _ => self.general_model(),
        };
        let Some(model) = self.figures.record("bootstrap", model) else { return Ok(()) };
        let moving_weight = if target.is_some() { SUMMARISING_WEIGHT } else { 0.0 };
        let [drawing, summarising, moving] =
            context.split([DRAWING_WEIGHT, SUMMARISING_WEIGHT, moving_weight]);
        let Some(mut draws) = self.figures.record("bootstrap", model.simulate(self.paths, &drawing)?) else {
            return Ok(());
        };

        let mut totals = draws.totals();
        let histogram = histogram::from_sample(&totals, context)?;
        self.outcome.workings =
            Some(BootstrapWorkings { scale: model.scale, redrawn: draws.redrawn, histogram });
        self.outcome.has_fragile_scale = model.share_from_small_cells > FRAGILE_SHARE;
        let distributions = self.distributions(&draws, &totals, &summarising)?;
        for (figures, distribution) in self.figures.each().zip(distributions) {
            figures.bootstrap = Some(distribution);
        }

        if let Some(target) = target {
            let adjustments = draws.move_to(target);
            self.figures.note_additive_origins(&adjustments);
            self.multipliers = Some(multipliers(&adjustments));
            totals = draws.totals();
            let distributions = self.distributions(&draws, &totals, &moving)?;
            for (selected, distribution) in self.figures.each_selected().zip(distributions) {
                selected.bootstrap = Some(distribution);
            }
        }
        self.outcome.booked_level = booked_reserve.map(|booked| level_of(&totals, booked));
        Ok(())
    }

    fn one_year(&mut self, context: &Context) -> Result<(), Cancelled> {
        const PART: &str = "re_reserving";
        let FittedSegment { data, ladder, .. } = self.fitted;
        let Some(model) = self.model_for(PART) else { return Ok(()) };
        let Some(steps_per_year) =
            self.figures.record(PART, self.fitted.steps_per_year().ok_or(NO_WHOLE_YEAR))
        else {
            return Ok(());
        };
        let review = ReReserving::new(&data.triangle, ladder, &self.fitted.selection, steps_per_year);
        let [drawing, summarising, moving] =
            context.split([RE_RESERVING_WEIGHT, SUMMARISING_WEIGHT, SUMMARISING_WEIGHT]);
        let losses = model.simulate_one_year(self.paths, &review, &drawing)?;
        let Some(mut losses) = self.figures.record(PART, losses) else { return Ok(()) };

        let distributions = self.distributions(&losses, &losses.totals(), &summarising)?;
        for (figures, distribution) in self.figures.each().zip(distributions) {
            figures.re_reserving = Some(distribution);
        }
        if let Some(multipliers) = &self.multipliers {
            losses.multiply(multipliers);
            let distributions = self.distributions(&losses, &losses.totals(), &moving)?;
            for (selected, distribution) in self.figures.each_selected().zip(distributions) {
                selected.re_reserving = Some(distribution);
            }
        }
        Ok(())
    }

    /// With no selected reserve, the paths are only shifted, so that their mean is the chain ladder's.
    fn discounted(&mut self, curve: &ZeroCurve, context: &Context) -> Result<(), Cancelled> {
        const PART: &str = "discounted";
        let FittedSegment { data, ladder, target, .. } = self.fitted;
        let Some(model) = self.model_for(PART) else { return Ok(()) };
        let target = target.clone().unwrap_or_else(|| Target {
            reserves: self.fitted.chain_ladder_reserves().collect(),
            case_reserves: Vec::new(),
            scaling: Scaling::Additive,
        });
        let ages = (0..data.triangle.origins()).map(|origin| data.triangle.latest_age(origin));
        let patterns: Vec<Vec<f64>> = ages.map(|age| ladder.payment_shares(age)).collect();
        let moved = model.simulate_payments(self.paths, &target, &patterns, context)?;
        let Some(moved) = self.figures.record(PART, moved) else { return Ok(()) };
        self.figures.note_additive_origins(&moved.adjustments);

        let discount_factor =
            |step| curve.log_discount(self.fitted.payment_time(step, self.plan.timing)).exp();
        let values = moved.draws.present_values(discount_factor);
        let distribution = summarise(&values, &self.plan.levels, context)?.distribution;
        let mut risk_adjustments = Vec::new();
        for level in &distribution.levels {
            risk_adjustments.push(RiskAdjustmentLevel {
                level: level.level,
                var: level.quantile - distribution.mean,
                tvar: level.upper_tail_mean - distribution.mean,
            });
        }
        self.outcome.discounted = Some(DiscountedReserve { distribution, risk_adjustments });
        Ok(())
    }

    fn general_model(&self) -> Result<Bootstrap, Unavailable> {
        let FittedSegment { data, ladder, .. } = self.fitted;
        let tail_error = tail_standard_error(ladder, &self.plan.mack).or(Err(UNKNOWN_TAIL_ERROR))?;
        Bootstrap::around(&data.triangle, ladder, tail_error)
    }

    /// The model for a `part` that builds on the bootstrap of the whole run-off.
    fn model_for(&mut self, part: &str) -> Option<Bootstrap> {
        let model = if self.outcome.workings.is_some() { self.general_model() } else { Err(NO_BOOTSTRAP) };
        self.figures.record(part, model)
    }

    /// The distribution of each origin's amount, and then that of their `totals`.
    fn distributions(
        &self,
        draws: &Draws,
        totals: &[f64],
        context: &Context,
    ) -> Result<Vec<Distribution>, Cancelled> {
        let columns: Vec<&[f64]> = draws.reserves.iter().map(Vec::as_slice).chain([totals]).collect();
        let levels = &self.plan.levels;
        context.map(columns.len(), |index| Ok(summarise(columns[index], levels, context)?.distribution))
    }
}
