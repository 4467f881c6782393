//! The store's guarantees, on real databases.

#[macro_use]
#[path = "../../tests/suite/support/database.rs"]
mod database;

use std::time::Duration;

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
    a_consumer_with_a_backlog_in_hand_keeps_its_entries,
    a_job_that_bypassed_the_queue_enters_it_once_silent_or_handed_back,
    filters_combine_whichever_is_sparsest,
);

const TEAM: &str = "team";

fn job(id: &str) -> NewJob {
    NewJob {
        id: id.to_owned(),
        team: TEAM.to_owned(),
        idempotency: None,
        owner: None,
        run: None,
        objects: Vec::new(),
        file_rows: None,
        method: "method".to_owned(),
        created_at: 1000,
        labels: [("key".to_owned(), "value".to_owned())].into(),
        seed: Some((1 << 53) - 1),
        engine_version: "old".to_owned(),
        request_hash: "hash".to_owned(),
        request: "{\"z\": 1.10, \"a\": \"\\u0000é\"}".to_owned(),
        warnings: "[]".to_owned(),
        control_totals: "[]".to_owned(),
        fail_on: String::new(),
        queue: Queue::Long,
        memory_bytes: 1000,
    }
}

fn ready_for(lost_attempts: i64) -> ClaimLimits {
    ClaimLimits { lost_attempts, memory_bytes: 1000 }
}

fn success(result: &str) -> Ending {
    Ending::Succeeded {
        result: result.to_owned(),
        report: "{}".to_owned(),
        tables: vec![StoredTable { name: "table".to_owned(), content: result.to_owned() }],
        chunked_table: None,
        objects: Vec::new(),
        warnings: "[1]".to_owned(),
    }
}

/// Returns the next entry of the long queue, held by a consumer that then dies.
async fn deliver(store: &Store, consumer: &str) -> Delivery {
    let (sender, mut receiver) = unbounded_channel();
    let hold = move |delivery| {
        sender.send(delivery).unwrap();
        std::future::pending()
    };
    let lease = Duration::from_secs(15);
    tokio::select! {
        ended = store.consume(Queue::Long, consumer, 1, lease, hold) => panic!("{ended:?}"),
        delivery = receiver.recv() => delivery.unwrap(),
    }
}

/// Returns a store with one job, "a", and the claim of that job's first attempt.
async fn claimed(database: &Database) -> (Store, Claim) {
    let store = Store::connect(&database.url).await.unwrap();
    store.insert(&job("a"), 100).await.unwrap();
    let delivery = deliver(&store, "first").await;
    let claim = store.claim(&delivery, "one", ready_for(0), "new").await.unwrap().unwrap();
    (store, claim)
}

async fn a_job_and_its_queue_entry_are_stored_together_or_not_at_all(database: &Database) {
    let store = Store::connect(&database.url).await.unwrap();
    store.insert(&job("a"), 100).await.unwrap();
    assert_eq!(store.job(TEAM, "a").await.unwrap(), Some(job("a").record()));
    assert_eq!(database.count(database.queue_table()).await, 1);

    let break_queue = if database.is_sqlite() { "DROP TABLE Jobs" } else { "DROP TABLE apalis.jobs CASCADE" };
    database.execute(break_queue).await;
    assert!(store.insert(&job("b"), 100).await.is_err());
    assert_eq!(store.job(TEAM, "b").await.unwrap(), None);
    assert_eq!(store.request("b").await.unwrap(), None);
}

async fn only_the_latest_attempt_can_finish_a_job(database: &Database) {
    let (store, stale) = claimed(database).await;
    store.release("first").await.unwrap();
    let delivery = deliver(&store, "second").await;
    assert!(store.claim(&delivery, "two", ready_for(0), "new").await.unwrap().is_none());
    store.claim(&delivery, "two", ready_for(1), "new").await.unwrap();
    // Repeating a claim with the same token does not count as another attempt.
    let current = store.claim(&delivery, "two", ready_for(1), "new").await.unwrap().unwrap();
    assert_eq!(stale.attempt, 1);
    assert_eq!(current.attempt, 2);
    assert!(!store.record_progress(&stale, 0.5).await.unwrap());
    assert!(!store.finish(&stale, &success("1"), 2000).await.unwrap());
    assert!(store.finish(&current, &success("2"), 2000).await.unwrap());
    assert!(!store.finish(&current, &success("3"), 2000).await.unwrap());
    assert!(store.claim(&delivery, "three", ready_for(9), "new").await.unwrap().is_none());
    store.cancel(TEAM, "a").await.unwrap();

    let JobWithResult { record, result, .. } = store.job_with_result(TEAM, "a", 100).await.unwrap().unwrap();
    assert_eq!(record.status, Status::Succeeded);
    assert_eq!(record.progress, 1.0);
    assert_eq!(record.engine_version.as_str(), "new");
    assert_eq!(result.as_deref(), Some("2"));
}

