//! The type of a request's field that can hold a whole book, such as a ledger or a file of policies.

use std::collections::BTreeMap;

use halley_table::{ColumnSummary, Datum, Heading, LargeTable, StorageError, TableSummary};
use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize, Serializer};
use serde_json::value::RawValue;
use serde_json::{Map, Value, json};

use crate::label::find_label;
use crate::rules::TableRules;

/// A table of up to this many rows is written into its request. A larger one is stored apart.
pub const MAX_INLINE_ROWS: usize = 10_000;
/// The field of a row object that holds the columns which its schema does not name.
pub const LABELS_FIELD: &str = "labels";
/// Those columns have this before their names in a large table, and in a file that Halley writes.
pub const LABEL_PREFIX: &str = "labels.";

/// A large table as its request holds it: the size, the hash and a summary of each column, but not the rows.
///
/// A method reads the rows a chunk at a time, through its context. The table is written as a list of rows if
/// it has up to 10,000, and otherwise as `{"stored": HASH}`.
#[derive(Debug, Clone, PartialEq, Deserialize)]
pub struct Records {
    summary: TableSummary,
    /// The rows as a JSON list, if they are few enough.
    inline_rows: Option<String>,
    /// The field that the key of each other heading stands for.
    synonyms: BTreeMap<String, String>,
}

impl Records {
    /// Makes the value that stands for the table in a request, until the request is given its type.
    pub(crate) fn placeholder(table: &LargeTable, rules: Option<&TableRules>) -> Result<Value, StorageError> {
        let is_inline = table.summary().rows <= MAX_INLINE_ROWS;
        let inline_rows = if is_inline { Some(rows_as_json(table)?) } else { None };
        let mut synonyms = BTreeMap::new();
        for rule in rules.iter().flat_map(|rules| &rules.columns) {
            let headings = rule.synonyms.iter().chain(rule.last_resorts);
            synonyms.extend(headings.map(|heading| (Heading::key_of(heading), rule.field)));
        }
        Ok(json!({"summary": table.summary(), "inline_rows": inline_rows, "synonyms": synonyms}))
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.summary.rows
    }

    /// The hash of the table's names and values.
    pub fn hash(&self) -> &str {
        &self.summary.hash
    }

    #[doc(hidden)]
    pub fn summary(&self) -> &TableSummary {
        &self.summary
    }

    /// The column of a field. It is `None` if the field is blank in every row.
    #[doc(hidden)]
    pub fn column(&self, field: &str) -> Option<&ColumnSummary> {
        self.summary.column(field)
    }

    /// The names by which a user knows the columns of labels: a field's own, or else the file's heading.
    #[doc(hidden)]
    pub fn label_names(&self) -> impl Iterator<Item = &str> + Clone {
        self.label_columns().map(|column| column.name.strip_prefix(LABEL_PREFIX).unwrap_or(&column.name))
    }

    /// Finds a column as [`Self::column_named`] does, provided that it is one of labels.
    #[doc(hidden)]
    pub fn label_column(&self, name: &str) -> Option<&ColumnSummary> {
        self.column_named(name).filter(|column| column.kind == halley_table::ColumnKind::Label)
    }

    /// The names by which a user knows all the columns.
    #[doc(hidden)]
    pub fn column_names(&self) -> impl Iterator<Item = &str> + Clone {
        let columns = self.summary.columns.iter();
        columns.map(|column| column.name.strip_prefix(LABEL_PREFIX).unwrap_or(&column.name))
    }

    /// Finds a column by one of the [`Self::column_names`] in any case or spacing, or by another heading that
    /// its field may have.
    #[doc(hidden)]
    pub fn column_named(&self, name: &str) -> Option<&ColumnSummary> {
        let key = Heading::key_of(name);
        let by_key = || self.column_names().position(|known| Heading::key_of(known) == key);
        match find_label(name, self.column_names()).or_else(by_key) {
            Some(index) => self.summary.columns.get(index),
            None => self.column(self.synonyms.get(&key)?),
        }
    }

    fn label_columns(&self) -> impl Iterator<Item = &ColumnSummary> + Clone {
        self.summary.columns.iter().filter(|column| column.kind == halley_table::ColumnKind::Label)
    }
}

impl Serialize for Records {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if let Some(rows) = &self.inline_rows {
            let rows: &RawValue = serde_json::from_str(rows).map_err(serde::ser::Error::custom)?;
            return rows.serialize(serializer);
        }
        let mut source = serializer.serialize_map(Some(1))?;
        source.serialize_entry("stored", &self.summary.hash)?;
        source.end()
    }
}

/// The table must have only one chunk. A blank cell is left out of its row.
fn rows_as_json(table: &LargeTable) -> Result<String, StorageError> {
    let chunk = table.chunk(0, |_| true)?;
    let mut rows = Vec::with_capacity(chunk.rows);
    for row in 0..chunk.rows {
        let mut fields = Map::new();
        let mut labels = Map::new();
        for (name, column) in &chunk.columns {
            match (column.get(row), name.strip_prefix(LABEL_PREFIX)) {
                (Datum::Blank, _) => None,
                (datum, Some(heading)) => labels.insert(heading.to_owned(), datum.into()),
                (datum, None) => fields.insert(name.clone(), datum.into()),
            };
        }
        if !labels.is_empty() {
            fields.insert(LABELS_FIELD.to_owned(), labels.into());
        }
        rows.push(Value::Object(fields).to_string());
    }
    Ok(format!("[{}]", rows.join(",")))
}
