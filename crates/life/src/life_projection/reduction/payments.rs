//! Projects every policy at each level of mortality and lapses, and adds them up by product.
//!
//! A policy with no account gives its payments by date. An account gives only its value at forward rates.

use std::sync::Arc;

use halley_input::Spellings;
use halley_method::{Cancelled, Checks, Context, ErrorCode, Failure};

use super::model_points::{Candidate, Probes};
use super::{AccountBatches, LifeBook, MOST_PRODUCTS, ReducedAccounts, ReducedProduct, Reducing, add_to};
use crate::life_projection::PolicyType;
use crate::life_projection::basis::Basis;
use crate::life_projection::book::{Block, Pass};
use crate::life_projection::engine::{Batch, Contract, Levels, Market, Policy, Recorder, Run};

/// Each block adds up its months once for each product and level, so blocks are large.
const BLOCK_POLICIES: usize = 16_384;
/// A claim may fall in the middle of a month.
const DATES_PER_MONTH: usize = 2;

#[derive(Default)]
pub(super) struct ProjectedProduct {
    pub name: String,
    rows: usize,
    rows_in_force: usize,
    policies: f64,
    /// For each level, the payments at each half month.
    payments: Vec<Vec<f64>>,
    /// For each level, the value of the accounts.
    account_values: Vec<f64>,
    account_rows: usize,
    account_months: f64,
    balance: f64,
    has_guarantees: bool,
    last_account_month: usize,
    pub candidates: Vec<Candidate>,
}

impl LifeBook {
    pub(super) fn project(
        &self,
        reducing: &Reducing,
        market: &Market,
        context: &Context,
        checks: &mut Checks,
    ) -> Result<Vec<ProjectedProduct>, Failure> {
        let projector =
            Projector { basis: &self.basis, reducing, market, probes: Probes::new(&self.basis, reducing) };
        let project = |block: &Block| {
            let products = self.by_product(block).into_iter().take(MOST_PRODUCTS + 1);
            let project = |(name, policies): (String, Vec<Policy>)| {
                projector.product(name, &block.with_policies(&policies), context)
            };
            products.map(project).collect::<Result<Vec<_>, Cancelled>>()
        };

        let mut names = Spellings::default();
        let mut products: Vec<ProjectedProduct> = Vec::new();
        let wants = |contract: &Contract, _: &str| self.includes(contract);
        let pass = Pass { wants: &wants, block_policies: BLOCK_POLICIES, ..self.pass(market) };
        pass.run(context, checks, project, |_, parts| {
            let has_too_many = parts.len() > MOST_PRODUCTS;
            for part in parts {
                match products.get_mut(names.number_of(&part.name)) {
                    Some(product) => product.add(part),
                    None => products.push(part),
                }
            }
            if has_too_many || products.len() > MOST_PRODUCTS {
                let complaint = format!("gives more than {MOST_PRODUCTS} groups; choose a broader column");
                return Err(self.fault("group_by", ErrorCode::TooLong, complaint));
            }
            Ok(())
        })?;
        names.warn_without_remedy(&self.book.pointer, checks);
        Ok(products)
    }
}

struct Projector<'a> {
    basis: &'a Basis,
    reducing: &'a Reducing,
    market: &'a Market,
    probes: Probes,
}

