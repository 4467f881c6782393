//! Lines added together: the closed form, the copulas and the allocation of the tail.
//!
//! The lines are the six of the Casualty Actuarial Society's Schedule P database, each summed over its
//! insurers. Their reserves and Mack errors are from chainladder-python. The expected totals were computed
//! with NumPy.

use std::num::NonZeroUsize;

use halley_actuarial::margins::copula::{Copula, achieved_correlation, reordered};
use halley_actuarial::margins::correlation::{Correlation, CorrelationFault};
use halley_actuarial::margins::lognormal::Lognormal;
use halley_actuarial::margins::risk_adjustment::{RiskMeasure, level_of, sum_of_lines};
use halley_numerics::simulation::driver::{ComputePool, Context, Control};
use halley_numerics::simulation::random::StreamKey;
use halley_numerics::statistics::moments::moments;

const RESERVES: [f64; 6] =
    [1_743_192.540_04, 1_330_330.521_92, 1_640_597.423_8, 17_138_458.522_1, 531_648.743_707, 2_777_812.689_1];
const ERRORS: [f64; 6] =
    [65_561.344_183_1, 103_791.382_553, 111_557.556_547, 699_446.899_081, 127_947.608_556, 182_647.699_363];
const PATHS: usize = 200_000;

#[track_caller]
fn assert_near(actual: f64, expected: f64, tolerance: f64) {
    assert!((actual - expected).abs() <= tolerance, "{actual} is not within {tolerance} of {expected}");
}

fn matrix_of(lines: usize, correlation: f64) -> Correlation {
    let row = |row| (0..lines).map(|column| if row == column { 1.0 } else { correlation }).collect();
    Correlation::of_matrix(&(0..lines).map(row).collect::<Vec<_>>()).unwrap()
}

fn normals(stream: usize, count: usize) -> Vec<f64> {
    let mut scores = vec![0.0; count];
    StreamKey::new(7).stream(stream).fill_normal(&mut scores);
    scores
}

fn lognormal_line(line: usize) -> Vec<f64> {
    let variance = (ERRORS[line] / RESERVES[line]).powi(2).ln_1p();
    let amount = |score: f64| RESERVES[line] * (variance.sqrt() * score - variance / 2.0).exp();
    normals(line, PATHS).into_iter().map(amount).collect()
}

fn joined(copula: Copula, correlation: &Correlation, lines: &[Vec<f64>], threads: usize) -> Vec<Vec<f64>> {
    let pool = ComputePool::new(NonZeroUsize::new(threads).unwrap()).unwrap();
    let orders = copula.orders(correlation, lines, &Context::new(&pool, &Control::default(), 1)).unwrap();
    lines.iter().zip(orders).map(|(line, order)| reordered(line, &order)).collect()
}

#[test]
fn the_closed_form_matches_the_reference() {
    let totals =
        [(0.0, 752_643.851_113), (0.25, 917_329.906_853), (0.5, 1_056_652.993_84), (1.0, 1_290_952.490_28)];
    for (rho, expected) in totals {
        for correlation in [Correlation::common(6, rho).unwrap(), matrix_of(6, rho)] {
            let sum = correlation.total_error(&ERRORS);
            assert_near(sum.total, expected, 1e-3);
            assert_near(sum.by_line.iter().sum(), expected, 1e-3);
            assert_near(sum.independent, totals[0].1, 1e-3);
            assert_near(sum.diversification, totals[3].1 - expected, 1e-3);
        }
    }
}

#[test]
fn a_lines_part_is_the_slope_of_the_total_in_its_size() {
    let correlation = matrix_of(6, 0.3);
    for (line, part) in correlation.total_error(&ERRORS).by_line.into_iter().enumerate() {
        let total_at = |size: f64| {
            let mut errors = ERRORS;
            errors[line] *= size;
            correlation.total_error(&errors).total
        };
        assert_near(part, (total_at(1.0001) - total_at(0.9999)) / 0.0002, 0.01);
    }
}

#[test]
fn numbers_that_are_not_correlations_are_refused() {
    let fault = |rows: &[Vec<f64>]| Correlation::of_matrix(rows).unwrap_err();
    assert_eq!(fault(&[vec![1.0, 0.0], vec![0.0]]), CorrelationFault::NotSquare { row: 1 });
    assert_eq!(
        fault(&[vec![1.0, 50.0], vec![50.0, 1.0]]),
        CorrelationFault::OutOfRange { row: 0, column: 1 }
    );
    assert_eq!(fault(&[vec![f64::NAN]]), CorrelationFault::OutOfRange { row: 0, column: 0 });
    assert_eq!(fault(&[vec![1.0, 0.0], vec![0.0, 0.9]]), CorrelationFault::DiagonalNotOne { row: 1 });

    // The mix (1, -1, -1) has the variance 3 - 6 × 0.9, which is -0.8 for each unit of its squared length.
    let impossible = fault(&[vec![1.0, 0.9, 0.9], vec![0.9, 1.0, -0.9], vec![0.9, -0.9, 1.0]]);
    let CorrelationFault::NotPositiveSemiDefinite { least_eigenvalue } = impossible else {
        panic!("{impossible:?}")
    };
    assert_near(least_eigenvalue, -0.8, 1e-12);
}