async fn a_cancelled_job_cannot_be_finished_or_handed_back(database: &Database) {
    let (store, claim) = claimed(database).await;
    assert!(store.record_progress(&claim, 0.25).await.unwrap());
    store.cancel(TEAM, "a").await.unwrap();
    assert!(!store.finish(&claim, &success("1"), 2000).await.unwrap());
    store.hand_back(&claim).await.unwrap();
    let JobWithResult { record, result, .. } = store.job_with_result(TEAM, "a", 100).await.unwrap().unwrap();
    assert_eq!(record.status, Status::Cancelled);
    assert_eq!(record.progress, 0.25);
    assert_eq!(record.attempts, 1);
    assert_eq!(result, None);
}

async fn a_job_that_bypassed_the_queue_enters_it_once_silent_or_handed_back(database: &Database) {
    let store = Store::connect(&database.url).await.unwrap();
    let lease = Duration::from_secs(60);
    let mut claims = Vec::new();
    for id in ["silent", "alive"] {
        let job = NewJob { owner: Some(id.to_owned()), ..job(id) };
        store.insert(&job, 100).await.unwrap();
        assert_eq!(store.job(TEAM, id).await.unwrap(), Some(job.record()));
        claims.extend(job.claim());
    }
    assert_eq!(database.count(database.queue_table()).await, 0);
    assert!(store.record_progress(&claims[1], 0.5).await.unwrap());
    assert_eq!(store.requeue_stranded(lease).await.unwrap(), 1);
    let delivery = deliver(&store, "other").await;
    assert_eq!(delivery.job_id, "silent");
    assert_eq!(store.take_over(&delivery).await.unwrap().unwrap().lost_attempts, 1);
    assert!(!store.finish(&claims[0], &success("1"), 2000).await.unwrap());

    store.hand_back(&claims[1]).await.unwrap();
    assert_eq!(store.requeue_stranded(lease).await.unwrap(), 1);
    let delivery = deliver(&store, "third").await;
    let claim = store.claim(&delivery, "x", ready_for(0), "new").await.unwrap().unwrap();
    assert_eq!(claim.attempt, 1);
}

async fn a_consumer_with_a_backlog_in_hand_keeps_its_entries(database: &Database) {
    let store = Store::connect(&database.url).await.unwrap();
    let lease = Duration::from_secs(5);
    for id in ["a", "b", "c", "d"] {
        store.insert(&NewJob { queue: Queue::Quick, ..job(id) }, 100).await.unwrap();
    }
    let (sender, mut receiver) = unbounded_channel();
    let hold = move |delivery: Delivery| {
        sender.send(delivery.consumer).unwrap();
        std::future::pending()
    };
    tokio::spawn(store.consume(Queue::Quick, "busy", 1, lease, hold.clone()));
    assert_eq!(receiver.recv().await.unwrap(), "busy");
    tokio::spawn(store.consume(Queue::Quick, "idle", 1, lease, hold));
    assert!(tokio::time::timeout(2 * lease, receiver.recv()).await.is_err());
}

async fn a_delivery_is_void_once_its_entry_is_released(database: &Database) {
    let store = Store::connect(&database.url).await.unwrap();
    store.insert(&job("a"), 100).await.unwrap();
    let delivery = deliver(&store, "paused").await;
    store.release("paused").await.unwrap();
    assert!(store.claim(&delivery, "three", ready_for(9), "new").await.unwrap().is_none());
}

async fn documents_come_back_byte_for_byte_until_deleted(database: &Database) {
    let (store, claim) = claimed(database).await;
    assert!(!store.delete(TEAM, "a").await.unwrap());
    let text = job("a").request;
    store.finish(&claim, &success(&text), 2000).await.unwrap();
    store.close().await;

    let store = Store::connect(&database.url).await.unwrap();
    assert_eq!(store.request("a").await.unwrap().as_ref(), Some(&text));
    assert_eq!(store.job_table("a", "table").await.unwrap().as_ref(), Some(&text));
    assert_eq!(store.job_with_result(TEAM, "a", 100).await.unwrap().unwrap().result, Some(text));
    assert!(store.delete(TEAM, "a").await.unwrap());
    for table in
        ["halley_jobs", "halley_job_requests", "halley_job_results", "halley_job_tables", "halley_job_labels"]
    {
        assert_eq!(database.count(table).await, 0, "{table}");
    }
}

