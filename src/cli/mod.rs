//! The command line.
//!
//! `arguments`, `settings` and `shared_flags` define the commands and their flags. `run` values a request in
//! this process, and `serve` starts a server or a worker. The smaller commands are in `catalogue`, `keys` and
//! `shell_help`.

mod arguments;
mod catalogue;
mod files;
mod indent;
mod keys;
mod logging;
mod progress;
mod run;
mod serve;
mod settings;
mod shared_flags;
mod shell_help;

use std::io::{ErrorKind, Write};
use std::process::ExitCode;

use arguments::{Arguments, Command};
use clap::Parser;

/// The exit code for a refused request, which is also clap's for a wrong command line.
const REFUSED: u8 = 2;
/// The exit code for a batch whose steps all succeeded, and one of whose checks did not pass.
const CHECK_FAILED: u8 = 3;

pub fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Serve(arguments) => serve::serve(&arguments),
        Command::Worker(arguments) => serve::work(&arguments),
        Command::Keys(arguments) => keys::keys(arguments),
        Command::Run(arguments) => run::run(&arguments),
        Command::Methods { method: None } => print(catalogue::methods()),
        Command::Methods { method: Some(method) } => print(catalogue::fields(method)),
        Command::Example { method: Some(method), name, .. } => {
            let info = method.info();
            catalogue::example(info.name, info.examples, name.as_deref().unwrap_or("headline"))
        }
        Command::Example { batch, .. } => {
            catalogue::example("--batch", crate::jobs::BATCH_EXAMPLES, &batch.unwrap_or_default())
        }
        Command::Openapi => print(format!("{:#}\n", crate::api::specification())),
        Command::Completions { shell } => shell_help::completions(shell),
        Command::ManualPages { folder } => shell_help::manual_pages(&folder),
    };
    outcome.unwrap_or_else(|error| {
        eprintln!("error: {error:#}");
        ExitCode::FAILURE
    })
}

/// Says on standard error why something was refused, and returns the exit code for that.
fn refuse(reason: impl std::fmt::Display) -> ExitCode {
    eprintln!("error: {reason}");
    ExitCode::from(REFUSED)
}

/// Writes to standard output. A reader that stops early, as `head` does, is no error.
fn print(text: impl AsRef<[u8]>) -> anyhow::Result<ExitCode> {
    let mut output = std::io::stdout().lock();
    match output.write_all(text.as_ref()).and_then(|()| output.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(anyhow::Error::new(error).context("cannot write the output"))
        }
        _ => Ok(ExitCode::SUCCESS),
    }
}
