//! The request of `reserve-review`. Its doc comments become the descriptions in the OpenAPI document.

mod claims;
mod judgements;
mod margins;
mod previous;

use halley_method::vocabulary::{Curve, Label, Simulation, Timing, TriangleCell};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

pub use self::claims::*;
pub use self::judgements::*;
pub use self::margins::*;
pub use self::previous::*;

/// The claims of one segment or of many, and your judgements about them. Only `cumulative` and paid or
/// incurred claims are required. Give the claims as one long `triangle`, or as a triangle for each measure.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReserveReviewRequest {
    /// The claims as a long table, with a row for each segment, origin and age, and a column for each
    /// measure. The table `cells` of `claim-triangles` has this form.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 1_000_000)]
    pub triangle: Option<Vec<ClaimsCell>>,
    /// The paid claims as a triangle of their own, which may be wide.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 1_000_000)]
    pub paid: Option<Vec<TriangleCell>>,
    /// The incurred claims, which are paid claims plus case reserves, as a triangle of their own.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 1_000_000)]
    pub incurred: Option<Vec<TriangleCell>>,
    /// The case reserves as a triangle of their own. Give this or `incurred`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 1_000_000)]
    pub case: Option<Vec<TriangleCell>>,
    /// The numbers of claims reported, as a triangle of their own.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 1_000_000)]
    pub reported_count: Option<Vec<TriangleCell>>,
    /// The numbers of claims closed, as a triangle of their own.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 1_000_000)]
    pub closed_count: Option<Vec<TriangleCell>>,
    /// Whether each value is the total up to its age (true), or only the change at that age (false). It holds
    /// for every measure, and is never guessed.
    pub cumulative: bool,
    /// Whether a missing cell up to the valuation date is a period with no change. Use it for increments that
    /// come from a ledger. By default it is not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub absent_means_zero: Option<bool>,
    /// The number of months in one development step. By default it follows from the labels and the triangle's
    /// shape.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 120)]
    #[schema(extensions(("x-unit" = json!("months"))))]
    pub development_months: Option<u32>,
    /// The valuation period, such as 2024 or 2025Q3. Later values are hidden. By default nothing is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub as_at: Option<Label>,
    /// The segments to review, for a quick look at a few. The others still lend their factors. By default all
    /// are reviewed.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 10_000)]
    pub only_segments: Option<Vec<Label>>,
    /// The premium and the exposure of each origin. They may instead be columns of `triangle`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 100_000)]
    pub premiums: Option<Vec<OriginPremium>>,
    /// What is reserved for an origin that has not ended, such as this year at 30 September. The default is
    /// `exposed`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub part_origin: Option<PartOrigin>,
    /// What the premium and the exposure of such an origin cover. It is required if the origin has either.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub part_premium: Option<PartPremium>,
    /// The ultimate claims that you expect for each unit of premium, as a decimal, wherever `priors` is
    /// silent.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 10)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub expected_loss_ratio: Option<f64>,
    /// What you expected each origin to cost before you saw its claims.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 100_000)]
    pub priors: Option<Vec<PriorJudgement>>,
    /// How the development factors are averaged, and the tail. By default they are volume averages of all
    /// link ratios, with no tail.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 100_000)]
    pub patterns: Option<Vec<PatternJudgement>>,
    /// Link ratios to leave out of the development factors, one at a time or by whole diagonals.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 100_000)]
    pub exclude: Option<Vec<ExclusionJudgement>>,
    /// Your own development factor, or your choice of average, for single steps.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 100_000)]
    pub selected_factors: Option<Vec<FactorJudgement>>,
    /// Development factors from elsewhere, such as an industry pattern. Each is used only where a segment has
    /// no estimate for its step, which includes the steps after its last age.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 100_000)]
    pub benchmark: Option<Vec<MeasureBenchmarkFactor>>,
    /// Whether a step with no estimate and no benchmark takes its factor from the total of the segment's peer
    /// group, or of all segments if they have no groups. By default such a step has no growth.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub borrow_from_total: Option<bool>,
    /// The methods to show side by side, each on paid and on incurred claims. Any that `selections` names are
    /// added. The default is the chain ladder, with Bornhuetter-Ferguson and Cape Cod where there are
    /// premiums.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 20)]
    pub methods: Option<Vec<ReservingMethod>>,
    /// The settings of the methods that have any.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 100_000)]
    pub settings: Option<Vec<MethodSettings>>,
    /// The weight of each method in each origin's selected ultimate, or an ultimate of your own. An origin
    /// that no row covers takes the paid chain ladder, or the incurred one if there are no paid claims.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 100_000)]
    pub selections: Option<Vec<SelectionJudgement>>,
    /// When the payments of each development step fall within it. This sets the times in `cash_flows`.
    #[schema(default = "middle")]
    pub timing: Timing,
    /// The curve on which the unpaid claims are discounted. By default they are not.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub curve: Option<Curve>,
    /// The bootstrap's number of paths and its seed. The bootstrap runs only if this is given, and `paths`
    /// defaults to 10,000.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub simulation: Option<Simulation>,
    /// The probabilities at which quantiles and tail means are given.
    #[schema(min_items = 1, max_items = 20, default = json!([0.5, 0.75, 0.95, 0.995]))]
    #[schema(extensions(("x-unit" = json!("probability"))))]
    pub levels: Vec<f64>,
    /// The correlation between the unpaid claims of any two segments. Without it or `correlations`, the total
    /// of several segments has no range.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub correlation: Option<f64>,
    /// The correlations of single pairs, for up to 200 segments. Any other pair takes `correlation`, which is
    /// then required.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 40_000)]
    pub correlations: Option<Vec<SegmentCorrelation>>,
    /// Joins the segments' simulations by a t copula with this many degrees of freedom, so that extremes come
    /// together more often. By default the copula is Gaussian.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 1000)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub copula_degrees_of_freedom: Option<f64>,
    /// Asks for a risk adjustment at a confidence level, as under IFRS 17.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub risk_adjustment: Option<RiskAdjustmentTerms>,
    /// Asks for a risk margin by the cost of capital, as under Solvency II. It needs a `curve`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub risk_margin: Option<RiskMarginTerms>,
    /// A total of undiscounted unpaid claims, such as the one in your accounts. The result gives the
    /// probability that it is enough.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub booked: Option<f64>,
    /// The last review. With it, the result has actual against expected and the movement, and its judgements
    /// are carried forward.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub previous: Option<PreviousReview>,
    /// Whether to add the judgements of `previous` to those that you give. By default they are added. The
    /// request as it ran holds them all, and so has false here.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub carry_forward: Option<bool>,
    /// Whether the result lists every cell and link ratio, which the workings in the report need. By default
    /// it does for up to 50 segments and 50,000 cells.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub detail: Option<bool>,
    /// Whether to keep apart segments whose labels differ only in case or Unicode form. By default they are
    /// one segment.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact_labels: Option<bool>,
}

/// The factors project an origin that has not ended to its whole period. With `exposed`, only the share of
/// that ultimate whose accidents have happened is reserved. With `whole`, all of it is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum PartOrigin {
    Exposed,
    Whole,
}

/// With `to_date`, a premium is what has been earned so far. With `whole`, it is what the whole origin will
/// earn.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum PartPremium {
    ToDate,
    Whole,
}
