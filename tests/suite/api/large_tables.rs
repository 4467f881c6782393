//! Large tables over HTTP: each is stored once, outlives its source, and comes back in pages or as a file.

use halley_testkit::merged;
use halley_testkit::valuation::{at, numbers};
use reqwest::Method;
use serde_json::{Value, json};
use tokio::io::AsyncWriteExt;

use super::raw_http::{MEBIBYTE, connect};
use crate::openapi::assert_conforms;
use crate::support::database::Database;
use crate::support::halley;
use crate::support::server::{Answer, Process, file_part, text_part, wait_until};

on_both_databases!(
    a_job_outlives_its_dataset_and_its_request_posts_again,
    csv_and_parquet_give_one_hash,
    a_bad_cell_in_the_last_row_is_named_and_nothing_is_kept,
    a_sweep_stores_one_copy,
    a_kill_in_mid_upload_leaves_nothing_behind,
    a_table_that_was_half_written_is_removed,
    a_large_result_pages_sorts_and_filters,
    a_small_result_pages_sorts_and_filters,
    only_files_may_pass_the_limit_on_a_body
);

const TRIANGLES: &str = "/v1/claim-triangles?wait=100";
/// A ledger of this many rows has two chunks, and over 1 MiB.
const ROWS: usize = 40_000;
const TOTAL_PAID: f64 = (ROWS * (ROWS + 1) / 2) as f64;
/// With these flags a file of over 1 MiB goes to disk, and what nothing holds is soon removed.
const SMALL_LIMITS: [&str; 4] = ["--max-body-mib", "2", "--lease-seconds", "5"];
const TABLES: &str = "halley_objects WHERE name LIKE 'table:%'";

/// Claim n is paid n, in one transaction.
fn ledger() -> String {
    let mut text = "Claim,Line,Loss date,Payment date,Paid".to_owned();
    for claim in 1..=ROWS {
        let line = ["Motor", "Home"][claim % 2];
        text += &format!("\nC{claim},{line},{}-03-15,2024-12-20,{claim}", 2021 + claim % 4);
    }
    text
}

async fn post_ledger(server: &Process, file: &[u8]) -> Answer {
    let parts = [file_part("transactions", "ledger", file), text_part("by_claim", "true")];
    server.post_form(TRIANGLES, &parts).await
}

fn route_of(job: &Value) -> String {
    format!("/v1/jobs/{}", job["id"].as_str().unwrap_or_else(|| panic!("{job}")))
}

async fn download(server: &Process, path: &str) -> Vec<u8> {
    let response = server.request(Method::GET, path).send().await.unwrap().error_for_status().unwrap();
    response.bytes().await.unwrap().into()
}

async fn a_job_outlives_its_dataset_and_its_request_posts_again(database: &Database) {
    let flags = [&SMALL_LIMITS[..], &["--workers", "0"]].concat();
    let server = Process::server(&database.url, &flags).await;
    let dataset = server.post_body("/v1/datasets", ledger()).await;
    assert_eq!(dataset.status, 201, "{}", dataset.text);
    let request = json!({"transactions": {"dataset": dataset.body["id"]}});
    let route = route_of(&server.post_json("/v1/claim-triangles", &request).await.body);
    assert_eq!(server.call(Method::DELETE, dataset.header("location")).await.status, 204);

    let _worker = Process::worker_with(&database.url, &SMALL_LIMITS[2..]).await;
    wait_until(async || database.count("halley_objects").await == 1).await;
    let job = server.ended(&route).await;
    assert_eq!(at(&job, "result.total.paid"), TOTAL_PAID);
    assert_conforms(&job, "ClaimTrianglesJob");

    let stored_request = server.get(&format!("{route}/request")).await.body;
    assert_eq!(stored_request["transactions"], json!({"stored": job["control_totals"][0]["hash"]}));
    let again = server.run_job("claim-triangles", &stored_request).await;
    assert_eq!((&again["request_hash"], &again["result"]), (&job["request_hash"], &job["result"]));

    for route in [route, route_of(&again)] {
        assert_eq!(database.count(TABLES).await, 1);
        assert_eq!(server.call(Method::DELETE, &route).await.status, 204);
    }
    wait_until(async || database.count("halley_chunks").await == 0).await;
    server.post_json(TRIANGLES, &stored_request).await.assert_problem(404, "not_found");
}

