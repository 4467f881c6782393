//! Reads premiums by market and firm, as regulators and trade bodies publish them.
//!
//! Such a file may cover one market and not name it, give shares in place of premiums, or run its years or
//! lines across the columns. Its totals are kept as records, since a total can show that firms are missing.

mod across;
mod choice;
mod firms;
mod markets;
mod row_labels;
mod shares;
mod total_column;

use halley_table::{Cell, Grid, MAX_ROWS, NumberStyle, Row, TableError, surely_names_total};

use self::across::{Across, WideColumn};
use self::choice::Choice;
use self::row_labels::RowLabels;
use self::shares::ShareColumn;
use self::total_column::TotalColumn;
use super::adjustments::NumberColumns;
use super::body::{adds_up, is_total};
use super::columns::Columns;
use super::context::ReadContext;
use super::entries::{Override, RecordBuilder};
use super::parsed::{ParsedTable, TableFaults};
use super::reader::TableReader;
use super::rows::Entry;
use super::words::Words;
use super::{records, unread};
use crate::ErrorCode;

pub fn read(grid: &Grid, context: &ReadContext) -> Result<ParsedTable, TableFaults> {
    let header_index = records::find_header(grid, context.fields).unwrap_or_default();
    let mut reader = TableReader::new(grid, Some(header_index), context)?;
    let outcome = read_rows(&mut reader);
    reader.finish(outcome)
}

fn read_rows(reader: &mut TableReader) -> Result<Columns, TableError> {
    let choice = choice::choose_columns(reader)?;
    let columns = &choice.columns;
    let amount_columns = choice.amount_columns();
    row_labels::skip_unusable_totals(reader, &choice);

    let mut number_columns = amount_columns.clone();
    number_columns.extend(columns.first("year"));
    let numbers = NumberColumns { all: &number_columns, wide_field: "premium" };
    let style = reader.decide_number_style(columns, numbers)?;
    let has_sum = ends_in_sum(&reader.rows, columns, &amount_columns, &style);
    reader.make_room_without_total(has_sum, columns, numbers)?;

    let labels = RowLabels::find(reader, &choice);
    let total_column = TotalColumn::find(&choice, reader)?;
    let mut layout_columns = choice.across.as_ref().map(Across::all_columns).unwrap_or_default();
    layout_columns.extend(total_column.as_ref().map(|totals| totals.column));
    unread::examine(reader, columns, &layout_columns);
    if choice.has_only_shares {
        shares::imply_unit(reader, &amount_columns, &style);
    }
    shares::note_gaps_in_ranks(reader, columns);

    push_records(reader, &choice, &labels, total_column, style)?;
    Ok(choice.columns)
}

/// Whether the last row only adds up those above it, and so says nothing new. "Total top 10" does say
/// something, which is that there are other firms.
fn ends_in_sum(rows: &[Row], columns: &Columns, amount_columns: &[usize], style: &NumberStyle) -> bool {
    let [others @ .., last] = rows else { return false };
    let firm_is_total = |row: &Row| columns.text("firm", row).map(|firm| surely_names_total(&firm));
    let is_word = |cell| !NumberStyle::is_number(cell) && !NumberStyle::is_blank(cell);
    let has_only_total_words = || last.filled().all(|(_, cell)| !is_word(cell) || is_total(cell));
    let says_top = |cell: Cell| Words::of_cell(&cell.text()).has_any(&["top", "largest"]);

    let reads_as_sum = match firm_is_total(last) {
        Some(true) => !others.iter().any(|row| firm_is_total(row) == Some(true)),
        // A spreadsheet's row of sums may add up the firms' codes too.
        Some(false) => has_only_total_words() && last.filled().any(|(_, cell)| is_total(cell)),
        None => has_only_total_words(),
    };
    reads_as_sum
        && !last.filled().any(|(_, cell)| says_top(cell))
        && !amount_columns.is_empty()
        && amount_columns.iter().all(|&column| adds_up(others, last, column, style))
}

fn push_records(
    reader: &mut TableReader,
    choice: &Choice,
    labels: &RowLabels,
    mut total_column: Option<TotalColumn>,
    style: NumberStyle,
) -> Result<(), TableError> {
    let builder = RecordBuilder::new(&choice.columns, &[], style, reader)?;
    let mut added_fields = vec!["market"];
    if let Some(across) = &choice.across {
        added_fields.extend(across.fields());
        reader.account_for_amount("premium", &choice.amount_columns(), &style);
    }
    let names = builder.name_fields_with(&added_fields, reader);
    let share_column = choice.columns.first("share").map(|column| ShareColumn::new(column, reader));

    let mut push_record = |row: &Row, cell: Option<(&WideColumn, f64)>, reader: &mut TableReader| {
        let wide = cell.map(|(wide, _)| wide);
        let market = choice.market.label(row, labels, wide.map(|wide| wide.heading.as_str()));
        let mut overrides = Vec::new();
        labels.add_overrides(row, choice.columns.first("year"), &mut overrides);
        if let Some(market) = &market {
            overrides.push(Override::new("market", Entry::Text(market)));
        }
        if let Some(shares) = wide.map_or(share_column.as_ref(), |wide| wide.shares.as_ref()) {
            overrides.push(shares.override_in(row));
        }
        if let Some((wide, premium)) = cell {
            overrides.push(Override::new("premium", Entry::Number(premium)));
            overrides.extend(wide.year.map(|year| Override::new("year", Entry::Number(year))));
        }
        reader.start_record(row, wide.map(|wide| wide.column));
        builder.push_fields(row, &names, &overrides, reader);
        if let Some(totals) = &mut total_column
            && let Some(total) = totals.new_total(row, market.as_deref(), &choice.columns, &style, reader)
        {
            overrides.splice(..0, total);
            reader.start_record(row, None);
            builder.push_fields(row, &names, &overrides, reader);
        }
    };

    for index in 0..reader.rows.len() {
        let row = reader.rows[index];
        let Some(across) = &choice.across else {
            push_record(&row, None, reader);
            continue;
        };
        for wide in &across.columns {
            if let Some(premium) = reader.number(&style, &row, wide.column) {
                push_record(&row, Some((wide, premium)), reader);
            }
        }
        if reader.record_count() > MAX_ROWS {
            let complaint = format!("has more than {MAX_ROWS} premiums, which is the limit");
            return Err(TableError::new(ErrorCode::TableTooLarge, complaint));
        }
    }
    Ok(())
}
