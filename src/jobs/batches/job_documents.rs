//! The documents of a run that has succeeded, from which later steps and checks take figures and tables.
//!
//! They come from the database on a server, and from memory in `halley run`. Each error is a reason for the
//! user.

use std::borrow::Cow;

use halley_input::ControlTotals;
use halley_report::{Layout, Unit};
use halley_table::Table;
use uuid::Uuid;

use crate::jobs::intake::StoredLibrary;
use crate::jobs::local::LocalJob;

pub trait JobDocuments {
    /// Returns the request as it ran, as JSON.
    fn request(&self) -> Result<Cow<'_, str>, String>;

    /// Returns the result, as JSON.
    fn result(&self) -> Result<Cow<'_, str>, String>;

    fn control_totals(&self) -> Result<Cow<'_, [ControlTotals]>, String>;

    fn table(&self, name: &str) -> Result<Cow<'_, Table>, String>;

    fn layouts(&self) -> Result<Cow<'_, [Layout]>, String>;

    /// Returns the unit of each column of a table, as its report shows it.
    fn column_units(&self, table: &str) -> Result<Vec<Unit>, String> {
        let layouts = self.layouts()?;
        let formats = layouts.iter().filter(|layout| layout.name == table).flat_map(|layout| &layout.formats);
        Ok(formats.map(|format| format.unit).collect())
    }
}

/// The jobs of the steps that a step needs.
pub trait StepJobs {
    fn job_of(&self, step: &str) -> Result<&dyn JobDocuments, String>;
}

impl<Job: JobDocuments> StepJobs for std::collections::HashMap<String, Job> {
    fn job_of(&self, step: &str) -> Result<&dyn JobDocuments, String> {
        match self.get(step) {
            Some(job) => Ok(job),
            None => Err("that step did not succeed".to_owned()),
        }
    }
}

pub struct StoredJob<'a> {
    pub library: &'a StoredLibrary,
    pub id: Uuid,
}

impl JobDocuments for StoredJob<'_> {
    fn request(&self) -> Result<Cow<'_, str>, String> {
        self.library.job_request(self.id).map(Cow::Owned)
    }

    fn result(&self) -> Result<Cow<'_, str>, String> {
        self.library.job_result(self.id).map(Cow::Owned)
    }

    fn control_totals(&self) -> Result<Cow<'_, [ControlTotals]>, String> {
        self.library.job_control_totals(self.id).map(Cow::Owned)
    }

    fn table(&self, name: &str) -> Result<Cow<'_, Table>, String> {
        self.library.whole_table(self.id, name).map(Cow::Owned)
    }

    fn layouts(&self) -> Result<Cow<'_, [Layout]>, String> {
        Ok(Cow::Owned(self.library.job_report(self.id)?.layouts().to_vec()))
    }
}

impl JobDocuments for LocalJob {
    fn request(&self) -> Result<Cow<'_, str>, String> {
        Ok(Cow::Borrowed(&self.request))
    }

    fn result(&self) -> Result<Cow<'_, str>, String> {
        Ok(Cow::Borrowed(self.job.result.as_ref().map_or("null", |result| result.get())))
    }

    fn control_totals(&self) -> Result<Cow<'_, [ControlTotals]>, String> {
        Ok(Cow::Borrowed(&self.job.summary.control_totals))
    }

    fn table(&self, name: &str) -> Result<Cow<'_, Table>, String> {
        self.whole_table(name).map(Cow::Borrowed)
    }

    fn layouts(&self) -> Result<Cow<'_, [Layout]>, String> {
        Ok(Cow::Borrowed(self.report.layouts()))
    }
}
