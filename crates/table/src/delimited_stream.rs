//! Reads a large CSV file a few rows at a time. It gives the cells that [`crate::delimited`] would give.

use std::io::{self, Read};

use bytes::Bytes;

use crate::delimited::{
    END_OF_FILE_MARK, MAX_LINE_BYTES, choose_delimiter, record_reader, set_record, split_declaration,
    with_plain_line_ends,
};
use crate::plain_lines::LineFinder;
use crate::row_source::RowSource;
use crate::text::BlockDecoder;
use crate::{FileData, FileOptions, Grid, MAX_COLUMNS, PlainLines, TableError};

/// A piece ends once it has this many bytes of text for each cell that was asked for.
const BYTES_PER_CELL: usize = 64;
/// Another block is read before plain lines are looked for, unless this many bytes of text are waiting.
const ENOUGH_TEXT_BYTES: usize = 1 << 16;

pub struct DelimitedRows {
    reader: csv::Reader<PlainText>,
    record: csv::StringRecord,
    delimiter: u8,
    /// Whether the first line only declares the delimiter, and has yet to be passed over.
    skips_line: bool,
    line_finder: LineFinder,
    /// The lines that were taken as plain ones, and that the CSV reader has therefore not counted.
    plain_line_count: usize,
}

impl DelimitedRows {
    pub fn open(file: &FileData, options: &FileOptions) -> Result<Self, TableError> {
        let mut text = PlainText {
            blocks: Box::new(file.blocks()),
            bytes_left: file.len(),
            decoder: BlockDecoder::new(file, options.encoding)?,
            text: String::new(),
            position: 0,
            ended_with_return: false,
            bytes_in_record: 0,
            has_ended: false,
            failure: None,
        };
        text.next_block()?;
        let (declared_delimiter, body) = split_declaration(&text.text);
        let delimiter = choose_delimiter(options.delimiter.or(declared_delimiter), body)?;
        let skips_line = declared_delimiter.is_some();
        Ok(Self {
            reader: record_reader(text, delimiter),
            record: csv::StringRecord::new(),
            delimiter,
            skips_line,
            line_finder: LineFinder::default(),
            plain_line_count: 0,
        })
    }

    fn next_line(&self) -> usize {
        self.reader.position().line() as usize + self.plain_line_count
    }

    /// Reads the next record, and gives the number of the line on which it starts.
    fn next_record(&mut self) -> Result<Option<usize>, TableError> {
        let line_before = self.next_line();
        self.reader.get_mut().bytes_in_record = 0;
        match self.reader.read_record(&mut self.record) {
            Ok(true) => {}
            Ok(false) => return Ok(None),
            Err(error) => {
                let failure = self.reader.get_mut().failure.take();
                return Err(failure.unwrap_or_else(|| TableError::unreadable(error)).in_row(line_before));
            }
        }

        // The reader has passed over any empty lines, the record's own lines and the line end after it.
        let line_after = self.next_line();
        let is_one_line = line_after == line_before + 1;
        let inner_line_ends = if is_one_line { 0 } else { self.record.as_slice().matches('\n').count() };
        // The text ends with a line end, so only an open quotation mark makes the reader look beyond that.
        if self.reader.get_ref().has_ended {
            let error = TableError::unreadable("opens a quotation mark that is never closed");
            return Err(error.in_row(line_after - inner_line_ends.max(1)));
        }
        Ok(Some(line_after - 1 - inner_line_ends))
    }
}

impl RowSource for DelimitedRows {
    fn fill(&mut self, grid: &mut Grid, cells: usize) -> Result<bool, TableError> {
        grid.point_is_decimal = self.delimiter == b',';
        if std::mem::take(&mut self.skips_line) {
            self.next_record()?;
        }
        let mut cells_read = 0;
        while cells_read < cells {
            let Some(row) = self.next_record()? else {
                grid.notes.extend(self.reader.get_mut().decoder.note.take());
                return Ok(false);
            };
            set_record(grid, row, &self.record)?;
            cells_read +=
                self.record.len().min(MAX_COLUMNS).max(self.record.as_slice().len() / BYTES_PER_CELL);
        }
        Ok(true)
    }

    fn take_plain_lines(
        &mut self,
        width: usize,
        kept_back: usize,
    ) -> Result<Option<PlainLines<'_>>, TableError> {
        let first_line = self.next_line();
        let source = self.reader.get_mut();
        if source.text.len() - source.position < ENOUGH_TEXT_BYTES && source.bytes_left > 0 {
            source.next_block().map_err(|error| error.in_row(first_line))?;
        }
        let mut lines =
            self.line_finder.find(&source.text[source.position..], self.delimiter, width, kept_back);
        lines.first_line = first_line;
        source.position += lines.byte_count();
        self.plain_line_count += lines.count();
        Ok((lines.count() > 0).then_some(lines))
    }

    /// The longest record is held with the place of each of its cells, and so is a block of text.
    fn memory(&self) -> usize {
        6 * MAX_LINE_BYTES
    }
}

