//! Explains the change in the liability since an earlier valuation. A rise is a loss.
//!
//! 1. Each earlier member is rolled forward on the earlier basis, with the normal cost, the expected payments
//!    and interest.
//! 2. Today's rows of those members are valued on that basis, once with the expected salaries and pensions
//!    and once with the true ones. The difference is due to *salaries* and *pension increases*.
//! 3. What is left of the gap from the expected liability is due to *exits*, by the status that each had.
//! 4. The basis is changed one field at a time, and then the new members are added.

use std::collections::HashMap;

use foldhash::fast::RandomState;
use halley_method::reporting::amount;
use halley_method::{Checks, Context, ErrorCode, Failure, FieldError, Refusal, WarningCode};
use halley_table::shortened;

use super::basis::Basis;
use super::engine::{Valuer, empty_years};
use super::plan::MovementPlan;
use super::scheme::{Block, Life, Member, Pass, Scheme};
use super::{GainAndLoss, LiabilityStep, MemberStatus};

/// A stored figure that differs from today's by less than this share is the same figure.
const ROUNDING: f64 = 1e-9;
/// The cause that takes the rest of the change for each earlier status. Pensioners and spouses share one.
const EXIT_CAUSES: [&str; 3] = ["exits_from_service", "exits_from_deferment", "pensioners_deaths"];

/// What an earlier member was expected to come to by today. The amounts are valued at the earlier date.
#[derive(Clone, Copy)]
struct Expected {
    status: MemberStatus,
    opening: f64,
    normal_cost_value: f64,
    payments_value: f64,
    normal_cost: f64,
    payments: f64,
    /// An active member's salary, or any other's pension.
    pay: f64,
}

type ById<T> = HashMap<Box<str>, T, RandomState>;

/// Today's rows of the earlier members, and the new spouses, on the earlier basis.
#[derive(Default)]
struct Experience {
    at_expected_pay: [f64; 3],
    salaries: f64,
    pension_increases: f64,
    new_spouses: f64,
}

pub fn explain(
    plan: &MovementPlan,
    closing: f64,
    context: &Context,
    checks: &mut Checks,
) -> Result<GainAndLoss, Failure> {
    let stages = context.stages(&vec![1.0; plan.steps.len() + 2]);
    let (expected, order) = roll_forward(plan, &stages[0], checks)?;
    let sum = |figure: &dyn Fn(&Expected) -> f64| order.iter().map(figure).sum::<f64>();
    let opening = sum(&|row| row.opening);
    let mut result = GainAndLoss {
        elapsed_years: plan.elapsed_years,
        opening: plan.stored_opening.unwrap_or(opening),
        closing,
        steps: Vec::new(),
        continuing_rows: 0,
        ended_rows: 0,
        new_rows: 0,
    };
    if (opening - result.opening).abs() > ROUNDING * opening.abs() {
        let message = format!(
            "The earlier request gives {} today, but gave {}.",
            amount(opening),
            amount(result.opening)
        );
        checks.warn(WarningCode::ModelChanged, message);
        result.add("model_change", opening - result.opening);
    }

    let growth = (-plan.basis.log_discount(plan.elapsed_years)).exp();
    let rolled = |row: &Expected| growth * (row.opening + row.normal_cost_value - row.payments_value);
    let payments = sum(&|row| row.payments);
    result.add("normal_cost", sum(&|row| row.normal_cost));
    result.add("benefits", -plan.benefits_paid.unwrap_or(payments));
    result.add("interest", sum(&|row| rolled(row) - row.opening - row.normal_cost + row.payments));
    if let Some(paid) = plan.benefits_paid {
        result.add("benefits_above_expected", paid - payments);
    }

    let expected_of = |id: &str| expected.get(id).map(|&index| order[index]);
    let continues =
        |member: &Member, id: &str| expected.contains_key(id) || member.status == MemberStatus::Spouse;
    let found = experience(plan, &expected_of, &continues, &mut result, &stages[1], checks)?;
    result.ended_rows = order.len() - result.continuing_rows;
    result.new_rows = plan.new_scheme.records.rows() - result.continuing_rows;
    result.add("salaries", found.salaries);
    result.add("pension_increases", found.pension_increases);
    for (index, cause) in EXIT_CAUSES.into_iter().enumerate() {
        let of_status = sum(&|row| if exit_cause(row.status) == index { rolled(row) } else { 0.0 });
        result.add(cause, found.at_expected_pay[index] - of_status);
    }
    result.add("new_spouses", found.new_spouses);
    for ((cause, basis), stage) in plan.steps.iter().zip(&stages[2..]) {
        result.add(cause, liability(&plan.new_scheme, basis, &continues, stage, checks)? - result.balance());
    }
    let joined = closing - result.balance();
    result.add("new_members", if joined.abs() > ROUNDING * closing.abs() { joined } else { 0.0 });
    Ok(result)
}

fn exit_cause(status: MemberStatus) -> usize {
    (status as usize).min(EXIT_CAUSES.len() - 1)
}

impl GainAndLoss {
    fn balance(&self) -> f64 {
        self.steps.last().map_or(self.opening, |step| step.balance)
    }

    fn add(&mut self, cause: &str, change: f64) {
        self.steps.push(LiabilityStep { cause: cause.to_owned(), change, balance: self.balance() + change });
    }
}

