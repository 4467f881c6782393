//! Adds a month's payments to their present values, and to any record that is kept.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use super::Month;
use crate::life_projection::engine::{Count, Flow, Working};

impl<S: Simd, const HAS_ACCOUNT: bool, const HAS_ANNUITY: bool> Month<'_, S, HAS_ACCOUNT, HAS_ANNUITY> {
    #[inline(always)]
    pub(super) fn cede_premiums(&mut self, premiums: f64x8<S>) {
        self.cede(Flow::CededPremiums, premiums);
        self.cede(Flow::ReinsuranceCommission, premiums * self.rates.reinsurance_commission);
    }

    /// Pays the reinsurer's share of an amount.
    #[inline(always)]
    pub(super) fn cede(&mut self, flow: Flow, amount: f64x8<S>) {
        if self.rates.has_reinsurance {
            self.pay(flow, amount * self.rates.ceded_share);
        }
    }

    #[inline(always)]
    pub(super) fn pay(&mut self, flow: Flow, amount: f64x8<S>) {
        self.values[flow as usize] +=
            amount * if flow.is_claim() { self.market.claim_discount } else { self.market.discount };
        if let Some(totals) = &mut self.totals {
            let total = &mut totals.flows[flow as usize];
            *total = (f64x8::load_array(self.simd, *total) + amount).to_array();
        }
    }

    #[inline(always)]
    pub(super) fn count(&mut self, count: Count, policies: f64x8<S>) {
        if let Some(totals) = &mut self.totals {
            let total = &mut totals.counts[count as usize];
            *total = (f64x8::load_array(self.simd, *total) + policies).to_array();
        }
    }

    #[inline(always)]
    pub(super) fn show(&mut self, working: Working, value: f64x8<S>) {
        if let Some(workings) = &mut self.workings {
            workings[working as usize] = value.to_array()[0];
        }
    }
}
