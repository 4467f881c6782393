//! The report of a job that has succeeded.

use halley_render::ReportFormat;
use halley_report::Report;
use serde::Deserialize;
use serde_json::value::RawValue;
use uuid::Uuid;

use super::reports::ReportSources;
use crate::jobs::job::{JobSummary, parse_stored};
use crate::jobs::problem::Problem;
use crate::jobs::team::{Jobs, TABLE_MEMORY_FACTOR, TEXT_MEMORY_FACTOR, TREE_MEMORY_FACTOR};
use crate::store::{Status, StoredDocument};

/// Worksheets are stored wordily, so reading and drawing them takes only this many times their size.
const WORKSHEET_MEMORY_FACTOR: usize = 8;

#[derive(Deserialize)]
struct StoredWorksheets<'a> {
    #[serde(borrow)]
    worksheets: Option<&'a RawValue>,
}

/// The bytes that it takes to hold a stored report, to parse it and to draw it.
fn memory_to_draw(json: &str) -> Result<usize, Problem> {
    let stored: StoredWorksheets = serde_json::from_str(json).map_err(Problem::internal)?;
    let worksheet_bytes = stored.worksheets.map_or(0, |worksheets| worksheets.get().len());
    Ok(WORKSHEET_MEMORY_FACTOR * worksheet_bytes + TABLE_MEMORY_FACTOR * (json.len() - worksheet_bytes))
}

impl Jobs {
    /// Returns the job, and its report drawn from what was stored.
    pub async fn report(&self, id: Uuid, format: ReportFormat) -> Result<(JobSummary, Vec<u8>), Problem> {
        let job = self.require_success(id, "report").await?;
        let sources = self.report_sources(id, Some(format)).await?;
        let drawing = move || {
            let report = sources.render(&job, format)?;
            Ok((job, report))
        };
        self.run_blocking(drawing).await
    }

    /// Reads a job's report as data. The caller must know that the job is the team's, and has succeeded.
    pub(in crate::jobs) async fn stored_report(&self, id: Uuid) -> Result<Report, Problem> {
        let job_id = &id.to_string();
        self.reserve_for(StoredDocument::Report { job_id }, TEXT_MEMORY_FACTOR).await?;
        let json = self.service.store.report(job_id).await?.ok_or_else(Problem::no_such_job)?;
        let (bytes, json) = self.run_blocking(move || Ok((memory_to_draw(&json)?, json))).await?;
        self.memory.grow(bytes - TEXT_MEMORY_FACTOR * json.len()).await?;
        self.run_blocking(move || parse_stored(&json)).await
    }

    /// Reads what a report is drawn from, with the tables that `format` shows if one is given. The caller
    /// must know that the job is the team's, and has succeeded.
    pub(in crate::jobs) async fn report_sources(
        &self,
        id: Uuid,
        format: Option<ReportFormat>,
    ) -> Result<ReportSources, Problem> {
        let store = &self.service.store;
        let job_id = &id.to_string();
        let report = self.stored_report(id).await?;
        let table_names: Vec<&str> = match format {
            Some(format) => format.tables_of(&report).collect(),
            None => Vec::new(),
        };

        // The memory is reserved all at once, so that the request does not hold some while it waits for more.
        let mut bytes = TREE_MEMORY_FACTOR * store.size_of(StoredDocument::Request { job_id }).await?;
        for name in &table_names {
            bytes += TABLE_MEMORY_FACTOR * store.size_of(StoredDocument::Table { job_id, name }).await?;
        }
        self.memory.grow(bytes).await?;

        let mut tables = Vec::new();
        for name in table_names {
            tables.push(store.job_table(job_id, name).await?.ok_or_else(Problem::no_such_job)?);
        }
        let request = store.request(job_id).await?.ok_or_else(Problem::no_such_job)?;
        let control_totals = self.summary(id).await?.control_totals;
        Ok(ReportSources { report, request, tables, control_totals })
    }

    /// Returns the job if it has succeeded. Otherwise the problem says that it has no `wanted`.
    pub(in crate::jobs) async fn require_success(
        &self,
        id: Uuid,
        wanted: &str,
    ) -> Result<JobSummary, Problem> {
        let job = self.summary(id).await?;
        if job.status != Status::Succeeded {
            let status = job.status.name();
            return Err(Problem::not_found(format_args!("The job is {status}, so it has no {wanted}.")));
        }
        Ok(job)
    }
}
