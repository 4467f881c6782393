//! The kinds of problem, each with its HTTP status and its title.

use strum::{EnumMessage, IntoStaticStr, VariantArray};

/// The kind of a problem.
///
/// Each variant's comment says what it means and what to do. `docs/codes.md` is made from those comments.
#[derive(Debug, Clone, Copy, PartialEq, Eq, EnumMessage, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum ProblemCode {
    /// The body is neither JSON nor a form. Check its syntax, and its `Content-Type` if it is a form.
    MalformedRequest,
    /// The request has no key, or one that is unknown or revoked. Send a current key as `Authorization:
    /// Bearer KEY`.
    Unauthorized,
    /// The key may read, but not submit, cancel or delete. Use a key that may write.
    ReadOnlyKey,
    /// A server without keys was called by a name that is not its own machine's. Call it as `localhost`, or
    /// create a key.
    ForeignHost,
    /// A web page from another site called the server. Name that site in `--cors-origin` if you trust it.
    ForeignOrigin,
    /// There is no such route, job, batch, dataset or table for your team. Check the path and the id.
    NotFound,
    /// The route does not take this HTTP verb. Use one that its `Allow` header lists.
    MethodNotAllowed,
    /// The body stalled or arrived too slowly. Send it again over a better connection.
    ClientTimeout,
    /// The job has already ended, so it cannot be cancelled. Read its result, or delete it.
    JobFinished,
    /// The job is still queued or running. Wait for it, or cancel it.
    JobNotFinished,
    /// The job was cancelled while you waited for it. Submit it again if you still need it.
    JobCancelled,
    /// The job failed or was cancelled, so it has nothing to compare or verify. Choose a job that succeeded.
    JobHasNoResult,
    /// The batch has already ended, so it cannot be cancelled. Read its results, or delete it.
    BatchFinished,
    /// The batch is still queued or running. Wait for it, or cancel it.
    BatchNotFinished,
    /// The batch was cancelled while you waited for it. Submit it again if you still need it.
    BatchCancelled,
    /// The batch was cancelled, or version 0.1.0 did not keep enough of its request. Send the original batch
    /// again, or verify its jobs one by one.
    BatchNotRepeatable,
    /// The two jobs are of different methods. Compare jobs of one method.
    MethodsDiffer,
    /// The body is larger than the server's limit. Send less, or raise the limit.
    BodyTooLarge,
    /// The request has faults, which `errors` lists. Correct each, and send it again.
    InvalidRequest,
    /// The job had a warning that your `fail_on` names. Deal with the warnings in `errors`, or name fewer.
    FailedOnWarning,
    /// The `Idempotency-Key` was first sent with another request. Use a new key for a new request.
    IdempotencyKeyReused,
    /// The job ran for longer than the server allows. Make it smaller, or raise the limit.
    TimeLimit,
    /// A step of the batch failed, and the status is 500 if that was Halley's fault. Read that step's own
    /// error.
    BatchFailed,
    /// Every step of the batch succeeded, but a check failed or could not be evaluated. Read the batch's
    /// `checks`, and the results that it has kept.
    CheckFailed,
    /// A step did not run, because one that it needs did not succeed. Mend the earlier step.
    StepSkipped,
    /// The request is too much work for a preview. Submit it as a job.
    NotQuick,
    /// Your team has made too many calls in a short time. Try again after `Retry-After`.
    RateLimit,
    /// Your team has as many queued jobs as it may. Wait for some to end, or cancel them.
    QueueLimit,
    /// Your team is sending too many large bodies at once. Try again shortly.
    UploadLimit,
    /// Your team's requests already hold its share of the server's memory. Try again when they have ended.
    MemoryShare,
    /// Halley met a fault of its own. Give the `x-request-id` to the server's operator, whose log has the
    /// cause.
    InternalError,
    /// The worker died each time that it ran this job. Ask the operator to check the workers' memory and
    /// logs.
    WorkerLost,
    /// The job was calculated, but the database would not take its result. Ask the operator to check the
    /// database, and submit it again.
    ResultNotStored,
    /// The database's encoding lacks a character of this request. Ask the operator to move to a database in
    /// UTF8.
    DatabaseEncoding,
    /// Halley's role in the database lacks a right that it needs. Ask the operator to grant the one that the
    /// log names.
    DatabasePermission,
    /// The database is damaged. Ask the operator to restore it from a backup.
    DatabaseCorrupt,
    /// The database did not answer in time. Try again after `Retry-After`.
    DatabaseUnavailable,
    /// Other requests hold the server's memory. Try again after `Retry-After`.
    MemoryBusy,
    /// The server could not write or read a large file or table. Try again after `Retry-After`, and ask the
    /// operator whether its folder for temporary files has room.
    StorageUnavailable,
    /// The database's disk is full. Delete jobs or datasets, or ask the operator for more space.
    StorageFull,
    /// The database takes no writes. Ask the operator to point Halley at the primary server, or to let it
    /// write to the file.
    DatabaseReadOnly,
}

