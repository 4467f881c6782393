//! Piecewise linear interpolation.

/// The line through `points` (sorted by x, at least one) at `x`, held level beyond both ends.
#[inline]
pub fn linear(points: &[(f64, f64)], x: f64) -> f64 {
    let after = points.partition_point(|point| point.0 < x);
    let (x0, y0) = points[after.saturating_sub(1)];
    let (x1, y1) = points[after.min(points.len() - 1)];
    if x1 > x0 { y0 + (y1 - y0) * (x - x0) / (x1 - x0) } else { y1 }
}

/// `count` evenly spaced values from `first` to `last`, both included.
pub fn evenly_spaced(first: f64, last: f64, count: usize) -> impl Iterator<Item = f64> + Clone {
    let intervals = count.saturating_sub(1).max(1) as f64;
    (0..count).map(move |index| first + (last - first) * index as f64 / intervals)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn interpolates_inside_and_holds_level_outside() {
        let points = [(1.0, 10.0), (3.0, 20.0), (4.0, 0.0)];
        let values = [0.0, 1.0, 2.0, 3.0, 3.5, 9.0].map(|x| linear(&points, x));
        assert_eq!(values, [10.0, 10.0, 15.0, 20.0, 10.0, 0.0]);
        assert_eq!(linear(&[(2.0, 7.0)], 5.0), 7.0);
    }
}
