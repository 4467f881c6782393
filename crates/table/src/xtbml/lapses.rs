//! Reads the lapse tables of an XTbML file as the rows of an assumption.
//!
//! A table is by policy year, by attained age, or by age at issue and policy year. Tables of the last kind
//! may be followed by one by attained age, which takes over after their years.

use std::collections::BTreeSet;

use super::document::{Document, RawTable};
use super::rates::chosen_tables;
use crate::{Cell, Grid, TableError, shortened};

const HEADINGS: [&str; 4] = ["entry_age", "policy_year", "age", "value"];
/// A description that ends with one of these says that its last rate goes on.
const OPEN_ENDINGS: [&str; 3] = ["and over", "and above", "+"];
/// A refusal describes at most this many of the file's tables.
const MOST_DESCRIBED: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Axes {
    PolicyYear,
    Age,
    Select,
}

/// The keys are in the order of [`HEADINGS`].
struct LapseRow {
    keys: [Option<String>; 3],
    value: f64,
}

pub fn fill(grid: &mut Grid, document: &Document, chosen: Option<&str>) -> Result<(), TableError> {
    let mut tables = Vec::new();
    for position in chosen_tables(document, chosen)? {
        let table = &document.tables[position - 1];
        tables.push((table, axes_of(table, position)?));
    }
    let select_cells =
        || tables.iter().filter(|(_, axes)| *axes == Axes::Select).flat_map(|(table, _)| &table.cells);
    let select_years: BTreeSet<i64> = select_cells().map(|cell| cell.inner).collect();
    let mut places = BTreeSet::new();
    let others = tables.iter().filter(|(_, axes)| *axes != Axes::Select);
    let fit_together = select_cells().all(|cell| places.insert((cell.outer, cell.inner)))
        && others.clone().count() <= 1
        && (select_years.is_empty() || others.clone().all(|(_, axes)| *axes == Axes::Age));
    if !fit_together {
        return Err(several_tables(document));
    }

    let rows: Vec<LapseRow> =
        tables.iter().flat_map(|&(table, axes)| rows_of(table, axes, select_years.len())).collect();
    for (column, heading) in HEADINGS.into_iter().enumerate() {
        if rows.iter().any(|row| row.keys.get(column).is_none_or(Option::is_some)) {
            grid.set(0, column, Cell::Text(heading))?;
        }
    }
    for (index, row) in rows.iter().enumerate() {
        for (column, key) in row.keys.iter().enumerate() {
            grid.set(index + 1, column, key.as_deref().map_or(Cell::Empty, Cell::Text))?;
        }
        grid.set(index + 1, row.keys.len(), Cell::Number(row.value))?;
    }
    Ok(())
}

/// Only the first two letters of "duration" are trusted, because real files misspell it.
fn axes_of(table: &RawTable, position: usize) -> Result<Axes, TableError> {
    let has_two_axes = table.cells.iter().any(|cell| cell.outer.is_some());
    match &table.axis_names[..] {
        [only] if only.starts_with("du") && !has_two_axes => Ok(Axes::PolicyYear),
        [only] if only == "age" && !has_two_axes => Ok(Axes::Age),
        [outer, inner] if outer == "age" && inner.starts_with("du") && has_two_axes => Ok(Axes::Select),
        names => Err(TableError::unreadable(format_args!(
            "has table {position} by {}; a lapse table must be by duration, by age, or by both",
            shortened(&names.join(" and "))
        ))),
    }
}

fn rows_of(table: &RawTable, axes: Axes, select_years: usize) -> Vec<LapseRow> {
    let places = || table.cells.iter().map(|cell| cell.inner);
    // A few tables count their durations from 0, and policy years count from 1.
    let shift = i64::from(axes != Axes::Age && places().min() == Some(0));
    let description = table.description.trim_end_matches(['.', ' ']).to_lowercase();
    let is_open = axes != Axes::Select && OPEN_ENDINGS.iter().any(|ending| description.ends_with(ending));
    let last = places().max();

    let mut rows = Vec::new();
    for cell in &table.cells {
        let Some(value) = cell.value else { continue };
        let ending = if is_open && Some(cell.inner) == last { "+" } else { "" };
        let inner = Some(format!("{}{ending}", cell.inner.saturating_add(shift)));
        let keys = match axes {
            Axes::PolicyYear => [None, inner, None],
            Axes::Select => [cell.outer.map(|age| age.to_string()), inner, None],
            Axes::Age => [None, (select_years > 0).then(|| format!("{}+", select_years + 1)), inner],
        };
        rows.push(LapseRow { keys, value });
    }
    rows
}

/// A file usually has one table by the number of policies and one by their amounts, and only their
/// descriptions tell them apart. Those start with the same words, which are left out.
fn several_tables(document: &Document) -> TableError {
    let words_of =
        |table: &RawTable| table.description.split_whitespace().map(str::to_owned).collect::<Vec<_>>();
    let descriptions: Vec<Vec<String>> = document.tables.iter().take(MOST_DESCRIBED).map(words_of).collect();
    let is_shared =
        |&place: &usize| descriptions.iter().all(|words| words.get(place) == descriptions[0].get(place));
    let shared_count = (0..descriptions[0].len()).take_while(is_shared).count();
    let described = descriptions.iter().enumerate().map(|(index, words)| {
        format!("{} is \"{}\"", index + 1, shortened(&words[shared_count..].join(" ")))
    });
    TableError::ambiguous(format_args!(
        "has {} lapse tables, of which {}; set `sheet` to the one to use",
        document.tables.len(),
        described.collect::<Vec<_>>().join(", ")
    ))
}
