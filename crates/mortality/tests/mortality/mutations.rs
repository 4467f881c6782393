//! Whatever is done to an example, the outcome is a finite result or a refusal.

use halley_mortality::mortality_law::MortalityLawFit;
use halley_mortality::mortality_relational::MortalityRelational;
use halley_testkit::damage::damage_examples;
use serde_json::json;

#[test]
fn mortality_law() {
    damage_examples::<MortalityLawFit>(json!({"starts": 1}), 400);
}

#[test]
fn mortality_relational() {
    damage_examples::<MortalityRelational>(json!({"horizon": 2}), 400);
}
