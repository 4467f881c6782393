//! What each release stored, accepted and promised still holds.
//!
//! Each release has a folder in `tests/releases`, which `scripts/freeze_release.py` wrote. It holds that
//! release's OpenAPI document, a database of each kind, and the answers that the release gave from them.

use std::io::Read;
use std::path::{Path, PathBuf};

use halley_testkit::valuation::is_close;
use reqwest::Method;
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;
use sha2::{Digest, Sha256};

use crate::openapi::{committed, run_examples};
use crate::support::database::Database;
use crate::support::server::Process;

fn releases() -> Vec<PathBuf> {
    let folders = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/releases")).unwrap();
    let releases: Vec<_> = folders.map(|folder| folder.unwrap().path()).collect();
    assert!(!releases.is_empty());
    releases
}

fn unpacked(release: &Path, name: &str) -> Vec<u8> {
    let file = std::fs::File::open(release.join(format!("{name}.gz"))).unwrap();
    let mut content = Vec::new();
    flate2::read::GzDecoder::new(file).read_to_end(&mut content).unwrap();
    content
}

fn document(release: &Path, name: &str) -> Value {
    serde_json::from_slice(&unpacked(release, name)).unwrap()
}

/// Whether all of `old` is in `new`, which may have more fields and more items. Fields whose names are in
/// `ignored` may differ.
fn is_kept(old: &Value, new: &Value, ignored: &[&str]) -> bool {
    match (old, new) {
        (Value::Object(fields), _) => fields.iter().all(|(name, field)| {
            // An object named `summary` is the schema of a result's field, and not prose, so it is compared.
            let is_prose = !field.is_object() || name == "examples";
            // A limit that has been widened still takes every request that it took.
            let allows_more = field.is_number()
                && match name.as_str() {
                    "maxItems" | "maximum" => new[name].as_f64() > field.as_f64(),
                    "minItems" | "minimum" => new[name].as_f64() < field.as_f64(),
                    _ => false,
                };
            (is_prose && ignored.contains(&name.as_str()))
                || allows_more
                || (name == "pattern" && has_more_choices(field, &new[name]))
                || is_kept(field, &new[name], ignored)
        }),
        (Value::Array(old), Value::Array(new)) => {
            old.iter().all(|old| new.iter().any(|new| is_kept(old, new, ignored)))
        }
        _ => old == new,
    }
}

/// Whether a pattern such as `^(json|csv)$` has only had further choices added at its end.
fn has_more_choices(old: &Value, new: &Value) -> bool {
    let open_pattern = old.as_str().and_then(|pattern| pattern.strip_suffix(")$"));
    open_pattern.zip(new.as_str()).is_some_and(|(start, new)| new.starts_with(&format!("{start}|")))
}

/// Asserts that a server on a release's database gives the `answers` that the release itself gave.
async fn assert_reads(database: &Database, answers: &Value) {
    #[derive(Deserialize)]
    struct WithResult {
        result: Box<RawValue>,
    }
    let mut server = Process::server(&database.url, &[]).await;
    server.sign_in(answers["key"].as_str().unwrap());
    let entries = |name: &str| answers[name].as_object().unwrap().iter();
    for (route, stored) in entries("documents") {
        let answer = server.get(route).await;
        assert!(is_kept(stored, &answer.body, &[]), "{route}: {}", answer.text);
    }
    for (route, hash) in entries("results") {
        let job: WithResult = serde_json::from_str(&server.get(route).await.text).unwrap();
        assert_eq!(*hash, hex::encode(Sha256::digest(job.result.get())), "{route}");
    }
    for (route, hash) in entries("files") {
        assert_eq!(*hash, hex::encode(Sha256::digest(server.get(route).await.text)), "{route}");
    }
    for (route, charts) in entries("reports") {
        let page = server.get(&format!("{route}/report.html")).await;
        assert_eq!(page.status, 200, "{route}");
        assert_eq!(*charts, page.text.matches("<figure").count(), "{route}");
        assert!(server.workbook(route).await.sheet_names().len() > 2, "{route}");
    }
    for route in answers["unfinished"].as_array().unwrap() {
        assert_eq!(server.ended(route.as_str().unwrap()).await["status"], "succeeded");
    }
    let unfinished = answers["unfinished"].as_array().unwrap().iter().filter_map(Value::as_str);
    for route in entries("documents").map(|(route, _)| route.as_str()).chain(unfinished) {
        if route.starts_with("/v1/batches/") {
            assert_repeats(&server, route).await;
        }
    }
}