async fn jobs_created_in_one_instant_are_paged_by_id(database: &Database) {
    let store = Store::connect(&database.url).await.unwrap();
    for id in ["b", "d", "a", "c"] {
        store.insert(&job(id), 100).await.unwrap();
    }
    let last_of_previous_page = PageKey { created_at: 1000, id: "d".to_owned() };
    let filter = JobFilter { older_than: Some(last_of_previous_page), ..JobFilter::default() };
    let ids: Vec<String> =
        store.list(TEAM, &filter, 2).await.unwrap().into_iter().map(|record| record.id).collect();
    assert_eq!(ids, ["c", "b"]);
}

async fn commits_are_durable(database: &Database) {
    match Store::connect(&database.url).await.unwrap().connections().pools.clone() {
        Pools::Sqlite { writer, .. } => {
            const FULL: i64 = 2;
            let setting: i64 = sqlx::query_scalar("PRAGMA synchronous").fetch_one(&writer).await.unwrap();
            assert_eq!(setting, FULL);
        }
        Pools::Postgres { durable, .. } => {
            let setting: String =
                sqlx::query_scalar("SHOW synchronous_commit").fetch_one(&durable).await.unwrap();
            assert_eq!(setting, "on");
        }
    }
}

/// Adds 4,000 jobs, of which job n is created at time n. Its method is `m0` if n is even, and it has failed
/// if n is a multiple of 50. It has the label `third:v0` for a multiple of 3, and `rare:v` for one of 7.
const ADD_NUMBERED_JOBS: &str = "
    WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 4000)
    INSERT INTO halley_jobs (id, team, method, status, progress, created_at, attempts, lane, entry_id, labels,
                             engine_version, request_hash, table_names, warnings)
    SELECT 'j' || n, 'team', 'm' || (n % 2), CASE WHEN n % 50 = 0 THEN 'failed' ELSE 'succeeded' END,
           1, n, 1, '', '', '', '', '', '', '' FROM numbers;
    INSERT INTO halley_job_labels
    SELECT id, 'third', 'v' || (created_at % 3), team, created_at FROM halley_jobs;
    INSERT INTO halley_job_labels
    SELECT id, 'rare', 'v', team, created_at FROM halley_jobs WHERE created_at % 7 = 0;";

async fn filters_combine_whichever_is_sparsest(database: &Database) {
    let store = Store::connect(&database.url).await.unwrap();
    store.insert(&job("first"), 1).await.unwrap();
    database.execute(ADD_NUMBERED_JOBS).await;

    // Each of the five bits of `combination` switches one filter on.
    for combination in 0..32 {
        let is_on = |bit: u32| combination & (1 << bit) != 0;
        let mut filter = JobFilter { created_from: Some(1001), ..JobFilter::default() };
        let mut matching: Vec<i64> = (1001..=4000).rev().collect();
        if is_on(0) {
            filter.method = Some("m0".to_owned());
            matching.retain(|number| number % 2 == 0);
        }
        if is_on(1) {
            filter.status = Some(Status::Failed);
            matching.retain(|number| number % 50 == 0);
        }
        if is_on(2) {
            filter.labels.insert("third".to_owned(), "v0".to_owned());
            matching.retain(|number| number % 3 == 0);
        }
        if is_on(3) {
            filter.labels.insert("rare".to_owned(), "v".to_owned());
            matching.retain(|number| number % 7 == 0);
        }
        if is_on(4) {
            filter.created_before = Some(3900);
            filter.older_than = Some(PageKey { created_at: 3150, id: "j3150".to_owned() });
            matching.retain(|number| *number < 3150);
        }
        matching.truncate(5);

        let page = store.list(TEAM, &filter, 5).await.unwrap();
        let listed: Vec<i64> = page.iter().map(|job| job.created_at).collect();
        assert_eq!(listed, matching, "{filter:?}");
        assert_eq!(store.list("other", &filter, 5).await.unwrap(), []);
    }
}
