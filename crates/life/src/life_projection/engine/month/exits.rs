//! The deaths and the lapses of one month.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use super::{Month, Standing};
use crate::life_projection::engine::{Count, Flow, Rate, Working};

/// What one policy is paid if it ends in this month, and how likely it is to lapse.
pub(super) struct Exits<S: Simd> {
    pub death_benefit: f64x8<S>,
    pub surrender_benefit: f64x8<S>,
    pub lapse_rate: f64x8<S>,
}

/// The numbers of policies that end in the course of the month.
pub(super) struct Ended<S: Simd> {
    pub died: f64x8<S>,
    pub lapsed: f64x8<S>,
}

impl<S: Simd, const HAS_ACCOUNT: bool, const HAS_ANNUITY: bool> Month<'_, S, HAS_ACCOUNT, HAS_ANNUITY> {
    #[inline(always)]
    pub(super) fn end_policies(&mut self, standing: &mut Standing<S>, exits: &Exits<S>) -> Ended<S> {
        let period = self.rates.period;
        let death_rate = self.rates.death_rate;
        let one = self.load([1.0; 8]);
        let died = standing.lives * death_rate;
        let lapsed = (standing.lives - died) * exits.lapse_rate;
        // One product keeps the chain from month to month short, and leaves exactly none after a rate of 1.
        standing.lives *= (one - death_rate) * (one - exits.lapse_rate);

        self.pay(Flow::Deaths, died * exits.death_benefit);
        if HAS_ACCOUNT || self.rates.has_surrender_values {
            self.pay(Flow::Surrenders, lapsed * exits.surrender_benefit);
        }
        self.count(Count::Died, died);
        self.count(Count::Lapsed, lapsed);
        if self.workings.is_some() {
            self.show(Working::YearlyDeathRate, self.load(period.yearly_death_rate));
            self.show(Working::DeathRate, death_rate);
            self.show(Working::YearlyLapseRate, self.load(self.batch.rate(Rate::Lapse, period.year)));
            self.show(Working::LapseRate, exits.lapse_rate);
            self.show(Working::DeathBenefit, exits.death_benefit);
            self.show(Working::SurrenderBenefit, exits.surrender_benefit);
        }
        Ended { died, lapsed }
    }
}
