//! Reads the labels on a triangle's two axes, and works out the age of each cell.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;

use halley_table::{
    DateOrder, Period, PeriodSpacing, TableError, numbered_quarters, shortened, standard_labels,
};

use super::development::{Development, HALF_YEAR, QUARTER, YEAR, development_unit, origin_unit};
use crate::ErrorCode;
use crate::tables::columns::Columns;
use crate::tables::reader::TableReader;

/// A spreadsheet may write a year with one of these thousands marks, as in 1,981.
const THOUSANDS_MARKS: [char; 6] = [',', '.', ' ', '\u{a0}', '\u{202f}', '\''];
/// A number with a thousands mark is taken for a year only in this range.
const YEARS_WITH_MARKS: Range<i64> = 1900..2200;

/// The origins and the developments of a triangle.
pub struct Axes {
    origins: Axis,
    /// The standard spelling of each origin's label.
    origin_names: Vec<String>,
    developments: Axis,
    ages: Ages,
}

enum Ages {
    /// The file gives ages, and this is the age of each development label.
    Given(Vec<f64>),
    /// The file gives dates. All these months are counted from January of year 0.
    FromDates {
        /// The month after each development label ends.
        valuation_ends: Vec<i64>,
        /// The first month of each origin. It is unknown if the origins are periods of different kinds.
        origin_starts: Option<Vec<i64>>,
    },
}

impl Axes {
    /// Reads both axes. Where the labels show how long a step of development is, it also tells the method.
    pub fn read(
        columns: &Columns,
        age_columns: &[usize],
        reader: &mut TableReader,
    ) -> Result<Self, TableError> {
        let mut origins = match columns.first("origin") {
            Some(column) => read_origins(column, reader)?,
            None => Axis::numbered(reader.rows.len()),
        };
        let mut developments = match columns.first("development") {
            Some(column) => Axis::down_column(column, reader)?,
            None => Axis::across_headings(age_columns, reader)?,
        };
        if let Some(years) = years_with_thousands_marks(&developments.labels) {
            developments.periods = Some(years);
            origins.periods = years_with_thousands_marks(&origins.labels).or(origins.periods);
        }

        let ages = if let Some(dates) = &developments.periods {
            ages_from_dates(&origins, dates, !age_columns.is_empty(), reader)?
        } else {
            Ages::Given(given_ages(&origins, &developments, columns, reader)?)
        };
        let origin_names = match &origins.periods {
            Some(periods) => periods.iter().map(Period::to_string).collect(),
            None => origins.labels.clone(),
        };
        Ok(Self { origins, origin_names, developments, ages })
    }

    pub fn is_by_date(&self) -> bool {
        matches!(self.ages, Ages::FromDates { .. })
    }

    /// Gives the name of the origin of the row at this index.
    pub fn origin_name(&self, row_index: usize) -> &str {
        &self.origin_names[self.origins.label_indices[row_index]]
    }

    /// Gives the age of a cell, or `None` if its date is not after the start of its origin.
    ///
    /// In a long triangle, `development_index` is the row's index. In a wide one, it counts the columns of
    /// ages.
    pub fn age(&self, row_index: usize, development_index: usize) -> Option<f64> {
        let development = self.developments.label_indices[development_index];
        match &self.ages {
            Ages::Given(ages) => Some(ages[development]),
            Ages::FromDates { valuation_ends, origin_starts } => {
                let origin = self.origins.label_indices[row_index];
                let months = valuation_ends[development] - origin_starts.as_ref()?[origin];
                (months > 0).then_some(months as f64)
            }
        }
    }
}

/// The labels along one axis.
#[derive(Default)]
struct Axis {
    /// Each different label, in the order in which they first appear.
    labels: Vec<String>,
    /// The period that each label is, provided that all of them are periods.
    periods: Option<Vec<Period>>,
    /// For each row, or for each column of ages, the index of its label.
    label_indices: Vec<usize>,
}

/// Where a label stands in the file.
#[derive(Clone, Copy)]
struct LabelPlace {
    row: usize,
    column: usize,
}

