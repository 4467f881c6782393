//! What a team can do with its stored jobs.

use std::sync::Arc;
use std::time::Duration;

use futures_util::stream::{self, BoxStream};
use futures_util::{Stream, StreamExt};
use halley_render::ReportFormat;
use halley_report::Report;
use halley_table::{BulkHeader, Table};
use tokio::time::Instant;
use uuid::Uuid;

use super::datasets::Datasets;
use super::paging::Cursor;
use super::reports::{self, ReportSources};
use crate::jobs::job::{Job, JobSummary};
use crate::jobs::problem::Problem;
use crate::jobs::service::Service;
use crate::store::{JobFilter, Status};

/// How often a job is read while someone waits for it, for its progress and in case a signal is lost.
pub const POLL_INTERVAL: Duration = Duration::from_millis(250);

/// One team's jobs. To it, no other job exists.
#[derive(Debug, Clone)]
pub struct Jobs {
    pub(in crate::jobs) service: Service,
    pub(in crate::jobs) team: Arc<str>,
}

pub enum TableBody {
    Whole(Vec<u8>),
    Parts(BoxStream<'static, Result<Vec<u8>, Problem>>),
}

impl Jobs {
    /// The only way to a job or a dataset.
    pub fn of_team(service: &Service, team: &str) -> Self {
        Self { service: service.clone(), team: team.into() }
    }

    pub async fn summary(&self, id: Uuid) -> Result<JobSummary, Problem> {
        self.service
            .store
            .job(&self.team, &id.to_string())
            .await?
            .ok_or_else(Problem::no_such_job)?
            .try_into()
    }

    /// The job once it has ended, or as it stands when `patience` runs out.
    pub async fn get(&self, id: Uuid, patience: Duration) -> Result<Job, Problem> {
        let (mut end_watch, deadline) =
            (self.service.store.watch_end(&id.to_string()), Instant::now() + patience);
        loop {
            let (record, result) = self
                .service
                .store
                .job_with_result(&self.team, &id.to_string())
                .await?
                .ok_or_else(Problem::no_such_job)?;
            let left = deadline.saturating_duration_since(Instant::now());
            if record.status.is_final() || left.is_zero() || self.service.shutdown.is_cancelled() {
                return Job::new(record, result);
            }
            self.service.shutdown.run_until_cancelled(end_watch.wait(left.min(POLL_INTERVAL))).await;
        }
    }

    /// `first`, and then the job whenever its status or progress changes, up to its end.
    pub fn changes(&self, first: JobSummary) -> impl Stream<Item = Result<JobSummary, Problem>> + use<> {
        let start = (self.clone(), self.service.store.watch_end(&first.id.to_string()), first.clone());
        let later = stream::try_unfold(start, |(jobs, mut end_watch, last)| async move {
            while !last.status.is_final()
                && jobs.service.shutdown.run_until_cancelled(end_watch.wait(POLL_INTERVAL)).await.is_some()
            {
                let job = jobs.summary(last.id).await?;
                if (job.status, job.progress) != (last.status, last.progress) {
                    return Ok(Some((job.clone(), (jobs, end_watch, job))));
                }
            }
            Ok(None)
        });
        stream::iter([Ok(first)]).chain(later)
    }

    /// The request as it ran, as JSON text.
    pub async fn request(&self, id: Uuid) -> Result<String, Problem> {
        self.service
            .store
            .request(&self.summary(id).await?.id.to_string())
            .await?
            .ok_or_else(Problem::no_such_job)
    }

    /// Up to `limit` jobs, newest first, and where the next page starts if there is one.
    pub async fn list(
        &self,
        filter: JobFilter,
        cursor: Option<Cursor>,
        limit: u32,
    ) -> Result<(Vec<JobSummary>, Option<Cursor>), Problem> {
        let mut records = self
            .service
            .store
            .list(&self.team, &JobFilter { older_than: cursor.map(Cursor::into_key), ..filter }, limit + 1)
            .await?;
        let next = Cursor::after(&mut records, limit, |record| (record.created_at, &record.id));
        Ok((records.into_iter().map(JobSummary::try_from).collect::<Result<_, _>>()?, next))
    }

    /// `wanted` is what the caller asked for, which only a job that has succeeded has.
    async fn succeeded(&self, id: Uuid, wanted: &str) -> Result<JobSummary, Problem> {
        let job = self.summary(id).await?;
        if job.status != Status::Succeeded {
            return Err(Problem::not_found(format_args!(
                "The job is {}, so it has no {wanted}.",
                job.status.name()
            )));
        }
        Ok(job)
    }

