//! Gives a contract its mortality and its assumptions, year by year. Policies that have the same keys share
//! one list of values.

use std::collections::HashMap;

use foldhash::fast::RandomState;
use halley_method::vocabulary::{AssumptionLookup, PolicyFacts, PolicyYears, YearlyValues};
use halley_method::{Checks, ErrorCode};
use halley_table::{Chunk, TextMap};

use super::Book;
use super::cells::{Cells, LifeCells};
use super::contract::Draft;
use super::fault::{Checked, fault, missing};
use super::products::type_name;
use crate::life_projection::PolicyType;
use crate::life_projection::basis::Basis;
use crate::life_projection::engine::{Contract, NEVER, Policy, Rate};

/// The shared list is emptied between two chunks once it has this many values.
const MOST_SHARED_VALUES: usize = 1 << 21;

pub(super) struct RateFinder<'a> {
    basis: &'a Basis,
    /// The list in which every policy's rates lie.
    pub values: Vec<f64>,
    /// The rates that are one number for every policy, and zero for the others.
    constants: [YearlyValues; Rate::COUNT],
    zero: YearlyValues,
    tables: Vec<(Rate, AssumptionLookup<'a>)>,
    premium_rate: Option<AssumptionLookup<'a>>,
    /// The index of the mortality that each label chooses.
    mortality_choices: TextMap<usize>,
    /// The keys come from [`lifetime_key`].
    lifetimes: HashMap<u64, DeathRates, RandomState>,
}

#[derive(Clone, Copy)]
struct DeathRates {
    values: YearlyValues,
    /// The policy year, counted from 0, in which death is certain, if the rates reach one.
    fatal_year: Option<u16>,
}

impl<'a> RateFinder<'a> {
    pub fn new(basis: &'a Basis) -> Self {
        let tables = basis.assumptions().filter(|(_, assumption)| assumption.constant().is_none());
        let mut finder = Self {
            basis,
            values: Vec::new(),
            constants: Default::default(),
            zero: YearlyValues::default(),
            tables: tables.map(|(rate, assumption)| (rate, AssumptionLookup::new(assumption))).collect(),
            premium_rate: basis.premium_rate.as_deref().map(AssumptionLookup::new),
            mortality_choices: TextMap::default(),
            lifetimes: HashMap::default(),
        };
        finder.empty_list();
        finder
    }

