//! The bytes of a file, which are in memory if it is small and on disk if it is large.

use std::fmt;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use bytes::Bytes;
use encoding_rs::Encoding;
use sha2::{Digest, Sha256};

use crate::limits::MIB;
use crate::{MAX_BYTES_IN_MEMORY, MAX_FILE_BYTES, TableError};

/// This many of a file's first bytes stay in memory, which is enough to tell its format.
const START_BYTES: usize = 1024;
/// A file is read in blocks of this size.
const BLOCK_BYTES: usize = 256 << 10;
/// A character of UTF-8 has at most this many bytes.
const LONGEST_CHARACTER: usize = 4;

/// The content of a file. Its clones share the same bytes.
#[derive(Clone)]
pub struct FileData(Storage);

#[derive(Clone)]
enum Storage {
    Memory(Bytes),
    Disk(Arc<DiskFile>),
}

struct DiskFile {
    /// Every read moves the file's position, so readers take turns.
    place: Mutex<Place>,
    length: usize,
    start: Vec<u8>,
    sha256: OnceLock<String>,
    is_utf8: OnceLock<bool>,
}

enum Place {
    Open(File),
    /// The file is stored elsewhere, and this fetches it.
    Elsewhere(Box<dyn Fn() -> io::Result<FileData> + Send>),
    Fetched(FileData),
}

impl Place {
    fn bytes_at(&mut self, start: usize, length: usize) -> io::Result<Bytes> {
        match self {
            Self::Open(file) => {
                let mut bytes = vec![0; length];
                file.seek(SeekFrom::Start(start as u64))?;
                file.read_exact(&mut bytes)?;
                Ok(bytes.into())
            }
            Self::Elsewhere(fetch) => {
                *self = Self::Fetched(fetch()?);
                self.bytes_at(start, length)
            }
            Self::Fetched(file) => file.bytes_at(start, length),
        }
    }
}

impl From<Vec<u8>> for FileData {
    fn from(bytes: Vec<u8>) -> Self {
        Self(Storage::Memory(bytes.into()))
    }
}

impl fmt::Debug for FileData {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "a file of {} bytes", self.len())
    }
}

impl FileData {
    /// Uses an open file where it lies. It must be an ordinary file, and not a pipe.
    pub fn on_disk(mut file: File) -> io::Result<Self> {
        let length = usize::try_from(file.metadata()?.len()).map_err(io::Error::other)?;
        let mut start = vec![0; length.min(START_BYTES)];
        file.rewind()?;
        file.read_exact(&mut start)?;
        let place = Mutex::new(Place::Open(file));
        Ok(Self(Storage::Disk(Arc::new(DiskFile {
            place,
            length,
            start,
            sha256: OnceLock::new(),
            is_utf8: OnceLock::new(),
        }))))
    }

    /// Stands for a stored file, which `fetch` is called for only when its bytes are first needed.
    pub fn deferred(
        length: usize,
        start: Vec<u8>,
        sha256: String,
        fetch: impl Fn() -> io::Result<Self> + Send + 'static,
    ) -> Self {
        let place = Mutex::new(Place::Elsewhere(Box::new(fetch)));
        Self(Storage::Disk(Arc::new(DiskFile {
            place,
            length,
            start,
            sha256: sha256.into(),
            is_utf8: OnceLock::new(),
        })))
    }

    /// The SHA-256 of the content, in hexadecimal.
    pub fn sha256(&self) -> io::Result<String> {
        let Storage::Disk(disk) = &self.0 else { return Ok(hex::encode(Sha256::digest(self.start()))) };
        if let Some(known) = disk.sha256.get() {
            return Ok(known.clone());
        }
        let mut hash = Sha256::new();
        for block in self.blocks() {
            hash.update(block?);
        }
        Ok(disk.sha256.get_or_init(|| hex::encode(hash.finalize())).clone())
    }

    /// Whether the whole file is valid UTF-8.
    pub(crate) fn is_utf8(&self) -> io::Result<bool> {
        let Storage::Disk(disk) = &self.0 else {
            return Ok(Encoding::utf8_valid_up_to(self.start()) == self.len());
        };
        if let Some(&known) = disk.is_utf8.get() {
            return Ok(known);
        }
        // A block may end inside a character, and the next block then starts with that character.
        let mut valid_length = 0;
        loop {
            let block = self.bytes_at(valid_length, BLOCK_BYTES.min(self.len() - valid_length))?;
            let valid_in_block = Encoding::utf8_valid_up_to(&block);
            valid_length += valid_in_block;
            if block.len() < BLOCK_BYTES || valid_in_block + LONGEST_CHARACTER <= block.len() {
                return Ok(*disk.is_utf8.get_or_init(|| valid_length == self.len()));
            }
        }
    }

