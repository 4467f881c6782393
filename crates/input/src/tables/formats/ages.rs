//! A table of figures by age, in a form whose records can be changed and added to.

use std::collections::BTreeMap;

use halley_table::{MAX_ROWS, TableError};

use crate::tables::parsed::RecordSource;
use crate::tables::reader::TableReader;
use crate::tables::rows::{Entry, Rows, memory_of_job};
use crate::tables::sources::make_room;
use crate::{AgeFill, ErrorCode};

/// No table may have an older age than this.
const OLDEST_AGE: f64 = 150.0;
/// Records that agree in these fields belong to one run of ages.
const RUN_FIELDS: [&str; 2] = ["duration", "year"];

pub struct AgeTable {
    field_names: Vec<String>,
    pub records: Vec<AgeRecord>,
}

#[derive(Clone)]
pub struct AgeRecord {
    source: RecordSource,
    /// There is a value, or none, for each of the table's fields.
    values: Vec<Option<f64>>,
}

/// One record in a run of ages.
#[derive(Clone, Copy)]
pub struct AtAge<'a> {
    pub age: f64,
    pub record: &'a AgeRecord,
}

impl AgeTable {
    /// Takes the records out of the reader, until [`Self::put_back`] returns them.
    pub fn take_from(reader: &mut TableReader) -> Self {
        let rows = std::mem::take(&mut reader.table.rows);
        let sources = std::mem::take(&mut reader.table.provenance.records);
        let field_names = rows.field_names().to_vec();
        let mut records = Vec::with_capacity(sources.len());
        for (index, source) in sources.into_iter().enumerate() {
            let values = field_names.iter().map(|field| rows.number(index, field)).collect();
            records.push(AgeRecord { source, values });
        }
        Self { field_names, records }
    }

    /// Returns the records to the reader, after asking for the memory of any that were added.
    pub fn put_back(self, reader: &mut TableReader) -> Result<(), TableError> {
        if self.records.len() > MAX_ROWS {
            let complaint =
                format!("would have more than {MAX_ROWS} rows with every age, which is the limit");
            return Err(TableError::new(ErrorCode::TableTooLarge, complaint));
        }
        let added_count = self.records.len().saturating_sub(reader.rows.len());
        make_room(
            reader.context.library,
            memory_of_job(added_count, added_count * self.field_names.len(), 0),
        )?;

        reader.table.rows = Rows::new(self.field_names);
        for record in self.records {
            reader.table.provenance.records.push(record.source);
            for value in record.values {
                reader.push(value.map(Entry::Number));
            }
        }
        Ok(())
    }

    fn position_of(&self, field: &str) -> Option<usize> {
        self.field_names.iter().position(|name| name == field)
    }

    pub fn get(&self, record: &AgeRecord, field: &str) -> Option<f64> {
        record.values[self.position_of(field)?]
    }

    /// Makes a copy of a record in which one field has another value.
    pub fn with(&self, record: &AgeRecord, field: &str, value: f64) -> AgeRecord {
        let mut changed = record.clone();
        if let Some(position) = self.position_of(field) {
            changed.values[position] = Some(value);
        }
        changed
    }

    /// Sorts the records into a run of rising ages for each duration and year.
    ///
    /// It gives `None` if any age is missing or impossible, and leaves that for the schema to refuse.
    pub fn runs(&self) -> Option<Vec<Vec<AtAge<'_>>>> {
        let mut runs: BTreeMap<_, Vec<AtAge>> = BTreeMap::new();
        for record in &self.records {
            let age = self.get(record, "age")?;
            if !(0.0..=OLDEST_AGE).contains(&age) || age.fract() != 0.0 {
                return None;
            }
            // A float cannot be the key of a map, but its bits can.
            let run_key = RUN_FIELDS.map(|field| self.get(record, field).map(f64::to_bits));
            runs.entry(run_key).or_default().push(AtAge { age, record });
        }
        for run in runs.values_mut() {
            run.sort_by(|first, second| first.age.total_cmp(&second.age));
        }
        Some(runs.into_values().collect())
    }

    /// Adds the ages between those that are given, if the user has set `fill_ages`.
    pub fn fill_ages(&mut self, reader: &mut TableReader) {
        let Some(method) = reader.context.source.fill_ages else { return };
        let Some(runs) = self.runs() else { return };
        let mut filled = Vec::new();
        for run in runs {
            for (index, &given) in run.iter().enumerate() {
                filled.push(given.record.clone());
                // Once the table is too large it will be refused, so nothing more is added.
                if let Some(&next) = run.get(index + 1)
                    && filled.len() <= MAX_ROWS
                {
                    self.fill_between(given, next, method, &mut filled);
                }
            }
        }
        let added_count = filled.len() - self.records.len();
        reader.note(format!("had {added_count} ages added between those that it gives, as `fill_ages` asks"));
        self.records = filled;
    }

    fn fill_between(&self, younger: AtAge, older: AtAge, method: AgeFill, filled: &mut Vec<AgeRecord>) {
        for whole_age in younger.age as u32 + 1..older.age as u32 {
            let age = f64::from(whole_age);
            let share = match method {
                AgeFill::Step => 0.0,
                AgeFill::Linear => (age - younger.age) / (older.age - younger.age),
            };
            filled.push(self.with(&younger.record.interpolated(older.record, share), "age", age));
        }
    }
}

impl AgeRecord {
    /// Gives the number of the file's row that the record came from.
    pub fn row_number(&self) -> usize {
        self.source.row()
    }

    /// Linear interpolation: each value is a + share × (b − a), where a is this record's value and b is the
    /// other's. A value that the other record lacks stays as it is.
    fn interpolated(&self, other: &Self, share: f64) -> Self {
        let mut between = self.clone();
        for (value, other_value) in between.values.iter_mut().zip(&other.values) {
            if let (Some(value), Some(other_value)) = (value, other_value) {
                *value += share * (other_value - *value);
            }
        }
        between
    }
}
