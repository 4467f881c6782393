//! Reads a table that may hold a whole book, a piece at a time, by the same rules as any other table.
//!
//! Those rules depend on the whole file: one cell can decide the decimal mark, and one value in a spare
//! column can refuse the table. So while the rows go by, `witnesses` keeps each row that shows something new.
//! The ordinary reader then reads just those rows, and comes to what it would have for them all.
//!
//! 1. A survey goes through as few pieces as it takes for their witnesses to give a `plan` for reading.
//! 2. A `scan` goes through the whole file, and has `cells` convert each row by that plan.
//! 3. If the witnesses of the whole file give another plan, which is rare, the scan is made again.
//!
//! Nearly every line of a large text file shows nothing new, and `quick` converts those a column at a time.
//! A row that `cells` cannot convert becomes a witness too, so the ordinary reader words its fault.

mod cells;
mod fit;
mod inline;
mod pieces;
mod plan;
mod quick;
mod quick_column;
mod scan;
mod witnesses;

use halley_table::{LargeTable, TableError};
pub use inline::table_of_rows;

use self::pieces::{Pieces, Stretch};
use self::plan::Plan;
use self::scan::Scan;
use super::context::{ReadContext, RequestFacts};
use super::fields::Fields;
use super::formats;
use super::parsed::{ParsedTable, TableFaults};
use super::selection::Selection;
use super::sources::{self, Content, Sources};
use crate::schema::Schemas;
use crate::{FileRows, TableSource};

/// Each scan sees more than the one before, so the plan settles at once. This only rules out a loop.
const MOST_SCANS: usize = 3;

/// What comes of reading a large table.
pub enum LargeRead {
    /// The source was a stored table that is right as it is.
    Unchanged(LargeTable),
    Converted {
        /// The witnesses as records, with the warnings and the totals of the whole file. Check them against
        /// the schema before looking at `outcome`, since that words most faults better.
        witnesses: Box<ParsedTable>,
        outcome: Result<(LargeTable, FileRows), TableFaults>,
    },
}

/// Reads the large table at `pointer`, whose own schema is `property`.
pub fn read_large_table(
    source: &TableSource,
    pointer: &str,
    property: &serde_json::Value,
    schemas: &Schemas,
    sources: &Sources,
    request: &RequestFacts,
) -> Result<LargeRead, TableFaults> {
    let fields = Fields::of(schemas.table_rows(property).unwrap_or_default(), schemas, source)?;
    formats::check_options(fields.rules.layout, source)?;
    let most_rows = fit::most_rows(schemas.actual(property));
    let library = sources.library;
    let content = sources::fetch(source, sources.files.get(pointer), library)?;
    if let Content::Table(table) = &content
        && !source.has_reading_options()
        && fit::suits(table.summary(), &fields, most_rows)
    {
        return Ok(LargeRead::Unchanged(table.clone()));
    }

    let table_name = pointer.rsplit('/').next().unwrap_or_default();
    let context = ReadContext {
        table_name,
        fields: &fields,
        source,
        request,
        selection: Selection::default(),
        library,
    };
    let pieces = Pieces::of(content, &context)?;
    if let Some(watcher) = sources.watcher {
        pieces.visit(&context, |stretch| {
            if let Stretch::Piece(piece) = stretch {
                watcher.see_file(pointer, &piece.grid, piece.header_index, &fields);
            }
            Ok(false)
        })?;
    }
    let mut plan = survey(&pieces, &context)?;
    for _ in 0..MOST_SCANS {
        let mut scan = Scan::converting(&context, &plan, most_rows);
        pieces.visit(&context, |stretch| scan.add(stretch).map(|()| true))?;
        let decision = scan.decide()?;
        if decision.plan == plan {
            return Ok(scan.finish(pointer, decision.witnesses?));
        }
        plan = decision.plan;
    }
    Err(TableError::ambiguous("can be read in several ways; set `columns`, `decimal` and `date_order`")
        .into())
}

/// Finds a plan from the first piece or, if that leaves something in doubt, from as many as it takes.
fn survey(pieces: &Pieces, context: &ReadContext) -> Result<Plan, TableFaults> {
    let mut scan = Scan::surveying(context);
    let mut piece_count = 0usize;
    pieces.visit(context, |stretch| {
        let is_last = matches!(&stretch, Stretch::Piece(piece) if piece.is_last);
        scan.add(stretch)?;
        piece_count += 1;
        Ok(is_last || !piece_count.is_power_of_two() || scan.decide().is_err())
    })?;
    Ok(scan.decide()?.plan)
}
