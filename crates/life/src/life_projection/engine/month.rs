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

use fearless_simd::prelude::*;
use fearless_simd::{dispatch, f64x8, mask64x8};
use halley_numerics::vector::level;

use super::batch::AnnuityTerms;
use super::flows::MonthLanes;
use super::periods::{Period, Periods};
use super::{Batch, Count, Flow, FlowValues, Lanes, Market, Rate, Recorder, State, Stress, Working};
use crate::life_projection::DynamicLapse;

/// How the holders of accounts behave.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Conduct {
    pub dynamic_lapse: Option<DynamicLapse>,
    pub lapses_when_empty: bool,
}

#[derive(Clone, Copy)]
pub struct Run<'a> {
    pub periods: &'a Periods,
    pub market: &'a Market,
    pub conduct: Conduct,
}

pub struct Outcome {
    /// The value at the valuation date of each kind of payment in the run.
    values: [Lanes; Flow::COUNT],
    pub closing: State,
    /// The lowest that each account was while its policy was in force, or 0 if it was never below that.
    pub lowest_account: Lanes,
}

impl Outcome {
    /// The value of each lane's payments, net of its premiums and of reinsurance.
    pub fn net_outgo(&self) -> Lanes {
        std::array::from_fn(|lane| self.values_in(lane).net_outgo())
    }

    #[inline]
    pub fn values_in(&self, lane: usize) -> FlowValues {
        FlowValues(std::array::from_fn(|flow| self.values[flow][lane]))
    }
}

impl Batch {
    /// Projects the policies from the valuation date to their end, with no stress.
    pub fn project_whole(
        &self,
        market: &Market,
        conduct: Conduct,
        recorder: Option<&mut Recorder>,
    ) -> Outcome {
        let periods = self.periods(Stress::NONE, 0..self.month_count);
        self.project(Run { periods: &periods, market, conduct }, &self.opening(), recorder)
    }

    /// Projects the policies from `opening`, which must be their state when the run's periods start.
    pub fn project(&self, run: Run, opening: &State, mut recorder: Option<&mut Recorder>) -> Outcome {
        if let Some(recorder) = &mut recorder {
            recorder.make_room(self.month_count);
        }
        // Each family of policies gets its own copy of the loop, without the steps that it has no use for.
        match (self.has_account, &self.annuities) {
            (true, _) => {
                dispatch!(level(), simd => project::<_, true, false>(simd, self, run, opening, recorder))
            }
            (_, Some(_)) => {
                dispatch!(level(), simd => project::<_, false, true>(simd, self, run, opening, recorder))
            }
            _ => dispatch!(level(), simd => project::<_, false, false>(simd, self, run, opening, recorder)),
        }
    }
}

#[inline(always)]
fn project<S: Simd, const HAS_ACCOUNT: bool, const HAS_ANNUITY: bool>(
    simd: S,
    batch: &Batch,
    run: Run,
    opening: &State,
    mut recorder: Option<&mut Recorder>,
) -> Outcome {
    let zero = f64x8::splat(simd, 0.0);
    let mut values = [zero; Flow::COUNT];
    let mut standing = Standing::of(simd, opening);
    let mut next_month = opening.month;
    for period in &run.periods.list {
        let rates = Rates::of(simd, batch, period, run.periods.stress);
        for index in period.months.clone() {
            let (totals, workings) = match &mut recorder {
                Some(Recorder { months, workings: Some(workings) }) => {
                    (Some(&mut months[index]), Some(&mut workings[index][..]))
                }
                Some(Recorder { months, workings: None }) => (Some(&mut months[index]), None),
                None => (None, None),
            };
            let mut month = Month::<S, HAS_ACCOUNT, HAS_ANNUITY> {
                simd,
                batch,
                rates: &rates,
                conduct: &run.conduct,
                now: f64x8::splat(simd, index as f64),
                discount: run.market.discount[index],
                claim_discount: run.market.claim_discount[index],
                fund_return: if HAS_ACCOUNT { run.market.returns[index] } else { 0.0 },
                values: &mut values,
                totals,
                workings,
            };
            month.apply(&mut standing);
        }
        next_month = period.months.end;
    }
    let mut outcome = Outcome {
        values: Default::default(),
        closing: standing.as_state(next_month),
        lowest_account: standing.lowest_account.to_array(),
    };
    for flow in 0..Flow::COUNT {
        outcome.values[flow] = values[flow].to_array();
    }
    outcome
}

