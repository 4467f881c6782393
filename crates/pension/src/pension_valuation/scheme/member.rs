//! Reads one row as a member: the status, the ages and the amounts.

use halley_method::ErrorCode;
use halley_method::book::Sex;
use halley_table::{Chunk, Day, Heading, Labels, TextMap, shortened};

use super::{Checked, Fault, fault};
use crate::pension_valuation::MemberStatus::{self, Active, Deferred, Pensioner, Spouse};
use crate::pension_valuation::basis::{Basis, Calendar, MOST_TRANCHES};

const PENSION_FIELDS: [&str; MOST_TRANCHES] = ["pension", "pension_2", "pension_3", "pension_4", "pension_5"];
const SERVICE_FIELDS: [&str; MOST_TRANCHES] = ["service", "service_2", "service_3", "service_4", "service_5"];

/// The words for each status, by their letters alone. A single letter is never guessed: D may be dead.
const STATUS_WORDS: [(MemberStatus, &[&str]); 4] = [
    (Active, &["active", "activemember", "inservice", "employed", "contributing"]),
    (
        Deferred,
        &[
            "deferred",
            "deferredmember",
            "deferredpensioner",
            "preserved",
            "termvested",
            "terminatedvested",
            "deferredvested",
        ],
    ),
    (Pensioner, &["pensioner", "retired", "retiree", "inpayment", "inpay"]),
    (
        Spouse,
        &[
            "spouse",
            "widow",
            "widower",
            "survivor",
            "survivingspouse",
            "beneficiary",
            "dependant",
            "dependent",
        ],
    ),
];
const MARRIED_WORDS: [&str; 8] = ["yes", "y", "true", "1", "married", "m", "partner", "civilpartner"];
const UNMARRIED_WORDS: [&str; 9] =
    ["no", "n", "false", "0", "single", "s", "unmarried", "widowed", "divorced"];
const UNKNOWN_WORDS: [&str; 3] = ["", "unknown", "u"];

const DAYS_PER_YEAR: f64 = 365.25;
/// Nobody joins a scheme younger than this.
const YOUNGEST_ENTRY: f64 = 12.0;
const OLDEST_AGE: i32 = 130;
/// The service in the later tranches may pass the whole by this many years, through rounding.
const SERVICE_ROUNDING: f64 = 0.02;

/// What a member has in one tranche.
#[derive(Debug, Clone, Copy, Default)]
pub struct Holding {
    /// The yearly pension at today's level. For an active member it is a career-average one.
    pub pension: f64,
    /// An active member's years of final-salary service.
    pub service: f64,
}

#[derive(Debug, Clone, Copy)]
pub struct Member {
    /// The row's index in its chunk.
    pub row: usize,
    pub status: MemberStatus,
    pub count: f64,
    pub age: u32,
    /// These three are 0 unless the member is active.
    pub service: f64,
    pub salary: f64,
    pub contributions: f64,
    pub holdings: [Holding; MOST_TRANCHES],
    pub pension_age: Option<u32>,
    pub spouse_age: Option<u32>,
    /// It is known only for a pensioner.
    pub is_married: Option<bool>,
    /// The spouse's own pension, as a share of the member's.
    pub reversion: Option<f64>,
}

impl Member {
    pub fn pension(&self) -> f64 {
        self.holdings.iter().map(|holding| holding.pension).sum()
    }
}

/// A column that the file lacks is blank in every row.
#[derive(Clone, Copy)]
struct Numbers<'a>(Option<&'a [f64]>);

impl Numbers<'_> {
    fn get(self, row: usize) -> Option<f64> {
        Some(self.0?[row]).filter(|number| !number.is_nan())
    }
}

/// The columns that give one life's age.
struct AgeCells<'a> {
    age: Numbers<'a>,
    birth_date: Option<&'a [Option<Day>]>,
    fields: [&'static str; 2],
}