    fn lookups(&mut self) -> impl Iterator<Item = &mut AssumptionLookup<'a>> {
        self.tables.iter_mut().map(|(_, lookup)| lookup).chain(&mut self.premium_rate)
    }

    fn empty_list(&mut self) {
        self.values.clear();
        self.lifetimes.clear();
        for lookup in self.lookups() {
            lookup.forget();
        }
        self.zero = YearlyValues::push(&[0.0], &mut self.values);
        self.constants = [self.zero; Rate::COUNT];
        self.constants[Rate::MortalityMultiplier as usize] = YearlyValues::push(&[1.0], &mut self.values);
        for (rate, assumption) in self.basis.assumptions() {
            if let Some(value) = assumption.constant() {
                self.constants[rate as usize] = YearlyValues::push(&[value], &mut self.values);
            }
        }
    }

    pub fn start_chunk(&mut self, book: &Book, chunk: &Chunk) {
        if self.values.len() > MOST_SHARED_VALUES {
            self.empty_list();
        }
        for lookup in self.lookups() {
            lookup.start_chunk(&book.records, chunk);
        }
    }

    /// Adds the policy to `policies`, and completes it there, since it is too large to move cheaply.
    #[inline(always)]
    pub fn complete(
        &mut self,
        draft: &Draft,
        chunk: &Chunk,
        cells: &Cells,
        row: usize,
        policies: &mut Vec<Policy>,
        checks: &mut Checks,
    ) -> Checked<()> {
        let Draft { contract, issue_year, .. } = draft;
        let term = (contract.end != NEVER).then(|| f64::from(contract.end - contract.issue) / 12.0);
        let mut facts = PolicyFacts {
            entry_age: contract.entry_age,
            term,
            issue_year: *issue_year,
            type_name: type_name(contract.kind),
            years: 0..1,
        };
        let policy = policies.push_mut(Policy { row, rates: self.constants, contract: contract.clone() });
        self.set_mortality(policy, draft, cells, checks)?;
        let Policy { contract, rates, .. } = policy;
        if contract.premium.is_nan() {
            contract.premium = self.missing_premium(contract, chunk, row, &facts)?;
        }

        if contract.kind != PolicyType::WholeLife
            && contract.kind != PolicyType::Endowment
            && contract.annuity.is_none()
        {
            rates[Rate::SurrenderValue as usize] = self.zero;
        }
        for (rate, lookup) in &mut self.tables {
            let Some(end) = months_needed(*rate, contract) else { continue };
            let end_year = ((end - contract.issue) as u32).div_ceil(12);
            facts.years = contract.completed_years().min(end_year - 1)..end_year;
            let values = lookup.values_of(chunk, row, &facts, &mut self.values);
            rates[*rate as usize] = values.map_err(|(code, complaint)| fault("", code, complaint))?;
        }
        Ok(())
    }

    /// It also ends a policy that lasts for life, in the month after its last possible payment.
    #[inline(always)]
    fn set_mortality(
        &mut self,
        policy: &mut Policy,
        draft: &Draft,
        cells: &Cells,
        checks: &mut Checks,
    ) -> Checked<()> {
        let Policy { row, contract, rates } = policy;
        let end = (contract.end != NEVER).then(|| ((contract.end - contract.issue) as u32).div_ceil(12));
        let first = contract.completed_years().min(end.map_or(u32::MAX, |end| end - 1));
        let years = PolicyYears { entry_age: contract.entry_age, issue_year: draft.issue_year, first, end };
        let first_life = self.death_rates(&cells.first_life, *row, years, checks)?;
        rates[Rate::Death as usize] = first_life.values;

        let mut fatal_year = first_life.fatal_year;
        let mut guarantee_end = 0;
        if let Some(annuity) = contract.annuity {
            guarantee_end = annuity.guarantee_end;
            if let Some(entry_age) = draft.second_entry_age
                && annuity.reversion > 0.0
            {
                let second_life =
                    self.death_rates(&cells.second_life, *row, PolicyYears { entry_age, ..years }, checks)?;
                rates[Rate::SecondDeath as usize] = second_life.values;
                fatal_year = fatal_year.max(second_life.fatal_year);
            }
        }
        if let Some(fatal_year) = fatal_year
            && contract.end == NEVER
        {
            // Certain death takes everyone in the year's first month, or in month 0 if the year has begun.
            let last_death = (contract.issue + 12 * i32::from(fatal_year)).max(0);
            contract.end = (last_death + 1).max(guarantee_end);
        }
        Ok(())
    }

    #[inline(always)]
    fn death_rates(
        &mut self,
        life: &LifeCells,
        row: usize,
        years: PolicyYears,
        checks: &mut Checks,
    ) -> Checked<DeathRates> {
        let choice = self.mortality_of(life, row)?;
        let mortality = self.basis.mortalities.get(choice);
        let years = if mortality.changes_by_year() { years } else { PolicyYears { issue_year: 0, ..years } };
        if let Some(&known) = self.lifetimes.get(&lifetime_key(choice, years)) {
            return Ok(known);
        }
        let rates = mortality.rates_by_policy_year(years, checks);
        let rates = rates.map_err(|complaint| fault("", ErrorCode::MissingRate, complaint))?;
        let found = DeathRates {
            values: YearlyValues::push(&rates, &mut self.values),
            fatal_year: (rates.last() == Some(&1.0)).then(|| (years.first as usize + rates.len() - 1) as u16),
        };
        self.lifetimes.insert(lifetime_key(choice, years), found);
        Ok(found)
    }

    #[inline(always)]
    fn mortality_of(&mut self, life: &LifeCells, row: usize) -> Checked<usize> {
        let mortalities = &self.basis.mortalities;
        let [.., sex_field, basis_field] = life.fields;
        let (label, field) = match (life.mortality_basis.get(row), life.sex.get(row)) {
            (Some(basis), _) => (basis, basis_field),
            (None, Some(sex)) if mortalities.has_names() => (sex, sex_field),
            _ => {
                let complaint = "is required, since there is no default `mortality`";
                return mortalities.default_index().ok_or_else(|| missing(basis_field, complaint));
            }
        };
        if let Some(known) = self.mortality_choices.get(label) {
            return Ok(known);
        }
        let index = mortalities
            .named(label.text())
            .map_err(|complaint| fault(field, ErrorCode::UnknownValue, complaint))?;
        self.mortality_choices.insert(label, index);
        Ok(index)
    }

    /// It stays NaN if it is to be solved.
    #[inline(always)]
    fn missing_premium(
        &mut self,
        contract: &Contract,
        chunk: &Chunk,
        row: usize,
        facts: &PolicyFacts,
    ) -> Checked<f64> {
        match &mut self.premium_rate {
            Some(lookup) if contract.sum_assured > 0.0 => {
                let rate = lookup.values_of(chunk, row, facts, &mut self.values);
                let rate =
                    rate.map_err(|(code, complaint)| fault("", code, complaint))?.in_list(&self.values)[0];
                Ok((contract.sum_assured * rate * 100.0).round_ties_even() / 100.0)
            }
            _ if contract.is_new() && self.basis.target_margin.is_some() => Ok(f64::NAN),
            _ => {
                let complaint = "is required; give 0 if the policy is paid up, or give \
                                 `assumptions.premium_rate`, or for a new policy `target_margin`";
                Err(missing("premium", complaint))
            }
        }
    }
}

