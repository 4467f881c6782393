//! Converts plain lines of text a column at a time, for as long as they show nothing new.
//!
//! It has no rules of its own. It takes a cell in one of two cases, and otherwise stops at that line:
//!
//! - The same spelling has gone through `cells` in this column before, and is given the same value again.
//! - The column has many values, and the cell is a date in standard form, a label with nothing to tidy, or a
//!   number that is written as an earlier one was.

use std::ops::Range;

use halley_table::{
    CHUNK_ROWS, Cell, Column, ColumnKind, Datum, PlainLines, Row, StorageError, TableBuilder,
};

use super::plan::{FieldSource, Plan};
use super::quick_column::{Evidence, QuickColumn};
use super::witnesses::Witnesses;
use crate::rules::Unit;
use crate::tables::body::is_total;
use crate::tables::fields::{Field, FieldKind, Fields};
use crate::tables::selection::Selection;

/// This many lines are converted together. Those after a line that stops the conversion are wasted.
const BATCH_LINES: usize = 256;
/// A spelling takes this many bytes in a map that has just grown, besides its text.
const BYTES_PER_SPELLING: usize = 100;

pub struct QuickConverter<'a> {
    plan: &'a Plan,
    /// First come the columns of the table, and then any of the file that the table does not keep.
    columns: Vec<QuickColumn<'a>>,
    kept_count: usize,
    /// The index of a column of numbers or dates whose cell must be filled. A line with such a cell is
    /// neither empty nor a repeat of the headings.
    anchor: usize,
    /// Whether a line may lack a label, and so may be a subtotal.
    has_blank_labels: bool,
    /// The cells of a column that is not kept are put here.
    discarded: Column,
    memory: usize,
}

impl<'a> QuickConverter<'a> {
    /// There is none if a field joins several columns, or if no column can serve as the anchor.
    pub fn new(plan: &'a Plan, fields: &'a Fields, selection: &Selection, width: usize) -> Option<Self> {
        if plan.sources.iter().any(|source| source.columns.len() > 1) {
            return None;
        }
        let Selection { keep_columns, drop_columns, translated_columns, ignored_columns, .. } = selection;
        let is_untouched = |column: &usize| {
            [keep_columns, drop_columns, translated_columns].iter().all(|listed| !listed.contains(column))
        };
        let of_labels = |column: usize| QuickColumn::new(Some(column), None, is_untouched(&column));

        let mut columns = Vec::new();
        for source in &plan.sources {
            let field = &fields.list[source.field];
            let is_literal = source.columns.iter().all(is_untouched) && is_literal(field, source, plan);
            columns.push(QuickColumn::new(source.columns.first().copied(), Some(field), is_literal));
        }
        columns.extend(plan.kept.iter().map(|kept| of_labels(kept.column)));
        let kept_count = columns.len();
        for column in 0..width {
            let is_kept = columns.iter().any(|kept| kept.in_file == Some(column));
            if !is_kept && (!ignored_columns.contains(&column) || !is_untouched(&column)) {
                columns.push(of_labels(column));
            }
        }

        let can_anchor =
            |&index: &usize| columns[index].in_file.is_some() && columns[index].kind() != ColumnKind::Label;
        let is_optional = |&index: &usize| !fields.list[plan.sources[index].field].is_required;
        let anchor = (0..plan.sources.len()).filter(can_anchor).min_by_key(is_optional)?;
        let discarded = Column::blank(ColumnKind::Label, 0);
        Some(Self { plan, columns, kept_count, anchor, has_blank_labels: false, discarded, memory: 0 })
    }

    pub fn memory(&self) -> usize {
        self.memory
    }

    /// Remembers what became of each cell of a sound row, which is the builder's current one.
    pub fn learn(&mut self, lines: PlainLines, row: &Row, builder: &mut TableBuilder) {
        let row_in_chunk = builder.rows_in_chunk();
        for (index, column) in self.columns.iter_mut().enumerate() {
            let cell = column.in_file.map_or(Cell::Empty, |in_file| row.get(in_file));
            let spelling =
                column.in_file.map_or("".into(), |at| lines.cell(row.number - lines.first_line, at));
            // These cells can make their row something else than data, together with its other cells.
            let may_mark_row = (index == self.anchor && cell == Cell::Empty)
                || matches!(cell, Cell::Text(text) if text.starts_with('#'));
            if may_mark_row || !column.would_learn(spelling) || is_total(cell) {
                continue;
            }
            let is_label = column.in_file.is_some_and(|in_file| self.plan.label_columns.contains(&in_file));
            self.has_blank_labels |= is_label && cell == Cell::Empty;

            let value =
                if index < self.kept_count { builder.column(index).get(row_in_chunk) } else { Datum::Blank };
            column.learn(spelling, value);
            self.memory += BYTES_PER_SPELLING + 3 * spelling.bytes().len();
        }
    }

    /// Adds lines to the table until one stops it, and returns how many it added.
    pub fn convert(
        &mut self,
        lines: PlainLines,
        wanted: Range<usize>,
        witnesses: &Witnesses,
        builder: &mut TableBuilder,
    ) -> Result<usize, StorageError> {
        let mut next_line = wanted.start;
        while next_line < wanted.end {
            let rows_before = builder.rows_in_chunk();
            let batch_size = BATCH_LINES.min(wanted.end - next_line).min(CHUNK_ROWS - rows_before);
            let mut count = batch_size;
            for (index, column) in self.columns.iter_mut().enumerate() {
                let evidence = Evidence {
                    has_many_values: column.in_file.is_some_and(|at| witnesses.has_many_values(at)),
                    style: &self.plan.style,
                    number_clues: column.in_file.map_or(&[], |at| witnesses.number_clues(at)),
                    may_be_subtotal: self.has_blank_labels,
                };
                let output =
                    if index < self.kept_count { builder.column(index) } else { &mut self.discarded };
                count = column.convert(lines, next_line..next_line + count, evidence, output);
            }
            for index in 0..self.kept_count {
                builder.column(index).truncate(rows_before + count);
            }
            self.discarded.truncate(0);
            builder.end_rows(count)?;
            next_line += count;
            if count < batch_size {
                break;
            }
        }
        Ok(next_line - wanted.start)
    }
}

fn is_literal(field: &Field, source: &FieldSource, plan: &Plan) -> bool {
    let is_converted =
        |column: &usize| plan.adjustments.contains_key(column) || plan.headings[*column].is_percent;
    match field.kind {
        FieldKind::Number => {
            source.divisor == 1.0
                && !source.columns.iter().any(is_converted)
                && !matches!(field.rule.unit, Unit::CalendarYear | Unit::PaymentsPerYear | Unit::BondPrice)
        }
        FieldKind::Date | FieldKind::Text | FieldKind::List | FieldKind::YesOrNo => true,
        FieldKind::Choice(_) => false,
    }
}
