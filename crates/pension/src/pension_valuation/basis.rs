//! Everything on which a scheme is valued: its benefit rules, the assumptions, mortality and the curve.

use std::ops::RangeInclusive;

use halley_actuarial::rates::curve::ZeroCurve;
use halley_input::label_key;
use halley_method::book::Mortalities;
use halley_method::vocabulary::{AgeBasis, AssumptionRange, AssumptionRow, CheckedAssumption, Label};
use halley_method::{Checks, ErrorCode};
use halley_table::{Day, Heading, shortened};

use super::{BenefitRules, PensionValuationRequest, SchemeAssumptions, Tranche, TrancheType};
use crate::service::{CostMethod, Decrement};

/// The members have columns for this many tranches.
pub const MOST_TRANCHES: usize = 5;

/// What is looked up for each member and year.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rate {
    SalaryGrowth,
    SalaryScale,
    Death,
    Withdrawal,
    Retirement,
    IllHealth,
    Married,
    Commutation,
    CommutationFactor,
    LumpSum,
    DeathMultiple,
    Reversion,
    ReversionBeforeRetirement,
    Contribution,
    /// This and those after it may differ from one tranche to another.
    Accrual,
    Indexation,
    Revaluation,
    RetirementFactor,
}

impl Rate {
    pub const SHARED: usize = Self::Accrual as usize;
    pub const OF_A_TRANCHE: usize = Self::RetirementFactor as usize + 1 - Self::SHARED;
    /// A member has one value of each of these, for all time.
    const FIXED: [Self; 3] = [Self::Accrual, Self::Reversion, Self::ReversionBeforeRetirement];
}

pub type Rows = Option<Vec<AssumptionRow>>;

/// A field of the request that is a number or a table.
pub struct Field<'a> {
    pub name: &'static str,
    rate: Rate,
    pub rows: &'a mut Rows,
    range: AssumptionRange,
}

fn field<'a>(name: &'static str, rate: Rate, rows: &'a mut Rows, allowed: RangeInclusive<f64>) -> Field<'a> {
    let is_decimal = *allowed.end() <= 1.0;
    Field { name, rate, rows, range: AssumptionRange { allowed, is_decimal } }
}

impl SchemeAssumptions {
    pub(super) fn fields(&mut self) -> [Field<'_>; 10] {
        [
            field("death_rate", Rate::Death, &mut self.death_rate, 0.0..=1.0),
            field("withdrawal_rate", Rate::Withdrawal, &mut self.withdrawal_rate, 0.0..=1.0),
            field("retirement_rate", Rate::Retirement, &mut self.retirement_rate, 0.0..=1.0),
            field("ill_health_rate", Rate::IllHealth, &mut self.ill_health_rate, 0.0..=1.0),
            field("married", Rate::Married, &mut self.married, 0.0..=1.0),
            field("commutation", Rate::Commutation, &mut self.commutation, 0.0..=1.0),
            field("salary_scale", Rate::SalaryScale, &mut self.salary_scale, 0.001..=1e9),
            field("salary_growth", Rate::SalaryGrowth, &mut self.salary_growth, -0.2..=0.4),
            field("revaluation", Rate::Revaluation, &mut self.revaluation, -0.1..=0.3),
            field("indexation", Rate::Indexation, &mut self.indexation, -0.1..=0.3),
        ]
    }
}

impl BenefitRules {
    fn fields(&mut self) -> [Field<'_>; 8] {
        let before_retirement = &mut self.reversion_before_retirement;
        [
            field("accrual", Rate::Accrual, &mut self.accrual, 0.0..=0.2),
            field("retirement_factor", Rate::RetirementFactor, &mut self.retirement_factor, 0.0..=5.0),
            field("lump_sum_multiple", Rate::LumpSum, &mut self.lump_sum_multiple, 0.0..=30.0),
            field("commutation_factor", Rate::CommutationFactor, &mut self.commutation_factor, 0.0..=60.0),
            field("death_multiple", Rate::DeathMultiple, &mut self.death_multiple, 0.0..=30.0),
            field("reversion", Rate::Reversion, &mut self.reversion, 0.0..=1.0),
            field(
                "reversion_before_retirement",
                Rate::ReversionBeforeRetirement,
                before_retirement,
                0.0..=1.0,
            ),
            field(
                "member_contribution_rate",
                Rate::Contribution,
                &mut self.member_contribution_rate,
                0.0..=0.5,
            ),
        ]
    }
}

#[derive(Debug)]
pub struct TrancheBasis {
    pub is_career_average: bool,
    pub is_open: bool,
    pub pension_age: Option<u32>,
    pub revaluation_in_service: Option<f64>,
    /// The assumption of each [`Rate`] from [`Rate::Accrual`] on.
    pub rates: [Option<CheckedAssumption>; Rate::OF_A_TRANCHE],
}

/// When the valuation is made.
#[derive(Debug, Clone, Copy)]
pub struct Calendar {
    pub day: Option<Day>,
    /// The calendar year of the first projected year, if it is known.
    pub year: Option<i32>,
    pub age_basis: AgeBasis,
}

