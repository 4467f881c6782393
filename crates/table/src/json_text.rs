//! Walks the text of a JSON list or object, one member at a time.
//!
//! A tree of values takes up to a hundred times the memory of its text, so large documents are never made into one.
//! The text must already be known to be valid JSON. Anything else has no members.

use std::borrow::Cow;
use std::fmt;

use serde::Deserialize;
use serde::de::{Deserializer, Error, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

/// Calls `visit` with the text of each item, until it fails.
pub fn for_each_item<'a, E>(list: &'a str, mut visit: impl FnMut(&'a str) -> Result<(), E>) -> Result<(), E> {
    if list.trim_start().starts_with('[') { walk(list, |_, item| visit(item)) } else { Ok(()) }
}

/// Calls `visit` with the name and the text of each field, until it fails.
pub fn for_each_field<'a, E>(
    object: &'a str,
    visit: impl FnMut(Cow<'a, str>, &'a str) -> Result<(), E>,
) -> Result<(), E> {
    if object.trim_start().starts_with('{') { walk(object, visit) } else { Ok(()) }
}

/// The characters of a JSON string.
pub fn unquoted(string: &str) -> Cow<'_, str> {
    serde_json::from_str::<Text>(string).map_or(Cow::Borrowed(""), |text| text.0)
}

fn walk<'a, E>(
    text: &'a str,
    mut visit: impl FnMut(Cow<'a, str>, &'a str) -> Result<(), E>,
) -> Result<(), E> {
    let mut outcome = Ok(());
    let mut goes_on = |name, member| {
        outcome = visit(name, member);
        outcome.is_ok()
    };
    // The only error is the one by which `Members` stops.
    let _ = serde_json::Deserializer::from_str(text).deserialize_any(Members(&mut goes_on));
    outcome
}

/// It is borrowed unless it has escapes.
#[derive(Deserialize)]
struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

struct Members<'v, 'a>(&'v mut dyn FnMut(Cow<'a, str>, &'a str) -> bool);

impl<'a> Visitor<'a> for Members<'_, 'a> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a list or an object")
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut items: A) -> Result<(), A::Error> {
        while let Some(item) = items.next_element::<&RawValue>()? {
            if !self.0(Cow::Borrowed(""), item.get()) {
                return Err(A::Error::custom("stopped"));
            }
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'a>>(self, mut fields: A) -> Result<(), A::Error> {
        while let Some((Text(name), value)) = fields.next_entry::<Text, &RawValue>()? {
            if !self.0(name, value.get()) {
                return Err(A::Error::custom("stopped"));
            }
        }
        Ok(())
    }
}