/// A [`State`] in vector registers.
struct Standing<S: Simd> {
    lives: f64x8<S>,
    cover: f64x8<S>,
    account: f64x8<S>,
    lowest_account: f64x8<S>,
    premiums_paid: f64x8<S>,
    next_premium: f64x8<S>,
    inflation_index: f64x8<S>,
    vested: f64x8<S>,
    second_survival: f64x8<S>,
    annuity_payment: f64x8<S>,
    next_payment: f64x8<S>,
    next_rise: f64x8<S>,
}

impl<S: Simd> Standing<S> {
    #[inline(always)]
    fn of(simd: S, state: &State) -> Self {
        Self {
            lives: f64x8::load_array(simd, state.lives),
            cover: f64x8::load_array(simd, state.cover),
            account: f64x8::load_array(simd, state.account),
            lowest_account: f64x8::splat(simd, 0.0),
            premiums_paid: f64x8::load_array(simd, state.premiums_paid),
            next_premium: f64x8::load_array(simd, state.next_premium),
            inflation_index: f64x8::load_array(simd, state.inflation_index),
            vested: f64x8::load_array(simd, state.vested),
            second_survival: f64x8::load_array(simd, state.second_survival),
            annuity_payment: f64x8::load_array(simd, state.annuity_payment),
            next_payment: f64x8::load_array(simd, state.next_payment),
            next_rise: f64x8::load_array(simd, state.next_rise),
        }
    }

    #[inline(always)]
    fn as_state(&self, month: usize) -> State {
        State {
            month,
            lives: self.lives.to_array(),
            cover: self.cover.to_array(),
            account: self.account.to_array(),
            premiums_paid: self.premiums_paid.to_array(),
            next_premium: self.next_premium.to_array(),
            inflation_index: self.inflation_index.to_array(),
            vested: self.vested.to_array(),
            second_survival: self.second_survival.to_array(),
            annuity_payment: self.annuity_payment.to_array(),
            next_payment: self.next_payment.to_array(),
            next_rise: self.next_rise.to_array(),
        }
    }
}

/// The rates of one period, in the form in which each month uses them.
struct Rates<'a, S: Simd> {
    period: &'a Period,
    acquisition: f64x8<S>,
    monthly_maintenance: f64x8<S>,
    claim_expense: f64x8<S>,
    premium_expense: f64x8<S>,
    commission: f64x8<S>,
    /// A policy with no account gets this on surrender, and also `refund` times the premiums that it has paid.
    surrender_value: f64x8<S>,
    refund: f64x8<S>,
    invested_share: f64x8<S>,
    monthly_fee: f64x8<S>,
    /// The risk charge for 1 of cover above the account.
    risk_charge: f64x8<S>,
    surrendered_share: f64x8<S>,
    ceded_share: f64x8<S>,
    reinsurance_commission: f64x8<S>,
    has_surrender_values: bool,
    has_reinsurance: bool,
}

