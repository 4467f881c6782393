//! The memory that requests take, as the system counts it.

use std::fmt::Write;

use futures_util::future::join_all;
use halley_testkit::merged;
use serde_json::json;

use super::raw_http::{MEBIBYTE, connect};
use super::{endless, quick};
use crate::support::database::Database;
use crate::support::halley;
use crate::support::server::{Answer, Process, file_part, text_part, wait_until};

/// Refusing a request may take ten times its unpacked size, and this many MiB more.
const ALLOWANCE_MIB: usize = 100;
/// A process of 256 MiB has this many left beside a release build at rest. A test build has more code, so the
/// tests measure growth from rest.
const ROOM_IN_256_MIB: usize = 256 - 48;

struct Refused {
    answer: Answer,
    /// How far the server's peak memory rose.
    used_mib: usize,
}

/// Posts to a fresh server, and expects a refusal. The content is the file of `field`, or else the body.
async fn refusal(route: &str, field: Option<&str>, content: &[u8]) -> Refused {
    let database = Database::sqlite();
    let server = Process::server(&database.url, &["--workers", "0"]).await;
    let at_rest = server.peak_mib();
    let answer = match field {
        Some(field) => server.post_form(route, &[file_part(field, "file", content)]).await,
        None => server.post_body(route, content.to_vec()).await,
    };
    assert_eq!(answer.status, 422, "{:.300}", answer.text);
    Refused { answer, used_mib: server.peak_mib() - at_rest }
}

#[tokio::test]
async fn hostile_json_is_refused_within_ten_times_its_size() {
    // This repeats an item until there are 4 MiB of it.
    let items = |item: &str| vec![item; 4 * MEBIBYTE / (item.len() + 1)].join(",");
    let long_row = json!(vec![1; 1200]).to_string();
    let fields = (0..400_000).map(|index| format!("\"{index}\":0")).collect::<Vec<_>>().join(",");
    for (route, body) in [
        ("/v1/concentration", format!("{{\"premiums\":[{}]}}", items("[1]"))),
        ("/v1/concentration", format!("{{\"premiums\":[{}]}}", items("{}"))),
        ("/v1/concentration", format!("{{\"unknown\":[{}]}}", items("[]"))),
        ("/v1/concentration", format!("{{{fields}}}")),
        ("/v1/loss-reserve", format!("{{\"cumulative\":true,\"triangle\":[[{}]]}}", items("1"))),
        ("/v1/loss-reserve", format!("{{\"cumulative\":true,\"triangle\":[{}]}}", items(&long_row))),
        ("/v1/loss-reserve", format!("{{\"levels\":[{}]}}", items("0"))),
        ("/v1/batches", format!("{{\"steps\":[{}]}}", items("{}"))),
    ] {
        let used_mib = refusal(route, None, body.as_bytes()).await.used_mib;
        assert!(used_mib <= 10 * body.len() / MEBIBYTE + ALLOWANCE_MIB, "{used_mib} MiB for {body:.40}");
    }
}

#[tokio::test]
async fn a_workbook_takes_memory_for_its_contents_and_not_its_extent() {
    let mut one_long_text = rust_xlsxwriter::Workbook::new();
    let sheet = one_long_text.add_worksheet();
    sheet.write_row(0, 0, ["market", "firm", "premium"]).unwrap();
    let text = "x".repeat(32_000);
    for row in 1..=5000 {
        sheet.write_row(row, 0, [&text, &text]).unwrap().write(row, 2, 1).unwrap();
    }
    let mut two_far_columns = rust_xlsxwriter::Workbook::new();
    let sheet = two_far_columns.add_worksheet();
    for row in 0..19_990 {
        sheet.write(row, 0, 1).unwrap().write(row, 1999, 2).unwrap();
    }
    for mut workbook in [one_long_text, two_far_columns] {
        let content = workbook.save_to_buffer().unwrap();
        let used_mib = refusal("/v1/concentration", Some("premiums"), &content).await.used_mib;
        assert!(used_mib <= ALLOWANCE_MIB, "{used_mib} MiB");
    }
}

#[tokio::test]
async fn too_many_cells_are_refused_before_they_are_kept() {
    let content = format!("{}1\n", ",".repeat(1999)).repeat(20_001);
    let Refused { answer, used_mib } =
        refusal("/v1/concentration", Some("premiums"), content.as_bytes()).await;
    answer.assert_fault("/premiums", "table_too_large");
    assert!(used_mib <= 5 * content.len() / MEBIBYTE, "{used_mib} MiB");
}

/// Returns a CSV file for `concentration`, with a row for each firm in each market.
fn premiums(markets: usize, firms: usize) -> String {
    let mut text = "market,firm,premium\n".to_owned();
    for market in 0..markets {
        for firm in 0..firms {
            writeln!(text, "market {market},firm {firm},{}", 1 + firm).unwrap();
        }
    }
    text
}

