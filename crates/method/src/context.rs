//! The [`Context`] that a method's `run` is given, which is its only contact with the job.

use std::ops::Deref;

use halley_input::Records;
use halley_numerics::simulation::driver::{self, ComputePool, Control};
use halley_table::{Chunk, TableBuilder};

use crate::Failure;
use crate::large_tables::{JobTables, LargeResult};

/// A calculation's threads, random streams, cancellation, share of the progress and large tables.
///
/// It wraps the simulation driver's context and lends that out through `Deref`, so a method can pass it
/// straight to any numerical routine. Anything that a job offers to a method, and that the numerical routines
/// do not need, belongs in this type and not in the driver's.
#[derive(Debug, Clone, Copy)]
pub struct Context<'a> {
    driver: driver::Context<'a>,
    tables: &'a JobTables<'a>,
}

impl<'a> Context<'a> {
    pub(crate) fn new(
        pool: &'a ComputePool,
        control: &'a Control,
        seed: u64,
        tables: &'a JobTables<'a>,
    ) -> Self {
        Self { driver: driver::Context::new(pool, control, seed), tables }
    }

    /// Reads the named columns of one chunk of a table in the request. It also checks for cancellation.
    pub fn read_chunk(&self, records: &Records, index: usize, columns: &[&str]) -> Result<Chunk, Failure> {
        self.check()?;
        Ok(self.tables.input(records)?.chunk(index, |name| columns.contains(&name))?)
    }

    /// Ends a result table that has a row for each record, and keeps it with the job under this name. What is
    /// returned belongs in the result. A table with no rows is not kept.
    pub fn keep_table(&self, name: &str, rows: TableBuilder) -> Result<Option<LargeResult>, Failure> {
        Ok(self.tables.keep(name, rows.finish()?))
    }

    /// A copy of this context whose random streams are independent of those of any other `purpose`.
    ///
    /// The streams are derived from the text of `purpose`, so rewording it changes every seeded result.
    pub fn named(&self, purpose: &str) -> Self {
        Self { driver: self.driver.named(purpose), ..*self }
    }

    /// Makes a context for each of several consecutive stages. They divide this context's share of the job's
    /// progress in proportion to their `weights`.
    pub fn stages(&self, weights: &[f64]) -> Vec<Self> {
        self.driver.stages(weights).into_iter().map(|driver| Self { driver, ..*self }).collect()
    }

    /// Does what [`Self::stages`] does for a fixed number of stages, so that each can be given a name.
    pub fn split<const N: usize>(&self, weights: [f64; N]) -> [Self; N] {
        self.driver.split(weights).map(|driver| Self { driver, ..*self })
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
        let tables = JobTables::default();
        let context = Context::new(&pool, &control, 7, &tables);
        let driver = driver::Context::new(&pool, &control, 7);

        assert_eq!(first_draws(&context.named("deaths")), first_draws(&driver.named("deaths")));
        assert_ne!(first_draws(&context.named("deaths")), first_draws(&context));
    }

    #[test]
    fn its_stages_share_the_progress_by_weight() {
        let pool = ComputePool::new(NonZeroUsize::MIN).unwrap();
        let control = Control::default();
        let tables = JobTables::default();
        let [first, rest] = Context::new(&pool, &control, 7, &tables).split([1.0, 3.0]);

        first.map(4, Ok).unwrap();
        assert_eq!(control.progress(), 0.25);
        rest.stages(&[1.0, 2.0])[0].map(4, Ok).unwrap();
        assert_eq!(control.progress(), 0.5);
    }
}