async fn csv_and_parquet_give_one_hash(database: &Database) {
    let server = Process::server(&database.url, &[]).await;
    let job = post_ledger(&server, ledger().as_bytes()).await.body;
    for format in ["parquet", "csv", "json"] {
        let file =
            download(&server, &format!("{}/inputs/transactions?format={format}", route_of(&job))).await;
        let again = post_ledger(&server, &file).await.body;
        assert_eq!(again["request_hash"], job["request_hash"], "{format}: {again}");
    }
    assert_eq!(database.count(TABLES).await, 2, "the ledger and the list of claims");
}

async fn a_bad_cell_in_the_last_row_is_named_and_nothing_is_kept(database: &Database) {
    let server = Process::server(&database.url, &SMALL_LIMITS).await;
    let refused = post_ledger(&server, (ledger() + "\nC0,Home,2024-03-15,2024-12-20,1O0").as_bytes()).await;
    refused.assert_problem(422, "invalid_request");
    assert_eq!(at(&refused.body, "errors.*.row"), json!([ROWS + 2]));
    assert_eq!(at(&refused.body, "errors.0.column"), "Paid");
    assert_eq!(database.count("halley_objects").await, 0);

    // This fault is found only when the job runs, and is still traced to the file.
    let failed = post_ledger(&server, (ledger() + "\nC0,Home,2024-03-15,2024-01-20,100").as_bytes()).await;
    assert_eq!(at(&failed.body, "errors.*.row"), json!([ROWS + 2]), "{}", failed.text);
    assert_eq!(at(&failed.body, "errors.0.column"), "Payment date");
}

async fn a_sweep_stores_one_copy(database: &Database) {
    let server = Process::server(&database.url, &SMALL_LIMITS).await;
    let step = json!({
        "name": "triangles",
        "method": "claim-triangles",
        "sweep": {"origin_grain": ["year", "half_year", "quarter"]},
    });
    let batch = json!({"steps": [step]}).to_string();
    let ledger = ledger();
    let parts =
        [text_part("request", &batch), file_part("triangles.transactions", "ledger", ledger.as_bytes())];
    let batch = server.post_form("/v1/batches?wait=100", &parts).await.body;
    assert_eq!(batch["status"], "succeeded", "{batch}");
    assert_eq!(database.count("halley_jobs").await, 3);
    assert_eq!(database.count(TABLES).await, 1);
    assert_eq!(database.count("halley_job_requests WHERE LENGTH(request) > 2000").await, 0);
}

async fn a_kill_in_mid_upload_leaves_nothing_behind(database: &Database) {
    let temporary_files = tempfile::tempdir().unwrap();
    let arguments = ["serve", "--listen", "127.0.0.1:0", "--database-url", &database.url];
    let mut command = halley();
    command.args(arguments).args(SMALL_LIMITS).env("TMPDIR", temporary_files.path());
    let server = Process::start(&mut command).await;

    let head =
        format!("POST /v1/datasets HTTP/1.1\r\nhost: localhost\r\ncontent-length: {}\r\n\r\n", 30 * MEBIBYTE);
    let mut stream = connect(&server, head.as_bytes()).await;
    // This is more than the sockets can hold, so the server has written some of it to disk.
    stream.write_all(ledger().repeat(12).as_bytes()).await.unwrap();
    drop(server);

    assert_eq!(std::fs::read_dir(temporary_files.path()).unwrap().count(), 0);
    for table in ["halley_datasets", "halley_objects", "halley_chunks"] {
        assert_eq!(database.count(table).await, 0, "{table}");
    }
}

