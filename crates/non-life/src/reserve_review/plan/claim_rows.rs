//! Gathers the claims from the tables that may hold them, and makes each measure's triangles.
//!
//! Every measure is arranged from the rows of all the tables, with no value where it has none. All the
//! measures of a segment then have the same ages, and their segments come in the same order.

use std::collections::HashSet;

use halley_method::vocabulary::{Fault, Label, LabelledTriangle, Segment, TriangleCell, TriangleInput};
use halley_method::{Checks, ErrorCode};

use super::super::{ClaimsCell, ClaimsMeasure, ReserveReviewRequest};

/// A field of the request that holds one measure, which is also the name of that measure's column.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Column {
    Paid,
    Incurred,
    Case,
    ReportedCount,
    ClosedCount,
}

impl Column {
    const ALL: [Self; 5] = [Self::Paid, Self::Incurred, Self::Case, Self::ReportedCount, Self::ClosedCount];

    pub fn of(measure: ClaimsMeasure) -> Self {
        match measure {
            ClaimsMeasure::Paid => Self::Paid,
            ClaimsMeasure::Incurred => Self::Incurred,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Paid => "paid",
            Self::Incurred => "incurred",
            Self::Case => "case",
            Self::ReportedCount => "reported_count",
            Self::ClosedCount => "closed_count",
        }
    }

    fn value_in(self, cell: &ClaimsCell) -> Option<f64> {
        match self {
            Self::Paid => cell.paid,
            Self::Incurred => cell.incurred,
            Self::Case => cell.case,
            Self::ReportedCount => cell.reported_count,
            Self::ClosedCount => cell.closed_count,
        }
    }

    fn own_table(self, request: &ReserveReviewRequest) -> &[TriangleCell] {
        let table = match self {
            Self::Paid => &request.paid,
            Self::Incurred => &request.incurred,
            Self::Case => &request.case,
            Self::ReportedCount => &request.reported_count,
            Self::ClosedCount => &request.closed_count,
        };
        table.as_deref().unwrap_or_default()
    }

    fn is_given(self, request: &ReserveReviewRequest) -> bool {
        self.own_table(request).iter().any(|cell| cell.value.is_some())
            || request.triangle.iter().flatten().any(|cell| self.value_in(cell).is_some())
    }
}

/// The measure from which every reserve runs. All segments share it, so that their reserves can be added up.
pub fn base_measure(request: &ReserveReviewRequest) -> ClaimsMeasure {
    if Column::Paid.is_given(request) { ClaimsMeasure::Paid } else { ClaimsMeasure::Incurred }
}

/// One measure of each segment. A segment that has no value of that measure has `None`.
pub type Triangles = Vec<Segment<Option<LabelledTriangle>>>;

pub struct ClaimRows<'a> {
    request: &'a ReserveReviewRequest,
    /// The rows of `triangle`, and then those of each measure's own table.
    cells: Vec<TriangleCell>,
}

impl<'a> ClaimRows<'a> {
    pub fn gather(request: &'a ReserveReviewRequest, checks: &mut Checks) -> Option<Self> {
        let mut rows = Self { request, cells: Vec::new() };
        for cell in rows.long_table() {
            let mut placed = TriangleCell::empty(cell.segment.clone(), cell.origin.clone(), cell.development);
            placed.premium = cell.premium;
            placed.peer_group.clone_from(&cell.peer_group);
            rows.cells.push(placed);
        }
        for column in Column::ALL {
            let own_table = column.own_table(request);
            if !own_table.is_empty() && rows.is_in_long_table(column) {
                let complaint = "is also a column of `triangle`; give each measure once";
                checks.refuse(&format!("/{}", column.name()), ErrorCode::Conflict, complaint);
            }
            rows.cells.extend_from_slice(own_table);
        }
        rows.check_measures(checks);
        rows.check_segments_are_named(checks);
        checks.passed().ok()?;
        Some(rows)
    }

