use halley_actuarial::reserving::Triangle;
use halley_actuarial::reserving::berquist_sherman::{
    CellPosition, Counts, Restated, for_both, for_case_adequacy, for_settlement_speed,
};
use halley_actuarial::reserving::selection::Selection;

use crate::support::*;

fn book(line: &str) -> [Triangle; 4] {
    let mut records = data("berquist_sherman.csv");
    records.retain(|record| record["LOB"] == line);
    ["Paid", "Incurred", "Reported", "Closed"]
        .map(|name| column(&records, ["AccidentYear", "DevelopmentYear"], name))
}

fn amounts(triangle: &Triangle, origin: usize) -> Vec<f64> {
    triangle.row(origin).iter().flatten().copied().collect()
}

fn total(restated: &Restated, actual: &Triangle) -> f64 {
    restated.project(actual, &Selection::default()).unwrap().ultimates.iter().sum()
}

#[test]
fn case_adequacy_gives_the_reference_figures_for_medical_malpractice() {
    let [paid, incurred, reported, closed] = &book("MedMal");
    let restated = for_case_adequacy(paid, incurred, Counts { reported, closed }, 0.15).unwrap();
    let expected = [7819355.02756, 33794109.5158, 51361060.7268, 64559285.6547, 61163000.0];
    assert_all_close(&amounts(&restated.triangle, 3), &expected, 1e-9);
    assert_close(total(&restated, incurred), 519221724.012, 1e-9);
    assert_eq!(restated.kept_cells, []);
}

#[test]
fn settlement_speed_gives_the_reference_figures_for_motor() {
    let [paid, _, reported, closed] = &book("Auto");
    let restated = for_settlement_speed(paid, Counts { reported, closed }).unwrap();
    let expected =
        [1747.77628225, 5191.88075832, 7889.3618411, 10178.8441857, 11309.9023865, 11736.7517767, 12031.0];
    assert_all_close(&amounts(&restated.triangle, 1), &expected, 1e-9);
    assert_close(total(&restated, paid), 131866.262572, 1e-9);
    assert_eq!(restated.kept_cells, []);
}

#[test]
fn both_undo_a_known_change_of_practice_on_any_shape() {
    for seed in 0..200 {
        let mut stream = stream(seed);
        let shape = random_shape(&mut stream);
        let blank = from_increments(&shape, |_, _| 0.0);
        let claims: Vec<f64> = shape.iter().map(|_| 500.0 + 500.0 * stream.uniform()).collect();
        let speeds: Vec<f64> = shape.iter().map(|_| 0.9 + 0.2 * stream.uniform()).collect();
        let strengths: Vec<f64> = shape.iter().map(|_| 0.5 + stream.uniform()).collect();
        // The book of `origin`, had it been handled as `handler` was.
        let share_closed =
            |handler: usize, age: usize| speeds[handler] * 0.8 * (age + 1) as f64 / (age + 3) as f64;
        let paid_as = |origin: usize, handler, age| claims[origin] * (3.0 * share_closed(handler, age)).exp();
        let incurred_as = |origin: usize, handler: usize, age| {
            let open = claims[origin] * (1.0 - share_closed(handler, age));
            paid_as(origin, handler, age) + open * strengths[handler] * 1.06_f64.powi(origin as i32)
        };
        let reported = &mapped(&blank, |origin, _, _| Some(claims[origin]));
        let closed = &mapped(&blank, |origin, age, _| Some(claims[origin] * share_closed(origin, age)));
        let paid = mapped(&blank, |origin, age, _| Some(paid_as(origin, origin, age)));
        let incurred = mapped(&blank, |origin, age, _| Some(incurred_as(origin, origin, age)));

        let restated = for_both(&paid, &incurred, Counts { reported, closed }, 0.06).unwrap();
        assert_eq!(restated.kept_cells, []);
        for (origin, &length) in shape.iter().enumerate() {
            let newest = |age| shape.iter().rposition(|&length| length > age).unwrap();
            let expected: Vec<f64> = (0..length).map(|age| incurred_as(origin, newest(age), age)).collect();
            assert_all_close(&amounts(&restated.triangle, origin), &expected, 1e-9);
        }
    }
}

#[test]
fn a_cell_with_no_solution_is_kept_and_named() {
    let reported = &Triangle::from_amounts(&[&[100.0; 3], &[100.0; 2], &[100.0]]);
    let closed = &Triangle::from_amounts(&[&[20.0, 60.0, 90.0], &[30.0, 75.0], &[40.0]]);
    let paid = Triangle::from_amounts(&[&[0.0, 100.0, 400.0], &[50.0, 200.0], &[70.0]]);
    let restated = for_settlement_speed(&paid, Counts { reported, closed }).unwrap();
    assert_eq!(restated.kept_cells, [CellPosition { origin: 0, age: 0 }]);
    assert_all_close(&amounts(&restated.triangle, 0), &[0.0, 200.0, 400.0], 1e-12);
}

#[test]
fn a_cell_that_keeps_its_payments_keeps_its_closed_count() {
    let reported = &Triangle::from_amounts(&[&[100.0; 3], &[100.0; 3], &[100.0; 2]]);
    let closed = Triangle::from_amounts(&[&[20.0, 60.0, 90.0], &[30.0, 75.0, 90.0], &[40.0, 75.0]]);
    let closed = &mapped(&closed, |origin, age, count| ((origin, age) != (2, 0)).then_some(count));
    let paid = Triangle::from_amounts(&[&[10.0, 100.0, 400.0], &[50.0, 200.0, 400.0], &[70.0, 200.0]]);
    let incurred = mapped(&paid, |_, _, amount| Some(amount + 50.0));
    let restated = for_both(&paid, &incurred, Counts { reported, closed }, 0.0).unwrap();
    // Today's count at the first age is unknown, so nothing there changes.
    assert_eq!(restated.triangle.get(0, 0), Some(60.0));
    assert_eq!(restated.kept_cells, [0, 1].map(|origin| CellPosition { origin, age: 0 }));
    assert_close(restated.triangle.get(0, 1).unwrap(), 250.0, 1e-12);
}