/// A server that is killed while it stores a table leaves chunks under an object that has no name.
async fn a_table_that_was_half_written_is_removed(database: &Database) {
    let server = Process::server(&database.url, &SMALL_LIMITS).await;
    let job = post_ledger(&server, ledger().as_bytes()).await.body;
    let whole_chunks = database.count("halley_chunks").await;
    database
        .execute(
            "INSERT INTO halley_objects (id, team, description, touched_at) \
                 SELECT 'half', MIN(team), '{}', MAX(touched_at) FROM halley_objects; \
             INSERT INTO halley_chunks SELECT 'half', 0, content FROM halley_chunks LIMIT 1",
        )
        .await;
    wait_until(async || database.count("halley_objects WHERE id = 'half'").await == 0).await;
    assert_eq!(database.count("halley_chunks").await, whole_chunks);
    assert_eq!(server.get(&format!("{}/tables/claims?limit=1", route_of(&job))).await.body["total"], ROWS);
}

async fn a_large_result_pages_sorts_and_filters(database: &Database) {
    let server = Process::server(&database.url, &[]).await;
    let job = post_ledger(&server, ledger().as_bytes()).await.body;
    let claims = format!("{}/tables/claims", route_of(&job));

    let across_chunks = server.get(&format!("{claims}?offset=32766&limit=4")).await.body;
    assert_eq!(numbers(&across_chunks, "rows.*.paid"), [32_767.0, 32_768.0, 32_769.0, 32_770.0]);
    assert_eq!((&across_chunks["total"], &across_chunks["next"]), (&json!(ROWS), &json!(32_770)));

    let query = "filter=segment:eq:Home&filter=paid:lt:35000&sort=origin,-paid&offset=1&limit=2";
    let page = server.get(&format!("{claims}?{query}")).await;
    assert_eq!(at(&page.body, "rows.*.claim_id"), json!(["C34993", "C34989"]));
    assert_eq!(page.header("total-rows"), "17500");

    let file = download(&server, &format!("{claims}?format=csv&filter=claim_id:contains:c3999")).await;
    assert_eq!(String::from_utf8(file).unwrap().lines().count(), 1 + 11);
    for query in ["sort=paid", "filter=pad:gt:1", "filter=paid:gt:much", "filter=paid", "limit=0"] {
        server.get(&format!("{claims}?{query}")).await.assert_problem(422, "invalid_request");
    }
}

async fn a_small_result_pages_sorts_and_filters(database: &Database) {
    let server = Process::server(&database.url, &[]).await;
    let triangle = json!({"cumulative": true, "triangle": [[100, 150, 165], [200, 300], [40]]});
    let job = server.run_job("loss-reserve", &triangle).await;
    let origins = format!("{}/tables/origins", route_of(&job));
    let page = server.get(&format!("{origins}?sort=-latest&filter=latest:ge:41&limit=1")).await.body;
    assert_eq!(
        (at(&page, "rows.*.latest"), &page["total"], &page["next"]),
        (json!([300.0]), &json!(2), &json!(1))
    );

    let parquet = download(&server, &format!("{}/inputs/triangle?format=parquet", route_of(&job))).await;
    let settings = merged(triangle, json!({"triangle": null})).to_string();
    let parts = [text_part("request", &settings), file_part("triangle", "triangle", &parquet)];
    let again = server.post_form("/v1/loss-reserve?wait=100", &parts).await.body;
    assert_eq!(again["request_hash"], job["request_hash"], "{again}");
}

async fn only_files_may_pass_the_limit_on_a_body(database: &Database) {
    let server = Process::server(&database.url, &["--max-body-mib", "1", "--max-upload-mib", "2"]).await;
    let ledger = ledger();
    assert_eq!(post_ledger(&server, ledger.as_bytes()).await.status, 200);

    let head = |route: &str, mebibytes: usize| {
        let headers = "host: localhost\r\nconnection: close\r\ncontent-type: multipart/form-data; boundary=x";
        format!(
            "POST /v1/{route} HTTP/1.1\r\n{headers}\r\ncontent-length: {}\r\n\r\n",
            mebibytes * MEBIBYTE + 1
        )
    };
    for (route, limit) in [("claim-triangles", 2), ("datasets", 2), ("loss-reserve", 1)] {
        let answer = super::raw_http::exchange(&server, &head(route, limit)).await;
        assert!(answer.starts_with("HTTP/1.1 413") && answer.contains(&format!("{limit} MiB")), "{answer}");
    }
}
