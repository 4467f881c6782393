//! One segment's claims: its base triangle, with the other measures lined up beside it.

use std::collections::HashMap;

use halley_actuarial::reserving::Triangle;
use halley_method::vocabulary::{Axes, Fault, LabelledTriangle, Segment};
use halley_method::{Checks, ErrorCode};
use halley_table::{Period, shortened};

use super::super::{ClaimsMeasure, ReserveReviewRequest};
use super::claim_rows::{ClaimRows, Column, Triangles, base_measure};
use crate::development::OriginKey;

/// The most origins times ages, over all segments. Each cell holds up to four measures and their link ratios.
const MAX_GRID_CELLS: usize = 2_000_000;
/// Incurred claims may miss paid claims plus case reserves by this share, and by this many units of rounding.
const CASE_TOLERANCE: f64 = 1e-3;
const CASE_ROUNDING: f64 = 1.5;

#[derive(Debug)]
pub struct Claims {
    /// The paid claims, or the incurred ones if the request has no paid claims at all.
    pub base: LabelledTriangle,
    pub base_measure: ClaimsMeasure,
    /// The incurred claims beside paid ones. They have the same origins, and each has the same latest age.
    pub incurred: Option<LabelledTriangle>,
    pub reported: Option<Counts>,
    pub closed: Option<Counts>,
    /// The pointer of the table that holds the base triangle.
    pub pointer: String,
    /// Whether the request has case reserves that are not the incurred claims less the paid ones.
    pub case_disagrees: bool,
    index_of_origin: HashMap<OriginKey, usize>,
}

/// A row of counts for each origin of the base triangle. Counts often begin later than amounts, so a row may
/// be empty.
#[derive(Debug)]
pub struct Counts {
    rows: Vec<Vec<Option<f64>>>,
}

impl Counts {
    pub fn get(&self, origin: usize, age: usize) -> Option<f64> {
        *self.rows[origin].get(age)?
    }
}

impl Claims {
    pub fn axes(&self) -> &Axes {
        &self.base.axes
    }

    pub fn origin_count(&self) -> usize {
        self.base.triangle.origins()
    }

    pub fn latest_age(&self, origin: usize) -> usize {
        self.base.triangle.latest_age(origin)
    }

    /// The months from the start of an origin to its latest value.
    pub fn latest_months(&self, origin: usize) -> i64 {
        self.axes().age_in_months(self.latest_age(origin))
    }

    pub fn of(&self, measure: ClaimsMeasure) -> Option<&LabelledTriangle> {
        match measure {
            _ if measure == self.base_measure => Some(&self.base),
            ClaimsMeasure::Paid => None,
            ClaimsMeasure::Incurred => self.incurred.as_ref(),
        }
    }

    /// The measures that the segment has, each with its triangle.
    pub fn measures(&self) -> impl Iterator<Item = (ClaimsMeasure, &LabelledTriangle)> {
        let both = [ClaimsMeasure::Paid, ClaimsMeasure::Incurred];
        both.into_iter().filter_map(|measure| Some((measure, self.of(measure)?)))
    }

    /// The origin that has this key.
    pub fn origin_of(&self, key: &OriginKey) -> Option<usize> {
        self.index_of_origin.get(key).copied()
    }

    /// The origin that `label` names, in any spelling.
    pub fn origin_named(&self, label: &str) -> Option<usize> {
        self.origin_of(&OriginKey::of(label))
    }

    /// The month after the latest diagonal ends.
    pub fn valuation_month(&self) -> i64 {
        let months = (0..self.origin_count()).map(|origin| self.month_valued(origin));
        months.max().unwrap_or_default()
    }

    pub fn month_valued(&self, origin: usize) -> i64 {
        self.axes().valuation_month(origin, self.latest_age(origin))
    }

    /// The period that the latest diagonal ends, such as 2024 or 2025Q3.
    pub fn valuation_label(&self) -> String {
        let axes = self.axes();
        let month = self.valuation_month();
        if !axes.is_dated() {
            let newest =
                (0..self.origin_count()).max_by_key(|&origin| self.month_valued(origin)).unwrap_or(0);
            return axes.calendar_label(newest, self.latest_age(newest));
        }
        let longest_whole_period = [12, 3].into_iter().find(|months| month % months == 0);
        Period::ending(month, longest_whole_period.unwrap_or(1)).to_string()
    }

    pub fn grid_cells(&self) -> usize {
        self.origin_count() * self.base.triangle.ages()
    }
}

/// The claims of each segment, or the fault that keeps it from having any.
pub fn read(request: &ReserveReviewRequest, checks: &mut Checks) -> Option<Vec<Segment<Claims>>> {
    let mut rows = ClaimRows::gather(request, checks)?;
    let base_measure = base_measure(request);
    let base = rows.triangles(Column::of(base_measure), checks)?;
    let triangles = base.iter().filter_map(|segment| segment.content.as_ref().ok()?.as_ref());
    if triangles.map(|data| data.triangle.origins() * data.triangle.ages()).sum::<usize>() > MAX_GRID_CELLS {
        let complaint = format!("spans more than {MAX_GRID_CELLS} cells, which is the limit");
        checks.refuse(&rows.pointer_of(Column::of(base_measure)), ErrorCode::TooLong, complaint);
        return None;
    }

    // The other measures have the same rows, so they could only repeat the warnings of the base triangle.
    let mut repeats = Checks::default();
    let mut others = |column| rows.triangles(column, &mut repeats).unwrap_or_default().into_iter();
    let has_paid = base_measure == ClaimsMeasure::Paid;
    let mut incurred = if has_paid { others(Column::Incurred) } else { Vec::new().into_iter() };
    let mut case = others(Column::Case);
    let mut reported = others(Column::ReportedCount);
    let mut closed = others(Column::ClosedCount);

    let mut segments = Vec::with_capacity(base.len());
    for segment in base {
        let others = OtherMeasures {
            incurred: next_content(&mut incurred),
            case: next_content(&mut case),
            reported: next_content(&mut reported),
            closed: next_content(&mut closed),
        };
        segments.push(segment.and_then(|_, base| line_up(base, base_measure, others, &rows)));
    }
    Some(segments)
}

