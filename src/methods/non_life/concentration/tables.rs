//! The result as flat tables.

use serde::Serialize;
use serde_json::{Map, Value, json};

use super::{ConcentrationResult, MarketConcentration};
use crate::methods::{Table, tagged};

pub fn tables(result: &ConcentrationResult) -> Vec<Table> {
    let summary = |market: &MarketConcentration| {
        let ratios = market.firms.iter().flat_map(|firms| &firms.concentration_ratios);
        let ratios: Map<String, Value> =
            ratios.map(|ratio| (format!("top_{}_share", ratio.rank), ratio.share.into())).collect();
        let MarketConcentration {
            firm_count,
            herfindahl,
            hhi,
            numbers_equivalent,
            cv_squared,
            base_herfindahl,
            instability,
            ..
        } = *market;
        let headline = json!({
            "market": market.market, "firm_count": firm_count, "herfindahl": herfindahl, "hhi": hhi, "numbers_equivalent": numbers_equivalent,
            "cv_squared": cv_squared, "base_herfindahl": base_herfindahl, "instability": instability,
        });
        tagged(headline, tagged(ratios, market.firms.clone()))
    };
    vec![
        Table::new("markets", result.markets.iter().map(summary)),
        by_market("decomposition", result, |market| &market.top),
        by_market("sets", result, |market| market.top.iter().flat_map(|top| &top.sets)),
        by_market("shares", result, |market| &market.shares),
        by_market("merger", result, |market| &market.merger),
        Table::new("pair_tests", result.tests.iter().flat_map(|tests| &tests.pairs)),
        Table::new("trend", &result.trend),
        Table::new("dropped", &result.dropped),
    ]
}

fn by_market<'a, Rows>(
    name: &str,
    result: &'a ConcentrationResult,
    rows: impl Fn(&'a MarketConcentration) -> Rows,
) -> Table
where
    Rows: IntoIterator<Item: Serialize>,
{
    Table::gathered(name, &result.markets, |market| (json!({"market": market.market}), rows(market)))
}
