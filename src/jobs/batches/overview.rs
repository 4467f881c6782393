//! A batch's tables and its report.
//!
//! The *overview* has the checks, the parameters, every step's headline figures, and the table and charts of
//! each sweep. The full report adds what the steps' own reports show.

use halley_input::{Severity, suggestion};
use halley_method::to_json;
use halley_render::{Document, Remark, ReportFormat};
use halley_report::{Columns, Exhibit, Figure, Report};
use halley_table::Table;
use serde_json::{Map, Value, json};

use super::Batch;
use super::check::CheckOutcome;
use super::document::StepState;
use super::outline::{Outline, Step, as_text, pointer_of};
use super::sweep::Sweep;
use crate::jobs::job::parse_stored;
use crate::jobs::problem::Problem;
use crate::jobs::queries::{ReportSources, reports};

const COLUMNS: Columns = Columns {
    keys: &["check", "step", "figure", "parameter"],
    percents: &[],
    keywords: &["status"],
    plain: &[],
    mixed: &["value", "standard_error", "observed", "minimum", "maximum"],
};

/// The documents of one of a step's jobs, for the batch's report.
pub struct StepSources {
    pub step_index: usize,
    pub sources: ReportSources,
}

/// A warning of one or more runs. Its message says which.
pub struct BatchWarning {
    pub severity: Severity,
    pub message: String,
}

/// A headline figure of a step that has no sweep.
struct StepFigure<'a> {
    step: &'a str,
    figure: &'a Figure,
}

impl StepFigure<'_> {
    fn row(&self) -> Value {
        json!({
            "step": self.step,
            "figure": self.figure.label,
            "value": self.figure.value,
            "standard_error": self.figure.standard_error,
            "note": self.figure.note,
        })
    }

    fn labelled_with_step(&self) -> Figure {
        let mut figure = self.figure.clone();
        figure.label = format!("{}: {}", self.step, figure.label);
        figure
    }
}

impl Step {
    /// Returns the format whose tables the batch's report takes from this step's job, if it takes any.
    /// Only the workbook has the steps' own tables, and only for steps that have no sweep.
    pub(super) fn format_for_tables(&self, format: ReportFormat) -> Option<ReportFormat> {
        (format == ReportFormat::Xlsx && !self.is_swept()).then_some(format)
    }

    /// Replaces each swept value in one run's request by a note, so that the request stands for every run.
    fn mask_swept_values(&self, request: String) -> Result<String, Problem> {
        if !self.is_swept() {
            return Ok(request);
        }
        let mut request: Value = parse_stored(&request)?;
        for field in self.sweep.keys() {
            let pointer = pointer_of(field);
            if let Some(swept) = swept_part(&request, &pointer)
                && let Some(value) = request.pointer_mut(swept)
            {
                *value = "swept; see the step's table".into();
            }
        }
        Ok(request.to_string())
    }
}

/// Returns the pointer of the part of a stored request that a swept field changes.
///
/// This is usually the field itself. But a table's reading option, such as `triangle.sheet`, is not in the
/// stored request, and what it changes is the table that it belongs to.
fn swept_part<'a>(request: &Value, field_pointer: &'a str) -> Option<&'a str> {
    if request.pointer(field_pointer).is_some() {
        return Some(field_pointer);
    }
    let mut pointer = field_pointer;
    loop {
        let (parent, _) = pointer.rsplit_once('/')?;
        if request.pointer(parent).is_some_and(Value::is_array) {
            return Some(parent);
        }
        pointer = parent;
    }
}

impl Batch {
    /// Makes the overview from the runs' outcomes alone, so it is still there when their jobs are deleted.
    pub(super) fn overview(&self, outline: &Outline) -> Report {
        let mut figures = Vec::new();
        let mut sweeps = Vec::new();
        for (state, step) in self.steps.iter().zip(&outline.steps) {
            if step.is_swept() {
                sweeps.push(Sweep::new(step, &state.runs));
            } else if let Some(run) = state.runs.first() {
                figures.extend(
                    run.outcome.figures.iter().map(|figure| StepFigure { step: &state.name, figure }),
                );
            }
        }

        let steps_table = Table::new("steps", self.steps.iter().map(step_row));
        let figures_table = Table::new("figures", figures.iter().map(StepFigure::row));
        let mut exhibits = vec![
            Exhibit::new("Checks", Table::new("checks", self.checks.iter().map(check_row))),
            Exhibit::new("Steps", steps_table),
            parameters_exhibit(&self.parameters),
            Exhibit::new("Headline figures", figures_table).workbook_only(),
        ];
        exhibits.extend(sweeps.iter().map(Sweep::exhibit));

        let step_headlines = figures.iter().map(StepFigure::labelled_with_step);
        let headlines = checks_headline(&self.checks).into_iter().chain(step_headlines).collect();
        let charts = sweeps.iter().flat_map(Sweep::charts).collect();
        let names: Vec<&str> = self.steps.iter().map(|step| step.name.as_str()).collect();
        let subtitle = format!("Steps: {}. Status: {}.", names.join(", "), self.summary.status.name());
        Report::new(headlines, charts, exhibits, &COLUMNS).titled("Batch", &subtitle)
    }

