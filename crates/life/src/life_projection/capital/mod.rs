//! The standard formula's stresses of the policies in force, and the risk margin.
//!
//! Each life stress projects every row again. Its capital is the sum of the rises in the net best estimate,
//! over the rows in which that rises. With s the five risks' capitals and C their correlations:
//!
//! ```text
//! life capital = √(s′Cs)
//! ```
//!
//! The interest-rate stresses are netted over the book, and are no part of the life capital.

mod risk_margin;

use std::array::from_fn;

use halley_actuarial::rates::shocks::Direction;
use halley_method::{Cancelled, Checks, Context, Failure, StorageError};

use super::basis::Basis;
use super::book::{Block, Book, Pass};
use super::engine::{
    Batch, Conduct, Contract, Lanes, Market, MonthTotals, Policy, Rate, Recorder, Run, State, Stress,
    add_months,
};
use super::plan::{CapitalPlan, LIFE_STRESSES, Plan, StressAmounts};
use super::valuation::id_and_count_columns;
use super::{LifeCapital, StressOutcome};

/// These follow the life stresses in the table by policy.
const OTHER_COLUMNS: [&str; 3] = ["interest_up", "interest_down", "net_best_estimate"];
const LIFE_COLUMNS: [&str; LIFE_STRESSES.len()] =
    ["mortality", "longevity", "expense", "lapse_up", "lapse_down", "catastrophe", "mass_lapse"];

/// The stresses, with all that they are run on.
struct Stresses<'a> {
    plan: &'a CapitalPlan,
    market: &'a Market,
    /// The markets after the rise and after the fall in interest rates.
    shocked: [Market; 2],
    conduct: Conduct,
}

#[derive(Clone, Copy, Default)]
struct PolicyChanges {
    life: StressAmounts,
    interest: [f64; 2],
    unstressed: f64,
}

#[derive(Default)]
struct BlockChanges {
    policies: Vec<PolicyChanges>,
    months: Vec<MonthTotals>,
    /// The capital for each stress at each later anniversary, if it is reprojected.
    later: Vec<StressAmounts>,
}

pub fn assess(
    plan: &Plan,
    capital: &CapitalPlan,
    market: &Market,
    context: &Context,
    checks: &mut Checks,
) -> Result<LifeCapital, Failure> {
    let mut table = id_and_count_columns(&[&LIFE_COLUMNS[..], &OTHER_COLUMNS].concat());
    let list = |block: &Block, policy: &Policy, changes: &[f64]| block.list(policy, changes, &mut table);
    let totals = stress(&plan.book, &plan.basis, capital, market, context, checks, list)?;
    Ok(LifeCapital { by_policy: context.keep_table("capital_by_policy", table)?, ..totals })
}

/// Gives the capital without its table by policy. Each policy's changes are handed to `list`.
pub fn stress(
    policies: &Book,
    basis: &Basis,
    capital: &CapitalPlan,
    market: &Market,
    context: &Context,
    checks: &mut Checks,
    mut list: impl FnMut(&Block, &Policy, &[f64]) -> Result<(), StorageError>,
) -> Result<LifeCapital, Failure> {
    let mut basis = basis.clone();
    basis.rates[Rate::MassLapse as usize] = Some(capital.mass_lapse.clone());
    let shocked = [Direction::Up, Direction::Down].map(|direction| {
        let log_discount =
            |months: f64| capital.shocks.log_discount(direction, months / 12.0, basis.log_discount(months));
        Market::of_curve(log_discount, basis.claim_delay)
    });
    let stresses = Stresses { plan: capital, market, shocked, conduct: basis.conduct };

    let mut rises = StressAmounts::default();
    let mut netted = PolicyChanges::default();
    let mut book = BlockChanges::default();
    let pass = Pass {
        wants: &|contract: &Contract, _: &str| !contract.is_new(),
        ..Pass::new(policies, &basis, market)
    };
    pass.run(
        context,
        checks,
        |block| stresses.of_block(block, context),
        |block, changes| {
            for (policy, PolicyChanges { life, interest, unstressed }) in
                block.policies.iter().zip(changes.policies)
            {
                rises = from_fn(|stress| rises[stress] + life[stress].max(0.0));
                netted.life = from_fn(|stress| netted.life[stress] + life[stress]);
                netted.interest = from_fn(|direction| netted.interest[direction] + interest[direction]);
                list(block, policy, &[&life[..], &interest, &[unstressed]].concat())?;
            }
            add_months(&mut book.months, &changes.months);
            add_years(&mut book.later, &changes.later);
            Ok(())
        },
    )?;

    let combined = capital.combine(&rises);
    let outcome_of = |index: usize| StressOutcome {
        stress: LIFE_STRESSES[index],
        capital: rises[index],
        netted: netted.life[index],
    };
    Ok(LifeCapital {
        life_capital: combined.capital,
        diversification: combined.undiversified - combined.capital,
        stresses: (0..LIFE_STRESSES.len()).map(outcome_of).collect(),
        interest_up: netted.interest[0],
        interest_down: netted.interest[1],
        life_sizes: capital.life_sizes.clone(),
        interest_sizes: capital.interest_sizes.clone(),
        risk_margin: capital.risk_margin.map(|terms| {
            let later: Vec<f64> = book.later.iter().map(|rises| capital.combine(rises).capital).collect();
            risk_margin::margin(terms, combined.capital, &later, &book.months, &basis, market)
        }),
        by_policy: None,
    })
}

