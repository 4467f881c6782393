//! One team's large tables and large files, as the engine sees them.
//!
//! The engine is synchronous, so the tables and files that are given out here block on the database when they
//! are read. Read them only on a thread that may block.

use std::io;

use axum::body::Bytes;
use halley_table::{ChunkSource, FileData, LargeTable, Spool, StorageError};
use serde::{Deserialize, Serialize};
use tokio::runtime::Handle;
use uuid::Uuid;

use super::job::parse_stored;
use super::problem::Problem;
use crate::store::{Store, StoreError};

/// A file is stored in chunks of this many bytes.
const FILE_CHUNK_BYTES: usize = 1 << 20;
const HASH_LENGTH: usize = 64;

/// A large table or a large file, which is stored once however many jobs need it.
#[derive(Debug, Clone)]
pub enum Object {
    Table(LargeTable),
    File(FileData),
}

/// What is stored among a job's tables for one that is in the chunk store.
#[derive(Debug, Serialize, Deserialize)]
pub struct LargeHeader {
    pub name: String,
    /// The table's hash.
    pub stored: String,
}

/// What is stored beside a file's chunks.
#[derive(Serialize, Deserialize)]
struct FileDescription {
    bytes: usize,
    chunks: usize,
    /// The file's first bytes in hexadecimal, from which its format is told without fetching it.
    start: String,
}

#[derive(Debug, Clone)]
pub struct ChunkStore {
    store: Store,
    team: String,
    runtime: Handle,
}

/// The name in the store of the table that has this hash.
pub fn table_name(hash: &str) -> String {
    format!("table:{hash}")
}

fn file_name(hash: &str) -> String {
    format!("file:{hash}")
}

impl ChunkStore {
    /// Call this inside the runtime.
    pub fn new(store: &Store, team: &str) -> Self {
        Self { store: store.clone(), team: team.to_owned(), runtime: Handle::current() }
    }

    pub fn runtime(&self) -> &Handle {
        &self.runtime
    }

    pub async fn table(&self, hash: &str) -> Result<LargeTable, Problem> {
        let (source, description) = self.find(table_name(hash), hash).await?;
        Ok(LargeTable::new(parse_stored(&description)?, source))
    }

    /// Gives a file that is fetched, into a temporary file, when it is first read.
    pub async fn file(&self, hash: &str) -> Result<FileData, Problem> {
        let (source, description) = self.find(file_name(hash), hash).await?;
        let FileDescription { bytes, chunks, start } = parse_stored(&description)?;
        let fetch = move || {
            let mut spool = Spool::holding(0);
            for index in 0..chunks {
                spool.push(&source.fetch(index).map_err(io::Error::other)?)?;
            }
            spool.finish()
        };
        Ok(FileData::deferred(bytes, hex::decode(start).map_err(Problem::internal)?, hash.to_owned(), fetch))
    }

    async fn find(&self, name: String, hash: &str) -> Result<(StoredChunks, String), Problem> {
        // Text that cannot be a hash is kept from the database, which would fail on some characters.
        let is_hash = hash.len() == HASH_LENGTH && hash.bytes().all(|byte| byte.is_ascii_hexdigit());
        let record = if is_hash { self.store.object(&self.team, &name).await? } else { None };
        let record =
            record.ok_or_else(|| Problem::not_found("Nothing of your team's holds data with this hash."))?;
        Ok((
            StoredChunks { store: self.store.clone(), id: record.id, runtime: self.runtime.clone() },
            record.description,
        ))
    }

    /// Stores those of the objects that the team does not have yet, and returns the names of them all. Take a
    /// hold on them soon, or upkeep will remove them.
    pub async fn keep(&self, objects: &[Object]) -> Result<Vec<String>, Problem> {
        if objects.is_empty() {
            return Ok(Vec::new());
        }
        let own = self.clone();
        let objects = objects.to_vec();
        let keeping = move || {
            let names: Vec<String> =
                objects.iter().map(|object| own.keep_one(object)).collect::<Result<_, _>>()?;
            // The later objects may have taken long to write, so the earlier ones are touched again.
            for name in &names[..names.len() - 1] {
                own.runtime.block_on(own.store.touch_object(&own.team, name))?;
            }
            Ok(names)
        };
        tokio::task::spawn_blocking(keeping).await.map_err(Problem::internal)?
    }

    fn keep_one(&self, object: &Object) -> Result<String, Problem> {
        match object {
            Object::Table(table) => {
                let summary = table.summary();
                let chunks = (0..summary.chunk_count()).map(|index| table.packed_chunk(index));
                self.write(table_name(&summary.hash), summary, chunks)
            }
            Object::File(file) => {
                let starts = (0..file.len()).step_by(FILE_CHUNK_BYTES);
                let description = FileDescription {
                    bytes: file.len(),
                    chunks: starts.len(),
                    start: hex::encode(file.start()),
                };
                let chunks =
                    starts.map(|start| Ok(file.bytes_at(start, FILE_CHUNK_BYTES.min(file.len() - start))?));
                self.write(file_name(&file.sha256().map_err(StorageError::from)?), &description, chunks)
            }
        }
    }

    fn write(
        &self,
        name: String,
        description: &impl Serialize,
        chunks: impl ExactSizeIterator<Item = Result<Bytes, StorageError>>,
    ) -> Result<String, Problem> {
        let Self { store, team, runtime } = self;
        if runtime.block_on(store.touch_object(team, &name))? {
            return Ok(name);
        }
        let id = Uuid::now_v7().to_string();
        let chunk_count = chunks.len();
        runtime.block_on(store.start_object(&id, team, halley_method::to_json(description).get()))?;
        for (index, chunk) in chunks.enumerate() {
            runtime.block_on(store.add_chunk(&id, index, &chunk?))?;
        }
        runtime.block_on(store.name_object(&id, &name, chunk_count))?;
        Ok(name)
    }
}

/// The chunks of one object in the database.
struct StoredChunks {
    store: Store,
    id: String,
    runtime: Handle,
}

impl ChunkSource for StoredChunks {
    fn fetch(&self, index: usize) -> Result<Bytes, StorageError> {
        fetched(self.runtime.block_on(self.store.object_chunk(&self.id, index)))
    }
}

/// Puts the database's answer for one chunk into the engine's terms.
pub fn fetched(answer: Result<Option<Vec<u8>>, StoreError>) -> Result<Bytes, StorageError> {
    match answer {
        Ok(Some(chunk)) => Ok(chunk.into()),
        Ok(None) => Err(StorageError::Damaged("a chunk is missing".to_owned())),
        Err(error) => {
            tracing::warn!(%error, "cannot read a chunk");
            Err(StorageError::Unavailable("the database did not answer".to_owned()))
        }
    }
}
