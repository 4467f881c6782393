//! Matches the fields of a table to the columns of its file, by their headings.

use std::borrow::Cow;

use halley_table::{Cell, Heading, Row, TableError, quoted_list, shortened};

use super::body::{columns_where, quoted_headings};
use super::fields::{Field, FieldKind, Fields};
use crate::ErrorCode;
use crate::label::only_position;
use crate::schema::TYPE_FIELD;

/// A heading that is this similar to a field's name, on a scale from 0 to 1, is taken for a misspelling of
/// it.
const LEAST_SIMILARITY_OF_A_SLIP: f64 = 0.8;
/// A heading of this many bytes is prose. It is not compared with names, which would be slow.
const LONG_HEADING_BYTES: usize = 100;

/// The columns of each field that has any.
#[derive(Debug, Default)]
pub struct Columns {
    assignments: Vec<Assignment>,
}

#[derive(Debug)]
pub struct Assignment {
    pub field: String,
    /// There is one column, unless the user has joined several for a field of text.
    pub columns: Vec<usize>,
}

impl Assignment {
    pub fn first_column(&self) -> usize {
        self.columns[0]
    }
}

/// A column that a file's format assigns to a field, whatever its heading says.
#[derive(Clone, Copy)]
pub struct KnownColumn {
    pub field: &'static str,
    pub column: usize,
}

impl Columns {
    /// Finds the column of each field. In order of preference, that is:
    ///
    /// 1. the heading that the user named in `columns`;
    /// 2. the column that the file's format is `known` to use;
    /// 3. a heading that is the field's own name;
    /// 4. a heading that is one of the field's synonyms;
    /// 5. a heading that is one of its aliases.
    ///
    /// The last three pass over the columns in `reserved`, which the layout uses for something else.
    pub fn assign(
        fields: &[&Field],
        headings: &[Heading],
        reserved: &[usize],
        known: &[KnownColumn],
    ) -> Result<Self, TableError> {
        let mut columns = Self::default();
        for field in fields {
            if let Some(chosen) = field.chosen_heading.as_deref()
                && !chosen.is_empty()
            {
                let found = chosen_columns(field, chosen, headings)?;
                columns.assignments.push(Assignment { field: field.name.clone(), columns: found });
            }
        }

        let open_fields: Vec<&Field> =
            fields.iter().copied().filter(|field| field.chosen_heading.is_none()).collect();
        for &KnownColumn { field, column } in known {
            let is_open = open_fields.iter().any(|open| open.name == field);
            if is_open && !columns.has(field) && !columns.uses(column) {
                columns.add(field, column);
            }
        }
        for field in &open_fields {
            columns.assign_by_keys(field, field.own_key(), headings, reserved)?;
        }
        for field in &open_fields {
            columns.assign_by_keys(field, field.synonym_keys(), headings, reserved)?;
        }
        for field in &open_fields {
            columns.assign_by_keys(field, &field.alias_keys(), headings, reserved)?;
        }
        Ok(columns)
    }

    /// Gives a field that still has no column the free one whose heading is among `keys`.
    fn assign_by_keys(
        &mut self,
        field: &Field,
        keys: &[String],
        headings: &[Heading],
        reserved: &[usize],
    ) -> Result<(), TableError> {
        if self.has(&field.name) {
            return Ok(());
        }
        let mut candidates = columns_where(headings, |heading| field.has_key_among(keys, heading));
        candidates.retain(|column| !reserved.contains(column) && !self.uses(*column));
        prefer_survivors_to_years_lived(&mut candidates, headings);
        match candidates[..] {
            [] => {}
            [column] => self.add(&field.name, column),
            _ => return Err(several_candidates(field, &candidates, headings)),
        }
        Ok(())
    }

