//! The Gaussian short rate, against its textbook formulas and from engine to engine.

use halley_life::reserve_risk::RiskMethod::{P, Q, Qpq};
use halley_life::reserve_risk::{Engine, Integration, ReserveRisk};
use halley_method::ErrorCode::{Conflict, MissingField, OutOfRange};
use halley_method::WarningCode;
use halley_testkit::refusals::assert_fault;
use halley_testkit::{assert_near, merged};
use serde_json::{Value, json};

use super::{assert_all_agree, has_warning, headline, mixed_book, positions, risk, uploaded, value};

/// The normal score of 99.5%.
pub const TAIL_SCORE: f64 = 2.575_829_303_548_901;
const SHORT_RATE: f64 = 0.002;
pub const PRICING: Vasicek = Vasicek { speed: 0.1, mean: 0.02, volatility: 0.008 };
const REAL_WORLD: Vasicek = Vasicek { speed: 0.2, mean: 0.01, volatility: 0.011 };

#[derive(Clone, Copy)]
pub struct Vasicek {
    pub speed: f64,
    pub mean: f64,
    pub volatility: f64,
}

impl Vasicek {
    pub fn loading(self, tenor: f64) -> f64 {
        (1.0 - (-self.speed * tenor).exp()) / self.speed
    }

    /// Vasicek's own formula for the logarithm of a bond's price.
    pub fn log_price(self, tenor: f64, rate: f64) -> f64 {
        let Self { speed, mean, volatility } = self;
        let loading = self.loading(tenor);
        (mean - volatility.powi(2) / (2.0 * speed * speed)) * (loading - tenor)
            - (volatility * loading).powi(2) / (4.0 * speed)
            - loading * rate
    }

    /// The rate after a year, at a normal score.
    pub fn next_rate(self, rate: f64, score: f64) -> f64 {
        let deviation = self.volatility * (self.loading(2.0) / 2.0).sqrt();
        self.mean + (rate - self.mean) * (-self.speed).exp() + deviation * score
    }

    pub fn to_json(self) -> Value {
        json!({"mean_reversion": self.speed, "long_run_mean": self.mean, "volatility": self.volatility})
    }
}

fn gaussian(changes: Value) -> Value {
    let models = json!({
        "rate_model": merged(PRICING.to_json(), json!({"type": "vasicek", "short_rate": SHORT_RATE})),
        "real_world": {"rates": REAL_WORLD.to_json()},
        "levels": [0.995],
    });
    merged(headline(models), changes)
}

fn one_payment(time: f64, changes: Value) -> Value {
    gaussian(merged(json!({"contracts": [], "cash_flows": [{"time": time, "amount": 1000}]}), changes))
}

#[test]
fn a_payment_between_years_has_the_textbook_value_and_risk() {
    let portfolio = value(one_payment(10.5, json!({}))).portfolio;
    let best_estimate = 1000.0 * PRICING.log_price(10.5, SHORT_RATE).exp();
    assert_near(portfolio.best_estimate, best_estimate, 1e-9);
    for (method, world) in [(Q, PRICING), (Qpq, REAL_WORLD)] {
        let low_rate = world.next_rate(SHORT_RATE, -TAIL_SCORE);
        assert!(low_rate < -0.01);
        let log_outcome = PRICING.log_price(1.0, SHORT_RATE) + PRICING.log_price(9.5, low_rate);
        let found = risk(&portfolio, method);
        assert_eq!(found.integration, Integration::Quadrature);
        assert_near(found.levels[0].var.risk, 1000.0 * log_outcome.exp() - best_estimate, 1e-7);
    }
}

/// ln X = ln P(0, 1) + ln P(1, 2) + ln P(2, 2.5) is linear in the two years' normal shocks.
#[test]
fn a_payments_run_off_is_lognormal() {
    let log_outcome = |first: f64, second: f64| {
        let after_one = REAL_WORLD.next_rate(SHORT_RATE, first);
        let after_two = REAL_WORLD.next_rate(after_one, second);
        PRICING.log_price(1.0, SHORT_RATE)
            + PRICING.log_price(1.0, after_one)
            + PRICING.log_price(0.5, after_two)
    };
    let median = log_outcome(0.0, 0.0);
    let deviation = (log_outcome(1.0, 0.0) - median).hypot(log_outcome(0.0, 1.0) - median);

    let portfolio = value(one_payment(2.5, json!({"methods": ["p"]}))).portfolio;
    let found = &risk(&portfolio, P).distribution;
    assert_near(
        found.mean,
        1000.0 * (median + 0.5 * deviation.powi(2)).exp(),
        4.0 * found.mean_standard_error,
    );
    let tail = &found.levels[0];
    assert_near(
        tail.quantile,
        1000.0 * (median + TAIL_SCORE * deviation).exp(),
        4.0 * tail.quantile_standard_error,
    );
}

