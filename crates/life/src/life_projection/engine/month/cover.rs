//! The claims of a policy with no account, in one month.

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, mask64x8};

use super::exits::Exits;
use super::{Month, Standing};
use crate::life_projection::engine::Flow;

impl<S: Simd, const HAS_ACCOUNT: bool, const HAS_ANNUITY: bool> Month<'_, S, HAS_ACCOUNT, HAS_ANNUITY> {
    /// Returns the number of deaths.
    #[inline(always)]
    pub(super) fn run_cover(&mut self, standing: &mut Standing<S>, is_running: mask64x8<S>) -> f64x8<S> {
        let mut exits = Exits {
            death_benefit: standing.cover,
            surrender_benefit: self.rates.surrender_value + self.rates.refund * standing.premiums_paid,
            lapse_rate: self.rates.lapse_rate,
        };
        if HAS_ANNUITY {
            exits.death_benefit = self.only_if(self.is_deferred(), exits.death_benefit);
            exits.surrender_benefit = self.only_if(self.is_deferred(), exits.surrender_benefit);
            exits.lapse_rate = self.only_if(self.is_deferred(), exits.lapse_rate);
        }
        let ended = self.end_policies(standing, &exits);
        self.cede(
            Flow::CededClaims,
            ended.died * exits.death_benefit + ended.lapsed * exits.surrender_benefit,
        );

        if self.batch.has_decreasing_cover {
            let terms = &self.batch.terms;
            let repaid = standing.cover * self.load(terms.loan_growth) - self.load(terms.loan_instalment);
            standing.cover = is_running.select(repaid, standing.cover);
        }
        ended.died
    }
}
