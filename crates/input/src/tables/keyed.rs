//! Reads an assumption's table, in which every column but that of the values is a key.
//!
//! Two columns such as "Age from" and "Age to" make one key, whose cells are bands. With the option `across`,
//! the table is wide: each column of numbers holds values, and its heading is their key.

use halley_table::{Grid, Heading, NumberStyle, Row, TableError, quoted_list};
use serde_json::{Map, Value};

use super::adjustments::NumberColumns;
use super::body::quoted_headings;
use super::columns::{Columns, label_of};
use super::context::ReadContext;
use super::entries::constant_of;
use super::fields::{Field, Fields};
use super::labels::MEMORY_PER_LABEL;
use super::parsed::{ParsedTable, TableFaults};
use super::reader::TableReader;
use super::rows::Entry;
use super::wide::holds_figures;
use super::{records, sources, units};
use crate::ErrorCode;
use crate::records::LABELS_FIELD;
use crate::rules::Unit;

const VALUE: &str = "value";
/// Each pair of words marks the first and the last number of a band, before or after the key's name.
const BAND_WORDS: [[&str; 2]; 4] = [["from", "to"], ["min", "max"], ["lower", "upper"], ["first", "last"]];
/// A column with one of these headings is no key.
const REMARK_KEYS: [&str; 7] = ["note", "notes", "comment", "comments", "remarks", "source", "description"];

/// One key of the table. Its name is that of a field, or else the heading.
struct KeySource {
    name: String,
    cells: KeyCells,
}

enum KeyCells {
    Column(usize),
    Band {
        first: usize,
        last: usize,
    },
    Constant(String),
    /// The key is the heading of the value's own column.
    Across,
}

pub fn read(grid: &Grid, context: &ReadContext) -> Result<ParsedTable, TableFaults> {
    let header_index = records::find_header(grid, context.fields).unwrap_or_default();
    let mut reader = TableReader::new(grid, Some(header_index), context)?;
    let outcome = read_rows(&mut reader);
    reader.finish(outcome)
}

fn read_rows(reader: &mut TableReader) -> Result<Columns, TableError> {
    let ReadContext { fields, source, library, .. } = *reader.context;
    let mut keys = bands(&reader.headings, fields);
    let band_columns: Vec<usize> = keys.iter().flat_map(KeySource::columns).collect();
    let is_wanted = |field: &&Field| source.across.is_none() || field.name != VALUE;
    let wanted_fields: Vec<&Field> = fields.list.iter().filter(is_wanted).collect();
    let mut columns = Columns::assign(&wanted_fields, &reader.headings, &band_columns, &[])?;

    let is_spare = |column: &usize| {
        reader.is_spare(*column, &columns)
            && !band_columns.contains(column)
            && !reader.headings[*column].key.is_empty()
    };
    let spare: Vec<usize> = (0..reader.headings.len()).filter(is_spare).collect();
    let value_columns = value_columns(&spare, &mut columns, reader)?;
    keys.extend(keys_of_fields(&columns, reader)?);
    for &column in spare.iter().filter(|column| !value_columns.contains(column)) {
        let heading = &reader.headings[column];
        if !REMARK_KEYS.contains(&heading.key.as_str()) {
            keys.push(KeySource { name: heading.text.clone(), cells: KeyCells::Column(column) });
        }
    }
    if let Some(across) = &source.across {
        keys.push(KeySource { name: field_named(&across.0, fields), cells: KeyCells::Across });
    }
    check_keys(&keys, &value_columns, &columns, reader)?;

    // A last row such as "All" is a row of the table, and no total.
    let numbers = NumberColumns { all: &value_columns, wide_field: VALUE };
    let style = reader.decide_number_style(&columns, numbers)?;
    reader.make_room_without_total(false, &columns, numbers)?;
    let label_count = keys.iter().filter(|key| fields.get(&key.name).is_none()).count();
    sources::make_room(library, MEMORY_PER_LABEL * label_count * reader.rows.len() * value_columns.len())?;
    push_records(&keys, &value_columns, &style, reader);
    Ok(columns)
}

