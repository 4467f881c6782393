//! Gives lives their death rates from a checked basis, and reports the rates that the basis lacks.

use halley_actuarial::life::Lifetime;
use halley_actuarial::mortality::{MissingRate, MortalityBasis, RateSource};
use halley_input::field_name;

use crate::vocabulary::Closure;
use crate::{Checks, ErrorCode, WarningCode};

/// A table that reaches this age has ended because lives do. A shorter one is only an extract.
const LAST_AGE_OF_A_WHOLE_TABLE: u32 = 99;
/// A lifetime without a term ends at this age at the latest.
pub(super) const OLDEST_AGE: u32 = 150;
/// If no more than this share of lives would outlive `OLDEST_AGE`, ending their lives needs no warning.
pub(super) const NEGLIGIBLE_SURVIVAL: f64 = 1e-6;

/// A mortality basis that has passed its checks.
///
/// Each method takes the `life_pointer` of the life that needs the rates, so that a fault can name both that
/// life and the basis. Each returns `None` only after a fault.
#[derive(Debug, Clone)]
pub struct CheckedMortality {
    pub(super) basis: MortalityBasis,
    pub(super) closure: Closure,
    /// Whether the rates come from a table by calendar year.
    pub(super) is_by_year: bool,
    /// The old age after which the law's death rates fall, if there is one to warn of.
    pub(super) rates_fall_after: Option<u32>,
    /// Where the basis stands in the request.
    pub(super) pointer: String,
}

/// The run of death rates that one life needs.
#[derive(Debug, Clone, Copy)]
struct RatesNeeded<'a> {
    first_age: u32,
    years: u32,
    /// The years from the valuation until the life reaches `first_age`.
    delay: i32,
    life_pointer: &'a str,
}

impl CheckedMortality {
    /// The lifetime, over `term` years, of a life that is aged `age` today. Without a term, it runs until
    /// nobody is left.
    pub fn lifetime(
        &self,
        age: u32,
        term: Option<usize>,
        life_pointer: &str,
        checks: &mut Checks,
    ) -> Option<Lifetime> {
        let Some(term) = term else {
            return self.future_lifetime(age, 0, life_pointer, checks);
        };
        let needed = RatesNeeded { first_age: age, years: term as u32, delay: 0, life_pointer };
        self.death_rates(needed, checks).map(Lifetime::new)
    }

    /// The lifetime from `age` until nobody is left, of a life that reaches that age in `delay` years.
    pub fn future_lifetime(
        &self,
        age: u32,
        delay: u32,
        life_pointer: &str,
        checks: &mut Checks,
    ) -> Option<Lifetime> {
        let years = OLDEST_AGE + 1 - age;
        let needed = RatesNeeded { first_age: age, years, delay: delay.cast_signed(), life_pointer };
        let life = Lifetime::new(self.death_rates(needed, checks)?);
        if life.alive(life.years()) > NEGLIGIBLE_SURVIVAL {
            self.warn_of_lives_past_oldest_age(checks);
        }

        // The last year is dropped and added back, which makes death in it certain.
        let last_year = life.fatal_year().unwrap_or(life.years());
        Some(life.resized(last_year - 1).resized(last_year))
    }

    /// The death rate at every age from 0 to the end of life, for the generation that is `age_now` today.
    /// A generation that is not yet born has a negative age.
    ///
    /// Ages below the table's first take the rate of that first age. Ages that the generation has already
    /// passed take today's rates.
    pub fn generation_rates(
        &self,
        age_now: i32,
        life_pointer: &str,
        checks: &mut Checks,
    ) -> Option<Vec<f64>> {
        let youngest_age = self.youngest_ultimate_age(checks)?;
        let start_age = age_now.max(youngest_age.cast_signed()).cast_unsigned();
        let delay_until = |age: u32| (age.cast_signed() - age_now).max(0);

        let rest_of_life = RatesNeeded {
            first_age: start_age,
            years: OLDEST_AGE + 1 - start_age,
            delay: delay_until(start_age),
            life_pointer,
        };
        let later_rates = self.death_rates(rest_of_life, checks)?;

        let mut rates = Vec::new();
        for age in 0..start_age {
            let one_year = RatesNeeded {
                first_age: age.max(youngest_age),
                years: 1,
                delay: delay_until(age),
                life_pointer,
            };
            rates.extend(self.death_rates(one_year, checks)?);
        }
        rates.extend(later_rates);
        rates.push(1.0);
        Some(rates)
    }

