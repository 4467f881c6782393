//! A market in one year: its firms in order of size, and their shares. `netting` builds it from the request.

use std::collections::BTreeMap;

use super::labels::{LabelId, Labels};
use super::unlisted::{self, Unlisted};
use super::{DropReason, IndexBounds, NegativePremiums};

/// The HHI is the Herfindahl index with shares in per cent, so a monopoly has 100² points.
pub const HHI_POINTS: f64 = 10_000.0;
/// A firm's rows cancel if their sum is no more than this share of the sum of their sizes.
const ARITHMETIC_TOLERANCE: f64 = 1e-12;

/// The markets of one year, by label.
pub type Markets = BTreeMap<String, Market>;
/// The markets of each year. The key is `None` if the premiums have no year.
pub type MarketsByYear = BTreeMap<Option<i32>, Markets>;

/// A firm, or a group under its parent's id, with the sum of its premiums in one market.
#[derive(Debug, Clone, Copy)]
pub struct Firm {
    pub id: LabelId,
    pub name: Option<LabelId>,
    pub premium: f64,
}

#[derive(Debug, Clone)]
pub struct UncountedFirm {
    pub firm: Firm,
    pub reason: DropReason,
}

#[derive(Debug, Clone, Default)]
pub struct Market {
    /// The listed firms with a positive premium, largest first. Equal firms are in order of their ids.
    pub firms: Vec<Firm>,
    /// The premium of which the shares are taken. It is less than the firms' if negative premiums stay in it.
    pub total: f64,
    pub dropped: Vec<UncountedFirm>,
    pub unlisted: Option<Unlisted>,
    /// Whether the premiums are themselves shares, which cannot be added to those of another market.
    pub has_only_shares: bool,
}

/// How a market changed from one year to another.
#[derive(Debug, Clone, Copy)]
pub struct Movement {
    pub entries: usize,
    pub exits: usize,
    pub instability: IndexBounds,
}

impl Market {
    /// Ranks the firms, and sets aside those whose premium is not positive. The total is left to be set.
    pub fn of_firms(mut firms: Vec<Firm>, labels: &Labels) -> Self {
        firms.sort_unstable_by(|first, second| {
            second.premium.total_cmp(&first.premium).then_with(|| labels[first.id].cmp(&labels[second.id]))
        });
        let positive_count = firms.partition_point(|firm| firm.premium > 0.0);
        let set_aside = |firm: Firm| UncountedFirm {
            firm,
            reason: if firm.premium < 0.0 { DropReason::Negative } else { DropReason::Zero },
        };
        let dropped = firms.drain(positive_count..).map(set_aside).collect();
        firms.shrink_to_fit();
        Self { firms, dropped, ..Self::default() }
    }

