//! One interface to all methods, in which requests and results are JSON.
//!
//! Each [`Method`] has its own request and result types. The service keeps the methods in one list and treats
//! them alike, so it uses the traits here, which hide those types.

use std::marker::PhantomData;

use halley_input::schema::Schemas;
use halley_input::{FileRows, MAX_INLINE_ROWS, Sources};
use halley_table::LargeTable;
use serde::Serialize;
use serde_json::Value;
use serde_json::value::{RawValue, to_raw_value};

use crate::method::{request_schemas, result_schemas};
use crate::{
    ComputePool, Control, ControlTotals, Cost, Failure, Limits, Method, MethodInfo, Outcome, Prepared,
    Refusal, Report, Warning,
};

/// A [`Method`] whose request and result types are hidden.
pub trait AnyMethod: Send + Sync {
    fn info(&self) -> MethodInfo;

    fn request_schemas(&self) -> &Schemas;

    fn result_schemas(&self) -> Schemas;

    /// Checks a request and makes it ready to run. `sources` supplies the files, datasets and earlier jobs
    /// that its tables refer to.
    fn prepare(
        &self,
        request: Value,
        sources: &Sources,
        limits: &Limits,
    ) -> Result<Box<dyn AnyPrepared>, Refusal>;
}

/// A [`Prepared`] request whose method is hidden.
pub trait AnyPrepared: Send {
    /// The request as it will run, with its defaults and its seed. Preparing it again changes nothing.
    fn request(&self) -> Box<RawValue>;

    /// The request with its defaults, but with a seed only if the caller gave one. Two requests that mean the
    /// same give the same text, so its hash identifies the request.
    fn request_as_parsed(&mut self) -> Box<RawValue>;

    /// The seed, whether it was given or drawn. It is `None` if the request has no `simulation`.
    fn seed(&self) -> Option<u64>;

    /// Uses `seed` in place of one that was drawn. A seed that the caller gave is kept.
    fn replace_drawn_seed(&mut self, seed: u64);

    fn cost(&self) -> Cost;

    /// What was skipped or assumed in reading the request's tables.
    fn reading_warnings(&self) -> &[Warning];

    /// For each of the request's tables, the rows that were read and left out, and the sum of each amount.
    fn control_totals(&self) -> &[ControlTotals];

    /// The large tables that the request names by their hashes, and that must be stored with it.
    fn stored_tables(&self) -> Vec<LargeTable>;

    /// Where in their files the rows of its large tables were. A stored request does not say, so a worker
    /// fills this in.
    fn file_rows(&mut self) -> &mut Vec<FileRows>;

    /// Runs the calculation and makes its report, blocking until both are done.
    fn run(&self, pool: &ComputePool, control: &Control) -> Result<Outcome<Documents>, Failure>;
}

/// A result in the two forms that are stored with its job.
pub struct Documents {
    pub json: Box<RawValue>,
    pub report: Report,
}

/// The value that stands for the method `M` in a list. It holds no `M`, so it is `Send` and `Sync` for any.
struct Entry<M>(PhantomData<fn() -> M>);

/// Makes the method's entry in its family's list.
///
/// Call this in the method's own crate. The code that reads the request and writes the result is compiled in
/// the crate that makes the call, and in the service it would be compiled again after every edit.
pub fn entry<M: Method>() -> Box<dyn AnyMethod> {
    Box::new(Entry::<M>(PhantomData))
}

impl<M: Method> AnyMethod for Entry<M> {
    fn info(&self) -> MethodInfo {
        M::INFO
    }

    fn request_schemas(&self) -> &Schemas {
        request_schemas::<M>()
    }

    fn result_schemas(&self) -> Schemas {
        result_schemas::<M>()
    }

    fn prepare(
        &self,
        request: Value,
        sources: &Sources,
        limits: &Limits,
    ) -> Result<Box<dyn AnyPrepared>, Refusal> {
        Ok(Box::new(Prepared::<M>::with_sources(request, self.request_schemas(), sources, limits)?))
    }
}

impl<M: Method> AnyPrepared for Prepared<M> {
    fn request(&self) -> Box<RawValue> {
        to_json(&self.request)
    }

    fn request_as_parsed(&mut self) -> Box<RawValue> {
        self.read_without_drawn_seed(to_json)
    }

    fn seed(&self) -> Option<u64> {
        self.seed
    }

    fn replace_drawn_seed(&mut self, seed: u64) {
        Prepared::replace_drawn_seed(self, seed);
    }

    fn cost(&self) -> Cost {
        self.cost
    }

    fn reading_warnings(&self) -> &[Warning] {
        &self.reading_warnings
    }

    fn control_totals(&self) -> &[ControlTotals] {
        &self.control_totals
    }

    fn stored_tables(&self) -> Vec<LargeTable> {
        self.large_tables.iter().filter(|table| table.summary().rows > MAX_INLINE_ROWS).cloned().collect()
    }

    fn file_rows(&mut self) -> &mut Vec<FileRows> {
        &mut self.file_rows
    }

    fn run(&self, pool: &ComputePool, control: &Control) -> Result<Outcome<Documents>, Failure> {
        let Outcome { result, warnings, large_tables } = Prepared::run(self, pool, control)?;

        control.check()?;
        let report = M::report(&self.request, &result).titled(M::INFO.title, M::INFO.summary);
        debug_assert_eq!(unlisted_table(&report, &M::INFO), None, "INFO lacks a table");

        control.check()?;
        Ok(Outcome { result: Documents { json: to_json(&result), report }, warnings, large_tables })
    }
}

/// The name of a table that the report has, and that the method's catalogue entry does not list.
fn unlisted_table(report: &Report, info: &MethodInfo) -> Option<String> {
    report.table_names().into_iter().find(|name| !info.tables.contains(&name.as_str()))
}

/// Writes one of Halley's own types as JSON text. It panics on a map whose keys JSON cannot hold.
pub fn to_json(value: &impl Serialize) -> Box<RawValue> {
    to_raw_value(value).expect("derived serialisers with text keys cannot fail")
}