impl<'a, S: Simd> Rates<'a, S> {
    #[inline(always)]
    fn of(simd: S, batch: &Batch, period: &'a Period, stress: Stress) -> Self {
        macro_rules! rate {
            ($name:ident) => {
                f64x8::load_array(simd, batch.rate(Rate::$name, period.year))
            };
        }
        let one = f64x8::splat(simd, 1.0);
        let terms = &batch.terms;
        let assured =
            f64x8::load_array(simd, terms.sum_assured).max(f64x8::load_array(simd, terms.maturity_benefit));
        Self {
            period,
            acquisition: rate!(AcquisitionExpense) * stress.expense,
            monthly_maintenance: rate!(MaintenanceExpense) * (stress.expense / 12.0),
            claim_expense: rate!(ClaimExpense) * stress.expense,
            premium_expense: rate!(PremiumExpense) * stress.expense,
            commission: rate!(Commission) * stress.commission,
            surrender_value: rate!(SurrenderValue) * assured,
            refund: rate!(PremiumRefund),
            invested_share: one - rate!(PremiumLoad),
            monthly_fee: rate!(AccountFee) * (1.0 / 12.0),
            risk_charge: rate!(RiskCharge) * f64x8::load_array(simd, period.charged_death_rate),
            surrendered_share: one - rate!(SurrenderCharge),
            ceded_share: rate!(CededShare),
            reinsurance_commission: rate!(ReinsuranceCommission),
            has_surrender_values: !batch.is_rate_zero[Rate::SurrenderValue as usize]
                || !batch.is_rate_zero[Rate::PremiumRefund as usize],
            has_reinsurance: !batch.is_rate_zero[Rate::CededShare as usize],
        }
    }
}

struct Month<'a, S: Simd, const HAS_ACCOUNT: bool, const HAS_ANNUITY: bool> {
    simd: S,
    batch: &'a Batch,
    rates: &'a Rates<'a, S>,
    conduct: &'a Conduct,
    /// The months since the valuation date.
    now: f64x8<S>,
    discount: f64,
    claim_discount: f64,
    fund_return: f64,
    values: &'a mut [f64x8<S>; Flow::COUNT],
    totals: Option<&'a mut MonthLanes>,
    workings: Option<&'a mut [f64]>,
}

/// What one policy is paid if it ends in this month, and how likely it is to lapse.
struct Exits<S: Simd> {
    death_benefit: f64x8<S>,
    surrender_benefit: f64x8<S>,
    lapse_rate: f64x8<S>,
}

/// The numbers of policies that end in the course of the month.
struct Ended<S: Simd> {
    died: f64x8<S>,
    lapsed: f64x8<S>,
}

