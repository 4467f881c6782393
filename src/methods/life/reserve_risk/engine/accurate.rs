//! The best available value of an instrument in a single state.

use super::super::model::{State, Valuer};
use super::controls;
use super::inner::{Inner, Sets};
use crate::numerics::driver::{Cancelled, Context};
use crate::numerics::random::Stream;
use crate::numerics::sample::moments;

const SETS: Sets = Sets { count: 32, paths_each: 256 };
pub const ACCURATE_PATHS: usize = SETS.count * SETS.paths_each;

#[derive(Debug, Clone, Copy, Default)]
pub struct Estimate {
    pub value: f64,
    pub standard_error: f64,
}

/// The exact value if there is one, and otherwise a long inner simulation with a pilot of its own.
pub fn accurate_value(
    valuer: &Valuer,
    instrument: usize,
    state: &State,
    stream: &mut Stream,
    context: &Context,
) -> Result<Estimate, Cancelled> {
    if valuer.has_exact_value(instrument) {
        return Ok(Estimate { value: valuer.exact_value(instrument, state), standard_error: 0.0 });
    }
    let mut inner = Inner::new(valuer, true);
    let coefficients = controls::fit(&mut inner, state, instrument, stream);
    let (value, variance) =
        moments(&inner.value(state, &[(instrument, coefficients)], SETS, stream, context)?);
    Ok(Estimate { value, standard_error: (variance / SETS.count as f64).sqrt() })
}
