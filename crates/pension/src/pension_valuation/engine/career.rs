//! Follows an active member from the origin to the latest retirement. Exits happen at the start of each year,
//! and those who stay then earn that year's salary.

use super::Projection;
use crate::pension_valuation::basis::Rate;

#[derive(Debug, Clone, Copy, Default)]
pub struct CareerYear {
    pub service: f64,
    pub salary: f64,
    pub final_average: f64,
    /// The chances of each exit, for a member who is in service at the year's start.
    pub death: f64,
    pub withdrawal: f64,
    pub retirement: f64,
    pub ill_health: f64,
    pub is_vested: bool,
    /// The share of the year that earns pension, which is less than 1 at `max_service`.
    pub accruing: f64,
    /// The expected lump sums on death and refunds to leavers, for a member who is in service.
    pub lump_sums: f64,
}

impl CareerYear {
    pub fn staying(&self) -> f64 {
        (1.0 - self.death - self.withdrawal - self.retirement - self.ill_health).max(0.0)
    }
}

/// One tranche in one year. The pension on leaving is `units` × `price`.
#[derive(Debug, Clone, Copy)]
pub struct Accrued {
    pub units: f64,
    /// It is the final average salary, or the index by which a career-average pension is revalued.
    pub price: f64,
    /// The factor on the pension for retiring early or late.
    pub retirement_factor: f64,
}

impl Projection<'_> {
    pub fn career(&self) -> Vec<CareerYear> {
        let member = self.life.member;
        let rates = self.life.rates;
        let rules = &self.basis.rules;
        let salaries = self.index(|year| self.salary_step(year));
        let mut years: Vec<CareerYear> = Vec::with_capacity(rates.last_exit + 1);
        let mut paid_in = 0.0;
        for (year, level) in salaries.iter().enumerate() {
            let service = member.service + year as f64 - rates.today as f64;
            let mut own = CareerYear {
                service,
                salary: member.salary * level,
                final_average: member.salary * self.final_average(&salaries, year),
                retirement: 1.0,
                is_vested: service >= rules.vesting_years,
                accruing: rules.max_service.map_or(1.0, |most| (most - service).clamp(0.0, 1.0)),
                ..CareerYear::default()
            };
            if year < rates.last_exit {
                self.set_exits(year, &mut own);
            }
            if year <= rates.today {
                paid_in = if member.service > 0.0 {
                    member.contributions * service / member.service
                } else {
                    member.contributions
                };
            }
            own.lump_sums = own.death * self.rate(Rate::DeathMultiple, year) * own.salary;
            if rules.refunds_contributions && !own.is_vested {
                own.lump_sums += own.withdrawal * paid_in;
            }
            paid_in += self.rate(Rate::Contribution, year) * own.salary;
            years.push(own);
        }
        years
    }

    fn set_exits(&self, year: usize, own: &mut CareerYear) {
        let rates = self.life.rates;
        let deaths = rates.shared[Rate::Death as usize];
        own.death =
            if rates.dies_first { self.death_rate(deaths, year) } else { self.rate(Rate::Death, year) };
        let alive = if rates.dies_first { 1.0 - own.death } else { 1.0 };
        own.withdrawal = alive * self.rate(Rate::Withdrawal, year);
        own.retirement = alive * self.rate(Rate::Retirement, year);
        own.ill_health = alive * self.rate(Rate::IllHealth, year);
    }

    /// The factor by which the salary grows from one year to the next.
    pub fn salary_step(&self, year: usize) -> f64 {
        let promotion = self.rate(Rate::SalaryScale, year + 1) / self.rate(Rate::SalaryScale, year);
        (1.0 + self.rate(Rate::SalaryGrowth, year) + self.shift.salary_growth) * promotion
    }

    /// An index for each year up to the last exit, which is 1 today.
    fn index(&self, step: impl Fn(usize) -> f64) -> Vec<f64> {
        let today = self.life.rates.today;
        let mut levels = vec![1.0; self.life.rates.last_exit + 1];
        for year in (0..today).rev() {
            levels[year] = levels[year + 1] / step(year);
        }
        for year in today + 1..levels.len() {
            levels[year] = levels[year - 1] * step(year - 1);
        }
        levels
    }

    /// The mean of this year's level and of those before it. Salaries before today, or before the origin for
    /// a year in the past, are taken to have grown as they do in the year that starts then.
    fn final_average(&self, levels: &[f64], year: usize) -> f64 {
        let count = self.basis.rules.final_average_years;
        let first = if year >= self.life.rates.today { self.life.rates.today } else { 0 };
        let known = count.min(year - first + 1);
        let mut sum: f64 = levels[year + 1 - known..=year].iter().sum();
        if known < count {
            let step = self.salary_step(first);
            sum += (1..=count - known).map(|back| levels[first] / step.powi(back as i32)).sum::<f64>();
        }
        sum / count as f64
    }

    /// A career-average pension is earned by the year's end, and revalued from then on. Before today, the
    /// units are taken to have come evenly with service.
    pub fn accrued(&self, tranche: usize, career: &[CareerYear]) -> Vec<Accrued> {
        let member = self.life.member;
        let today = self.life.rates.today;
        let terms = &self.basis.tranches[tranche];
        let accrual = self.tranche_rate(tranche, Rate::Accrual, 0);
        let holding = member.holdings[tranche];
        let counted = self.basis.rules.max_service.map_or(1.0, |most| (most / member.service).min(1.0));
        let (prices, units_today) = if terms.is_career_average {
            let own_step = terms.revaluation_in_service.map(|rate| 1.0 + rate + self.shift.revaluation);
            (self.index(|year| own_step.unwrap_or_else(|| self.revaluation(tranche, year))), holding.pension)
        } else {
            (career.iter().map(|year| year.final_average).collect(), accrual * holding.service * counted)
        };

        let mut accrued: Vec<Accrued> = Vec::with_capacity(career.len());
        for (year, &price) in prices.iter().enumerate() {
            let units = match year.checked_sub(today) {
                None => units_today * career[year].service / member.service,
                Some(0) => units_today,
                Some(_) if !terms.is_open => units_today,
                Some(_) => {
                    let before = &career[year - 1];
                    let pay = if terms.is_career_average { before.salary / price } else { 1.0 };
                    accrued[year - 1].units + accrual * before.accruing * pay
                }
            };
            let retirement_factor =
                if career[year].retirement > 0.0 { self.retirement_factor(tranche, year) } else { 1.0 };
            accrued.push(Accrued { units, price, retirement_factor });
        }
        accrued
    }

    fn retirement_factor(&self, tranche: usize, year: usize) -> f64 {
        let rules = &self.basis.rules;
        let years_late = year as i32 - self.life.rates.pension_years[tranche];
        let yearly = if years_late < 0 {
            1.0 - rules.early_retirement_reduction
        } else {
            1.0 + rules.late_retirement_increase
        };
        self.tranche_rate(tranche, Rate::RetirementFactor, year) * yearly.powi(years_late.abs())
    }
}
