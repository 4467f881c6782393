//! The hashes that tell a repeat of a batch from another batch with the same idempotency key.
//!
//! A hash is stored with each batch that has a key, so what goes into one must never change.

use std::collections::BTreeMap;
use std::fmt;

use halley_input::{Form, FormPiece};
use halley_method::to_json;
use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use sha2::{Digest, Sha256};

use super::SentBatch;
use crate::jobs::intake::{hash_of, hash_of_parts, name_for_hashing};

pub struct BatchHashes {
    /// This hash ignores the layout of the JSON, and the order of fields and parts. New batches store it.
    pub in_any_order: String,
    /// Version 0.1.0 stored this hash, in which the order counts. A batch that has parameters, checks or
    /// copies has none, since that version cannot have stored it.
    in_given_order: Option<String>,
}

impl BatchHashes {
    pub fn of(batch: &SentBatch) -> Self {
        let of_steps = hash_in_any_order(batch);
        match hash_of_later_fields(batch) {
            Some(of_others) => {
                let in_any_order = hash_of([of_steps.as_bytes(), &of_others].into_iter());
                Self { in_any_order, in_given_order: None }
            }
            None => Self { in_any_order: of_steps, in_given_order: Some(hash_in_given_order(batch)) },
        }
    }

    /// Whether a stored batch that has this hash is the same batch.
    pub fn matches(&self, stored_hash: &str) -> bool {
        stored_hash == self.in_any_order || Some(stored_hash) == self.in_given_order.as_deref()
    }
}

fn hash_in_any_order(batch: &SentBatch) -> String {
    let step_hashes: Vec<String> = batch.parts.forms.iter().map(hash_of_form).collect();
    let own_fields = fingerprint(to_json(&(&batch.steps, batch.seed, &batch.fail_on)).get());
    hash_of(step_hashes.iter().map(String::as_bytes).chain([own_fields.as_slice()]))
}

/// Hashes the parameters, the checks and the copies, if the batch has any. A parameter counts by the value
/// that it ends up with, whether that was written in the batch or set by a part.
fn hash_of_later_fields(batch: &SentBatch) -> Option<[u8; 32]> {
    let parameters: BTreeMap<&String, String> =
        batch.parts.parameters.0.iter().map(|(name, form)| (name, hash_of_form(form))).collect();
    let mut copies = BTreeMap::new();
    for (name, content) in batch.parts.copies.contents().iter() {
        copies.insert(name.clone(), content.sha256().unwrap_or_default());
    }
    if parameters.is_empty() && copies.is_empty() && batch.checks.is_empty() {
        return None;
    }
    Some(fingerprint(to_json(&(parameters, copies, &batch.checks)).get()))
}

fn hash_of_form(form: &Form) -> String {
    let request = fingerprint(&String::from_utf8_lossy(form.document.as_deref().unwrap_or_default()));
    let mut other_parts: Vec<FormPiece> = form.pieces().filter(|part| part.kind != "document").collect();
    other_parts.sort_by(|first, second| {
        (first.kind, first.name, first.content.start()).cmp(&(
            second.kind,
            second.name,
            second.content.start(),
        ))
    });
    hash_of_parts(other_parts.into_iter(), &request)
}

fn hash_in_given_order(batch: &SentBatch) -> String {
    let own_fields = name_for_hashing(to_json(&(&batch.steps, batch.seed)).get(), &batch.fail_on);
    hash_of_parts(batch.parts.forms.iter().flat_map(Form::pieces), own_fields.as_bytes())
}

/// Hashes a JSON document, whatever its layout and the order of its fields. Text that is not JSON is hashed
/// as it is.
fn fingerprint(document: &str) -> [u8; 32] {
    let Fingerprint(hash) =
        serde_json::from_str(document).unwrap_or_else(|_| tagged(b"other", document.as_bytes()));
    hash
}

/// The hash of one JSON value. It is computed while the value is parsed, so no tree of values is ever built.
struct Fingerprint([u8; 32]);

/// Hashes a value after the name of its kind, so that values of two kinds never have the same hash.
fn tagged(kind: &[u8], content: &[u8]) -> Fingerprint {
    Fingerprint(Sha256::new().chain_update(kind).chain_update(content).finalize().into())
}

impl<'de> Deserialize<'de> for Fingerprint {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(FingerprintVisitor)
    }
}

struct FingerprintVisitor;

impl<'de> Visitor<'de> for FingerprintVisitor {
    type Value = Fingerprint;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("any JSON value")
    }

    fn visit_unit<E>(self) -> Result<Fingerprint, E> {
        Ok(tagged(b"null", b""))
    }

    fn visit_bool<E>(self, truth: bool) -> Result<Fingerprint, E> {
        Ok(tagged(b"bool", &[truth.into()]))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Fingerprint, E> {
        Ok(tagged(b"int-", &number.to_le_bytes()))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Fingerprint, E> {
        Ok(tagged(b"int+", &number.to_le_bytes()))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Fingerprint, E> {
        Ok(tagged(b"real", &number.to_le_bytes()))
    }

    fn visit_str<E>(self, text: &str) -> Result<Fingerprint, E> {
        Ok(tagged(b"text", text.as_bytes()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Fingerprint, A::Error> {
        let mut hash = Sha256::new().chain_update(b"list");
        while let Some(Fingerprint(item)) = items.next_element()? {
            hash.update(item);
        }
        Ok(Fingerprint(hash.finalize().into()))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> Result<Fingerprint, A::Error> {
        let mut pairs = Vec::new();
        while let Some((Fingerprint(name), Fingerprint(value))) = fields.next_entry()? {
            pairs.push([name, value]);
        }
        // Sorting is what makes the order of the fields irrelevant.
        pairs.sort_unstable();
        Ok(tagged(b"dict", pairs.as_flattened().as_flattened()))
    }
}
