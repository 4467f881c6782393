//! Finds the cells of ordinary lines of delimited text, 64 bytes at a time and without copying them.
//!
//! A line is *plain* if it has the table's number of cells, and any quotation marks in it only wrap whole
//! cells. Other lines are left to the CSV reader.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u8x64};

use crate::delimited::without_wrapping_quotes;
use crate::{Cell, Grid, Span, TableError};

/// This many bytes are looked at together, which is one for each bit of a `u64`.
const STRIDE: usize = 64;
/// Places are written in groups of this many, so that the processor seldom has to guess how many there are.
const PLACES_AT_ONCE: usize = 10;

/// Some plain lines that follow one another in a file.
#[derive(Debug, Clone, Copy)]
pub struct PlainLines<'a> {
    text: &'a str,
    /// Where each cell starts, line by line, and then where the text after the last one starts.
    starts: &'a [u32],
    width: usize,
    has_quotes: bool,
    /// The number in the file of the first line.
    pub first_line: usize,
}

impl<'a> PlainLines<'a> {
    pub fn count(&self) -> usize {
        self.starts.len().saturating_sub(1) / self.width
    }

    /// The number of cells in each line.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The bytes that the lines take in the text.
    pub(crate) fn byte_count(&self) -> usize {
        self.starts[self.count() * self.width] as usize
    }

    /// Gives a cell as it is written, but for any quotation marks around it. `line` counts from 0.
    pub fn cell(&self, line: usize, column: usize) -> Span<'a> {
        self.between(&self.starts[line * self.width + column..])
    }

    /// Gives the cells of one column in some of the lines.
    #[inline]
    pub fn column(self, column: usize, lines: Range<usize>) -> impl Iterator<Item = Span<'a>> {
        let first = lines.start * self.width + column;
        let pairs = self.starts[first.min(self.starts.len())..].windows(2).step_by(self.width);
        pairs.take(lines.len()).map(move |pair| self.between(pair))
    }

    #[inline]
    fn between(&self, starts: &[u32]) -> Span<'a> {
        let end = starts[1] as usize - 1;
        let start = starts[0] as usize;
        if self.has_quotes && self.text.as_bytes()[start] == b'"' {
            return Span::new(self.text, start + 1, end - 1);
        }
        Span::new(self.text, start, end)
    }

    /// Adds some of the lines to a grid, as the CSV reader would have.
    pub fn copy_into(&self, grid: &mut Grid, lines: Range<usize>) -> Result<(), TableError> {
        for line in lines {
            for column in 0..self.width {
                let text = without_wrapping_quotes(self.cell(line, column).text());
                grid.set(self.first_line + line, column, Cell::Text(text))?;
            }
            grid.set_width(self.first_line + line, self.width);
        }
        Ok(())
    }

    fn first(self, count: usize) -> Self {
        Self { starts: &self.starts[..=count * self.width], ..self }
    }

    /// The cells of a line with their quotation marks, each followed by the byte that ends it.
    fn written_cells(&self, line: usize) -> impl Iterator<Item = &'a [u8]> {
        let bytes = self.text.as_bytes();
        let starts = self.starts[line * self.width..=(line + 1) * self.width].windows(2);
        starts.map(move |pair| &bytes[pair[0] as usize..pair[1] as usize])
    }

    /// Whether the counts prove that all the lines are plain, which is quicker than looking at each.
    fn are_all_plain(&self, counts: &Counts) -> bool {
        let bytes = self.text.as_bytes();
        let mut line_starts = self.starts.iter().step_by(self.width).skip(1);
        let wrapped_count = || {
            let cells = (0..self.count()).flat_map(|line| self.written_cells(line));
            cells.filter(|cell| is_wrapped(cell)).count()
        };
        counts.cells == counts.line_ends * self.width
            && line_starts.all(|&start| bytes[start as usize - 1] == b'\n')
            && (counts.quotes == 0 || counts.quotes == 2 * wrapped_count())
    }

    fn is_plain(&self, line: usize) -> bool {
        self.written_cells(line).enumerate().all(|(column, cell)| {
            let quote_count = cell.iter().filter(|&&byte| byte == b'"').count();
            cell.ends_with(b"\n") == (column + 1 == self.width)
                && quote_count == if is_wrapped(cell) { 2 } else { 0 }
        })
    }

    /// Leaves out the last lines, so that at least `kept_back` lines with a letter or a digit follow.
    fn keeping_back(self, kept_back: usize) -> Self {
        let has_content = |&line: &usize| self.written_cells(line).flatten().any(u8::is_ascii_alphanumeric);
        let first_kept = (0..self.count()).rev().filter(has_content).nth(kept_back - 1);
        self.first(first_kept.unwrap_or_default())
    }
}

fn is_wrapped(written_cell: &[u8]) -> bool {
    matches!(written_cell, [b'"', .., b'"', _])
}

