//! Root finding for increasing functions.

use std::convert::Infallible;

/// Where an increasing function crosses zero within `bounds`, or the nearer bound if it does not.
///
/// Chandrupatla's method: inverse quadratic steps where they are safe, bisection elsewhere, so
/// jumps and flat stretches are fine. The function may fail, which lets a search be cancelled.
pub fn try_find_crossing<E>(
    bounds: (f64, f64),
    tolerance: f64,
    mut function: impl FnMut(f64) -> Result<f64, E>,
) -> Result<f64, E> {
    let mut point = |x| function(x).map(|y| (x, y));
    let mut newest = point(bounds.0)?;
    if newest.1 >= 0.0 {
        return Ok(bounds.0);
    }
    let mut opposite = point(bounds.1)?;
    if opposite.1 <= 0.0 {
        return Ok(bounds.1);
    }
    let mut fraction = 0.5;
    // Bisection alone exhausts a double's precision well within this many steps.
    for _ in 0..200 {
        let trial = point(newest.0 + fraction * (opposite.0 - newest.0))?;
        let dropped = if (trial.1 < 0.0) == (newest.1 < 0.0) {
            newest
        } else {
            std::mem::replace(&mut opposite, newest)
        };
        newest = trial;
        let slack = tolerance + 2.0 * f64::EPSILON * newest.0.abs();
        let least_fraction = slack / (opposite.0 - newest.0).abs();
        if least_fraction >= 0.5 || newest.1 == 0.0 {
            break;
        }
        fraction = next_fraction(newest, opposite, dropped).max(least_fraction).min(1.0 - least_fraction);
    }
    Ok(if newest.1.abs() <= opposite.1.abs() { newest.0 } else { opposite.0 })
}

/// [`try_find_crossing`] for a function that cannot fail.
pub fn find_crossing(bounds: (f64, f64), tolerance: f64, mut function: impl FnMut(f64) -> f64) -> f64 {
    let Ok(root) = try_find_crossing(bounds, tolerance, |x| Ok::<_, Infallible>(function(x)));
    root
}

/// How far from `a` towards `b` to try next; `c` is the point last dropped from the bracket.
fn next_fraction((a, fa): (f64, f64), (b, fb): (f64, f64), (c, fc): (f64, f64)) -> f64 {
    let along = (a - b) / (c - b);
    let rise = (fa - fb) / (fc - fb);
    if rise * rise < along && (1.0 - rise).powi(2) < 1.0 - along {
        fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
    } else {
        0.5
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_a_smooth_root_in_few_steps() {
        let mut calls = 0;
        let root = find_crossing((0.0, 10.0), 1e-13, |x| {
            calls += 1;
            x * x * x - 2.0
        });
        assert!((root - 2f64.cbrt()).abs() < 1e-12);
        assert!(calls < 16, "{calls} calls");
    }

    #[test]
    fn finds_a_jump() {
        let root = find_crossing((-1.0, 1.0), 1e-12, |x| if x < 0.3 { -1.0 } else { 2.0 });
        assert!((root - 0.3).abs() < 1e-11);
    }

    #[test]
    fn returns_the_nearer_bound_without_a_crossing() {
        assert_eq!(find_crossing((1.0, 2.0), 1e-9, |x| x), 1.0);
        assert_eq!(find_crossing((1.0, 2.0), 1e-9, |x| x - 5.0), 2.0);
    }
}
