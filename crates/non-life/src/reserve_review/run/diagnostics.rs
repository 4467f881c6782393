//! The workings that help to choose factors: the factor sheet, the link ratios and the diagnostic ratios.

use halley_actuarial::reserving::Step;

use super::super::plan::averages::ratio_of;
use super::super::plan::segments::PlannedSegment;
use super::super::{
    ClaimsMeasure, CurveFactor, DevelopmentPattern, DiagnosticCell, FactorsFrom, ReviewedLinkRatio,
    ReviewedStep, StepAverages,
};
use super::figures::ratio;

const FEWEST_RATIOS_FOR_A_SCORE: usize = 3;
const FEWEST_RATIOS_FOR_AN_OUTLIER: usize = 5;
/// A normal law passes this score, either way, about once in two thousand draws.
const OUTLIER_SCORE: f64 = 3.5;
/// A normal law's standard deviation is these multiples of its median and of its mean absolute deviation.
const PER_MEDIAN_DEVIATION: f64 = 1.4826;
const PER_MEAN_DEVIATION: f64 = 1.2533;
/// Ratios are taken to spread by at least this much, so that a trivial movement in a settled step is no
/// outlier.
const LEAST_SPREAD: f64 = 0.001;

/// The factor sheet of each measure. `previous` is the same segment in the previous review.
pub fn patterns(segment: &PlannedSegment, previous: Option<&PlannedSegment>) -> Vec<DevelopmentPattern> {
    let mut patterns = Vec::new();
    for (measure, data) in segment.claims.measures() {
        let Some(pattern) = segment.pattern(measure) else { continue };
        let ladder = &pattern.ladder;
        let previous = previous.and_then(|previous| previous.pattern(measure));
        let steps = (0..ladder.factors.len()).map(|step| ReviewedStep {
            development: data.axes.development(step),
            averages: ladder.steps.get(step).map(StepAverages::of).unwrap_or_default(),
            estimate: ladder.steps.get(step).and_then(|step| step.estimate),
            previous: previous.and_then(|previous| previous.factor_over(&data.axes, step)),
            factor: ladder.factors[step],
            source: ladder.sources[step],
            selected_average: pattern.picks.get(step).and_then(|pick| pick.as_ref()?.average),
            to_ultimate: pattern.to_ultimate[step],
            developed: pattern.to_ultimate[step].recip(),
        });
        let curve_points = pattern.curve_factors.iter().enumerate();
        let curve_points = curve_points
            .map(|(step, &factor)| CurveFactor { development: data.axes.development(step), factor });
        patterns.push(DevelopmentPattern {
            measure,
            average: pattern.selection.average,
            latest_periods: pattern.selection.latest_periods,
            drop_high: pattern.selection.drop_high,
            drop_low: pattern.selection.drop_low,
            factors_from: pattern.rules.factors_from.unwrap_or(FactorsFrom::Own),
            tail_factor: ladder.tail,
            is_tail_fitted: pattern.rules.tail_curve.is_some(),
            last_development: data.axes.development(ladder.factors.len()),
            curve: curve_points.collect(),
            steps: steps.collect(),
        });
    }
    patterns
}

pub fn link_ratios(segment: &PlannedSegment) -> Vec<ReviewedLinkRatio> {
    let axes = segment.claims.axes();
    let mut ratios = Vec::new();
    for (measure, _) in segment.claims.measures() {
        let steps = segment.pattern(measure).into_iter().flat_map(|pattern| &pattern.ladder.steps);
        for (index, step) in steps.enumerate() {
            let scatter = Scatter::of(step);
            for link in &step.links {
                let score = scatter
                    .zip(ratio_of(link))
                    .map(|(scatter, ratio)| (ratio - scatter.median) / scatter.spread);
                let has_enough = scatter.is_some_and(|scatter| scatter.count >= FEWEST_RATIOS_FOR_AN_OUTLIER);
                ratios.push(ReviewedLinkRatio {
                    measure,
                    origin: axes.origins[link.origin].clone(),
                    development: axes.development(index),
                    diagonal: axes.calendar_label(link.origin, index + 1),
                    ratio: ratio_of(link),
                    usage: link.usage,
                    score,
                    is_outlier: has_enough && score.is_some_and(|score| score.abs() > OUTLIER_SCORE),
                });
            }
        }
    }
    ratios
}

/// The centre and the spread of all of a step's ratios, measured so that an outlier moves them little.
/// Excluded ratios count, so an exclusion does not make the next ratio an outlier.
#[derive(Clone, Copy)]
struct Scatter {
    count: usize,
    median: f64,
    spread: f64,
}

impl Scatter {
    fn of(step: &Step) -> Option<Self> {
        let mut ratios: Vec<f64> = step.links.iter().filter_map(ratio_of).collect();
        let count = ratios.len();
        if count < FEWEST_RATIOS_FOR_A_SCORE {
            return None;
        }
        let centre = median(&mut ratios);
        let mut distances: Vec<f64> = ratios.iter().map(|ratio| (ratio - centre).abs()).collect();
        // Among a few ratios the median distance is often tiny by chance, and would make outliers of ordinary
        // ones.
        let by_mean = PER_MEAN_DEVIATION * distances.iter().sum::<f64>() / count as f64;
        let spread = by_mean.max(PER_MEDIAN_DEVIATION * median(&mut distances));
        Some(Self { count, median: centre, spread: spread.max(LEAST_SPREAD) })
    }
}

fn median(values: &mut [f64]) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

pub fn cells(segment: &PlannedSegment) -> Vec<DiagnosticCell> {
    let claims = &segment.claims;
    let mut cells = Vec::new();
    for (origin, basis) in segment.origins.iter().enumerate() {
        for age in 0..=claims.latest_age(origin) {
            let paid = claims.of(ClaimsMeasure::Paid).and_then(|data| data.triangle.get(origin, age));
            let incurred = claims.of(ClaimsMeasure::Incurred).and_then(|data| data.triangle.get(origin, age));
            let reported = claims.reported.as_ref().and_then(|counts| counts.get(origin, age));
            let closed = claims.closed.as_ref().and_then(|counts| counts.get(origin, age));
            let less = |first: Option<f64>, second: Option<f64>| Some(first? - second?);
            cells.push(DiagnosticCell {
                origin: claims.axes().origins[origin].clone(),
                development: claims.axes().development(age),
                paid,
                incurred,
                reported_count: reported,
                closed_count: closed,
                paid_to_incurred: ratio(paid, incurred),
                closure_rate: ratio(closed, reported),
                average_case: ratio(less(incurred, paid), less(reported, closed)),
                average_paid: ratio(paid, closed),
                paid_loss_ratio: ratio(paid, basis.premium),
                incurred_loss_ratio: ratio(incurred, basis.premium),
            });
        }
    }
    cells
}
