//! The part of a [`TableReader`] that reads cells as numbers, with the user's `scale`, `shift` and `round`.

use halley_table::{Cell, Heading, Merge, NumberStyle, Row, TableError, quoted_list};

use super::{TableReader, money_unit};
use crate::AmountSum;
use crate::tables::adjustments::{self, NumberColumns};
use crate::tables::body::ends_in_total;
use crate::tables::columns::Columns;
use crate::tables::sizing;

impl TableReader<'_> {
    /// Does all that must be done before any number is read, and returns the style in which to read them.
    ///
    /// It also removes a total in the last row, and asks for the memory that the records will need.
    pub fn prepare_numbers(
        &mut self,
        columns: &Columns,
        label_columns: &[usize],
        numbers: NumberColumns,
    ) -> Result<NumberStyle, TableError> {
        let style = self.decide_number_style(columns, numbers)?;
        let has_total = ends_in_total(&self.rows, label_columns, numbers.all, &style);
        self.make_room_without_total(has_total, columns, numbers)?;
        Ok(style)
    }

    /// The first half of [`Self::prepare_numbers`], for a layout that has its own rule for totals.
    pub fn decide_number_style(
        &mut self,
        columns: &Columns,
        numbers: NumberColumns,
    ) -> Result<NumberStyle, TableError> {
        let source = self.context.source;
        self.adjustments = adjustments::resolve(self.context, &self.headings, columns, numbers)?;
        NumberStyle::decide(self.grid, &self.rows, numbers.all, source.decimal, source.dash)
    }

    /// The second half of [`Self::prepare_numbers`]. `has_total` says whether the last row is to be removed.
    pub fn make_room_without_total(
        &mut self,
        has_total: bool,
        columns: &Columns,
        numbers: NumberColumns,
    ) -> Result<(), TableError> {
        if has_total && let Some(total) = self.rows.pop() {
            self.skipped.add("a total", &total);
        }
        self.has_removed_total = true;

        sizing::make_room_for_records(&self.rows, columns, numbers, self.context)?;
        self.check_scales_in_headings(numbers.all)
    }

    /// Numbers under a heading such as "Paid (000s)" are taken as written, with a doubt. Two different scales
    /// are refused, unless the user's `scale` deals with them.
    fn check_scales_in_headings(&mut self, number_columns: &[usize]) -> Result<(), TableError> {
        let unscaled_columns = number_columns.iter().filter(|&&column| !self.is_scaled(column));
        let headings = unscaled_columns.filter_map(|&column| self.headings.get(column));
        let with_scale: Vec<&Heading> = headings.filter(|heading| heading.scale.is_some()).collect();
        let Some(first) = with_scale.first() else { return Ok(()) };

        if let Some(other) = with_scale.iter().find(|other| other.scale != first.scale) {
            let names = quoted_list([&first.text, &other.text]);
            let complaint =
                format!("has columns in different units, {names}; set `scale` to convert them to one");
            return Err(TableError::ambiguous(complaint));
        }
        let name = quoted_list([&first.text]);
        self.doubt(format!(
            "has the column {name}, whose numbers were taken as written; \
             give every other amount in the same unit, or set `scale`"
        ));
        Ok(())
    }

    /// Whether the user has given the column a `scale`.
    pub fn is_scaled(&self, column: usize) -> bool {
        self.adjustments.get(&column).is_some_and(|adjustment| adjustment.factor.is_some())
    }

    /// Notes an amount's unit, and sums it over the rows that were left out, for the control totals. It also
    /// refuses an amount that is merged over several rows, which would be counted once for each.
    pub fn account_for_amount(&mut self, field: &str, columns: &[usize], style: &NumberStyle) {
        money_unit::note_unit(columns, self);
        let mut sum = 0.0;
        for row in &self.rows_left_out {
            // A cell that cannot be read is no fault in a row that is left out.
            let amounts =
                columns.iter().filter_map(|&column| self.read_number(style, row, column, 1.0).ok()?);
            sum += amounts.sum::<f64>();
        }
        self.table.sums_left_out.push(AmountSum::of_rows_left_out(field, sum));

        for merge in &self.grid.merges {
            if columns.contains(&merge.column) && self.repeats_a_number(merge) {
                let complaint =
                    "is merged over several rows, and may be their total or the amount of each; unmerge it";
                self.refuse(TableError::ambiguous(complaint).at(merge.first_row, merge.column));
            }
        }
    }

    /// Whether a merged cell holds a number, and covers at least two rows of data.
    fn repeats_a_number(&self, merge: &Merge) -> bool {
        let first_index = self.rows.partition_point(|row| row.number < merge.first_row);
        let Some(second_row) = self.rows.get(first_index + 1) else { return false };
        second_row.number <= merge.last_row && NumberStyle::is_number(second_row.get(merge.column))
    }

    /// Reads a cell as a number. A blank gives `None`, and so does a fault, which is recorded.
    pub fn number(&mut self, style: &NumberStyle, row: &Row, column: usize) -> Option<f64> {
        self.converted_number(style, row, column, 1.0)
    }

    /// Reads a cell as [`Self::number`] does, under a heading whose unit is `divisor` times smaller than the
    /// field's.
    pub fn converted_number(
        &mut self,
        style: &NumberStyle,
        row: &Row,
        column: usize,
        divisor: f64,
    ) -> Option<f64> {
        match self.read_number(style, row, column, divisor) {
            Ok(number) => number,
            Err(error) => {
                self.refuse(error);
                None
            }
        }
    }

    /// Reads a cell as [`Self::converted_number`] does, but returns a fault and does not record it.
    #[inline]
    pub fn read_number(
        &self,
        style: &NumberStyle,
        row: &Row,
        column: usize,
        divisor: f64,
    ) -> Result<Option<f64>, TableError> {
        let heading_is_percent = self.headings.get(column).is_some_and(|heading| heading.is_percent);
        if self.adjustments.is_empty() {
            let number = style.value(row, column, heading_is_percent)?;
            return Ok(number.map(|number| number / divisor));
        }
        let adjustment = self.adjustments.get(&column).copied().unwrap_or_default();
        let number =
            style.value(row, column, heading_is_percent && !adjustment.overrides_percent_heading())?;
        let has_percent_sign =
            row.shows_percent(column) || matches!(row.get(column), Cell::Text(text) if text.contains('%'));
        Ok(number.map(|number| adjustment.apply(number / divisor, has_percent_sign)))
    }

    /// Applies the column's `scale`, `shift` and `round` to a number that a cell spelt out, such as 3M.
    pub fn adjusted(&self, number: f64, column: usize) -> f64 {
        self.adjustments.get(&column).map_or(number, |adjustment| adjustment.apply(number, false))
    }
}
