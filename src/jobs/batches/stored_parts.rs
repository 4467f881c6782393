//! What was sent for a batch, as it is stored: one form in each of its numbered slots.
//!
//! The steps come first, then the parameters, and then the copies. A step that is about to start therefore
//! reads only the parameters that it uses.

use halley_input::{Form, FormPiece};
use halley_table::StorageError;

use super::copies::Copies;
use super::outline::Outline;
use super::parameters::Parameters;
use crate::jobs::chunk_store::Object;
use crate::jobs::problem::Problem;
use crate::jobs::team::{Jobs, TEXT_MEMORY_FACTOR};
use crate::store::{BatchPart, StoredDocument};

/// The kind of a part whose file is in the chunk store. Its content is that file's hash.
const STORED_FILE: &str = "stored_file";

/// The forms of a batch's steps, its parameters and its copies.
pub struct SentParts {
    /// What was sent for each step, in the order of the steps.
    pub forms: Vec<Form>,
    pub parameters: Parameters,
    pub copies: Copies,
}

impl SentParts {
    /// Gives the parts of each slot, and what must be in the chunk store for them. This reads any large file.
    pub fn into_slots(self) -> Result<(Vec<Vec<BatchPart>>, Vec<Object>), Problem> {
        let mut objects: Vec<Object> = self.copies.large_tables().drain(..).map(Object::Table).collect();
        let forms = self.forms.into_iter().chain(self.parameters.0.into_values());
        let mut slots = Vec::new();
        for form in forms.chain([self.copies.into_form()]) {
            slots.push(form.pieces().map(|piece| part_of(piece, &mut objects)).collect::<Result<_, _>>()?);
        }
        Ok((slots, objects))
    }
}

fn part_of(
    FormPiece { kind, name, content }: FormPiece,
    objects: &mut Vec<Object>,
) -> Result<BatchPart, Problem> {
    let name = name.as_bytes().to_vec();
    if let Some(bytes) = content.in_memory() {
        return Ok(BatchPart { kind: kind.to_owned(), name, content: bytes.to_vec() });
    }
    let hash = content.sha256().map_err(StorageError::from)?;
    objects.push(Object::File(content));
    Ok(BatchPart { kind: STORED_FILE.to_owned(), name, content: hash.into_bytes() })
}

/// Reads one batch's parts, and reserves their memory. The caller must know that the batch is the team's.
pub struct StoredParts<'a> {
    pub jobs: &'a Jobs,
    pub batch_id: &'a str,
    pub outline: &'a Outline,
}

impl StoredParts<'_> {
    /// Returns None for a batch that ended under version 0.1.0, which deleted the parts.
    pub async fn all(&self) -> Result<Option<SentParts>, Problem> {
        let mut forms = Vec::new();
        for step in 0..self.outline.steps.len() {
            let form = self.step(step).await?;
            if form.document.is_none() {
                return Ok(None);
            }
            forms.push(form);
        }
        let parameters = self.parameters(|_| true).await?;
        Ok(Some(SentParts { forms, parameters, copies: self.copies().await? }))
    }

    pub async fn step(&self, step: usize) -> Result<Form, Problem> {
        self.form_in_slot(step).await
    }

    pub async fn parameters(&self, is_wanted: impl Fn(&str) -> bool) -> Result<Parameters, Problem> {
        let mut parameters = Parameters::default();
        for (index, name) in self.outline.parameter_names.iter().enumerate() {
            if is_wanted(name) {
                parameters.0.insert(name.clone(), self.form_in_slot(self.outline.steps.len() + index).await?);
            }
        }
        Ok(parameters)
    }

    pub async fn copies(&self) -> Result<Copies, Problem> {
        let slot = self.outline.steps.len() + self.outline.parameter_names.len();
        Ok(Copies::from_files(self.form_in_slot(slot).await?.files))
    }

    async fn form_in_slot(&self, slot: usize) -> Result<Form, Problem> {
        let document = StoredDocument::BatchParts { batch_id: self.batch_id, slot: &slot.to_string() };
        self.jobs.reserve_for(document, TEXT_MEMORY_FACTOR).await?;
        let mut form = Form::default();
        for part in self.jobs.service.store.batch_parts(self.batch_id, slot).await? {
            if part.kind == STORED_FILE {
                let file = self.jobs.chunk_store().file(&String::from_utf8_lossy(&part.content)).await?;
                form.files.push((String::from_utf8_lossy(&part.name).into_owned(), file));
            } else {
                form.add_piece(&part.kind, &part.name, part.content);
            }
        }
        Ok(form)
    }
}
