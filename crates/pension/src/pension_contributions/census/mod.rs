//! Projects a plan's members into the normal cost, the accrued liability and the benefits of each year.
//!
//! Section 3 of Chang (2000) is tied to the rules of one plan, so this is a general model of Halley's own.
//! It works with expected numbers of members, and draws nothing at random.
//!
//! | Module | Its job |
//! |---|---|
//! | `validation` | It checks that the census's tables fit together. |
//! | `decrements` | It arranges the chances of leaving service by age. |
//! | `service_table` | It follows one member of a given age through a career. |
//! | `cohort` | It applies the cost method to all the members of that age. |
//! | `flows` | It holds a group's yearly payments, and finds the liability from them. |

mod cohort;
mod decrements;
mod flows;
pub mod request;
mod service_table;
mod validation;

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};

use halley_method::{Cancelled, Checks, Context, ErrorCode};

use self::cohort::Cohort;
use self::decrements::ExitRates;
use self::flows::Flows;
use self::request::{ActiveMember, BenefitForm, Census};
use super::ProjectedYear;

/// The seconds to value one benefit item for one row of members.
const SECONDS_PER_MEMBER_AND_BENEFIT: f64 = 1.5e-7;
/// The seconds to build one benefit item's table for one age.
const SECONDS_PER_COHORT_AND_BENEFIT: f64 = 2e-6;

/// A census that has been checked, with its tables arranged by age.
#[derive(Debug)]
pub struct CheckedCensus {
    census: Census,
    horizon: usize,
    /// The chances of leaving service at each age from 0.
    exit_rates: Vec<ExitRates>,
    /// The points (age, index) of the salary scale, in rising order of age.
    salary_scale: Vec<(f64, f64)>,
    /// This is v = 1 / (1 + the valuation rate).
    discount: f64,
    /// Each generation's death rates after leaving service, at each age from 0. The key is the generation's
    /// age today, which is negative if it is not yet born. A plan with no pensions needs none.
    death_rates: HashMap<i32, Vec<f64>>,
}

impl CheckedCensus {
    /// Finds every fault in the census, so that the projection itself cannot fail.
    pub fn new(census: &Census, horizon: usize, valuation_rate: f64, checks: &mut Checks) -> Option<Self> {
        checks.warn_if_high_rate("/census/salary_growth", census.salary_growth);
        checks.warn_if_high_rate("/census/pension_indexation", census.pension_indexation);
        let exit_rates = decrements::rates_by_age(&census.decrements, checks)?;
        validation::check_tables_given(census, checks);
        checks.passed().ok()?;

        validation::check_members(census, exit_rates.len(), checks);
        validation::check_benefits(&census.benefits, checks);
        let salary_scale = validation::salary_scale(&census.salary_scale, checks);
        checks.passed().ok()?;

        Some(Self {
            death_rates: death_rates_by_generation(census, horizon, checks)?,
            census: census.clone(),
            horizon,
            exit_rates,
            salary_scale,
            discount: (1.0 + valuation_rate).recip(),
        })
    }

    /// Estimates the time that [`Self::project`] takes on one core.
    pub fn projection_seconds(&self) -> f64 {
        let members = self.census.actives.len() as f64;
        let cohorts = (self.exit_rates.len() + self.census.entrants.len() * self.horizon) as f64;
        // The payroll takes about as long as one more benefit item.
        let benefits = (1 + self.census.benefits.len()) as f64;
        benefits * (SECONDS_PER_MEMBER_AND_BENEFIT * members + SECONDS_PER_COHORT_AND_BENEFIT * cohorts)
    }

    /// The plan's figures in each year from today to the horizon.
    ///
    /// An open plan hires at the start of each later year, before any exits. With N for today's headcount
    /// and g for `workforce_growth`, hires(t) = max(0, N × (1 + g)^t − the members still in service).
    pub fn project(&self, context: &Context) -> Result<Vec<ProjectedYear>, Cancelled> {
        let mut todays_members = self.project_actives(context)?;
        self.add_pensioners(&mut todays_members);

        let mut totals = PlanTotals::new(self.horizon, self.discount);
        totals.add_group(0, &todays_members);

        let mut hires_by_year = vec![0.0; self.horizon + 1];
        if !self.census.entrants.is_empty() {
            let todays_headcount = totals.flows.members[0];
            for (time, hires) in hires_by_year.iter_mut().enumerate().skip(1) {
                context.check()?;
                let headcount = todays_headcount * (1.0 + self.census.workforce_growth).powi(time as i32);
                *hires = (headcount - totals.flows.members[time]).max(0.0);
                totals.add_group(time, &self.project_hires(time, *hires));
            }
        }

        let year = |time: usize| ProjectedYear {
            normal_cost: Some(totals.flows.normal_cost[time]),
            benefits: Some(totals.flows.benefits[time]),
            payroll: Some(totals.flows.payroll[time]),
            active_members: Some(totals.flows.members[time]),
            hires: Some(hires_by_year[time]),
            ..ProjectedYear::new(time, totals.liabilities[time])
        };
        Ok((0..=self.horizon).map(year).collect())
    }

