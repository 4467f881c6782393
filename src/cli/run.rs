//! `halley run`, which values one request or one batch in this process.
//!
//! The job, the batch or the chosen table goes to standard output. Warnings and errors go to standard error.

use std::io::IsTerminal;
use std::path::Path;
use std::process::ExitCode;

use anyhow::Context;
use halley_input::{ErrorCode, Form, NoLibrary, Severity};
use halley_method::{AnyMethod, ComputePool};
use halley_render::ReportFormat;
use serde::Serialize;

use super::arguments::{ReportFile, RunArguments};
use super::files::read_form;
use super::indent::indented;
use super::progress::with_progress_bar;
use super::{CHECK_FAILED, REFUSED, print, refuse};
use crate::jobs::{
    Instructions, Job, LocalBatch, LocalJob, Problem, ProblemCode, SentBatch, Submission, TablePieces,
};

pub fn run(arguments: &RunArguments) -> anyhow::Result<ExitCode> {
    let form = match read_form(arguments) {
        Ok(form) => form,
        Err(error) => return Ok(refuse(format_args!("{error:#}"))),
    };
    let pool = ComputePool::new(arguments.compute.threads())?;
    match arguments.method {
        Some(method) => run_job(arguments, method, form, &pool),
        None => run_batch(arguments, form, &pool),
    }
}

fn run_job(
    arguments: &RunArguments,
    method: &dyn AnyMethod,
    form: Form,
    pool: &ComputePool,
) -> anyhow::Result<ExitCode> {
    let instructions = Instructions { fail_on: arguments.fail_on(), ..Instructions::default() };
    let limits = arguments.limits.limits();
    let submission = match Submission::new(method, form, &NoLibrary, instructions, &limits) {
        Ok(submission) => submission,
        Err(problem) => return print_refusal(arguments, &problem),
    };
    if arguments.estimate {
        return print_json(&submission.estimate());
    }
    let local = match with_progress_bar("", |control| LocalJob::run(submission, pool, control)) {
        Ok(local) => local,
        Err(problem) => return print_refusal(arguments, &problem),
    };

    let summary = &local.job.summary;
    let exit_code = match &arguments.table {
        None => print_json(&local.job)?,
        Some(_) if summary.error.is_some() => ExitCode::FAILURE,
        Some(name) => print_table(local.table_file(name, arguments.format))?,
    };
    for warning in &summary.warnings {
        warn(warning.severity, &warning.message);
    }
    if let Some(problem) = &summary.error {
        return Ok(explain(problem));
    }
    if let Some(path) = &arguments.save_request {
        std::fs::write(path, &local.request).with_context(|| format!("cannot write {}", path.display()))?;
    }
    write_reports(arguments, |format| local.report(format))?;
    Ok(exit_code)
}

/// A batch that fails still gives its document and its report, which hold the steps that succeeded.
fn run_batch(arguments: &RunArguments, form: Form, pool: &ComputePool) -> anyhow::Result<ExitCode> {
    let sent = SentBatch::read(form, arguments.fail_on(), &NoLibrary);
    let checked = match sent.and_then(|sent| sent.check(&NoLibrary, arguments.limits.limits())) {
        Ok(checked) => checked,
        Err(problem) => return print_refusal(arguments, &problem),
    };
    if let Some(folder) = &arguments.save_jobs {
        std::fs::create_dir_all(folder)
            .with_context(|| format!("cannot make the folder {}", folder.display()))?;
    }

    // A job that cannot be saved does not stop the batch. The failure is reported at the end.
    let mut saving = Ok(());
    let local = LocalBatch::run(checked, |name, submission| {
        let local = with_progress_bar(name, |control| LocalJob::run(submission, pool, control))?;
        if let Some(folder) = &arguments.save_jobs
            && saving.is_ok()
        {
            saving = save_job(&local.job, &folder.join(format!("{name}.json")));
        }
        Ok(local)
    });
    let local = local.map_err(|problem| anyhow::anyhow!(problem.detail))?;

    let exit_code = match &arguments.table {
        None => print_json(&local.batch)?,
        Some(name) => print_table(local.table_file(name, arguments.format))?,
    };
    for warning in local.warnings() {
        warn(warning.severity, &warning.message);
    }
    write_reports(arguments, |format| local.report(format))?;
    saving?;

    let Some(problem) = &local.batch.error else { return Ok(exit_code) };
    eprintln!("error: {}", problem.detail);
    if problem.code == ProblemCode::CheckFailed {
        return Ok(ExitCode::from(CHECK_FAILED));
    }
    Ok(if problem.is_server_error() { ExitCode::FAILURE } else { ExitCode::from(REFUSED) })
}

fn save_job(job: &Job, path: &Path) -> anyhow::Result<()> {
    std::fs::write(path, as_json(job)?).with_context(|| format!("cannot write {}", path.display()))
}

fn write_reports(
    arguments: &RunArguments,
    render: impl Fn(ReportFormat) -> Result<Vec<u8>, Problem>,
) -> anyhow::Result<()> {
    for ReportFile { path, format } in &arguments.reports {
        let content = render(*format).map_err(|problem| anyhow::anyhow!(problem.detail))?;
        std::fs::write(path, content)
            .with_context(|| format!("cannot write the report to {}", path.display()))?;
    }
    Ok(())
}

/// Prints the problem of a request that did not run. With `--table`, standard output is expected to be CSV,
/// and is left empty.
fn print_refusal(arguments: &RunArguments, problem: &Problem) -> anyhow::Result<ExitCode> {
    if arguments.table.is_none() {
        print_json(problem)?;
    }
    let exit_code = explain(problem);
    if may_have_ignored_piped_request(arguments, problem) {
        eprintln!("note: with --set or --file, a request on standard input is read only if you add -");
    }
    Ok(exit_code)
}

/// Whether a field may be missing only because a request was piped in, and not read.
fn may_have_ignored_piped_request(arguments: &RunArguments, problem: &Problem) -> bool {
    let has_only_parts = arguments.request.is_none() && arguments.batch.is_none() && arguments.has_parts();
    let lacks_a_field =
        problem.errors.iter().any(|error| error.code == ErrorCode::MissingField && error.row.is_none());
    has_only_parts && lacks_a_field && !std::io::stdin().is_terminal()
}

/// Explains a problem on standard error, and returns its exit code. A problem that lists no faults is not
/// the request's.
fn explain(problem: &Problem) -> ExitCode {
    if problem.errors.is_empty() {
        eprintln!("error: {}", problem.detail);
        return ExitCode::FAILURE;
    }
    for error in &problem.errors {
        eprintln!("error: {}", error.message);
    }
    ExitCode::from(REFUSED)
}

fn warn(severity: Severity, message: &str) {
    eprintln!("warning: {message} [{}]", severity.name());
}

fn print_table(table: Result<TablePieces, Problem>) -> anyhow::Result<ExitCode> {
    let parts = match table {
        Ok(parts) => parts,
        Err(problem) => return Ok(refuse(problem.detail)),
    };
    for part in parts {
        print(part?)?;
    }
    Ok(ExitCode::SUCCESS)
}

fn print_json(document: &impl Serialize) -> anyhow::Result<ExitCode> {
    print(as_json(document)?)
}

fn as_json(document: &impl Serialize) -> anyhow::Result<Vec<u8>> {
    Ok(indented(&serde_json::to_vec(document)?))
}
