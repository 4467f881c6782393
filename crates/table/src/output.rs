//! A result table, which has named columns of plain values and can be written as JSON or CSV.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::flatten::{Flattened, Flattener};

/// A spreadsheet runs a cell as a formula if it starts with one of these signs, or their full-width forms.
const FORMULA_SIGNS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
/// A spreadsheet that is set to another delimiter starts a new cell after any of these characters.
const OTHER_CELL_ENDS: [char; 4] = [';', '\t', '\r', '\n'];
const CANNOT_FAIL: &str = "rows of equal length can be written to memory";

/// One table of a result, in the form in which it is stored.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Table {
    pub name: String,
    pub columns: Vec<String>,
    /// A row may be shorter than `columns`. Its remaining cells are then null.
    pub rows: Vec<Vec<Value>>,
}

/// Puts the fields of `key` before those of `row`, for a table that gathers the rows of several lists.
pub fn tagged(key: impl Serialize, row: impl Serialize) -> impl Serialize {
    #[derive(Serialize)]
    struct Tagged<Key, Row> {
        #[serde(flatten)]
        key: Key,
        #[serde(flatten)]
        row: Row,
    }
    Tagged { key, row }
}

/// Serialises a table as a list of row objects, making only one object at a time.
pub struct RowObjects<'a>(&'a Table);

impl Serialize for RowObjects<'_> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.row_objects())
    }
}

impl Table {
    /// Makes a table with a column for each field that has a value in any of the rows.
    ///
    /// The names of nested fields are joined with `_`, except that a nested `value` takes the name of its
    /// object. Lists are left out.
    #[doc(hidden)]
    pub fn new(name: &str, rows: impl IntoIterator<Item = impl Serialize>) -> Self {
        let mut flattener = Flattener::new();
        for row in rows {
            flattener.push(&row);
        }
        let Flattened { columns, rows } = flattener.finish();
        Self::from_cells(name, columns, rows)
    }

    /// Makes one table from the rows of several groups, such as the origins of every segment.
    ///
    /// `split` gives a group's key, such as `{"segment": "Motor"}`, and its rows. The fields of the key lead
    /// each of those rows.
    #[doc(hidden)]
    pub fn gathered<Group, Rows>(
        name: &str,
        groups: impl IntoIterator<Item = Group>,
        split: impl Fn(Group) -> (Value, Rows),
    ) -> Self
    where
        Rows: IntoIterator<Item: Serialize>,
    {
        let mut flattener = Flattener::new();
        for group in groups {
            let (key, rows) = split(group);
            for row in rows {
                flattener.push(&tagged(&key, row));
            }
        }
        let Flattened { columns, rows } = flattener.finish();
        Self::from_cells(name, columns, rows)
    }

    #[doc(hidden)]
    pub fn from_cells(name: &str, columns: Vec<String>, rows: Vec<Vec<Value>>) -> Self {
        Self { name: name.to_owned(), columns, rows }
    }

    /// Gives each row as an object. Any table field of a request accepts rows in this form.
    pub fn row_objects(&self) -> impl Iterator<Item = Map<String, Value>> {
        self.rows.iter().map(|row| self.columns.iter().cloned().zip(self.padded(row).cloned()).collect())
    }

    /// Gives the row objects in a form that can be written as JSON without holding them all in memory.
    pub fn lazy_row_objects(&self) -> RowObjects<'_> {
        RowObjects(self)
    }

    /// Writes the table as CSV in UTF-8. Text that a spreadsheet would run as a formula gets a leading
    /// apostrophe.
    pub fn to_csv(&self) -> Vec<u8> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(self.columns.iter().map(|name| without_formulas(name))).expect(CANNOT_FAIL);
        let mut csv = writer.into_inner().expect(CANNOT_FAIL);
        self.write_csv_rows(&mut csv);
        csv
    }

    /// Adds the rows to a CSV file, without their headings.
    pub(crate) fn write_csv_rows(&self, csv: &mut Vec<u8>) {
        let mut writer = csv::Writer::from_writer(csv);
        for row in &self.rows {
            writer.write_record(self.padded(row).map(csv_field)).expect(CANNOT_FAIL);
        }
        writer.flush().expect(CANNOT_FAIL);
    }

    /// Gives a row's cells, with nulls added so that there is one for each column.
    fn padded<'a>(&self, row: &'a [Value]) -> impl Iterator<Item = &'a Value> + use<'a> {
        row.iter().chain(std::iter::repeat(&Value::Null)).take(self.columns.len())
    }
}

fn csv_field(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => without_formulas(text),
        other => other.to_string(),
    }
}

/// Puts an apostrophe wherever a spreadsheet could find the start of a formula in the text.
fn without_formulas(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for possible_cell in text.split_inclusive(OTHER_CELL_ENDS) {
        if starts_formula(possible_cell) {
            safe.push('\'');
        }
        safe.push_str(possible_cell);
    }
    safe
}

/// Removes the apostrophes that a CSV file of ours puts before signs such as `=`.
pub fn with_formula_signs(text: &str) -> Cow<'_, str> {
    if !text.contains('\'') {
        return text.into();
    }
    let possible_cells = text.split_inclusive(OTHER_CELL_ENDS);
    possible_cells
        .map(|cell| cell.strip_prefix('\'').filter(|rest| starts_formula(rest)).unwrap_or(cell))
        .collect()
}

fn starts_formula(cell: &str) -> bool {
    cell.trim_start_matches([' ', '"']).starts_with(FORMULA_SIGNS)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_formula_is_disarmed_wherever_a_cell_could_start() {
        let cases = [
            (" +1", "' +1"),
            ("\t@a", "\t'@a"),
            ("a;=b;c", "a;'=b;c"),
            ("a\n\"-b", "a\n'\"-b"),
            ("a-b; c", "a-b; c"),
        ];
        for (text, safe) in cases {
            assert_eq!(without_formulas(text), safe);
            assert_eq!(with_formula_signs(safe), text);
        }
    }

    #[test]
    fn a_heading_is_disarmed_like_a_cell() {
        assert_eq!(Table::new("t", [json!({"=a": 1})]).to_csv(), b"'=a\n1\n");
    }

    #[test]
    fn rows_flatten_and_no_formula_survives_in_csv() {
        let rows = [
            json!({"id": "=cmd()", "never": null, "mack": null, "list": [1], "amount": -5.5}),
            json!({"id": "a,\"b\"", "never": null, "mack": {"error": 2}, "amount": 0}),
        ];
        let csv = String::from_utf8(Table::new("t", rows).to_csv()).unwrap();
        assert_eq!(csv, "id,amount,mack_error\n'=cmd(),-5.5,\n\"a,\"\"b\"\"\",0,2\n");
    }
}
