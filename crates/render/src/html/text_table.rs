//! Lays out a table whose cells are already text, and splits it into parts if it is too wide to print.
//!
//! All widths here are in characters.

use std::ops::Range;

use halley_report::worksheet::Emphasis;
use halley_report::{Unit, rounded};
use indexmap::{IndexMap, IndexSet};
use maud::{Markup, html};
use serde_json::Value;

/// The characters that fit across a printed page.
const PAGE_WIDTH: usize = 130;
/// However wide the key columns are, the others are allowed at least this much room.
const MIN_ROOM_BESIDE_KEYS: usize = PAGE_WIDTH / 3;
/// The width that the padding on both sides adds to a cell.
const CELL_PADDING: usize = 3;
/// Longer text wraps within its cell.
const MAX_TEXT_WIDTH: usize = 28;

pub struct TextTable {
    pub headings: Vec<String>,
    /// The number of leading columns that identify a row. They are repeated in every part of a split table.
    pub key_count: usize,
    /// The rows that the page shows.
    pub rows: Vec<Vec<Cell>>,
    /// The number of rows in the whole table. If the page shows fewer, a note says so.
    pub full_row_count: usize,
}

#[derive(Clone, Default)]
pub struct Cell {
    text: String,
    /// Numbers are aligned to the right.
    is_number: bool,
    pub is_highlighted: bool,
    emphasis: Emphasis,
}

impl Cell {
    /// Makes the cell that shows `value` as `text`.
    pub fn new(text: String, value: &Value) -> Self {
        Self { text, is_number: value.is_number(), ..Self::default() }
    }

    pub fn words(text: &str) -> Self {
        Self { text: text.to_owned(), is_number: false, ..Self::default() }
    }

    pub fn number(text: String) -> Self {
        Self { text, is_number: true, ..Self::default() }
    }

    pub fn with_emphasis(self, emphasis: Emphasis) -> Self {
        Self { emphasis, ..self }
    }

    fn markup(&self, is_key: bool) -> Markup {
        let Emphasis { heat, is_struck_out, is_bold } = self.emphasis;
        let is_long = self.text.chars().nth(MAX_TEXT_WIDTH).is_some();
        html! {
            @if is_key {
                th.key.number[self.is_number].long[is_long] scope="row" { (self.text) }
            } @else {
                td.number[self.is_number].long[is_long].marked[self.is_highlighted].strong[is_bold]
                    data-heat=[(heat != 0).then_some(heat)] {
                    @if is_struck_out { s { (self.text) } } @else { (self.text) }
                }
            }
        }
    }
}

impl TextTable {
    /// Turns the table into a grid, as a spreadsheet's pivot table does.
    ///
    /// Each value of the last key becomes a column, and the rows that agree in their other keys become one.
    /// The grid is filled from `value_column`. Its columns come in the order in which `rows_by_last_key`, a
    /// list of the rows' indices, first meets them.
    pub fn pivoted(&self, value_column: usize, rows_by_last_key: &[usize]) -> Self {
        let last_key = self.key_count - 1;
        let new_headings: IndexSet<&String> =
            rows_by_last_key.iter().map(|&row| &self.rows[row][last_key].text).collect();

        let mut grid_rows: IndexMap<Vec<&String>, Vec<Cell>> = IndexMap::new();
        for row in &self.rows {
            let other_keys = &row[..last_key];
            let identity = other_keys.iter().map(|cell| &cell.text).collect();
            let cells = grid_rows.entry(identity).or_insert_with(|| other_keys.to_vec());
            cells.resize(last_key + new_headings.len(), Cell::default());

            let new_column = new_headings.get_index_of(&row[last_key].text).unwrap_or_default();
            cells[last_key + new_column] = row[value_column].clone();
        }

        let headings = self.headings[..last_key].iter().chain(new_headings).cloned().collect();
        let rows: Vec<Vec<Cell>> = grid_rows.into_values().collect();
        Self { headings, key_count: last_key, full_row_count: rows.len(), rows }
    }

    /// Writes one HTML table for each part. `title` names them to a screen reader.
    pub fn markup(&self, title: &str) -> Markup {
        html! {
            @for part in self.parts() {
                div.scroller role="group" aria-label=(title) tabindex="0" { (self.part_markup(part)) }
            }
            @if self.full_row_count > self.rows.len() {
                @let full_row_count = rounded(self.full_row_count as f64, Unit::Number);
                p.note { (self.rows.len()) " of " (full_row_count) " rows. The workbook has them all." }
            }
        }
    }

    /// Writes the key columns, followed by the columns of one part.
    fn part_markup(&self, part: Range<usize>) -> Markup {
        let columns: Vec<usize> = (0..self.key_count).chain(part).collect();
        let is_key = |column: usize| column < self.key_count;
        let has_numbers = |column: usize| self.rows.iter().any(|row| row[column].is_number);
        html! {
            table data-keys=(self.key_count) {
                thead {
                    tr {
                        @for &column in &columns {
                            th.number[has_numbers(column)].key[is_key(column)] scope="col" {
                                (self.headings[column])
                            }
                        }
                    }
                }
                tbody {
                    @for row in &self.rows {
                        tr {
                            @for &column in &columns { (row[column].markup(is_key(column))) }
                        }
                    }
                }
            }
        }
    }

    /// Divides the columns after the keys into the fewest parts that each fit the page beside the keys.
    fn parts(&self) -> Vec<Range<usize>> {
        let widths: Vec<usize> = (0..self.headings.len()).map(|column| self.column_width(column)).collect();
        let keys_width: usize = widths[..self.key_count].iter().sum();
        let room = PAGE_WIDTH.saturating_sub(keys_width).max(MIN_ROOM_BESIDE_KEYS);

        // Filling each part in turn could leave the last with a single column. The least room that gives the
        // same number of parts makes them about equal in width.
        let fewest = filled_parts(&widths, self.key_count, room);
        for less_room in 1..room {
            let parts = filled_parts(&widths, self.key_count, less_room);
            if parts.len() == fewest.len() {
                return parts;
            }
        }
        fewest
    }

    /// A heading wraps between words, so only its longest word has to fit.
    fn column_width(&self, column: usize) -> usize {
        let longest_word = self.headings[column].split(' ').map(str::len).max().unwrap_or(0);
        let longest_cell = self.rows.iter().map(|row| row[column].text.chars().count()).max().unwrap_or(0);
        CELL_PADDING + longest_word.max(longest_cell.min(MAX_TEXT_WIDTH))
    }
}

/// Divides the columns from `first_column` on into parts, putting into each as many as fit within `room`.
fn filled_parts(widths: &[usize], first_column: usize, room: usize) -> Vec<Range<usize>> {
    let mut parts = Vec::new();
    let mut start = first_column;
    for column in first_column + 1..widths.len() {
        let width_with_column: usize = widths[start..=column].iter().sum();
        if width_with_column > room {
            parts.push(start..column);
            start = column;
        }
    }
    parts.push(start..widths.len());
    parts
}
