//! The Human Mortality Database's text files: title lines, and then columns parted by spaces.

use crate::{Cell, Content, Grid, TableError};

const TITLE_LINES: usize = 20;
/// Its files of counts and of rates have the same columns, and differ only by these words in the title.
const TITLES: [(&str, Content); 4] = [
    (", death rates", Content::CentralDeathRates),
    (", deaths", Content::Deaths),
    (", exposure", Content::Exposures),
    (", population", Content::Population),
];

/// The table, if some line near the top has the headings `Year` and `Age` and no delimiter.
pub fn read(text: &str) -> Option<Result<Grid, TableError>> {
    let is_header = |line: &str| {
        let has = |name| line.split_whitespace().any(|word| word.eq_ignore_ascii_case(name));
        has("year") && has("age") && !line.contains([',', ';', '|', '\t', '"', '\r'])
    };
    let header = text.lines().take(TITLE_LINES).position(is_header)?;
    let mut below = text.lines().skip(header).filter(|line| !line.trim().is_empty());
    let layout = Layout::of(header, below.next()?);
    let first_row = below.next()?;
    let is_table = layout.is_data(first_row)
        && !first_row.contains([';', '|', '\t'])
        && first_row.split_whitespace().count() > 2;
    is_table.then(|| layout.grid(text))
}

struct Layout {
    /// The index of the line that has the headings.
    header: usize,
    width: usize,
    /// The pooled files name a population before the year.
    year_column: usize,
}

impl Layout {
    fn of(header: usize, headings: &str) -> Self {
        let year_column = headings.split_whitespace().position(|word| word.eq_ignore_ascii_case("year"));
        Self {
            header,
            width: headings.split_whitespace().count(),
            year_column: year_column.unwrap_or_default(),
        }
    }

    fn is_data(&self, line: &str) -> bool {
        let starts_with_digit = |cell: &str| cell.starts_with(|character: char| character.is_ascii_digit());
        let cells = || line.split_whitespace();
        cells().next().is_some_and(starts_with_digit)
            || (cells().count() == self.width && cells().nth(self.year_column).is_some_and(starts_with_digit))
    }

    fn grid(&self, text: &str) -> Result<Grid, TableError> {
        let mut grid = Grid::default();
        grid.point_is_decimal = true;
        for (index, line) in text.lines().enumerate() {
            let row = index + 1;
            if index < self.header {
                read_title(&line.to_lowercase(), &mut grid);
            }
            if index < self.header || (index > self.header && !self.is_data(line)) {
                grid.set(row, 0, Cell::Text(line))?;
                continue;
            }
            // With no delimiter, a cell that is left out would move all those after it.
            let count = line.split_whitespace().count();
            if count != self.width {
                let complaint = format_args!(
                    "has {count} cells under {} headings; write a missing value as a full stop",
                    self.width
                );
                return Err(TableError::unreadable(complaint).in_row(row));
            }
            for (column, cell) in line.split_whitespace().enumerate() {
                grid.set(row, column, Cell::Text(cell))?;
            }
        }
        Ok(grid)
    }
}

fn read_title(title: &str, grid: &mut Grid) {
    grid.is_by_cohort |= title.contains("(cohort");
    if grid.content.is_none() {
        grid.content = TITLES.iter().find(|(words, _)| title.contains(words)).map(|(_, content)| *content);
    }
}
