//! Where a table comes from, and how to read it.

use std::collections::BTreeMap;

use halley_table::{Dash, DateOrder, DecimalMark};
use serde::Deserialize;
use serde_json::Value;
use utoipa::ToSchema;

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
