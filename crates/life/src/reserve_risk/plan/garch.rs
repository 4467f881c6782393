//! Checks that an orthogonal GARCH world has the series that the book needs.

use halley_actuarial::rates::curve::Conventions;
use halley_actuarial::rates::scenario_generator::Generator;
use halley_method::vocabulary::{Label, check_has_no_steps, check_last_tenor};
use halley_method::{Checks, ErrorCode, WarningCode};

use crate::reserve_risk::GarchWorld;
use crate::reserve_risk::book::PolicyBook;
use crate::reserve_risk::market::{GeneratedWorld, GeneratedYield, Pricing, basis_points};

/// A gap of more than this, 25 basis points, between the two models' starting yields is worth a warning.
const NOTABLE_GAP: f64 = 0.0025;

/// The part that a series plays in the market.
#[derive(Clone, Copy)]
enum SeriesRole {
    Index,
    Yield,
}

pub fn world(
    given: &GarchWorld,
    pricing: &Pricing,
    book: &PolicyBook,
    checks: &mut Checks,
) -> Option<GeneratedWorld> {
    let generator = given.model.check(given.innovations, "/real_world/model", checks)?.generator;

    let mut index = None;
    if let Some(name) = &given.index {
        index = Some(find_series(given, &generator, name, SeriesRole::Index, "/real_world/index", checks)?);
    }
    let mut yields = Vec::with_capacity(given.yields.len());
    for (row, point) in given.yields.iter().enumerate() {
        let pointer = format!("/real_world/yields/{row}/series");
        let series = find_series(given, &generator, &point.series, SeriesRole::Yield, &pointer, checks)?;
        yields.push(GeneratedYield { tenor: point.tenor, series });
    }

    if index.is_none() && book.needs_index() {
        let complaint = "is required for equity-indexed annuities and accounts";
        checks.refuse("/real_world/index", ErrorCode::MissingField, complaint);
    }
    let curve_years = book.curve_years_by_kept_year(pricing.horizon());
    let longest_maturity = *curve_years.iter().max()?;
    let tenors_rise = yields.is_sorted_by(|shorter, longer| shorter.tenor < longer.tenor);
    if (yields.is_empty() && longest_maturity > 0) || !tenors_rise {
        let complaint = "must give the curve's series in rising tenor, since the contracts have rate risk";
        checks.refuse("/real_world/yields", ErrorCode::MissingField, complaint);
        return None;
    }

    let GarchWorld { compounding, interpolation, extrapolation, .. } = *given;
    check_has_no_steps(interpolation, "/real_world", checks)?;
    let conventions = Conventions { compounding, interpolation, extrapolation };
    let steps_per_year = given.model.steps_per_year;
    let world = GeneratedWorld { generator, steps_per_year, yields, index, conventions, curve_years };
    if let Some(last) = world.yields.last() {
        check_last_tenor("/real_world/yields", last.tenor, longest_maturity as f64, extrapolation, checks)?;
        warn_if_curves_differ(&world, pricing, longest_maturity, checks);
    }
    Some(world)
}

/// The position of the series called `name`. An index must be a price, and a yield must not be.
fn find_series(
    given: &GarchWorld,
    generator: &Generator,
    name: &Label,
    role: SeriesRole,
    pointer: &str,
    checks: &mut Checks,
) -> Option<usize> {
    let series = given.model.index_of(name, pointer, checks)?;
    let is_price = generator.series[series].is_price;
    let needed_transform = match role {
        SeriesRole::Index if !is_price => "log_return",
        SeriesRole::Yield if is_price => "difference",
        SeriesRole::Index | SeriesRole::Yield => return Some(series),
    };
    let complaint = format!("must be a series whose `transform` is `{needed_transform}`");
    checks.refuse(pointer, ErrorCode::Conflict, complaint);
    Some(series)
}

/// Compares the two models' continuously compounded yields today, for each maturity up to `years`.
fn warn_if_curves_differ(world: &GeneratedWorld, pricing: &Pricing, years: usize, checks: &mut Checks) {
    let starting_curve = world.curve(|series| world.generator.series[series].start);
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
