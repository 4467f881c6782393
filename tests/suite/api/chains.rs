//! One method's result as the next one's input.

use reqwest::Method;
use serde_json::{Value, json};

use crate::openapi::assert_conforms;
use crate::support::assert_relatively_near;
use crate::support::database::Database;
use crate::support::population::{central_rate, database_files};
use crate::support::server::{Process, send};
use crate::support::valuation::{data, number, numbers};

on_both_databases!(deaths_and_exposures_value_an_annuity, a_triangle_is_discounted_with_its_margin);

async fn finished(server: &Process, method: &str, request: &Value) -> Value {
    let answer = send(server.request(Method::POST, &format!("/v1/{method}?wait=100")).json(request)).await;
    assert_eq!(answer.status, 200, "{}", answer.text);
    answer.body
}

async fn deaths_and_exposures_value_an_annuity(database: &Database) {
    let server = Process::server(&database.url, &[]).await;
    let [deaths, exposures] = database_files(2000..=2015);
    // Along the cohort, the true surface falls at its mean pace from 2015.
    for (method, schema, settings, pace) in [
        ("mortality-law", "MortalityLawJob", json!({"laws": ["kannisto"]}), 0.0),
        (
            "mortality-relational",
            "MortalityRelationalJob",
            json!({"models": ["lee_carter_poisson"], "window_years": 15}),
            1.0,
        ),
    ] {
        let settings = settings.to_string();
        let parts = [
            ("request", None, settings.as_bytes()),
            ("deaths", Some("Deaths_1x1.txt"), deaths.as_bytes()),
            ("exposures", Some("Exposures_1x1.txt"), exposures.as_bytes()),
            ("sex", None, b"male"),
        ];
        let fit = server.post_form(&format!("/v1/{method}?wait=100"), &parts).await.body;
        assert_conforms(&fit, schema);
        let request = json!({
            "annuitants": [{"age": 65, "amount": 1}], "simulation": {"paths": 2000},
            "mortality": {"table": {"job": fit["id"], "table": "mortality"}, "valuation_year": 2016},
            "return_model": {"type": "ar1", "mean_force": 0.03, "persistence": 0, "volatility": 0},
        });
        let (mut worth, mut expected) = (1.0, 0.0);
        for age in 65..120 {
            let fall =
                (central_rate(2015, age) / central_rate(2001, age)).powf(pace * f64::from(age - 64) / 14.0);
            worth *= (-0.03 - fall * central_rate(2015, age)).exp();
            expected += worth;
        }
        // The true rates are not quite Kannisto's, by which the first fit and both closures go.
        assert_relatively_near(
            number(&finished(&server, "annuity-risk", &request).await, "result.valuations.0.total.mean"),
            expected,
            2e-3,
        );
    }
}

async fn a_triangle_is_discounted_with_its_margin(database: &Database) {
    let server = Process::server(&database.url, &[]).await;
    let triangle =
        [("triangle", Some("paid.csv"), &data("taylor_ashe_wide.csv")[..]), ("cumulative", None, b"true")];
    let reserve = server.post_form("/v1/loss-reserve?wait=100", &triangle).await.body;
    let request = json!({
        "cash_flows": {"job": reserve["id"], "table": "cash_flows"}, "curve": {"flat_rate": 0.04},
        "claim_cv": 0.131, "claim_correlation": 1, "risk_margin": {"cost_of_capital": 0.06, "opening_capital": 5e6}, "levels": [0.75], "simulation": {"seed": 1},
    });
    assert_conforms(&request, "ReserveDiscountingRequest");
    let job = finished(&server, "reserve-discounting", &request).await;
    assert_conforms(&job, "ReserveDiscountingJob");
    let payments = numbers(&reserve, "result.cash_flows.*.amount");
    let left = |year: usize| {
        payments[year..]
            .iter()
            .zip(0..)
            .map(|(amount, ahead)| amount * 1.04f64.powf(-0.5 - f64::from(ahead)))
            .sum::<f64>()
    };
    let margin: f64 =
        (0..9).map(|year| 0.06 * 5e6 * left(year) / left(0) / 1.04f64.powi(year as i32 + 1)).sum();
    let deviation = f64::sqrt(f64::ln_1p(0.131 * 0.131));
    for (path, expected, share) in [
        ("undiscounted_reserve", 18_680_856.0, 1e-7),
        ("discounted_reserve", left(0), 1e-12),
        ("risk_margin.value", margin, 1e-12),
        (
            "strategies.0.levels.0.required_assets",
            left(0) * (deviation * (0.674_49 - 0.5 * deviation)).exp(),
            2.5e-3,
        ),
    ] {
        assert_relatively_near(number(&job["result"], path), expected, share);
    }
}
