//! A book of `life-projection`, against that method itself.

use halley_life::life_projection::LifeProjection;
use halley_life::reserve_risk::RiskMethod::{P, Q, Qpq};
use halley_life::reserve_risk::{DriverRisk, Engine, ReserveRisk, ReserveRiskResult, RiskDriver};
use halley_method::ErrorCode::{Conflict, MissingField, MissingRate, TooShort};
use halley_method::{Failure, Limits};
use halley_testkit::refusals::assert_fault;
use halley_testkit::valuation::number;
use halley_testkit::{assert_near, example_of, merged, valuation};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use super::gaussian::TAIL_SCORE;
use super::{risk, try_value, value};

fn projected(book: &Value) -> Value {
    valuation::value::<LifeProjection>(book, &[]).result
}

fn book_of(policies: Value, changes: Value) -> Value {
    let basis = json!({
        "policies": policies,
        "mortality": {"builtin": "us-ssa-2017-male"},
        "curve": {"zero_rates": [{"tenor": 0.5, "rate": 0.01}, {"tenor": 12, "rate": 0.03}],
            "extrapolation": "flat_forward"},
        "assumptions": {"lapse_rate": 0.08, "maintenance_expense": 40, "ceded_share": 0.2},
    });
    merged(basis, changes)
}

/// Term cover that is about to end, longer cover, and an annuity.
fn protection() -> Value {
    let term = |months: u32| {
        json!({"type": "term", "entry_age": 50, "duration_months": months, "term": 15, "count": 100,
               "sum_assured": 1e5, "annual_premium": 1500})
    };
    let annuity = json!({"type": "annuity", "entry_age": 70, "duration_months": 7, "annuity_amount": 9000,
                         "premium": 0});
    book_of(json!([term(175), term(14), annuity]), json!({}))
}

fn accounts(count: usize, has_guarantees: bool) -> Value {
    let mut chance = StdRng::seed_from_u64(1);
    let mut policy = |_| {
        let balance = chance.random_range(2e4..9e4);
        let guarantee = if has_guarantees { balance * chance.random_range(0.7..1.3) } else { 0.0 };
        json!({"type": "savings", "entry_age": chance.random_range(40..70), "term": chance.random_range(3..7),
               "duration_months": chance.random_range(1..30), "account_value": balance, "premium": 0,
               "sum_assured": guarantee, "maturity_benefit": guarantee})
    };
    book_of((0..count).map(&mut policy).collect(), json!({"assumptions": {"account_fee": 0.015}}))
}

fn request(book: &Value, changes: Value) -> Value {
    let market = json!({
        "book": {"request": book},
        "hull_white": {"mean_reversion": 0.08, "volatility": 0.009},
        "equity": {"volatility": 0.15},
        "levels": [0.995],
        "simulation": {"paths": 4000, "seed": 1},
        "proxy": {"fitting_paths": 4000},
    });
    merged(market, changes)
}

fn real_world() -> Value {
    json!({"type": "parametric",
           "rates": {"mean_reversion": 0.08, "long_run_mean": 0.01, "volatility": 0.009},
           "equity": {"log_drift": 0.04, "volatility": 0.2}})
}

fn of_driver(result: &ReserveRiskResult, driver: RiskDriver) -> &DriverRisk {
    result.drivers.iter().find(|row| row.driver == driver).unwrap()
}

