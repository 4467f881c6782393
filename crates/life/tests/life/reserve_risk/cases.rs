//! The policies and pricing model of Hsieh, Hwang, Kuo and Tsai. Figures marked as published are the
//! paper's; the others were computed independently of this code.

use halley_life::reserve_risk::RiskMethod::{P, Q, Qpq};
use halley_life::reserve_risk::{Engine, Integration, MethodRisk, ReserveValuation};
use halley_testkit::{assert_near, merged};
use serde_json::{Value, json};

use super::{contract, example, floored, headline, outcome, risk, uploaded, value};

/// The mean, VaR risk at 75% and 99.5%, and CTE risk at 65% and 99%, as far as `expected` goes.
#[track_caller]
fn assert_risk(risk: &MethodRisk, expected: &[f64], mean_tolerance: f64, tolerance: f64) {
    assert_near(
        risk.distribution.mean,
        expected[0],
        mean_tolerance + 4.0 * risk.distribution.mean_standard_error,
    );
    let at = |level: f64| risk.levels.iter().find(|at| at.level == level);
    let figures = [
        at(0.75).map(|at| &at.var),
        at(0.995).map(|at| &at.var),
        at(0.65).map(|at| &at.cte),
        at(0.99).map(|at| &at.cte),
    ];
    for (figure, expected) in figures.into_iter().zip(&expected[1..]) {
        assert_near(figure.unwrap().risk, *expected, tolerance + 4.0 * figure.unwrap().standard_error);
    }
}

#[track_caller]
fn assert_horizon_values(valuation: &ReserveValuation, expected: [f64; 3], tolerance: f64) {
    for (index, expected) in expected.into_iter().enumerate() {
        assert_near(valuation.horizon_values[index].value, expected, tolerance);
    }
}

#[test]
fn the_headline_matches_the_published_figures() {
    let result = value(headline(json!({})));
    let appendix_3 = [
        0.005621, 0.006581, 0.007483, 0.008331, 0.009127, 0.009876, 0.010581, 0.011243, 0.011867, 0.012455,
        0.013008, 0.01353, 0.014022, 0.014486, 0.014925, 0.015338, 0.01573, 0.0161, 0.01645, 0.016781,
    ];
    assert_eq!(result.zero_rates.len(), appendix_3.len());
    for (computed, published) in result.zero_rates.iter().zip(appendix_3) {
        assert_near(computed.rate, published, 2.5e-6);
    }
    assert_near(result.contracts[0].equivalent_single_premium.unwrap(), 627_708.0, 0.5);
    assert_near(result.contracts[2].best_estimate, 719_695.0, 35.0);
}

#[test]
fn the_headline_matches_the_recomputed_figures() {
    let result = value(headline(json!({})));
    let expected = [
        // The paper prints 656,043 for the endowment, less than its discounted sum assured.
        (
            724_477.2,
            [724_466.5, 8419.6, 25_200.9, 12_077.7, 25_739.4],
            [728_428.3, 18_122.0, 37_593.4, 22_842.3, 37_841.0],
        ),
        (631_772.5, [631_772.2, 238.7, 701.2, 339.9, 715.8], [631_879.2, 507.3, 1036.3, 636.1, 1042.9]),
        (
            719_724.3,
            [719_724.3, 15_840.4, 137_583.8, 36_791.0, 147_019.3],
            [739_550.7, 44_050.1, 268_079.2, 81_947.0, 286_044.1],
        ),
    ];
    for (valuation, (best_estimate, under_q, under_qpq)) in result.contracts.iter().zip(expected) {
        assert_near(valuation.best_estimate, best_estimate, 0.5);
        assert!(valuation.risk.iter().all(|risk| risk.integration == Integration::Quadrature));
        assert_risk(risk(valuation, Q), &under_q, 0.5, 2.0);
        assert_risk(risk(valuation, Qpq), &under_qpq, 0.5, 2.0);
    }
}

