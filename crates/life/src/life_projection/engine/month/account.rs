//! An account's charges, its return and its claims, in one month.

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, mask64x8};

use super::exits::Exits;
use super::{Month, Standing};
use crate::life_projection::engine::{Flow, Working};

/// An account below this counts as this when a guarantee is divided by it.
const SMALLEST_ACCOUNT: f64 = 1e-30;

impl<S: Simd, const HAS_ACCOUNT: bool, const HAS_ANNUITY: bool> Month<'_, S, HAS_ACCOUNT, HAS_ANNUITY> {
    /// Returns the number of deaths. Claims are paid on the account at mid-month.
    #[inline(always)]
    pub(super) fn run_account(
        &mut self,
        standing: &mut Standing<S>,
        is_running: mask64x8<S>,
        premium: f64x8<S>,
        opening_accounts: f64x8<S>,
    ) -> f64x8<S> {
        let lives = standing.lives;
        let funded = standing.account + premium * self.rates.invested_share;
        let mut fee = self.only_if(is_running, funded * self.rates.monthly_fee);
        let mut risk_charge =
            self.only_if(is_running, self.positive_part(standing.cover - funded) * self.rates.risk_charge);
        let mut lapse_rate = self.lapse_rate_of_account(funded);
        if self.conduct.lapses_when_empty {
            let is_empty = is_running & (fee + risk_charge).simd_gt(funded);
            fee = is_empty.select(self.positive_part(fee), fee);
            risk_charge = is_empty.select(funded - fee, risk_charge);
            lapse_rate = is_empty.select(self.load([1.0; 8]), lapse_rate);
        }
        let charged = funded - fee - risk_charge;
        let growth = self.only_if(is_running, charged * self.market.fund_return);
        let mid_month = charged + growth * 0.5;
        self.show(Working::OpeningAccount, standing.account);
        standing.account = charged + growth;
        standing.lowest_account = standing.lowest_account.min(self.only_if(lives.simd_gt(0.0), charged));

        let above_account = self.positive_part(standing.cover - mid_month);
        let surrender_benefit = mid_month * self.rates.surrendered_share;
        let exits = Exits { death_benefit: mid_month + above_account, surrender_benefit, lapse_rate };
        let ended = self.end_policies(standing, &exits);
        self.pay(Flow::Fees, lives * fee);
        self.pay(Flow::RiskCharges, lives * risk_charge);
        self.pay(Flow::DeathGuarantee, ended.died * above_account);
        self.pay(Flow::InvestmentIncome, growth * (lives + standing.lives) * 0.5);
        if let Some(excess_return) = self.market.excess_return {
            // A policy that ends in the month earns half of its return.
            let invested = self.only_if(is_running, charged) * (lives + standing.lives) * 0.5;
            standing.excess_gains += invested * excess_return * self.market.discount;
        }
        self.pay(Flow::ChangeInAccount, standing.lives * standing.account - opening_accounts);
        self.cede_premiums(lives * risk_charge);
        self.cede(Flow::CededClaims, ended.died * above_account);

        self.show(Working::AccountAfterPremium, funded);
        self.show(Working::Fee, fee);
        self.show(Working::RiskCharge, risk_charge);
        self.show(Working::MidMonthAccount, mid_month);
        self.show(Working::ClosingAccount, standing.account);
        ended.died
    }

    /// A policy with no guarantee keeps its usual rate, and one with an empty account gets the least
    /// multiplier.
    #[inline(always)]
    fn lapse_rate_of_account(&self, account: f64x8<S>) -> f64x8<S> {
        let usual = self.rates.lapse_rate;
        let Some(rule) = &self.conduct.dynamic_lapse else { return usual };
        let at_maturity = self.load(self.batch.terms.maturity_benefit);
        let guarantee = at_maturity.simd_gt(0.0).select(at_maturity, self.load(self.batch.terms.sum_assured));
        let moneyness = guarantee / account.max(SMALLEST_ACCOUNT);
        let multiplier = self.load([1.0; 8]) - (moneyness - rule.threshold) * rule.sensitivity;
        let multiplier = multiplier.max(rule.least_multiplier).min(rule.greatest_multiplier);
        guarantee.simd_gt(0.0).select((usual * multiplier).min(1.0), usual)
    }
}
