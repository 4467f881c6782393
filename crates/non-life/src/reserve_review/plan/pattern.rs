//! Fits one measure's development pattern, with the judgements that apply to it.

use std::collections::HashSet;

use halley_actuarial::reserving::Step;
use halley_actuarial::reserving::chain_ladder::{ChainLadder, MissingFactor};
use halley_actuarial::reserving::gaps::{FactorSource, SourcedFactor};
use halley_actuarial::reserving::selection::{LinkPosition, Selection};
use halley_actuarial::reserving::tail::{TailFit, decaying_shares};
use halley_method::ErrorCode;
use halley_method::vocabulary::{Axes, Fault, LabelledTriangle};

use super::super::estimator::measure_in_words;
use super::super::{ClaimsMeasure, FactorJudgement, NamedAverage, PatternJudgement};
use super::judgements::{Rows, Scope};
use crate::development::{MAX_STEPS, USABLE_FACTORS};

const DEFAULT_TAIL_PERIODS: usize = 100;
/// The result follows a tail curve for this many steps past the triangle.
const TAIL_STEPS_SHOWN: usize = 10;
/// An age may be rounded, so a step counts as starting at an age that it misses by this share of a step.
const AGE_ROUNDING: f64 = 0.01;

#[derive(Debug)]
pub struct Pattern {
    pub ladder: ChainLadder,
    pub rules: PatternJudgement,
    /// The rules that chose the link ratios, with the exclusions.
    pub selection: Selection,
    /// For each step, the row of `selected_factors` that settles it, if one does.
    pub picks: Vec<Option<Pick>>,
    /// The factor to ultimate from each age.
    pub to_ultimate: Vec<f64>,
    /// The tail curve's factor for each step, and for the first few after them. It is empty without a curve.
    pub curve_factors: Vec<f64>,
    /// The share developed at age 0, at each later age and after each step of the tail.
    shares: Vec<AgeShare>,
}

#[derive(Debug, Clone, Copy)]
pub struct Pick {
    pub row: usize,
    pub average: Option<NamedAverage>,
    factor: f64,
}

#[derive(Debug, Clone, Copy)]
struct AgeShare {
    months: i64,
    developed: f64,
}

/// All that goes into one pattern, apart from the selected factors.
pub struct PatternInputs<'a> {
    pub data: &'a LabelledTriangle,
    pub measure: ClaimsMeasure,
    pub rules: PatternJudgement,
    pub excluded: HashSet<LinkPosition>,
    /// The peer group's factors, if they replace the segment's own.
    pub pooled: Vec<Option<SourcedFactor>>,
    /// The factors for steps that have no estimate.
    pub borrowed: Vec<Option<SourcedFactor>>,
}

impl Pattern {
    pub fn fit<'a>(
        inputs: PatternInputs,
        factors: &Rows<'a, FactorJudgement>,
        scope: Scope<'a>,
    ) -> Result<Self, Fault> {
        let PatternInputs { data, measure, rules, excluded, pooled, mut borrowed } = inputs;
        let selection = Selection { excluded, ..rules.selection() };
        let picks = picks(data, measure, &selection, factors, scope)?;

        let pick_at = |step: usize| picks.get(step).copied().flatten();
        let pooled_at = |step: usize| pooled.get(step).copied().flatten();
        let selected: Vec<Option<f64>> = (0..picks.len().max(pooled.len()))
            .map(|step| pick_at(step).map(|pick| pick.factor).or(pooled_at(step).map(|found| found.factor)))
            .collect();
        // No origin has an earlier step still to take, so such a step may go without a factor.
        let first_open_step = data.triangle.first_open_step();
        borrowed.resize(borrowed.len().max(first_open_step), None);
        for factor in &mut borrowed[..first_open_step] {
            factor.get_or_insert(SourcedFactor::ASSUMED);
        }

        let mut ladder = ChainLadder::fit_borrowing(&data.triangle, &selection, &selected, &borrowed)
            .map_err(|MissingFactor { step }| missing_factor(&data.axes, measure, step))?;
        for (step, source) in ladder.sources.iter_mut().enumerate() {
            if pick_at(step).is_none() && pooled_at(step).is_some() {
                *source = FactorSource::Total;
            }
        }
        let curve_factors = add_tail(&mut ladder, &rules, &data.axes, measure)?;

        let to_ultimate = ladder.to_ultimate();
        if !to_ultimate.iter().all(|factor| USABLE_FACTORS.contains(factor)) {
            return Err(extreme_factors(measure));
        }
        let shares = shares_by_age(&ladder, &to_ultimate, &data.axes);
        Ok(Self { ladder, rules, selection, picks, to_ultimate, curve_factors, shares })
    }

    /// The share of the ultimate that has emerged this many months after an origin starts. It is 0 at the
    /// start and 1 once the tail has been paid, and runs in a straight line between two of the pattern's
    /// ages.
    pub fn developed_at(&self, months: i64) -> f64 {
        let next = self.shares.partition_point(|share| share.months <= months);
        let before = self.shares[next.saturating_sub(1)];
        let Some(after) = self.shares.get(next).filter(|after| after.months > before.months) else {
            return before.developed;
        };
        let progress = (months - before.months) as f64 / (after.months - before.months) as f64;
        before.developed + progress * (after.developed - before.developed)
    }

    /// Gives the pattern a share at an age between its own, which [`Self::developed_at`] then passes through.
    pub fn add_age(&mut self, months: i64, developed: f64) {
        let index = self.shares.partition_point(|share| share.months < months);
        self.shares.insert(index, AgeShare { months, developed });
    }

    /// The growth that the pattern gives to a step of some triangle, whose ages may not be its own.
    pub fn factor_over(&self, axes: &Axes, step: usize) -> Option<f64> {
        let factor =
            self.developed_at(axes.age_in_months(step + 1)) / self.developed_at(axes.age_in_months(step));
        factor.is_finite().then_some(factor)
    }
}

