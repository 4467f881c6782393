//! Keeps what reading a request's tables leaves behind, and uses it to trace later faults back to their
//! cells.

use std::collections::BTreeMap;

use halley_table::{LargeTable, shortened};
use serde_json::{Map, Value};

use super::parsed::{Expectation, ParsedTable, Provenance, Remark, column_name, with_full_option_names};
use super::remedies;
use crate::{
    Checks, ControlTotals, ErrorCode, FieldError, FileRows, Refusal, Severity, Warning, WarningCode,
    field_name,
};

/// The warnings and the control totals of all the tables of one request, and where their records came from.
#[derive(Debug, Default)]
pub struct Reading {
    pub warnings: Vec<Warning>,
    pub control_totals: Vec<ControlTotals>,
    /// The tables of the fields that can hold a whole book.
    pub large_tables: Vec<LargeTable>,
    /// Where the rows of those came from, if they came from files.
    pub file_rows: Vec<FileRows>,
    tables: Vec<RecordedTable>,
    /// Every table that names its currency must agree with the first that did.
    first_currency: Option<StatedCurrency>,
    /// The pointers of the tables in which labels with different spellings were taken as one.
    pub(crate) respelt_tables: Vec<String>,
}

#[derive(Debug)]
struct RecordedTable {
    pointer: String,
    provenance: Provenance,
}

#[derive(Debug)]
struct StatedCurrency {
    table_name: String,
    code: String,
}

impl Reading {
    /// Keeps all but the rows of the table at `pointer`. `siblings` are the fields of the object that holds
    /// it.
    pub(crate) fn record(
        &mut self,
        pointer: &str,
        mut table: ParsedTable,
        siblings: &Map<String, Value>,
        checks: &mut Checks,
    ) {
        let table_name = field_name(pointer);
        let mut remarks = std::mem::take(&mut table.remarks);
        for expectation in &table.expectations {
            remarks.extend(doubt_if_contradicted(expectation, siblings));
        }
        for rows in &table.left_out {
            remarks.push(Remark { severity: Severity::Note, text: rows.note() });
        }
        for Remark { severity, text } in remarks {
            let message = format!("{table_name} {}.", with_full_option_names(&text, &table_name));
            self.warnings.push(Warning::new(WarningCode::TableReading, message).with_severity(severity));
        }

        if let Some(currency) = &table.currency {
            self.check_currency(pointer, currency, checks);
        }
        self.control_totals.push(control_totals(table_name, &table));
        self.tables.push(RecordedTable { pointer: pointer.to_owned(), provenance: table.provenance });
    }

    /// Traces the later faults of a large table by its own rows, and no longer by those of its witnesses.
    pub(crate) fn trace_by(&mut self, file_rows: FileRows) {
        for table in self.tables.iter_mut().filter(|table| table.pointer == file_rows.pointer) {
            table.provenance.records.clear();
        }
        self.file_rows.push(file_rows);
    }

    fn check_currency(&mut self, pointer: &str, code: &str, checks: &mut Checks) {
        let table_name = field_name(pointer);
        let Some(first) = &self.first_currency else {
            self.first_currency = Some(StatedCurrency { table_name, code: code.to_owned() });
            return;
        };
        if first.code != code {
            let complaint = format!(
                "is in the currency {code}, but {} is in {}; convert one of them, \
                 and set `{table_name}.ignore` to list the column of currencies",
                first.table_name, first.code
            );
            checks.refuse(pointer, ErrorCode::UnreadColumn, complaint);
        }
    }

    /// Restates each fault in a table's records by the row and the column of its file, with any remedy.
    ///
    /// A fault in `contracts[1].term` may become one in `contracts row 3, column "Term"`.
    pub fn locate(&self, mut refusal: Refusal) -> Refusal {
        for error in &mut refusal.errors {
            if let Some(located) = self.tables.iter().find_map(|table| self.locate_in(table, error)) {
                *error = located;
            }
        }
        refusal.located_by(&self.file_rows)
    }

    /// Restates a fault, provided that it is in this table.
    fn locate_in(&self, table: &RecordedTable, error: &FieldError) -> Option<FieldError> {
        let RecordedTable { pointer, provenance } = table;
        if error.pointer == *pointer {
            let mut located = error.clone();
            located.message += &remedies::for_whole_table(error, provenance);
            return Some(located);
        }

        // After the table's own pointer come the index of a record, and perhaps the name of a field.
        let mut steps = error.pointer.strip_prefix(pointer.as_str())?.strip_prefix('/')?.split('/');
        let record_index: usize = steps.next()?.parse().ok()?;
        let field = steps.next();
        let source = provenance.records.get(record_index)?;
        let column = field.and_then(|field| provenance.columns.first(field)).or(source.wide_column());

        let remedy = if error.code == ErrorCode::Duplicate && self.respelt_tables.contains(pointer) {
            remedies::FOR_RESPELT_DUPLICATE.to_owned()
        } else if column.is_some() {
            remedies::for_cell(error, provenance, &field_name(pointer), field.unwrap_or_default())
        } else {
            remedies::for_record(error, provenance, field)
        };
        let heading = match column {
            Some(column) => Some(column_name(&provenance.headings, column)),
            None => field.map(str::to_owned),
        };
        let complaint = format!("{}{remedy}", error.complaint());
        Some(FieldError::in_table(pointer, error.kind()?, Some(source.row()), heading, &complaint))
    }
}

fn doubt_if_contradicted(expectation: &Expectation, siblings: &Map<String, Value>) -> Option<Remark> {
    let Expectation { field, value, evidence } = expectation;
    let given = siblings.get(*field)?;
    if given.is_null() || given == value {
        return None;
    }
    let text =
        format!("is labelled \"{}\", but `{field}` is {given}; check which is right", shortened(evidence));
    Some(Remark { severity: Severity::Doubt, text })
}

/// The sums over the rows that were used are added later, once the rows have passed their checks.
fn control_totals(table_name: String, table: &ParsedTable) -> ControlTotals {
    let provenance = &table.provenance;
    let mut heading_by_field = BTreeMap::new();
    for assignment in provenance.columns.assignments() {
        let heading = column_name(&provenance.headings, assignment.first_column());
        heading_by_field.insert(assignment.field.clone(), heading);
    }
    let unused_headings = provenance.unused_headings.iter().chain(&table.ignored_headings);
    ControlTotals {
        table: table_name,
        rows_read: table.rows_read,
        rows_left_out: table.left_out.iter().map(|rows| rows.count).sum(),
        left_out: table.left_out.clone(),
        columns: heading_by_field,
        unused_columns: unused_headings.map(|heading| shortened(heading)).collect(),
        sums: table.sums_left_out.clone(),
        currency: table.money_unit.currency.clone(),
        counted_in: table.money_unit.counted_in.clone(),
        hash: None,
    }
}