impl KeySource {
    fn columns(&self) -> Vec<usize> {
        match self.cells {
            KeyCells::Column(column) => vec![column],
            KeyCells::Band { first, last } => vec![first, last],
            KeyCells::Constant(_) | KeyCells::Across => Vec::new(),
        }
    }

    /// A band with a blank at one end is open at that end.
    fn text_in(&self, row: &Row, value_heading: &str) -> Option<String> {
        let cell = |column: usize| label_of(row.get(column));
        match &self.cells {
            KeyCells::Column(column) => cell(*column).map(String::from),
            KeyCells::Constant(text) => Some(text.clone()),
            KeyCells::Across => Some(value_heading.to_owned()),
            KeyCells::Band { first, last } => match (cell(*first), cell(*last)) {
                (Some(first), Some(last)) => Some(format!("{first} to {last}")),
                (Some(first), None) => Some(format!("{first}+")),
                (None, last) => last.map(|last| format!("<={last}")),
            },
        }
    }
}

/// The field that a name means, or else the name as it is.
fn field_named(name: &str, fields: &Fields) -> String {
    let key = Heading::key_of(name);
    let field = fields.list.iter().find(|field| field.name != VALUE && field.keys.contains(&key));
    field.map_or(name, |field| &field.name).to_owned()
}

fn bands(headings: &[Heading], fields: &Fields) -> Vec<KeySource> {
    let name_beside = |heading: &Heading, word: &str| {
        let name = heading.key.strip_suffix(word).or_else(|| heading.key.strip_prefix(word));
        name.filter(|name| !name.is_empty()).map(str::to_owned)
    };
    let mut bands = Vec::new();
    for (first, heading) in headings.iter().enumerate() {
        for [first_word, last_word] in BAND_WORDS {
            if let Some(name) = name_beside(heading, first_word)
                && let Some(last) =
                    headings.iter().position(|other| name_beside(other, last_word).as_ref() == Some(&name))
            {
                bands.push(KeySource {
                    name: field_named(&name, fields),
                    cells: KeyCells::Band { first, last },
                });
            }
        }
    }
    bands
}

/// Without `across`, the values are under `value`, or under the name of the assumption, or in the only column
/// of numbers that is left.
fn value_columns(
    spare: &[usize],
    columns: &mut Columns,
    reader: &mut TableReader,
) -> Result<Vec<usize>, TableError> {
    let of_figures: Vec<usize> =
        spare.iter().copied().filter(|&column| holds_figures(column, reader)).collect();
    if reader.context.source.across.is_some() && !of_figures.is_empty() {
        return Ok(of_figures);
    }
    if let Some(column) = columns.first(VALUE) {
        return Ok(vec![column]);
    }
    let own_key = Heading::key_of(reader.context.table_name);
    let is_named_for_table = |column: &&usize| {
        let heading = &reader.headings[**column];
        let stated = units::stated_unit(Unit::Rate, heading);
        stated.map_or(heading.key.as_str(), |unit| unit.key_without_unit) == own_key
    };
    let column = match (spare.iter().find(is_named_for_table), &of_figures[..]) {
        (Some(&column), _) => column,
        (None, &[column]) => {
            reader.note(format!(
                "takes its values from {}, the only numbers left",
                reader.quoted_heading(column)
            ));
            column
        }
        _ => {
            let complaint = format!(
                "has no column for `value` among {}; set `columns.value` to its heading, or if several \
                 columns hold values, set `across` to the key that their headings give",
                quoted_headings(&reader.headings)
            );
            return Err(TableError::new(ErrorCode::MissingField, complaint));
        }
    };
    columns.add(VALUE, column);
    Ok(vec![column])
}

