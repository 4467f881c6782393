//! Opens a database and brings its tables up to date.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use sqlx::migrate::MigrateError;
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{ConnectOptions, Connection, PgConnection};

use super::health::{Health, Location};
use super::postgres_options::{self, CONNECT_WAIT, FIND_HSTORE};
use super::{Pools, Store, migrations};

const SQLITE_READERS: u32 = 4;
const SQLITE_WAIT: Duration = Duration::from_secs(30);

/// None of these repeats the URL, which may hold a password.
#[derive(Debug, thiserror::Error)]
pub enum ConnectError {
    #[error("the database URL must start with postgres:// or sqlite://")]
    Scheme,
    #[error("an in-memory database would lose its jobs; give a file, as in sqlite://halley.db")]
    InMemory,
    #[error("the database did not answer within {} seconds", CONNECT_WAIT.as_secs())]
    NoAnswer,
    #[error("cannot open the database: {0}{remedy}", remedy = postgres_options::remedy(.0))]
    Open(sqlx::Error),
    #[error("cannot bring the database's tables up to date: {0}{remedy}", remedy = migrations::remedy(.0))]
    Migrate(MigrateError),
    #[error(
        "the database's encoding is {0}, which cannot hold every name; create it with ENCODING 'UTF8' TEMPLATE template0"
    )]
    Encoding(String),
}

impl Store {
    pub async fn connect(url: &str) -> Result<Self, ConnectError> {
        let health = match url.split_once(':') {
            Some(("postgres" | "postgresql", _)) => postgres(url).await?,
            Some(("sqlite", path)) if is_in_memory(path) => return Err(ConnectError::InMemory),
            Some(("sqlite", _)) => sqlite(url).await?,
            _ => return Err(ConnectError::Scheme),
        };
        let store = Self { health: Arc::new(health), signals: Arc::default() };
        if store.is_postgres() {
            tokio::spawn(store.clone().relay_signals());
        }
        Ok(store)
    }
}

fn is_in_memory(path: &str) -> bool {
    path.trim_start_matches('/').is_empty() || path.contains(":memory:") || path.contains("mode=memory")
}

async fn postgres(url: &str) -> Result<Health, ConnectError> {
    let options = postgres_options::parse(url).map_err(ConnectError::Open)?;
    // A direct connection reports why it failed, where a pool would only time out.
    let opening = async {
        let mut connection = options.connect().await.map_err(ConnectError::Open)?;
        check_encoding(&mut connection).await?;
        sqlx::raw_sql(FIND_HSTORE).execute(&mut connection).await.map_err(ConnectError::Open)?;
        Ok(connection)
    };
    let mut connection =
        tokio::time::timeout(CONNECT_WAIT, opening).await.map_err(|_| ConnectError::NoAnswer)??;
    migrations::on_postgres(&mut connection).await.map_err(ConnectError::Migrate)?;
    connection.close().await.map_err(ConnectError::Open)?;
    let pools = postgres_options::pools(&options);
    Ok(Health::new(Location::Postgres(Box::new(options)), pools))
}

/// A new database must be able to hold any text. One that already has jobs must go on opening.
async fn check_encoding(connection: &mut PgConnection) -> Result<(), ConnectError> {
    let sql = "SELECT current_setting('server_encoding'), to_regclass('halley_jobs') IS NOT NULL";
    let (encoding, is_in_use): (String, bool) =
        sqlx::query_as(sql).fetch_one(connection).await.map_err(ConnectError::Open)?;
    // SQL_ASCII stores whatever bytes it is given.
    if ["UTF8", "SQL_ASCII"].contains(&encoding.as_str()) {
        return Ok(());
    }
    let fault = ConnectError::Encoding(encoding);
    if !is_in_use {
        return Err(fault);
    }
    tracing::warn!("{fault}");
    Ok(())
}

async fn sqlite(url: &str) -> Result<Health, ConnectError> {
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
    migrations::on_sqlite(&writer).await.map_err(ConnectError::Migrate)?;
    let location = Location::Sqlite { ballast: beside(options.get_filename(), "-reserve") };
    Ok(Health::new(
        location,
        Pools::Sqlite { reader: pool(SQLITE_READERS).connect_lazy_with(options), writer },
    ))
}

/// A lock on a file beside the database. Closing a handle on the database itself would drop SQLite's own locks.
async fn migration_turn(database: &Path) -> std::io::Result<File> {
    let file = File::options().create(true).append(true).open(beside(database, "-lock"))?;
    tokio::task::spawn_blocking(move || file.lock().map(|()| file)).await?
}

fn beside(database: &Path, ending: &str) -> PathBuf {
    let mut path = database.as_os_str().to_owned();
    path.push(ending);
    path.into()
}
