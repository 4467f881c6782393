//! The best available value of an instrument in a single state.

use super::super::model::{State, Valuer};
use super::controls;
use super::inner::{Inner, Sets};
use crate::numerics::distribution::SimulatedValue;
use crate::numerics::driver::{Cancelled, Context};
use crate::numerics::random::Stream;

const SETS: Sets = Sets { count: 32, paths_each: 256 };
pub const ACCURATE_PATHS: usize = SETS.count * SETS.paths_each;

/// The exact value if there is one, and otherwise a long inner simulation with a pilot of its own.
pub fn accurate_value(
    valuer: &Valuer,
    instrument: usize,
    state: &State,
    stream: &mut Stream,
    context: &Context,
) -> Result<SimulatedValue, Cancelled> {
    if valuer.has_exact_value(instrument) {
        return Ok(SimulatedValue { value: valuer.exact_value(instrument, state), standard_error: 0.0 });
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
