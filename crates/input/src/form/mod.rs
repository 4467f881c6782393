//! A request that comes in parts: a JSON document, fields that are set as text, and files.
//!
//! A multipart body and the command line's `--set` and `--file` both come here, so they mean the same.

mod assembly;
mod target;

use std::collections::HashMap;

use halley_table::{FileData, FileFormat, MAX_FILE_BYTES};
use serde_json::Value;

use self::assembly::{Assembly, Part};
use crate::ParseError;
use crate::schema::Schemas;

/// While JSON is assembled, its text is held twice: as it was sent, and in the outline of the request.
const TEXT_COPIES: usize = 2;
/// The part of an outline that is a tree of values takes up to this many times the size of its text.
const TREE_MEMORY_PER_BYTE: usize = 40;
/// An outline has a limited number of values, so its tree never takes more bytes than this.
const LARGEST_TREE: usize = 48 << 20;

/// The parts of a request. A part names its field with dots, as in `simulation.paths` or `contracts.0.term`.
#[derive(Debug, Clone, Default)]
pub struct Form {
    /// The JSON that the other parts add to.
    pub document: Option<Vec<u8>>,
    /// The name of each field that is set as text, with that text.
    pub texts: Vec<(String, String)>,
    /// The name of each field that is filled by a file, with that file.
    pub files: Vec<(String, FileData)>,
}

/// Each file, under the JSON Pointer of the table that it fills.
pub type Files = HashMap<String, FileData>;

/// One part of a form, as it is hashed and stored.
pub struct FormPiece<'a> {
    /// This is `document`, `text` or `file`.
    pub kind: &'static str,
    pub name: &'a str,
    pub content: FileData,
}

impl Form {
    pub fn from_json(document: Vec<u8>) -> Self {
        Self { document: Some(document), ..Self::default() }
    }

    /// Counts the bytes that the parts have in memory. A large file is on disk.
    pub fn size(&self) -> usize {
        let file_bytes: usize = self.files.iter().map(|(_, file)| file.memory()).sum();
        self.size_without_files() + file_bytes
    }

    fn size_without_files(&self) -> usize {
        let text_bytes: usize = self.texts.iter().map(|(_, text)| text.len()).sum();
        self.document.as_ref().map_or(0, Vec::len) + text_bytes
    }

    /// Gives the most bytes of memory that assembling the request and holding its outline can take.
    pub fn memory_to_assemble(&self) -> usize {
        // A file that is not JSON is left as it is until its table is read.
        let mut json_bytes = self.size_without_files();
        for (_, file) in &self.files {
            if file.format() == FileFormat::Json {
                json_bytes += file.len().min(MAX_FILE_BYTES);
            }
        }
        TEXT_COPIES * json_bytes + (TREE_MEMORY_PER_BYTE * json_bytes).min(LARGEST_TREE)
    }

    /// Gives every part in turn.
    pub fn pieces(&self) -> impl Iterator<Item = FormPiece<'_>> {
        let piece = |kind, name, content| FormPiece { kind, name, content };
        let document =
            self.document.iter().map(move |document| piece("document", "", document.clone().into()));
        let texts =
            self.texts.iter().map(move |(name, text)| piece("text", name, text.clone().into_bytes().into()));
        let files = self.files.iter().map(move |(name, file)| piece("file", name, file.clone()));
        document.chain(texts).chain(files)
    }

    /// Adds a part that [`Self::pieces`] gave, to rebuild a form that was stored.
    pub fn add_piece(&mut self, kind: &str, name: &[u8], content: Vec<u8>) {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        match kind {
            "text" => self.texts.push((text(name), text(&content))),
            "file" => self.files.push((text(name), content.into())),
            _ => self.document = Some(content),
        }
    }

    /// Applies the texts and the files to the document, whose own values they override.
    ///
    /// It returns the request, and the files that are still to be read as its tables.
    pub fn assemble(self, schemas: &Schemas) -> Result<(Value, Files), ParseError> {
        let mut parts = Vec::new();
        parts.extend(self.files.into_iter().map(|(name, file)| (name, Part::File(file))));
        parts.extend(self.texts.into_iter().map(|(name, text)| (name, Part::Text(text))));
        // An object goes in before its own fields, in whatever order they were sent.
        parts.sort_by_key(|(name, _)| name.matches('.').count());

        let mut assembly = Assembly::new(schemas);
        let mut request = match self.document {
            Some(document) => assembly.parse(&document)?,
            None => Value::Object(serde_json::Map::new()),
        };
        for (name, part) in parts {
            assembly.apply(&mut request, &name, part)?;
        }
        Ok((request, assembly.into_files()))
    }
}
