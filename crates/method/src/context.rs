//! What a method's calculation runs in.

use std::ops::Deref;

use halley_numerics::simulation::driver::{self, ComputePool, Control};

/// A calculation's threads, random streams, cancellation and share of the progress.
///
/// It wraps the simulation driver's context and lends it out through `Deref`, so a method passes it straight to
/// any numerical routine. What a job gives to a method, and mathematics has no use for, belongs in this type.
#[derive(Debug, Clone, Copy)]
pub struct Context<'a> {
    driver: driver::Context<'a>,
}

impl<'a> Context<'a> {
    pub(crate) fn new(pool: &'a ComputePool, control: &'a Control, seed: u64) -> Self {
        Self { driver: driver::Context::new(pool, control, seed) }
    }

    /// The same context with independent random streams.
    pub fn named(&self, purpose: &str) -> Self {
        Self { driver: self.driver.named(purpose) }
    }

    /// Divides this context's share of the progress among consecutive stages, by weight.
    pub fn stages(&self, weights: &[f64]) -> Vec<Self> {
        self.driver.stages(weights).into_iter().map(|driver| Self { driver }).collect()
    }

    /// [`Self::stages`] for a fixed number of stages.
    pub fn split<const N: usize>(&self, weights: [f64; N]) -> [Self; N] {
        self.driver.split(weights).map(|driver| Self { driver })
    }
}

impl<'a> Deref for Context<'a> {
    type Target = driver::Context<'a>;

    fn deref(&self) -> &Self::Target {
        &self.driver
    }
}

#[cfg(test)]
mod tests {
    use std::num::NonZeroUsize;

    use super::*;

    fn first_draws(context: &driver::Context) -> [f64; 4] {
        let mut draws = [0.0; 4];
        context.stream(0).fill_normal(&mut draws);
        draws
    }

    #[test]
    fn it_draws_what_the_driver_draws() {
        let pool = ComputePool::new(NonZeroUsize::MIN).unwrap();
        let control = Control::default();
        let context = Context::new(&pool, &control, 7);
        let driver = driver::Context::new(&pool, &control, 7);

        assert_eq!(first_draws(&context.named("deaths")), first_draws(&driver.named("deaths")));
        assert_ne!(first_draws(&context.named("deaths")), first_draws(&context));
    }

    #[test]
    fn its_stages_share_the_progress_by_weight() {
        let pool = ComputePool::new(NonZeroUsize::MIN).unwrap();
        let control = Control::default();
        let [first, rest] = Context::new(&pool, &control, 7).split([1.0, 3.0]);

        first.map(4, Ok).unwrap();
        assert_eq!(control.progress(), 0.25);
        rest.stages(&[1.0, 2.0])[0].map(4, Ok).unwrap();
        assert_eq!(control.progress(), 0.5);
    }
}