pub(super) struct MemberReader<'a> {
    pub chunk: &'a Chunk,
    basis: &'a Basis,
    calendar: Calendar,
    statuses: TextMap<Option<MemberStatus>>,
    status: Option<&'a Labels>,
    married: Option<&'a Labels>,
    pub sex: Option<&'a Labels>,
    pub mortality_basis: Option<&'a Labels>,
    pub spouse_sex: Option<&'a Labels>,
    own_age: AgeCells<'a>,
    spouse_age: AgeCells<'a>,
    entry_date: Option<&'a [Option<Day>]>,
    pensions: [Numbers<'a>; MOST_TRANCHES],
    services: [Numbers<'a>; MOST_TRANCHES],
    count: Numbers<'a>,
    salary: Numbers<'a>,
    contributions: Numbers<'a>,
    pension_age: Numbers<'a>,
    spouse_pension: Numbers<'a>,
}

pub(super) fn text_in(labels: Option<&Labels>, row: usize) -> &str {
    labels.map_or("", |labels| labels.get(row))
}

fn missing(field: &'static str, complaint: &str) -> Box<Fault> {
    fault(field, ErrorCode::MissingField, complaint)
}

impl<'a> MemberReader<'a> {
    pub fn new(chunk: &'a Chunk, basis: &'a Basis, calendar: Calendar) -> Self {
        let numbers = |field| Numbers(chunk.numbers(field));
        let ages = |fields: [&'static str; 2]| AgeCells {
            age: numbers(fields[0]),
            birth_date: chunk.dates(fields[1]),
            fields,
        };
        Self {
            chunk,
            basis,
            calendar,
            statuses: TextMap::default(),
            status: chunk.labels("status"),
            married: chunk.labels("married"),
            sex: chunk.labels("sex"),
            mortality_basis: chunk.labels("mortality_basis"),
            spouse_sex: chunk.labels("spouse_sex"),
            own_age: ages(["age", "birth_date"]),
            spouse_age: ages(["spouse_age", "spouse_birth_date"]),
            entry_date: chunk.dates("entry_date"),
            pensions: PENSION_FIELDS.map(numbers),
            services: SERVICE_FIELDS.map(numbers),
            count: numbers("count"),
            salary: numbers("salary"),
            contributions: numbers("contributions"),
            pension_age: numbers("pension_age"),
            spouse_pension: numbers("spouse_pension"),
        }
    }

    pub fn read(&mut self, row: usize) -> Checked<Member> {
        let status = self.status_of(row)?;
        let age = self.age_of(&self.own_age, row)?;
        let mut member = Member {
            row,
            status,
            count: self.count.get(row).unwrap_or(1.0),
            age: age.ok_or_else(|| missing("age", "is required, unless there is a `birth_date`"))?,
            service: 0.0,
            salary: 0.0,
            contributions: 0.0,
            holdings: self
                .pensions
                .map(|pension| Holding { pension: pension.get(row).unwrap_or(0.0), service: 0.0 }),
            pension_age: self.pension_age.get(row).filter(|&age| age > 0.0).map(|age| age as u32),
            // Files often give an age of 0 for a spouse that a member does not have.
            spouse_age: self.age_of(&self.spouse_age, row)?.filter(|&age| age > 0),
            is_married: None,
            reversion: None,
        };
        if status == Active {
            self.read_career(&mut member)?;
        } else if self.pensions.iter().all(|pension| pension.get(row).is_none()) {
            return Err(missing("pension", "is required for a member who is not active"));
        }
        self.check_tranches(&member)?;
        if status != Spouse {
            self.read_spouse(&mut member)?;
        }
        Ok(member)
    }

    fn status_of(&mut self, row: usize) -> Checked<MemberStatus> {
        let Some(word) = self.status.map(|labels| labels.span(row)).filter(|word| !word.is_empty()) else {
            return Err(missing(
                "status",
                "is required; if all have one status, set `members.constants.status`",
            ));
        };
        let status = self.statuses.get(word).unwrap_or_else(|| {
            let key = Heading::key_of(word.text());
            let found = STATUS_WORDS.iter().find(|(_, words)| words.contains(&key.as_str()));
            let found = found.map(|&(status, _)| status);
            self.statuses.insert(word, found);
            found
        });
        status.ok_or_else(|| {
            let complaint = format_args!(
                "is \"{}\"; it must be active, deferred, pensioner or spouse. Set `members.translate` to \
                 say what a code means, or `members.drop` to leave such rows out",
                shortened(word.text())
            );
            fault("status", ErrorCode::UnknownValue, complaint)
        })
    }

    fn today(&self, field: &'static str) -> Checked<Day> {
        self.calendar.day.ok_or_else(|| missing(field, "is a date, so the request needs `valuation_date`"))
    }

    /// If a row has both an age and a date of birth, they must agree within a year, and the date counts.
    fn age_of(&self, cells: &AgeCells, row: usize) -> Checked<Option<u32>> {
        let [age_field, date_field] = cells.fields;
        let stated = cells.age.get(row).map(|age| age as u32);
        let Some(birth) = cells.birth_date.and_then(|dates| dates[row]) else { return Ok(stated) };
        if self.calendar.day.is_none() && stated.is_some() {
            return Ok(stated);
        }
        let today = self.today(date_field)?;
        let is_before_birthday =
            today.day_of_month() < birth.day_of_month() && Day::last_of(today.month()) != Some(today);
        let age = self
            .calendar
            .age_basis
            .age_after((today.month() - birth.month()) as i32 - i32::from(is_before_birthday));
        if !(0..=OLDEST_AGE).contains(&age) {
            let complaint =
                format_args!("is {birth}; it must be within {OLDEST_AGE} years before the valuation date");
            return Err(fault(date_field, ErrorCode::OutOfRange, complaint));
        }
        if let Some(stated) = stated.filter(|&stated| stated > 0 && stated.abs_diff(age as u32) > 1) {
            let complaint = format_args!("is {stated}, but `{date_field}` gives {age}; correct one");
            return Err(fault(age_field, ErrorCode::Conflict, complaint));
        }
        Ok(Some(age as u32))
    }

    /// The first tranche gets whatever service the others leave.
    fn read_career(&self, member: &mut Member) -> Checked<()> {
        let row = member.row;
        member.salary =
            self.salary.get(row).ok_or_else(|| missing("salary", "is required for an active member"))?;
        member.contributions = self.contributions.get(row).unwrap_or(0.0);
        let (service, field) = match (self.services[0].get(row), self.entry_date.and_then(|dates| dates[row]))
        {
            (Some(service), _) => (service, "service"),
            (None, Some(entry)) => {
                let days = self.today("entry_date")?.epoch_days() + 1 - entry.epoch_days();
                (f64::from(days) / DAYS_PER_YEAR, "entry_date")
            }
            (None, None) => {
                return Err(missing("service", "is required for an active member, or else `entry_date`"));
            }
        };
        if !(0.0..=(f64::from(member.age) - YOUNGEST_ENTRY).max(0.0)).contains(&service) {
            let complaint = format_args!("gives {service:.2} years of service at the age of {}", member.age);
            return Err(fault(field, ErrorCode::OutOfRange, complaint));
        }
        member.service = service;

        let mut rest = service;
        for (holding, own) in member.holdings.iter_mut().zip(self.services).skip(1) {
            holding.service = own.get(row).unwrap_or(0.0);
            rest -= holding.service;
        }
        if rest < -SERVICE_ROUNDING {
            let complaint =
                format_args!("is {service:.2} in all, but the later tranches have {:.2}", service - rest);
            return Err(fault(field, ErrorCode::Conflict, complaint));
        }
        member.holdings[0].service = rest.max(0.0);
        Ok(())
    }

    fn check_tranches(&self, member: &Member) -> Checked<()> {
        let row = member.row;
        for (index, holding) in member.holdings.iter().enumerate() {
            let field = if holding.pension > 0.0 { PENSION_FIELDS[index] } else { SERVICE_FIELDS[index] };
            let is_active = member.status == Active;
            let complaint = match self.basis.tranches.get(index) {
                None if holding.pension + holding.service > 0.0 => {
                    "is given, but `tranches` has no such tranche"
                }
                Some(tranche) if is_active && !tranche.is_career_average && holding.pension > 0.0 => {
                    "is given for an active member, whose pension in a final-salary tranche comes from \
                     `service` and `salary`; blank it, or make the tranche a career-average one"
                }
                Some(tranche)
                    if is_active
                        && tranche.is_career_average
                        && holding.service > SERVICE_ROUNDING
                        && self.pensions[index].get(row).is_none() =>
                {
                    return Err(missing(
                        PENSION_FIELDS[index],
                        "is required for service in a career-average tranche",
                    ));
                }
                // The first tranche would take that service too, and count it a second time.
                Some(_)
                    if is_active
                        && holding.pension > 0.0
                        && self.services[index].get(row).is_none()
                        && !self.basis.tranches[0].is_career_average =>
                {
                    return Err(missing(
                        SERVICE_FIELDS[index],
                        "is required with a career-average pension; give 0 if `service` leaves it out",
                    ));
                }
                _ => continue,
            };
            return Err(fault(field, ErrorCode::Conflict, complaint));
        }
        Ok(())
    }

    fn read_spouse(&self, member: &mut Member) -> Checked<()> {
        if let Some(amount) = self.spouse_pension.get(member.row) {
            if member.status == Active && amount > 0.0 {
                let complaint =
                    "is given for an active member, whose spouse's pension comes from `benefits.reversion`";
                return Err(fault("spouse_pension", ErrorCode::Conflict, complaint));
            }
            if amount > 2.0 * member.pension() {
                let complaint = format_args!("is {amount}, over twice the member's own {}", member.pension());
                return Err(fault("spouse_pension", ErrorCode::OutOfRange, complaint));
            }
            if member.status != Active {
                member.reversion = Some(if amount > 0.0 { amount / member.pension() } else { 0.0 });
            }
        }
        if member.status == Pensioner {
            let word = text_in(self.married, member.row);
            let key = if word.is_empty() { String::new() } else { Heading::key_of(word) };
            member.is_married = match key.as_str() {
                key if MARRIED_WORDS.contains(&key) => Some(true),
                key if UNMARRIED_WORDS.contains(&key) => Some(false),
                key if UNKNOWN_WORDS.contains(&key) => member.spouse_age.map(|_| true),
                _ => {
                    let complaint = format_args!("is \"{}\"; it must be yes, no or blank", shortened(word));
                    return Err(fault("married", ErrorCode::UnknownValue, complaint));
                }
            };
        }
        Ok(())
    }

    pub fn sex_in(&self, labels: Option<&Labels>, row: usize) -> Option<Sex> {
        Sex::named(text_in(labels, row))
    }
}
