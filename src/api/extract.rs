//! Reads ids, query parameters and bodies, refusing bad ones with a problem.

use std::collections::btree_map::Entry;
use std::time::Duration;

use axum::body::Bytes;
use axum::extract::{FromRequest, FromRequestParts, Path, Request};
use axum::http::StatusCode;
use axum::http::header::{CONTENT_LENGTH, CONTENT_TYPE};
use axum::http::request::Parts;
use utoipa::IntoParams;
use uuid::Uuid;

use super::MAX_BODY_MIB;
use crate::jobs::{Labels, Problem};
use crate::methods::FieldError;
use crate::methods::checks::shortened;
use crate::methods::input::suggestion;

const MAX_WAIT_SECONDS: f64 = 3600.0;
const MAX_LABELS: usize = 20;
const MAX_LABEL_KEY: usize = 64;
const MAX_LABEL_VALUE: usize = 200;

/// The `{id}` in a route. Anything that is not a UUID is no job's id.
#[derive(IntoParams)]
#[into_params(names("id"), parameter_in = Path)]
pub struct JobId(
    /// The job's id.
    pub Uuid,
);

impl<S: Send + Sync> FromRequestParts<S> for JobId {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Problem> {
        Path::from_request_parts(parts, state)
            .await
            .map(|Path(id)| Self(id))
            .map_err(|_| Problem::no_such_job())
    }
}

/// A route's query parameters: described by `IntoParams`, and read by this.
pub trait Parameters: IntoParams + Sized {
    fn read(query: &Query) -> Result<Self, Problem>;
}

/// Extracts [`Parameters`], refusing any that the route does not describe.
pub struct Checked<T>(pub T);

impl<S: Send + Sync, T: Parameters> FromRequestParts<S> for Checked<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        let query = Query(
            form_urlencoded::parse(parts.uri.query().unwrap_or_default().as_bytes()).into_owned().collect(),
        );
        let known = T::into_params(|| None);
        if let Some((name, _)) =
            query.0.iter().find(|(name, _)| known.iter().all(|parameter| parameter.name != *name))
        {
            let help = suggestion(name, known.iter().map(|parameter| parameter.name.as_str()));
            return Err(FieldError::in_parameter(
                name,
                "unknown_field",
                format_args!("is not known; {help}"),
            )
            .into());
        }
        T::read(&query).map(Self)
    }
}

pub struct Query(Vec<(String, String)>);

impl Query {
    /// The parameter's one value, through `parse`; `wanted` says what would be right.
    pub fn one<T>(
        &self,
        name: &str,
        wanted: &str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Result<Option<T>, Problem> {
        let mut values = self.all(name);
        let Some(value) = values.next() else { return Ok(None) };
        if values.next().is_some() {
            return Err(FieldError::in_parameter(name, "duplicate", "is given twice; give it once").into());
        }
        parse(value).map(Some).ok_or_else(|| refused(name, value, wanted))
    }

    pub fn wait(&self) -> Result<Duration, Problem> {
        let in_range =
            |text: &str| text.parse().ok().filter(|seconds| (0.0..=MAX_WAIT_SECONDS).contains(seconds));
        let seconds =
            self.one("wait", &format!("a number of seconds from 0 to {MAX_WAIT_SECONDS}"), in_range)?;
        Ok(Duration::from_secs_f64(seconds.unwrap_or_default()))
    }

    pub fn labels(&self) -> Result<Labels, Problem> {
        let fits =
            |text: &str, most| (1..=most).contains(&text.chars().count()) && !text.contains(char::is_control);
        let mut labels = Labels::new();
        for label in self.all("label") {
            let Some((key, value)) = label
                .split_once(':')
                .filter(|(key, value)| fits(key, MAX_LABEL_KEY) && fits(value, MAX_LABEL_VALUE))
            else {
                return Err(refused(
                    "label",
                    label,
                    &format!(
                        "KEY:VALUE, of up to {MAX_LABEL_KEY} and {MAX_LABEL_VALUE} printable characters"
                    ),
                ));
            };
            let has_room = labels.len() < MAX_LABELS;
            match labels.entry(key.to_owned()) {
                Entry::Vacant(entry) if has_room => entry.insert(value.to_owned()),
                _ => {
                    return Err(refused(
                        "label",
                        label,
                        &format!("one of at most {MAX_LABELS} labels, each with its own key"),
                    ));
                }
            };
        }
        Ok(labels)
    }

    fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        self.0.iter().filter(move |(given, _)| given == name).map(|(_, value)| value.as_str())
    }
}

fn refused(name: &str, value: &str, wanted: &str) -> Problem {
    FieldError::in_parameter(
        name,
        "out_of_range",
        format_args!("is \"{}\"; it must be {wanted}", shortened(value)),
    )
    .into()
}

/// A body to be read as JSON. Its content type need not say so, since `curl -d` does not.
pub struct JsonBody(pub Bytes);

impl<S: Send + Sync> FromRequest<S> for JsonBody {
    type Rejection = Problem;

    async fn from_request(request: Request, state: &S) -> Result<Self, Problem> {
        let too_large = || {
            Problem::new(
                413,
                "body_too_large",
                "Body too large",
                format_args!("The body may have at most {MAX_BODY_MIB} MiB."),
            )
        };
        let [content_type, length] =
            [CONTENT_TYPE, CONTENT_LENGTH].map(|name| request.headers().get(name)?.to_str().ok());
        if content_type.is_some_and(|value| value.starts_with("multipart/")) {
            return Err(Problem::new(
                415,
                "unsupported_media_type",
                "Unsupported media type",
                "Send the request as a JSON body.",
            ));
        }
        if length
            .and_then(|text| text.parse::<u64>().ok())
            .is_some_and(|bytes| bytes > (MAX_BODY_MIB as u64) << 20)
        {
            return Err(too_large());
        }
        Bytes::from_request(request, state).await.map(Self).map_err(|rejection| match rejection.status() {
            StatusCode::PAYLOAD_TOO_LARGE => too_large(),
            _ => Problem::new(400, "malformed_request", "Malformed request", "The body was cut short."),
        })
    }
}
