//! The types of `halley::methods::non_life::claim_triangles`.

use std::collections::BTreeMap;

use halley::methods::non_life::claim_triangles::*;
use halley::methods::vocabulary::{Date, Label, TriangleCell};
use halley::methods::{LargeResult, Records};

type Rows = Vec<Vec<Option<f64>>>;

released_method!(ClaimTriangles, "claim-triangles", ClaimTrianglesRequest, ClaimTrianglesResult);

released_structs! {
    ClaimTransaction: Document {
        claim_id: Option<Label>, segment: Option<Label>, accident_date: Option<Date>,
        report_date: Option<Date>, underwriting_date: Option<Date>, transaction_date: Date,
        close_date: Option<Date>, paid: Option<f64>, paid_to_date: Option<f64>, recovery: Option<f64>,
        case_change: Option<f64>, case_balance: Option<f64>, incurred_change: Option<f64>,
        incurred_to_date: Option<f64>, amount: Option<f64>, transaction_type: Option<Label>,
        status_after: Option<ClaimStatus>, reported_count: Option<f64>, closed_count: Option<f64>,
        labels: Option<BTreeMap<String, Label>>,
    }
    ClaimTrianglesRequest: Document {
        transactions: Option<Records>, triangle: Option<Vec<TriangleCell>>, cumulative: Option<bool>,
        development_months: Option<u32>, valuation_date: Option<Date>, origin: OriginDate,
        origin_grain: Grain, development_grain: Option<Grain>, year_end_month: u32, from_date: Option<Date>,
        segment_by: Option<Vec<Label>>, claim_cap: Option<f64>, early_dates: EarlyDates, by_claim: bool,
        exact_labels: Option<bool>,
    }
    ClaimTrianglesResult: Document {
        valuation_date: Option<String>, origin_months: i64, development_months: i64, elapsed_share: f64,
        total: LatestFigures, segments: Vec<SegmentTriangles>, reconciliation: Vec<Reconciliation>,
        rows: Option<RowCounts>, closed_by: Option<ClosureRule>, large_losses: Option<LargeResult>,
        claims: Option<LargeResult>,
    }
    LatestFigures: Document + Copy + Default {
        paid: Option<f64>, case: Option<f64>, incurred: Option<f64>, reported_count: Option<f64>,
        closed_count: Option<f64>, value: Option<f64>,
    }
    MeasureTriangles: Document + Default {
        paid: Option<Rows>, case: Option<Rows>, incurred: Option<Rows>, reported_count: Option<Rows>,
        closed_count: Option<Rows>, value: Option<Rows>,
    }
    Reconciliation: Document {
        measure: String, sent: f64, before_start: f64, after_valuation: f64, excess: f64, in_triangles: f64,
        difference: f64,
    }
    RowCounts: Document + Copy + Default + Eq {
        read: usize, before_start: usize, after_valuation: usize, used: usize, moved_to_origin: usize,
    }
    SegmentTriangles: Document + Default {
        segment: Option<String>, reason: Option<String>, origins: Vec<String>, ages: Vec<i64>,
        triangles: MeasureTriangles, excess: Option<MeasureTriangles>, premiums: Option<Vec<Option<f64>>>,
    }
}

released_enums! {
    ClaimStatus: Document + Copy + Eq { Open, Closed, Reopened }
    ClosureRule: Document + Copy + Eq { ClosedCount, StatusAfter, CloseDate, ZeroCase }
    EarlyDates: Document + Copy + Eq { Refuse, MoveToOrigin }
    Grain: Document + Copy + Eq { Month, Quarter, HalfYear, Year }
    OriginDate: Document + Copy + Eq { Accident, Report, Underwriting }
}
