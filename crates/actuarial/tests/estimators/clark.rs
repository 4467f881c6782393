use halley_actuarial::reserving::Triangle;
use halley_actuarial::reserving::clark::GrowthCurve::{Loglogistic, Weibull};
use halley_actuarial::reserving::clark::{AgeGrid, Clark, ClarkOptions, GrowthCurve};

use crate::support::*;

fn fit(triangle: &Triangle, premiums: Option<&[f64]>, options: &ClarkOptions) -> Clark {
    match premiums {
        Some(premiums) => Clark::cape_cod(triangle, premiums, options).unwrap(),
        None => Clark::ldf(triangle, options).unwrap(),
    }
}

/// ω, θ, σ², the reserve, and its process and parameter errors.
fn figures(
    triangle: &Triangle,
    curve: GrowthCurve,
    is_cape_cod: bool,
    cut_off_months: Option<f64>,
) -> [f64; 6] {
    let premiums: Vec<f64> = (0..10).map(|origin| 1e7 + 4e5 * f64::from(origin)).collect();
    let options = ClarkOptions { curve, cut_off_months, grid: AgeGrid::YEARLY };
    let clark = fit(triangle, is_cape_cod.then_some(&premiums), &options);
    let total = clark.errors.unwrap().total;
    let reserve = clark.projection.reserves(triangle).iter().sum();
    [clark.omega, clark.theta, clark.scale.unwrap(), reserve, total.process.sqrt(), total.parameter.sqrt()]
}

/// The share of a yearly origin's claims at an age.
fn share(curve: GrowthCurve, omega: f64, theta: f64, months: f64) -> f64 {
    let x = (months - 6.0).max(months / 2.0);
    let growth = match curve {
        Weibull => 1.0 - (-(x / theta).powf(omega)).exp(),
        _ => x.powf(omega) / (x.powf(omega) + theta.powf(omega)),
    };
    (months / 12.0).min(1.0) * growth
}

#[test]
fn it_matches_a_fit_with_the_whole_hessian_on_taylor_ashe() {
    let triangle = taylor_ashe();
    for (curve, is_cape_cod, cut_off, expected) in [
        (Loglogistic, false, None, [1.4355348, 48.503342, 64400.692, 35534711.0, 1512765.7, 6586542.3]),
        (
            Loglogistic,
            false,
            Some(240.0),
            [1.4355348, 48.503342, 64400.692, 28925038.0, 1364841.5, 4655703.4],
        ),
        (Weibull, false, None, [1.2972834, 48.821386, 62897.605, 21170408.0, 1153935.8, 3688633.8]),
        (Loglogistic, true, Some(240.0), [1.4487761, 47.917410, 61146.509, 29655387.0, 1346597.0, 3124898.5]),
    ] {
        let figures = figures(&triangle, curve, is_cape_cod, cut_off);
        assert_all_close(&figures[..5], &expected[..5], 1e-6);
        // The reference's Hessian is numerical, and is good to about 1e-4.
        assert_close(figures[5], expected[5], 1e-4);
    }
}

#[test]
fn it_gives_the_papers_figures_on_the_papers_triangle() {
    let change = |origin, age, amount| Some(if (origin, age) == (0, 3) { 2_182_708.0 } else { amount });
    let triangle = mapped(&taylor_ashe(), change);
    assert_all_close(
        &figures(&triangle, Loglogistic, false, None)[..4],
        &[1.434294, 48.6249, 65029.0, 35640618.0],
        1e-5,
    );
    assert_all_close(&figures(&triangle, Weibull, false, None)[..2], &[1.296906, 48.88453], 1e-5);
    for (is_cape_cod, reserve, error) in [(false, 28987633.0, 4885707.0), (true, 29707484.0, 3422547.0)] {
        let figures = figures(&triangle, Loglogistic, is_cape_cod, Some(240.0));
        assert_close(figures[3], reserve, 1e-5);
        assert_close(figures[4].hypot(figures[5]), error, 1e-4);
    }
}

