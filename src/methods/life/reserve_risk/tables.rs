//! The result as flat tables.

use serde_json::json;

use super::ReserveRiskResult;
use crate::methods::{Table, tagged};

pub fn tables(result: &ReserveRiskResult) -> Vec<Table> {
    let positions = || std::iter::once(&result.portfolio).chain(&result.contracts);
    let risks = || {
        positions().flat_map(|position| {
            position.risk.iter().map(|risk| (json!({"id": position.id, "method": risk.method}), risk))
        })
    };
    let risk =
        risks().flat_map(|(key, risk)| risk.levels.iter().map(move |level| tagged(key.clone(), level)));
    let nested = risks().flat_map(|(key, risk)| {
        risk.nested
            .iter()
            .flat_map(|nested| &nested.convergence)
            .map(move |estimate| tagged(key.clone(), estimate))
    });
    let horizon_values = positions().flat_map(|position| {
        position.horizon_values.iter().map(|value| tagged(json!({"id": position.id}), value))
    });
    vec![
        Table::new("best_estimates", positions()),
        Table::new("risk", risk),
        Table::new("horizon_values", horizon_values),
        Table::new("nested_convergence", nested),
        Table::new("zero_rates", &result.zero_rates),
        Table::new("calibration", result.calibration.iter().flat_map(|fit| &fit.rates)),
        Table::new("histogram", &result.histogram),
        Table::new("value_profile", &result.value_profile),
    ]
}
