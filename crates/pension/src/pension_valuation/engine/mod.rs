//! Values one member. The work grows only with the years of life that are left, however many exits there are.
//!
//! | Module | Its job |
//! |---|---|
//! | `discounts` | The discount factors of each year |
//! | `pensions` | The value and the payments of a pension, with its spouse's part |
//! | `career` | An active member's salaries, exits and accrued pension |
//! | `costs` | The value of those exits, and the cost methods |

mod career;
mod costs;
mod discounts;
mod pensions;

use std::ops::AddAssign;

pub use discounts::{Discounts, MOST_YEARS};

use self::discounts::DiscountYear;
use self::pensions::Awards;
use super::basis::{Basis, Rate};
use super::scheme::{Life, Yearly};
use super::{BenefitRules, MemberStatus};

/// An amount for all service, and then the part of it that past service has earned.
pub type Both = [f64; 2];

/// A change to the assumptions, for a sensitivity. The first three are added to yearly rates.
#[derive(Debug, Clone, Copy)]
pub struct Shift {
    pub salary_growth: f64,
    pub indexation: f64,
    pub revaluation: f64,
    /// The factor on the rates of `mortality`. A rate of 1 stays 1.
    pub mortality: f64,
}

impl Shift {
    pub const NONE: Self = Self { salary_growth: 0.0, indexation: 0.0, revaluation: 0.0, mortality: 1.0 };
}

#[derive(Debug, Clone, Copy, Default)]
pub struct MemberValue {
    pub benefits: f64,
    pub liability: f64,
    pub normal_cost: f64,
    /// The member's own contributions this year.
    pub contributions: f64,
    /// The values of all future salaries, and of all the member's future contributions.
    pub salaries: f64,
    pub all_contributions: f64,
}

/// One year's expected payments.
#[derive(Debug, Clone, Copy, Default)]
pub struct Payments {
    /// These fall at the year's start.
    pub lump_sums: f64,
    /// At the share f of the year, pensions are paid at the yearly rate a + b f + c f². These are a, b and c.
    pub pensions: [f64; 3],
}

#[derive(Debug, Clone, Copy, Default)]
pub struct YearSums {
    /// The payments for all service, and then those for past service.
    pub payments: [Payments; 2],
    /// The value today of the year's normal cost.
    pub normal_cost_value: f64,
    pub payroll: f64,
    pub contributions: f64,
    pub active_members: f64,
}

pub fn empty_years() -> Vec<YearSums> {
    vec![YearSums::default(); MOST_YEARS]
}

pub fn add_years(years: &mut [YearSums], more: &[YearSums]) {
    for (own, other) in years.iter_mut().zip(more) {
        for (own, other) in own.payments.iter_mut().zip(other.payments) {
            own.lump_sums += other.lump_sums;
            own.pensions = std::array::from_fn(|power| own.pensions[power] + other.pensions[power]);
        }
        own.normal_cost_value += other.normal_cost_value;
        own.payroll += other.payroll;
        own.contributions += other.contributions;
        own.active_members += other.active_members;
    }
}

impl Payments {
    /// Each payment, with the months of the year that have passed by then.
    pub fn by_month(self, rules: &BenefitRules) -> impl Iterator<Item = (usize, f64)> + use<> {
        let [level, slope, bend] = self.pensions;
        let count = f64::from(rules.payments_per_year);
        let pension_in = move |month: usize| {
            let share = month as f64 / 12.0;
            (month, ((level + share * (slope + share * bend)) / count).max(0.0))
        };
        std::iter::once((0, self.lump_sums)).chain(rules.payment_months().map(pension_in))
    }

    /// Their value at the year's start.
    pub fn value(self, discount: &DiscountYear) -> f64 {
        self.lump_sums
            + self.pensions.iter().zip(discount.moments).map(|(term, moment)| term * moment).sum::<f64>()
    }
}

impl AddAssign for MemberValue {
    fn add_assign(&mut self, other: Self) {
        self.benefits += other.benefits;
        self.liability += other.liability;
        self.normal_cost += other.normal_cost;
        self.contributions += other.contributions;
        self.salaries += other.salaries;
        self.all_contributions += other.all_contributions;
    }
}

