//! Separates a table's rows of data from the titles, comments, totals and footnotes around them.

use halley_table::{
    Cell, DateOrder, Grid, Heading, NumberStyle, Period, Row, TableError, names_total, quoted_list,
};

use crate::RowsLeftOut;

/// The header is looked for in this many rows from the top.
pub const MOST_TITLE_ROWS: usize = 100;
/// A row adds up if it is within this share of the sum of the others, which allows for rounding.
const TOTAL_TOLERANCE: f64 = 1e-6;

/// Reads a row as the headings of a table.
pub fn headings_of(row: &Row) -> Vec<Heading> {
    (0..row.columns()).map(|column| Heading::new(&row.label_text(column))).collect()
}

/// Gives the index of each column whose heading `matches`.
pub fn columns_where(headings: &[Heading], matches: impl Fn(&Heading) -> bool) -> Vec<usize> {
    (0..headings.len()).filter(|&column| matches(&headings[column])).collect()
}

/// Lists the headings for a message, without the empty ones.
pub fn quoted_headings(headings: &[Heading]) -> String {
    quoted_list(headings.iter().map(|heading| &heading.text).filter(|text| !text.is_empty()))
}

/// Whether the cell is a label such as "Total" or "All lines".
pub fn is_total(cell: Cell) -> bool {
    matches!(cell, Cell::Text(text) if names_total(text))
}

/// The rows that were not used, grouped by what they were taken for.
#[derive(Debug, Default)]
pub struct SkippedRows {
    groups: Vec<SkippedGroup>,
}

#[derive(Debug)]
struct SkippedGroup {
    reason: String,
    row_numbers: Vec<usize>,
}

impl SkippedRows {
    /// `reason` completes the words "skipped as", as "a title" does.
    pub fn add(&mut self, reason: &str, row: &Row) {
        match self.groups.iter_mut().find(|group| group.reason == reason) {
            Some(group) => group.row_numbers.push(row.number),
            None => {
                self.groups.push(SkippedGroup { reason: reason.to_owned(), row_numbers: vec![row.number] })
            }
        }
    }

    pub fn summary(&self) -> Vec<RowsLeftOut> {
        self.groups.iter().map(|group| RowsLeftOut::new(&group.reason, &group.row_numbers)).collect()
    }
}

/// Gives the rows below the header, without comments and repeats of the header. If the grid `ends_file`, it
/// also leaves out the footnotes.
pub fn data_rows<'a>(
    grid: &'a Grid,
    header_index: usize,
    ends_file: bool,
    skipped: &mut SkippedRows,
) -> Result<Vec<Row<'a>>, TableError> {
    let mut rows = grid.rows();
    for row in rows.by_ref().take(header_index) {
        skipped.add("a title", &row);
    }
    let Some(header) = rows.next() else { return Ok(Vec::new()) };

    let mut data = Vec::with_capacity(rows.len());
    for row in rows {
        // A row is empty here only if all its cells were in columns that are ignored.
        if row.filled().next().is_none() {
            continue;
        }
        if is_comment(&row) {
            skipped.add("a comment", &row);
        } else if repeats_header(&row, &header) {
            skipped.add("a repeated header", &row);
        } else {
            data.push(row);
        }
    }

    // In a table with one column, a row with one cell of words is data.
    if ends_file && header.filled().count() > 1 {
        let footnote_count = data.iter().rev().take_while(|row| is_footnote(row)).count();
        for row in data.drain(data.len() - footnote_count..) {
            skipped.add("a footnote", &row);
        }
    }
    check_widths(&data, &header)?;
    Ok(data)
}

/// A comment starts with # in the first column. If it has a number, the # is more likely part of an id.
fn is_comment(row: &Row) -> bool {
    let starts_with_hash = matches!(row.get(0), Cell::Text(text) if text.starts_with('#'));
    starts_with_hash && !row.filled().any(|(_, cell)| NumberStyle::is_number(cell))
}

