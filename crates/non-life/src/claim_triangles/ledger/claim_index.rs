//! Finds a claim's number from the hash of its id.
//!
//! The index of a million claims is larger than the processor's cache. Unlike a library's map, this one lets
//! the slots of many claims be fetched together.

use std::hint::{black_box, select_unpredictable};

const FIRST_SLOT_COUNT: usize = 1024;
const GLANCED_SLOTS: usize = 4;
const EMPTY: Slot = Slot { claim: u32::MAX, hash: 0 };

/// A slot keeps its hash, so that the index can grow without fetching any claim.
#[derive(Clone, Copy)]
struct Slot {
    claim: u32,
    hash: u32,
}

/// A claim lies in the first free slot from the home of its hash on. At most half of the slots are filled.
pub struct ClaimIndex {
    /// Their number is a power of two.
    slots: Vec<Slot>,
    claim_count: usize,
}

impl ClaimIndex {
    pub fn new() -> Self {
        Self { slots: vec![EMPTY; FIRST_SLOT_COUNT], claim_count: 0 }
    }

    /// Homes rise with their hashes, so growing goes through the old slots and the new in order.
    #[inline]
    fn home_of(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.slots.len() as u64) >> u32::BITS) as usize
    }

    /// Brings the slots of these hashes into the cache. Those that a glance reads may lie in two of its
    /// lines.
    #[inline]
    pub fn fetch(&self, hashes: impl Iterator<Item = u32>) {
        let last = self.slots.len() - 1;
        let ends_of =
            |home: usize| self.slots[home].hash ^ self.slots[last.min(home + GLANCED_SLOTS - 1)].hash;
        black_box(hashes.fold(0, |all, hash| all ^ ends_of(self.home_of(hash))));
    }

    /// Gives a claim with this hash if one lies at or just after its home, as nearly all do. It makes no
    /// choice that the processor could guess wrongly.
    #[inline]
    pub fn glance(&self, hash: u32) -> Option<u32> {
        let nearby: &[Slot; GLANCED_SLOTS] = self.slots[self.home_of(hash)..].first_chunk()?;
        let claim_if_same = |slot: &Slot| select_unpredictable(slot.hash == hash, slot.claim, EMPTY.claim);
        let claim = nearby.iter().map(claim_if_same).fold(EMPTY.claim, u32::min);
        (claim != EMPTY.claim).then_some(claim)
    }

    /// Gives the first claim with this hash that `is_wanted`.
    #[inline]
    pub fn find(&self, hash: u32, is_wanted: impl Fn(u32) -> bool) -> Option<u32> {
        let mut place = self.home_of(hash);
        loop {
            let slot = self.slots[place];
            if slot.claim == EMPTY.claim {
                return None;
            }
            if slot.hash == hash && is_wanted(slot.claim) {
                return Some(slot.claim);
            }
            place = (place + 1) & (self.slots.len() - 1);
        }
    }

    pub fn add(&mut self, hash: u32, claim: u32) {
        self.claim_count += 1;
        if 2 * self.claim_count > self.slots.len() {
            let doubled = vec![EMPTY; 2 * self.slots.len()];
            for slot in std::mem::replace(&mut self.slots, doubled) {
                if slot.claim != EMPTY.claim {
                    self.put(slot);
                }
            }
        }
        self.put(Slot { claim, hash });
    }

    #[inline]
    fn put(&mut self, slot: Slot) {
        let mut place = self.home_of(slot.hash);
        while self.slots[place].claim != EMPTY.claim {
            place = (place + 1) & (self.slots.len() - 1);
        }
        self.slots[place] = slot;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn claims_that_share_a_hash_are_told_apart_after_the_index_has_grown() {
        // The greatest hashes have their homes in the last slot, and run on into the first.
        let hash_of = |claim: u32| u32::MAX - claim / 2 * 1_000_003;
        let mut index = ClaimIndex::new();
        for claim in 0..5000 {
            assert_eq!(index.find(hash_of(claim), |found| found == claim), None);
            index.add(hash_of(claim), claim);
        }
        for claim in 0..5000 {
            assert_eq!(index.find(hash_of(claim), |found| found == claim), Some(claim));
        }
    }
}
