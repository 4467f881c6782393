//! The field `rate_model`: a random model of interest rates, whose parameters the caller gives.

use halley_actuarial::rates::cir::Cir;
use halley_actuarial::rates::short_rate::ShortRate;
use halley_actuarial::rates::term_structure::TermStructure;
use halley_actuarial::rates::vasicek::Vasicek;
use halley_input::field_name;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::{Checks, WarningCode};

/// The Feller condition, 2ab ≥ σ², keeps a CIR short rate above zero. Here a is the mean reversion, b is the
/// long-run mean and σ is the volatility. It holds if the degrees of freedom, 4ab / σ², are at least this.
const FELLER_DEGREES_OF_FREEDOM: f64 = 2.0;

/// A model of how interest rates move at random. It describes the short rate, which is the rate of interest
/// on a very short loan. The rates for all longer terms follow from that. `type` chooses the model.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
#[non_exhaustive]
pub enum RateModel {
    Cir(CirModel),
    Vasicek(VasicekModel),
}

/// The Vasicek model. The short rate r is pulled towards a long-run mean, and gets random shocks whose size
/// does not depend on r, so it can fall below zero. In a short time dt it changes by dr = mean_reversion ×
/// (long_run_mean - r) dt + volatility × dW, where dW is a normal shock with variance dt.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct VasicekModel {
    /// Today's short rate, as a yearly decimal that is compounded continuously: 0.0296 for an effective 3%.
    #[schema(minimum = -0.2, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("force_per_year"))))]
    pub short_rate: f64,
    /// How fast the short rate is pulled towards its long-run mean, per year. At 0.1, half of the gap is
    /// expected to close in about seven years.
    #[schema(minimum = 0.000001, maximum = 20)]
    #[schema(extensions(("x-unit" = json!("force_per_year"))))]
    pub mean_reversion: f64,
    /// The level that the short rate is pulled towards, as a yearly decimal that is compounded continuously.
    #[schema(minimum = -0.2, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("force_per_year"))))]
    pub long_run_mean: f64,
    /// The size of the shocks, as a decimal: 0.01 moves the rate by about one percentage point in a year. It
    /// is the factor on dW, and so is a standard deviation and not a variance.
    #[schema(minimum = 0, maximum = 0.2)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub volatility: f64,
}

/// The Cox-Ingersoll-Ross (CIR) model. The short rate r is pulled towards a long-run mean, and gets random
/// shocks that shrink as r nears zero, so it never falls below zero. In a short time dt it changes by dr =
/// mean_reversion × (long_run_mean - r) dt + volatility × √r dW, where dW is a normal shock with variance dt.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct CirModel {
    /// Today's short rate, as a yearly decimal that is compounded continuously: 0.0296 for an effective 3%.
    #[schema(minimum = 0, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("force_per_year"))))]
    pub short_rate: f64,
    /// How fast the short rate is pulled towards its long-run mean, per year. At 0.1, half of the gap is
    /// expected to close in about seven years.
    #[schema(minimum = 0.000001, maximum = 20)]
    #[schema(extensions(("x-unit" = json!("force_per_year"))))]
    pub mean_reversion: f64,
    /// The level that the short rate is pulled towards, as a yearly decimal that is compounded continuously.
    #[schema(minimum = 0.000001, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("force_per_year"))))]
    pub long_run_mean: f64,
    /// The size of the shocks, as a decimal: 0.05 moves a rate of 4% by about 0.05 × √0.04, or one percentage
    /// point, in a year. It is the factor on √r dW, and is not a variance.
    #[schema(minimum = 0.000001, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub volatility: f64,
}

impl RateModel {
    /// The model that starts from `short_rate`.
    #[doc(hidden)]
    pub fn new(short_rate: f64, model: ShortRate) -> Self {
        match model {
            ShortRate::Cir(cir) => Self::Cir(CirModel::new(short_rate, cir)),
            ShortRate::Gaussian(Vasicek { mean_reversion, long_run_mean, volatility }) => {
                Self::Vasicek(VasicekModel { short_rate, mean_reversion, long_run_mean, volatility })
            }
        }
    }

    /// Today's short rate and the dynamics of the model at `pointer`. It warns of surprising parameters.
    #[doc(hidden)]
    pub fn check(self, pointer: &str, checks: &mut Checks) -> (f64, ShortRate) {
        let (short_rate, model) = match self {
            Self::Cir(model) => {
                check_cir(&model.dynamics(), pointer, checks);
                (model.short_rate, ShortRate::Cir(model.dynamics()))
            }
            Self::Vasicek(VasicekModel { short_rate, mean_reversion, long_run_mean, volatility }) => {
                checks.warn_if_high_rate(&format!("{pointer}/long_run_mean"), long_run_mean);
                (short_rate, ShortRate::Gaussian(Vasicek { mean_reversion, long_run_mean, volatility }))
            }
        };
        checks.warn_if_high_rate(&format!("{pointer}/short_rate"), short_rate);
        (short_rate, model)
    }

    /// The bond prices that the model at `pointer` implies. It warns of parameters that are surprising.
    #[doc(hidden)]
    pub fn term_structure(self, pointer: &str, checks: &mut Checks) -> TermStructure {
        match self.check(pointer, checks) {
            (short_rate, ShortRate::Cir(model)) => TermStructure::Cir { model, short_rate },
            (short_rate, ShortRate::Gaussian(model)) => TermStructure::Vasicek { model, short_rate },
        }
    }
}

impl CirModel {
    #[doc(hidden)]
    pub fn new(short_rate: f64, cir: Cir) -> Self {
        let Cir { mean_reversion, long_run_mean, volatility } = cir;
        Self { short_rate, mean_reversion, long_run_mean, volatility }
    }

    /// The parameters that say how the short rate moves, without the rate that it starts from.
    #[doc(hidden)]
    pub fn dynamics(&self) -> Cir {
        Cir {
            mean_reversion: self.mean_reversion,
            long_run_mean: self.long_run_mean,
            volatility: self.volatility,
        }
    }
}

/// Warns of parameters of the CIR model at `pointer` that are allowed but surprising.
pub fn check_cir(cir: &Cir, pointer: &str, checks: &mut Checks) {
    checks.warn_if_high_rate(&format!("{pointer}/long_run_mean"), cir.long_run_mean);

    let degrees = cir.degrees_of_freedom();
    if degrees < FELLER_DEGREES_OF_FREEDOM {
        let model = field_name(pointer);
        let message = format_args!(
            "{model} breaks the Feller condition ({degrees:.2} degrees of freedom, below 2): \
             the short rate spends time at or near zero. The figures allow for this."
        );
        checks.warn(WarningCode::FellerCondition, message);
    }
}
