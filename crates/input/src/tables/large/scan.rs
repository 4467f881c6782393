//! One pass through the pieces of a file. It sorts out the rows of data, keeps the witnesses among them and,
//! if it has a plan, converts them all.

use halley_table::{Grid, PlainLines, Row, TableBuilder, TableError};

use super::LargeRead;
use super::cells::Converter;
use super::pieces::{Lines, Piece, Stretch};
use super::plan::{self, Decision, Plan};
use super::quick::QuickConverter;
use super::witnesses::Witnesses;
use crate::tables::context::ReadContext;
use crate::tables::parsed::{ParsedTable, TableFaults, column_name};
use crate::tables::reader::{MAX_ERRORS, TableReader};
use crate::tables::selection::{self, Selection};
use crate::tables::sources::make_room;
use crate::{AmountSum, ErrorCode, FileRows, RowsLeftOut, Severity};

/// The text of one chunk's labels may have this many bytes, which is 4,096 for each row.
const MAX_CHUNK_TEXT_BYTES: usize = 128 << 20;
/// A piece is in memory with a view of each row, and with whatever `translate` adds to it.
const PIECE_COPIES: usize = 3;
/// Making a piece costs about as much as reading this many of its rows. So when the quick way takes fewer
/// lines than this before it is stuck again, the pieces grow.
const ROWS_WORTH_A_PIECE: usize = 32;

pub struct Scan<'a> {
    context: &'a ReadContext<'a>,
    conversion: Option<Conversion<'a>>,
    /// There are none until the first piece has given the headings.
    witnesses: Option<Witnesses>,
    /// What came of the reading options in all the pieces so far.
    selection: Option<Selection>,
    left_out: Vec<RowsLeftOut>,
    sums_left_out: Vec<AmountSum>,
    /// The latest piece without its cells, which has all the remarks on the file.
    remarks: Grid,
    memory_reserved: usize,
}

struct Conversion<'a> {
    plan: &'a Plan,
    converter: Converter<'a>,
    /// There is none until plain lines come, and none for a table whose cells it cannot take one by one.
    quick: Option<QuickConverter<'a>>,
    most_rows: usize,
    file_rows: FileRows,
    faults: Vec<TableError>,
}

impl<'a> Scan<'a> {
    pub fn surveying(context: &'a ReadContext<'a>) -> Self {
        Self {
            context,
            conversion: None,
            witnesses: None,
            selection: None,
            left_out: Vec::new(),
            sums_left_out: Vec::new(),
            remarks: Grid::default(),
            memory_reserved: 0,
        }
    }

    pub fn converting(context: &'a ReadContext<'a>, plan: &'a Plan, most_rows: usize) -> Self {
        let converter = Converter::new(plan, context.fields);
        let conversion = Conversion {
            plan,
            converter,
            quick: None,
            most_rows,
            file_rows: FileRows::default(),
            faults: Vec::new(),
        };
        Self { conversion: Some(conversion), ..Self::surveying(context) }
    }

    pub fn add(&mut self, stretch: Stretch) -> Result<(), TableFaults> {
        match stretch {
            Stretch::Piece(piece) => self.add_piece(*piece, None),
            Stretch::Lines(lines) => self.add_lines(&lines),
        }
    }

    /// Takes the lines the quick way, and makes a piece of each one that stops it.
    fn add_lines(&mut self, lines: &Lines) -> Result<(), TableFaults> {
        self.reserve_memory(&Grid::default())?;
        let line_count = lines.lines.count();
        let mut next_line = 0;
        let mut piece_rows = 1;
        loop {
            let taken = self.add_quickly(lines.lines, next_line)?;
            next_line += taken;
            if next_line == line_count {
                return Ok(());
            }
            piece_rows = if taken < ROWS_WORTH_A_PIECE { 2 * piece_rows } else { 1 };
            let end = line_count.min(next_line + piece_rows);
            self.add_piece(lines.piece(next_line..end)?, Some(lines.lines))?;
            next_line = end;
        }
    }

