//! Damages each method's examples at random. The outcome must always be a finite result, or a refusal that
//! names a field.

use halley_testkit::damage::{Effort, damage_every_method, few_paths};
use serde_json::json;

#[test]
fn every_method_survives_damaged_examples() {
    damage_every_method(halley_non_life::methods(), effort);
}

/// Simulations are made small so that many damaged requests can be tried. A slow method still gets fewer.
fn effort(method: &str) -> Effort {
    match method {
        "loss-reserve" => {
            // So few paths are allowed only for a level that is not far in the tail.
            let quicker = json!({"levels": [0.75], "simulation": {"paths": 200, "seed": 1}});
            Effort { quicker, cases: 1000 }
        }
        "reserve-review" => {
            let quicker = json!({"levels": [0.75], "simulation": {"paths": 100, "seed": 1}});
            Effort { quicker, cases: 600 }
        }
        "reserving-comparison" => {
            let simulation = json!({"paths": 20, "inner_paths": 50, "seed": 1});
            Effort { quicker: json!({"bootstrapped_squares": 2, "simulation": simulation}), cases: 1000 }
        }
        "claim-expense-reserve" | "concentration" => Effort { quicker: json!({}), cases: 1000 },
        "reserve-discounting" => Effort { quicker: few_paths(), cases: 800 },
        "report-lag-bias" => Effort { quicker: few_paths(), cases: 500 },
        "earthquake-pricing" => Effort { quicker: json!({}), cases: 150 },
        _ => Effort::default(),
    }
}
