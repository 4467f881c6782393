//! Chooses the columns that name the firms and their groups.
//!
//! A heading such as "Group Code" is the firm in a list of groups, and the firm's owner in a list of
//! companies.

use std::collections::HashMap;

use halley_table::{Cell, Heading, TableError, names_no_group};

use crate::ErrorCode;
use crate::tables::body::columns_where;
use crate::tables::columns::{Columns, KnownColumn};
use crate::tables::reader::TableReader;
use crate::tables::words::Words;

/// A heading with one of these words may be that of the firms' owners.
const OWNER_WORDS: [&str; 4] = ["group", "parent", "owner", "holding"];
/// With one of these words too, it is about something else.
const NOT_OWNER_WORDS: [&str; 16] = [
    "line", "lob", "product", "class", "business", "market", "peer", "size", "rating", "risk", "type",
    "rank", "share", "premium", "total", "country",
];

/// The columns whose headings speak of groups.
pub struct GroupColumns {
    code: Option<usize>,
    name: Option<usize>,
}

impl GroupColumns {
    pub fn find(reader: &TableReader) -> Self {
        let column_of = |name: &str| {
            let field = reader.context.fields.get(name)?;
            if field.chosen_heading.is_some() { None } else { column_under(&field.keys, reader) }
        };
        Self { code: column_of("group"), name: column_of("group_name") }
    }

    /// The columns that must not be matched to other fields by their headings.
    pub fn reserved(&self, reader: &TableReader) -> Vec<usize> {
        if is_chosen("firm", reader) { Vec::new() } else { self.code.into_iter().chain(self.name).collect() }
    }

    /// Of two columns that could each be the firm, such as "Company" and "Company Code", the code is the firm
    /// and the other is its name.
    pub fn known(&self, reader: &TableReader) -> Vec<KnownColumn> {
        let fields = reader.context.fields;
        let Some(firm) = fields.get("firm") else { return Vec::new() };
        let mut candidates = columns_where(&reader.headings, |heading| firm.matches(heading));
        candidates.retain(|&column| Some(column) != self.code);
        let [first, second] = candidates[..] else { return Vec::new() };

        let is_own_name = |column: usize| firm.own_key().contains(&reader.headings[column].key);
        let is_code = |column: usize| Words::of_heading(&reader.headings[column].text).has("code");
        if is_chosen("firm", reader)
            || is_own_name(first)
            || is_own_name(second)
            || is_code(first) == is_code(second)
        {
            return Vec::new();
        }
        let (code, name) = if is_code(first) { (first, second) } else { (second, first) };
        let mut known = vec![KnownColumn { field: "firm", column: code }];
        let other_names = columns_where(&reader.headings, |heading| fields.is_heading_of("name", heading));
        if other_names.iter().all(|&column| Some(column) == self.name) {
            known.push(KnownColumn { field: "name", column: name });
        }
        known
    }

    /// Gives the columns their fields, and returns whether the groups have to serve as the firms.
    pub fn assign(&self, columns: &mut Columns, reader: &mut TableReader) -> bool {
        let code = self.code.filter(|&column| !columns.uses(column));
        let name = self.name.filter(|&column| !columns.uses(column));
        let mut firms_are_groups = false;
        if is_chosen("firm", reader) && !columns.has("group") {
            firms_are_groups = self.code.is_some() && columns.first("firm") == self.code;
            if let Some(column) = code
                && joins_firms(column, columns, reader)
            {
                let heading = reader.quoted_heading(column);
                reader.doubt(format!(
                    "has the column {heading}, but each firm was counted alone; to add up groups, \
                     set `columns.group` to it"
                ));
            }
        } else if !columns.has("firm") && !reader.context.fields.has_constant("firm") {
            firms_are_groups = code.is_some();
            match (code, columns.first("name"), name) {
                (Some(column), ..) | (None, None, Some(column)) => columns.add("firm", column),
                (None, Some(column), _) => {
                    columns.add("firm", column);
                    self.assign_owners(columns, reader);
                }
                (None, None, None) => {}
            }
        } else {
            self.assign_owners(columns, reader);
        }

        if let Some(column) = name
            && !columns.uses(column)
            && !columns.has("name")
            && !is_chosen("name", reader)
        {
            columns.add("name", column);
        }
        firms_are_groups
    }

    /// Refuses a column such as "Ultimate parent", which would join some firms if it were read.
    pub fn refuse_unread_owners(&self, columns: &Columns, reader: &mut TableReader) {
        if columns.has("group") || is_chosen("group", reader) || is_chosen("firm", reader) {
            return;
        }
        let may_be_owners = |&column: &usize| {
            let words = Words::of_heading(&reader.headings[column].text);
            words.has_any(&OWNER_WORDS)
                && !words.has_any(&NOT_OWNER_WORDS)
                && ![self.code, self.name].contains(&Some(column))
                && reader.is_spare(column, columns)
                && reader.rows.iter().any(|row| row.get(column) != reader.rows[0].get(column))
                && joins_firms(column, columns, reader)
        };
        if let Some(column) = (0..reader.headings.len()).find(may_be_owners) {
            let complaint = format!(
                "has the column {}, which is not read and could be `group`; to add up the firms of each, \
                 set `columns.group` to its heading. If the column does not matter, set `ignore` to list it",
                reader.quoted_heading(column)
            );
            reader.refuse(TableError::new(ErrorCode::UnreadColumn, complaint));
        }
    }

    /// Reads the groups as the owners of the firms. If no group has two firms, the firms keep their own ids,
    /// unless the group's heading is itself one for a firm.
    fn assign_owners(&self, columns: &mut Columns, reader: &mut TableReader) {
        if !is_chosen("group", reader)
            && let Some(column) = self.code.or(self.name)
            && !columns.uses(column)
            && (reader.context.fields.is_heading_of("firm", &reader.headings[column])
                || joins_firms(column, columns, reader))
        {
            columns.add("group", column);
            let heading = reader.quoted_heading(column);
            reader.note(format!(
                "has groups under {heading}, and the firms of each were counted as one; \
                 to keep them apart, set `ignore` to list that column"
            ));
        }
        if let Some(column) = self.name
            && columns.has("group")
            && !columns.uses(column)
        {
            columns.add("group_name", column);
        }
    }
}

/// Whether two different firms have the same group in this column.
fn joins_firms(column: usize, columns: &Columns, reader: &TableReader) -> bool {
    let mut first_firm_by_group = HashMap::new();
    reader.rows.iter().any(|row| {
        let Some(firm) = columns.text("firm", row) else { return false };
        let group = row.get(column).text();
        let is_new_member = *first_firm_by_group.entry(group.clone()).or_insert_with(|| firm.clone()) != firm;
        is_new_member && !names_no_group(&group)
    })
}

pub fn is_chosen(name: &str, reader: &TableReader) -> bool {
    reader.context.fields.get(name).is_some_and(|field| field.chosen_heading.is_some())
}

/// Finds the column under the earliest of these heading keys, among the columns that have any cell.
pub fn column_under(keys: &[impl AsRef<str>], reader: &TableReader) -> Option<usize> {
    let is_filled = |&column: &usize| reader.rows.iter().any(|row| row.get(column) != Cell::Empty);
    let column_headed = |key: &str| reader.headings.iter().position(|heading: &Heading| heading.key == key);
    keys.iter().filter_map(|key| column_headed(key.as_ref())).find(is_filled)
}
