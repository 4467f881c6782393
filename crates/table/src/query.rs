//! Chooses the rows of a result table that a caller wants: by filters, in an order, and one page at a time.
//!
//! A table may come in many parts, and only one part is in memory at once. A page of such a table takes two
//! passes: one to find which rows are on it, and one to collect them.

use std::cmp::Ordering;

use serde_json::Value;

use crate::{PagePlace, Table};

/// What a caller asks of a table. Columns are known by their indices.
#[derive(Debug, Clone, Default)]
pub struct TableQuery {
    /// A row must pass all of these.
    pub filters: Vec<Filter>,
    /// Rows that tie on every key stay in the table's own order.
    pub sort_keys: Vec<SortKey>,
    pub offset: usize,
    pub limit: Option<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "snake_case")]
pub enum Comparison {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    Contains,
}

#[derive(Debug, Clone)]
pub struct Filter {
    column: usize,
    comparison: Comparison,
    /// An empty text stands for a blank.
    text: String,
    number: Option<f64>,
}

#[derive(Debug, Clone, Copy)]
pub struct SortKey {
    pub column: usize,
    pub is_descending: bool,
}

impl Filter {
    pub fn new(column: usize, comparison: Comparison, text: &str) -> Self {
        let number = text.parse().ok().filter(|number: &f64| number.is_finite());
        let text = if comparison == Comparison::Contains { text.to_lowercase() } else { text.to_owned() };
        Self { column, comparison, text, number }
    }

    /// Whether the filter can be applied to numbers. Text cannot be compared with them.
    pub fn suits_numbers(&self) -> bool {
        self.comparison != Comparison::Contains && (self.number.is_some() || self.text.is_empty())
    }

    fn passes(&self, row: &[Value]) -> bool {
        let cell = cell_of(row, self.column);
        let order = self.order_of(cell);
        match self.comparison {
            Comparison::Eq => order == Some(Ordering::Equal),
            Comparison::Ne => order != Some(Ordering::Equal),
            Comparison::Lt => order.is_some_and(Ordering::is_lt),
            Comparison::Le => order.is_some_and(Ordering::is_le),
            Comparison::Gt => order.is_some_and(Ordering::is_gt),
            Comparison::Ge => order.is_some_and(Ordering::is_ge),
            Comparison::Contains => {
                cell.as_str().is_some_and(|text| text.to_lowercase().contains(&self.text))
            }
        }
    }

    /// How the cell stands to the filter's value. A blank equals an empty value, and has no other order.
    fn order_of(&self, cell: &Value) -> Option<Ordering> {
        match cell {
            Value::Null => self.text.is_empty().then_some(Ordering::Equal),
            Value::Number(number) => number.as_f64()?.partial_cmp(&self.number?),
            Value::String(text) => Some(compare_texts(text, &self.text)),
            other => Some(other.to_string().cmp(&self.text)),
        }
    }
}

fn cell_of(row: &[Value], column: usize) -> &Value {
    row.get(column).unwrap_or(&Value::Null)
}

/// Labels that are all digits come first, in the order of their values, so that 9 is before 10.
fn compare_texts(first: &str, second: &str) -> Ordering {
    let digit_count = |text: &str| {
        let is_code = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        if is_code { text.len() } else { usize::MAX }
    };
    digit_count(first).cmp(&digit_count(second)).then_with(|| first.cmp(second))
}

impl SortKey {
    /// Blanks come last in either direction. Numbers come before text.
    fn compare(self, first: &Value, second: &Value) -> Ordering {
        let ascending = match (first, second) {
            (Value::Null, _) | (_, Value::Null) => return first.is_null().cmp(&second.is_null()),
            (Value::Number(first), Value::Number(second)) => {
                first.as_f64().partial_cmp(&second.as_f64()).unwrap_or(Ordering::Equal)
            }
            (Value::String(first), Value::String(second)) => compare_texts(first, second),
            _ => (first.is_string(), first.as_bool()).cmp(&(second.is_string(), second.as_bool())),
        };
        if self.is_descending { ascending.reverse() } else { ascending }
    }
}

impl TableQuery {
    pub fn is_whole_table(&self) -> bool {
        self.filters.is_empty() && self.sort_keys.is_empty() && self.offset == 0 && self.limit.is_none()
    }

    /// The place in the order at which the page ends.
    pub fn end(&self) -> usize {
        self.limit.map_or(usize::MAX, |limit| self.offset.saturating_add(limit))
    }

    /// The columns that the filters and the keys look at.
    pub fn columns(&self) -> Vec<usize> {
        self.filters
            .iter()
            .map(|filter| filter.column)
            .chain(self.sort_keys.iter().map(|key| key.column))
            .collect()
    }

    /// Where the page lies, if this many rows have passed the filters.
    pub fn place(&self, total: usize) -> PagePlace {
        PagePlace { total, next: Some(self.end()).filter(|&end| end < total) }
    }

    fn admits(&self, row: &[Value]) -> bool {
        self.filters.iter().all(|filter| filter.passes(row))
    }

    /// Keeps those rows of a part that are on an unsorted page. `matched` counts the rows that have passed
    /// the filters, in this part and those before it.
    pub fn cut(&self, part: &mut Table, matched: &mut usize) {
        let page = self.offset..self.end();
        part.rows.retain(|row| {
            let is_admitted = self.admits(row);
            *matched += usize::from(is_admitted);
            is_admitted && page.contains(&(*matched - 1))
        });
    }

    /// Applies the whole query to a table that is in one part.
    pub fn apply(&self, table: &mut Table) -> PagePlace {
        table.rows.sort_by(|first, second| {
            let by_key = |key: &SortKey| key.compare(cell_of(first, key.column), cell_of(second, key.column));
            self.sort_keys.iter().map(by_key).find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
        });
        let mut matched = 0;
        self.cut(table, &mut matched);
        self.place(matched)
    }
}

