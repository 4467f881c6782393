//! The steps that follow once every table of a request has passed its checks.
//!
//! Each table's amounts are summed for its control totals, and labels are matched within and between tables.

use std::collections::HashMap;

use serde_json::Value;

use crate::label::{code_without_zeros, label_key, warn_of_respelling};
use crate::rules::{ColumnRule, LabelRole, TableRules};
use crate::tables::{Reading, Rows};
use crate::{Checks, ControlTotals, field_name};

/// A field of the request that holds a table.
pub struct TableField<'a> {
    pub pointer: String,
    pub rules: Option<&'a TableRules>,
    /// The table's index among those that are held as compact rows. If it has none, its rows are still JSON
    /// objects in the request.
    pub held_at: Option<usize>,
}

impl TableField<'_> {
    fn column_rules(&self) -> &[ColumnRule] {
        self.rules.map_or(&[], |rules| &rules.columns)
    }

    fn inline_rows<'r>(&self, request: &'r Value) -> &'r [Value] {
        request.pointer(&self.pointer).and_then(Value::as_array).map_or(&[], Vec::as_slice)
    }

    fn row_count(&self, request: &Value, tables: &[Rows]) -> usize {
        match self.held_at {
            Some(index) => tables[index].len(),
            None => self.inline_rows(request).len(),
        }
    }

    /// Sums a field over the rows, or gives `None` if no row has it.
    fn sum(&self, field: &str, request: &Value, tables: &[Rows]) -> Option<f64> {
        if let Some(index) = self.held_at {
            return tables[index].sum(field);
        }
        let amounts = self.inline_rows(request).iter().filter_map(|row| row[field].as_f64());
        amounts.reduce(|sum, amount| sum + amount)
    }

    /// Replaces each label in a field for which `new_spelling` gives another.
    fn respell(
        &self,
        field: &str,
        request: &mut Value,
        tables: &mut [Rows],
        mut new_spelling: impl FnMut(&str) -> Option<String>,
    ) {
        if let Some(index) = self.held_at {
            return tables[index].respell(field, new_spelling);
        }
        let Some(Value::Array(rows)) = request.pointer_mut(&self.pointer) else { return };
        for row in rows {
            if let Some(Value::String(label)) = row.get_mut(field)
                && let Some(spelling) = new_spelling(label)
            {
                *label = spelling;
            }
        }
    }
}

/// Gives every table its control totals, with the sum of each of its amounts.
pub fn add_control_totals(
    request: &Value,
    table_fields: &[TableField],
    tables: &[Rows],
    reading: &mut Reading,
) {
    let all_totals = &mut reading.control_totals;
    for table in table_fields {
        let name = field_name(&table.pointer);
        // A table that was read from a file already has totals, which lack only their sums.
        let index = match all_totals.iter().position(|totals| totals.table == name) {
            Some(index) if table.held_at.is_some() => index,
            _ => {
                all_totals.push(ControlTotals::new(name, table.row_count(request, tables)));
                all_totals.len() - 1
            }
        };
        for rule in table.column_rules() {
            if rule.is_amount
                && let Some(sum) = table.sum(rule.field, request, tables)
            {
                all_totals[index].set_sum(rule.field, sum);
            }
        }
    }
}

/// A column whose labels are matched with others of the same kind.
struct LabelColumn<'a> {
    table: &'a TableField<'a>,
    field: &'static str,
    role: LabelRole,
}

/// Gives labels that differ only in case, spacing or Unicode form the spelling that came first. The methods
/// can then compare labels as plain text.
pub fn match_labels(
    request: &mut Value,
    table_fields: &[TableField],
    tables: &mut [Rows],
    reading: &mut Reading,
) {
    let mut labels_by_kind: HashMap<&str, KnownLabels> = HashMap::new();
    let mut checks = Checks::default();
    for LabelColumn { table, field, role } in label_columns(table_fields) {
        let known_labels = labels_by_kind.entry(role.kind()).or_default();
        let mut changes = Vec::new();
        table.respell(field, request, tables, |label| known_labels.new_spelling(label, role, &mut changes));

        for change in &changes {
            warn_of_respelling(&table.pointer, &change.given, &change.taken_as, role.kind(), &mut checks);
        }
        if !changes.is_empty() {
            reading.respelt_tables.push(table.pointer.clone());
        }
    }
    reading.warnings.extend(checks.into_warnings());
}

fn label_columns<'a>(table_fields: &'a [TableField<'a>]) -> Vec<LabelColumn<'a>> {
    let mut columns = Vec::new();
    for table in table_fields {
        for rule in table.column_rules() {
            if let Some(role) = rule.label_role {
                columns.push(LabelColumn { table, field: rule.field, role });
            }
        }
    }
    // A label must be known before another can refer to it, so the references go last.
    columns.sort_by_key(|column| matches!(column.role, LabelRole::Refers(_)));
    columns
}

/// A label that was taken to be another.
struct Respelling {
    given: String,
    taken_as: String,
}

/// The labels that have been met for one kind of thing, such as firms.
#[derive(Default)]
struct KnownLabels {
    /// For each spelling that has been met, the other spelling that it becomes, if any.
    outcomes: HashMap<String, Option<String>>,
    by_key: LabelIndex,
    /// Labels that are all digits are also found here, without their leading zeros.
    by_code: LabelIndex,
}

impl KnownLabels {
    /// Gives the earlier label that this one is to become, if there is one.
    ///
    /// The first time that a spelling is changed, the change is added to `changes`.
    fn new_spelling(
        &mut self,
        label: &str,
        role: LabelRole,
        changes: &mut Vec<Respelling>,
    ) -> Option<String> {
        if let Some(outcome) = self.outcomes.get(label) {
            return outcome.clone();
        }
        let key = label_key(label);
        let code = code_without_zeros(&key);
        let earlier_label = match role {
            LabelRole::Names(_) => None,
            LabelRole::Groups(_) => self.by_key.get(&key),
            LabelRole::Refers(_) => self.by_key.get(&key).or_else(|| self.by_code.get(code?)),
        };
        match &earlier_label {
            // Spaces around a label are no part of it, so dropping them needs no warning.
            Some(earlier) if earlier.trim() == label.trim() => {}
            Some(earlier) => changes.push(Respelling { given: label.to_owned(), taken_as: earlier.clone() }),
            None => {
                if let Some(code) = code {
                    self.by_code.add(code, label);
                }
                self.by_key.add(&key, label);
            }
        }
        self.outcomes.insert(label.to_owned(), earlier_label.clone());
        earlier_label
    }
}

/// Finds a label by a key. A key that two different labels share finds neither of them.
#[derive(Default)]
struct LabelIndex(HashMap<String, Option<String>>);

impl LabelIndex {
    fn get(&self, key: &str) -> Option<String> {
        self.0.get(key)?.clone()
    }

    fn add(&mut self, key: &str, label: &str) {
        self.0
            .entry(key.to_owned())
            .and_modify(|found| *found = None)
            .or_insert_with(|| Some(label.to_owned()));
    }
}
