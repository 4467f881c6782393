//! Copies of the datasets and of the other jobs' tables that a batch names.
//!
//! A batch takes them when it is checked, and runs on them. Its request can then be posted again after the
//! originals have been deleted, as a job's can.

use std::sync::{Mutex, MutexGuard, PoisonError};

use halley_input::{Checks, ErrorCode, Form, Library, child_pointer, parse};
use indexmap::IndexMap;

use super::parts::MAX_ENTRIES;

const DATASET_PREFIX: &str = "datasets/";
const JOB_PREFIX: &str = "jobs/";

/// The content of each copy, under the name `datasets/ID` or `jobs/ID/tables/NAME`.
#[derive(Debug, Default)]
pub struct Copies(Mutex<IndexMap<String, Vec<u8>>>);

impl Copies {
    pub fn from_files(files: Vec<(String, Vec<u8>)>) -> Self {
        Self(Mutex::new(files.into_iter().collect()))
    }

    pub fn into_form(self) -> Form {
        Form { files: std::mem::take(&mut *self.contents()).into_iter().collect(), ..Form::default() }
    }

    pub fn size(&self) -> usize {
        self.contents().values().map(Vec::len).sum()
    }

    pub fn contents(&self) -> MutexGuard<'_, IndexMap<String, Vec<u8>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns a library that gives a copy where there is one, and takes a copy of whatever else it fetches.
    pub fn before<'a>(&'a self, stored: &'a dyn Library) -> CopyingLibrary<'a> {
        CopyingLibrary { copies: self, stored }
    }
}

/// Checks the copies that came with a batch. The reader of a job's table trusts it to be JSON.
pub fn check_copies(files: &[(String, Vec<u8>)], checks: &mut Checks) {
    for (name, content) in files {
        let pointer = child_pointer("/copies", name);
        if name.starts_with(JOB_PREFIX) {
            if !content.starts_with(b"[") || str::from_utf8(content).is_err() || parse(content).is_err() {
                checks.refuse(&pointer, ErrorCode::InvalidJson, "must hold a JSON list of rows, in UTF-8");
            }
        } else if !name.starts_with(DATASET_PREFIX) {
            checks.refuse(
                &pointer,
                ErrorCode::UnknownField,
                "must be named datasets/ID or jobs/ID/tables/NAME",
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
        fetch: impl FnOnce() -> Result<Vec<u8>, String>,
    ) -> Result<Vec<u8>, String> {
        let mut copies = self.copies.contents();
        if !copies.contains_key(&name) {
            if copies.len() >= MAX_ENTRIES {
                return Err(format!("a batch may name at most {MAX_ENTRIES} datasets and tables of jobs"));
            }
            copies.insert(name.clone(), fetch()?);
        }
        self.stored.make_room(copies[&name].len())?;
        Ok(copies[&name].clone())
    }
}

impl Library for CopyingLibrary<'_> {
    fn dataset(&self, id: &str) -> Result<Vec<u8>, String> {
        self.content(format!("{DATASET_PREFIX}{id}"), || self.stored.dataset(id))
    }

    fn job_table(&self, job: &str, table: &str) -> Result<String, String> {
        let fetch = || self.stored.job_table(job, table).map(String::into_bytes);
        let content = self.content(format!("{JOB_PREFIX}{job}/tables/{table}"), fetch)?;
        String::from_utf8(content).map_err(|error| error.to_string())
    }

    fn step_table(&self, step: &str, table: &str) -> Result<Option<String>, String> {
        self.stored.step_table(step, table)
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
