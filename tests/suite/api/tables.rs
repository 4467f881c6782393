//! Tables over HTTP: files in forms, stored datasets, and one job's result as another's input.

use halley_testkit::valuation::{at, data, number};
use halley_testkit::{assert_near, merged};
use reqwest::Method;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::quick;
use crate::openapi::assert_conforms;
use crate::support::database::Database;
use crate::support::server::{Process, file_part, send, text_part};
use crate::tables::remedies::{LEDGER, LEDGER_VALUE};
use crate::tables::{cells, workbook};

on_both_databases!(
    a_form_carries_files_and_settings,
    a_form_carries_reading_options_and_the_job_keeps_its_control_totals,
    a_warning_fails_the_job_of_a_caller_who_asks,
    datasets_are_addressed_by_content,
    a_jobs_table_feeds_another_job,
    an_earlier_job_is_written_into_the_request_that_names_it,
    a_triangles_payments_are_immunized
);

const RESERVE: &str = "/v1/loss-reserve?wait=100";
/// The chain-ladder reserve of the RAA triangle.
const RAA_RESERVE: f64 = 52_135.23;

async fn a_form_carries_files_and_settings(database: &Database) {
    let server = Process::server(&database.url, &[]).await;
    let titled = [vec![vec!["RAA".to_owned()]], cells("raa_wide.csv")].concat();
    let file = workbook(&[("Other", &cells("mw2008_wide.csv")), ("2024", &titled)]);
    let parts = [
        text_part("triangle.sheet", "2024"),
        file_part("triangle", "paid.xlsx", &file),
        text_part("request", r#"{"cumulative": false}"#),
        text_part("cumulative", "true"),
    ];
    let answer = server.post_form(RESERVE, &parts).await;
    assert_near(number(&answer.body, "result.total.reserve"), RAA_RESERVE, 0.01);
    assert_eq!(at(&answer.body, "warnings.*.code"), json!(["table_reading"]));
    assert_eq!(at(&answer.body, "warnings.0.severity"), "note");
    assert!(answer.body["warnings"][0]["message"].as_str().unwrap().contains("row 1"), "the title's row");
    assert_eq!(answer.body["seed"], json!(null));
    assert_conforms(&answer.body, "LossReserveJob");

    let parts = [file_part("triangle", "a.csv", b"origin,1\n2024,oops"), text_part("cumulative", "true")];
    let refused = server.post_form(RESERVE, &parts).await;
    refused.assert_problem(422, "invalid_request");
    assert_eq!(at(&refused.body, "errors.0.row"), 2);
    assert_eq!(at(&refused.body, "errors.0.column"), "1");

    let cut_short = server
        .request(Method::POST, RESERVE)
        .header("content-type", "multipart/form-data; boundary=x")
        .body("--x\r\n");
    send(cut_short).await.assert_problem(400, "malformed_request");

    // A path is only ever text, and the server opens no file.
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/raa_wide.csv");
    let parts = [text_part("triangle", path), text_part("cumulative", "true")];
    server.post_form(RESERVE, &parts).await.assert_problem(422, "invalid_request");
    assert_eq!(server.get("/v1/jobs").await.body["items"].as_array().unwrap().len(), 1);
}

async fn a_form_carries_reading_options_and_the_job_keeps_its_control_totals(database: &Database) {
    let server = Process::server(&database.url, &[]).await;
    let parts = [
        file_part("cash_flows", "ledger.csv", LEDGER.as_bytes()),
        text_part("cash_flows.columns", r#"{"time": "Year", "amount": "Net (k)"}"#),
        text_part("cash_flows.keep.Status", "Open"),
        text_part("cash_flows.scale.amount", "-1000"),
        text_part("cash_flows.shift.time", "-2025"),
        text_part("curve.flat_rate", "0.1"),
    ];
    let job = server.post_form("/v1/reserve-discounting?wait=100", &parts).await.body;
    assert_near(number(&job, "result.discounted_reserve"), LEDGER_VALUE, 1e-9);
    assert_conforms(&job, "ReserveDiscountingJob");

    let route = format!("/v1/jobs/{}", job["id"].as_str().unwrap());
    let stored = server.get(&route).await.body;
    assert_eq!(
        at(&stored, "control_totals.0.sums"),
        json!([{"field": "amount", "sum": 400.0, "left_out": 700.0}])
    );
    let page = server.get(&format!("{route}/report.html")).await.text;
    assert!(page.contains("Control totals"));
    assert!(page.contains("ruled out by"));
    let table = format!("{route}/tables/cash_flows?format=csv");
    let marked = server.request(Method::GET, &format!("{table}&bom=true")).send().await.unwrap();
    let plain = server.request(Method::GET, &table).send().await.unwrap();
    assert_eq!(marked.bytes().await.unwrap(), [&b"\xef\xbb\xbf"[..], &plain.bytes().await.unwrap()].concat());
}

async fn a_warning_fails_the_job_of_a_caller_who_asks(database: &Database) {
    let server = Process::server(&database.url, &[]).await;
    let falling = json!({"cumulative": true, "triangle": [[100, 60, 20], [110, 70], [120]]});
    let failed = server.post_json(&format!("{RESERVE}&fail_on=doubt"), &falling).await;
    failed.assert_problem(422, "failed_on_warning");
    let job = server.get(&format!("/v1/jobs/{}", failed.body["job_id"].as_str().unwrap())).await.body;
    assert_eq!(job["status"], "failed");
    assert!(job["result"].is_null());
    assert!(job["error"]["errors"].as_array().unwrap().iter().any(|fault| fault["code"] == "falling_values"));

    assert_eq!(server.post_json(&format!("{RESERVE}&fail_on=stale_mortality"), &falling).await.status, 200);
    server
        .post_json(&format!("{RESERVE}&fail_on=dout"), &falling)
        .await
        .assert_problem(422, "invalid_request");
    let batch = json!({"steps": [{"name": "reserve", "method": "loss-reserve", "request": falling}]});
    server
        .post_json("/v1/batches?wait=100&fail_on=falling_values", &batch)
        .await
        .assert_problem(422, "batch_failed");
}

async fn datasets_are_addressed_by_content(database: &Database) {
    let server = Process::server(&database.url, &[]).await;
    let file = data("raa_long.csv");
    let created = server.post_form("/v1/datasets", &[file_part("file", "raa.csv", &file)]).await;
    let id = hex::encode(Sha256::digest(&file));
    let route = created.header("location");
    assert_eq!(created.status, 201);
    assert_eq!(created.body["id"], json!(id));
    assert_eq!(created.body["name"], "raa.csv");
    assert_eq!(at(&created.body, "sheets.0.row_count"), 56);
    assert_eq!(at(&created.body, "sheets.0.preview.1"), json!(["1981", "1", "5012"]));
    assert_conforms(&created.body, "Dataset");

    // The same content keeps its first name.
    let again = server.post_body("/v1/datasets?name=other", file).await;
    assert_eq!(again.status, 200);
    assert_eq!(again.body, created.body);
    assert_eq!(server.get(route).await.body, created.body);

    let newer = server.post_body("/v1/datasets", data("raa_wide.csv")).await;
    let first_page = server.get("/v1/datasets?limit=1").await.body;
    let second_page =
        server.get(&format!("/v1/datasets?cursor={}", first_page["next"].as_str().unwrap())).await.body;
    assert_eq!(at(&first_page, "items.*.id"), json!([newer.body["id"]]));
    assert_eq!(at(&second_page, "items.*.id"), json!([id]));
    assert_conforms(&first_page, "DatasetList");
    server
        .post_body("/v1/datasets", &b"PK\x03\x04 and no more"[..])
        .await
        .assert_problem(422, "invalid_request");

    let request = json!({"triangle": {"dataset": id}, "cumulative": true});
    assert_conforms(&request, "LossReserveRequest");
    let job = server.post_json(RESERVE, &request).await;
    assert_eq!(server.call(Method::DELETE, route).await.status, 204);
    server.get(route).await.assert_problem(404, "not_found");
    server.get("/v1/datasets/%00").await.assert_problem(404, "not_found");
    let refused = server.post_json(RESERVE, &request).await;
    refused.assert_problem(404, "not_found");
    refused.assert_fault("/triangle", "not_found");

    // The job has kept the dataset's rows, so its request still runs.
    let stored = server.get(&format!("{}/request", job.header("location"))).await.body;
    let repeated = server.post_json(RESERVE, &stored).await;
    assert_near(number(&repeated.body, "result.total.reserve"), RAA_RESERVE, 0.01);
    assert_eq!(repeated.body["result"], job.body["result"]);
    assert_eq!(repeated.body["request_hash"], job.body["request_hash"]);

    // A dataset that cannot be read is the server's fault, and not the request's.
    database.execute("ALTER TABLE halley_datasets RENAME TO lost_datasets").await;
    server.post_json(RESERVE, &request).await.assert_problem(503, "database_unavailable");
}

async fn a_jobs_table_feeds_another_job(database: &Database) {
    let server = Process::server(&database.url, &[]).await;
    let mut request = quick();
    request["contracts"][0]["id"] = json!("=HYPERLINK(\"x\")");
    let first = server.post("?wait=100", &request).await;
    let tables = format!("{}/tables", first.header("location"));
    let curve = server.get(&format!("{tables}/zero_rates")).await.body;
    assert_eq!(curve["columns"], json!(["tenor", "rate"]));
    assert_eq!(curve["rows"], first.body["result"]["zero_rates"]);
    assert_conforms(&curve, "ResultTable");
    for name in first.body["tables"].as_array().unwrap() {
        let csv = server.get(&format!("{tables}/{}?format=csv", name.as_str().unwrap())).await;
        assert_eq!(csv.header("content-type"), "text/csv; charset=utf-8");
    }
    // Text that a spreadsheet would run as a formula gets an apostrophe.
    let csv = server.get(&format!("{tables}/best_estimates?format=csv")).await.text;
    assert!(csv.contains("\n\"'=HYPERLINK(\"\"x\"\")\",1.0,"), "{csv}");
    server.get(&format!("{tables}/zero_rate")).await.assert_problem(404, "not_found");
    server.get(&format!("{tables}/zero_rates?format=xml")).await.assert_problem(422, "invalid_request");

    let by_reference = |table: &str| {
        merged(quick(), json!({"curve": {"zero_rates": {"job": first.body["id"], "table": table}}}))
    };
    let second = server.post("?wait=100", &by_reference("zero_rates")).await;
    assert_near(number(&second.body, "result.portfolio.best_estimate"), 643_600.6, 5.0);
    assert!(server.post("", &by_reference("zerorates")).await.text.contains("did you mean `zero_rates`?"));
}

async fn a_triangles_payments_are_immunized(database: &Database) {
    let server = Process::server(&database.url, &[]).await;
    let triangle = data("raa_wide.csv");
    let parts = [file_part("triangle", "raa.csv", &triangle), text_part("cumulative", "true")];
    let reserve = server.post_form(RESERVE, &parts).await.body;
    let bonds = [0.5, 3.0, 10.0].map(|maturity| json!({"coupon_rate": 0, "maturity": maturity}));
    let request = json!({
        "objective": "min_cost",
        "cash_flows": {"job": reserve["id"], "table": "cash_flows"},
        "curve": {"flat_rate": 0},
        "bonds": bonds,
        "allow_cash": true,
        "dispersion_penalty": 0,
    });
    assert_conforms(&request, "ImmunizationRequest");
    let job = server.run_job("immunization", &request).await;
    assert_conforms(&job, "ImmunizationJob");
    // With no interest and no costs, a barbell immunizes the payments for exactly their sum.
    assert_near(number(&job, "result.outcome.required_wealth"), RAA_RESERVE, 0.01);
    assert_near(number(&job, "result.horizon"), 8.5, 1e-12);
}

async fn an_earlier_job_is_written_into_the_request_that_names_it(database: &Database) {
    let server = Process::server(&database.url, &[]).await;
    let last_year = json!({"cumulative": true, "paid": [[100, 150], [200]]});
    let previous = server.run_job("reserve-review", &last_year).await;
    let this_year = |previous: &Value| {
        let paid = json!([[100, 150, 150], [200, 320], [50]]);
        json!({"cumulative": true, "paid": paid, "previous": {"job": previous["id"]}})
    };
    let job = server.run_job("reserve-review", &this_year(&previous)).await;
    // The second origin was expected to grow by half, from 200 to 300.
    assert_eq!(at(&job, "result.movement.opening_unpaid"), 100.0);
    assert_near(number(&job, "result.movement.experience"), 20.0, 1e-9);

    let route = |job: &Value| format!("/v1/jobs/{}", job["id"].as_str().unwrap());
    assert_eq!(server.call(Method::DELETE, &route(&previous)).await.status, 204);
    let request = server.get(&format!("{}/request", route(&job))).await.body;
    let again = server.run_job("reserve-review", &request).await;
    assert_eq!((&again["request_hash"], &again["result"]), (&job["request_hash"], &job["result"]));

    let gone = server.post_json("/v1/reserve-review", &this_year(&previous)).await;
    gone.assert_problem(404, "not_found");
    let other =
        server.run_job("loss-reserve", &json!({"cumulative": true, "triangle": last_year["paid"]})).await;
    server
        .post_json("/v1/reserve-review", &this_year(&other))
        .await
        .assert_fault("/previous/job", "conflict");
}
