//! Takes batches of accounts along paths of the market, in two stages that meet at a horizon.

use std::ops::Range;

use halley_numerics::vector::LANES;

use super::add_each;
use crate::life_projection::engine::{Batch, Conduct, Lanes, Levels, Market, PathMonth, Periods, Run};

#[derive(Debug)]
pub struct AccountBatches {
    batches: Vec<Batch>,
    conduct: Conduct,
}

/// Some accounts with their monthly rates, which serve for any number of paths.
pub struct AccountRun<'a> {
    accounts: &'a AccountBatches,
    /// For each batch, the periods before the horizon and after it.
    periods: Vec<[Periods; 2]>,
}

/// Each figure is a sum over the batches. Each pair has the months before the horizon, and then the rest.
#[derive(Default)]
pub struct AccountOutcome {
    /// The value of the payments, net of the premiums.
    pub outgo: [Lanes; 2],
    /// The value of what the accounts earned above the risk-free rate.
    pub excess_gains: [Lanes; 2],
    pub balance_at_horizon: Lanes,
}

impl AccountBatches {
    pub(super) fn new(batches: Vec<Batch>, conduct: Conduct) -> Self {
        Self { batches, conduct }
    }

    pub fn batch_count(&self) -> usize {
        self.batches.len()
    }

    /// The first month in which nothing more happens.
    pub fn month_count(&self) -> usize {
        self.batches.iter().map(|batch| batch.month_count).max().unwrap_or_default()
    }

    /// Prepares to follow the months before `later_months`, and then those.
    pub fn at_levels(&self, levels: &Levels, later_months: Range<usize>) -> AccountRun<'_> {
        let stages = [0..later_months.start, later_months];
        let periods_of = |batch: &Batch| stages.clone().map(|months| batch.periods_at(levels, months));
        AccountRun { accounts: self, periods: self.batches.iter().map(periods_of).collect() }
    }

    /// The value in each lane, in a market that all the lanes share.
    pub(super) fn value_in(&self, market: &Market, levels: &Levels) -> Lanes {
        let mut values = [0.0; LANES];
        for batch in &self.batches {
            let periods = batch.periods_at(levels, 0..batch.month_count);
            let run = Run { periods: &periods, market, conduct: self.conduct };
            add_each(&mut values, &batch.project(run, &batch.opening(), None).net_outgo());
        }
        values
    }
}

impl AccountRun<'_> {
    pub fn follow(&self, market: &[PathMonth]) -> AccountOutcome {
        let mut sums = AccountOutcome::default();
        for (batch, stages) in self.accounts.batches.iter().zip(&self.periods) {
            let mut state = batch.opening();
            for (stage, periods) in stages.iter().enumerate() {
                if stage == 1 {
                    add_each(&mut sums.balance_at_horizon, &state.balances());
                }
                if !periods.is_empty() {
                    let outcome = batch.follow_paths(periods, market, self.accounts.conduct, &state);
                    add_each(&mut sums.outgo[stage], &outcome.net_outgo());
                    add_each(&mut sums.excess_gains[stage], &outcome.excess_gains);
                    state = outcome.closing;
                }
            }
        }
        sums
    }
}
