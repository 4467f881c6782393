//! Decides how one table writes its numbers, from all of them together, and then reads them that way.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::grid::UNCALCULATED;
use crate::number::{Readings, Spelling, hundredth, spelling};
use crate::{Cell, ErrorCode, Grid, Row, TableError, shortened};

/// The mark before a number's fraction: 1,234.5 is `point` and 1.234,5 is `comma`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum DecimalMark {
    Point,
    Comma,
}

/// What a lone dash stands for: `zero`, as in accounting formats, or `blank`, an unknown value.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = DashMeaning)]
#[non_exhaustive]
pub enum Dash {
    Zero,
    Blank,
}

/// What one cell shows of how its table writes numbers. Two cells with the same clue decide the same.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct NumberClue {
    suits_point: bool,
    suits_comma: bool,
    depends_on_mark: bool,
    has_comma: bool,
    currency: Option<&'static str>,
}

impl NumberClue {
    /// A text that is no number gives none.
    #[inline]
    pub fn of(text: &str) -> Option<Self> {
        let Spelling::Number(Readings { with_point, with_comma, currency, .. }) = spelling(text) else {
            return None;
        };
        let suits_both = with_point.is_some() && with_comma.is_some();
        let depends_on_mark = suits_both && with_point != with_comma;
        Some(Self {
            suits_point: with_point.is_some(),
            suits_comma: with_comma.is_some(),
            depends_on_mark,
            has_comma: depends_on_mark && text.contains(','),
            currency,
        })
    }
}

/// How one table writes its numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct NumberStyle {
    mark: DecimalMark,
    /// If the caller has not said what a dash means, a dash is refused.
    dash: Option<Dash>,
}

impl NumberStyle {
    /// Decides the decimal mark of the numbers in `columns`, unless the caller has given it as `mark`.
    ///
    /// One cell that can be read in only one way, such as 0,5, decides for all the others. The table is
    /// refused if two cells disagree, if no cell decides and the choice matters, or if currencies are mixed.
    pub fn decide(
        grid: &Grid,
        rows: &[Row],
        columns: &[usize],
        mark: Option<DecimalMark>,
        dash: Option<Dash>,
    ) -> Result<Self, TableError> {
        let mut evidence = Evidence::default();
        for row in rows {
            for &column in columns {
                let Cell::Text(text) = row.get(column) else { continue };
                let Spelling::Number(readings) = spelling(text) else { continue };
                let cell = TextCell { row: row.number, column, text };
                evidence.note_mark(cell, readings, grid.point_is_decimal);
                evidence.check_currency(cell, readings)?;
            }
        }
        let mark = match mark {
            Some(mark) => mark,
            None => evidence.decimal_mark()?,
        };
        Ok(Self { mark, dash })
    }

    /// Reads a cell as a number. A blank cell, or a mark such as N/A, gives `None`.
    ///
    /// `in_percent` says that the column's heading has a percent sign, so that 3 means 0.03.
    #[inline]
    pub fn value(&self, row: &Row, column: usize, in_percent: bool) -> Result<Option<f64>, TableError> {
        let value = match row.get(column) {
            Cell::Empty => Ok(None),
            // Under a heading in percent, a workbook may hold 3% as 0.03 or as 3. Only its format tells
            // which.
            Cell::Number(value) if in_percent && !row.shows_percent(column) => Err(unclear_percentage(value)),
            Cell::Number(value) => Ok(Some(value)),
            Cell::Text(text) => self.value_of_text(text, in_percent),
        };
        value.map_err(|error| error.at(row.number, column))
    }

    #[inline]
    pub fn mark(&self) -> DecimalMark {
        self.mark
    }

    /// Reads a cell of text as [`Self::value`] does.
    #[inline]
    pub fn value_of_text(&self, text: &str, in_percent: bool) -> Result<Option<f64>, TableError> {
        match spelling(text) {
            Spelling::Number(readings) => {
                let value = match self.mark {
                    DecimalMark::Point => readings.with_point,
                    DecimalMark::Comma => readings.with_comma,
                };
                let value = value.ok_or_else(|| other_decimal_mark(text))?;
                Ok(Some(if in_percent && !readings.is_percent { hundredth(value) } else { value }))
            }
            Spelling::Unknown => Ok(None),
            Spelling::Dash => match self.dash {
                Some(Dash::Blank) => Ok(None),
                Some(Dash::Zero) => Ok(Some(0.0)),
                None => Err(unclear_dash(text)),
            },
            Spelling::Other => Err(not_a_number(text)),
        }
    }

    /// Gives the values that a cell may have before the style is known: first with a decimal point, and then
    /// with a decimal comma. A cell that is no number has none.
    pub fn readings(cell: Cell) -> impl Iterator<Item = f64> {
        let readings = match cell {
            Cell::Empty => [None, None],
            Cell::Number(value) => [Some(value), None],
            Cell::Text(text) => match spelling(text) {
                Spelling::Number(readings) => [readings.with_point, readings.with_comma],
                _ => [None, None],
            },
        };
        readings.into_iter().flatten()
    }