impl Axis {
    /// Labels the rows 1, 2, 3 and so on, for a triangle that has no column of origins.
    fn numbered(row_count: usize) -> Self {
        Self {
            labels: (1..=row_count).map(|number| number.to_string()).collect(),
            periods: None,
            label_indices: (0..row_count).collect(),
        }
    }

    fn down_column(column: usize, reader: &TableReader) -> Result<Self, TableError> {
        let labels =
            reader.rows.iter().map(|row| (row.label_text(column), LabelPlace { row: row.number, column }));
        Self::of_labels(labels, reader.context.source.date_order)
    }

    /// If the triangle has no headings, its columns are labelled 1, 2, 3 and so on.
    fn across_headings(age_columns: &[usize], reader: &TableReader) -> Result<Self, TableError> {
        let header_row = reader.rows.first().map_or(1, |row| row.number.saturating_sub(1));
        let labels = age_columns.iter().map(|&column| {
            let label = match reader.headings.get(column) {
                Some(heading) => Cow::from(&heading.text),
                None => Cow::from((column + 1).to_string()),
            };
            (label, LabelPlace { row: header_row, column })
        });
        Self::of_labels(labels, reader.context.source.date_order)
    }

    fn of_labels<'a>(
        labels: impl Iterator<Item = (Cow<'a, str>, LabelPlace)>,
        date_order: Option<DateOrder>,
    ) -> Result<Self, TableError> {
        let mut axis = Self::default();
        let mut index_by_label = HashMap::new();
        let mut first_places = Vec::new();
        for (label, place) in labels {
            if label.is_empty() {
                let error =
                    TableError::new(ErrorCode::MissingField, "is blank; every row needs its own label");
                return Err(error.at(place.row, place.column));
            }
            let index = *index_by_label.entry(label).or_insert_with_key(|new_label| {
                axis.labels.push(new_label.to_string());
                first_places.push(place);
                axis.labels.len() - 1
            });
            axis.label_indices.push(index);
        }

        axis.periods = standard_labels(&axis.label_texts(), date_order).map_err(|error| {
            let place = first_places[error.row.unwrap_or_default()];
            error.at(place.row, place.column)
        })?;
        Ok(axis)
    }

    fn label_texts(&self) -> Vec<&str> {
        self.labels.iter().map(String::as_str).collect()
    }
}

fn read_origins(column: usize, reader: &TableReader) -> Result<Axis, TableError> {
    let mut origins = Axis::down_column(column, reader)?;
    // Under a heading such as "Accident quarter", 202001 is a quarter and not a month.
    let numbered = match origin_unit(&reader.headings[column]) {
        Some(QUARTER) => numbered_quarters(&origins.label_texts()),
        Some(HALF_YEAR) => numbered_half_years(&origins.label_texts()),
        _ => None,
    };
    origins.periods = numbered.or(origins.periods);
    Ok(origins)
}

/// Reads labels such as 2020-1 and 202002 as half-years, provided that none counts past 2.
fn numbered_half_years(labels: &[&str]) -> Option<Vec<Period>> {
    let as_half_year = |quarter: Period| {
        let start_of_year = 12 * quarter.year();
        let number = (quarter.end() - start_of_year) / 3;
        (number <= 2).then(|| Period::ending(start_of_year + 6 * number, 6))
    };
    numbered_quarters(labels)?.into_iter().map(as_half_year).collect()
}

/// Reads labels such as 1,981 and 1,982 as years, provided that all of them are like that.
fn years_with_thousands_marks(labels: &[String]) -> Option<Vec<Period>> {
    let mut years = Vec::new();
    for label in labels {
        let (thousands, rest) = label.split_once(THOUSANDS_MARKS)?;
        let year: i64 = format!("{thousands}{rest}").parse().ok()?;
        if thousands.len() != 1 || !YEARS_WITH_MARKS.contains(&year) {
            return None;
        }
        years.push(year);
    }
    // The labels could still be ages with a decimal mark, but two ages are never a thousandth of a year
    // apart.
    if !years.iter().any(|year| years.contains(&(year + 1))) {
        return None;
    }
    years.iter().map(|year| Period::parse_in_either_order(&year.to_string())).collect()
}

