//! Whatever is done to an example, the outcome is a finite result or a refusal.

use halley_non_life::claim_expense_reserve::ClaimExpenseReserve;
use halley_non_life::concentration::Concentration;
use halley_non_life::earthquake_pricing::EarthquakePricing;
use halley_non_life::loss_reserve::LossReserve;
use halley_non_life::report_lag_bias::ReportLagBias;
use halley_non_life::reserve_discounting::ReserveDiscounting;
use halley_non_life::reserving_comparison::ReservingComparison;
use halley_testkit::damage::{damage_examples, few_paths};
use serde_json::json;

#[test]
fn loss_reserve() {
    damage_examples::<LossReserve>(json!({"levels": [0.75], "simulation": {"paths": 200, "seed": 1}}), 1000);
}

#[test]
fn reserving_comparison() {
    damage_examples::<ReservingComparison>(
        json!({"bootstrapped_squares": 2, "simulation": {"paths": 20, "inner_paths": 50, "seed": 1}}),
        1000,
    );
}

#[test]
fn concentration() {
    damage_examples::<Concentration>(json!({}), 1000);
}

#[test]
fn reserve_discounting() {
    damage_examples::<ReserveDiscounting>(few_paths(), 800);
}

#[test]
fn claim_expense_reserve() {
    damage_examples::<ClaimExpenseReserve>(json!({}), 1000);
}

#[test]
fn report_lag_bias() {
    damage_examples::<ReportLagBias>(few_paths(), 500);
}

#[test]
fn earthquake_pricing() {
    damage_examples::<EarthquakePricing>(json!({}), 150);
}