    /// Whether the cell is empty, or holds a dash or a mark such as N/A.
    pub fn is_blank(cell: Cell) -> bool {
        match cell {
            Cell::Empty => true,
            Cell::Number(_) => false,
            Cell::Text(text) => matches!(spelling(text), Spelling::Unknown | Spelling::Dash),
        }
    }

    /// Whether the cell is a number in some spelling.
    pub fn is_number(cell: Cell) -> bool {
        match cell {
            Cell::Empty => false,
            Cell::Number(_) => true,
            Cell::Text(text) => matches!(spelling(text), Spelling::Number(_)),
        }
    }
}

/// A cell that a message may quote. Cells sort in the order in which a person would read them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct TextCell<'a> {
    row: usize,
    column: usize,
    text: &'a str,
}

/// The first cell of each kind that shows how a table writes its numbers.
#[derive(Default)]
struct Evidence<'a> {
    /// This cell makes sense only with a decimal point, as 0.5 does.
    needs_point: Option<TextCell<'a>>,
    /// This cell makes sense only with a decimal comma, as 0,5 does.
    needs_comma: Option<TextCell<'a>>,
    /// This cell has a different value with each mark, as 1,234 does.
    ambiguous: Option<TextCell<'a>>,
    /// The first currency that a cell names, with that cell.
    currency: Option<(&'static str, TextCell<'a>)>,
}

impl<'a> Evidence<'a> {
    #[inline]
    fn note_mark(&mut self, cell: TextCell<'a>, readings: Readings, point_is_decimal: bool) {
        let first_of_its_kind = match (readings.with_point, readings.with_comma) {
            (Some(_), None) => &mut self.needs_point,
            (None, Some(_)) => &mut self.needs_comma,
            (with_point, with_comma) if with_point == with_comma => return,
            _ if point_is_decimal && !cell.text.contains(',') => return,
            _ => &mut self.ambiguous,
        };
        first_of_its_kind.get_or_insert(cell);
    }

    #[inline]
    fn check_currency(&mut self, cell: TextCell<'a>, readings: Readings) -> Result<(), TableError> {
        let Some(currency) = readings.currency else { return Ok(()) };
        let (first_currency, first_cell) = *self.currency.get_or_insert((currency, cell));
        if currency != first_currency {
            let reason = "they are in different currencies; convert them to one";
            return Err(disagreement(cell, first_cell, reason));
        }
        Ok(())
    }

    fn decimal_mark(&self) -> Result<DecimalMark, TableError> {
        match (self.needs_point, self.needs_comma) {
            (Some(point), Some(comma)) => {
                let reason = "one has a decimal point and the other a decimal comma";
                Err(disagreement(point.max(comma), point.min(comma), reason))
            }
            (Some(_), None) => Ok(DecimalMark::Point),
            (None, Some(_)) => Ok(DecimalMark::Comma),
            (None, None) => match self.ambiguous {
                Some(cell) => Err(unclear_decimal_mark(cell)),
                None => Ok(DecimalMark::Point),
            },
        }
    }
}

fn disagreement(later: TextCell, earlier: TextCell, reason: &str) -> TableError {
    let complaint = format!(
        "is \"{}\", but row {} has \"{}\": {reason}",
        shortened(later.text),
        earlier.row,
        shortened(earlier.text)
    );
    TableError::ambiguous(complaint).at(later.row, later.column)
}

fn unclear_decimal_mark(cell: TextCell) -> TableError {
    let complaint = format!(
        "is \"{}\", and nothing in the table shows whether that mark is decimal or separates thousands; \
         set `decimal` to `point` or `comma`",
        shortened(cell.text)
    );
    TableError::ambiguous(complaint).at(cell.row, cell.column)
}

fn unclear_percentage(value: f64) -> TableError {
    let hundredfold: f64 = format!("{value}e2").parse().unwrap_or(value);
    TableError::ambiguous(format_args!(
        "is {value} under a heading in percent, which may mean {value}% or {hundredfold}%; \
         set `scale` for this column to 0.01 for the first, or to 1 for the second"
    ))
}

fn unclear_dash(text: &str) -> TableError {
    TableError::ambiguous(format_args!(
        "is \"{}\"; it may be zero or unknown, so set `dash` to `zero` or `blank`",
        shortened(text)
    ))
}

fn other_decimal_mark(text: &str) -> TableError {
    let complaint =
        format!("is \"{}\"; its decimal mark is not the one that `decimal` names", shortened(text));
    TableError::new(ErrorCode::WrongType, complaint)
}

fn not_a_number(text: &str) -> TableError {
    let complaint = if text == UNCALCULATED {
        "is a formula that was never calculated; open the workbook in a spreadsheet and save it again"
            .to_owned()
    } else {
        format!("is \"{}\"; it must be a number", shortened(text))
    };
    TableError::new(ErrorCode::WrongType, complaint)
}
