//! What it would cost if policies surrendered at once.

use std::array::from_fn;

use super::{Batch, Lanes, Rate, State};

impl Batch {
    /// For each lane, the share of its policies that a mass lapse takes, and what they would all be paid net
    /// of reinsurance. The share is zero for a policy that can no longer lapse.
    pub fn mass_lapse(&self, state: &State) -> [Lanes; 2] {
        let month = state.month as f64;
        let rate = |rate: Rate, lane: usize| self.rate(rate, self.year_of(state.month))[lane];
        let can_lapse = |lane: usize| {
            month < self.terms.end[lane]
                && self.annuities.as_ref().is_none_or(|terms| month < terms.start[lane])
        };
        let benefit = |lane: usize| {
            if self.has_account {
                return state.account[lane] * (1.0 - rate(Rate::SurrenderCharge, lane));
            }
            let assured = self.terms.sum_assured[lane].max(self.terms.maturity_benefit[lane]);
            let refund = state.premiums_paid[lane] * rate(Rate::PremiumRefund, lane);
            (assured * rate(Rate::SurrenderValue, lane) + refund) * (1.0 - rate(Rate::CededShare, lane))
        };
        [
            from_fn(|lane| if can_lapse(lane) { rate(Rate::MassLapse, lane) } else { 0.0 }),
            from_fn(|lane| state.lives[lane] * benefit(lane)),
        ]
    }
}
