//! Reads a route's query parameters as strictly as a request's fields.
//!
//! A parameter that is unknown, repeated or out of range is refused, with a message that says what would be
//! right. axum's own extractor would ignore a misspelt parameter.

use std::time::Duration;

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use halley_input::{ErrorCode, FailOn, FieldError, suggestion};
use halley_table::shortened;
use utoipa::IntoParams;

use crate::jobs::{Cursor, Labels, Problem};

// The `#[param]` attributes of the routes state these limits again, since they can take only literals.
const MAX_WAIT_SECONDS: f64 = 3600.0;
const DEFAULT_PAGE_LENGTH: u32 = 50;
const MAX_PAGE_LENGTH: u32 = 500;

const MAX_LABELS: usize = 20;
const MAX_LABEL_KEY_CHARACTERS: usize = 64;
const MAX_LABEL_VALUE_CHARACTERS: usize = 200;

/// A route's query parameters. `IntoParams` describes them for OpenAPI, and `read` gives them their values.
pub trait Parameters: IntoParams + Sized {
    fn read(query: &Query) -> Result<Self, Problem>;
}

/// Extracts [`Parameters`], and refuses any that the route does not describe.
pub struct Checked<T>(pub T);

impl<S: Send + Sync, T: Parameters> FromRequestParts<S> for Checked<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        let query = Query::parse(parts.uri.query().unwrap_or_default());
        let described = T::into_params(|| None);
        let known: Vec<&str> = described.iter().map(|parameter| parameter.name.as_str()).collect();
        query.check_names(&known)?;
        T::read(&query).map(Self)
    }
}

/// The names and the values in a query string, in order.
pub struct Query(Vec<(String, String)>);

impl Query {
    fn parse(text: &str) -> Self {
        Self(form_urlencoded::parse(text.as_bytes()).into_owned().collect())
    }

    fn check_names(&self, known: &[&str]) -> Result<(), Problem> {
        for (name, _) in &self.0 {
            if !known.contains(&name.as_str()) {
                let help = suggestion(name, known.iter().copied());
                let complaint = format_args!("is not known; {help}");
                return Err(FieldError::in_parameter(name, ErrorCode::UnknownField, complaint).into());
            }
        }
        Ok(())
    }

    pub fn values_of<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a str> {
        self.0.iter().filter(move |(given, _)| given == name).map(|(_, value)| value.as_str())
    }

    /// Reads a parameter that may be given at most once. If `parse` returns None, the value is refused with
    /// the words "it must be" and then `expected`.
    pub fn one<T>(
        &self,
        name: &str,
        expected: &str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Result<Option<T>, Problem> {
        let mut values = self.values_of(name);
        let Some(value) = values.next() else { return Ok(None) };
        if values.next().is_some() {
            let fault = FieldError::in_parameter(name, ErrorCode::Duplicate, "is given twice; give it once");
            return Err(fault.into());
        }
        parse(value).map(Some).ok_or_else(|| bad_value(name, value, expected))
    }

    pub fn wait(&self) -> Result<Option<Duration>, Problem> {
        let expected = format!("a number of seconds from 0 to {MAX_WAIT_SECONDS}");
        let in_range = |text: &str| text.parse().ok().filter(|wait| (0.0..=MAX_WAIT_SECONDS).contains(wait));
        let seconds = self.one("wait", &expected, in_range)?;
        Ok(seconds.map(Duration::from_secs_f64))
    }

    /// Reads the number of items on a page.
    pub fn limit(&self) -> Result<u32, Problem> {
        let expected = format!("a whole number from 1 to {MAX_PAGE_LENGTH}");
        let in_range = |text: &str| text.parse().ok().filter(|limit| (1..=MAX_PAGE_LENGTH).contains(limit));
        Ok(self.one("limit", &expected, in_range)?.unwrap_or(DEFAULT_PAGE_LENGTH))
    }

    pub fn cursor(&self) -> Result<Option<Cursor>, Problem> {
        self.one("cursor", "the `next` of an earlier page", |text| text.parse().ok())
    }

    pub fn fail_on(&self) -> Result<FailOn, Problem> {
        let refusal = |complaint| FieldError::in_parameter("fail_on", ErrorCode::UnknownValue, complaint);
        Ok(FailOn::parse(self.values_of("fail_on")).map_err(refusal)?)
    }

    pub fn labels(&self) -> Result<Labels, Problem> {
        let mut labels = Labels::new();
        for label in self.values_of("label") {
            let (key, value) = split_label(label)?;
            if labels.len() == MAX_LABELS || labels.contains_key(key) {
                let expected = format!("one of at most {MAX_LABELS} labels, each with its own key");
                return Err(bad_value("label", label, &expected));
            }
            labels.insert(key.to_owned(), value.to_owned());
        }
        Ok(labels)
    }
}

/// Splits `KEY:VALUE` at its first colon, so that the value may have colons of its own.
fn split_label(label: &str) -> Result<(&str, &str), Problem> {
    let fits =
        |text: &str, most| (1..=most).contains(&text.chars().count()) && !text.contains(char::is_control);
    if let Some((key, value)) = label.split_once(':')
        && fits(key, MAX_LABEL_KEY_CHARACTERS)
        && fits(value, MAX_LABEL_VALUE_CHARACTERS)
    {
        return Ok((key, value));
    }
    let expected = format!(
        "KEY:VALUE, of up to {MAX_LABEL_KEY_CHARACTERS} and {MAX_LABEL_VALUE_CHARACTERS} printable characters"
    );
    Err(bad_value("label", label, &expected))
}

fn bad_value(name: &str, value: &str, expected: &str) -> Problem {
    let value = shortened(value);
    let complaint = format_args!("is \"{value}\"; it must be {expected}");
    FieldError::in_parameter(name, ErrorCode::OutOfRange, complaint).into()
}