/// A header that starts with a number, such as the ages 1, 2, 3, could be equal to a row of data by chance.
fn repeats_header(row: &Row, header: &Row) -> bool {
    let starts_with_number = || row.filled().next().is_some_and(|(_, cell)| NumberStyle::is_number(cell));
    row.filled().eq(header.filled()) && !starts_with_number()
}

/// A footnote starts like "Source:" or "Note:", or is a single cell of words.
///
/// A single period or number is not a footnote. It is a row that lacks its values, which is a fault.
fn is_footnote(row: &Row) -> bool {
    let Some((_, first_cell @ Cell::Text(text))) = row.filled().next() else { return false };
    let lower_case = text.to_lowercase();
    let has_prefix =
        (lower_case.starts_with("source") || lower_case.starts_with("note")) && text.contains(':');
    let is_words = !NumberStyle::is_number(first_cell) && Period::parse(text, DateOrder::DayFirst).is_none();
    has_prefix || (is_words && row.filled().count() == 1)
}

/// A row with more cells than headings has usually been split in the wrong place, as 1,234 is by a comma.
fn check_widths(rows: &[Row], header: &Row) -> Result<(), TableError> {
    let Some(long_row) = rows.iter().find(|row| row.columns() > header.width) else { return Ok(()) };
    let complaint = format!(
        "has {} cells under {} headings; if a number or a name holds the delimiter, put it in quotes",
        long_row.columns(),
        header.width
    );
    Err(TableError::unreadable(complaint).in_row(long_row.number))
}

/// Whether one of a row's labels says that it is a total, and the others are blank.
pub fn is_subtotal(row: &Row, label_columns: &[usize]) -> bool {
    let labels = || label_columns.iter().map(|&column| row.get(column));
    labels().any(|cell| cell == Cell::Empty) && labels().any(is_total) && has_no_own_label(row, label_columns)
}

/// Whether the last row is the total of the others.
///
/// It must show two of three signs: it says that it is a total, it has no label of its own, and its amounts
/// add up. A firm that is really called Total shows only the first.
pub fn ends_in_total(
    rows: &[Row],
    label_columns: &[usize],
    amount_columns: &[usize],
    style: &NumberStyle,
) -> bool {
    let [others @ .., last] = rows else { return false };
    let any_adds_up = || amount_columns.iter().any(|&column| adds_up(others, last, column, style));
    !others.is_empty() && is_total_row(last, label_columns, any_adds_up)
}

/// Applies the rule of [`ends_in_total`], given a way to find whether the row's amounts add up.
pub fn is_total_row(last: &Row, label_columns: &[usize], adds_up: impl FnOnce() -> bool) -> bool {
    let says_total = last.filled().any(|(_, cell)| is_total(cell));
    let is_unlabelled = has_no_own_label(last, label_columns);
    if says_total && is_unlabelled {
        return true;
    }
    // In a table that has no labels at all, the lack of one is no sign of a total.
    let has_one_sign = says_total || (is_unlabelled && !label_columns.is_empty());
    has_one_sign && adds_up()
}

fn has_no_own_label(row: &Row, label_columns: &[usize]) -> bool {
    label_columns.iter().map(|&column| row.get(column)).all(|cell| cell == Cell::Empty || is_total(cell))
}

pub fn adds_up(others: &[Row], last: &Row, column: usize, style: &NumberStyle) -> bool {
    let amount = |row: &Row| style.value(row, column, false).ok().flatten();
    let Some(total) = amount(last) else { return false };
    is_sum(total, others.iter().filter_map(amount).sum(), others.len())
}

/// A total of zero, or of a single row, is too likely to match by chance.
pub fn is_sum(total: f64, sum: f64, row_count: usize) -> bool {
    row_count > 1 && total != 0.0 && (total - sum).abs() <= TOTAL_TOLERANCE * sum.abs()
}
