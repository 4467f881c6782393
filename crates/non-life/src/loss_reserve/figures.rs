//! One segment's figures while they are being worked out, with the parts that have proved unavailable.

use std::collections::BTreeSet;

use halley_actuarial::reserving::Unavailable;
use halley_actuarial::reserving::scaling::Adjustment;

use super::{ReserveFigures, SelectedFigures, UnavailablePart};

/// The figures of each origin and of their total, to which each measure of error adds its own.
#[derive(Default)]
pub struct SegmentFigures {
    pub origins: Vec<ReserveFigures>,
    pub total: ReserveFigures,
    /// The parts that could not be computed, in the order in which they were tried.
    pub unavailable: Vec<UnavailablePart>,
    /// The origins whose range had to be moved additively, although the request asked otherwise.
    pub additive_origins: BTreeSet<usize>,
}

impl SegmentFigures {
    /// Each origin's figures, and then the total's.
    pub fn each(&mut self) -> impl Iterator<Item = &mut ReserveFigures> {
        self.origins.iter_mut().chain([&mut self.total])
    }

    /// The selected figures in the same order. There are none if nothing was selected.
    pub fn each_selected(&mut self) -> impl Iterator<Item = &mut SelectedFigures> {
        self.each().filter_map(|figures| figures.selected.as_mut())
    }

    pub fn note_additive_origins(&mut self, adjustments: &[Adjustment]) {
        self.additive_origins.extend((0..adjustments.len()).filter(|&origin| adjustments[origin].fell_back));
    }

    pub fn add_unavailable(&mut self, part: &str, reason: String) {
        self.unavailable.push(UnavailablePart { part: part.to_owned(), reason });
    }

    /// Returns a part's value if it has one, and otherwise lists the part with its reason.
    pub fn record<T>(&mut self, part: &str, outcome: Result<T, Unavailable>) -> Option<T> {
        if let Err(reason) = outcome {
            self.add_unavailable(part, reason.to_owned());
        }
        outcome.ok()
    }
}
