//! A book of twenty policies, against a full nested projection that shares no code with the method.
//!
//! Every policy is projected month by month on every inner path of every scenario. It has no model points, no
//! polynomial and no grid of levels.

use std::sync::LazyLock;

use halley_life::reserve_risk::RiskMethod::Qpq;
use halley_method::SimulatedValue;
use halley_testkit::{assert_near, merged};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use serde_json::{Value, json};

use super::gaussian::{PRICING, Vasicek};
use super::{risk, value};

const SHORT_RATE: f64 = 0.005;
const REAL_WORLD: Vasicek = Vasicek { speed: 0.15, mean: 0.0, volatility: 0.012 };
const VOLATILITY: f64 = 0.16;
const LOG_DRIFT: f64 = 0.04;
const REAL_VOLATILITY: f64 = 0.2;
const CORRELATION: f64 = 0.3;
const MORTALITY_VOLATILITY: f64 = 0.1;
const LAPSE_VOLATILITY: f64 = 0.25;
const DEATH_RATE: f64 = 0.02;
const LAPSE_RATE: f64 = 0.1;
const FEE: f64 = 0.018;
const MONTHS: usize = 48;
const LEVEL: f64 = 0.95;

const SCENARIOS: usize = 6000;
const INNER_PAIRS: usize = 8;

struct Policy {
    has_account: bool,
    months_left: usize,
    cover: f64,
    account: f64,
    premium: f64,
}

/// Fourteen accounts with guarantees, and six term policies. One of each ends before the horizon.
fn policies() -> Vec<Policy> {
    let policy = |index: usize| {
        let has_account = index < 14;
        Policy {
            has_account,
            months_left: MONTHS - 3 * (index % 14) - if index == 19 { 25 } else { 0 },
            cover: if has_account { 800.0 + 40.0 * ((index * 5) % 14) as f64 } else { 30_000.0 },
            account: if has_account { 1000.0 } else { 0.0 },
            premium: if has_account { (index % 3) as f64 } else { 75.0 },
        }
    };
    (0..20).map(policy).collect()
}

fn request(changes: Value) -> Value {
    let row = |policy: &Policy| {
        let cover = json!({"type": "term", "entry_age": 40, "term": 5,
                           "duration_months": 60 - policy.months_left,
                           "sum_assured": policy.cover, "premium": policy.premium,
                           "premium_frequency": "monthly"});
        let account =
            json!({"type": "savings", "account_value": policy.account, "maturity_benefit": policy.cover});
        if policy.has_account { merged(cover, account) } else { cover }
    };
    let rates: Value = (40..46).map(|age| json!({"age": age, "rate": DEATH_RATE})).collect();
    // The curve is the model's own, so that the model needs no shift.
    let zero_rate = |month: usize| {
        let tenor = month as f64 / 12.0;
        json!({"tenor": tenor, "rate": (-PRICING.log_price(tenor, SHORT_RATE) / tenor).exp_m1()})
    };
    let book = json!({
        "policies": policies().iter().map(row).collect::<Value>(),
        "mortality": {"table": rates},
        "curve": {"zero_rates": (1..=MONTHS).map(zero_rate).collect::<Value>()},
        "assumptions": {"lapse_rate": LAPSE_RATE, "account_fee": FEE},
        "claim_timing": "start",
    });
    let request = json!({
        "book": {"request": book},
        "holds_account_units": true,
        "rate_model": merged(PRICING.to_json(), json!({"type": "vasicek", "short_rate": SHORT_RATE})),
        "equity": {"volatility": VOLATILITY},
        "real_world": {"type": "parametric", "rates": REAL_WORLD.to_json(), "correlation": CORRELATION,
                       "equity": {"log_drift": LOG_DRIFT, "volatility": REAL_VOLATILITY}},
        "insurance_risk": {"mortality_volatility": MORTALITY_VOLATILITY,
            "lapse_volatility": LAPSE_VOLATILITY},
        "methods": ["qpq"],
        "levels": [LEVEL],
        "by_driver": false,
    });
    merged(request, changes)
}

