//! The request.

use halley_method::vocabulary::BuiltinTable;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Experience, PopulationCount, Sex};

/// Fits laws of mortality to data. With every parameter given, it only evaluates them, and needs no data.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MortalityLawRequest {
    /// Deaths and exposures, rates or survivors, by age. XTbML files and the Human Mortality Database's life tables are read as they are.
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
    /// In place of `experience`: a table that comes with Halley.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub builtin: Option<BuiltinTable>,
    /// The youngest age that is fitted. The default is the data's.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 150)]
    pub first_age: Option<u32>,
    /// The oldest. The default is the data's, up to 100 and without a closing rate of 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(maximum = 150)]
    pub last_age: Option<u32>,
    /// The first year whose deaths and exposures are pooled. The default is `last_year`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1700, maximum = 2150)]
    pub first_year: Option<i32>,
    /// The last such year. The default is the data's latest.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1700, maximum = 2150)]
    pub last_year: Option<i32>,
    /// The laws to fit. The default is those in `parameters`; or else the four for all ages if the data start by age 10, and Gompertz and Makeham if not.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 8)]
    pub laws: Option<Vec<Law>>,
    /// What is minimised. The default is `poisson` for deaths and exposures, and `relative` for rates.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub loss: Option<FitLoss>,
    /// Fixed values, starting values and bounds.
    #[schema(max_items = 100, default = json!([]))]
    pub parameters: Vec<ParameterSetting>,
    /// The number of starting points for each law, from a fixed sequence.
    #[schema(minimum = 1, maximum = 1000, default = 16)]
    pub starts: usize,
    /// The weight on roughness in `whittaker_henderson`. By default restricted maximum likelihood chooses it.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0.000001, maximum = 1e12)]
    pub smoothing_penalty: Option<f64>,
    /// The order of the differences that it penalises.
    #[schema(minimum = 1, maximum = 4, default = 2)]
    pub smoothing_order: usize,
    /// Further ages, whole or not, at which each law's one-year rate is returned.
    #[schema(max_items = 2000, default = json!([]))]
    pub output_ages: Vec<f64>,
    /// The law that makes the `mortality` table. The default is the one that ranks first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub table_law: Option<Law>,
    /// How that table goes on to age 120. The default is `kannisto` if the fitted ages reach 85, `none` if not, and `law` without data.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub extension: Option<TableExtension>,
    /// The youngest age to which Kannisto's law is fitted for the extension.
    #[schema(minimum = 50, maximum = 115, default = 80)]
    pub kannisto_first_age: u32,
}

/// A formula for death rates by age, or for `whittaker_henderson` a smoothing with none.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = GraduationLaw)]
#[non_exhaustive]
pub enum Law {
    HeligmanPollard,
    ModifiedHeligmanPollard,
    Carriere,
    CarriereInverseWeibull,
    Gompertz,
    Makeham,
    Kannisto,
    WhittakerHenderson,
}

/// `relative` is Σ (1 - fitted / observed)² of the rates; `poisson` is the deviance of the deaths.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FitLoss {
    Relative,
    Poisson,
}

/// Beyond the fitted ages: Kannisto's logistic law, the fitted law itself, or nothing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum TableExtension {
    Kannisto,
    Law,
    None,
}

/// A parameter of a law. The method's page gives each one's symbol and bounds. `child_spread`, `hump_scale` and
/// `hump_decay` are the paper's σ1, and its modified law's E and F; they can only be given a `value`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum LawParameter {
    ChildLevel,
    ChildShift,
    ChildDecline,
    ChildWeight,
    ChildAge,
    ChildShape,
    ChildSpread,
    HumpLevel,
    HumpNarrowness,
    HumpWeight,
    HumpAge,
    HumpSpread,
    HumpScale,
    HumpDecay,
    AgeingAge,
    AgeingSpread,
    Constant,
    Scale,
    Growth,
}

/// What you know of one parameter.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ParameterSetting {
    /// The law.
    pub law: Law,
    /// One of its parameters.
    pub parameter: LawParameter,
    /// Holds it at this value.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e100)]
    pub value: Option<f64>,
    /// Adds a search that starts here.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1e-15, maximum = 1e9)]
    pub start: Option<f64>,
    /// Replaces its lower bound.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1e-15, maximum = 1e9)]
    pub lower: Option<f64>,
    /// Replaces its upper bound.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1e-15, maximum = 1e9)]
    pub upper: Option<f64>,
}