#[test]
fn the_p_method_runs_the_whole_term_off() {
    let result =
        value(headline(json!({"methods": ["p"], "levels": [0.75, 0.65], "simulation": {"paths": 100_000}})));
    let expected = [
        (20.0f64, [(776_731.0, 1100.0), (64_180.0, 1100.0), (82_825.0, 950.0)]),
        (10.0, [(632_372.1, 18.0), (995.0, 15.0), (1241.0, 15.0)]),
        (7.0, [(940_006.6, 5700.0), (111_186.0, 9400.0), (418_936.0, 15_000.0)]),
    ];
    for (valuation, (term, expected)) in result.contracts.iter().zip(expected) {
        let run_off = risk(valuation, P);
        let computed = [run_off.distribution.mean, run_off.levels[0].var.risk, run_off.levels[1].cte.risk];
        for (computed, (expected, tolerance)) in computed.into_iter().zip(expected) {
            assert_near(computed, expected, tolerance);
        }
        let (var, tolerance) = expected[1];
        assert_near(
            run_off.levels[0].var.risk_per_root_year.unwrap(),
            var / term.sqrt(),
            tolerance / term.sqrt(),
        );
    }
}

#[test]
fn a_shifted_model_with_correlated_drivers() {
    let rates = [
        0.006265, 0.007844, 0.009208, 0.010403, 0.011416, 0.012363, 0.013155, 0.013919, 0.014551, 0.015131,
        0.015647, 0.016112, 0.016517, 0.016891, 0.017192, 0.017488, 0.017741, 0.017962, 0.018151, 0.018384,
    ];
    let result = value(headline(json!({
        "contracts": [
            contract("endowment", json!({})),
            contract("endowment", json!({"id": "regular_premium", "annual_premium": 45_300})),
            contract("isa", json!({})),
            contract("eia", json!({"flat_rate": null})),
        ],
        "curve": {"zero_rates": (1..).zip(rates).map(|(tenor, rate)| json!({"tenor": tenor, "rate": rate})).collect::<Value>()},
        "real_world": {"correlation": 0.15},
        "methods": ["qpq"],
        "horizon_states": [
            {"short_rate": 0, "index_ratio": 0.7}, {"short_rate": 0.005}, {"short_rate": 0.03, "index_ratio": 1.4},
        ],
    })));
    let expected = [
        (702_327.6, [747_309.3, 716_231.8, 579_373.6], [706_156.6, 17_562.4, 36_432.4, 22_136.8]),
        (-19_525.7, [-3864.3, -15_994.9, -66_689.7], [-18_026.2, 6779.0, 14_153.3, 8563.8]),
        (632_269.8, [637_383.0, 636_508.5, 632_154.3], [632_376.6, 507.7, 1037.1, 636.6]),
        (719_724.3, [702_238.2, 721_751.3, 767_265.5], [742_751.9, 47_291.4, 272_153.1, 85_270.8]),
    ];
    for (valuation, (best_estimate, horizon_values, under_qpq)) in result.contracts.iter().zip(expected) {
        assert_near(valuation.best_estimate, best_estimate, 0.5);
        assert_horizon_values(valuation, horizon_values, 0.5);
        assert_eq!(risk(valuation, Qpq).integration, Integration::Quadrature);
        assert_risk(risk(valuation, Qpq), &under_qpq, 0.5, 2.0);
    }
}

#[test]
fn a_crediting_floor_on_every_engine() {
    let expected = [645_395.2, 6108.4, 14_205.4, 8030.4];
    let states = json!([{"short_rate": 0.001}, {"short_rate": 0.005}, {"short_rate": 0.02}]);
    let exact = value(headline(json!({"contracts": [floored()], "horizon_states": states}))).portfolio;
    assert_near(exact.best_estimate, 643_600.6, 5.0);
    assert_horizon_values(&exact, [660_414.5, 650_222.0, 636_897.8], 5.0);
    assert_eq!(risk(&exact, Qpq).integration, Integration::Quadrature);
    assert_risk(risk(&exact, Qpq), &expected, 5.0, 5.0);

    for (name, engine) in [("nested", Engine::Nested), ("proxy", Engine::Proxy)] {
        let simulated = value(example(name, json!({}))).portfolio;
        assert_eq!(simulated.risk[0].engine, engine);
        assert_risk(&simulated.risk[0], &expected, 0.0, 0.0);
        assert!(simulated.risk[0].levels.iter().all(|at| at.var.standard_error < 150.0));
    }
}

#[test]
fn a_breach_of_the_feller_condition_runs_with_warnings() {
    let rates = json!({"long_run_mean": 0.02684, "volatility": 0.09373});
    let outcome = outcome(headline(
        json!({"contracts": [contract("endowment", json!({}))], "real_world": {"rates": rates}}),
    ));
    assert_risk(risk(&outcome.result.portfolio, Qpq), &[725_523.2, 31_718.2, 41_601.3, 35_137.5], 0.5, 2.0);
    let codes: Vec<&str> = outcome.warnings.iter().map(|warning| warning.code.as_str()).collect();
    assert_eq!(codes, ["feller_condition", "rate_floor"]);
}

