//! The Human Mortality Database's text files: title lines, and then columns parted by spaces.

use crate::{Cell, Grid, TableError};

const TITLE_LINES: usize = 20;

/// The table, if some line near the top has the headings `Year` and `Age` and no delimiter.
pub fn read(text: &str) -> Option<Result<Grid, TableError>> {
    let is_header = |line: &str| {
        let has = |name| line.split_whitespace().any(|word| word.eq_ignore_ascii_case(name));
        has("year") && has("age") && !line.contains([',', ';', '|', '\t', '"', '\r'])
    };
    let header = text.lines().take(TITLE_LINES).position(is_header)?;
    let mut below = text.lines().skip(header).filter(|line| !line.trim().is_empty());
    let (width, first_row) = (below.next()?.split_whitespace().count(), below.next()?);
    let is_data = first_row.trim_start().starts_with(|character: char| character.is_ascii_digit());
    (is_data && !first_row.contains([';', '|', '\t']) && first_row.split_whitespace().count() > 2)
        .then(|| grid(text, header, width))
}

fn grid(text: &str, header: usize, width: usize) -> Result<Grid, TableError> {
    let mut grid = Grid::default();
    grid.point_is_decimal = true;
    for (index, line) in text.lines().enumerate() {
        let (row, cells) = (index + 1, line.split_whitespace());
        if index < header
            || (index > header
                && line.trim_start().starts_with(|character: char| !character.is_ascii_digit()))
        {
            if index < header && line.contains("(cohort") {
                grid.notes.push(
                    "is a cohort table, so its `Year` is the year of birth and not a calendar year"
                        .to_owned(),
                );
            }
            grid.set(row, 0, Cell::Text(line))?;
            continue;
        }
        // With no delimiter, a cell that is left out would move all those after it.
        let count = cells.clone().count();
        if count != 0 && count != width {
            let complaint = format_args!(
                "has {count} cells under {width} headings; write a missing value as a full stop"
            );
            return Err(TableError::unreadable(complaint).in_row(row));
        }
        cells.enumerate().try_for_each(|(column, cell)| grid.set(row, column, Cell::Text(cell)))?;
    }
    Ok(grid)
}
