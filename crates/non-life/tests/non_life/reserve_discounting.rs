//! The `reserve-discounting` method, and the curves that it brings, through the library.

use halley_method::ErrorCode::{
    Conflict, Duplicate, MissingField, OutOfRange, TooFewPaths, TooLong, TooShort,
};
use halley_non_life::reserve_discounting::ReserveDiscounting;
use halley_testkit::cases::assert_cases;
use halley_testkit::refusals::{assert_fault, assert_faults};
use halley_testkit::simulation::{Dice, assert_mean, assert_moments};
use halley_testkit::valuation::{at, config, number, numbers, value};
use halley_testkit::{assert_near, assert_relatively_near, example_of, merged};
use proptest::array::uniform3;
use proptest::prelude::*;
use serde_json::{Value, json};

const PAYMENTS: [f64; 3] = [500.0, 300.0, 200.0];

fn par_bond(maturity: u32, coupon_rate: f64) -> Value {
    json!({"coupon_rate": coupon_rate, "frequency": 1, "maturity": maturity, "price": 100})
}

/// Payments at the ends of years 1, 2, 3 and so on.
fn yearly_flows(amounts: &[f64]) -> Value {
    amounts.iter().enumerate().map(|(index, amount)| json!({"time": index + 1, "amount": amount})).collect()
}

/// The result for `PAYMENTS` on a level curve of 4%, after some changes to that request.
#[track_caller]
fn solve(changes: Value) -> Value {
    let request = json!({
        "cash_flows": yearly_flows(&PAYMENTS),
        "curve": {"bonds": [par_bond(1, 0.04), par_bond(2, 0.04), par_bond(3, 0.04)]},
        "levels": [0.5, 0.9],
        "simulation": {"paths": 200, "seed": 1},
    });
    value::<ReserveDiscounting>(&merged(request, changes), &[]).result
}

#[test]
fn every_case() {
    assert_cases::<ReserveDiscounting>(false, at);
}

const MEAN_REVERSION: f64 = 0.3;
const RATE_VOLATILITY: f64 = 0.04;
const CLAIM_CV: f64 = 0.1;
const CLAIM_CORRELATION: f64 = 0.4;

/// The force of interest over one year on a curve of 4%, from small Euler steps of the short rate's
/// deviation.
fn roll_rate_forward(year: usize, deviation: &mut f64, dice: &mut Dice) -> f64 {
    const STEPS: u32 = 40;
    let step = 1.0 / f64::from(STEPS);
    let mut force = 1.04f64.ln();
    for index in 0..STEPS {
        let next =
            *deviation - MEAN_REVERSION * *deviation * step + RATE_VOLATILITY * dice.normal() * step.sqrt();
        let time = year as f64 + (f64::from(index) + 0.5) * step;
        let convexity = 0.5 * (RATE_VOLATILITY / MEAN_REVERSION * (-MEAN_REVERSION * time).exp_m1()).powi(2);
        force += (0.5 * (*deviation + next) + convexity) * step;
        *deviation = next;
    }
    force
}

/// What is left after the last claim on one path.
struct RunOff {
    mixed_fund: f64,
    cash_beside_bond: f64,
    claims_at_fund_returns: f64,
}

/// Pays the claims from a fund that has 60% in shares, and also from a holding of the three-year bond.
fn run_off(opening_fund: f64, bond_held: f64, dice: &mut Dice) -> RunOff {
    let excess_return = 0.6 * 0.05;
    let fund_volatility = 0.6 * 0.2;
    let log_deviation = (1.0 + CLAIM_CV * CLAIM_CV).ln().sqrt();
    let common_shock = dice.normal();

    let mut path = RunOff { mixed_fund: opening_fund, cash_beside_bond: 0.0, claims_at_fund_returns: 0.0 };
    let mut rate_deviation = 0.0;
    let mut growth_so_far = 1.0;
    for (year, expected_claim) in PAYMENTS.into_iter().enumerate() {
        let force = roll_rate_forward(year, &mut rate_deviation, dice);
        let fund_drift = force + excess_return - 0.5 * fund_volatility * fund_volatility;
        let fund_growth = (fund_drift + fund_volatility * dice.normal()).exp();
        let shock =
            CLAIM_CORRELATION.sqrt() * common_shock + (1.0 - CLAIM_CORRELATION).sqrt() * dice.normal();
        let claim = expected_claim * (log_deviation * (shock - 0.5 * log_deviation)).exp();
        let bond_payment = bond_held * if year == 2 { 1.04 } else { 0.04 };

        growth_so_far *= fund_growth;
        path.mixed_fund = path.mixed_fund * fund_growth - claim;
        path.cash_beside_bond = path.cash_beside_bond * force.exp() + bond_payment - claim;
        path.claims_at_fund_returns += claim / growth_so_far;
    }
    path
}

