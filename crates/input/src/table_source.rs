//! The source object, which says where a table comes from and how to read it.

use std::collections::BTreeMap;

use halley_table::{Dash, DateOrder, DecimalMark};
use serde::Deserialize;
use serde_json::Value;
use utoipa::openapi::RefOr;
use utoipa::openapi::schema::{ObjectBuilder, Schema, SchemaType, Type};
use utoipa::{PartialSchema, ToSchema};

use crate::Label;

/// A value that stands for a cell may have at most this many characters.
const LONGEST_CELL_VALUE: usize = 2000;

/// Any table may be given as this object in place of its rows. Name one source: `rows`, `dataset`, `stored`,
/// `job` with `table`, or `step` with `table`. If the table is an uploaded file, name none of them. All the
/// other fields are reading options, which say what the file means.
#[derive(Debug, Clone, Default, PartialEq, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct TableSource {
    /// The rows themselves, which are read as leniently as a file. Give a list of objects, or a list of lists
    /// whose first holds the headings.
    #[schema(value_type = Option<Vec<Value>>)]
    pub rows: Option<Value>,
    /// The id of a stored dataset.
    #[schema(max_length = 200)]
    pub dataset: Option<String>,
    /// The hash of a large table that one of your team's jobs holds, as that job's request gives it.
    #[schema(max_length = 200)]
    pub stored: Option<String>,
    /// The id of a job that has succeeded. Name its table in `table`.
    #[schema(max_length = 200)]
    pub job: Option<String>,
    /// In a batch, the name of an earlier step. Name its table in `table`.
    #[schema(max_length = 200)]
    pub step: Option<String>,
    /// The name of one of the `tables` of that job or step.
    #[schema(max_length = 200)]
    pub table: Option<String>,
    /// The sheet of a workbook, by its name or by its position from 1. By default it is the only visible
    /// sheet that holds such a table. For an XTbML file, list its tables by position, such as `1,3`.
    pub sheet: Option<Label>,
    /// Your heading for each of our fields whose column is not recognised, such as `{"value": "Paid"}`. Join
    /// several columns of text with `+`. Give an empty heading to leave a field out.
    pub columns: Option<BTreeMap<String, Label>>,
    /// The headings of columns that do not matter. They are neither read nor questioned.
    #[schema(max_items = 2000)]
    pub ignore: Option<Vec<Label>>,
    /// Whether to refuse any column that is neither read nor listed under `ignore`. By default a column is
    /// refused only if it could change the answer.
    pub strict: Option<bool>,
    /// Uses only the rows that have one of the listed values in a column, such as `{"Status": ["In force"]}`.
    /// Name the column by its heading or its field. An empty value stands for a blank cell.
    pub keep: Option<BTreeMap<String, Vec<Label>>>,
    /// Leaves out the rows that have one of the listed values in a column, such as `{"Status": ["Lapsed"]}`.
    /// Name the column by its heading or its field. An empty value stands for a blank cell.
    pub drop: Option<BTreeMap<String, Vec<Label>>>,
    /// Gives a field one value in every row, such as `{"term": 15}`. If the field also has a column, the
    /// value fills only its blank cells.
    #[schema(value_type = Option<BTreeMap<String, CellValue>>)]
    pub constants: Option<BTreeMap<String, Label>>,
    /// Replaces your codes in a column with our values, such as `{"type": {"END": "endowment"}}`. Name the
    /// column by its heading or its field.
    #[schema(value_type = Option<BTreeMap<String, BTreeMap<String, CellValue>>>)]
    pub translate: Option<BTreeMap<String, BTreeMap<String, Label>>>,
    /// Multiplies the numbers of a column, which is named by its heading or its field. Use 1000 for
    /// thousands, 0.01 for percentages, or -1 to turn the sign.
    pub scale: Option<BTreeMap<String, f64>>,
    /// Adds a number to a column after any `scale`. Name the column by its heading or its field. For example,
    /// -2025.5 turns the calendar year 2026 into a time of half a year.
    pub shift: Option<BTreeMap<String, f64>>,
    /// Makes the numbers of a column whole. Name the column by its heading or its field. Nothing is rounded
    /// unless it is listed here.
    pub round: Option<BTreeMap<String, Rounding>>,
    /// How to fill in the ages that a table of rates skips. By default none is filled in.
    pub fill_ages: Option<AgeFill>,
    /// How many years of age each death rate covers, in a table that skips ages. If it is left out, the rates
    /// are taken to be for one year, and a table that seems to be abridged is refused.
    pub rate_span: Option<RateSpan>,
    /// For an assumption whose values stand in several columns, the key that their headings give, such as
    /// `term` or `product`.
    pub across: Option<Label>,
    /// The decimal mark. By default the numbers themselves decide, and a table in which they cannot is
    /// refused.
    pub decimal: Option<DecimalMark>,
    /// The order of the day and the month in dates such as 03/04/2020. By default the other dates decide.
    pub date_order: Option<DateOrder>,
    /// What a lone dash among numbers means. By default it is refused.
    pub dash: Option<Dash>,
    /// The one character that separates the cells, or `tab`. By default it is detected, and may be a comma, a
    /// semicolon, a tab or a bar.
    #[schema(min_length = 1, max_length = 3)]
    pub delimiter: Option<String>,
    /// The encoding of a file that is not Unicode, such as `windows-1250`. The default is `windows-1252`.
    #[schema(max_length = 40)]
    pub encoding: Option<String>,
}

impl TableSource {
    /// Whether anything is given besides the source.
    pub(crate) fn has_reading_options(&self) -> bool {
        let Self { dataset, stored, job, step, table, .. } = self.clone();
        *self != Self { dataset, stored, job, step, table, ..Self::default() }
    }
}

/// How to make a number whole. `down` suits an age last birthday, `nearest` an age nearest birthday, and `up`
/// an age next birthday.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Rounding {
    Down,
    Nearest,
    Up,
}

/// How to fill in the ages that a table skips. `step` repeats each row's figures until the next age that is
/// given. `linear` draws a straight line between the two rows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum AgeFill {
    Step,
    Linear,
}

/// What the death rates mean in a table that skips ages. With `one_year`, each is the chance of dying within
/// a year of its age. With `age_group`, each is the chance of dying before the next age that is given, as in
/// an abridged life table.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RateSpan {
    OneYear,
    AgeGroup,
}

/// This type is never made. It gives a schema to the value of a cell, which may be a fraction, unlike a
/// label.
struct CellValue;

impl PartialSchema for CellValue {
    fn schema() -> RefOr<Schema> {
        ObjectBuilder::new()
            .schema_type(SchemaType::from_iter([Type::String, Type::Number]))
            .description(Some("Text or a number, as a cell would hold it."))
            .max_length(Some(LONGEST_CELL_VALUE))
            .into()
    }
}

impl ToSchema for CellValue {}
