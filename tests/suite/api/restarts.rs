//! Servers and workers that start, stop and share one database.

use serde_json::Value;

use super::{endless, is_under_way, moderate, quick};
use crate::support::database::Database;
use crate::support::server::Process;

on_both_databases!(
    jobs_survive_a_kill,
    a_stopping_worker_hands_its_job_back,
    processes_that_start_together_migrate_once,
    workers_share_the_queue
);

async fn jobs_survive_a_kill(database: &Database) {
    let server = Process::server(&database.url, &[]).await;
    let finished = server.post("?wait=100", &quick()).await;
    server.stop().await;
    let server = Process::server(&database.url, &["--workers", "0"]).await;
    let queued = server.submit("", &quick()).await;
    drop(server);

    let server = Process::server(&database.url, &[]).await;
    assert_eq!(server.get(finished.header("location")).await.text, finished.text);
    assert_eq!(server.ended(&queued).await["status"], "succeeded");
}

async fn a_stopping_worker_hands_its_job_back(database: &Database) {
    let server = Process::server(&database.url, &["--workers", "0"]).await;
    let route = server.submit("", &endless()).await;
    for _ in 0..2 {
        let worker = Process::worker(&database.url).await;
        assert_eq!(server.job_when(&route, is_under_way).await["attempts"], 1);
        worker.stop().await;
        let job = server.get(&route).await.body;
        assert_eq!(job["status"], "queued");
        assert_eq!(job["attempts"], 0);
        assert_eq!(job["started_at"], Value::Null);
    }
}

async fn processes_that_start_together_migrate_once(database: &Database) {
    let servers = futures_util::future::join_all((0..6).map(|_| Process::server(&database.url, &[]))).await;
    for server in &servers {
        assert_eq!(server.post("?wait=100", &quick()).await.status, 200);
    }
    assert_eq!(database.count("halley_migrations").await, 5);
}

async fn workers_share_the_queue(database: &Database) {
    let server = Process::server(&database.url, &["--workers", "0"]).await;
    let _workers = [Process::worker(&database.url).await, Process::worker(&database.url).await];
    let requests: Vec<Value> =
        (0..24).map(|index| if index % 12 == 0 { moderate() } else { quick() }).collect();
    let answers =
        futures_util::future::join_all(requests.iter().map(|request| server.post("?wait=100", request)))
            .await;
    for answer in &answers {
        assert_eq!(answer.status, 200, "{}", answer.text);
        assert_eq!(answer.body["attempts"], 1, "{}", answer.text);
    }
    assert_eq!(answers[0].body["result"], answers[12].body["result"]);
}