/// Packs a mortality and some years into one number, which is quick to hash. No age or policy year reaches
/// 2¹⁰, and no calendar year or count of mortalities 2¹⁶.
#[inline(always)]
fn lifetime_key(choice: usize, PolicyYears { entry_age, issue_year, first, end }: PolicyYears) -> u64 {
    let years = entry_age << 20 | first << 10 | end.unwrap_or(0);
    (choice as u64) << 48 | u64::from(issue_year as u16) << 32 | u64::from(years)
}

/// The month before which a contract needs a rate, if it needs the rate at all.
#[inline(always)]
fn months_needed(rate: Rate, contract: &Contract) -> Option<i32> {
    let has_account = contract.kind == PolicyType::Savings;
    let can_lapse_until = contract.annuity.map_or(contract.end, |annuity| annuity.start);
    let pays_until = match contract.premium_interval {
        _ if contract.premium == 0.0 && !contract.is_new() => 0,
        NEVER => contract.issue + 1,
        _ => contract.premium_end.min(contract.end),
    };
    let end = match rate {
        Rate::Lapse | Rate::MassLapse => can_lapse_until,
        Rate::SurrenderValue => match contract.kind {
            PolicyType::WholeLife | PolicyType::Endowment | PolicyType::Annuity => can_lapse_until,
            PolicyType::Term | PolicyType::DecreasingTerm | PolicyType::Savings => return None,
        },
        Rate::PremiumRefund => (!has_account).then_some(can_lapse_until)?,
        Rate::AcquisitionExpense => contract.issue + 1,
        Rate::PremiumExpense | Rate::Commission => pays_until,
        Rate::PremiumLoad => has_account.then_some(pays_until)?,
        Rate::AccountFee | Rate::RiskCharge | Rate::SurrenderCharge => has_account.then_some(contract.end)?,
        // These also concern a policy that matures today, and use the rate of its last year.
        Rate::ClaimExpense | Rate::CededShare => return Some(contract.end),
        Rate::Death
        | Rate::SecondDeath
        | Rate::MortalityMultiplier
        | Rate::MaintenanceExpense
        | Rate::ExpenseInflation
        | Rate::ReinsuranceCommission => contract.end,
    };
    (end > contract.issue.max(0)).then_some(end)
}
