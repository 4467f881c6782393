//! The claims of a ledger, found by their ids.

use std::hash::{BuildHasher, Hasher};
use std::hint::black_box;

use foldhash::fast::RandomState;
use halley_table::{Day, Labels, Span};

use super::claim_index::ClaimIndex;

/// This is the key of every id that is too long to be its own key. No other id has it.
const LONG_ID: u128 = u128::MAX;

/// A claim is one id in one segment, so a claim with parts in two segments counts in both.
///
/// It is aligned so that one fetch from memory brings all of it.
#[derive(Debug, Clone, Copy)]
#[repr(align(32))]
pub struct Claim {
    /// The id as a number, which saves fetching its text.
    key: u128,
    pub segment: u32,
    pub origin_day: Day,
    /// The earliest report date on any of its rows.
    pub report_day: Option<Day>,
    /// The latest closing date on any of its rows.
    pub close_day: Option<Day>,
}

pub struct Claims {
    pub list: Vec<Claim>,
    /// An id that is its own key is left blank here, unless the claims are to be listed.
    pub ids: Labels,
    lists_ids: bool,
    index: ClaimIndex,
    hasher: RandomState,
    is_exact: bool,
}

/// A claim's id and segment, made ready for looking up.
#[derive(Clone, Copy)]
pub struct Wanted {
    pub segment: u32,
    key: u128,
    hash: u32,
}

impl Claims {
    /// Room is made for `most_claims` at once. Memory that is never written costs nothing, and a list that
    /// grows is copied.
    pub fn new(is_exact: bool, lists_ids: bool, most_claims: usize) -> Self {
        let list = Vec::with_capacity(most_claims);
        Self {
            list,
            ids: Labels::default(),
            lists_ids,
            index: ClaimIndex::new(),
            hasher: RandomState::default(),
            is_exact,
        }
    }

    /// Ids that differ only in case have one hash, and also one key unless the labels are exact.
    #[inline(always)]
    pub fn wanted(&self, id: Span, segment: u32) -> Wanted {
        let Some(as_written) = id.short_key() else {
            return Wanted { segment, key: LONG_ID, hash: self.hash_of_long(id, segment) };
        };
        let key = if self.is_exact { as_written } else { in_capitals(as_written) };
        Wanted { segment, key, hash: self.hasher.hash_one((key, segment)) as u32 }
    }

    fn hash_of_long(&self, id: Span, segment: u32) -> u32 {
        let mut hasher = self.hasher.build_hasher();
        for piece in id.bytes().chunks(size_of::<u128>()) {
            let mut bytes = [0; size_of::<u128>()];
            bytes[..piece.len()].copy_from_slice(piece);
            hasher.write_u128(in_capitals(u128::from_le_bytes(bytes)));
        }
        hasher.write_u32(segment);
        hasher.finish() as u32
    }

    /// Gives the index in `list` of each claim that is there already. It may miss a few.
    ///
    /// Each step is a short loop, so that the processor waits for many fetches from memory at once.
    pub fn find_many<'a>(&self, wanted: &[Wanted], id_at: impl Fn(usize) -> &'a str) -> Vec<Option<u32>> {
        self.index.fetch(wanted.iter().map(|wanted| wanted.hash));
        let mut found: Vec<Option<u32>> =
            wanted.iter().map(|wanted| self.index.glance(wanted.hash)).collect();
        // Fetching the claims here, with nothing to decide, leaves them in the cache for the last step.
        let key_of = |claim: &Option<u32>| self.list.get(claim.unwrap_or(0) as usize).map(|claim| claim.key);
        black_box(found.iter().filter_map(key_of).fold(0, |all, key| all ^ key));
        for (position, (claim, wanted)) in found.iter_mut().zip(wanted).enumerate() {
            *claim = claim.filter(|&claim| self.is_wanted(claim, wanted, || id_at(position)));
        }
        found
    }

    /// Gives the index in `list` of a claim, which is added if it is new.
    pub fn find_or_add(&mut self, wanted: &Wanted, id: &str, origin_day: Day) -> u32 {
        if let Some(claim) = self.index.find(wanted.hash, |claim| self.is_wanted(claim, wanted, || id)) {
            return claim;
        }
        let claim = self.list.len() as u32;
        let Wanted { key, segment, .. } = *wanted;
        self.list.push(Claim { key, segment, origin_day, report_day: None, close_day: None });
        self.ids.push(if self.lists_ids || key == LONG_ID { id } else { "" });
        self.index.add(wanted.hash, claim);
        claim
    }

    #[inline(always)]
    fn is_wanted<'a>(&self, index: u32, wanted: &Wanted, id: impl Fn() -> &'a str) -> bool {
        let claim = &self.list[index as usize];
        claim.key == wanted.key
            && claim.segment == wanted.segment
            && (wanted.key != LONG_ID || self.has_id(index, id()))
    }

    fn has_id(&self, claim: u32, id: &str) -> bool {
        let known = self.ids.get(claim as usize);
        known == id || (!self.is_exact && known.eq_ignore_ascii_case(id))
    }
}

/// Turns each of sixteen bytes that is a small ASCII letter into its capital.
#[inline(always)]
fn in_capitals(bytes: u128) -> u128 {
    let in_each_byte = |byte: u8| u128::from_le_bytes([byte; 16]);
    // Each sum sets a byte's top bit if the byte has reached the letter that is named.
    let low_bits = bytes & in_each_byte(0x7f);
    let from_a = low_bits + in_each_byte(0x80 - b'a');
    let after_z = low_bits + in_each_byte(0x80 - b'z' - 1);
    let small_letters = from_a & !after_z & !bytes & in_each_byte(0x80);
    bytes ^ (small_letters >> 2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn capitals_are_those_of_the_standard_library() {
        for first in 0..=u8::MAX {
            let bytes: [u8; 16] = std::array::from_fn(|place| first.wrapping_add(place as u8));
            let expected = bytes.map(|byte| byte.to_ascii_uppercase());
            assert_eq!(in_capitals(u128::from_le_bytes(bytes)).to_le_bytes(), expected);
        }
    }
}
