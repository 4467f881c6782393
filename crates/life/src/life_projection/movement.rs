//! Explains the change in the net best estimate of the policies in force.
//!
//! 1. The earlier book is rolled forward on its own basis. That gives the payments that were expected, the
//!    interest, and for each row the expected value V of one policy that survives.
//! 2. A row that has N policies today should be worth N × V. The change to that is due to *exits*.
//! 3. Today's rows are valued on the earlier basis. Any further difference is due to *changes* in their
//!    terms, their ages or their accounts.
//! 4. The basis is changed one field at a time, for the rows that are in both books.
//! 5. The *new policies* are added on today's basis.

use std::collections::HashMap;

use foldhash::fast::RandomState;
use halley_method::reporting::amount;
use halley_method::{Checks, Context, ErrorCode, Failure, FieldError, Refusal, WarningCode};
use halley_table::shortened;

use super::basis::Basis;
use super::book::{Block, Book, Pass};
use super::engine::{Contract, Policy, Recorder, Run, Stress};
use super::plan::MovementPlan;
use super::{BookMovement, MovementStep};

/// A stored figure that differs from today's by less than this share of the book's size is the same figure.
const ROUNDING: f64 = 1e-9;

/// Where a row of the earlier book was expected to stand today.
#[derive(Clone, Copy, Default)]
struct Expected {
    count: f64,
    value: f64,
    /// The part of `value` that is for those `count` policies. The rest is for annuities that go on after a
    /// death.
    value_of_survivors: f64,
}

#[derive(Default)]
struct RolledBook {
    opening: f64,
    /// The sum of the sizes of the rows' opening values.
    size: f64,
    /// What was expected to be paid out meanwhile, less what was to come in.
    outgo: f64,
    closing: f64,
    rows: HashMap<Box<str>, Expected, RandomState>,
}

pub fn explain(
    plan: &MovementPlan,
    basis: &Basis,
    closing: f64,
    context: &Context,
    checks: &mut Checks,
) -> Result<BookMovement, Failure> {
    let stages = context.stages(&vec![1.0; plan.steps.len() + 3]);
    let rolled = roll_forward(plan, &stages[0], checks)?;
    let mut movement = BookMovement {
        elapsed_months: plan.elapsed_months,
        opening: plan.stored_opening.unwrap_or(rolled.opening),
        closing,
        steps: Vec::new(),
        ended_rows: 0,
        continuing_rows: 0,
        new_rows: 0,
    };
    if (rolled.opening - movement.opening).abs() > ROUNDING * rolled.size {
        let message = format!(
            "The earlier request gives {} today, but gave {}.",
            amount(rolled.opening),
            amount(movement.opening)
        );
        checks.warn(WarningCode::ModelChanged, message);
        movement.step_to("model_change", rolled.opening);
    }
    movement.step_to("expected_cash_flows", rolled.opening - rolled.outgo);
    movement.step_to("interest", rolled.closing);

    let mut ids_met = HashMap::<Box<str>, (), RandomState>::default();
    let mut meet =
        |block: &Block, policy: &Policy| insert_once(&mut ids_met, &plan.new_book, block, policy, ());
    let continues = |contract: &Contract, id: &str| !contract.is_new() && rolled.rows.contains_key(id);
    let mut at_actual_counts = 0.0;
    let on_old_basis =
        value(&plan.new_book, &plan.rolled_basis, &continues, &stages[1], checks, |block, policy| {
            let expected = rolled.rows[block.id_of(policy)];
            if expected.count > 0.0 {
                at_actual_counts += expected.value_of_survivors * (policy.contract.count / expected.count);
            }
            movement.continuing_rows += 1;
            meet(block, policy)
        })?;
    movement.ended_rows = rolled.rows.len() - movement.continuing_rows;
    movement.step_to("exits", at_actual_counts);
    movement.step_to("policy_changes", on_old_basis);

    let mut continuing = on_old_basis;
    for ((field, basis), stage) in plan.steps.iter().zip(&stages[2..]) {
        continuing = value(&plan.new_book, basis, &continues, stage, checks, |_, _| Ok(()))?;
        movement.step_to(field, continuing);
    }
    let has_joined = |contract: &Contract, id: &str| !contract.is_new() && !rolled.rows.contains_key(id);
    let joined =
        value(&plan.new_book, basis, &has_joined, &stages[stages.len() - 1], checks, |block, policy| {
            movement.new_rows += 1;
            meet(block, policy)
        })?;
    movement.step_to("new_policies", continuing + joined);
    Ok(movement)
}

