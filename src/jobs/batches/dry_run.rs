//! Checks every run of a batch before anything is stored.
//!
//! Each run's request is prepared as if it were about to start. When a request asks for a table of another
//! step, the table does not exist yet. Its name is checked, and we learn that the one step needs the other.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

use halley_input::{Checks, EarlierJob, ErrorCode, FieldError, JobTable, Library};
use halley_method::Limits;
use halley_method::vocabulary::Simulation;
use halley_table::{FileData, LargeTable};
use serde_json::{Map, Value};

use super::SentBatch;
use super::inputs::{LinkedForm, Linker, check_table_name, find_needed_step};
use super::order::check_no_cycle;
use super::outline::{Outline, Step, check_total_size};
use super::stored_parts::SentParts;
use crate::jobs::intake::prepare;
use crate::jobs::problem::Problem;

/// A batch that has passed every check that can be made before it runs.
pub struct CheckedBatch {
    pub(super) outline: Outline,
    pub(super) parts: SentParts,
}

impl SentBatch {
    /// Checks every run. A run that uses another step's result can be checked only against its schema.
    /// Any other run is checked in full.
    pub fn check(self, stored: &dyn Library, limits: Limits) -> Result<CheckedBatch, Problem> {
        let Self { mut steps, checks, parts, seed, fail_on } = self;
        let parameters = parts.parameters.shown();
        let mut dry_run = DryRun {
            library: &parts.copies.before(stored),
            parts: &parts,
            shown_parameters: &parameters,
            limits,
            memory_at_start: stored.memory_held(),
            total_bytes: 0,
            checks: Checks::default(),
        };
        for step_index in 0..steps.len() {
            steps[step_index].needs = dry_run.check_step(&steps, step_index)?;
        }
        dry_run.checks.passed()?;
        check_no_cycle(&steps)?;

        let seed = seed.unwrap_or_else(Simulation::draw_seed);
        let parameter_names = parts.parameters.names().map(str::to_owned).collect();
        let outline = Outline { steps, seed, limits, fail_on, parameter_names, parameters, checks };
        Ok(CheckedBatch { outline, parts })
    }
}

struct DryRun<'a> {
    library: &'a dyn Library,
    parts: &'a SentParts,
    shown_parameters: &'a Map<String, Value>,
    limits: Limits,
    /// The bytes of memory that the request had reserved before any run was checked.
    memory_at_start: usize,
    /// The size of the requests of all the runs so far, with their tables.
    total_bytes: usize,
    checks: Checks,
}