/// A basis with its discount factors.
pub struct Valuer<'a> {
    pub basis: &'a Basis,
    pub discounts: Discounts,
    pub shift: Shift,
}

impl<'a> Valuer<'a> {
    pub fn new(basis: &'a Basis) -> Self {
        Self::on_curve(basis, |years| basis.log_discount(years))
    }

    pub fn on_curve(basis: &'a Basis, log_discount: impl Fn(f64) -> f64) -> Self {
        Self { basis, discounts: Discounts::new(&basis.rules, log_discount), shift: Shift::NONE }
    }

    pub fn project<'b>(&'b self, life: Life<'b>) -> Projection<'b> {
        Projection {
            life,
            basis: self.basis,
            discounts: self.discounts.since(life.rates.today),
            shift: self.shift,
        }
    }
}

/// One member on one basis. Its years are counted from the member's origin.
pub struct Projection<'a> {
    life: Life<'a>,
    basis: &'a Basis,
    discounts: &'a [DiscountYear],
    shift: Shift,
}

impl Projection<'_> {
    /// The value of the whole row. Its years from today are added to any `sums`.
    pub fn value(&self, sums: Option<&mut [YearSums]>) -> MemberValue {
        let is_active = self.life.member.status == MemberStatus::Active;
        let of_one = if is_active { self.value_active(sums) } else { self.value_pension(sums) };
        let count = self.life.member.count;
        MemberValue {
            benefits: count * of_one.benefits,
            liability: count * of_one.liability,
            normal_cost: count * of_one.normal_cost,
            contributions: count * of_one.contributions,
            salaries: count * of_one.salaries,
            all_contributions: count * of_one.all_contributions,
        }
    }

    fn value_pension(&self, mut sums: Option<&mut [YearSums]>) -> MemberValue {
        let member = self.life.member;
        let is_deferred = member.status == MemberStatus::Deferred;
        let mut benefits = 0.0;
        for (tranche, holding) in
            member.holdings.iter().enumerate().filter(|(_, holding)| holding.pension > 0.0)
        {
            let values = self.unit_values(tranche, 1)[0];
            let worth = if is_deferred { values.deferred } else { values.in_payment };
            benefits += holding.pension * worth.if_married(self.rate(Rate::Married, 0));
            if let Some(sums) = &mut sums {
                let mut awards = Awards::default();
                *(if is_deferred { &mut awards.deferred } else { &mut awards.in_payment }) =
                    [member.count * holding.pension; 2];
                self.pay(tranche, &[awards], sums);
            }
        }
        MemberValue { benefits, liability: benefits, ..MemberValue::default() }
    }

    /// The factor by which the pension of a member who is not active grows from one year to the next.
    pub fn pension_step(&self, tranche: usize, year: usize) -> f64 {
        let is_waiting = self.life.member.status == MemberStatus::Deferred
            && (year as i32) < self.life.rates.pension_years[tranche];
        if is_waiting { self.revaluation(tranche, year) } else { self.indexation(tranche, year) }
    }

    #[inline]
    fn rate(&self, rate: Rate, year: usize) -> f64 {
        self.life.rates.shared[rate as usize].at(year, self.life.values)
    }

    #[inline]
    fn tranche_rate(&self, tranche: usize, rate: Rate, year: usize) -> f64 {
        self.life.rates.by_tranche[tranche][rate as usize - Rate::SHARED].at(year, self.life.values)
    }

    #[inline]
    fn indexation(&self, tranche: usize, year: usize) -> f64 {
        1.0 + self.tranche_rate(tranche, Rate::Indexation, year) + self.shift.indexation
    }

    #[inline]
    fn revaluation(&self, tranche: usize, year: usize) -> f64 {
        1.0 + self.tranche_rate(tranche, Rate::Revaluation, year) + self.shift.revaluation
    }

    #[inline]
    pub fn death_rate(&self, deaths: Yearly, year: usize) -> f64 {
        let rate = deaths.at(year, self.life.values);
        if rate < 1.0 { rate * self.shift.mortality } else { 1.0 }
    }
}
