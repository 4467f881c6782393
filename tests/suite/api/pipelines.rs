//! Batches with parameters and checks on a server, and their requests, comparisons and verification.

use std::process::Command;

use halley_testkit::valuation::{at, data, find, number};
use halley_testkit::{assert_near, merged};
use reqwest::Method;
use serde_json::{Value, json};

use super::endless;
use crate::batches::checks::on_reserve;
use crate::batches::footings::adding_two_currencies_at_second_hand;
use crate::batches::parameters::{TWO_LINES, by_line, on_one_curve};
use crate::batches::references::{adding_payments, long_line};
use crate::batches::{discounting_step, example_batch, partly_failing, run_batch};
use crate::cli::run;
use crate::openapi::assert_conforms;
use crate::support::database::Database;
use crate::support::server::{Answer, Process, file_part, send, text_part};
use crate::support::workbook::Workbook;

on_both_databases!(
    the_quarter_end_batch_gives_what_the_command_line_gives,
    a_failed_check_is_an_error_and_keeps_the_results,
    a_missing_figure_fails_its_step_and_skips_what_needs_it,
    two_currencies_are_not_added_even_at_second_hand,
    a_request_stands_alone_and_gives_the_same_results,
    a_comparison_says_what_moved,
    a_batch_that_failed_is_verified_and_a_removed_job_is_not,
    parameters_count_by_their_values_under_one_key,
    a_cancelled_batch_passes_no_check_that_it_did_not_reach,
    the_cron_script_sets_parameters_and_notices_a_check
);

const SUBMIT: &str = "/v1/batches?wait=100";

fn route_of(answer: &Answer) -> &str {
    assert_eq!(answer.status, 200, "{}", answer.text);
    answer.header("location")
}

async fn compare(server: &Process, first: &Answer, second: &Answer) -> Value {
    let other = second.header("location").rsplit('/').next().unwrap();
    let comparison = server.get(&format!("{}/compare/{other}", first.header("location"))).await.body;
    assert_conforms(&comparison, "BatchComparison");
    comparison
}

async fn verify(server: &Process, route: &str) -> Answer {
    server.call(Method::POST, &format!("{route}/verify?wait=100")).await
}

async fn the_quarter_end_batch_gives_what_the_command_line_gives(database: &Database) {
    let server = Process::server(&database.url, &[]).await;
    let request = example_batch("quarter-end").to_string();
    let triangle = data("taylor_ashe_wide.csv");
    let parts = [
        text_part("request", &request),
        file_part("motor_paid", "paid.csv", &triangle),
        text_part("assets", "4e7"),
        text_part("stress_rates", "0,0.06"),
    ];
    let answer = server.post_form(SUBMIT, &parts).await;
    let route = route_of(&answer);
    assert_conforms(&answer.body, "Batch");
    // Both lines are now Taylor and Ashe's triangle, whose published reserve is 18,680,856.
    assert_near(number(&answer.body, "steps.3.runs.0.figures.0.value"), 2.0 * 18_680_856.0, 1.0);

    let file = concat!("motor_paid=", env!("CARGO_MANIFEST_DIR"), "/tests/data/taylor_ashe_wide.csv");
    let flags = ["run", "--batch=-", "--file", file, "--set", "assets=4e7", "--set", "stress_rates=0,0.06"];
    for table in ["figures", "checks", "parameters", "sweep_stressed"] {
        let local = run(&[&flags[..], &["--table", table]].concat(), request.as_bytes());
        assert_eq!(server.get(&format!("{route}/tables/{table}?format=csv")).await.text, local.output);
    }
}