#[derive(Debug)]
pub struct Basis {
    pub mortalities: Mortalities,
    pub rates: [Option<CheckedAssumption>; Rate::SHARED],
    pub tranches: Vec<TrancheBasis>,
    /// Only its plain numbers are used. Its tables are in `rates` and `tranches`.
    pub rules: BenefitRules,
    pub husband_older_by: i32,
    /// Without it, each member retires at the latest of that member's pension ages.
    pub latest_retirement_age: Option<u32>,
    pub cost_method: CostMethod,
    pub curve: ZeroCurve,
    /// The years by which the curve has rolled forward since it was set.
    pub curve_age: f64,
}

impl Basis {
    /// `pointer` is that of the request, which is not empty for an earlier one.
    pub fn new(request: &mut PensionValuationRequest, pointer: &str, checks: &mut Checks) -> Option<Self> {
        let mortalities =
            Mortalities::new(request.mortality.as_ref(), request.mortality_bases.as_ref(), pointer, checks);
        // How far the curve must reach is known only once the members have been read.
        let curve =
            request.curve.check_with_bonds(&format!("{pointer}/curve"), 0.0, request.valuation_date, checks);
        let given_tranches = request.tranches.as_deref().unwrap_or(&[Tranche::USUAL]);
        let mut tranches = tranches_of(given_tranches, pointer, checks);

        let mut rates: [_; Rate::SHARED] = Default::default();
        let assumed = request.assumptions.fields().into_iter().map(|field| ("assumptions", field));
        for (part, field) in
            assumed.chain(request.benefits.fields().into_iter().map(|field| ("benefits", field)))
        {
            let pointer = format!("{pointer}/{part}/{}", field.name);
            let checked = field.rows.as_deref().and_then(|rows| field.checked(rows, &pointer, checks));
            match (field.rate as usize).checked_sub(Rate::SHARED) {
                None => rates[field.rate as usize] = checked,
                Some(place) if checked.is_some() || field.rows.is_none() => {
                    let by_tranche = field.by_tranche(given_tranches, &pointer, checks);
                    for (tranche, assumption) in tranches.iter_mut().zip(by_tranche) {
                        tranche.rates[place] = assumption;
                    }
                }
                Some(_) => {}
            }
        }
        let last_age =
            add_decrements(request.decrements.as_deref().unwrap_or_default(), &mut rates, pointer, checks);
        let latest_retirement_age = request.assumptions.latest_retirement_age.or(last_age);
        check_rates_go_together(&rates, latest_retirement_age, pointer, checks);
        if 12 % request.benefits.payments_per_year != 0 {
            let pointer = format!("{pointer}/benefits/payments_per_year");
            checks.refuse(&pointer, ErrorCode::OutOfRange, "must be 1, 2, 3, 4, 6 or 12");
        }
        Some(Self {
            mortalities: mortalities?,
            rates,
            tranches,
            rules: request.benefits.clone(),
            husband_older_by: request.assumptions.husband_older_by,
            latest_retirement_age,
            cost_method: request.cost_method,
            curve: curve?.curve,
            curve_age: 0.0,
        })
    }

    pub fn assumptions(&self) -> impl Iterator<Item = &CheckedAssumption> {
        self.rates.iter().chain(self.tranches.iter().flat_map(|tranche| &tranche.rates)).flatten()
    }

    pub fn has(&self, rate: Rate) -> bool {
        self.rates[rate as usize].is_some()
    }

    pub fn log_discount(&self, years: f64) -> f64 {
        self.curve.log_discount(self.curve_age + years) - self.curve.log_discount(self.curve_age)
    }
}

impl Field<'_> {
    fn checked(
        &self,
        rows: &[AssumptionRow],
        pointer: &str,
        checks: &mut Checks,
    ) -> Option<CheckedAssumption> {
        let checked = CheckedAssumption::new(rows, pointer, &self.range, checks)?;
        if Rate::FIXED.contains(&self.rate) && checked.changes_yearly() {
            let complaint = "cannot change with age, service or the year; key it on a column of `members`";
            checks.refuse(pointer, ErrorCode::Conflict, complaint);
        }
        Some(checked)
    }

    /// A tranche takes its own number if it has one, or else the rows that name it, or else those that name
    /// no tranche.
    fn by_tranche(
        &self,
        tranches: &[Tranche],
        pointer: &str,
        checks: &mut Checks,
    ) -> Vec<Option<CheckedAssumption>> {
        let mut rows_by_tranche = vec![Vec::new(); tranches.len()];
        let mut general_rows = Vec::new();
        for (index, row) in self.rows.iter().flatten().enumerate() {
            let mut row = row.clone();
            let Some(Label(name)) = take_tranche_key(&mut row) else {
                general_rows.push(row);
                continue;
            };
            let is_named = |(place, tranche): (usize, &Tranche)| {
                (place + 1).to_string() == name
                    || tranche.name.as_ref().is_some_and(|own| label_key(&own.0) == label_key(&name))
            };
            match tranches.iter().enumerate().position(is_named) {
                Some(place) => rows_by_tranche[place].push(row),
                None => {
                    let complaint =
                        format!("names the tranche \"{}\", which is not in `tranches`", shortened(&name));
                    checks.refuse(&format!("{pointer}/{index}"), ErrorCode::UnknownValue, complaint);
                }
            }
        }
        let assumption_of = |(tranche, own_rows): (&Tranche, Vec<AssumptionRow>)| {
            let own_number = match self.rate {
                Rate::Accrual => tranche.accrual,
                Rate::Indexation => tranche.indexation,
                Rate::Revaluation => tranche.revaluation,
                _ => None,
            };
            let rows = own_number.map_or(own_rows, |value| vec![AssumptionRow::constant(value)]);
            let rows = if rows.is_empty() { &general_rows } else { &rows };
            if rows.is_empty() && self.rows.is_some() {
                let complaint = "has rows for only some of the tranches; add one for the others";
                checks.refuse(pointer, ErrorCode::MissingRate, complaint);
            }
            (!rows.is_empty()).then(|| CheckedAssumption::new(rows, pointer, &self.range, checks)).flatten()
        };
        tranches.iter().zip(rows_by_tranche).map(assumption_of).collect()
    }
}

