//! The request as it ran, for a reader: single values under their dotted names, and input tables. Nothing is rounded.

use halley_report::separated;
use indexmap::{IndexMap, IndexSet};
use serde_json::Value;
use serde_json::value::RawValue;

#[derive(Debug, Default)]
pub struct Assumptions<'a> {
    /// A value may be a list.
    pub values: Vec<(String, Value)>,
    pub tables: Vec<InputTable<'a>>,
}

/// A list of objects.
#[derive(Debug)]
pub struct InputTable<'a> {
    pub name: String,
    pub rows: Vec<&'a RawValue>,
}

impl<'a> Assumptions<'a> {
    pub fn of(request: &'a str) -> serde_json::Result<Self> {
        let mut assumptions = Self::default();
        assumptions.add(String::new(), serde_json::from_str(request)?)?;
        Ok(assumptions)
    }

    fn add(&mut self, name: String, json: &'a RawValue) -> serde_json::Result<()> {
        let text = json.get();
        if text.starts_with('{') {
            for (field, value) in serde_json::from_str::<IndexMap<String, &RawValue>>(text)? {
                self.add(if name.is_empty() { field } else { format!("{name}.{field}") }, value)?;
            }
        } else if text.starts_with("[{") {
            self.tables.push(InputTable { name, rows: serde_json::from_str(text)? });
        } else if !matches!(text, "null" | "[]") {
            self.values.push((name, serde_json::from_str(text)?));
        }
        Ok(())
    }
}

impl InputTable<'_> {
    /// The fields that any of the first `most` rows gives.
    pub fn columns(&self, most: usize) -> serde_json::Result<Vec<String>> {
        let mut columns = IndexSet::new();
        for row in self.rows.iter().take(most) {
            let fields = serde_json::from_str::<IndexMap<String, &RawValue>>(row.get())?;
            columns.extend(
                fields.into_iter().filter(|(_, value)| value.get() != "null").map(|(field, _)| field),
            );
        }
        Ok(columns.into_iter().collect())
    }

    pub fn cells(&self, columns: &[String]) -> impl Iterator<Item = serde_json::Result<Vec<Value>>> {
        self.rows.iter().map(|row| {
            let mut fields: serde_json::Map<String, Value> = serde_json::from_str(row.get())?;
            Ok(columns.iter().map(|column| fields.swap_remove(column).unwrap_or_default()).collect())
        })
    }
}

/// Separators start here, so that calendar years go without.
pub const SEPARATED_FROM: f64 = 1e4;

/// A seed is a name, not a quantity.
pub fn is_seed(name: &str) -> bool {
    name.rsplit('.').next() == Some("seed")
}

/// A value with all of its digits.
pub fn as_given(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(items) => {
            let item = |item: &Value| match item {
                Value::Array(_) => format!("({})", as_given(item)),
                Value::Null => "null".to_owned(),
                _ => as_given(item),
            };
            items.iter().map(item).collect::<Vec<_>>().join("; ")
        }
        Value::Number(number) => match number.as_f64().unwrap_or_default() {
            large if (SEPARATED_FROM..1e18).contains(&large.abs()) => {
                format!("{}{}", if large < 0.0 { "-" } else { "" }, separated(&large.abs().to_string()))
            }
            modest if (1e-7..SEPARATED_FROM).contains(&modest.abs()) || modest == 0.0 => modest.to_string(),
            extreme => format!("{extreme:e}"),
        },
        other => other.to_string(),
    }
}