    /// Refuses the table if a field has no column and either is needed, or seems to be under a heading that
    /// is misspelt or has another unit.
    pub fn check_complete(
        &self,
        fields: &[&Field],
        headings: &[Heading],
        is_needed: impl Fn(&Field) -> bool,
    ) -> Result<(), TableError> {
        let free_columns = (0..headings.len()).filter(|&column| !self.uses(column));
        let free_headings: Vec<&Heading> = free_columns.map(|column| &headings[column]).collect();
        for field in fields {
            if self.has(&field.name) || field.constant.is_some() {
                continue;
            }
            if field.chosen_heading.is_none() {
                if let Some(heading) =
                    free_headings.iter().find(|heading| may_be_in_another_unit(field, heading))
                {
                    return Err(other_unit(field, heading));
                }
                if let Some(heading) = free_headings.iter().find(|heading| may_be_misspelt(field, heading)) {
                    return Err(misspelt(field, heading));
                }
            }
            if is_needed(field) {
                return Err(missing(&format!("no column for `{}`", field.name), field, headings));
            }
        }
        Ok(())
    }

    pub fn add(&mut self, field: &str, column: usize) {
        self.assignments.push(Assignment { field: field.to_owned(), columns: vec![column] });
    }

    /// Gives a field these columns in place of any that it had.
    pub fn replace(&mut self, field: &str, columns: Vec<usize>) {
        self.assignments.retain(|assignment| assignment.field != field);
        if !columns.is_empty() {
            self.assignments.push(Assignment { field: field.to_owned(), columns });
        }
    }

    /// Gives all the columns of a field.
    pub fn all(&self, field: &str) -> &[usize] {
        self.assignment_of(field).map_or(&[], |assignment| &assignment.columns)
    }

    /// Hands the columns of one field over to another.
    pub fn reassign(&mut self, from_field: &str, to_field: &str) {
        if let Some(assignment) =
            self.assignments.iter_mut().find(|assignment| assignment.field == from_field)
        {
            to_field.clone_into(&mut assignment.field);
        }
    }

    pub fn assignments(&self) -> &[Assignment] {
        &self.assignments
    }

    pub fn is_empty(&self) -> bool {
        self.assignments.is_empty()
    }

    fn assignment_of(&self, field: &str) -> Option<&Assignment> {
        self.assignments.iter().find(|assignment| assignment.field == field)
    }

    /// Gives a field's column, or the first of them if several are joined.
    pub fn first(&self, field: &str) -> Option<usize> {
        self.assignment_of(field).map(Assignment::first_column)
    }

    /// Whether the field has a column.
    pub fn has(&self, field: &str) -> bool {
        self.assignment_of(field).is_some()
    }

    /// Whether some field is read from the column.
    pub fn uses(&self, column: usize) -> bool {
        self.assignments.iter().any(|assignment| assignment.columns.contains(&column))
    }

    /// Whether a field applies to a row. It does not if the row is of a type that has no such field.
    pub fn applies_to_row(&self, fields: &Fields, field: &Field, row: &Row) -> bool {
        field.types.is_empty() || fields.applies_to_type(field, self.text(TYPE_FIELD, row).as_deref())
    }

    /// Gives the text of a field in a row, with " / " between joined columns. If any of the field's cells is
    /// empty, the field has no text.
    pub fn text<'a>(&self, field: &str, row: &Row<'a>) -> Option<Cow<'a, str>> {
        let columns = &self.assignment_of(field)?.columns;
        let mut text = label_of(row.get(columns[0]))?;
        for &column in &columns[1..] {
            text = format!("{text} / {}", label_of(row.get(column))?).into();
        }
        Some(text)
    }
}

