//! Gives a member the assumptions of every year in which they are needed, and of no other.
//!
//! A member's years are counted from the *origin*. That is today, except that under entry age normal an
//! active member's is the whole years of service before today.

use std::ops::Range;

use halley_method::book::Sex;
use halley_method::vocabulary::{AssumptionLookup, CheckedAssumption, PolicyFacts, YearlyValues};
use halley_method::{Checks, ErrorCode, Records, WarningCode};
use halley_table::Chunk;

use super::deaths::{DeathFinder, Span, Stage};
use super::member::{MemberReader, text_in};
use super::{Checked, Member, fault};
use crate::pension_valuation::MemberStatus::{Active, Deferred, Pensioner, Spouse};
use crate::pension_valuation::basis::{Basis, Calendar, MOST_TRANCHES, Rate};
use crate::service::CostMethod;

/// The shared list is emptied between two stretches of rows once it has this many values.
const MOST_SHARED_VALUES: usize = 1 << 21;
/// The chances of leaving may add up to this much over 1, through rounding.
const CHANCE_ROUNDING: f64 = 1e-9;

/// A value for each year. The first also serves for earlier years, and the last for later ones.
#[derive(Debug, Clone, Copy, Default)]
pub struct Yearly {
    values: YearlyValues,
    first_year: u16,
}

impl Yearly {
    #[inline]
    pub fn at(self, year: usize, shared: &[f64]) -> f64 {
        let list = self.values.in_list(shared);
        list[year.saturating_sub(self.first_year.into()).min(list.len() - 1)]
    }

    pub fn covers(self, year: usize) -> bool {
        year >= self.first_year.into()
    }

    /// The first year after the last change.
    fn end(self, shared: &[f64]) -> usize {
        usize::from(self.first_year) + self.values.in_list(shared).len()
    }
}

#[derive(Debug, Clone, Copy)]
pub struct MemberRates {
    /// The years from the origin to today, to the latest retirement, and to the end of every life.
    pub today: usize,
    pub last_exit: usize,
    pub end: usize,
    /// The year in which each tranche's pension is due unreduced. It may be before the origin.
    pub pension_years: [i32; MOST_TRANCHES],
    pub shared: [Yearly; Rate::SHARED],
    pub by_tranche: [[Yearly; Rate::OF_A_TRANCHE]; MOST_TRANCHES],
    /// Without a `death_rate`, deaths in service come from the mortality, and come before the other exits.
    pub dies_first: bool,
    pub deferred_deaths: Yearly,
    pub retired_deaths: Yearly,
    pub spouse_deaths: Yearly,
    pub has_spouse: bool,
    pub reversion: f64,
}

pub(super) struct RateFinder<'a> {
    basis: &'a Basis,
    calendar_year: i32,
    /// The list in which every member's rates lie.
    pub values: Vec<f64>,
    zero: Yearly,
    one: Yearly,
    /// There is one for each shared rate, and then one for each rate of each tranche.
    lookups: Vec<Option<AssumptionLookup<'a>>>,
    deaths: DeathFinder<'a>,
}

/// The row whose rates are being found.
struct Row<'a> {
    member: &'a Member,
    reader: &'a MemberReader<'a>,
    /// The whole years of service, and those of them that come after the origin.
    served: usize,
    today: usize,
}

impl<'a> RateFinder<'a> {
    pub fn new(basis: &'a Basis, calendar: Calendar) -> Self {
        let all = basis.rates.iter().chain(basis.tranches.iter().flat_map(|tranche| &tranche.rates));
        let lookup_of =
            |assumption: &'a Option<CheckedAssumption>| assumption.as_ref().map(AssumptionLookup::new);
        let calendar_year = calendar.year.unwrap_or_default();
        Self {
            basis,
            calendar_year,
            values: Vec::new(),
            zero: Yearly::default(),
            one: Yearly::default(),
            lookups: all.map(lookup_of).collect(),
            deaths: DeathFinder::new(&basis.mortalities, calendar_year),
        }
    }

