//! Writes a stored batch as one JSON document, which can be posted again or given to `halley run --batch`.
//!
//! A file goes in as it was sent, and not as the rows that were read from it. Steps may read one file in
//! different ways, and a check may depend on a doubt that reading it raised.

use std::collections::BTreeMap;

use halley_input::{FailOn, Form};
use halley_method::to_json;
use halley_table::FileData;
use indexmap::IndexMap;
use serde::Serialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::check::BatchCheck;
use super::outline::{Outline, Step};
use super::parameters::joined;
use super::reference::StepInput;
use super::stored_parts::SentParts;
use crate::jobs::problem::Problem;

/// The fields of a `BatchRequest`. Each request and each parameter stays as the text that was stored.
#[derive(Serialize)]
struct WrittenBatch<'a> {
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    parameters: IndexMap<&'a str, &'a RawValue>,
    steps: Vec<WrittenStep<'a>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    checks: &'a [BatchCheck],
    seed: u64,
    #[serde(skip_serializing_if = "FailOn::is_empty")]
    fail_on: &'a FailOn,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    settings: IndexMap<String, &'a str>,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    files: IndexMap<String, String>,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    copies: IndexMap<String, String>,
}

#[derive(Serialize)]
struct WrittenStep<'a> {
    name: &'a str,
    method: &'a str,
    request: &'a RawValue,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    inputs: &'a BTreeMap<String, StepInput>,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    sweep: IndexMap<&'a String, &'a Vec<Value>>,
}

/// `write_file` gives the text that stands for a file's content.
pub fn as_document(
    outline: &Outline,
    SentParts { forms, parameters, copies }: SentParts,
    write_file: fn(&FileData) -> String,
) -> Result<String, Problem> {
    let copies = copies.into_form().files;
    let mut batch = WrittenBatch {
        parameters: IndexMap::new(),
        steps: Vec::new(),
        checks: &outline.checks,
        seed: outline.seed,
        fail_on: &outline.fail_on,
        settings: IndexMap::new(),
        files: IndexMap::new(),
        copies: copies.into_iter().map(|(name, content)| (name, write_file(&content))).collect(),
    };
    for (name, parameter) in &parameters.0 {
        batch.parameters.insert(name, document_of(parameter)?);
        batch.add_parts(name, parameter, write_file);
    }
    for (step, form) in outline.steps.iter().zip(&forms) {
        batch.steps.push(WrittenStep::new(step, document_of(form)?));
        batch.add_parts(&step.name, form, write_file);
    }
    Ok(Box::<str>::from(to_json(&batch)).into())
}

fn document_of(form: &Form) -> Result<&RawValue, Problem> {
    serde_json::from_slice(form.document.as_deref().unwrap_or(b"null")).map_err(Problem::internal)
}

impl<'a> WrittenBatch<'a> {
    fn add_parts(&mut self, owner: &str, form: &'a Form, write_file: fn(&FileData) -> String) {
        for (field, text) in &form.texts {
            self.settings.insert(joined(owner, field), text);
        }
        for (field, content) in &form.files {
            self.files.insert(joined(owner, field), write_file(content));
        }
    }
}

impl<'a> WrittenStep<'a> {
    fn new(step: &'a Step, request: &'a RawValue) -> Self {
        // A field that is swept over a parameter stands under `inputs` alone.
        let sweep = step.sweep.iter().filter(|(field, _)| !step.inputs.contains_key(*field)).collect();
        Self { name: &step.name, method: &step.method, request, inputs: &step.inputs, sweep }
    }
}