#[test]
fn a_book_with_no_accounts_has_the_value_and_the_risk_of_its_projected_payments() {
    for timing in ["start", "middle", "end"] {
        let book = merged(protection(), json!({"claim_timing": timing}));
        let projection = projected(&book);
        let result =
            value(request(&book, json!({"cash_flows": projection["cash_flows"], "by_driver": false})));
        let best_estimate = number(&projection, "total.net_best_estimate");
        assert_near(result.book.unwrap().best_estimate, best_estimate, 1e-6);
        assert_near(result.book.unwrap().projected_best_estimate, best_estimate, 1e-6);
        assert_eq!(
            result.products.iter().map(|product| &product.id).collect::<Vec<_>>(),
            ["annuity", "term"]
        );
        assert_near(
            result.products[1].best_estimate,
            number(&projection, "groups.1.value.net_best_estimate"),
            1e-6,
        );

        // The portfolio holds the same payments twice.
        let of_payments = risk(result.other_liabilities.as_ref().unwrap(), Q).levels[0].cte.risk;
        assert_near(risk(&result.portfolio, Q).levels[0].cte.risk, 2.0 * of_payments, 1e-5);
    }
}

#[test]
fn every_type_of_policy_ties_to_the_projection_on_any_kind_of_curve() {
    let curves = [
        json!({"smith_wilson": {"ultimate_forward_rate": 0.033}, "extrapolation": null}),
        json!({"interpolation": "step", "extrapolation": "flat_zero"}),
    ];
    let rates = json!([{"tenor": 1, "rate": 0.01}, {"tenor": 20, "rate": 0.025}]);
    for curve in curves {
        let mut book = example_of::<LifeProjection>("headline", json!({}));
        book["curve"] = merged(json!({"zero_rates": rates}), curve);
        let best_estimate = number(&projected(&book), "total.net_best_estimate");
        let small =
            json!({"model_points": 1, "by_driver": false, "levels": [0.5], "simulation": {"paths": 100}});
        let summary = value(request(&book, small)).book.unwrap();
        assert_near(summary.projected_best_estimate, best_estimate, 1e-9 * best_estimate.abs());
    }
}

#[test]
fn the_risk_from_a_level_is_the_projection_at_that_levels_quantile() {
    let book = protection();
    let levels = json!({"mortality_volatility": 0.06, "lapse_volatility": 0.2});
    let result = value(request(&book, json!({"insurance_risk": levels, "simulation": {"paths": 40_000}})));
    let best_estimate_with = |assumptions: Value| {
        number(
            &projected(&merged(book.clone(), json!({"assumptions": assumptions}))),
            "total.net_best_estimate",
        )
    };
    let unstressed = best_estimate_with(json!({}));
    let worse_of = |with: &dyn Fn(f64) -> Value, volatility: f64| {
        let [up, down] =
            [1.0, -1.0].map(|sign| best_estimate_with(with((sign * volatility * TAIL_SCORE).exp())));
        up.max(down) - unstressed
    };
    let expected = [
        (RiskDriver::Mortality, worse_of(&|factor| json!({"mortality_multiplier": factor}), 0.06)),
        (RiskDriver::Lapse, worse_of(&|factor| json!({"lapse_rate": 0.08 * factor}), 0.2)),
    ];
    for (driver, rise) in expected {
        let found = of_driver(&result, driver).var;
        assert!(found.standard_error < 0.02 * rise);
        assert_near(found.value, rise, 4.0 * found.standard_error);
    }
    let whole = risk(&result.portfolio, Q);
    assert_near(result.drivers.iter().map(|row| row.var.value).sum(), whole.levels[0].var.risk, 1e-6);
    assert!(whole.numerical_error > 0.0 && whole.numerical_error < 1e-3 * whole.levels[0].var.risk);
}

#[test]
fn the_standard_formula_is_the_projections_with_the_assets_netted() {
    let book = protection();
    let capital = projected(&merged(book.clone(), json!({"capital": {}})))["capital"].clone();
    let levels = json!({"mortality_volatility": 0.05});
    let result = value(request(&book, json!({"insurance_risk": levels})));
    assert_eq!(
        of_driver(&result, RiskDriver::Mortality).standard_formula,
        capital["stresses"][0]["capital"].as_f64()
    );
    assert_eq!(result.standard_formula.unwrap().book.life_capital, number(&capital, "life_capital"));

    let matched = value(request(&book, json!({"asset_cash_flows": projected(&book)["cash_flows"]})));
    assert!(number(&capital, "interest_down").abs() > 1000.0);
    assert_near(matched.standard_formula.unwrap().interest_down, 0.0, 1e-6);
}

