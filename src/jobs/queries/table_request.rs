//! What a caller asks of a table, as it was written: a format, filters, an order and a page.

use futures_util::stream::BoxStream;
use halley_input::{ErrorCode, FieldError, suggestion};
use halley_table::{
    Comparison, Filter, PagePlace, SortKey, Table, TableEncoder, TableFormat, TableQuery, shortened,
};
use strum::VariantNames;

use crate::jobs::problem::Problem;

/// A request may have this many filters, and as many keys to sort by.
const MAX_TERMS: usize = 20;

/// A table, written out for a caller.
pub enum TableBody {
    /// A page also says where it lies.
    Whole(Vec<u8>, Option<PagePlace>),
    /// A table that is stored in chunks is read and sent one chunk at a time.
    Parts(BoxStream<'static, Result<Vec<u8>, Problem>>),
}

#[derive(Debug, Clone)]
pub struct TableRequest {
    pub format: TableFormat,
    /// Each is `COLUMN:COMPARISON:VALUE`.
    pub filters: Vec<String>,
    /// The names of columns with commas between them. A minus sign before a name reverses its order.
    pub sort: Option<String>,
    pub offset: usize,
    pub limit: Option<usize>,
}

impl TableRequest {
    /// Answers the request from a table that is all in memory.
    pub fn apply(&self, mut table: Table) -> Result<TableBody, Problem> {
        let is_number = |column: usize| {
            let mut cells =
                table.rows.iter().filter_map(|row| row.get(column)).filter(|cell| !cell.is_null());
            cells.all(serde_json::Value::is_number)
        };
        let query = self.query(&table.columns, is_number)?;
        let place = (!query.is_whole_table()).then(|| query.apply(&mut table));
        Ok(TableBody::Whole(TableEncoder::whole(self.format, &table, place)?, place))
    }

    /// Gives the query for a table in chunks, which cannot be sorted as a whole.
    pub(super) fn query_of_large(
        &self,
        columns: &[String],
        is_number: impl Fn(usize) -> bool,
    ) -> Result<TableQuery, Problem> {
        if self.sort.is_some() && self.limit.is_none() {
            let complaint = "needs `limit` for a table as large as this, which is sorted a page at a time";
            return Err(FieldError::in_parameter("sort", ErrorCode::Conflict, complaint).into());
        }
        self.query(columns, is_number)
    }

    fn query(&self, columns: &[String], is_number: impl Fn(usize) -> bool) -> Result<TableQuery, Problem> {
        let mut query = TableQuery { offset: self.offset, limit: self.limit, ..TableQuery::default() };
        for text in &self.filters {
            query.filters.push(filter(text, columns, &is_number)?);
        }
        for key in self.sort.iter().flat_map(|keys| keys.split(',')) {
            let name = key.strip_prefix('-').unwrap_or(key);
            query
                .sort_keys
                .push(SortKey { column: column_named("sort", name, columns)?, is_descending: name != key });
        }
        for (parameter, count) in [("filter", query.filters.len()), ("sort", query.sort_keys.len())] {
            if count > MAX_TERMS {
                let complaint = format!("has {count} terms; it may have at most {MAX_TERMS}");
                return Err(FieldError::in_parameter(parameter, ErrorCode::TooLong, complaint).into());
            }
        }
        Ok(query)
    }
}

fn filter(text: &str, columns: &[String], is_number: impl Fn(usize) -> bool) -> Result<Filter, Problem> {
    let refusal = |reason: &str| {
        let complaint = format!("is \"{}\"; {reason}", shortened(text));
        Problem::from(FieldError::in_parameter("filter", ErrorCode::OutOfRange, complaint))
    };
    // A column's name may have colons of its own, and so may the value.
    let split_at = |(colon, _): (usize, &str)| {
        let (word, value) = text[colon + 1..].split_once(':')?;
        Some((&text[..colon], word.parse::<Comparison>().ok()?, value))
    };
    let Some((name, comparison, value)) = text.match_indices(':').find_map(split_at) else {
        let words = Comparison::VARIANTS.join(", ");
        return Err(refusal(&format!(
            "it must be COLUMN:COMPARISON:VALUE, where the comparison is one of {words}"
        )));
    };
    let column = column_named("filter", name, columns)?;
    let filter = Filter::new(column, comparison, value);
    if is_number(column) && !filter.suits_numbers() {
        return Err(refusal("that column holds numbers, so compare it with a number"));
    }
    Ok(filter)
}

fn column_named(parameter: &str, name: &str, columns: &[String]) -> Result<usize, Problem> {
    columns.iter().position(|column| column == name).ok_or_else(|| {
        let help = suggestion(name, columns.iter().map(String::as_str));
        let complaint = format!("names \"{}\", which is not a column of the table; {help}", shortened(name));
        FieldError::in_parameter(parameter, ErrorCode::UnknownValue, complaint).into()
    })
}