#[tokio::test]
async fn answers_that_nobody_reads_stay_within_the_budget() {
    let database = Database::sqlite();
    let server = Process::server(&database.url, &[]).await;
    let content = premiums(100, 600);
    let job = server
        .post_form("/v1/concentration?wait=100", &[file_part("premiums", "p", content.as_bytes())])
        .await;
    assert!(job.text.len() > 7 * MEBIBYTE);
    server.stop().await;

    let server = Process::server(&database.url, &["--process-memory-mib", "256"]).await;
    let at_rest = server.peak_mib();
    let asking = format!("GET {} HTTP/1.1\r\nhost: localhost\r\n\r\n", job.header("location"));
    let not_reading = join_all((0..60).map(|_| connect(&server, asking.as_bytes()))).await;
    let answered = || server.log_lines().iter().filter(|line| line["status"] == 200).count();
    wait_until(async || answered() >= 3).await;
    assert_eq!(server.post("?wait=100", &quick()).await.status, 200);
    assert!(server.peak_mib() - at_rest < ROOM_IN_256_MIB, "{} MiB", server.peak_mib() - at_rest);
    assert!(answered() < 20);
    assert!(server.metric("memory_reserved_bytes").await > Some(20e6));

    drop(not_reading);
    wait_until(async || server.metric("memory_reserved_bytes").await == Some(0.0)).await;
    assert_eq!(server.get(job.header("location")).await.text, job.text);
}

#[tokio::test]
async fn a_server_that_can_run_a_review_can_deliver_its_workbook() {
    let mut claims =
        "segment,origin,development,paid,incurred,reported_count,closed_count,premium\n".to_owned();
    for segment in 0..5 {
        for origin in 0..40 {
            for age in 1..=40 - origin {
                let paid = 1000 * age + origin * age % 97;
                writeln!(claims, "S{segment},{origin},{age},{paid},{},90,{age},80000", paid + 500).unwrap();
            }
        }
    }
    let database = Database::sqlite();
    let server = Process::server(&database.url, &["--process-memory-mib", "256"]).await;
    let parts = [file_part("triangle", "claims.csv", claims.as_bytes()), text_part("cumulative", "true")];
    let job = server.post_form("/v1/reserve-review?wait=100", &parts).await;
    let route = format!("/v1/jobs/{}/report.xlsx", job.body["id"].as_str().unwrap());
    server.stop().await;

    let server = Process::server(&database.url, &["--process-memory-mib", "256"]).await;
    let at_rest = server.peak_mib();
    assert_eq!(server.get(&route).await.status, 200);
    assert!(server.peak_mib() - at_rest < ROOM_IN_256_MIB, "{} MiB", server.peak_mib() - at_rest);
}

#[tokio::test]
async fn requests_that_name_one_dataset_take_turns() {
    let database = Database::sqlite();
    let server = Process::server(&database.url, &["--workers", "0", "--process-memory-mib", "256"]).await;
    let at_rest = server.peak_mib();
    let dataset = server.post_body("/v1/datasets", premiums(10, 4000)).await;
    let request = json!({"premiums": {"dataset": dataset.body["id"]}});
    let answers = join_all((0..12).map(|_| server.post_json("/v1/concentration", &request))).await;
    assert!(answers.iter().all(|answer| matches!(answer.status, 202 | 429 | 503)));
    assert!(answers.iter().any(|answer| answer.status == 202));
    assert!(server.peak_mib() - at_rest < ROOM_IN_256_MIB, "{} MiB", server.peak_mib() - at_rest);
}

#[tokio::test]
async fn two_jobs_that_do_not_fit_together_take_turns() {
    let database = Database::sqlite();
    let server = Process::server(&database.url, &["--process-memory-mib", "1000"]).await;
    let large = merged(endless(), json!({"simulation": {"paths": 3_000_000, "inner_paths": 200}}));
    let first = server.submit("", &large).await;
    server.job_when(&first, |job| job["status"] == "running").await;
    let second = server.submit("", &large).await;
    assert_eq!(server.post("?wait=100", &quick()).await.status, 200);
    assert_eq!(server.get(&format!("{second}?wait=3")).await.body["status"], "queued");

    server.cancel(&first).await;
    assert_eq!(server.job_when(&second, |job| job["status"] == "running").await["attempts"], 1);
}

#[tokio::test]
async fn a_large_result_counts_against_the_limit() {
    let database = Database::sqlite();
    let server = Process::server(&database.url, &["--workers", "0", "--max-memory-mib", "100"]).await;
    let content = premiums(7000, 2);
    let ranks = json!((1..=50).collect::<Vec<_>>()).to_string();
    let parts = [file_part("premiums", "p", content.as_bytes()), text_part("concentration_ranks", &ranks)];
    assert_eq!(server.post_form("/v1/concentration", &parts[..1]).await.status, 202);
    assert_eq!(server.post_form("/v1/concentration", &parts).await.body["errors"][0]["code"], "memory_limit");
}

#[test]
fn a_long_workbook_needs_no_temporary_folder() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("premiums.csv"), premiums(1, 20_500)).unwrap();
    let mut command = halley();
    command.args(["run", "concentration", "--file", "premiums=premiums.csv", "--report", "report.xlsx"]);
    let output = command.current_dir(&folder).env("TMPDIR", folder.path().join("missing")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert!(folder.path().join("report.xlsx").exists());
}