    pub fn len(&self) -> usize {
        match &self.0 {
            Storage::Memory(bytes) => bytes.len(),
            Storage::Disk(disk) => disk.length,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The bytes, unless they are on disk.
    pub fn in_memory(&self) -> Option<&[u8]> {
        match &self.0 {
            Storage::Memory(bytes) => Some(bytes),
            Storage::Disk(_) => None,
        }
    }

    /// Takes the bytes, unless they are on disk. They are copied only if a clone still shares them.
    pub fn into_memory(self) -> Option<Vec<u8>> {
        match self.0 {
            Storage::Memory(bytes) => Some(bytes.into()),
            Storage::Disk(_) => None,
        }
    }

    /// The bytes of memory that the file takes.
    pub fn memory(&self) -> usize {
        self.in_memory().map_or(0, <[u8]>::len)
    }

    /// The file's first bytes, of which there are enough to tell its format and its encoding.
    pub fn start(&self) -> &[u8] {
        match &self.0 {
            Storage::Memory(bytes) => bytes,
            Storage::Disk(disk) => &disk.start,
        }
    }

    /// Reads `length` bytes from the offset `start`. It fails if the file ends before they do.
    pub fn bytes_at(&self, start: usize, length: usize) -> io::Result<Bytes> {
        if start.checked_add(length).is_none_or(|end| end > self.len()) {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        match &self.0 {
            Storage::Memory(bytes) => Ok(bytes.slice(start..start + length)),
            Storage::Disk(disk) => {
                disk.place.lock().unwrap_or_else(PoisonError::into_inner).bytes_at(start, length)
            }
        }
    }

    /// Gives the file from its start to its end, a block at a time.
    pub fn blocks(&self) -> impl Iterator<Item = io::Result<Bytes>> + Send + use<> {
        let file = self.clone();
        let starts = (0..self.len()).step_by(BLOCK_BYTES);
        starts.map(move |start| file.bytes_at(start, BLOCK_BYTES.min(file.len() - start)))
    }

    /// Brings the whole file into memory, unless it is past the limit for a file that is read at once.
    pub fn whole(&self) -> Result<Bytes, TableError> {
        if self.len() > MAX_FILE_BYTES {
            return Err(TableError::too_large(MAX_FILE_BYTES / MIB, "MiB"));
        }
        self.bytes_at(0, self.len()).map_err(TableError::from_storage)
    }
}

/// Collects bytes in memory, and moves them to a temporary file once they are many.
///
/// That file never has a name, so the system removes it however the process ends.
#[derive(Debug)]
pub struct Spool {
    most_in_memory: usize,
    memory: Vec<u8>,
    file: Option<File>,
    length: usize,
}

impl Default for Spool {
    fn default() -> Self {
        Self::holding(MAX_BYTES_IN_MEMORY)
    }
}

impl Spool {
    /// Makes a spool that holds at most this many bytes in memory.
    pub fn holding(most_in_memory: usize) -> Self {
        Self { most_in_memory, memory: Vec::new(), file: None, length: 0 }
    }

    pub fn len(&self) -> usize {
        self.length
    }

    pub fn is_empty(&self) -> bool {
        self.length == 0
    }

    /// Whether the content would still be in memory after this many more bytes.
    pub fn keeps_in_memory(&self, more_bytes: usize) -> bool {
        self.length + more_bytes <= self.most_in_memory
    }

    pub fn push(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.file.is_none() && !self.keeps_in_memory(bytes.len()) {
            let mut file = tempfile::tempfile()?;
            file.write_all(&std::mem::take(&mut self.memory))?;
            self.file = Some(file);
        }
        match &mut self.file {
            Some(file) => file.write_all(bytes)?,
            None => self.memory.extend_from_slice(bytes),
        }
        self.length += bytes.len();
        Ok(())
    }

    pub fn finish(self) -> io::Result<FileData> {
        match self.file {
            Some(file) => FileData::on_disk(file),
            None => Ok(self.memory.into()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_spool_gives_back_its_bytes_from_memory_or_from_disk() {
        for (most_in_memory, is_in_memory) in [(100, true), (4, false)] {
            let mut spool = Spool::holding(most_in_memory);
            for part in ["a,b", "\n1,", "2\n"] {
                spool.push(part.as_bytes()).unwrap();
            }
            let file = spool.finish().unwrap();
            assert_eq!(file.in_memory().is_some(), is_in_memory);
            assert_eq!(file.whole().unwrap(), "a,b\n1,2\n");
            assert_eq!(file.bytes_at(4, 3).unwrap(), "1,2");
            assert!(file.bytes_at(7, 2).is_err());
        }
    }
}