fn add_years(years: &mut Vec<StressAmounts>, more: &[StressAmounts]) {
    years.resize(years.len().max(more.len()), StressAmounts::default());
    for (year, other) in years.iter_mut().zip(more) {
        *year = from_fn(|stress| year[stress] + other[stress]);
    }
}

impl Stresses<'_> {
    fn of_block(&self, block: &Block, context: &Context) -> Result<BlockChanges, Cancelled> {
        let mut changes = BlockChanges {
            policies: vec![PolicyChanges::default(); block.policies.len()],
            ..Default::default()
        };
        let mut recorder = Recorder::default();
        for batch in block.batches() {
            context.check()?;
            let unstressed = batch.project_whole(self.market, self.conduct, Some(&mut recorder)).net_outgo();
            let life = self.life_changes(&batch, &batch.opening(), unstressed);
            let interest = self
                .shocked
                .each_ref()
                .map(|market| batch.project_whole(market, self.conduct, None).net_outgo());
            for (lane, index) in batch.members() {
                changes.policies[index] = PolicyChanges {
                    life: life.map(|change| change[lane]),
                    interest: interest.map(|value| value[lane] - unstressed[lane]),
                    unstressed: unstressed[lane],
                };
            }
            if self.plan.reprojects() {
                add_years(&mut changes.later, &self.later_rises(&batch));
            }
        }
        Ok(BlockChanges { months: recorder.totals(), ..changes })
    }

    /// The net best estimate in the month of `state`, under a stress that starts then.
    fn value_from(&self, batch: &Batch, state: &State, stress: Stress) -> Lanes {
        let periods = batch.periods(stress, state.month..batch.month_count);
        let outcome =
            batch.project(Run { periods: &periods, market: self.market, conduct: self.conduct }, state, None);
        outcome.net_outgo().map(|value| value / self.market.discount[state.month])
    }

    /// The change in each lane's net best estimate under each of the [`LIFE_STRESSES`].
    fn life_changes(&self, batch: &Batch, state: &State, unstressed: Lanes) -> [Lanes; LIFE_STRESSES.len()] {
        let [shares, surrender_values] = batch.mass_lapse(state);
        from_fn(|index| match self.plan.projected.get(index) {
            Some(&stress) => {
                let stressed = self.value_from(batch, state, stress);
                from_fn(|lane| stressed[lane] - unstressed[lane])
            }
            None => from_fn(|lane| shares[lane] * (surrender_values[lane] - unstressed[lane])),
        })
    }

    /// Rolls the batch forward a year at a time with no stress, and stresses it at each anniversary.
    fn later_rises(&self, batch: &Batch) -> Vec<StressAmounts> {
        let mut state = batch.opening();
        let mut rises = Vec::new();
        while state.month + 12 < batch.month_count {
            let periods = batch.periods(Stress::NONE, state.month..state.month + 12);
            state = batch
                .project(Run { periods: &periods, market: self.market, conduct: self.conduct }, &state, None)
                .closing;
            let changes = self.life_changes(batch, &state, self.value_from(batch, &state, Stress::NONE));
            rises.push(changes.map(|lanes| lanes.iter().map(|change| change.max(0.0)).sum()));
        }
        rises
    }
}
