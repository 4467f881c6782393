//! The result as flat tables.

use halley_method::{Table, tagged};
use halley_report::{Columns, Exhibit};
use serde::Serialize;
use serde_json::{Map, Value, json};

use super::super::{ConcentrationResult, MarketConcentration, MergerScreens};

/// The report's page shows this many firms of each market.
const FIRMS_SHOWN: usize = 10;

pub const COLUMNS: Columns = Columns {
    keys: &["market", "year", "rank", "firm", "first", "second", "screen"],
    percents: &[
        "*share",
        "share_increase",
        "coverage",
        "*_proportion",
        "naic_smaller_share_threshold",
        "naic_largest_rise",
        "*_share_least",
        "*_share_greatest",
    ],
    keywords: &["reason", "screen", "*answer", "*_source", "naic_exempt"],
    plain: &["year"],
    mixed: &[],
};

pub fn tables(result: &ConcentrationResult) -> Vec<Exhibit> {
    let indices_row = |market| tagged(market_row(market), labels_row(result, market));
    let roll_up_row = |market| tagged(indices_row(market), screens_row(market));
    let partners = result.partners.iter().flat_map(|screen| &screen.partners);
    let flags_title =
        if may_be_open(result) { "Merger flags, where No includes cannot tell" } else { "Merger screens" };
    vec![
        Exhibit::new("Indices by market", Table::new("markets", result.markets.iter().map(indices_row))),
        Exhibit::new(
            "Bounds left by unlisted firms",
            Table::new("bounds", result.markets.iter().filter_map(bounds_row)),
        ),
        Exhibit::new("Wider markets", Table::new("roll_ups", result.roll_ups.iter().map(roll_up_row))),
        Exhibit::new(
            "Inequality among the top firms",
            by_market("decomposition", result, |market| &market.top),
        ),
        Exhibit::new(
            "Sets of firms",
            by_market("sets", result, |market| market.top.iter().flat_map(|top| &top.sets)),
        ),
        Exhibit::new("Shares by firm", by_market("shares", result, |market| &market.shares))
            .first_of_each(FIRMS_SHOWN),
        Exhibit::new("Merger screens, allowing for unlisted firms", answers(result)),
        Exhibit::new(flags_title, by_market("merger", result, screens_row)),
        Exhibit::new(
            "Premium to sell to clear each screen",
            by_market("divestitures", result, |market| &market.divestitures),
        ),
        Exhibit::new("Possible partners", Table::new("partners", partners)),
        Exhibit::new(
            "Tests between markets, where significant is by the F test",
            Table::new("pair_tests", result.tests.iter().flat_map(|tests| &tests.pairs)),
        ),
        Exhibit::new("Markets by year", Table::new("trend", &result.trend)),
        Exhibit::new("Firms left out", Table::new("dropped", &result.dropped)),
    ]
}

/// A market's headline figures, then a column for each concentration ratio, then its other indices.
fn market_row(market: &MarketConcentration) -> impl Serialize {
    let headline = json!({
        "market": market.market,
        "firm_count": market.firm_count,
        "herfindahl": market.herfindahl,
        "hhi": market.hhi,
        "numbers_equivalent": market.numbers_equivalent,
        "cv_squared": market.cv_squared,
        "base_herfindahl": market.base_herfindahl,
        "instability": market.instability,
    });
    let mut ratios: Map<String, Value> = Map::new();
    if let Some(firms) = &market.firms {
        for ratio in &firms.concentration_ratios {
            ratios.insert(format!("top_{}_share", ratio.rank), ratio.share.into());
        }
    }
    tagged(headline, tagged(ratios, market.firms.clone()))
}

/// A column for each dimension. Its prefix keeps a user's name apart from those of the other columns.
fn labels_row(result: &ConcentrationResult, market: &MarketConcentration) -> Map<String, Value> {
    let named = result.dimensions.iter().zip(&market.labels);
    named.map(|(name, label)| (format!("market_{}", name.to_lowercase()), label.as_str().into())).collect()
}

fn bounds_row(market: &MarketConcentration) -> Option<impl Serialize> {
    let bounds = market.bounds.as_ref()?;
    let mut ratios: Map<String, Value> = Map::new();
    for ratio in &bounds.concentration_ratios {
        let range = json!({"least": ratio.least, "greatest": ratio.greatest});
        ratios.insert(format!("top_{}_share", ratio.rank), range);
    }
    let headline = json!({"market": market.market, "hhi": market.hhi_bounds, "unlisted": market.unlisted});
    let others = tagged(bounds, json!({"instability": market.instability_bounds}));
    Some(tagged(headline, tagged(ratios, others)))
}

/// The flags and their figures. The answers have a table of their own.
fn screens_row(market: &MarketConcentration) -> Option<MergerScreens> {
    let screens = market.merger?;
    Some(MergerScreens { answers: None, hhi_after_bounds: None, hhi_change_bounds: None, ..screens })
}

/// Whether unlisted firms, now or in the base year, may leave a screen open.
fn may_be_open(result: &ConcentrationResult) -> bool {
    result.markets.iter().any(|market| market.unlisted.is_some() || market.instability_bounds.is_some())
}

/// The answers in each market. There are none if the flags say it all.
fn answers(result: &ConcentrationResult) -> Table {
    let has_unlisted = may_be_open(result);
    by_market("merger_answers", result, |market| {
        let screens = if has_unlisted { market.merger } else { None };
        screens.map(|screens| {
            let mut row = Map::new();
            row.insert("hhi_after".to_owned(), json!(screens.hhi_after_bounds));
            row.insert("hhi_change".to_owned(), json!(screens.hhi_change_bounds));
            if let Value::Object(answers) = json!(screens.answers) {
                row.extend(answers.into_iter().map(|(screen, answer)| (format!("{screen}_answer"), answer)));
            }
            row
        })
    })
}

/// One table of every market's `rows`, with the market's label in the first column.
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
