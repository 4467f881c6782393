//! Values an active member's exits, and shares that value among the years of service by the cost method.

use super::career::{Accrued, CareerYear};
use super::pensions::{Awards, UnitValues};
use super::{MemberValue, Projection, YearSums};
use crate::pension_valuation::basis::Rate;
use crate::service::CostMethod;

/// One year's exits, valued today.
#[derive(Debug, Clone, Copy, Default)]
pub struct ExitValue {
    /// The chance of being in service at the year's start, from today on.
    pub in_service: f64,
    /// The pension that has been earned, and the value of all the exits for a member who is in service.
    pub pension: f64,
    pub value: f64,
    /// The value today of the year's normal cost, under projected unit credit.
    unit_credit: f64,
}

impl Projection<'_> {
    pub(super) fn value_active(&self, mut sums: Option<&mut [YearSums]>) -> MemberValue {
        let today = self.life.rates.today;
        let career = self.career();
        let (exits, accrued_value) = self.exit_values(&career, sums.as_deref_mut());
        let cost_rate = match self.basis.cost_method {
            CostMethod::EntryAgeNormal => Some(self.entry_age_rate(&career, &exits)),
            CostMethod::ProjectedUnitCredit => None,
        };

        let mut value = MemberValue::default();
        for (year, (own, exit)) in career.iter().zip(&exits).enumerate().skip(today) {
            let payroll = exit.in_service * own.staying() * own.salary;
            let contributions = payroll * self.rate(Rate::Contribution, year);
            let factor = self.discounts[year].factor;
            let normal_cost = cost_rate.map_or(exit.unit_credit, |rate| rate * payroll * factor);
            value.benefits += exit.in_service * exit.value;
            value.salaries += payroll * factor;
            value.all_contributions += contributions * factor;
            if year == today {
                value.normal_cost = normal_cost;
                value.contributions = contributions;
            }
            if let Some(sums) = &mut sums {
                let count = self.life.member.count;
                let sums = &mut sums[year - today];
                sums.normal_cost_value += count * normal_cost;
                sums.payroll += count * payroll;
                sums.contributions += count * contributions;
                sums.active_members += count * exit.in_service;
            }
        }
        value.liability = cost_rate.map_or(accrued_value, |rate| value.benefits - rate * value.salaries);
        value
    }

    /// The exits of each year from the origin, and the value of those from today on that past service has
    /// earned. A pension is earned by its own formula, and a lump sum evenly over the service before it.
    pub fn exit_values(
        &self,
        career: &[CareerYear],
        mut sums: Option<&mut [YearSums]>,
    ) -> (Vec<ExitValue>, f64) {
        let today = self.life.rates.today;
        let mut exits = vec![ExitValue::default(); career.len()];
        let mut in_service = 1.0;
        for (exit, own) in exits.iter_mut().zip(career).skip(today) {
            exit.in_service = in_service;
            in_service *= own.staying();
        }

        let mut accrued_value = 0.0;
        let mut later_lump_sums = 0.0;
        for (year, (exit, own)) in exits.iter_mut().zip(career).enumerate().rev() {
            exit.value = own.lump_sums * self.discounts[year].factor;
            exit.unit_credit = later_lump_sums;
            if year >= today {
                let earned_share = if year == today { 1.0 } else { career[today].service / own.service };
                accrued_value += exit.in_service * exit.value * earned_share;
                later_lump_sums +=
                    if year == today { 0.0 } else { exit.in_service * exit.value / own.service };
                if let Some(sums) = &mut sums {
                    let paid = self.life.member.count * exit.in_service * own.lump_sums;
                    sums[year - today].payments[0].lump_sums += paid;
                    sums[year - today].payments[1].lump_sums += paid * earned_share;
                }
            }
        }
        for tranche in 0..self.basis.tranches.len() {
            let accrued = self.accrued(tranche, career);
            if accrued.last().is_some_and(|last| last.units > 0.0) {
                accrued_value +=
                    self.add_tranche(career, &accrued, &self.unit_values(tranche, career.len()), &mut exits);
                if let Some(sums) = &mut sums {
                    self.pay(tranche, &self.awards(career, &accrued, &exits), sums);
                }
            }
        }
        (exits, accrued_value)
    }

    /// It returns the value of the units that have been earned by today.
    fn add_tranche(
        &self,
        career: &[CareerYear],
        accrued: &[Accrued],
        worth: &[UnitValues],
        exits: &mut [ExitValue],
    ) -> f64 {
        let mut value_of_a_unit = 0.0;
        for year in (0..career.len()).rev() {
            let own = &career[year];
            let married = self.rate(Rate::Married, year);
            let Accrued { units, price, retirement_factor } = accrued[year];
            let of_a_pension = (own.retirement * retirement_factor + own.ill_health)
                * worth[year].starting.if_married(married)
                + own.vested_withdrawal() * worth[year].deferred.if_married(married)
                + own.death * married * worth[year].on_death;
            let value = price * of_a_pension * self.discounts[year].factor;

            let exit = &mut exits[year];
            exit.pension += units * price;
            exit.value += units * value;
            exit.unit_credit +=
                accrued.get(year + 1).map_or(0.0, |next| next.units - units) * value_of_a_unit;
            value_of_a_unit += exit.in_service * value;
        }
        accrued[self.life.rates.today].units * value_of_a_unit
    }

    fn awards(&self, career: &[CareerYear], accrued: &[Accrued], exits: &[ExitValue]) -> Vec<Awards> {
        let today = self.life.rates.today;
        let awards_in = |year: usize| {
            let own = &career[year];
            let weight = self.life.member.count * exits[year].in_service * accrued[year].price;
            let pensions = |chance: f64| {
                [accrued[year].units, accrued[today].units].map(|units| weight * chance * units)
            };
            Awards {
                starting: pensions(own.retirement * accrued[year].retirement_factor + own.ill_health),
                deferred: pensions(own.vested_withdrawal()),
                on_death: pensions(own.death),
                ..Awards::default()
            }
        };
        (today..career.len()).map(awards_in).collect()
    }

    /// The share of salary that pays for all the benefits if it is paid from entry: their value at entry over
    /// that of the salaries. Any part of a year before the origin counts at the origin's salary.
    fn entry_age_rate(&self, career: &[CareerYear], exits: &[ExitValue]) -> f64 {
        if career.len() == 1 {
            return 0.0;
        }
        let mut benefits = 0.0;
        let mut salaries = career[0].service * career[0].salary * self.discounts[0].factor;
        let mut in_service = 1.0;
        for ((own, exit), discount) in career.iter().zip(exits).zip(self.discounts) {
            benefits += in_service * exit.value;
            in_service *= own.staying();
            salaries += in_service * own.salary * discount.factor;
        }
        if salaries > 0.0 { benefits / salaries } else { 0.0 }
    }
}

impl CareerYear {
    fn vested_withdrawal(&self) -> f64 {
        if self.is_vested { self.withdrawal } else { 0.0 }
    }
}
