//! Whatever is done to an example, the outcome is a finite result or a refusal that names a field.

use halley_testkit::damage::{Effort, damage_every_method, few_paths};
use serde_json::json;

#[test]
fn every_method_survives_damaged_examples() {
    damage_every_method(halley_pension::methods(), effort);
}

/// For each method, this gives the changes that make its examples quick, and the number of damaged requests.
fn effort(method: &str) -> Effort {
    match method {
        "pension-contributions" => {
            let quicker = json!({
                "horizon": 3, "frontier_factors": [2], "levels": [0.5],
                "simulation": {"paths": 20, "seed": 1},
            });
            Effort::new(quicker, 600)
        }
        "pension-valuation" => Effort::new(json!({}), 500),
        "replacement-ratio" => Effort::new(few_paths(), 1000),
        _ => Effort::default(),
    }
}