impl BookMovement {
    fn step_to(&mut self, cause: &str, balance: f64) {
        let change = balance - self.steps.last().map_or(self.opening, |step| step.balance);
        self.steps.push(MovementStep { cause: cause.to_owned(), change, balance });
    }
}

fn roll_forward(plan: &MovementPlan, context: &Context, checks: &mut Checks) -> Result<RolledBook, Failure> {
    let market = &plan.basis.market();
    let conduct = plan.basis.conduct;
    let today = plan.elapsed_months;
    let work = |block: &Block| {
        let mut rows = vec![(0.0, Expected::default()); block.policies.len()];
        let mut recorder = Recorder::default();
        for batch in block.batches() {
            let periods = batch.periods(Stress::NONE, 0..today);
            let past = batch.project(
                Run { periods: &periods, market, conduct },
                &batch.opening(),
                Some(&mut recorder),
            );
            let periods = batch.periods(Stress::NONE, today..batch.month_count);
            let run = Run { periods: &periods, market, conduct };
            let future = batch.project(run, &past.closing, None).net_outgo();
            let of_survivors = batch.project(run, &past.closing.with_survivors_only(), None).net_outgo();
            for (lane, index) in batch.members() {
                let expected = Expected {
                    count: past.closing.lives[lane],
                    value: future[lane] / market.discount[today],
                    value_of_survivors: of_survivors[lane] / market.discount[today],
                };
                rows[index] = (past.values_in(lane).net_outgo() + future[lane], expected);
            }
        }
        Ok((rows, recorder.totals().iter().map(|month| month.flows.net_outgo()).sum::<f64>()))
    };

    let mut rolled = RolledBook::default();
    let pass = Pass {
        wants: &|contract: &Contract, _: &str| !contract.is_new(),
        ..Pass::new(&plan.book, &plan.basis, market)
    };
    pass.run(context, checks, work, |block, (rows, outgo)| {
        rolled.outgo += outgo;
        for (policy, (opening, expected)) in block.policies.iter().zip(rows) {
            rolled.opening += opening;
            rolled.size += opening.abs();
            rolled.closing += expected.value;
            insert_once(&mut rolled.rows, &plan.book, block, policy, expected)?;
        }
        Ok(())
    })?;
    Ok(rolled)
}

/// The net best estimate of the wanted rows, each of which is also shown to `visit`.
fn value(
    book: &Book,
    basis: &Basis,
    wants: &dyn Fn(&Contract, &str) -> bool,
    context: &Context,
    checks: &mut Checks,
    mut visit: impl FnMut(&Block, &Policy) -> Result<(), Refusal>,
) -> Result<f64, Failure> {
    let market = basis.market();
    let work = |block: &Block| {
        let values =
            block.batches().flat_map(|batch| batch.project_whole(&market, basis.conduct, None).net_outgo());
        Ok(values.sum::<f64>())
    };
    let mut total = 0.0;
    Pass { wants, ..Pass::new(book, basis, &market) }.run(context, checks, work, |block, value| {
        total += value;
        for policy in block.policies {
            visit(block, policy)?;
        }
        Ok(())
    })?;
    Ok(total)
}

fn insert_once<T>(
    rows: &mut HashMap<Box<str>, T, RandomState>,
    book: &Book,
    block: &Block,
    policy: &Policy,
    value: T,
) -> Result<(), Refusal> {
    let id = block.id_of(policy);
    if rows.insert(id.into(), value).is_none() {
        return Ok(());
    }
    let complaint = format!(
        "repeats \"{}\", and `previous` needs an id for each row; join another column to it, as in \
         `policies.columns.id` = \"Policy+Rider\"",
        shortened(id)
    );
    let pointer = format!("{}/{}/id", book.pointer, block.chunk.first_row + policy.row);
    Err(FieldError::new(&pointer, ErrorCode::Duplicate, complaint).into())
}
