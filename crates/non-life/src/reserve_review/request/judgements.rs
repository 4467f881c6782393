//! The rows of the request that hold judgements. Each is keyed by labels and never by position, so it still
//! means the same when a new diagonal arrives.

use halley_actuarial::reserving::clark::GrowthCurve;
use halley_actuarial::reserving::scaling::Scaling;
use halley_method::vocabulary::Label;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::loss_reserve::{Average, DeviationRule, TailCurve, ZeroStart};

/// The claims that are projected: those `paid`, or those `incurred`, which add the case reserves.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ClaimsMeasure {
    Paid,
    Incurred,
}

/// A way to estimate an origin's ultimate. `latest` is the amount to date, with no development. The method's
/// page gives the formulas of the others, and the data that each needs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ReservingMethod {
    Latest,
    ChainLadder,
    ExpectedLoss,
    BornhuetterFerguson,
    Benktander,
    CapeCod,
    Munich,
    BerquistSherman,
    ClarkLdf,
    ClarkCapeCod,
    Glm,
    Additive,
    CaseOutstanding,
    FrequencySeverity,
}

/// One of the usual averages of a step's link ratios. The number says how many of the newest ratios it takes.
/// `medial_5` is their simple average without the highest and the lowest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum NamedAverage {
    VolumeAll,
    #[serde(rename = "volume_5")]
    Volume5,
    #[serde(rename = "volume_3")]
    Volume3,
    SimpleAll,
    #[serde(rename = "simple_5")]
    Simple5,
    #[serde(rename = "simple_3")]
    Simple3,
    #[serde(rename = "medial_5")]
    Medial5,
    #[serde(rename = "geometric_4")]
    Geometric4,
}

/// How one development pattern is estimated. Each field is taken from the most particular row that gives it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PatternJudgement {
    /// The segment or the peer group that the row is for. By default it is for every segment.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub segment: Option<Label>,
    /// The measure that the row is for. By default it is for both.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub measure: Option<ClaimsMeasure>,
    /// How the link ratios of a step are averaged. The default is `volume`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub average: Option<Average>,
    /// Whether a volume average keeps the link ratios that start from zero or less. The default is `include`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub zero_start: Option<ZeroStart>,
    /// How many of each step's newest link ratios to use, after the exclusions. By default all are used.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 10_000)]
    #[schema(extensions(("x-unit" = json!("periods"))))]
    pub latest_periods: Option<usize>,
    /// How many of each step's highest link ratios to drop, provided that one ratio remains.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 10_000)]
    #[schema(extensions(("x-unit" = json!("count"))))]
    pub drop_high: Option<usize>,
    /// How many of each step's lowest link ratios to drop, provided that one ratio remains.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 10_000)]
    #[schema(extensions(("x-unit" = json!("count"))))]
    pub drop_low: Option<usize>,
    /// Whose link ratios give the factors. The default is `own`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub factors_from: Option<FactorsFrom>,
    /// The factor from the last age to ultimate. Give this or `tail_curve`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0, maximum = 25)]
    #[schema(extensions(("x-unit" = json!("multiple"))))]
    pub tail_factor: Option<f64>,
    /// A curve to fit to the development factors, and to extend beyond them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tail_curve: Option<TailCurve>,
    /// The most steps over which the tail runs. The default is 100.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 400)]
    #[schema(extensions(("x-unit" = json!("periods"))))]
    pub tail_periods: Option<usize>,
    /// Fits the curve only to the steps that start at this age or later.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, exclusive_maximum = 1800)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub tail_fit_from: Option<f64>,
    /// Fits the curve only to the steps that end by this age.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, exclusive_maximum = 1800)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub tail_fit_to: Option<f64>,
    /// The age from which the curve's factors replace the estimated ones. By default they replace none.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, exclusive_maximum = 1800)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub tail_attachment_age: Option<f64>,
    /// Spreads a `tail_factor` over the years, each of which pays this share of the one before. By default it
    /// is paid in one step. A curve's tail is always paid as the curve runs.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub tail_decay: Option<f64>,
    /// The standard error of the tail factor, for the ranges. By default it is extrapolated from the earlier
    /// steps.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 25)]
    #[schema(extensions(("x-unit" = json!("multiple"))))]
    pub tail_standard_error: Option<f64>,
    /// Your reason, which the exhibit prints.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_length = 2000)]
    pub note: Option<String>,
    /// The review in which the judgement was made, if it was carried forward. Halley fills it in.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub carried_from: Option<Label>,
}

