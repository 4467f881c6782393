//! What callers can do with stored jobs.

use std::time::Duration;

use futures_util::{Stream, StreamExt, stream};
use tokio_util::sync::CancellationToken;
use uuid::Uuid;

use super::library::StoredLibrary;
use super::{
    Cursor, Datasets, Job, JobFilter, JobSummary, Labels, Problem, Status, Store, Submission, reports,
};
use crate::methods::input::Form;
use crate::methods::registry::AnyMethod;
use crate::methods::{Limits, Table};
use crate::report::ReportFormat;

/// How often a job is read while someone waits for it, for its progress and in case a signal is lost.
const POLL_INTERVAL: Duration = Duration::from_millis(250);

#[derive(Debug, Clone)]
pub struct Jobs {
    store: Store,
    limits: Limits,
    shutdown: CancellationToken,
}

impl Jobs {
    /// Waiting ends early at `shutdown`.
    pub fn new(store: Store, limits: Limits, shutdown: CancellationToken) -> Self {
        Self { store, limits, shutdown }
    }

    pub async fn check_ready(&self) -> Result<(), Problem> {
        Ok(self.store.ping().await?)
    }

    /// Checks the request and, only if it passes, stores and queues it.
    pub async fn submit(
        &self,
        method: &'static dyn AnyMethod,
        form: Form,
        labels: Labels,
    ) -> Result<Job, Problem> {
        let (limits, library) = (self.limits, StoredLibrary::new(self.clone()));
        let job = super::off_thread(move || {
            let submission = Submission::new(method, form, &library, labels, &limits);
            library.into_outage().map_or(submission.map(|submission| submission.job), Err)
        })
        .await?;
        let record = self.store.insert(&job).await?;
        tracing::info!(job_id = job.id, method = job.method, queue = job.lane.queue_name(), "job accepted");
        Job::new(record, None)
    }

    pub async fn summary(&self, id: Uuid) -> Result<JobSummary, Problem> {
        self.store.job(&id.to_string()).await?.ok_or_else(Problem::no_such_job)?.try_into()
    }

    /// The job once it has ended, or as it stands when `patience` runs out.
    pub async fn get(&self, id: Uuid, patience: Duration) -> Result<Job, Problem> {
        let deadline = tokio::time::Instant::now() + patience;
        let mut end_watch = self.store.watch_end(&id.to_string());
        loop {
            let (record, result) =
                self.store.job_with_result(&id.to_string()).await?.ok_or_else(Problem::no_such_job)?;
            let left = deadline.saturating_duration_since(tokio::time::Instant::now());
            if record.status.is_final() || left.is_zero() || self.shutdown.is_cancelled() {
                return Job::new(record, result);
            }
            self.shutdown.run_until_cancelled(end_watch.wait(left.min(POLL_INTERVAL))).await;
        }
    }

    /// `first`, and then the job whenever its status or progress changes, up to its end.
    pub fn changes(&self, first: JobSummary) -> impl Stream<Item = Result<JobSummary, Problem>> + use<> {
        let start = (self.clone(), self.store.watch_end(&first.id.to_string()), first.clone());
        let later = stream::try_unfold(start, |(jobs, mut end_watch, last)| async move {
            while !last.status.is_final()
                && jobs.shutdown.run_until_cancelled(end_watch.wait(POLL_INTERVAL)).await.is_some()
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
        self.store.request(&id.to_string()).await?.ok_or_else(Problem::no_such_job)
    }

    /// Up to `limit` jobs, newest first, and where the next page starts if there is one.
    pub async fn list(
        &self,
        filter: JobFilter,
        cursor: Option<Cursor>,
        limit: u32,
    ) -> Result<(Vec<JobSummary>, Option<Cursor>), Problem> {
        let mut records = self
            .store
            .list(&JobFilter { older_than: cursor.map(Cursor::into_key), ..filter }, limit + 1)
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
        let (job, key) = (self.succeeded(id, "report").await?, id.to_string());
        let report = reports::parse(&self.store.report(&key).await?.ok_or_else(Problem::no_such_job)?)?;
        let mut tables = Vec::new();
        for name in report.tables_for(format) {
            tables.push(self.store.job_table(&key, name).await?.ok_or_else(Problem::no_such_job)?);
        }
        let request = self.request(id).await?;
        super::off_thread(move || {
            reports::render(&job, report, request, tables, format).map(|bytes| (job, bytes))
        })
        .await
    }

    pub async fn table(&self, id: Uuid, name: &str) -> Result<Table, Problem> {
        let job = self.succeeded(id, "tables").await?;
        if job.tables.iter().all(|table| table != name) {
            return Err(job.no_such_table(name));
        }
        let content = self.store.job_table(&id.to_string(), name).await?.ok_or_else(Problem::no_such_job)?;
        super::off_thread(move || serde_json::from_str(&content).map_err(Problem::internal)).await
    }

    pub fn datasets(&self) -> Datasets {
        Datasets::new(self.store.clone())
    }

    /// Cancelling twice is no error, so that a caller can retry.
    pub async fn cancel(&self, id: Uuid) -> Result<Job, Problem> {
        self.store.cancel(&id.to_string()).await?;
        let summary = self.summary(id).await?;
        if summary.status != Status::Cancelled {
            let detail =
                format_args!("The job has already {}, so it cannot be cancelled.", summary.status.name());
            return Err(Problem::new(409, "job_finished", "Job finished", detail).about_job(id));
        }
        Ok(Job { summary, result: None })
    }

    pub async fn delete(&self, id: Uuid) -> Result<(), Problem> {
        if self.store.delete(&id.to_string()).await? {
            return Ok(());
        }
        self.summary(id).await?;
        let detail = "The job has not ended; cancel it, or wait for it, before deleting it.";
        Err(Problem::new(409, "job_not_finished", "Job not finished", detail).about_job(id))
    }
}
