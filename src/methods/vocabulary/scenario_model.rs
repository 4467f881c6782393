//! An orthogonal ARMA-GARCH model of yields and prices, as `economic-scenarios` fits it.

use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Label;
use crate::actuarial::scenario_generator::{Generator, Shocks, Track};
use crate::methods::Checks;
use crate::numerics::factors::{nearest_correlation, triangular_root};
use crate::numerics::root::find_crossing;
use crate::numerics::sample::moments;
use crate::numerics::time_series::garch::{FREEDOM_RANGE, student_log_density};
use crate::numerics::time_series::is_stationary;
use crate::numerics::time_series::process::Process;

/// A simulated log price stops here, either way, so that the price stays finite.
const WIDEST_LOG: f64 = 300.0;
const FEWEST_RESIDUALS: usize = 24;

/// Real-world paths, which are not free of arbitrage. `factors` and `series` are also tables of an `economic-scenarios` job.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct ScenarioModel {
    /// Steps in a year: 12 for a monthly model, and 52 for a weekly one.
    #[schema(minimum = 1, maximum = 366)]
    pub steps_per_year: usize,
    /// The processes that drive the series.
    #[schema(min_items = 1, max_items = 100)]
    pub factors: Vec<ScenarioFactor>,
    /// The yields and prices.
    #[schema(min_items = 1, max_items = 300)]
    pub series: Vec<ScenarioSeries>,
}

/// The law of the factors' shocks. `student_t` has the one number of degrees of freedom that best fits all their
/// `residuals`, and `resampled` draws one past date for all of them. Each series' own shocks stay normal.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Innovations {
    Normal,
    StudentT,
    Resampled,
}

/// f = Σ ar f(-k) + Σ ma e(-k) + e, where e = √h × shock and h = ω + Σ arch e(-k)² + garch h(-1).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct ScenarioFactor {
    /// Its name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<Label>,
    /// From lag 1.
    #[schema(max_items = 24, default = json!([]))]
    pub ar_coefficients: Vec<f64>,
    /// From lag 1.
    #[schema(max_items = 24, default = json!([]))]
    pub ma_coefficients: Vec<f64>,
    /// ω.
    #[schema(minimum = 0, maximum = 1e6)]
    pub variance_constant: f64,
    /// α, from lag 1.
    #[schema(max_items = 24, default = json!([]))]
    pub arch_weights: Vec<f64>,
    /// β.
    #[schema(minimum = 0, maximum = 1, default = 0)]
    pub garch_weight: f64,
    /// The latest f, newest first: one for each AR coefficient.
    #[schema(max_items = 24, default = json!([]))]
    pub last_values: Vec<f64>,
    /// The latest e, newest first: one for each MA coefficient or ARCH weight, whichever are more.
    #[schema(max_items = 24, default = json!([]))]
    pub last_residuals: Vec<f64>,
    /// The latest h.
    #[schema(minimum = 0, maximum = 1e6)]
    pub last_variance: f64,
    /// Of its shock with every factor's, in order. Empty if it is independent.
    #[schema(max_items = 100, default = json!([]))]
    pub correlations: Vec<f64>,
    /// Its past shocks, on dates that all the factors share.
    #[schema(max_items = 20_000, default = json!([]))]
    pub residuals: Vec<f64>,
}

/// Whether a series' change is its difference, as for a yield, or its log return, as for a price.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum SeriesTransform {
    Difference,
    LogReturn,
}

/// A step's change is drift + deviation × (Σ loading × factor + Σ specific loading × normal draw).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct ScenarioSeries {
    /// Its name.
    pub id: Label,
    /// What its change is.
    pub transform: SeriesTransform,
    /// Where it starts.
    #[schema(minimum = -1e15, maximum = 1e15)]
    pub last_level: f64,
    /// Per step.
    #[schema(minimum = -1e12, maximum = 1e12, default = 0)]
    pub drift: f64,
    /// The scale of its loadings.
    #[schema(minimum = 0, maximum = 1e12, default = 1)]
    pub deviation: f64,
    /// The place, from 0, of the factor that its first loading is on.
    #[schema(maximum = 99, default = 0)]
    pub first_factor: usize,
    /// On that factor and the ones after it.
    #[schema(max_items = 100)]
    pub loadings: Vec<f64>,
    /// The same for the independent draws that make up what the factors leave.
    #[schema(maximum = 300, default = 0)]
    pub first_specific: usize,
    /// On those draws.
    #[schema(max_items = 300, default = json!([]))]
    pub specific_loadings: Vec<f64>,
    /// The share of a yield's distance from its long-run mean that closes in a step (-γ).
    #[schema(minimum = 0, exclusive_maximum = 1, default = 0)]
    pub reversion_per_step: f64,
    /// That mean.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e12, maximum = 1e12)]
    pub long_run_mean: Option<f64>,
    /// The least that it can be.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e15, maximum = 1e15)]
    pub floor: Option<f64>,
    /// The most.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1e15, maximum = 1e15)]
    pub cap: Option<f64>,
}

