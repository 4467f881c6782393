//! Reads the incurred amounts and the claim counts that go with the user's paid triangles.
//!
//! A measure is read only at the cells that are visible in the paid triangle, so its future is hidden too.

use std::collections::HashMap;

use halley_actuarial::reserving::Triangle;
use halley_method::vocabulary::{Fault, LabelledTriangle, TriangleCell, TriangleInput};
use halley_method::{Checks, ErrorCode};
use halley_table::shortened;

use super::ReservingComparisonRequest;

/// One book's further measures. Each has the shape of its paid triangle, though it may have holes.
#[derive(Debug, Clone, Default)]
pub struct Measures {
    pub incurred: Option<Triangle>,
    pub reported_counts: Option<Triangle>,
    pub closed_counts: Option<Triangle>,
}

/// The request's tables of further measures, for all its books.
pub struct MeasureTables {
    incurred: Option<Table>,
    reported_counts: Option<Table>,
    closed_counts: Option<Table>,
}

/// Each further table's pointer, and its cells if the request has them.
pub fn given(request: &ReservingComparisonRequest) -> [(&'static str, Option<&[TriangleCell]>); 3] {
    [
        ("/incurred", request.incurred.as_deref()),
        ("/reported_counts", request.reported_counts.as_deref()),
        ("/closed_counts", request.closed_counts.as_deref()),
    ]
}

impl MeasureTables {
    /// The tables are read with the settings of the `paid` one.
    pub fn read(
        request: &ReservingComparisonRequest,
        paid: TriangleInput,
        checks: &mut Checks,
    ) -> Option<Self> {
        let earlier_faults = checks.fault_count();
        refuse_repeated_columns(request, paid.cells, checks);
        let [incurred, reported_counts, closed_counts] = given(request)
            .map(|(pointer, cells)| Table::read(pointer, TriangleInput { cells: cells?, ..paid }, checks));
        (checks.fault_count() == earlier_faults).then_some(Self { incurred, reported_counts, closed_counts })
    }

    /// The measures of one book, from its origin with the index `first_origin` on.
    pub fn of_book(
        &self,
        segment: Option<&str>,
        paid: &LabelledTriangle,
        first_origin: usize,
    ) -> Result<Measures, Fault> {
        let aligned = |table: &Option<Table>| {
            table.as_ref().map(|table| table.aligned(segment, paid, first_origin)).transpose()
        };
        Ok(Measures {
            incurred: aligned(&self.incurred)?,
            reported_counts: aligned(&self.reported_counts)?,
            closed_counts: aligned(&self.closed_counts)?,
        })
    }
}

/// A file with several measures can give one column to two tables, since a heading such as "paid" is taken
/// for the values of any triangle.
fn refuse_repeated_columns(request: &ReservingComparisonRequest, paid: &[TriangleCell], checks: &mut Checks) {
    let mut earlier_tables = vec![("/triangle", paid)];
    for (pointer, cells) in given(request) {
        let Some(cells) = cells else { continue };
        let has_same_values = |other: &[TriangleCell]| {
            other.iter().map(|cell| cell.value).eq(cells.iter().map(|cell| cell.value))
        };
        if let Some((other, _)) = earlier_tables.iter().find(|(_, other)| has_same_values(other)) {
            let complaint = format!(
                "has the same values as `{}`; if one file holds both, set `{}.columns.value` to its own \
                 column",
                &other[1..],
                &pointer[1..]
            );
            checks.refuse(pointer, ErrorCode::Duplicate, complaint);
        }
        earlier_tables.push((pointer, cells));
    }
}

struct Table {
    pointer: &'static str,
    is_ledger: bool,
    by_segment: HashMap<Option<String>, Result<LabelledTriangle, Fault>>,
}

impl Table {
    /// The reader of triangles names the field `triangle`, so its faults are moved to this table. Its
    /// warnings are about origins and ages, which must be those of the paid triangle, and would only repeat
    /// that one's.
    fn read(pointer: &'static str, input: TriangleInput, checks: &mut Checks) -> Option<Self> {
        let mut own_checks = Checks::default();
        let segments = input.segments(&mut own_checks);
        for mut error in own_checks.passed().err().into_iter().flat_map(|refusal| refusal.errors) {
            error.pointer = error.pointer.replacen("/triangle", pointer, 1);
            error.message = error.message.replacen("triangle", &pointer[1..], 1);
            checks.add(error);
        }
        let moved =
            |fault: Fault| Fault { pointer: fault.pointer.replacen("/triangle", pointer, 1), ..fault };
        let by_segment = segments?.into_iter().map(|segment| (segment.name, segment.content.map_err(moved)));
        Some(Self { pointer, is_ledger: input.absent_means_zero, by_segment: by_segment.collect() })
    }

    /// Origins are matched by their labels, and ages by their months.
    fn aligned(
        &self,
        segment: Option<&str>,
        paid: &LabelledTriangle,
        first_origin: usize,
    ) -> Result<Triangle, Fault> {
        let own = self.of_segment(segment, paid)?;
        let origin_of_label: HashMap<&String, usize> = own.axes.origins.iter().zip(0..).collect();
        let age_of_months: HashMap<i64, usize> =
            (0..own.triangle.ages()).map(|age| (own.axes.age_in_months(age), age)).collect();

        let mut rows = Vec::new();
        for (origin, label) in paid.axes.origins.iter().enumerate().skip(first_origin) {
            let cell = |age| {
                own.triangle
                    .get(*origin_of_label.get(label)?, *age_of_months.get(&paid.axes.age_in_months(age))?)
            };
            let latest_age = paid.triangle.latest_age(origin);
            let mut row: Vec<Option<f64>> = (0..=latest_age).map(cell).collect();
            if self.is_ledger {
                // A ledger has no row for a period in which nothing changed.
                let mut total = 0.0;
                for cell in &mut row {
                    total = *cell.get_or_insert(total);
                }
            }
            if row[latest_age].is_none() {
                let complaint = format!(
                    "has no value for origin \"{}\" at development {}, the latest that is visible in \
                     `triangle`",
                    shortened(label),
                    paid.axes.development(latest_age)
                );
                return Err(Fault::new(self.pointer, ErrorCode::MissingField, complaint));
            }
            rows.push(row);
        }
        Ok(Triangle::new(rows))
    }

    fn of_segment(&self, segment: Option<&str>, paid: &LabelledTriangle) -> Result<&LabelledTriangle, Fault> {
        let conflict = |complaint| Fault::new(self.pointer, ErrorCode::Conflict, complaint);
        let found = self.by_segment.get(&segment.map(str::to_owned));
        let own = found.ok_or_else(|| conflict("must have the same segments as `triangle`"))?;
        let own = own.as_ref().map_err(Fault::clone)?;
        if own.axes.step_months != paid.axes.step_months || own.axes.origin_months != paid.axes.origin_months
        {
            return Err(conflict(
                "has origins or ages of another length than `triangle`; if they are the same, set \
                 `development_months`",
            ));
        }
        if self.is_ledger && !own.axes.origins.iter().any(|label| paid.axes.origins.contains(label)) {
            return Err(conflict("has none of the origins of `triangle`"));
        }
        Ok(own)
    }
}
