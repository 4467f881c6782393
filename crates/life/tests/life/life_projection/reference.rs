//! A plain projection of one policy, a month at a time, on the basis in `books`. It shares no code with the
//! engine.

use std::collections::BTreeMap;

use super::books::{self, Annuity, FATAL_AGE, Policy};

#[derive(Clone, Copy)]
pub struct Shock {
    pub mortality: f64,
    pub catastrophe: f64,
    pub lapse: fn(f64) -> f64,
    pub expense: f64,
    pub inflation: f64,
    /// The discount factor at a time in years.
    pub discount: fn(f64) -> f64,
}

pub const NO_SHOCK: Shock = Shock {
    mortality: 1.0,
    catastrophe: 0.0,
    lapse: |rate| rate,
    expense: 1.0,
    inflation: 0.0,
    discount: books::discount,
};

/// The present values, by the names of their columns in the table `by_policy`.
pub type Values = BTreeMap<&'static str, f64>;

struct Projection<'a> {
    policy: &'a Policy,
    shock: Shock,
    month: i32,
    lives: f64,
    /// The annuities that started, and the chance that their second life is alive.
    started: f64,
    second_alive: f64,
    account: f64,
    prices: f64,
    values: Values,
}

pub fn project(policy: &Policy, shock: Shock) -> Values {
    let mut projection = Projection::new(policy, shock);
    let last_month = policy.term.unwrap_or(12 * (FATAL_AGE - 20)) - policy.duration;
    for month in 0..=last_month {
        projection.month = month;
        if projection.policy_month() >= 0 {
            projection.run_month();
        }
        projection.prices *= (1.0 + projection.by_year(0.04, 0.02) + shock.inflation).powf(1.0 / 12.0);
    }
    projection.values
}

/// What all of a row's policies would be paid if they surrendered today, net of reinsurance. It is `None` if
/// they cannot.
pub fn surrender_value(policy: &Policy) -> Option<f64> {
    let today = Projection::new(policy, NO_SHOCK);
    let benefit = match policy.kind {
        "savings" => policy.account * (1.0 - today.by_year(0.08, 0.01)),
        _ => today.surrender_benefit(policy.duration - 1) * (1.0 - today.ceded_share()),
    };
    (today.is_before_annuity() && policy.term != Some(policy.duration)).then_some(policy.count * benefit)
}

fn monthly(yearly: f64) -> f64 {
    1.0 - (1.0 - yearly.min(1.0)).powf(1.0 / 12.0)
}

fn scaled(death_rate: f64, factor: f64) -> f64 {
    if death_rate == 1.0 { 1.0 } else { (death_rate * factor).min(1.0) }
}

impl<'a> Projection<'a> {
    fn new(policy: &'a Policy, shock: Shock) -> Self {
        Self {
            policy,
            shock,
            month: 0,
            lives: policy.count,
            started: policy.count,
            second_alive: 1.0,
            account: policy.account,
            prices: 1.0,
            values: Values::new(),
        }
    }

    fn policy_month(&self) -> i32 {
        self.policy.duration + self.month
    }

    fn by_year(&self, first_two: f64, later: f64) -> f64 {
        if self.policy_month() < 24 { first_two } else { later }
    }

    fn ceded_share(&self) -> f64 {
        if self.policy.is_direct { 0.0 } else { 0.3 }
    }

    fn is_before_annuity(&self) -> bool {
        self.policy.annuity.is_none_or(|annuity| self.policy_month() < annuity.deferral)
    }

    /// `delay` is the share of the month that has passed.
    fn pay(&mut self, name: &'static str, amount: f64, delay: f64) {
        let value = amount * (self.shock.discount)((f64::from(self.month) + delay) / 12.0);
        *self.values.entry(name).or_default() += value;
        let is_income = matches!(name, "premiums" | "reinsurance_recoverable");
        *self.values.entry("net_best_estimate").or_default() += if is_income { -value } else { value };
    }

    fn recover(&mut self, amount: f64, delay: f64) {
        self.pay("reinsurance_recoverable", self.ceded_share() * amount, delay);
    }

    fn cede_premiums(&mut self, premiums: f64) {
        self.recover(-premiums * (1.0 - self.by_year(0.25, 0.05)), 0.0);
    }

    fn spend(&mut self, amount: f64) {
        self.pay("expenses", self.shock.expense * amount, 0.0);
    }

    fn premium_in(&self, policy_month: i32) -> f64 {
        let policy = self.policy;
        let is_due = policy.premium_interval.is_some_and(|interval| policy_month % interval == 0)
            && policy_month < policy.premium_months
            && policy.annuity.is_none_or(|annuity| policy_month < annuity.deferral);
        if is_due || policy_month == 0 { policy.premium } else { 0.0 }
    }

    fn surrender_benefit(&self, paid_up_to: i32) -> f64 {
        let policy = self.policy;
        let paid: f64 = (0..=paid_up_to).map(|month| self.premium_in(month)).sum();
        let share = if policy.kind.ends_with("term") { 0.0 } else { self.by_year(0.0, 0.2) };
        share * policy.sum_assured.max(policy.maturity_benefit) + self.by_year(0.1, 0.25) * paid
    }

    fn shocked_death_rate(&self, yearly: f64) -> f64 {
        let extra = if self.month < 12 { self.shock.catastrophe } else { 0.0 };
        monthly(scaled(yearly, self.shock.mortality) + extra)
    }

