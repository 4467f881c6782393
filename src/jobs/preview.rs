//! Runs a quick request while its caller waits, and stores nothing. It is read and calculated as a job is.

use std::sync::Arc;

use halley_input::{Form, ReadingReport, Watcher};
use halley_method::{AnyMethod, Control, Documents, Outcome, to_json};
use halley_report::Figure;
use serde::Serialize;
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::execution::calculate;
use super::intake::{QUICK_SECONDS, StoredLibrary, Submission, prepare};
use super::job::Instructions;
use super::problem::Problem;
use super::problem_code::ProblemCode;
use super::team::Jobs;

/// A part of a preview. `reading` is always given. It and `request` need no calculation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, serde::Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum PreviewPart {
    Reading,
    Request,
    Result,
    Tables,
    Charts,
}

/// What a request would give as a job. A part that was not asked for is null.
#[derive(Debug, Default, Serialize, ToSchema)]
pub struct Preview {
    /// How the request's tables were read. Its `warnings` also has those of any calculation.
    pub reading: ReadingReport,
    /// The request as it would run, with its defaults, its seed and the rows of its files.
    #[schema(value_type = Option<Object>)]
    pub request: Option<Box<RawValue>>,
    /// The method's result.
    #[schema(value_type = Option<Object>)]
    pub result: Option<Box<RawValue>>,
    /// The report's headline figures. They come with `result`.
    pub figures: Option<Vec<Figure>>,
    /// The rows of each result table, by its name. A table with a row for each policy or path needs a job.
    #[schema(value_type = Option<Object>)]
    pub tables: Option<std::collections::BTreeMap<String, Box<RawValue>>>,
    /// The report's charts.
    pub charts: Option<Vec<DrawnChart>>,
}

/// One chart of a report.
#[derive(Debug, Serialize, ToSchema)]
pub struct DrawnChart {
    /// The chart's title.
    pub title: String,
    /// An HTML `figure` with the title, the plot as SVG and the legend. `/console/report.css` has its styles.
    pub html: String,
}

/// A problem, with as much as could be read of the request that caused it.
#[derive(Debug, Serialize)]
pub struct FailedPreview {
    #[serde(flatten)]
    pub problem: Problem,
    pub reading: ReadingReport,
}

/// Stops a calculation when its caller hangs up, which drops the future that holds this.
struct StopOnDrop(Arc<Control>);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

impl Jobs {
    pub async fn preview(
        &self,
        method: &'static dyn AnyMethod,
        form: Form,
        parts: Vec<PreviewPart>,
    ) -> Result<Preview, Box<FailedPreview>> {
        let limits = self.service.limits;
        let library = StoredLibrary::new(self.clone());
        let read = self.run_blocking(move || {
            let watcher = Watcher::default();
            let prepared = library.with_true_cause(prepare(method, form, &library, Some(&watcher), &limits));
            let submission =
                prepared.map(|prepared| Submission::from_prepared(method, prepared, Instructions::default()));
            Ok((submission, watcher.take_report()))
        });
        let (submission, reading) =
            read.await.unwrap_or_else(|problem| (Err(problem), ReadingReport::default()));
        let preview = async { self.calculate_preview(submission?, reading.clone(), parts).await };
        preview.await.map_err(|problem| Box::new(FailedPreview { problem, reading }))
    }

    async fn calculate_preview(
        &self,
        submission: Submission,
        reading: ReadingReport,
        parts: Vec<PreviewPart>,
    ) -> Result<Preview, Problem> {
        let Submission { job, prepared } = submission;
        let request = parts.contains(&PreviewPart::Request).then(|| prepared.request());
        let mut preview = Preview { reading, request, ..Preview::default() };
        if parts.iter().all(|part| matches!(part, PreviewPart::Reading | PreviewPart::Request)) {
            return Ok(preview);
        }
        let seconds = prepared.cost().seconds;
        if seconds > QUICK_SECONDS {
            let detail = format_args!(
                "This would take about {seconds:.1} core-seconds, and a preview may take {QUICK_SECONDS}; \
                 submit it as a job."
            );
            return Err(Problem::new(ProblemCode::NotQuick, detail));
        }

        let threads = &self.service.preview_threads;
        let pool = threads.pool().await?;
        let turn = threads.turn().await?;
        self.memory.grow(job.memory_bytes).await?;
        let control = Arc::new(Control::default());
        let _stopped_if_abandoned = StopOnDrop(Arc::clone(&control));
        self.run_blocking(move || {
            let _held_until_done = turn;
            // It is stopped only if the caller has gone, and then nobody reads the answer.
            let Ok(outcome) = calculate(prepared.as_ref(), &job.warnings, &pool, &control) else {
                return Ok(preview);
            };
            let outcome = outcome?;
            preview.fill_in(outcome, &parts)?;
            Ok(preview)
        })
        .await
    }
}

impl Preview {
    fn fill_in(&mut self, outcome: Outcome<Documents>, parts: &[PreviewPart]) -> Result<(), Problem> {
        let Documents { json, report } = outcome.result;
        self.reading.warnings = outcome.warnings;
        if parts.contains(&PreviewPart::Result) {
            self.result = Some(json);
            self.figures = Some(report.figures().to_vec());
        }
        if parts.contains(&PreviewPart::Tables) {
            let tables =
                report.tables().iter().map(|table| (table.name.clone(), to_json(&table.lazy_row_objects())));
            self.tables = Some(tables.collect());
        }
        if parts.contains(&PreviewPart::Charts) {
            let mut charts = Vec::new();
            for chart in report.charts() {
                let html = halley_render::chart(chart).map_err(Problem::internal)?;
                charts.push(DrawnChart { title: chart.title.clone(), html });
            }
            self.charts = Some(charts);
        }
        Ok(())
    }
}
