//! The result as flat tables.

use halley_method::{Table, tagged};
use halley_report::{Columns, Exhibit};
use serde_json::json;

use super::super::{CostLevel, ImmunizationResult};

pub const COLUMNS: Columns = Columns {
    keys: &["cost_level", "time", "date", "bond", "scenario", "tenor", "shock"],
    percents: &["cost_level", "shock", "spread", "cost_rate"],
    keywords: &["status"],
    plain: &[],
    mixed: &[],
};

pub fn tables(result: &ImmunizationResult) -> Vec<Exhibit> {
    let strategy = || result.strategy.iter();
    let key = |level: &CostLevel| json!({"cost_level": level.transaction_cost});
    vec![
        Exhibit::new("Outcome", Table::new("outcome", [&result.outcome])).workbook_only(),
        Exhibit::new(
            "Today's trades",
            Table::new("trades", strategy().flat_map(|strategy| &strategy.trades)),
        ),
        Exhibit::new(
            "The portfolio at each date",
            Table::new("steps", strategy().flat_map(|strategy| &strategy.steps)),
        ),
        Exhibit::new(
            "Holdings by date",
            Table::new("holdings", strategy().flat_map(|strategy| &strategy.holdings)),
        ),
        Exhibit::new(
            "Surplus by date and shock",
            Table::new("surpluses", strategy().flat_map(|strategy| &strategy.surpluses)),
        )
        .workbook_only(),
        Exhibit::new(
            "Key-rate durations",
            Table::new("key_rates", strategy().flat_map(|strategy| &strategy.key_rates)),
        ),
        Exhibit::new(
            "Shock profile",
            Table::new("shock_profile", strategy().flat_map(|strategy| &strategy.shock_profile)),
        )
        .workbook_only(),
        Exhibit::new(
            "Payment ladder",
            Table::new("payment_ladder", strategy().flat_map(|strategy| &strategy.payment_ladder)),
        )
        .workbook_only(),
        Exhibit::new("Bonds today", Table::new("bonds", &result.bonds)),
        Exhibit::new("Your portfolios", Table::new("portfolios", &result.portfolios)),
        Exhibit::new(
            "Outcome by dealing cost",
            Table::new(
                "cost_sweep",
                result.cost_sweep.iter().map(|level| tagged(key(level), &level.outcome)),
            ),
        ),
        Exhibit::new(
            "The portfolio by dealing cost and date",
            Table::gathered("cost_sweep_steps", &result.cost_sweep, |level| (key(level), &level.steps)),
        )
        .workbook_only(),
    ]
}
