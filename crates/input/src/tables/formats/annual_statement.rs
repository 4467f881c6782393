//! Schedule P of the US annual statement: numbered lines, a column for each year end, and XXX before a year began.

use halley_table::{Cell, Grid, Row, TableError, quoted_list};

use crate::tables::body::TITLE_ROWS;

/// The year ends of the header, with their columns.
type YearEnds = Vec<(usize, u32)>;

/// The schedule as a plain wide triangle. None if the grid is no such schedule.
pub fn restated(grid: &Grid) -> Result<Option<Grid>, TableError> {
    let is_crossed_out =
        |cell: Cell| matches!(cell, Cell::Text(text) if without_leaders(text).eq_ignore_ascii_case("xxx"));
    let top = || grid.rows().take(TITLE_ROWS);
    let Some(first_crossed) = top().find(|row| row.filled().any(|(_, cell)| is_crossed_out(cell))) else {
        return Ok(None);
    };
    let above = top().take_while(|row| row.number < first_crossed.number);
    let Some((header, year_ends)) = above.filter_map(|row| Some((row, year_ends(&row)?))).next() else {
        return Ok(None);
    };
    let before_years = first_crossed.filled().filter(|(column, _)| *column < year_ends[0].0);
    let labels: Vec<usize> =
        before_years.filter(|(_, cell)| !is_line_number(*cell)).map(|(column, _)| column).collect();
    // A file with more labels than the origin has several schedules in it, and headings of its own.
    let [origins] = labels[..] else { return Ok(None) };

    let mut triangle = grid.emptied();
    for row in grid.rows() {
        if row.number < header.number {
            let words: Vec<String> =
                row.filled().map(|(_, cell)| cell.to_string()).filter(|text| is_title(text)).collect();
            triangle.set(row.number, 0, Cell::Text(&words.join(" ")))?;
        } else if row.number == header.number {
            triangle.set(row.number, origins, Cell::Text("origin"))?;
            for &(column, year) in &year_ends {
                triangle.set(row.number, column, Cell::Number(year.into()))?;
            }
        } else {
            let label = row.get(origins).text();
            triangle.set(row.number, origins, Cell::Text(without_line_number(without_leaders(&label))))?;
            for &(column, _) in &year_ends {
                let cell = row.get(column);
                let bare = if let Cell::Text(text) = cell { Cell::Text(without_leaders(text)) } else { cell };
                triangle.set(row.number, column, bare)?;
            }
        }
    }
    let last_year = year_ends[year_ends.len() - 1].0;
    let others: Vec<String> =
        (last_year + 1..first_crossed.columns()).map(|column| heading_of(&header, column)).collect();
    if !others.is_empty() {
        triangle
            .notes
            .push(format!("has columns after its last year end that were not used: {}", quoted_list(others)));
    }
    Ok(Some(triangle))
}

/// A row's cells that are years, if there are several and each follows the one before.
fn year_ends(row: &Row) -> Option<YearEnds> {
    let year = |cell: Cell| {
        without_line_number(without_leaders(&cell.text()))
            .parse::<u32>()
            .ok()
            .filter(|year| (1900..2200).contains(year))
    };
    let years: YearEnds = row.filled().filter_map(|(column, cell)| Some((column, year(cell)?))).collect();
    (years.len() > 1 && years.windows(2).all(|pair| pair[1].1 == pair[0].1 + 1)).then_some(years)
}

fn heading_of(header: &Row, column: usize) -> String {
    match header.get(column) {
        Cell::Empty => format!("column {}", column + 1),
        cell => cell.to_string(),
    }
}

/// The heading of the origins speaks of losses incurred, even in the schedule of paid losses.
fn is_title(text: &str) -> bool {
    text.contains(char::is_alphabetic) && !text.to_lowercase().contains("were incurred")
}

fn is_line_number(cell: Cell) -> bool {
    without_leaders(&cell.text()).trim_end_matches('.').parse::<u8>().is_ok()
}

/// The printed form fills each cell with a row of dots.
fn without_leaders(text: &str) -> &str {
    let is_leader = |character: char| matches!(character, '.' | '…' | ' ');
    let text = if text.starts_with("..") || text.starts_with('…') {
        text.trim_start_matches(is_leader)
    } else {
        text
    };
    if text.ends_with("..") || text.ends_with('…') { text.trim_end_matches(is_leader) } else { text }
}

/// "2. 2015" is line 2, or column 2, and the year 2015.
fn without_line_number(label: &str) -> &str {
    match label.split_once(['.', ' ']) {
        Some((line, rest)) if line.parse::<u8>().is_ok() && !rest.trim().is_empty() => rest.trim(),
        _ => label,
    }
}
