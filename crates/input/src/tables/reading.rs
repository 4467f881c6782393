//! What reading a request's tables left behind: warnings, and where in its file each row came from.

use halley_table::{quoted_list, shortened};
use serde_json::{Map, Value};

use super::{Resolved, Unreadable};
use crate::checks::field_name;
use crate::{Checks, FieldError, Refusal, Warning};

#[derive(Debug, Default)]
pub struct Places {
    /// For each row object: its row number, and the column of its value if the table was wide.
    pub rows: Vec<(usize, Option<usize>)>,
    /// The column of each field.
    pub columns: Vec<(String, usize)>,
    pub headings: Vec<String>,
    /// The headings of the columns that were not read.
    pub unused: Vec<String>,
}

impl Places {
    /// Words to add to a complaint that a field is missing, since it may be under another heading.
    fn hint(&self, error: &FieldError) -> String {
        if error.code != "missing_field" || self.unused.is_empty() {
            return String::new();
        }
        format!("; the file's columns {} were not recognised", quoted_list(&self.unused))
    }
}

#[derive(Debug, Default)]
pub struct Reading {
    pub warnings: Vec<Warning>,
    tables: Vec<(String, Places)>,
}

impl Reading {
    /// Keeps the notes and places of the table at `pointer`, which is one of the fields in `siblings`.
    pub(crate) fn record(&mut self, pointer: &str, table: &mut Resolved, siblings: &Map<String, Value>) {
        for (field, expected, words) in &table.expected {
            if let Some(given) = siblings.get(*field).filter(|given| given.is_boolean() && *given != expected)
            {
                table.notes.push(format!(
                    "is labelled \"{}\", but `{field}` is {given}; check which is right",
                    shortened(words)
                ));
            }
        }
        let warning = |note| Warning {
            code: "table_reading".to_owned(),
            message: format!("{} {note}.", field_name(pointer)),
        };
        self.warnings.extend(table.notes.drain(..).map(warning));
        self.tables.push((pointer.to_owned(), std::mem::take(&mut table.places)));
    }

    /// Restates faults in a table's row objects by the row and column of its file.
    pub fn locate(&self, refusal: Refusal) -> Refusal {
        Refusal {
            errors: refusal.errors.into_iter().map(|error| self.located(&error).unwrap_or(error)).collect(),
        }
    }

    fn located(&self, error: &FieldError) -> Option<FieldError> {
        self.tables.iter().find_map(|(pointer, places)| {
            if error.pointer == *pointer {
                return Some(FieldError {
                    message: format!("{}{}", error.message, places.hint(error)),
                    ..error.clone()
                });
            }
            let mut steps = error.pointer.strip_prefix(pointer.as_str())?.strip_prefix('/')?.split('/');
            let &(row, wide_column) = places.rows.get(steps.next()?.parse::<usize>().ok()?)?;
            let field = steps.next();
            let column = places
                .columns
                .iter()
                .find(|(name, _)| Some(name.as_str()) == field)
                .map(|(_, column)| *column)
                .or(wide_column);
            let heading =
                column.map(|column| column_name(&places.headings, column)).or(field.map(str::to_owned));
            let complaint = error.message.strip_prefix(&field_name(&error.pointer))?.trim_start();
            let hint = if column.is_none() { places.hint(error) } else { String::new() };
            Some(in_cell(pointer, &error.code, Some(row), heading, &format!("{complaint}{hint}")))
        })
    }
}

impl Unreadable {
    pub(crate) fn report(self, pointer: &str, checks: &mut Checks) {
        for error in self.errors {
            let column = error.column.map(|column| column_name(&self.headings, column));
            // A reading option sits beside its table's source.
            let complaint = error.message.replace(" set `", &format!(" set `{}.", field_name(pointer)));
            checks.add(in_cell(pointer, error.code, error.row, column, &complaint));
        }
    }
}

/// A column's heading, or its number from 1.
fn column_name(headings: &[String], column: usize) -> String {
    headings
        .get(column)
        .filter(|heading| !heading.is_empty())
        .map_or_else(|| (column + 1).to_string(), |heading| shortened(heading))
}

fn in_cell(
    pointer: &str,
    code: &str,
    row: Option<usize>,
    column: Option<String>,
    complaint: &str,
) -> FieldError {
    let place = match (row, &column) {
        (Some(row), Some(column)) => format!("row {row}, column \"{column}\" "),
        (Some(row), None) => format!("row {row} "),
        _ => String::new(),
    };
    FieldError { row, column, ..FieldError::new(pointer, code, format_args!("{place}{complaint}")) }
}
