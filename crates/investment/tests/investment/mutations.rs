//! Whatever is done to an example, the outcome is a finite result or a refusal.

use halley_investment::default_forecast::DefaultForecast;
use halley_investment::economic_scenarios::EconomicScenarios;
use halley_investment::immunization::Immunization;
use halley_investment::series_diagnostics::SeriesDiagnostics;
use halley_testkit::damage::{damage_examples, few_paths};
use halley_testkit::merged;
use serde_json::json;

#[test]
fn immunization() {
    damage_examples::<Immunization>(json!({}), 400);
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
