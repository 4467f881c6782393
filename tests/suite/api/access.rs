//! API keys, and the separation of one team's work from another's.

use halley_testkit::valuation::data;
use reqwest::Method;
use serde_json::json;

use super::quick;
use crate::openapi::{assert_conforms, committed};
use crate::support::database::Database;
use crate::support::halley;
use crate::support::server::{Process, file_part, send};

on_both_databases!(
    keys_are_needed_from_the_first_and_can_be_revoked,
    another_teams_things_do_not_exist,
    a_read_only_key_changes_nothing
);

/// Runs `halley keys` on the database.
fn keys(database: &Database, arguments: &[&str]) -> std::process::Output {
    halley().arg("keys").args(arguments).args(["--database-url", &database.url]).output().unwrap()
}

pub fn create_key(database: &Database, flags: &[&str]) -> String {
    let output = keys(database, &[&["create"], flags].concat());
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap().trim().to_owned()
}

/// Returns every operation in the OpenAPI document, so that a new route is tested without being listed here.
fn operations() -> impl Iterator<Item = (Method, &'static str)> {
    committed()["paths"].as_object().unwrap().iter().flat_map(|(path, item)| {
        item.as_object().unwrap().keys().map(|verb| (verb.to_uppercase().parse().unwrap(), path.as_str()))
    })
}

async fn keys_are_needed_from_the_first_and_can_be_revoked(database: &Database) {
    let mut server = Process::server(&database.url, &[]).await;
    let earlier = server.submit("", &quick()).await;
    let key = create_key(database, &["--team", "default", "--name", "nightly run"]);
    for (verb, path) in operations() {
        let answer = server.call(verb, path).await;
        if matches!(path, "/healthz" | "/readyz") {
            assert_eq!(answer.status, 200);
        } else {
            answer.assert_problem(401, "unauthorized");
            assert_eq!(answer.header("www-authenticate"), "Bearer");
        }
    }

    // A wrong key, or a right one in a wrong header, is refused without being quoted.
    let near_miss = format!("Bearer {}x", &key[..key.len() - 1]);
    for header in [near_miss.as_str(), "Bearer", &key, &format!("Basic {key}")] {
        let answer = send(server.request(Method::GET, "/v1/jobs").header("authorization", header)).await;
        assert_eq!(answer.status, 401);
        assert!(!answer.text.contains(&key[..30]));
    }

    server.sign_in(&key);
    assert_eq!(server.get(&earlier).await.status, 200);
    let caller = server.get("/v1/caller").await.body;
    assert_conforms(&caller, "Caller");
    server.get(&format!("/v1/jobs/{key}?key={key}")).await.assert_problem(404, "not_found");

    // The key's id may be shown and logged. Its secret is not shown, stored or logged.
    let id = caller["key_id"].as_str().unwrap();
    let secret = key.rsplit('_').next().unwrap();
    let listed = String::from_utf8(keys(database, &["list"]).stdout).unwrap();
    assert!(listed.contains(id));
    assert!(listed.contains("nightly run"));
    assert!(!listed.contains(secret));
    let keys_with_secret = format!("halley_keys WHERE id || secret_hash || name LIKE '%{secret}%'");
    assert_eq!(database.count(&keys_with_secret).await, 0);

    assert_eq!(keys(database, &["revoke", "0123456789ab"]).status.code(), Some(2));
    assert!(keys(database, &["revoke", id]).status.success());
    server.get(&earlier).await.assert_problem(401, "unauthorized");
    assert!(server.log_text().contains(id));
    assert!(!server.log_text().contains(secret));

    // Revoking the last key does not open a server, even a new one.
    let new_server = Process::server(&database.url, &[]).await;
    new_server.get(&earlier).await.assert_problem(401, "unauthorized");
}

async fn another_teams_things_do_not_exist(database: &Database) {
    let owner = create_key(database, &["--team", "owner"]);
    let other = create_key(database, &["--team", "other"]);
    let mut server = Process::server(&database.url, &[]).await;
    server.sign_in(&owner);
    let upload = async |server: &Process, name| {
        server.post_form("/v1/datasets", &[file_part("file", name, &data("raa_wide.csv"))]).await
    };
    let dataset = upload(&server, "secret.csv").await.body["id"].as_str().unwrap().to_owned();
    let by_dataset = json!({"triangle": {"dataset": dataset}, "cumulative": true});
    let job = server.post_json("/v1/loss-reserve?wait=100&label=a:b", &by_dataset).await;
    let id = job.body["id"].as_str().unwrap();

    let steps = json!({"steps": [{"name": "reserve", "method": "loss-reserve", "request": by_dataset}]});
    let batch = server.post_json("/v1/batches?wait=100", &steps).await.body;

    server.sign_in(&other);
    server.post_json("/v1/batches", &steps).await.assert_problem(404, "not_found");
    for (verb, path) in operations().filter(|(_, path)| path.contains("{id}")) {
        let no_uuid = "00000000-0000-0000-0000-000000000000";
        let (owners_id, unused_id) = if path.contains("datasets") {
            (dataset.as_str(), "abc")
        } else if path.contains("batches") {
            (batch["id"].as_str().unwrap(), no_uuid)
        } else {
            (id, no_uuid)
        };
        let route = |id| path.replace("{id}", id).replace("{other}", id).replace("{name}", "steps");
        let answer = server.call(verb.clone(), &route(owners_id)).await;
        answer.assert_problem(404, "not_found");
        assert_eq!(answer.text, server.call(verb, &route(unused_id)).await.text);
    }
    for list in [
        "/v1/jobs",
        "/v1/jobs?label=a:b",
        "/v1/jobs?status=succeeded&method=loss-reserve",
        "/v1/datasets",
        "/v1/batches",
    ] {
        assert_eq!(server.get(list).await.body["items"], json!([]));
    }
    for request in [by_dataset, json!({"triangle": {"job": id, "table": "cells"}, "cumulative": true})] {
        let answer = server.post_json("/v1/loss-reserve", &request).await;
        answer.assert_problem(404, "not_found");
        answer.assert_fault("/triangle", "not_found");
    }

    // The same file is new to this team, and deleting it leaves the other's.
    let own = upload(&server, "mine.csv").await;
    assert_eq!(own.status, 201);
    assert_eq!(own.body["name"], "mine.csv");
    assert_eq!(server.call(Method::DELETE, own.header("location")).await.status, 204);

    server.sign_in(&owner);
    assert_eq!(server.get(own.header("location")).await.body["name"], "secret.csv");
    assert_eq!(server.get(job.header("location")).await.text, job.text);
}

async fn a_read_only_key_changes_nothing(database: &Database) {
    let mut server = Process::server(&database.url, &["--workers", "0"]).await;
    server.sign_in(&create_key(database, &["--team", "one"]));
    let route = server.submit("", &quick()).await;
    let id = route.rsplit('/').next().unwrap();
    server.sign_in(&create_key(database, &["--team", "two"]));
    server.cancel(&route).await.assert_problem(404, "not_found");
    server.sign_in(&create_key(database, &["--team", "one", "--read-only"]));
    // A preview stores nothing, so any key may ask for one.
    let writes =
        operations().filter(|(verb, path)| verb != Method::GET && !path.starts_with("/v1/previews/"));
    for (verb, path) in writes {
        server.call(verb, &path.replace("{id}", id)).await.assert_problem(403, "read_only_key");
    }
    assert_eq!(server.get(&route).await.body["status"], "queued");
}
