//! Reads the Human Mortality Database's files, and other national tables by year and age.

use std::ops::Range;

use halley_table::{Cell, Content, NumberStyle, Row, TableError};

use crate::ErrorCode;
use crate::rules::Layout;
use crate::tables::columns::Columns;
use crate::tables::reader::TableReader;

/// No valuation starts before 1800, so a mortality basis has no use for the rates of these years. A still
/// smaller number is no calendar year at all, and is left for the schema to refuse.
const YEARS_TOO_EARLY: Range<f64> = 1500.0..1800.0;

/// Checks that a file's title suits the field that it was given for. The files of deaths, exposures,
/// populations and rates all have the same columns, so nothing else tells them apart.
pub fn check_title(reader: &mut TableReader, columns: &Columns) -> Result<(), TableError> {
    let layout = reader.context.layout();
    if reader.grid.is_by_cohort && layout != Layout::DeathRates {
        reader.doubt("is a cohort table, so its `Year` is the year of birth and not a calendar year");
    }
    let Some(content) = reader.grid.content else { return Ok(()) };
    if layout == Layout::PopulationCounts {
        return check_title_of_counts(content, reader);
    }
    if content == Content::CentralDeathRates && columns.has("rate") {
        reader.doubt("is titled as central death rates (m), and they were taken as probabilities (q)");
    }
    Ok(())
}

/// A table of counts fills either the request's `deaths` or its `exposures`.
fn check_title_of_counts(content: Content, reader: &mut TableReader) -> Result<(), TableError> {
    let what_it_holds = match (content, reader.context.table_name) {
        (Content::Deaths, "deaths") | (Content::Exposures, "exposures") => return Ok(()),
        (Content::Population, "exposures") => {
            reader.doubt(
                "is titled as the population on one day, and was taken for the years lived; \
                 the file of exposures is better",
            );
            return Ok(());
        }
        (Content::CentralDeathRates, _) => {
            "death rates; give those as `experience`, with `columns.central_rate`"
        }
        (Content::Deaths, _) => "deaths",
        (Content::Exposures, _) => "exposures",
        (Content::Population, _) => "a population",
        // A file of any other content has been refused before its rows are looked at.
        (Content::DeathRates | Content::ImprovementRates | Content::LapseRates | Content::BareNumbers, _) => {
            return Ok(());
        }
    };
    let complaint = format!("is a file whose title says that it holds {what_it_holds}");
    Err(TableError::new(ErrorCode::WrongType, complaint))
}

/// Leaves out the rows that a national table has, and that no method can use.
pub fn leave_out_rows(reader: &mut TableReader, columns: &Columns) {
    if let Some(age_column) = columns.first("age") {
        reader.leave_out("an open age group", |row| is_whole_number_with('+', row.get(age_column)));
    }
    let Some(year_column) = columns.first("year") else { return };
    // A year in which a country's borders moved is given twice, as 1959- and 1959+.
    reader.leave_out("the year before a change of territory", |row| {
        is_whole_number_with('-', row.get(year_column))
    });
    if reader.context.layout() != Layout::DeathRates {
        return;
    }

    // In a cohort table the year is that of birth, and the age is added to give the calendar year.
    let cohort_age_column = if reader.grid.is_by_cohort { columns.first("age") } else { None };
    reader.leave_out("years before 1800", |row| {
        let Some(year) = number_in(row, year_column) else { return false };
        let years_since_birth = cohort_age_column.and_then(|column| number_in(row, column)).unwrap_or(0.0);
        YEARS_TOO_EARLY.contains(&(year + years_since_birth))
    });
    if let Some(rate_column) = columns.first("rate") {
        reader.leave_out("cells with no data", |row| row.get(rate_column) == Cell::Text("."));
    }
}

fn number_in(row: &Row, column: usize) -> Option<f64> {
    NumberStyle::readings(row.get(column)).next()
}

/// Whether the cell is a whole number followed by `mark`, such as 110+.
fn is_whole_number_with(mark: char, cell: Cell) -> bool {
    let Cell::Text(text) = cell else { return false };
    text.strip_suffix(mark).is_some_and(|number| number.trim().parse::<u16>().is_ok())
}
