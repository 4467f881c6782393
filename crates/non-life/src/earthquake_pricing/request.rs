//! The request.

use halley_method::vocabulary::Label;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Give at most one source of losses: `expected_annual_loss`, `locations`, `events` or `year_losses`. Losses are after the base
/// deductible. A rate is found if there is also an insured value. Rates and loss costs are per 1,000 of that value.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct EarthquakePricingRequest {
    /// The model's name, version and deductible, which the result repeats.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<CatastropheModel>,
    /// The mean loss in a year. With `locations` it is only a control total.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e18)]
    pub expected_annual_loss: Option<f64>,
    /// The value insured. With `locations` it is only a control total.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0.000001, maximum = 1e18)]
    pub insured_value: Option<f64>,
    /// Losses by place.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 2_000_000)]
    pub locations: Option<Vec<InsuredLocation>>,
    /// An event loss table.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 2_000_000)]
    pub events: Option<Vec<LossEvent>>,
    /// A year loss table, with a row for each event.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 2_000_000)]
    pub year_losses: Option<Vec<YearLoss>>,
    /// The years that were simulated for it, those without a loss included.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 20, maximum = 10_000_000)]
    pub simulated_years: Option<usize>,
    /// In years. The default is 2, 5, 10, 25, 50, 100, 200, 250, 500 and 1,000, as far as a year loss table allows.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 50)]
    pub return_periods: Option<Vec<f64>>,
    /// Losses whose chance of being exceeded by one event in a year is wanted.
    #[schema(max_items = 100, default = json!([]))]
    pub thresholds: Vec<f64>,
    /// Excess of loss covers for each event, on the gross, untrended loss. None inures to another.
    #[schema(max_items = 50, default = json!([]))]
    pub layers: Vec<ReinsuranceLayer>,
    /// The cost of reinsurance less its expected recoveries. Give this, `reinsurance`, or layers with premiums.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e18, maximum = 1e18)]
    pub net_reinsurance_cost: Option<f64>,
    /// A wider treaty whose net cost is to be shared out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reinsurance: Option<TreatyAllocation>,
    /// For a profit provision that follows the line's risk.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub profit: Option<ProfitTarget>,
    /// Your selected provision, as a share of premium. The default is that of `profit`, or else 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1, exclusive_maximum = 1)]
    pub profit_provision: Option<f64>,
    /// The factor that adds loss adjustment expenses, such as 1.15.
    #[schema(minimum = 1, maximum = 5, default = 1)]
    pub lae_factor: f64,
    /// The whole factor on losses to the average date of the new policies, and not a yearly rate.
    #[schema(minimum = 0.3, maximum = 10, default = 1)]
    pub loss_trend: f64,
    /// The same on insured value.
    #[schema(minimum = 0.3, maximum = 10, default = 1)]
    pub exposure_trend: f64,
    /// Per 1,000 of insured value, already trended.
    #[schema(minimum = 0, maximum = 1000, default = 0)]
    pub fixed_expense: f64,
    /// As a share of premium.
    #[schema(minimum = 0, exclusive_maximum = 1, default = 0)]
    pub variable_expense: f64,
    /// Today's rate per 1,000.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0.000001, maximum = 1000)]
    pub current_rate: Option<f64>,
    /// Finds this many zones, in place of the locations' own.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 100)]
    pub zone_count: Option<usize>,
    /// What a location counts for in finding them.
    #[schema(default = "insured_value")]
    pub cluster_weights: ClusterWeights,
    /// A location with no more policies than this takes its `inventory_loss_cost`.
    #[schema(maximum = 1_000_000_000, default = 100)]
    pub credibility_count: u64,
    /// Whether to keep apart zones whose labels differ only in case or Unicode form. By default they are one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact_labels: Option<bool>,
}

/// Where the losses came from.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CatastropheModel {
    /// Its name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<Label>,
    /// Its version.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub version: Option<Label>,
    /// The deductible that the losses are after, in your own words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deductible: Option<Label>,
}

/// A place, such as a postcode.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct InsuredLocation {
    /// Its name or code. The default is its place from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<Label>,
    /// The value insured there.
    #[schema(minimum = 0, maximum = 1e18)]
    pub insured_value: f64,
    /// Its mean loss in a year.
    #[schema(minimum = 0, maximum = 1e18)]
    pub expected_annual_loss: f64,
    /// Its rating zone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub zone: Option<Label>,
    /// Its number of policies.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 1_000_000_000)]
    pub policy_count: Option<u64>,
    /// The model's loss cost for a typical stock of buildings there, per 1,000.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1000)]
    pub inventory_loss_cost: Option<f64>,
}