#[test]
fn guarantees_tie_to_the_projections_scenarios() {
    let scenarios = json!({"volatility": 0.15, "simulation": {"paths": 20_000, "seed": 2}});
    let dynamic =
        json!({"sensitivity": 1, "threshold": 1, "least_multiplier": 0.3, "greatest_multiplier": 1.5});
    let book = merged(
        accounts(6, true),
        json!({"guarantees": scenarios, "assumptions": {"dynamic_lapse": dynamic}}),
    );
    let expected = projected(&book)["guarantees"]["total"]["net_best_estimate"].clone();
    let portfolio = value(request(&book, json!({"equity": null}))).portfolio;
    let error = portfolio.best_estimate_standard_error.hypot(number(&expected, "standard_error"));
    assert_near(portfolio.best_estimate, number(&expected, "value"), 4.0 * error);
    assert_eq!(risk(&portfolio, Q).engine, Engine::Proxy);
    assert!(portfolio.martingale_check.unwrap().passed);
}

#[test]
fn accounts_with_no_guarantee_tie_exactly_however_few_the_model_points() {
    let book = accounts(60, false);
    let result = value(request(&book, json!({"model_points": 2})));
    assert_eq!(result.book.unwrap().model_points, 2);
    assert_near(result.portfolio.best_estimate, number(&projected(&book), "total.net_best_estimate"), 1e-6);
    assert_eq!(result.portfolio.best_estimate_standard_error, 0.0);
}

#[test]
fn units_take_away_all_the_risk_of_an_account_that_only_passes_through() {
    let free = json!({"assumptions": {"account_fee": 0, "maintenance_expense": 0},
                      "curve": {"flat_rate": 0, "zero_rates": null, "extrapolation": null}});
    let book = merged(accounts(3, false), free);
    let mut changes = json!({"holds_account_units": true, "real_world": real_world(),
                             "hull_white": {"volatility": 0}, "horizon": 2});
    changes["real_world"]["rates"] = json!({"mean_reversion": 1, "long_run_mean": 0, "volatility": 1e-6});
    let result = value(request(&book, changes));
    assert_near(result.portfolio.best_estimate, 0.0, 1e-6);
    for method in [P, Q, Qpq] {
        let gross = risk(result.liabilities.as_ref().unwrap(), method).levels[0].var.risk;
        assert!(gross > 0.3 * result.liabilities.as_ref().unwrap().best_estimate);
        assert_near(risk(&result.portfolio, method).levels[0].var.risk, 0.0, 1e-5 * gross);
    }
}

#[test]
fn the_grouping_error_covers_what_the_model_points_miss() {
    let book = accounts(40, true);
    let with_points = |points: usize| {
        let changes = json!({"model_points": points, "by_driver": false, "levels": [0.02, 0.98],
                             "holds_account_units": true});
        value(request(&book, changes))
    };
    let whole = with_points(40);
    assert_eq!(risk(&whole.portfolio, Q).grouping_error, 0.0);
    for points in [2, 8] {
        let grouped = with_points(points);
        let error = grouped
            .portfolio
            .best_estimate_standard_error
            .hypot(whole.portfolio.best_estimate_standard_error);
        assert_near(grouped.portfolio.best_estimate, whole.portfolio.best_estimate, 3.0 * error);
        let found = risk(&grouped.portfolio, Q);
        for (own, truth) in found.levels.iter().zip(&risk(&whole.portfolio, Q).levels) {
            // Both runs have the same random numbers, so nearly all of the gap comes from the grouping.
            assert_near(own.var.risk, truth.var.risk, 2.0 * (found.grouping_error + error));
        }
    }
}