/// With `own`, a segment's factors come from its own triangle. With `peer_group`, they come from the total of
/// its peer group, or of all segments if they have no groups, and Cape Cod pools its loss ratio in the same
/// way.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FactorsFrom {
    Own,
    PeerGroup,
}

/// Link ratios to leave out. Give `origin` and `development` for one ratio, `origin` alone for all of that
/// origin's, or `diagonal` alone.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ExclusionJudgement {
    /// The segment or the peer group that the row is for. By default it is for every segment.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub segment: Option<Label>,
    /// The measure that the row is for. By default it is for both.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub measure: Option<ClaimsMeasure>,
    /// The label of the ratio's origin.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub origin: Option<Label>,
    /// The age at which the ratio starts, as the triangle labels it.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, exclusive_maximum = 1800)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub development: Option<f64>,
    /// A calendar period, such as 2020 or 2020Q2. A link ratio is left out if it ends in that period.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub diagonal: Option<Label>,
    /// Your reason, which the exhibit prints.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_length = 2000)]
    pub note: Option<String>,
    /// The review in which the judgement was made, if it was carried forward. Halley fills it in.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub carried_from: Option<Label>,
}

/// The development factor of one step. Give either `factor` or `average`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FactorJudgement {
    /// The segment or the peer group that the row is for. By default it is for every segment.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub segment: Option<Label>,
    /// The measure that the factor is for.
    pub measure: ClaimsMeasure,
    /// The age at which the step starts, as the triangle labels it. It may be past the triangle's last age.
    #[schema(minimum = 0, exclusive_maximum = 1800)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub development: f64,
    /// The growth over that one step. It is not the factor to ultimate.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0, maximum = 1_000_000)]
    #[schema(extensions(("x-unit" = json!("multiple"))))]
    pub factor: Option<f64>,
    /// The average to take, which follows the data from one review to the next.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub average: Option<NamedAverage>,
    /// Your reason, which the exhibit prints.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_length = 2000)]
    pub note: Option<String>,
    /// The review in which the judgement was made, if it was carried forward. Halley fills it in.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub carried_from: Option<Label>,
}

/// The development factor of one step in a benchmark.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MeasureBenchmarkFactor {
    /// The segment or the peer group that the row is for. By default it is for every segment.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub segment: Option<Label>,
    /// The measure that the factor is for.
    pub measure: ClaimsMeasure,
    /// The age at which the step starts, as the triangle labels it. It may also give both ends, as in 12-24.
    pub development: Label,
    /// The growth over that one step. It is not the factor to ultimate.
    #[schema(exclusive_minimum = 0, maximum = 1_000_000)]
    #[schema(extensions(("x-unit" = json!("multiple"))))]
    pub factor: f64,
}

/// What an origin was expected to cost. Give either `expected_loss_ratio` or `ultimate`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PriorJudgement {
    /// The segment or the peer group that the row is for. By default it is for every segment.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub segment: Option<Label>,
    /// The origin that the row is for. By default it is for every origin.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub origin: Option<Label>,
    /// The ultimate claims that you expect for each unit of premium, as a decimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 10)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub expected_loss_ratio: Option<f64>,
    /// The ultimate claims that you expect of the whole origin. The row must name its origin.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub ultimate: Option<f64>,
    /// Your reason, which the exhibit prints.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_length = 2000)]
    pub note: Option<String>,
    /// The review in which the judgement was made, if it was carried forward. Halley fills it in.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub carried_from: Option<Label>,
}

