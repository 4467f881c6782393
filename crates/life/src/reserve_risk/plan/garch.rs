//! Checks that an orthogonal GARCH world has the series that the book needs.

use halley_method::vocabulary::MarketModel;
use halley_method::{Checks, ErrorCode, WarningCode};

use crate::reserve_risk::GarchWorld;
use crate::reserve_risk::book::PolicyBook;
use crate::reserve_risk::market::{GeneratedWorld, Pricing, basis_points};

/// A gap of more than this, 25 basis points, between the two models' starting yields is worth a warning.
const NOTABLE_GAP: f64 = 0.0025;

pub fn world(
    given: &GarchWorld,
    pricing: &Pricing,
    book: &PolicyBook,
    checks: &mut Checks,
) -> Option<GeneratedWorld> {
    let model = given.check(checks)?;
    if model.index.is_none() && book.needs_index() {
        let complaint = "is required for equity-indexed annuities and accounts";
        checks.refuse("/real_world/index", ErrorCode::MissingField, complaint);
    }
    let curve_years = book.curve_years_by_kept_year(pricing.horizon());
    let longest_maturity = *curve_years.iter().max()?;
    model.check_reaches(longest_maturity as f64, checks)?;
    if !model.yields.is_empty() {
        warn_if_curves_differ(&model, pricing, longest_maturity, checks);
    }
    Some(GeneratedWorld { model, curve_years })
}

/// Compares the two models' continuously compounded yields today, for each maturity up to `years`.
fn warn_if_curves_differ(model: &MarketModel, pricing: &Pricing, years: usize, checks: &mut Checks) {
    let starting_curve = model.starting_curve();
    let gap_at = |tenor: usize| {
        let log_ratio = starting_curve.log_discount(tenor as f64) - pricing.today().log_discount(tenor);
        log_ratio.abs() / tenor as f64
    };
    let widest_gap = (1..=years).map(gap_at).fold(0.0, f64::max);
    if widest_gap > NOTABLE_GAP {
        let message = format!(
            "The real-world model starts up to {:.0} basis points from today's pricing curve, and that jump \
             is counted as risk. Give its last yields as `curve`.",
            basis_points(widest_gap)
        );
        checks.warn(WarningCode::CurvesDiffer, message);
    }
}