/// The test rolls the assets forward in small steps, which shares nothing with the method's exact scheme.
#[test]
fn a_fund_of_the_required_assets_lasts_as_often_as_stated() {
    let result = solve(json!({
        "rate_model": {"type": "hull_white", "mean_reversion": MEAN_REVERSION, "volatility": RATE_VOLATILITY},
        "claim_cv": CLAIM_CV,
        "claim_correlation": CLAIM_CORRELATION,
        "strategies": [
            {"type": "constant_mix", "share_weight": 0.6, "market_premium": 0.05, "market_volatility": 0.2},
            {"type": "hold", "units": [0, 0, 1]},
        ],
        "simulation": {"paths": 400_000},
    }));
    let required = numbers(&result, "strategies.*.levels.1.required_assets");
    let mut dice = Dice::new(6);
    let paths: Vec<RunOff> = (0..20_000).map(|_| run_off(required[0], required[1], &mut dice)).collect();
    assert_mean(paths.iter().map(|path| f64::from(path.mixed_fund >= 0.0)), 0.9);
    assert_mean(paths.iter().map(|path| f64::from(path.cash_beside_bond >= 0.0)), 0.9);

    let present_values: Vec<f64> = paths.iter().map(|path| path.claims_at_fund_returns).collect();
    let closed_form = at(&result, "strategies.0.present_value");
    assert_moments(
        &present_values,
        number(&closed_form, "mean"),
        number(&closed_form, "standard_deviation"),
        &[],
    );
}

/// Scenario n, from 1 to 200, pays n at times 1 and 3. So n has the mean 100.5 and the variance (200² -
/// 1)/12.
#[test]
fn scenarios_and_the_confidence_level_use_the_claims_alone() {
    let mut rows = Vec::new();
    for scenario in 1..=200 {
        for time in [1, 3] {
            rows.push(json!({"scenario": scenario, "time": time, "amount": scenario}));
        }
    }
    let value_with_premium = 1.05f64.powi(-1) + 1.05f64.powi(-3);
    let result = solve(json!({
        "cash_flows": null,
        "payment_scenarios": rows,
        "illiquidity_premium": 0.01,
        "risk_adjustment": 50.0 * value_with_premium,
    }));
    assert_near(number(&result, "reserve_with_premium"), 100.5 * value_with_premium, 1e-10);
    assert_eq!(at(&result, "confidence_level.value"), 0.75);

    let risk_free_value = 1.04f64.powi(-1) + 1.04f64.powi(-3);
    assert_near(number(&result, "strategies.0.levels.1.provision"), 79.5 * risk_free_value, 1e-9);
    let deviation = risk_free_value * (39_999.0f64 / 12.0).sqrt();
    assert_near(number(&result, "strategies.0.present_value.claims_deviation"), deviation, 1e-9);
}

#[test]
fn a_pattern_pays_in_the_middle_of_each_period() {
    let result = solve(json!({
        "cash_flows": null,
        "undiscounted_reserve": 100,
        "payment_pattern": [0.75, 0.25],
        "period_months": 6,
    }));
    let expected = 75.0 * 1.04f64.powf(-0.25) + 25.0 * 1.04f64.powf(-0.75);
    assert_near(number(&result, "discounted_reserve"), expected, 1e-11);
    assert!(result["no_matching_reason"].as_str().unwrap().contains("0.250 years"));
    assert_eq!(result["strategies"], json!([]));
}

#[test]
fn recoveries_can_leave_no_single_equivalent_rate() {
    let result = solve(json!({"cash_flows": yearly_flows(&[230.0, -132.0])}));
    assert_eq!(result["equivalent_rate"], Value::Null);
}

/// A curve of two bonds, with some changes to the longer one.
fn two_bonds(changes: Value) -> Value {
    let bonds = [par_bond(1, 0.04), merged(par_bond(20, 0.04), changes)];
    json!({"curve": {"bonds": bonds}, "strategies": [{"type": "cash"}]})
}

#[test]
fn refusals_of_bonds_payments_and_strategies() {
    assert_faults::<ReserveDiscounting>(
        "headline",
        &[
            (two_bonds(json!({"maturity": 1})), "/curve/bonds/1", Duplicate),
            (two_bonds(json!({"price": 1})), "/curve/bonds/1", OutOfRange),
            (two_bonds(json!({"price": null})), "/curve/bonds/1/price", MissingField),
            (json!({"cash_flows": [{"date": "2024-01-01", "amount": 5}]}), "/cash_flows/0/date", OutOfRange),
            (json!({"cash_flows": []}), "/cash_flows", TooShort),
            (json!({"cash_flows": yearly_flows(&[-5.0])}), "/cash_flows", OutOfRange),
            (json!({"timing": "start"}), "/timing", Conflict),
            (json!({"levels": [1]}), "/levels/0", OutOfRange),
            (json!({"rate_model": {"volatility": -0.01}}), "/rate_model/volatility", OutOfRange),
            (json!({"claim_correlation": 1.5}), "/claim_correlation", OutOfRange),
            (json!({"strategies": [{"type": "hold", "units": [1, 2]}]}), "/strategies/0/units", Conflict),
            (json!({"cash_flows": yearly_flows(&[5.0])}), "/strategies/1/type", Conflict),
        ],
    );
}