    /// The job, and its report rendered from what was stored.
    pub async fn report(&self, id: Uuid, format: ReportFormat) -> Result<(JobSummary, Vec<u8>), Problem> {
        let (job, sources) =
            (self.succeeded(id, "report").await?, self.report_sources(id, Some(format)).await?);
        self.service
            .off_thread(sources.size(), move || sources.render(&job, format).map(|bytes| (job, bytes)))
            .await
    }

    /// This and the next are for a job that is known to be the team's and to have succeeded.
    pub(in crate::jobs) async fn stored_report(&self, id: Uuid) -> Result<Report, Problem> {
        reports::parse(&self.service.store.report(&id.to_string()).await?.ok_or_else(Problem::no_such_job)?)
    }

    pub(in crate::jobs) async fn report_sources(
        &self,
        id: Uuid,
        format: Option<ReportFormat>,
    ) -> Result<ReportSources, Problem> {
        let (store, key, report) = (&self.service.store, id.to_string(), self.stored_report(id).await?);
        let mut tables = Vec::new();
        for name in format.map(|format| format.tables_of(&report).collect::<Vec<_>>()).unwrap_or_default() {
            tables.push(store.job_table(&key, name).await?.ok_or_else(Problem::no_such_job)?);
        }
        Ok(ReportSources {
            request: store.request(&key).await?.ok_or_else(Problem::no_such_job)?,
            report,
            tables,
            control_totals: self.summary(id).await?.control_totals,
        })
    }

    /// A result table as CSV, or as `to_json` writes it. A table that is stored in chunks is read one chunk at a time.
    pub async fn table(
        &self,
        id: Uuid,
        name: &str,
        as_csv: bool,
        to_json: fn(&Table) -> Vec<u8>,
    ) -> Result<TableBody, Problem> {
        let (content, service) = (self.table_text(id, name).await?, self.service.clone());
        let size = content.len();
        let parse = move || match serde_json::from_str::<Table>(&content) {
            Ok(table) => Ok(Ok(if as_csv { table.to_csv() } else { to_json(&table) })),
            Err(_) => serde_json::from_str::<BulkHeader>(&content).map(Err).map_err(Problem::internal),
        };
        let header = match self.service.off_thread(size, parse).await? {
            Ok(bytes) => return Ok(TableBody::Whole(bytes)),
            Err(header) => header,
        };
        let parts = futures_util::stream::iter(0..header.chunks).then(move |place| {
            let (service, header) = (service.clone(), header.clone());
            async move {
                let chunk = service
                    .store
                    .job_chunk(&id.to_string(), &header.name, place)
                    .await?
                    .ok_or_else(Problem::no_such_job)?;
                service
                    .off_thread(chunk.len(), move || {
                        if as_csv { header.csv_part(place, &chunk) } else { header.json_part(place, &chunk) }
                            .map_err(Problem::internal)
                    })
                    .await
            }
        });
        Ok(TableBody::Parts(parts.boxed()))
    }

    pub(in crate::jobs) async fn table_text(&self, id: Uuid, name: &str) -> Result<String, Problem> {
        let job = self.succeeded(id, "tables").await?;
        if job.tables.iter().all(|table| table != name) {
            return Err(job.no_such_table(name));
        }
        self.service.store.job_table(&id.to_string(), name).await?.ok_or_else(Problem::no_such_job)
    }

    pub fn datasets(&self) -> Datasets {
        Datasets { service: self.service.clone(), team: Arc::clone(&self.team) }
    }

    /// Cancelling twice is no error, so that a caller can retry.
    pub async fn cancel(&self, id: Uuid) -> Result<Job, Problem> {
        let is_news = self.service.store.cancel(&self.team, &id.to_string()).await?;
        let summary = self.summary(id).await?;
        if is_news {
            self.service.metrics.count_ending(&summary.method, Status::Cancelled);
        }
        if summary.status != Status::Cancelled {
            let detail =
                format_args!("The job has already {}, so it cannot be cancelled.", summary.status.name());
            return Err(Problem::new(409, "job_finished", "Job finished", detail).about_job(id));
        }
        Ok(Job { summary, result: None })
    }

    pub async fn delete(&self, id: Uuid) -> Result<(), Problem> {
        if self.service.store.delete(&self.team, &id.to_string()).await? {
            return Ok(());
        }
        self.summary(id).await?;
        let detail = "The job, or its batch, has not ended; cancel it, or wait for it, before deleting it.";
        Err(Problem::new(409, "job_not_finished", "Job not finished", detail).about_job(id))
    }
}