    /// Sets the total from the firms and the premium of those that are unlisted, or says why it cannot.
    pub fn set_total(
        &mut self,
        unlisted_premium: f64,
        negatives: NegativePremiums,
    ) -> Result<(), &'static str> {
        self.total = self.positive_premium() + unlisted_premium;
        if negatives == NegativePremiums::NetTotal {
            self.total += self.negative_premium();
        }
        match self.firms.first() {
            None => Err("in which no listed firm has a positive premium"),
            Some(largest) if self.total < largest.premium => {
                Err("whose net total is below its largest firm; set `negative_premiums` to `exclude`")
            }
            Some(_) => Ok(()),
        }
    }

    /// Multiplies every premium so that the market comes to `total`.
    pub fn scale_to(&mut self, total: f64) {
        let dropped = self.dropped.iter_mut().map(|dropped| &mut dropped.firm);
        for firm in self.firms.iter_mut().chain(dropped) {
            firm.premium = firm.premium / self.total * total;
        }
        self.total = total;
    }

    pub fn share_of(&self, firm: &Firm) -> f64 {
        firm.premium / self.total
    }

    /// The share z of each listed firm.
    pub fn shares(&self) -> impl Iterator<Item = f64> {
        self.firms.iter().map(|firm| self.share_of(firm))
    }

    /// The number of firms and totals, whether they are counted or not.
    pub fn row_count(&self) -> usize {
        self.firms.len() + self.dropped.len()
    }

    pub fn positive_premium(&self) -> f64 {
        self.firms.iter().map(|firm| firm.premium).sum()
    }

    pub fn dropped_as(&self, reason: DropReason) -> impl Iterator<Item = &Firm> {
        self.dropped.iter().filter(move |dropped| dropped.reason == reason).map(|dropped| &dropped.firm)
    }

    /// The listed firms, whatever the sign of their premiums.
    pub fn all_firms(&self) -> impl Iterator<Item = &Firm> {
        let not_totals = self.dropped.iter().filter(|dropped| dropped.reason != DropReason::Total);
        self.firms.iter().chain(not_totals.map(|dropped| &dropped.firm))
    }

    pub fn negative_premium(&self) -> f64 {
        let mut total = 0.0;
        for firm in self.dropped_as(DropReason::Negative) {
            total += firm.premium;
        }
        total
    }

    /// The listed firms' part of the Herfindahl index.
    pub fn listed_squares(&self) -> f64 {
        self.shares().map(|share| share * share).sum()
    }

    /// Nissan and Caveny (2000), equation (2): H = Σ z², where z is a firm's share.
    pub fn herfindahl(&self) -> IndexBounds {
        let unlisted = self.unlisted.map_or(IndexBounds::exactly(0.0), |unlisted| unlisted.sum_of_squares());
        unlisted.plus(self.listed_squares())
    }

    /// The concentration ratio, which is the summed share of the `count` largest firms.
    pub fn top_share(&self, count: usize) -> IndexBounds {
        let leaders: Vec<f64> = self.shares().take(count).collect();
        unlisted::top_share(&leaders, self.unlisted.as_ref(), count)
    }

    /// Instability is Σ |share - earlier share|, where a firm has a share of 0 in a year that lacks it.
    ///
    /// The sum covers every firm of either year. That of Nissan and Caveny, section 2.1, stops one firm
    /// short. A firm that is listed in only one year may be among the unlisted firms of the other.
    pub fn movement_since(&self, earlier: &Self, labels: &Labels) -> Movement {
        let earlier_ids = earlier.firms.iter().map(|firm| &labels[firm.id]);
        let mut unmatched: BTreeMap<&str, f64> = earlier_ids.zip(earlier.shares()).collect();

        let mut entries = 0;
        let mut instability = 0.0;
        let mut perhaps_unlisted_before = 0.0;
        for (firm, share) in self.firms.iter().zip(self.shares()) {
            let earlier_share = unmatched.remove(&labels[firm.id]);
            if earlier_share.is_none() {
                entries += 1;
                perhaps_unlisted_before += share.min(earlier.largest_unlisted_share());
            }
            instability += (share - earlier_share.unwrap_or(0.0)).abs();
        }

        // The earlier firms that are still unmatched have left the list.
        instability += unmatched.values().sum::<f64>();
        let perhaps_unlisted_now: f64 =
            unmatched.values().map(|share| share.min(self.largest_unlisted_share())).sum();

        // At the least, those firms held what they could of the unlisted shares, and only the rest changed.
        let now = self.unlisted_share();
        let before = earlier.unlisted_share();
        let kept_now = perhaps_unlisted_now.min(now);
        let kept_before = perhaps_unlisted_before.min(before);
        let least = instability - kept_now - kept_before + ((now - kept_now) - (before - kept_before)).abs();
        let bounds = IndexBounds::new(least.max(0.0), instability + now + before);
        Movement { entries, exits: unmatched.len(), instability: bounds }
    }

    pub fn unlisted_share(&self) -> f64 {
        self.unlisted.map_or(0.0, |unlisted| unlisted.share)
    }

    fn largest_unlisted_share(&self) -> f64 {
        self.unlisted.map_or(0.0, |unlisted| unlisted.largest_share)
    }
}

/// Adds up the premiums of each firm in one market at a time.
#[derive(Default)]
pub struct FirmSums {
    /// For each label, its place in `firms`, if it has one.
    places: Vec<Option<u32>>,
    firms: Vec<Firm>,
    /// The sum of each firm's absolute premiums, which shows how much has cancelled.
    gross_premiums: Vec<f64>,
}

impl FirmSums {
    /// A firm keeps the first name that it is given.
    pub fn add(&mut self, part: Firm) {
        if self.places.len() <= part.id.index() {
            self.places.resize(part.id.index() + 1, None);
        }
        let place = *self.places[part.id.index()].get_or_insert(self.firms.len() as u32) as usize;
        if place == self.firms.len() {
            self.firms.push(Firm { premium: 0.0, ..part });
            self.gross_premiums.push(0.0);
        }
        let firm = &mut self.firms[place];
        firm.premium += part.premium;
        firm.name = firm.name.or(part.name);
        self.gross_premiums[place] += part.premium.abs();
    }

    /// Gives the firms, and leaves the sums empty for the next market.
    pub fn take(&mut self) -> Vec<Firm> {
        for (firm, gross_premium) in self.firms.iter_mut().zip(self.gross_premiums.drain(..)) {
            self.places[firm.id.index()] = None;
            if firm.premium.abs() <= ARITHMETIC_TOLERANCE * gross_premium {
                firm.premium = 0.0;
            }
        }
        std::mem::take(&mut self.firms)
    }
}
