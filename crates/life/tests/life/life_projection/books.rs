//! Random books of every type of policy, and a basis that uses every assumption.

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use super::makeham::survival;

/// Everyone of this age dies.
pub const FATAL_AGE: i32 = 105;
/// The forces of interest up to ten years, and after that.
const FORCES: [f64; 2] = [0.015, 0.035];

/// Its periods are in months from issue.
#[derive(Debug, Clone, Default)]
pub struct Policy {
    pub id: usize,
    pub kind: &'static str,
    pub is_direct: bool,
    pub count: f64,
    pub entry_age: i32,
    pub rating: f64,
    pub duration: i32,
    pub term: Option<i32>,
    pub sum_assured: f64,
    pub maturity_benefit: f64,
    pub premium: f64,
    /// A single premium has none.
    pub premium_interval: Option<i32>,
    pub premium_months: i32,
    pub loan_rate: f64,
    pub account: f64,
    pub annuity: Option<Annuity>,
}

#[derive(Debug, Clone, Copy)]
pub struct Annuity {
    pub amount: f64,
    pub deferral: i32,
    pub interval: i32,
    pub is_in_arrears: bool,
    pub escalation: f64,
    pub guarantee: i32,
    pub reversion: f64,
    pub second_entry_age: i32,
}

fn one_of<T: Copy>(choices: &[T], random: &mut StdRng) -> T {
    *choices.choose(random).unwrap()
}

pub fn random_book(seed: u64, size: usize) -> Vec<Policy> {
    let mut random = StdRng::seed_from_u64(seed);
    (0..size).map(|id| random_policy(id, &mut random)).collect()
}

fn random_policy(id: usize, random: &mut StdRng) -> Policy {
    let kind = one_of(&["term", "decreasing_term", "whole_life", "endowment", "annuity", "savings"], random);
    let term = 6 * random.random_range(4..50);
    let mut policy = Policy {
        id,
        kind,
        is_direct: random.random(),
        count: one_of(&[0.0, 0.5, 1.0, 1.0, 7.0, 40.0], random),
        entry_age: random.random_range(25..75),
        rating: one_of(&[1.0, 1.0, 0.7, 2.5], random),
        // Few anniversaries are used, so that a small book fills whole batches.
        duration: term.min(12 * random.random_range(-2..14) + one_of(&[0, 5, 5, 11], random)),
        term: Some(term),
        sum_assured: random.random_range(1e4..1e5),
        premium: random.random_range(100.0..2000.0),
        premium_interval: one_of(&[None, Some(1), Some(3), Some(6), Some(12)], random),
        premium_months: one_of(&[60, 114, 1200], random),
        ..Policy::default()
    };
    match kind {
        "decreasing_term" => policy.loan_rate = one_of(&[0.0, 0.07], random),
        "whole_life" => policy.term = None,
        "endowment" => policy.maturity_benefit = one_of(&[0.5, 1.0, 2.0], random) * policy.sum_assured,
        "savings" => {
            policy.maturity_benefit = one_of(&[0.0, 0.8], random) * policy.sum_assured;
            policy.account = if policy.duration > 0 { random.random_range(0.0..1e5) } else { 0.0 };
        }
        "annuity" => {
            let annuity = random_annuity(random);
            policy.term = one_of(&[None, Some(annuity.deferral + term)], random);
            policy.sum_assured *= f64::from(annuity.deferral > 0);
            policy.annuity = Some(annuity);
        }
        _ => {}
    }
    policy
}

fn random_annuity(random: &mut StdRng) -> Annuity {
    Annuity {
        amount: random.random_range(1e3..1e4),
        deferral: one_of(&[0, 0, 30, 120], random),
        interval: one_of(&[1, 3, 6, 12], random),
        is_in_arrears: random.random(),
        escalation: one_of(&[0.0, 0.03], random),
        guarantee: one_of(&[0, 60, 126], random),
        reversion: one_of(&[0.0, 0.5, 1.0], random),
        second_entry_age: random.random_range(40..75),
    }
}

impl Policy {
    fn row(&self) -> Value {
        let years = |months: i32| f64::from(months) / 12.0;
        let mut row = json!({
            "id": self.id.to_string(), "type": self.kind, "count": self.count, "entry_age": self.entry_age,
            "mortality_multiplier": self.rating, "duration_months": self.duration,
            "term": self.term.map(years), "sum_assured": self.sum_assured,
            "maturity_benefit": self.maturity_benefit, "premium": self.premium,
            "premium_frequency": self.premium_interval.map_or(0, |interval| 12 / interval),
            "premium_years": years(self.premium_months), "loan_rate": self.loan_rate,
            "account_value": self.account,
            "labels": {"channel": if self.is_direct { "direct" } else { "broker" }},
        });
        if let Some(annuity) = self.annuity {
            row["annuity_amount"] = annuity.amount.into();
            row["deferral_years"] = years(annuity.deferral).into();
            row["annuity_frequency"] = (12 / annuity.interval).into();
            row["annuity_timing"] = if annuity.is_in_arrears { "arrears" } else { "advance" }.into();
            row["escalation"] = annuity.escalation.into();
            row["guarantee_years"] = years(annuity.guarantee).into();
            row["reversion"] = annuity.reversion.into();
            row["second_entry_age"] = annuity.second_entry_age.into();
        }
        row
    }
}

pub fn death_rate(age: i32) -> f64 {
    if age >= FATAL_AGE { 1.0 } else { 1.0 - survival(age, 12) }
}

pub fn discount(years: f64) -> f64 {
    (-FORCES[0] * years.min(10.0) - FORCES[1] * (years - 10.0).max(0.0)).exp()
}

/// The `reference` module has these assumptions again, as plain functions.
pub fn request(book: &[Policy]) -> Value {
    let table: Vec<Value> =
        (20..=FATAL_AGE).map(|age| json!({"age": age, "rate": death_rate(age)})).collect();
    let zero_rates =
        [10.0, 150.0].map(|tenor| json!({"tenor": tenor, "rate": -discount(tenor).ln() / tenor}));
    let by_year = |first: f64, later: f64| {
        json!([
            {"policy_year": "1-2", "value": first},
            {"policy_year": "3+", "value": later},
        ])
    };
    json!({
        "policies": book.iter().map(Policy::row).collect::<Vec<_>>(),
        "mortality": {"table": table},
        "curve": {"zero_rates": zero_rates, "compounding": "continuous"},
        "assumptions": {
            "mortality_multiplier": by_year(0.6, 0.9),
            "lapse_rate": [
                {"policy_year": "1-2", "value": 0.12}, {"policy_year": "3+", "value": 0.03},
                {"policy_year": "1-2", "labels": {"channel": "direct"}, "value": 0.7},
            ],
            "surrender_value": by_year(0.0, 0.2), "premium_refund": by_year(0.1, 0.25),
            "acquisition_expense": 200, "claim_expense": 90, "premium_expense": 0.01,
            "maintenance_expense": [{"age": "<70", "value": 36}, {"age": "70+", "value": 60}],
            "expense_inflation": by_year(0.04, 0.02), "commission": by_year(0.3, 0.02),
            "premium_load": by_year(0.2, 0.03), "account_fee": 0.012, "risk_charge": 1.2,
            "surrender_charge": by_year(0.08, 0.01),
            "ceded_share": [{"value": 0}, {"labels": {"channel": "broker"}, "value": 0.3}],
            "reinsurance_commission": by_year(0.25, 0.05),
        },
    })
}
