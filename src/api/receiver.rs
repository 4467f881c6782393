//! Takes in a body's bytes, within limits on its size, its pace, and the memory of all bodies together.

use std::sync::Arc;
use std::time::Duration;

use axum::body::Body;
use axum::http::HeaderMap;
use axum::http::header::CONTENT_LENGTH;
use futures_util::StreamExt;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::Instant;

use super::error::malformed;
use crate::jobs::Problem;

const MEBIBYTE: usize = 1 << 20;
/// The memory for bodies holds this many of the largest. A body's first MiB is not counted.
const LARGEST_AT_ONCE: usize = 4;
/// After the timeout's grace, a body must arrive at this many bytes a second.
const SLOWEST_PACE: f64 = 16_384.0;

#[derive(Debug, Clone)]
pub struct Receiver {
    most_mib: usize,
    timeout: Duration,
    /// In MiB.
    memory: Arc<Semaphore>,
}

/// A body's share of the memory.
#[derive(Debug, Default)]
pub struct Room(Vec<OwnedSemaphorePermit>);

impl Receiver {
    pub fn new(most_mib: usize, timeout: Duration) -> Self {
        Self { most_mib, timeout, memory: Arc::new(Semaphore::new(LARGEST_AT_ONCE * most_mib)) }
    }

    pub async fn receive(&self, headers: &HeaderMap, body: Body) -> Result<(Vec<u8>, Room), Problem> {
        let declared = headers.get(CONTENT_LENGTH).and_then(|value| value.to_str().ok()?.parse().ok());
        self.check_size(declared.unwrap_or_default())?;
        let (mut chunks, mut content, mut room, start) =
            (body.into_data_stream(), Vec::new(), Room::default(), Instant::now());
        loop {
            let earned = start + Duration::from_secs_f64(content.len() as f64 / SLOWEST_PACE);
            let chunk =
                tokio::time::timeout_at(earned.min(Instant::now()) + self.timeout, chunks.next()).await;
            let Some(chunk) = chunk.map_err(|_| too_slow())? else { return Ok((content, room)) };
            content.extend_from_slice(&chunk.map_err(|_| malformed("The body is cut short."))?);
            self.check_size(content.len())?;
            while room.0.len() < content.len() / MEBIBYTE {
                room.0.push(Arc::clone(&self.memory).try_acquire_owned().map_err(|_| no_room())?);
            }
        }
    }

    fn check_size(&self, bytes: usize) -> Result<(), Problem> {
        if bytes <= self.most_mib * MEBIBYTE {
            return Ok(());
        }
        Err(Problem::new(
            413,
            "body_too_large",
            "Body too large",
            format_args!("The body may have at most {} MiB.", self.most_mib),
        ))
    }
}

fn too_slow() -> Problem {
    Problem::new(408, "client_timeout", "Client timeout", "The body stalled or came too slowly.")
}

fn no_room() -> Problem {
    Problem::new(
        429,
        "upload_limit",
        "Upload limit",
        "Too many large bodies are being taken in; try again shortly.",
    )
}
