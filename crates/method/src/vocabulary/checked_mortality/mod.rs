//! Checks a request's `mortality`, and turns it into a basis from which a method gets each life's rates.
//!
//! Some faults show only when a life needs a rate that the basis lacks. [`CheckedMortality`] finds those.

mod laws;
mod lifetimes;
mod policy_years;
mod tables;

use halley_actuarial::mortality::{MortalityBasis, RateSource};
pub use lifetimes::CheckedMortality;
pub use policy_years::PolicyYears;

use super::{Mortality, check_one_of};
use crate::{Checks, ErrorCode};

impl Mortality {
    /// Checks the basis that stands at `pointer` in the request. It returns `None` only after a fault.
    #[doc(hidden)]
    pub fn check(&self, pointer: &str, checks: &mut Checks) -> Option<CheckedMortality> {
        let source = self.rate_source(pointer, checks)?;
        let improvement = match &self.improvement {
            Some(given) => Some(tables::improvement_scale(given, &format!("{pointer}/improvement"), checks)?),
            None => None,
        };
        let valuation_year = self.checked_valuation_year(pointer, checks)?;
        if let Some(rows) = &self.table {
            let table_pointer = format!("{pointer}/table");
            tables::warn_if_stale(rows, valuation_year, &table_pointer, checks);
            tables::warn_if_too_heavy(rows, &table_pointer, checks);
        }
        Some(CheckedMortality {
            basis: MortalityBasis { source, multiplier: self.multiplier, improvement, valuation_year },
            closure: self.closure,
            is_by_year: self.is_by_year(),
            rates_fall_after: self.law.as_ref().and_then(laws::age_after_which_rates_fall),
            pointer: pointer.to_owned(),
        })
    }

    fn rate_source(&self, pointer: &str, checks: &mut Checks) -> Option<RateSource> {
        let alternatives = [
            ("builtin", self.builtin.is_some()),
            ("table", self.table.is_some()),
            ("law", self.law.is_some()),
        ];
        check_one_of(pointer, &alternatives, checks)?;
        if let Some(builtin) = self.builtin {
            return Some(RateSource::Table(builtin.load()));
        }
        if let Some(rows) = &self.table {
            return tables::life_table(rows, &format!("{pointer}/table"), checks).map(RateSource::Table);
        }
        let law = self.law?;
        laws::check_weights(&law, &format!("{pointer}/law"), checks)?;
        Some(RateSource::Law(law))
    }

    /// The calendar year in which the projection starts. If no rate depends on the year, any year will do.
    fn checked_valuation_year(&self, pointer: &str, checks: &mut Checks) -> Option<i32> {
        let is_by_year = self.is_by_year();
        let is_improved = self.improvement.is_some();
        if is_by_year && is_improved {
            let complaint = "would improve a table that already changes by year; give one or the other";
            checks.refuse(&format!("{pointer}/improvement"), ErrorCode::Conflict, complaint);
        }
        if self.valuation_year.is_none() && (is_by_year || is_improved) {
            let complaint = "is required with `improvement` or a table by year";
            checks.refuse(&format!("{pointer}/valuation_year"), ErrorCode::MissingField, complaint);
            return None;
        }
        Some(self.valuation_year.unwrap_or_default())
    }

    fn is_by_year(&self) -> bool {
        self.table.as_ref().is_some_and(|rows| rows.iter().any(|row| row.year.is_some()))
    }
}
