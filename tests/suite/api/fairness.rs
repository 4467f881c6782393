//! One team cannot hold up another.

use std::time::Duration;

use futures_util::future::join_all;
use halley_testkit::merged;
use reqwest::Method;
use serde_json::{Value, json};
use tokio::io::AsyncWriteExt;

use super::access::create_key;
use super::limits::{MEBIBYTE, connect, head, last_words};
use super::{endless, quick};
use crate::support::database::Database;
use crate::support::server::{Process, eventually, send};

on_both_databases!(
    a_teams_one_job_goes_before_anothers_backlog,
    the_queue_limit_holds_under_batches_sent_at_once
);

async fn a_teams_one_job_goes_before_anothers_backlog(database: &Database) {
    let [busy, other] = ["busy", "other"].map(|team| create_key(database, &["--team", team]));
    let mut server = Process::server(&database.url, &["--workers", "1", "--threads", "1"]).await;
    server.sign_in(&busy);
    let mut backlog = Vec::new();
    for _ in 0..16 {
        backlog.push(server.submit("", &endless()).await);
    }
    server.job_when(&backlog[0], |job| job["status"] == "running").await;
    server.sign_in(&other);
    let latecomer = server.submit("", &endless()).await;

    server.sign_in(&busy);
    server.call(Method::POST, &format!("{}/cancel", backlog[0])).await;
    let second_start = eventually(async || {
        server.log_lines().into_iter().filter(|line| line["message"] == "job started").nth(1)
    });
    assert!(latecomer.ends_with(second_start.await["span"]["id"].as_str().unwrap()));
}

fn sweep(runs: usize) -> Value {
    let seeds: Vec<usize> = (0..runs).collect();
    json!({"steps": [{"name": "risk", "method": "reserve-risk", "request": quick(), "sweep": {"simulation.seed": seeds}}]})
}

async fn the_queue_limit_holds_under_batches_sent_at_once(database: &Database) {
    let server = Process::server(&database.url, &["--workers", "0", "--max-queued-jobs", "10"]).await;
    let batch = sweep(10);
    let answers = join_all((0..12).map(|_| server.post_json("/v1/batches", &batch))).await;
    let (accepted, refused): (Vec<_>, Vec<_>) = answers.into_iter().partition(|answer| answer.status == 202);
    for answer in refused {
        answer.assert_problem(429, "queue_limit");
    }
    assert_eq!((accepted.len(), database.count("halley_batch_runs").await), (1, 10));
    server.post("", &quick()).await.assert_problem(429, "queue_limit");
}

#[tokio::test]
async fn a_batch_repeats_whatever_the_order_of_its_fields() {
    let database = Database::sqlite();
    let server = Process::server(&database.url, &["--workers", "0"]).await;
    let mut sorted = sweep(2);
    sorted.sort_all_objects();
    let other = merged(sweep(2), json!({"seed": 1}));
    let mut answers = Vec::new();
    for batch in [sweep(2), sorted, other] {
        answers.push(
            send(server.request(Method::POST, "/v1/batches").header("idempotency-key", "k").json(&batch))
                .await,
        );
    }
    assert_eq!((answers[1].status, &answers[1].body["id"]), (202, &answers[0].body["id"]));
    answers[2].assert_problem(422, "idempotency_key_reused");
}

#[tokio::test]
async fn a_teams_uploads_take_only_its_own_room() {
    let database = Database::sqlite();
    let [hoarder, other] = ["hoarder", "other"].map(|team| create_key(&database, &["--team", team]));
    let server =
        Process::server(&database.url, &["--max-body-mib", "2", "--client-timeout-seconds", "100"]).await;
    let upload = |key: &str, declared: usize| {
        head(&format!("authorization: Bearer {key}\r\ncontent-length: {declared}")) + &" ".repeat(MEBIBYTE)
    };
    let unfinished = upload(&hoarder, 2 * MEBIBYTE);
    let mut holders = Vec::new();
    // Any of these may be the one too many, so there is always another.
    eventually(async || {
        holders.push(connect(&server, unfinished.as_bytes()).await);
        let answer = last_words(connect(&server, upload(&hoarder, MEBIBYTE).as_bytes()).await).await;
        answer.contains("upload_limit").then_some(())
    })
    .await;
    let answer = last_words(connect(&server, upload(&other, MEBIBYTE).as_bytes()).await).await;
    assert!(answer.contains("malformed_request"), "{answer}");
}

#[tokio::test]
async fn a_fast_start_buys_no_time_to_trickle() {
    let database = Database::sqlite();
    let server = Process::server(&database.url, &["--client-timeout-seconds", "2"]).await;
    let trickled = 300;
    let start = head(&format!("content-length: {}", 4 * MEBIBYTE + trickled)) + &" ".repeat(4 * MEBIBYTE);
    let mut stream = connect(&server, start.as_bytes()).await;
    let mut sent = 0;
    while sent < trickled && stream.write_all(b" ").await.is_ok() {
        tokio::time::sleep(Duration::from_millis(200)).await;
        sent += 1;
    }
    assert!(sent < trickled);
}
