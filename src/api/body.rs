//! Reads a request's body, which is either one document or a form in `multipart/form-data`.

use std::error::Error;
use std::sync::Arc;

use axum::body::Body;
use axum::extract::multipart::MultipartError;
use axum::extract::{FromRequest, Multipart, Request};
use axum::http::header::CONTENT_TYPE;
use axum::http::request::Parts;
use futures_util::stream;
use halley_input::Form;
use halley_table::{FileData, Spool, shortened};

use super::Api;
use super::error::malformed;
use super::receiver::{BodyReceiver, Reception, UploadPermits, finish};
use crate::jobs::{Caller, Jobs, Problem};

const MAX_PARTS: usize = 1000;
/// The name of the part that holds the JSON request.
const DOCUMENT_PART: &str = "request";

/// A body that has yet to be read. The route says what it is to be, since that decides its limit.
pub struct Upload {
    receiver: BodyReceiver,
    head: Parts,
    body: Body,
}

/// What a body held. It counts towards its team's limit on uploads until `permits` is dropped.
pub struct Received<T> {
    pub content: T,
    pub permits: UploadPermits,
}

pub struct Part {
    name: String,
    /// A part has a file name only if it was sent as a file.
    pub file_name: Option<String>,
    pub content: FileData,
}

impl FromRequest<Api> for Upload {
    type Rejection = Problem;

    async fn from_request(request: Request, api: &Api) -> Result<Self, Problem> {
        let (head, body) = request.into_parts();
        Ok(Self { receiver: api.receiver.clone(), head, body })
    }
}

impl Upload {
    /// Reads a request. A plain body is taken for JSON whatever its content type, since `curl -d` mislabels
    /// it. Only a route that `takes_large_files` lets the files of a form go to disk.
    pub async fn into_form(self, takes_large_files: bool) -> Result<Received<Form>, Problem> {
        let is_form = self.is_form();
        let Received { content: parts, permits } = self.into_parts(is_form && takes_large_files).await?;
        let mut form = Form::default();
        for Part { name, file_name, content } in parts {
            if !is_form || name == DOCUMENT_PART {
                if form.document.is_some() {
                    return Err(malformed("The body has two parts named `request`."));
                }
                form.document = content.into_memory();
            } else if file_name.is_some() {
                form.files.push((name, content));
            } else {
                let text = String::from_utf8(content.into_memory().unwrap_or_default());
                form.texts.push((name.clone(), text.map_err(|_| not_text(&name))?));
            }
        }
        Ok(Received { content: form, permits })
    }

    /// Reads one file, which is the whole body or the only part of a form.
    pub async fn into_file(self) -> Result<Received<Part>, Problem> {
        let Received { content: parts, permits } = self.into_parts(true).await?;
        let [part]: [Part; 1] =
            parts.try_into().map_err(|_| malformed("Send exactly one part: the file."))?;
        Ok(Received { content: part, permits })
    }

    fn is_form(&self) -> bool {
        let content_type = self.head.headers.get(CONTENT_TYPE).and_then(|value| value.to_str().ok());
        content_type.is_some_and(|value| value.to_ascii_lowercase().starts_with("multipart/"))
    }

    async fn into_parts(self, takes_large_files: bool) -> Result<Received<Vec<Part>>, Problem> {
        let is_form = self.is_form();
        let Self { receiver, head, body } = self;
        let unguarded = || Problem::internal("a route that takes a body has no guard");
        let team = head.extensions.get::<Caller>().ok_or_else(unguarded)?.team.clone();
        let memory = Arc::clone(&head.extensions.get::<Jobs>().ok_or_else(unguarded)?.memory);
        let reception = receiver.start(&head.headers, body, team, memory, takes_large_files)?;

        let tally = Arc::clone(&reception.tally);
        let content =
            if is_form { form_parts(head, reception).await? } else { vec![only_part(reception).await?] };
        Ok(Received { content, permits: tally.take_permits() })
    }
}

async fn only_part(mut reception: Reception) -> Result<Part, Problem> {
    let tally = Arc::clone(&reception.tally);
    let mut spool = Spool::holding(reception.spool_bytes());
    while let Some(chunk) = reception.next_chunk().await? {
        spool = tally.spool(spool, chunk).await?;
    }
    Ok(Part { name: String::new(), file_name: None, content: finish(spool)? })
}

async fn form_parts(head: Parts, reception: Reception) -> Result<Vec<Part>, Problem> {
    let tally = Arc::clone(&reception.tally);
    let spool_bytes = reception.spool_bytes();
    let chunks = stream::try_unfold(reception, |mut reception| async move {
        // The parser takes in all that is ready before it gives any out, so it is made to wait for each
        // chunk.
        tokio::task::yield_now().await;
        Ok::<_, Refused>(reception.next_chunk().await.map_err(Refused)?.map(|chunk| (chunk, reception)))
    });
    let request = Request::from_parts(head, Body::from_stream(chunks));
    let mut multipart = Multipart::from_request(request, &()).await.map_err(|_| unreadable())?;

    let mut parts = Vec::new();
    while let Some(mut field) = multipart.next_field().await.map_err(cause_of)? {
        let name = field.name().unwrap_or_default().to_owned();
        let file_name = field.file_name().map(str::to_owned);
        let may_be_large = file_name.is_some() && name != DOCUMENT_PART;
        let mut spool = Spool::holding(if may_be_large { spool_bytes } else { usize::MAX });
        while let Some(chunk) = field.chunk().await.map_err(cause_of)? {
            spool = tally.spool(spool, chunk).await?;
        }
        // A browser sends a file input that was left empty as a nameless, empty file.
        let is_unused_input = spool.is_empty() && file_name.as_deref() == Some("");
        if !is_unused_input {
            parts.push(Part { name, file_name, content: finish(spool)? });
        }
        if parts.len() > MAX_PARTS {
            return Err(malformed(format_args!("The body has more than {MAX_PARTS} parts.")));
        }
    }
    Ok(parts)
}

/// Carries the receiver's problem through the parser, which takes only errors.
#[derive(Debug, thiserror::Error)]
#[error("{}", .0.detail)]
struct Refused(Problem);

fn cause_of(error: MultipartError) -> Problem {
    let mut causes = std::iter::successors(error.source(), |&cause| cause.source());
    causes.find_map(<dyn Error>::downcast_ref).map_or_else(unreadable, |Refused(problem)| problem.clone())
}

fn not_text(part: &str) -> Problem {
    malformed(format_args!("The part \"{}\" is not UTF-8 text; send it as a file.", shortened(part)))
}

fn unreadable() -> Problem {
    malformed("The body is cut short, or is not the multipart/form-data that its content type says.")
}
