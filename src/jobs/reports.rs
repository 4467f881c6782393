//! A job's report, from its stored documents.

use super::{JobSummary, Problem};
use crate::report::{Document, Report, ReportFormat};

pub fn parse(report: &str) -> Result<Report, Problem> {
    serde_json::from_str(report).map_err(Problem::internal)
}

/// `request` and `tables` are JSON.
pub fn render(
    job: &JobSummary,
    report: Report,
    request: String,
    tables: Vec<String>,
    format: ReportFormat,
) -> Result<Vec<u8>, Problem> {
    let finished = job.finished_at.map(|time| time.strftime("%Y-%m-%d %H:%M:%S UTC").to_string());
    let provenance = vec![
        ("Method", job.method.clone()),
        ("Job", job.id.to_string()),
        ("Finished", finished.unwrap_or_default()),
        ("Seed", job.seed.map_or_else(|| "none".to_owned(), |seed| seed.to_string())),
        ("Engine version", job.engine_version.clone()),
        ("Request hash", job.request_hash.clone()),
    ];
    let labels = job.labels.clone().into_iter().collect();
    let warnings = job.warnings.iter().map(|warning| warning.message.clone()).collect();
    Document { report, request, tables, labels, warnings, provenance }
        .render(format)
        .map_err(Problem::internal)
}
