//! The steps from a request to its result: read it, plan it, check its cost, draw its seed and run it.

use halley_input::schema::Schemas;
use halley_input::{FileRows, Form, ParseError, Reading, Sources};
use halley_table::{LargeTable, NamedTable, TableFile, TableFormat, TableQuery, is_finite};
use serde_json::Value;

use crate::large_tables::JobTables;
use crate::method::request_schemas;
use crate::vocabulary::Simulation;
use crate::{
    Checks, ComputePool, Context, Control, ControlTotals, Cost, ErrorCode, Failure, FieldError, Limits,
    Method, Refusal, Warning,
};

/// A request that has been accepted and is ready to run.
pub struct Prepared<M: Method> {
    /// The request, with its defaults and its seed filled in.
    pub request: M::Request,
    /// The seed, whether it was given or drawn. It is `None` if the request has no `simulation`.
    pub seed: Option<u64>,
    /// The time and the memory that the calculation is expected to need.
    pub cost: Cost,
    /// What was skipped or assumed in reading the request's tables. `request` holds them as they were read.
    pub reading_warnings: Vec<Warning>,
    /// For each of the request's tables, the rows that were read and left out, and the sum of each amount.
    pub control_totals: Vec<ControlTotals>,
    pub(crate) large_tables: Vec<LargeTable>,
    /// Where in their files the rows of those tables were.
    pub(crate) file_rows: Vec<FileRows>,
    seed_was_drawn: bool,
    plan: M::Plan,
    /// The warnings that planning raised. Each run adds its own to a copy of them.
    checks: Checks,
}

/// A result, with the warnings that its reader should see.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Outcome<T> {
    pub result: T,
    /// The warnings from checking the request and from the calculation. Those from reading its tables are in
    /// [`Prepared::reading_warnings`].
    pub warnings: Vec<Warning>,
    /// The result tables that have a row for each claim or policy. Read them with
    /// [`Outcome::large_table_as_csv`].
    #[doc(hidden)]
    pub large_tables: Vec<NamedTable>,
}

impl<T> Outcome<T> {
    /// Gives a table that has a row for each claim or policy, as the pieces of a CSV file. The result names
    /// each such table, and the report has all the others.
    pub fn large_table_as_csv(
        &self,
        name: &str,
    ) -> Option<impl Iterator<Item = std::io::Result<Vec<u8>>> + use<T>> {
        let table = self.large_tables.iter().find(|table| table.name == name)?;
        let file = TableFile::new(Box::new(table.clone()), TableFormat::Csv, TableQuery::default()).ok()?;
        Some(file.map(|piece| piece.map_err(std::io::Error::other)))
    }
}

impl<M: Method> Prepared<M> {
    /// Checks a JSON request, and fills in its defaults and its seed. It refuses a request that has a fault,
    /// or that is beyond the `limits`.
    pub fn new(request: Value, limits: &Limits) -> Result<Self, Refusal> {
        Self::with_sources(request, request_schemas::<M>(), &Sources::none(), limits)
    }

    /// Does what [`Self::new`] does, for a request whose tables come from files. Each of `files` is the name
    /// of a table field, such as `triangle`, and the contents of the file that fills it.
    pub fn with_files(request: &Value, files: &[(&str, &[u8])], limits: &Limits) -> Result<Self, Refusal> {
        let schemas = request_schemas::<M>();

        // The request and its files are put together in the same way as a form that is posted to the service.
        let files = files.iter().map(|&(field, bytes)| (field.to_owned(), bytes.to_vec().into())).collect();
        let form = Form { files, ..Form::from_json(request.to_string().into_bytes()) };
        let (request, files) = form
            .assemble(schemas)
            .map_err(|(ParseError::Malformed(error) | ParseError::Unusable(error))| *error)?;

        Self::with_sources(request, schemas, &Sources { files, ..Sources::none() }, limits)
    }