/// A model that is ready to run.
#[derive(Debug, Clone)]
pub struct CheckedScenarios {
    pub generator: Generator,
    /// Of the shocks, as given and as used.
    pub correlations: [DMatrix<f64>; 2],
}

impl ScenarioFactor {
    fn check(&self, pointer: &str, checks: &mut Checks) -> Process {
        let process = Process {
            constant: 0.0,
            ar: self.ar_coefficients.clone(),
            ma: self.ma_coefficients.clone(),
            variance_constant: self.variance_constant,
            arch: self.arch_weights.clone(),
            garch: self.garch_weight,
            last_values: self.last_values.clone(),
            last_residuals: self.last_residuals.clone(),
            last_variance: self.last_variance,
        };
        let faults = [
            ("ar_coefficients", !is_stationary(&process.ar), "is not stationary"),
            (
                "arch_weights",
                process.arch.iter().any(|&weight| weight < 0.0) || process.persistence() > 1.0 + 1e-12,
                "must not be negative, and with `garch_weight` must sum to at most 1",
            ),
            (
                "last_values",
                process.last_values.len() != process.ar.len(),
                "must have one entry for each AR coefficient",
            ),
            (
                "last_residuals",
                process.last_residuals.len() != process.ma.len().max(process.arch.len()),
                "must have one entry for each MA coefficient or ARCH weight, whichever are more",
            ),
        ];
        faults.into_iter().filter(|fault| fault.1).for_each(|(field, _, complaint)| {
            checks.refuse(&format!("{pointer}/{field}"), "out_of_range", complaint)
        });
        for (field, list) in [
            ("ma_coefficients", &self.ma_coefficients),
            ("last_values", &self.last_values),
            ("last_residuals", &self.last_residuals),
            ("residuals", &self.residuals),
        ] {
            checks.check_each(
                &format!("{pointer}/{field}"),
                list.iter().copied(),
                |value| value.abs() <= 1e3,
                "from -1,000 to 1,000",
            );
        }
        process
    }
}

impl ScenarioSeries {
    fn check(&self, factors: usize, pointer: &str, checks: &mut Checks) -> Track {
        let is_price = self.transform == SeriesTransform::LogReturn;
        let faults = [
            ("last_level", is_price && self.last_level < 1e-15, "must be positive for a price"),
            (
                "loadings",
                self.first_factor + self.loadings.len() > factors
                    || self.loadings.iter().chain(&self.specific_loadings).any(|loading| loading.abs() > 1e3),
                "must stay within the factors, and be from -1,000 to 1,000",
            ),
            (
                "cap",
                self.cap.is_some_and(|cap| cap <= self.floor.unwrap_or(f64::MIN) || (is_price && cap <= 0.0)),
                "must be above the floor",
            ),
            (
                "reversion_per_step",
                self.reversion_per_step > 0.0 && (is_price || self.long_run_mean.is_none()),
                "is for a yield that has a `long_run_mean`",
            ),
        ];
        faults.into_iter().filter(|fault| fault.1).for_each(|(field, _, complaint)| {
            checks.refuse(&format!("{pointer}/{field}"), "out_of_range", complaint)
        });
        let state =
            |level: f64| if is_price { level.max(0.0).ln().clamp(-WIDEST_LOG, WIDEST_LOG) } else { level };
        let scaled = |loadings: &[f64]| loadings.iter().map(|loading| self.deviation * loading).collect();
        Track {
            start: state(self.last_level),
            drift: self.drift,
            on_factors: (self.first_factor, scaled(&self.loadings)),
            on_specifics: (self.first_specific, scaled(&self.specific_loadings)),
            reversion: self.reversion_per_step,
            long_run_mean: self.long_run_mean.unwrap_or_default(),
            bounds: (state(self.floor.unwrap_or(f64::MIN)), state(self.cap.unwrap_or(f64::MAX))),
            is_price,
        }
    }
}

