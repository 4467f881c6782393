//! The `bond-analytics` method, and through it the bond row and the fitted curve that every method shares.

use halley_investment::bond_analytics::BondAnalytics;
use halley_investment::immunization::Immunization;
use halley_method::ErrorCode;
use halley_testkit::cases::assert_cases;
use halley_testkit::refusals::assert_faults;
use halley_testkit::simulation::Dice;
use halley_testkit::valuation::{self, at, config, number, numbers};
use halley_testkit::{assert_near, assert_relatively_near, example_of, merged};
use proptest::prelude::*;
use serde_json::{Value, json};

#[track_caller]
fn analyse(request: &Value) -> Value {
    valuation::value::<BondAnalytics>(request, &[]).result
}

#[test]
fn the_reference_bonds_match_quantlib() {
    assert_cases::<BondAnalytics>(false, at);
}

#[test]
fn immunization_reads_the_same_rows_to_the_same_prices() {
    let mut request = example_of::<BondAnalytics>("headline", json!({"valuation_date": "2024-06-25"}));
    request["bonds"].as_array_mut().unwrap().retain(|bond| bond["settlement_date"] == "2024-06-25");
    let analysed = analyse(&request);
    let changes = json!({"objective": "static", "wealth": 1000, "horizon": 5});
    let priced = valuation::value::<Immunization>(&merged(request, changes), &[]).result;
    for (own, shared) in
        [("price", "dirty_price"), ("accrued_interest", "accrued_interest"), ("spread", "z_spread")]
    {
        let expected = numbers(&analysed, &format!("bonds.*.{shared}"));
        for (found, expected) in numbers(&priced, &format!("bonds.*.{own}")).into_iter().zip(expected) {
            assert_near(found, expected, 1e-9);
        }
    }
}

#[test]
fn a_linker_pays_its_real_amounts_times_the_projected_index() {
    let bond = json!({"coupon_rate": 0.01, "frequency": 1, "maturity": 3, "price": 100, "index_ratio": 1.5,
                      "initial_units": 1});
    let curve = json!({"flat_rate": 1.01 * 1.03 - 1.0});
    let result = analyse(&json!({"bonds": [bond], "inflation": 0.03, "curve": curve}));
    assert_near(number(&result, "bonds.0.yield"), 0.01, 1e-12);
    assert_near(number(&result, "bonds.0.settlement_price"), 150.0, 1e-10);
    assert_near(number(&result, "bonds.0.z_spread"), 0.0, 1e-11);
    assert_near(number(&result, "portfolio.cash_flows.2.amount"), 101.0 * 1.5 * 1.03_f64.powi(3), 1e-9);
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn a_yield_gives_back_its_price_and_the_risks_are_its_slopes(
        coupon_rate in 0.0..0.1,
        frequency in prop_oneof![Just(1), Just(2), Just(4), Just(12)],
        year in 2026..2070,
        month in 1..=12,
        day_count in proptest::sample::select(&["ACT/ACT", "30/360", "30E/360", "ACT/360", "ACT/365F"]),
        rate in -0.01..0.12_f64,
    ) {
        let bond = json!({"coupon_rate": coupon_rate, "frequency": frequency,
                          "maturity_date": format!("{year}-{month:02}-28"), "day_count": day_count});
        let of = |quote: Value, shift: f64| {
            let curve = json!({"flat_rate": 0.04 + shift, "compounding": "continuous"});
            analyse(&json!({"valuation_date": "2025-03-31", "bonds": [merged(bond.clone(), quote)],
                            "curve": curve}))["bonds"][0].take()
        };
        let [below, here, above] = [-1e-5, 0.0, 1e-5].map(|shift| of(json!({"yield": rate + shift}), 0.0));
        assert_near(number(&of(json!({"price": here["clean_price"]}), 0.0), "yield"), rate, 1e-10);

        let slope = |below: &Value, here: &Value, above: &Value| {
            (number(below, "dirty_price") - number(above, "dirty_price")) / (2e-5 * number(here,
                "dirty_price"))
        };
        assert_relatively_near(number(&here, "modified_duration"), slope(&below, &here, &above), 1e-6);
        let [below, here, above] = [-1e-5, 0.0, 1e-5].map(|shift| of(json!({}), shift));
        assert_relatively_near(numbers(&here,
            "key_rate_durations").iter().sum(), slope(&below, &here, &above), 1e-6);
    }
}

