//! Key rates, which split the risk from interest rates among a few tenors.

use halley_method::{Checks, ErrorCode};
use halley_numerics::integration::interpolation::linear;

/// The longest tenor, in years.
const MAX_TENOR: f64 = 200.0;

/// The key-rate duration at a tenor is Σ value × t × h(t) / Σ value, where t is the time of a payment. The
/// shape h is 1 at that tenor and 0 at the others. It is linear between them, and level beyond the ends. This
/// gives t × h(t).
pub fn key_rate_weight(tenors: &[f64], tenor: f64) -> impl Fn(f64) -> f64 + use<> {
    let shape: Vec<(f64, f64)> = tenors.iter().map(|&other| (other, f64::from(other == tenor))).collect();
    move |time| time * linear(&shape, time)
}

/// Checks that the tenors are in range and in rising order.
pub fn check_tenors(tenors: &[f64], pointer: &str, checks: &mut Checks) {
    let is_tenor = |tenor: f64| (0.0..=MAX_TENOR).contains(&tenor);
    checks.check_each(pointer, tenors.iter().copied(), is_tenor, &format!("from 0 to {MAX_TENOR}"));

    if let Some(index) = (1..tenors.len()).find(|&index| tenors[index] <= tenors[index - 1]) {
        let complaint =
            format!("is {}; tenors must rise, and the one before is {}", tenors[index], tenors[index - 1]);
        checks.refuse(&format!("{pointer}/{index}"), ErrorCode::Conflict, complaint);
    }
}
