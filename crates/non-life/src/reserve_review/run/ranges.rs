//! Measures one segment's uncertainty on its chain ladder, and moves that to its selected reserve.

use halley_actuarial::reserving::bootstrap::{Bootstrap, ReReserving, Simulated};
use halley_actuarial::reserving::mack::{Mack, MackOptions, tail_standard_error};
use halley_actuarial::reserving::run_off::RunOff;
use halley_actuarial::reserving::scaling::{Adjustment, Scaling, Target, multipliers};
use halley_actuarial::reserving::{Triangle, Unavailable};
use halley_method::{Cancelled, Context};

use super::super::MissingPart;
use super::super::plan::Plan;
use super::super::plan::pattern::Pattern;
use super::super::{ClaimsMeasure, RangeBasis, SegmentReview};
use super::risk::Risk;
use super::valuation::Valued;

const NO_WHOLE_YEAR: Unavailable = "a year is not a whole number of development steps";
const TOO_WIDE: Unavailable = "its figures are too large to use";
/// An error or a path beyond this has blown up, and the fourth power of it could not be added up.
const MAX_AMOUNT: f64 = 1e60;
/// The bootstrap's scale is fragile if cells with a tiny fitted value give more than this share of it.
const FRAGILE_SHARE: f64 = 0.5;

pub struct Measured {
    pub risk: Risk,
    pub has_fragile_scale: bool,
}

/// Adds the range to a segment's `review`, and returns what the total needs of it.
pub fn measure(
    plan: &Plan,
    valued: &Valued,
    review: &mut SegmentReview,
    context: &Context,
) -> Result<Measured, Cancelled> {
    let mut measured =
        Measured { risk: Risk { flows: valued.flows(), ..Risk::default() }, has_fragile_scale: false };
    let mut model = match Model::new(valued) {
        Ok(model) => model,
        Err(reason) => {
            review.unavailable.push(MissingPart { part: "Range".to_owned(), reason });
            return Ok(measured);
        }
    };
    let [simulating, summarising] = context.split([9.0, 1.0]);
    if let Err(reason) = model.add_mack(&mut measured.risk, review) {
        review.unavailable.push(unavailable("Standard error", reason));
    }
    if let Some(paths) = plan.paths
        && let Err(reason) = model.add_bootstrap(paths, &mut measured, review, &simulating)?
    {
        review.unavailable.push(unavailable("Bootstrap", reason));
    }
    review.range = measured.risk.range(plan, plan.review.segments.len() == 1, &summarising)?;
    if let Some(range) = &review.range {
        let reason = "it needs a reserve above zero, and the range that it is taken from";
        if plan.risk_adjustment.is_some() && range.risk_adjustment.is_none() {
            review.unavailable.push(unavailable("Risk adjustment", reason));
        }
        if plan.risk_margin.is_some() && range.risk_margin.is_none() {
            review.unavailable.push(unavailable("Risk margin", reason));
        }
        review.range_basis = Some(model.into_basis());
    }
    Ok(measured)
}

fn unavailable(part: &str, reason: &str) -> MissingPart {
    MissingPart { part: part.to_owned(), reason: reason.to_owned() }
}

struct Model<'a> {
    valued: &'a Valued<'a>,
    measure: ClaimsMeasure,
    triangle: &'a Triangle,
    pattern: &'a Pattern,
    options: MackOptions,
    target: Target,
    /// Whether each origin has been moved by addition, in place of the multiplication that was asked for.
    is_shifted: Vec<bool>,
    chain_ladder_error: Option<f64>,
    bootstrap_scale: Option<f64>,
}

impl<'a> Model<'a> {
    fn new(valued: &'a Valued<'a>) -> Result<Self, String> {
        let settings = &valued.planned.settings;
        let claims = &valued.planned.claims;
        let measure = settings.range_measure.unwrap_or(claims.base_measure);
        let (data, pattern) = valued.planned.fitted(measure)?;
        let case_of = |origin| data.triangle.latest(origin) - claims.base.triangle.latest(origin);
        // IBNR is a small difference of large amounts, so a ratio of two such figures would be mostly noise.
        let usual_scaling = match claims.base_measure {
            ClaimsMeasure::Paid => Scaling::Multiplicative,
            ClaimsMeasure::Incurred => Scaling::Additive,
        };
        Ok(Self {
            valued,
            measure,
            triangle: &data.triangle,
            pattern,
            options: MackOptions {
                deviation_rule: settings.deviation_rule.unwrap_or_default(),
                tail_sigma: None,
                tail_error: pattern.rules.tail_standard_error,
            },
            target: Target {
                reserves: valued.origins().map(|origin| valued.reserve(origin)).collect(),
                case_reserves: valued.origins().map(case_of).collect(),
                scaling: settings.range_scaling.unwrap_or(usual_scaling),
            },
            is_shifted: vec![false; data.triangle.origins()],
            chain_ladder_error: None,
            bootstrap_scale: None,
        })
    }

