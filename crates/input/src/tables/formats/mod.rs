//! What is special about the trade's own files, such as life tables and catastrophe models' results.
//!
//! Each format is recognised by its cells, and only in a table whose layout can hold it. The functions here
//! are called at fixed points while a table of records is read, and pass the work on to the formats of its
//! layout.

mod ages;
pub mod annual_statement;
mod catastrophe;
mod eiopa;
mod life_table;
pub mod par_yields;
mod population;
pub mod select_table;

use halley_table::{Content, Grid, TableError};

use self::ages::AgeTable;
use super::columns::{Columns, KnownColumn};
use super::context::ReadContext;
use super::fields::Field;
use super::reader::TableReader;
use crate::rules::Layout;
use crate::{ErrorCode, RateSpan, TableSource};

fn has_death_rates(layout: Layout) -> bool {
    matches!(layout, Layout::DeathRates | Layout::Experience)
}

/// Refuses reading options that a table of this layout has no use for.
pub fn check_options(layout: Layout, source: &TableSource) -> Result<(), TableError> {
    if source.rate_span.is_some() && !has_death_rates(layout) {
        return Err(TableError::new(
            ErrorCode::Conflict,
            "has `rate_span`, which is only for death rates by age",
        ));
    }
    if source.across.is_some() && layout != Layout::Keyed {
        return Err(TableError::new(ErrorCode::Conflict, "has `across`, which is only for an assumption"));
    }
    let is_by_age = has_death_rates(layout) || matches!(layout, Layout::ImprovementRates | Layout::ByAge);
    if source.fill_ages.is_some() && !is_by_age {
        return Err(TableError::new(ErrorCode::Conflict, "has `fill_ages`, which is only for rates by age"));
    }
    Ok(())
}

/// Refuses a file which says that it holds something other than a table of this layout.
pub fn check_content(grid: &Grid, layout: Layout) -> Result<(), TableError> {
    let content = match grid.content {
        Some(Content::DeathRates) if !has_death_rates(layout) => "death rates",
        Some(Content::ImprovementRates) if layout != Layout::ImprovementRates => "an improvement scale",
        Some(Content::LapseRates) if layout != Layout::Keyed => "lapse rates",
        Some(Content::BareNumbers) if layout != Layout::Triangle => "rows with no headings",
        _ => return Ok(()),
    };
    Err(TableError::new(
        ErrorCode::WrongType,
        format_args!("holds {content}, which this field does not take"),
    ))
}

/// Gives the columns that the file's format assigns to fields. This is called before headings are matched.
pub fn known_columns(reader: &mut TableReader) -> Result<Vec<KnownColumn>, TableError> {
    let mut known = Vec::new();
    match reader.context.layout() {
        Layout::DeathRates => known.extend(life_table::survivors_in_place_of_rates(reader)),
        Layout::ZeroRates => {
            par_yields::refuse_as_zero_rates(reader)?;
            known.extend(eiopa::recognise(reader));
        }
        Layout::EventLosses | Layout::YearLosses => known.extend(catastrophe::recognise_oasis(reader)),
        _ => {}
    }
    Ok(known)
}

/// Checks that the rows are what the table takes, and leaves out those that it cannot use. This is called
/// once the fields have their columns.
pub fn check_and_choose_rows(reader: &mut TableReader, columns: &Columns) -> Result<(), TableError> {
    match reader.context.layout() {
        Layout::DeathRates | Layout::Experience | Layout::PopulationCounts => {
            population::check_title(reader, columns)?;
            population::leave_out_rows(reader, columns);
            Ok(())
        }
        Layout::YearLosses => catastrophe::check_year_losses(reader, columns),
        _ => Ok(()),
    }
}

/// Reads a cell that only the table's format explains. In an abridged life table, 5-9 is the age 5.
pub fn spelt_number(field: &Field, text: &str, context: &ReadContext) -> Option<f64> {
    if field.name != "age" || context.source.rate_span != Some(RateSpan::AgeGroup) {
        return None;
    }
    let (first, last) = text.split_once(['-', '–'])?;
    let first_age: u8 = first.trim().parse().ok()?;
    let is_range = last.trim().parse::<u8>().is_ok();
    is_range.then_some(first_age.into())
}

/// Turns the records that were read into those that the fields mean, such as survivors into death rates. This
/// is called last.
pub fn restate(reader: &mut TableReader, columns: &Columns) -> Result<(), TableError> {
    match reader.context.layout() {
        Layout::DeathRates | Layout::Experience => life_table::restate(reader, columns),
        Layout::ImprovementRates | Layout::ByAge if reader.context.source.fill_ages.is_some() => {
            let mut table = AgeTable::take_from(reader);
            table.fill_ages(reader);
            table.put_back(reader)
        }
        _ => Ok(()),
    }
}
