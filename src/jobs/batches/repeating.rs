//! Gives a stored batch's request, and submits it again.

use halley_input::Form;
use uuid::Uuid;

use super::as_sent::as_document;
use super::parts::written_file;
use super::rebuilding::rebuild;
use super::stored_parts::StoredParts;
use super::{Batch, Batches};
use crate::jobs::job::{Instructions, Labels};
use crate::jobs::problem::Problem;
use crate::jobs::problem_code::ProblemCode;
use crate::store::Status;

/// A batch, and the new batch that runs its request again.
pub struct Repeat {
    pub original_status: Status,
    pub batch: Batch,
}

impl Batches {
    /// Returns the batch's request as JSON text, with its parameters as they were set, its files and its
    /// seed.
    pub async fn request(&self, id: Uuid) -> Result<String, Problem> {
        let record = self.record(&id.to_string()).await?;
        let (batch, mut outline) = self.with_steps(record).await?;
        let stored = StoredParts { jobs: &self.jobs, batch_id: &id.to_string(), outline: &outline };
        let parts = match stored.all().await? {
            Some(parts) => parts,
            None => {
                let rebuilt = rebuild(&self.jobs, &batch.steps, &mut outline).await;
                rebuilt.map_err(|problem| problem.about_batch(id))?
            }
        };
        self.jobs.run_blocking(move || as_document(&outline, parts, written_file)).await
    }

    /// Submits the request of a batch that has run to its end as a new batch, so that the two can be
    /// compared.
    pub async fn submit_again(&self, id: Uuid) -> Result<Repeat, Problem> {
        let original_status = self.record(&id.to_string()).await?.status;
        if !original_status.is_final() {
            return Err(not_finished(id, "verifying"));
        }
        if original_status == Status::Cancelled {
            let detail = "The batch was cancelled, so a repeat could not match it. Post its request instead.";
            return Err(Problem::new(ProblemCode::BatchNotRepeatable, detail).about_batch(id));
        }
        let form = Form::from_json(self.request(id).await?.into_bytes());
        self.jobs.memory.resize(form.size());
        let labels = Labels::from([("verifies".to_owned(), id.to_string())]);
        let accepted = self.submit(form, Instructions { labels, ..Instructions::default() }, None).await?;
        Ok(Repeat { original_status, batch: accepted.batch })
    }
}

/// `action` is what must wait for the batch's end, such as "comparing".
pub fn not_finished(id: Uuid, action: &str) -> Problem {
    let detail = format_args!("The batch has not ended; wait for it before {action} it.");
    Problem::new(ProblemCode::BatchNotFinished, detail).about_batch(id)
}
