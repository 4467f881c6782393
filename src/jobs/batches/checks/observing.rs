//! Reads the figures that the checks need from a run's job.
//!
//! They are read one run at a time, so that a long sweep never has all its results in memory.

use std::collections::HashMap;

use serde_json::Value;

use crate::jobs::batches::check::reference_in;
use crate::jobs::batches::inputs::read_figure;
use crate::jobs::batches::job_documents::JobDocuments;
use crate::jobs::batches::outline::Outline;
use crate::jobs::batches::reference::{Source, StepInput};

/// What a check does with the figure that it is made on. The other roles are `minimum` and `maximum`.
pub const SUBJECT: &str = "subject";

/// A figure that a check needs from each run of a step.
#[derive(Clone)]
pub struct WantedFigure {
    check_index: usize,
    role: &'static str,
    reference: StepInput,
}

/// Each figure, or why there is none, by the check's position, the figure's role and the run's index.
#[derive(Default)]
pub struct Observations(HashMap<(usize, &'static str, usize), Result<Value, String>>);

/// Returns the figures that the checks need from the step of this name.
pub fn wanted_figures(outline: &Outline, step: &str) -> Vec<WantedFigure> {
    let mut wanted = Vec::new();
    for (check_index, check) in outline.checks.iter().enumerate() {
        let bounds = check.bounds().filter_map(|(role, bound)| Some((role, reference_in(bound)?)));
        for (role, reference) in bounds.chain([(SUBJECT, check.subject())]) {
            if matches!(reference.source(), Some(Source::Figure { step: name, .. }) if name == step) {
                wanted.push(WantedFigure { check_index, role, reference });
            }
        }
    }
    wanted
}

impl WantedFigure {
    pub fn read(&self, outline: &Outline, job: &dyn JobDocuments) -> Result<Value, String> {
        match self.reference.source() {
            Some(Source::Figure { place, .. }) => read_figure(job, place, &outline.parameters),
            _ => Err("the check names no figure".to_owned()),
        }
    }
}

impl Observations {
    pub fn record(&mut self, wanted: &WantedFigure, run_index: usize, figure: Result<Value, String>) {
        self.0.insert((wanted.check_index, wanted.role, run_index), figure);
    }

    /// A run has no observations unless it has succeeded.
    pub(super) fn figure(
        &self,
        check_index: usize,
        role: &'static str,
        run_index: usize,
    ) -> Result<Value, String> {
        let observed = self.0.get(&(check_index, role, run_index));
        observed.cloned().unwrap_or_else(|| Err("it did not succeed".to_owned()))
    }
}
