//! Reads a column of dates, which may be in any one spelling.

use std::collections::HashMap;

use halley_table::{
    Cell, Century, DateOrder, DateStyle, Day, NumberStyle, Period, Row, TableError, standard_labels,
    standard_labels_in,
};

use super::columns::Columns;
use super::context::ReadContext;
use super::fields::{Field, FieldKind, Fields};
use crate::rules::Unit;

/// For each spelling of a date in a file, the same date as YYYY-MM-DD.
pub type StandardDates = HashMap<String, String>;

/// What a table's columns of dates show of the order of day and month.
pub struct DateOrders {
    given: Option<DateOrder>,
    /// The order of each column whose own dates show one.
    shown: HashMap<usize, DateOrder>,
}

impl DateOrders {
    /// Looks through each column once, and only if another column could learn from it.
    pub fn of(rows: &[Row], columns: &Columns, context: &ReadContext) -> Self {
        let date_fields = context.fields.list.iter().filter(|field| field.kind == FieldKind::Date);
        let date_columns: Vec<usize> = date_fields.filter_map(|field| columns.first(&field.name)).collect();
        let given = context.source.date_order;
        let mut shown = HashMap::new();
        if given.is_none() && date_columns.len() > 1 {
            shown
                .extend(date_columns.iter().filter_map(|&column| Some((column, order_shown(rows, column)?))));
        }
        Self { given, shown }
    }

    /// A column whose own dates do not show their order takes that of the other columns, if those agree.
    fn for_column(&self, column: usize) -> Option<DateOrder> {
        if self.given.is_some() || self.shown.contains_key(&column) {
            return self.given;
        }
        let mut orders = self.shown.values().copied();
        let first = orders.next()?;
        orders.all(|order| order == first).then_some(first)
    }
}

/// Reads the dates in the column of one field.
pub fn dates_of_field(
    rows: &[Row],
    column: usize,
    field: &Field,
    orders: &DateOrders,
    context: &ReadContext,
) -> Result<StandardDates, TableError> {
    standard_dates(rows, column, orders.for_column(column), century_of(field, context))
}

/// The order of the column's first date that can be read in only one way, such as 30/06/2020.
fn order_shown(rows: &[Row], column: usize) -> Option<DateOrder> {
    rows.iter().find_map(|row| {
        let Cell::Text(text) = row.get(column) else { return None };
        if Day::parse_standard(text).is_some() {
            return None;
        }
        let suits = |order| Period::parse(text, order).is_some_and(|period| period.is_date());
        match (suits(DateOrder::DayFirst), suits(DateOrder::MonthFirst)) {
            (true, false) => Some(DateOrder::DayFirst),
            (false, true) => Some(DateOrder::MonthFirst),
            _ => None,
        }
    })
}

/// Reads the dates of one column. Any other cell is passed over, and left for the schema to refuse.
///
/// If no `century` is given, years of two digits are taken to be a run in the past.
pub fn standard_dates(
    rows: &[Row],
    column: usize,
    order: Option<DateOrder>,
    century: Option<Century>,
) -> Result<StandardDates, TableError> {
    let mut dates = StandardDates::new();
    let mut spellings = Vec::new();
    let mut row_numbers = Vec::new();
    for row in rows.iter().filter(|row| row.get(column) != Cell::Empty) {
        let text = row.get(column).to_string();
        if let Some(date) = excel_day(&row.date_text(column)) {
            dates.insert(text, date.to_string());
        } else if is_date(&text) {
            spellings.push(text);
            row_numbers.push(row.number);
        }
    }

    // The dates that are spelt out are read together, since one of them may show the order of day and month.
    let labels: Vec<&str> = spellings.iter().map(String::as_str).collect();
    let outcome = match century {
        Some(century) => standard_labels_in(&labels, order, century),
        None => standard_labels(&labels, order),
    };
    let periods = outcome.map_err(|error| {
        let label_index = error.row.unwrap_or_default();
        error.at(row_numbers[label_index], column)
    })?;
    for (spelling, period) in spellings.into_iter().zip(periods.unwrap_or_default()) {
        dates.insert(spelling, period.to_string());
    }
    Ok(dates)
}

/// Gives the style in which [`dates_of_field`] has read a column.
pub fn date_style(
    rows: &[Row],
    column: usize,
    field: &Field,
    columns: &Columns,
    context: &ReadContext,
) -> DateStyle {
    let cells: Vec<String> = rows.iter().map(|row| row.get(column).to_string()).collect();
    let dates: Vec<&str> = cells.iter().map(String::as_str).filter(|text| is_date(text)).collect();
    let order = DateOrders::of(rows, columns, context).for_column(column);
    DateStyle::of(&dates, order, century_of(field, context))
}

/// Past dates have no set century. Their years of two digits are taken to be a run in the past.
fn century_of(field: &Field, context: &ReadContext) -> Option<Century> {
    (field.rule.unit != Unit::PastDate).then(|| context.request.coming_century())
}

/// Reads Excel's serial number for a date. Any fraction is the time of day.
pub fn excel_day(text: &str) -> Option<jiff::civil::Date> {
    let (days, time) = text.split_once(['.', ',']).unwrap_or((text, ""));
    time.bytes().all(|byte| byte.is_ascii_digit()).then(|| Period::from_excel_day(days))?
}

/// Whether a cell says that there is no date, as N/A does, or a data frame's NaT.
pub fn is_blank_date(cell: Cell) -> bool {
    cell == Cell::Text("NaT") || NumberStyle::is_blank(cell)
}

/// Moves a column that holds dates to its field's twin for dates, if there is one. So a column headed
/// "Maturity" fills `maturity` if it holds years, and `maturity_date` if it holds dates.
pub fn move_dates_to_date_fields(columns: &mut Columns, fields: &Fields, rows: &[Row]) {
    for index in 0..columns.assignments().len() {
        let assignment = &columns.assignments()[index];
        let field = assignment.field.clone();
        let column = assignment.first_column();
        let date_field = format!("{field}_date");
        if fields.get(&date_field).is_some()
            && !columns.has(&date_field)
            && rows.iter().any(|row| is_date(&row.get(column).text()))
        {
            columns.reassign(&field, &date_field);
        }
    }
}

/// Whether the text spells a single day, and not a month or a longer period.
pub fn is_date(text: &str) -> bool {
    Period::parse_in_either_order(text).is_some_and(|period| period.is_date())
}
