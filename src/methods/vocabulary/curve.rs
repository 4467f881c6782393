//! `curve`.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::check_one_of;
use crate::actuarial::curve::{Compounding, Conventions, Extrapolation, Interpolation, ZeroCurve};
use crate::methods::Checks;
use crate::methods::checks::field_name;

/// The range of [`ZeroRate::rate`], for rates that come in bare lists.
pub const ZERO_RATE_RANGE: std::ops::Range<f64> = -0.2..1.0;

/// A discount curve: give `flat_rate` or `zero_rates`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Curve {
    /// One yearly rate for every tenor, as a decimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -0.2, exclusive_maximum = 1)]
    pub flat_rate: Option<f64>,
    /// Spot rates of zero-coupon bonds, in any order.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 5000)]
    pub zero_rates: Option<Vec<ZeroRate>>,
    /// How the rates compound.
    #[schema(default = "annual")]
    pub compounding: Compounding,
    /// How the curve runs between tenors.
    #[schema(default = "log_linear")]
    pub interpolation: Interpolation,
    /// How the curve runs beyond its last tenor.
    #[schema(default = "none")]
    pub extrapolation: Extrapolation,
}

/// One point of a zero curve.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct ZeroRate {
    /// Years to maturity.
    /// In files also `maturity`, `term`, `years`, `time`.
    #[schema(minimum = 0.001, maximum = 200)]
    pub tenor: f64,
    /// The yearly spot rate, as a decimal.
    /// In files also `zero rate`, `spot rate`, `spot`, `yield`.
    #[schema(minimum = -0.2, exclusive_maximum = 1)]
    pub rate: f64,
}

impl Curve {
    /// The curve at `pointer`, which must reach `years`.
    pub(crate) fn check(&self, pointer: &str, years: f64, checks: &mut Checks) -> Option<ZeroCurve> {
        let given = [("flat_rate", self.flat_rate.is_some()), ("zero_rates", self.zero_rates.is_some())];
        check_one_of(pointer, &given, checks)?;
        let Self { compounding, interpolation, extrapolation, .. } = *self;
        let quotes = if let Some(rate) = self.flat_rate {
            checks.doubt_rate(&format!("{pointer}/flat_rate"), rate);
            vec![(years.max(1.0), rate)]
        } else {
            let pointer = format!("{pointer}/zero_rates");
            let quotes = sorted_quotes(self.zero_rates.as_deref()?, &pointer, checks)?;
            check_reach(&pointer, quotes.last()?.0, years, extrapolation, checks)?;
            quotes
        };
        Some(ZeroCurve::new(quotes, Conventions { compounding, interpolation, extrapolation }))
    }
}

/// (tenor, rate) in rising tenor, provided that no tenor repeats.
pub fn sorted_quotes(rates: &[ZeroRate], pointer: &str, checks: &mut Checks) -> Option<Vec<(f64, f64)>> {
    let mut order: Vec<usize> = (0..rates.len()).collect();
    order.sort_by(|&a, &b| rates[a].tenor.total_cmp(&rates[b].tenor));
    if let Some(pair) = order.windows(2).find(|pair| rates[pair[0]].tenor == rates[pair[1]].tenor) {
        let complaint = format_args!("repeats {}; give each tenor once", rates[pair[1]].tenor);
        checks.refuse(&format!("{pointer}/{}/tenor", pair[1]), "duplicate", complaint);
        return None;
    }
    let highest = order.iter().copied().max_by(|&a, &b| rates[a].rate.total_cmp(&rates[b].rate))?;
    checks.doubt_rate(&format!("{pointer}/{highest}/rate"), rates[highest].rate);
    Some(order.into_iter().map(|index| (rates[index].tenor, rates[index].rate)).collect())
}

/// Refuses a curve that ends before `years`, or warns that it is being extended.
pub fn check_reach(
    pointer: &str,
    last_tenor: f64,
    years: f64,
    extrapolation: Extrapolation,
    checks: &mut Checks,
) -> Option<()> {
    if last_tenor < years {
        let gap = format!("ends at {last_tenor} years, and the valuation needs {years}");
        if extrapolation == Extrapolation::None {
            checks.refuse(
                pointer,
                "too_short",
                format_args!("{gap}; add longer tenors or set `extrapolation`"),
            );
            return None;
        }
        checks.warn(
            "curve_extrapolated",
            format_args!("{} {gap}, so the rest is extrapolated.", field_name(pointer)),
        );
    }
    Some(())
}
