//! Estimates the time and the memory of a run.

use halley_method::Cost;

use super::markets::{Market, Markets};
use super::plan::Plan;

/// A market's own figures cost as much as this many rows of the result do.
const ROWS_PER_MARKET: f64 = 6.0;
/// The screens and the divestitures of a deal cost as much as this many more.
const ROWS_PER_DEAL: f64 = 10.0;
const ROWS_PER_PARTNER: f64 = 3.0;
const FIGURES_PER_SET: usize = 3;

/// A firm that the result lists is held there, and again in its tables.
const SECONDS_PER_ROW: f64 = 1e-5;
const BYTES_PER_ROW: f64 = 1200.0;
/// A firm that is only counted costs far less.
const SECONDS_PER_FIRM: f64 = 5e-7;
const BYTES_PER_FIRM: f64 = 60.0;
const SECONDS_PER_PARTY_AND_FIRM: f64 = 2e-9;
/// The divestitures of one market screen it a few hundred times, and each time sort the parties.
const SECONDS_PER_PARTY_AND_MARKET: f64 = 2e-5;
const SECONDS_PER_PAIR: f64 = 3e-5;
const BYTES_PER_PAIR: f64 = 2200.0;
/// A figure for a rank or a set is held in the result, and again in its tables.
const BYTES_PER_FIGURE: f64 = 300.0;

pub fn estimate(plan: &Plan) -> Cost {
    let all_markets = || plan.years.values().flat_map(Markets::values);
    let firm_count = |markets: &Markets| markets.values().map(Market::row_count).sum::<usize>() as f64;
    // Both `shares` and `dropped` may list this many.
    let most_shown = plan.indices.firms_shown.saturating_mul(2);

    let mut firms: f64 = plan.years.values().chain(plan.base_markets()).map(firm_count).sum();
    let mut rows = ROWS_PER_MARKET * (all_markets().count() + plan.roll_ups.len()) as f64;
    rows += plan.markets().values().map(|market| market.row_count().min(most_shown)).sum::<usize>() as f64;
    for roll_up in &plan.roll_ups {
        let count: usize = roll_up.members.iter().map(|member| plan.markets()[member].row_count()).sum();
        firms += count as f64;
        rows += count.min(plan.labels.count()).min(most_shown) as f64;
    }
    if plan.partners_for.is_some() {
        firms += firm_count(plan.markets());
        rows += ROWS_PER_PARTNER * plan.labels.count() as f64;
    }

    let markets = (plan.markets().len() + plan.summaries.len()) as f64;
    let described = markets + plan.roll_ups.len() as f64;
    let parties = plan.parties.len() as f64;
    if parties > 0.0 {
        rows += ROWS_PER_DEAL * described;
    }
    let pairs = if plan.tests.is_some() { markets * markets / 2.0 } else { 0.0 };
    let ranks = plan.indices.concentration_ranks.len();
    let bounded = plan.markets().values().filter(|market| market.unlisted.is_some()).count();
    let figures_per_market = ranks + FIGURES_PER_SET * plan.indices.set_sizes.len();
    let figures = described * figures_per_market as f64 + (2 * bounded * ranks) as f64;

    let seconds = SECONDS_PER_ROW * rows
        + SECONDS_PER_FIRM * firms
        + SECONDS_PER_PAIR * pairs
        + parties * (SECONDS_PER_PARTY_AND_FIRM * firms + SECONDS_PER_PARTY_AND_MARKET * described);
    let bytes =
        BYTES_PER_ROW * rows + BYTES_PER_FIRM * firms + BYTES_PER_PAIR * pairs + BYTES_PER_FIGURE * figures;
    if pairs > rows {
        Cost::new(seconds, bytes, "/pair_tests", "send fewer markets, or set `pair_tests` to false")
    } else {
        Cost::new(seconds, bytes, "/premiums", "send fewer markets, or lower `firms_shown`")
    }
}