/// The settings of the methods. Each field is taken from the most particular row that gives it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MethodSettings {
    /// The segment or the peer group that the row is for. By default it is for every segment.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub segment: Option<Label>,
    /// The growth of the loss ratio from one origin to the next that Cape Cod assumes, as a decimal. The
    /// default is 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -0.5, maximum = 0.5)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub cape_cod_trend: Option<f64>,
    /// The weight that Cape Cod gives to an origin one period away. The default of 1 pools all origins, and 0
    /// gives the chain ladder.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub cape_cod_decay: Option<f64>,
    /// The yearly growth of an average case reserve, as a decimal. Berquist-Sherman on incurred claims needs
    /// it, and its answer depends heavily on it.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -0.5, maximum = 0.5)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub case_trend: Option<f64>,
    /// What Berquist-Sherman restates incurred claims for. The default is `case_adequacy`. Paid claims are
    /// restated for the speed of settlement.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub incurred_restated_for: Option<IncurredRestatement>,
    /// The growth curve of Clark's methods. The default is `loglogistic`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clark_curve: Option<GrowthCurve>,
    /// The age at which development ends in Clark's methods. By default it never ends.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 12_000)]
    #[schema(extensions(("x-unit" = json!("months"))))]
    pub clark_cut_off_months: Option<f64>,
    /// The power of the mean to which the GLM's variance is proportional. The default of 1 gives the chain
    /// ladder, and 2 is the gamma model.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 2)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub glm_power: Option<f64>,
    /// The triangle from which the ranges are measured. The default is `paid`, if there are paid claims.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub range_measure: Option<ClaimsMeasure>,
    /// How the ranges are moved to the selected reserve. The default is `multiplicative`, or `additive` with
    /// incurred claims alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub range_scaling: Option<Scaling>,
    /// How Mack's sigma is found for a step that has only one link ratio, in the ranges and in the Munich
    /// chain ladder. The default is `mack`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deviation_rule: Option<DeviationRule>,
    /// Your reason, which the exhibit prints.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_length = 2000)]
    pub note: Option<String>,
    /// The review in which the judgement was made, if it was carried forward. Halley fills it in.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub carried_from: Option<Label>,
}

/// With `case_adequacy`, past case reserves are restated at today's strength. With `both`, past payments and
/// open counts are first restated at today's speed of settlement.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum IncurredRestatement {
    CaseAdequacy,
    Both,
}

/// One part of a selected ultimate: a `method` or an `ultimate`, with its weight. The rows that share a
/// segment, an origin and `up_to_development` form one selection, and their weights must add up to 1.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SelectionJudgement {
    /// The segment or the peer group that the row is for. By default it is for every segment.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub segment: Option<Label>,
    /// The origin that the row is for. By default it is for every origin that no more particular row covers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub origin: Option<Label>,
    /// In place of `origin`, makes the row one for the origins that have reached at most this age. An origin
    /// moves on to another selection as it matures.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, exclusive_maximum = 1800)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub up_to_development: Option<f64>,
    /// The method whose ultimate is taken.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub method: Option<ReservingMethod>,
    /// The claims that the method projects. It is required with a method if there are incurred claims, except
    /// with `expected_loss`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub measure: Option<ClaimsMeasure>,
    /// Your own ultimate for the whole origin, in place of a `method`. The row must name its origin.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub ultimate: Option<f64>,
    /// The row's share in the selection.
    #[schema(minimum = 0, maximum = 1, default = 1)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub weight: f64,
    /// Your reason, which the exhibit prints.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_length = 2000)]
    pub note: Option<String>,
    /// The review in which the judgement was made, if it was carried forward. Halley fills it in.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub carried_from: Option<Label>,
}