#[test]
fn refusals_of_patterns_margins_and_smith_wilson_curves() {
    assert_faults::<ReserveDiscounting>(
        "margins",
        &[
            (json!({"payment_pattern": [0.5, 0.8, 1.0]}), "/payment_pattern", OutOfRange),
            (json!({"claim_cv": 0}), "/risk_adjustment", Conflict),
            (json!({"curve": {"extrapolation": "flat_zero"}}), "/curve/smith_wilson", Conflict),
            (json!({"curve": {"smith_wilson": {"convergence_point": 10}}}), "/curve/smith_wilson", Conflict),
        ],
    );
}

#[test]
fn a_short_curve_and_too_few_paths_are_refused_with_a_remedy() {
    for (changes, pointer, code, remedy) in [
        (two_bonds(json!({"maturity": 2})), "/curve/bonds", TooShort, "set `extrapolation`"),
        (json!({"simulation": {"paths": 1000}}), "/simulation/paths", TooFewPaths, "at least 2000"),
    ] {
        let request = example_of::<ReserveDiscounting>("headline", changes);
        let fault = assert_fault::<ReserveDiscounting>(&request, &[], pointer, code);
        assert!(fault.message.contains(remedy));
    }
}

/// Par bonds of one, two and three years. The longest comes first, so that they are not in order of maturity.
fn unsorted_curve(coupons: [f64; 3]) -> Value {
    json!({"bonds": [par_bond(3, coupons[2]), par_bond(1, coupons[0]), par_bond(2, coupons[1])]})
}

proptest! {
    #![proptest_config(config(40))]

    #[test]
    fn the_payments_of_a_par_bond_are_matched_by_that_bond(coupons in uniform3(0.0..0.06f64)) {
        let coupon = coupons[2];
        let payments = yearly_flows(&[coupon, coupon, 1.0 + coupon]);
        let result = solve(json!({"curve": unsorted_curve(coupons), "cash_flows": payments}));
        assert_near(number(&result, "discounted_reserve"), 1.0, 1e-13);

        let holdings = numbers(&result, "matching.holdings.*.units");
        for (units, expected) in holdings.into_iter().zip([0.01, 0.0, 0.0]) {
            assert_near(units, expected, 1e-15);
        }
    }

    #[test]
    fn strategies_that_are_the_same_need_the_same_assets(
        coupons in uniform3(0.0..0.06f64),
        amounts in uniform3(1.0..1e6f64),
        scale in 0.01..100.0f64,
    ) {
        let strategies = json!([
            {"type": "cash"},
            {"type": "constant_mix", "share_weight": 0, "market_premium": 0.04, "market_volatility": 0.2},
            {"type": "hold", "units": [1, 2, 3]},
            {"type": "hold", "units": [scale, 2.0 * scale, 3.0 * scale]},
            {"type": "matching"},
        ]);
        let with_volatility = |volatility: f64| {
            solve(json!({
                "curve": unsorted_curve(coupons),
                "cash_flows": yearly_flows(&amounts),
                "strategies": strategies,
                "rate_model": {"type": "hull_white", "mean_reversion": 0, "volatility": volatility},
            }))
        };

        let result = with_volatility(0.01);
        let reserve = number(&result, "discounted_reserve");
        assert_relatively_near(number(&result, "matching.value"), reserve, 1e-12);
        let multipliers = numbers(&result, "strategies.*.levels.1.multiplier");
        assert_near(multipliers[0], multipliers[1], 1e-12);
        assert_near(multipliers[2], multipliers[3], 1e-12);
        assert_near(multipliers[4], 1.0, 1e-12);

        // If rates are certain, no strategy needs a provision.
        for multiplier in numbers(&with_volatility(0.0), "strategies.*.levels.1.multiplier") {
            assert_near(multiplier, 1.0, 1e-12);
        }
    }
}

#[test]
fn capital_follows_its_run_off_and_then_the_reserve_under_a_taper() {
    let terms = json!({"cost_of_capital": 0.1, "opening_capital": 100, "decay": 0.5, "floor": 0.3});
    let result = solve(json!({"risk_margin": terms, "capital_run_off": [10, 8]}));
    let last_capital = 80.0 * (200.0 / 1.04) / (300.0 / 1.04 + 200.0 / 1.04f64.powi(2));
    let margin = 0.1 * (100.0 / 1.04 + 0.5 * 80.0 / 1.04f64.powi(2) + 0.3 * last_capital / 1.04f64.powi(3));
    assert_near(number(&result, "risk_margin.value"), margin, 1e-9);
    assert_eq!(numbers(&result, "risk_margin.years.*.weight"), [1.0, 0.5, 0.3]);
}

#[test]
fn a_taper_or_a_run_off_that_cannot_be_used_is_refused() {
    assert_faults::<ReserveDiscounting>(
        "margins",
        &[
            (json!({"risk_margin": {"floor": 0.5}}), "/risk_margin/decay", MissingField),
            (json!({"capital_run_off": [0, 1]}), "/capital_run_off/0", OutOfRange),
            (json!({"capital_run_off": [1, -1]}), "/capital_run_off/1", OutOfRange),
            (json!({"capital_run_off": vec![1; 100]}), "/capital_run_off", TooLong),
        ],
    );
}
