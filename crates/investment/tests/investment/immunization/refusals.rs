use halley_investment::immunization::Immunization;
use halley_testkit::merged;
use halley_testkit::valuation::assert_refused;
use serde_json::{Value, json};

use super::{example, solve};

#[test]
fn each_names_its_field() {
    let bond = |changes| json!({"bonds": [merged(json!({"coupon_rate": 0.05, "frequency": 2, "maturity": 2}), changes)], "valuation_date": "2024-06-25"});
    let monthly: Value = (1..=200)
        .map(
            |month| json!({"coupon_rate": 0.05, "frequency": 12, "maturity": 20.0 + f64::from(month) / 12.0}),
        )
        .collect();
    for (changes, pointer, words) in [
        (json!({"bonds": []}), "/bonds", "at least 1"),
        (bond(json!({"maturity": 0})), "/bonds/0/maturity", "at least"),
        (
            bond(json!({"maturity": null, "maturity_date": "2024-06-25"})),
            "/bonds/0/maturity_date",
            "after today",
        ),
        (
            bond(json!({"maturity": null, "maturity_date": "2025-02-30"})),
            "/bonds/0/maturity_date",
            "YYYY-MM-DD",
        ),
        (bond(json!({"frequency": null})), "/bonds/0/frequency", "is required"),
        (bond(json!({"coupon_rate": 5})), "/bonds/0/coupon_rate", "write 5% as 0.05"),
        (bond(json!({"bid": 99, "ask": 98})), "/bonds/0/bid", "above the ask"),
        (bond(json!({"price": 0.99})), "/bonds/0/price", "100 of face"),
        (json!({"cash_flows": [{"time": -1, "amount": 1}]}), "/cash_flows/0/time", "at least 0"),
        (json!({"cash_flows": [{"time": 2, "amount": 1}]}), "/cash_flows/0/time", "after the horizon"),
        (json!({"cash_flows": [{"date": "2030-01-01", "amount": 1}]}), "/valuation_date", "is required"),
        (json!({"transaction_cost": 1}), "/transaction_cost", "below 1"),
        (json!({"cost_levels": [-0.1]}), "/cost_levels/0", "at least 0"),
        (json!({"dispersion_penalty": -1}), "/dispersion_penalty", "at least 0"),
        (json!({"rate_model": {"mean_reversion": 0}}), "/rate_model/mean_reversion", "at least"),
        (json!({"rate_model": {"volatility": 0}}), "/rate_model/volatility", "at least"),
        (
            json!({"rate_model": {"type": "vasicek", "volatility": -0.01}}),
            "/rate_model/volatility",
            "at least 0",
        ),
        (json!({"shocks": [-0.06]}), "/shocks/0", "CIR rate"),
        (json!({"shocks": [-3]}), "/shocks/0", "-0.2 to 0.2"),
        (json!({"shocks": []}), "/shocks", "is empty"),
        (
            json!({"curve_shocks": [{"tenors": [5, 1], "shifts": [0, 0]}]}),
            "/curve_shocks/0/tenors/1",
            "must rise",
        ),
        (json!({"curve": {"flat_rate": 0}}), "", "only one of"),
        (json!({"wealth": null}), "/wealth", "above 0"),
        (json!({"objective": "min_cost"}), "/cash_flows", "must hold a payment"),
        (json!({"bonds": monthly, "horizon": 20}), "/rebalancing_times", "limit is 50000"),
    ] {
        assert_refused::<Immunization>(&example("headline", changes), &[], pointer, words);
    }
}

#[test]
fn what_the_figures_do_not_show_is_said() {
    let valued = solve(&example(
        "headline",
        json!({"horizon": 3, "allow_cash": true, "cash_flows": [{"time": 3, "amount": 2e6}]}),
    ));
    assert!(
        ["guarantee_limits", "negative_guarantee", "bonds_too_short"].iter().all(|code| valued.warns(code))
    );
    assert!(solve(&example("treasuries", json!({"max_units": null}))).warns("spreads_taken_as_certain"));
}
