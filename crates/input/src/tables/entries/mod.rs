//! Reads the cells of each row as the fields of one record.

mod remarks;

use halley_table::{Cell, Heading, NumberStyle, Row, TableError, shortened};
use serde_json::Value;

use super::adjustments::multiply_in_decimal;
use super::columns::Columns;
use super::dates::{DateOrders, StandardDates, dates_of_field, is_blank_date};
use super::fields::{Field, FieldKind, yes_or_no};
use super::labels::LabelColumns;
use super::reader::TableReader;
use super::rows::Entry;
use super::{formats, units};
use crate::ErrorCode;
use crate::records::LABELS_FIELD;
use crate::rules::Unit;

/// In a table of scenarios, the columns that are headed by tenors make up the list of this name.
pub const CURVE_FIELD: &str = "zero_rates";
/// A bond's price is quoted for this much of its face value.
const FACE_VALUE: f64 = 100.0;

/// Where a field's values come from: a column, a constant, or a column with a constant for its blanks.
struct FieldSource<'a> {
    field: &'a Field,
    column: Option<usize>,
    /// How many of the heading's unit make one of the field's, such as 12 for months.
    divisor: f64,
    constant: Option<Value>,
}

/// A value that a layout gives to a field of one record, in place of whatever its column has.
pub struct Override<'a> {
    pub field: &'static str,
    pub entry: Option<Entry<'a>>,
}

impl<'a> Override<'a> {
    pub fn new(field: &'static str, entry: Entry<'a>) -> Self {
        Self { field, entry: Some(entry) }
    }
}

/// All that is needed to turn any row of one table into a record.
pub struct RecordBuilder<'a> {
    sources: Vec<FieldSource<'a>>,
    columns: &'a Columns,
    /// The columns that make up the list `zero_rates`.
    curve_columns: &'a [usize],
    style: NumberStyle,
    date_orders: DateOrders,
    dates: StandardDates,
}

impl<'a> RecordBuilder<'a> {
    /// Finds the source of each field, and tells the user what is assumed in reading it.
    pub fn new<'r: 'a>(
        columns: &'a Columns,
        curve_columns: &'a [usize],
        style: NumberStyle,
        reader: &mut TableReader<'r>,
    ) -> Result<Self, TableError> {
        let date_orders = DateOrders::of(&reader.rows, columns, reader.context);
        let mut builder = Self {
            sources: Vec::new(),
            columns,
            curve_columns,
            style,
            date_orders,
            dates: StandardDates::new(),
        };
        for field in &reader.context.fields.list {
            if field.name == CURVE_FIELD && !curve_columns.is_empty() {
                continue;
            }
            let column = columns.first(&field.name);
            let constant = constant_of(field, column, reader)?;
            let mut divisor = 1.0;
            if let Some(column) = column {
                builder.prepare_column(field, column, reader)?;
                if let Some(unit) = units::stated_unit(field.rule.unit, &reader.headings[column]) {
                    divisor = unit.divisor;
                }
            }
            if column.is_some() || constant.is_some() {
                builder.sources.push(FieldSource { field, column, divisor, constant });
            }
        }
        Ok(builder)
    }

    fn prepare_column(
        &mut self,
        field: &Field,
        column: usize,
        reader: &mut TableReader,
    ) -> Result<(), TableError> {
        remarks::remark_on_column(field, column, self.columns, reader);
        if field.rule.is_amount {
            reader.account_for_amount(&field.name, &[column], &self.style);
        }
        if field.kind == FieldKind::Date {
            self.dates.extend(dates_of_field(
                &reader.rows,
                column,
                field,
                &self.date_orders,
                reader.context,
            )?);
        }
        Ok(())
    }

    /// Makes a record from every row.
    pub fn push_all(&self, reader: &mut TableReader) {
        self.push_all_with(&LabelColumns::default(), reader);
    }

