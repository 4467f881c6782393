//! Death rates on a chart's logarithmic axis.

use halley_report::Axis;

pub fn rate_axis() -> Axis {
    Axis::new("Death rate", "per 1,000").logarithmic()
}

/// From (x, rate), less the rates too near 0 to draw.
pub fn per_thousand(points: impl Iterator<Item = (f64, f64)>) -> Vec<[f64; 2]> {
    points.filter(|(_, rate)| *rate > 1e-12).map(|(x, rate)| [x, 1e3 * rate]).collect()
}
