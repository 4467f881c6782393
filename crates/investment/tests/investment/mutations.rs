//! Whatever is done to an example, the outcome is a finite result or a refusal that names a field.

use halley_testkit::damage::{Effort, damage_every_method, few_paths};
use halley_testkit::merged;
use serde_json::json;

#[test]
fn every_method_survives_damaged_examples() {
    damage_every_method(halley_investment::methods(), effort);
}

/// The changes that make a method's examples quick to run, and how much damage to try on them.
fn effort(method: &str) -> Effort {
    match method {
        "immunization" => Effort::new(json!({}), 400),
        "series-diagnostics" => {
            let models = json!([{"variance": "garch", "errors": "student_t", "dummy_periods": ["2008Q4"]}]);
            Effort::new(merged(few_paths(), json!({"first_period": "1995Q1", "models": models})), 300)
        }
        "bond-analytics" => Effort::new(json!({}), 400),
        "default-forecast" => Effort::new(json!({}), 800),
        "economic-scenarios" => {
            let candidates = json!({
                "mean_candidates": [{"ar_lags": [1]}],
                "variance_candidates": [{"arch_order": 1}],
                "steps": 3,
                "path_steps": [2],
            });
            Effort::new(merged(few_paths(), candidates), 300)
        }
        _ => Effort::default(),
    }
}