/// When development goes by date, a cell's age is the months from the start of its origin to that date.
fn ages_from_dates(
    origins: &Axis,
    dates: &[Period],
    is_wide: bool,
    reader: &mut TableReader,
) -> Result<Ages, TableError> {
    let Some(origin_periods) = &origins.periods else {
        let complaint = "gives development by date, so its origins must be years, quarters, months or dates; \
                         if origins run across and ages down, transpose it";
        return Err(TableError::new(ErrorCode::Conflict, complaint));
    };
    if is_wide {
        check_even_spacing(dates)?;
    }
    reader.note("gives development by date, which was turned into months since the start of each origin");
    if let Some(spacing) = PeriodSpacing::of(dates) {
        reader.imply("development_months", spacing.months);
    }

    let origin_starts = PeriodSpacing::of(origin_periods)
        .map(|spacing| origin_periods.iter().map(|&period| spacing.start(period)).collect());
    Ok(Ages::FromDates { valuation_ends: dates.iter().map(Period::end).collect(), origin_starts })
}

fn check_even_spacing(dates: &[Period]) -> Result<(), TableError> {
    let [first, second, ..] = dates else { return Ok(()) };
    let first_gap = second.end() - first.end();
    for pair in dates.windows(2) {
        if pair[1].end() - pair[0].end() != first_gap {
            let complaint = format!(
                "has unevenly spaced dates: {} follows {}; development needs equal steps",
                pair[1], pair[0]
            );
            return Err(TableError::new(ErrorCode::Conflict, complaint));
        }
    }
    Ok(())
}

/// Reads each development label as an age.
fn given_ages(
    origins: &Axis,
    developments: &Axis,
    columns: &Columns,
    reader: &mut TableReader,
) -> Result<Vec<f64>, TableError> {
    // The unit of the ages is in their column's heading, or else in the first label that states one.
    let development_column = columns.first("development");
    let mut unit_months = development_column.and_then(|column| development_unit(&reader.headings[column]));
    let mut ages = Vec::new();
    for (index, label) in developments.labels.iter().enumerate() {
        let Some(Development::Age { age, unit_months: unit_of_label }) = Development::parse(label) else {
            return Err(not_an_age(developments, index, development_column, reader));
        };
        unit_months = unit_months.or(unit_of_label);
        ages.push(age);
    }

    let Some(step) = smallest_step(&ages) else { return Ok(ages) };
    // Ages that only count 1, 2, 3 are each as long as an origin. If the origins are only numbered too,
    // nothing but their heading tells that length.
    if unit_months.is_none()
        && step == 1.0
        && origins.periods.is_none()
        && let Some(origin_column) = columns.first("origin")
    {
        unit_months = origin_unit(&reader.headings[origin_column]);
    }
    if let Some(unit_months) = unit_months {
        // "Development year" is also written over ages in months, so a step of more than a year is not
        // believed.
        let step_months = unit_months * step;
        if step_months.fract() == 0.0 && step_months <= YEAR {
            reader.imply("development_months", step_months);
        }
    }
    Ok(ages)
}

/// Gives the smallest gap between two different ages.
fn smallest_step(ages: &[f64]) -> Option<f64> {
    let mut sorted = ages.to_vec();
    sorted.sort_by(f64::total_cmp);
    let gaps = sorted.windows(2).map(|pair| pair[1] - pair[0]);
    gaps.filter(|&gap| gap > 0.0).reduce(f64::min)
}

/// In a long triangle, the fault is placed in the first row that has the label.
fn not_an_age(
    developments: &Axis,
    label_index: usize,
    column: Option<usize>,
    reader: &TableReader,
) -> TableError {
    let complaint = format!(
        "has the development \"{}\"; give ages such as 1, 2, 3 or 12, 24, 36, or only dates",
        shortened(&developments.labels[label_index])
    );
    let error = TableError::new(ErrorCode::WrongType, complaint);
    let Some(column) = column else { return error };
    let row_index =
        developments.label_indices.iter().position(|&index| index == label_index).unwrap_or_default();
    error.at(reader.rows[row_index].number, column)
}
