//! Reads a body: one document, or `multipart/form-data`.

use axum::body::Bytes;
use axum::extract::{FromRequest, Multipart, Request};
use axum::http::StatusCode;
use axum::http::header::{CONTENT_LENGTH, CONTENT_TYPE};

use crate::jobs::Problem;
use crate::methods::input::Form;
use crate::table::{MAX_FILE_BYTES, shortened};

pub const MAX_BODY_BYTES: usize = MAX_FILE_BYTES;
const MAX_PARTS: usize = 1000;
/// The part that holds the JSON request.
const DOCUMENT_PART: &str = "request";

/// A plain body is taken as it comes, whatever its content type, since `curl -d` mislabels JSON.
pub enum Body {
    Plain(Vec<u8>),
    Parts(Vec<Part>),
}

pub struct Part {
    pub name: String,
    /// Present if it was sent as a file.
    pub file_name: Option<String>,
    pub content: Vec<u8>,
}

impl<S: Send + Sync> FromRequest<S> for Body {
    type Rejection = Problem;

    async fn from_request(request: Request, state: &S) -> Result<Self, Problem> {
        let [content_type, length] =
            [CONTENT_TYPE, CONTENT_LENGTH].map(|name| request.headers().get(name)?.to_str().ok());
        if length.and_then(|text| text.parse::<u64>().ok()).is_some_and(|bytes| bytes > MAX_BODY_BYTES as u64)
        {
            return Err(unreadable(StatusCode::PAYLOAD_TOO_LARGE));
        }
        if !content_type.is_some_and(|value| value.to_ascii_lowercase().starts_with("multipart/")) {
            return Bytes::from_request(request, state)
                .await
                .map(|bytes| Self::Plain(bytes.into()))
                .map_err(|rejection| unreadable(rejection.status()));
        }
        let mut multipart = Multipart::from_request(request, state)
            .await
            .map_err(|rejection| unreadable(rejection.status()))?;
        let mut parts = Vec::new();
        while let Some(field) = multipart.next_field().await.map_err(|error| unreadable(error.status()))? {
            let (name, file_name) =
                (field.name().unwrap_or_default().to_owned(), field.file_name().map(str::to_owned));
            let content: Vec<u8> = field.bytes().await.map_err(|error| unreadable(error.status()))?.into();
            // A browser sends a file input that was left empty as a nameless, empty file.
            if !(content.is_empty() && file_name.as_deref() == Some("")) {
                parts.push(Part { name, file_name, content });
            }
            if parts.len() > MAX_PARTS {
                return Err(malformed(format_args!("The body has more than {MAX_PARTS} parts.")));
            }
        }
        Ok(Self::Parts(parts))
    }
}

impl Body {
    pub fn into_form(self) -> Result<Form, Problem> {
        let parts = match self {
            Self::Plain(document) => return Ok(Form::from_json(document)),
            Self::Parts(parts) => parts,
        };
        let mut form = Form::default();
        for Part { name, file_name, content } in parts {
            if name == DOCUMENT_PART {
                if form.document.replace(content).is_some() {
                    return Err(malformed("The body has two parts named `request`."));
                }
            } else if file_name.is_some() {
                form.files.push((name, content));
            } else {
                let text = String::from_utf8(content).map_err(|_| {
                    malformed(format_args!(
                        "The part \"{}\" is not UTF-8 text; send it as a file.",
                        shortened(&name)
                    ))
                })?;
                form.texts.push((name, text));
            }
        }
        Ok(form)
    }
}

fn unreadable(status: StatusCode) -> Problem {
    if status == StatusCode::PAYLOAD_TOO_LARGE {
        Problem::new(
            413,
            "body_too_large",
            "Body too large",
            format_args!("The body may have at most {} MiB.", MAX_BODY_BYTES >> 20),
        )
    } else {
        malformed("The body is cut short, or is not the multipart/form-data that its content type says.")
    }
}

pub fn malformed(detail: impl std::fmt::Display) -> Problem {
    Problem::new(400, "malformed_request", "Malformed request", detail)
}
