//! Comparing two jobs, and verifying one.

use halley::methods::investment::economic_scenarios::EconomicScenarios;
use halley_testkit::valuation::{at, number};
use halley_testkit::{assert_near, example_of, merged};
use reqwest::Method;
use serde_json::{Value, json};

use super::{endless, moderate};
use crate::openapi::assert_conforms;
use crate::support::database::Database;
use crate::support::server::Process;

on_both_databases!(
    a_new_diagonal_is_named_and_its_effect_measured,
    verifying_finds_a_result_that_was_altered,
    verifying_covers_streamed_paths
);

/// Runs a job to its end, and returns its id.
async fn finished(server: &Process, method: &str, request: &Value) -> String {
    server.run_job(method, request).await["id"].as_str().unwrap().to_owned()
}

async fn a_new_diagonal_is_named_and_its_effect_measured(database: &Database) {
    let server = Process::server(&database.url, &[]).await;
    let last_year = json!({"triangle": [[100, 200], [110]], "cumulative": true});
    let this_year = json!({"triangle": [[100, 200], [110, 220], [132]], "cumulative": true});
    let before = finished(&server, "loss-reserve", &last_year).await;
    let after = finished(&server, "loss-reserve", &this_year).await;
    let compare = async |other: &str| server.get(&format!("/v1/jobs/{before}/compare/{other}")).await;
    let comparison = compare(&after).await.body;
    assert_conforms(&comparison, "Comparison");
    assert_eq!(comparison["identical"], false);
    assert_eq!(comparison["engine_version_changed"], false);
    for (field, expected) in
        [("before.value", 110.0), ("after.value", 132.0), ("change", 22.0), ("relative_change", 0.2)]
    {
        assert_near(number(&comparison["figures"][0], field), expected, 1e-9);
    }
    assert_eq!(
        at(&comparison, "request.items.*.row"),
        json!(["origin 2, development 2", "origin 3, development 1"])
    );
    assert_eq!(at(&comparison, "request.items.*.change"), json!(["added", "added"]));
    assert_eq!(compare(&before).await.body["identical"], true);

    let other = server.submit("", &endless()).await;
    let other = other.rsplit('/').next().unwrap();
    compare(other).await.assert_problem(409, "methods_differ");
    compare("none").await.assert_problem(404, "not_found");
    server.get(&format!("/v1/jobs/{other}/compare/{other}")).await.assert_problem(409, "job_not_finished");
    server.call(Method::POST, &format!("/v1/jobs/{other}/cancel")).await;
    server
        .call(Method::POST, &format!("/v1/jobs/{other}/verify"))
        .await
        .assert_problem(409, "job_has_no_result");
}

async fn verifying_finds_a_result_that_was_altered(database: &Database) {
    let server = Process::server(&database.url, &["--threads", "1"]).await;
    let id = finished(&server, "reserve-risk", &moderate()).await;
    server.stop().await;
    let server = Process::server(&database.url, &["--threads", "3"]).await;
    let route = format!("/v1/jobs/{id}");
    let mut job = server.get(&route).await.body;
    let same = server.call(Method::POST, &format!("{route}/verify")).await.body;
    assert_eq!(same["identical"], true);
    assert_eq!(same["request"]["count"], 0);
    assert_eq!(same["after"]["labels"], json!({"verifies": id}));

    // The stored result is altered, as if an older version had calculated it differently.
    let estimate = job["result"]["portfolio"]["best_estimate"].clone();
    job["result"]["portfolio"]["best_estimate"] = json!(1.5);
    let result = job["result"].to_string().replace('\'', "''");
    database
        .execute(&format!("UPDATE halley_job_results SET result = '{result}' WHERE job_id = '{id}'"))
        .await;
    database.execute("UPDATE halley_jobs SET engine_version = '0.0.1'").await;

    let started = server.call(Method::POST, &format!("{route}/verify?wait=0")).await;
    assert_eq!(started.status, 202);
    let other = server.ended(started.header("location")).await;
    assert_eq!(other["identical"], false);
    assert_eq!(other["engine_version_changed"], true);
    let difference = json!({
        "pointer": "/portfolio/best_estimate",
        "field": "portfolio.best_estimate",
        "row": null,
        "change": "changed",
        "before": 1.5,
        "after": estimate,
    });
    assert_eq!(other["result"]["items"], json!([difference]));

    // A figure that the older version gave as null has changed. One that it did not have is only new.
    job["result"]["portfolio"]["best_estimate"] = Value::Null;
    let with_null = job["result"].clone();
    job["result"]["portfolio"].as_object_mut().unwrap().shift_remove("best_estimate");
    for (stored, is_identical) in [(&with_null, false), (&job["result"], true)] {
        let result = stored.to_string().replace('\'', "''");
        database
            .execute(&format!("UPDATE halley_job_results SET result = '{result}' WHERE job_id = '{id}'"))
            .await;
        let compared = server.get(started.header("location")).await.body;
        assert_eq!(compared["identical"], is_identical);
        assert_eq!(compared["result"]["count"], 1);
    }
}

async fn verifying_covers_streamed_paths(database: &Database) {
    let server = Process::server(&database.url, &[]).await;
    let request =
        |seed: u64| example_of::<EconomicScenarios>("headline", json!({"simulation": {"seed": seed}}));
    let id = finished(&server, "economic-scenarios", &request(1)).await;
    let other = finished(&server, "economic-scenarios", &request(2)).await;
    let verify = async || server.call(Method::POST, &format!("/v1/jobs/{id}/verify")).await.body;
    assert_eq!(verify().await["identical"], true);

    let without_paths = merged(request(1), json!({"path_series": [], "path_steps": null}));
    let without_paths = finished(&server, "economic-scenarios", &without_paths).await;
    let comparison = server.get(&format!("/v1/jobs/{without_paths}/compare/{id}")).await.body;
    assert_eq!(at(&comparison, "result.items.*.change"), json!(["added"]));

    // The job's stored paths are replaced by those of another seed.
    let swap = format!(
        "UPDATE halley_job_chunks
         SET content = (SELECT content FROM halley_job_chunks WHERE job_id = '{other}') WHERE job_id = '{id}'"
    );
    database.execute(&swap).await;
    assert_eq!(at(&verify().await, "result.items.*.pointer"), json!(["/tables/paths"]));
}