impl ProblemCode {
    /// Returns the code as callers see it. Callers rely on it, so a variant must never be renamed.
    pub fn name(self) -> &'static str {
        self.into()
    }

    pub fn status_and_title(self) -> (u16, &'static str) {
        match self {
            Self::MalformedRequest => (400, "Malformed request"),
            Self::Unauthorized => (401, "Unauthorized"),
            Self::ReadOnlyKey => (403, "Read-only key"),
            Self::ForeignHost => (403, "Foreign host"),
            Self::ForeignOrigin => (403, "Foreign origin"),
            Self::NotFound => (404, "Not found"),
            Self::MethodNotAllowed => (405, "Method not allowed"),
            Self::ClientTimeout => (408, "Client timeout"),
            Self::JobFinished => (409, "Job finished"),
            Self::JobNotFinished => (409, "Job not finished"),
            Self::JobCancelled => (409, "Job cancelled"),
            Self::JobHasNoResult => (409, "Job has no result"),
            Self::BatchFinished => (409, "Batch finished"),
            Self::BatchNotFinished => (409, "Batch not finished"),
            Self::BatchCancelled => (409, "Batch cancelled"),
            Self::BatchNotRepeatable => (409, "Batch not repeatable"),
            Self::MethodsDiffer => (409, "Methods differ"),
            Self::BodyTooLarge => (413, "Body too large"),
            Self::InvalidRequest => (422, "Invalid request"),
            Self::FailedOnWarning => (422, "Failed on a warning"),
            Self::IdempotencyKeyReused => (422, "Idempotency key reused"),
            Self::TimeLimit => (422, "Time limit"),
            Self::BatchFailed => (422, "Batch failed"),
            Self::CheckFailed => (422, "Check failed"),
            Self::StepSkipped => (424, "Step skipped"),
            Self::NotQuick => (422, "Not quick"),
            Self::RateLimit => (429, "Rate limit"),
            Self::QueueLimit => (429, "Queue limit"),
            Self::UploadLimit => (429, "Upload limit"),
            Self::MemoryShare => (429, "Memory share"),
            Self::InternalError => (500, "Internal error"),
            Self::WorkerLost => (500, "Worker lost"),
            Self::ResultNotStored => (500, "Result not stored"),
            Self::DatabaseEncoding => (500, "Database encoding"),
            Self::DatabasePermission => (500, "Database permission"),
            Self::DatabaseCorrupt => (500, "Database corrupt"),
            Self::DatabaseUnavailable => (503, "Database unavailable"),
            Self::MemoryBusy => (503, "Memory busy"),
            Self::StorageUnavailable => (503, "Storage unavailable"),
            Self::StorageFull => (503, "Storage full"),
            Self::DatabaseReadOnly => (503, "Database read-only"),
        }
    }
}

/// A problem keeps its code as text, since it may have been stored by a version with other codes. This lets
/// that text be compared with a variant.
impl PartialEq<ProblemCode> for Box<str> {
    fn eq(&self, code: &ProblemCode) -> bool {
        **self == *code.name()
    }
}
