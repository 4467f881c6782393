//! The routes that give a job's tables: those of its result, and those of its request.

use axum::Extension;
use axum::body::Body;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::{IntoResponse, Response};
use futures_util::{StreamExt, TryStreamExt, stream};
use halley_table::{Scalar, TableFormat};
use utoipa::{IntoParams, ToSchema};

use super::extract::{JobId, LastSegment};
use super::query::{Checked, Parameters, Query};
use crate::jobs::{Jobs, Problem, TableBody, TableRequest};

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
/// The `#[param]` attribute states this again, since it can take only a literal.
const MAX_PAGE_ROWS: usize = 100_000;
/// The header in which a page gives the number of rows that passed the filters.
pub const TOTAL_ROWS: &str = "total-rows";

#[derive(IntoParams)]
#[into_params(parameter_in = Query)]
pub struct TableParameters {
    /// The format of the table, which is `json`, `csv` or `parquet`.
    #[param(default = "json", pattern = "^(json|csv|parquet)$", value_type = Option<String>)]
    format: Option<TableFormat>,
    /// Whether CSV starts with a byte-order mark, without which Excel garbles accents.
    #[param(default = false)]
    bom: Option<bool>,
    /// Keeps only the rows that match `COLUMN:COMPARISON:VALUE`, such as `paid:gt:1000`. The comparison is
    /// `eq`, `ne`, `lt`, `le`, `gt`, `ge` or `contains`, and an empty value stands for a blank. Repeat it to
    /// give up to 20.
    #[param(required = false)]
    filter: Vec<String>,
    /// The columns to sort by, with commas between them. A minus sign before one puts its highest first.
    sort: Option<String>,
    /// How many of the rows to pass over, after filtering and sorting.
    #[param(default = 0, minimum = 0)]
    offset: Option<u32>,
    /// The most rows to give. By default they are all given.
    #[param(minimum = 1, maximum = 100_000)]
    limit: Option<usize>,
}

impl Parameters for TableParameters {
    fn read(query: &Query) -> Result<Self, Problem> {
        let page_length = |text: &str| text.parse().ok().filter(|limit| (1..=MAX_PAGE_ROWS).contains(limit));
        Ok(Self {
            format: query.one("format", "json, csv or parquet", |name| name.parse().ok())?,
            bom: query.one("bom", "true or false", |truth| truth.parse().ok())?,
            filter: query.values_of("filter").map(str::to_owned).collect(),
            sort: query.one("sort", "the names of columns", |keys| Some(keys.to_owned()))?,
            offset: query.one("offset", "a whole number from 0", |text| text.parse().ok())?,
            limit: query.one("limit", &format!("a whole number from 1 to {MAX_PAGE_ROWS}"), page_length)?,
        })
    }
}

/// A result table. Saved to a file, it can fill a table field of another request.
#[derive(ToSchema)]
#[expect(dead_code, reason = "it only describes what the table's encoder writes")]
pub struct ResultTable {
    /// The table's name.
    name: String,
    /// The table's columns, in order. A column that would be null in every row is left out.
    columns: Vec<String>,
    /// An object for each row, with a number, text, truth value or null for each column.
    rows: Vec<std::collections::BTreeMap<String, Scalar>>,
    /// The number of rows that pass the filters, on all the pages. It is left out if the whole table was
    /// asked for.
    total: Option<usize>,
    /// The `offset` of the next page. It is null on the last page.
    next: Option<usize>,
}

/// Get one of a job's tables
///
/// In CSV, text that a spreadsheet would run as a formula starts with an apostrophe. A page gives its `total`
/// in the header `Total-Rows` too.
#[utoipa::path(
    get, path = "/v1/jobs/{id}/tables/{name}", tag = "jobs",
    params(JobId, ("name" = String, Path, description = "One of the job's `tables`."), TableParameters),
    responses(
        (status = OK, description = "The table.",
            content(
                (ResultTable = "application/json"),
                (String = "text/csv"),
                ("application/vnd.apache.parquet"),
            )),
        (status = 404, description = "No such job or table."),
    )
)]
pub async fn get_job_table(
    Extension(jobs): Extension<Jobs>,
    JobId(id): JobId,
    LastSegment(name): LastSegment,
    Checked(parameters): Checked<TableParameters>,
) -> Result<Response, Problem> {
    let body = jobs.table(id, &name, parameters.request()).await?;
    Ok(parameters.answer(&name, body))
}

/// Get one of the tables in a job's request
///
/// It has the rows as they were read. Sent as a file in a new request, it gives the same `request_hash`.
#[utoipa::path(
    get, path = "/v1/jobs/{id}/inputs/{field}", tag = "jobs",
    params(
        JobId,
        ("field" = String, Path, description = "The table's field, such as `transactions` or \
            `mortality.table`."),
        TableParameters,
    ),
    responses(
        (status = OK, description = "The table.",
            content(
                (ResultTable = "application/json"),
                (String = "text/csv"),
                ("application/vnd.apache.parquet"),
            )),
        (status = 404, description = "No such job or table."),
    )
)]
pub async fn get_job_input(
    Extension(jobs): Extension<Jobs>,
    JobId(id): JobId,
    LastSegment(field): LastSegment,
    Checked(parameters): Checked<TableParameters>,
) -> Result<Response, Problem> {
    let body = jobs.input_table(id, &field, parameters.request()).await?;
    Ok(parameters.answer(&field, body))
}

impl TableParameters {
    fn format(&self) -> TableFormat {
        self.format.unwrap_or(TableFormat::Json)
    }

    pub fn request(&self) -> TableRequest {
        TableRequest {
            format: self.format(),
            filters: self.filter.clone(),
            sort: self.sort.clone(),
            offset: self.offset.unwrap_or_default() as usize,
            limit: self.limit,
        }
    }

    /// Sends a table. Only the plain characters of `name` go into the name of the file.
    pub fn answer(&self, name: &str, table: TableBody) -> Response {
        let format = self.format();
        let mark = if format == TableFormat::Csv && self.bom == Some(true) { BYTE_ORDER_MARK } else { &[] };
        let (body, total_rows) = match table {
            TableBody::Whole(mut bytes, place) => {
                bytes.splice(..0, mark.iter().copied());
                (Body::from(bytes), place.map(|place| [(TOTAL_ROWS, place.total)]))
            }
            // A failure midway breaks the connection, so that a short file is never taken for a whole one.
            TableBody::Parts(parts) => {
                let parts = parts.map_err(|problem| std::io::Error::other(problem.detail));
                (Body::from_stream(stream::iter([Ok(mark.to_vec())]).chain(parts)), None)
            }
        };
        let content_type = match format {
            TableFormat::Json => {
                return (total_rows, [(CONTENT_TYPE, "application/json")], body).into_response();
            }
            TableFormat::Csv => "text/csv; charset=utf-8",
            TableFormat::Parquet => "application/vnd.apache.parquet",
        };
        let stem = name.replace(|character: char| !character.is_ascii_alphanumeric(), "_");
        let disposition = format!("attachment; filename=\"{stem}.{}\"", <&str>::from(format));
        (total_rows, [(CONTENT_TYPE, content_type.to_owned()), (CONTENT_DISPOSITION, disposition)], body)
            .into_response()
    }
}