async fn a_failed_check_is_an_error_and_keeps_the_results(database: &Database) {
    let server = Process::server(&database.url, &[]).await;
    let checks = json!([on_reserve("ceiling", json!({"maximum": 30}))]);
    let answer = server.post_json(SUBMIT, &merged(adding_payments(), json!({"checks": checks}))).await;
    answer.assert_problem(422, "check_failed");
    let route = answer.header("location");
    let batch = server.get(route).await.body;
    assert_eq!(batch["status"], "failed");
    assert_eq!(batch["error"], answer.body);
    assert_eq!(at(&batch, "checks.0.observed"), 34.0);

    let job =
        server.get(&format!("/v1/jobs/{}", at(&batch, "steps.2.runs.0.job_id").as_str().unwrap())).await;
    assert_near(number(&job.body, "result.undiscounted_reserve"), 39.0, 1e-12);
    assert_eq!(server.workbook(route).await.rows("Checks")[1][2], "Failed");

    // The outcome was decided once, and outlasts the job that it was read from.
    let checked_job = format!("/v1/jobs/{}", at(&batch, "steps.0.runs.0.job_id").as_str().unwrap());
    assert_eq!(server.call(Method::DELETE, &checked_job).await.status, 204);
    assert_eq!(server.get(route).await.body, batch);
}

async fn a_missing_figure_fails_its_step_and_skips_what_needs_it(database: &Database) {
    let server = Process::server(&database.url, &[]).await;
    let taking = |step: &str, figure: &str| json!({"inputs": {"claim_cv": {"step": step, "figure": figure}}});
    let steps = json!([
        discounting_step("last", taking("middle", "duration")),
        discounting_step("middle", taking("long", "total.premium")),
        long_line(),
    ]);
    let answer = server.post_json(SUBMIT, &json!({"steps": steps})).await;
    answer.assert_problem(422, "batch_failed");
    let batch = server.get(answer.header("location")).await.body;
    assert_eq!(at(&batch, "steps.*.status"), json!(["skipped", "failed", "succeeded"]));
    assert_eq!(at(&batch, "steps.1.runs.0.error.errors.*.pointer"), json!(["/steps/1/inputs/claim_cv"]));
    let local = run_batch(&json!({"steps": steps}), &[]).json();
    assert_eq!(at(&batch, "steps.*.runs.0.error"), at(&local, "steps.*.runs.0.error"));
}

async fn two_currencies_are_not_added_even_at_second_hand(database: &Database) {
    let server = Process::server(&database.url, &[]).await;
    let answer = server.post_json(SUBMIT, &adding_two_currencies_at_second_hand()).await;
    answer.assert_problem(422, "batch_failed");
    assert!(answer.text.contains("are in EUR, and those of step `short` are in USD"), "{}", answer.text);
}

async fn a_request_stands_alone_and_gives_the_same_results(database: &Database) {
    let server = Process::server(&database.url, &[]).await;
    let dataset = server.post_body("/v1/datasets", "time,amount\n1,50\n2,70\n").await.body["id"].clone();
    let earlier = server.run_job("loss-reserve", &long_line()["request"]).await["id"].clone();
    let mut batch = by_line();
    for (name, cash_flows) in
        [("stored", json!({"dataset": dataset})), ("earlier", json!({"job": earlier, "table": "cash_flows"}))]
    {
        let request = json!({"cash_flows": cash_flows, "claim_cv": 0.2});
        batch["steps"].as_array_mut().unwrap().push(discounting_step(name, json!({"request": request})));
    }
    let document = batch.to_string();
    let parts = [
        text_part("request", &document),
        file_part("paid", "paid.csv", TWO_LINES.as_bytes()),
        text_part("paid.scale.value", "2"),
        text_part("stored.curve.flat_rate", "0.01"),
    ];
    let first = server.post_form(SUBMIT, &parts).await;
    let route = route_of(&first);
    for source in
        [format!("datasets/{}", dataset.as_str().unwrap()), format!("jobs/{}", earlier.as_str().unwrap())]
    {
        assert_eq!(server.call(Method::DELETE, &format!("/v1/{source}")).await.status, 204);
    }

    let request = server.get(&format!("{route}/request")).await;
    assert_eq!(request.body["seed"], first.body["seed"]);
    let second = server.post_json(SUBMIT, &request.body).await;
    assert_eq!(server.get(&format!("{}/request", route_of(&second))).await.text, request.text);
    assert_eq!(compare(&server, &first, &second).await["identical"], true);
    let figures = |batch: &Value| at(batch, "steps.*.runs.0.figures");
    assert_eq!(figures(&run_batch(&request.body, &[]).json()), figures(&first.body));

    let verified = verify(&server, route).await;
    assert_eq!(verified.body["identical"], true, "{}", verified.text);
    assert_eq!(verified.body["request"]["count"], 0);
    assert_eq!(verified.body["after"]["labels"], json!({"verifies": first.body["id"]}));

    // The request can be the start of the next one, since a part overrides what it holds.
    let rescaled = run_batch(&request.body, &["--set", "paid.scale.value=3"]).json();
    assert_near(number(&rescaled, "steps.0.runs.0.figures.0.value"), 30.0, 1e-12);
}

