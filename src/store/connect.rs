//! Opens a database and brings its tables up to date.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use apalis_postgres::PostgresStorage;
use apalis_sqlite::SqliteStorage;
use sqlx::migrate::{MigrateError, Migrator};
use sqlx::postgres::{PgConnectOptions, PgPoolOptions};
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{ConnectOptions, Connection, PgPool};

use super::{Pools, Store};

/// In each of the two pools.
const POSTGRES_CONNECTIONS: u32 = 8;
/// A connection that was used this recently is not tested before it is used again.
const TRUSTED_IDLE: Duration = Duration::from_millis(200);
/// A process that is paused inside a transaction must not keep its job's row from the next worker.
const SESSION: &str = "SET idle_in_transaction_session_timeout = '10s'";
const HASTY_SESSION: &str = "SET idle_in_transaction_session_timeout = '10s'; SET synchronous_commit = off";
const POSTGRES_WAIT: Duration = Duration::from_secs(5);
const SQLITE_READERS: u32 = 4;
const SQLITE_WAIT: Duration = Duration::from_secs(30);

/// None of these repeats the URL, which may hold a password.
#[derive(Debug, thiserror::Error)]
pub enum ConnectError {
    #[error("the database URL must start with postgres:// or sqlite://")]
    Scheme,
    #[error("an in-memory database would lose its jobs; give a file, as in sqlite://halley.db")]
    InMemory,
    #[error("the database did not answer within {} seconds", POSTGRES_WAIT.as_secs())]
    NoAnswer,
    #[error("cannot open the database: {0}")]
    Open(sqlx::Error),
    #[error("cannot bring the database's tables up to date: {0}")]
    Migrate(MigrateError),
}

impl Store {
    pub async fn connect(url: &str) -> Result<Self, ConnectError> {
        let pools = match url.split_once(':') {
            Some(("postgres" | "postgresql", _)) => postgres(url).await?,
            Some(("sqlite", path)) if is_in_memory(path) => return Err(ConnectError::InMemory),
            Some(("sqlite", _)) => sqlite(url).await?,
            _ => return Err(ConnectError::Scheme),
        };
        let store = Self { pools, signals: Arc::default() };
        if let Pools::Postgres { hasty: pool, .. } = &store.pools {
            tokio::spawn(Arc::clone(&store.signals).relay(pool.clone()));
        }
        Ok(store)
    }
}

fn is_in_memory(path: &str) -> bool {
    path.trim_start_matches('/').is_empty() || path.contains(":memory:") || path.contains("mode=memory")
}

/// The queue's migrations use sqlx's usual table on SQLite, so ours are recorded in another.
fn with_own_table(mut migrator: Migrator) -> Migrator {
    migrator.dangerous_set_table_name("halley_migrations");
    migrator
}

async fn postgres(url: &str) -> Result<Pools, ConnectError> {
    let mut options: PgConnectOptions = url.parse().map_err(ConnectError::Open)?;
    if options.get_application_name().is_none() {
        options = options.application_name("halley");
    }
    // A direct connection reports why it failed, where a pool would only time out.
    let attempt = tokio::time::timeout(POSTGRES_WAIT, options.connect()).await;
    let mut connection = attempt.map_err(|_| ConnectError::NoAnswer)?.map_err(ConnectError::Open)?;
    for migrator in [PostgresStorage::migrations(), with_own_table(sqlx::migrate!("migrations/postgres"))] {
        migrator.run(&mut connection).await.map_err(ConnectError::Migrate)?;
    }
    connection.close().await.map_err(ConnectError::Open)?;
    Ok(Pools::Postgres { durable: pool(&options, SESSION), hasty: pool(&options, HASTY_SESSION) })
}

fn pool(options: &PgConnectOptions, session: &'static str) -> PgPool {
    PgPoolOptions::new()
        .max_connections(POSTGRES_CONNECTIONS)
        .acquire_timeout(POSTGRES_WAIT)
        .test_before_acquire(false)
        .before_acquire(|connection, about| {
            Box::pin(async move {
                if about.idle_for < TRUSTED_IDLE { Ok(true) } else { connection.ping().await.map(|()| true) }
            })
        })
        .after_connect(move |connection, _| {
            Box::pin(async move { sqlx::raw_sql(session).execute(connection).await.map(drop) })
        })
        .connect_lazy_with(options.clone())
}

async fn sqlite(url: &str) -> Result<Pools, ConnectError> {
    let options = (url.parse::<SqliteConnectOptions>().map_err(ConnectError::Open)?)
        .create_if_missing(true)
        .journal_mode(SqliteJournalMode::Wal)
        .synchronous(SqliteSynchronous::Full)
        .busy_timeout(SQLITE_WAIT);
    let pool =
        |connections| SqlitePoolOptions::new().max_connections(connections).acquire_timeout(SQLITE_WAIT);
    // sqlx does not lock SQLite while it migrates, so processes that start together take turns here.
    let _turn =
        migration_turn(options.get_filename()).await.map_err(|error| ConnectError::Open(error.into()))?;
    let writer = pool(1).connect_with(options.clone()).await.map_err(ConnectError::Open)?;
    // Not `SqliteStorage::setup`: it turns `synchronous` off, and a 202 must survive a power cut.
    for migrator in [SqliteStorage::migrations(), with_own_table(sqlx::migrate!("migrations/sqlite"))] {
        migrator.run(&writer).await.map_err(ConnectError::Migrate)?;
    }
    Ok(Pools::Sqlite { reader: pool(SQLITE_READERS).connect_lazy_with(options), writer })
}

/// A lock on a file beside the database. Closing a handle on the database itself would drop SQLite's own locks.
async fn migration_turn(database: &Path) -> std::io::Result<File> {
    let mut path = database.as_os_str().to_owned();
    path.push("-lock");
    let file = File::options().create(true).append(true).open(path)?;
    tokio::task::spawn_blocking(move || file.lock().map(|()| file)).await?
}