impl ScenarioModel {
    pub(crate) fn place_of(&self, name: &Label, pointer: &str, checks: &mut Checks) -> Option<usize> {
        super::history::place_among(
            name,
            self.series.iter().map(|series| series.id.0.as_str()),
            pointer,
            checks,
        )
    }

    pub(crate) fn check(
        &self,
        innovations: Innovations,
        pointer: &str,
        checks: &mut Checks,
    ) -> Option<CheckedScenarios> {
        let (size, faults) = (self.factors.len(), checks.fault_count());
        let factors = self
            .factors
            .iter()
            .enumerate()
            .map(|(index, factor)| factor.check(&format!("{pointer}/factors/{index}"), checks))
            .collect();
        let tracks = self
            .series
            .iter()
            .enumerate()
            .map(|(index, series)| series.check(size, &format!("{pointer}/series/{index}"), checks))
            .collect();
        checks.check_distinct(
            &format!("{pointer}/series"),
            &self.series.iter().map(|series| &series.id).collect::<Vec<_>>(),
        );
        let given = DMatrix::from_fn(size, size, |row, column| {
            self.factors[row].correlations.get(column).copied().unwrap_or(f64::from(row == column))
        });
        let is_square = self.factors.iter().all(|factor| [0, size].contains(&factor.correlations.len()));
        if !is_square
            || given.amax() > 1.0 + 1e-9
            || (&given - given.transpose()).amax() > 1e-9
            || given.diagonal().min() < 1.0 - 1e-9
        {
            checks.refuse(
                &format!("{pointer}/factors"),
                "out_of_range",
                "must have `correlations` from -1 to 1 that form a symmetric matrix, with 1 on its diagonal",
            );
        }
        let dates = self.factors[0].residuals.len();
        if innovations != Innovations::Normal
            && (dates < FEWEST_RESIDUALS
                || self
                    .factors
                    .iter()
                    .any(|factor| factor.residuals.len() != dates || moments(&factor.residuals).1 < 1e-12))
        {
            checks.refuse(&format!("{pointer}/factors"), "missing_field", format_args!("needs `residuals` that vary, for the same {FEWEST_RESIDUALS} or more dates in each, unless `innovations` is `normal`"));
        }
        (checks.fault_count() == faults).then_some(())?;
        let used = nearest_correlation(&given);
        if used != given {
            checks.warn("correlations_repaired", format_args!("The factors' correlations are not a valid matrix, so the nearest one was used. The largest change is {:.4}.", (&used - &given).amax()));
        }
        let root = triangular_root(&used, 1e-12)
            .row_iter()
            .enumerate()
            .map(|(row, entries)| entries.iter().take(row + 1).copied().collect())
            .collect();
        let past = || self.factors.iter().map(|factor| standardised(&factor.residuals)).collect::<Vec<_>>();
        let shocks = match innovations {
            Innovations::Normal => Shocks::Correlated(root, None),
            Innovations::StudentT => Shocks::Correlated(root, Some(best_freedom(&past().concat()))),
            Innovations::Resampled => Shocks::Resampled(past()),
        };
        Some(CheckedScenarios {
            generator: Generator { factors, tracks, shocks },
            correlations: [given, used],
        })
    }
}

/// With mean 0 and mean square 1, so that resampling adds no drift.
fn standardised(values: &[f64]) -> Vec<f64> {
    let ((mean, variance), count) = (moments(values), values.len() as f64);
    values.iter().map(|value| (value - mean) / (variance * (count - 1.0) / count).sqrt()).collect()
}

/// Where the likelihood stops rising.
fn best_freedom(shocks: &[f64]) -> f64 {
    let likelihood = |freedom: f64| {
        shocks.iter().map(|shock| shock * shock).map(student_log_density(freedom)).sum::<f64>()
    };
    find_crossing(FREEDOM_RANGE, 1e-6, |freedom| likelihood(0.9999 * freedom) - likelihood(1.0001 * freedom))
}
