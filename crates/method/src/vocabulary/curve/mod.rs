//! The field `curve`, which says what a payment at each future time is worth today.
//!
//! This file has the request's types. `check` turns them into discount factors, with the help of `bootstrap`
//! for bond prices, `svensson` for a smooth fit and `smith_wilson` for EIOPA's method.

mod bootstrap;
mod check;
mod smith_wilson;
mod svensson;

use std::ops::Range;

pub use check::{CheckedCurve, check_has_no_steps, check_last_tenor};
pub(super) use check::{sorted_by_tenor, zero_quotes};
use halley_actuarial::rates::curve::{Compounding, Extrapolation, Interpolation};
use serde::{Deserialize, Serialize};
pub use svensson::yield_error;
use utoipa::ToSchema;

use super::{Date, QuotedBond};

/// The range that the schema allows for [`ZeroRate::rate`]. Use it to check rates that come in plain lists.
pub const ZERO_RATE_RANGE: Range<f64> = -0.2..1.0;

/// A discount curve, which says what a payment at each future time is worth today. Give exactly one of
/// `flat_rate`, `zero_rates` and `bonds`. A tenor is the number of years until a payment.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Curve {
    /// One yearly rate of interest for every tenor, as a decimal: 0.03 for 3%.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -0.2, exclusive_maximum = 1)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub flat_rate: Option<f64>,
    /// The rate of interest at each of several tenors, in any order. A zero rate, also called a spot rate, is
    /// the yearly rate that is earned from today until a single payment at that tenor.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 5000)]
    pub zero_rates: Option<Vec<ZeroRate>>,
    /// Bonds with their prices, in any order. Unless `svensson` is given, the curve gives back the price of
    /// every bond, and there must be only one for each maturity.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 1000)]
    pub bonds: Option<Vec<QuotedBond>>,
    /// Today's date, which is needed if a bond has a `maturity_date`. The default is the request's own
    /// `valuation_date`, if it has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub valuation_date: Option<Date>,
    /// The date on which the bonds' prices are paid. Their payments are timed from it. The default is the
    /// valuation date.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub settlement_date: Option<Date>,
    /// The weekdays that do not count among a bond's `ex_dividend_days`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 2000)]
    pub holidays: Option<Vec<Date>>,
    /// Fits a smooth curve near the `zero_rates` or the `bonds`, and not through them. Give `{}`. It suits a
    /// real list of bonds, whose prices are noisy. It takes the place of `interpolation`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub svensson: Option<Svensson>,
    /// Fits `zero_rates` or `bonds` by the Smith-Wilson method, as the European insurance supervisor EIOPA
    /// does. It takes the place of `interpolation` and `extrapolation`, so leave those out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub smith_wilson: Option<SmithWilson>,
    /// How the rates that you give compound.
    #[schema(default = "annual")]
    pub compounding: Compounding,
    /// How the curve is filled in between the tenors that you give. With `bonds` it must be `log_linear`.
    #[schema(default = "log_linear")]
    pub interpolation: Interpolation,
    /// How the curve continues beyond its last tenor.
    #[schema(default = "none")]
    pub extrapolation: Extrapolation,
}

/// The settings of a Nelson-Siegel-Svensson curve, in which the zero rate is a level, a slope that fades with
/// the tenor, and some humps.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Svensson {
    /// The number of humps. With 1 it is the curve of Nelson and Siegel, which needs fewer quotes.
    #[schema(minimum = 1, maximum = 2, default = 2)]
    #[schema(extensions(("x-unit" = json!("count"))))]
    pub humps: usize,
}

/// The settings of the Smith-Wilson method. It draws a smooth curve through the quotes that are traded enough
/// to be trusted, which are called liquid. Beyond them, the forward rate tends to an ultimate rate that you
/// choose. A forward rate is the rate that the curve implies for a short period in the future.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SmithWilson {
    /// The rate that forward rates tend to in the far future, as a decimal, compounded yearly.
    #[schema(minimum = -0.02, maximum = 0.2)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub ultimate_forward_rate: f64,
    /// The longest maturity that is trusted, in years. Quotes that mature later are left out. The default is
    /// the longest maturity that is given.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0.001, maximum = 200)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub last_liquid_point: Option<f64>,
    /// The time, in years from today, by which the forward rate must be within one basis point (0.0001) of
    /// the ultimate one. The default is 40 years after the last liquid point, and at least 60.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 300)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub convergence_point: Option<f64>,
    /// How fast forward rates approach the ultimate one, per year. The method calls it α. The default is the
    /// lowest speed, from 0.05 up, that gets there by `convergence_point`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0.01, maximum = 2)]
    #[schema(extensions(("x-unit" = json!("force_per_year"))))]
    pub convergence_speed: Option<f64>,
}

/// The rate of interest for a single payment at one future time.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ZeroRate {
    /// The years from today until the payment. It is at least 0.001, or with `step` interpolation may be 0.
    #[schema(minimum = 0, maximum = 200)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub tenor: f64,
    /// The yearly zero rate, or spot rate, for that tenor, as a decimal: 0.03 for 3%.
    #[schema(minimum = -0.2, exclusive_maximum = 1)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub rate: f64,
}

#[doc(hidden)]
impl ZeroRate {
    pub const fn new(tenor: f64, rate: f64) -> Self {
        Self { tenor, rate }
    }
}
