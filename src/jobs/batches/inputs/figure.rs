//! Takes one figure from a job: a place in its result, or a cell of one of its tables.

use std::collections::BTreeMap;

use halley_input::{label_key, suggestion};
use halley_table::json_text::{for_each_field, for_each_item};
use halley_table::{Table, shortened};
use serde_json::{Map, Value};

use crate::jobs::batches::job_documents::JobDocuments;
use crate::jobs::batches::outline::as_text;
use crate::jobs::batches::reference::{Place, names_in_path, parameter_named_by};

/// Returns the figure, which is never null, or else says why there is none.
///
/// `parameters` has the values of the parameters that may choose a row.
pub fn read_figure(
    job: &dyn JobDocuments,
    place: Place,
    parameters: &Map<String, Value>,
) -> Result<Value, String> {
    match place {
        Place::Result(path) => figure_in_result(&job.result()?, path),
        Place::Cell { table, row, column } => {
            let wanted = wanted_cells(row, parameters);
            figure_in_table(job.table(table)?.as_ref(), &wanted, column)
        }
    }
}

fn figure_in_result(result: &str, path: &str) -> Result<Value, String> {
    let names = names_in_path(path);
    let mut json = result;
    for (depth, name) in names.iter().enumerate() {
        let place = shortened(&names[..=depth].join("."));
        json = member_text(json, name).ok_or_else(|| format!("its result has no `{place}`"))?;
        if json == "null" {
            return Err(format!("`{place}` is null in its result"));
        }
    }
    if json.starts_with(['[', '{']) {
        return Err(format!("`{}` is not one figure in its result", shortened(path)));
    }
    serde_json::from_str(json).map_err(|error| error.to_string())
}

/// Returns the text of an object's field or of a list's item. A result may be large, so no tree is built.
pub fn member_text<'a>(json: &'a str, name: &str) -> Option<&'a str> {
    // Returning an error stops a walk, and hands back the text that was found.
    if json.starts_with('{') {
        return for_each_field(json, |field, text| if field == name { Err(text) } else { Ok(()) }).err();
    }
    let mut items_before = name.parse::<usize>().ok()?;
    let walk = for_each_item(json, |text| {
        items_before = items_before.checked_sub(1).ok_or(text)?;
        Ok(())
    });
    walk.err()
}

/// Returns each column of `where` with its value, or with that of the parameter which stands for it.
fn wanted_cells<'a>(
    row: Option<&'a BTreeMap<String, Value>>,
    parameters: &'a Map<String, Value>,
) -> Vec<(&'a str, &'a Value)> {
    let mut wanted = Vec::new();
    for (column, value) in row.into_iter().flatten() {
        let of_parameter = parameter_named_by(value).and_then(|name| parameters.get(name));
        wanted.push((column.as_str(), of_parameter.unwrap_or(value)));
    }
    wanted
}

fn figure_in_table(table: &Table, wanted: &[(&str, &Value)], column: &str) -> Result<Value, String> {
    let figure_index = column_index(table, column)?;
    let mut conditions = Vec::new();
    for (name, value) in wanted {
        conditions.push((column_index(table, name)?, cell_key(value)));
    }
    let is_wanted =
        |row: &&Vec<Value>| conditions.iter().all(|(index, key)| cell_key(cell(row, *index)) == *key);
    let rows: Vec<&Vec<Value>> = table.rows.iter().filter(is_wanted).collect();

    let name = &table.name;
    let choice = if wanted.is_empty() { String::new() } else { format!(" with {}", described_row(wanted)) };
    match rows[..] {
        [] => Err(format!("its table `{name}` has no row{choice}")),
        [row] if cell(row, figure_index).is_null() => {
            Err(format!("`{column}` is null in the row{choice} of its table `{name}`"))
        }
        [row] => Ok(cell(row, figure_index).clone()),
        _ => Err(format!("its table `{name}` has {} rows{choice}; `where` must choose one", rows.len())),
    }
}

/// A stored row may stop short, and its remaining cells are null.
pub fn cell(row: &[Value], index: usize) -> &Value {
    row.get(index).unwrap_or(&Value::Null)
}

pub fn column_index(table: &Table, column: &str) -> Result<usize, String> {
    table.columns.iter().position(|name| name == column).ok_or_else(|| {
        let help = suggestion(column, table.columns.iter().map(String::as_str));
        format!(
            "its table `{}` has no column `{}`, or only nulls in it; {help}",
            table.name,
            shortened(column)
        )
    })
}

/// Names a row in a message, as in "origin = 2019, segment = motor".
pub fn described_row(cells: &[(&str, &Value)]) -> String {
    let describe = |(column, value): &(&str, &Value)| format!("{column} = {}", shortened(&as_text(value)));
    cells.iter().map(describe).collect::<Vec<_>>().join(", ")
}

/// Returns the text that two cells share if they name the same row.
///
/// Labels match whatever their case and spacing, and the label "2019" matches the number. Fractions match to
/// twelve significant figures, since one time may be reached by two roundings.
pub fn cell_key(cell: &Value) -> String {
    let number = match cell {
        Value::String(text) => match text.parse::<f64>() {
            Ok(number) if number.to_string() == *text => number,
            _ => return label_key(text),
        },
        Value::Null => return String::new(),
        other => match other.as_f64() {
            Some(number) => number,
            None => return other.to_string(),
        },
    };
    let rounded =
        if number.fract() == 0.0 { number } else { format!("{number:.11e}").parse().unwrap_or(number) };
    // Adding zero turns a negative zero into the ordinary one.
    (rounded + 0.0).to_string()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn cells_match_by_what_they_mean() {
        let matches = |left: Value, right: Value| cell_key(&left) == cell_key(&right);
        assert!(matches(json!("2019"), json!(2019.0)));
        assert!(matches(json!("Motor "), json!("motor")));
        assert!(matches(json!(0.1 + 0.2), json!(0.3)));
        assert!(matches(json!(1.0f64.next_down()), json!(1)));
        assert!(!matches(json!("007"), json!(7)));
        assert!(!matches(json!(1_000_000_000_000_001u64), json!(1_000_000_000_000_002u64)));
        assert!(!matches(json!(null), json!(0)));
    }
}
