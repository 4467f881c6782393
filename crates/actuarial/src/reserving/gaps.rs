//! What the chain ladder does at a step for which the data give no factor.
//!
//! Real triangles have such steps. A line of business may have started late, an age may never have been
//! recorded, or recoveries may have taken a column's total to zero or below.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Step, Triangle};

/// Where a step's development factor comes from. It is `selected` if the request gives it, and otherwise
/// `estimated` from the step's link ratios. A step with no estimate is `bridged` over unknown cells, or is
/// borrowed from the `benchmark` or from the `total` of the segments. Failing all those, it is `assumed` to
/// be 1. From a tail's attachment age on, a factor that is not selected is read from the tail's `curve`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FactorSource {
    Estimated,
    Selected,
    Bridged,
    Benchmark,
    Total,
    Assumed,
    Curve,
}

/// A development factor, with where it comes from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SourcedFactor {
    pub factor: f64,
    pub source: FactorSource,
}

impl SourcedFactor {
    /// With nothing to go by, an amount is taken to stay as it is.
    pub const ASSUMED: Self = Self { factor: 1.0, source: FactorSource::Assumed };
}

/// A factor for each step that holes have left without any link, where some origin is known on both sides.
/// Every other step gets `None`.
///
/// Each such origin's last amount before the gap is carried forward to it, and its first amount after the
/// gap is carried back, by the neighbouring steps' factors. The n steps of the gap then share its growth
/// equally:
///
/// ```text
/// f = (Σ amounts carried back / Σ amounts carried forward)^(1/n)
/// ```
pub(super) fn bridged_factors(
    triangle: &Triangle,
    steps: &[Step],
    selected: &[Option<f64>],
) -> Vec<Option<f64>> {
    let known_factor = |step: usize| steps[step].estimate.or(selected.get(step).copied().flatten());
    let is_in_gap = |step: usize| steps[step].links.is_empty() && known_factor(step).is_none();

    let mut bridged = vec![None; steps.len()];
    let mut step = 0;
    while step < steps.len() {
        let length = (step..steps.len()).take_while(|&later| is_in_gap(later)).count();
        if length > 0 {
            let gap = step..step + length;
            let growth = growth_over(triangle, &gap, known_factor);
            bridged[gap].fill(growth.map(|growth| growth.powf(1.0 / length as f64)));
        }
        step += length.max(1);
    }
    bridged
}

fn growth_over(
    triangle: &Triangle,
    gap: &Range<usize>,
    known_factor: impl Fn(usize) -> Option<f64> + Copy,
) -> Option<f64> {
    let product = |steps: Range<usize>| steps.map(known_factor).product::<Option<f64>>();
    let mut starts = 0.0;
    let mut ends = 0.0;
    for origin in 0..triangle.origins() {
        let known_cell = |age: usize| Some((age, triangle.get(origin, age)?));
        if let Some((age_after, after)) = (gap.end..=triangle.latest_age(origin)).find_map(known_cell)
            && let Some((age_before, before)) = (0..=gap.start).rev().find_map(known_cell)
            && let Some(growth_before) = product(age_before..gap.start)
            && let Some(growth_after) = product(gap.end..age_after)
        {
            starts += before * growth_before;
            ends += after / growth_after;
        }
    }
    let growth = ends / starts;
    (starts > 0.0 && growth > 0.0 && growth.is_finite()).then_some(growth)
}
