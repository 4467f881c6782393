//! Checks the items of a list, whether they are values, a table that was read, or still text.

use serde_json::Value;

use super::Walk;
use crate::ParseError;
use crate::json::{Packed, is_list, to_text};
use crate::schema::Schemas;
use crate::sieve::Sieve;
use crate::tables::{self, Rows};
use crate::typed::placeholder;

/// For a list that is no table, and whose schema sets no limit of its own.
const MOST_ITEMS: usize = 1_000_000;
/// Memory is asked for once for this many rows.
const ROWS_PER_REQUEST: usize = 4096;
/// A tree of values takes this many times the memory of its text, at most.
const TREE_PER_BYTE: usize = 100;

impl Walk<'_> {
    pub(super) fn array(&mut self, items: &mut [Value], schema: &Value) {
        if self.count_fits(items.len(), schema) {
            let sieve = Sieve::new(self.schemas.actual(&schema["items"]), self.schemas);
            for (index, item) in items.iter_mut().enumerate() {
                if !sieve.as_ref().is_some_and(|sieve| sieve.passes_as_it_is(item)) {
                    self.descend(format_args!("/{index}"), item, &schema["items"]);
                }
            }
        }
    }

    pub(super) fn rows(&mut self, mut rows: Rows, schema: &Value) -> Value {
        let schema = self.schemas.actual(schema);
        if self.count_fits(rows.len(), schema) {
            let sieve = Sieve::new(self.schemas.actual(&schema["items"]), self.schemas);
            let mut checked = Rows::new(self.schemas.field_names(&schema["items"]));
            let passes =
                |rows: &Rows, index| sieve.as_ref().is_some_and(|sieve| sieve.passes(rows.given(index)));
            // The full check may change a row, so a table that needs it is written again.
            if !(0..rows.len()).all(|index| passes(&rows, index)) {
                for index in 0..rows.len() {
                    let is_plain = passes(&rows, index);
                    if self.checks.is_full() || (is_plain && self.checks.fault_count() > 0) {
                        continue;
                    }
                    let mut object = rows.object(index);
                    if !is_plain {
                        self.descend(format_args!("/{index}"), &mut object, &schema["items"]);
                    }
                    if self.checks.fault_count() == 0 {
                        checked.push_object(&object);
                    }
                }
                rows = checked;
            }
            rows.defaults = sieve.as_ref().map(Sieve::defaults).unwrap_or_default();
        }
        self.keep(rows)
    }

    /// Returns what stands for the table in the request.
    pub(super) fn keep(&mut self, rows: Rows) -> Value {
        self.tables.push(rows);
        placeholder(self.tables.len() - 1)
    }

    /// Checks a long list of row objects, and holds it compactly. Nothing more is held once there is a fault.
    pub(super) fn packed_rows(&mut self, packed: Packed, schema: &Value) -> Rows {
        let schema = self.schemas.actual(schema);
        let mut rows = Rows::new(self.schemas.field_names(&schema["items"]));
        if !self.count_fits(packed.count(), schema) {
            return rows;
        }
        let sieve = Sieve::new(self.schemas.actual(&schema["items"]), self.schemas);
        let mut index = 0;
        let mut paid_for = 0;
        let outcome = packed.visit_items(|mut row| {
            if !sieve.as_ref().is_some_and(|sieve| sieve.passes_as_it_is(&row)) {
                self.descend(format_args!("/{index}"), &mut row, &schema["items"]);
            }
            if self.checks.fault_count() == 0 {
                rows.push_object(&row);
            }
            index += 1;
            if index % ROWS_PER_REQUEST == 0 {
                let more = rows.memory_of_job() - paid_for;
                paid_for += more;
                return self.make_room(more) && !self.checks.is_full();
            }
            !self.checks.is_full()
        });
        self.report(outcome);
        self.make_room(rows.memory_of_job() - paid_for);
        rows
    }

    /// Checks a long list that is not a table, and turns it into values.
    pub(super) fn packed(&mut self, value: &mut Value, schema: &Value) {
        let expected = Schemas::type_of(schema);
        if expected.is_empty() && schema.get("oneOf").is_none() {
            return self.unpack(value);
        }
        let Some(packed) =
            Packed::of(value).filter(|packed| expected == "array" && packed.text.starts_with('['))
        else {
            return self.wrong_type(value, if expected.is_empty() { "object" } else { expected });
        };
        let count = packed.count();
        let is_allowed = self.count_fits(count, schema)
            && self.size_fits(count, [&Value::Null, &MOST_ITEMS.into()], "items");
        if !is_allowed || !self.make_room(count * size_of::<Value>() + packed.text.len()) {
            return;
        }
        let mut items = Vec::with_capacity(count);
        let mut index = 0;
        let outcome = packed.visit_items(|mut item| {
            self.descend(format_args!("/{index}"), &mut item, &schema["items"]);
            index += 1;
            if self.checks.fault_count() == 0 {
                items.push(item);
            }
            !self.checks.is_full()
        });
        self.report(outcome);
        *value = items.into();
    }

    /// Turns a value that may be anything into a whole tree.
    pub(super) fn unpack(&mut self, value: &mut Value) {
        if !is_list(value) && !value.is_object() {
            return;
        }
        match to_text(value) {
            Ok(text) if self.make_room(TREE_PER_BYTE * text.len()) => {
                *value = serde_json::from_str(&text).unwrap_or_default();
            }
            outcome => self.report(outcome.map(drop)),
        }
    }

    fn count_fits(&mut self, count: usize, schema: &Value) -> bool {
        self.size_fits(count, [&schema["minItems"], &schema["maxItems"]], "items")
    }

    fn make_room(&mut self, bytes: usize) -> bool {
        let outcome = tables::make_room(self.sources.library, bytes);
        outcome.map_err(|error| self.refuse(error.code, error.message)).is_ok()
    }

    fn report(&mut self, outcome: Result<(), ParseError>) {
        if let Err(fault) = outcome {
            let (ParseError::Malformed(error) | ParseError::Unusable(error)) = fault.within(&self.pointer);
            self.checks.add(*error);
        }
    }
}
