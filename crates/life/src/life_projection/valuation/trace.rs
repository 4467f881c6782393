//! Shows every value of every month for a few policies. They go through the same engine as the rest.

use halley_method::{Checks, Context, ErrorCode, Failure};
use halley_table::shortened;

use super::{Markets, amounts};
use crate::life_projection::book::{Block, Pass};
use crate::life_projection::engine::{Contract, Market, Recorder, Working};
use crate::life_projection::plan::Plan;
use crate::life_projection::{MonthWorkings, PolicyTrace, PolicyType, TracedMonth};

/// Rows may share an id, so the limit on `trace` does not bound their number.
const MOST_TRACED_ROWS: usize = 20;

pub fn traces(
    plan: &Plan,
    markets: Markets,
    context: &Context,
    checks: &mut Checks,
) -> Result<Vec<PolicyTrace>, Failure> {
    let mut traces: Vec<PolicyTrace> = Vec::new();
    if plan.traced_ids.is_empty() {
        return Ok(traces);
    }
    let wants = |_: &Contract, id: &str| plan.traced_ids.iter().any(|traced| traced.eq_ignore_ascii_case(id));
    let pass = Pass { wants: &wants, block_policies: 1, ..Pass::new(&plan.book, &plan.basis, markets.curve) };
    let work = |block: &Block| Ok(trace(block, plan, markets.projected));
    pass.run(context, checks, work, |_, trace| {
        traces.push(trace);
        let mut excess = Checks::default();
        if traces.len() > MOST_TRACED_ROWS {
            let complaint =
                format!("names more than {MOST_TRACED_ROWS} rows, since some share an id; name fewer");
            excess.refuse("/trace", ErrorCode::TooLong, complaint);
        }
        Ok(excess.passed()?)
    })?;

    for (index, id) in plan.traced_ids.iter().enumerate() {
        if !traces.iter().any(|trace| trace.id.eq_ignore_ascii_case(id)) {
            let complaint = format!("is \"{}\", which is the id of no policy", shortened(id));
            checks.refuse(&format!("/trace/{index}"), ErrorCode::NotFound, complaint);
        }
    }
    checks.passed()?;
    Ok(traces)
}

/// The block has one policy.
fn trace(block: &Block, plan: &Plan, market: &Market) -> PolicyTrace {
    let policy = &block.policies[0];
    let contract = &policy.contract;
    let mut recorder = Recorder::with_workings();
    for batch in block.batches() {
        batch.project_whole(market, plan.basis.conduct, Some(&mut recorder));
    }

    let mut months = Vec::new();
    let workings = recorder.workings.iter().flatten();
    for (month, (totals, workings)) in
        recorder.totals().iter().zip(workings).enumerate().skip(contract.issue.max(0) as usize)
    {
        let policy_month = (month as i32 - contract.issue) as usize;
        let is_running = month < contract.end as usize;
        let earns = is_running && contract.kind == PolicyType::Savings;
        // In the month in which a policy ends, only its maturity and a last annuity payment have any meaning.
        let at_any_time = |working: Working| workings[working as usize];
        let working = |working: Working| if is_running { at_any_time(working) } else { 0.0 };
        months.push(TracedMonth {
            month,
            policy_month,
            age: contract.entry_age as usize + policy_month / 12,
            workings: MonthWorkings {
                discount_factor: market.discount[month],
                claim_discount_factor: if is_running { market.claim_discount[month] } else { 0.0 },
                yearly_death_rate: working(Working::YearlyDeathRate),
                death_rate: working(Working::DeathRate),
                yearly_lapse_rate: working(Working::YearlyLapseRate),
                lapse_rate: working(Working::LapseRate),
                inflation_index: at_any_time(Working::InflationIndex),
                premium: working(Working::Premium),
                death_benefit: working(Working::DeathBenefit),
                surrender_benefit: working(Working::SurrenderBenefit),
                annuity_payment: at_any_time(Working::AnnuityPayment),
                second_life_survival: at_any_time(Working::SecondLifeSurvival),
                opening_account: at_any_time(Working::OpeningAccount),
                account_after_premium: working(Working::AccountAfterPremium),
                fee: working(Working::Fee),
                risk_charge: working(Working::RiskCharge),
                fund_return: if earns { market.returns[month] } else { 0.0 },
                mid_month_account: working(Working::MidMonthAccount),
                closing_account: working(Working::ClosingAccount),
            },
            counts: amounts::counts(totals),
            amounts: amounts::reported(&totals.flows),
        });
    }
    PolicyTrace { id: block.id_of(policy).to_owned(), months }
}
