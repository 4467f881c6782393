//! Batches on a server.

use std::process::Command;

use halley_testkit::valuation::{at, data, number};
use halley_testkit::{assert_near, merged};
use reqwest::Method;
use serde_json::{Value, json};

use super::access::create_key;
use super::{endless, moderate};
use crate::batches::{
    discounting_step, example_batch, fed_by, partly_failing, reserve_step, with_second_step,
};
use crate::cli::run;
use crate::openapi::assert_conforms;
use crate::support::database::Database;
use crate::support::server::{Process, file_part, send, text_part, wait_until};
use crate::support::workbook::Workbook;

on_both_databases!(
    a_batch_gives_what_the_command_line_gives,
    a_failure_names_what_it_stopped,
    a_refused_batch_stores_nothing,
    repeats_under_one_key_are_one_batch,
    cancelling_keeps_what_has_ended,
    a_batch_survives_kills_and_spreads_over_workers,
    the_cron_script_exits_by_the_outcome
);

async fn a_batch_gives_what_the_command_line_gives(database: &Database) {
    let server = Process::server(&database.url, &[]).await;
    let request = example_batch("non-life").to_string();
    let triangle = data("raa_wide.csv");
    let parts = [
        text_part("request", &request),
        file_part("reserve.triangle", "raa.csv", &triangle),
        text_part("seed", "7"),
    ];
    let answer = server.post_form("/v1/batches?wait=100&label=quarter:Q4", &parts).await;
    let batch = &answer.body;
    let route = answer.header("location");
    assert_eq!(answer.status, 200, "{}", answer.text);
    assert_eq!(batch["progress"], json!(1.0), "{}", answer.text);
    assert_eq!(batch["seed"], 7, "{}", answer.text);
    assert_conforms(batch, "Batch");
    assert_near(number(batch, "steps.0.runs.0.figures.0.value"), 52_135.0, 0.5);

    let file = concat!("reserve.triangle=", env!("CARGO_MANIFEST_DIR"), "/tests/data/raa_wide.csv");
    let local = run(
        &["run", "--batch=-", "--file", file, "--set", "seed=7", "--table", "figures"],
        request.as_bytes(),
    );
    assert_eq!(server.get(&format!("{route}/tables/figures?format=csv")).await.text, local.output);
    assert_conforms(&server.get(&format!("{route}/tables/steps")).await.body, "ResultTable");
    server.get(&format!("{route}/tables/sweep_reserve")).await.assert_problem(404, "not_found");

    let id = batch["id"].as_str().unwrap();
    let jobs = server.get(&format!("/v1/jobs?label=quarter:Q4&label=step:bonds&label=batch:{id}")).await.body;
    assert_eq!(at(&jobs, "items.*.id"), json!([at(batch, "steps.2.runs.0.job_id")]));
    assert!(server.workbook(route).await.sheet_names().contains(&"Reserve origins".to_owned()));

    // The figures outlast a job, and the other jobs go with the batch.
    let first = format!("/v1/jobs/{}", at(batch, "steps.0.runs.0.job_id").as_str().unwrap());
    assert_eq!(server.call(Method::DELETE, &first).await.status, 204);
    let page = server.get(&format!("{route}/report.html")).await.text;
    assert!(page.contains("52,135"));
    assert!(page.contains("its job has been removed"));
    assert_eq!(server.get(route).await.text, answer.text);
    let list = server.get("/v1/batches").await.body;
    assert_conforms(&list, "BatchList");
    assert_eq!(at(&list, "items.*.id"), json!([batch["id"]]));
    assert_eq!(server.call(Method::DELETE, route).await.status, 204);
    assert_eq!(database.count("halley_batch_parts").await, 0);
    assert_eq!(database.count("halley_jobs").await + database.count("halley_batch_runs").await, 0);
}

async fn a_failure_names_what_it_stopped(database: &Database) {
    let server = Process::server(&database.url, &[]).await;
    let answer = server.post_json("/v1/batches?wait=100", &partly_failing()).await;
    answer.assert_problem(422, "batch_failed");
    let route = answer.header("location");
    let batch = server.get(route).await.body;
    assert_conforms(&batch, "Batch");
    assert_eq!(batch["id"], answer.body["batch_id"]);
    assert_eq!(batch["error"], answer.body);
    assert_eq!(at(&batch, "steps.*.status"), json!(["succeeded", "failed", "skipped", "succeeded"]));
    assert_eq!(at(&batch, "steps.2.runs.0.error.code"), "step_skipped");
    assert_eq!(at(&batch, "steps.2.runs.0.error.detail"), "It needs a table of step `second`, which failed.");
    assert!(server.get(&format!("{route}/report.html")).await.text.contains("was skipped"));
    server.cancel(route).await.assert_problem(409, "batch_finished");
}

async fn a_refused_batch_stores_nothing(database: &Database) {
    let server = Process::server(&database.url, &["--max-queued-jobs", "2", "--workers", "0"]).await;
    for (changes, status, code) in [
        (json!({"request": {"claim_cv": -1}}), 422, "invalid_request"),
        (json!({"request": {"cash_flows": {"dataset": "none"}}}), 404, "not_found"),
        (json!({"sweep": {"claim_cv": [0.1, 0.2]}}), 422, "invalid_request"),
    ] {
        server.post_json("/v1/batches", &with_second_step(changes)).await.assert_problem(status, code);
    }
    let with_reserved_label =
        server.post_json("/v1/batches?label=step:one", &with_second_step(json!({}))).await;
    with_reserved_label.assert_problem(422, "invalid_request");
    assert_eq!(database.count("halley_batches").await + database.count("halley_jobs").await, 0);

    // Two runs fill the team's queue, even though one of them has no job yet.
    assert_eq!(server.post_json("/v1/batches", &with_second_step(fed_by("reserve"))).await.status, 202);
    let one_too_many = server.post_json("/v1/batches", &json!({"steps": [reserve_step()]})).await;
    one_too_many.assert_problem(429, "queue_limit");
}

