use serde_json::Value;

use super::quick;
use crate::openapi::assert_conforms;
use crate::support::database::Database;
use crate::support::server::Process;

on_both_databases!(jobs_are_listed_newest_first_in_pages, filters_narrow_the_list);

async fn page(server: &Process, query: &str) -> (Vec<String>, Value) {
    let answer = server.get(&format!("/v1/jobs?{query}")).await;
    assert_conforms(&answer.body, "JobList");
    let items = answer.body["items"].as_array().unwrap();
    assert!(items.iter().all(|job| job.get("result").is_none()));
    (
        items.iter().map(|job| format!("/v1/jobs/{}", job["id"].as_str().unwrap())).collect(),
        answer.body["next"].clone(),
    )
}

async fn jobs_are_listed_newest_first_in_pages(database: &Database) {
    let server = Process::server(&database.url, &["--workers", "0"]).await;
    let mut routes = Vec::new();
    for _ in 0..4 {
        routes.insert(0, server.submit("", &quick()).await);
    }
    let (first, next) = page(&server, "limit=2").await;
    // A newer job does not shift the next page.
    server.submit("", &quick()).await;
    let (second, last) = page(&server, &format!("limit=2&cursor={}", next.as_str().unwrap())).await;
    assert_eq!(([first, second].concat(), last), (routes, Value::Null));
}

async fn filters_narrow_the_list(database: &Database) {
    let server = Process::server(&database.url, &["--workers", "0"]).await;
    let awkward = "label=note:Zo%C3%AB's%20%25_%22;--";
    let old = server.submit(&format!("?label=quarter:Q1&{awkward}"), &quick()).await;
    let new = server.submit("?label=quarter:Q1&label=book:life", &quick()).await;
    let created =
        server.call(reqwest::Method::POST, &format!("{new}/cancel")).await.body["created_at"].clone();
    let created = created.as_str().unwrap();
    for (query, expected) in [
        ("method=reserve-risk".to_owned(), vec![&new, &old]),
        ("status=cancelled".to_owned(), vec![&new]),
        ("label=quarter:Q1".to_owned(), vec![&new, &old]),
        ("label=quarter:Q1&label=book:life".to_owned(), vec![&new]),
        ("label=quarter:Q2".to_owned(), vec![]),
        (awkward.to_owned(), vec![&old]),
        (format!("created_from={created}"), vec![&new]),
        (format!("created_before={}", created.replace('Z', "+00:00")), vec![&old]),
        ("created_from=2001-01-01&status=queued".to_owned(), vec![&old]),
    ] {
        assert_eq!(page(&server, &query).await.0.iter().collect::<Vec<_>>(), expected, "{query}");
    }
    assert_eq!(server.get(&old).await.body["labels"]["note"], "Zoë's %_\";--");
}
