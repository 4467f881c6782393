//! Completes the labels of rows that leave some blank, as totals and unaffiliated companies do.
//!
//! A report may write "Motor Total" under the markets and nothing under the firms, or "All other" under the
//! names and nothing under the codes. Each such row is given the firm, market and year that it means.

use std::collections::{HashMap, HashSet};

use halley_table::{Cell, NumberStyle, Row, names_no_group, names_total, surely_names_total};

use super::choice::{Choice, drops_firms};
use super::markets::{CellLabels, may_be_several_firms};
use crate::tables::body::is_total;
use crate::tables::columns::{Columns, label_of};
use crate::tables::entries::Override;
use crate::tables::reader::TableReader;
use crate::tables::rows::Entry;
use crate::tables::units::calendar_year;
use crate::tables::words::Words;

/// This label stands for all the firms of a market.
const TOTAL: &str = "Total";
const TOTAL_WORDS: [&str; 5] = ["total", "totals", "subtotal", "grand", "sum"];
/// A subtotal ends its block after this many rows, so that no row is looked at again and again.
const MOST_ROWS_IN_OPEN_BLOCK: usize = 500;

/// The labels that differ from their cells, by the number of their row.
#[derive(Default)]
pub struct RowLabels {
    by_row: HashMap<usize, Relabelling>,
}

struct Relabelling {
    firm: Option<String>,
    places: Vec<PlaceLabel>,
}

/// The text that a row means in a column of markets or years.
struct PlaceLabel {
    column: usize,
    text: String,
}

/// Passes over the totals that have no amount, such as a heading above a block of totals.
pub fn skip_unusable_totals(reader: &mut TableReader, choice: &Choice) {
    let amount_columns = choice.amount_columns();
    reader.skip("a total", |row| {
        let has_no_amount = amount_columns.iter().all(|&column| row.get(column) == Cell::Empty);
        has_no_amount
            && choice.columns.text("firm", row).is_none_or(|firm| surely_names_total(&firm))
            && row.filled().any(|(_, cell)| is_total(cell))
    });
}

impl RowLabels {
    /// It also passes over each total whose year or market cannot be told.
    pub fn find(reader: &mut TableReader, choice: &Choice) -> Self {
        let mut finder = PlaceFinder::new(reader, &choice.columns);
        let mut labels = Self::default();
        let mut unplaced = HashSet::new();
        let mut first_nameless = None;
        let mut first_lost_total = None;
        for (index, row) in reader.rows.iter().enumerate() {
            let own_label = choice.columns.text("firm", row);
            let names_nobody =
                own_label.as_deref().is_none_or(|label| choice.firms_are_groups && names_no_group(label));
            let mut firm = if names_nobody { label_elsewhere(row, choice, &finder) } else { None };
            if names_nobody
                && firm.is_none()
                && let Some(code) = &own_label
            {
                first_nameless.get_or_insert(row.number);
                firm = Some(format!("{code} (row {})", row.number));
            }
            let mut places = Vec::new();
            if let Some(label) = firm.as_deref().or(own_label.as_deref())
                && (names_nobody || finder.has_blank(row))
                && may_be_several_firms(label)
            {
                let Some(found) = finder.place(index, label, names_nobody) else {
                    unplaced.insert(row.number);
                    if Words::of_cell(label).has_any(&["industry", "market"]) {
                        first_lost_total.get_or_insert(row.number);
                    }
                    continue;
                };
                places = found;
            }
            if firm.is_some() || !places.is_empty() {
                labels.by_row.insert(row.number, Relabelling { firm, places });
            }
        }

        if !unplaced.is_empty() {
            reader.skip("a total", |row| unplaced.contains(&row.number));
        }
        if let Some(row) = first_nameless {
            reader
                .doubt(format!("has rows with no group and no name, first row {row}; each counts as a firm"));
        }
        if let Some(row) = first_lost_total {
            reader.doubt(format!(
                "has a total of no one market in row {row}; if firms are missing, give `market_totals`"
            ));
        }
        labels
    }

    /// Adds the row's firm and year, if they differ from its cells.
    pub fn add_overrides<'a>(
        &'a self,
        row: &Row,
        year_column: Option<usize>,
        overrides: &mut Vec<Override<'a>>,
    ) {
        let Some(relabelling) = self.by_row.get(&row.number) else { return };
        if let Some(firm) = &relabelling.firm {
            overrides.push(Override::new("firm", Entry::Text(firm)));
        }
        if let Some(year) = year_column.and_then(|column| self.in_place_of(row, column)) {
            overrides
                .push(Override::new("year", calendar_year(year).map_or(Entry::Text(year), Entry::Number)));
        }
    }
}

impl CellLabels for RowLabels {
    fn in_place_of(&self, row: &Row, column: usize) -> Option<&str> {
        let places = &self.by_row.get(&row.number)?.places;
        places.iter().find(|place| place.column == column).map(|place| place.text.as_str())
    }
}

/// Finds what a row is called when its column of firms does not say.
fn label_elsewhere(row: &Row, choice: &Choice, finder: &PlaceFinder) -> Option<String> {
    if choice.firms_are_groups
        && let Some(name) = choice.columns.text("name", row)
        && !names_no_group(&name)
    {
        return Some(name.into_owned());
    }
    for (column, cell) in row.filled() {
        if let Cell::Text(text) = cell
            && !finder.columns.iter().any(|place| place.column == column)
            && may_be_several_firms(text)
        {
            return Some(text.to_owned());
        }
    }
    says_total(row).then(|| TOTAL.to_owned())
}

fn says_total(row: &Row) -> bool {
    row.filled().any(|(_, cell)| matches!(cell, Cell::Text(text) if surely_names_total(text)))
}

