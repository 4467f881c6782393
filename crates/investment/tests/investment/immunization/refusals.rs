//! Bad requests are refused at the field that is at fault, and doubtful ones draw a warning.

use halley_investment::immunization::Immunization;
use halley_method::ErrorCode::{Conflict, MissingField, OutOfRange, TooLong, TooShort, WrongType};
use halley_method::WarningCode;
use halley_testkit::merged;
use halley_testkit::refusals::{assert_fault, assert_faults};
use serde_json::{Value, json};

use super::{example, solve};

/// Changes that replace the example's bonds with one sound bond, to which these `changes` are made.
fn one_bond(changes: Value) -> Value {
    let bond = merged(json!({"coupon_rate": 0.05, "frequency": 2, "maturity": 2}), changes);
    json!({"bonds": [bond], "valuation_date": "2024-06-25"})
}

#[test]
fn a_faulty_bond_is_refused() {
    let maturing_on = |date: &str| one_bond(json!({"maturity": null, "maturity_date": date}));
    assert_faults::<Immunization>(
        "headline",
        &[
            (json!({"bonds": []}), "/bonds", TooShort),
            (one_bond(json!({"maturity": 0})), "/bonds/0/maturity", OutOfRange),
            (maturing_on("2024-06-25"), "/bonds/0/maturity_date", OutOfRange),
            (maturing_on("2025-02-30"), "/bonds/0/maturity_date", WrongType),
            (one_bond(json!({"frequency": null})), "/bonds/0/frequency", MissingField),
            (one_bond(json!({"bid": 99, "ask": 98})), "/bonds/0/bid", Conflict),
        ],
    );
}

#[test]
fn a_figure_in_the_wrong_unit_is_refused_with_the_right_one() {
    for (changes, pointer, advice) in [
        (one_bond(json!({"coupon_rate": 5})), "/bonds/0/coupon_rate", "write 5% as 0.05"),
        (one_bond(json!({"price": 0.99})), "/bonds/0/price", "100 of face"),
        (json!({"shocks": [-3]}), "/shocks/0", "-0.2 to 0.2"),
    ] {
        let fault = assert_fault::<Immunization>(&example("headline", changes), &[], pointer, OutOfRange);
        assert!(fault.message.contains(advice), "{}", fault.message);
    }
}

#[test]
fn faulty_liabilities_and_options_are_refused() {
    assert_faults::<Immunization>(
        "headline",
        &[
            (json!({"cash_flows": [{"time": -1, "amount": 1}]}), "/cash_flows/0/time", OutOfRange),
            // The example's horizon is at 1.5 years.
            (json!({"cash_flows": [{"time": 2, "amount": 1}]}), "/cash_flows/0/time", OutOfRange),
            (json!({"cash_flows": [{"date": "2030-01-01", "amount": 1}]}), "/valuation_date", MissingField),
            (json!({"transaction_cost": 1}), "/transaction_cost", OutOfRange),
            (json!({"cost_levels": [-0.1]}), "/cost_levels/0", OutOfRange),
            (json!({"dispersion_penalty": -1}), "/dispersion_penalty", OutOfRange),
            (json!({"wealth": null}), "/wealth", MissingField),
            (json!({"objective": "min_cost"}), "/cash_flows", MissingField),
        ],
    );
}

#[test]
fn faulty_rates_and_shocks_are_refused() {
    let negative_volatility = json!({"rate_model": {"type": "vasicek", "volatility": -0.01}});
    let falling_tenors = json!({"curve_shocks": [{"tenors": [5, 1], "shifts": [0, 0]}]});
    assert_faults::<Immunization>(
        "headline",
        &[
            (json!({"rate_model": {"mean_reversion": 0}}), "/rate_model/mean_reversion", OutOfRange),
            (json!({"rate_model": {"volatility": 0}}), "/rate_model/volatility", OutOfRange),
            (negative_volatility, "/rate_model/volatility", OutOfRange),
            // This shock would take the example's CIR rate below zero.
            (json!({"shocks": [-0.06]}), "/shocks/0", OutOfRange),
            (json!({"shocks": []}), "/shocks", TooShort),
            (falling_tenors, "/curve_shocks/0/tenors/1", Conflict),
            // The example already has a rate model.
            (json!({"curve": {"flat_rate": 0}}), "", Conflict),
        ],
    );
}

#[test]
fn too_large_a_program_is_refused_with_the_limit() {
    let monthly_bond = |month: i32| {
        let maturity = 20.0 + f64::from(month) / 12.0;
        json!({"coupon_rate": 0.05, "frequency": 12, "maturity": maturity})
    };
    let bonds: Value = (1..=200).map(monthly_bond).collect();
    let shocks: Vec<f64> =
        (1..=20).flat_map(|step| [-1e-3, 1e-3].map(|unit| unit * f64::from(step))).collect();
    let request = example("headline", json!({"bonds": bonds, "horizon": 20, "shocks": shocks}));

    let fault = assert_fault::<Immunization>(&request, &[], "/rebalancing_times", TooLong);
    assert!(fault.message.contains("limits are 2000000 and 8000"), "{}", fault.message);
}

#[test]
fn what_the_figures_do_not_show_is_said() {
    let underfunded = json!({"horizon": 3, "allow_cash": true, "cash_flows": [{"time": 3, "amount": 2e6}]});
    let valued = solve(&example("headline", underfunded));
    assert!(valued.has_warning(WarningCode::GuaranteeLimits));
    assert!(valued.has_warning(WarningCode::NegativeGuarantee));
    assert!(valued.has_warning(WarningCode::BondsTooShort));

    let unlimited = solve(&example("treasuries", json!({"max_units": null})));
    assert!(unlimited.has_warning(WarningCode::SpreadsTakenAsCertain));
}
