//! The conventions that say what a quoted rate means, and what a curve does between and beyond its quotes.
//!
//! The enums are part of the API, so their comments are written for its users.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

#[derive(Debug, Clone, Copy)]
pub struct Conventions {
    pub compounding: Compounding,
    pub interpolation: Interpolation,
    pub extrapolation: Extrapolation,
}

/// How often a quoted yearly rate compounds. A rate of 0.1 grows 100 to 110 in a year if it is `annual`, to
/// 110.25 if it is `semiannual`, and to 110.52 if it is `continuous`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Compounding {
    Annual,
    Semiannual,
    Quarterly,
    Monthly,
    Continuous,
}

impl Compounding {
    /// The force that equals `rate` compounded m times a year: m·ln(1 + rate/m).
    pub(crate) fn force_of(self, rate: f64) -> f64 {
        match self.periods_per_year() {
            Some(periods) => periods * (rate / periods).ln_1p(),
            None => rate,
        }
    }

    /// The yearly rate, compounded m times a year, that equals `force`: m·(exp(force/m) - 1).
    ///
    /// ```
    /// # use halley_actuarial::rates::curve::Compounding;
    /// // Growth of 21% in a year is 10% in each half, which is quoted as 20%.
    /// assert!((Compounding::Semiannual.rate_of(1.21f64.ln()) - 0.2).abs() < 1e-12);
    /// ```
    #[doc(hidden)]
    pub fn rate_of(self, force: f64) -> f64 {
        match self.periods_per_year() {
            Some(periods) => periods * (force / periods).exp_m1(),
            None => force,
        }
    }

    fn periods_per_year(self) -> Option<f64> {
        match self {
            Self::Annual => Some(1.0),
            Self::Semiannual => Some(2.0),
            Self::Quarterly => Some(4.0),
            Self::Monthly => Some(12.0),
            Self::Continuous => None,
        }
    }
}

/// How the curve is filled in between two tenors. With `log_linear`, the logarithm of the discount factor
/// follows a straight line, so the forward rate is level. With `linear`, the zero rate as quoted follows a
/// straight line. With `step`, which only `life-projection` takes, each zero rate holds until the next tenor.
/// Before the first tenor, the first rate applies.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Interpolation {
    LogLinear,
    Linear,
    Step,
}

/// What happens beyond the last tenor. With `none`, a request that needs a longer curve is refused. With
/// `flat_forward`, the forward rate between the last two tenors continues. With `flat_zero`, the last zero
/// rate continues.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Extrapolation {
    None,
    FlatForward,
    FlatZero,
}