/// The tolerances are three standard errors, of this sample and of the reference's million paths together.
#[test]
fn the_gaussian_copula_matches_the_reference() {
    let lines: Vec<Vec<f64>> = (0..6).map(lognormal_line).collect();
    for correlation in [Correlation::common(6, 0.5).unwrap(), matrix_of(6, 0.5)] {
        let lines = joined(Copula::Gaussian, &correlation, &lines, 2);
        let totals = sum_of_lines(&lines);
        let sample = moments(&totals);
        assert_near(sample.mean, 25_163_649.0, 6000.0);
        assert_near(sample.standard_deviation(), 1_054_622.0, 5600.0);
        assert_near(sample.mean + RiskMeasure::Var.adjustment(&totals, 0.75), 25_860_948.0, 11_000.0);
        assert_near(sample.mean + RiskMeasure::Var.adjustment(&totals, 0.995), 28_034_091.0, 45_000.0);

        let shares = [116_274.0, 194_798.0, 207_318.0, 1_821_703.0, 283_558.0, 360_238.0];
        for (line, share) in RiskMeasure::Tvar.allocate(&lines, 0.99).by_line.into_iter().enumerate() {
            assert_near(share, shares[line], 3.0 * ERRORS[line] * (1.0 / 2000.0 + 1.0 / 10_000f64).sqrt());
        }
    }
}

#[test]
fn normal_lines_take_the_copulas_correlations_on_any_threads() {
    let rows = [vec![1.0, 1.0, -0.4], vec![1.0, 1.0, -0.4], vec![-0.4, -0.4, 1.0]];
    let lines: Vec<Vec<f64>> = (0..3).map(|line| normals(line, 40_000)).collect();
    let correlation = Correlation::of_matrix(&rows).unwrap();
    let together = joined(Copula::Gaussian, &correlation, &lines, 1);
    assert_eq!(together, joined(Copula::Gaussian, &correlation, &lines, 3));
    assert_near(achieved_correlation(&together[0], &together[1]).unwrap(), 1.0, 1e-3);
    assert_near(achieved_correlation(&together[1], &together[2]).unwrap(), -0.4, 0.013);

    let opposed = joined(Copula::Gaussian, &Correlation::common(3, -0.5).unwrap(), &lines, 1);
    assert_near(achieved_correlation(&opposed[0], &opposed[2]).unwrap(), -0.5, 0.012);
    for (mut before, mut after) in lines.into_iter().zip(opposed) {
        before.sort_by(f64::total_cmp);
        after.sort_by(f64::total_cmp);
        assert_eq!(before, after);
    }
}

/// With one degree of freedom and no correlation, both scores exceed x with the chance
/// 1/4 - atan(x)/π + atan(x²/√(1 + 2x²))/(2π). Each alone exceeds x = tan(0.45π) with the chance 5%.
#[test]
fn the_t_copula_brings_extremes_together() {
    use std::f64::consts::PI;
    let x = (0.45 * PI).tan();
    let expected = 0.25 - x.atan() / PI + (x * x / (1.0 + 2.0 * x * x).sqrt()).atan() / (2.0 * PI);

    let ranks: Vec<f64> = (0..PATHS).map(|path| path as f64 / PATHS as f64).collect();
    let copula = Copula::StudentT { degrees_of_freedom: 1.0 };
    let lines = joined(copula, &Correlation::common(2, 0.0).unwrap(), &[ranks.clone(), ranks], 2);
    let both = lines[0].iter().zip(&lines[1]).filter(|(one, other)| one.min(**other) >= 0.95).count();
    assert_near(both as f64 / PATHS as f64, expected, 3.0 * (expected / PATHS as f64).sqrt());
}

#[test]
fn allocations_add_up_even_with_ties() {
    for seed in 0..50usize {
        let whole_numbers = |line: usize| normals(3 * seed + line, 37).into_iter().map(f64::round).collect();
        let lines: Vec<Vec<f64>> = (0..3).map(whole_numbers).collect();
        let level = 0.3 + seed as f64 / 100.0;
        for measure in [RiskMeasure::Var, RiskMeasure::Tvar] {
            let allocation = measure.allocate(&lines, level);
            assert_near(allocation.by_line.iter().sum(), allocation.total, 1e-12);
        }
        let apart: f64 = lines.iter().map(|line| RiskMeasure::Tvar.adjustment(line, level)).sum();
        assert!(RiskMeasure::Tvar.allocate(&lines, level).total <= apart + 1e-12);
    }
}

#[test]
fn the_lognormal_agrees_with_its_sample() {
    let law = Lognormal::with_moments(RESERVES[4], ERRORS[4]).unwrap();
    let sample = lognormal_line(4);
    let level = level_of(&sample, law.quantile(0.9));
    assert_near(level.value, 0.9, 3.0 * level.standard_error);
    assert_near(law.level_of(law.quantile(0.9)), 0.9, 1e-10);
    let tail_mean = moments(&sample).mean + RiskMeasure::Tvar.adjustment(&sample, 0.9);
    assert_near(tail_mean, law.upper_tail_mean(0.9), 2500.0);
}
