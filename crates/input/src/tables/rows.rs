//! Holds a table's records compactly, because a JSON object for each of a million would dwarf the file.

use std::collections::HashMap;

use serde_json::Value;

/// On its way to becoming a job, a table is held as compact rows, in its method's types, in the method's plan
/// and as the stored request. These are the bytes that all of those take together.
const JOB_MEMORY_PER_RECORD: usize = 200;
const JOB_MEMORY_PER_ENTRY: usize = 110;
const JOB_MEMORY_PER_TEXT_BYTE: usize = 6;

/// The value of one field in one record.
#[derive(Debug, Clone, Copy)]
pub enum Entry<'a> {
    Number(f64),
    Text(&'a str),
    /// Any other value, such as a list. A default also comes in this form.
    Json(&'a Value),
}

impl<'a> From<&'a Value> for Entry<'a> {
    fn from(value: &'a Value) -> Self {
        if let Some(number) = value.as_f64() {
            Self::Number(number)
        } else if let Some(text) = value.as_str() {
            Self::Text(text)
        } else {
            Self::Json(value)
        }
    }
}

impl From<Entry<'_>> for Value {
    fn from(entry: Entry) -> Self {
        match entry {
            Entry::Number(number) => number.into(),
            Entry::Text(text) => text.into(),
            Entry::Json(value) => value.clone(),
        }
    }
}

/// An entry in twelve bytes. The limits on a table's text and values keep every index within 32 bits.
#[derive(Debug, Clone, Copy)]
enum StoredEntry {
    Absent,
    /// These are the number's bytes. An `f64` would pad the entry to sixteen.
    Number([u8; 8]),
    /// The text is this part of the table's buffer.
    Text {
        start: u32,
        length: u32,
    },
    /// The value is at this index of the table's JSON values.
    Json(u32),
}

/// The records of one table, as a rectangle with one entry for each field of each record.
#[derive(Debug, Default)]
pub struct Rows {
    field_names: Vec<String>,
    /// The entries of the first record come first, in the order of `field_names`.
    entries: Vec<StoredEntry>,
    /// The text of all the entries, one after another.
    buffer: String,
    json_values: Vec<Value>,
    /// The name and the default of each field that has one. A record takes those that it lacks.
    pub defaults: Vec<(String, Value)>,
    /// The number of entries that are not absent, plus the number of items in those that are lists.
    value_count: usize,
    /// The length of all the texts. The buffer is shorter, since it holds a run of equal texts once.
    text_bytes: usize,
}

/// Estimates the bytes of memory that a table of this size takes until its job is stored.
pub fn memory_of_job(records: usize, entries: usize, text_bytes: usize) -> usize {
    JOB_MEMORY_PER_RECORD * records + JOB_MEMORY_PER_ENTRY * entries + JOB_MEMORY_PER_TEXT_BYTE * text_bytes
}

impl Rows {
    pub fn new(field_names: Vec<String>) -> Self {
        Self { field_names, ..Self::default() }
    }

    /// Sets memory aside for this many records.
    pub fn reserve(&mut self, records: usize) {
        self.entries.reserve_exact(records * self.field_names.len());
    }

    /// Adds the next entry. They must come record by record, with one for each field.
    pub fn push(&mut self, entry: Option<Entry>) {
        let Some(entry) = entry else { return self.entries.push(StoredEntry::Absent) };
        self.value_count += 1;
        let stored = match entry {
            Entry::Number(number) => StoredEntry::Number(number.to_le_bytes()),
            Entry::Text(text) => {
                self.text_bytes += text.len();
                self.same_text_above(text).unwrap_or_else(|| self.store_text(text))
            }
            Entry::Json(value) => {
                self.value_count += value.as_array().map_or(0, Vec::len);
                self.json_values.push(value.clone());
                StoredEntry::Json(self.json_values.len() as u32 - 1)
            }
        };
        self.entries.push(stored);
    }

    /// Adds a whole record from a JSON object, which must have no field that the table lacks.
    pub fn push_object(&mut self, object: &Value) {
        for position in 0..self.field_names.len() {
            self.push(object.get(&self.field_names[position]).map(Entry::from));
        }
    }