    pub fn long_table(&self) -> &'a [ClaimsCell] {
        self.request.triangle.as_deref().unwrap_or_default()
    }

    /// The pointer of the table that holds a measure.
    pub fn pointer_of(&self, column: Column) -> String {
        let has_own_table = !column.own_table(self.request).is_empty();
        if has_own_table { format!("/{}", column.name()) } else { "/triangle".to_owned() }
    }

    /// The list is empty if no segment has the measure.
    pub fn triangles(&mut self, column: Column, checks: &mut Checks) -> Option<Triangles> {
        if column.own_table(self.request).is_empty() && !self.is_in_long_table(column) {
            return Some(Vec::new());
        }
        self.fill_values(column);
        let given = self.cells.iter().filter(|cell| cell.value.is_some());
        let segments_with_values: HashSet<Option<&str>> = given.map(|cell| name_of(&cell.segment)).collect();

        let input = TriangleInput {
            cells: &self.cells,
            cumulative: self.request.cumulative,
            absent_means_zero: self.request.absent_means_zero == Some(true),
            development_months: self.request.development_months,
            as_at: self.request.as_at.as_ref(),
        };
        let mut triangles = Vec::new();
        for Segment { name, content } in input.segments(checks)? {
            let content = if segments_with_values.contains(&name.as_deref()) {
                content.map(Some).map_err(|fault| self.in_own_table(fault, column))
            } else {
                Ok(None)
            };
            triangles.push(Segment { name, content });
        }
        Some(triangles)
    }

    fn is_in_long_table(&self, column: Column) -> bool {
        self.long_table().iter().any(|cell| column.value_in(cell).is_some())
    }

    fn fill_values(&mut self, column: Column) {
        let request = self.request;
        let of_long_table = self.long_table().iter().map(|cell| column.value_in(cell));
        let of_own_tables = Column::ALL.into_iter().flat_map(|table| {
            table.own_table(request).iter().map(move |cell| if table == column { cell.value } else { None })
        });
        for (cell, value) in self.cells.iter_mut().zip(of_long_table.chain(of_own_tables)) {
            cell.value = value;
        }
    }

    fn check_measures(&self, checks: &mut Checks) {
        let [has_paid, has_incurred, has_case] =
            [Column::Paid, Column::Incurred, Column::Case].map(|column| column.is_given(self.request));
        let complaint = match (has_paid, has_incurred, has_case) {
            (false, _, true) => {
                "needs paid claims beside its case reserves, as a column `paid` or as the field `paid`"
            }
            (false, false, false) => {
                "needs paid or incurred claims, as a column or a field named `paid` or `incurred`"
            }
            _ => return,
        };
        checks.refuse("/triangle", ErrorCode::MissingField, complaint);
    }

    fn check_segments_are_named(&self, checks: &mut Checks) {
        if self.cells.iter().any(|cell| cell.segment.is_some())
            && let Some(index) = self.cells.iter().position(|cell| cell.segment.is_none())
        {
            let complaint = "is blank; give it in every row or in none, and fill merged cells down";
            let pointer = self.pointer_of_field(index, "segment", Column::of(base_measure(self.request)));
            checks.refuse(&pointer, ErrorCode::MissingField, complaint);
        }
    }

    /// Points a fault in the gathered rows back to the table that the row came from.
    fn in_own_table(&self, fault: Fault, column: Column) -> Fault {
        let steps: Vec<&str> = fault.pointer.split('/').collect();
        let pointer = match steps[..] {
            ["", "triangle"] => self.pointer_of(column),
            ["", "triangle", index, field] => {
                self.pointer_of_field(index.parse().unwrap_or(0), field, column)
            }
            _ => return fault,
        };
        let is_unnamed = pointer == "/triangle" && column != Column::Paid;
        let complaint =
            if is_unnamed { format!("in `{}` {}", column.name(), fault.complaint) } else { fault.complaint };
        Fault { pointer, complaint, code: fault.code }
    }

    fn pointer_of_field(&self, index: usize, field: &str, column: Column) -> String {
        let Some(mut index) = index.checked_sub(self.long_table().len()) else {
            return format!("/triangle/{index}/{}", if field == "value" { column.name() } else { field });
        };
        for table in Column::ALL {
            let length = table.own_table(self.request).len();
            if index < length {
                return format!("/{}/{index}/{field}", table.name());
            }
            index -= length;
        }
        self.pointer_of(column)
    }
}

pub fn name_of(label: &Option<Label>) -> Option<&str> {
    label.as_ref().map(|label| label.0.as_str())
}
