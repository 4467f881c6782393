//! A contract that matures before the horizon has the outcome that it has when the horizon is its term.

use halley_life::reserve_risk::ReserveRisk;
use halley_life::reserve_risk::RiskMethod::Qpq;
use halley_method::ErrorCode;
use halley_testkit::refusals::assert_fault;
use halley_testkit::{assert_near, merged};
use serde_json::{Value, json};

use super::{assert_all_agree, contract, headline, mixed_book, positions, risk, uploaded, value};

#[test]
fn a_later_horizon_changes_nothing_once_all_is_paid() {
    let short_book: Value = mixed_book()
        .as_array()
        .unwrap()
        .iter()
        .map(|terms| merged(terms.clone(), json!({"term": 3})))
        .collect();
    let until = |horizon: usize| {
        let simulation = json!({"paths": 40_000, "seed": horizon});
        value(headline(
            json!({"contracts": short_book, "horizon": horizon, "levels": [0.9], "simulation": simulation}),
        ))
    };
    let later = until(5);
    assert_all_agree(&until(3), &later);
    assert!(positions(&later).all(|position| position.martingale_check.unwrap().passed));
}

#[test]
fn an_indexed_annuity_pays_on_the_index_of_its_own_term() {
    let annuity = contract("eia", json!({"term": 1, "single_premium": 1000, "flat_rate": 0.25}));
    let with_rows = |early_index: Option<f64>| {
        let rows_of = |scenario: usize| {
            [(1, early_index), (2, Some(0.5))]
                .map(|(time, index)| json!({"scenario": scenario, "time": time, "index_ratio": index}))
        };
        let rows: Value = (0..40).flat_map(rows_of).collect();
        merged(uploaded(rows, json!({})), json!({"contracts": [annuity], "horizon": 2}))
    };
    // It pays 1,000 × (1 + 0.6 × 0.5), which is discounted for one year at 25%.
    assert_near(risk(&value(with_rows(Some(1.5))).portfolio, Qpq).distribution.mean, 1040.0, 1e-9);
    assert_fault::<ReserveRisk>(
        &with_rows(None),
        &[],
        "/real_world/scenarios/0/index_ratio",
        ErrorCode::MissingField,
    );
}