    pub(crate) fn with_sources(
        request: Value,
        schemas: &Schemas,
        sources: &Sources,
        limits: &Limits,
    ) -> Result<Self, Refusal> {
        limits.check_nesting(&request)?;

        // `reading` remembers where each row came from, so it can trace a fault to its cell in a file.
        let mut reading = Reading::default();
        let read = halley_input::read(request, schemas, sources, &mut reading);
        if let Some(watcher) = sources.watcher {
            watcher.see_outcome(&reading);
        }
        let mut request: M::Request = read.map_err(|refusal| reading.locate(refusal))?;

        let mut checks = Checks::default();
        let plan =
            plan::<M>(&mut request, sources, &mut checks).map_err(|refusal| reading.locate(refusal))?;

        let cost = M::cost(&plan);
        limits.check_cost(&cost)?;

        let seed_was_drawn = M::simulation(&mut request).is_some_and(|simulation| simulation.seed.is_none());
        let seed = M::simulation(&mut request).map(Simulation::fill_in_seed);

        let Reading { warnings: reading_warnings, control_totals, large_tables, file_rows, .. } = reading;
        Ok(Self {
            request,
            seed,
            seed_was_drawn,
            cost,
            reading_warnings,
            control_totals,
            large_tables,
            file_rows,
            plan,
            checks,
        })
    }

    /// Calls `read` on the request as it stood before any seed was drawn.
    ///
    /// The seed is taken out and then put back, because a request can be too large to copy.
    pub(crate) fn read_without_drawn_seed<T>(&mut self, read: impl FnOnce(&M::Request) -> T) -> T {
        let given_seed = if self.seed_was_drawn { None } else { self.seed };
        self.write_seed_into_request(given_seed);
        let answer = read(&self.request);
        self.write_seed_into_request(self.seed);
        answer
    }

    /// Uses `seed` in place of one that was drawn. A seed that the caller gave is kept.
    pub(crate) fn replace_drawn_seed(&mut self, seed: u64) {
        if self.seed_was_drawn {
            self.seed = Some(seed);
            self.write_seed_into_request(Some(seed));
        }
    }

    fn write_seed_into_request(&mut self, seed: Option<u64>) {
        if let Some(simulation) = M::simulation(&mut self.request) {
            simulation.seed = seed;
        }
    }

    /// Runs the calculation, blocking until it ends. `control` reports its progress and can stop it.
    pub fn run(&self, pool: &ComputePool, control: &Control) -> Result<Outcome<M::Output>, Failure> {
        let tables = JobTables::new(&self.large_tables);
        let context = Context::new(pool, control, self.seed.unwrap_or_default(), &tables);
        let mut checks = self.checks.clone();
        let result = M::run(&self.plan, &context, &mut checks).map_err(|failure| match failure {
            Failure::Refused(refusal) => Failure::Refused(refusal.located_by(&self.file_rows)),
            other => other,
        })?;
        context.check()?;

        // JSON would write an infinity or a NaN as null, which could pass for a figure that does not apply.
        if !is_finite(&result) {
            return Err(not_computable().into());
        }
        Ok(Outcome { result, warnings: checks.into_warnings(), large_tables: tables.into_outputs() })
    }
}

/// Plans the request, and refuses it if the method recorded any fault, even one that it did not return.
fn plan<M: Method>(
    request: &mut M::Request,
    sources: &Sources,
    checks: &mut Checks,
) -> Result<M::Plan, Refusal> {
    // Any request for memory fails once the caller has gone. Asking for none saves planning for nobody.
    sources.library.make_room(0).map_err(|reason| FieldError::new("", ErrorCode::MemoryLimit, reason))?;

    let plan = M::plan(request, checks)?;
    checks.passed()?;
    Ok(plan)
}

fn not_computable() -> Refusal {
    let complaint =
        "leads to figures too large to compute; check the size and units of its rates and amounts";
    FieldError::new("", ErrorCode::NotComputable, complaint).into()
}