/// A file's text in UTF-8, with plain line ends, and with one at its end.
struct PlainText {
    blocks: Box<dyn Iterator<Item = io::Result<Bytes>> + Send>,
    bytes_left: usize,
    decoder: BlockDecoder,
    /// The text that has been decoded, which has been given out up to `position`.
    text: String,
    position: usize,
    /// Whether the block before ended with a carriage return, to which a line feed may yet belong.
    ended_with_return: bool,
    /// The bytes that have been given out since a record last began.
    bytes_in_record: usize,
    /// Whether the reader has been told that there is no more.
    has_ended: bool,
    /// Why reading failed. It is kept here because the CSV reader takes only an error of input and output.
    failure: Option<TableError>,
}

impl PlainText {
    fn next_block(&mut self) -> Result<(), TableError> {
        let block = self.blocks.next().unwrap_or_else(|| Err(io::ErrorKind::UnexpectedEof.into()));
        let block = block.map_err(TableError::from_storage)?;
        self.bytes_left -= block.len();
        let is_last = self.bytes_left == 0;

        let decoded = self.decoder.decode(&block, is_last)?;
        let start = usize::from(self.ended_with_return && decoded.starts_with('\n'));
        self.ended_with_return = decoded.ends_with('\r');
        self.text.drain(..std::mem::take(&mut self.position));
        self.text.push_str(&with_plain_line_ends(&decoded[start..]));
        if is_last {
            self.text.truncate(self.text.trim_end_matches(END_OF_FILE_MARK).len());
            self.text.push('\n');
        }
        Ok(())
    }

    /// Gives at most one line, so that the CSV reader never holds any text beyond its record.
    fn give(&mut self, buffer: &mut [u8]) -> Result<usize, TableError> {
        if self.bytes_in_record > MAX_LINE_BYTES {
            let mut error = TableError::too_large(MAX_LINE_BYTES, "bytes in one line");
            error.message += "; a quotation mark may never be closed";
            return Err(error);
        }
        while self.position == self.text.len() {
            if self.bytes_left == 0 {
                self.has_ended = true;
                return Ok(0);
            }
            self.next_block()?;
        }
        let rest = &self.text.as_bytes()[self.position..];
        let rest = &rest[..rest.len().min(buffer.len())];
        let length = memchr::memchr(b'\n', rest).map_or(rest.len(), |line_end| line_end + 1);
        buffer[..length].copy_from_slice(&rest[..length]);
        self.position += length;
        self.bytes_in_record += length;
        Ok(length)
    }
}

impl Read for PlainText {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.give(buffer).map_err(|failure| {
            self.failure = Some(failure);
            io::ErrorKind::InvalidData.into()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::read;

    fn described(grid: &Grid) -> Vec<String> {
        grid.rows()
            .map(|row| format!("{} {} {:?}", row.number, row.width, Vec::from_iter(row.filled())))
            .collect()
    }

    fn streamed(bytes: &[u8]) -> Result<Vec<String>, TableError> {
        let file = FileData::from(bytes.to_vec());
        let mut source = DelimitedRows::open(&file, &FileOptions::default())?;
        let mut rows = Vec::new();
        loop {
            let mut grid = Grid::default();
            let has_more = source.fill(&mut grid, 1000)?;
            if let Some(lines) = source.take_plain_lines(2, 1)? {
                lines.copy_into(&mut grid, 0..lines.count())?;
            }
            rows.extend(described(&grid));
            if !has_more {
                return Ok(rows);
            }
        }
    }

    #[test]
    fn pieces_have_the_cells_and_the_line_numbers_of_the_whole() {
        // The rows have an odd length, so that blocks end inside characters, cells and line ends.
        let rows =
            "é;\"x\ny\"\n\n; =\"007\"\n 1,5 ;b\n".repeat(24_000) + &"é;\"x;y\"\n 1,5 ;\n".repeat(48_000);
        for line_end in ["\n", "\r\n", "\r"] {
            let text = format!("sep=;\na;b\n{rows}last;é\u{1a}").replace('\n', line_end);
            let as_utf16: Vec<u8> =
                format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
            let as_windows_1252 = encoding_rs::WINDOWS_1252.encode(&text).0;
            for bytes in [text.as_bytes(), &as_utf16, &as_windows_1252] {
                let whole = read(bytes, &FileOptions::default()).unwrap();
                assert!(streamed(bytes).unwrap() == described(&whole[0]), "{line_end:?}");
            }
        }
    }

    #[test]
    fn the_encoding_is_that_of_the_whole_file_however_late_it_shows() {
        let ascii = "a,b\n".repeat(200_000);
        for ending in [&b"\xc3\xa9,1\n"[..], b"\xe9,1\n"] {
            let bytes = [ascii.as_bytes(), b"\xc3\xa9,2\n", ascii.as_bytes(), ending].concat();
            let whole = read(&bytes, &FileOptions::default()).unwrap();
            assert!(streamed(&bytes).unwrap() == described(&whole[0]));
        }
    }

    #[test]
    fn an_open_quote_is_found_wherever_it_is() {
        assert_eq!(streamed(b"a,b\n\"x,1\ny,2\n").unwrap_err().row, Some(2));
        let long = format!("a,b\n\"x,1\n{}", "y,2\n".repeat(600_000));
        assert_eq!(streamed(long.as_bytes()).unwrap_err().row, Some(2));
    }
}
