//! Accepting a request.

use sha2::{Digest, Sha256};
use uuid::Uuid;

use super::{ENGINE_VERSION, Labels, Problem};
use crate::methods::registry::{AnyMethod, AnyPrepared};
use crate::methods::{Limits, input};
use crate::store::{Lane, NewJob, now};

/// A job estimated at no more than this many core-seconds takes the quick lane.
const QUICK_SECONDS: f64 = 0.5;

/// A request that has passed every check, and the job that it becomes.
pub struct Submission {
    pub(super) job: NewJob,
    pub(super) prepared: Box<dyn AnyPrepared>,
}

impl Submission {
    /// Parses and checks `body`. A large one takes a while, so keep this off the async threads.
    pub fn new(
        method: &dyn AnyMethod,
        body: &[u8],
        labels: Labels,
        limits: &Limits,
    ) -> Result<Self, Problem> {
        let prepared = method.prepare(input::parse(body)?, limits)?;
        let request = String::from(Box::<str>::from(prepared.request()));
        let job = NewJob {
            id: Uuid::now_v7().to_string(),
            method: method.info().name.to_owned(),
            created_at: now(),
            labels,
            seed: prepared.seed().map(u64::cast_signed),
            engine_version: ENGINE_VERSION.to_owned(),
            request_hash: hex::encode(Sha256::digest(&request)),
            request,
            lane: if prepared.cost().seconds <= QUICK_SECONDS { Lane::Quick } else { Lane::Long },
        };
        Ok(Self { job, prepared })
    }
}
