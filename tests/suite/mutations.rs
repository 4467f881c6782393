//! Whatever is done to an example, the outcome is a finite result or a refusal.

use halley::methods::investment::default_forecast::DefaultForecast;
use halley::methods::investment::economic_scenarios::EconomicScenarios;
use halley::methods::investment::immunization::Immunization;
use halley::methods::investment::series_diagnostics::SeriesDiagnostics;
use halley::methods::life::annuity_risk::AnnuityRisk;
use halley::methods::life::life_settlement::LifeSettlement;
use halley::methods::life::life_surplus::LifeSurplus;
use halley::methods::life::participating_policy::ParticipatingPolicy;
use halley::methods::life::reserve_risk::ReserveRisk;
use halley::methods::life::safe_side::SafeSide;
use halley::methods::life::stochastic_discounting::StochasticDiscounting;
use halley::methods::mortality::mortality_law::MortalityLawFit;
use halley::methods::mortality::mortality_relational::MortalityRelational;
use halley::methods::non_life::claim_expense_reserve::ClaimExpenseReserve;
use halley::methods::non_life::concentration::Concentration;
use halley::methods::non_life::earthquake_pricing::EarthquakePricing;
use halley::methods::non_life::loss_reserve::LossReserve;
use halley::methods::non_life::report_lag_bias::ReportLagBias;
use halley::methods::non_life::reserve_discounting::ReserveDiscounting;
use halley::methods::non_life::reserving_comparison::ReservingComparison;
use halley::methods::pension::pension_contributions::PensionContributions;
use halley::methods::pension::replacement_ratio::ReplacementRatio;
use halley::methods::{FieldError, Limits, Method, Prepared};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::TestRunner;
use serde_json::{Value, json};

use crate::support::valuation::{attempt, config};
use crate::support::{example_of, merged};

/// A request that would hang or fill memory must be refused by these.
pub fn tight_limits() -> Limits {
    let mut limits = Limits::DEFAULT;
    (limits.work_seconds, limits.memory_mib) = (10, 500);
    limits
}

#[derive(Debug, Clone)]
enum Damage {
    Replace(Value),
    Remove,
    /// A percentage in place of a decimal.
    Hundredfold,
}

impl Damage {
    fn apply(self, request: &mut Value, place: &str) {
        let (parent, name) = place.rsplit_once('/').unwrap();
        match (self, request.pointer_mut(parent).unwrap()) {
            (Self::Remove, Value::Object(fields)) => drop(fields.remove(name)),
            (Self::Remove, Value::Array(items)) => drop(items.remove(name.parse().unwrap())),
            (damage, _) => {
                let value = request.pointer_mut(place).unwrap();
                *value = if let Self::Replace(other) = damage {
                    other
                } else {
                    json!(100.0 * value.as_f64().unwrap_or(1.0))
                };
            }
        }
    }
}

/// The pointers of every value, but only the first four items of any list.
fn pointers(value: &Value, pointer: String, found: &mut Vec<String>) {
    match value {
        Value::Object(fields) => {
            fields.iter().for_each(|(name, field)| pointers(field, format!("{pointer}/{name}"), found))
        }
        Value::Array(items) => items
            .iter()
            .take(4)
            .enumerate()
            .for_each(|(index, item)| pointers(item, format!("{pointer}/{index}"), found)),
        _ => {}
    }
    found.push(pointer);
}

/// `quicker` makes the examples small.
fn damage_examples<M: Method>(quicker: Value, cases: u32) {
    let resolve = |request| json!(Prepared::<M>::new(request, &Limits::DEFAULT).unwrap().request);
    let examples: Vec<Value> = M::INFO
        .examples
        .iter()
        .map(|example| resolve(example_of::<M>(example.name, quicker.clone())))
        .collect();
    for example in &examples {
        assert_eq!(&resolve(example.clone()), example, "a resolved request must resolve to itself");
    }
    let numbers = select(vec![0.0, 1e-300, 1e-6, 0.999, 1.0, 2.0, 20.0, 100.0, 1e15, 1e300, -0.2, -1.0])
        .prop_map(Value::from);
    let others = select(vec![json!(null), json!(""), json!("text"), json!([]), json!({}), json!(true)]);
    let kinds = prop_oneof![
        6 => numbers.prop_map(Damage::Replace),
        2 => others.prop_map(Damage::Replace),
        1 => Just(Damage::Remove),
        2 => Just(Damage::Hundredfold),
    ];
    let damage = (0..examples.len(), any::<Index>(), kinds);
    let outcome = TestRunner::new(config(cases)).run(&damage, |(example, place, damage)| {
        let (mut request, mut places) = (examples[example].clone(), Vec::new());
        pointers(&request, String::new(), &mut places);
        // The last is the request itself.
        let place: &String = place.get(&places[..places.len() - 1]);
        damage.apply(&mut request, place);
        let names_a_field = |fault: &FieldError| !fault.pointer.is_empty() || fault.message.contains('`');
        if let Err(faults) = attempt::<M>(&request, &[], 2, &tight_limits()) {
            prop_assert!(
                !faults.is_empty()
                    && faults.iter().all(|fault| fault.code != "not_computable" && names_a_field(fault)),
                "{place}: {faults:?}"
            );
        }
        Ok(())
    });
    outcome.unwrap();
}

#[test]
fn reserve_risk() {
    damage_examples::<ReserveRisk>(
        json!({"levels": [0.75], "simulation": {"paths": 200, "seed": 1}, "proxy": {"fitting_paths": 1000}}),
        300,
    );
}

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
fn pension_contributions() {
    let quicker = json!({"horizon": 3, "frontier_factors": [2], "levels": [0.5], "simulation": {"paths": 20, "seed": 1}});
    damage_examples::<PensionContributions>(quicker, 600);
}

#[test]
fn immunization() {
    damage_examples::<Immunization>(json!({}), 400);
}

fn few_paths() -> Value {
    json!({"levels": [0.5], "simulation": {"paths": 200, "seed": 1}})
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
fn replacement_ratio() {
    damage_examples::<ReplacementRatio>(few_paths(), 1000);
}

#[test]
fn life_settlement() {
    damage_examples::<LifeSettlement>(
        merged(few_paths(), json!({"life_expectancy_shifts_months": [12]})),
        300,
    );
}

#[test]
fn mortality_law() {
    damage_examples::<MortalityLawFit>(json!({"starts": 1}), 400);
}

#[test]
fn mortality_relational() {
    damage_examples::<MortalityRelational>(json!({"horizon": 2}), 400);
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

#[test]
fn series_diagnostics() {
    let models = json!([{"variance": "garch", "errors": "student_t", "dummy_periods": ["2008Q4"]}]);
    damage_examples::<SeriesDiagnostics>(
        merged(few_paths(), json!({"first_period": "1995Q1", "models": models})),
        300,
    );
}

#[test]
fn default_forecast() {
    damage_examples::<DefaultForecast>(json!({}), 800);
}

#[test]
fn economic_scenarios() {
    let candidates = json!({"mean_candidates": [{"ar_lags": [1]}], "variance_candidates": [{"arch_order": 1}], "steps": 3, "path_steps": [2]});
    damage_examples::<EconomicScenarios>(merged(few_paths(), candidates), 300);
}

#[test]
fn participating_policy() {
    let search = json!({"minimum_expected_return": 0.044, "trials": 2});
    damage_examples::<ParticipatingPolicy>(
        json!({"term": 3, "capital_level": 0.9, "search": search, "simulation": {"paths": 200, "seed": 1}}),
        400,
    );
}
