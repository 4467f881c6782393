//! Whatever is done to an example, the outcome is a finite result or a refusal that names a field.

use halley_testkit::damage::{Effort, damage_every_method, few_paths};
use halley_testkit::merged;
use serde_json::json;

#[test]
fn every_method_survives_damaged_examples() {
    damage_every_method(halley_life::methods(), effort);
}

fn effort(method: &str) -> Effort {
    match method {
        "reserve-risk" => Effort::new(
            json!({
                "levels": [0.75], "simulation": {"paths": 200, "seed": 1}, "proxy": {"fitting_paths": 1000},
            }),
            300,
        ),
        "life-surplus" => {
            Effort::new(merged(few_paths(), json!({"years": [2], "target_deficit_probability": null})), 400)
        }
        "annuity-risk" => Effort::new(few_paths(), 500),
        "life-projection" => Effort::new(json!({}), 500),
        "stochastic-discounting" => Effort::new(few_paths(), 400),
        "safe-side" => Effort::new(json!({"simulation": {"paths": 200, "seed": 1}}), 600),
        "life-settlement" => {
            Effort::new(merged(few_paths(), json!({"life_expectancy_shifts_months": [12]})), 300)
        }
        "participating-policy" => {
            let search = json!({"minimum_expected_return": 0.044, "trials": 2});
            Effort::new(
                json!({
                    "term": 3, "capital_level": 0.9, "search": search,
                    "simulation": {"paths": 200, "seed": 1},
                }),
                400,
            )
        }
        _ => Effort::default(),
    }
}
