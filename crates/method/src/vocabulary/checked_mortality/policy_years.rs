//! Gives a life that is already insured its death rates for the policy years that are still to come.

use halley_input::field_name;

use super::CheckedMortality;
use super::lifetimes::{NEGLIGIBLE_SURVIVAL, OLDEST_AGE};
use crate::Checks;

/// The policy years for which a life needs rates. They are counted from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct PolicyYears {
    pub entry_age: u32,
    /// The calendar year in which policy year 0 starts. It matters only if the rates change by year.
    pub issue_year: i32,
    pub first: u32,
    /// The first year that is not needed. Without it, the rates run until nobody is left.
    pub end: Option<u32>,
}

impl CheckedMortality {
    /// Whether the rates differ from one calendar year to another.
    pub fn changes_by_year(&self) -> bool {
        self.is_by_year || self.basis.improvement.is_some()
    }

    /// Gives at least one rate, and none after the first that is 1. A fault is in words that continue a
    /// sentence about the policy.
    pub fn rates_by_policy_year(&self, life: PolicyYears, checks: &mut Checks) -> Result<Vec<f64>, String> {
        let basis = field_name(&self.pointer);
        let oldest_end = (OLDEST_AGE + 1).saturating_sub(life.entry_age);
        if life.first >= oldest_end {
            return Err(format!(
                "has a life aged {}, and the limit is {OLDEST_AGE}",
                life.entry_age + life.first
            ));
        }
        let end = life.end.map_or(oldest_end, |end| end.clamp(life.first + 1, oldest_end));
        let delay = life.issue_year - self.basis.valuation_year;
        let found = self.basis.death_rates_in(life.entry_age, life.first..end, delay);
        let found = found.map_err(|missing| format!("needs a death rate, but `{basis}` {missing}"))?;

        if let Some(last_age) = found.closed_after {
            if !self.may_close_after(last_age) {
                return Err(format!(
                    "outlasts `{basis}`, which ends at age {last_age} with a rate below 1; add rates, or set \
                     its `closure` to `close`"
                ));
            }
            self.warn_of_closure(last_age, checks);
        }
        if let Some(peak_age) = self.rates_fall_after
            && life.entry_age + end > peak_age + 1
        {
            self.warn_of_falling_rates(peak_age, checks);
        }

        let mut rates = found.rates;
        if let Some(fatal_year) = rates.iter().position(|&rate| rate == 1.0) {
            rates.truncate(fatal_year + 1);
        } else if end == oldest_end {
            if rates.iter().map(|rate| 1.0 - rate).product::<f64>() > NEGLIGIBLE_SURVIVAL {
                self.warn_of_lives_past_oldest_age(checks);
            }
            rates.pop();
            rates.push(1.0);
        }
        Ok(rates)
    }
}
