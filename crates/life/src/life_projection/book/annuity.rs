//! Reads the terms of a row's annuity.

use super::calendar::{Calendar, Event, whole_months};
use super::contract::{Frequencies, Row};
use super::fault::{Checked, conflict, missing};
use crate::life_projection::engine::{Annuity, Contract, NEVER};

impl Row<'_> {
    pub fn annuity(
        &self,
        contract: &Contract,
        has_second_life: bool,
        calendar: &Calendar,
        frequencies: &mut Frequencies,
    ) -> Checked<Annuity> {
        let Self { cells, index, product, .. } = *self;
        let amount = cells.annuity_amount.get(index);
        let amount = amount.ok_or_else(|| missing("annuity_amount", "is required for an annuity"))?;
        let interval = frequencies.interval_of(cells.annuity_frequency.get(index), "annuity_frequency")?;
        let interval = interval.or(product.annuity_interval).unwrap_or(1);
        if interval == NEVER {
            return Err(conflict("annuity_frequency", "cannot be single"));
        }

        let start = self.annuity_start(contract, calendar)?;
        let own_timing = cells.annuity_timing.get(index).map(|timing| timing.text() == "arrears");
        let is_in_arrears = own_timing.or(product.is_in_arrears) == Some(true);
        let first_payment = start + if is_in_arrears { interval } else { 0 };
        let guarantee_years =
            cells.guarantee_years.get(index).or(product.guarantee_years).unwrap_or_default();
        let guaranteed_months = whole_months(guarantee_years, "guarantee_years")?;
        // In arrears, the last payment of the guarantee falls on the day that it ends.
        let guarantee_end = start + guaranteed_months + i32::from(is_in_arrears && guaranteed_months > 0);
        Ok(Annuity {
            start,
            first_payment,
            interval,
            guarantee_end,
            payment: amount * f64::from(interval) / 12.0,
            escalation: cells.escalation.get(index).or(product.escalation).unwrap_or_default(),
            reversion: self.reversion(has_second_life)?,
        })
    }

    fn annuity_start(&self, contract: &Contract, calendar: &Calendar) -> Checked<i32> {
        let start = Event {
            years: self.cells.deferral_years.get(self.index),
            years_field: "deferral_years",
            day: self.cells.annuity_start_date.get(self.index),
            day_field: "annuity_start_date",
        };
        let deferral = calendar.months_from_issue(start, contract.issue, self.issue_day)?.unwrap_or_default();
        if contract.issue + deferral >= contract.end {
            let complaint = "ends the annuity before it starts; for an annuity for life, leave it blank, and \
                             give the years until it starts as `deferral_years`";
            return Err(conflict("term", complaint));
        }
        if deferral == 0 && contract.sum_assured > 0.0 {
            let complaint = "is given for an immediate annuity, which pays nothing on death; give its yearly \
                             amount as `annuity_amount`, and any guarantee as `guarantee_years`";
            return Err(conflict("sum_assured", complaint));
        }
        Ok(contract.issue + deferral)
    }

    fn reversion(&self, has_second_life: bool) -> Checked<f64> {
        match self.cells.reversion.get(self.index).or(self.product.reversion) {
            None if has_second_life => Err(missing("reversion", "is required with a second life")),
            Some(share) if share > 0.0 && !has_second_life => {
                let complaint = "is required with a `reversion`, unless there is a `second_age` or a \
                                 `second_birth_date`; for a single life, give a `reversion` of 0";
                Err(missing("second_entry_age", complaint))
            }
            share => Ok(share.unwrap_or_default()),
        }
    }
}
