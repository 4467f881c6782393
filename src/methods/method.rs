//! The trait that every valuation implements, and the steps from a request to its result.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use utoipa::ToSchema;

use super::input::{Form, ParseError, Reading, Sources};
use super::schema::Schemas;
use super::vocabulary::Simulation;
use super::{
    Checks, ComputePool, Context, Control, Cost, Failure, FieldError, Limits, Refusal, Report, Warning, input,
};
use crate::table::is_finite;

/// The field of practice that a method belongs to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "kebab-case")]
#[schema(as = MethodFamily)]
#[non_exhaustive]
pub enum Family {
    Life,
    NonLife,
    Pension,
    Mortality,
    Investment,
}

/// A self-contained request, built into the binary.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Example {
    pub name: &'static str,
    pub summary: &'static str,
    pub request: &'static str,
}

/// The [`Example`] in `examples/<method>/<name>.json`.
macro_rules! example {
    ($method:literal, $name:literal, $summary:literal) => {
        $crate::methods::Example {
            name: $name,
            summary: $summary,
            request: include_str!(concat!(
                env!("CARGO_MANIFEST_DIR"),
                "/examples/",
                $method,
                "/",
                $name,
                ".json"
            )),
        }
    };
}
pub(crate) use example;

/// A method's entry in the catalogue.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct MethodInfo {
    /// Its route and CLI verb, in kebab case.
    pub name: &'static str,
    pub title: &'static str,
    pub family: Family,
    /// The question that it answers.
    pub summary: &'static str,
    /// The first is `headline`, the default.
    pub examples: &'static [Example],
    /// The names of all the tables that a result can have.
    pub tables: &'static [&'static str],
}

/// A valuation. Run one through [`Prepared`]; only this crate can implement it.
pub trait Method: Sized + 'static {
    const INFO: MethodInfo;

    /// Its schema gives the types, ranges and defaults that requests are checked against.
    type Request: Serialize + DeserializeOwned + ToSchema + Send;
    /// A checked request, in the form that the calculation wants.
    #[doc(hidden)]
    type Plan: Send;
    type Output: Serialize + DeserializeOwned + ToSchema + PartialEq;

    /// The request's `simulation`, if it has one, so that a missing seed can be drawn.
    #[doc(hidden)]
    fn simulation(request: &mut Self::Request) -> Option<&mut Simulation>;

    /// Checks what the schema cannot, and writes into `request` the defaults that depend on other
    /// fields. It runs while the caller waits, so it must be quick.
    #[doc(hidden)]
    fn plan(request: &mut Self::Request, checks: &mut Checks) -> Result<Self::Plan, Refusal>;

    #[doc(hidden)]
    fn cost(plan: &Self::Plan) -> Cost;

    /// The calculation. The same plan and seed give the same bits.
    #[doc(hidden)]
    fn run(plan: &Self::Plan, context: &Context, checks: &mut Checks) -> Result<Self::Output, Failure>;

    /// The result's headline figures, charts and flat tables. `request` is the one that ran.
    fn report(request: &Self::Request, result: &Self::Output) -> Report;
}

/// A request that has been accepted and is ready to run.
pub struct Prepared<M: Method> {
    /// The request with its defaults and seed filled in.
    pub request: M::Request,
    pub seed: Option<u64>,
    pub cost: Cost,
    /// What was skipped or assumed in reading its tables. `request` holds them as they were read.
    pub reading_warnings: Vec<Warning>,
    seed_was_drawn: bool,
    plan: M::Plan,
    checks: Checks,
}

/// A result, and what its reader should know.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Outcome<T> {
    pub result: T,
    pub warnings: Vec<Warning>,
}

impl<M: Method> Prepared<M> {
    /// Checks a JSON request, fills in its defaults and seed, and admits its cost.
    pub fn new(request: Value, limits: &Limits) -> Result<Self, Refusal> {
        Self::with_sources(request, Schemas::of_request::<M::Request>(), &Sources::none(), limits)
    }

    /// The same, with the contents of a file for each named table field, such as `triangle`.
    pub fn with_files(request: &Value, files: &[(&str, &[u8])], limits: &Limits) -> Result<Self, Refusal> {
        let schemas = Schemas::of_request::<M::Request>();
        let files = files.iter().map(|&(field, bytes)| (field.to_owned(), bytes.to_vec())).collect();
        let form = Form { files, ..Form::from_json(request.to_string().into_bytes()) };
        let (request, files) = form
            .assemble(schemas)
            .map_err(|(ParseError::Malformed(error) | ParseError::Unusable(error))| *error)?;
        Self::with_sources(request, schemas, &Sources { files, ..Sources::none() }, limits)
    }

    pub(super) fn with_sources(
        request: Value,
        schemas: &Schemas,
        sources: &Sources,
        limits: &Limits,
    ) -> Result<Self, Refusal> {
        limits.admit_nesting(&request)?;
        let (mut reading, mut checks) = (Reading::default(), Checks::default());
        let planned =
            input::read(request, schemas, sources, &mut reading).and_then(|mut request: M::Request| {
                let plan = M::plan(&mut request, &mut checks)?;
                checks.passed().map(|()| (request, plan))
            });
        let (mut request, plan) = planned.map_err(|refusal| reading.locate(refusal))?;
        let cost = M::cost(&plan);
        limits.admit(&cost)?;
        let seed_was_drawn = M::simulation(&mut request).is_some_and(|simulation| simulation.seed.is_none());
        let seed = M::simulation(&mut request).map(Simulation::settle_seed);
        Ok(Self { request, seed, seed_was_drawn, cost, reading_warnings: reading.warnings, plan, checks })
    }

    /// Shows `look` the request as it stood before any seed was drawn.
    pub(super) fn before_drawing<T>(&mut self, look: impl FnOnce(&M::Request) -> T) -> T {
        let set_seed = |request: &mut M::Request, seed| {
            M::simulation(request).into_iter().for_each(|simulation| simulation.seed = seed)
        };
        set_seed(&mut self.request, self.seed.filter(|_| !self.seed_was_drawn));
        let seen = look(&self.request);
        set_seed(&mut self.request, self.seed);
        seen
    }

    /// Puts `seed` in the place of one that was drawn.
    pub(super) fn replace_drawn_seed(&mut self, seed: u64) {
        if let Some(simulation) = M::simulation(&mut self.request).filter(|_| self.seed_was_drawn) {
            (simulation.seed, self.seed) = (Some(seed), Some(seed));
        }
    }

    /// Runs the calculation, blocking until it ends. `control` reports progress and can stop it.
    pub fn run(&self, pool: &ComputePool, control: &Control) -> Result<Outcome<M::Output>, Failure> {
        let context = Context::new(pool, control, self.seed.unwrap_or_default());
        let mut checks = self.checks.clone();
        let result = M::run(&self.plan, &context, &mut checks)?;
        context.check()?;
        if !is_finite(&result) {
            let complaint =
                "leads to figures too large to compute; check the size and units of its rates and amounts";
            return Err(Refusal::from(FieldError::new("", "not_computable", complaint)).into());
        }
        Ok(Outcome { result, warnings: checks.into_warnings() })
    }
}
