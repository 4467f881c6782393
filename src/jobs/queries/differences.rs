//! Finds where two JSON documents differ.
//!
//! The rows of a table are matched by a name made from their key fields, such as "origin 2019, development
//! 3". One new row is then one difference, and does not make every later row differ too.

use std::collections::{HashMap, HashSet};

use halley_input::{child_pointer, field_name};
use halley_report::clipped;
use halley_table::Scalar;
use serde::Serialize;
use serde_json::{Map, Value};
use utoipa::ToSchema;

/// Every difference is counted, but only this many are listed.
const MOST_LISTED: usize = 200;
/// A list or an object that differs is quoted up to this many characters.
const LONGEST_TEXT: usize = 300;
/// The fields that name a row, in a table whose rows have no `id`.
const KEY_FIELDS: &[&str] = &[
    "name",
    "segment",
    "market",
    "firm",
    "series",
    "scenario",
    "method",
    "origin",
    "development",
    "sex",
    "year",
    "age",
    "duration",
    "date",
    "time",
    "tenor",
    "level",
];

/// Where two documents differ.
#[derive(Debug, Default, Serialize, ToSchema)]
pub struct Differences {
    /// How many differences there are.
    pub count: usize,
    /// The first 200 differences.
    pub items: Vec<Difference>,
    /// How many of the differences are fields that the first document does not have at all, even as null.
    #[serde(skip)]
    pub new_field_count: usize,
}

/// One place where two documents differ.
#[derive(Debug, Serialize, ToSchema)]
pub struct Difference {
    /// The JSON Pointer of the place in the second document or, for something that was removed, in the first.
    pointer: String,
    /// The same place written for people, such as `triangle[12].value`.
    field: String,
    /// The name of the row in which the place lies, such as `origin 2019, development 3`. It is null outside
    /// a table.
    row: Option<String>,
    /// What happened at this place.
    change: Change,
    /// The value in the first document. A list or an object is given as the start of its JSON text.
    #[schema(value_type = Scalar)]
    before: Value,
    /// The value in the second document, given in the same way.
    #[schema(value_type = Scalar)]
    after: Value,
}

/// The kind of a difference. `reordered` means that a table's rows come in another order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = DifferenceKind)]
pub enum Change {
    Added,
    Removed,
    Changed,
    Reordered,
}

impl Differences {
    pub fn between(before: &Value, after: &Value) -> Self {
        let mut differences = Self::default();
        differences.compare("", None, before, after);
        differences
    }

    /// Notes a change to a whole table, which has no one value to quote.
    pub fn note_without_values(&mut self, pointer: &str, change: Change) {
        self.note(pointer, None, change, &Value::Null, &Value::Null);
    }

    fn note(&mut self, pointer: &str, row: Option<&str>, change: Change, before: &Value, after: &Value) {
        self.count += 1;
        if self.items.len() < MOST_LISTED {
            self.items.push(Difference {
                pointer: pointer.to_owned(),
                field: field_name(pointer),
                row: row.map(str::to_owned),
                change,
                before: as_scalar(before),
                after: as_scalar(after),
            });
        }
    }

    /// Compares the values at `pointer`. `row` names the row of a table in which they lie, if they do.
    fn compare(&mut self, pointer: &str, row: Option<&str>, before: &Value, after: &Value) {
        match (before, after) {
            _ if before == after => {}
            // As JSON values, 2 and 2.0 are not equal.
            (Value::Number(before), Value::Number(after)) if before.as_f64() == after.as_f64() => {}
            (Value::Object(before), Value::Object(after)) => {
                self.compare_objects(pointer, row, before, after)
            }
            (Value::Array(before), Value::Array(after)) => match row_names(before, after) {
                Some(names) => self.compare_tables(pointer, before, after, &names),
                None => self.compare_lists(pointer, row, before, after),
            },
            (Value::Null, _) => self.note(pointer, row, Change::Added, before, after),
            (_, Value::Null) => self.note(pointer, row, Change::Removed, before, after),
            _ => self.note(pointer, row, Change::Changed, before, after),
        }
    }

    /// Compares two objects field by field. A missing field is the same as a null one.
    fn compare_objects(
        &mut self,
        pointer: &str,
        row: Option<&str>,
        before: &Map<String, Value>,
        after: &Map<String, Value>,
    ) {
        let new_fields = after.keys().filter(|name| !before.contains_key(*name));
        for name in before.keys().chain(new_fields) {
            let old_value = before.get(name).unwrap_or(&Value::Null);
            let new_value = after.get(name).unwrap_or(&Value::Null);
            if !before.contains_key(name) && !new_value.is_null() {
                self.new_field_count += 1;
            }
            self.compare(&child_pointer(pointer, name), row, old_value, new_value);
        }
    }

    /// Compares each row with the row of the same name, wherever that lies in the other table.
    fn compare_tables(&mut self, pointer: &str, before: &[Value], after: &[Value], names: &RowNames) {
        let mut unmatched: HashMap<&String, usize> = names.before.iter().zip(0..).collect();
        let mut matched_indices = Vec::new();
        for (index, name) in names.after.iter().enumerate() {
            let old_row = match unmatched.remove(name) {
                Some(old_index) => {
                    matched_indices.push(old_index);
                    &before[old_index]
                }
                None => &Value::Null,
            };
            self.compare(&format!("{pointer}/{index}"), Some(name), old_row, &after[index]);
        }
        for (index, name) in names.before.iter().enumerate() {
            if unmatched.contains_key(name) {
                self.compare(&format!("{pointer}/{index}"), Some(name), &before[index], &Value::Null);
            }
        }
        if !matched_indices.is_sorted() {
            self.note_without_values(pointer, Change::Reordered);
        }
    }

