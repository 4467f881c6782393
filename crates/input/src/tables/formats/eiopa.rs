//! EIOPA's monthly workbook of risk-free rates: a column for each currency, under rows of parameters.

use halley_table::{Heading, NumberStyle, Row};

use crate::tables::frame::Frame;

/// The parameters stand within this many rows of the headings.
const PARAMETER_ROWS: usize = 15;

/// The column of the tenors, if it starts with the names of the parameters. Their rows are skipped.
pub fn tenor_column(frame: &mut Frame) -> Option<(&'static str, usize)> {
    let top = &frame.rows[..frame.rows.len().min(PARAMETER_ROWS)];
    let names =
        |column: usize, key: &str| top.iter().any(|row| Heading::key_of(&row.get(column).text()) == key);
    let column = (0..frame.headings.len()).find(|&column| names(column, "llp") && names(column, "ufr"))?;
    let has_tenor = |row: &&Row| NumberStyle::is_number(row.get(column));
    let first_tenor = frame.rows.iter().find(has_tenor)?.number;
    frame.skip("the curve's parameters", |row| row.number < first_tenor);
    frame.expect("compounding", "annual", "EIOPA's rates, which compound yearly");
    Some(("tenor", column))
}