impl Projector<'_> {
    /// The block's policies are all of one product.
    fn product(&self, name: String, block: &Block, context: &Context) -> Result<ProjectedProduct, Cancelled> {
        let mut product = ProjectedProduct { name, ..ProjectedProduct::default() };
        for policy in block.policies {
            product.count(&policy.contract);
        }
        let (accounts, others): (Vec<Batch>, Vec<Batch>) =
            block.batches().partition(|batch| batch.has_account);
        for batch in &accounts {
            context.check()?;
            self.probes.add_candidates(batch, block, self.market, &mut product.candidates);
        }
        let accounts = AccountBatches::new(accounts, self.basis.conduct);
        for &factors in &self.reducing.levels {
            context.check()?;
            let levels = Levels::shared(factors);
            product.account_values.push(accounts.value_in(self.market, &levels).iter().sum());
            product.payments.push(self.payments(&others, &levels));
        }
        Ok(product)
    }

    fn payments(&self, batches: &[Batch], levels: &Levels) -> Vec<f64> {
        let mut recorder = Recorder::default();
        for batch in batches {
            let periods = batch.periods_at(levels, 0..batch.month_count);
            let run = Run { periods: &periods, market: self.market, conduct: self.basis.conduct };
            batch.project(run, &batch.opening(), Some(&mut recorder));
        }
        let months = recorder.totals();
        let claim_offset = (self.basis.claim_delay * DATES_PER_MONTH as f64) as usize;
        let mut payments = vec![0.0; DATES_PER_MONTH * months.len() + 1];
        for (month, totals) in months.iter().enumerate() {
            let claims = totals.flows.net_claims();
            payments[DATES_PER_MONTH * month] += totals.flows.net_outgo() - claims;
            payments[DATES_PER_MONTH * month + claim_offset] += claims;
        }
        payments
    }
}

impl ProjectedProduct {
    fn count(&mut self, contract: &Contract) {
        self.rows += 1;
        self.rows_in_force += usize::from(!contract.is_new());
        self.policies += contract.count;
        if contract.kind == PolicyType::Savings {
            self.account_rows += 1;
            self.account_months += f64::from(contract.end);
            self.balance += contract.count * contract.account;
            self.has_guarantees |= contract.has_guarantee();
            self.last_account_month = self.last_account_month.max(contract.end as usize);
        }
    }

    fn add(&mut self, more: Self) {
        self.rows += more.rows;
        self.rows_in_force += more.rows_in_force;
        self.policies += more.policies;
        for (payments, more_payments) in self.payments.iter_mut().zip(&more.payments) {
            add_to(payments, more_payments);
        }
        add_to(&mut self.account_values, &more.account_values);
        self.account_rows += more.account_rows;
        self.account_months += more.account_months;
        self.balance += more.balance;
        self.has_guarantees |= more.has_guarantees;
        self.last_account_month = self.last_account_month.max(more.last_account_month);
        self.candidates.extend(more.candidates);
    }

    pub(super) fn reduced(
        mut self,
        points: Vec<Batch>,
        reducing: &Reducing,
        basis: &Basis,
        market: &Market,
    ) -> ReducedProduct {
        let months_of = |date: usize| date as f64 / DATES_PER_MONTH as f64;
        let discounted = |(date, amount): (usize, &f64)| amount * basis.log_discount(months_of(date)).exp();
        let best_estimate =
            self.account_values[0] + self.payments[0].iter().enumerate().map(discounted).sum::<f64>();

        let point_months = points.iter().map(|batch| batch.month_count as f64).sum();
        let points = AccountBatches::new(points, basis.conduct);
        let value_at = |&factors: &[f64; 2]| points.value_in(market, &Levels::shared(factors))[0];
        let values_of_points: Vec<f64> = reducing.levels.iter().map(value_at).collect();
        for (level, payments) in self.payments.iter_mut().enumerate() {
            payments[0] += self.account_values[level] - values_of_points[level];
        }

        let is_used = |&date: &usize| self.payments.iter().any(|payments| payments[date] != 0.0);
        let dates: Vec<usize> = (0..self.payments[0].len()).filter(is_used).collect();
        let accounts = (point_months > 0.0).then(|| ReducedAccounts {
            points,
            rows: self.account_rows,
            last_month: self.last_account_month,
            account_months: self.account_months,
            point_months,
            balance: self.balance,
            has_guarantees: self.has_guarantees,
            value: self.account_values[0],
            value_of_points: values_of_points[0],
            claim_delay: basis.claim_delay,
        });
        let on_dates = |payments: &Vec<f64>| dates.iter().map(|&date| payments[date]).collect();
        ReducedProduct {
            name: self.name,
            rows: self.rows,
            rows_in_force: self.rows_in_force,
            policies: self.policies,
            best_estimate,
            times: dates.iter().map(|&date| months_of(date) / 12.0).collect(),
            amounts: self.payments.iter().map(on_dates).collect(),
            accounts: accounts.map(Arc::new),
        }
    }
}