    /// Returns how many lines it took, from `first` on.
    fn add_quickly(&mut self, lines: PlainLines, first: usize) -> Result<usize, TableError> {
        let (Some(conversion), Some(witnesses), Some(selection)) =
            (&mut self.conversion, &self.witnesses, &self.selection)
        else {
            return Ok(0);
        };
        if conversion.quick.is_none() {
            conversion.quick =
                QuickConverter::new(conversion.plan, self.context.fields, selection, lines.width());
        }
        let Some(quick) = &mut conversion.quick else { return Ok(0) };
        if !witnesses.has_first_rows() {
            return Ok(0);
        }
        let builder = &mut conversion.converter.builder;
        let end = lines.count().min(first + conversion.most_rows - builder.rows());
        let taken = quick.convert(lines, first..end, witnesses, builder).map_err(TableError::from_storage)?;
        conversion.file_rows.push_several(lines.first_line + first, taken);
        Ok(taken)
    }

    /// `lines` are those that the piece was made from, if it was.
    fn add_piece(&mut self, mut piece: Piece, lines: Option<PlainLines>) -> Result<(), TableFaults> {
        self.reserve_memory(&piece.grid)?;
        let ReadContext { fields, source, .. } = *self.context;
        let selection = selection::apply(&mut piece.grid, piece.header_index, fields, source)?;
        let context = ReadContext { selection, ..*self.context };
        let mut reader = TableReader::of_piece(&piece.grid, piece.header_index, &context, piece.is_last)?;
        let units = if piece.is_first { reader.take_row_of_units() } else { None };
        reader.leave_out_unselected();

        let plan = self.conversion.as_ref().map(|conversion| conversion.plan);
        if self.witnesses.is_none() {
            let mut grid = piece.grid.emptied();
            grid.merges.clear();
            for row in piece.grid.rows().nth(piece.header_index).iter().chain(&units) {
                grid.copy_row(row)?;
            }
            self.witnesses = Some(Witnesses::new(grid, reader.headings.len(), plan));
        }
        if let Some(plan) = plan {
            reader.adopt(&plan.headings, &plan.adjustments);
            reader.skip("a total", |row| plan.is_subtotal(row));
        }
        self.add_rows(&mut reader, piece.is_last, lines)?;
        self.add_totals(reader);

        self.remarks = piece.grid.emptied();
        match &mut self.selection {
            Some(earlier) => earlier.keep_doubts_shared_with(&context.selection),
            None => self.selection = Some(Selection { ruled_out: Vec::new(), ..context.selection }),
        }
        Ok(())
    }

    fn add_rows(
        &mut self,
        reader: &mut TableReader,
        ends_file: bool,
        lines: Option<PlainLines>,
    ) -> Result<(), TableError> {
        let Some(witnesses) = &mut self.witnesses else { return Ok(()) };
        let row_count = reader.rows.len();
        for index in 0..row_count {
            let row = reader.rows[index];
            let is_last = ends_file && index + 1 == row_count;
            let Some(conversion) = &mut self.conversion else {
                witnesses.consider(&row, is_last)?;
                continue;
            };
            if is_last && conversion.converter.is_total(&row, reader) {
                reader.skip("a total", |other| other.number == row.number);
            } else {
                let is_faulty = conversion.add(&row, reader, lines)?;
                witnesses.consider(&row, is_faulty || is_last)?;
            }
        }
        Ok(())
    }

    /// Adds what the piece left out to what the earlier pieces did.
    fn add_totals(&mut self, mut reader: TableReader) {
        if let Some(conversion) = &mut self.conversion {
            for source in &conversion.plan.sources {
                let field = &self.context.fields.list[source.field];
                if field.rule.is_amount {
                    reader.account_for_amount(&field.name, &source.columns, &conversion.plan.style);
                }
            }
            conversion.faults.extend(reader.take_faults());
        }
        for rows in reader.skipped_rows() {
            match self.left_out.iter_mut().find(|earlier| earlier.reason == rows.reason) {
                Some(earlier) => earlier.add(&rows),
                None => self.left_out.push(rows),
            }
        }
        for amount in reader.table.sums_left_out {
            match self.sums_left_out.iter_mut().find(|earlier| earlier.field == amount.field) {
                Some(earlier) => {
                    *earlier = AmountSum::of_rows_left_out(&amount.field, earlier.left_out + amount.left_out);
                }
                None => self.sums_left_out.push(amount),
            }
        }
    }