#[test]
fn it_recovers_an_exact_curve_on_any_grid_and_across_holes() {
    for seed in 0..200 {
        let mut stream = stream(seed);
        let curve = [Loglogistic, Weibull][below(&mut stream, 2)];
        let omega = 0.7 + 1.3 * stream.uniform();
        let theta = 10.0 + 30.0 * stream.uniform();
        let (first_age_months, step_months) =
            [(12.0, 12.0), (3.0, 3.0), (9.0, 12.0), (1.0, 1.0)][below(&mut stream, 4)];
        let per_origin = (12.0 / step_months) as usize;
        let lengths: Vec<usize> =
            (0..8).rev().map(|older| (1 + older * per_origin).min(6 * per_origin)).collect();
        let premiums: Vec<f64> = (0..8).map(|_| 500.0 + 1000.0 * stream.uniform()).collect();
        let exact = |origin: usize, months| 0.7 * premiums[origin] * share(curve, omega, theta, months);
        let triangle = mapped(&from_increments(&lengths, |_, _| 0.0), |origin, age, _| {
            let is_hole = age + 1 < lengths[origin] && stream.uniform() < 0.2;
            (!is_hole).then(|| exact(origin, first_age_months + step_months * age as f64))
        });
        let grid = AgeGrid { origin_months: 12.0, first_age_months, step_months };
        let options = ClarkOptions { curve, grid, cut_off_months: Some(180.0) };
        let expected: Vec<f64> = (0..8).map(|origin| exact(origin, 180.0)).collect();
        for premiums in [None, Some(&premiums[..])] {
            let clark = fit(&triangle, premiums, &options);
            assert_all_close(&[clark.omega, clark.theta], &[omega, theta], 1e-5);
            assert_all_close(&clark.projection.ultimates, &expected, 1e-5);
            assert_close(clark.projection.future[7][0], exact(7, first_age_months + step_months), 1e-5);
            assert_close(clark.projection.future[7].last().unwrap() * clark.tail, expected[7], 1e-5);
        }
    }
}

#[test]
fn its_errors_are_those_of_simulated_books() {
    const SCALE: f64 = 20.0;
    const BOOKS: usize = 6000;
    let premiums = [1e5; 8];
    let lengths = [8, 7, 6, 5, 4, 3, 2, 1];
    let at = |ages: usize| 0.7e5 * share(Weibull, 1.3, 30.0, 12.0 * ages as f64);
    let options = ClarkOptions { curve: Weibull, ..ClarkOptions::default() };
    for premiums in [None, Some(&premiums[..])] {
        let mut stream = stream(7);
        let mut misses = [Vec::new(), Vec::new()];
        let mut claimed = [0.0; 2];
        for _ in 0..BOOKS {
            let mut draw = |mean: f64| SCALE * stream.poisson(mean / SCALE);
            let triangle = from_increments(&lengths, |_, age| draw(at(age + 1) - at(age)));
            let truth = lengths.map(|length| draw(0.7e5 - at(length)));
            let clark = fit(&triangle, premiums, &options);
            let reserves = clark.projection.reserves(&triangle);
            let errors = clark.errors.unwrap();
            misses[0].push(reserves.iter().sum::<f64>() - truth.iter().sum::<f64>());
            misses[1].push(reserves[7] - truth[7]);
            claimed[0] += errors.total.standard_error() / BOOKS as f64;
            claimed[1] += errors.by_origin[7].standard_error() / BOOKS as f64;
        }
        assert_all_close(&claimed, &misses.map(|misses| standard_deviation(&misses)), 0.03);
    }
}

#[test]
fn a_book_that_is_paid_at_once_has_no_reserve() {
    let triangle = Triangle::from_amounts(&[&[90.0; 4], &[70.0; 3], &[80.0; 2], &[50.0]]);
    for curve in [Loglogistic, Weibull] {
        let clark = fit(&triangle, None, &ClarkOptions { curve, ..ClarkOptions::default() });
        assert_all_close(&clark.projection.ultimates, &[90.0, 70.0, 80.0, 50.0], 1e-4);
    }
}

#[test]
fn it_says_why_no_curve_fits() {
    let reason = |rows: &[&[f64]], cut_off_months| {
        let options = ClarkOptions { cut_off_months, ..ClarkOptions::default() };
        Clark::ldf(&Triangle::from_amounts(rows), &options).unwrap_err()
    };
    assert!(reason(&[&[10.0, 100.0, 1000.0, 9000.0], &[10.0, 100.0]], None).contains("do not level off"));
    assert!(reason(&[&[100.0, 90.0, 85.0, 84.0], &[100.0, 92.0]], None).contains("amounts fall"));
    let slow = [12.0, 24.0, 36.0].map(|months| 1e4 * share(Loglogistic, 1.0, 900.0, months));
    assert!(reason(&[&slow, &slow[..2]], None).contains("over 95%"));
    assert!(reason(&[&[100.0, 150.0], &[100.0]], None).contains("three ages"));
    assert!(reason(&[&[60.0, 90.0, 100.0], &[50.0]], Some(30.0)).contains("cut-off"));
}