    fn add_mack(&mut self, risk: &mut Risk, review: &mut SegmentReview) -> Result<(), Unavailable> {
        let ladder = &self.pattern.ladder;
        let mack = Mack::new(self.triangle, ladder, &self.options)?;
        let adjustments = self.target.adjustments_of_mack(self.triangle, ladder, &mack);
        let multipliers = multipliers(&adjustments);
        let moved = mack.scaled(self.triangle, ladder, &multipliers);
        check_usable(&[mack.total.standard_error(), moved.total.standard_error()])?;

        self.note_shifts(&adjustments);
        self.chain_ladder_error = Some(mack.total.standard_error());
        risk.standard_error = Some(moved.total.standard_error());
        for (origin, variance) in review.origins.iter_mut().zip(&moved.by_origin) {
            origin.standard_error = Some(variance.standard_error());
        }

        match self.steps_per_year() {
            Ok(steps) => {
                let run_off = RunOff::scaled(self.triangle, ladder, &mack, steps, &multipliers);
                for (origin, &error) in review.origins.iter_mut().zip(&run_off.first_year_by_origin) {
                    origin.one_year_standard_error = Some(error);
                }
                risk.errors_by_year = Some(run_off.by_year);
            }
            Err(reason) => review.unavailable.push(unavailable("One-year view", reason)),
        }
        Ok(())
    }

    fn add_bootstrap(
        &mut self,
        paths: usize,
        measured: &mut Measured,
        review: &mut SegmentReview,
        context: &Context,
    ) -> Simulated<()> {
        let ladder = &self.pattern.ladder;
        let tail_error = tail_standard_error(ladder, &self.options);
        let bootstrap = match tail_error.and_then(|error| Bootstrap::around(self.triangle, ladder, error)) {
            Ok(bootstrap) => bootstrap,
            Err(reason) => return Ok(Err(reason)),
        };
        let [to_ultimate, over_a_year] = context.split([2.0, 1.0]);
        let adjustments = match self.simulate_unpaid(&bootstrap, paths, &mut measured.risk, &to_ultimate)? {
            Ok(adjustments) => adjustments,
            Err(reason) => return Ok(Err(reason)),
        };
        self.note_shifts(&adjustments);
        self.bootstrap_scale = Some(bootstrap.scale);
        measured.has_fragile_scale = bootstrap.share_from_small_cells > FRAGILE_SHARE;

        let Ok(steps) = self.steps_per_year() else { return Ok(Ok(())) };
        let rules = ReReserving::new(self.triangle, ladder, &self.pattern.selection, steps);
        let losses = bootstrap.simulate_one_year(paths, &rules, &over_a_year.named("one year"))?.and_then(
            |mut draws| {
                draws.multiply(&multipliers(&adjustments));
                let losses = draws.totals();
                check_usable(&losses).map(|()| losses)
            },
        );
        match losses {
            Ok(losses) => measured.risk.one_year_paths = Some(losses),
            Err(reason) => review.unavailable.push(unavailable("One-year simulation", reason)),
        }
        Ok(Ok(()))
    }

    /// A paid triangle's paths have payments of their own. An incurred one's are paid on the paid pattern.
    fn simulate_unpaid(
        &self,
        bootstrap: &Bootstrap,
        paths: usize,
        risk: &mut Risk,
        context: &Context,
    ) -> Simulated<Vec<Adjustment>> {
        let valued = self.valued;
        let patterns: Vec<Vec<f64>> = valued.origins().map(|origin| valued.payment_shares(origin)).collect();
        let is_discounted = valued.discount_factors.is_some();
        let moved = if is_discounted && self.measure == ClaimsMeasure::Paid {
            let moved = bootstrap.simulate_payments(paths, &self.target, &patterns, context)?;
            moved.map(|moved| (moved.draws, moved.adjustments))
        } else {
            bootstrap.simulate(paths, context)?.map(|mut draws| {
                let adjustments = draws.move_to(&self.target);
                if is_discounted {
                    draws.pay_by(&patterns);
                }
                (draws, adjustments)
            })
        };
        Ok(moved.and_then(|(draws, adjustments)| {
            let totals = draws.totals();
            check_usable(&totals)?;
            risk.paths = Some(totals);
            // A path may pay for longer than the selection does, if its pattern is not complete where that
            // is.
            let factor_at = |factors: &[f64], step: usize| factors[step.min(factors.len() - 1)];
            risk.discounted_paths = valued
                .discount_factors
                .as_ref()
                .map(|factors| draws.present_values(|step| factor_at(factors, step)));
            Ok(adjustments)
        }))
    }

    fn steps_per_year(&self) -> Result<usize, Unavailable> {
        let months = self.valued.planned.claims.axes().step_months;
        if 12 % months == 0 { Ok((12 / months) as usize) } else { Err(NO_WHOLE_YEAR) }
    }

    fn note_shifts(&mut self, adjustments: &[Adjustment]) {
        for (is_shifted, adjustment) in self.is_shifted.iter_mut().zip(adjustments) {
            *is_shifted |= adjustment.fell_back;
        }
    }

    fn into_basis(self) -> RangeBasis {
        let labels = self.valued.planned.claims.axes().origins.iter().zip(&self.is_shifted);
        RangeBasis {
            measure: self.measure,
            scaling: self.target.scaling,
            shifted_origins: labels
                .filter(|(_, is_shifted)| **is_shifted)
                .map(|(label, _)| label.clone())
                .collect(),
            chain_ladder_standard_error: self.chain_ladder_error,
            bootstrap_scale: self.bootstrap_scale,
        }
    }
}

fn check_usable(amounts: &[f64]) -> Result<(), Unavailable> {
    if amounts.iter().all(|amount| amount.abs() <= MAX_AMOUNT) { Ok(()) } else { Err(TOO_WIDE) }
}
