//! The result as flat tables.

use serde_json::json;

use super::{CostLevel, ImmunizationResult};
use crate::methods::{Table, tagged};

pub fn tables(result: &ImmunizationResult) -> Vec<Table> {
    let strategy = || result.strategy.iter();
    let key = |level: &CostLevel| json!({"cost_level": level.transaction_cost});
    vec![
        Table::new("outcome", [&result.outcome]),
        Table::new("trades", strategy().flat_map(|strategy| &strategy.trades)),
        Table::new("steps", strategy().flat_map(|strategy| &strategy.steps)),
        Table::new("holdings", strategy().flat_map(|strategy| &strategy.holdings)),
        Table::new("surpluses", strategy().flat_map(|strategy| &strategy.surpluses)),
        Table::new("key_rates", strategy().flat_map(|strategy| &strategy.key_rates)),
        Table::new("shock_profile", strategy().flat_map(|strategy| &strategy.shock_profile)),
        Table::new("payment_ladder", strategy().flat_map(|strategy| &strategy.payment_ladder)),
        Table::new("bonds", &result.bonds),
        Table::new("portfolios", &result.portfolios),
        Table::new("cost_sweep", result.cost_sweep.iter().map(|level| tagged(key(level), &level.outcome))),
        Table::gathered("cost_sweep_steps", &result.cost_sweep, |level| (key(level), &level.steps)),
    ]
}
