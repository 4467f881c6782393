//! Shows every year of the members that the request names.

use halley_method::{Checks, Context, ErrorCode, Failure};
use halley_table::shortened;

use super::engine::{Valuer, empty_years};
use super::plan::Plan;
use super::scheme::{Block, Life, Member, Pass};
use super::years::paying_years;
use super::{MemberStatus, MemberTrace, MemberYear, ServiceYear};

/// An id that several rows share is traced in the first few of them.
const MOST_TRACES: usize = 100;

pub fn traces(
    plan: &Plan,
    valuer: &Valuer,
    context: &Context,
    checks: &mut Checks,
) -> Result<Vec<MemberTrace>, Failure> {
    let mut traces = Vec::new();
    if plan.traced_ids.is_empty() {
        return Ok(traces);
    }
    let wants = |_: &Member, id: &str| plan.traced_ids.iter().any(|traced| traced == id);
    let mut found = vec![false; plan.traced_ids.len()];
    let pass = Pass { wants: &wants, ..Pass::new(&plan.scheme, &plan.basis) };
    let fold = |block: &Block, ()| {
        for life in block.lives() {
            let id = block.id_of(life.member);
            for (is_found, traced) in found.iter_mut().zip(&plan.traced_ids) {
                *is_found |= traced == id;
            }
            if traces.len() < MOST_TRACES {
                traces.push(trace(id, life, valuer));
            }
        }
        Ok(())
    };
    pass.run(context, checks, |_| Ok(()), fold)?;
    for (index, id) in plan.traced_ids.iter().enumerate().filter(|(index, _)| !found[*index]) {
        let complaint = format!("is \"{}\", which is no member's `id`", shortened(id));
        checks.refuse(&format!("/trace/{index}"), ErrorCode::UnknownValue, complaint);
    }
    checks.passed()?;
    Ok(traces)
}

fn trace(id: &str, life: Life, valuer: &Valuer) -> MemberTrace {
    let projection = valuer.project(life);
    let rates = life.rates;
    let mut sums = empty_years();
    projection.value(Some(&mut sums));
    let is_active = life.member.status == MemberStatus::Active;
    let career = if is_active { projection.career() } else { Vec::new() };
    let exits = if is_active { projection.exit_values(&career, None).0 } else { Vec::new() };

    let year_of = |year: usize| {
        let own_year = rates.today + year;
        let discount = &valuer.discounts.since(0)[year];
        let payments = sums[year].payments;
        let [benefits, accrued_benefits] =
            payments.map(|paid| paid.by_month(&valuer.basis.rules).map(|(_, amount)| amount).sum());
        let in_service = career.get(own_year).zip(exits.get(own_year)).map(|(own, exit)| ServiceYear {
            chance: exit.in_service,
            service: own.service,
            salary: own.salary,
            final_average: own.final_average,
            pension: exit.pension,
            death: own.death,
            withdrawal: own.withdrawal,
            retirement: own.retirement,
            ill_health: own.ill_health,
            value_of_exits: life.member.count * exit.in_service * exit.value,
            value_of_normal_cost: sums[year].normal_cost_value,
        });
        let rate_in = |deaths| projection.death_rate(deaths, own_year);
        MemberYear {
            year,
            age: life.member.age + year as u32,
            in_service,
            pensioner_death_rate: rates
                .retired_deaths
                .covers(own_year)
                .then(|| rate_in(rates.retired_deaths)),
            spouse_death_rate: rates.has_spouse.then(|| rate_in(rates.spouse_deaths)),
            benefits,
            accrued_benefits,
            discount_factor: discount.factor,
            value_of_benefits: payments[0].value(discount) * discount.factor,
        }
    };
    let count = paying_years(&sums).max(career.len().saturating_sub(rates.today));
    MemberTrace { id: id.to_owned(), status: life.member.status, years: (0..count).map(year_of).collect() }
}
