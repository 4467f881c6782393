//! Tells a file's format from its first bytes.

use std::io::Cursor;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::text::unicode_form;
use crate::{FileData, TableError};

const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
/// A compound file is either an `.xls` workbook, or a newer workbook that has a password.
const COMPOUND_FILE_SIGNATURE: &[u8] = b"\xd0\xcf\x11\xe0";
const PARQUET_SIGNATURE: &[u8] = b"PAR1";
/// The format of a text file is told from this many bytes at its start.
const SAMPLED_BYTES: usize = 1024;

/// A file's format, which is told from its content and never from its name. `csv` covers text with any
/// delimiter, including spaces.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FileFormat {
    Csv,
    Xlsx,
    Json,
    Xtbml,
    Xls,
    Xlsb,
    Ods,
    Parquet,
}

impl FileData {
    /// The file's format. Any zipped workbook that is on disk counts as `.xlsx`.
    pub fn format(&self) -> FileFormat {
        FileFormat::of(self.start())
    }

    /// The file's format, for which a workbook is read to tell its kind.
    pub fn format_in_full(&self) -> Result<FileFormat, TableError> {
        Ok(if self.format().is_workbook() { FileFormat::of(&self.whole()?) } else { self.format() })
    }
}

impl FileFormat {
    /// Tells the format of a file. Anything that is not recognised counts as CSV.
    pub fn of(bytes: &[u8]) -> Self {
        if bytes.starts_with(COMPOUND_FILE_SIGNATURE) {
            Self::Xls
        } else if bytes.starts_with(ZIP_SIGNATURE) {
            Self::of_archive(bytes)
        } else if is_parquet(bytes) {
            Self::Parquet
        } else {
            Self::of_text(bytes)
        }
    }

    /// A damaged archive counts as `.xlsx`, whose reader then says what is wrong with it.
    fn of_archive(bytes: &[u8]) -> Self {
        match zip::ZipArchive::new(Cursor::new(bytes)) {
            Ok(archive) if archive.index_for_name("xl/workbook.bin").is_some() => Self::Xlsb,
            Ok(archive) if archive.index_for_name("content.xml").is_some() => Self::Ods,
            _ => Self::Xlsx,
        }
    }

    fn of_text(bytes: &[u8]) -> Self {
        let (encoding, mark_length) = unicode_form(bytes);
        let sample = &bytes[mark_length..bytes.len().min(SAMPLED_BYTES)];
        let (start, _) = encoding.decode_without_bom_handling(sample);
        let mut characters = start.chars().filter(|character| !character.is_whitespace());
        match (characters.next(), characters.next()) {
            (Some('{'), _) => Self::Json,
            // The second character matters, because a CSV file may start with a heading such as [Origin].
            (Some('['), None | Some('[' | '{' | ']' | '"' | '0'..='9')) => Self::Json,
            (Some('<'), _) => Self::Xtbml,
            _ => Self::Csv,
        }
    }

    pub(crate) fn is_workbook(self) -> bool {
        matches!(self, Self::Xlsx | Self::Xls | Self::Xlsb | Self::Ods)
    }
}

/// A heading may also start with the signature, but then text follows it, and not the binary header of a
/// page.
fn is_parquet(bytes: &[u8]) -> bool {
    let is_binary = |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    bytes.strip_prefix(PARQUET_SIGNATURE).is_some_and(|rest| rest.iter().take(SAMPLED_BYTES).any(is_binary))
}
