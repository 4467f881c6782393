//! An annuity's payment in one month.

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, mask64x8};

use super::{Month, Standing};
use crate::life_projection::engine::terms::AnnuityTerms;
use crate::life_projection::engine::{Flow, Working};

impl<S: Simd, const HAS_ACCOUNT: bool, const HAS_ANNUITY: bool> Month<'_, S, HAS_ACCOUNT, HAS_ANNUITY> {
    /// Returns the number of annuities that still need looking after.
    ///
    /// Of V that started, all are paid during the guarantee. After it, the L whose first life is alive are
    /// paid in full, and the (V - L) × r whose second life alone is alive are paid the reversion.
    #[inline(always)]
    pub(super) fn pay_annuity(&mut self, terms: &AnnuityTerms, standing: &mut Standing<S>) -> f64x8<S> {
        standing.vested = self.now.simd_le(self.load(terms.start)).select(standing.lives, standing.vested);
        let rises = self.now.simd_eq(standing.next_rise);
        standing.annuity_payment =
            rises.select(standing.annuity_payment * self.load(terms.growth), standing.annuity_payment);
        standing.next_rise += self.only_if(rises, self.load([12.0; 8]));
        let is_due =
            self.now.simd_eq(standing.next_payment) & self.now.simd_lt(self.load(terms.payments_end));
        standing.next_payment += self.only_if(is_due, self.load(terms.interval));

        let reversion = self.load(terms.reversion);
        let widowed = self
            .only_if(reversion.simd_gt(0.0), (standing.vested - standing.lives) * standing.second_survival);
        let is_guaranteed = self.now.simd_lt(self.load(terms.guarantee_end));
        let payment = self.only_if(is_due, standing.annuity_payment);
        let annuities = is_guaranteed.select(standing.vested, standing.lives + widowed * reversion) * payment;
        self.pay(Flow::Annuities, annuities);
        self.cede(Flow::CededPayments, annuities);
        self.show(Working::AnnuityPayment, payment);
        self.show(
            Working::SecondLifeSurvival,
            self.only_if(reversion.simd_gt(0.0), standing.second_survival),
        );

        // The second life is known to be alive at the valuation date, or at issue if that is later.
        let second_deaths = standing.second_survival * self.load(self.rates.period.second_death_rate);
        standing.second_survival -=
            self.only_if(self.now.simd_ge(self.load(self.batch.terms.issue)), second_deaths);
        is_guaranteed.select(standing.vested, standing.lives + widowed)
    }

    #[inline(always)]
    pub(super) fn is_deferred(&self) -> mask64x8<S> {
        match &self.batch.annuities {
            Some(annuities) => self.now.simd_lt(self.load(annuities.start)),
            None => self.now.simd_eq(self.now),
        }
    }
}
