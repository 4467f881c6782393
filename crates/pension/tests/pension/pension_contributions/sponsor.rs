//! Members' contributions, the limit on the yearly change, the corridor rule, and fitted scenario models.

use halley_method::{ErrorCode, WarningCode};
use halley_pension::pension_contributions::PensionContributions;
use halley_testkit::refusals::assert_faults;
use halley_testkit::valuation::{find, number, numbers};
use halley_testkit::{assert_near, assert_relatively_near, merged};
use serde_json::{Value, json};

use super::{policy, quick, solve};

/// A plan with no interest, whose liability stays at 1,000, and whose payroll grows by a tenth each year.
fn plan(changes: Value) -> Value {
    let year = |time: i32| {
        json!({"normal_cost": 50, "benefits": 50, "accrued_liability": 1000,
                                  "payroll": 200.0 * 1.1_f64.powi(time)})
    };
    let plan = json!({
        "horizon": 4, "initial_fund": 700, "valuation_rate": 0, "return_mean": 0, "return_volatility": 0,
        "measure": "cipm",
        "projections": (0..5).map(year).collect::<Value>(),
    });
    merged(merged(quick(), plan), changes)
}

fn payments(policy: &Value) -> Vec<f64> {
    (0..4).map(|time| number(policy, &format!("years.{time}.contribution.replay"))).collect()
}

#[test]
fn what_the_members_pay_comes_off_the_sponsors_bill() {
    let alone = payments(&policy(&plan(json!({}))));
    let shared = payments(&policy(&plan(json!({"member_contribution_rate": 0.05}))));
    for (time, (alone, shared)) in (0..).zip(alone.into_iter().zip(shared)) {
        assert_near(alone - shared, 10.0 * 1.1_f64.powi(time), 1e-9);
    }
}

#[test]
fn a_deep_deficit_raises_the_rate_of_contribution_by_the_most_allowed() {
    let bounds = json!({"unit": "payroll", "max_change": 0.02, "last_contribution": 0.2});
    let policy = policy(&plan(json!({"bounds": bounds})));
    for (time, paid) in (0..).zip(payments(&policy)) {
        assert_near(paid / (200.0 * 1.1_f64.powi(time)), 0.22 + 0.02 * f64::from(time), 1e-12);
    }
    assert_eq!(number(&policy, "years.2.contribution.probability_change_limited.value"), 1.0);
}

#[test]
fn a_later_floor_is_reached_by_allowed_steps() {
    let changes = json!({
        "initial_fund": 2000, "bounds": {"unit": "amount", "max_change": 10},
        "schedule": [{"time": 3, "floor": 100}],
    });
    for (paid, expected) in payments(&policy(&plan(changes))).into_iter().zip([70.0, 80.0, 90.0, 100.0]) {
        assert_near(paid, expected, 1e-9);
    }
}

#[test]
fn a_corridor_spreads_only_what_lies_outside_it() {
    let corridor = json!({"lower": 0.9, "upper": 1.1, "spread_years": 5});
    for (fund, expected) in [(700, 90.0), (950, 50.0), (1100, 50.0), (1200, 30.0)] {
        let policy = policy(&plan(json!({"initial_fund": fund, "corridor": corridor})));
        assert_near(
            number(find(&policy["comparison"], "rule", "corridor"), "first_contribution"),
            expected,
            1e-9,
        );
    }
}

/// One yield, which makes a flat curve that starts at 0, and an index.
fn world(yield_drift: f64, yield_volatility: f64) -> Value {
    let factor = json!({"variance_constant": 1, "last_variance": 1});
    json!({
        "type": "orthogonal_garch", "yields": [{"series": "yield", "tenor": 40}], "index": "shares",
        "compounding": "continuous",
        "model": {"steps_per_year": 1, "factors": [factor, factor], "series": [
            {"id": "yield", "transform": "difference", "last_level": 0, "drift": yield_drift,
                "loadings": [yield_volatility, 0]},
            {"id": "shares", "transform": "log_return", "last_level": 1, "drift": 0.05, "loadings": [0, 0.2]},
        ]},
    })
}

