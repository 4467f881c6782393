//! The rows that are kept for each claim's history.
//!
//! A claim's rows lie far apart in a ledger, and fetching them from all over memory would be slow. So each
//! row is filed with those of a few thousand neighbouring claims, and one such group at a time is put in
//! order.

use halley_table::Day;

/// A group's rows usually fit in the processor's cache.
pub const CLAIMS_PER_GROUP: usize = 4096;
/// A group grows by pages of this many rows, so that none is ever copied.
const PAGE_ROWS: usize = 512;

/// One row of a claim's history. An amount is NaN if the row does not give it.
#[derive(Debug, Clone, Copy)]
pub struct Entry {
    pub paid: f64,
    pub estimate: f64,
    pub day: Day,
    pub estimate_is_balance: bool,
    pub is_closed: Option<bool>,
    /// The claim's place in its group, which [`Entries::keep`] sets.
    pub place: u16,
}

#[derive(Default)]
pub struct Entries {
    groups: Vec<Group>,
}

/// The rows of some claims, in the ledger's order.
#[derive(Default)]
pub struct Group {
    full_pages: Vec<Vec<Entry>>,
    last_page: Vec<Entry>,
}

impl Entries {
    #[inline]
    pub fn keep(&mut self, claim: usize, entry: Entry) {
        let index = claim / CLAIMS_PER_GROUP;
        if index >= self.groups.len() {
            self.groups.resize_with(index + 1, Group::default);
        }
        let group = &mut self.groups[index];
        if group.last_page.len() == PAGE_ROWS {
            group.full_pages.push(std::mem::replace(&mut group.last_page, Vec::with_capacity(PAGE_ROWS)));
        }
        group.last_page.push(Entry { place: (claim % CLAIMS_PER_GROUP) as u16, ..entry });
    }

    /// Takes out the rows of one group, and sorts them by claim.
    pub fn take_group(&mut self, index: usize) -> SortedGroup {
        let Group { full_pages: mut pages, last_page } =
            self.groups.get_mut(index).map(std::mem::take).unwrap_or_default();
        pages.push(last_page);

        let mut starts = vec![0; CLAIMS_PER_GROUP + 1];
        for entry in pages.iter().flatten() {
            starts[usize::from(entry.place) + 1] += 1;
        }
        for place in 0..CLAIMS_PER_GROUP {
            starts[place + 1] += starts[place];
        }
        let mut order = vec![0; starts[CLAIMS_PER_GROUP]];
        let mut next = starts.clone();
        for (row, entry) in pages.iter().flatten().enumerate() {
            order[next[usize::from(entry.place)]] = row as u32;
            next[usize::from(entry.place)] += 1;
        }
        SortedGroup { pages, order, starts }
    }
}

pub struct SortedGroup {
    pages: Vec<Vec<Entry>>,
    /// The index of each row in the pages, claim by claim.
    order: Vec<u32>,
    /// Where in `order` each claim's rows start.
    starts: Vec<usize>,
}

impl SortedGroup {
    /// Replaces `history` with the rows of the claim at this place, in the order of time.
    ///
    /// Rows of one day stay in the ledger's order, unless the claim's rows run from the newest to the oldest.
    #[inline]
    pub fn history_of(&self, place: usize, history: &mut Vec<Entry>) {
        let rows = self.order[self.starts[place]..self.starts[place + 1]].iter().map(|&row| row as usize);
        history.clear();
        history.extend(rows.map(|row| self.pages[row / PAGE_ROWS][row % PAGE_ROWS]));
        if history.is_sorted_by_key(|entry| entry.day) {
            return;
        }
        if history.is_sorted_by(|first, second| first.day >= second.day) {
            history.reverse();
        } else {
            history.sort_by_key(|entry| entry.day);
        }
    }
}
