//! The commands, and the flags of `halley run`. The doc comments on them are the text of `--help`.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use clap_complete::Shell;
use halley_input::{FailOn, suggestion};
use halley_method::AnyMethod;
use halley_render::ReportFormat;
use halley_table::TableFormat;

use super::keys::KeysArguments;
use super::settings::{ServeArguments, WorkerArguments};
use super::shared_flags::{ComputeArguments, LimitArguments};
use crate::registry;

/// Halley, an actuarial valuation service.
#[derive(Parser)]
#[command(name = "halley", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Serve the API and run jobs
    Serve(ServeArguments),
    /// Run jobs from the database, with no API
    Worker(WorkerArguments),
    /// Run one valuation, or a batch, here, with no server or database
    ///
    /// The job or the batch goes to standard output. The exit code is 2 if a request is refused or fails on a
    /// warning, 3 if a batch fails only on its checks, and 1 for any other failure.
    Run(RunArguments),
    /// Create, list and revoke API keys
    Keys(KeysArguments),
    /// List the methods and their examples, or one method's fields
    Methods {
        /// The method whose fields are listed
        #[arg(value_parser = parse_method)]
        method: Option<&'static dyn AnyMethod>,
    },
    /// Print an example request
    Example {
        /// A name from `halley methods`
        #[arg(value_parser = parse_method, required_unless_present = "batch")]
        method: Option<&'static dyn AnyMethod>,
        /// Which example [default: headline]
        name: Option<String>,
        /// Print a worked batch instead: non-life, life, quarter-end or reserve-review
        #[arg(long, value_name = "NAME", conflicts_with = "method")]
        batch: Option<String>,
    },
    /// Print the OpenAPI document
    Openapi,
    /// Print the script that completes commands, flags and method names in a shell
    Completions {
        /// The shell that will read the script
        shell: Shell,
    },
    /// Write a manual page for each command
    ManualPages {
        /// Where the pages go, such as ~/.local/share/man/man1
        folder: PathBuf,
    },
}

#[derive(Args)]
pub struct RunArguments {
    /// A name from `halley methods`
    #[arg(value_parser = parse_method, required_unless_present = "batch")]
    pub method: Option<&'static dyn AnyMethod>,
    /// A JSON file, or - for standard input [default: -, unless --set or --file is given]
    pub request: Option<PathBuf>,
    /// Run the batch in this JSON file, or - for standard input; --set and --file then name a parameter, or
    /// STEP.FIELD
    #[arg(long, value_name = "FILE", conflicts_with = "method")]
    pub batch: Option<PathBuf>,
    /// Also write each job of the batch, with its full result, into this folder
    #[arg(long, value_name = "FOLDER", requires = "batch", conflicts_with = "method")]
    pub save_jobs: Option<PathBuf>,
    /// Set a field or a batch's parameter; dots reach nested ones, as in simulation.paths=1000
    #[arg(long = "set", value_name = "FIELD=VALUE", value_parser = parse_assignment)]
    pub settings: Vec<Assignment>,
    /// Fill a table from a CSV, TSV, Parquet, JSON or XTbML file or a workbook, or from standard input with -
    #[arg(long = "file", value_name = "FIELD=PATH", value_parser = parse_assignment)]
    pub files: Vec<Assignment>,
    /// Fail if there is such a warning: doubt for any doubt about the input, or a warning's code
    #[arg(long, value_name = "doubt|CODE", value_delimiter = ',', value_parser = parse_warning_kind)]
    fail_on: Vec<String>,
    /// Check the request and print the time and memory that it should need, without running it
    #[arg(long, conflicts_with_all = ["batch", "table", "reports"])]
    pub estimate: bool,
    /// Print this result table in place of the job; in a batch, one of its own or STEP.TABLE
    #[arg(long, value_name = "NAME")]
    pub table: Option<String>,
    /// Print that table as csv, parquet or json
    #[arg(long, value_name = "FORMAT", default_value = "csv", requires = "table")]
    #[arg(value_parser = parse_table_format)]
    pub format: TableFormat,
    /// Also write the request as it ran, with its tables, defaults and seed
    #[arg(long, value_name = "FILE", conflicts_with = "batch")]
    pub save_request: Option<PathBuf>,
    /// Also write the report, as a page (.html) or a workbook (.xlsx); repeat it for both
    #[arg(long = "report", value_name = "FILE", value_parser = parse_report_file)]
    pub reports: Vec<ReportFile>,
    #[command(flatten)]
    pub compute: ComputeArguments,
    #[command(flatten)]
    pub limits: LimitArguments,
}

/// The `FIELD=VALUE` of a `--set`, or the `FIELD=PATH` of a `--file`.
#[derive(Clone)]
pub struct Assignment {
    pub field: String,
    pub value: String,
}

#[derive(Clone)]
pub struct ReportFile {
    pub path: PathBuf,
    pub format: ReportFormat,
}

impl RunArguments {
    /// Each name was checked as the command line was parsed, so this cannot fail.
    pub fn fail_on(&self) -> FailOn {
        FailOn::parse(self.fail_on.iter().map(String::as_str)).unwrap_or_default()
    }

    /// Whether `--set` or `--file` was given. They do what the parts of a form do over HTTP.
    pub fn has_parts(&self) -> bool {
        !self.settings.is_empty() || !self.files.is_empty()
    }
}

fn parse_method(name: &str) -> Result<&'static dyn AnyMethod, String> {
    registry::find(name).ok_or_else(|| format!("no such method; {}", suggestion(name, registry::names())))
}

fn parse_warning_kind(name: &str) -> Result<String, String> {
    match FailOn::parse([name]) {
        Ok(_) => Ok(name.to_owned()),
        Err(complaint) => Err(format!("it {complaint}")),
    }
}

fn parse_table_format(name: &str) -> Result<TableFormat, &'static str> {
    name.parse().map_err(|_| "it must be csv, parquet or json")
}

fn parse_assignment(text: &str) -> Result<Assignment, &'static str> {
    let (field, value) = text.split_once('=').ok_or("it needs an = between the field and its value")?;
    Ok(Assignment { field: field.to_owned(), value: value.to_owned() })
}

/// The file's name and folder are checked here, so that a mistake does not waste a long calculation.
fn parse_report_file(text: &str) -> Result<ReportFile, &'static str> {
    let path = PathBuf::from(text);
    let extension = path.extension().unwrap_or_default();
    let format =
        ReportFormat::ALL.into_iter().find(|format| extension.eq_ignore_ascii_case(format.extension()));
    let format = format.ok_or("the name must end in .html or .xlsx")?;
    if path.parent().is_some_and(|folder| folder != "" && !folder.is_dir()) {
        return Err("its folder does not exist");
    }
    Ok(ReportFile { path, format })
}
