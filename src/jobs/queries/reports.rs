//! A job's report, from its stored documents.

use halley_input::{AmountSum, ControlTotals, Severity};
use halley_render::{Document, InputSum, InputTotals, Remark, RemarkGroup, ReportFormat};
use halley_report::Report;
use jiff::Timestamp;

use crate::jobs::job::JobSummary;
use crate::jobs::problem::Problem;

/// `request` and `tables` are JSON. The tables are those that one format shows, or none.
pub struct ReportSources {
    pub report: Report,
    pub request: String,
    pub tables: Vec<String>,
    pub control_totals: Vec<ControlTotals>,
}

pub fn parse(report: &str) -> Result<Report, Problem> {
    serde_json::from_str(report).map_err(Problem::internal)
}

pub fn time(time: Option<Timestamp>) -> String {
    time.map(|time| time.strftime("%Y-%m-%d %H:%M:%S UTC").to_string()).unwrap_or_default()
}

pub fn remark(severity: Severity, message: String) -> Remark {
    let group = match severity {
        Severity::Caveat => RemarkGroup::Caveats,
        Severity::Note => RemarkGroup::Notes,
        _ => RemarkGroup::Doubts,
    };
    Remark { group, message }
}

pub fn input_totals(table: String, totals: &ControlTotals) -> InputTotals {
    let reasons: Vec<String> =
        totals.left_out.iter().map(|rows| format!("{} as {}", rows.count, rows.reason)).collect();
    let sum = |own: &AmountSum| InputSum { field: own.field.clone(), sum: own.sum, left_out: own.left_out };
    InputTotals {
        table,
        rows_read: totals.rows_read,
        rows_left_out: totals.rows_left_out,
        reasons: reasons.join("; "),
        sums: totals.sums.iter().map(sum).collect(),
    }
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
        let warnings =
            job.warnings.iter().map(|warning| remark(warning.severity, warning.message.clone())).collect();
        let Self { report, request, tables, control_totals } = self;
        let inputs = control_totals.iter().map(|totals| input_totals(totals.table.clone(), totals)).collect();
        let document = Document { report, request, tables, labels, warnings, inputs, provenance };
        halley_render::render(&document, format).map_err(Problem::internal)
    }
}
