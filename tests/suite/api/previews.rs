//! A preview gives what a job would, stores nothing, and shows how its files were read.

use halley_testkit::valuation::data;
use serde_json::json;

use super::access::create_key;
use super::quick;
use crate::support::database::Database;
use crate::support::example;
use crate::support::server::{Process, file_part, text_part};

on_both_databases!(
    it_gives_the_figures_of_a_job_and_stores_nothing,
    a_refusal_still_shows_the_file,
    long_work_is_read_but_not_run,
    a_key_that_only_reads_may_preview,
);

async fn it_gives_the_figures_of_a_job_and_stores_nothing(database: &Database) {
    let server = Process::server(&database.url, &[]).await;
    let request = halley_testkit::merged(quick(), json!({"simulation": {"seed": 7}}));
    let preview = server.post_json("/v1/previews/reserve-risk", &request).await.body;
    assert_eq!(database.count("halley_jobs").await, 0);

    let job = server.run_job("reserve-risk", &request).await;
    assert_eq!([&preview["result"], &preview["reading"]["warnings"]], [&job["result"], &job["warnings"]]);
    let name = job["tables"][0].as_str().unwrap();
    let table = server.get(&format!("/v1/jobs/{}/tables/{name}", job["id"].as_str().unwrap())).await.body;
    assert_eq!(preview["tables"][name], table["rows"]);
    assert!(preview["charts"][0]["html"].as_str().unwrap().contains("<svg"));
}

async fn a_refusal_still_shows_the_file(database: &Database) {
    let server = Process::server(&database.url, &["--workers", "0"]).await;
    let post = async |method: &str, field: &str, file: &[u8]| {
        let parts = [file_part(field, "file.csv", file), text_part("curve.flat_rate", "0.05")];
        server.post_form(&format!("/v1/previews/{method}"), &parts).await
    };
    let refused = post("reserve-discounting", "cash_flows", b"Run-off\n\nYears,Amount\n1,105\n2,1o0\n").await;
    assert_eq!([&refused.body["status"], &refused.body["errors"][0]["row"]], [422, 5]);
    let file = &refused.body["reading"]["files"][0];
    assert_eq!(
        [&file["pointer"], &file["heading_row"], &file["columns"]["amount"]],
        [&json!("/cash_flows"), &json!(3), &json!("Amount")]
    );
    assert_eq!(file["rows"][3], json!({"number": 5, "cells": ["2", "1o0"]}));

    let accepted = post("reserve-discounting", "cash_flows", b"time,amount\n1,105\n").await.body;
    assert!((accepted["result"]["discounted_reserve"].as_f64().unwrap() - 100.0).abs() < 1e-9);
    assert_eq!(accepted["reading"]["control_totals"][0]["sums"][0]["sum"], 105.0);

    // A large table is read by another route, and this one is refused for what the rest of the request lacks.
    let reading =
        post("pension-valuation", "members", &data("pension/census.csv")).await.body["reading"].take();
    assert_eq!(reading["files"][0]["rows"][0]["cells"][1], "status");
    assert_eq!(reading["control_totals"][0]["rows_read"], 300);
}

async fn long_work_is_read_but_not_run(database: &Database) {
    let server = Process::server(&database.url, &[]).await;
    let request = example("nested", json!({"simulation": {"paths": 100_000, "inner_paths": 10_000}}));
    server.post_json("/v1/previews/reserve-risk", &request).await.assert_problem(422, "not_quick");
    let read = server.post_json("/v1/previews/reserve-risk?parts=request", &request).await.body;
    assert!(read["request"]["simulation"]["seed"].is_u64() && read["result"].is_null());
    let refused = server.post_json("/v1/previews/reserve-risk?parts=all", &request).await;
    assert_eq!(refused.body["errors"][0]["parameter"], "parts");
    server.post_json("/v1/previews/nothing", &request).await.assert_problem(404, "not_found");
}

async fn a_key_that_only_reads_may_preview(database: &Database) {
    let mut server = Process::server(&database.url, &[]).await;
    let key = create_key(database, &["--team", "audit", "--read-only"]);
    assert_eq!(server.post_json("/v1/previews/reserve-risk", &quick()).await.status, 401);
    server.sign_in(&key);
    assert_eq!(server.post_json("/v1/previews/reserve-risk", &quick()).await.status, 200);
}