    pub fn push_all_with(&self, labels: &LabelColumns, reader: &mut TableReader) {
        let has_curve = !self.curve_columns.is_empty();
        let mut field_names: Vec<&str> =
            self.sources.iter().map(|source| source.field.name.as_str()).collect();
        if has_curve {
            field_names.push(CURVE_FIELD);
        }
        if !labels.is_empty() {
            field_names.push(LABELS_FIELD);
        }
        reader.name_fields(&field_names);

        for index in 0..reader.rows.len() {
            let row = reader.rows[index];
            reader.start_record(&row, None);
            for source in &self.sources {
                self.push_field(source, &row, reader);
            }
            if has_curve {
                let rates: Value = self
                    .curve_columns
                    .iter()
                    .map(|&column| reader.number(&self.style, &row, column))
                    .collect();
                reader.push(Some(Entry::Json(&rates)));
            }
            if !labels.is_empty() {
                reader.push(Some(Entry::Json(&labels.of(&row))));
            }
        }
    }

    /// Names the records' fields, which are those that have a source and then the others of `added`.
    pub fn name_fields_with(&self, added: &[&'a str], reader: &mut TableReader) -> Vec<&'a str> {
        let mut names: Vec<&str> = self.sources.iter().map(|source| source.field.name.as_str()).collect();
        for name in added {
            if !names.contains(name) {
                names.push(name);
            }
        }
        reader.name_fields(&names);
        names
    }

    /// Pushes the fields of one record. `names` come from [`Self::name_fields_with`].
    pub fn push_fields(&self, row: &Row, names: &[&str], overrides: &[Override], reader: &mut TableReader) {
        for (position, &name) in names.iter().enumerate() {
            if let Some(given) = overrides.iter().find(|given| given.field == name) {
                reader.push(given.entry);
            } else if let Some(source) = self.sources.get(position) {
                self.push_field(source, row, reader);
            } else {
                reader.push(None);
            }
        }
    }

    fn push_field(&self, source: &FieldSource, row: &Row, reader: &mut TableReader) {
        let field = source.field;
        let cell = source.column.map_or(Cell::Empty, |column| row.get(column));
        // In a file of several products, a row has 0 or a dash in the columns of the other products. Any
        // other value there is kept, so that the schema refuses it.
        let applies = self.columns.applies_to_row(reader.context.fields, field, row);
        if !applies && (field.rule.is_of_the_insured || is_blank_or_zero(cell)) {
            return reader.push(None);
        }

        let constant = source.constant.as_ref().map(Entry::from);
        let column = match source.column {
            Some(column) if cell != Cell::Empty => column,
            Some(_) if field.rule.may_be_blank => return reader.push(constant.or(Some(Entry::Text("")))),
            _ => return reader.push(constant),
        };
        match &field.kind {
            FieldKind::Number => {
                let outcome = number_in(field, source.divisor, &self.style, row, column, reader);
                let number = outcome.map_err(|fault| reader.refuse(fault)).ok().flatten();
                reader.push(number.map(Entry::Number).or(constant));
            }
            FieldKind::Text => {
                let text = self.columns.text(&field.name, row);
                reader.push(text.as_deref().map(Entry::Text));
            }
            FieldKind::Date if is_blank_date(cell) => reader.push(constant),
            FieldKind::Date => {
                let spelling = cell.text();
                let date = self.dates.get(&*spelling).map_or(&*spelling, String::as_str);
                reader.push(Some(Entry::Text(date)));
            }
            FieldKind::Choice(choices) => {
                let text = self.columns.text(&field.name, row);
                reader.push(text.as_deref().map(|text| Entry::Text(matching_choice(choices, text))));
            }
            FieldKind::List => reader.push(Some(Entry::Json(&list_in(&cell.text())))),
            FieldKind::YesOrNo => reader.push(Some(Entry::Json(&boolean_in(&cell.text())))),
        }
    }
}

/// Reads a cell as the number of a field. `divisor` is how many of the heading's unit make one of the
/// field's.
#[inline]
pub fn number_in(
    field: &Field,
    divisor: f64,
    style: &NumberStyle,
    row: &Row,
    column: usize,
    reader: &TableReader,
) -> Result<Option<f64>, TableError> {
    let unit = field.rule.unit;
    let spelt_out = match row.get(column) {
        Cell::Text(text) => {
            units::spelt_number(unit, text).or_else(|| formats::spelt_number(field, text, reader.context))
        }
        _ => None,
    };
    let number = if let Some(number) = spelt_out {
        Some(reader.adjusted(number, column))
    } else if unit == Unit::BondPrice && row.shows_percent(column) {
        // A price that is shown as 99.5% of par is a price of 99.5.
        reader.read_number(style, row, column, 1.0)?.map(|share| multiply_in_decimal(share, FACE_VALUE))
    } else {
        reader.read_number(style, row, column, divisor)?
    };
    // A bond with no coupon has no frequency, and files write that as 0.
    Ok(number.filter(|&number| unit != Unit::PaymentsPerYear || number != 0.0))
}

/// Any other text is kept as it is, so that the request's check refuses it in its cell.
fn boolean_in(text: &str) -> Value {
    yes_or_no(text).map_or_else(|| text.into(), Value::from)
}

fn is_blank_or_zero(cell: Cell) -> bool {
    NumberStyle::is_blank(cell) || NumberStyle::readings(cell).any(|number| number == 0.0)
}

/// Converts the user's constant for a field to the field's own type.
///
/// A constant is refused if the field has a column with no blanks, since it would then have no effect.
pub fn constant_of(
    field: &Field,
    column: Option<usize>,
    reader: &TableReader,
) -> Result<Option<Value>, TableError> {
    let Some(text) = &field.constant else { return Ok(None) };
    if let Some(column) = column
        && !reader.rows.iter().any(|row| NumberStyle::is_blank(row.get(column)))
    {
        return Err(unused_constant(&field.name, &reader.quoted_heading(column)));
    }
    Ok(Some(match &field.kind {
        FieldKind::Number => constant_number(field, text)?.into(),
        FieldKind::Text | FieldKind::Date => text.as_str().into(),
        FieldKind::Choice(choices) => matching_choice(choices, text).into(),
        FieldKind::List => list_in(text),
        FieldKind::YesOrNo => boolean_in(text),
    }))
}

fn constant_number(field: &Field, text: &str) -> Result<f64, TableError> {
    if let Some(number) = units::spelt_number(field.rule.unit, text) {
        return Ok(number);
    }
    // A constant has no other numbers to show what a comma means, so it may not have one.
    if !text.contains(',')
        && let Some(number) = NumberStyle::readings(Cell::Text(text)).next()
    {
        return Ok(number);
    }
    let complaint =
        format!("has \"{}\" for `constants.{}`; it must be a number", shortened(text), field.name);
    Err(TableError::new(ErrorCode::WrongType, complaint))
}

fn unused_constant(name: &str, quoted_heading: &str) -> TableError {
    let complaint = format!(
        "has `constants.{name}`, but its column {quoted_heading} gives `{name}` in every row; \
         to use the constant, set `ignore` to list that column"
    );
    TableError::new(ErrorCode::Conflict, complaint)
}

/// Gives the choice that a text spells in any case or punctuation, as "Term Insurance" spells
/// `term_insurance`. Any other text is returned as it is, for the schema to refuse.
pub fn matching_choice<'a>(choices: &'a [String], text: &'a str) -> &'a str {
    if choices.iter().any(|choice| choice == text) {
        return text;
    }
    let key = Heading::key_of(text);
    choices.iter().find(|choice| Heading::key_of(choice) == key).map_or(text, String::as_str)
}

/// Reads a list inside one cell, written as `[1, 2]` or with spaces, semicolons or bars between its items.
fn list_in(text: &str) -> Value {
    let separators = if text.starts_with('[') { ['[', ']', ','] } else { [' ', ';', '|'] };
    let mut items = Vec::new();
    for item in text.split(separators).map(str::trim).filter(|item| !item.is_empty()) {
        items.push(match item.parse::<f64>() {
            Ok(number) => Value::from(number),
            Err(_) => Value::from(item),
        });
    }
    Value::Array(items)
}