/// Works out the market and the year of a total or a remainder from the rows around it.
struct PlaceFinder<'r, 'a> {
    rows: &'r [Row<'a>],
    columns: Vec<PlaceColumn>,
    /// A total with no place of its own may include rows that `keep` or `drop` has left out.
    has_rows_left_out: bool,
    drops_firms: bool,
    /// The index of the row after the last total that was placed.
    block_start: usize,
    /// The wording of the totals so far that were taken to close a block of rows.
    closing_labels: HashSet<String>,
}

struct PlaceColumn {
    column: usize,
    /// The value of the column, if the whole file has only one.
    only_value: Option<String>,
}

impl<'r, 'a> PlaceFinder<'r, 'a> {
    fn new(reader: &'r TableReader<'a>, columns: &Columns) -> Self {
        let mut place_columns = Vec::new();
        for field in ["market", "year"] {
            if !reader.context.fields.has_constant(field) {
                let describe = |&column| PlaceColumn { column, only_value: only_value(&reader.rows, column) };
                place_columns.extend(columns.all(field).iter().map(describe));
            }
        }
        let ruled_out = &reader.context.selection.ruled_out;
        Self {
            rows: &reader.rows,
            columns: place_columns,
            has_rows_left_out: ruled_out.iter().any(|rows| !rows.row_numbers.is_empty()),
            drops_firms: drops_firms(columns, reader),
            block_start: 0,
            closing_labels: HashSet::new(),
        }
    }

    fn has_blank(&self, row: &Row) -> bool {
        self.columns.iter().any(|place| row.get(place.column) == Cell::Empty)
    }

    /// Gives the labels that the row at `index` lacks, or `None` if it is a total that belongs nowhere.
    fn place(&mut self, index: usize, label: &str, has_no_firm: bool) -> Option<Vec<PlaceLabel>> {
        let row = &self.rows[index];
        let words = Words::of_cell(label);
        let is_total = (names_total(label) || words.has_any(&["industry", "top"])) && !words.has("other");
        let block = if is_total { self.block(index, label) } else { self.nearest_placed_row(index) };
        if is_total && self.drops_firms {
            return None;
        }

        let mut places = Vec::new();
        for &PlaceColumn { column, only_value: ref value_of_file } in &self.columns {
            let written = label_of(row.get(column)).unwrap_or_default();
            let stated = if has_no_firm { without_total_words(&written) } else { written.to_string() };
            let covers_all = has_no_firm && names_total(&stated);
            let is_stated = !stated.is_empty() && !covers_all;
            let text = if is_stated {
                Some(stated)
            } else if is_total && self.has_rows_left_out {
                None
            } else {
                value_of_file.clone().or_else(|| only_value(block, column))
            };
            match text {
                Some(text) => places.push(PlaceLabel { column, text }),
                None if is_total => return None,
                None => {}
            }
        }
        Some(places)
    }

    /// A remainder belongs with the last firm above it, and a subtotal or two may stand between them.
    fn nearest_placed_row(&self, index: usize) -> &'r [Row<'a>] {
        const MOST_ROWS_BACK: usize = 3;
        let mut above = (index.saturating_sub(MOST_ROWS_BACK)..index).rev();
        let found = above.find(|&earlier| !self.has_blank(&self.rows[earlier]));
        found.map_or(&[], |earlier| &self.rows[earlier..=earlier])
    }

    /// The rows that the total at `index` closes, which run back to the total before it. A grand total closes
    /// no block, since it covers the whole file. Nor does any total in a file that puts them first.
    fn block(&mut self, index: usize, label: &str) -> &'r [Row<'a>] {
        let block = &self.rows[self.block_start..index];
        let own_cells = self.rows[index].filled().filter(|&(_, cell)| is_total(cell));
        let own_text: Vec<_> = own_cells.map(|(_, cell)| cell.text()).collect();
        let wording = format!("{label} {}", own_text.join(" "));
        let words = Words::of_cell(&wording);

        // The market's own total may still follow that of its largest firms.
        let closes_market = !words.has_any(&["top", "subtotal"]);
        if closes_market || block.len() > MOST_ROWS_IN_OPEN_BLOCK {
            self.block_start = index + 1;
        }
        // The last row closes only a block if earlier blocks were closed in the same words.
        let is_first_of_its_kind = self.closing_labels.insert(wording);
        let covers_file = words.has("grand") || (is_first_of_its_kind && index + 1 == self.rows.len());
        if covers_file || says_total(&self.rows[0]) { &[] } else { block }
    }
}

/// The value of a column in all of these rows, apart from blanks and totals.
fn only_value(rows: &[Row], column: usize) -> Option<String> {
    let mut found: Option<String> = None;
    for value in rows.iter().filter_map(|row| label_of(row.get(column))) {
        let is_known = found.as_deref() == Some(&*value);
        if is_known || NumberStyle::is_blank(Cell::Text(&value)) || without_total_words(&value) != value {
            continue;
        }
        if found.replace(value.into_owned()).is_some() {
            return None;
        }
    }
    found
}

/// "Motor Total" becomes "Motor", and "Grand total" becomes nothing. Any other label is unchanged.
fn without_total_words(label: &str) -> String {
    let is_total_word = |word: &str| {
        let letters = word.trim_matches(|character: char| !character.is_alphanumeric());
        TOTAL_WORDS.iter().any(|total| letters.eq_ignore_ascii_case(total))
    };
    if !names_total(label) || !label.split(' ').any(is_total_word) {
        return label.to_owned();
    }
    let other_words: Vec<&str> = label.split(' ').filter(|word| !is_total_word(word)).collect();
    other_words.join(" ").trim_matches([' ', '-', ':', ',']).to_owned()
}
