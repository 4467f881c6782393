//! `halley run`.

use std::io::{IsTerminal, Read};
use std::path::Path;
use std::process::ExitCode;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use anyhow::Context;
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;
use serde_json::Value;

use super::arguments::RunArguments;
use super::{REFUSED, print};
use crate::jobs::{Labels, Problem, Submission, run_here};
use crate::methods::{ComputePool, Control};

const BAR_STEPS: u64 = 1000;
const BAR_INTERVAL: Duration = Duration::from_millis(100);

pub fn run(arguments: &RunArguments) -> anyhow::Result<ExitCode> {
    let body = match read(arguments.request.as_deref()) {
        Ok(body) => body,
        Err(error) => {
            eprintln!("error: {error:#}");
            return Ok(ExitCode::from(REFUSED));
        }
    };
    let (pool, control) = (ComputePool::new(arguments.compute.threads())?, Control::default());
    let job = Submission::new(arguments.method, &body, Labels::new(), &arguments.limits.limits())
        .and_then(|submission| with_progress_bar(&control, || run_here(&submission, &pool, &control)));
    match job {
        Ok(job) => {
            print_json(&job)?;
            job.summary.warnings.iter().for_each(|warning| eprintln!("warning: {}", warning.message));
            Ok(job.summary.error.as_ref().map_or(ExitCode::SUCCESS, explain))
        }
        Err(problem) => print_json(&problem).map(|_| explain(&problem)),
    }
}

fn read(path: Option<&Path>) -> anyhow::Result<Vec<u8>> {
    match path {
        Some(path) if path != "-" => {
            return std::fs::read(path).with_context(|| format!("cannot read {}", path.display()));
        }
        None if std::io::stdin().is_terminal() => {
            anyhow::bail!("give a request file, or pipe one in; `halley example` prints one to start from")
        }
        _ => {}
    }
    let mut body = Vec::new();
    std::io::stdin().read_to_end(&mut body).context("cannot read standard input")?;
    Ok(body)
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
    // By way of text, so that a stored result is indented with the rest.
    let value: Value = serde_json::from_str(&serde_json::to_string(document)?)?;
    print(&format!("{value:#}\n"))
}

fn explain(problem: &Problem) -> ExitCode {
    if problem.errors.is_empty() {
        eprintln!("error: {}", problem.detail);
        return ExitCode::FAILURE;
    }
    problem.errors.iter().for_each(|error| eprintln!("error: {}", error.message));
    ExitCode::from(REFUSED)
}
