//! A checked request, as a new job.

use halley_input::{Form, Library, Sources};
use halley_method::{AnyMethod, AnyPrepared, Limits, to_json};
use sha2::{Digest, Sha256};
use uuid::Uuid;

use crate::jobs::ENGINE_VERSION;
use crate::jobs::job::Instructions;
use crate::jobs::keys::OPEN_TEAM;
use crate::jobs::problem::Problem;
use crate::store::{Lane, NewJob, now};

/// A job estimated at no more than this many core-seconds takes the quick lane.
const QUICK_SECONDS: f64 = 0.5;
/// How fast a worker reads and checks a stored request.
const READ_BYTES_PER_SECOND: f64 = 2e7;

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
        Ok(Self::of(method, prepare(method, form, library, limits)?, instructions))
    }

    pub(in crate::jobs) fn of(
        method: &dyn AnyMethod,
        prepared: Box<dyn AnyPrepared>,
        instructions: Instructions,
    ) -> Self {
        let request = String::from(Box::<str>::from(prepared.request()));
        let job = NewJob {
            id: Uuid::now_v7().to_string(),
            team: OPEN_TEAM.to_owned(),
            method: method.info().name.to_owned(),
            created_at: now(),
            labels: instructions.labels,
            seed: prepared.seed().map(u64::cast_signed),
            engine_version: ENGINE_VERSION.to_owned(),
            request_hash: hex::encode(Sha256::digest(&request)),
            lane: if prepared.cost().seconds + request.len() as f64 / READ_BYTES_PER_SECOND <= QUICK_SECONDS {
                Lane::Quick
            } else {
                Lane::Long
            },
            request,
            warnings: to_json(&prepared.reading_warnings()).to_string(),
            control_totals: to_json(&prepared.control_totals()).to_string(),
            fail_on: to_json(&instructions.fail_on).to_string(),
            idempotency: None,
            owner: None,
            run: None,
        };
        Self { job, prepared }
    }
}

pub fn prepare(
    method: &dyn AnyMethod,
    form: Form,
    library: &dyn Library,
    limits: &Limits,
) -> Result<Box<dyn AnyPrepared>, Problem> {
    let (request, files) = form.assemble(method.request_schemas())?;
    Ok(method.prepare(request, &Sources { files, library }, limits)?)
}