    /// Call this before each stretch of a chunk's rows.
    pub fn start(&mut self, members: &Records, chunk: &Chunk) {
        let starts_afresh = self.values.is_empty() || self.values.len() > MOST_SHARED_VALUES;
        if starts_afresh {
            self.values.clear();
            self.deaths.forget();
            self.zero.values = YearlyValues::push(&[0.0], &mut self.values);
            self.one.values = YearlyValues::push(&[1.0], &mut self.values);
        }
        for lookup in self.lookups.iter_mut().flatten() {
            lookup.start_chunk(members, chunk);
            if starts_afresh {
                lookup.forget();
            }
        }
    }

    pub fn rates_of(
        &mut self,
        member: &Member,
        reader: &MemberReader,
        checks: &mut Checks,
    ) -> Checked<MemberRates> {
        let basis = self.basis;
        let mut pension_ages = [0; MOST_TRANCHES];
        for (age, tranche) in pension_ages.iter_mut().zip(&basis.tranches) {
            *age = tranche.pension_age.or(member.pension_age).unwrap_or(basis.rules.pension_age);
        }
        let latest_age = basis.latest_retirement_age.or(pension_ages.into_iter().max()).unwrap_or_default();
        let working_years =
            if member.status == Active { latest_age.saturating_sub(member.age) as usize } else { 0 };
        if member.status == Active && member.age > latest_age {
            let message = "Some active members are past the latest retirement age, and retire at once.";
            checks.warn(WarningCode::PastRetirementAge, message);
        }

        let served = member.service as usize;
        let looks_back = basis.cost_method == CostMethod::EntryAgeNormal && working_years > 0;
        let row = Row { member, reader, served, today: if looks_back { served } else { 0 } };
        let mut rates = MemberRates {
            today: row.today,
            last_exit: row.today + working_years,
            end: 0,
            pension_years: pension_ages.map(|age| row.today as i32 + age as i32 - member.age as i32),
            shared: [self.zero; _],
            by_tranche: [[self.zero, self.zero, self.zero, self.one]; _],
            dies_first: !basis.has(Rate::Death),
            deferred_deaths: self.zero,
            retired_deaths: self.one,
            spouse_deaths: self.one,
            has_spouse: false,
            reversion: 0.0,
        };
        let starts = match member.status {
            Active => self.find_career(&row, &mut rates, checks)?,
            Deferred => self.pension_starts(member, &rates),
            Pensioner | Spouse => 0..0,
        };
        self.find_lives(&row, &starts, &mut rates, checks)?;
        self.find_pensions(&row, &starts, &mut rates)?;
        Ok(rates)
    }

    /// The years in which a deferred pension may start, over the tranches in which the member has any.
    fn pension_starts(&self, member: &Member, rates: &MemberRates) -> Range<usize> {
        let is_held = |&index: &usize| member.status == Active || member.holdings[index].pension > 0.0;
        let years = || {
            (0..self.basis.tranches.len())
                .filter(is_held)
                .map(|index| rates.pension_years[index].max(0) as usize)
        };
        years().min().unwrap_or(0)..years().max().unwrap_or(0) + 1
    }

    /// It returns the years in which a pension may start.
    fn find_career(
        &mut self,
        row: &Row,
        rates: &mut MemberRates,
        checks: &mut Checks,
    ) -> Checked<Range<usize>> {
        if !self.basis.has(Rate::SalaryGrowth) {
            return Err(fault(
                "",
                ErrorCode::MissingField,
                "is active, so `assumptions.salary_growth` is required",
            ));
        }
        let last = rates.last_exit;
        rates.shared[Rate::SalaryScale as usize] = self.one;
        for (rate, years) in [
            (Rate::SalaryGrowth, 0..last.max(1)),
            (Rate::SalaryScale, 0..last + usize::from(last > 0)),
            (Rate::Death, 0..last),
            (Rate::Withdrawal, 0..last),
            (Rate::Retirement, 0..last),
            (Rate::IllHealth, 0..last),
            (Rate::DeathMultiple, 0..last),
            (Rate::Contribution, 0..last),
        ] {
            self.look_up(rate as usize, row, years, &mut rates.shared[rate as usize])?;
        }
        if rates.dies_first && last > 0 {
            rates.shared[Rate::Death as usize] =
                self.own_deaths(row, Stage::InService, 0, Some(last), checks)?;
        }

        let chance = |rate: Rate, year: usize| rates.shared[rate as usize].at(year, &self.values);
        for year in 0..last {
            let death = if rates.dies_first { 0.0 } else { chance(Rate::Death, year) };
            let total = death
                + chance(Rate::Withdrawal, year)
                + chance(Rate::Retirement, year)
                + chance(Rate::IllHealth, year);
            if total > 1.0 + CHANCE_ROUNDING {
                let age = row.member.age as usize + year - row.today;
                let complaint =
                    format_args!("has chances of leaving service that add up to {total:.4} at age {age}");
                return Err(fault("", ErrorCode::OutOfRange, complaint));
            }
        }
        let first_of = |rate: Rate| (0..last).find(|&year| chance(rate, year) > 0.0).unwrap_or(last);
        let first_retirement = first_of(Rate::Retirement);
        let first_start = first_retirement.min(first_of(Rate::IllHealth));
        let has_leavers = first_of(Rate::Withdrawal) < last;
        self.find_accruals(row, first_retirement, rates)?;
        let deferred = if has_leavers { self.pension_starts(row.member, rates) } else { last..last };
        Ok(first_start.min(deferred.start)..deferred.end.max(last + 1))
    }

