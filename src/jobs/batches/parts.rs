//! The parts of a batch's form, and which step or parameter each is for.
//!
//! A part is named `STEP.FIELD`, `PARAMETER` or `PARAMETER.FIELD`. A batch that is one JSON document holds
//! its parts in the fields `settings` and `files`.

use std::collections::HashSet;

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use halley_input::{Checks, ErrorCode, Form, Library, Packed, child_pointer, suggestion};
use halley_table::{FileData, FileFormat};
use serde_json::Value;

use super::outline::Step;
use super::parameters::{Parameters, WHOLE, parameter_pointer, set_text};
use super::reference::is_within;

/// The most entries in each of `settings`, `files` and `copies`.
pub const MAX_ENTRIES: usize = 1000;
/// In place of base64, which has no colon, this and a hash name a large file that another batch holds.
const STORED_PREFIX: &str = "stored:";
/// A part may give a parameter's whole place in the batch, as in `parameters.curve`.
const LONG_PREFIX: &str = "parameters.";

/// Reads an object of texts, such as `settings`, out of the batch.
pub fn take_texts(batch: &mut Value, field: &str, checks: &mut Checks) -> Vec<(String, String)> {
    let pointer = format!("/{field}");
    let given = batch.get_mut(field).map(Value::take).unwrap_or_default();
    let is_packed_list = Packed::of(&given).is_some();
    let mut texts = Vec::new();
    match given {
        Value::Null => {}
        Value::Object(entries) if entries.len() > MAX_ENTRIES => {
            let complaint = format_args!("has {} entries; it may have at most {MAX_ENTRIES}", entries.len());
            checks.refuse(&pointer, ErrorCode::TooLong, complaint);
        }
        Value::Object(entries) if !is_packed_list => {
            for (name, entry) in entries {
                match entry {
                    Value::String(text) => texts.push((name, text)),
                    _ => checks.refuse(&child_pointer(&pointer, &name), ErrorCode::WrongType, "must be text"),
                }
            }
        }
        _ => checks.refuse(&pointer, ErrorCode::WrongType, "must be an object of names and texts"),
    }
    texts
}

/// Reads an object of files, such as `files`, out of the batch. Each is in base64, or names a stored file.
pub fn take_files(
    batch: &mut Value,
    field: &str,
    library: &dyn Library,
    checks: &mut Checks,
) -> Vec<(String, FileData)> {
    let mut files = Vec::new();
    for (name, text) in take_texts(batch, field, checks) {
        let pointer = child_pointer(&format!("/{field}"), &name);
        if let Some(hash) = text.strip_prefix(STORED_PREFIX) {
            match library.stored_file(hash) {
                Ok(file) => files.push((name, file)),
                Err(reason) => {
                    checks.refuse(
                        &pointer,
                        ErrorCode::NotFound,
                        format!("names a file that cannot be used: {reason}"),
                    );
                }
            }
        } else if let Ok(content) = BASE64.decode(text) {
            files.push((name, content.into()));
        } else {
            checks.refuse(&pointer, ErrorCode::WrongType, "must be the content of a file, in base64");
        }
    }
    files
}

/// Writes a file as [`take_files`] reads it. A large one is named by its hash.
pub fn written_file(file: &FileData) -> String {
    match file.in_memory() {
        Some(content) => BASE64.encode(content),
        None => format!("{STORED_PREFIX}{}", file.sha256().unwrap_or_default()),
    }
}

/// Gives each part to its step's form or to its parameter.
pub struct PartSorter<'a> {
    pub steps: &'a [Step],
    pub forms: &'a mut [Form],
    pub parameters: &'a mut Parameters,
    pub checks: &'a mut Checks,
}

/// What a part is for, with the name of the field inside it.
enum Target {
    Step(usize, String),
    Parameter(usize, String),
}

impl PartSorter<'_> {
    /// The parts of the form, `sent`, override those that the batch's own document holds, `embedded`.
    pub fn sort(mut self, mut embedded: Form, mut sent: Form) {
        self.shorten_names(&mut embedded);
        self.shorten_names(&mut sent);
        embedded.texts.retain(|(name, _)| !is_replaced(name, &sent));
        embedded.files.retain(|(name, _)| !is_replaced(name, &sent));

        let mut names_set = HashSet::new();
        for (name, text) in embedded.texts.into_iter().chain(sent.texts) {
            match self.target_of(&name, &mut names_set) {
                Some(Target::Step(index, field)) => self.forms[index].texts.push((field, text)),
                Some(Target::Parameter(index, inner)) => {
                    set_text(&mut self.parameters.0[index], &inner, text)
                }
                None => {}
            }
        }
        for (name, content) in embedded.files.into_iter().chain(sent.files) {
            match self.target_of(&name, &mut names_set) {
                Some(Target::Step(index, field)) => self.forms[index].files.push((field, content)),
                Some(Target::Parameter(index, inner)) => {
                    self.parameters.0[index].files.push((inner, content))
                }
                None => {}
            }
        }
    }

    /// Takes `parameters.` off the names that have it, unless it is the name of a step.
    fn shorten_names(&self, form: &mut Form) {
        if self.steps.iter().any(|step| step.name == "parameters") {
            return;
        }
        let text_names = form.texts.iter_mut().map(|(name, _)| name);
        for name in text_names.chain(form.files.iter_mut().map(|(name, _)| name)) {
            if let Some(short) = name.strip_prefix(LONG_PREFIX)
                && !self.steps.iter().any(|step| is_within(short, &step.name))
            {
                *name = short.to_owned();
            }
        }
    }

    /// Reads a part's name, and notes a fault if it names nothing, or a parameter that is already set.
    fn target_of(&mut self, part: &str, names_set: &mut HashSet<String>) -> Option<Target> {
        let (owner, field) = part.split_once('.').unwrap_or((part, WHOLE));
        if let Some(index) = self.steps.iter().position(|step| step.name == owner)
            && !field.is_empty()
        {
            return Some(Target::Step(index, field.to_owned()));
        }
        if let Some(index) = self.parameters.0.get_index_of(owner)
            && !part.ends_with('.')
        {
            if !names_set.insert(part.to_owned()) {
                self.checks.refuse(
                    &parameter_pointer(owner),
                    ErrorCode::Duplicate,
                    "is set twice; set it once",
                );
            }
            return Some(Target::Parameter(index, field.to_owned()));
        }

        let step_names = self.steps.iter().map(|step| step.name.as_str());
        let complaint = if self.parameters.0.is_empty() {
            let help = suggestion(owner, step_names);
            format!("must be named STEP.FIELD, since the batch has no parameters; for the step, {help}")
        } else {
            let help = suggestion(owner, self.parameters.names().chain(step_names));
            format!("is neither a parameter nor named STEP.FIELD; {help}")
        };
        self.checks.refuse(&child_pointer("", part), ErrorCode::UnknownField, complaint);
        None
    }
}

/// Whether the form replaces the embedded part of this name. A new value replaces everything inside the old
/// one, but a new file of a table keeps the reading options.
fn is_replaced(embedded_name: &str, sent: &Form) -> bool {
    let is_replaced_by_file = |(name, content): &(String, FileData)| {
        name == embedded_name || (is_within(embedded_name, name) && content.format() == FileFormat::Json)
    };
    sent.texts.iter().any(|(name, _)| is_within(embedded_name, name))
        || sent.files.iter().any(is_replaced_by_file)
}
