//! Keeps a request's share of the memory for just as long as it is in use: until its answer has been read.

use std::convert::Infallible;
use std::sync::Arc;

use axum::body::{Body, Bytes, HttpBody};
use axum::http::header::CONTENT_LENGTH;
use axum::response::Response;
use futures_util::{StreamExt, stream};

use crate::jobs::Share;

/// A larger answer goes out in pieces of this size, each when the client has taken those before.
const PIECE_BYTES: usize = 64 << 10;

pub async fn answer_within(memory: Arc<Share>, answering: impl Future<Output = Response>) -> Response {
    // This future is dropped if the caller hangs up. Work on other threads then stops when it next asks for memory.
    let unless_answered = memory.abandoned.clone().drop_guard();
    let (mut head, body) = answering.await.into_parts();
    unless_answered.disarm();

    // A stream of unknown length holds the share itself.
    let Some(length) = body.size_hint().exact().filter(|&length| length as usize > PIECE_BYTES) else {
        return Response::from_parts(head, body);
    };
    let whole = axum::body::to_bytes(body, usize::MAX).await.unwrap_or_default();
    memory.settle(whole.len());
    head.headers.insert(CONTENT_LENGTH, length.into());
    let starts = (0..whole.len()).step_by(PIECE_BYTES);
    let pieces = stream::iter(starts).map(move |start| {
        let _counted = &memory;
        Ok::<_, Infallible>(Bytes::copy_from_slice(&whole[start..whole.len().min(start + PIECE_BYTES)]))
    });
    Response::from_parts(head, Body::from_stream(pieces))
}
