//! Checks a request, estimates what it will cost, and makes a new job of it.

use halley_input::{ErrorCode, FieldError, Form, Library, Sources, Watcher};
use halley_method::{AnyMethod, AnyPrepared, Limits, to_json};
use serde::Serialize;
use sha2::{Digest, Sha256};
use uuid::Uuid;

use crate::jobs::ENGINE_VERSION;
use crate::jobs::chunk_store::Object;
use crate::jobs::job::Instructions;
use crate::jobs::keys::OPEN_TEAM;
use crate::jobs::memory::MEBIBYTE;
use crate::jobs::problem::Problem;
use crate::store::{NewJob, Queue, now};

/// A job that is estimated at no more than this many core-seconds goes into the quick queue.
pub const QUICK_SECONDS: f64 = 0.5;
/// How fast a worker reads and checks a stored request.
const READ_BYTES_PER_SECOND: f64 = 2e7;

/// The bytes that a worker takes for each byte of a stored request. It holds the request in four forms: the
/// database's row, text, compact rows and the method's own types.
const MEMORY_PER_REQUEST_BYTE: usize = 12;
/// Even the smallest job takes this much, for its threads' stacks, its result and its report.
const LEAST_JOB_BYTES: usize = 20 * MEBIBYTE;
/// The allocator holds this many times the bytes that a method estimates that it uses.
const ALLOCATOR_SLACK: f64 = 1.2;

/// What a job is expected to need, both to read its stored request and to calculate.
#[derive(Debug, Clone, Copy, Serialize)]
pub struct Estimate {
    pub core_seconds: f64,
    pub memory_bytes: usize,
}

impl Estimate {
    fn of(prepared: &dyn AnyPrepared, request_bytes: usize) -> Self {
        let calculation = prepared.cost();
        let seconds_to_read = request_bytes as f64 / READ_BYTES_PER_SECOND;
        let bytes_to_read = LEAST_JOB_BYTES + MEMORY_PER_REQUEST_BYTE * request_bytes;
        let bytes_to_calculate = (ALLOCATOR_SLACK * calculation.bytes) as usize;
        Self {
            core_seconds: calculation.seconds + seconds_to_read,
            memory_bytes: bytes_to_calculate.saturating_add(bytes_to_read),
        }
    }

    fn queue(self) -> Queue {
        if self.core_seconds <= QUICK_SECONDS { Queue::Quick } else { Queue::Long }
    }
}

/// A request that has passed every check, and the job that it becomes.
pub struct Submission {
    pub(in crate::jobs) job: NewJob,
    pub(in crate::jobs) prepared: Box<dyn AnyPrepared>,
}

impl Submission {
    /// Reads and checks the request. A large one takes a while, so keep this off the async threads.
    pub fn new(
        method: &dyn AnyMethod,
        form: Form,
        library: &dyn Library,
        instructions: Instructions,
        limits: &Limits,
    ) -> Result<Self, Problem> {
        let prepared = prepare(method, form, library, None, limits)?;
        Ok(Self::from_prepared(method, prepared, instructions))
    }

    /// Makes a job that stands alone and belongs to the open team. The caller changes that where it must.
    pub(in crate::jobs) fn from_prepared(
        method: &dyn AnyMethod,
        mut prepared: Box<dyn AnyPrepared>,
        instructions: Instructions,
    ) -> Self {
        let request = String::from(Box::<str>::from(prepared.request()));
        let estimate = Estimate::of(prepared.as_ref(), request.len());
        let job = NewJob {
            id: Uuid::now_v7().to_string(),
            team: OPEN_TEAM.to_owned(),
            method: method.info().name.to_owned(),
            created_at: now(),
            labels: instructions.labels,
            seed: prepared.seed().map(u64::cast_signed),
            engine_version: ENGINE_VERSION.to_owned(),
            request_hash: hex::encode(Sha256::digest(&request)),
            queue: estimate.queue(),
            memory_bytes: estimate.memory_bytes,
            request,
            warnings: to_json(&prepared.reading_warnings()).to_string(),
            control_totals: to_json(&prepared.control_totals()).to_string(),
            fail_on: to_json(&instructions.fail_on).to_string(),
            idempotency: None,
            owner: None,
            run: None,
            objects: Vec::new(),
            file_rows: Some(prepared.file_rows())
                .filter(|tables| !tables.is_empty())
                .map(|tables| to_json(tables).to_string()),
        };
        Self { job, prepared }
    }

    /// The large tables that must be stored before the job is.
    pub(in crate::jobs) fn objects(&self) -> Vec<Object> {
        self.prepared.stored_tables().into_iter().map(Object::Table).collect()
    }

    pub fn estimate(&self) -> Estimate {
        Estimate::of(self.prepared.as_ref(), self.job.request.len())
    }
}

/// Puts the form's parts together as one request, and has the method check and plan it.
pub fn prepare(
    method: &dyn AnyMethod,
    form: Form,
    library: &dyn Library,
    watcher: Option<&Watcher>,
    limits: &Limits,
) -> Result<Box<dyn AnyPrepared>, Problem> {
    library
        .make_room(form.memory_to_assemble())
        .map_err(|reason| FieldError::new("", ErrorCode::MemoryLimit, reason))?;
    let (request, files) = form.assemble(method.request_schemas())?;
    Ok(method.prepare(request, &Sources { files, library, watcher }, limits)?)
}
