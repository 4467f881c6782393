//! The large tables of one run: those that its request holds, and those that it writes beside its result.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use halley_input::Records;
use halley_table::{ColumnKind, LargeTable, NamedTable, StorageError};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// A result table that has a row for each claim or policy, and so is stored apart from the result.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LargeResult {
    /// The table's name among the job's `tables`.
    pub table: String,
    /// The number of rows.
    pub rows: usize,
    /// The hash of the table's names and values.
    pub hash: String,
    /// The sum of each column of numbers.
    pub sums: BTreeMap<String, f64>,
}

#[derive(Debug, Default)]
pub(crate) struct JobTables<'a> {
    inputs: &'a [LargeTable],
    outputs: Mutex<Vec<NamedTable>>,
}

impl<'a> JobTables<'a> {
    pub fn new(inputs: &'a [LargeTable]) -> Self {
        Self { inputs, outputs: Mutex::default() }
    }

    pub fn input(&self, records: &Records) -> Result<&'a LargeTable, StorageError> {
        let table = self.inputs.iter().find(|table| table.summary().hash == records.hash());
        table.ok_or_else(|| StorageError::Damaged("the request does not hold this table".to_owned()))
    }

    /// A table with no rows is not kept.
    pub fn keep(&self, name: &str, table: LargeTable) -> Option<LargeResult> {
        let summary = table.summary();
        if summary.rows == 0 {
            return None;
        }
        let number_columns = summary.columns.iter().filter(|column| column.kind == ColumnKind::Number);
        let result = LargeResult {
            table: name.to_owned(),
            rows: summary.rows,
            hash: summary.hash.clone(),
            sums: number_columns.map(|column| (column.name.clone(), column.sum)).collect(),
        };
        let mut outputs = self.outputs.lock().unwrap_or_else(PoisonError::into_inner);
        outputs.push(NamedTable { name: name.to_owned(), table });
        Some(result)
    }

    pub fn into_outputs(self) -> Vec<NamedTable> {
        self.outputs.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}
