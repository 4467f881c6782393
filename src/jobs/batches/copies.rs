//! Copies of the datasets, of the other jobs and of their tables that a batch names.
//!
//! A batch takes them when it is checked, and runs on them. Its request can then be posted again after the
//! originals have been deleted, as a job's can.

use std::sync::{Mutex, MutexGuard, PoisonError};

use halley_input::{Checks, EarlierJob, ErrorCode, Form, JobTable, Library, child_pointer, parse};
use halley_method::to_json;
use halley_table::{FileData, LargeTable};
use indexmap::IndexMap;

use super::parts::MAX_ENTRIES;

const DATASET_PREFIX: &str = "datasets/";
const JOB_PREFIX: &str = "jobs/";

/// The content of each copy, under the name `datasets/ID`, `jobs/ID` or `jobs/ID/tables/NAME`.
///
/// A job's copy is a JSON list of three texts: its method, its request and its result. A table's copy is a
/// JSON list of its rows or, for a table in the chunk store, its hash as JSON text.
#[derive(Debug, Default)]
pub struct Copies {
    contents: Mutex<IndexMap<String, FileData>>,
    /// The large tables that have been fetched. The batch takes a hold on them in place of a copy.
    large_tables: Mutex<Vec<LargeTable>>,
}

impl Copies {
    pub fn from_files(files: Vec<(String, FileData)>) -> Self {
        Self { contents: Mutex::new(files.into_iter().collect()), ..Self::default() }
    }

    pub fn into_form(self) -> Form {
        Form { files: std::mem::take(&mut *self.contents()).into_iter().collect(), ..Form::default() }
    }

    pub fn size(&self) -> usize {
        self.contents().values().map(FileData::memory).sum()
    }

    pub fn contents(&self) -> MutexGuard<'_, IndexMap<String, FileData>> {
        self.contents.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn large_tables(&self) -> MutexGuard<'_, Vec<LargeTable>> {
        self.large_tables.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns a library that gives a copy where there is one, and takes a copy of whatever else it fetches.
    pub fn before<'a>(&'a self, stored: &'a dyn Library) -> CopyingLibrary<'a> {
        CopyingLibrary { copies: self, stored }
    }
}

/// Checks the copies that came with a batch. The reader of a job's table trusts it to be JSON.
pub fn check_copies(files: &[(String, FileData)], checks: &mut Checks) {
    for (name, file) in files {
        let content = file.in_memory().unwrap_or_default();
        let pointer = child_pointer("/copies", name);
        if name.starts_with(JOB_PREFIX) {
            let is_list_or_text = content.starts_with(b"[") || content.starts_with(b"\"");
            if !is_list_or_text || str::from_utf8(content).is_err() || parse(content).is_err() {
                checks.refuse(&pointer, ErrorCode::InvalidJson, "must hold a JSON list of rows, in UTF-8");
            }
        } else if !name.starts_with(DATASET_PREFIX) {
            checks.refuse(
                &pointer,
                ErrorCode::UnknownField,
                "must be named datasets/ID, jobs/ID or jobs/ID/tables/NAME",
            );
        }
    }
}

pub struct CopyingLibrary<'a> {
    copies: &'a Copies,
    stored: &'a dyn Library,
}

impl CopyingLibrary<'_> {
    fn content(
        &self,
        name: String,
        fetch: impl FnOnce() -> Result<FileData, String>,
    ) -> Result<FileData, String> {
        let mut copies = self.copies.contents();
        if !copies.contains_key(&name) {
            if copies.len() >= MAX_ENTRIES {
                return Err(format!(
                    "a batch may name at most {MAX_ENTRIES} datasets, jobs and tables of jobs"
                ));
            }
            copies.insert(name.clone(), fetch()?);
        }
        self.stored.make_room(copies[&name].memory())?;
        Ok(copies[&name].clone())
    }

    fn text(&self, name: String, fetch: impl FnOnce() -> Result<String, String>) -> Result<String, String> {
        let content = self.content(name, || Ok(fetch()?.into_bytes().into()))?;
        String::from_utf8(content.into_memory().unwrap_or_default()).map_err(|error| error.to_string())
    }
}

impl Library for CopyingLibrary<'_> {
    fn dataset(&self, id: &str) -> Result<FileData, String> {
        self.content(format!("{DATASET_PREFIX}{id}"), || self.stored.dataset(id))
    }

    fn stored_table(&self, hash: &str) -> Result<LargeTable, String> {
        let table = self.stored.stored_table(hash)?;
        let mut large_tables = self.copies.large_tables();
        if !large_tables.contains(&table) {
            large_tables.push(table.clone());
        }
        Ok(table)
    }

    fn job_table(&self, job: &str, table: &str) -> Result<JobTable, String> {
        let fetch = || match self.stored.job_table(job, table)? {
            JobTable::Rows(rows) => Ok(rows),
            JobTable::Large(table) => Ok(to_json(&table.summary().hash).to_string()),
        };
        let text = self.text(format!("{JOB_PREFIX}{job}/tables/{table}"), fetch)?;
        match serde_json::from_str::<String>(&text) {
            Ok(hash) => self.stored_table(&hash).map(JobTable::Large),
            Err(_) => Ok(JobTable::Rows(text)),
        }
    }

    fn earlier_job(&self, job: &str) -> Result<EarlierJob, String> {
        let fetch = || {
            let EarlierJob { method, request, result } = self.stored.earlier_job(job)?;
            Ok(to_json(&[method, request, result]).to_string())
        };
        let text = self.text(format!("{JOB_PREFIX}{job}"), fetch)?;
        let [method, request, result] =
            serde_json::from_str(&text).map_err(|_| "its copy is not that of a job")?;
        Ok(EarlierJob { method, request, result })
    }

    fn step_table(&self, step: &str, table: &str) -> Result<Option<JobTable>, String> {
        self.stored.step_table(step, table)
    }

    fn earlier_step(&self, step: &str) -> Result<Option<EarlierJob>, String> {
        self.stored.earlier_step(step)
    }

    fn make_room(&self, bytes: usize) -> Result<(), String> {
        self.stored.make_room(bytes)
    }

    fn memory_held(&self) -> usize {
        self.stored.memory_held()
    }

    fn keep_only(&self, bytes: usize) {
        self.stored.keep_only(bytes);
    }
}
