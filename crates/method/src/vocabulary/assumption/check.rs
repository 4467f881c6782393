//! Checks the rows of an assumption, and finds which of a book's columns each key means.

use std::ops::RangeInclusive;

use halley_actuarial::assumptions::{Band, Key, KeyedRow, KeyedTable};
use halley_input::{Cause, Records, child_pointer, field_name, label_key, suggestion};
use halley_table::{ColumnKind, Heading, shortened};

use super::AssumptionRow;
use crate::{Checks, ErrorCode};

pub(super) const MOST_KEYS: usize = 8;
/// The index of one table may take this many bytes. That allows 100,000 rows with 1,300 different keys.
const MOST_INDEX_BYTES: usize = 48 << 20;

/// The values that an assumption may have.
#[derive(Debug, Clone)]
pub struct AssumptionRange {
    pub allowed: RangeInclusive<f64>,
    /// Whether the value is a decimal, so that one which is too large may be a percentage.
    pub is_decimal: bool,
}

/// Where a policy's value for one key comes from.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Source {
    PolicyYear,
    CompletedYears,
    Age,
    EntryAge,
    Term,
    CalendarYear,
    IssueYear,
    Type,
    /// A column of the book, which is found by this name.
    Column(String),
}

#[derive(Debug, Clone)]
pub struct CheckedAssumption {
    pub(super) pointer: String,
    /// The name of each key, as the table has it.
    pub(super) names: Vec<String>,
    pub(super) sources: Vec<Source>,
    pub(super) table: KeyedTable,
    pub(super) row_count: usize,
    /// The value, if the assumption is one number.
    pub(super) constant: Option<f64>,
}

impl Source {
    fn named(name: &str) -> Self {
        match Heading::key_of(name).as_str() {
            "policyyear" => Self::PolicyYear,
            "completedyears" | "service" | "yearsofservice" => Self::CompletedYears,
            "age" => Self::Age,
            "entryage" => Self::EntryAge,
            "term" => Self::Term,
            "calendaryear" => Self::CalendarYear,
            "issueyear" => Self::IssueYear,
            "type" => Self::Type,
            _ => Self::Column(name.to_owned()),
        }
    }

    pub(super) fn changes_yearly(&self) -> bool {
        matches!(self, Self::PolicyYear | Self::CompletedYears | Self::Age | Self::CalendarYear)
    }
}

impl CheckedAssumption {
    /// Checks the assumption at `pointer`. It returns `None` only after a fault.
    pub fn new(
        rows: &[AssumptionRow],
        pointer: &str,
        range: &AssumptionRange,
        checks: &mut Checks,
    ) -> Option<Self> {
        let faults_before = checks.fault_count();
        let mut names: Vec<String> = Vec::new();
        for (name, _) in rows.iter().flat_map(AssumptionRow::keys) {
            if !names.iter().any(|known| known == name) {
                names.push(name.to_owned());
            }
            if names.len() > MOST_KEYS {
                let complaint = format!("has more than {MOST_KEYS} keys, which is the limit");
                checks.refuse(pointer, ErrorCode::TooLong, complaint);
                return None;
            }
        }
        let sources: Vec<Source> = names.iter().map(|name| Source::named(name)).collect();
        let is_constant = names.is_empty() && rows.len() == 1;

        let mut keyed_rows = Vec::with_capacity(rows.len());
        for (index, row) in rows.iter().enumerate() {
            let cell = |field: &str| child_pointer(&format!("{pointer}/{index}"), field);
            check_value(
                row.value,
                range,
                || if is_constant { pointer.to_owned() } else { cell("value") },
                checks,
            );
            let mut keys = vec![None; names.len()];
            for (name, text) in row.keys() {
                let position = names.iter().position(|known| known == name)?;
                keys[position] = Some(key_of(text, &sources[position], || cell(name), checks));
            }
            keyed_rows.push(KeyedRow { keys, value: row.value });
        }
        let Some(table) = KeyedTable::new(&keyed_rows, MOST_INDEX_BYTES) else {
            let complaint =
                "has too many different keys for its rows; use bands, or a column of the policies";
            checks.refuse(pointer, ErrorCode::TooLong, complaint);
            return None;
        };
        let constant = is_constant.then(|| rows[0].value);
        let checked =
            Self { pointer: pointer.to_owned(), names, sources, table, row_count: rows.len(), constant };
        (checks.fault_count() == faults_before).then_some(checked)
    }

