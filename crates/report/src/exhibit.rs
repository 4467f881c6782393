//! A result table, and how to present it.

use halley_table::Table;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::format::{Format, Unit};

/// What a method's columns are, by name, in all of its tables. A `*` at either end matches anything.
/// Any other column holds ordinary numbers or users' text.
#[derive(Debug, Clone, Copy)]
pub struct Columns {
    /// Those that say which row it is. They repeat when a wide table is split, and stay in view in a sheet.
    pub keys: &'static [&'static str],
    pub percents: &'static [&'static str],
    pub keywords: &'static [&'static str],
    pub plain: &'static [&'static str],
    /// Those whose scale differs from row to row.
    pub mixed: &'static [&'static str],
}

#[derive(Debug, Clone)]
pub struct Exhibit {
    title: String,
    table: Table,
    on_page: OnPage,
    /// The number of keys and each column's unit, for a table whose columns are not known by name.
    shape: Option<(usize, Vec<Unit>)>,
}

/// The workbook holds every table whole; the page may show less.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum OnPage {
    Rows,
    /// Only this many rows for each value of the first column.
    FirstOfEach(usize),

    /// A column for each value of the last key, holding `value`. A cell is set apart unless its row has
    /// the `usual` (column, value).
    Grid {
        value: String,
        usual: (String, Value),
    },
    Omitted,
}

/// All that is stored of an exhibit, beside its table.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Layout {
    pub name: String,
    pub title: String,
    pub on_page: OnPage,
    /// The number of leading columns that are keys.
    pub keys: usize,
    pub formats: Vec<Format>,
}

impl Exhibit {
    pub fn new(title: &str, table: Table) -> Self {
        Self { title: title.to_owned(), table, on_page: OnPage::Rows, shape: None }
    }

    pub fn with_units(self, keys: usize, units: Vec<Unit>) -> Self {
        Self { shape: Some((keys, units)), ..self }
    }

    /// For a chart's data and other long workings.
    pub fn workbook_only(self) -> Self {
        Self { on_page: OnPage::Omitted, ..self }
    }

    pub fn first_of_each(self, rows: usize) -> Self {
        Self { on_page: OnPage::FirstOfEach(rows), ..self }
    }

    pub fn grid_of(self, value: &str, usual: (&str, Value)) -> Self {
        Self {
            on_page: OnPage::Grid { value: value.to_owned(), usual: (usual.0.to_owned(), usual.1) },
            ..self
        }
    }

    pub(super) fn lay_out(self, columns: &Columns) -> Option<(Layout, Table)> {
        let Self { title, table, on_page, shape } = self;
        let (keys, units) = shape.unwrap_or_else(|| {
            let keys = table.columns.iter().take_while(|name| is_among(name, columns.keys)).count();
            (keys, table.columns.iter().map(|name| columns.unit_of(name)).collect())
        });
        let format = |(index, unit): (usize, Unit)| {
            let values = table.rows.iter().filter_map(|row| row.get(index).and_then(Value::as_f64));
            Format::fitting(unit, values)
        };
        let layout = Layout {
            name: table.name.clone(),
            title,
            on_page,
            keys,
            formats: units.into_iter().enumerate().map(format).collect(),
        };
        (!table.rows.is_empty()).then_some((layout, table))
    }
}

impl Layout {
    pub fn is_on_page(&self) -> bool {
        self.on_page != OnPage::Omitted
    }
}

impl Columns {
    fn unit_of(&self, name: &str) -> Unit {
        let units = [
            (self.keywords, Unit::Keyword),
            (self.plain, Unit::Plain),
            (self.percents, Unit::Percent),
            (self.mixed, Unit::Mixed),
        ];
        units
            .into_iter()
            .find(|(patterns, _)| is_among(name, patterns))
            .map_or(Unit::Number, |(_, unit)| unit)
    }
}

fn is_among(name: &str, patterns: &[&str]) -> bool {
    patterns.iter().any(|pattern| {
        let text = pattern.trim_matches('*');
        match (pattern.starts_with('*'), pattern.ends_with('*')) {
            (true, true) => name.contains(text),
            (true, false) => name.ends_with(text),
            (false, true) => name.starts_with(text),
            (false, false) => name == text,
        }
    })
}
