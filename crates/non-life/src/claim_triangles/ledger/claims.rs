//! The claims of a ledger, found by their ids, and the rows that are kept for each.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use halley_table::{Day, Labels};
use hashbrown::HashTable;

use super::cells::Cohort;

/// A claim is one id in one segment, so a claim with parts in two segments counts in both.
#[derive(Debug, Clone, Copy)]
pub struct Claim {
    pub cohort: Cohort,
    pub origin_day: Day,
    /// The earliest report date on any of its rows.
    pub report_day: Option<Day>,
    pub first_transaction_day: Day,
    /// The latest closing date on any of its rows.
    pub close_day: Option<Day>,
    /// The date and the amount of the last row so far that had a payment.
    pub last_payment: Option<(Day, f32)>,
    /// The index of its last row in the ledger's order, among those that are kept.
    last_entry: u32,
}

/// One row of a claim's history. An amount is NaN if the row does not give it.
#[derive(Debug, Clone, Copy)]
pub struct Entry {
    pub paid: f64,
    pub estimate: f64,
    pub day: Day,
    pub estimate_is_balance: bool,
    pub is_closed: Option<bool>,
}

/// This stands for no entry.
const NONE: u32 = u32::MAX;

pub struct Claims {
    pub list: Vec<Claim>,
    pub ids: Labels,
    /// The index in `list` of each claim. The ids are not held a second time.
    index: HashTable<u32>,
    hasher: RandomState,
    is_exact: bool,
    latest: usize,
    entries: Vec<Entry>,
    /// For each entry, the index of its claim's entry before it.
    earlier_entries: Vec<u32>,
    /// Room for an id in capitals.
    folded: Vec<u8>,
}

impl Claim {
    pub fn new(cohort: Cohort, origin_day: Day, transaction_day: Day) -> Self {
        Self {
            cohort,
            origin_day,
            report_day: None,
            first_transaction_day: transaction_day,
            close_day: None,
            last_payment: None,
            last_entry: NONE,
        }
    }

    pub fn reported_on(&self) -> Day {
        self.report_day.unwrap_or(self.first_transaction_day)
    }
}

impl Claims {
    /// Room is made for `kept_rows` at once, since a list that grows briefly takes half as much again.
    pub fn new(is_exact: bool, kept_rows: usize) -> Self {
        Self {
            list: Vec::new(),
            ids: Labels::default(),
            index: HashTable::new(),
            hasher: RandomState::default(),
            is_exact,
            latest: 0,
            entries: Vec::with_capacity(kept_rows),
            earlier_entries: Vec::with_capacity(kept_rows),
            folded: Vec::new(),
        }
    }

    /// Gives the index of the claim with this id in the segment of `new`, which is added if there is none.
    #[inline]
    pub fn find_or_add(&mut self, id: &str, new: Claim) -> usize {
        let Self { list, ids, index, hasher, is_exact, latest, folded, .. } = self;
        let segment = new.cohort.segment;
        let is_wanted = |claim: usize| {
            let known = ids.get(claim);
            (known == id || (!*is_exact && known.eq_ignore_ascii_case(id)))
                && list[claim].cohort.segment == segment
        };
        // A claim's rows often follow one another.
        if !list.is_empty() && is_wanted(*latest) {
            return *latest;
        }
        let hash = hash_of(id, segment, hasher, folded);
        if let Some(&claim) = index.find(hash, |&claim| is_wanted(claim as usize)) {
            *latest = claim as usize;
            return *latest;
        }

        *latest = list.len();
        list.push(new);
        ids.push(id);
        let rehash = |&claim: &u32| {
            hash_of(ids.get(claim as usize), list[claim as usize].cohort.segment, hasher, &mut Vec::new())
        };
        index.insert_unique(hash, *latest as u32, rehash);
        *latest
    }

    #[inline]
    pub fn keep(&mut self, claim: usize, entry: Entry) {
        let last_entry = &mut self.list[claim].last_entry;
        self.earlier_entries.push(std::mem::replace(last_entry, self.entries.len() as u32));
        self.entries.push(entry);
    }

    /// Replaces `history` with a claim's rows in the order of time.
    ///
    /// Rows of one day stay in the ledger's order, unless the claim's rows run from the newest to the oldest.
    pub fn history_of(&self, claim: &Claim, history: &mut Vec<Entry>) {
        history.clear();
        let mut index = claim.last_entry;
        while index != NONE {
            history.push(self.entries[index as usize]);
            index = self.earlier_entries[index as usize];
        }
        // The rows have been collected from the last to the first.
        let runs_backwards = history.is_sorted_by_key(|entry| entry.day)
            && history.first().map(|entry| entry.day) != history.last().map(|entry| entry.day);
        if !runs_backwards {
            history.reverse();
            history.sort_by_key(|entry| entry.day);
        }
    }
}

/// Ids that differ only in case have one hash.
#[inline]
fn hash_of(id: &str, segment: u32, hasher: &RandomState, folded: &mut Vec<u8>) -> u64 {
    if !id.bytes().any(|byte| byte.is_ascii_lowercase()) {
        return hasher.hash_one((id.as_bytes(), segment));
    }
    folded.clear();
    folded.extend(id.bytes().map(|byte| byte.to_ascii_uppercase()));
    hasher.hash_one((folded.as_slice(), segment))
}
