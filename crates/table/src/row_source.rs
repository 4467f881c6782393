//! What the readers of large files and large tables have in common.

use crate::{Grid, PlainLines, TableError};

/// A file or a table whose rows are taken from the top, some at a time.
pub trait RowSource {
    /// Adds about this many more cells to the grid, in whole rows. It returns whether any rows are left.
    fn fill(&mut self, grid: &mut Grid, cells: usize) -> Result<bool, TableError>;

    /// Takes the next rows as lines of text with `width` cells each, if they are that simple. At least
    /// `kept_back` rows are always left after them.
    fn take_plain_lines(
        &mut self,
        _width: usize,
        _kept_back: usize,
    ) -> Result<Option<PlainLines<'_>>, TableError> {
        Ok(None)
    }

    /// The most memory that the source holds, besides the grid that it fills.
    fn memory(&self) -> usize;
}

/// Reads all the rows into one grid, which refuses them if they are past its limits.
pub fn read_whole(source: &mut dyn RowSource) -> Result<Grid, TableError> {
    let mut grid = Grid::default();
    source.fill(&mut grid, usize::MAX)?;
    Ok(grid)
}
