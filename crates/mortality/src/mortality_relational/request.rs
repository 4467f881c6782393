//! The request.

use halley_method::vocabulary::Label;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Experience, PopulationCount, Sex};

/// Give a history (`experience`, or `deaths` with `exposures`) to forecast and hedge, or `base` with `target` to relate two
/// tables, or `durations` to hedge with.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MortalityRelationalRequest {
    /// Deaths and exposures, rates or survivors, by age and year. XTbML files and the Human Mortality Database's life tables are read as they are.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub experience: Option<Vec<Experience>>,
    /// In place of `experience`: the Human Mortality Database's `Deaths_1x1`, with `exposures` and `sex`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub deaths: Option<Vec<PopulationCount>>,
    /// Its `Exposures_1x1`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub exposures: Option<Vec<PopulationCount>>,
    /// Which column of those two to use.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sex: Option<Sex>,
    /// In place of a history: the standard table.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub base: Option<Vec<Experience>>,
    /// The table that is to be expressed as a transform of `base`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub target: Option<Vec<Experience>>,
    /// In place of a history: products whose durations are known.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 2, max_items = 200)]
    pub durations: Option<Vec<KnownDurations>>,
    /// The youngest age that is fitted. The default is the data's.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 150)]
    pub first_age: Option<u32>,
    /// The oldest. The default is the data's, up to 100 and without a closing rate of 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 150)]
    pub last_age: Option<u32>,
    /// The first year that is used. The default is the data's.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1700, maximum = 2150)]
    pub first_year: Option<i32>,
    /// The last, from which forecasts start. The default is the data's.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1700, maximum = 2150)]
    pub last_year: Option<i32>,
    /// The default is every model that the data allow. `no_change` is always added, as the yardstick.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 7)]
    pub models: Option<Vec<ForecastModel>>,
    /// A forecast is fitted to this many calendar years. The default is two thirds of the history, and at most 30.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 3, maximum = 451)]
    pub window_years: Option<usize>,
    /// The back-test scores the year this far past each window; 0 for no back-test.
    #[schema(maximum = 100, default = 1)]
    pub backtest_horizon: usize,
    /// Years to forecast.
    #[schema(minimum = 1, maximum = 150, default = 20)]
    pub horizon: usize,
    /// The probability that a forecast interval is meant to cover.
    #[schema(minimum = 0.01, maximum = 0.9999, default = 0.95)]
    pub interval_level: f64,
    /// The model behind the `mortality` table and the valuation. The default is the first of `lee_carter_poisson`,
    /// `lee_carter_actual`, `lee_carter`, `cbd`, `lht_mean`, `lht` and `no_change` that is in `models`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub table_model: Option<ForecastModel>,
    /// Whether that table goes on to age 120 by Kannisto's law. The default is true if the ages reach 85.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub extend_table: Option<bool>,
    /// Products to value on the forecast.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 200)]
    pub products: Option<Vec<MortalityProduct>>,
    /// The yearly rate at which they are discounted, as a decimal. Required with `products`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -0.2, exclusive_maximum = 1)]
    pub interest_rate: Option<f64>,
    /// Which forecast rates a life meets.
    #[schema(default = "cohort")]
    pub basis: ForecastBasis,
    /// The history of another population, to which products may be linked.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub index: Option<IndexPopulation>,
    /// Sets of three products, by `id`, to mix so that both durations cancel. The default is every set, for up to five products.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 100)]
    pub portfolios: Option<Vec<Vec<Label>>>,
    /// Two products, by `id`, whose further amounts are to cancel the durations of the amounts held.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 2, max_items = 2)]
    pub hedge_with: Option<Vec<Label>>,
}

/// `lht` is the paper's linear hazard transform with drifting parameters, and `lht_mean` holds them at their mean.
/// `lee_carter` is fitted to ln q by least squares, `lee_carter_actual` starts from the last observed rates, and
/// `lee_carter_poisson` is fitted to deaths. `cbd` is Cairns, Blake and Dowd's. `no_change` repeats the last year.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ForecastModel {
    Lht,
    LhtMean,
    LeeCarter,
    LeeCarterActual,
    LeeCarterPoisson,
    Cbd,
    NoChange,
}

/// `cohort` follows a life through the forecast years. `period`, as in the paper, uses the first of them at every age.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ForecastBasis {
    Cohort,
    Period,
}

/// It must cover the same ages, and the years of the last window.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct IndexPopulation {
    /// Deaths and exposures, rates or survivors, by age and year. XTbML files and the Human Mortality Database's life tables are read as they are.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub experience: Option<Vec<Experience>>,
    /// In place of `experience`: the Human Mortality Database's `Deaths_1x1`, with `exposures` and `sex`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub deaths: Option<Vec<PopulationCount>>,
    /// Its `Exposures_1x1`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 100_000)]
    pub exposures: Option<Vec<PopulationCount>>,
    /// Which column of those two to use.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sex: Option<Sex>,
}

/// A contract for one unit of benefit, at issue.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MortalityProduct {
    /// Your name for it. The default is its place from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<Label>,
    /// What it pays.
    #[serde(rename = "type")]
    pub kind: ProductKind,
    /// Age at issue.
    #[schema(maximum = 150)]
    pub age: u32,
    /// Years of cover or payments, or of deferral for a `deferred_annuity`. `whole_life_insurance` has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 150)]
    pub term: Option<usize>,
    /// Years of level premiums, in advance; 1 for a single premium.
    #[schema(minimum = 1, maximum = 150, default = 1)]
    pub premium_years: usize,
    /// Units of benefit that you have sold; negative for an asset that you hold.
    #[schema(minimum = -1e15, maximum = 1e15, default = 0)]
    pub amount: f64,
    /// Whose mortality it pays on.
    #[schema(default = "own")]
    pub population: LinkedPopulation,
}

/// Annuities are paid yearly in advance, and death benefits at the end of the year. A `longevity_bond` pays the share
/// still alive at the end of each year of its term.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ProductKind {
    DeferredAnnuity,
    TemporaryAnnuity,
    LongevityBond,
    WholeLifeInsurance,
    TermInsurance,
    Endowment,
    PureEndowment,
}

/// Your own lives, or those of `index`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum LinkedPopulation {
    Own,
    Index,
}

/// A product's durations, from elsewhere.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct KnownDurations {
    /// Your name for it. The default is its place from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<Label>,
    /// The fall in its value per unit of proportional rise in the force of mortality.
    #[schema(minimum = -1e15, maximum = 1e15)]
    pub proportional_duration: f64,
    /// The fall per unit added to that force at every age.
    #[schema(minimum = -1e15, maximum = 1e15)]
    pub parallel_duration: f64,
    /// Units that you have sold.
    #[schema(minimum = -1e15, maximum = 1e15, default = 0)]
    pub amount: f64,
}
