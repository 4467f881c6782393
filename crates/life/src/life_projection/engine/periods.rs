//! Cuts a run into periods within which no rate changes, and gives each its monthly rates.
//!
//! A multiplier or an addition acts on the yearly rate, which is then held to 1. A death rate of 1 stays 1.

use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x8};
use halley_actuarial::life::monthly::{MONTHS_PER_YEAR, monthly_growth, monthly_rate};
use halley_numerics::vector::{LANES, level};

use super::{Batch, Lanes, Rate};

/// A change to the assumptions, which starts when the run does.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Stress {
    /// The factor on the yearly death rates.
    pub mortality: f64,
    /// What is added to the yearly death rates during the first twelve months.
    pub catastrophe: f64,
    /// The factor on the yearly lapse rates, and the most by which one may fall.
    pub lapse: f64,
    pub lapse_fall_limit: f64,
    /// The factors on the expenses and on the commission.
    pub expense: f64,
    pub commission: f64,
    /// What is added to the yearly inflation.
    pub inflation: f64,
}

impl Stress {
    pub const NONE: Self = Self {
        mortality: 1.0,
        catastrophe: 0.0,
        lapse: 1.0,
        lapse_fall_limit: 1.0,
        expense: 1.0,
        commission: 1.0,
        inflation: 0.0,
    };
}

/// The factors on the yearly rates in each lane, for the whole of a run.
#[derive(Debug, Clone, Copy)]
pub struct Levels {
    pub mortality: Lanes,
    pub lapse: Lanes,
}

impl Levels {
    pub fn shared([mortality, lapse]: [f64; 2]) -> Self {
        Self { mortality: [mortality; LANES], lapse: [lapse; LANES] }
    }
}

/// The rates are monthly, unless their names say otherwise.
#[derive(Debug, Clone, Default)]
pub struct Period {
    pub months: Range<usize>,
    pub year: usize,
    pub yearly_death_rate: Lanes,
    pub death_rate: Lanes,
    pub second_death_rate: Lanes,
    /// The death rate on which the risk charge is based, which no stress changes.
    pub charged_death_rate: Lanes,
    pub lapse_rate: Lanes,
    pub inflation_growth: Lanes,
}

/// A run's periods, which serve for any market.
#[derive(Debug, Clone)]
pub struct Periods {
    pub(super) list: Vec<Period>,
    pub(super) stress: Stress,
}

impl Periods {
    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }
}

impl Batch {
    /// The periods of those of the `months` in which anything happens.
    pub fn periods(&self, stress: Stress, months: Range<usize>) -> Periods {
        self.periods_under(stress, &Levels::shared([stress.mortality, stress.lapse]), months)
    }

    pub fn periods_at(&self, levels: &Levels, months: Range<usize>) -> Periods {
        self.periods_under(Stress::NONE, levels, months)
    }

    /// The `levels` take the place of the stress's own factors on deaths and lapses.
    fn periods_under(&self, stress: Stress, levels: &Levels, months: Range<usize>) -> Periods {
        let months = months.start..months.end.min(self.month_count);
        Periods { list: dispatch!(level(), simd => periods_of(simd, self, stress, levels, months)), stress }
    }
}

#[inline(always)]
fn periods_of<S: Simd>(
    simd: S,
    batch: &Batch,
    stress: Stress,
    levels: &Levels,
    months: Range<usize>,
) -> Vec<Period> {
    let catastrophe_end = if stress.catastrophe > 0.0 { months.start + MONTHS_PER_YEAR } else { 0 };
    let mut periods = Vec::with_capacity(months.len() / MONTHS_PER_YEAR + 3);
    let mut period = Period::default();
    let mut start = months.start;
    while start < months.end {
        let year = batch.year_of(start);
        let mut end = months.end.min((year + 1) * MONTHS_PER_YEAR - batch.months_into_year);
        let mut extra_deaths = 0.0;
        if start < catastrophe_end {
            end = end.min(catastrophe_end);
            extra_deaths = stress.catastrophe;
        }
        period.months = start..end;
        period.year = year;
        set_death_rates(simd, batch, levels.mortality, extra_deaths, &mut period);

        // The other rates are those of the period before, unless they have changed.
        if periods.is_empty() || batch.changes_in(Rate::Lapse, year) {
            let yearly = f64x8::load_array(simd, batch.rate(Rate::Lapse, year));
            let stressed =
                (yearly * f64x8::load_array(simd, levels.lapse)).max(yearly - stress.lapse_fall_limit);
            period.lapse_rate = monthly_rate(simd, stressed).to_array();
        }
        if periods.is_empty() || batch.changes_in(Rate::ExpenseInflation, year) {
            let yearly = f64x8::load_array(simd, batch.rate(Rate::ExpenseInflation, year));
            period.inflation_growth = monthly_growth(simd, yearly + 1.0 + stress.inflation).to_array();
        }
        periods.push(period.clone());
        start = end;
    }
    periods
}

#[inline(always)]
fn set_death_rates<S: Simd>(simd: S, batch: &Batch, factor: Lanes, extra: f64, period: &mut Period) {
    let multiplier = f64x8::load_array(simd, batch.rate(Rate::MortalityMultiplier, period.year))
        * f64x8::load_array(simd, batch.terms.mortality_multiplier);
    let usual = scaled(f64x8::load_array(simd, batch.rate(Rate::Death, period.year)), multiplier);
    let stress_factor = f64x8::load_array(simd, factor);
    let stressed = scaled(usual, stress_factor) + extra;
    period.yearly_death_rate = stressed.to_array();
    period.death_rate = monthly_rate(simd, stressed).to_array();

    if batch.has_account {
        let is_stressed = factor != [1.0; LANES] || extra != 0.0;
        period.charged_death_rate =
            if is_stressed { monthly_rate(simd, usual).to_array() } else { period.death_rate };
    }
    if !batch.is_rate_zero[Rate::SecondDeath as usize] {
        let usual = f64x8::load_array(simd, batch.rate(Rate::SecondDeath, period.year));
        period.second_death_rate = monthly_rate(simd, scaled(usual, stress_factor) + extra).to_array();
    }
}

#[inline(always)]
fn scaled<S: Simd>(death_rate: f64x8<S>, factor: f64x8<S>) -> f64x8<S> {
    death_rate.simd_ge(1.0).select(death_rate, (death_rate * factor).min(1.0))
}
