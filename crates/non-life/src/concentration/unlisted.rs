//! The firms that a market's list leaves out, and the two extreme ways in which they can divide their share.
//!
//! They hold a share r between them, and none has more than m. They are most concentrated if q = ⌊r / m⌋ of
//! them have m each, and one more has the rest. They are least concentrated if they are equal, which for an
//! unknown number of firms leaves each with next to nothing. Every other division lies between these two in
//! each index that rises when a smaller firm loses business to a larger one.

use super::{IndexBounds, UnlistedSource};

#[derive(Debug, Clone, Copy)]
pub struct Unlisted {
    /// The share r.
    pub share: f64,
    /// The share m, which is at most r.
    pub largest_share: f64,
    pub firm_count: Option<usize>,
    pub source: UnlistedSource,
}

/// Some firms with the same share. Their number is a float, since a tiny m makes it vast.
#[derive(Debug, Clone, Copy)]
pub struct EqualFirms {
    pub share: f64,
    pub count: f64,
}

impl Unlisted {
    /// The least concentrated division. With an unknown number of firms, none has any share to speak of.
    pub fn most_even(&self) -> [EqualFirms; 1] {
        let count = self.firm_count.unwrap_or(0) as f64;
        [EqualFirms { share: if count > 0.0 { self.share / count } else { 0.0 }, count }]
    }

    /// The most concentrated division. Any firms beyond these have next to nothing.
    pub fn most_uneven(&self) -> [EqualFirms; 2] {
        fill(self.share, self.largest_share)
    }

    pub fn sum_of_squares(&self) -> IndexBounds {
        IndexBounds::new(sum_of_squares(&self.most_even()), sum_of_squares(&self.most_uneven()))
    }

    /// The greatest sum of squared shares that is left when some of the firms, which hold `taken`, are set
    /// aside.
    pub fn greatest_squares_without(&self, taken: f64) -> f64 {
        sum_of_squares(&fill((self.share - taken).max(0.0), self.largest_share))
    }

    /// The greatest share that each of `count` unlisted firms can have at once.
    pub fn greatest_share_of_each(&self, count: usize) -> f64 {
        self.largest_share.min(self.share / count as f64)
    }
}

fn fill(share: f64, largest_share: f64) -> [EqualFirms; 2] {
    let count = (share / largest_share).floor();
    let rest = (share - count * largest_share).clamp(0.0, largest_share);
    [EqualFirms { share: largest_share, count }, EqualFirms { share: rest, count: 1.0 }]
}

pub fn sum_of_squares(firms: &[EqualFirms]) -> f64 {
    firms.iter().map(|equal| equal.count * equal.share * equal.share).sum()
}

/// The bounds of the summed share of the `count` largest firms. `listed` is in falling order.
pub fn top_share(listed: &[f64], unlisted: Option<&Unlisted>, count: usize) -> IndexBounds {
    let Some(unlisted) = unlisted else { return IndexBounds::exactly(listed.iter().take(count).sum()) };
    let with = |others: &[EqualFirms]| {
        let mut places = count as f64;
        let mut sum = 0.0;
        for equal in ranked(&listed[..count.min(listed.len())], others) {
            let taken = equal.count.min(places);
            sum += taken * equal.share;
            places -= taken;
        }
        sum
    };
    IndexBounds::new(with(&unlisted.most_even()), with(&unlisted.most_uneven()))
}

/// The bounds of the share of the firm at `rank`, counted from 1. `listed` is in falling order.
pub fn share_at_rank(listed: &[f64], unlisted: Option<&Unlisted>, rank: usize) -> IndexBounds {
    let Some(unlisted) = unlisted else { return IndexBounds::exactly(listed[rank.min(listed.len()) - 1]) };
    let listed_at = |rank: usize| listed.get(rank - 1).copied().unwrap_or(0.0);
    let mut greatest = listed_at(rank).max(unlisted.greatest_share_of_each(rank));
    for unlisted_above in 1..rank {
        let share = listed_at(rank - unlisted_above).min(unlisted.greatest_share_of_each(unlisted_above));
        greatest = greatest.max(share);
    }
    IndexBounds::new(listed_at(rank), greatest)
}

/// The listed firms and the others together, in falling order of share.
pub fn ranked(listed: &[f64], others: &[EqualFirms]) -> Vec<EqualFirms> {
    let mut firms: Vec<EqualFirms> = listed.iter().map(|&share| EqualFirms { share, count: 1.0 }).collect();
    firms.extend(others.iter().filter(|equal| equal.count > 0.0));
    firms.sort_by(|first, second| second.share.total_cmp(&first.share));
    firms
}

impl IndexBounds {
    /// Rounding can leave two bounds that are equal in the wrong order, which this puts right.
    pub(super) fn new(least: f64, greatest: f64) -> Self {
        Self { least, greatest: greatest.max(least) }
    }

    pub(super) fn exactly(value: f64) -> Self {
        Self { least: value, greatest: value }
    }

    pub(super) fn plus(self, value: f64) -> Self {
        Self::new(self.least + value, self.greatest + value)
    }

    pub(super) fn times(self, factor: f64) -> Self {
        Self::new(factor * self.least, factor * self.greatest)
    }

    pub(super) fn minus(self, other: Self) -> Self {
        Self::new(self.least - other.greatest, self.greatest - other.least)
    }
}
