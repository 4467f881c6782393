//! Accepting a batch. It is stored once, however often it is sent under one idempotency key.

use halley_input::{ErrorCode, FailOn, FieldError, Form};
use halley_method::to_json;
use tracing::Instrument;
use uuid::Uuid;

use super::fingerprint::BatchHashes;
use super::outline::{BATCH_LABEL, Outline, STEP_LABEL};
use super::{Batch, Batches, CheckedBatch, SentBatch};
use crate::jobs::intake::{StoredLibrary, key_reused, queue_full};
use crate::jobs::job::{Instructions, Labels};
use crate::jobs::problem::Problem;
use crate::store::{BatchIntake, BatchPart, BatchRecord, NewBatch, Status, now};

/// A batch that is on disk.
pub struct AcceptedBatch {
    pub batch: Batch,
    /// Whether the batch is that of an earlier request with the same idempotency key.
    pub is_repeat: bool,
}

/// An idempotency key, with the hashes of the batch that it came with.
struct BatchKey {
    key: String,
    hashes: BatchHashes,
}

/// A batch that has been read, with what is needed to check it.
struct ReadBatch {
    sent: SentBatch,
    key: Option<BatchKey>,
    library: StoredLibrary,
}

impl Batches {
    /// Checks every run of the batch and, only if all pass, stores the batch for the scheduler.
    pub async fn submit(
        &self,
        form: Form,
        instructions: Instructions,
        idempotency_key: Option<String>,
    ) -> Result<AcceptedBatch, Problem> {
        check_labels(&instructions.labels)?;
        let ReadBatch { sent, key, library } = self.read(form, instructions.fail_on, idempotency_key).await?;
        if let Some(earlier) = self.find_repeated(key.as_ref()).await? {
            return Ok(AcceptedBatch { batch: earlier, is_repeat: true });
        }

        let limits = self.jobs.service.limits;
        let checking = move || library.with_true_cause(sent.check(&library, limits));
        let CheckedBatch { outline, parts } = self.jobs.run_blocking(checking).await?;
        check_run_count(outline.run_count(), self.jobs.service.most_queued)?;

        let (slots, objects) = self.jobs.run_blocking(move || parts.into_slots()).await?;
        let mut new_batch = new_batch(&outline, slots, &instructions.labels, key.as_ref());
        new_batch.objects = self.jobs.chunk_store().keep(&objects).await?;
        let unstarted = Batch::unstarted(new_batch.record.clone().try_into()?, &outline);
        // It is stored on a task of its own, so that a caller who hangs up cannot cut a transaction short.
        let storing = tokio::spawn(self.clone().store(new_batch, key).in_current_span());
        let earlier = storing.await.map_err(Problem::internal)??;
        self.jobs.memory.release();
        Ok(AcceptedBatch { is_repeat: earlier.is_some(), batch: earlier.unwrap_or(unstarted) })
    }

    /// Reads the batch's own fields. The batch is hashed only if it has an idempotency key, since nothing
    /// else compares the hashes.
    async fn read(&self, form: Form, fail_on: FailOn, key: Option<String>) -> Result<ReadBatch, Problem> {
        self.jobs.memory.grow(form.memory_to_assemble() + form.size()).await?;
        let library = StoredLibrary::new(self.jobs.clone());
        let reading = move || {
            let sent = library.with_true_cause(SentBatch::read(form, fail_on, &library))?;
            let key = key.map(|key| BatchKey { key, hashes: BatchHashes::of(&sent) });
            Ok(ReadBatch { sent, key, library })
        };
        self.jobs.run_blocking(reading).await
    }

    /// Stores the batch. If the same batch has meanwhile been stored under its key, returns that one instead.
    async fn store(self, batch: NewBatch, key: Option<BatchKey>) -> Result<Option<Batch>, Problem> {
        let service = &self.jobs.service;
        loop {
            match service.store.insert_batch(&self.jobs.team, &batch, service.most_queued).await? {
                BatchIntake::Stored => break,
                BatchIntake::QueueFull => return Err(queue_full(service.most_queued)),
                BatchIntake::KeyTaken => {
                    if let Some(earlier) = self.find_repeated(key.as_ref()).await? {
                        return Ok(Some(earlier));
                    }
                    // The key's batch has been deleted meanwhile, so the key is free and we try again.
                }
            }
        }
        tracing::info!(batch_id = batch.record.id, runs = batch.run_count, "batch accepted");
        service.batch_accepted.notify_one();
        Ok(None)
    }

    /// Returns the team's batch that has this key, if there is one. Fails if that is a different batch.
    async fn find_repeated(&self, key: Option<&BatchKey>) -> Result<Option<Batch>, Problem> {
        let Some(BatchKey { key, hashes }) = key else { return Ok(None) };
        let Some(earlier) = self.jobs.service.store.batch_with_key(&self.jobs.team, key).await? else {
            return Ok(None);
        };
        if !hashes.matches(&earlier.sent_hash) {
            let earlier_id = earlier.id.parse().map_err(Problem::internal)?;
            return Err(key_reused("batch").about_batch(earlier_id));
        }
        let (batch, _) = self.with_steps(earlier).await?;
        Ok(Some(batch))
    }
}

fn check_labels(labels: &Labels) -> Result<(), Problem> {
    for reserved in [BATCH_LABEL, STEP_LABEL] {
        if labels.contains_key(reserved) {
            let complaint =
                format_args!("has the key `{reserved}`, which a batch gives its jobs itself; choose another");
            return Err(FieldError::in_parameter("label", ErrorCode::Conflict, complaint).into());
        }
    }
    Ok(())
}

/// Refuses a batch that could not be accepted even if its team had nothing queued.
fn check_run_count(run_count: usize, most_queued: u32) -> Result<(), Problem> {
    if run_count <= most_queued as usize {
        return Ok(());
    }
    let complaint = format_args!(
        "ask for {run_count} runs, and this server queues at most {most_queued} jobs for a team; \
         split the batch"
    );
    Err(FieldError::new("/steps", ErrorCode::TooLong, complaint).into())
}

/// Puts a checked batch into the form in which it is stored.
fn new_batch(
    outline: &Outline,
    parts_by_slot: Vec<Vec<BatchPart>>,
    labels: &Labels,
    key: Option<&BatchKey>,
) -> NewBatch {
    let record = BatchRecord {
        id: Uuid::now_v7().to_string(),
        status: Status::Running,
        created_at: now(),
        finished_at: None,
        labels: to_json(labels).to_string(),
        seed: outline.seed.cast_signed(),
        sent_hash: key.map(|key| key.hashes.in_any_order.clone()).unwrap_or_default(),
    };
    NewBatch {
        record,
        idempotency_key: key.map(|key| key.key.clone()),
        outline: outline.to_stored(),
        run_count: outline.run_count(),
        parts_by_slot,
        objects: Vec::new(),
    }
}