/// Finds the rows of a page, while it holds only the keys of those that may yet be on it.
pub struct PageFinder<'a> {
    query: &'a TableQuery,
    candidates: Vec<Candidate>,
    rows_seen: usize,
    /// How many rows have passed the filters.
    pub matched: usize,
}

struct Candidate {
    keys: Box<[Value]>,
    row: usize,
}

impl<'a> PageFinder<'a> {
    pub fn new(query: &'a TableQuery) -> Self {
        Self { query, candidates: Vec::new(), rows_seen: 0, matched: 0 }
    }

    /// Counts the table's next part without looking at it, which suits a query that names no column.
    pub fn add_unread(&mut self, row_count: usize) -> usize {
        let on_page = self.query.offset.max(self.rows_seen)..self.query.end().min(self.rows_seen + row_count);
        self.candidates.extend(on_page.map(|row| Candidate { keys: Box::default(), row }));
        self.rows_seen += row_count;
        self.matched += row_count;
        row_count
    }

    /// Looks at the table's next part, and returns the number of its rows.
    pub fn add(&mut self, part: &Table) -> usize {
        let page = self.query.offset..self.query.end();
        for (index, row) in part.rows.iter().enumerate() {
            if !self.query.admits(row) {
                continue;
            }
            // In the table's own order, it is known at once whether a row is on the page.
            if !self.query.sort_keys.is_empty() || page.contains(&self.matched) {
                let keys = self.query.sort_keys.iter().map(|key| cell_of(row, key.column).clone()).collect();
                self.candidates.push(Candidate { keys, row: self.rows_seen + index });
            }
            self.matched += 1;
        }
        self.rows_seen += part.rows.len();

        // Waiting until half are spare keeps the time in step with the number of rows.
        let end = self.query.end();
        if self.candidates.len() / 2 > end {
            let query = self.query;
            self.candidates.select_nth_unstable_by(end, |first, second| first.compare(second, query));
            self.candidates.truncate(end);
        }
        part.rows.len()
    }

    /// Gives the index in the whole table of each row of the page, in the page's order.
    pub fn finish(mut self) -> Vec<usize> {
        self.candidates.sort_unstable_by(|first, second| first.compare(second, self.query));
        let before_page = if self.query.sort_keys.is_empty() { 0 } else { self.query.offset };
        self.candidates.iter().take(self.query.end()).skip(before_page).map(|found| found.row).collect()
    }
}

impl Candidate {
    fn compare(&self, other: &Self, query: &TableQuery) -> Ordering {
        let pairs = self.keys.iter().zip(&other.keys);
        let mut orders =
            query.sort_keys.iter().zip(pairs).map(|(key, (own, others))| key.compare(own, others));
        orders.find(|order| order.is_ne()).unwrap_or(self.row.cmp(&other.row))
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn table(rows: Value) -> Table {
        Table::from_cells("t", vec!["id".into(), "paid".into()], serde_json::from_value(rows).unwrap())
    }

    fn ids(query: &TableQuery) -> Vec<String> {
        let mut rows = table(json!([["b", 10], ["10", null], ["9", 2.5], ["Ab", 10], ["c", -1]]));
        query.apply(&mut rows);
        rows.rows.iter().map(|row| row[0].as_str().unwrap().to_owned()).collect()
    }

    #[test]
    fn each_comparison_keeps_its_own_rows() {
        for (column, comparison, text, expected) in [
            (1, Comparison::Eq, "1e1", &["b", "Ab"][..]),
            (1, Comparison::Eq, "", &["10"]),
            (1, Comparison::Ne, "10", &["10", "9", "c"]),
            (1, Comparison::Lt, "2.5", &["c"]),
            (1, Comparison::Ge, "2.5", &["b", "9", "Ab"]),
            (0, Comparison::Le, "10", &["10", "9"]),
            (0, Comparison::Contains, "B", &["b", "Ab"]),
        ] {
            let query =
                TableQuery { filters: vec![Filter::new(column, comparison, text)], ..Default::default() };
            assert_eq!(ids(&query), expected, "{comparison:?} {text}");
        }
    }

    #[test]
    fn blanks_sort_last_and_ties_keep_their_order() {
        let by = |column, is_descending| TableQuery {
            sort_keys: vec![SortKey { column, is_descending }],
            ..Default::default()
        };
        assert_eq!(ids(&by(1, true)), ["b", "Ab", "9", "c", "10"]);
        assert_eq!(ids(&by(1, false)), ["c", "9", "b", "Ab", "10"]);
        assert_eq!(ids(&by(0, false)), ["9", "10", "Ab", "b", "c"]);
        assert_eq!(ids(&TableQuery { offset: 1, limit: Some(2), ..by(1, true) }), ["Ab", "9"]);
    }

    #[test]
    fn a_page_from_many_parts_is_that_of_the_whole() {
        let mut whole = table((0..200).map(|row| json!([row.to_string(), row * 37 % 11])).collect());
        let query = TableQuery {
            filters: vec![Filter::new(1, Comparison::Ne, "4")],
            sort_keys: vec![SortKey { column: 1, is_descending: true }],
            offset: 15,
            limit: Some(10),
        };
        let mut finder = PageFinder::new(&query);
        for rows in whole.rows.chunks(30) {
            finder.add(&table(json!(rows)));
        }
        let matched = finder.matched;
        let found: Vec<Vec<Value>> = finder.finish().into_iter().map(|row| whole.rows[row].clone()).collect();
        assert_eq!(query.apply(&mut whole), PagePlace { total: matched, next: Some(25) });
        assert_eq!(found, whole.rows);
    }
}