fn keys_of_fields(columns: &Columns, reader: &TableReader) -> Result<Vec<KeySource>, TableError> {
    let mut keys = Vec::new();
    for field in &reader.context.fields.list {
        let name = field.name.clone();
        match (columns.all(&name), constant_of(field, None, reader)?) {
            ([], None) => {}
            ([_], None) if name == VALUE => {}
            (&[column], None) => keys.push(KeySource { name, cells: KeyCells::Column(column) }),
            ([], Some(Value::String(text))) => keys.push(KeySource { name, cells: KeyCells::Constant(text) }),
            _ => {
                let complaint = format!(
                    "takes `{name}` from one column, or a key from `constants`, and from nothing more"
                );
                return Err(TableError::new(ErrorCode::Conflict, complaint));
            }
        }
    }
    Ok(keys)
}

/// Refuses a key that is given twice, and a column that has cells but no heading.
fn check_keys(
    keys: &[KeySource],
    value_columns: &[usize],
    columns: &Columns,
    reader: &TableReader,
) -> Result<(), TableError> {
    let mut names = std::collections::HashSet::new();
    if let Some(repeat) = keys.iter().find(|key| !names.insert(Heading::key_of(&key.name))) {
        let name = quoted_list([&repeat.name]);
        return Err(TableError::ambiguous(format_args!(
            "gives the key {name} twice; set `ignore` to list one"
        )));
    }
    // A data frame writes its row numbers first, under no heading.
    let is_unnamed = |&column: &usize| {
        reader.headings.get(column).is_none_or(|heading| heading.key.is_empty())
            && !columns.uses(column)
            && !value_columns.contains(&column)
    };
    let numbers_rows = |row_index: usize, row: &Row| {
        label_of(row.get(0))
            .is_some_and(|label| [row_index, row_index + 1].iter().any(|number| number.to_string() == label))
    };
    let has_other_keys = keys.iter().any(|key| !key.columns().is_empty());
    let first_is_index =
        has_other_keys && reader.rows.iter().enumerate().all(|(index, row)| numbers_rows(index, row));
    for row in &reader.rows {
        let mut filled = row.filled().map(|(column, _)| column);
        if let Some(column) = filled.find(|column| is_unnamed(column) && !(*column == 0 && first_is_index)) {
            return Err(TableError::ambiguous("has no heading; give its column the name of its key")
                .at(row.number, column));
        }
    }
    Ok(())
}

/// In a wide table a blank gives no record. In any other it is a fault, which the schema words.
fn push_records(keys: &[KeySource], value_columns: &[usize], style: &NumberStyle, reader: &mut TableReader) {
    let fields = reader.context.fields;
    let (own, others): (Vec<&KeySource>, Vec<&KeySource>) =
        keys.iter().partition(|key| key.name != VALUE && fields.get(&key.name).is_some());
    let names: Vec<&str> = own.iter().map(|key| key.name.as_str()).chain([LABELS_FIELD, VALUE]).collect();
    reader.name_fields(&names);
    let is_wide = reader.context.source.across.is_some();
    for index in 0..reader.rows.len() {
        let row = reader.rows[index];
        for &column in value_columns {
            let heading = reader.headings[column].clone();
            let unit = if is_wide { None } else { units::stated_unit(Unit::Rate, &heading) };
            let value = reader.converted_number(style, &row, column, unit.map_or(1.0, |unit| unit.divisor));
            if is_wide && value.is_none() {
                continue;
            }
            reader.start_record(&row, Some(column));
            for key in &own {
                reader.push(key.text_in(&row, &heading.text).as_deref().map(Entry::Text));
            }
            let label_of_key =
                |key: &&KeySource| Some((key.name.clone(), key.text_in(&row, &heading.text)?.into()));
            let labels: Map<String, Value> = others.iter().filter_map(label_of_key).collect();
            let labels = (!labels.is_empty()).then_some(Value::Object(labels));
            reader.push(labels.as_ref().map(Entry::Json));
            reader.push(value.map(Entry::Number));
        }
    }
}
