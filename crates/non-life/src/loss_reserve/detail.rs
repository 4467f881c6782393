//! Lists a segment's workings for its result: the development steps, the link ratios and the completed
//! triangle. Their errors and residuals are null where Mack's model is unavailable.

use halley_actuarial::reserving::mack::Mack;

use super::fit::FittedSegment;
use super::{CompletedCell, DevelopmentStep, LinkRatio};

pub fn steps(fitted: &FittedSegment, mack: Option<&Mack>) -> Vec<DevelopmentStep> {
    let FittedSegment { data, ladder, .. } = fitted;
    let mut steps = Vec::new();
    for (step, (&factor, to_ultimate)) in ladder.factors.iter().zip(ladder.to_ultimate()).enumerate() {
        // Selected or borrowed factors may run past the triangle, and such a step has no observations.
        let observed = ladder.steps.get(step);
        let variance = mack.and_then(|mack| mack.steps[step]);
        steps.push(DevelopmentStep {
            development: data.axes.development(step),
            factor,
            source: Some(ladder.sources[step]),
            estimated_factor: observed.and_then(|observed| observed.estimate),
            to_ultimate,
            ratios_used: observed.map_or(0, |observed| observed.used().count()),
            process_deviation: variance.map(|variance| variance.sigma_squared.sqrt()),
            standard_error: variance.map(|variance| variance.of_factor.sqrt()),
        });
    }
    steps
}

/// Every link ratio, in order of origin and then of age.
pub fn link_ratios(fitted: &FittedSegment, mack: Option<&Mack>) -> Vec<LinkRatio> {
    let FittedSegment { data, ladder, .. } = fitted;
    let mut by_origin = vec![Vec::new(); data.triangle.origins()];
    for (step, observed) in ladder.steps.iter().enumerate() {
        for link in &observed.links {
            let ratio = link.end / link.start;
            by_origin[link.origin].push(LinkRatio {
                origin: data.axes.origins[link.origin].clone(),
                development: data.axes.development(step),
                calendar_period: data.axes.calendar_label(link.origin, step + 1),
                ratio: ratio.is_finite().then_some(ratio),
                usage: link.usage,
                residual: mack.and_then(|mack| mack.residual(ladder, step, link)),
            });
        }
    }
    by_origin.into_iter().flatten().collect()
}

/// Each origin's observed cells, followed by its projected ones.
pub fn cells(fitted: &FittedSegment, mack: Option<&Mack>) -> Vec<CompletedCell> {
    let FittedSegment { data, ladder, .. } = fitted;
    let triangle = &data.triangle;

    let mut cells = Vec::new();
    for (origin, label) in data.axes.origins.iter().enumerate() {
        let observed_cell = |age: usize, value: f64| CompletedCell {
            origin: label.clone(),
            development: data.axes.development(age),
            value,
            projected: false,
            standard_error: None,
        };
        for (age, &value) in triangle.row(origin).iter().enumerate() {
            if let Some(value) = value {
                cells.push(observed_cell(age, value));
            }
        }

        let variances: Vec<_> = match mack {
            Some(mack) => mack.variance_by_step(triangle, ladder, origin).collect(),
            None => Vec::new(),
        };
        // The projection starts with the latest value, which has been listed already.
        let first_future_age = triangle.latest_age(origin) + 1;
        for (index, value) in ladder.projection(triangle, origin).skip(1).enumerate() {
            cells.push(CompletedCell {
                projected: true,
                standard_error: variances.get(index).map(|variance| variance.standard_error()),
                ..observed_cell(first_future_age + index, value)
            });
        }
    }
    cells
}