    fn find_accruals(&mut self, row: &Row, first_retirement: usize, rates: &mut MemberRates) -> Checked<()> {
        for (index, tranche) in self.basis.tranches.iter().enumerate() {
            let has_service = !tranche.is_career_average && row.member.holdings[index].service > 0.0;
            if tranche.rates[0].is_none() && (tranche.is_open || has_service) {
                return Err(fault(
                    "",
                    ErrorCode::MissingField,
                    "is active, so `benefits.accrual` is required",
                ));
            }
            let retirements = first_retirement..rates.last_exit + 1;
            for (rate, years) in [(Rate::Accrual, 0..1), (Rate::RetirementFactor, retirements)] {
                self.look_up_in_tranche(index, rate, row, years, rates)?;
            }
        }
        Ok(())
    }

    fn find_lives(
        &mut self,
        row: &Row,
        starts: &Range<usize>,
        rates: &mut MemberRates,
        checks: &mut Checks,
    ) -> Checked<()> {
        let member = row.member;
        let stage = if member.status == Spouse { Stage::Spouse } else { Stage::Retired };
        rates.retired_deaths = self.own_deaths(row, stage, starts.start, None, checks)?;
        let has_leavers = member.status == Deferred || self.basis.has(Rate::Withdrawal);
        let last_wait = self.pension_starts(member, rates).end - 1;
        if has_leavers
            && !starts.is_empty()
            && last_wait > 0
            && (member.status == Deferred || rates.last_exit > 0)
        {
            rates.deferred_deaths = self.own_deaths(row, Stage::Deferred, 0, Some(last_wait), checks)?;
        }
        rates.end = rates.retired_deaths.end(&self.values).max(starts.end);
        if member.status != Spouse && member.is_married != Some(false) {
            self.find_spouse(row, rates, checks)?;
        }
        Ok(())
    }

    fn find_spouse(&mut self, row: &Row, rates: &mut MemberRates, checks: &mut Checks) -> Checked<()> {
        let Row { member, reader, .. } = *row;
        for rate in [Rate::Reversion, Rate::ReversionBeforeRetirement] {
            self.look_up(rate as usize, row, 0..1, &mut rates.shared[rate as usize])?;
        }
        let share = |rate: Rate| rates.shared[rate as usize].at(0, &self.values);
        rates.reversion = member.reversion.unwrap_or(share(Rate::Reversion));
        rates.has_spouse = rates.reversion > 0.0
            || (member.status != Pensioner && share(Rate::ReversionBeforeRetirement) > 0.0);
        if !rates.has_spouse {
            return Ok(());
        }
        let married = &mut rates.shared[Rate::Married as usize];
        if member.is_married.is_none() && self.basis.has(Rate::Married) {
            self.look_up(Rate::Married as usize, row, 0..rates.last_exit + 1, married)?;
        } else if member.is_married.is_some() || member.spouse_age.is_some() {
            *married = self.one;
        } else {
            let complaint = "has a spouse's pension, so `assumptions.married` is required";
            return Err(fault("", ErrorCode::MissingField, complaint));
        }

        let own_sex = reader.sex_in(reader.sex, member.row);
        let gap = match own_sex {
            Some(Sex::Male) => -self.basis.husband_older_by,
            Some(Sex::Female) => self.basis.husband_older_by,
            None if self.basis.husband_older_by == 0 || member.spouse_age.is_some() => 0,
            None => {
                return Err(fault(
                    "sex",
                    ErrorCode::MissingField,
                    "must be male or female, to give the spouse an age",
                ));
            }
        };
        let (label, field) = match (text_in(reader.spouse_sex, member.row), own_sex) {
            ("", Some(Sex::Male)) => ("female", "sex"),
            ("", Some(Sex::Female)) => ("male", "sex"),
            (label, _) => (label, "spouse_sex"),
        };
        let age = member.spouse_age.unwrap_or(member.age.saturating_add_signed(gap));
        let choice = self.deaths.choose(label, Stage::Spouse, field)?;
        let span = Span { age, first: -(row.today as i32), end: None };
        rates.spouse_deaths =
            Yearly { values: self.deaths.rates(choice, span, &mut self.values, checks)?, first_year: 0 };
        rates.end = rates.end.max(rates.spouse_deaths.end(&self.values));
        Ok(())
    }

