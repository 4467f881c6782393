//! Applies a request's `svensson` settings to its quotes. The formulas are in [`SvenssonCurve`].

use halley_actuarial::instruments::bond::PricedBond;
use halley_actuarial::instruments::flows::{distinct_times, present_value};
use halley_actuarial::rates::curve::{Conventions, Knot, ZeroCurve};
use halley_actuarial::rates::svensson::SvenssonCurve;
use halley_input::field_name;
use halley_numerics::optimisation::root::find_crossing;

use super::Svensson;
use crate::{Checks, ErrorCode, WarningCode};

/// The fit is made while the caller waits, so its size is limited.
const MOST_PAYMENTS: usize = 40_000;
/// A quote whose yield is further than this from the curve is worth a warning.
const NOTABLE_YIELD_ERROR: f64 = 0.005;
/// A shorter bond's error is measured as if it ran for this many years, as it is in the fit.
const SHORTEST_TERM: f64 = 0.5;

impl Svensson {
    /// `quotes_pointer` is that of the table that the quotes came from.
    pub(super) fn fit(
        self,
        quotes: &[PricedBond],
        conventions: Conventions,
        quotes_pointer: &str,
        checks: &mut Checks,
    ) -> Option<ZeroCurve> {
        let maturities = distinct_times(quotes.iter().map(PricedBond::maturity));
        let parameter_count = 2 + 2 * self.humps;
        if maturities.len() < parameter_count {
            let complaint = format_args!(
                "has {} different maturities, and a curve with {} humps needs {parameter_count}",
                maturities.len(),
                self.humps
            );
            checks.refuse(quotes_pointer, ErrorCode::TooShort, complaint);
            return None;
        }
        if quotes.iter().map(|quote| quote.flows.len()).sum::<usize>() > MOST_PAYMENTS {
            let complaint =
                format_args!("has more than {MOST_PAYMENTS} payments, which is the limit for a fit");
            checks.refuse(quotes_pointer, ErrorCode::TooLong, complaint);
            return None;
        }
        let Some(fitted) = SvenssonCurve::fit(quotes, self.humps) else {
            let complaint =
                "has prices that no smooth curve comes near; they are clean, and for 100 of face value";
            checks.refuse(quotes_pointer, ErrorCode::OutOfRange, complaint);
            return None;
        };

        // The curve keeps the quoted tenors, from the last of which any extrapolation starts.
        let knot_at = |&tenor: &f64| Knot { tenor, log_discount: fitted.log_discount(tenor) };
        let mut curve = ZeroCurve::through(&maturities.iter().map(knot_at).collect::<Vec<_>>(), conventions);
        curve.svensson = Some(fitted);
        warn_of_outliers(quotes, &curve, quotes_pointer, checks);
        Some(curve)
    }
}

/// The continuous rate that must be added to the curve to give a bond its price.
pub fn yield_error(bond: &PricedBond, curve: &ZeroCurve) -> f64 {
    find_crossing((-5.0, 5.0), 1e-12, |spread| {
        bond.price - present_value(&bond.flows, |time| curve.log_discount(time) - spread * time)
    })
}

fn warn_of_outliers(quotes: &[PricedBond], curve: &ZeroCurve, pointer: &str, checks: &mut Checks) {
    let error_of =
        |quote: &PricedBond| yield_error(quote, curve).abs() * (quote.maturity() / SHORTEST_TERM).min(1.0);
    let errors = quotes.iter().map(error_of).zip(quotes);
    let outliers: Vec<(f64, &PricedBond)> =
        errors.filter(|&(error, _)| error > NOTABLE_YIELD_ERROR).collect();
    if let Some((_, worst)) = outliers.iter().max_by(|first, second| first.0.total_cmp(&second.0)) {
        let name = if worst.id.is_empty() {
            String::new()
        } else {
            format!("\"{}\", ", halley_table::shortened(&worst.id))
        };
        let message = format!(
            "The fitted curve misses {} of the quotes in {} by over {:.0} basis points of yield. The worst \
             is {name}at {:.2} years, by {:.0}.",
            outliers.len(),
            field_name(pointer),
            10_000.0 * NOTABLE_YIELD_ERROR,
            worst.maturity(),
            10_000.0 * yield_error(worst, curve).abs()
        );
        checks.warn(WarningCode::PoorFit, message);
    }
}
