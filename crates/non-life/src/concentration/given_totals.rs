//! Matches the rows of the request's `market_totals` to their markets.

use std::collections::{HashMap, HashSet};

use halley_method::{Checks, ErrorCode};
use halley_table::shortened;

use super::MarketTotal;
use super::market_size::GivenTotal;
use super::row_reader::RowsByMarket;

#[derive(Default)]
pub struct GivenTotals<'a> {
    by_market: HashMap<(Option<i32>, &'a str), GivenTotal<'a>>,
}

impl<'a> GivenTotals<'a> {
    /// `tables` are the markets of `premiums` and of `base_premiums`, and `year` is the year analysed.
    pub fn new(
        totals: &'a [MarketTotal],
        tables: [&RowsByMarket<'a>; 2],
        year: Option<i32>,
        checks: &mut Checks,
    ) -> Self {
        let mut given = Self::default();
        if totals.is_empty() {
            return given;
        }
        let labels: HashSet<&str> =
            tables.iter().flat_map(|table| table.keys()).map(|&(_, label)| label).collect();
        let only_market = if labels.len() == 1 { labels.into_iter().next() } else { None };

        for (index, row) in totals.iter().enumerate() {
            let mut refuse = |field: &str, code: ErrorCode, complaint: &str| {
                checks.refuse(&format!("/market_totals/{index}/{field}"), code, complaint);
            };
            if row.total.is_some() && row.remainder.is_some() {
                refuse("remainder", ErrorCode::Conflict, "cannot be given with `total`; give one of them");
            }
            let Some(market) = row.market.as_ref().map(|market| market.0.trim()).or(only_market) else {
                refuse("market", ErrorCode::MissingField, "is required, since there are several markets");
                continue;
            };
            let key = (row.year.or(year), market);
            if !tables.iter().any(|table| table.contains_key(&key)) {
                let when = key.0.map(|year| format!(" in {year}")).unwrap_or_default();
                let complaint = format!("is \"{}\", which has no premiums{when}", shortened(market));
                refuse("market", ErrorCode::UnknownValue, &complaint);
            } else if given.by_market.insert(key, GivenTotal { index, row }).is_some() {
                refuse("market", ErrorCode::Duplicate, "repeats an earlier market in the same year");
            }
        }
        given
    }

    pub fn get(&self, year: Option<i32>, market: &'a str) -> Option<GivenTotal<'a>> {
        self.by_market.get(&(year, market)).copied()
    }
}
