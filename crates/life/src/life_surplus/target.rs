//! The premium, or the initial surplus, that meets a target chance of a deficit.

use halley_method::{Cancelled, Context, SimulatedValue};
use halley_numerics::optimisation::root::try_find_crossing;
use halley_numerics::statistics::sample::summarise;

use super::block::Policies;
use super::scenarios::{Scenarios, greatest};
use super::{DeficitCriterion, SurplusEngine, SurplusSolution, recursion};

/// The recursion's answer is sought within this many standard errors of the simulated one, and to this share of that reach.
const REACH: f64 = 6.0;
const PRECISION: f64 = 2e-3;
/// The passes of the recursion that one search takes, about.
pub const PASSES: f64 = 6.0;

pub fn solve(
    policies: &Policies,
    scenarios: &Scenarios,
    target: f64,
    engine: SurplusEngine,
    context: &Context,
) -> Result<Vec<SurplusSolution>, Cancelled> {
    let enough = |needs: &[f64]| {
        let distribution = summarise(needs, &[1.0 - target], context)?.distribution;
        let at = &distribution.levels[0];
        Ok((at.simulated_quantile(), distribution.standard_deviation))
    };
    let stages = context.split([1.0; 2]);
    let levers = context.map(2, |lever| {
        let columns = &scenarios.break_even[lever];
        let by_year = columns.iter().map(|needs| enough(needs)).collect::<Result<Vec<_>, Cancelled>>()?;
        let (mut each_year, spread) =
            by_year.iter().fold(by_year[0], |most, own| if own.0.value > most.0.value { *own } else { most });
        if engine == SurplusEngine::Recursion {
            let set = |value| {
                if lever == 0 {
                    Policies { premium: value, ..policies.clone() }
                } else {
                    Policies { initial_surplus: value, ..policies.clone() }
                }
            };
            let reach = (REACH * each_year.standard_error).max(1e-3 * spread);
            each_year = refined(set, each_year.value, reach, target, &stages[lever])?.unwrap_or(each_year);
        }
        Ok([each_year, enough(&greatest(columns, |need| need))?.0])
    })?;
    let net = policies.net_premium();
    let solution = |(place, criterion): (usize, DeficitCriterion)| {
        let premium = levers[0][place];
        let loading = SimulatedValue::new(premium.value / net - 1.0, premium.standard_error / net);
        SurplusSolution {
            criterion,
            premium,
            loading: Some(loading).filter(|loading| loading.value.is_finite()),
            initial_surplus: levers[1][place],
        }
    };
    Ok([DeficitCriterion::EachYear, DeficitCriterion::AnyYear]
        .into_iter()
        .enumerate()
        .map(solution)
        .collect())
}

/// None if the recursion does not apply there, or finds nothing within `reach` of the `estimate`.
fn refined(
    set: impl Fn(f64) -> Policies,
    estimate: f64,
    reach: f64,
    target: f64,
    context: &Context,
) -> Result<Option<SimulatedValue>, Cancelled> {
    let bounds = (estimate - reach, estimate + reach);
    if recursion::obstacle(&set(bounds.0)).is_some() {
        return Ok(None);
    }
    // The least value seen to meet the target, since term cover's chance falls in steps.
    let mut least = f64::INFINITY;
    let crossing = try_find_crossing(bounds, PRECISION * reach, |value| {
        let room = target - recursion::worst_deficit_probability(&set(value), context)?;
        least = if room >= 0.0 { least.min(value) } else { least };
        Ok(room)
    })?;
    Ok((crossing != bounds.0 && least.is_finite()).then(|| SimulatedValue::exact(least)))
}
