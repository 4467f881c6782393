//! The indices of a market that has unlisted firms. `unlisted` gives the two extremes that they allow.
//!
//! The formulas are those of `indices`, restated for runs of equal firms.

use super::markets::Market;
use super::unlisted::{EqualFirms, Unlisted, ranked, sum_of_squares};
use super::{IndexBounds, MarketBounds, RatioBounds};

/// The indices that depend on every firm's size, and on the number of firms.
#[derive(Clone, Copy)]
pub struct Inequality {
    pub cv_squared: f64,
    pub entropy: f64,
    pub dominance: f64,
    pub gini: f64,
}

impl Inequality {
    /// The indices of one market that fits what is known. Its unlisted firms are equal. If their number is
    /// not known, they are the fewest that can hold their share.
    pub fn of_even_market(shares: &[f64], unlisted: &Unlisted) -> Self {
        let fewest = (unlisted.share / unlisted.largest_share).ceil();
        let count = unlisted.firm_count.map_or(fewest, |count| count as f64);
        Self::of(shares, &[EqualFirms { share: unlisted.share / count, count }], count)
    }

    /// Of the `unlisted_count` firms, those that `others` leaves out have no share.
    fn of(listed: &[f64], others: &[EqualFirms], unlisted_count: f64) -> Self {
        let mut firms = ranked(listed, others);
        let total: f64 = firms.iter().map(|equal| equal.count * equal.share).sum();
        for equal in &mut firms {
            equal.share /= total;
        }

        let mut entropy = 0.0;
        let mut mean_rank = 0.0;
        let mut firms_above = 0.0;
        for equal in &firms {
            let held = equal.count * equal.share;
            if held > 0.0 {
                entropy -= held * equal.share.ln();
            }
            mean_rank += held * (firms_above + (equal.count + 1.0) / 2.0);
            firms_above += equal.count;
        }
        let firm_count = listed.len() as f64 + unlisted_count;
        Self {
            cv_squared: (firm_count * sum_of_squares(&firms) - 1.0).max(0.0),
            entropy,
            dominance: firms.windows(2).map(|pair| (pair[0].share - pair[1].share).powi(2)).sum(),
            gini: (1.0 + (1.0 - 2.0 * mean_rank) / firm_count).max(0.0),
        }
    }
}

pub fn bounds(market: &Market, shares: &[f64], unlisted: &Unlisted, ranks: &[usize]) -> MarketBounds {
    let ratio_at = |&rank: &usize| {
        let IndexBounds { least, greatest } = market.top_share(rank);
        RatioBounds { rank, least, greatest }
    };
    let herfindahl = market.herfindahl();
    let uneven = Inequality::of(shares, &unlisted.most_uneven(), unlisted.firm_count.unwrap_or(0) as f64);
    let even = unlisted.firm_count.is_some().then(|| Inequality::of_even_market(shares, unlisted));
    MarketBounds {
        numbers_equivalent: IndexBounds::new(herfindahl.greatest.recip(), herfindahl.least.recip()),
        concentration_ratios: ranks.iter().map(ratio_at).collect(),
        least_entropy: uneven.entropy,
        greatest_entropy: even.map(|even| even.entropy.max(uneven.entropy)),
        cv_squared: even.map(|even| IndexBounds::new(even.cv_squared, uneven.cv_squared)),
        gini: even.map(|even| IndexBounds::new(even.gini, uneven.gini)),
        dominance: dominance_bounds(shares, unlisted),
    }
}

/// The gaps below the smallest listed firm add up to at most its share, so their squares add at most its
/// square.
fn dominance_bounds(shares: &[f64], unlisted: &Unlisted) -> Option<IndexBounds> {
    let smallest = *shares.last()?;
    if unlisted.largest_share > smallest {
        return None;
    }
    let total = shares.iter().sum::<f64>() + unlisted.share;
    let listed: f64 = shares.windows(2).map(|pair| (pair[0] - pair[1]).powi(2)).sum();
    Some(IndexBounds::new(listed, listed + smallest * smallest).times(total.powi(-2)))
}
