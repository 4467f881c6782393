//! A result table: named columns of plain values.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

/// The form in which a table is stored.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Table {
    pub name: String,
    pub columns: Vec<String>,
    /// A row may stop short; its remaining cells are null.
    pub rows: Vec<Vec<Value>>,
}

/// A row with the fields of `key` before its own, for a table that gathers several lists.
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

impl Table {
    /// A column for each field of `rows` that is ever given. Nested objects are flattened with `_`
    /// between the names, except that a nested `value` takes its object's name. Lists are left out.
    pub fn new(name: &str, rows: impl IntoIterator<Item = impl Serialize>) -> Self {
        let mut table = Self { name: name.to_owned(), columns: Vec::new(), rows: Vec::new() };
        let mut positions = HashMap::new();
        for row in rows {
            let mut cells = Vec::with_capacity(table.columns.len());
            table.flatten(
                String::new(),
                serde_json::to_value(row).unwrap_or_default(),
                &mut positions,
                &mut cells,
            );
            table.rows.push(cells);
        }
        table.drop_empty_columns();
        table
    }

    /// The rows of every group, each led by the fields of its group's key.
    pub fn gathered<Group, Rows>(
        name: &str,
        groups: impl IntoIterator<Item = Group>,
        split: impl Fn(Group) -> (Value, Rows),
    ) -> Self
    where
        Rows: IntoIterator<Item: Serialize>,
    {
        Self::new(
            name,
            groups
                .into_iter()
                .map(split)
                .flat_map(|(key, rows)| rows.into_iter().map(move |row| tagged(key.clone(), row))),
        )
    }

    /// The rows as objects, which is also a form that any table field accepts.
    pub fn row_objects(&self) -> impl Iterator<Item = Map<String, Value>> {
        self.rows.iter().map(|row| self.columns.iter().cloned().zip(self.cells(row).cloned()).collect())
    }

    /// UTF-8 CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe.
    pub fn to_csv(&self) -> Vec<u8> {
        let field = |value: &Value| match value {
            Value::Null => String::new(),
            Value::String(text) => without_formulas(text),
            other => other.to_string(),
        };
        let mut writer = csv::Writer::from_writer(Vec::new());
        let written = (writer.write_record(&self.columns)).and_then(|()| {
            self.rows.iter().try_for_each(|row| writer.write_record(self.cells(row).map(field)))
        });
        written.ok().and_then(|()| writer.into_inner().ok()).expect("equal rows can be written to memory")
    }

    fn cells<'a>(&self, row: &'a [Value]) -> impl Iterator<Item = &'a Value> + use<'a> {
        row.iter().chain(std::iter::repeat(&Value::Null)).take(self.columns.len())
    }

    fn flatten(
        &mut self,
        name: String,
        value: Value,
        positions: &mut HashMap<String, usize>,
        cells: &mut Vec<Value>,
    ) {
        match value {
            Value::Array(_) => {}
            Value::Object(fields) => {
                for (field, value) in fields {
                    let inner = match (name.as_str(), field.as_str()) {
                        ("", _) => field,
                        (_, "value") => name.clone(),
                        _ => format!("{name}_{field}"),
                    };
                    self.flatten(inner, value, positions, cells);
                }
            }
            plain => {
                let position = *positions.entry(name).or_insert_with_key(|name| {
                    self.columns.push(name.clone());
                    self.columns.len() - 1
                });
                cells.resize(cells.len().max(position + 1), Value::Null);
                cells[position] = plain;
            }
        }
    }

    fn drop_empty_columns(&mut self) {
        let is_used = |column| {
            self.rows
                .iter()
                .any(|row: &Vec<Value>| row.get(column).is_some_and(|cell: &Value| !cell.is_null()))
        };
        let used: Vec<bool> = (0..self.columns.len()).map(is_used).collect();
        fn keep<T>(items: &mut Vec<T>, used: &[bool]) {
            let mut used = used.iter();
            items.retain(|_| used.next() == Some(&true));
        }
        keep(&mut self.columns, &used);
        self.rows.iter_mut().for_each(|row| keep(row, &used));
    }
}

/// A spreadsheet set to another delimiter starts a new cell after a semicolon, a tab or a line's end,
/// so an apostrophe goes there too.
fn without_formulas(text: &str) -> String {
    let is_formula = |cell: &str| {
        cell.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
    };
    let cells = text.split_inclusive([';', '\t', '\r', '\n']);
    cells.flat_map(|cell| [if is_formula(cell) { "'" } else { "" }, cell]).collect()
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
        }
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
