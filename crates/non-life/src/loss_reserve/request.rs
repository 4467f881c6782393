//! What the caller sends.

use halley_method::vocabulary::{Label, Simulation, Timing, TriangleCell};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Average, DeviationRule, TailCurve};

/// One triangle, or many segments, and how to project them. Only `triangle` and `cumulative` are needed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LossReserveRequest {
    /// The triangle: wide, long, or a list of lists. A `segment` column makes it many.
    #[schema(min_items = 1, max_items = 2_000_000)]
    pub triangle: Vec<TriangleCell>,
    /// Whether the values accumulate with age. It is never guessed.
    pub cumulative: bool,
    /// What the values are. The default is `incurred` if their heading, title or sheet says so, and otherwise `paid`.
    #[schema(default = "paid")]
    pub basis: ClaimBasis,
    /// For increments from a ledger: a missing cell up to the valuation date is a period with no payment.
    #[schema(default = false)]
    pub absent_means_zero: bool,
    /// Months in a development step. By default it follows from the labels and the triangle's shape.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 120)]
    pub development_months: Option<u32>,
    /// The valuation period, such as 2007 or 2019Q4. Later values are hidden, and used for a back-test.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub as_at: Option<Label>,
    /// How link ratios are averaged.
    #[schema(default = "volume")]
    pub average: Average,
    /// Whether a volume average keeps steps that start at zero or below.
    #[schema(default = "include")]
    pub zero_start: ZeroStart,
    /// Link ratios to leave out.
    #[schema(max_items = 100_000, default = json!([]))]
    pub exclude: Vec<Exclusion>,
    /// Calendar periods whose link ratios are left out: those that end in them.
    #[schema(max_items = 1000, default = json!([]))]
    pub exclude_diagonals: Vec<Label>,
    /// Uses only this many of the newest link ratios left in each step. The default is all.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 10_000)]
    pub latest_periods: Option<usize>,
    /// Highest ratios to drop from each step after that, provided that one ratio remains.
    #[schema(maximum = 10_000, default = 0)]
    pub drop_high: usize,
    /// Lowest ratios to drop likewise.
    #[schema(maximum = 10_000, default = 0)]
    pub drop_low: usize,
    /// Your own factor for each step; null keeps the estimate. The list may run past the triangle.
    #[schema(max_items = 1200, default = json!([]))]
    pub selected_factors: Vec<Option<f64>>,
    /// Development after the last age. The default is none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tail: Option<Tail>,
    /// How Mack's sigma is extended to a step with one link ratio.
    #[schema(default = "mack")]
    pub deviation_rule: DeviationRule,
    /// Premium by origin, oldest first, for the expected-loss methods. Segments take it from a `premium` column.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 2400)]
    pub premium: Option<Vec<f64>>,
    /// The prior loss ratio of Bornhuetter-Ferguson and Benktander, as a decimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 10)]
    pub expected_loss_ratio: Option<f64>,
    /// The same for each origin, oldest first, in its place.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 2400)]
    pub expected_loss_ratios: Option<Vec<f64>>,
    /// Growth of the loss ratio from one origin to the next under Cape Cod, as a decimal.
    #[schema(minimum = -0.5, maximum = 0.5, default = 0)]
    pub cape_cod_trend: f64,
    /// Cape Cod's weight on an origin one period away: 1 pools all origins, and 0 is the chain ladder.
    #[schema(minimum = 0, maximum = 1, default = 1)]
    pub cape_cod_decay: f64,
    /// Whether to run the over-dispersed Poisson bootstrap. The default is true if `simulation` is given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bootstrap: Option<bool>,
    /// Paths and seed of the bootstrap. `paths` defaults to 10,000.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub simulation: Option<Simulation>,
    /// Probabilities for the bootstrap's quantiles and tail means.
    #[schema(min_items = 1, max_items = 20, default = json!([0.5, 0.75, 0.95, 0.995]))]
    pub levels: Vec<f64>,
    /// When in each development step its payments fall, for `cash_flows`.
    #[schema(default = "middle")]
    pub timing: Timing,
    /// Whether to list every link ratio and cell. The default is true for up to 5,000 cells.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub detail: Option<bool>,
    /// Whether to keep apart segments whose labels differ only in case or Unicode form. By default they are one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact_labels: Option<bool>,
}

/// On `incurred` values the reserve leaves out case reserves, and there are no cash flows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ClaimBasis {
    Paid,
    Incurred,
}

/// Growth from zero is real development, so it is included unless you say otherwise.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ZeroStart {
    Include,
    Exclude,
}

/// One link ratio.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = LinkRatioExclusion)]
#[non_exhaustive]
pub struct Exclusion {
    /// Its segment. The default is every segment that has such a ratio.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub segment: Option<Label>,
    /// Its origin's label; in a list of lists, the row's number from 1.
    pub origin: Label,
    /// The development at which it starts.
    #[schema(minimum = 0, exclusive_maximum = 1800)]
    pub development: f64,
}

/// Give `factor` or `curve`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = DevelopmentTail)]
#[non_exhaustive]
pub struct Tail {
    /// The factor from the last age to ultimate.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0, maximum = 25)]
    pub factor: Option<f64>,
    /// A curve to fit to the development factors and extend.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub curve: Option<TailCurve>,
    /// Steps by which the curve is extended. An inverse power tail depends heavily on it.
    #[schema(minimum = 1, maximum = 10_000, default = 100)]
    pub periods: usize,
    /// Standard error of the tail factor, for Mack. By default it is extrapolated from the steps before.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 25)]
    pub standard_error: Option<f64>,
    /// Mack's sigma for the tail; by default extrapolated likewise.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e18)]
    pub process_deviation: Option<f64>,
}