    /// Refuses a key that the book cannot give. `has_calendar` says whether the calendar years are known.
    pub fn check_keys(&self, book: &Records, book_pointer: &str, has_calendar: bool, checks: &mut Checks) {
        for (name, source) in self.names.iter().zip(&self.sources) {
            let name = shortened(name);
            match source {
                Source::CalendarYear | Source::IssueYear if !has_calendar => {
                    let complaint = format!("is keyed on `{name}`, which needs `valuation_date`");
                    checks.refuse(&self.pointer, ErrorCode::MissingField, complaint);
                }
                Source::Column(wanted) => {
                    let kind = book.column_named(wanted).map(|column| column.kind);
                    if kind.is_none_or(|kind| kind == ColumnKind::Date) {
                        let complaint = format!(
                            "is keyed on \"{name}\", but `{}` has no such column of labels or numbers; {}; \
                             if it is one of our keys, such as `policy_year`, set `{}.columns` to say so",
                            field_name(book_pointer),
                            suggestion(wanted, book.column_names()),
                            field_name(&self.pointer)
                        );
                        checks.refuse(&self.pointer, ErrorCode::UnknownField, complaint);
                    }
                }
                _ => {}
            }
        }
    }

    /// The names in the book of the columns that the keys need.
    pub fn columns_in<'a>(&'a self, book: &'a Records) -> impl Iterator<Item = &'a str> {
        self.sources.iter().filter_map(|source| match source {
            Source::Column(name) => Some(book.column_named(name)?.name.as_str()),
            _ => None,
        })
    }

    /// Whether a row's value can differ from one year to the next.
    pub fn changes_yearly(&self) -> bool {
        self.sources.iter().any(Source::changes_yearly)
    }

    pub fn row_count(&self) -> usize {
        self.row_count
    }

    /// The value, if the assumption is one number.
    pub fn constant(&self) -> Option<f64> {
        self.constant
    }
}

fn check_value(value: f64, range: &AssumptionRange, pointer: impl Fn() -> String, checks: &mut Checks) {
    if range.allowed.contains(&value) {
        return;
    }
    let complaint =
        format!("is {value}; it must be from {} to {}", range.allowed.start(), range.allowed.end());
    if range.is_decimal && range.allowed.contains(&(value / 100.0)) {
        let complaint = format!("{complaint} (write {value}% as a decimal)");
        checks.refuse_because(&pointer(), Cause::MayBePercentage, complaint);
    } else {
        checks.refuse(&pointer(), ErrorCode::OutOfRange, complaint);
    }
}

fn key_of(text: &str, source: &Source, pointer: impl Fn() -> String, checks: &mut Checks) -> Key {
    let band = Band::parse(text);
    match band {
        None if !matches!(source, Source::Column(_) | Source::Type) => {
            let complaint =
                format!("is \"{}\"; it must be a number, or a band such as 1-5, 6+ or <30", shortened(text));
            checks.refuse(&pointer(), ErrorCode::WrongType, complaint);
        }
        Some(band) if *source == Source::PolicyYear && (0.0..1.0).contains(&band.least) => {
            let complaint = format!(
                "is {text}, but policy years count from 1; if yours count from 0, give them as \
                 `completed_years`"
            );
            checks.refuse(&pointer(), ErrorCode::OutOfRange, complaint);
        }
        _ => {}
    }
    let text = if *source == Source::Type { Heading::key_of(text) } else { label_key(text) };
    Key { text, band }
}