fn plain_inner_paths() -> Value {
    json!({"antithetic": false, "control_variates": false, "jackknife": false})
}

fn indexed_risk(changes: Value) -> MethodRisk {
    let request = headline(
        json!({"contracts": [contract("eia", json!({}))], "methods": ["qpq"], "levels": [0.995], "by_contract": false}),
    );
    value(merged(request, changes)).portfolio.risk.remove(0)
}

#[test]
fn plain_nesting_has_its_known_bias_and_the_jackknife_removes_it() {
    let exact = indexed_risk(json!({})).levels.remove(0);
    assert_near(exact.var.risk, 268_079.0, 2.0);
    assert_near(exact.cte.risk, 326_310.0, 2.0);

    let nested = |inner_paths: u32, jackknife: bool| {
        let inner = merged(plain_inner_paths(), json!({"jackknife": jackknife}));
        indexed_risk(
            json!({"engine": "nested", "inner_simulation": inner, "simulation": {"paths": 400_000, "inner_paths": inner_paths}}),
        )
    };
    let limits = [
        (1, 845_429.0, 1_099_318.0),
        (8, 359_935.0, 442_876.0),
        (16, 315_234.0, 385_700.0),
        (32, 291_987.0, 356_300.0),
        (64, 280_119.0, 341_381.0),
    ];
    for (inner_paths, var, cte) in limits {
        let plain = nested(inner_paths, false).levels.remove(0);
        assert_near(plain.var.risk, var, 4.0 * plain.var.standard_error);
        assert_near(plain.cte.risk, cte, 4.0 * plain.cte.standard_error);
    }

    let corrected = nested(64, true);
    let at = &corrected.levels[0];
    for (figure, truth, bias_times_paths) in
        [(&at.var, 268_079.0, 776_287.0), (&at.cte, 326_310.0, 969_812.0)]
    {
        assert_near(figure.risk, truth, 4.0 * figure.standard_error);
        assert_near(figure.nested_bias.unwrap(), bias_times_paths / 64.0, 4.0 * figure.standard_error);
        assert!(
            4.0 * figure.standard_error < bias_times_paths / 64.0,
            "too noisy to show that the bias is gone"
        );
    }
    let convergence = &corrected.nested.as_ref().unwrap().convergence;
    assert_eq!(convergence.len(), 3);
    for (estimate, (inner_paths, var, _)) in convergence.iter().zip(&limits[2..]) {
        assert_eq!(estimate.inner_paths, *inner_paths as usize);
        assert_near(estimate.var_risk, *var, 4.0 * at.var.standard_error);
    }
}

#[test]
fn the_terminal_index_cuts_the_inner_variance_in_the_tail() {
    // Every scenario is the 99.5% state, so the spread of X is that of one inner path.
    let state = json!({"index_ratio": (0.06212 + 0.245 * 2.575_829_303_548_9f64).exp()});
    let [plain, controlled] = [false, true].map(|control_variates| {
        let changes = json!({
            "contracts": [contract("eia", json!({}))],
            "engine": "nested",
            "inner_simulation": merged(plain_inner_paths(), json!({"control_variates": control_variates})),
            "simulation": {"inner_paths": 1},
        });
        value(merged(uploaded(vec![state.clone(); 100_000].into(), json!({})), changes))
            .portfolio
            .risk
            .remove(0)
            .distribution
    });
    assert_near(plain.standard_deviation, 334_893.0, 4.0 * plain.standard_deviation_standard_error);
    assert_near((plain.standard_deviation / controlled.standard_deviation).powi(2), 77.0, 5.0);
}

#[test]
fn a_poor_proxy_shows_its_bias_and_reports_it() {
    let sampling_error = 2700.0;
    for (degree, limit) in (1..).zip([159_276.0, 250_089.0, 268_166.0, 267_927.0, 268_335.0]) {
        let var =
            indexed_risk(json!({"engine": "proxy", "proxy": {"degree": degree, "design": "scenarios"}}))
                .levels
                .remove(0)
                .var;
        assert_near(var.risk, limit, 4.0 * var.standard_error.min(sampling_error));
        assert_near(var.risk, 268_079.0, 4.0 * var.standard_error);
    }
}
