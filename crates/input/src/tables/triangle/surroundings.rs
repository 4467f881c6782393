//! Deals with what stands around a triangle: the totals and workings to pass over, and the words that
//! describe it.

use halley_table::{Cell, Heading, Row, TableError, quoted_list, shortened};

use crate::ErrorCode;
use crate::tables::body::is_total;
use crate::tables::columns::Columns;
use crate::tables::reader::TableReader;
use crate::tables::words::Words;

/// An origin with one of these words stands for all the years before the others.
const PRIOR_WORDS: [&str; 4] = ["prior", "earlier", "before", "pre"];

/// Leaves only the rows that belong to an origin.
pub fn keep_rows_of_origins(
    origin_column: usize,
    is_by_date: bool,
    reader: &mut TableReader,
) -> Result<(), TableError> {
    reader.skip("a total", |row| match row.get(origin_column) {
        Cell::Empty => row.filled().any(|(_, cell)| is_total(cell)),
        origin => is_total(origin),
    });

    // A data frame prints the name of its index, such as "origin", on a line of its own.
    let fields = reader.context.fields;
    reader.skip("a title", |row| {
        row.filled().count() == 1
            && fields.is_heading_of("origin", &Heading::new(&row.get(origin_column).text()))
    });

    // A triangle that has been completed says which of its cells are projections, and those are not data.
    if let Some(column) = reader.headings.iter().position(|heading| heading.key == "projected") {
        reader.leave_out("projections", |row| row.get(column).text().eq_ignore_ascii_case("true"));
    }
    leave_out_prior_years(origin_column, is_by_date, reader);
    skip_workings(origin_column, reader)
}

/// A row for all earlier years has no single age at any date, so it gives no link ratios.
fn leave_out_prior_years(origin_column: usize, is_by_date: bool, reader: &mut TableReader) {
    // In a triangle by age, a label with a year in it, such as "2015 & prior", is kept. The method warns of
    // it.
    let is_prior = |row: &Row| {
        let Cell::Text(text) = row.get(origin_column) else { return false };
        let pools_years = Words::of_cell(text).has_any(&PRIOR_WORDS) || text.starts_with(['<', '≤']);
        pools_years && (is_by_date || !text.contains(char::is_numeric))
    };
    let has_other_periods = reader
        .rows
        .iter()
        .any(|row| !is_prior(row) && row.get(origin_column).text().contains(char::is_numeric));
    // In a triangle by age, only the first row counts. A later one such as "Prior review" is among the
    // workings.
    let has_prior_row =
        if is_by_date { reader.rows.iter().any(is_prior) } else { reader.rows.first().is_some_and(is_prior) };
    if has_other_periods && has_prior_row {
        reader.leave_out("all prior years", is_prior);
        reader.doubt("has a row for all prior years, which has no one age, so no reserve is found for them");
    }
}

/// Passes over rows below the last origin that are labelled in words, such as "Selected" or "Vol wtd".
///
/// Such a row among the origins is refused. If every origin is labelled in words, they are all kept.
fn skip_workings(origin_column: usize, reader: &mut TableReader) -> Result<(), TableError> {
    let is_in_words =
        |row: &Row| matches!(row.get(origin_column), Cell::Text(text) if !text.contains(char::is_numeric));
    let Some(last_origin) = reader.rows.iter().rfind(|row| !is_in_words(row)).copied() else { return Ok(()) };
    reader.skip("workings below the triangle", |row| row.number > last_origin.number);

    let Some(row) = reader.rows.iter().find(|row| is_in_words(row)) else { return Ok(()) };
    let complaint = format!(
        "is \"{}\", which is not a period like the other origins; remove that row, and any workings below it",
        shortened(&row.get(origin_column).text())
    );
    Err(TableError::new(ErrorCode::WrongType, complaint).at(row.number, origin_column))
}

/// Collects the texts that may describe the triangle, with the most trustworthy first: the heading of its
/// values, the cells of its titles, and the name of its sheet.
pub fn captions(columns: &Columns, title_count: usize, reader: &TableReader) -> Vec<String> {
    let mut captions = Vec::new();
    if let Some(column) = columns.first("value") {
        captions.push(reader.headings[column].text.clone());
    }
    for title in reader.grid.rows().take(title_count) {
        captions.extend(title.filled().map(|(_, cell)| cell.to_string()));
    }
    captions.extend(reader.grid.sheet.clone());
    captions
}

/// Looks in the captions for whether the values are paid or incurred. The first caption decides that has the
/// words of one answer and not those of the other.
///
/// A field whose own name says what it holds needs no answer, but is doubted if its captions disagree.
pub fn read_basis(captions: &[String], reader: &mut TableReader) {
    let says_incurred = |caption: &str| mentions(caption, &["incur", "reported"]);
    let says_paid = |caption: &str| mentions(caption, &["paid"]);
    let Some(caption) = captions.iter().find(|caption| says_incurred(caption) != says_paid(caption)) else {
        return;
    };
    let label = quoted_list([caption]);
    match (reader.context.table_name, says_incurred(caption)) {
        ("paid", true) | ("incurred", false) => {
            reader.doubt(format!("is labelled {label}, so check that it is the right triangle"));
        }
        ("triangle", true) => {
            reader.imply("basis", "incurred");
            reader.note(format!(
                "is labelled {label}, so its values count as incurred unless `basis` says otherwise"
            ));
        }
        _ => {}
    }
}

/// Looks in the captions for whether the values are cumulative, in the same way.
pub fn expect_cumulative(captions: &[String], reader: &mut TableReader) {
    let says_cumulative = |caption: &str| mentions(caption, &["cumul"]) && !mentions(caption, &["non-cumul"]);
    let says_incremental = |caption: &str| mentions(caption, &["increm", "non-cumul"]);
    if let Some(caption) =
        captions.iter().find(|caption| says_cumulative(caption) != says_incremental(caption))
    {
        reader.expect("cumulative", says_cumulative(caption), caption);
    }
}

fn mentions(caption: &str, stems: &[&str]) -> bool {
    let caption = caption.to_lowercase();
    stems.iter().any(|stem| caption.contains(stem))
}
