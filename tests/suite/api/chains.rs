//! One method's result as the next one's input.

use reqwest::Method;
use serde_json::{Value, json};

use crate::openapi::assert_conforms;
use crate::support::assert_relatively_near;
use crate::support::database::Database;
use crate::support::population::{central_rate, database_files};
use crate::support::server::{Process, send};
use crate::support::valuation::number;

on_both_databases!(deaths_and_exposures_value_an_annuity);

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
