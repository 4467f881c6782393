//! Reads CSV and its relatives, whose cells are separated by commas, semicolons, tabs or bars.

use std::borrow::Cow;
use std::io::Read;

use crate::{Cell, ErrorCode, Grid, MAX_CELLS, MAX_COLUMNS, TableError, shortened};

/// If two delimiters are equally common, the earlier one is chosen. The comma is last, because it also
/// occurs inside numbers.
const DELIMITERS: [u8; 4] = *b"\t;|,";
/// The delimiter is detected from this many lines.
const SAMPLED_LINES: usize = 200;
/// A line may have a thousand bytes for each column that a table may have.
pub const MAX_LINE_BYTES: usize = MAX_COLUMNS * 1000;
/// DOS editors end a file with Ctrl-Z.
pub const END_OF_FILE_MARK: char = '\u{1a}';

/// Where a record starts. A record is one row, and may cover several lines if a cell is in quotes.
#[derive(Default)]
struct RecordStart {
    byte: usize,
    row: usize,
}

/// Reads the text with the delimiter that the caller names, or that the file declares, or else the likeliest.
pub fn read(text: &str, named_delimiter: Option<&str>) -> Result<Grid, TableError> {
    let text = with_plain_line_ends(text);
    let (declared_delimiter, body) = split_declaration(text.trim_end_matches(END_OF_FILE_MARK));
    let delimiter = choose_delimiter(named_delimiter.or(declared_delimiter), body)?;

    if let Some(line) = body.split('\n').position(|line| line.len() > MAX_LINE_BYTES) {
        return Err(TableError::too_large(MAX_LINE_BYTES, "bytes in one line").in_row(line + 1));
    }
    let most_cells = 1 + body.bytes().filter(|&byte| byte == delimiter || byte == b'\n').count();
    if most_cells > MAX_CELLS {
        check_cell_count(body, delimiter)?;
    }

    let mut grid = Grid::default();
    grid.point_is_decimal = delimiter == b',';
    // Only filled cells are stored, and each needs at least one character and one delimiter.
    let most_filled_cells = most_cells.min(body.len() / 2 + 1);
    grid.reserve(most_filled_cells, body.len());

    let lines_above_body = usize::from(declared_delimiter.is_some());
    let last_record = fill(&mut grid, body, delimiter, lines_above_body)?;
    check_quotes_are_closed(body, &last_record)?;
    Ok(grid)
}

/// Puts every record into the grid under its line number, and returns where the last one starts.
fn fill(
    grid: &mut Grid,
    body: &str,
    delimiter: u8,
    lines_above_body: usize,
) -> Result<RecordStart, TableError> {
    let mut reader = record_reader(body.as_bytes(), delimiter);
    let mut record = csv::StringRecord::new();
    let mut last_record = RecordStart::default();
    while reader.read_record(&mut record).map_err(TableError::unreadable)? {
        let byte = record.position().map_or(0, |position| position.byte() as usize);
        let line = record.position().map_or(1, |position| position.line() as usize);
        // The reader's position lies before any empty lines that it skipped.
        let empty_lines = body[byte..].bytes().take_while(|&byte| byte == b'\n').count();
        let row = lines_above_body + line + empty_lines;

        set_record(grid, row, &record)?;
        last_record = RecordStart { byte, row };
    }
    Ok(last_record)
}

/// Puts one record into the grid as a row.
#[inline]
pub fn set_record(grid: &mut Grid, row: usize, record: &csv::StringRecord) -> Result<(), TableError> {
    // Nearly every cell starts and ends with a plain character, and then there is nothing to trim from it.
    let is_plain = |byte: &u8| byte.is_ascii_graphic() && *byte != b'"';
    let needs_no_trimming =
        |field: &[u8]| field.first().is_none_or(is_plain) && field.last().is_none_or(is_plain);
    let fields = record.as_byte_record();
    if fields.iter().all(needs_no_trimming) {
        grid.push_trimmed_row(row, record.as_slice(), fields.iter().map(<[u8]>::len))?;
    } else {
        for (column, field) in record.iter().enumerate() {
            grid.set(row, column, Cell::Text(without_wrapping_quotes(field)))?;
        }
    }
    grid.set_width(row, record.len());
    Ok(())
}

/// A quotation mark that is never closed makes the rest of the file part of the last record.
fn check_quotes_are_closed(body: &str, last_record: &RecordStart) -> Result<(), TableError> {
    let text = body[last_record.byte..].trim_matches('\n');
    let has_unpaired_quote = text.matches('"').count() % 2 == 1;
    if text.contains('\n') && has_unpaired_quote {
        let error = TableError::unreadable("opens a quotation mark that is never closed");
        return Err(error.in_row(last_record.row));
    }
    Ok(())
}

pub fn record_reader<Text: Read>(body: Text, delimiter: u8) -> csv::Reader<Text> {
    csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(body)
}

