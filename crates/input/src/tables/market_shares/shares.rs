//! Reads what a market-share report says beside its premiums: the firms' shares, and their ranks.

use std::collections::HashMap;

use halley_table::{NumberStyle, Row};

use crate::tables::adjustments::{PERCENT, multiply_in_decimal};
use crate::tables::columns::Columns;
use crate::tables::entries::Override;
use crate::tables::reader::TableReader;
use crate::tables::rows::Entry;

/// A total of rounded decimals may pass 1, but not this. A column with a larger share is in percent.
const LARGEST_DECIMAL_SHARE: f64 = 1.05;

/// Shares beside premiums only show how large the market is, so a cell such as "<0.1%" is no fault.
pub struct ShareColumn {
    pub column: usize,
    /// Whether a number with no percent sign of its own is a percentage.
    is_in_percent: bool,
}

impl ShareColumn {
    pub fn new(column: usize, reader: &TableReader) -> Self {
        let is_large = |row: &Row| {
            let number = NumberStyle::readings(row.get(column)).next();
            !has_percent_sign(row, column) && number.is_some_and(|number| number > LARGEST_DECIMAL_SHARE)
        };
        let is_in_percent = reader.headings[column].is_percent || reader.rows.iter().any(is_large);
        Self { column, is_in_percent }
    }

    pub fn override_in(&self, row: &Row) -> Override<'static> {
        let mut share = NumberStyle::readings(row.get(self.column)).next();
        if self.is_in_percent && !has_percent_sign(row, self.column) {
            share = share.map(|percentage| multiply_in_decimal(percentage, PERCENT));
        }
        Override { field: "share", entry: share.filter(|share| share.abs() <= 1.0).map(Entry::Number) }
    }
}

fn has_percent_sign(row: &Row, column: usize) -> bool {
    row.shows_percent(column) || row.get(column).text().contains('%')
}

/// Tells the request whether the shares that stand in for premiums are decimals or percentages.
pub fn imply_unit(reader: &mut TableReader, columns: &[usize], style: &NumberStyle) {
    let is_large = |row: &Row, column: usize| {
        let share = reader.read_number(style, row, column, 1.0).ok().flatten();
        share.is_some_and(|share| share > LARGEST_DECIMAL_SHARE)
    };
    let is_in_percent = reader.rows.iter().any(|row| columns.iter().any(|&column| is_large(row, column)));
    let field = format!("{}_unit", reader.context.table_name);
    reader.imply(&field, if is_in_percent { "percent" } else { "share" });
    reader.note("has market shares and no premiums, so every amount in the result is a share too");
}

/// If the ranks skip some places, the firms that are missing are not all smaller than those that are listed.
pub fn note_gaps_in_ranks(reader: &mut TableReader, columns: &Columns) {
    let Some(column) = reader.headings.iter().position(|heading| heading.key == "rank") else { return };
    let mut ranks_by_market = HashMap::<_, Vec<f64>>::new();
    for row in &reader.rows {
        let market = ["market", "year"].map(|field| columns.text(field, row));
        ranks_by_market.entry(market).or_default().extend(NumberStyle::readings(row.get(column)).next());
    }
    // Tied firms share a rank, so a list with no gaps has no rank beyond its length.
    let has_gap = |ranks: &Vec<f64>| ranks.iter().any(|&rank| rank > ranks.len() as f64);
    if ranks_by_market.values().any(has_gap) {
        reader.imply("listed_are_largest", false);
        reader.note("has gaps in its ranks, so a firm that is not listed may be larger than some that are");
    }
}
