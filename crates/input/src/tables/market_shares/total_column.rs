//! Reads a column such as "Industry total", which repeats the size of its market beside each firm.
//!
//! Each market's size becomes one more record, as if the file had a row of totals.

use std::collections::HashMap;

use halley_table::{NumberStyle, Row, TableError};

use super::across::{PREMIUM_WORDS, spare_number_columns};
use super::choice::{Choice, drops_firms};
use crate::tables::columns::Columns;
use crate::tables::entries::Override;
use crate::tables::reader::TableReader;
use crate::tables::rows::Entry;
use crate::tables::words::Words;

/// The method knows a record with this firm for the total of its market.
const TOTAL_LABEL: &str = "Market total";

pub struct TotalColumn {
    pub column: usize,
    premium_column: usize,
    /// The totals so far, by the labels of their market and their year.
    totals: HashMap<[Option<String>; 2], f64>,
}

impl TotalColumn {
    pub fn find(choice: &Choice, reader: &mut TableReader) -> Result<Option<Self>, TableError> {
        let Some(premium_column) = choice.columns.first("premium") else { return Ok(None) };
        // The totals would bring back, as unlisted firms, those that the user has dropped.
        if choice.has_only_shares || drops_firms(&choice.columns, reader) {
            return Ok(None);
        }
        let mut found = spare_number_columns(&choice.columns, reader);
        found.retain(|&column| names_market_total(&reader.headings[column].text));
        let Some(&column) = found.first() else { return Ok(None) };

        let heading = reader.quoted_heading(column);
        if found.len() > 1 || reader.headings[column].scale != reader.headings[premium_column].scale {
            return Err(TableError::ambiguous(format!(
                "has market totals under {heading}, but in another unit than its premiums or beside other \
                 totals; set `ignore` to list such columns, and give `market_totals`"
            )));
        }
        reader.note(format!("takes the size of each market from the column {heading}"));
        Ok(Some(Self { column, premium_column, totals: HashMap::new() }))
    }

    /// Gives what turns the row's record into that of its market's total, the first time that it is met.
    pub fn new_total(
        &mut self,
        row: &Row,
        market: Option<&str>,
        columns: &Columns,
        style: &NumberStyle,
        reader: &mut TableReader,
    ) -> Option<Vec<Override<'static>>> {
        let written = reader.number(style, row, self.column)?;
        let total = reader.adjusted(written, self.premium_column);
        let key = [market.map(str::to_owned), columns.text("year", row).map(String::from)];
        if let Some(earlier) = self.totals.insert(key, total) {
            if earlier != total {
                let complaint = "differs from the total in an earlier row of its market; if the rows are of \
                                 several markets, list their headings in the request's `dimensions`";
                reader.refuse(TableError::ambiguous(complaint).at(row.number, self.column));
            }
            return None;
        }
        let mut overrides = vec![
            Override::new("firm", Entry::Text(TOTAL_LABEL)),
            Override::new("premium", Entry::Number(total)),
        ];
        overrides
            .extend(["name", "share", "group", "group_name"].map(|field| Override { field, entry: None }));
        Some(overrides)
    }
}

/// "Market total" and "Industry premium" do, but "Market" and "Total premium" do not.
fn names_market_total(heading: &str) -> bool {
    let words = Words::of_heading(heading);
    let others = words.without(&PREMIUM_WORDS).without(&["market", "industry", "total", "size"]);
    words.has_any(&["market", "industry"])
        && words.has_any(&["total", "size", "premium", "dwp", "dpw", "gwp", "nwp"])
        && others.count() == 0
}
