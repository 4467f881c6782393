//! The request of `claim-triangles`. Its doc comments become the descriptions in the OpenAPI document.

use std::collections::BTreeMap;

use halley_method::Records;
use halley_method::vocabulary::{Date, Label, TriangleCell};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The claims, and the triangles to make of them. Give either `transactions`, or a `triangle` whose grain is
/// to change.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ClaimTrianglesRequest {
    /// The ledger, with a row for each payment or change to a claim, in any order. It is a large table, and
    /// may have millions of rows.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(value_type = Option<Vec<ClaimTransaction>>, min_items = 1, max_items = 50_000_000)]
    pub transactions: Option<Records>,
    /// A triangle to restate with longer origins or longer steps of development.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 2_000_000)]
    pub triangle: Option<Vec<TriangleCell>>,
    /// Whether each value of `triangle` is the total up to its age (true), or only the amount added at that
    /// age (false). It is required with `triangle`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cumulative: Option<bool>,
    /// The number of months in one step of `triangle`. By default it follows from the labels and the
    /// triangle's shape.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 12)]
    #[schema(extensions(("x-unit" = json!("months"))))]
    pub development_months: Option<u32>,
    /// The date as at which the triangles stand. Anything later is left out, and is shown in the
    /// reconciliation. The default is the end of the month of the last transaction, or the triangle's latest
    /// diagonal.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub valuation_date: Option<Date>,
    /// Which of a transaction's dates decides its origin.
    #[schema(default = "accident")]
    pub origin: OriginDate,
    /// The length of an origin.
    #[schema(default = "year")]
    pub origin_grain: Grain,
    /// The length of a step of development, which may be no longer than an origin. The default is the length
    /// of an origin.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub development_grain: Option<Grain>,
    /// The month in which the financial year ends, such as 6 for June. Origins start after it.
    #[schema(minimum = 1, maximum = 12, default = 12)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub year_end_month: u32,
    /// Leaves out the claims whose origin date is before this, and shows them in the reconciliation. By
    /// default the triangles start with the oldest claim.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub from_date: Option<Date>,
    /// The headings of the columns that together name a segment, such as line and region. The default is the
    /// field `segment`, and an empty list gives one set of triangles for the whole ledger.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 5)]
    pub segment_by: Option<Vec<Label>>,
    /// The most that one claim may add to the triangles, in its total to date. Anything above it goes into
    /// triangles of the excess. By default there is no cap.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub claim_cap: Option<f64>,
    /// What to do with a transaction, a report or a closing that is dated before its origin date.
    #[schema(default = "refuse")]
    pub early_dates: EarlyDates,
    /// Whether to add the table `claims`, which has a row for each claim.
    #[schema(default = false)]
    pub by_claim: bool,
    /// Whether to keep apart segments whose labels differ only in case or Unicode form, and claims whose ids
    /// differ only in case. By default they are one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact_labels: Option<bool>,
}

/// One row of a claims ledger. It needs `transaction_date`, the date that `origin` names, and at least one
/// amount or count. Each amount is either a movement or a total to date, as its name says.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ClaimTransaction {
    /// The claim's number. Counts, caps and totals to date all need it.
    pub claim_id: Option<Label>,
    /// The segment that the claim belongs to, such as its line of business.
    pub segment: Option<Label>,
    /// The date of the loss.
    pub accident_date: Option<Date>,
    /// The date on which the claim was reported. Without it, a claim is reported at its first transaction.
    pub report_date: Option<Date>,
    /// The date on which the policy began.
    pub underwriting_date: Option<Date>,
    /// The date on which the row was booked.
    pub transaction_date: Date,
    /// The date on which the claim was closed. It may be on any or all of the claim's rows.
    pub close_date: Option<Date>,
    /// The amount paid in this transaction alone.
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub paid: Option<f64>,
    /// The claim's total paid up to this date, as a loss run has it.
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub paid_to_date: Option<f64>,
    /// The amount recovered in this transaction, which is taken off what has been paid.
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub recovery: Option<f64>,
    /// The change in the case reserve, whereas `case_balance` is the reserve itself. It includes the fall
    /// that a payment causes.
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub case_change: Option<f64>,
    /// The claim's case reserve after this transaction, whereas `case_change` is its movement.
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub case_balance: Option<f64>,
    /// The change in the incurred amount, whereas `incurred_to_date` is the amount itself. Incurred is paid
    /// plus the case reserve.
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub incurred_change: Option<f64>,
    /// The claim's incurred amount after this transaction, whereas `incurred_change` is its movement.
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub incurred_to_date: Option<f64>,
    /// The row's only amount, in a ledger whose `transaction_type` says what each is.
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub amount: Option<f64>,
    /// What `amount` is: `paid`, `recovery`, `case_change` or `case_balance`. Plain words such as Payment and
    /// Salvage are understood too.
    pub transaction_type: Option<Label>,
    /// Whether the claim was open or closed just after this transaction. Do not give today's status in every
    /// row of a claim.
    pub status_after: Option<ClaimStatus>,
    /// The number of claims that this row reports. It replaces counting by `claim_id`.
    #[schema(minimum = -1e9, maximum = 1e9)]
    #[schema(extensions(("x-unit" = json!("count"))))]
    pub reported_count: Option<f64>,
    /// The number of claims that this row closes, which is −1 for a reopening. It replaces counting by
    /// `claim_id`.
    #[schema(minimum = -1e9, maximum = 1e9)]
    #[schema(extensions(("x-unit" = json!("count"))))]
    pub closed_count: Option<f64>,
    /// The row's other columns, by their headings. `segment_by` can name them.
    pub labels: Option<BTreeMap<String, Label>>,
}

/// Each choice needs its own column: `accident_date`, `report_date` or `underwriting_date`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum OriginDate {
    Accident,
    Report,
    Underwriting,
}

/// Periods are laid out from the start of the financial year.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = TriangleGrain)]
#[non_exhaustive]
pub enum Grain {
    Month,
    Quarter,
    HalfYear,
    Year,
}

/// Such a date is usually a mistake, so the default is to `refuse` it. With `move_to_origin`, it is taken to
/// be the origin date.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum EarlyDates {
    Refuse,
    MoveToOrigin,
}

/// A claim that has been `reopened` counts as `open`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ClaimStatus {
    Open,
    Closed,
    Reopened,
}

impl OriginDate {
    /// The field of a transaction that holds this date.
    pub(super) fn field(self) -> &'static str {
        match self {
            Self::Accident => "accident_date",
            Self::Report => "report_date",
            Self::Underwriting => "underwriting_date",
        }
    }
}

impl Grain {
    pub(super) fn months(self) -> i64 {
        match self {
            Self::Month => 1,
            Self::Quarter => 3,
            Self::HalfYear => 6,
            Self::Year => 12,
        }
    }
}