/// With no interest, exits or charges, the insurer loses 100 × max(1 - S, 0), where S is the fund's growth by
/// the maturity. Where the fund goes after that is nothing to it.
#[test]
fn a_guarantee_that_falls_due_before_the_horizon_has_the_risk_of_a_put() {
    let policy = json!({"type": "savings", "entry_age": 40, "term": 5, "duration_months": 56, "premium": 0,
                        "account_value": 100, "maturity_benefit": 100});
    let book = json!({"policies": [policy], "mortality": {"builtin": "us-ssa-2017-male"},
                      "assumptions": {"mortality_multiplier": 0}, "curve": {"flat_rate": 0}});
    let years: f64 = 4.0 / 12.0;
    let loss = |log_drift: f64, volatility: f64| {
        -100.0 * (log_drift * years - TAIL_SCORE * volatility * years.sqrt()).exp_m1()
    };
    let nested = json!({"engine": "nested", "simulation": {"inner_paths": 8}});
    for changes in [json!({}), json!({"horizon": 3}), nested] {
        let market = json!({"holds_account_units": true, "real_world": real_world(), "methods": ["q", "qpq"],
                            "simulation": {"paths": 20_000}});
        let result = value(request(&book, merged(market, changes)));
        for (method, expected) in [(Q, loss(-0.5 * 0.15 * 0.15, 0.15)), (Qpq, loss(0.04, 0.2))] {
            let found = &risk(&result.portfolio, method).distribution.levels[0];
            assert!(found.quantile_standard_error < 0.02 * expected);
            assert_near(found.quantile, expected, 3.0 * found.quantile_standard_error);
        }
    }
}

#[test]
fn a_book_gives_the_same_bits_on_any_number_of_threads() {
    let changes = json!({"model_points": 3, "insurance_risk": {"lapse_volatility": 0.2},
                         "real_world": real_world(),
                         "methods": ["p", "qpq"], "allocate_cte": true, "holds_account_units": true});
    let on = |threads| {
        try_value(request(&accounts(20, true), changes.clone()), threads, &Limits::DEFAULT).unwrap().result
    };
    let result = on(1);
    assert_eq!(result, on(3));

    let share_of = |part| risk(part, Qpq).levels[0].cte_allocation.unwrap().value;
    let shares = share_of(&result.products[0]) + share_of(result.assets.as_ref().unwrap());
    assert_near(shares, risk(&result.portfolio, Qpq).levels[0].cte.risk, 1e-6);
}

#[test]
fn a_fault_in_the_book_is_named_where_it_is() {
    let with_accounts = |changes: Value| request(&accounts(2, true), changes);
    assert_fault::<ReserveRisk>(&with_accounts(json!({"equity": null})), &[], "/equity", MissingField);
    assert_fault::<ReserveRisk>(&with_accounts(json!({"engine": "exact"})), &[], "/engine", Conflict);
    assert_fault::<ReserveRisk>(
        &with_accounts(json!({"book": {"request": null}})),
        &[],
        "/book",
        MissingField,
    );

    // These are found only once the policies have been read.
    let lapses = json!([{"policy_year": "1-3", "value": 0.1}]);
    for (changes, pointer, code) in [
        (json!({"curve": {"extrapolation": "none"}}), "/book/request/curve/zero_rates", TooShort),
        (json!({"cash_flows_of": "new_business"}), "/book/request/cash_flows_of", Conflict),
        (json!({"assumptions": {"lapse_rate": lapses}}), "/book/request/policies/0", MissingRate),
    ] {
        let outcome = try_value(request(&merged(protection(), changes), json!({})), 1, &Limits::DEFAULT);
        let Err(Failure::Refused(refusal)) = outcome else { panic!("{pointer} was not refused") };
        assert_eq!(
            (refusal.errors[0].pointer.as_str(), refusal.errors[0].code.as_str()),
            (pointer, code.name())
        );
    }
}