async fn repeats_under_one_key_are_one_batch(database: &Database) {
    let server = Process::server(&database.url, &[]).await;
    let post = |rate: f64| {
        let batch =
            json!({"steps": [discounting_step("value", json!({"sweep": {"curve.flat_rate": [0, rate]}}))]});
        let request = server.request(Method::POST, "/v1/batches?wait=100").header("idempotency-key", "Q4");
        send(request.json(&batch))
    };
    let answers = futures_util::future::join_all([0.03; 6].map(post)).await;
    assert!(answers.iter().all(|answer| answer.status == 200 && answer.text == answers[0].text));
    assert_eq!(answers.iter().filter(|answer| answer.headers.contains_key("idempotent-replayed")).count(), 5);

    let other = post(0.04).await;
    other.assert_problem(422, "idempotency_key_reused");
    assert_eq!(other.body["batch_id"], answers[0].body["id"]);
    assert_eq!(database.count("halley_jobs").await, 2);
}

async fn cancelling_keeps_what_has_ended(database: &Database) {
    let server = Process::server(&database.url, &[]).await;
    let steps = json!([
        reserve_step(),
        {"name": "long", "method": "reserve-risk", "request": endless()},
        discounting_step("after", json!({"request": {"cash_flows": {"step": "long", "table": "risk"}}})),
    ]);
    let route = server.post_json("/v1/batches", &json!({"steps": steps})).await.header("location").to_owned();
    let is_under_way = |batch: &Value| {
        at(batch, "steps.*.status") == json!(["succeeded", "running", "waiting"])
            && number(batch, "progress") > 1.0 / 3.0
    };
    let batch = server.job_when(&route, is_under_way).await;
    let job =
        |step: usize| format!("/v1/jobs/{}", batch["steps"][step]["runs"][0]["job_id"].as_str().unwrap());
    server.call(Method::DELETE, &route).await.assert_problem(409, "batch_not_finished");
    server.call(Method::DELETE, &job(0)).await.assert_problem(409, "job_not_finished");
    server.get(&format!("{route}/report.html")).await.assert_problem(404, "not_found");

    // Cancelling twice is no error.
    for _ in 0..2 {
        let batch = server.cancel(&route).await.body;
        assert_eq!(batch["status"], "cancelled");
        assert_eq!(at(&batch, "steps.*.status"), json!(["succeeded", "cancelled", "cancelled"]));
    }
    assert_eq!(server.get(&job(1)).await.body["status"], "cancelled");
}

async fn a_batch_survives_kills_and_spreads_over_workers(database: &Database) {
    let paths: Vec<usize> = (0..6).map(|index| 60_000 + index).collect();
    let sweep = json!({"simulation.paths": paths});
    let steps = json!([
        reserve_step(),
        discounting_step("value", fed_by("reserve")),
        {"name": "risk", "method": "reserve-risk", "request": moderate(), "sweep": sweep},
    ]);
    let server = Process::server(&database.url, &["--workers", "0"]).await;
    let route = server.post_json("/v1/batches", &json!({"steps": steps})).await.header("location").to_owned();
    drop(server);

    // No server is left, so the workers' own schedulers move the batch on.
    let flags = ["--workers", "1", "--threads", "1", "--lease-seconds", "5"];
    let doomed = Process::worker_with(&database.url, &flags).await;
    doomed.logged(|line| line["message"] == "job started").await;
    drop(doomed);
    let workers = [
        Process::worker_with(&database.url, &flags).await,
        Process::worker_with(&database.url, &flags).await,
    ];
    wait_until(async || database.count("halley_batches WHERE finished_at IS NOT NULL").await == 1).await;
    assert_eq!(Process::server(&database.url, &[]).await.get(&route).await.body["status"], "succeeded");
    assert_eq!(database.count("halley_jobs").await, 8);
    assert!(workers.iter().all(|worker| worker.log_text().contains("job started")));
}

async fn the_cron_script_exits_by_the_outcome(database: &Database) {
    let key = create_key(database, &["--team", "cron"]);
    let folder = tempfile::tempdir().unwrap();
    let server = Process::server(&database.url, &[]).await;
    let url = server.url.clone();
    let exit_code = |idempotency_key: &str, batch: &Value| {
        std::fs::write(folder.path().join("batch.json"), batch.to_string()).unwrap();
        let mut command = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/run-batch"));
        command.args([idempotency_key, "report.xlsx", "-F", "request=@batch.json"]).current_dir(&folder);
        command.env_clear().envs([
            ("PATH", &std::env::var("PATH").unwrap()),
            ("HALLEY_URL", &url),
            ("HALLEY_KEY", &key),
        ]);
        command.status().unwrap().code().unwrap()
    };

    // Running the script again joins the first batch.
    let batch = json!({"steps": [reserve_step()]});
    assert_eq!(exit_code("Q4", &batch), 0);
    assert_eq!(exit_code("Q4", &batch), 0);
    assert_eq!(database.count("halley_batches").await, 1);
    let workbook = Workbook(std::fs::read(folder.path().join("report.xlsx")).unwrap());
    assert_eq!(workbook.sheet_names()[0], "Summary");

    // Another batch under the same key is refused, and a batch that fails gets the same exit code.
    assert_eq!(exit_code("Q4", &merged(batch.clone(), json!({"seed": 1}))), 2);
    assert_eq!(exit_code("Q1", &partly_failing()), 2);

    drop(server);
    assert_eq!(exit_code("Q2", &batch), 75);
}