    fn run_month(&mut self) {
        let policy = self.policy;
        let policy_month = self.policy_month();
        let kept = policy.annuity.map_or(self.lives, |annuity| self.pay_annuity(annuity));
        if policy.term == Some(policy_month) {
            return self.mature();
        }
        if kept == 0.0 {
            return;
        }
        let age = policy.entry_age + policy_month / 12;
        let premium = self.premium_in(policy_month);
        let premiums = self.lives * premium;
        self.pay("premiums", premiums, 0.0);
        self.pay("commission", self.shock.expense * self.by_year(0.3, 0.02) * premiums, 0.0);
        self.spend(0.01 * premiums + if policy_month == 0 { 200.0 * self.lives } else { 0.0 });
        self.spend(kept * self.prices * if age < 70 { 3.0 } else { 5.0 });

        let yearly_death_rate = scaled(books::death_rate(age), policy.rating * self.by_year(0.6, 0.9));
        let died = self.lives * self.shocked_death_rate(yearly_death_rate);
        if !self.is_before_annuity() {
            self.cede_premiums(premiums);
            self.lives -= died;
            return;
        }
        let lapse_rate = self.by_year(if policy.is_direct { 0.7 } else { 0.12 }, 0.03);
        let lapsed = (self.lives - died) * monthly((self.shock.lapse)(lapse_rate));
        self.spend(died * 90.0 * self.prices);
        if policy.kind == "savings" {
            self.run_account(premium, monthly(yearly_death_rate), died, lapsed);
        } else {
            let deaths = died * self.cover();
            let surrenders = lapsed * self.surrender_benefit(policy_month);
            self.pay("deaths", deaths, 0.5);
            self.pay("surrenders", surrenders, 0.5);
            self.recover(deaths + surrenders, 0.5);
            self.cede_premiums(premiums);
        }
        self.lives = self.lives - died - lapsed;
    }

    fn cover(&self) -> f64 {
        let policy = self.policy;
        let ("decreasing_term", Some(term)) = (policy.kind, policy.term) else {
            return policy.sum_assured;
        };
        let instalments = |count: i32| match policy.loan_rate {
            0.0 => f64::from(count),
            rate => 1.0 - (1.0 + rate).powf(-f64::from(count) / 12.0),
        };
        policy.sum_assured * instalments(term - self.policy_month()) / instalments(term)
    }

    fn mature(&mut self) {
        let promised = self.policy.maturity_benefit;
        let benefit = if promised > 0.0 { promised.max(self.account) } else { self.account };
        self.pay("maturities", self.lives * benefit, 0.0);
        self.recover(self.lives * (benefit - self.account), 0.0);
        if benefit > 0.0 {
            self.spend(self.lives * 90.0 * self.prices);
        }
    }

    fn run_account(&mut self, premium: f64, charged_death_rate: f64, died: f64, lapsed: f64) {
        let cover = self.policy.sum_assured;
        self.account += premium * (1.0 - self.by_year(0.2, 0.03));
        let risk_charge = 1.2 * charged_death_rate * (cover - self.account).max(0.0);
        self.account -= 0.001 * self.account + risk_charge;
        let discount_at = |month: i32| (self.shock.discount)(f64::from(month) / 12.0);
        let growth = self.account * (discount_at(self.month) / discount_at(self.month + 1) - 1.0);
        let mid_month = self.account + growth / 2.0;
        self.account += growth;

        self.pay("deaths", died * cover.max(mid_month), 0.5);
        self.pay("surrenders", lapsed * mid_month * (1.0 - self.by_year(0.08, 0.01)), 0.5);
        self.recover(died * (cover - mid_month).max(0.0), 0.5);
        self.cede_premiums(self.lives * risk_charge);
    }

    /// Returns the number of annuities that are still on the books.
    fn pay_annuity(&mut self, annuity: Annuity) -> f64 {
        let policy = self.policy;
        let since_start = self.policy_month() - annuity.deferral;
        if since_start <= 0 {
            self.started = self.lives;
        }
        let widowed = (self.started - self.lives) * self.second_alive * f64::from(annuity.reversion > 0.0);
        let second_age = annuity.second_entry_age + self.policy_month() / 12;
        self.second_alive *= 1.0 - self.shocked_death_rate(books::death_rate(second_age));
        let is_guaranteed =
            since_start < annuity.guarantee || (annuity.is_in_arrears && since_start == annuity.guarantee);

        let first_payment = annuity.deferral + if annuity.is_in_arrears { annuity.interval } else { 0 };
        let paying = self.policy_month() - first_payment;
        let has_ended = policy.term == Some(self.policy_month()) && !annuity.is_in_arrears;
        if paying >= 0 && paying % annuity.interval == 0 && !has_ended {
            let rises = paying / 12 - (policy.duration - 1 - first_payment).max(0) / 12;
            let yearly = annuity.amount * (1.0 + annuity.escalation).powi(rises);
            let paid = if is_guaranteed { self.started } else { self.lives + annuity.reversion * widowed };
            let payments = paid * yearly * f64::from(annuity.interval) / 12.0;
            self.pay("annuities", payments, 0.0);
            self.recover(payments, 0.0);
        }
        if is_guaranteed { self.started } else { self.lives + widowed }
    }
}
