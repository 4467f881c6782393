//! Checks a field that can hold a whole book, and puts a large table in its place.

use halley_table::{LargeTable, TableError};
use serde_json::{Map, Value};

use super::SchemaChecker;
use crate::json::{Packed, is_list};
use crate::records::{MAX_INLINE_ROWS, Records};
use crate::tables::{self, LargeRead, Rows, TableFaults};
use crate::{ControlTotals, child_pointer, field_name};

/// A row that is written into its request takes this many bytes for each cell, and this many for each byte
/// of its text, in all the forms in which it is held.
const INLINE_MEMORY_PER_CELL: usize = 200;
const INLINE_MEMORY_PER_TEXT_BYTE: usize = 12;

impl SchemaChecker<'_> {
    /// The field `name` must hold a list of rows or a source object.
    pub(super) fn check_large_table(
        &mut self,
        fields: &mut Map<String, Value>,
        name: &str,
        property: &Value,
    ) {
        let pointer = child_pointer(&self.pointer, name);
        let given = fields[name].take();
        let outcome = if is_list(&given) {
            self.within(name, |checker| checker.table_from_list(given, property))
        } else {
            self.table_from_source(given, fields, name, property)
        };
        match outcome.and_then(|table| table.map(|table| self.hold(&pointer, table, property)).transpose()) {
            Ok(placeholder) => fields[name] = placeholder.unwrap_or_default(),
            Err(faults) => faults.report(&pointer, self.checks),
        }
    }

    /// This gives no table if the rows have faults, which have then been recorded.
    fn table_from_list(
        &mut self,
        mut given: Value,
        property: &Value,
    ) -> Result<Option<LargeTable>, TableFaults> {
        let row_type = self.schemas.table_rows(property).unwrap_or_default();
        let rows = if let Some(packed) = Packed::of(&given) {
            self.check_packed_rows(packed, property)
        } else {
            self.check_value(&mut given, property);
            let mut rows = Rows::new(self.schemas.field_names(self.schemas.resolve(row_type)));
            for row in given.as_array().into_iter().flatten() {
                rows.push_object(row);
            }
            rows
        };
        if self.checks.fault_count() > 0 {
            return Ok(None);
        }
        Ok(Some(tables::table_of_rows(&rows, row_type, self.schemas, self.sources.library)?))
    }

    fn table_from_source(
        &mut self,
        given: Value,
        siblings: &Map<String, Value>,
        name: &str,
        property: &Value,
    ) -> Result<Option<LargeTable>, TableFaults> {
        let Some(source) = self.check_source(name, given) else { return Ok(None) };
        let pointer = child_pointer(&self.pointer, name);
        let (mut witnesses, outcome) = match tables::read_large_table(
            &source,
            &pointer,
            property,
            self.schemas,
            self.sources,
            &self.facts.with_label_names(&self.label_names),
        )? {
            LargeRead::Unchanged(table) => return Ok(Some(table)),
            LargeRead::Converted { witnesses, outcome } => (witnesses, outcome),
        };

        let faults_before = self.checks.fault_count();
        let rows = std::mem::take(&mut witnesses.rows);
        self.within(name, |checker| checker.check_rows(rows, property));
        self.reading.record(&pointer, *witnesses, siblings, self.checks);
        if self.checks.fault_count() > faults_before {
            return Ok(None);
        }
        let (table, file_rows) = outcome?;
        self.reading.trace_by(file_rows);
        Ok(Some(table))
    }

    /// Keeps the table and its control totals, and returns the value that stands for it in the request.
    fn hold(&mut self, pointer: &str, table: LargeTable, property: &Value) -> Result<Value, TableFaults> {
        let summary = table.summary();
        if summary.rows <= MAX_INLINE_ROWS {
            let names: usize = summary.columns.iter().map(|column| column.filled * column.name.len()).sum();
            let bytes = INLINE_MEMORY_PER_CELL * summary.rows * summary.columns.len()
                + INLINE_MEMORY_PER_TEXT_BYTE * (summary.chunk_text_bytes + names);
            tables::make_room(self.sources.library, bytes)?;
        }
        let rules = self.schemas.table_rows(property).and_then(|row_type| self.schemas.rules_for(row_type));
        let placeholder = Records::placeholder(&table, rules).map_err(TableError::from_storage)?;

        let name = field_name(pointer);
        let all_totals = &mut self.reading.control_totals;
        let index = all_totals.iter().position(|totals| totals.table == name).unwrap_or_else(|| {
            all_totals.push(ControlTotals::new(name, summary.rows));
            all_totals.len() - 1
        });
        all_totals[index].hash = Some(summary.hash.clone());
        for rule in rules.iter().flat_map(|rules| &rules.columns).filter(|rule| rule.is_amount) {
            if let Some(column) = summary.column(rule.field) {
                all_totals[index].set_sum(rule.field, column.sum);
            }
        }
        self.reading.large_tables.push(table);
        Ok(placeholder)
    }
}
