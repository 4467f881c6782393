//! The result.

use halley_method::vocabulary::MortalityRate;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::{ForecastModel, LinkedPopulation};

/// The parts that the request called for.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MortalityRelationalResult {
    /// From a history.
    pub history: Option<MortalityHistory>,
    /// From `base` and `target`.
    pub relation: Option<TableRelation>,
    /// In the order given.
    pub products: Vec<ProductRisk>,
    /// The mixes of three products.
    pub portfolios: Vec<NaturalHedge>,
    /// The amounts held, if any are.
    pub book: Option<BookRisk>,
    /// The same with the `hedge_with` products added.
    pub hedged_book: Option<BookRisk>,
    /// The forecast of `table_model`, long enough for every cohort to run off, or the transformed `base`; as `mortality.table` takes it.
    pub mortality: Vec<MortalityRate>,
}

/// Fits, back-tests and forecasts. A surface of rates is a list of years, each a list of q by age.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MortalityHistory {
    /// The age of each list's first rate.
    pub first_age: u32,
    /// The year of the first list in `observed`.
    pub first_year: i32,
    /// The observed surface.
    pub observed: Vec<Vec<f64>>,
    /// Observed years lived within the ages by a life at the first, in each year.
    pub life_expectancies: Vec<f64>,
    /// The model behind `mortality` and the valuation.
    pub table_model: ForecastModel,
    /// Standard deviations of the transform's two yearly parameters in the last window; null if they could not be fitted.
    pub yearly_shocks: Option<HazardTransform>,
    /// Fitted to the whole history. `lht` serves for `lht_mean`, and `lee_carter` for `lee_carter_actual`.
    pub fits: Vec<ModelFit>,
    /// Fitted to the last window, in the order requested.
    pub forecasts: Vec<ModelForecast>,
}

/// new μ = (1 + proportional_change) × old μ + parallel_shift.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct HazardTransform {
    /// The paper's α.
    pub proportional_change: f64,
    /// Its β, per year.
    pub parallel_shift: f64,
}

/// A model within its sample.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ModelFit {
    /// Which.
    pub model: ForecastModel,
    /// Over every year but the first. `lht` and `no_change` are handed the year before, which the others are not.
    pub errors: ForecastErrors,
    /// Its parameters by year.
    pub years: Vec<YearParameters>,
    /// Lee-Carter's parameters by age.
    pub ages: Vec<AgeParameters>,
    /// For `lee_carter_poisson`.
    pub poisson: Option<PoissonQuality>,
    /// The fitted surface, from the second year.
    pub rates: Vec<Vec<f64>>,
}

/// Each is null in the models that lack it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct YearParameters {
    /// Calendar year.
    pub year: i32,
    /// The transform's α, from the year before.
    pub proportional_change: Option<f64>,
    /// Its β.
    pub parallel_shift: Option<f64>,
    /// Lee-Carter's k, or CBD's k1.
    pub period_index: Option<f64>,
    /// CBD's k2, per year of age.
    pub age_slope: Option<f64>,
}

/// ln rate = level + sensitivity × period index.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct AgeParameters {
    /// Age in years.
    pub age: u32,
    /// Lee-Carter's a.
    pub level: f64,
    /// Its b, which sums to 1.
    pub sensitivity: f64,
}

/// The Poisson fit.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PoissonQuality {
    /// Including -ln D!.
    pub log_likelihood: f64,
    /// Twice its distance from a perfect fit.
    pub deviance: f64,
    /// Whether the iteration settled.
    pub converged: bool,
}

/// Errors in q.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ForecastErrors {
    /// Over all ages and years.
    pub overall: ErrorScores,
    /// Each year that was scored.
    pub years: Vec<YearErrors>,
    /// Each decade of age.
    pub age_bands: Vec<BandErrors>,
}

/// Each is taken over ages within a year, and then averaged over years.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ErrorScores {
    /// Root mean squared error. The oldest ages dominate it.
    pub rmse: f64,
    /// Mean absolute error.
    pub mae: f64,
    /// Root mean squared error of ln q; null if a rate is 0.
    pub log_rmse: Option<f64>,
}

/// One year's errors.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct YearErrors {
    /// The year that was forecast or fitted.
    pub year: i32,
    /// Its errors.
    pub errors: ErrorScores,
}