/// Gives a cell as the text of a label.
pub fn label_of(cell: Cell<'_>) -> Option<Cow<'_, str>> {
    match cell {
        Cell::Empty => None,
        Cell::Number(number) => Some(number.to_string().into()),
        Cell::Text(text) => match text.strip_suffix(".0") {
            // A data frame writes the code 101 as 101.0.
            Some(whole) if whole.parse::<u64>().is_ok() => Some(whole.into()),
            _ => Some(text.into()),
        },
    }
}

/// A life table has both survivors, lx, and years lived, Lx. Their keys are equal, and the first is meant.
fn prefer_survivors_to_years_lived(candidates: &mut Vec<usize>, headings: &[Heading]) {
    let is_lower_case = |column: &usize| headings[*column].text.starts_with('l');
    let are_both_lx = candidates.len() == 2 && candidates.iter().all(|&column| headings[column].key == "lx");
    if are_both_lx && candidates.iter().any(is_lower_case) {
        candidates.retain(is_lower_case);
    }
}

/// Finds the columns that the user named for a field. A field of text may join several with `+`.
fn chosen_columns(field: &Field, chosen: &str, headings: &[Heading]) -> Result<Vec<usize>, TableError> {
    if let Some(column) = only_column_headed(chosen, headings) {
        return Ok(vec![column]);
    }
    let joined: Option<Vec<usize>> =
        chosen.split('+').map(|name| only_column_headed(name, headings)).collect();
    match joined {
        Some(columns) if field.kind == FieldKind::Text => Ok(columns),
        _ => Err(missing(&format!("no single column \"{}\"", shortened(chosen)), field, headings)),
    }
}

/// A heading that is spelt exactly like `name` comes before one that only has the same key.
pub fn only_column_headed(name: &str, headings: &[Heading]) -> Option<usize> {
    let key = Heading::new(name).key;
    only_position(headings.iter(), |heading| heading.text == name.trim())
        .or_else(|| only_position(headings.iter(), |heading| heading.key == key))
}

/// Whether a heading names the field with a unit that is not the field's, as "Exposure (initial)" does. It
/// may also leave out the unit that the field needs, as "LE" does for a life expectancy in months.
fn may_be_in_another_unit(field: &Field, heading: &Heading) -> bool {
    let name = Heading::key_of(heading.text.split(['(', '[']).next().unwrap_or_default());
    if field.kind != FieldKind::Number || name.is_empty() {
        return false;
    }
    let adds_unit = name != heading.key && field.keys.contains(&name);
    let omits_months = field.name.ends_with("_months") && field.keys.contains(&format!("{name}months"));
    adds_unit || omits_months
}

fn may_be_misspelt(field: &Field, heading: &Heading) -> bool {
    heading.key.len() < LONG_HEADING_BYTES
        && strsim::normalized_damerau_levenshtein(&heading.key, &field.keys[0]) >= LEAST_SIMILARITY_OF_A_SLIP
}

fn several_candidates(field: &Field, candidates: &[usize], headings: &[Heading]) -> TableError {
    let name = &field.name;
    let quoted = quoted_list(candidates.iter().map(|&column| &headings[column].text));
    let or_joined = if field.kind == FieldKind::Text { ", or to several joined by +" } else { "" };
    TableError::ambiguous(format_args!(
        "has several columns that could be `{name}`: {quoted}; set `columns.{name}` to one{or_joined}"
    ))
}

fn other_unit(field: &Field, heading: &Heading) -> TableError {
    let name = &field.name;
    let meaning = field.description.trim_end_matches('.');
    TableError::ambiguous(format_args!(
        "has the column \"{}\", which may not be in the unit of `{name}` ({meaning}); \
         to read it, set `columns.{name}` to its heading and `scale.{name}` if need be, \
         or set `columns.{name}` to \"\" if it is something else",
        shortened(&heading.text)
    ))
}

fn misspelt(field: &Field, heading: &Heading) -> TableError {
    let name = &field.name;
    TableError::ambiguous(format_args!(
        "has the column \"{}\", which looks like `{name}`; \
         set `columns.{name}` to that heading, or to \"\" if it is something else",
        shortened(&heading.text)
    ))
}

fn missing(what: &str, field: &Field, headings: &[Heading]) -> TableError {
    let name = &field.name;
    let complaint = format!(
        "has {what}; its headings are {}, so rename one or set `columns.{name}`, \
         or for one value in every row set `constants.{name}`",
        quoted_headings(headings)
    );
    TableError::new(ErrorCode::MissingField, complaint)
}