/// Asserts that a release's batch can be verified, or else that it is clear why not.
async fn assert_repeats(server: &Process, route: &str) {
    let batch = server.get(route).await.body;
    let with_itself = server.get(&format!("{route}/compare/{}", batch["id"].as_str().unwrap())).await;
    assert_eq!(with_itself.body["identical"], true, "{}", with_itself.text);

    let request = server.get(&format!("{route}/request")).await;
    let verified = server.call(Method::POST, &format!("{route}/verify?wait=100")).await;
    if request.status != 200 {
        // Version 0.1.0 kept no request of its own for a step that never had a job.
        assert_eq!(batch["status"], "failed", "{}", request.text);
        request.assert_problem(409, "batch_not_repeatable");
        return verified.assert_problem(409, "batch_not_repeatable");
    }
    assert_eq!(request.body["seed"], batch["seed"]);
    assert_eq!(verified.status, 200, "{}", verified.text);
    for run in verified.body["runs"].as_array().unwrap() {
        assert_eq!(run["note"], Value::Null, "{run}");
        assert_eq!(run["request"]["count"], 0, "{run}");
        let figure = &run["figures"][0];
        assert!(is_close(&figure["after"]["value"], &figure["before"]["value"], 1e-9), "{run}");
    }
}

#[tokio::test]
async fn a_sqlite_file_opens_whole() {
    for release in releases() {
        let database = Database::sqlite();
        let path = database.url.trim_start_matches("sqlite://");
        std::fs::write(path, unpacked(&release, "sqlite.db")).unwrap();
        assert_reads(&database, &document(&release, "sqlite-answers.json")).await;
    }
}

#[tokio::test]
#[ignore = "needs Postgres: run scripts/test"]
async fn a_postgres_dump_opens_whole() {
    for release in releases() {
        let database = Database::postgres().await;
        database.execute(std::str::from_utf8(&unpacked(&release, "postgres.sql")).unwrap()).await;
        assert_reads(&database, &document(&release, "postgres-answers.json")).await;
        database.remove().await;
    }
}

#[test]
fn its_examples_run_and_their_results_have_its_shapes() {
    for release in releases() {
        let mut old = document(&release, "openapi.json");
        // A type that is both sent and returned may have gained a field, so unknown fields are allowed here.
        let schemas = old["components"]["schemas"].as_object_mut().unwrap();
        for schema in schemas.values_mut().filter_map(Value::as_object_mut) {
            schema.retain(|name, value| name != "additionalProperties" || *value != false);
        }
        assert!(run_examples(&old) > 0);
    }
}

#[test]
fn its_routes_fields_choices_and_defaults_remain() {
    for old in releases().iter().map(|release| document(release, "openapi.json")) {
        for section in ["/paths", "/components/schemas"] {
            for (name, before) in old.pointer(section).unwrap().as_object().unwrap() {
                let now = &committed().pointer(section).unwrap()[name];
                // Only a request's schema forbids unknown fields. It may require fewer fields, but no more.
                let is_request = before["additionalProperties"] == false;
                let mut kept = before.clone();
                if is_request && now.get("required").is_some() {
                    assert!(is_kept(&now["required"], &before["required"], &[]), "{name} requires more");
                }
                if is_request {
                    kept.as_object_mut().unwrap().remove("required");
                }
                assert!(is_kept(&kept, now, &["description", "summary", "examples"]), "{name}");
            }
        }
    }
}
