use halley_actuarial::reserving::Triangle;
use halley_actuarial::reserving::glm::TweedieGlm;
use nalgebra::{DMatrix, DVector};

use crate::support::*;

#[test]
fn it_matches_statsmodels_on_taylor_ashe() {
    let triangle = taylor_ashe();
    // The scale, the total reserve and its error, and the errors of the second and the newest origin.
    for (power, expected) in [
        (1.0, [52601.3615115, 18680855.6119, 2945646.23104, 110099.278441, 1980090.72413]),
        (1.5, [73.1485907055, 18393240.4834, 2760441.44001, 68701.9067499, 1791368.1865]),
        (2.0, [0.10542103057, 18085772.4342, 2702701.28226, 45166.1403061, 1667387.06807]),
    ] {
        let glm = TweedieGlm::fit(&triangle, power).unwrap();
        let errors = glm.errors.unwrap();
        let figures = [
            glm.scale.unwrap(),
            glm.projection.reserves(&triangle).iter().sum(),
            errors.total.standard_error(),
            errors.by_origin[1].standard_error(),
            errors.by_origin[9].standard_error(),
        ];
        // The reference's search stops on its deviance, which fixes the effects to about 1e-7.
        assert_all_close(&figures, &expected, if power == 1.0 { 1e-9 } else { 1e-6 });
    }
}

#[test]
fn with_a_power_of_one_it_is_the_chain_ladder_despite_zeros_and_recoveries() {
    let mut fitted = 0;
    for seed in 0..300 {
        let mut stream = stream(seed);
        let shape = random_shape(&mut stream);
        let empty_origin = below(&mut stream, 2 * shape.len());
        let empty_age = 1 + below(&mut stream, 2 * shape[0]);
        let triangle = from_increments(&shape, |origin, age| match stream.uniform() {
            _ if origin == empty_origin || age == empty_age => 0.0,
            chance if chance < 0.1 && age > 0 => -5.0,
            chance if chance < 0.2 => 0.0,
            chance => 100.0 * chance,
        });
        if let Ok(glm) = TweedieGlm::fit(&triangle, 1.0) {
            assert_all_close(&glm.projection.ultimates, &ladder_ultimates(&triangle), 1e-9);
            fitted += 1;
        }
    }
    assert!(fitted > 200, "{fitted}");
}

#[test]
fn it_solves_its_equations_and_its_error_is_that_of_the_whole_design() {
    for seed in 0..60 {
        let mut stream = stream(seed);
        let shape = random_shape(&mut stream);
        let power = 1.0 + stream.uniform();
        // The oldest origin's first cell was never recorded.
        let whole = positive_triangle(&mut stream, &shape);
        let triangle = mapped(&whole, |origin, age, amount| (origin + age > 0).then_some(amount));
        let glm = TweedieGlm::fit(&triangle, power).unwrap();
        assert_eq!(glm.cells_after_holes, 1);

        let size = shape.len() + shape[0] - 1;
        let mut score = DVector::zeros(size);
        let mut gradient = DVector::zeros(size);
        let mut information = DMatrix::zeros(size, size);
        for origin in 0..shape.len() {
            let increments: Vec<f64> = whole.increments(origin).collect();
            for age in if origin == 0 { 2 } else { 0 }..shape[0] {
                let is_one = |place| place == origin || (age > 0 && place == shape.len() + age - 1);
                let design = DVector::from_fn(size, |place, _| f64::from(is_one(place)));
                let mean = glm.levels[origin] * glm.pattern[age];
                if let Some(amount) = increments.get(age) {
                    score += (amount - mean) * mean.powf(1.0 - power) * &design;
                    information += mean.powf(2.0 - power) * &design * design.transpose();
                } else {
                    gradient += mean * design;
                }
            }
        }
        assert!(score.amax() < 1e-9, "{score}");
        let expected = glm.scale.unwrap() * gradient.dot(&information.lu().solve(&gradient).unwrap());
        assert_close(glm.errors.unwrap().total.parameter, expected, 1e-9);
    }
}

#[test]
fn its_error_is_that_of_simulated_gamma_books() {
    const BOOKS: usize = 6000;
    const SHAPE: f64 = 200.0;
    let lengths = [7, 6, 5, 4, 3, 2, 1];
    let mut stream = stream(3);
    let mut misses = Vec::new();
    let mut claimed = 0.0;
    for _ in 0..BOOKS {
        let mut draws = [0.0; 49];
        stream.fill_gamma(SHAPE, &mut draws);
        let increment = |origin: usize, age: usize| draws[7 * origin + age] * 0.7_f64.powi(age as i32);
        let glm = TweedieGlm::fit(&from_increments(&lengths, increment), 2.0).unwrap();
        let square = from_increments(&[7; 7], increment);
        misses.push(glm.projection.reserves(&square).iter().sum());
        claimed += glm.errors.unwrap().total.standard_error().powi(2) / BOOKS as f64;
    }
    assert_close(claimed.sqrt(), standard_deviation(&misses), 0.03);
}

#[test]
fn it_says_why_it_has_no_solution() {
    let reason = |rows: &[&[f64]], power| TweedieGlm::fit(&Triangle::from_amounts(rows), power).unwrap_err();
    assert!(reason(&[&[100.0, 90.0], &[100.0]], 1.0).contains("at an age add up to 0 or less"));
    assert!(reason(&[&[100.0, 150.0], &[100.0, 100.0], &[100.0]], 2.0).contains("power of 2"));
    assert!(reason(&[&[100.0, 150.0], &[100.0]], 0.5).contains("from 1 to 2"));
    // The first factor would be 110/0.
    for power in [1.0, 1.5] {
        assert!(reason(&[&[0.0, 50.0, 60.0], &[0.0, 60.0], &[10.0]], power).contains("no finite solution"));
    }
    let large = from_increments(&[400; 400], |_, _| 1.0);
    assert!(TweedieGlm::fit(&large, 1.0).unwrap_err().contains("too large"));
}
