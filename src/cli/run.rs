//! `halley run`.

use std::io::{IsTerminal, Read};
use std::path::Path;
use std::process::ExitCode;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use anyhow::Context;
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

use super::arguments::RunArguments;
use super::indent::indented;
use super::{REFUSED, print};
use crate::jobs::{Labels, LocalJob, Problem, Submission};
use crate::methods::input::{Form, NoLibrary};
use crate::methods::{ComputePool, Control};
use crate::table::MAX_FILE_BYTES;

const BAR_STEPS: u64 = 1000;
const BAR_INTERVAL: Duration = Duration::from_millis(100);

pub fn run(arguments: &RunArguments) -> anyhow::Result<ExitCode> {
    let form = match form(arguments) {
        Ok(form) => form,
        Err(error) => return Ok(refused(format_args!("{error:#}"))),
    };
    let (pool, control) = (ComputePool::new(arguments.compute.threads())?, Control::default());
    let outcome =
        Submission::new(arguments.method, form, &NoLibrary, Labels::new(), &arguments.limits.limits())
            .and_then(|submission| {
                with_progress_bar(&control, || LocalJob::run(submission, &pool, &control))
            });
    let local = match outcome {
        Ok(local) => local,
        Err(problem) if arguments.table.is_some() => return Ok(explain(&problem)),
        Err(problem) => return print_json(&problem).map(|_| explain(&problem)),
    };
    let summary = &local.job.summary;
    match (&arguments.table, &summary.error) {
        (None, _) => print_json(&local.job)?,
        (Some(_), Some(_)) => ExitCode::FAILURE,
        (Some(name), None) => match local.csv(name) {
            Ok(mut parts) => parts.try_fold(ExitCode::SUCCESS, |_, part| print(part?))?,
            Err(problem) => return Ok(refused(problem.detail)),
        },
    };
    summary.warnings.iter().for_each(|warning| eprintln!("warning: {}", warning.message));
    if let Some(problem) = &summary.error {
        return Ok(explain(problem));
    }
    for (path, format) in &arguments.reports {
        let content = local.report(*format).map_err(|problem| anyhow::anyhow!(problem.detail))?;
        std::fs::write(path, content)
            .with_context(|| format!("cannot write the report to {}", path.display()))?;
    }
    Ok(ExitCode::SUCCESS)
}

fn form(arguments: &RunArguments) -> anyhow::Result<Form> {
    let has_parts = !(arguments.settings.is_empty() && arguments.files.is_empty());
    let document = match &arguments.request {
        Some(path) => Some(read(path)?),
        None if has_parts => None,
        None if std::io::stdin().is_terminal() => {
            anyhow::bail!("give a request file, or pipe one in; `halley example` prints one to start from")
        }
        None => Some(read(Path::new("-"))?),
    };
    let files = arguments
        .files
        .iter()
        .map(|(field, path)| Ok((field.clone(), read(Path::new(path))?)))
        .collect::<anyhow::Result<_>>()?;
    Ok(Form { document, texts: arguments.settings.clone(), files })
}

fn read(path: &Path) -> anyhow::Result<Vec<u8>> {
    let cannot_read = || format!("cannot read {}", path.display());
    let source: Box<dyn Read> = if path == "-" {
        Box::new(std::io::stdin())
    } else {
        Box::new(std::fs::File::open(path).with_context(cannot_read)?)
    };
    let mut content = Vec::new();
    source.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut content).with_context(cannot_read)?;
    anyhow::ensure!(
        content.len() <= MAX_FILE_BYTES,
        "{} has more than {} MiB, which is the limit",
        path.display(),
        MAX_FILE_BYTES >> 20
    );
    Ok(content)
}

fn refused(message: impl std::fmt::Display) -> ExitCode {
    eprintln!("error: {message}");
    ExitCode::from(REFUSED)
}

/// The bar is drawn only on a terminal, and only if the calculation lasts long enough to see it.
fn with_progress_bar<T>(control: &Control, calculate: impl FnOnce() -> T) -> T {
    let (running, ended) = channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let style = ProgressStyle::with_template("{bar:40} {percent:>3}%  {elapsed}");
            let bar = ProgressBar::new(BAR_STEPS)
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
            while ended.recv_timeout(BAR_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                bar.set_position((control.progress() * BAR_STEPS as f64) as u64);
            }
            bar.finish_and_clear();
        });
        let _running = running;
        calculate()
    })
}

fn print_json(document: &impl Serialize) -> anyhow::Result<ExitCode> {
    print(indented(&serde_json::to_vec(document)?))
}

fn explain(problem: &Problem) -> ExitCode {
    if problem.errors.is_empty() {
        eprintln!("error: {}", problem.detail);
        return ExitCode::FAILURE;
    }
    problem.errors.iter().for_each(|error| eprintln!("error: {}", error.message));
    ExitCode::from(REFUSED)
}
