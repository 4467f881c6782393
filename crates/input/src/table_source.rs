//! Where a table comes from, and how to read it.

use std::collections::BTreeMap;

use halley_table::{Dash, DateOrder, DecimalMark};
use serde::Deserialize;
use serde_json::Value;
use utoipa::openapi::RefOr;
use utoipa::openapi::schema::{ObjectBuilder, Schema, SchemaType, Type};
use utoipa::{PartialSchema, ToSchema};

use crate::Label;

/// Any table may be this object in place of its rows. Give `rows`, `dataset`, or `job` or `step` with `table`;
/// with an uploaded file, give only the reading options.
#[derive(Debug, Clone, Default, PartialEq, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct TableSource {
    /// Row objects, or row arrays led by the headings, to be read as leniently as a file.
    #[schema(value_type = Option<Vec<Value>>)]
    pub rows: Option<Value>,
    /// The id of a stored dataset.
    #[schema(max_length = 200)]
    pub dataset: Option<String>,
    /// The id of a job that has succeeded.
    #[schema(max_length = 200)]
    pub job: Option<String>,
    /// In a batch, the name of an earlier step.
    #[schema(max_length = 200)]
    pub step: Option<String>,
    /// The name of one of that job's or step's `tables`.
    #[schema(max_length = 200)]
    pub table: Option<String>,
    /// A workbook's sheet, by name or by position from 1. In XTbML, tables by position, such as `1,3`.
    pub sheet: Option<Label>,
    /// Your heading for each of our fields, where it is not recognised. Join text columns with `+`,
    /// and give an empty heading to leave a field out.
    pub columns: Option<BTreeMap<String, Label>>,
    /// Headings of columns that do not matter, and are not to be read or questioned.
    #[schema(max_items = 2000)]
    pub ignore: Option<Vec<Label>>,
    /// Whether to refuse any column that is neither read nor listed under `ignore`.
    pub strict: Option<bool>,
    /// By heading or field, the values of the rows to use, such as `{"Status": ["In force"]}`. An empty value is a blank.
    pub keep: Option<BTreeMap<String, Vec<Label>>>,
    /// The same for the rows to leave out.
    pub drop: Option<BTreeMap<String, Vec<Label>>>,
    /// By field, a value for every row. If the field has a column, the value fills its blanks.
    #[schema(value_type = Option<BTreeMap<String, CellValue>>)]
    pub constants: Option<BTreeMap<String, Label>>,
    /// By heading or field, your values and what each stands for, such as `{"type": {"END": "endowment"}}`.
    #[schema(value_type = Option<BTreeMap<String, BTreeMap<String, CellValue>>>)]
    pub translate: Option<BTreeMap<String, BTreeMap<String, Label>>>,
    /// By heading or field, a factor on the numbers: 1000 for thousands, 0.01 for percentages, or -1 to turn the sign.
    pub scale: Option<BTreeMap<String, f64>>,
    /// By heading or field, a number to add after `scale`, such as -2025.5 to turn calendar years into times.
    pub shift: Option<BTreeMap<String, f64>>,
    /// By heading or field, how to make the numbers whole. Nothing is rounded unless it is listed here.
    pub round: Option<BTreeMap<String, Rounding>>,
    /// How to fill in the ages that a table of rates skips. By default none is filled in.
    pub fill_ages: Option<AgeFill>,
    /// The years that each death rate covers, in a table that skips ages.
    pub rate_span: Option<RateSpan>,
    /// The decimal mark. By default the numbers themselves decide, and a table in which they cannot is refused.
    pub decimal: Option<DecimalMark>,
    /// The order of dates such as 03/04/2020. By default the other dates decide.
    pub date_order: Option<DateOrder>,
    /// What a lone dash among numbers means. By default it is refused.
    pub dash: Option<Dash>,
    /// One character, or `tab`. By default it is detected among comma, semicolon, tab and bar.
    #[schema(min_length = 1, max_length = 3)]
    pub delimiter: Option<String>,
    /// The encoding of a file that is not Unicode, such as `windows-1250`. The default is `windows-1252`.
    #[schema(max_length = 40)]
    pub encoding: Option<String>,
}

/// `down` suits an age last birthday, `nearest` an age nearest birthday, and `up` an age next birthday.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Rounding {
    Down,
    Nearest,
    Up,
}

/// `step` holds each row's figures until the next age. `linear` draws a straight line between them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum AgeFill {
    Step,
    Linear,
}

/// `one_year` rates are those of the ages given. `age_group` rates are the chance of dying before the next age
/// given, as in an abridged life table.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RateSpan {
    OneYear,
    AgeGroup,
}

/// Stands in the schema for a cell's value. Unlike a label, it may be a fraction.
struct CellValue;

impl PartialSchema for CellValue {
    fn schema() -> RefOr<Schema> {
        ObjectBuilder::new()
            .schema_type(SchemaType::from_iter([Type::String, Type::Number]))
            .description(Some("Text or a number, as a cell would hold it."))
            .max_length(Some(2000))
            .into()
    }
}

impl ToSchema for CellValue {}
