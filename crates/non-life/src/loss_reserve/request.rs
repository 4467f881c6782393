//! The request of `loss-reserve`. Its doc comments become the descriptions in the OpenAPI document.

use halley_actuarial::reserving::selection::Selection;
use halley_method::vocabulary::{Curve, Label, Simulation, Timing, TriangleCell};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{Average, DeviationRule, Scaling, TailCurve};

/// One triangle of claims, or one for each of many segments, and how to project them. Only `triangle` and
/// `cumulative` are required.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LossReserveRequest {
    /// The claims by origin and age, as a wide table, a long table or a list of lists. With a `segment`
    /// column it holds many triangles, and each is reserved separately.
    #[schema(min_items = 1, max_items = 2_000_000)]
    pub triangle: Vec<TriangleCell>,
    /// Whether each value is the total up to its age (true), or only the amount added at that age (false). It
    /// is never guessed.
    pub cumulative: bool,
    /// Whether the values are paid or incurred claims. The default is `incurred` if their heading, title or
    /// sheet says so, and otherwise `paid`.
    #[schema(default = "paid")]
    pub basis: ClaimBasis,
    /// Whether a missing cell up to the valuation date is a period with no payment. Use it for increments
    /// that come from a ledger.
    #[schema(default = false)]
    pub absent_means_zero: bool,
    /// The number of months in one development step. By default it follows from the labels and the triangle's
    /// shape.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 120)]
    #[schema(extensions(("x-unit" = json!("months"))))]
    pub development_months: Option<u32>,
    /// The valuation period, such as 2007 or 2019Q4. Later values are hidden from the projection, and then
    /// compared with it in a back-test. By default nothing is hidden.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub as_at: Option<Label>,
    /// How the link ratios of a step are averaged into its development factor. A link ratio is an origin's
    /// value at one age divided by its value at the age before.
    #[schema(default = "volume")]
    pub average: Average,
    /// Whether a volume average keeps the link ratios that start from zero or less.
    #[schema(default = "include")]
    pub zero_start: ZeroStart,
    /// Single link ratios to leave out of the development factors.
    #[schema(max_items = 100_000, default = json!([]))]
    pub exclude: Vec<Exclusion>,
    /// Calendar periods to leave out of the development factors. A link ratio is left out if it ends in one
    /// of them.
    #[schema(max_items = 1000, default = json!([]))]
    pub exclude_diagonals: Vec<Label>,
    /// How many of each step's newest link ratios to use, after the exclusions. By default all are used.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 10_000)]
    #[schema(extensions(("x-unit" = json!("periods"))))]
    pub latest_periods: Option<usize>,
    /// How many of each step's highest link ratios to drop, after `latest_periods` is applied, provided that
    /// one ratio remains.
    #[schema(maximum = 10_000, default = 0)]
    #[schema(extensions(("x-unit" = json!("count"))))]
    pub drop_high: usize,
    /// How many of each step's lowest link ratios to drop, after `latest_periods` is applied, provided that
    /// one ratio remains.
    #[schema(maximum = 10_000, default = 0)]
    #[schema(extensions(("x-unit" = json!("count"))))]
    pub drop_low: usize,
    /// Your own development factor for each step, starting with the first. A null keeps that step's estimate.
    /// The list may run past the triangle's last age.
    #[schema(max_items = 1200, default = json!([]))]
    #[schema(extensions(("x-unit" = json!("multiple"))))]
    pub selected_factors: Vec<Option<f64>>,
    /// Development factors from elsewhere, such as an industry pattern. Each is used only where a segment has
    /// no estimate for its step, which includes the steps after the segment's last age.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub benchmark: Option<Vec<BenchmarkFactor>>,
    /// Whether a step with no estimate and no benchmark takes its factor from the total of the segments. If
    /// the triangle has a `peer_group` column, that is the total of the segment's own group. By default it
    /// does not, and such a step has no growth.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub borrow_from_total: Option<bool>,
    /// The development after the last age. By default there is none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tail: Option<Tail>,
    /// How Mack's sigma is found for a step that has only one link ratio.
    #[schema(default = "mack")]
    pub deviation_rule: DeviationRule,
    /// The premium of each origin, oldest first, for the expected-loss methods. A triangle with segments
    /// takes its premiums from a `premium` column instead. Without premiums those methods do not run.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 2400)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub premium: Option<Vec<f64>>,
    /// The ultimate claims that you expect for each unit of premium, as a decimal. Bornhuetter-Ferguson and
    /// Benktander run only if this or `expected_loss_ratios` is given.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 10)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub expected_loss_ratio: Option<f64>,
    /// An expected loss ratio for each origin, oldest first. Give it in place of `expected_loss_ratio`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 2400)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub expected_loss_ratios: Option<Vec<f64>>,
    /// The growth of the loss ratio from one origin to the next that Cape Cod assumes, as a decimal.
    #[schema(minimum = -0.5, maximum = 0.5, default = 0)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub cape_cod_trend: f64,
    /// The weight that Cape Cod gives to an origin one period away. A weight of 1 pools all origins, and 0
    /// gives the chain ladder.
    #[schema(minimum = 0, maximum = 1, default = 1)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub cape_cod_decay: f64,
    /// Your own reserve for some or all origins. Every measure of error is also given scaled to it. An origin
    /// with no row keeps its chain-ladder reserve.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub selected_reserves: Option<Vec<SelectedReserve>>,
    /// How the ranges are moved to `selected_reserves`. The default is `multiplicative`. Given alone, it
    /// moves the bootstrap's mean to the chain-ladder reserve.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scaling: Option<Scaling>,
    /// The total reserve that is booked for each segment, to find the chance that it is enough.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub booked_reserves: Option<Vec<BookedReserve>>,
    /// Whether to simulate the next year's loss, by adding a year to the triangle on each path of the
    /// bootstrap and reserving again. By default it is not simulated.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub re_reserving: Option<bool>,
    /// The rates on which each path of the bootstrap is discounted, to give risk adjustments. The `basis`
    /// must be `paid`. Every other figure stays undiscounted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub curve: Option<Curve>,
    /// Whether to run the over-dispersed Poisson bootstrap, which simulates the distribution of the reserve.
    /// By default it runs if `simulation`, `re_reserving` or `curve` asks for it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bootstrap: Option<bool>,
    /// The bootstrap's number of paths and its seed. `paths` defaults to 10,000.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub simulation: Option<Simulation>,
    /// The probabilities at which the bootstrap's quantiles and tail means are given.
    #[schema(min_items = 1, max_items = 20, default = json!([0.5, 0.75, 0.95, 0.995]))]
    #[schema(extensions(("x-unit" = json!("probability"))))]
    pub levels: Vec<f64>,
    /// When the payments of each development step fall within it. This sets the times in `cash_flows`.
    #[schema(default = "middle")]
    pub timing: Timing,
    /// Whether the result lists every link ratio and every cell. By default it does if the request has at
    /// most 5,000 cells.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub detail: Option<bool>,
    /// Whether to keep apart segments whose labels differ only in case or Unicode form. By default they are
    /// one segment.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact_labels: Option<bool>,
}