/// One band's errors.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct BandErrors {
    /// Its youngest age.
    pub first_age: u32,
    /// Its oldest.
    pub last_age: u32,
    /// Its errors.
    pub errors: ErrorScores,
}

/// A model out of its sample.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ModelForecast {
    /// Which.
    pub model: ForecastModel,
    /// Its place from 1 by back-test RMSE.
    pub rank: Option<usize>,
    /// Each window is fitted afresh, and sees nothing after its last year.
    pub backtest: Option<ForecastErrors>,
    /// The mean yearly step of its period index in the last window.
    pub drift: Option<f64>,
    /// The sample standard deviation of those steps.
    pub step_deviation: Option<f64>,
    /// Forecast rates that the transform would have made negative, and that are 0 instead.
    pub floored_cells: usize,
    /// Years lived within the ages by a life at the first, in each forecast year.
    pub life_expectancies: Vec<f64>,
    /// The forecast surface, from the year after the last.
    pub rates: Vec<Vec<f64>>,
    /// The lower end of the interval, for Lee-Carter and CBD. It leaves out the error in the parameters.
    pub lower_rates: Option<Vec<Vec<f64>>>,
    /// The upper end.
    pub upper_rates: Option<Vec<Vec<f64>>>,
}

/// `target` as a transform of `base`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct TableRelation {
    /// The two adjustments.
    pub transform: HazardTransform,
    /// Of the transformed base against the target.
    pub errors: ErrorScores,
    /// By age.
    pub ages: Vec<RelatedAge>,
}

/// Three values of q.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RelatedAge {
    /// Age in years.
    pub age: u32,
    /// In `base`.
    pub base: f64,
    /// In `target`.
    pub target: f64,
    /// In the transformed base.
    pub fitted: f64,
}

/// How a reserve moves with your own population's mortality. Premiums stay fixed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MortalityExposure {
    /// -dV/dα.
    pub proportional_duration: f64,
    /// -dV/dβ.
    pub parallel_duration: f64,
    /// The first times the yearly standard deviation of α. This and the rest need a history.
    pub proportional_risk: Option<f64>,
    /// The second times that of β.
    pub parallel_risk: Option<f64>,
    /// The standard deviation of its change when each of the last window's yearly changes in rates is applied in turn.
    pub historical_deviation: Option<f64>,
    /// Its rise when every rate is 15% higher.
    pub mortality_shock: Option<f64>,
    /// Its rise when every rate is 20% lower.
    pub longevity_shock: Option<f64>,
}

/// A product, per unit of benefit.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ProductRisk {
    /// Its name.
    pub id: String,
    /// Whose mortality it pays on.
    pub population: LinkedPopulation,
    /// The present value of its benefits.
    pub benefit_value: Option<f64>,
    /// Its level yearly premium.
    pub premium: Option<f64>,
    /// Its risk.
    pub exposure: MortalityExposure,
    /// For a product on the index.
    pub index_link: Option<IndexLink>,
}

/// The index's forecast as a transform of your own, from the product's age. The product is valued on that fitted curve.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct IndexLink {
    /// The transform.
    pub transform: HazardTransform,
    /// Its root mean squared error in q.
    pub rmse: f64,
    /// The benefits' value on the index's own forecast.
    pub benefit_value: f64,
}

/// An amount of one product.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ProductHolding {
    /// The product.
    pub id: String,
    /// Units of benefit, and not of premium, to sell; negative to buy.
    pub amount: f64,
}

/// Three products whose durations cancel.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct NaturalHedge {
    /// Shares that sum to 1.
    pub weights: Vec<ProductHolding>,
    /// Whether it can be had without buying back your own products.
    pub feasible: bool,
    /// The risk that is left in one unit of it.
    pub exposure: MortalityExposure,
}

/// The amounts held, together.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct BookRisk {
    /// What the hedge adds; empty before it.
    pub trades: Vec<ProductHolding>,
    /// Its risk, with every product netted against the others.
    pub exposure: MortalityExposure,
    /// Solvency II's two shocks, each on only the own products that lose by it, combined at a correlation of -0.25.
    /// It gives no credit for assets.
    pub shock_capital: Option<f64>,
}