/// The liabilities less the units, on one path. The units gain what the accounts earn above the risk-free
/// rate. After the horizon that has a mean of zero, so it may be taken off there too.
fn deficit(book: &[Policy], discounts: &[f64], growth: &[f64], [deaths, lapses]: [f64; 2]) -> f64 {
    let mut total = 0.0;
    for policy in book {
        let mut lives = 1.0;
        let mut account = policy.account;
        total -= account;
        for month in 0..policy.months_left {
            let died = lives * deaths;
            let lapsed = (lives - died) * lapses;
            let mut outgo = died * policy.cover - lives * policy.premium;
            if policy.has_account {
                let invested = (account + policy.premium) * (1.0 - FEE / 12.0);
                account = invested * growth[month];
                let mid_month = (invested + account) / 2.0;
                outgo += died * (mid_month - policy.cover).max(0.0) + lapsed * mid_month;
                let excess = growth[month] * discounts[month + 1] / discounts[month] - 1.0;
                outgo -= invested * (lives - (died + lapsed) / 2.0) * excess;
            }
            total += discounts[month] * outgo;
            lives -= died + lapsed;
        }
        if policy.has_account {
            total += discounts[policy.months_left] * lives * account.max(policy.cover);
        }
    }
    total
}

/// The outcome of one scenario, from each half of its inner paths.
fn scenario(book: &[Policy], chance: &mut StdRng) -> [f64; 2] {
    let [rate_score, own_score, mortality, lapse]: [f64; 4] =
        std::array::from_fn(|_| chance.sample(StandardNormal));
    let rate = REAL_WORLD.next_rate(SHORT_RATE, rate_score);
    let log_index = LOG_DRIFT
        + REAL_VOLATILITY * (CORRELATION * rate_score + (1.0 - CORRELATION.powi(2)).sqrt() * own_score);
    let monthly = |yearly: f64| 1.0 - (1.0 - yearly).powf(1.0 / 12.0);
    let exits = [
        monthly(DEATH_RATE * (MORTALITY_VOLATILITY * mortality).exp()),
        monthly(LAPSE_RATE * (LAPSE_VOLATILITY * lapse).exp()),
    ];
    let discount = |month: usize| {
        let time = month as f64 / 12.0;
        (PRICING.log_price(time.min(1.0), SHORT_RATE) + PRICING.log_price((time - 1.0).max(0.0), rate)).exp()
    };
    let discounts: Vec<f64> = (0..=MONTHS).map(discount).collect();

    // The first year is the scenario's own: twelve real-world months that add up to its index.
    let first_year: [f64; 12] =
        std::array::from_fn(|_| REAL_VOLATILITY / 12f64.sqrt() * chance.sample::<f64, _>(StandardNormal));
    let first_year_shift = (log_index + discounts[12].ln() - first_year.iter().sum::<f64>()) / 12.0;

    let mut halves = [0.0; 2];
    for pair in 0..INNER_PAIRS {
        let shocks: Vec<f64> = (0..MONTHS)
            .map(|_| VOLATILITY / 12f64.sqrt() * chance.sample::<f64, _>(StandardNormal))
            .collect();
        for sign in [1.0, -1.0] {
            let growth_in = |month: usize| {
                let excess = if month < 12 {
                    first_year[month] + first_year_shift
                } else {
                    sign * shocks[month] - VOLATILITY.powi(2) / 24.0
                };
                excess.exp() * discounts[month] / discounts[month + 1]
            };
            let growth: Vec<f64> = (0..MONTHS).map(growth_in).collect();
            halves[pair % 2] += deficit(book, &discounts, &growth, exits) / INNER_PAIRS as f64;
        }
    }
    halves
}