#[test]
fn a_rise_in_yields_revalues_the_bond_the_liability_and_the_normal_cost() {
    let changes = json!({
        "real_world": world(0.01, 0.0), "liability_duration": 15,
            "investment": {"equity_share": 0, "bond_term": 11},
        "solvency_weight": 0,
    });
    let policy = policy(&plan(changes));
    assert_relatively_near(number(&policy, "years.1.fund.mean"), 700.0 * (-0.1_f64).exp(), 1e-12);
    assert_relatively_near(number(&policy, "years.1.fund.funding_ratio.mean"), 0.7 * 0.05_f64.exp(), 1e-12);
    assert_relatively_near(number(&policy, "years.1.contribution.mean"), 50.0 * (-0.15_f64).exp(), 1e-12);
}

/// The fund and the liability are then independent lognormals, so the mean of their ratio has a closed form.
#[test]
fn the_funding_ratio_has_the_risks_of_both_shares_and_yields() {
    let changes = json!({
        "real_world": world(0.0, 0.01), "liability_duration": 15,
            "investment": {"equity_share": 1, "dividend_yield": 0.02},
        "solvency_weight": 0, "simulation": {"paths": 20_000},
    });
    let policy = policy(&plan(changes));
    let ratio = &policy["years"][1]["fund"]["funding_ratio"];
    let expected = 0.7 * 1.02 * (0.05 + 0.5 * (0.04 + 0.0225_f64)).exp();
    assert_near(number(ratio, "mean"), expected, 4.0 * number(ratio, "mean_standard_error"));
    assert_relatively_near(number(ratio, "standard_deviation"), expected * 0.0625_f64.exp_m1().sqrt(), 0.03);
    assert!(numbers(&policy, "comparison.*.risks.objective.standard_error").iter().any(|&error| error > 0.0));
}

#[test]
fn a_model_that_earns_another_return_than_the_rule_expects_is_doubted() {
    let doubts = |mean: f64| {
        let investment = json!({"equity_share": 0, "bond_term": 5});
        let market =
            json!({"real_world": world(0.0, 0.0), "liability_duration": 0, "investment": investment});
        solve(&plan(merged(market, json!({"return_mean": mean})))).has_warning(WarningCode::ReturnsDiffer)
    };
    assert!(doubts(0.03) && !doubts(0.0));
}

#[test]
fn fields_that_cannot_work_together_are_refused() {
    let steps =
        |last: f64| json!({"unit": "normal_cost", "floor": 1, "max_change": 0.1, "last_contribution": last});
    let shares = json!({"equity_share": 1});
    assert_faults::<PensionContributions>(
        "headline",
        &[
            (json!({"bounds": steps(0.5)}), "/bounds/last_contribution", ErrorCode::Conflict),
            (
                json!({"bounds": merged(steps(1.0), json!({"max_change": null}))}),
                "/bounds/last_contribution",
                ErrorCode::Conflict,
            ),
            (
                json!({"bounds": steps(1.0), "schedule": [{"time": 1, "cap": 1}, {"time": 2, "floor": 2}]}),
                "/bounds/max_change",
                ErrorCode::Conflict,
            ),
            (json!({"member_contribution_rate": 0.05}), "/member_contribution_rate", ErrorCode::Conflict),
            (
                json!({"corridor": {"lower": 1.1, "upper": 0.9, "spread_years": 5}}),
                "/corridor/lower",
                ErrorCode::Conflict,
            ),
            (json!({"investment": shares}), "/investment", ErrorCode::Conflict),
            (json!({"real_world": world(0.0, 0.01)}), "/investment", ErrorCode::MissingField),
            (
                json!({"real_world": world(0.0, 0.01), "investment": shares}),
                "/liability_duration",
                ErrorCode::MissingField,
            ),
        ],
    );
}