impl LossReserveRequest {
    /// Whether an expected loss ratio is given, either once for all origins or as a list.
    pub(super) fn has_loss_ratio(&self) -> bool {
        self.expected_loss_ratio.is_some() || self.expected_loss_ratios.is_some()
    }

    /// The rules that choose link ratios, apart from the exclusions, which differ between segments.
    pub(super) fn selection(&self) -> Selection {
        Selection {
            average: self.average,
            exclude_zero_starts: self.zero_start == ZeroStart::Exclude,
            latest_periods: self.latest_periods,
            drop_high: self.drop_high,
            drop_low: self.drop_low,
            ..Selection::default()
        }
    }
}

/// What a triangle's values are. `paid` values are payments. `incurred` values add the case reserves, which
/// are the estimates for open claims. Their reserve therefore leaves out case reserves, and they give no cash
/// flows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ClaimBasis {
    Paid,
    Incurred,
}

/// What to do with a link ratio that starts from zero or less. Growth from zero is real development, so it is
/// included unless you say otherwise.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ZeroStart {
    Include,
    Exclude,
}

/// One link ratio to leave out of the development factors.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = LinkRatioExclusion)]
#[non_exhaustive]
pub struct Exclusion {
    /// The ratio's segment. By default it is left out of every segment that has such a ratio.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub segment: Option<Label>,
    /// The label of the ratio's origin. In a list of lists, this is the row's number, counting from 1.
    pub origin: Label,
    /// The age at which the ratio starts, as the triangle labels it.
    #[schema(minimum = 0, exclusive_maximum = 1800)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub development: f64,
}

