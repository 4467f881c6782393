//! From members to normal cost, accrued liability and benefits.

mod cohort;
mod flows;
pub mod request;
mod validation;

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};

use halley_method::Checks;
use halley_method::vocabulary::CheckedMortality;

use self::cohort::{Cohort, EXITS};
use self::flows::Flows;
use self::request::{ActiveMember, BenefitForm, Census};
use super::ProjectedYear;

/// A census and what follows from its tables.
struct Valuation<'a> {
    census: &'a Census,
    /// The chance of each exit, by age from 0.
    exits: Vec<[f64; EXITS]>,
    /// (age, index), in rising age.
    salary_scale: Vec<(f64, f64)>,
    discount: f64,
}

/// Death rates by age, for each generation that has needed them.
struct Generations {
    mortality: Option<CheckedMortality>,
    rates: HashMap<i32, Vec<f64>>,
}

impl Generations {
    /// For those who are `age_now` today, which is negative if they are not yet born.
    fn death_rates(&mut self, age_now: i32, pointer: &str, checks: &mut Checks) -> Option<&[f64]> {
        let Some(mortality) = &self.mortality else { return Some(&[]) };
        Some(match self.rates.entry(age_now) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(mortality.generation_rates(age_now, pointer, checks)?),
        })
    }
}

pub fn project(
    census: &Census,
    horizon: usize,
    rate: f64,
    checks: &mut Checks,
) -> Option<Vec<ProjectedYear>> {
    let valuation = validation::valuation(census, rate, checks)?;
    let has_pensions =
        !census.pensioners.is_empty() || census.benefits.iter().any(|item| item.form == BenefitForm::Pension);
    let mortality = match &census.mortality {
        Some(mortality) => Some(mortality.check("/census/mortality", checks)?),
        None if has_pensions => {
            checks.refuse("/census/mortality", "missing_field", "is required to value pensions");
            return None;
        }
        None => None,
    };
    let mut generations =
        Generations { mortality: mortality.filter(|_| has_pensions), rates: HashMap::new() };

    let mut totals = Totals::new(horizon, valuation.discount);
    totals.add(0, &present_members(&valuation, &mut generations, checks)?);
    let (headcount, mut hires) = (totals.flows.members[0], vec![0.0; horizon + 1]);
    for time in (1..=horizon).filter(|_| !census.entrants.is_empty()) {
        hires[time] = (headcount * (1.0 + census.workforce_growth).powi(time as i32)
            - totals.flows.members[time])
            .max(0.0);
        totals.add(time, &entrants(&valuation, time, hires[time], &mut generations, checks)?);
    }
    let Totals { flows, liabilities, .. } = totals;
    let year = |time: usize| ProjectedYear {
        time,
        normal_cost: Some(flows.normal_cost[time]),
        accrued_liability: liabilities[time],
        benefits: Some(flows.benefits[time]),
        payroll: Some(flows.payroll[time]),
        active_members: Some(flows.members[time]),
        hires: Some(hires[time]),
    };
    Some((0..=horizon).map(year).collect())
}

/// Members of one age share their tables, so each row costs only one pass over its career.
fn present_members(
    valuation: &Valuation,
    generations: &mut Generations,
    checks: &mut Checks,
) -> Option<Flows> {
    let (census, mut flows) = (valuation.census, Flows::default());
    let mut by_age: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
    census
        .actives
        .iter()
        .enumerate()
        .for_each(|(index, member)| by_age.entry(member.age).or_default().push(index));
    for (age, members) in by_age {
        let death_rates =
            generations.death_rates(age.cast_signed(), &format!("/census/actives/{}", members[0]), checks)?;
        Cohort::new(valuation, age, death_rates)
            .project(members.iter().map(|&index| census.actives[index]), &mut flows);
    }

    // By age and starting age: the first such row, and the sum of their pensions.
    let mut pensions: BTreeMap<(u32, u32), (usize, f64)> = BTreeMap::new();
    for (index, row) in census.pensioners.iter().enumerate() {
        pensions.entry((row.age, row.start_age.unwrap_or_default())).or_insert((index, 0.0)).1 +=
            row.count * row.pension;
    }
    for ((age, start_age), (index, pension)) in pensions {
        let death_rates =
            generations.death_rates(age.cast_signed(), &format!("/census/pensioners/{index}"), checks)?;
        flows.pay_pensions(
            &[pension],
            start_age.saturating_sub(age) as usize,
            &death_rates[age as usize..],
            census.pension_indexation,
        );
    }
    Some(flows)
}

fn entrants(
    valuation: &Valuation,
    time: usize,
    hires: f64,
    generations: &mut Generations,
    checks: &mut Checks,
) -> Option<Flows> {
    let (census, mut flows) = (valuation.census, Flows::default());
    let pay_level = (1.0 + census.entrant_salary_growth.unwrap_or(census.salary_growth)).powi(time as i32);
    for (index, entrant) in census.entrants.iter().enumerate() {
        let death_rates = generations.death_rates(
            entrant.age.cast_signed() - time as i32,
            &format!("/census/entrants/{index}"),
            checks,
        )?;
        let member = ActiveMember {
            age: entrant.age,
            service: 0.0,
            credited_service: None,
            salary: entrant.salary * pay_level,
            count: hires * entrant.share,
        };
        Cohort::new(valuation, entrant.age, death_rates).project(std::iter::once(member), &mut flows);
    }
    Some(flows)
}

/// The sum over groups, each of which counts from the time that it joins.
struct Totals {
    flows: Flows,
    liabilities: Vec<f64>,
    discount: f64,
}

impl Totals {
    fn new(horizon: usize, discount: f64) -> Self {
        Self { flows: Flows::default(), liabilities: vec![0.0; horizon + 1], discount }
    }

    fn add(&mut self, joining: usize, group: &Flows) {
        self.flows.add_from(joining, group);
        self.liabilities[joining..]
            .iter_mut()
            .zip(group.liabilities(self.discount))
            .for_each(|(total, own)| *total += own);
    }
}
