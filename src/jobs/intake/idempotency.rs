//! Telling a repeat of a request from another request that has the same idempotency key.
//!
//! A request is hashed twice. The hash of its bytes, *as sent*, finds a repeat before any checking is done.
//! The hash *as parsed* finds a repeat that is laid out differently, or that spells out a default.
//!
//! The hashes are stored with the job, so what goes into them must never change.

use halley_input::{FailOn, Form, FormPiece};
use halley_method::{AnyPrepared, to_json};
use halley_table::FileData;
use sha2::{Digest, Sha256};

use crate::jobs::problem::Problem;
use crate::jobs::problem_code::ProblemCode;
use crate::store::Idempotency;

/// An idempotency key, with the hash of the request that it came with, as sent.
pub struct SentKey {
    pub key: String,
    pub sent_hash: String,
    /// The method and the `fail_on`, which both hashes include.
    name: String,
}

impl SentKey {
    /// `name` comes from [`name_for_hashing`].
    pub fn new(key: String, name: String, form: &Form) -> Self {
        let sent_hash = hash_of_parts(form.pieces(), name.as_bytes());
        Self { key, sent_hash, name }
    }

    /// Adds the hash of the request as parsed.
    pub fn with_parsed(self, prepared: &mut dyn AnyPrepared) -> Idempotency {
        let mut hash = Sha256::new();
        hash.update(self.name);
        hash.update(prepared.request_as_parsed().get());
        Idempotency { key: self.key, sent_hash: self.sent_hash, parsed_hash: hex::encode(hash.finalize()) }
    }
}

/// Adds `fail_on` to a name that is to be hashed, since a request that fails on other warnings is another
/// request. An empty `fail_on` adds nothing, so that the hashes that version 0.1.0 stored still match.
pub fn name_for_hashing(name: &str, fail_on: &FailOn) -> String {
    if fail_on.is_empty() { name.to_owned() } else { format!("{name} {}", to_json(fail_on)) }
}

/// Hashes a list of pieces. Each goes in after its length, so that no two lists give the same bytes.
pub fn hash_of<'a>(pieces: impl Iterator<Item = &'a [u8]>) -> String {
    let mut hash = Sha256::new();
    for piece in pieces {
        hash.update((piece.len() as u64).to_le_bytes());
        hash.update(piece);
    }
    hex::encode(hash.finalize())
}

/// Gives what [`hash_of`] would for the kind, the name and the content of each part, and then for `last`.
pub fn hash_of_parts<'a>(parts: impl Iterator<Item = FormPiece<'a>>, last: &[u8]) -> String {
    let mut hash = Sha256::new();
    let mut add = |content: &FileData| {
        hash.update((content.len() as u64).to_le_bytes());
        // If a file cannot be read to its end, its request fails when it is checked.
        for block in content.blocks().map_while(Result::ok) {
            hash.update(block);
        }
    };
    for FormPiece { kind, name, content } in parts {
        for piece in [kind.as_bytes().to_vec().into(), name.as_bytes().to_vec().into(), content] {
            add(&piece);
        }
    }
    add(&last.to_vec().into());
    hex::encode(hash.finalize())
}

/// `owner` is what the key already belongs to: "job" or "batch".
pub fn key_reused(owner: &str) -> Problem {
    let detail = format_args!(
        "This Idempotency-Key belongs to a {owner} with a different request; use a new key for a new request."
    );
    Problem::new(ProblemCode::IdempotencyKeyReused, detail)
}