/// Refuses a file with too many cells before any is stored. Each row counts up to its last filled cell.
fn check_cell_count(body: &str, delimiter: u8) -> Result<(), TableError> {
    let mut reader = record_reader(body.as_bytes(), delimiter);
    let mut record = csv::ByteRecord::new();
    let mut cells = 0;
    while reader.read_byte_record(&mut record).map_err(TableError::unreadable)? {
        let last_filled = record.iter().rposition(|field| !field.trim_ascii().is_empty());
        cells += last_filled.map_or(0, |column| column + 1);
        if cells > MAX_CELLS {
            return Err(TableError::too_large(MAX_CELLS, "cells"));
        }
    }
    Ok(())
}

/// Turns the line ends of Windows and of old Macs into plain newlines.
pub fn with_plain_line_ends(text: &str) -> Cow<'_, str> {
    let mut returns = memchr::memchr_iter(b'\r', text.as_bytes()).peekable();
    if returns.peek().is_none() {
        return Cow::Borrowed(text);
    }
    let mut plain = String::with_capacity(text.len());
    let mut start = 0;
    for end in returns {
        plain.push_str(&text[start..end]);
        start = end + 1;
        if !text[start..].starts_with('\n') {
            plain.push('\n');
        }
    }
    Cow::Owned(plain + &text[start..])
}

/// Separates a first line such as `sep=;`, by which Excel is told the delimiter, from the rest of the text.
pub fn split_declaration(text: &str) -> (Option<&str>, &str) {
    const PREFIX: &str = "sep=";
    let (first_line, rest) = text.split_once('\n').unwrap_or((text, ""));
    if let Some((start, after_prefix)) = first_line.trim_start_matches('"').split_at_checked(PREFIX.len())
        && start.eq_ignore_ascii_case(PREFIX)
        && let Some(delimiter) = after_prefix.get(..1)
    {
        return (Some(delimiter), rest);
    }
    (None, text)
}

/// Gives the delimiter of this name, or else the likeliest for the text.
pub fn choose_delimiter(name: Option<&str>, text: &str) -> Result<u8, TableError> {
    name.map_or_else(|| Ok(detect_delimiter(text)), delimiter_named)
}

fn delimiter_named(name: &str) -> Result<u8, TableError> {
    match name.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        &[byte] if byte != b'"' && byte != b'\n' => Ok(byte),
        _ => {
            let name = shortened(name);
            let complaint = format!("has the delimiter \"{name}\"; it must be one ASCII character, or `tab`");
            Err(TableError::new(ErrorCode::UnknownValue, complaint))
        }
    }
}

/// Chooses the delimiter that occurs, outside quotes, in the most lines. A file with none gets the comma.
fn detect_delimiter(text: &str) -> u8 {
    let mut best_delimiter = b',';
    let mut most_lines = 0;
    for delimiter in DELIMITERS {
        let sample = text.lines().filter(|line| !line.trim().is_empty()).take(SAMPLED_LINES);
        let lines = sample.filter(|line| occurs_outside_quotes(delimiter, line)).count();
        if lines > most_lines {
            best_delimiter = delimiter;
            most_lines = lines;
        }
    }
    best_delimiter
}

fn occurs_outside_quotes(delimiter: u8, line: &str) -> bool {
    let mut unquoted_parts = line.split('"').step_by(2);
    unquoted_parts.any(|part| part.as_bytes().contains(&delimiter))
}

/// Removes the quotes that the CSV reader leaves: those that follow a space, and those of `="007"`, which is
/// written to stop Excel from turning an id into a number.
pub fn without_wrapping_quotes(field: &str) -> &str {
    let trimmed = field.trim();
    let without_equals_sign = trimmed.strip_prefix('=').unwrap_or(trimmed);
    match without_equals_sign.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(inner) if !inner.contains('"') => inner,
        _ => trimmed,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Gives each row as its line number and its cells, as in `2: a/b`.
    fn rows(text: &str) -> Vec<String> {
        let mut rows = Vec::new();
        for row in read(text, None).unwrap().rows() {
            let cells: Vec<String> = (0..row.columns()).map(|column| row.get(column).to_string()).collect();
            rows.push(format!("{}: {}", row.number, cells.join("/")));
        }
        rows
    }

    #[test]
    fn rows_keep_their_line_numbers() {
        let text = "sep=;\na;b\n\n;\n1,5;\"x\ny\"\n; =\"007\"\n";
        for line_end in ["\n", "\r\n", "\r"] {
            assert_eq!(rows(&text.replace('\n', line_end)), ["2: a/b", "5: 1,5/x\ny", "7: /007"]);
        }
    }

    #[test]
    fn commas_in_numbers_and_titles_do_not_hide_the_delimiter() {
        assert_eq!(rows("Paid, net\na;b\n1,5;2,5\n3,5;4,5")[2], "3: 1,5/2,5");
        assert_eq!(rows("a,b\n\"x;y;z\",2\n\"p;q\",3")[1], "2: x;y;z/2");
    }

    #[test]
    fn an_open_quote_does_not_swallow_the_rest() {
        assert_eq!(read("a,b\n\"x,1\ny,2\n", None).unwrap_err().row, Some(2));
    }
}
