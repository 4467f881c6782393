//! The result.

use halley_method::SimulatedValue;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::CatastropheModel;

/// Each part is null unless the request had its inputs.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct EarthquakePricingResult {
    /// As given.
    pub model: Option<CatastropheModel>,
    /// Gross of reinsurance, and untrended.
    pub expected_annual_loss: Option<f64>,
    /// Untrended.
    pub insured_value: Option<f64>,
    /// From whichever source was given.
    pub net_reinsurance_cost: Option<f64>,
    /// The statewide rate.
    pub indication: Option<RateIndication>,
    /// From `reinsurance`.
    pub reinsurance: Option<AllocatedReinsurance>,
    /// From `profit`.
    pub profit: Option<ProfitProvisions>,
    /// From `locations`.
    pub zoning: Option<Zoning>,
    /// From `events` or `year_losses`.
    pub exceedance: Option<Exceedance>,
}

/// Per 1,000 of trended insured value. The six parts sum to the rate.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RateIndication {
    /// The trended loss.
    pub loss: f64,
    /// Its adjustment expenses.
    pub adjustment_expense: f64,
    /// The net cost of reinsurance.
    pub reinsurance: f64,
    /// Fixed expenses.
    pub fixed_expense: f64,
    /// Variable expenses.
    pub variable_expense: f64,
    /// Profit.
    pub profit: f64,
    /// The first four.
    pub pure_premium: f64,
    /// The share of premium that is profit.
    pub profit_provision: f64,
    /// The share that is left for the pure premium.
    pub permissible_ratio: f64,
    /// The rate.
    pub indicated_rate: f64,
    /// The same in whole cents, half up.
    pub rounded_rate: f64,
    /// The rate over `current_rate`, less 1.
    pub indicated_change: Option<f64>,
    /// The same for the rounded one.
    pub rounded_change: Option<f64>,
}

/// The treaty's net cost, shared out.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct AllocatedReinsurance {
    /// Its premium less its expected recoveries.
    pub net_cost: f64,
    /// The peril's share.
    pub peril_share: f64,
    /// Their product.
    pub peril_net_cost: f64,
    /// The state's share of that.
    pub state_share: f64,
    /// The cost in the rate.
    pub state_net_cost: f64,
}

/// Profit provisions by line.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ProfitProvisions {
    /// What underwriting must earn on surplus, before tax.
    pub pre_tax_return: f64,
    /// That as a share of the company's premium.
    pub company_provision: f64,
    /// The premium-weighted mean of the lines' coefficients of variation.
    pub weighted_cv: f64,
    /// The priced line's provision.
    pub provision: f64,
    /// In the order given.
    pub lines: Vec<LineProvision>,
}

/// One line.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LineProvision {
    /// Its name.
    pub id: String,
    /// Its coefficient of variation.
    pub cv: f64,
    /// That over the weighted mean.
    pub risk_index: f64,
    /// Its surplus over its premium.
    pub surplus_ratio: f64,
    /// Its provision, as a share of premium.
    pub provision: f64,
}

/// Loss costs by place, per 1,000 of insured value.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Zoning {
    /// Of all locations together.
    pub state_loss_cost: f64,
    /// The value-weighted mean squared gap between a location's loss cost and its zone's; null without zones.
    pub within_zone_variance: Option<f64>,
    /// Cheapest first.
    pub zones: Vec<RatingZone>,
    /// In the order given.
    pub locations: Vec<RatedLocation>,
}

/// One zone.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RatingZone {
    /// Its name, or its place from 1.
    pub zone: String,
    /// Its number of locations.
    pub locations: usize,
    /// Their value.
    pub insured_value: f64,
    /// Their mean loss in a year.
    pub expected_annual_loss: f64,
    /// Its loss cost.
    pub loss_cost: f64,
    /// That over the state's.
    pub relativity: f64,
    /// The paper's rate: the relativity times the statewide one.
    pub rate: f64,
    /// The rate with the same fixed expense in every zone.
    pub rate_flat_expense: f64,
}

/// One location.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RatedLocation {
    /// Its name.
    pub id: String,
    /// Its zone.
    pub zone: Option<String>,
    /// Its value.
    pub insured_value: f64,
    /// Its loss cost; null without a value.
    pub loss_cost: Option<f64>,
    /// Whether that is its inventory loss cost.
    pub restated: bool,
}

/// A year's losses, gross of reinsurance.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Exceedance {
    /// Events in a year.
    pub event_rate: f64,
    /// The mean of the year's total. It has a sampling error only in a year loss table.
    pub average_annual_loss: SimulatedValue,
    /// Its standard deviation.
    pub annual_standard_deviation: f64,
    /// In the order requested.
    pub return_periods: Vec<ReturnPeriodLoss>,
    /// In the order requested.
    pub thresholds: Vec<ThresholdChance>,
    /// In the order given.
    pub layers: Vec<PricedLayer>,
}

/// The least losses that are exceeded in no more than one year in so many.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ReturnPeriodLoss {
    /// The years.
    pub return_period: f64,
    /// By the year's largest event.
    pub occurrence_loss: SimulatedValue,
    /// By the year's total.
    pub aggregate_loss: SimulatedValue,
    /// The mean total in those worst years.
    pub aggregate_tail_mean: SimulatedValue,
}

/// One point of the occurrence curve.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ThresholdChance {
    /// The loss.
    pub threshold: f64,
    /// The chance that some event in a year exceeds it.
    pub occurrence_probability: f64,
}

/// Amounts are for the placed share.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PricedLayer {
    /// As given.
    pub attachment: f64,
    /// As given.
    pub limit: f64,
    /// The chance that some event in a year exceeds the attachment.
    pub attachment_probability: f64,
    /// The chance that one uses the whole limit.
    pub exhaustion_probability: f64,
    /// The mean recovery with no end to reinstatements.
    pub unlimited_loss: f64,
    /// The mean recovery.
    pub expected_recovery: f64,
    /// All expected premiums over the first.
    pub premium_factor: f64,
    /// The first premium at which the layer breaks even.
    pub fair_premium: f64,
    /// The given premium with its expected reinstatements.
    pub expected_premium: Option<f64>,
}
