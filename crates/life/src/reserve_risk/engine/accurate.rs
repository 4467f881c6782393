//! The best available value of an instrument in a single state.

use halley_method::{Cancelled, Context};
use halley_numerics::simulation::random::Stream;
use halley_numerics::statistics::distribution::SimulatedValue;

use super::super::effort::{ACCURATE_PATHS_IN_A_SET, ACCURATE_SETS};
use super::super::model::{State, Valuer};
use super::controls;
use super::inner::{Inner, Sets};

const SETS: Sets = Sets { count: ACCURATE_SETS, paths_each: ACCURATE_PATHS_IN_A_SET };

/// The exact value if there is one, and otherwise a long inner simulation with a pilot of its own.
pub fn accurate_value(
    valuer: &Valuer,
    instrument: usize,
    state: &State,
    stream: &mut Stream,
    context: &Context,
) -> Result<SimulatedValue, Cancelled> {
    if valuer.has_exact_value(instrument) {
        return Ok(SimulatedValue::exact(valuer.exact_value(instrument, state)));
    }
    let mut inner = Inner::new(valuer, true);
    let coefficients = controls::fit(&mut inner, state, instrument, stream);
    Ok(SimulatedValue::of_sample(&inner.value(
        state,
        &[(instrument, coefficients)],
        SETS,
        stream,
        context,
    )?))
}