/// The earlier members in their order, and the index of each by its id.
fn roll_forward(
    plan: &MovementPlan,
    context: &Context,
    checks: &mut Checks,
) -> Result<(ById<usize>, Vec<Expected>), Failure> {
    let valuer = Valuer::new(&plan.basis);
    let work = |block: &Block| {
        Ok(block.lives().map(|life| expected_of(life, &valuer, plan.elapsed_years)).collect())
    };
    let mut by_id = ById::default();
    let mut rows = Vec::new();
    Pass::new(&plan.scheme, &plan.basis).run(context, checks, work, |block, of_block: Vec<Expected>| {
        for (life, expected) in block.lives().zip(of_block) {
            insert_once(&mut by_id, &plan.scheme, block, life.member, rows.len())?;
            rows.push(expected);
        }
        Ok(())
    })?;
    Ok((by_id, rows))
}

/// Part of a year has that part of its normal cost, of its lump sums and of its rises.
fn expected_of(life: Life, valuer: &Valuer, elapsed: f64) -> Expected {
    let member = life.member;
    let projection = valuer.project(life);
    let mut sums = empty_years();
    let opening = projection.value(Some(&mut sums)).liability;
    let shares = (0..elapsed.ceil() as usize).map(|year| (year, (elapsed - year as f64).min(1.0)));
    let growth = |step: &dyn Fn(usize) -> f64| {
        shares.clone().map(|(year, share)| step(year).powf(share)).product::<f64>()
    };
    let pay = if member.status == MemberStatus::Active {
        member.salary * growth(&|year| projection.salary_step(life.rates.today + year))
    } else {
        let held = member.holdings.iter().enumerate().filter(|(_, holding)| holding.pension > 0.0);
        held.map(|(tranche, holding)| {
            holding.pension * growth(&|year| projection.pension_step(tranche, year))
        })
        .sum()
    };

    let status = member.status;
    let mut expected = Expected {
        status,
        opening,
        normal_cost_value: 0.0,
        payments_value: 0.0,
        normal_cost: 0.0,
        payments: 0.0,
        pay,
    };
    let rules = &valuer.basis.rules;
    for (year, share) in shares.clone() {
        expected.normal_cost_value += share * sums[year].normal_cost_value;
        expected.normal_cost += share * sums[year].normal_cost_value / valuer.discounts.since(0)[year].factor;
        for (index, (month, amount)) in sums[year].payments[0].by_month(rules).enumerate() {
            let time = year as f64 + month as f64 / 12.0;
            let is_paid = time < elapsed - ROUNDING || (rules.paid_in_arrears && time <= elapsed + ROUNDING);
            let paid = if index == 0 { share * amount } else { f64::from(is_paid) * amount };
            if paid != 0.0 {
                expected.payments += paid;
                expected.payments_value += paid * valuer.basis.log_discount(time).exp();
            }
        }
    }
    expected
}

fn experience(
    plan: &MovementPlan,
    expected_of: &(impl Fn(&str) -> Option<Expected> + Sync),
    wants: &dyn Fn(&Member, &str) -> bool,
    result: &mut GainAndLoss,
    context: &Context,
    checks: &mut Checks,
) -> Result<Experience, Failure> {
    let valuer = Valuer::new(&plan.rolled_basis);
    // Each row's liability as it is, and then as it would be with the pay that was expected.
    let liabilities_of = |life: Life, id: &str| {
        let member = life.member;
        let actual = valuer.project(life).value(None).liability;
        let at_expected_pay = match expected_of(id).filter(|expected| expected.status == member.status) {
            Some(expected) if member.status == MemberStatus::Active => {
                let member = &Member { salary: expected.pay, ..*member };
                valuer.project(Life { member, ..life }).value(None).liability
            }
            Some(expected) if member.pension() > 0.0 => actual * expected.pay / member.pension(),
            _ => actual,
        };
        [actual, at_expected_pay]
    };
    let work = |block: &Block| {
        Ok(block.lives().map(|life| liabilities_of(life, block.id_of(life.member))).collect())
    };

    let mut found = Experience::default();
    let mut met = ById::default();
    let pass = Pass { wants, ..Pass::new(&plan.new_scheme, &plan.rolled_basis) };
    pass.run(context, checks, work, |block, liabilities: Vec<[f64; 2]>| {
        for (member, [actual, at_expected_pay]) in block.lives().map(|life| life.member).zip(liabilities) {
            insert_once(&mut met, &plan.new_scheme, block, member, ())?;
            let Some(expected) = expected_of(block.id_of(member)) else {
                found.new_spouses += actual;
                continue;
            };
            result.continuing_rows += 1;
            found.at_expected_pay[exit_cause(expected.status)] += at_expected_pay;
            let is_active = member.status == MemberStatus::Active;
            *(if is_active { &mut found.salaries } else { &mut found.pension_increases }) +=
                actual - at_expected_pay;
        }
        Ok(())
    })?;
    Ok(found)
}

fn liability(
    scheme: &Scheme,
    basis: &Basis,
    wants: &dyn Fn(&Member, &str) -> bool,
    context: &Context,
    checks: &mut Checks,
) -> Result<f64, Failure> {
    let valuer = Valuer::new(basis);
    let work =
        |block: &Block| Ok(block.lives().map(|life| valuer.project(life).value(None).liability).sum::<f64>());
    let mut total = 0.0;
    Pass { wants, ..Pass::new(scheme, basis) }.run(context, checks, work, |_, of_block| {
        total += of_block;
        Ok(())
    })?;
    Ok(total)
}

fn insert_once<T>(
    rows: &mut ById<T>,
    scheme: &Scheme,
    block: &Block,
    member: &Member,
    value: T,
) -> Result<(), Refusal> {
    let id = block.id_of(member);
    if rows.insert(id.into(), value).is_none() {
        return Ok(());
    }
    let complaint = format!("repeats \"{}\", and `previous` needs an id for each row", shortened(id));
    let pointer = format!("{}/{}/id", scheme.pointer, block.chunk.first_row + member.row);
    Err(FieldError::new(&pointer, ErrorCode::Duplicate, complaint).into())
}
