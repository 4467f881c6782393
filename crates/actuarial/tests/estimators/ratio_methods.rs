//! The additive, case outstanding and frequency-severity methods.

use halley_actuarial::reserving::Triangle;
use halley_actuarial::reserving::additive::Additive;
use halley_actuarial::reserving::case_outstanding::CaseOutstanding;
use halley_actuarial::reserving::frequency_severity::FrequencySeverity;
use halley_actuarial::reserving::selection::{Average, Selection};

use crate::support::*;

#[test]
fn additive_gives_the_reference_figures() {
    let [losses, exposures] =
        ["loss", "exposure"].map(|name| column(&data("schmidt.csv"), ["origin", "development"], name));
    let exposures: Vec<f64> = (0..6).map(|origin| exposures.latest(origin)).collect();
    let expected = [3483.0, 4007.84795031, 4654.36196862, 5492.00685523, 6198.10197128, 7152.82539296];
    assert_all_close(&Additive::fit(&losses, &exposures).unwrap().projection.ultimates, &expected, 1e-9);
}

#[test]
fn additive_is_the_chain_ladder_if_its_ultimates_are_the_exposures() {
    for seed in 0..100 {
        let mut stream = stream(seed);
        let shape = random_shape(&mut stream);
        let triangle = positive_triangle(&mut stream, &shape);
        let ultimates = ladder_ultimates(&triangle);
        assert_all_close(
            &Additive::fit(&triangle, &ultimates).unwrap().projection.ultimates,
            &ultimates,
            1e-12,
        );
    }
}

#[test]
fn additive_takes_a_late_start_and_refuses_claims_without_exposure() {
    let triangle = Triangle::from_amounts(&[&[0.0; 3], &[10.0, 30.0], &[0.0]]);
    let additive = Additive::fit(&triangle, &[0.0, 100.0, 50.0]).unwrap();
    assert_eq!(additive.projection.ultimates, [0.0, 30.0, 10.0]);
    assert_eq!(additive.rates[2], None);
    assert!(Additive::fit(&triangle, &[0.0, 0.0, 50.0]).unwrap_err().contains("has claims"));
}

#[test]
#[ignore = "needs HALLEY_REFERENCE_DATA"]
fn case_outstanding_gives_the_reference_figures() {
    let records = records(&reference_file("usauto.csv"));
    let [paid, incurred] = ["paid", "incurred"].map(|name| column(&records, ["origin", "development"], name));
    let method = CaseOutstanding::fit(&paid, &incurred, Average::Simple).unwrap();
    let some = |ultimates: &[f64]| [ultimates[1], ultimates[5], ultimates[9]];
    assert_all_close(&some(&method.paid.ultimates), &[51097660.3153, 57982389.4102, 62788727.0983], 1e-9);
    assert_all_close(&some(&method.incurred.ultimates), &[51205060.6903, 58096540.7251, 62906720.7855], 1e-9);
}

#[test]
fn exact_case_reserves_leave_incurred_as_it_is() {
    for seed in 0..100 {
        let mut stream = stream(seed);
        let shape = random_shape(&mut stream);
        let paid = positive_triangle(&mut stream, &shape);
        let costs: Vec<f64> = shape.iter().map(|_| 900.0 + 500.0 * stream.uniform()).collect();
        let incurred = mapped(&paid, |origin, _, _| Some(costs[origin]));
        for average in [Average::Simple, Average::Volume, Average::Regression] {
            assert_all_close(
                &CaseOutstanding::fit(&paid, &incurred, average).unwrap().incurred.ultimates,
                &costs,
                1e-12,
            );
        }
    }
}

#[test]
fn a_step_in_which_nothing_is_paid_counts_in_the_mean() {
    let paid = Triangle::from_amounts(&[&[0.0, 0.0], &[0.0, 300.0], &[0.0]]);
    let incurred = Triangle::from_amounts(&[&[100.0, 100.0], &[300.0, 300.0], &[80.0]]);
    for (average, expected) in [(Average::Simple, 40.0), (Average::Volume, 60.0)] {
        assert_eq!(CaseOutstanding::fit(&paid, &incurred, average).unwrap().paid.ultimates[2], expected);
    }
}

#[test]
#[ignore = "needs HALLEY_REFERENCE_DATA"]
fn frequency_severity_gives_the_reference_figures() {
    let mut records = records(&reference_file("friedland_xyz_auto_bi.csv"));
    records.retain(|record| record["Accident Year"].as_str() >= "2001");
    let [amounts, counts] = ["Reported Claims", "Reported Claim Counts"]
        .map(|name| column(&records, ["Accident Year", "Calendar Year"], name));
    let method = FrequencySeverity::fit(&amounts, &counts, &Selection::default()).unwrap();
    assert_close(method.counts.ultimates[7], 1188.81216028, 1e-9);
    assert_close(method.severities.ultimates[7], 53.2111129311, 1e-9);
    assert_close(method.projection.ultimates.iter().sum(), 490578.273643, 1e-9);
}

#[test]
fn with_one_severity_at_each_age_frequency_severity_is_the_chain_ladder() {
    for seed in 0..100 {
        let mut stream = stream(seed);
        let shape = random_shape(&mut stream);
        let counts = positive_triangle(&mut stream, &shape);
        let amounts = mapped(&counts, |_, age, count| Some(count * (5.0 + age as f64)));
        let method = FrequencySeverity::fit(&amounts, &counts, &Selection::default()).unwrap();
        assert_all_close(&method.projection.ultimates, &ladder_ultimates(&amounts), 1e-12);
    }
}

#[test]
fn a_cell_with_no_claims_has_no_severity() {
    let counts = Triangle::from_amounts(&[&[0.0, 2.0], &[4.0, 4.0], &[0.0, 0.0], &[2.0]]);
    let amounts = Triangle::from_amounts(&[&[0.0, 90.0], &[40.0, 80.0], &[0.0, 0.0], &[10.0]]);
    let method = FrequencySeverity::fit(&amounts, &counts, &Selection::default()).unwrap();
    // Counts grow by 6/4, and the one severity that is known at both ages doubles.
    assert_eq!(method.projection.ultimates, [90.0, 80.0, 0.0, 30.0]);
}
