//! Keeps the other columns of an ordinary table as each row's `labels`, if the request may refer to them.

use halley_table::{Heading, Row, TableError};
use serde_json::{Map, Value};

use super::columns::{Columns, label_of};
use super::reader::TableReader;
use super::sources;

/// A record's labels are held as a JSON object, at this many bytes for each.
pub const MEMORY_PER_LABEL: usize = 600;
/// A longer text is a note, and no label.
const LONGEST_LABEL: usize = 100;

#[derive(Default)]
pub struct LabelColumns {
    /// Each column that is kept, with its heading.
    kept: Vec<(usize, String)>,
    /// Those of them that the request names, and which are therefore not questioned.
    pub named: Vec<usize>,
}

impl LabelColumns {
    pub fn find(reader: &TableReader, columns: &Columns) -> Result<Self, TableError> {
        let request = reader.context.request;
        let settings = reader.context.fields.rules.labels_named_by;
        let mut found = Self::default();
        if !settings.iter().any(|setting| request.has(setting)) {
            return Ok(found);
        }
        let names = settings.iter().flat_map(|setting| request.texts_of(setting));
        let named_keys: Vec<String> = names.map(|name| Heading::key_of(name)).collect();
        for (column, heading) in reader.headings.iter().enumerate() {
            if reader.is_spare(column, columns) && (1..=LONGEST_LABEL).contains(&heading.text.len()) {
                found.kept.push((column, heading.text.clone()));
                if named_keys.contains(&Heading::key_of(&heading.text)) {
                    found.named.push(column);
                }
            }
        }
        sources::make_room(reader.context.library, MEMORY_PER_LABEL * found.kept.len() * reader.rows.len())?;
        Ok(found)
    }

    pub fn is_empty(&self) -> bool {
        self.kept.is_empty()
    }

    pub fn of(&self, row: &Row) -> Value {
        let mut labels = Map::new();
        for (column, heading) in &self.kept {
            if let Some(text) = label_of(row.get(*column))
                && (text.len() <= LONGEST_LABEL || self.named.contains(column))
            {
                labels.insert(heading.clone(), text.into());
            }
        }
        Value::Object(labels)
    }
}