    /// Gives the entry of the record above for the field that comes next, if it has this text.
    fn same_text_above(&self, text: &str) -> Option<StoredEntry> {
        let above = *self.entries.get(self.entries.len().checked_sub(self.field_names.len())?)?;
        matches!(self.unpack(above), Some(Entry::Text(earlier)) if earlier == text).then_some(above)
    }

    fn store_text(&mut self, text: &str) -> StoredEntry {
        let start = self.buffer.len() as u32;
        self.buffer.push_str(text);
        StoredEntry::Text { start, length: text.len() as u32 }
    }

    #[inline]
    fn unpack(&self, stored: StoredEntry) -> Option<Entry<'_>> {
        match stored {
            StoredEntry::Absent => None,
            StoredEntry::Number(bytes) => Some(Entry::Number(f64::from_le_bytes(bytes))),
            StoredEntry::Text { start, length } => {
                Some(Entry::Text(&self.buffer[start as usize..(start + length) as usize]))
            }
            StoredEntry::Json(index) => Some(Entry::Json(&self.json_values[index as usize])),
        }
    }

    /// Estimates the bytes of memory that these records take until their job is stored.
    pub fn memory_of_job(&self) -> usize {
        memory_of_job(self.len(), self.value_count, self.text_bytes)
            + size_of::<StoredEntry>() * self.entries.len()
    }

    /// Counts the records.
    pub fn len(&self) -> usize {
        self.entries.len() / self.field_names.len().max(1)
    }

    pub fn field_names(&self) -> &[String] {
        &self.field_names
    }

    fn position_of(&self, field: &str) -> Option<usize> {
        self.field_names.iter().position(|name| name == field)
    }

    /// Gives the number that a record was given for a field. It never gives a default.
    pub fn number(&self, record: usize, field: &str) -> Option<f64> {
        match self.entries[record * self.field_names.len() + self.position_of(field)?] {
            StoredEntry::Number(bytes) => Some(f64::from_le_bytes(bytes)),
            _ => None,
        }
    }

    /// Sums a field, with its default for the records that lack it. If they all lack it, there is no sum.
    pub fn sum(&self, field: &str) -> Option<f64> {
        if (0..self.len()).all(|record| self.number(record, field).is_none()) {
            return None;
        }
        let default =
            self.defaults.iter().find(|(name, _)| name == field).and_then(|(_, value)| value.as_f64());
        Some((0..self.len()).filter_map(|record| self.number(record, field).or(default)).sum())
    }

    /// Replaces each text of a field for which `new_spelling` gives another.
    pub fn respell(&mut self, field: &str, mut new_spelling: impl FnMut(&str) -> Option<String>) {
        let Some(position) = self.position_of(field) else { return };
        let mut stored_spellings = HashMap::new();
        for record in 0..self.len() {
            let index = record * self.field_names.len() + position;
            if let Some(Entry::Text(text)) = self.unpack(self.entries[index])
                && let Some(spelling) = new_spelling(text)
            {
                let stored =
                    stored_spellings.entry(spelling).or_insert_with_key(|text| self.store_text(text));
                self.entries[index] = *stored;
            }
        }
    }

    /// Gives the name and the value of each field that a record was given.
    pub fn given(&self, record: usize) -> impl Iterator<Item = (&str, Entry<'_>)> {
        let entries = &self.entries[record * self.field_names.len()..];
        self.field_names
            .iter()
            .zip(entries)
            .filter_map(|(name, &stored)| Some((name.as_str(), self.unpack(stored)?)))
    }

    /// Gives the fields that a record was given, and then the defaults of those that it lacks.
    pub fn with_defaults(&self, record: usize) -> impl Iterator<Item = (&str, Entry<'_>)> {
        let lacks = move |name: &str| self.given(record).all(|(given, _)| given != name);
        let defaults = self.defaults.iter().filter(move |(name, _)| lacks(name));
        self.given(record).chain(defaults.map(|(name, value)| (name.as_str(), Entry::Json(value))))
    }

    /// Makes a JSON object of the fields that a record was given.
    pub fn object(&self, record: usize) -> Value {
        Value::Object(self.given(record).map(|(name, entry)| (name.to_owned(), entry.into())).collect())
    }
}
