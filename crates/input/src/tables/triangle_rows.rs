//! What stands around a triangle: the totals and workings to pass over, and the words that describe it.

use halley_table::{Cell, Heading, Row, TableError, quoted_list, shortened};

use super::body::is_total;
use super::fields::Fields;
use super::frame::Frame;

/// Leaves only the rows that belong to an origin, whose labels are in column `origin`.
pub fn keep_origins(origin: usize, fields: &Fields, frame: &mut Frame) -> Result<(), TableError> {
    frame.skip("a total", |row| {
        is_total(row.get(origin))
            || (row.get(origin) == Cell::Empty && row.filled().any(|(_, cell)| is_total(cell)))
    });
    // A data frame prints the name of its index on a line of its own.
    frame.skip("a title", |row| {
        row.filled().count() == 1 && fields.is("origin", &Heading::new(&row.get(origin).to_string()))
    });
    if let Some(column) = frame.headings.iter().position(|heading| heading.key == "projected") {
        frame.skip("projections", |row| row.get(column).to_string().eq_ignore_ascii_case("true"));
    }

    let is_words =
        |row: &Row| matches!(row.get(origin), Cell::Text(text) if !text.contains(char::is_numeric));
    if frame.rows.iter().all(is_words) {
        return Ok(());
    }
    let last = frame.rows.iter().rfind(|row| !is_words(row)).map_or(0, |row| row.number);
    frame.skip("workings below the triangle", |row| row.number > last);
    frame.rows.iter().find(|row| is_words(row)).map_or(Ok(()), |row| {
        let complaint = format_args!(
            "is \"{}\", which is not a period like the other origins; remove that row, and any workings below it",
            shortened(&row.get(origin).to_string())
        );
        Err(TableError::new("wrong_type", complaint).at(row.number, origin))
    })
}

/// With no origins to go by, a last row that is longer than the one above may be a total.
pub fn check_no_unlabelled_total(frame: &Frame) -> Result<(), TableError> {
    match frame.rows[..] {
        [.., above, last] if last.columns() > above.columns() => {
            let complaint =
                "is longer than the row above, so it may be a total; remove it, or add a column of origins";
            Err(TableError::new("ambiguous_table", complaint).in_row(last.number))
        }
        _ => Ok(()),
    }
}

/// `captions` are the heading of the values, the titles and the sheet's name, in falling order of weight.
pub fn read_captions(captions: &[String], frame: &mut Frame) {
    // The first caption that has words of only one of two kinds, and whether they are the first.
    let decide = |one: &[&str], other: &[&str]| {
        captions.iter().find_map(|caption| {
            let has = |words: &[&str]| words.iter().any(|word| caption.to_lowercase().contains(word));
            (has(one) != has(other)).then(|| (caption, has(one)))
        })
    };
    if let Some((caption, true)) = decide(&["incur", "reported"], &["paid"]) {
        frame.imply("basis", "incurred");
        frame.note(format!(
            "is labelled {}, so its values count as incurred unless `basis` says otherwise",
            quoted_list([caption])
        ));
    }
    if let Some((caption, cumulative)) = decide(&["cumul"], &["increm", "non-cumul"]) {
        frame.expect("cumulative", cumulative, caption);
    }
}
