//! Datasets, which are input files that are uploaded once and named in many requests.
//!
//! A dataset never changes, so its id is the hash of its content.

use halley_input::FieldError;
use halley_method::to_json;
use halley_table::{FileData, FileFormat, StorageError, TableError};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::paging::{Cursor, Page};
use super::sheets::{SheetPreview, memory_to_describe, previews};
use crate::jobs::chunk_store::Object;
use crate::jobs::job::{parse_stored, timestamp};
use crate::jobs::problem::Problem;
use crate::jobs::team::{Jobs, TEXT_MEMORY_FACTOR};
use crate::store::{DatasetRecord, StoredDocument, now};

/// An uploaded file, which any table field can name as `{"dataset": id}`.
#[derive(Debug, Clone, Serialize, ToSchema)]
pub struct Dataset {
    /// The SHA-256 of the file, in hexadecimal.
    pub id: String,
    /// The name under which the file was first uploaded.
    pub name: Option<String>,
    /// When the file was first uploaded.
    pub created_at: Timestamp,
    /// The file's format.
    pub format: FileFormat,
    /// The file's size in bytes.
    pub bytes: usize,
    /// A workbook's visible sheets. Any other file has one entry here.
    pub sheets: Vec<SheetPreview>,
}

/// What is stored beside a file, so that it need not be read again to be listed or previewed.
#[derive(Serialize, Deserialize)]
struct Description {
    format: FileFormat,
    bytes: usize,
    sheets: Vec<SheetPreview>,
}

pub struct Uploaded {
    pub dataset: Dataset,
    /// This is false if the team had already uploaded the same content.
    pub is_new: bool,
}

/// One team's datasets. Another team's dataset looks exactly like one that does not exist.
#[derive(Debug, Clone)]
pub struct Datasets {
    jobs: Jobs,
}

impl Jobs {
    pub fn datasets(&self) -> Datasets {
        Datasets { jobs: self.clone() }
    }
}

impl Datasets {
    /// Stores a file, provided that it can be read as a table.
    pub async fn upload(&self, name: Option<String>, file: FileData) -> Result<Uploaded, Problem> {
        let jobs = &self.jobs;
        let sized_file = file.clone();
        jobs.memory
            .grow(jobs.run_blocking(move || memory_to_describe(&sized_file).map_err(unreadable)).await?)
            .await?;
        let read_file = file.clone();
        let record = jobs.run_blocking(move || new_record(name, &read_file)).await?;

        let large_file = file.in_memory().is_none().then(|| Object::File(file.clone()));
        let objects = jobs.chunk_store().keep(large_file.as_slice()).await?;
        let content = file.in_memory().unwrap_or_default();
        let is_new = jobs.service.store.insert_dataset(&jobs.team, &record, content, &objects).await?;
        let dataset = if is_new { record.try_into()? } else { self.get(&record.id).await? };
        Ok(Uploaded { dataset, is_new })
    }

    pub async fn get(&self, id: &str) -> Result<Dataset, Problem> {
        check_id(id)?;
        let record = self.jobs.service.store.dataset(&self.jobs.team, id).await?;
        record.ok_or_else(no_such_dataset)?.try_into()
    }

    pub async fn content(&self, id: &str) -> Result<FileData, Problem> {
        check_id(id)?;
        let team = &self.jobs.team;
        self.jobs.reserve_for(StoredDocument::Dataset { team, id }, TEXT_MEMORY_FACTOR).await?;
        let content = self.jobs.service.store.dataset_content(team, id).await?.ok_or_else(no_such_dataset)?;
        // No dataset is empty, so one that has no content here is in the chunk store.
        if content.is_empty() { self.jobs.chunk_store().file(id).await } else { Ok(content.into()) }
    }

    /// Returns a page of datasets, without their previews.
    pub async fn list(&self, cursor: Option<Cursor>, limit: u32) -> Result<Page<Dataset>, Problem> {
        let store = &self.jobs.service.store;
        let records = store.datasets(&self.jobs.team, cursor.map(Cursor::into_key), limit + 1).await?;
        let mut page: Page<Dataset> =
            Page::from_records(records, limit, |record| Cursor::at(record.created_at, &record.id))?;
        for dataset in &mut page.items {
            for sheet in &mut dataset.sheets {
                sheet.preview.clear();
            }
        }
        Ok(page)
    }

    /// Deletes a dataset. No job loses anything, since each keeps the rows that it read.
    pub async fn delete(&self, id: &str) -> Result<(), Problem> {
        check_id(id)?;
        let existed = self.jobs.service.store.delete_dataset(&self.jobs.team, id).await?;
        if existed { Ok(()) } else { Err(no_such_dataset()) }
    }
}

impl TryFrom<DatasetRecord> for Dataset {
    type Error = Problem;

    fn try_from(record: DatasetRecord) -> Result<Self, Problem> {
        let Description { format, bytes, sheets } = parse_stored(&record.description)?;
        let created_at = timestamp(record.created_at)?;
        Ok(Self { id: record.id, name: record.name, created_at, format, bytes, sheets })
    }
}

fn no_such_dataset() -> Problem {
    Problem::not_found("There is no dataset with this id.")
}

/// Keeps text that cannot be an id from the database, which would fail on some characters.
fn check_id(id: &str) -> Result<(), Problem> {
    if id.bytes().all(|byte| byte.is_ascii_hexdigit()) { Ok(()) } else { Err(no_such_dataset()) }
}

fn new_record(name: Option<String>, file: &FileData) -> Result<DatasetRecord, Problem> {
    let sheets = previews(file).map_err(unreadable)?;
    let format = file.format_in_full().map_err(unreadable)?;
    let description = to_json(&Description { format, bytes: file.len(), sheets }).to_string();
    Ok(DatasetRecord { id: file.sha256().map_err(StorageError::from)?, name, created_at: now(), description })
}

/// An upload has no field to name, so the message starts with "the file".
fn unreadable(error: TableError) -> Problem {
    let mut fault = FieldError::new("", error.code, "");
    fault.row = error.row;
    fault.message = match error.row {
        Some(row) => format!("the file at row {row} {}", error.message),
        None => format!("the file {}", error.message),
    };
    fault.into()
}
