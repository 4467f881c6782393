//! Turns yearly rates into monthly ones, for a vector of lives at a time.
//!
//! The force of each decrement is level within a year, so twelve equal months make up the year:
//!
//! ```text
//! monthly rate = 1 - (1 - yearly rate)^(1/12)
//! ```
//!
//! A yearly rate of 1 therefore takes everyone in the year's first month.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;
use halley_numerics::vector::{exp_lanes, ln_lanes};

pub const MONTHS_PER_YEAR: usize = 12;

/// The monthly chance of a decrement whose yearly chance is from 0 to 1.
///
/// ```
/// # use fearless_simd::{Level, dispatch, f64x8, prelude::*};
/// # use halley_actuarial::life::monthly::monthly_rate;
/// // Half of the lives leave each month if 1 in 4,096 is left after the year.
/// let yearly = [4095.0 / 4096.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0];
/// let monthly = dispatch!(Level::new(), simd => {
///     monthly_rate(simd, f64x8::load_array(simd, yearly)).to_array()
/// });
/// assert!((monthly[0] - 0.5).abs() < 1e-15);
/// assert_eq!(monthly[1..3], [0.0, 1.0]);
/// ```
#[inline(always)]
pub fn monthly_rate<S: Simd>(simd: S, yearly: f64x8<S>) -> f64x8<S> {
    let one = f64x8::splat(simd, 1.0);
    let is_certain = yearly.simd_ge(1.0);
    is_certain.select(one, one - monthly_growth(simd, is_certain.select(one, one - yearly)))
}

/// The twelfth root of a positive yearly factor, such as 1.03 for inflation of 3%.
///
/// ```
/// # use fearless_simd::{Level, dispatch, f64x8, prelude::*};
/// # use halley_actuarial::life::monthly::monthly_growth;
/// let monthly = dispatch!(Level::new(), simd => {
///     monthly_growth(simd, f64x8::splat(simd, 4096.0)).to_array()
/// });
/// assert!((monthly[0] - 2.0).abs() < 1e-15);
/// ```
#[inline(always)]
pub fn monthly_growth<S: Simd>(simd: S, yearly: f64x8<S>) -> f64x8<S> {
    exp_lanes(simd, ln_lanes(simd, yearly) * (1.0 / MONTHS_PER_YEAR as f64))
}
