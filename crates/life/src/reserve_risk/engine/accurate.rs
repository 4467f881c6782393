//! Finds the best available value of an instrument in a single state.

use halley_method::{Cancelled, Context};
use halley_numerics::simulation::random::Stream;
use halley_numerics::statistics::distribution::SimulatedValue;

use super::controls::fit_coefficients;
use super::inner::{ControlledInstrument, InnerSimulator, NO_CONTROLS, PathSets};
use crate::reserve_risk::effort::ACCURATE_SETS;
use crate::reserve_risk::market::MarketState;
use crate::reserve_risk::valuer::Valuer;

/// The exact value if there is one. Otherwise it is the mean of a long inner simulation, with antithetic
/// paths and a pilot of its own, and its standard error comes from the spread between the sets of paths.
pub fn accurate_value(
    valuer: &Valuer,
    instrument: usize,
    state: &MarketState,
    stream: &mut Stream,
    context: &Context,
) -> Result<SimulatedValue, Cancelled> {
    if valuer.has_exact_value(instrument) {
        return Ok(SimulatedValue::exact(valuer.exact_value(instrument, state)));
    }
    let mut simulator = InnerSimulator::new(valuer, true);
    let has_controls = valuer.instruments[instrument].has_controls(valuer.date.elapsed);
    let coefficients =
        if has_controls { fit_coefficients(&mut simulator, state, instrument, stream) } else { NO_CONTROLS };
    let controlled = ControlledInstrument { instrument, coefficients };
    let sets = PathSets { count: ACCURATE_SETS, paths_each: valuer.accurate_paths_in_a_set(instrument) };
    let set_means = simulator.value(state, &[controlled], sets, stream, context)?;
    Ok(SimulatedValue::of_sample(&set_means))
}
