//! Checks the items of a list.
//!
//! A list comes in one of three forms: a tree of JSON values, the compact [`Rows`] of a table that was read,
//! or the [`Packed`] text of a long inline list.

use serde_json::Value;

use super::quick_check::QuickCheck;
use super::{SchemaChecker, SizeLimits};
use crate::ParseError;
use crate::json::{Packed, is_list, to_text};
use crate::schema::Schemas;
use crate::tables::{self, Rows};

/// A list that is not a table may have at most this many items, even if its schema sets no limit.
const ANY_LIST: SizeLimits = SizeLimits { least: None, most: Some(1_000_000), unit: "items" };
/// While a long list of rows is read, more memory is asked for after each batch of this many.
const ROWS_PER_BATCH: usize = 4096;
/// A tree of values takes at most this many times the memory of its text.
const TREE_MEMORY_PER_BYTE: usize = 100;

impl SchemaChecker<'_> {
    /// Checks a list that is a tree of values.
    pub(super) fn check_list(&mut self, items: &mut [Value], schema: &Value) {
        if !self.check_size(items.len(), SizeLimits::of_list(schema)) {
            return;
        }
        let item_schema = &schema["items"];
        let quick_check = QuickCheck::new(item_schema, self.schemas);
        for (index, item) in items.iter_mut().enumerate() {
            if !quick_check.passes_unchanged(item) {
                self.check_member(index, item, item_schema);
            }
        }
    }

    /// Checks the rows of a table that was read, and returns them with their defaults.
    pub(super) fn check_rows(&mut self, mut rows: Rows, schema: &Value) -> Rows {
        let schema = self.schemas.actual(schema);
        if !self.check_size(rows.len(), SizeLimits::of_list(schema)) {
            return rows;
        }
        let row_schema = &schema["items"];
        let quick_check = QuickCheck::new(row_schema, self.schemas);
        if !(0..rows.len()).all(|index| quick_check.passes(rows.given(index))) {
            rows = self.check_rows_in_full(&rows, &quick_check, row_schema);
        }
        rows.defaults = quick_check.defaults();
        rows
    }

    /// Gives the full check to each row that fails the quick one.
    ///
    /// The full check may change a row, so the rows are copied into a new table. Once there is a fault the
    /// request will be refused, and nothing more is copied.
    fn check_rows_in_full(&mut self, rows: &Rows, quick_check: &QuickCheck, row_schema: &Value) -> Rows {
        let mut checked = Rows::new(self.schemas.field_names(row_schema));
        for index in 0..rows.len() {
            if self.checks.is_full() {
                break;
            }
            let passes_quickly = quick_check.passes(rows.given(index));
            if passes_quickly && self.checks.fault_count() > 0 {
                continue;
            }
            let mut row = rows.object(index);
            if !passes_quickly {
                self.check_member(index, &mut row, row_schema);
            }
            if self.checks.fault_count() == 0 {
                checked.push_object(&row);
            }
        }
        checked
    }

    /// Checks a long inline list of row objects, one at a time, and returns them as compact rows.
    pub(super) fn check_packed_rows(&mut self, packed: Packed, schema: &Value) -> Rows {
        let schema = self.schemas.actual(schema);
        let row_schema = &schema["items"];
        let mut rows = Rows::new(self.schemas.field_names(row_schema));
        if !self.check_size(packed.count(), SizeLimits::of_list(schema)) {
            return rows;
        }

        let quick_check = QuickCheck::new(row_schema, self.schemas);
        let mut index = 0;
        let mut bytes_reserved = 0;
        let outcome = packed.visit_items(|mut row| {
            if !quick_check.passes_unchanged(&row) {
                self.check_member(index, &mut row, row_schema);
            }
            // Once there is a fault the request will be refused, so nothing more is held.
            if self.checks.fault_count() == 0 {
                rows.push_object(&row);
            }
            index += 1;
            if index % ROWS_PER_BATCH == 0 {
                let more_bytes = rows.memory_of_job() - bytes_reserved;
                bytes_reserved += more_bytes;
                if !self.make_room(more_bytes) {
                    return false;
                }
            }
            !self.checks.is_full()
        });
        if let Err(fault) = outcome {
            self.report(fault);
        }
        self.make_room(rows.memory_of_job() - bytes_reserved);
        rows
    }

    /// Checks a packed value that is not a table, and replaces it with a tree of values.
    pub(super) fn check_packed(&mut self, value: &mut Value, schema: &Value) {
        let Some(packed) = Packed::of(value) else { return };
        match Schemas::type_of(schema) {
            "array" if packed.text.starts_with('[') => {
                if let Some(items) = self.check_packed_items(packed, schema) {
                    *value = Value::Array(items);
                }
            }
            // A tagged union states no type, but each of its variants is an object.
            "" if schema.get("oneOf").is_some() => self.refuse_type(value, "object"),
            "" => self.unpack(value),
            expected_type => self.refuse_type(value, expected_type),
        }
    }

    /// Returns the checked items, unless there are too many of them to hold.
    fn check_packed_items(&mut self, packed: Packed, schema: &Value) -> Option<Vec<Value>> {
        let count = packed.count();
        let can_be_held = self.check_size(count, SizeLimits::of_list(schema))
            && self.check_size(count, ANY_LIST)
            && self.make_room(count * size_of::<Value>() + packed.text.len());
        if !can_be_held {
            return None;
        }

        let mut items = Vec::with_capacity(count);
        let mut index = 0;
        let outcome = packed.visit_items(|mut item| {
            self.check_member(index, &mut item, &schema["items"]);
            index += 1;
            if self.checks.fault_count() == 0 {
                items.push(item);
            }
            !self.checks.is_full()
        });
        if let Err(fault) = outcome {
            self.report(fault);
        }
        Some(items)
    }

    /// Turns a value that has no schema of its own into a whole tree, with no packed lists left inside it.
    pub(super) fn unpack(&mut self, value: &mut Value) {
        if !is_list(value) && !value.is_object() {
            return;
        }
        let text = match to_text(value) {
            Ok(text) => text,
            Err(fault) => return self.report(fault),
        };
        if self.make_room(TREE_MEMORY_PER_BYTE * text.len()) {
            *value = serde_json::from_str(&text).unwrap_or_default();
        }
    }

    /// Asks the service for more memory, and returns whether it was given.
    pub(super) fn make_room(&mut self, bytes: usize) -> bool {
        let Err(error) = tables::make_room(self.sources.library, bytes) else { return true };
        self.refuse(error.code, error.message);
        false
    }

    fn report(&mut self, fault: ParseError) {
        self.checks.add(fault.within(&self.pointer).into_fault());
    }
}