/// The continuous zero rate of Svensson (1994), with a level of 4.5%.
fn true_rate(years: f64) -> f64 {
    let slope = |decay: f64| -(-years / decay).exp_m1() * decay / years;
    let hump = |decay: f64| slope(decay) - (-years / decay).exp();
    0.045 - 0.02 * slope(1.5) + 0.015 * hump(1.5) - 0.02 * hump(9.0)
}

/// The largest error in the one-year forward rates from 2 to 30 years, when each of 60 bonds' prices has some
/// noise.
fn error_of_curve(settings: Value, noise: f64) -> f64 {
    let mut dice = Dice::new(1);
    let bond = |periods: u32| {
        let discount = |period: u32| (-true_rate(f64::from(period) / 2.0) * f64::from(period) / 2.0).exp();
        let price = 2.0 * (1..=periods).map(discount).sum::<f64>() + 100.0 * discount(periods);
        let error = noise * f64::from(periods.min(20)) / 2.0 * dice.normal();
        json!({"coupon_rate": 0.04, "frequency": 2, "maturity": f64::from(periods) / 2.0,
               "price": price + error})
    };
    let curve = merged(json!({"bonds": (1..=60).map(bond).collect::<Value>()}), settings);
    let zeros: Value = (2..=30).map(|years| json!({"coupon_rate": 0, "maturity": years})).collect();
    let prices = numbers(&analyse(&json!({"curve": curve, "bonds": zeros})), "bonds.*.dirty_price");
    let true_forward = |start: f64| (start + 1.0) * true_rate(start + 1.0) - start * true_rate(start);
    let errors = (2..)
        .zip(prices.windows(2))
        .map(|(start, pair)| (pair[0] / pair[1]).ln() - true_forward(start.into()));
    errors.map(f64::abs).fold(0.0, f64::max)
}

#[test]
fn a_fit_finds_the_true_curve_and_damps_the_noise_that_a_bootstrap_keeps() {
    assert!(error_of_curve(json!({"svensson": {}}), 0.0) < 1e-7);
    let [fitted, bootstrapped] =
        [json!({"svensson": {}}), json!({})].map(|settings| error_of_curve(settings, 0.03));
    assert!(fitted < bootstrapped / 3.0, "{fitted} against {bootstrapped}");
}

#[test]
fn each_pricing_error_is_the_bonds_own_on_the_curve() {
    let mut request = example_of::<BondAnalytics>("fitted-curve", json!({}));
    request["bonds"] = request["curve"]["bonds"].clone();
    let result = analyse(&request);
    for (index, error) in numbers(&result, "curve_fit.errors.*.price_error").into_iter().enumerate() {
        let bond = &result["bonds"][index];
        assert_near(error, number(bond, "dirty_price") - number(bond, "dirty_price_on_curve"), 1e-9);
    }
}

#[test]
fn terms_that_cannot_be_met_are_refused() {
    let with = |changes: Value| {
        let bond = json!({"coupon_rate": 0.04, "frequency": 2, "maturity_date": "2030-06-15", "price": 99});
        json!({"bonds": [merged(bond, changes)]})
    };
    assert_faults::<BondAnalytics>(
        "portfolio",
        &[
            (json!({"inflation": null}), "/inflation", ErrorCode::MissingField),
            (with(json!({"day_count": "BUS/252"})), "/bonds/0/day_count", ErrorCode::UnknownValue),
            (with(json!({"issue_date": "2031-01-01"})), "/bonds/0/issue_date", ErrorCode::Conflict),
            (
                with(json!({"issue_date": "2025-11-01", "first_coupon_date": "2026-07-01"})),
                "/bonds/0/first_coupon_date",
                ErrorCode::Conflict,
            ),
        ],
    );
}