fn picks<'a>(
    data: &LabelledTriangle,
    measure: ClaimsMeasure,
    selection: &Selection,
    rows: &Rows<'a, FactorJudgement>,
    scope: Scope<'a>,
) -> Result<Vec<Option<Pick>>, Fault> {
    let mut row_of_step = Vec::new();
    for row in rows.within(scope).filter(|row| row.judgement.measure == measure) {
        if let Some(step) = data.axes.age_of(row.judgement.development).filter(|&step| step < MAX_STEPS) {
            row.mark_applied();
            row_of_step.resize(row_of_step.len().max(step + 1), None);
            row_of_step[step] = Some(row);
        }
    }

    let mut picks = vec![None; row_of_step.len()];
    for (step, row) in row_of_step.into_iter().enumerate() {
        let Some(row) = row else { continue };
        let average = row.judgement.average;
        let of_links =
            average.and_then(|named| named.of(&Step::new(data.triangle.step_ends(step), step, selection)));
        let Some(factor) = row.judgement.factor.or(of_links) else {
            let complaint =
                format!("has no value for the step from {}; give a `factor`", row.judgement.development);
            return Err(Fault::new(&format!("{}/average", row.pointer()), ErrorCode::NoFactor, complaint));
        };
        picks[step] = Some(Pick { row: row.index, average, factor });
    }
    Ok(picks)
}

/// Returns the factors of the curve, if one is fitted.
fn add_tail(
    ladder: &mut ChainLadder,
    rules: &PatternJudgement,
    axes: &Axes,
    measure: ClaimsMeasure,
) -> Result<Vec<f64>, Fault> {
    let periods = rules.tail_periods.unwrap_or(DEFAULT_TAIL_PERIODS);
    let Some(curve) = rules.tail_curve else {
        ladder.tail = rules.tail_factor.unwrap_or(1.0);
        if let Some(decay) = rules.tail_decay {
            ladder.tail_shares = decaying_shares(decay.powf(axes.step_months as f64 / 12.0), periods);
        }
        return Ok(Vec::new());
    };

    // These ages need not be the triangle's own, so that they still hold at another quarter.
    let step_length = axes.development(1) - axes.development(0);
    let in_steps = |age: f64| (age - axes.development(0)) / step_length;
    let first_step_from = |age: f64| (in_steps(age) - AGE_ROUNDING).ceil() as usize;
    let steps_ended_by = |age: f64| (in_steps(age) + AGE_ROUNDING).floor() as usize;
    let mut fit = TailFit::new(curve, periods);
    fit.fitted_steps =
        rules.tail_fit_from.map_or(0, first_step_from)..rules.tail_fit_to.map_or(usize::MAX, steps_ended_by);
    fit.attachment = rules.tail_attachment_age.map(first_step_from);
    fit.is_paid_by_step = true;
    let curve_factors =
        fit.curve_factors(&ladder.factors, ladder.factors.len() + periods.min(TAIL_STEPS_SHOWN));
    fit.apply(ladder).map_err(|reason| {
        let measure = measure_in_words(Some(measure));
        let complaint = format!(
            "asks for a {measure} tail that cannot be fitted, because {reason}; give a `tail_factor`"
        );
        Fault::new("/patterns", ErrorCode::NoFactor, complaint)
    })?;
    Ok(curve_factors)
}

fn shares_by_age(ladder: &ChainLadder, to_ultimate: &[f64], axes: &Axes) -> Vec<AgeShare> {
    let mut developed: Vec<f64> = to_ultimate.iter().map(|factor| factor.recip()).collect();
    let in_tail = 1.0 - ladder.tail.recip();
    let mut share_left = 1.0;
    for share in &ladder.tail_shares[..ladder.tail_shares.len().saturating_sub(1)] {
        share_left -= share;
        developed.push(1.0 - in_tail * share_left);
    }
    developed.push(1.0);

    let at_ages = developed.into_iter().enumerate();
    let at_ages = at_ages.map(|(age, developed)| AgeShare { months: axes.age_in_months(age), developed });
    [AgeShare { months: 0, developed: 0.0 }].into_iter().chain(at_ages).collect()
}

fn missing_factor(axes: &Axes, measure: ClaimsMeasure, step: usize) -> Fault {
    let complaint = format!(
        "needs a row for the {} step from development {}, which has no link ratio left to give a factor",
        measure_in_words(Some(measure)),
        axes.development(step)
    );
    Fault::new("/selected_factors", ErrorCode::NoFactor, complaint)
}

fn extreme_factors(measure: ClaimsMeasure) -> Fault {
    let measure = measure_in_words(Some(measure));
    let complaint = format!("and the {measure} claims give factors to ultimate that are too extreme to use");
    Fault::new("/patterns", ErrorCode::NoFactor, complaint)
}