/// The development factor of one step in a benchmark.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct BenchmarkFactor {
    /// The segment or the peer group that the factor is for. By default it is for every segment that has no
    /// factor of its own for the step.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub segment: Option<Label>,
    /// The age at which the step starts, as the triangle labels it. It may also give both ends, as in 12-24.
    pub development: Label,
    /// The growth over that one step. It is not the factor to ultimate.
    #[schema(exclusive_minimum = 0, maximum = 1_000_000)]
    #[schema(extensions(("x-unit" = json!("multiple"))))]
    pub factor: f64,
}

/// The development after the triangle's last age. Give either `factor` or `curve`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = DevelopmentTail)]
#[non_exhaustive]
pub struct Tail {
    /// The factor from the last age to ultimate.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0, maximum = 25)]
    #[schema(extensions(("x-unit" = json!("multiple"))))]
    pub factor: Option<f64>,
    /// A curve to fit to the development factors, and to extend beyond them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub curve: Option<TailCurve>,
    /// The number of steps by which the curve is extended, or over which a `factor` is paid by step. An
    /// inverse power tail depends heavily on it.
    #[schema(minimum = 1, maximum = 10_000, default = 100)]
    #[schema(extensions(("x-unit" = json!("periods"))))]
    pub periods: usize,
    /// The standard error of the tail factor, for Mack's error and the bootstrap. By default it is
    /// extrapolated from the earlier steps.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 25)]
    #[schema(extensions(("x-unit" = json!("multiple"))))]
    pub standard_error: Option<f64>,
    /// Mack's sigma for the tail. By default it is extrapolated from the earlier steps.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub process_deviation: Option<f64>,
    /// The age at which the first step in the curve's fit starts, as the triangle labels it. By default it is
    /// the first age.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1800)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub fit_from: Option<f64>,
    /// The age at which the last step in the curve's fit ends. By default it is the last age.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1800)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub fit_to: Option<f64>,
    /// The age from which the curve's factors replace all but the selected ones. By default none is replaced.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1800)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub attachment_age: Option<f64>,
    /// When the tail is paid. The default is `one_step`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub payment: Option<TailPayment>,
    /// Each year's payment as a share of the year before's. It is required to pay a `factor` by step.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub decay: Option<f64>,
}

/// When a tail is paid. With `one_step`, it is all paid in the step after the last age. With `by_step`, it is
/// spread over the later steps, as its `curve` or its `decay` says.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum TailPayment {
    OneStep,
    ByStep,
}

/// Your own reserve for one origin.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = SelectedOriginReserve)]
#[non_exhaustive]
pub struct SelectedReserve {
    /// The origin's segment. It is required if the triangle has several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub segment: Option<Label>,
    /// The origin's label. In a list of lists, this is the row's number, counting from 1.
    pub origin: Label,
    /// The selected ultimate less the origin's latest value. With a `case_reserve` it includes that too, and
    /// so is all that is unpaid.
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub reserve: f64,
    /// The origin's case reserve, on an `incurred` `basis`. It is added to each outcome before the scaling.
    /// Give it for every origin, or for none.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub case_reserve: Option<f64>,
}

/// The reserve that is booked for one segment.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = BookedSegmentReserve)]
#[non_exhaustive]
pub struct BookedReserve {
    /// The segment. It is required if the triangle has several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub segment: Option<Label>,
    /// The undiscounted amount for all origins together. On an `incurred` `basis`, it includes the case
    /// reserves only if `selected_reserves` gives them.
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub reserve: f64,
}
