//! Cuts a table's source into pieces, each of which is a grid with the row of headings above its own rows.

use std::ops::Range;

use halley_table::{
    FileData, Grid, LargeTable, LargeTableRows, PlainLines, RowSource, TableError, open_in_pieces,
};

use crate::tables::context::ReadContext;
use crate::tables::header::choose_sheet;
use crate::tables::parsed::TableFaults;
use crate::tables::sources::{Content, file_options, make_room};
use crate::tables::{formats, records};

/// A piece has about this many cells, so that it stays in the processor's cache.
const PIECE_CELLS: usize = 50_000;
/// The first piece is larger, since it must hold any titles and the headings even of a very wide table.
const FIRST_PIECE_CELLS: usize = 250_000;
/// This many rows of each piece are left for the next. The last piece then holds the total and all the
/// footnotes, wherever the file happens to end.
const ROWS_CARRIED: usize = 20;

pub struct Piece {
    pub grid: Grid,
    pub header_index: usize,
    pub is_first: bool,
    pub is_last: bool,
}

/// The next rows of a source.
pub enum Stretch<'a> {
    Piece(Box<Piece>),
    Lines(Lines<'a>),
}

/// Plain lines of text, which are neither the first nor the last rows of their file.
pub struct Lines<'a> {
    pub lines: PlainLines<'a>,
    /// A grid with only the row of headings.
    headings: &'a Grid,
}

impl Lines<'_> {
    /// Makes a piece of some of the lines.
    pub fn piece(&self, lines: Range<usize>) -> Result<Piece, TableError> {
        let mut grid = self.headings.clone();
        self.lines.copy_into(&mut grid, lines)?;
        Ok(Piece { grid, header_index: 0, is_first: false, is_last: false })
    }
}

/// A source that can be gone through more than once.
pub enum Pieces {
    /// A small file, a workbook or JSON is read at once, and is one piece.
    Whole(Box<Grid>),
    File(FileData),
    Table(LargeTable),
}

impl Pieces {
    pub fn of(content: Content, context: &ReadContext) -> Result<Self, TableError> {
        match content {
            Content::File(file) if file.is_read_in_pieces() => Ok(Self::File(file)),
            Content::Table(table) => Ok(Self::Table(table)),
            content => {
                let grid =
                    choose_sheet(content.into_grids(context.source, context.library)?, context.fields)?;
                formats::check_content(&grid, context.layout())?;
                Ok(Self::Whole(Box::new(grid)))
            }
        }
    }

    /// Shows `visitor` each stretch in turn, for as long as it returns true.
    pub fn visit(
        &self,
        context: &ReadContext,
        mut visitor: impl FnMut(Stretch) -> Result<bool, TableFaults>,
    ) -> Result<(), TableFaults> {
        let memory_before = context.library.memory_held();
        match self {
            Self::Whole(grid) => {
                // The reading options change the cells, so they are given a copy.
                make_room(context.library, grid.memory())?;
                let header_index = records::find_header(grid, context.fields).unwrap_or_default();
                let piece = Piece { grid: *grid.clone(), header_index, is_first: true, is_last: true };
                visitor(Stretch::Piece(piece.into()))?;
            }
            Self::File(file) => {
                visit_rows(open_in_pieces(file, &file_options(context.source))?.as_mut(), context, visitor)?;
            }
            Self::Table(table) => visit_rows(&mut LargeTableRows::new(table.clone()), context, visitor)?,
        }
        context.library.keep_only(memory_before);
        Ok(())
    }
}

fn visit_rows(
    source: &mut dyn RowSource,
    context: &ReadContext,
    mut visitor: impl FnMut(Stretch) -> Result<bool, TableFaults>,
) -> Result<(), TableFaults> {
    make_room(context.library, source.memory())?;
    let mut grid = Grid::default();
    let mut has_more = source.fill(&mut grid, FIRST_PIECE_CELLS)?;
    let mut header_index = records::find_header(&grid, context.fields).unwrap_or_default();
    let mut is_first = true;
    loop {
        let mut next = grid.emptied();
        let row_count = grid.rows().len();
        let header = grid.rows().nth(header_index);
        if has_more && let Some(header) = header {
            let kept_count = row_count.saturating_sub(ROWS_CARRIED).max(header_index + 1);
            next.copy_row(&header)?;
            for row in grid.rows().skip(kept_count) {
                next.copy_row(&row)?;
            }
            grid.truncate(kept_count);
        }
        let piece = Piece { grid, header_index, is_first, is_last: !has_more };
        if !visitor(Stretch::Piece(piece.into()))? || !has_more {
            return Ok(());
        }
        grid = next;
        if !visit_plain_lines(source, &mut grid, &mut visitor)? {
            return Ok(());
        }
        has_more = source.fill(&mut grid, PIECE_CELLS)?;
        header_index = 0;
        is_first = false;
    }
}

/// Goes on for as long as the source has plain lines, and returns whether `visitor` wants more. `carried` has
/// the headings and the rows that were left over, which come first.
fn visit_plain_lines(
    source: &mut dyn RowSource,
    carried: &mut Grid,
    visitor: &mut impl FnMut(Stretch) -> Result<bool, TableFaults>,
) -> Result<bool, TableFaults> {
    let Some(width) = carried.rows().next().map(|header| header.width) else { return Ok(true) };
    while let Some(lines) = source.take_plain_lines(width, ROWS_CARRIED)? {
        if carried.rows().len() > 1 {
            let piece = Piece { grid: carried.clone(), header_index: 0, is_first: false, is_last: false };
            carried.truncate(1);
            if !visitor(Stretch::Piece(piece.into()))? {
                return Ok(false);
            }
        }
        if !visitor(Stretch::Lines(Lines { lines, headings: carried }))? {
            return Ok(false);
        }
    }
    Ok(true)
}