    /// The first age that has a rate. A select table is refused, since a generation has no age at selection.
    fn youngest_ultimate_age(&self, checks: &mut Checks) -> Option<u32> {
        match &self.basis.source {
            RateSource::Law(_) => Some(0),
            RateSource::Table(table) if table.is_select_year(0) => {
                let complaint = "has select rates, which this method cannot use; give only the ultimate ones";
                checks.refuse(&self.pointer, ErrorCode::Conflict, complaint);
                None
            }
            RateSource::Table(table) => table.ultimate.first_age(),
        }
    }

    fn death_rates(&self, needed: RatesNeeded, checks: &mut Checks) -> Option<Vec<f64>> {
        let life = match self.basis.death_rates(needed.first_age, needed.years, needed.delay) {
            Ok(life) => life,
            Err(missing) => {
                self.refuse_missing_rate(missing, needed, checks);
                return None;
            }
        };
        if let Some(last_age) = life.closed_after {
            if !self.may_close_after(last_age) {
                self.refuse_open_table(last_age, needed, checks);
                return None;
            }
            self.warn_of_closure(last_age, checks);
        }
        if let Some(peak_age) = self.rates_fall_after
            && needed.last_age() > peak_age
        {
            self.warn_of_falling_rates(peak_age, checks);
        }
        Some(life.rates)
    }

    pub(super) fn may_close_after(&self, last_age: u32) -> bool {
        match self.closure {
            Closure::Auto => last_age >= LAST_AGE_OF_A_WHOLE_TABLE,
            Closure::Close => true,
            Closure::Refuse => false,
        }
    }
}

/// The wording of the faults and warnings.
impl CheckedMortality {
    fn refuse_missing_rate(&self, missing: MissingRate, needed: RatesNeeded, checks: &mut Checks) {
        let when = match missing {
            MissingRate::Ultimate { year, .. } if self.is_by_year => format!(" in {year}"),
            _ => String::new(),
        };
        let complaint = format!("{missing}{when}; {}", needed.in_words());
        checks.refuse(&self.pointer, ErrorCode::MissingRate, complaint);
    }

    fn refuse_open_table(&self, last_age: u32, needed: RatesNeeded, checks: &mut Checks) {
        let complaint = format!(
            "ends at age {last_age} with a rate below 1, and {}; add rates, or set `closure` to `close`",
            needed.in_words()
        );
        checks.refuse(&self.pointer, ErrorCode::TooShort, complaint);
    }

    pub(super) fn warn_of_closure(&self, last_age: u32, checks: &mut Checks) {
        let basis = field_name(&self.pointer);
        let message = format_args!(
            "{basis} ends at age {last_age} with a rate below 1, so everyone left dies in the next year."
        );
        checks.warn(WarningCode::TableClosed, message);
    }

    pub(super) fn warn_of_lives_past_oldest_age(&self, checks: &mut Checks) {
        let basis = field_name(&self.pointer);
        let message = format_args!("{basis} leaves lives past age {OLDEST_AGE}, and they all die then.");
        checks.warn(WarningCode::TableClosed, message);
    }

    pub(super) fn warn_of_falling_rates(&self, peak_age: u32, checks: &mut Checks) {
        let basis = field_name(&self.pointer);
        let message = format_args!(
            "{basis} has a law whose death rate falls after age {peak_age}, so too many lives reach the \
             oldest ages. Use another law, or the table that mortality-law makes from this one."
        );
        checks.warn(WarningCode::RatesFall, message);
    }
}

impl RatesNeeded<'_> {
    fn last_age(&self) -> u32 {
        self.first_age + self.years - 1
    }

    /// The need as part of a message, such as `contracts[0] needs ages 40 to 59`.
    fn in_words(&self) -> String {
        let life = field_name(self.life_pointer);
        if self.last_age() >= OLDEST_AGE {
            format!("{life} needs ages {} to the end of life", self.first_age)
        } else {
            format!("{life} needs ages {} to {}", self.first_age, self.last_age())
        }
    }
}
