//! The service as a whole: its own documentation, its log, its defaults and its instruction sets.

use std::collections::BTreeSet;

use halley_testkit::merged;
use regex::Regex;
use reqwest::Method;
use serde_json::json;

use super::quick;
use crate::openapi::{assert_conforms, committed};
use crate::support::database::Database;
use crate::support::halley;
use crate::support::server::{Process, send};

on_both_databases!(the_service_describes_itself, requests_are_logged_by_id_without_their_data);

async fn the_service_describes_itself(database: &Database) {
    let server = Process::server(&database.url, &[]).await;
    for probe in ["/healthz", "/readyz"] {
        assert_eq!(server.get(probe).await.body["status"], "ok");
    }
    let methods = server.get("/v1/methods").await.body;
    assert_conforms(&methods, "MethodList");
    assert_eq!(methods["items"][0]["name"], "reserve-risk");
    assert_eq!(methods["items"][0]["family"], "life");
    assert_eq!(&server.get("/openapi.json").await.body, committed());

    // Every file that the page of documentation loads is served by Halley itself.
    let page = server.get("/docs").await.text;
    let link = Regex::new(r#"(?:src|href)="([^"]*)""#).unwrap();
    let assets: Vec<String> = link.captures_iter(&page).map(|found| found[1].to_owned()).collect();
    assert!(assets.iter().any(|asset| asset.ends_with("swagger-ui-bundle.js")));
    for asset in assets {
        assert!(!asset.contains("//"), "{asset} is not local");
        assert_eq!(server.get(&format!("/docs/{asset}")).await.status, 200, "{asset}");
    }
    assert!(server.get("/docs/swagger-initializer.js").await.text.contains("\"validatorUrl\": \"none\""));
}

async fn requests_are_logged_by_id_without_their_data(database: &Database) {
    let server = Process::server(&database.url, &[]).await;
    let request = merged(quick(), json!({"mortality_bases": {"confidential": {"builtin": "illustrative"}}}));
    let post = server.request(Method::POST, "/v1/reserve-risk?wait=100&label=client:confidential");
    let answer = send(post.header("x-request-id", "pipeline-7").json(&request)).await;
    assert_eq!(answer.header("x-request-id"), "pipeline-7");
    let line = server.logged(|line| line["message"] == "request answered").await;
    assert_eq!(line["span"]["id"], "pipeline-7");
    assert_eq!(line["span"]["route"], "/v1/reserve-risk");
    assert_eq!(line["status"], 200);
    assert_eq!(server.logged(|line| line["message"] == "job ended").await["span"]["id"], answer.body["id"]);
    assert!(!server.log_text().contains("confidential"));
    assert!(!server.log_text().contains(&database.url));

    let unusable =
        send(server.request(Method::GET, "/healthz").header("x-request-id", "x".repeat(500))).await;
    assert!(unusable.header("x-request-id").parse::<uuid::Uuid>().is_ok());
}

#[tokio::test]
async fn with_no_database_setting_jobs_go_to_a_file_in_the_working_folder() {
    let folder = tempfile::tempdir().unwrap();
    let server =
        Process::start(halley().arg("serve").env("HALLEY_LISTEN", "127.0.0.1:0").current_dir(&folder)).await;
    // The body is in UTF-16, as Windows saves it, and has the content type that `curl -d @file` gives it.
    let body: Vec<u8> = format!("\u{feff}{}", quick()).encode_utf16().flat_map(u16::to_le_bytes).collect();
    let post = server
        .request(Method::POST, "/v1/reserve-risk?wait=100")
        .header("content-type", "application/x-www-form-urlencoded");
    assert_eq!(send(post.body(body)).await.status, 200);
    assert!(folder.path().join("halley.db").is_file());
}

/// A projection of every type of policy, with its capital and its guarantees.
fn life_book() -> serde_json::Value {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/batches/life-book.json");
    let mut batch: serde_json::Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    let changes = json!({
        "guarantees": {"simulation": {"paths": 20}}, "target_margin": 0.05, "empty_account": "lapse",
        "assumptions": {"dynamic_lapse": {"sensitivity": 1}, "risk_charge": 1},
    });
    merged(merged(batch["steps"][0]["request"].take(), batch["parameters"].take()), changes)
}

/// A processor that lacks an instruction set uses its best one, and logs which. Each set is tested only once.
#[tokio::test]
async fn every_instruction_set_gives_the_same_results() {
    let mut used = BTreeSet::new();
    let mut results = BTreeSet::new();
    for set in ["avx512", "avx2", "sse4.2", "sse2"] {
        let database = Database::sqlite();
        let flags = ["serve", "--listen", "127.0.0.1:0", "--database-url", &database.url];
        let server = Process::start(halley().args(flags).env("HALLEY_SIMD", set)).await;
        let ready = server.logged(|line| line["message"] == "ready").await;
        if !used.insert(ready["simd"].to_string()) {
            continue;
        }
        let mut texts = Vec::new();
        for (method, example) in [
            ("reserve-risk", "nested"),
            ("reserve-risk", "portfolio"),
            ("loss-reserve", "bootstrap"),
            ("reserving-comparison", "headline"),
        ] {
            let path = format!("{}/examples/{method}/{example}.json", env!("CARGO_MANIFEST_DIR"));
            let request = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
            let request = merged(request, json!({"simulation": {"paths": 2001, "seed": 1}}));
            let answer = server.post_json(&format!("/v1/{method}?wait=100"), &request).await;
            assert_eq!(answer.status, 200, "{method} {example}");
            texts.push(answer.body["result"].to_string());
        }
        let book = server.post_json("/v1/life-projection?wait=100", &life_book()).await;
        assert_eq!(book.status, 200);
        texts.push(book.body["result"].to_string());
        results.insert(texts);
    }
    assert!(used.contains("\"sse2\"") || cfg!(not(target_arch = "x86_64")), "{used:?}");
    assert_eq!(results.len(), 1, "{used:?}");
}
