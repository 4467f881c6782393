//! A table's row objects, held compactly: a JSON object for each of a million rows would dwarf the file.

use serde_json::Value;

#[derive(Debug, Clone, Copy)]
pub enum Entry<'a> {
    Number(f64),
    Text(&'a str),
    /// A list, or a default.
    Json(&'a Value),
}

#[derive(Debug, Clone, Copy)]
enum Stored {
    Absent,
    Number(f64),
    Text { start: usize, length: u32 },
    Json(usize),
}

#[derive(Debug, Default)]
pub struct Rows {
    names: Vec<String>,
    entries: Vec<Stored>,
    text: String,
    values: Vec<Value>,
    /// Fields for the rows that lack them.
    pub defaults: Vec<(String, Value)>,
    /// How many entries are not absent, and how many items their lists have.
    given_count: usize,
}

/// The bytes that a table takes on its way to becoming a job: as compact rows, in its method's types, in the
/// method's plan and as the stored request.
pub fn memory_of_job(rows: usize, entries: usize, text_bytes: usize) -> usize {
    const PER_ROW: usize = 200;
    const PER_ENTRY: usize = 110;
    const PER_TEXT_BYTE: usize = 6;
    PER_ROW * rows + PER_ENTRY * entries + PER_TEXT_BYTE * text_bytes
}

impl Rows {
    pub fn new(names: Vec<String>) -> Self {
        Self { names, ..Self::default() }
    }

    /// Entries come row by row, one for each name.
    pub fn push(&mut self, entry: Option<Entry>) {
        self.given_count += match entry {
            Some(Entry::Json(Value::Array(items))) => 1 + items.len(),
            _ => entry.is_some().into(),
        };
        self.entries.push(match entry {
            None => Stored::Absent,
            Some(Entry::Number(number)) => Stored::Number(number),
            Some(Entry::Text(text)) => {
                self.text.push_str(text);
                Stored::Text { start: self.text.len() - text.len(), length: text.len() as u32 }
            }
            Some(Entry::Json(value)) => {
                self.values.push(value.clone());
                Stored::Json(self.values.len() - 1)
            }
        });
    }

    /// Adds a row that has no fields but those that are named.
    pub fn push_object(&mut self, object: &Value) {
        for place in 0..self.names.len() {
            self.push(object.get(&self.names[place]).map(Entry::from));
        }
    }

    pub fn memory_of_job(&self) -> usize {
        memory_of_job(self.len(), self.given_count, self.text.len())
            + size_of::<Stored>() * self.entries.len()
    }

    pub fn len(&self) -> usize {
        self.entries.len() / self.names.len().max(1)
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The number that a row was given for `field`.
    pub fn number(&self, row: usize, field: &str) -> Option<f64> {
        let position = self.names.iter().position(|name| name == field)?;
        match self.entries[row * self.names.len() + position] {
            Stored::Number(number) => Some(number),
            _ => None,
        }
    }

    /// The sum of `field` with its defaults; none if the table does not have it.
    pub fn sum(&self, field: &str) -> Option<f64> {
        if (0..self.len()).all(|row| self.number(row, field).is_none()) {
            return None;
        }
        let default =
            self.defaults.iter().find(|(name, _)| name == field).and_then(|(_, value)| value.as_f64());
        Some((0..self.len()).filter_map(|row| self.number(row, field).or(default)).sum())
    }

    /// Replaces each text of `field` for which `respelling` gives another.
    pub fn respell(&mut self, field: &str, mut respelling: impl FnMut(&str) -> Option<String>) {
        let Some(position) = self.names.iter().position(|name| name == field) else { return };
        for row in 0..self.len() {
            let place = row * self.names.len() + position;
            let Stored::Text { start, length } = self.entries[place] else { continue };
            let Some(text) = respelling(&self.text[start..][..length as usize]) else { continue };
            self.entries[place] = Stored::Text { start: self.text.len(), length: text.len() as u32 };
            self.text.push_str(&text);
        }
    }

    /// The fields that a row was given.
    pub fn given(&self, row: usize) -> impl Iterator<Item = (&str, Entry<'_>)> {
        self.names.iter().zip(&self.entries[row * self.names.len()..]).filter_map(|(name, stored)| {
            let entry = match *stored {
                Stored::Absent => return None,
                Stored::Number(number) => Entry::Number(number),
                Stored::Text { start, length } => Entry::Text(&self.text[start..][..length as usize]),
                Stored::Json(index) => Entry::Json(&self.values[index]),
            };
            Some((name.as_str(), entry))
        })
    }

    /// Those, and then the defaults that it lacks.
    pub fn completed(&self, row: usize) -> impl Iterator<Item = (&str, Entry<'_>)> {
        let lacked =
            self.defaults.iter().filter(move |(name, _)| self.given(row).all(|(given, _)| given != name));
        self.given(row).chain(lacked.map(|(name, value)| (name.as_str(), Entry::Json(value))))
    }

    pub fn object(&self, row: usize) -> Value {
        let value = |entry| match entry {
            Entry::Number(number) => number.into(),
            Entry::Text(text) => text.into(),
            Entry::Json(value) => value.clone(),
        };
        Value::Object(self.given(row).map(|(name, entry)| (name.to_owned(), value(entry))).collect())
    }
}

impl<'a> From<&'a Value> for Entry<'a> {
    fn from(value: &'a Value) -> Self {
        value.as_f64().map(Self::Number).or(value.as_str().map(Self::Text)).unwrap_or(Self::Json(value))
    }
}
