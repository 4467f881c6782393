//! The result of `claim-triangles`. Its doc comments become the descriptions in the OpenAPI document.

use halley_method::LargeResult;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// A cumulative triangle, with a list for each origin from the oldest. Each list has a value for each age up
/// to the valuation date.
pub type Rows = Vec<Vec<Option<f64>>>;

/// The triangles of each segment, and how they reconcile with what was sent.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ClaimTrianglesResult {
    /// The date as at which the triangles stand. It is null if the origins are only numbered.
    pub valuation_date: Option<String>,
    /// The number of months in an origin.
    pub origin_months: i64,
    /// The number of months in a step of development.
    pub development_months: i64,
    /// The share of the newest origin's period that has passed. It is below 1 at an interim date, such as
    /// 0.75 for a calendar year at the end of September.
    pub elapsed_share: f64,
    /// The latest diagonals of all the segments together, after any cap.
    pub total: LatestFigures,
    /// The triangles of each segment.
    pub segments: Vec<SegmentTriangles>,
    /// For each amount, where the total of what was sent has gone.
    pub reconciliation: Vec<Reconciliation>,
    /// Where the ledger's rows have gone. It is null if a triangle was sent.
    pub rows: Option<RowCounts>,
    /// How it was decided when a claim closed. It is null if there is no triangle of closed claims.
    pub closed_by: Option<ClosureRule>,
    /// The table of the claims that have ever been above the cap. It is null if there are none.
    pub large_losses: Option<LargeResult>,
    /// The table of all the claims. It is null unless `by_claim` is true.
    pub claims: Option<LargeResult>,
}

/// One segment's triangles, or the reason why it has none.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SegmentTriangles {
    /// The segment's name. It is null if there are no segments.
    pub segment: Option<String>,
    /// Why the segment has no triangles. It is null if it has them.
    pub reason: Option<String>,
    /// The label of each origin, oldest first. An origin that is not a calendar period is labelled by its
    /// first day.
    pub origins: Vec<String>,
    /// Each age, in months from the start of the origin.
    pub ages: Vec<i64>,
    /// The triangles, after any cap.
    pub triangles: MeasureTriangles,
    /// The triangles of what lies above the cap. Their `reported_count` is the number of claims that are
    /// above it at each date. It is null if there is no cap.
    pub excess: Option<MeasureTriangles>,
    /// The premium of each origin, if a triangle with premiums was sent.
    pub premiums: Option<Vec<Option<f64>>>,
}

/// A cumulative triangle for each measure. Each has a list for each origin, with a value for each age up to
/// the valuation date. A measure is null if the data do not give it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MeasureTriangles {
    /// The amounts paid, less recoveries.
    #[schema(value_type = Option<Vec<Vec<Option<f64>>>>)]
    pub paid: Option<Rows>,
    /// The case reserves.
    #[schema(value_type = Option<Vec<Vec<Option<f64>>>>)]
    pub case: Option<Rows>,
    /// The amounts paid plus the case reserves.
    #[schema(value_type = Option<Vec<Vec<Option<f64>>>>)]
    pub incurred: Option<Rows>,
    /// The number of claims that have been reported.
    #[schema(value_type = Option<Vec<Vec<Option<f64>>>>)]
    pub reported_count: Option<Rows>,
    /// The number of claims that stand closed.
    #[schema(value_type = Option<Vec<Vec<Option<f64>>>>)]
    pub closed_count: Option<Rows>,
    /// The values of the triangle that was sent. A cell is null if any part of it is unknown.
    #[schema(value_type = Option<Vec<Vec<Option<f64>>>>)]
    pub value: Option<Rows>,
}

/// The latest value of each measure. One is null if the data do not give it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LatestFigures {
    /// The amount paid, less recoveries.
    pub paid: Option<f64>,
    /// The case reserves.
    pub case: Option<f64>,
    /// The amount paid plus the case reserves.
    pub incurred: Option<f64>,
    /// The number of claims that have been reported.
    pub reported_count: Option<f64>,
    /// The number of claims that stand closed.
    pub closed_count: Option<f64>,
    /// The value of the triangle that was sent.
    pub value: Option<f64>,
}

/// Where the total of one amount has gone.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Reconciliation {
    /// The amount's name: `paid`, `case`, `incurred` or `value`.
    pub measure: String,
    /// The total of what was sent. For a balance, that is the sum of each claim's last one.
    pub sent: f64,
    /// The part that belongs to origin dates before `from_date`.
    pub before_start: f64,
    /// The part that was booked after the valuation date.
    pub after_valuation: f64,
    /// The part that lies above the cap.
    pub excess: f64,
    /// The sum of the triangles' latest diagonals.
    pub in_triangles: f64,
    /// What is left of `sent` after the other four. It is 0 unless a triangle's cells could not be combined.
    pub difference: f64,
}

impl Reconciliation {
    /// Works out the difference. `gross` is the size of the amounts that were added up.
    pub(super) fn with_difference(self, gross: f64) -> Self {
        /// A difference below this share of `gross` is only rounding.
        const ROUNDING: f64 = 1e-12;
        let difference =
            self.sent - self.before_start - self.after_valuation - self.excess - self.in_triangles;
        Self { difference: if difference.abs() > ROUNDING * gross { difference } else { 0.0 }, ..self }
    }
}

/// Where a ledger's rows have gone.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[schema(as = LedgerRowCounts)]
#[non_exhaustive]
pub struct RowCounts {
    /// The rows that were read.
    pub read: usize,
    /// Those whose origin date is before `from_date`.
    pub before_start: usize,
    /// Those that were booked after the valuation date.
    pub after_valuation: usize,
    /// Those whose amounts are in the triangles.
    pub used: usize,
    /// Those that had a date moved up to the origin date.
    pub moved_to_origin: usize,
}

/// What says that a claim has closed. It is the first of these that the ledger has: the column
/// `closed_count`, `status_after` or `close_date`, or else a case reserve of zero (`zero_case`).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ClosureRule {
    ClosedCount,
    StatusAfter,
    CloseDate,
    ZeroCase,
}

impl MeasureTriangles {
    /// Each measure under its name, whether or not it has a triangle.
    pub(super) fn by_name(&self) -> [(&'static str, Option<&Rows>); 6] {
        [
            ("paid", self.paid.as_ref()),
            ("case", self.case.as_ref()),
            ("incurred", self.incurred.as_ref()),
            ("reported_count", self.reported_count.as_ref()),
            ("closed_count", self.closed_count.as_ref()),
            ("value", self.value.as_ref()),
        ]
    }
}

impl LatestFigures {
    /// Adds up the last known value of every origin.
    pub(super) fn of<'a>(all: impl Iterator<Item = &'a MeasureTriangles>) -> Self {
        let mut sums = [None; 6];
        for triangles in all {
            for (sum, (_, rows)) in sums.iter_mut().zip(triangles.by_name()) {
                if let Some(rows) = rows {
                    let latest: f64 =
                        rows.iter().filter_map(|row| row.iter().rev().find_map(|&cell| cell)).sum();
                    *sum = Some(sum.unwrap_or(0.0) + latest);
                }
            }
        }
        let [paid, case, incurred, reported_count, closed_count, value] = sums;
        Self { paid, case, incurred, reported_count, closed_count, value }
    }
}
