//! The store's guarantees, on real databases.

#[macro_use]
#[path = "../../tests/suite/support/database.rs"]
mod database;

use database::Database;
use tokio::sync::mpsc::unbounded_channel;

use super::*;

on_both_databases!(
    a_job_and_its_queue_entry_are_stored_together_or_not_at_all,
    only_the_latest_attempt_can_finish_a_job,
    a_cancelled_job_cannot_be_finished_or_handed_back,
    a_delivery_is_void_once_its_entry_is_released,
    documents_come_back_byte_for_byte_until_deleted,
    jobs_created_in_one_instant_are_paged_by_id,
    commits_are_durable,
);

fn job(id: &str) -> NewJob {
    NewJob {
        id: id.to_owned(),
        method: "method".to_owned(),
        created_at: 1000,
        labels: [("key".to_owned(), "value".to_owned())].into(),
        seed: Some((1 << 53) - 1),
        engine_version: "old".to_owned(),
        request_hash: "hash".to_owned(),
        request: "{\"z\": 1.10, \"a\": \"\\u0000é\"}".to_owned(),
        warnings: "[]".to_owned(),
        lane: Lane::Long,
    }
}

fn success(result: &str) -> Ending {
    Ending::Succeeded {
        result: result.to_owned(),
        report: "{}".to_owned(),
        tables: vec![("table".to_owned(), result.to_owned())],
        warnings: "[1]".to_owned(),
    }
}

/// The next entry, held by a consumer that then dies.
async fn deliver(store: &Store, consumer: &str) -> Delivery {
    let (sender, mut receiver) = unbounded_channel();
    let hold = move |delivery| {
        sender.send(delivery).unwrap();
        std::future::pending()
    };
    tokio::select! {
        ended = store.consume(Lane::Long, consumer, 1, hold) => panic!("{ended:?}"),
        delivery = receiver.recv() => delivery.unwrap(),
    }
}

async fn claimed(database: &Database) -> (Store, Claim) {
    let store = Store::connect(&database.url).await.unwrap();
    store.insert(&job("a")).await.unwrap();
    let claim = store.claim(&deliver(&store, "first").await, "new").await.unwrap().unwrap();
    (store, claim)
}

async fn count(store: &Store, table: &str) -> i64 {
    let sql = sqlx::AssertSqlSafe(format!("SELECT COUNT(*) FROM {table}"));
    on_pool!(store, reader, |pool| sqlx::query_scalar(sql).fetch_one(pool).await.unwrap())
}

async fn a_job_and_its_queue_entry_are_stored_together_or_not_at_all(database: &Database) {
    let store = Store::connect(&database.url).await.unwrap();
    let stored = store.insert(&job("a")).await.unwrap();
    assert_eq!((store.job("a").await.unwrap(), count(&store, store.queue_table()).await), (Some(stored), 1));
    database
        .execute(if store.kind() == "sqlite" { "DROP TABLE Jobs" } else { "DROP TABLE apalis.jobs CASCADE" })
        .await;
    assert!(store.insert(&job("b")).await.is_err());
    assert_eq!((store.job("b").await.unwrap(), store.request("b").await.unwrap()), (None, None));
}

async fn only_the_latest_attempt_can_finish_a_job(database: &Database) {
    let (store, stale) = claimed(database).await;
    store.release("first").await.unwrap();
    let delivery = deliver(&store, "second").await;
    let current = store.claim(&delivery, "new").await.unwrap().unwrap();
    assert_eq!((stale.attempt, current.attempt), (1, 2));
    assert!(!store.record_progress(&stale, 0.5).await.unwrap());
    assert!(!store.finish(&stale, &success("1")).await.unwrap());
    assert!(store.finish(&current, &success("2")).await.unwrap());
    assert!(!store.finish(&current, &success("3")).await.unwrap());
    assert!(store.claim(&delivery, "new").await.unwrap().is_none());
    store.cancel("a").await.unwrap();

    let (record, result) = store.job_with_result("a").await.unwrap().unwrap();
    assert_eq!(
        (record.status, record.progress, record.engine_version.as_str()),
        (Status::Succeeded, 1.0, "new")
    );
    assert_eq!(result.as_deref(), Some("2"));
}

async fn a_cancelled_job_cannot_be_finished_or_handed_back(database: &Database) {
    let (store, claim) = claimed(database).await;
    assert!(store.record_progress(&claim, 0.25).await.unwrap());
    store.cancel("a").await.unwrap();
    assert!(!store.finish(&claim, &success("1")).await.unwrap());
    store.hand_back(&claim).await.unwrap();
    let (record, result) = store.job_with_result("a").await.unwrap().unwrap();
    assert_eq!((record.status, record.progress, record.attempts, result), (Status::Cancelled, 0.25, 1, None));
}

async fn a_delivery_is_void_once_its_entry_is_released(database: &Database) {
    let store = Store::connect(&database.url).await.unwrap();
    store.insert(&job("a")).await.unwrap();
    let delivery = deliver(&store, "paused").await;
    store.release("paused").await.unwrap();
    assert!(store.claim(&delivery, "new").await.unwrap().is_none());
}

async fn documents_come_back_byte_for_byte_until_deleted(database: &Database) {
    let (store, claim) = claimed(database).await;
    assert!(!store.delete("a").await.unwrap());
    let text = job("a").request;
    store.finish(&claim, &success(&text)).await.unwrap();
    store.close().await;

    let store = Store::connect(&database.url).await.unwrap();
    assert_eq!(store.request("a").await.unwrap().as_ref(), Some(&text));
    assert_eq!(store.job_table("a", "table").await.unwrap().as_ref(), Some(&text));
    assert_eq!(store.job_with_result("a").await.unwrap().unwrap().1, Some(text));
    assert!(store.delete("a").await.unwrap());
    for table in
        ["halley_jobs", "halley_job_requests", "halley_job_results", "halley_job_tables", "halley_job_labels"]
    {
        assert_eq!(count(&store, table).await, 0, "{table}");
    }
}

async fn jobs_created_in_one_instant_are_paged_by_id(database: &Database) {
    let store = Store::connect(&database.url).await.unwrap();
    for id in ["b", "d", "a", "c"] {
        store.insert(&job(id)).await.unwrap();
    }
    let filter = JobFilter { older_than: Some((1000, "d".to_owned())), ..JobFilter::default() };
    let ids: Vec<String> =
        store.list(&filter, 2).await.unwrap().into_iter().map(|record| record.id).collect();
    assert_eq!(ids, ["c", "b"]);
}

async fn commits_are_durable(database: &Database) {
    match Store::connect(&database.url).await.unwrap().pools {
        Pools::Sqlite { writer, .. } => {
            const FULL: i64 = 2;
            assert_eq!(
                sqlx::query_scalar::<_, i64>("PRAGMA synchronous").fetch_one(&writer).await.unwrap(),
                FULL
            );
        }
        Pools::Postgres(pool) => {
            assert_eq!(
                sqlx::query_scalar::<_, String>("SHOW synchronous_commit").fetch_one(&pool).await.unwrap(),
                "on"
            );
        }
    }
}