impl<S: Simd, const HAS_ACCOUNT: bool, const HAS_ANNUITY: bool> Month<'_, S, HAS_ACCOUNT, HAS_ANNUITY> {
    #[inline(always)]
    fn apply(&mut self, standing: &mut Standing<S>) {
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

        let ended = if HAS_ACCOUNT {
            self.run_account(standing, is_running, premium, opening_accounts)
        } else {
            self.run_cover(standing, is_running)
        };
        let paid_deaths = if HAS_ANNUITY { self.only_if(self.is_deferred(), ended.died) } else { ended.died };
        let upkeep = self.only_if(is_running, contracts_kept) * self.rates.monthly_maintenance
            + (paid_deaths + paid_maturities) * self.rates.claim_expense;
        self.pay(Flow::Expenses, expenses + upkeep * standing.inflation_index);
        self.show(Working::InflationIndex, standing.inflation_index);
        standing.inflation_index *= self.load(self.rates.period.inflation_growth);
    }

    /// Returns the number of annuities that still need looking after.
    ///
    /// Of V that started, all are paid during the guarantee. After it, the L whose first life is alive are paid
    /// in full, and the (V - L) × r whose second life alone is alive are paid the reversion.
    #[inline(always)]
    fn pay_annuity(&mut self, terms: &AnnuityTerms, standing: &mut Standing<S>) -> f64x8<S> {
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

    /// The rest of the month, for a policy with no account.
    #[inline(always)]
    fn run_cover(&mut self, standing: &mut Standing<S>, is_running: mask64x8<S>) -> Ended<S> {
        let mut exits = Exits {
            death_benefit: standing.cover,
            surrender_benefit: self.rates.surrender_value + self.rates.refund * standing.premiums_paid,
            lapse_rate: self.load(self.rates.period.lapse_rate),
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
        ended
    }

    /// The rest of the month, for a policy with an account. Claims are paid on the account at mid-month.
    #[inline(always)]
    fn run_account(
        &mut self,
        standing: &mut Standing<S>,
        is_running: mask64x8<S>,
        premium: f64x8<S>,
        opening_accounts: f64x8<S>,
    ) -> Ended<S> {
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
        let growth = self.only_if(is_running, charged * self.fund_return);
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
        self.pay(Flow::ChangeInAccount, standing.lives * standing.account - opening_accounts);
        self.cede_premiums(lives * risk_charge);
        self.cede(Flow::CededClaims, ended.died * above_account);

        self.show(Working::AccountAfterPremium, funded);
        self.show(Working::Fee, fee);
        self.show(Working::RiskCharge, risk_charge);
        self.show(Working::MidMonthAccount, mid_month);
        self.show(Working::ClosingAccount, standing.account);
        ended
    }

    /// A policy with no guarantee keeps its usual rate, and one with an empty account gets the least multiplier.
    #[inline(always)]
    fn lapse_rate_of_account(&self, account: f64x8<S>) -> f64x8<S> {
        let usual = self.load(self.rates.period.lapse_rate);
        let Some(rule) = &self.conduct.dynamic_lapse else { return usual };
        let at_maturity = self.load(self.batch.terms.maturity_benefit);
        let guarantee = at_maturity.simd_gt(0.0).select(at_maturity, self.load(self.batch.terms.sum_assured));
        let moneyness = guarantee / account.max(SMALLEST_ACCOUNT);
        let multiplier = self.load([1.0; 8]) - (moneyness - rule.threshold) * rule.sensitivity;
        let multiplier = multiplier.max(rule.least_multiplier).min(rule.greatest_multiplier);
        guarantee.simd_gt(0.0).select((usual * multiplier).min(1.0), usual)
    }

    #[inline(always)]
    fn end_policies(&mut self, standing: &mut Standing<S>, exits: &Exits<S>) -> Ended<S> {
        let period = self.rates.period;
        let death_rate = self.load(period.death_rate);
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

    #[inline(always)]
    fn is_deferred(&self) -> mask64x8<S> {
        match &self.batch.annuities {
            Some(annuities) => self.now.simd_lt(self.load(annuities.start)),
            None => self.now.simd_eq(self.now),
        }
    }

    #[inline(always)]
    fn cede_premiums(&mut self, premiums: f64x8<S>) {
        self.cede(Flow::CededPremiums, premiums);
        self.cede(Flow::ReinsuranceCommission, premiums * self.rates.reinsurance_commission);
    }

    /// Pays the reinsurer's share of an amount.
    #[inline(always)]
    fn cede(&mut self, flow: Flow, amount: f64x8<S>) {
        if self.rates.has_reinsurance {
            self.pay(flow, amount * self.rates.ceded_share);
        }
    }

    #[inline(always)]
    fn pay(&mut self, flow: Flow, amount: f64x8<S>) {
        self.values[flow as usize] +=
            amount * if flow.is_claim() { self.claim_discount } else { self.discount };
        if let Some(totals) = &mut self.totals {
            let total = &mut totals.flows[flow as usize];
            *total = (f64x8::load_array(self.simd, *total) + amount).to_array();
        }
    }

    #[inline(always)]
    fn count(&mut self, count: Count, policies: f64x8<S>) {
        if let Some(totals) = &mut self.totals {
            let total = &mut totals.counts[count as usize];
            *total = (f64x8::load_array(self.simd, *total) + policies).to_array();
        }
    }

    #[inline(always)]
    fn show(&mut self, working: Working, value: f64x8<S>) {
        if let Some(workings) = &mut self.workings {
            workings[working as usize] = value.to_array()[0];
        }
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

/// An account below this counts as this when a guarantee is divided by it.
const SMALLEST_ACCOUNT: f64 = 1e-30;
