//! The columns of one chunk of the book. A column that the book lacks is blank in every row.

use halley_table::{Chunk, Day, Labels, Span};

#[derive(Clone, Copy)]
pub struct Numbers<'a>(Option<&'a [f64]>);

#[derive(Clone, Copy)]
pub struct Dates<'a>(Option<&'a [Option<Day>]>);

#[derive(Clone, Copy)]
pub struct Texts<'a>(Option<&'a Labels>);

impl<'a> Numbers<'a> {
    pub fn of(chunk: &'a Chunk, field: &str) -> Self {
        Self(chunk.numbers(field))
    }

    #[inline(always)]
    pub fn get(self, row: usize) -> Option<f64> {
        Some(self.0?[row]).filter(|number| !number.is_nan())
    }
}

impl Dates<'_> {
    #[inline(always)]
    pub fn get(self, row: usize) -> Option<Day> {
        self.0?[row]
    }
}

impl<'a> Texts<'a> {
    #[inline(always)]
    pub fn get(self, row: usize) -> Option<Span<'a>> {
        Some(self.0?.span(row)).filter(|label| !label.is_empty())
    }
}

/// The columns that describe one life.
#[derive(Clone, Copy)]
pub struct LifeCells<'a> {
    pub entry_age: Numbers<'a>,
    pub age: Numbers<'a>,
    pub birth_date: Dates<'a>,
    pub sex: Texts<'a>,
    pub mortality_basis: Texts<'a>,
    /// The names of those five fields, in the same order.
    pub fields: [&'static str; 5],
}

impl<'a> LifeCells<'a> {
    fn of(chunk: &'a Chunk, fields: [&'static str; 5]) -> Self {
        let [entry_age, age, birth_date, sex, mortality_basis] = fields;
        Self {
            entry_age: Numbers::of(chunk, entry_age),
            age: Numbers::of(chunk, age),
            birth_date: Dates(chunk.dates(birth_date)),
            sex: Texts(chunk.labels(sex)),
            mortality_basis: Texts(chunk.labels(mortality_basis)),
            fields,
        }
    }

    /// Files often give an age of 0 for a second life that a policy does not have.
    #[inline(always)]
    pub fn is_absent(&self, row: usize) -> bool {
        let has_age = |ages: Numbers| ages.get(row).is_some_and(|age| age > 0.0);
        !has_age(self.entry_age) && !has_age(self.age) && self.birth_date.get(row).is_none()
    }
}

const FIRST_LIFE: [&str; 5] = ["entry_age", "age", "birth_date", "sex", "mortality_basis"];
const SECOND_LIFE: [&str; 5] =
    ["second_entry_age", "second_age", "second_birth_date", "second_sex", "second_mortality_basis"];

pub struct Cells<'a> {
    pub id: Texts<'a>,
    pub product: Texts<'a>,
    pub kind: Texts<'a>,
    pub count: Numbers<'a>,
    pub first_life: LifeCells<'a>,
    pub second_life: LifeCells<'a>,
    pub mortality_multiplier: Numbers<'a>,
    pub duration_months: Numbers<'a>,
    pub issue_date: Dates<'a>,
    pub term: Numbers<'a>,
    pub maturity_date: Dates<'a>,
    pub sum_assured: Numbers<'a>,
    pub maturity_benefit: Numbers<'a>,
    pub premium: Numbers<'a>,
    pub annual_premium: Numbers<'a>,
    pub premium_frequency: Texts<'a>,
    pub premium_years: Numbers<'a>,
    pub loan_rate: Numbers<'a>,
    pub account_value: Numbers<'a>,
    pub annuity_amount: Numbers<'a>,
    pub deferral_years: Numbers<'a>,
    pub annuity_start_date: Dates<'a>,
    pub annuity_frequency: Texts<'a>,
    pub annuity_timing: Texts<'a>,
    pub escalation: Numbers<'a>,
    pub guarantee_years: Numbers<'a>,
    pub reversion: Numbers<'a>,
}

impl<'a> Cells<'a> {
    pub fn of(chunk: &'a Chunk) -> Self {
        let numbers = |field| Numbers::of(chunk, field);
        let dates = |field| Dates(chunk.dates(field));
        let texts = |field| Texts(chunk.labels(field));
        Self {
            id: texts("id"),
            product: texts("product"),
            kind: texts("type"),
            count: numbers("count"),
            first_life: LifeCells::of(chunk, FIRST_LIFE),
            second_life: LifeCells::of(chunk, SECOND_LIFE),
            mortality_multiplier: numbers("mortality_multiplier"),
            duration_months: numbers("duration_months"),
            issue_date: dates("issue_date"),
            term: numbers("term"),
            maturity_date: dates("maturity_date"),
            sum_assured: numbers("sum_assured"),
            maturity_benefit: numbers("maturity_benefit"),
            premium: numbers("premium"),
            annual_premium: numbers("annual_premium"),
            premium_frequency: texts("premium_frequency"),
            premium_years: numbers("premium_years"),
            loan_rate: numbers("loan_rate"),
            account_value: numbers("account_value"),
            annuity_amount: numbers("annuity_amount"),
            deferral_years: numbers("deferral_years"),
            annuity_start_date: dates("annuity_start_date"),
            annuity_frequency: texts("annuity_frequency"),
            annuity_timing: texts("annuity_timing"),
            escalation: numbers("escalation"),
            guarantee_years: numbers("guarantee_years"),
            reversion: numbers("reversion"),
        }
    }
}