    pub(super) fn table(&self, outline: &Outline, name: &str) -> Result<Table, Problem> {
        if let Some(table) = table_named(&self.overview(outline), name) {
            return Ok(table.clone());
        }
        let help = suggestion(name, self.tables.iter().map(String::as_str));
        Err(Problem::not_found(format_args!("The batch has no such table; {help}")))
    }

    /// Draws the full report. `steps` has the documents of those steps that have any, and `omissions` says
    /// why others were left out.
    pub(super) fn render(
        &self,
        outline: &Outline,
        steps: Vec<StepSources>,
        omissions: Vec<String>,
        format: ReportFormat,
    ) -> Result<Vec<u8>, Problem> {
        let mut report = self.overview(outline);
        let own_tables = format.tables_of(&report).filter_map(|name| table_named(&report, name));
        let mut tables: Vec<String> = own_tables.map(|table| to_json(table).to_string()).collect();
        let mut request_members = Vec::new();
        let mut inputs = Vec::new();
        for StepSources { step_index, sources } in steps {
            let step = &outline.steps[step_index];
            for totals in &sources.control_totals {
                inputs.push(reports::input_totals(format!("{}.{}", step.name, totals.table), totals));
            }
            request_members.push(format!(
                "{}:{}",
                json!(step.name),
                step.mask_swept_values(sources.request)?
            ));
            if !step.is_swept() {
                report.absorb(&step.name, sources.report);
                tables.extend(sources.tables);
            }
        }

        let document = Document {
            report,
            // This is a JSON object of the requests by step. They may be large, so they are joined as text.
            request: format!("{{{}}}", request_members.join(",")),
            tables,
            labels: self.summary.labels.clone().into_iter().collect(),
            warnings: self.remarks(outline, omissions),
            inputs,
            provenance: vec![
                ("Batch", self.summary.id.to_string()),
                ("Finished", reports::format_time(self.summary.finished_at)),
                ("Seed", self.summary.seed.to_string()),
            ],
        };
        halley_render::render(&document, format).map_err(Problem::internal)
    }

    /// Returns the report's warnings. Failed steps and checks, and omitted steps, come first, as doubts.
    fn remarks(&self, outline: &Outline, omissions: Vec<String>) -> Vec<Remark> {
        let mut remarks = Vec::new();
        for message in self.failure_messages(outline).into_iter().chain(omissions) {
            remarks.push(reports::remark(Severity::Doubt, message));
        }
        for warning in self.warnings(outline) {
            remarks.push(reports::remark(warning.severity, warning.message));
        }
        remarks
    }

    /// Returns the warnings of every run. A warning that several runs of a step share is given only once.
    pub(super) fn warnings(&self, outline: &Outline) -> Vec<BatchWarning> {
        self.steps.iter().zip(&outline.steps).flat_map(|(state, step)| step_warnings(state, step)).collect()
    }
}

fn table_named<'a>(report: &'a Report, name: &str) -> Option<&'a Table> {
    report.tables().iter().find(|table| table.name == name)
}

fn checks_headline(checks: &[CheckOutcome]) -> Option<Figure> {
    let passed_count = checks.iter().filter(|check| check.has_passed()).count();
    (!checks.is_empty()).then(|| Figure::new("Checks passed", format!("{passed_count} of {}", checks.len())))
}

fn check_row(check: &CheckOutcome) -> Value {
    let settings: Vec<String> =
        check.values.iter().map(|(field, value)| format!("{field} = {}", as_text(value))).collect();
    json!({
        "check": check.name,
        "step": check.step,
        "run": if settings.is_empty() { None } else { Some(settings.join(", ")) },
        "status": check.status,
        "observed": check.observed,
        "minimum": check.minimum,
        "maximum": check.maximum,
        "finding": check.message.as_ref().map(|message| message.replace('`', "")),
    })
}

/// Each value is shown as text, so that a rate keeps all its digits and a year gets no comma.
fn parameters_exhibit(parameters: &Map<String, Value>) -> Exhibit {
    let rows = parameters.iter().map(|(name, value)| json!({"parameter": name, "value": as_text(value)}));
    Exhibit::new("Parameters", Table::new("parameters", rows))
}

fn step_row(step: &StepState) -> Value {
    let job_id = match step.runs.as_slice() {
        [only_run] => only_run.job_id,
        _ => None,
    };
    json!({
        "step": step.name,
        "method": step.method,
        "status": step.status,
        "runs": step.runs.len(),
        "job_id": job_id,
    })
}

fn step_warnings(state: &StepState, step: &Step) -> Vec<BatchWarning> {
    let mut warnings = Vec::new();
    for (index, run) in state.runs.iter().enumerate() {
        for warning in &run.outcome.warnings {
            let earlier_runs = &state.runs[..index];
            let later_runs = &state.runs[index + 1..];
            if earlier_runs.iter().any(|other| other.outcome.warnings.contains(warning)) {
                continue;
            }
            let others = later_runs.iter().filter(|other| other.outcome.warnings.contains(warning)).count();
            let subject = if others + 1 == state.runs.len() {
                format!("step `{}`", step.name)
            } else if others == 0 {
                step.describe(index)
            } else {
                format!("{}, and {others} more of its runs", step.describe(index))
            };
            let message = format!("In {subject}: {}", warning.message);
            warnings.push(BatchWarning { severity: warning.severity, message });
        }
    }
    warnings
}