async fn a_comparison_says_what_moved(database: &Database) {
    let server = Process::server(&database.url, &[]).await;
    let with = |rate: f64, swept: Value| {
        let mut batch = merged(on_one_curve(json!({"flat_rate": rate})), json!({"seed": 1}));
        let sweep = discounting_step("swept", json!({"sweep": {"curve.flat_rate": swept}}));
        batch["steps"].as_array_mut().unwrap().push(sweep);
        batch["checks"] =
            json!([{"name": "cap", "step": "near", "figure": "discounted_reserve", "maximum": 90}]);
        batch
    };
    let first = server.post_json(SUBMIT, &with(0.25, json!([0.01, 0.02]))).await;
    let second = server.post_json(SUBMIT, &with(0.0, json!([0.02, 0.03]))).await;
    let comparison = compare(&server, &first, &second).await;
    assert_eq!(comparison["identical"], false);
    assert_eq!(find(&comparison["request"]["items"], "field", "parameters.curve.flat_rate")["before"], 0.25);
    assert_eq!(at(&comparison, "runs.*.identical"), json!([false, false, false, true, false]));
    assert_near(number(&comparison, "runs.0.figures.0.change"), 36.0, 1e-10);
    assert_eq!(at(&comparison, "runs.0.request.items.*.field"), json!(["curve.flat_rate"]));
    assert_eq!(at(&comparison, "runs.2.after"), Value::Null);
    assert_eq!(at(&comparison, "runs.4.values"), json!({"curve.flat_rate": 0.03}));
    assert_eq!(at(&comparison, "checks.0.before.status"), "passed");
    assert_eq!(at(&comparison, "checks.0.after.status"), "failed");

    let unknown = format!("{}/compare/00000000-0000-0000-0000-000000000000", route_of(&first));
    server.get(&unknown).await.assert_problem(404, "not_found");
}

async fn a_batch_that_failed_is_verified_and_a_removed_job_is_not(database: &Database) {
    let server = Process::server(&database.url, &[]).await;
    let mut batch = partly_failing();
    batch["steps"][3]["request"]["curve"]["flat_rate"] = json!(0.6);
    let answer = server.post_json(&format!("{SUBMIT}&fail_on=high_rate"), &batch).await;
    let route = answer.header("location");
    let verified = verify(&server, route).await;
    assert_eq!(verified.body["identical"], true, "{}", verified.text);
    assert_eq!(
        at(&verified.body, "runs.*.after.status"),
        json!(["succeeded", "failed", "skipped", "failed"])
    );

    let job = at(&verified.body, "runs.0.before.job_id");
    server.call(Method::DELETE, &format!("/v1/jobs/{}", job.as_str().unwrap())).await;
    let comparison = server.get(verified.header("location")).await.body;
    assert_eq!(comparison["identical"], false);
    assert_eq!(at(&comparison, "runs.*.identical"), json!([null, true, true, true]));
}

