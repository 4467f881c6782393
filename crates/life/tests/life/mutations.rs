//! Whatever is done to an example, the outcome is a finite result or a refusal.

use halley_life::annuity_risk::AnnuityRisk;
use halley_life::life_settlement::LifeSettlement;
use halley_life::life_surplus::LifeSurplus;
use halley_life::participating_policy::ParticipatingPolicy;
use halley_life::reserve_risk::ReserveRisk;
use halley_life::safe_side::SafeSide;
use halley_life::stochastic_discounting::StochasticDiscounting;
use halley_testkit::damage::{damage_examples, few_paths};
use halley_testkit::merged;
use serde_json::json;

#[test]
fn reserve_risk() {
    damage_examples::<ReserveRisk>(
        json!({"levels": [0.75], "simulation": {"paths": 200, "seed": 1}, "proxy": {"fitting_paths": 1000}}),
        300,
    );
}

#[test]
fn life_surplus() {
    damage_examples::<LifeSurplus>(
        merged(few_paths(), json!({"years": [2], "target_deficit_probability": null})),
        400,
    );
}

#[test]
fn annuity_risk() {
    damage_examples::<AnnuityRisk>(few_paths(), 500);
}

#[test]
fn stochastic_discounting() {
    damage_examples::<StochasticDiscounting>(few_paths(), 400);
}

#[test]
fn safe_side() {
    damage_examples::<SafeSide>(json!({"simulation": {"paths": 200, "seed": 1}}), 600);
}

#[test]
fn life_settlement() {
    damage_examples::<LifeSettlement>(
        merged(few_paths(), json!({"life_expectancy_shifts_months": [12]})),
        300,
    );
}

#[test]
fn participating_policy() {
    let search = json!({"minimum_expected_return": 0.044, "trials": 2});
    damage_examples::<ParticipatingPolicy>(
        json!({"term": 3, "capital_level": 0.9, "search": search, "simulation": {"paths": 200, "seed": 1}}),
        400,
    );
}