    /// Asks for whatever more memory the next piece will need. That also fails once the caller has gone.
    fn reserve_memory(&mut self, piece: &Grid) -> Result<(), TableError> {
        let mut bytes = PIECE_COPIES * piece.memory();
        bytes += self.witnesses.as_ref().map_or(0, |witnesses| witnesses.grid.memory());
        if let Some(Conversion { converter, quick, file_rows, .. }) = &self.conversion {
            let text_bytes = converter.builder.chunk_text_bytes();
            if text_bytes > MAX_CHUNK_TEXT_BYTES {
                let mut error =
                    TableError::too_large(MAX_CHUNK_TEXT_BYTES >> 20, "MiB of text in one chunk of rows");
                error.message += "; set `ignore` to list its columns of long text";
                return Err(error);
            }
            bytes += quick.as_ref().map_or(0, QuickConverter::memory);
            let rows = converter.builder.rows() + piece.rows().len();
            bytes +=
                TableBuilder::memory_for(rows, converter.column_count(), text_bytes) + file_rows.memory();
        }
        make_room(self.context.library, bytes.saturating_sub(self.memory_reserved))?;
        self.memory_reserved = self.memory_reserved.max(bytes);
        Ok(())
    }

    /// Reads the witnesses so far by the ordinary rules.
    pub fn decide(&self) -> Result<Decision, TableFaults> {
        let selection = self.selection.clone().unwrap_or_default();
        let no_rows = Grid::default();
        let grid = self.witnesses.as_ref().map_or(&no_rows, |witnesses| &witnesses.grid);
        if grid.rows().len() <= 1 && selection.chooses_rows() {
            return Err(selection.no_rows_left().into());
        }
        plan::decide(grid, &ReadContext { selection, ..*self.context })
    }

    /// Ends a scan that had a plan. `witnesses` are those of [`Self::decide`].
    pub fn finish(self, pointer: &str, mut witnesses: ParsedTable) -> LargeRead {
        let Conversion { plan, converter, mut file_rows, faults, .. } =
            self.conversion.expect("only a scan with a plan is finished");
        witnesses.rows_read = converter.builder.rows();
        witnesses.left_out = self.left_out;
        witnesses.sums_left_out = self.sums_left_out;
        let selection = self.selection.unwrap_or_default();
        for note in self.remarks.notes {
            witnesses.remark(Severity::Note, note);
        }
        for doubt in self.remarks.doubts.into_iter().chain(selection.doubts()) {
            witnesses.remark(Severity::Doubt, doubt);
        }
        witnesses.ignored_headings = selection.ignored_headings;

        let headings = witnesses.provenance.headings.clone();
        file_rows.pointer = pointer.to_owned();
        for source in &plan.sources {
            if let Some(&column) = source.columns.first() {
                let field = self.context.fields.list[source.field].name.clone();
                file_rows.headings.insert(field, column_name(&headings, column));
            }
        }
        for kept in &plan.kept {
            file_rows.headings.insert(kept.name.clone(), column_name(&headings, kept.column));
        }

        let outcome = if faults.is_empty() {
            let table = converter.builder.finish().map_err(TableError::from_storage);
            table.map(|table| (table, file_rows)).map_err(TableFaults::from)
        } else {
            Err(TableFaults { errors: faults, headings })
        };
        LargeRead::Converted { witnesses: Box::new(witnesses), outcome }
    }
}

impl Conversion<'_> {
    /// Converts the row, and returns whether it has a fault that is to be reported.
    #[inline]
    fn add(
        &mut self,
        row: &Row,
        reader: &TableReader,
        lines: Option<PlainLines>,
    ) -> Result<bool, TableError> {
        // The later rows are still witnesses, since they may show that the plan was wrong and the cells
        // right.
        if self.faults.len() >= MAX_ERRORS {
            return Ok(false);
        }
        if self.converter.builder.rows() == self.most_rows {
            let complaint = format!("has more than {} rows, which is the limit", self.most_rows);
            return Err(TableError::new(ErrorCode::TableTooLarge, complaint));
        }
        self.file_rows.push_several(row.number, 1);
        let fault = self.converter.push(row, reader);
        let is_faulty = fault.is_some();
        self.faults.extend(fault);
        if !is_faulty && let Some((quick, lines)) = self.quick.as_mut().zip(lines) {
            quick.learn(lines, row, &mut self.converter.builder);
        }
        self.converter.builder.end_row().map_err(TableError::from_storage)?;
        Ok(is_faulty)
    }
}