#[derive(Default)]
struct Counts {
    cells: usize,
    line_ends: usize,
    quotes: usize,
}

/// Room for the places of cells, which is used again for each stretch of text.
#[derive(Default)]
pub(crate) struct LineFinder {
    starts: Vec<u32>,
}

impl LineFinder {
    /// Gives the plain lines with which the text starts, but for the last `kept_back` that have any content.
    pub fn find<'a>(
        &'a mut self,
        text: &'a str,
        delimiter: u8,
        width: usize,
        kept_back: usize,
    ) -> PlainLines<'a> {
        let text = &text[..memchr::memrchr(b'\n', text.as_bytes()).map_or(0, |last| last + 1)];
        let room = text.len() + STRIDE + PLACES_AT_ONCE;
        if self.starts.len() < room {
            self.starts = vec![0; room + room / 8];
        }
        let places = &mut self.starts[1..];
        let counts = dispatch!(Level::new(), simd => find_starts(simd, text.as_bytes(), delimiter, places));
        let starts = &self.starts[..=counts.cells];
        let lines = PlainLines { text, starts, width, has_quotes: counts.quotes > 0, first_line: 0 };
        let plain_count = if lines.are_all_plain(&counts) {
            lines.count()
        } else {
            (0..lines.count()).take_while(|&line| lines.is_plain(line)).count()
        };
        lines.first(plain_count).keeping_back(kept_back)
    }
}

/// Notes the place after each line end, and after each delimiter that is not between quotation marks.
#[inline(always)]
fn find_starts<S: Simd>(simd: S, text: &[u8], delimiter: u8, places: &mut [u32]) -> Counts {
    let (strides, rest) = text.as_chunks::<STRIDE>();
    // Text never has a zero byte, so the padding matches nothing.
    let mut last_stride = [0; STRIDE];
    last_stride[..rest.len()].copy_from_slice(rest);

    let mut counts = Counts::default();
    for index in 0..=strides.len() {
        let bytes = u8x64::from_slice(simd, strides.get(index).unwrap_or(&last_stride));
        let line_ends = bytes.simd_eq(b'\n').to_bitmask();
        let quotes = bytes.simd_eq(b'"').to_bitmask();
        let mut delimiters = bytes.simd_eq(delimiter).to_bitmask();
        if quotes != 0 || counts.quotes % 2 == 1 {
            delimiters &= !within_quotes(quotes, counts.quotes % 2 == 1);
            counts.quotes += quotes.count_ones() as usize;
        }
        counts.line_ends += line_ends.count_ones() as usize;

        let mut ends = line_ends | delimiters;
        let mut written = counts.cells;
        counts.cells += ends.count_ones() as usize;
        while written < counts.cells {
            for place in &mut places[written..written + PLACES_AT_ONCE] {
                *place = (index * STRIDE) as u32 + ends.trailing_zeros() + 1;
                ends &= ends.wrapping_sub(1);
            }
            written += PLACES_AT_ONCE;
        }
    }
    counts
}

/// Sets each bit that has an odd number of quotation marks at or before it.
#[inline(always)]
fn within_quotes(quotes: u64, starts_within: bool) -> u64 {
    let mut odd = quotes;
    for shift in [1, 2, 4, 8, 16, 32] {
        odd ^= odd << shift;
    }
    if starts_within { !odd } else { odd }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cells_of(grid: &Grid) -> Vec<String> {
        grid.rows().map(|row| format!("{} {:?}", row.number, Vec::from_iter(row.filled()))).collect()
    }

    #[test]
    fn the_lines_end_before_the_first_that_is_not_plain_and_have_the_csv_readers_cells() {
        let plain = "a,\"b, c\",\n\"\", é ,1\n,,\n".repeat(9);
        let others = [
            "a,b\nc\n",
            "a,b,c,d\n",
            "\n",
            "a,\"b\nc\",d\n",
            "a,\"b\"\"\",c\n",
            "a,b\"c,d\n",
            "a,=\"1\",c\n",
        ];
        for other in others {
            let text = format!("{plain}x,y,z\n{other}{plain}");
            let mut finder = LineFinder::default();
            let lines = PlainLines { first_line: 1, ..finder.find(&text, b',', 3, 1) };
            assert_eq!(lines.byte_count(), plain.len(), "{other}");

            let mut grid = Grid::default();
            lines.copy_into(&mut grid, 0..lines.count()).unwrap();
            assert_eq!(cells_of(&grid), cells_of(&crate::delimited::read(&plain, Some(",")).unwrap()));
        }
    }

    #[test]
    fn lines_without_content_do_not_count_as_kept_back() {
        let mut finder = LineFinder::default();
        assert_eq!(finder.find("a,1\nb,2\nc,3\n,\n,\nd,", b',', 2, 2).count(), 1);
    }
}