    fn find_pensions(&mut self, row: &Row, starts: &Range<usize>, rates: &mut MemberRates) -> Checked<()> {
        for rate in [Rate::Commutation, Rate::CommutationFactor, Rate::LumpSum] {
            self.look_up(rate as usize, row, starts.clone(), &mut rates.shared[rate as usize])?;
        }
        let pays_early = rates.shared[Rate::ReversionBeforeRetirement as usize].at(0, &self.values) > 0.0;
        let paying = if pays_early { 0 } else { starts.start }..rates.end;
        for index in 0..self.basis.tranches.len() {
            if row.member.status == Active || row.member.holdings[index].pension > 0.0 {
                self.look_up_in_tranche(index, Rate::Indexation, row, paying.clone(), rates)?;
                self.look_up_in_tranche(
                    index,
                    Rate::Revaluation,
                    row,
                    0..starts.end.saturating_sub(1),
                    rates,
                )?;
            }
        }
        Ok(())
    }

    /// The member's own death rates from one year after the origin, up to another or for life.
    fn own_deaths(
        &mut self,
        row: &Row,
        stage: Stage,
        first: usize,
        end: Option<usize>,
        checks: &mut Checks,
    ) -> Checked<Yearly> {
        let (label, field) = match text_in(row.reader.mortality_basis, row.member.row) {
            "" => (text_in(row.reader.sex, row.member.row), "sex"),
            label => (label, "mortality_basis"),
        };
        let choice = self.deaths.choose(label, stage, field)?;
        let from_today = |year: usize| year as i32 - row.today as i32;
        let span = Span { age: row.member.age, first: from_today(first), end: end.map(from_today) };
        Ok(Yearly {
            values: self.deaths.rates(choice, span, &mut self.values, checks)?,
            first_year: first as u16,
        })
    }

    fn look_up_in_tranche(
        &mut self,
        index: usize,
        rate: Rate,
        row: &Row,
        years: Range<usize>,
        rates: &mut MemberRates,
    ) -> Checked<()> {
        let found = &mut rates.by_tranche[index][rate as usize - Rate::SHARED];
        self.look_up(rate as usize + index * Rate::OF_A_TRANCHE, row, years, found)
    }

    /// It leaves `found` as it is if there is no such assumption, or if no year needs it.
    fn look_up(&mut self, lookup: usize, row: &Row, years: Range<usize>, found: &mut Yearly) -> Checked<()> {
        let Some(lookup) = self.lookups[lookup].as_mut() else { return Ok(()) };
        if years.is_empty() {
            return Ok(());
        }
        let before_origin = row.served - row.today;
        let facts = PolicyFacts {
            entry_age: row.member.age - row.served as u32,
            term: None,
            issue_year: self.calendar_year - row.served as i32,
            type_name: row.member.status.name(),
            years: (before_origin + years.start) as u32..(before_origin + years.end) as u32,
        };
        let values = lookup.values_of(row.reader.chunk, row.member.row, &facts, &mut self.values);
        let values = values.map_err(|(code, complaint)| fault("", code, complaint))?;
        *found = Yearly { values, first_year: years.start as u16 };
        Ok(())
    }
}