/// Hull and White's formula is P(t, T) = P(0, T)/P(0, t) × exp(B f(0, t) - σ²(1 - e^(-2at))B²/(4a) - B r).
/// Under the forward measure, the horizon's rate has the mean f(0, t), and under Q it is higher by σ²B(t)²/2.
#[test]
fn hull_white_reprices_a_negative_curve_and_has_the_textbook_risk() {
    let curve = json!({"zero_rates": [{"tenor": 0.5, "rate": -0.006}, {"tenor": 7.25, "rate": 0.004}]});
    let model = json!({"mean_reversion": PRICING.speed, "volatility": PRICING.volatility});
    let changes = json!({"hull_white": model, "curve": curve, "methods": ["q"]});
    let mut request = one_payment(7.25, changes);
    request["rate_model"] = Value::Null;
    request["curve"]["extrapolation"] = json!("flat_forward");
    let portfolio = value(request).portfolio;
    let best_estimate = 1000.0 * 1.004f64.powf(-7.25);
    assert_near(portfolio.best_estimate, best_estimate, 1e-9);

    let variance = PRICING.volatility.powi(2) * PRICING.loading(2.0) / 2.0;
    let above_forward =
        0.5 * (PRICING.volatility * PRICING.loading(1.0)).powi(2) - TAIL_SCORE * variance.sqrt();
    let loading = PRICING.loading(6.25);
    let growth = (-loading * above_forward - 0.5 * variance * loading * loading).exp();
    assert_near(risk(&portfolio, Q).levels[0].var.risk, best_estimate * (growth - 1.0), 1e-7);
}

#[test]
fn the_three_engines_agree_on_every_kind_of_contract() {
    let on = |engine: &str| {
        let simulation = json!({"paths": 10_000, "inner_paths": (engine == "nested").then_some(32)});
        let flows = json!([{"time": 0.25, "amount": 1e5}, {"time": 3.7, "amount": 4e5}]);
        value(gaussian(json!({
            "contracts": mixed_book(), "cash_flows": flows, "engine": engine, "simulation": simulation,
            "proxy": {"fitting_paths": 20_000}, "levels": [0.75, 0.99], "real_world": {"correlation": 0.4},
        })))
    };
    let exact = on("exact");
    assert!(positions(&exact).all(|position| position.martingale_check.unwrap().passed));
    for (name, engine) in [("nested", Engine::Nested), ("proxy", Engine::Proxy)] {
        let simulated = on(name);
        assert_eq!(risk(&simulated.portfolio, Qpq).engine, engine);
        assert!(positions(&simulated).all(|position| position.martingale_check.unwrap().passed));
        assert_all_agree(&exact, &simulated);
    }
}

#[test]
fn with_no_volatility_a_floor_is_worth_its_intrinsic_value() {
    let annuity = json!({"type": "interest_sensitive_annuity", "account_value": 1000, "term": 5,
                         "crediting_tenor": 2, "minimum_rate": 0.01});
    let model = json!({"short_rate": -0.01, "long_run_mean": -0.01, "volatility": 0});
    let changes =
        json!({"contracts": [annuity], "rate_model": model, "methods": ["q"], "simulation": {"paths": 2000}});
    let portfolio = value(gaussian(changes)).portfolio;
    assert_near(portfolio.best_estimate, 1000.0 * 1.01f64.powi(5) * 0.05f64.exp(), 1e-8);
    assert_near(risk(&portfolio, Q).levels[0].var.risk, 0.0, 1e-8);
}

#[test]
fn only_cir_is_said_to_stop_at_zero() {
    assert!(!has_warning(gaussian(json!({})), WarningCode::RateFloor));
    assert!(has_warning(gaussian(json!({"rate_model": {"volatility": 0.05}})), WarningCode::HighRate));
}

#[test]
fn a_negative_rate_is_refused_wherever_cir_would_have_to_take_it() {
    let from_below_zero =
        json!({"rate_model": {"short_rate": -0.01}, "real_world": {"rates": {"type": "cir"}}});
    let hull_white = json!({"hull_white": {"mean_reversion": 0.1, "volatility": 0.01}});
    for (request, pointer, code) in [
        (headline(json!({"real_world": {"rates": {"type": "vasicek"}}})), "/real_world/rates/type", Conflict),
        (
            headline(json!({"real_world": {"rates": {"long_run_mean": -0.01}}})),
            "/real_world/rates/long_run_mean",
            OutOfRange,
        ),
        (
            headline(json!({"horizon_states": [{"short_rate": -0.01}]})),
            "/horizon_states/0/short_rate",
            OutOfRange,
        ),
        (
            uploaded(json!([{"short_rate": -0.01, "index_ratio": 1}]), json!({})),
            "/real_world/scenarios/0/short_rate",
            OutOfRange,
        ),
        (gaussian(from_below_zero), "/real_world/rates/type", Conflict),
        (headline(hull_white.clone()), "/hull_white", Conflict),
        (headline(merged(json!({"rate_model": null}), hull_white)), "/curve", MissingField),
    ] {
        assert_fault::<ReserveRisk>(&request, &[], pointer, code);
    }
}
