//! Whatever is done to an example, the outcome is a finite result or a refusal.

use halley_pension::pension_contributions::PensionContributions;
use halley_pension::replacement_ratio::ReplacementRatio;
use halley_testkit::damage::{damage_examples, few_paths};
use serde_json::json;

#[test]
fn pension_contributions() {
    let quicker = json!({"horizon": 3, "frontier_factors": [2], "levels": [0.5], "simulation": {"paths": 20, "seed": 1}});
    damage_examples::<PensionContributions>(quicker, 600);
}

#[test]
fn replacement_ratio() {
    damage_examples::<ReplacementRatio>(few_paths(), 1000);
}
