//! Receives the bytes of a body, within three limits: on its size, on how slowly it may arrive, and on how
//! much its team is uploading at once.
//!
//! The files of a large table go to disk as they arrive. They have a limit of their own, and the rest of the
//! body has the limit on what is held in memory.

use std::collections::HashMap;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use axum::body::{Body, BodyDataStream, Bytes};
use axum::http::HeaderMap;
use axum::http::header::CONTENT_LENGTH;
use futures_util::StreamExt;
use halley_table::{FileData, MAX_BYTES_IN_MEMORY, Spool, StorageError};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::Instant;

use super::error::malformed;
use super::settings::Settings;
use crate::jobs::{MEBIBYTE, Problem, ProblemCode, Reservation};

/// A team's uploads may together be as large as this many bodies of the greatest size.
const LARGEST_BODIES_AT_ONCE: usize = 4;
/// A body must keep up this many bytes a second.
const SLOWEST_BYTES_PER_SECOND: f64 = 16_384.0;
/// A body is in memory twice for a moment, as its buffer grows or as it is cut into parts.
const COPIES_IN_MEMORY: usize = 2;

#[derive(Debug, Clone)]
pub struct BodyReceiver {
    timeout: Duration,
    in_memory: Allowance,
    on_disk: Allowance,
}

/// A limit on one body, with what each team has left of its share for all its bodies together.
#[derive(Debug, Clone)]
struct Allowance {
    most_mib: usize,
    /// A team's semaphore has one permit for each MiB.
    by_team: Arc<Mutex<HashMap<String, Arc<Semaphore>>>>,
}

/// The part of its team's allowances that a body holds, which is one permit for each whole MiB. A small body
/// needs none, so it is never refused because of large ones.
#[derive(Debug, Default)]
pub struct UploadPermits {
    in_memory: Vec<OwnedSemaphorePermit>,
    on_disk: Vec<OwnedSemaphorePermit>,
}

/// One body that is arriving.
pub struct Reception {
    receiver: BodyReceiver,
    chunks: BodyDataStream,
    team: String,
    memory: Arc<Reservation>,
    takes_large_files: bool,
    time_left: Duration,
    bytes_received: usize,
    most_bytes_in_memory: usize,
    pub tally: Arc<Tally>,
}

/// What a reception shares with whoever reads its body, perhaps through a parser.
#[derive(Debug, Default)]
pub struct Tally {
    bytes_on_disk: AtomicUsize,
    permits: Mutex<UploadPermits>,
}

impl BodyReceiver {
    pub fn new(settings: &Settings) -> Self {
        let allowance = |most_mib| Allowance { most_mib, by_team: Arc::default() };
        Self {
            timeout: settings.client_timeout,
            in_memory: allowance(settings.max_body_mib),
            on_disk: allowance(settings.max_upload_mib.max(settings.max_body_mib)),
        }
    }

    pub fn start(
        &self,
        headers: &HeaderMap,
        body: Body,
        team: String,
        memory: Arc<Reservation>,
        takes_large_files: bool,
    ) -> Result<Reception, Problem> {
        let declared_size = headers.get(CONTENT_LENGTH).and_then(|value| value.to_str().ok()?.parse().ok());
        let allowance = if takes_large_files { &self.on_disk } else { &self.in_memory };
        allowance.check_size(declared_size.unwrap_or_default())?;
        Ok(Reception {
            receiver: self.clone(),
            chunks: body.into_data_stream(),
            team,
            memory,
            takes_large_files,
            time_left: self.timeout,
            bytes_received: 0,
            most_bytes_in_memory: 0,
            tally: Arc::default(),
        })
    }
}

impl Reception {
    /// The most bytes of one file that stay in memory. It leaves room under the limit for the other parts.
    pub fn spool_bytes(&self) -> usize {
        let half_of_limit = self.receiver.in_memory.most_mib * MEBIBYTE / 2;
        if self.takes_large_files { MAX_BYTES_IN_MEMORY.min(half_of_limit) } else { usize::MAX }
    }

