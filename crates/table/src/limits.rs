//! The largest table that is read. The limits are checked while a file is read, before it can fill memory.

/// The bytes in a mebibyte, which is the unit in which messages state sizes.
pub const MIB: usize = 1 << 20;

/// The most bytes in one file.
pub const MAX_FILE_BYTES: usize = 128 * MIB;
/// The most rows in one table.
pub const MAX_ROWS: usize = 3_000_000;
/// The most columns in one table.
pub const MAX_COLUMNS: usize = 2_000;
/// The most cells in one file. An empty cell counts if a filled one follows it in its row.
pub const MAX_CELLS: usize = 40_000_000;
/// The most bytes in a workbook once it is unzipped.
pub const MAX_UNPACKED_BYTES: u64 = 1024 * MIB as u64;

/// The most bytes in the file of a large table, if it is delimited text or Parquet.
pub const MAX_LARGE_FILE_BYTES: usize = 8192 * MIB;
/// A chunk of a bulk table should hold about this many numbers.
pub const CHUNK_VALUES: usize = 1 << 16;
/// The most rows in a large table.
pub const MAX_LARGE_ROWS: usize = 50_000_000;
/// A file with more bytes than this is kept on disk, and is stored in chunks.
pub const MAX_BYTES_IN_MEMORY: usize = 32 * MIB;
