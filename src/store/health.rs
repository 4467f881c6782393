//! Whether the database answers and takes writes, and what is done when it does not.
//!
//! Every call has a deadline. On Postgres, a watchdog also asks a question each second on a connection of its own.
//! If either goes unanswered, every call under way is ended and the pools are replaced, since a connection that has
//! gone silent would otherwise hold its place for ever.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError, RwLock};
use std::time::Duration;

use sqlx::postgres::PgConnectOptions;
use sqlx::{ConnectOptions, Connection, PgConnection};
use tokio::time::{sleep, timeout};
use tokio_util::sync::CancellationToken;

use super::{Fault, Pools, Store, StoreError, postgres_options};

/// Long enough to store the largest request or result on a database that answers.
const CALL_DEADLINE: Duration = Duration::from_secs(60);
const WATCH_INTERVAL: Duration = Duration::from_secs(1);
const WATCH_DEADLINE: Duration = Duration::from_secs(3);
/// Disk space that is held back beside a SQLite file, so that jobs can still be deleted once the disk is full.
const BALLAST_BYTES: usize = 2 << 20;
/// After a fault, the database must take a write of this size before it counts as writable again.
const PROOF_BYTES: usize = 256 << 10;

/// The pools that are in use.
#[derive(Debug)]
pub struct Connections {
    pub pools: Pools,
    /// Set when they are given up for dead.
    pub abandoned: CancellationToken,
}

#[derive(Debug)]
pub enum Location {
    Postgres(Box<PgConnectOptions>),
    Sqlite { ballast: PathBuf },
}

#[derive(Debug)]
pub struct Health {
    location: Location,
    connections: RwLock<Arc<Connections>>,
    /// Why the last write failed, if that will not pass by itself.
    write_fault: Mutex<Option<Fault>>,
    pub closed: CancellationToken,
}

impl Health {
    pub fn new(location: Location, pools: Pools) -> Self {
        let connections = RwLock::new(Arc::new(Connections { pools, abandoned: CancellationToken::new() }));
        Self { location, connections, write_fault: Mutex::default(), closed: CancellationToken::new() }
    }

    fn write_fault(&self) -> std::sync::MutexGuard<'_, Option<Fault>> {
        self.write_fault.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Store {
    pub(super) fn connections(&self) -> Arc<Connections> {
        Arc::clone(&self.health.connections.read().unwrap_or_else(PoisonError::into_inner))
    }

    pub(super) async fn within_deadline<T>(
        &self,
        connections: &Connections,
        call: impl Future<Output = Result<T, StoreError>>,
    ) -> Result<T, StoreError> {
        match connections.abandoned.run_until_cancelled(timeout(CALL_DEADLINE, call)).await {
            Some(Ok(outcome)) => outcome.inspect_err(|error| self.note(error.fault())),
            _ => {
                self.abandon(connections);
                Err(StoreError::NoAnswer)
            }
        }
    }

    /// SQLite's connections cannot go silent, so they stay.
    fn abandon(&self, connections: &Connections) {
        let Location::Postgres(options) = &self.health.location else { return };
        let mut current = self.health.connections.write().unwrap_or_else(PoisonError::into_inner);
        if !connections.abandoned.is_cancelled() && !self.health.closed.is_cancelled() {
            tracing::warn!("the database did not answer in time; replacing its connections");
            *current = Arc::new(Connections {
                pools: postgres_options::pools(options),
                abandoned: CancellationToken::new(),
            });
            connections.abandoned.cancel();
        }
    }

    fn note(&self, fault: Fault) {
        if !matches!(fault, Fault::Full | Fault::ReadOnly) {
            return;
        }
        *self.health.write_fault() = Some(fault);
        if let Location::Sqlite { ballast } = &self.health.location {
            // It may be gone already.
            let _ = std::fs::remove_file(ballast);
        }
    }

    /// New jobs, batches and datasets are refused after a fault, so that the room which is left serves to delete old ones.
    pub(super) fn check_writable(&self) -> Result<(), StoreError> {
        self.health.write_fault().map_or(Ok(()), |fault| Err(StoreError::Unwritable(fault)))
    }

    /// Succeeds if jobs can be read and written.
    pub async fn check_ready(&self) -> Result<(), StoreError> {
        on_pool!(self, reader, |pool| {
            sqlx::query("SELECT 1 FROM halley_jobs LIMIT 1").execute(pool).await?;
        })?;
        self.check_writable()
    }

    /// Until the store is closed.
    pub async fn watch_over(self) {
        let writes = async {
            loop {
                if let Err(error) = self.try_writing().await {
                    tracing::debug!(%error, "the database took no write");
                }
                sleep(WATCH_INTERVAL).await;
            }
        };
        self.health.closed.run_until_cancelled(async { tokio::join!(writes, self.watch_postgres()) }).await;
    }

    async fn watch_postgres(&self) {
        let Location::Postgres(options) = &self.health.location else { return };
        let mut kept: Option<PgConnection> = None;
        loop {
            let connections = self.connections();
            let asking = async {
                let mut connection = match kept.take() {
                    Some(connection) => connection,
                    None => options.connect().await?,
                };
                connection.ping().await.map(|()| connection)
            };
            // A refusal is an answer. Calls then fail by themselves.
            match timeout(WATCH_DEADLINE, asking).await {
                Ok(answer) => kept = answer.ok(),
                Err(_) => self.abandon(&connections),
            }
            sleep(WATCH_INTERVAL).await;
        }
    }

    async fn try_writing(&self) -> Result<(), StoreError> {
        let had_fault = self.check_writable().is_err();
        if let Location::Sqlite { ballast } = &self.health.location
            && !ballast.exists()
        {
            // The log is folded into the file first, which frees the space that it took.
            if had_fault {
                on_pool!(self, writer, |pool| {
                    sqlx::query("PRAGMA wal_checkpoint(TRUNCATE)").execute(pool).await?;
                })?;
            }
            if std::fs::write(ballast, filler(BALLAST_BYTES)).is_err() {
                self.note(Fault::Full);
                return Err(StoreError::Unwritable(Fault::Full));
            }
        }
        let sql =
            "INSERT INTO halley_probe (id, filler) VALUES (1, $1) ON CONFLICT (id) DO UPDATE SET filler = $1";
        let content = filler(if had_fault { PROOF_BYTES } else { 8 });
        on_pool!(self, hasty_writer, |pool| {
            sqlx::query(sql).bind(&content).execute(pool).await?;
        })?;
        if had_fault {
            tracing::info!("the database takes writes again");
            *self.health.write_fault() = None;
        }
        Ok(())
    }
}

/// It is random, so that no file system or database can compress it away.
fn filler(bytes: usize) -> Vec<u8> {
    let mut filler = vec![0; bytes];
    rand::fill(&mut filler[..]);
    filler
}