fn take_tranche_key(row: &mut AssumptionRow) -> Option<Label> {
    let labels = row.labels.as_mut()?;
    let heading = labels.keys().find(|heading| Heading::key_of(heading) == "tranche")?.clone();
    labels.remove(&heading).filter(|name| !["", "*", "all", "any"].contains(&label_key(&name.0).as_str()))
}

fn tranches_of(given: &[Tranche], pointer: &str, checks: &mut Checks) -> Vec<TrancheBasis> {
    let mut tranches = Vec::new();
    for (index, tranche) in given.iter().enumerate() {
        let pointer = format!("{pointer}/tranches/{index}");
        let is_career_average = tranche.kind == TrancheType::CareerAverage;
        if tranche.is_open.is_none() && given.len() > 1 {
            let complaint = "is required with several tranches: true if future service adds to this one";
            checks.refuse(&format!("{pointer}/is_open"), ErrorCode::MissingField, complaint);
        }
        if tranche.revaluation_in_service.is_some() && !is_career_average {
            let complaint =
                "is only for a career-average tranche, since a final-salary one follows the salary";
            checks.refuse(&format!("{pointer}/revaluation_in_service"), ErrorCode::Conflict, complaint);
        }
        tranches.push(TrancheBasis {
            is_career_average,
            is_open: tranche.is_open.unwrap_or(true),
            pension_age: tranche.pension_age,
            revaluation_in_service: tranche.revaluation_in_service,
            rates: Default::default(),
        });
    }
    tranches
}

/// Turns each column of `decrements` that is not all zeros into an assumption. It returns the last age.
fn add_decrements(
    decrements: &[Decrement],
    rates: &mut [Option<CheckedAssumption>],
    pointer: &str,
    checks: &mut Checks,
) -> Option<u32> {
    type Chance = fn(&Decrement) -> f64;
    let pointer = format!("{pointer}/decrements");
    let columns: [(Rate, &str, Chance); 4] = [
        (Rate::Death, "death_rate", |row| row.death),
        (Rate::Withdrawal, "withdrawal_rate", |row| row.withdrawal),
        (Rate::Retirement, "retirement_rate", |row| row.retirement),
        (Rate::IllHealth, "ill_health_rate", |row| row.disability),
    ];
    checks.check_distinct(&pointer, &decrements.iter().map(|row| row.age).collect::<Vec<_>>());
    for (rate, name, chance) in columns {
        if decrements.iter().all(|row| chance(row) == 0.0) {
            continue;
        }
        if rates[rate as usize].is_some() {
            let complaint = format_args!("has the chances that `assumptions.{name}` gives too; keep one");
            checks.refuse(&pointer, ErrorCode::Conflict, complaint);
        }
        let row_of = |decrement: &Decrement| {
            let mut row = AssumptionRow::constant(chance(decrement));
            row.age = Some(Label(decrement.age.to_string()));
            row
        };
        let rows: Vec<AssumptionRow> = decrements.iter().map(row_of).collect();
        let range = AssumptionRange { allowed: 0.0..=1.0, is_decimal: true };
        rates[rate as usize] = CheckedAssumption::new(&rows, &pointer, &range, checks);
    }
    decrements.iter().map(|row| row.age).max()
}

fn check_rates_go_together(
    rates: &[Option<CheckedAssumption>],
    latest_retirement_age: Option<u32>,
    pointer: &str,
    checks: &mut Checks,
) {
    let has = |rate: Rate| rates[rate as usize].is_some();
    if has(Rate::Retirement) && latest_retirement_age.is_none() {
        let complaint = "is required with `retirement_rate`";
        checks.refuse(
            &format!("{pointer}/assumptions/latest_retirement_age"),
            ErrorCode::MissingField,
            complaint,
        );
    }
    if has(Rate::Commutation) && !has(Rate::CommutationFactor) && checks.fault_count() == 0 {
        let complaint = "is required with `assumptions.commutation`";
        checks.refuse(&format!("{pointer}/benefits/commutation_factor"), ErrorCode::MissingField, complaint);
    }
}
