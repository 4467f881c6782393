//! The result as flat tables.

use halley_method::{Table, tagged};
use halley_report::{Columns, Exhibit};
use serde::Serialize;
use serde_json::{Map, Value, json};

use super::super::{ConcentrationResult, MarketConcentration};

pub const COLUMNS: Columns = Columns {
    keys: &["market", "year", "rank", "firm", "first", "second"],
    percents: &[
        "*share",
        "share_increase",
        "coverage",
        "*_proportion",
        "naic_smaller_share_threshold",
        "naic_largest_rise",
    ],
    keywords: &["reason"],
    plain: &["year"],
    mixed: &[],
};

pub fn tables(result: &ConcentrationResult) -> Vec<Exhibit> {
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
        Exhibit::new("Indices by market", Table::new("markets", result.markets.iter().map(summary))),
        Exhibit::new(
            "Inequality among the top firms",
            by_market("decomposition", result, |market| &market.top),
        ),
        Exhibit::new(
            "Sets of firms",
            by_market("sets", result, |market| market.top.iter().flat_map(|top| &top.sets)),
        ),
        Exhibit::new("Shares by firm", by_market("shares", result, |market| &market.shares))
            .first_of_each(10),
        Exhibit::new("Merger screens", by_market("merger", result, |market| &market.merger)),
        Exhibit::new(
            "Tests between markets, where significant is by the F test",
            Table::new("pair_tests", result.tests.iter().flat_map(|tests| &tests.pairs)),
        ),
        Exhibit::new("Markets by year", Table::new("trend", &result.trend)),
        Exhibit::new("Firms left out", Table::new("dropped", &result.dropped)),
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
