//! What one tranche's pension is worth in each year, and what it pays.
//!
//! The member and the spouse die independently, and each one's chance of being alive is linear within a year.
//! With q and s for their death rates, the chances at the share f of a year are 1 − f q and 1 − f s, and that
//! of both is their product. A spouse's pension is an annuity on the spouse, less one on both lives.
//!
//! Values are found backwards from the end of life, and payments forwards from today. The two routes share
//! only the rates, so they check each other.

use super::{Both, Projection, YearSums};
use crate::pension_valuation::basis::Rate;

/// The value at the start of a year of a pension of 1. `spouse` supposes that the member then has one.
#[derive(Debug, Clone, Copy, Default)]
pub struct Worth {
    pub member: f64,
    pub spouse: f64,
}

impl Worth {
    pub fn if_married(self, chance: f64) -> f64 {
        self.member + chance * self.spouse
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub struct UnitValues {
    pub in_payment: Worth,
    /// The pension starts now, with its lump sum and its commutation.
    pub starting: Worth,
    /// It starts at the pension age, or now if that has passed.
    pub deferred: Worth,
    /// The member dies now, before retiring, and leaves a spouse.
    pub on_death: f64,
}

/// The pensions that arise at the start of a year, in all and for past service alone.
#[derive(Debug, Clone, Copy, Default)]
pub struct Awards {
    pub in_payment: Both,
    pub starting: Both,
    pub deferred: Both,
    pub on_death: Both,
}

/// The yearly pensions that depend on each life, while they are being paid or are waiting.
#[derive(Default)]
struct InForce {
    member: f64,
    spouse: f64,
    joint: f64,
    deferred: f64,
    /// The part of `deferred` whose member has a living spouse.
    deferred_joint: f64,
}

impl Projection<'_> {
    /// The values in each year from the origin up to `years`.
    pub(super) fn unit_values(&self, tranche: usize, years: usize) -> Vec<UnitValues> {
        let rates = self.life.rates;
        let early_share = self.rate(Rate::ReversionBeforeRetirement, 0);
        let pension_year = rates.pension_years[tranche].max(0) as usize;
        let mut values = vec![UnitValues::default(); years];
        let [mut member, mut spouse, mut joint] = [0.0; 3];
        let mut later = UnitValues::default();
        for year in (0..rates.end).rev() {
            let discount = &self.discounts[year];
            let [whole, timed, twice_timed] = discount.moments;
            let growth = discount.step * self.indexation(tranche, year);
            let own_death = self.death_rate(rates.retired_deaths, year);
            member = whole - own_death * timed + growth * (1.0 - own_death) * member;
            let spouse_death = self.death_rate(rates.spouse_deaths, year);
            if rates.has_spouse {
                spouse = whole - spouse_death * timed + growth * (1.0 - spouse_death) * spouse;
                joint = whole - (own_death + spouse_death) * timed
                    + own_death * spouse_death * twice_timed
                    + growth * (1.0 - own_death) * (1.0 - spouse_death) * joint;
            }
            if year >= years && year > pension_year {
                continue;
            }

            let in_payment = Worth { member, spouse: rates.reversion * (spouse - joint) };
            let (kept_share, lump_sum) = self.at_start(year);
            let starting = Worth { member: kept_share * member + lump_sum, ..in_payment };
            let mut deferred = starting;
            if year < pension_year {
                let death = self.death_rate(rates.deferred_deaths, year);
                let growth = discount.step * self.revaluation(tranche, year);
                deferred.member = growth * (1.0 - death) * later.deferred.member;
                deferred.spouse = growth
                    * (1.0 - spouse_death)
                    * ((1.0 - death) * later.deferred.spouse + death * later.on_death);
            }
            later = UnitValues { in_payment, starting, deferred, on_death: early_share * spouse };
            if let Some(slot) = values.get_mut(year) {
                *slot = later;
            }
        }
        values
    }

    /// Adds the payments that follow from the `awards`, of which the first is today's.
    pub(super) fn pay(&self, tranche: usize, awards: &[Awards], sums: &mut [YearSums]) {
        let rates = self.life.rates;
        let early_share = self.rate(Rate::ReversionBeforeRetirement, 0);
        let mut both = [InForce::default(), InForce::default()];
        for (offset, (year, sums)) in (rates.today..rates.end).zip(sums).enumerate() {
            let is_due = year as i32 >= rates.pension_years[tranche];
            let [own_death, spouse_death] =
                [rates.retired_deaths, rates.spouse_deaths].map(|deaths| self.death_rate(deaths, year));
            let growth = self.indexation(tranche, year);
            let awards = awards.get(offset).copied().unwrap_or_default();
            let married = self.rate(Rate::Married, year);
            for (part, (held, paid)) in both.iter_mut().zip(&mut sums.payments).enumerate() {
                held.deferred += awards.deferred[part];
                held.deferred_joint += married * awards.deferred[part];
                let mut starting = awards.starting[part];
                let mut with_spouse = married * (starting + awards.in_payment[part]);
                if is_due {
                    starting += std::mem::take(&mut held.deferred);
                    with_spouse += std::mem::take(&mut held.deferred_joint);
                }
                if starting != 0.0 {
                    let (kept_share, lump_sum) = self.at_start(year);
                    held.member += kept_share * starting;
                    paid.lump_sums += lump_sum * starting;
                }
                held.member += awards.in_payment[part];
                held.joint += rates.reversion * with_spouse;
                held.spouse += rates.reversion * with_spouse + early_share * married * awards.on_death[part];

                paid.pensions[0] += held.member + (held.spouse - held.joint);
                paid.pensions[1] -=
                    (held.member - held.joint) * own_death + (held.spouse - held.joint) * spouse_death;
                paid.pensions[2] -= held.joint * own_death * spouse_death;

                held.member *= growth * (1.0 - own_death);
                held.spouse *= growth * (1.0 - spouse_death);
                held.joint *= growth * (1.0 - own_death) * (1.0 - spouse_death);
                if !is_due {
                    let death = self.death_rate(rates.deferred_deaths, year);
                    let growth = self.revaluation(tranche, year);
                    held.deferred *= growth * (1.0 - death);
                    held.deferred_joint *= growth * (1.0 - spouse_death);
                    held.spouse += early_share * death * held.deferred_joint;
                    held.deferred_joint *= 1.0 - death;
                }
            }
        }
    }

    /// The share of a starting pension that is kept, and the lump sum for each 1 of it.
    fn at_start(&self, year: usize) -> (f64, f64) {
        let commuted = self.rate(Rate::Commutation, year);
        (1.0 - commuted, commuted * self.rate(Rate::CommutationFactor, year) + self.rate(Rate::LumpSum, year))
    }
}