async fn parameters_count_by_their_values_under_one_key(database: &Database) {
    let server = Process::server(&database.url, &[]).await;
    let post = async |batch: &Value, setting: Option<&str>| {
        let mut form = reqwest::multipart::Form::new().text("request", batch.to_string());
        if let Some(curve) = setting {
            form = form.text("curve", curve.to_owned());
        }
        send(server.request(Method::POST, SUBMIT).header("idempotency-key", "Q4").multipart(form)).await
    };
    let batch = on_one_curve(json!({"flat_rate": 0.04, "compounding": "continuous"}));
    let first = post(&batch, None).await;
    route_of(&first);

    let mut reordered = batch.clone();
    reordered.sort_all_objects();
    assert_ne!(reordered.to_string(), batch.to_string());
    assert_eq!(post(&reordered, None).await.body["id"], first.body["id"]);
    let same_curve = r#"{"compounding": "continuous", "flat_rate": 0.04}"#;
    assert_eq!(post(&on_one_curve(Value::Null), Some(same_curve)).await.body["id"], first.body["id"]);

    post(&batch, Some(r#"{"flat_rate": 0.04}"#)).await.assert_problem(422, "idempotency_key_reused");
    let with_check = merged(batch, json!({"checks": [{"name": "doubts", "fail_on": ["doubt"]}]}));
    post(&with_check, None).await.assert_problem(422, "idempotency_key_reused");
    assert_eq!(database.count("halley_batches").await, 1);
}

async fn a_cancelled_batch_passes_no_check_that_it_did_not_reach(database: &Database) {
    let server = Process::server(&database.url, &[]).await;
    let steps = json!([long_line(), {"name": "slow", "method": "reserve-risk", "request": endless()}]);
    let slow_check = json!({"name": "doubts", "step": "slow", "fail_on": ["doubt"]});
    let checks = json!([on_reserve("floor", json!({"minimum": 0})), slow_check]);
    let answer = server.post_json("/v1/batches", &json!({"steps": steps, "checks": checks})).await;
    let route = answer.header("location");
    let id = answer.body["id"].as_str().unwrap();
    let running = server.job_when(route, |batch| at(batch, "steps.0.status") == "succeeded").await;
    assert_conforms(&running, "Batch");
    assert_eq!(at(&running, "checks.*.status"), json!(["waiting", "waiting"]));
    assert_eq!(server.get(&format!("{route}/request")).await.body["checks"], checks);
    verify(&server, route).await.assert_problem(409, "batch_not_finished");
    server.get(&format!("{route}/compare/{id}")).await.assert_problem(409, "batch_not_finished");

    let cancelled = server.cancel(route).await.body;
    assert_eq!(cancelled["status"], "cancelled");
    assert_eq!(at(&cancelled, "checks.*.status"), json!(["passed", "not_evaluated"]));
    verify(&server, route).await.assert_problem(409, "batch_not_repeatable");
}

async fn the_cron_script_sets_parameters_and_notices_a_check(database: &Database) {
    let server = Process::server(&database.url, &[]).await;
    let folder = tempfile::tempdir().unwrap();
    let checks = json!([on_reserve("ceiling", json!({"maximum": {"parameter": "limit"}}))]);
    let batch = json!({"parameters": {"limit": null}, "steps": [long_line()], "checks": checks});
    std::fs::write(folder.path().join("batch.json"), batch.to_string()).unwrap();
    let exit_code = |setting: &str| {
        let mut command = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/run-batch"));
        command
            .args([setting, "report.xlsx", "-F", "request=@batch.json", "-F", setting])
            .current_dir(&folder);
        command.env_clear().envs([("PATH", &std::env::var("PATH").unwrap()), ("HALLEY_URL", &server.url)]);
        command.status().unwrap().code().unwrap()
    };
    let status_in = |name: &str| {
        let content = std::fs::read(folder.path().join(name)).ok()?;
        Some(Workbook(content).rows("Checks")[1][2].to_string())
    };

    assert_eq!(exit_code("limits=30"), 2);
    assert_eq!(status_in("report.failed.xlsx"), None);
    assert_eq!(exit_code("limit=30"), 3);
    assert_eq!(status_in("report.failed.xlsx").as_deref(), Some("Failed"));
    assert_eq!(status_in("report.xlsx"), None);
    assert_eq!(exit_code("limit=40"), 0);
    assert_eq!(status_in("report.xlsx").as_deref(), Some("Passed"));
}