/// The mean outcome, and the mean of its upper tail. Each error comes from twenty separate batches.
static TRUTH: LazyLock<[SimulatedValue; 2]> = LazyLock::new(|| {
    let book = policies();
    let mut chance = StdRng::seed_from_u64(7);
    let outcomes: Vec<[f64; 2]> = (0..SCENARIOS).map(|_| scenario(&book, &mut chance)).collect();
    let tail_mean = |batch: &[[f64; 2]], weights: [f64; 2]| {
        let mut values: Vec<f64> =
            batch.iter().map(|halves| weights[0] * halves[0] + weights[1] * halves[1]).collect();
        values.sort_by(f64::total_cmp);
        let tail = &values[(LEVEL * values.len() as f64).round() as usize..];
        tail.iter().sum::<f64>() / tail.len() as f64
    };
    // Inner noise widens the tail twice as much with half of the paths, which removes its bias.
    let unbiased_tail = |batch: &[[f64; 2]]| {
        2.0 * tail_mean(batch, [0.5, 0.5])
            - (tail_mean(batch, [1.0, 0.0]) + tail_mean(batch, [0.0, 1.0])) / 2.0
    };
    let tails: Vec<f64> = outcomes.chunks(SCENARIOS / 20).map(unbiased_tail).collect();
    let means: Vec<f64> = outcomes.iter().map(|halves| (halves[0] + halves[1]) / 2.0).collect();
    let tail =
        SimulatedValue::new(unbiased_tail(&outcomes), SimulatedValue::of_sample(&tails).standard_error);
    [SimulatedValue::of_sample(&means), tail]
});

#[test]
fn each_engine_agrees_with_the_full_nested_projection() {
    let on_proxy = json!({"simulation": {"paths": 20_000, "seed": 1}, "proxy": {"fitting_paths": 20_000}});
    let nested = json!({"engine": "nested", "simulation": {"paths": 3000, "inner_paths": 16, "seed": 1}});
    for changes in [on_proxy, nested] {
        let portfolio = value(request(changes)).portfolio;
        let found = &risk(&portfolio, Qpq).distribution;
        let [mean, tail] = *TRUTH;
        assert!(tail.standard_error < 0.04 * (tail.value - mean.value));
        assert_near(found.mean, mean.value, 3.0 * mean.standard_error.hypot(found.mean_standard_error));
        let error = tail.standard_error.hypot(found.levels[0].upper_tail_mean_standard_error);
        assert_near(found.levels[0].upper_tail_mean, tail.value, 3.0 * error);
    }
}

/// The truth here is a long run with every account as its own model point, which the test above vouches for.
#[test]
fn the_errors_of_small_grouped_runs_cover_the_truth() {
    const SEEDS: usize = 20;
    let figures_of = |changes: Value| {
        let portfolio = value(request(changes)).portfolio;
        let tail = &risk(&portfolio, Qpq).levels[0];
        [
            SimulatedValue::new(portfolio.best_estimate, portfolio.best_estimate_standard_error),
            SimulatedValue::new(tail.var.risk, tail.var.standard_error),
            SimulatedValue::new(tail.cte.risk, tail.cte.standard_error),
        ]
    };
    let truth = figures_of(
        json!({"simulation": {"paths": 200_000, "seed": 1000}, "proxy": {"fitting_paths": 40_000}}),
    );
    let mut misses = [0; 3];
    for seed in 0..SEEDS {
        let small = json!({"model_points": 4, "simulation": {"paths": 2000, "seed": seed},
                           "proxy": {"fitting_paths": 2000}});
        for (index, found) in figures_of(small).iter().enumerate() {
            misses[index] +=
                usize::from((found.value - truth[index].value).abs() > 2.0 * found.standard_error);
        }
    }
    // An honest error misses once in 20 times, and then four misses have a chance of under 2%.
    assert!(misses.iter().all(|&count| count <= 3), "{misses:?}");
}
