//! The rules of one month, in the order in which they apply. L is the number of policies in force.
//!
//! 1. Policies that are issued in the month join L.
//! 2. An annuity payment is made if one is due.
//! 3. Policies at the end of their term mature, and leave.
//! 4. A premium is paid if one is due, and with it the commission and the month's expenses.
//! 5. An account takes the premium less its load, pays its fee and its risk charge, and earns the return.
//! 6. L × q policies end by death, and then (L - deaths) × w lapse.
//!
//! No closure is used here, because only what is inlined is compiled for the chosen instruction set.

mod account;
mod annuity;
mod cover;
mod exits;
mod ledger;
mod rates;
mod standing;

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, mask64x8};
pub use rates::Rates;
pub use standing::Standing;

use super::flows::MonthLanes;
use super::{Batch, Conduct, Count, Flow, Lanes, Working};

/// Where a run finds each month's discount factors and return.
pub trait MonthlyMarket: Copy {
    fn month<S: Simd>(self, simd: S, index: usize) -> MonthMarket<S>;
}

pub struct MonthMarket<S: Simd> {
    pub discount: f64x8<S>,
    pub claim_discount: f64x8<S>,
    pub fund_return: f64x8<S>,
    /// It is given only if the accounts' gains above the risk-free rate are wanted.
    pub excess_return: Option<f64x8<S>>,
}

pub struct Month<'a, S: Simd, const HAS_ACCOUNT: bool, const HAS_ANNUITY: bool> {
    pub simd: S,
    pub batch: &'a Batch,
    pub rates: &'a Rates<'a, S>,
    pub conduct: &'a Conduct,
    /// The months since the valuation date.
    pub now: f64x8<S>,
    pub market: MonthMarket<S>,
    pub values: &'a mut [f64x8<S>; Flow::COUNT],
    pub totals: Option<&'a mut MonthLanes>,
    pub workings: Option<&'a mut [f64]>,
}

impl<S: Simd, const HAS_ACCOUNT: bool, const HAS_ANNUITY: bool> Month<'_, S, HAS_ACCOUNT, HAS_ANNUITY> {
    #[inline(always)]
    pub fn apply(&mut self, standing: &mut Standing<S>) {
        let terms = &self.batch.terms;
        let opening_accounts = standing.lives * standing.account;
        self.count(Count::Opening, standing.lives);
        let mut expenses = self.load([0.0; 8]);
        if self.batch.is_new {
            let sold = self.only_if(self.now.simd_eq(self.load(terms.issue)), self.load(terms.count));
            standing.lives += sold;
            expenses = sold * self.rates.acquisition;
            self.count(Count::Sold, sold);
        }
        let mut contracts_kept = standing.lives;
        if HAS_ANNUITY && let Some(annuities) = &self.batch.annuities {
            contracts_kept = self.pay_annuity(annuities, standing);
        }
        let is_running = self.now.simd_ge(self.load(terms.issue)) & self.now.simd_lt(self.load(terms.end));
        let paid_maturities = self.mature(standing);
        let premium = self.collect_premium(standing);
        expenses += standing.lives * premium * self.rates.premium_expense;

        let died = if HAS_ACCOUNT {
            self.run_account(standing, is_running, premium, opening_accounts)
        } else {
            self.run_cover(standing, is_running)
        };
        let paid_deaths = if HAS_ANNUITY { self.only_if(self.is_deferred(), died) } else { died };
        let upkeep = self.only_if(is_running, contracts_kept) * self.rates.monthly_maintenance
            + (paid_deaths + paid_maturities) * self.rates.claim_expense;
        self.pay(Flow::Expenses, expenses + upkeep * standing.inflation_index);
        self.show(Working::InflationIndex, standing.inflation_index);
        standing.inflation_index *= self.rates.inflation_growth;
    }

    /// Returns the number of policies that are paid something.
    #[inline(always)]
    fn mature(&mut self, standing: &mut Standing<S>) -> f64x8<S> {
        let ends_now = self.now.simd_eq(self.load(self.batch.terms.end));
        if !ends_now.any_true() {
            return self.load([0.0; 8]);
        }
        let matured = self.only_if(ends_now, standing.lives);
        standing.lives -= matured;
        self.count(Count::Matured, matured);

        let promised = self.load(self.batch.terms.maturity_benefit);
        let mut benefit = promised;
        let mut insured_part = promised;
        if HAS_ACCOUNT {
            insured_part =
                self.only_if(promised.simd_gt(0.0), self.positive_part(promised - standing.account));
            benefit = standing.account + insured_part;
            self.pay(Flow::MaturityGuarantee, matured * insured_part);
        }
        self.pay(Flow::Maturities, matured * benefit);
        self.cede(Flow::CededPayments, matured * insured_part);
        self.only_if(benefit.simd_gt(0.0), matured)
    }

    /// Returns the premium of one policy.
    #[inline(always)]
    fn collect_premium(&mut self, standing: &mut Standing<S>) -> f64x8<S> {
        let terms = &self.batch.terms;
        let is_due = self.now.simd_eq(standing.next_premium);
        standing.next_premium += self.only_if(is_due, self.load(terms.premium_interval));
        let premium =
            self.only_if(is_due & self.now.simd_lt(self.load(terms.premium_end)), self.load(terms.premium));
        standing.premiums_paid += premium;

        let premiums = standing.lives * premium;
        self.pay(Flow::Premiums, premiums);
        self.pay(Flow::Commission, premiums * self.rates.commission);
        if !HAS_ACCOUNT {
            self.cede_premiums(premiums);
        }
        self.show(Working::Premium, premium);
        premium
    }

    #[inline(always)]
    fn load(&self, lanes: Lanes) -> f64x8<S> {
        f64x8::load_array(self.simd, lanes)
    }

    /// The value in the lanes in which the condition holds, and zero in the others.
    #[inline(always)]
    fn only_if(&self, condition: mask64x8<S>, value: f64x8<S>) -> f64x8<S> {
        condition.select(value, f64x8::splat(self.simd, 0.0))
    }

    #[inline(always)]
    fn positive_part(&self, value: f64x8<S>) -> f64x8<S> {
        self.only_if(value.simd_gt(0.0), value)
    }
}
