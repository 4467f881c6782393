//! A job's report, from its stored documents.

use halley_render::{Document, ReportFormat};
use halley_report::Report;
use jiff::Timestamp;

use crate::jobs::job::JobSummary;
use crate::jobs::problem::Problem;

/// `request` and `tables` are JSON. The tables are those that one format shows, or none.
pub struct ReportSources {
    pub report: Report,
    pub request: String,
    pub tables: Vec<String>,
}

pub fn parse(report: &str) -> Result<Report, Problem> {
    serde_json::from_str(report).map_err(Problem::internal)
}

pub fn time(time: Option<Timestamp>) -> String {
    time.map(|time| time.strftime("%Y-%m-%d %H:%M:%S UTC").to_string()).unwrap_or_default()
}

impl ReportSources {
    /// In bytes.
    pub fn size(&self) -> usize {
        self.request.len() + self.tables.iter().map(String::len).sum::<usize>()
    }

    pub fn render(self, job: &JobSummary, format: ReportFormat) -> Result<Vec<u8>, Problem> {
        let provenance = vec![
            ("Method", job.method.clone()),
            ("Job", job.id.to_string()),
            ("Finished", time(job.finished_at)),
            ("Seed", job.seed.map_or_else(|| "none".to_owned(), |seed| seed.to_string())),
            ("Engine version", job.engine_version.clone()),
            ("Request hash", job.request_hash.clone()),
        ];
        let labels = job.labels.clone().into_iter().collect();
        let warnings = job.warnings.iter().map(|warning| warning.message.clone()).collect();
        let Self { report, request, tables } = self;
        let document = Document { report, request, tables, labels, warnings, provenance };
        halley_render::render(&document, format).map_err(Problem::internal)
    }
}