type Content = Result<Option<LabelledTriangle>, Fault>;

struct OtherMeasures {
    incurred: Content,
    case: Content,
    reported: Content,
    closed: Content,
}

fn next_content(triangles: &mut <Triangles as IntoIterator>::IntoIter) -> Content {
    triangles.next().map_or(Ok(None), |segment| segment.content)
}

fn line_up(
    base: Option<LabelledTriangle>,
    base_measure: ClaimsMeasure,
    others: OtherMeasures,
    rows: &ClaimRows,
) -> Result<Claims, Fault> {
    let column = Column::of(base_measure);
    let pointer = rows.pointer_of(column);
    let Some(base) = base else {
        let complaint = format!("has no {} claims; give 0 where there are none", column.name());
        return Err(Fault::new(&pointer, ErrorCode::MissingField, complaint));
    };
    let keys = base.axes.origins.iter().map(|label| OriginKey::of(label));
    let mut claims = Claims {
        index_of_origin: keys.zip(0..).collect(),
        base,
        base_measure,
        incurred: None,
        reported: None,
        closed: None,
        pointer,
        case_disagrees: false,
    };

    let with_case = others.case.map(|case| case.map(|case| plus_paid(&claims, &case)));
    let (incurred, column) = match others.incurred? {
        Some(given) => {
            claims.case_disagrees = matches!(&with_case, Ok(Some(sum)) if disagree(&given, sum));
            (Some(given), Column::Incurred)
        }
        None => (with_case?, Column::Case),
    };
    if let Some(incurred) = incurred {
        check_same_diagonal(&claims, &incurred, column, rows)?;
        claims.incurred = Some(LabelledTriangle { triangle: incurred.triangle, ..claims.base.clone() });
    }
    claims.reported = others.reported?.map(|counts| on_base_origins(&claims, &counts));
    claims.closed = others.closed?.map(|counts| on_base_origins(&claims, &counts));
    Ok(claims)
}

/// The case reserves plus the paid claims, wherever both are known.
fn plus_paid(claims: &Claims, case: &LabelledTriangle) -> LabelledTriangle {
    let mut rows = Vec::new();
    for (row, label) in case.axes.origins.iter().enumerate() {
        let paid_at = |age| claims.base.triangle.get(claims.origin_named(label)?, age);
        let cells = case.triangle.row(row).iter().enumerate();
        rows.push(cells.map(|(age, case)| Some((*case)? + paid_at(age)?)).collect());
    }
    LabelledTriangle { triangle: Triangle::new(rows), ..case.clone() }
}

fn disagree(incurred: &LabelledTriangle, sum: &LabelledTriangle) -> bool {
    let row_of: HashMap<&String, usize> = incurred.axes.origins.iter().zip(0..).collect();
    sum.axes.origins.iter().enumerate().any(|(row, label)| {
        let Some(&incurred_row) = row_of.get(label) else { return false };
        let mut pairs = incurred.triangle.row(incurred_row).iter().zip(sum.triangle.row(row));
        pairs.any(|pair| match pair {
            (Some(given), Some(sum)) => (given - sum).abs() > CASE_ROUNDING + CASE_TOLERANCE * given.abs(),
            _ => false,
        })
    })
}

/// Case reserves are incurred claims less paid ones, so both must be known for each origin on one date.
fn check_same_diagonal(
    claims: &Claims,
    incurred: &LabelledTriangle,
    column: Column,
    rows: &ClaimRows,
) -> Result<(), Fault> {
    let length_of = |data: &LabelledTriangle| -> HashMap<String, usize> {
        let lengths = (0..data.triangle.origins()).map(|origin| data.triangle.row(origin).len());
        data.axes.origins.iter().cloned().zip(lengths).collect()
    };
    let paid_lengths = length_of(&claims.base);
    let incurred_lengths = length_of(incurred);
    let mut labels = claims.axes().origins.iter().chain(&incurred.axes.origins);
    let Some(label) = labels.find(|&label| paid_lengths.get(label) != incurred_lengths.get(label)) else {
        return Ok(());
    };
    let complaint = format!(
        "does not have `paid` and `{}` up to the same age for origin {}; give both on the latest diagonal, \
         with 0 where there is nothing",
        column.name(),
        shortened(label)
    );
    Err(Fault::new(&rows.pointer_of(column), ErrorCode::Conflict, complaint))
}

fn on_base_origins(claims: &Claims, counts: &LabelledTriangle) -> Counts {
    let mut rows = vec![Vec::new(); claims.origin_count()];
    for (row, label) in counts.axes.origins.iter().enumerate() {
        if let Some(origin) = claims.origin_named(label) {
            rows[origin] = counts.triangle.row(row).to_vec();
        }
    }
    Counts { rows }
}
