//! The indices of one market, from its firms' premiums. Equation numbers are those of Nissan and Caveny
//! (2000).
//!
//! A market has N firms, largest first. The Herfindahl index and the concentration ratios use their shares z.
//! The other indices use y = z / Σ z, which differs only if negative premiums stay in the market's total.

use super::bounds::{Inequality, bounds};
use super::decomposition::{cv_squared, decompose, rescaled, whole_market_floor};
use super::labels::Labels;
use super::markets::{HHI_POINTS, Market};
use super::{ConcentrationRatio, DropReason, FirmIndices, FirmShare, MarketConcentration, UnlistedFirms};

/// The request's fields of the same names.
#[derive(Debug)]
pub struct IndexOptions {
    pub concentration_ranks: Vec<usize>,
    pub top_firm_count: Option<usize>,
    pub set_sizes: Vec<usize>,
    pub firms_shown: usize,
}

impl MarketConcentration {
    /// The figures that need no list of firms. The numbers equivalent is 1 / H, by equation (4).
    pub(super) fn new(label: &str, firm_count: usize, herfindahl: f64, cv_squared: f64) -> Self {
        Self {
            market: label.to_owned(),
            firm_count,
            herfindahl,
            hhi: HHI_POINTS * herfindahl,
            numbers_equivalent: herfindahl.recip(),
            cv_squared,
            ..Self::default()
        }
    }
}

/// Every figure of a market that needs neither a base year nor a merger.
pub fn describe(
    label: &str,
    market: &Market,
    labels: &Labels,
    options: &IndexOptions,
) -> MarketConcentration {
    let shares: Vec<f64> = market.shares().collect();
    let firm_count = shares.len();
    let top_firm_count = options.top_firm_count.unwrap_or(firm_count).min(firm_count);
    let mut top = decompose(&shares[..top_firm_count], &options.set_sizes);
    if !has_comparable_top(market, options) {
        top.log_herfindahl_standard_error = None;
    }

    let inequality = match &market.unlisted {
        Some(unlisted) => Inequality::of_even_market(&shares, unlisted),
        None => inequality(&rescaled(&shares)),
    };
    let herfindahl = market.herfindahl();
    let ranks = &options.concentration_ranks;
    MarketConcentration {
        firms: Some(firm_indices(market, inequality, ranks)),
        whole_market_herfindahl_floor: whole_market_floor(top.herfindahl, top.coverage),
        top: Some(top),
        shares: ranked_firms(market, labels, options.firms_shown),
        unlisted: market.unlisted.map(|unlisted| UnlistedFirms {
            premium: unlisted.share * market.total,
            share: unlisted.share,
            firm_count: unlisted.firm_count,
            largest_share: unlisted.largest_share,
            source: unlisted.source,
        }),
        hhi_bounds: Some(herfindahl.times(HHI_POINTS)),
        bounds: market.unlisted.map(|unlisted| bounds(market, &shares, &unlisted, ranks)),
        ..MarketConcentration::new(label, firm_count, herfindahl.least, inequality.cv_squared)
    }
}

/// Whether the top firms are those that the request means, and not just those that happen to be listed.
pub fn has_comparable_top(market: &Market, options: &IndexOptions) -> bool {
    let Some(unlisted) = &market.unlisted else { return true };
    let last_of_top = options.top_firm_count.and_then(|count| market.firms.get(count - 1));
    last_of_top.is_some_and(|firm| market.share_of(firm) >= unlisted.largest_share)
}

fn inequality(shares: &[f64]) -> Inequality {
    Inequality {
        cv_squared: cv_squared(shares),
        entropy: entropy(shares),
        dominance: dominance(shares),
        gini: gini(shares),
    }
}

fn firm_indices(market: &Market, inequality: Inequality, ranks: &[usize]) -> FirmIndices {
    let ratio_at = |&rank: &usize| ConcentrationRatio { rank, share: market.top_share(rank).least };
    FirmIndices {
        zero_count: market.dropped_as(DropReason::Zero).count(),
        negative_count: market.dropped_as(DropReason::Negative).count(),
        positive_premium: market.positive_premium(),
        negative_premium: market.negative_premium(),
        concentration_ratios: ranks.iter().map(ratio_at).collect(),
        entropy: inequality.entropy,
        entropy_numbers_equivalent: inequality.entropy.exp(),
        dominance: inequality.dominance,
        gini: inequality.gini,
    }
}

/// Shannon's entropy, -Σ y ln y. A share of 0 adds nothing.
fn entropy(shares: &[f64]) -> f64 {
    let mut entropy = 0.0;
    for &share in shares {
        if share > 0.0 {
            entropy -= share * share.ln();
        }
    }
    entropy
}

/// The dominance index, Σ (y(i) - y(i + 1))², over each firm i and the next smaller one.
fn dominance(shares: &[f64]) -> f64 {
    let mut dominance = 0.0;
    for neighbours in shares.windows(2) {
        dominance += (neighbours[0] - neighbours[1]).powi(2);
    }
    dominance
}

/// The Gini coefficient, 1 + (1 - 2 Σ i y(i)) / N, where i is the rank from 1.
fn gini(shares: &[f64]) -> f64 {
    let mean_rank: f64 = (1..).zip(shares).map(|(rank, share)| f64::from(rank) * share).sum();
    let gini = 1.0 + (1.0 - 2.0 * mean_rank) / shares.len() as f64;
    // Rounding can leave equal firms just below 0.
    gini.max(0.0)
}

fn ranked_firms(market: &Market, labels: &Labels, firms_shown: usize) -> Vec<FirmShare> {
    let shown = &market.firms[..firms_shown.min(market.firms.len())];
    let mut ranked = Vec::with_capacity(shown.len());
    let mut cumulative_share = 0.0;
    for (index, firm) in shown.iter().enumerate() {
        let share = market.share_of(firm);
        cumulative_share += share;
        ranked.push(FirmShare {
            rank: index + 1,
            firm: labels[firm.id].to_owned(),
            name: firm.name.map(|name| labels[name].to_owned()),
            premium: firm.premium,
            share,
            cumulative_share,
        });
    }
    ranked
}
