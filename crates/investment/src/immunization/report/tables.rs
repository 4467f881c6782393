//! Lays out the result as flat tables, for the report and for export.

use halley_method::vocabulary::CashFlow;
use halley_method::{Table, tagged};
use halley_report::{Columns, Exhibit};
use serde::Serialize;
use serde_json::json;

use super::super::{BondStrategy, CostLevel, ImmunizationResult};

pub const COLUMNS: Columns = Columns {
    keys: &["cost_level", "time", "date", "bond", "scenario", "tenor", "shock"],
    percents: &["cost_level", "shock", "spread", "cost_rate", "expected_loss", "spread_rise", "shift"],
    keywords: &["status", "obstacle_limit"],
    plain: &[],
    mixed: &[],
};

pub fn tables(result: &ImmunizationResult) -> Vec<Exhibit> {
    let trades = strategy_table("trades", result, |strategy| &strategy.trades);
    let steps = strategy_table("steps", result, |strategy| &strategy.steps);
    let holdings = strategy_table("holdings", result, |strategy| &strategy.holdings);
    let surpluses = strategy_table("surpluses", result, |strategy| &strategy.surpluses);
    let key_rates = strategy_table("key_rates", result, |strategy| &strategy.key_rates);
    let shock_profile = strategy_table("shock_profile", result, |strategy| &strategy.shock_profile);
    let payment_ladder = strategy_table("payment_ladder", result, |strategy| &strategy.payment_ladder);
    let rungs = result.strategy.iter().flat_map(|strategy| &strategy.payment_ladder);
    let receipts = rungs.filter(|rung| rung.assets != 0.0).map(|rung| CashFlow::new(rung.time, rung.assets));

    let key = |level: &CostLevel| json!({"cost_level": level.transaction_cost});
    let sweep_outcomes = result.cost_sweep.iter().map(|level| tagged(key(level), &level.outcome));
    let sweep_steps =
        Table::gathered("cost_sweep_steps", &result.cost_sweep, |level| (key(level), &level.steps));

    let mut exhibits = vec![
        Exhibit::new("Outcome", Table::new("outcome", [&result.outcome])).workbook_only(),
        Exhibit::new("Today's trades", trades),
        Exhibit::new("The portfolio at each date", steps),
        Exhibit::new("Holdings by date", holdings),
        Exhibit::new("Surplus by date and shock", surpluses).workbook_only(),
        Exhibit::new("Key-rate durations", key_rates),
        Exhibit::new("Shock profile", shock_profile).workbook_only(),
        Exhibit::new("Payment ladder", payment_ladder).workbook_only(),
        Exhibit::new("What today's portfolio pays", Table::new("asset_cash_flows", receipts)).workbook_only(),
        Exhibit::new("Bonds today", Table::new("bonds", &result.bonds)),
        Exhibit::new("Your portfolios", Table::new("portfolios", &result.portfolios)),
        Exhibit::new("Outcome by dealing cost", Table::new("cost_sweep", sweep_outcomes)),
        Exhibit::new("The portfolio by dealing cost and date", sweep_steps).workbook_only(),
    ];
    if !result.drawn_shocks.is_empty() {
        let points = result.drawn_shocks.iter().flat_map(|shock| {
            let row = |(tenor, shift)| json!({"scenario": shock.name, "tenor": tenor, "shift": shift});
            shock.tenors.iter().zip(&shock.shifts).map(row)
        });
        exhibits.push(Exhibit::new("Shocks drawn from the model", Table::new("drawn_shocks", points)));
    }
    exhibits
}

/// A table of one of the strategy's lists. It is empty if the program is infeasible.
fn strategy_table<Row: Serialize>(
    name: &'static str,
    result: &ImmunizationResult,
    rows_of: impl Fn(&BondStrategy) -> &[Row],
) -> Table {
    Table::new(name, result.strategy.as_ref().map(rows_of).unwrap_or_default())
}
