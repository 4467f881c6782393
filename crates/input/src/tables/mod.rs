//! Turns any source of a table into the records that its schema describes.
//!
//! A *row* is a line of the user's file, and a *record* is an item of the request's list. In most tables each
//! row gives one record. In a *wide* table, such as a triangle with its ages across, a row gives several.
//!
//! [`read_table`] takes these steps:
//!
//! 1. `sources` fetches the file and reads it into a grid of cells.
//! 2. `selection` applies the options `keep`, `drop`, `translate` and `ignore`.
//! 3. The module of the table's layout (`records`, `triangle`, `history`, `keyed` or `market_shares`) finds
//!    the header, and has `columns` match the fields to columns. `formats` adds what is special about the
//!    trade's own files.
//! 4. `unread` asks whether any column that is left over could change the answer.
//! 5. The cells become compact [`Rows`] through a `TableReader`, which all the layouts share.
//!
//! A table that can hold a whole book goes through `large`, which applies those steps a piece at a time.
//!
//! Afterwards, [`Reading`] keeps each table's warnings and control totals, and where each record came from.

mod adjustments;
mod body;
mod columns;
mod context;
mod dates;
mod entries;
mod fields;
mod formats;
mod header;
mod history;
mod keyed;
mod labels;
mod large;
mod market_shares;
mod matrix;
mod parsed;
mod reader;
mod reading;
mod records;
mod remedies;
mod rows;
mod selection;
mod sizing;
mod sources;
mod triangle;
mod units;
mod unread;
mod watcher;
mod wide;
mod words;

pub use context::RequestFacts;
use halley_table::Grid;
pub use large::{LargeRead, read_large_table, table_of_rows};
pub use parsed::{ParsedTable, TableFaults};
pub use reading::Reading;
pub use rows::{Entry, Rows};
pub use sources::{EarlierJob, JobTable, Library, NoLibrary, Sources, make_room, read_file};
pub use triangle::needs_reading;
pub use watcher::{FileSample, ReadingReport, SampleRow, Watcher};

use self::context::ReadContext;
use self::fields::Fields;
use self::formats::{annual_statement, par_yields, select_table};
use self::header::{choose_sheet, find_header};
use crate::rules::Layout;
use crate::schema::Schemas;
use crate::{Severity, TableSource};

/// Separating a table's data from what stands around it takes this many bytes for each row.
const MEMORY_PER_ROW: usize = 100;

/// Reads the table at `pointer`, whose records have the schema named `row_type`.
pub fn read_table(
    source: &TableSource,
    pointer: &str,
    row_type: &str,
    schemas: &Schemas,
    sources: &Sources,
    request: &RequestFacts,
) -> Result<ParsedTable, TableFaults> {
    let fields = Fields::of(row_type, schemas, source)?;
    let library = sources.library;
    let mut grids =
        sources::fetch(source, sources.files.get(pointer), library)?.into_grids(source, library)?;
    if fields.rules.layout == Layout::Triangle {
        for grid in &mut grids {
            if let Some(triangle) = annual_statement::as_triangle(grid)? {
                *grid = triangle;
            }
        }
    }
    let mut grid = choose_sheet(grids, &fields)?;
    make_room(library, MEMORY_PER_ROW * grid.rows().len())?;
    formats::check_options(fields.rules.layout, source)?;
    formats::check_content(&grid, fields.rules.layout)?;

    let header = find_header(&grid, &fields).unwrap_or_default();
    if let Some(watcher) = sources.watcher {
        watcher.see_file(pointer, &grid, header, &fields);
    }
    let selection = selection::apply(&mut grid, header, &fields, source)?;
    let table_name = pointer.rsplit('/').next().unwrap_or_default();
    let context = ReadContext { table_name, fields: &fields, source, request, selection, library };
    let mut table = read_layout(&grid, header, &context)?;

    for note in grid.notes {
        table.remark(Severity::Note, note);
    }
    for doubt in grid.doubts.into_iter().chain(context.selection.doubts()) {
        table.remark(Severity::Doubt, doubt);
    }
    table.ignored_headings = context.selection.ignored_headings;
    Ok(table)
}

fn read_layout(grid: &Grid, header: usize, context: &ReadContext) -> Result<ParsedTable, TableFaults> {
    let has_only_par_yields =
        || records::find_header(grid, context.fields).is_none() && par_yields::find_header(grid).is_some();
    match context.layout() {
        Layout::Triangle => triangle::read(grid, context),
        Layout::History => history::read(grid, context),
        Layout::MarketShares => market_shares::read(grid, context),
        Layout::Pairs => match matrix::name_column(grid, header) {
            Some(name_column) => matrix::read(grid, header, name_column, context),
            None => records::read(grid, context),
        },
        Layout::Keyed => keyed::read(grid, context),
        Layout::DeathRates => match select_table::recognise(grid, header, context) {
            Some(select) => select_table::read(grid, header, &select, context),
            None => records::read(grid, context),
        },
        Layout::QuotedBonds if has_only_par_yields() => par_yields::read(grid, header, context),
        _ => records::read(grid, context),
    }
}