    /// Compares two lists by position. The items that both start with, and those that both end with, are set
    /// aside first, so that one insertion is one difference.
    fn compare_lists(&mut self, pointer: &str, row: Option<&str>, before: &[Value], after: &[Value]) {
        let are_equal = |(old, new): &(&Value, &Value)| old == new;
        let shared_start = before.iter().zip(after).take_while(are_equal).count();
        let from_the_end = before[shared_start..].iter().rev().zip(after[shared_start..].iter().rev());
        let shared_end = from_the_end.take_while(are_equal).count();
        let before = &before[..before.len() - shared_end];
        let after = &after[..after.len() - shared_end];

        for index in shared_start..before.len().max(after.len()) {
            let pointer = format!("{pointer}/{index}");
            if index >= after.len() {
                self.note(&pointer, row, Change::Removed, &before[index], &Value::Null);
            } else if index >= before.len() {
                self.note(&pointer, row, Change::Added, &Value::Null, &after[index]);
            } else {
                self.compare(&pointer, row, &before[index], &after[index]);
            }
        }
    }
}

/// A list or an object becomes the start of its JSON text.
fn as_scalar(value: &Value) -> Value {
    match value {
        Value::Array(_) | Value::Object(_) => clipped(&value.to_string(), LONGEST_TEXT).into(),
        scalar => scalar.clone(),
    }
}

/// The name of each row of two tables.
struct RowNames {
    before: Vec<String>,
    after: Vec<String>,
}

/// Names the rows of both tables by their `id`, or else by their key fields. Returns None if neither serves.
fn row_names(before: &[Value], after: &[Value]) -> Option<RowNames> {
    row_names_from(&["id"], before, after).or_else(|| row_names_from(KEY_FIELDS, before, after))
}

fn row_names_from(fields: &[&str], before: &[Value], after: &[Value]) -> Option<RowNames> {
    let before = distinct_names(fields, before)?;
    let after = distinct_names(fields, after)?;
    // Tables that share no name, such as one contract at two ages, are better compared by position.
    let old_names: HashSet<&String> = before.iter().collect();
    let share_a_name = after.iter().any(|name| old_names.contains(name));
    share_a_name.then_some(RowNames { before, after })
}

/// Returns each row's name, provided that every row has one and that no two are alike.
fn distinct_names(fields: &[&str], rows: &[Value]) -> Option<Vec<String>> {
    let names: Vec<String> = rows.iter().map(|row| name_of_row(fields, row)).collect::<Option<_>>()?;
    let distinct: HashSet<&String> = names.iter().collect();
    (distinct.len() == names.len()).then_some(names)
}

fn name_of_row(fields: &[&str], row: &Value) -> Option<String> {
    let mut parts = Vec::new();
    for field in fields {
        let Some(value) = row.get(field) else { continue };
        if let Some(text) = value.as_str() {
            parts.push(format!("{field} {text}"));
        } else if let Some(number) = value.as_f64() {
            parts.push(format!("{field} {number}"));
        }
    }
    if parts.is_empty() { None } else { Some(parts.join(", ")) }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn listed(before: &Value, after: &Value) -> Value {
        let row = |item: &Difference| json!([item.pointer, item.row, item.change, item.before, item.after]);
        Differences::between(before, after).items.iter().map(row).collect()
    }

    fn cell(origin: u32, development: f64, value: u32) -> Value {
        json!({"origin": origin, "development": development, "value": value})
    }

    #[test]
    fn rows_are_matched_by_name_and_plain_lists_by_their_ends() {
        let before = json!({
            "cells": [cell(1, 1.0, 5), cell(2, 1.0, 6)],
            "levels": [0.5, 0.9],
            "gone": 1,
            "same": 2,
        });
        let after = json!({
            "cells": [cell(1, 1.0, 5), cell(1, 2.0, 8), cell(2, 1.0, 7)],
            "levels": [0.5, 0.75, 0.9],
            "same": 2.0,
            "none": null,
        });
        let expected = json!([
            ["/cells/1", "origin 1, development 2", "added", null, cell(1, 2.0, 8).to_string()],
            ["/cells/2/value", "origin 2, development 1", "changed", 6, 7],
            ["/levels/1", null, "added", null, 0.75],
            ["/gone", null, "removed", 1, null],
        ]);
        assert_eq!(listed(&before, &after), expected);
    }

    #[test]
    fn a_new_order_a_last_bit_and_a_closing_null_are_differences() {
        assert_eq!(
            listed(&json!([{"id": 1}, {"id": 2}]), &json!([{"id": 2}, {"id": 1}])),
            json!([["", null, "reordered", null, null]])
        );
        assert_eq!(Differences::between(&json!([0.1]), &json!([0.1f64.next_up()])).count, 1);
        assert_eq!(Differences::between(&json!([1]), &json!([1, null])).count, 1);
        let many = Differences::between(&json!(vec![1; 1000]), &json!(vec![2; 1000]));
        assert_eq!((many.count, many.items.len()), (1000, MOST_LISTED));
    }
}