    /// Members of one age share their tables, so each row of the census costs only one pass over its career.
    fn project_actives(&self, context: &Context) -> Result<Flows, Cancelled> {
        let mut members_by_age: BTreeMap<u32, Vec<&ActiveMember>> = BTreeMap::new();
        for member in &self.census.actives {
            members_by_age.entry(member.age).or_default().push(member);
        }

        let mut flows = Flows::default();
        for (age, members) in members_by_age {
            let mut cohort = Cohort::new(self, age, self.death_rates_of(age.cast_signed()));
            for member in members {
                context.check()?;
                cohort.add_member(member);
            }
            cohort.add_to(&mut flows);
        }
        Ok(flows)
    }

    /// Pensions with the same age and starting age are paid alike, so they are summed first.
    fn add_pensioners(&self, flows: &mut Flows) {
        let mut pensions_by_ages: BTreeMap<(u32, u32), f64> = BTreeMap::new();
        for pensioner in &self.census.pensioners {
            let start_age = pensioner.start_age.unwrap_or_default();
            *pensions_by_ages.entry((pensioner.age, start_age)).or_default() +=
                pensioner.count * pensioner.pension;
        }

        for ((age, start_age), pension) in pensions_by_ages {
            let years_deferred = start_age.saturating_sub(age) as usize;
            let death_rates = &self.death_rates_of(age.cast_signed())[age as usize..];
            flows.pay_pensions(&[pension], years_deferred, death_rates, self.census.pension_indexation);
        }
    }

    /// Projects the members who are hired at `time`. Year 0 of their flows is the year of hiring.
    fn project_hires(&self, time: usize, hires: f64) -> Flows {
        let salary_growth = self.census.entrant_salary_growth.unwrap_or(self.census.salary_growth);
        let salary_level = (1.0 + salary_growth).powi(time as i32);

        let mut flows = Flows::default();
        for entrant in &self.census.entrants {
            let age_today = entrant.age.cast_signed() - time as i32;
            let mut cohort = Cohort::new(self, entrant.age, self.death_rates_of(age_today));
            cohort.add_member(&ActiveMember {
                age: entrant.age,
                service: 0.0,
                credited_service: None,
                salary: entrant.salary * salary_level,
                count: hires * entrant.share,
            });
            cohort.add_to(&mut flows);
        }
        flows
    }

    /// A generation's death rates at each age from 0. The list is empty if the plan has no pensions.
    fn death_rates_of(&self, age_today: i32) -> &[f64] {
        match self.death_rates.get(&age_today) {
            Some(rates) => rates,
            None => &[],
        }
    }
}

/// Mortality may improve with the calendar year, so each generation has its own death rates.
fn death_rates_by_generation(
    census: &Census,
    horizon: usize,
    checks: &mut Checks,
) -> Option<HashMap<i32, Vec<f64>>> {
    let has_pensions =
        !census.pensioners.is_empty() || census.benefits.iter().any(|item| item.form == BenefitForm::Pension);
    let mut death_rates = HashMap::new();

    let Some(mortality) = &census.mortality else {
        if has_pensions {
            checks.refuse("/census/mortality", ErrorCode::MissingField, "is required to value pensions");
            return None;
        }
        return Some(death_rates);
    };
    // A mortality basis that is given is checked even if nothing uses it.
    let mortality = mortality.check("/census/mortality", checks)?;
    if !has_pensions {
        return Some(death_rates);
    }

    for Generation { age_today, table, row } in generations(census, horizon) {
        if let Entry::Vacant(entry) = death_rates.entry(age_today) {
            let pointer = format!("/census/{table}/{row}");
            entry.insert(mortality.generation_rates(age_today, &pointer, checks)?);
        }
    }
    Some(death_rates)
}

/// The age today of someone who is or will be a member, and the row of the census that describes them.
struct Generation {
    age_today: i32,
    table: &'static str,
    row: usize,
}

fn generations(census: &Census, horizon: usize) -> Vec<Generation> {
    let mut generations = Vec::new();
    for (row, member) in census.actives.iter().enumerate() {
        generations.push(Generation { age_today: member.age.cast_signed(), table: "actives", row });
    }
    for (row, pensioner) in census.pensioners.iter().enumerate() {
        generations.push(Generation { age_today: pensioner.age.cast_signed(), table: "pensioners", row });
    }
    for time in 1..=horizon {
        for (row, entrant) in census.entrants.iter().enumerate() {
            let age_today = entrant.age.cast_signed() - time as i32;
            generations.push(Generation { age_today, table: "entrants", row });
        }
    }
    generations
}

/// The figures of the whole plan, summed over today's members and each year's hires.
struct PlanTotals {
    flows: Flows,
    /// The liability is summed by group, and not found from `flows`, because a group has none until it joins.
    liabilities: Vec<f64>,
    discount: f64,
}

impl PlanTotals {
    fn new(horizon: usize, discount: f64) -> Self {
        Self { flows: Flows::default(), liabilities: vec![0.0; horizon + 1], discount }
    }

    fn add_group(&mut self, joining_time: usize, group: &Flows) {
        self.flows.add_from(joining_time, group);
        let group_liabilities = group.liabilities(self.discount);
        for (total, liability) in self.liabilities[joining_time..].iter_mut().zip(group_liabilities) {
            *total += liability;
        }
    }
}