    /// Waits for the next bytes of the body. There are none once it has ended.
    pub async fn next_chunk(&mut self) -> Result<Option<Bytes>, Problem> {
        let waiting_since = Instant::now();
        let chunk = tokio::time::timeout(self.time_left, self.chunks.next()).await.map_err(|_| too_slow())?;
        let Some(chunk) = chunk else { return Ok(None) };
        let chunk = chunk.map_err(|_| malformed("The body is cut short."))?;

        // Waiting spends time, and each chunk earns some back. No more than one timeout can be saved up, so a
        // fast start does not let the rest of a body trickle in.
        let time_earned = Duration::from_secs_f64(chunk.len() as f64 / SLOWEST_BYTES_PER_SECOND);
        let time_left = self.time_left.saturating_sub(waiting_since.elapsed()) + time_earned;
        self.time_left = time_left.min(self.receiver.timeout);

        self.bytes_received += chunk.len();
        self.account().await?;
        Ok(Some(chunk))
    }

    async fn account(&mut self) -> Result<(), Problem> {
        let BodyReceiver { in_memory, on_disk, .. } = &self.receiver;
        let bytes_on_disk = self.tally.bytes_on_disk.load(Relaxed);
        let bytes_in_memory = self.bytes_received - bytes_on_disk;
        in_memory.check_size(bytes_in_memory)?;
        on_disk.check_size(self.bytes_received)?;
        in_memory.take(&self.team, bytes_in_memory, &mut self.tally.permits().in_memory)?;
        on_disk.take(&self.team, bytes_on_disk, &mut self.tally.permits().on_disk)?;

        let growth = bytes_in_memory.saturating_sub(self.most_bytes_in_memory);
        self.most_bytes_in_memory += growth;
        self.memory.grow(COPIES_IN_MEMORY * growth).await
    }
}

impl Tally {
    fn permits(&self) -> MutexGuard<'_, UploadPermits> {
        self.permits.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn take_permits(&self) -> UploadPermits {
        std::mem::take(&mut self.permits())
    }

    /// Adds bytes to a file. Those that go to disk are written on a thread that may block.
    pub async fn spool(&self, mut spool: Spool, chunk: Bytes) -> Result<Spool, Problem> {
        if spool.keeps_in_memory(chunk.len()) {
            spool.push(&chunk).map_err(StorageError::from)?;
            return Ok(spool);
        }
        let moved_bytes = if spool.keeps_in_memory(0) { spool.len() } else { 0 } + chunk.len();
        let writing = tokio::task::spawn_blocking(move || spool.push(&chunk).map(|()| spool));
        let spool = writing.await.map_err(Problem::internal)?.map_err(StorageError::from)?;
        self.bytes_on_disk.fetch_add(moved_bytes, Relaxed);
        Ok(spool)
    }
}

pub fn finish(spool: Spool) -> Result<FileData, Problem> {
    Ok(spool.finish().map_err(StorageError::from)?)
}

impl Allowance {
    fn check_size(&self, bytes: usize) -> Result<(), Problem> {
        if bytes <= self.most_mib * MEBIBYTE {
            return Ok(());
        }
        Err(Problem::new(
            ProblemCode::BodyTooLarge,
            format_args!("The body may have at most {} MiB.", self.most_mib),
        ))
    }

    /// Takes permits until there is one for each whole MiB of `bytes`.
    fn take(&self, team: &str, bytes: usize, permits: &mut Vec<OwnedSemaphorePermit>) -> Result<(), Problem> {
        while permits.len() < bytes / MEBIBYTE {
            let unused = || Arc::new(Semaphore::new(LARGEST_BODIES_AT_ONCE * self.most_mib));
            let mut by_team = self.by_team.lock().unwrap_or_else(PoisonError::into_inner);
            let semaphore = Arc::clone(by_team.entry(team.to_owned()).or_insert_with(unused));
            permits.push(semaphore.try_acquire_owned().map_err(|_| too_many_uploads())?);
        }
        Ok(())
    }
}

fn too_slow() -> Problem {
    Problem::new(ProblemCode::ClientTimeout, "The body stalled or came too slowly.")
}

fn too_many_uploads() -> Problem {
    let detail = "Your team is sending too many large bodies at once; try again shortly.";
    Problem::new(ProblemCode::UploadLimit, detail)
}
