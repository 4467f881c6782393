//! Lays the result out as flat tables.

use halley_method::{Table, tagged};
use halley_report::{Columns, Exhibit};
use serde_json::json;

use crate::reserve_risk::ReserveRiskResult;

/// How the report formats the tables' columns. A `*` stands for any part of a name.
pub const COLUMNS: Columns = Columns {
    keys: &["id", "method", "level", "inner_paths", "tenor", "driver", "short_rate", "index_ratio", "stress"],
    percents: &["level", "*_share_of_*", "short_rate", "rate", "quoted", "fitted", "probability"],
    keywords: &["method", "driver", "stress"],
    plain: &[],
    mixed: &[],
};

pub fn tables(result: &ReserveRiskResult) -> Vec<Exhibit> {
    let positions = || std::iter::once(&result.portfolio).chain(&result.liabilities).chain(result.parts());
    let risks = || {
        positions().flat_map(|position| {
            position.risk.iter().map(|risk| (json!({"id": position.id, "method": risk.method}), risk))
        })
    };
    // The rows are made one at a time, because a large book has very many.
    let risk =
        risks().flat_map(|(key, risk)| risk.levels.iter().map(move |level| tagged(key.clone(), level)));
    let nested = risks().flat_map(|(key, risk)| {
        let estimates = risk.nested.as_ref().map_or(&[][..], |nested| &nested.convergence);
        estimates.iter().map(move |estimate| tagged(key.clone(), estimate))
    });
    let horizon_values = positions().flat_map(|position| {
        position.horizon_values.iter().map(|value| tagged(json!({"id": position.id}), value))
    });
    let stresses = result.standard_formula.iter().flat_map(|formula| &formula.book.stresses);
    let fitted_rates = result.calibration.as_ref().map_or(&[][..], |fit| &fit.rates);

    vec![
        Exhibit::new("Best estimates", Table::new("best_estimates", positions())),
        Exhibit::new("Risk by position, method and level", Table::new("risk", risk)),
        Exhibit::new("Risk by driver", Table::new("drivers", &result.drivers)),
        Exhibit::new("The standard formula's life stresses", Table::new("stresses", stresses)),
        Exhibit::new("Values at the horizon", Table::new("horizon_values", horizon_values)),
        Exhibit::new("Nested estimates by inner paths", Table::new("nested_convergence", nested)),
        Exhibit::new("Zero rates of the pricing model", Table::new("zero_rates", &result.zero_rates))
            .workbook_only(),
        Exhibit::new("Calibration", Table::new("calibration", fitted_rates)),
        Exhibit::new("Histogram", Table::new("histogram", &result.histogram)).workbook_only(),
        Exhibit::new("Value profile", Table::new("value_profile", &result.value_profile)).workbook_only(),
    ]
}