/// An event that recurs independently at its rate. With a standard deviation, its loss is beta between 0 and `exposure`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LossEvent {
    /// Its name or code.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<Label>,
    /// Occurrences in a year; it may exceed 1.
    #[schema(minimum = 0, maximum = 1000)]
    pub rate: f64,
    /// The mean loss when it occurs.
    #[schema(minimum = 0, maximum = 1e15)]
    pub mean_loss: f64,
    /// That loss's standard deviation.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e15)]
    pub standard_deviation: Option<f64>,
    /// In its place, the independent part.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e15)]
    pub independent_deviation: Option<f64>,
    /// And the correlated part; the two are added.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e15)]
    pub correlated_deviation: Option<f64>,
    /// The most that it can cost.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e16)]
    pub exposure: Option<f64>,
}

/// One event in a simulated year.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct YearLoss {
    /// The simulated year's number.
    #[schema(maximum = 1_000_000_000)]
    pub year: u64,
    /// The event's loss.
    #[schema(minimum = 0, maximum = 1e15)]
    pub loss: f64,
    /// The chance of its year, where the years are not equally likely. The years with no row share what is left of 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0)]
    pub weight: Option<f64>,
}

/// `limit` in excess of `attachment`, for each event.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReinsuranceLayer {
    /// The loss above which it pays.
    #[schema(minimum = 0, maximum = 1e16)]
    pub attachment: f64,
    /// The most that it pays for one event, before the share.
    #[schema(minimum = 0.000001, maximum = 1e16)]
    pub limit: f64,
    /// The share that is placed.
    #[schema(exclusive_minimum = 0, maximum = 1, default = 1)]
    pub share: f64,
    /// How many times the limit is restored in a year. The default is without end.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 100)]
    pub reinstatements: Option<usize>,
    /// The price of restoring it once, as a share of the premium, pro rata to amount but not to time.
    #[schema(minimum = 0, maximum = 5, default = 0)]
    pub reinstatement_rate: f64,
    /// The first premium, for the placed share.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e16)]
    pub premium: Option<f64>,
}

/// A countrywide treaty for several perils.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct TreatyAllocation {
    /// Its premium.
    #[schema(minimum = 0, maximum = 1e18)]
    pub premium: f64,
    /// Its expected recoveries from all perils.
    #[schema(minimum = 0.000001, maximum = 1e18)]
    pub expected_recovery: f64,
    /// Those from this peril.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e18)]
    pub peril_recovery: Option<f64>,
    /// Your own share for the peril, in place of the ratio of those two.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1)]
    pub selected_peril_share: Option<f64>,
    /// The peril's premium in this state.
    #[schema(minimum = 0, maximum = 1e18)]
    pub state_premium: f64,
    /// Its premium in all of them.
    #[schema(minimum = 0.000001, maximum = 1e18)]
    pub countrywide_premium: f64,
}

/// The return that underwriting must earn on surplus, which lines are given in step with their variability.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ProfitTarget {
    /// Estimates of the required return after tax, as decimals. Their mean is used.
    #[schema(min_items = 1, max_items = 20)]
    pub target_returns: Vec<f64>,
    /// The return after tax that investments earn on surplus, as a decimal.
    #[schema(minimum = -1, maximum = 1)]
    pub investment_return: f64,
    /// On underwriting profit, as a decimal.
    #[schema(minimum = 0, exclusive_maximum = 1)]
    pub tax_rate: f64,
    /// The company's premium over its surplus.
    #[schema(minimum = 0.001, maximum = 100)]
    pub premium_to_surplus: f64,
    /// The `id` of the line that is being priced.
    pub priced_line: Label,
    /// All of the company's lines.
    #[schema(min_items = 1, max_items = 200)]
    pub lines: Vec<BusinessLine>,
}

/// Give `cv` or `results`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct BusinessLine {
    /// Its name.
    pub id: Label,
    /// Its share of the company's premium.
    #[schema(minimum = 0, maximum = 1)]
    pub premium_share: f64,
    /// The coefficient of variation of its underwriting result.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1000)]
    pub cv: Option<f64>,
    /// Its yearly underwriting results as shares of premium, already adjusted for catastrophes.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 2, max_items = 200)]
    pub results: Option<Vec<f64>>,
}

/// Its insured value, or the same as any other.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ClusterWeights {
    InsuredValue,
    Equal,
}