impl DryRun<'_> {
    /// Notes the faults of a step's runs, and returns the positions of the steps that it needs.
    fn check_step(&mut self, steps: &[Step], step_index: usize) -> Result<Vec<usize>, Problem> {
        let step = &steps[step_index];
        let Some(linked) = self.link(steps, step_index)? else { return Ok(Vec::new()) };
        let named_steps = step.inputs.values().flat_map(|input| input.steps());
        let library = DryRunLibrary {
            stored: self.library,
            steps,
            own_name: &step.name,
            needs: RefCell::new(named_steps.flat_map(|name| find_needed_step(steps, name, None)).collect()),
            fetched_bytes: Cell::new(0),
        };
        for run in 0..step.run_count() {
            let fault_count = self.checks.fault_count();
            for fault in self.faults_of_run(step, run, &linked, &library)? {
                let mut fault = linked.locate(fault, step, run);
                fault.message = format!("{}: {}", step.describe(run), fault.message);
                self.checks.add(fault);
            }
            // The runs of a sweep mostly share their faults, so those of the first faulty run are enough.
            if self.checks.fault_count() > fault_count {
                break;
            }
        }
        Ok(library.needs.into_inner().into_iter().collect())
    }

    /// Returns the step's form with its parameters, or notes why there is none.
    fn link(&mut self, steps: &[Step], step_index: usize) -> Result<Option<LinkedForm>, Problem> {
        self.library.keep_only(self.memory_at_start + self.parts.copies.size());
        let linker = Linker {
            steps,
            parameters: &self.parts.parameters,
            shown_parameters: self.shown_parameters,
            jobs: None,
            library: self.library,
        };
        match linker.link(step_index, self.parts.forms[step_index].clone()) {
            Ok(linked) => Ok(Some(linked)),
            Err(problem) if problem.errors.is_empty() => Err(problem),
            Err(problem) => {
                for fault in problem.errors {
                    self.checks.add(fault);
                }
                Ok(None)
            }
        }
    }

    /// Returns the faults in one run's request. An error means that the whole batch is too large to go on.
    fn faults_of_run(
        &mut self,
        step: &Step,
        run: usize,
        linked: &LinkedForm,
        library: &DryRunLibrary,
    ) -> Result<Vec<FieldError>, Problem> {
        let step_form = &linked.form;
        // Each run reuses the memory of the last. Asking for it again also fails if the caller has hung up.
        self.library.keep_only(self.memory_at_start + self.parts.copies.size() + step_form.size());
        self.library
            .make_room(step_form.size())
            .map_err(|reason| FieldError::new("", ErrorCode::MemoryLimit, reason))?;

        let form = step.form_of_run(run, step_form);
        let sent_bytes = form.size();
        let prepared = prepare(step.method()?, form, library, None, &self.limits);

        // A request that could not be prepared still counts for what was sent and fetched.
        let prepared_bytes = prepared.as_ref().map_or(0, |prepared| prepared.request().get().len());
        self.total_bytes += prepared_bytes.max(sent_bytes + library.fetched_bytes.take());
        check_total_size(self.total_bytes)?;

        let Err(problem) = prepared else { return Ok(Vec::new()) };
        Ok(problem.errors.into_iter().filter(|fault| !linked.is_pending(fault)).collect())
    }
}

/// The library of one step's dry run. It has no step's table to give, and notes each that is asked for.
struct DryRunLibrary<'a> {
    stored: &'a dyn Library,
    steps: &'a [Step],
    own_name: &'a str,
    /// The positions of the steps that its inputs name, or whose tables have been asked for.
    needs: RefCell<BTreeSet<usize>>,
    /// The size of the datasets and earlier jobs' tables that the current run has fetched.
    fetched_bytes: Cell<usize>,
}

impl Library for DryRunLibrary<'_> {
    fn dataset(&self, id: &str) -> Result<FileData, String> {
        let file = self.stored.dataset(id)?;
        self.fetched_bytes.update(|bytes| bytes + file.memory());
        Ok(file)
    }

    fn stored_table(&self, hash: &str) -> Result<LargeTable, String> {
        self.stored.stored_table(hash)
    }

    fn job_table(&self, job: &str, table: &str) -> Result<JobTable, String> {
        let table = self.stored.job_table(job, table)?;
        if let JobTable::Rows(rows) = &table {
            self.fetched_bytes.update(|bytes| bytes + rows.len());
        }
        Ok(table)
    }

    fn earlier_job(&self, job: &str) -> Result<EarlierJob, String> {
        self.stored.earlier_job(job)
    }

    fn earlier_step(&self, name: &str) -> Result<Option<EarlierJob>, String> {
        self.needs.borrow_mut().insert(find_needed_step(self.steps, name, Some(self.own_name))?);
        Ok(None)
    }

    fn memory_held(&self) -> usize {
        self.stored.memory_held()
    }

    fn keep_only(&self, bytes: usize) {
        self.stored.keep_only(bytes);
    }

    fn make_room(&self, bytes: usize) -> Result<(), String> {
        self.stored.make_room(bytes)
    }

    fn step_table(&self, name: &str, table: &str) -> Result<Option<JobTable>, String> {
        let position = find_needed_step(self.steps, name, Some(self.own_name))?;
        check_table_name(&self.steps[position], table)?;
        self.needs.borrow_mut().insert(position);
        Ok(None)
    }
}
