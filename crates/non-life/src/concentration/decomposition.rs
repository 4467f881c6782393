//! Splits the inequality among a market's largest firms into a part between sets of them and a part within
//! sets.
//!
//! The n top firms have shares u that sum to 1. A set holds a share w of those firms, and a share s of their
//! premium. Nissan and Caveny (2000), equation (16), splits the squared coefficient of variation:
//!
//! ```text
//! between = (s - w)² / w
//! within  = n Σ (u - the set's mean u)², over the firms of the set
//! CV²     = Σ between + Σ within, over the sets
//! ```
//!
//! Their equations (10), (13), (18) and (19) restate this in terms of the Herfindahl index. Those do not add
//! up as printed, and are not used.

use halley_numerics::statistics::moments::mean;

use super::{Decomposition, FirmSet};

/// With two firms, leaving one out always leaves a monopoly, which says nothing of the error.
pub const FEWEST_FIRMS_FOR_JACKKNIFE: usize = 3;

/// The shares in the same proportions, but summing to 1.
pub fn rescaled(shares: &[f64]) -> Vec<f64> {
    let total: f64 = shares.iter().sum();
    shares.iter().map(|share| share / total).collect()
}

/// Equation (17): CV² = n Σ u² - 1, for n shares u that sum to 1.
///
/// It is calculated as n Σ (u - mean u)², because that form gives exactly 0 for equal firms.
pub fn cv_squared(shares: &[f64]) -> f64 {
    shares.len() as f64 * squared_deviations(shares)
}

fn squared_deviations(values: &[f64]) -> f64 {
    let centre = mean(values);
    values.iter().map(|value| (value - centre).powi(2)).sum()
}

/// If firms with the index H among themselves hold a share c of a market, the market's index is at least H
/// c².
pub fn whole_market_floor(herfindahl: f64, coverage: Option<f64>) -> Option<f64> {
    coverage.map(|coverage| herfindahl * coverage * coverage)
}

/// Cuts the top firms into sets, largest first. `top_shares` are their shares of the whole market.
pub fn decompose(top_shares: &[f64], set_sizes: &[usize]) -> Decomposition {
    let shares = rescaled(top_shares);
    let firm_count = shares.len();
    let cv_squared = cv_squared(&shares);

    let mut sets = Vec::new();
    let mut remaining = shares.as_slice();
    let mut sizes = set_sizes.iter().copied();
    while !remaining.is_empty() {
        // The firms that are left after the last size form one more set.
        let size = sizes.next().unwrap_or(firm_count).min(remaining.len());
        let (members, rest) = remaining.split_at(size);
        let within = firm_count as f64 * squared_deviations(members);
        sets.push(FirmSet::new(size, members.iter().sum(), Some(within), firm_count, cv_squared));
        remaining = rest;
    }

    let within_total = sets.iter().filter_map(|set| set.within).sum();
    let coverage = top_shares.iter().sum();
    Decomposition {
        log_herfindahl_standard_error: jackknife_error(&shares),
        ..Decomposition::new(sets, cv_squared, Some(within_total), Some(coverage))
    }
}

/// Equal firms have no inequality, so no part has a proportion of it.
fn proportion(part: f64, cv_squared: f64) -> Option<f64> {
    (cv_squared > 0.0).then(|| part / cv_squared)
}

impl FirmSet {
    /// `firm_count` and `cv_squared` are those of all the top firms.
    pub(super) fn new(
        size: usize,
        share: f64,
        within: Option<f64>,
        firm_count: usize,
        cv_squared: f64,
    ) -> Self {
        let share_of_firms = size as f64 / firm_count as f64;
        let between = if cv_squared > 0.0 { (share - share_of_firms).powi(2) / share_of_firms } else { 0.0 };
        Self {
            size,
            share,
            between,
            within,
            between_proportion: proportion(between, cv_squared),
            within_proportion: within.and_then(|within| proportion(within, cv_squared)),
        }
    }
}

impl Decomposition {
    /// A summary has no firms from which to find `within_total`. It is then CV² less the part between sets.
    pub(super) fn new(
        sets: Vec<FirmSet>,
        cv_squared: f64,
        within_total: Option<f64>,
        coverage: Option<f64>,
    ) -> Self {
        let firm_count = sets.iter().map(|set| set.size).sum();
        let between_total = sets.iter().map(|set| set.between).sum();
        let within_total = within_total.unwrap_or(cv_squared - between_total);
        Self {
            firm_count,
            coverage,
            herfindahl: (1.0 + cv_squared) / firm_count as f64,
            cv_squared,
            between_total,
            within_total,
            between_proportion: proportion(between_total, cv_squared),
            within_proportion: proportion(within_total, cv_squared),
            log_herfindahl_standard_error: None,
            sets,
        }
    }
}

/// The jackknife standard error of ln Q, where Q = Σ u² is the top firms' index. It is not in the paper.
///
/// ```text
/// t(i)  = ln((Q - u(i)²) / (1 - u(i))²), which is ln Q with firm i left out
/// error = √((n - 1) / n × Σ (t(i) - mean t)²)
/// ```
fn jackknife_error(shares: &[f64]) -> Option<f64> {
    if shares.len() < FEWEST_FIRMS_FOR_JACKKNIFE {
        return None;
    }
    let (leader, followers) = shares.split_first()?;

    // The followers are summed on their own, from the smallest up. Subtracting a leader with nearly the whole
    // market from a total would lose their digits.
    let mut followers_share = 0.0;
    let mut followers_squares = 0.0;
    for share in followers.iter().rev() {
        followers_share += share;
        followers_squares += share * share;
    }

    let herfindahl = leader * leader + followers_squares;
    let log_index_without = |share: &f64| ((herfindahl - share * share) / (1.0 - share).powi(2)).ln();
    let mut log_indices: Vec<f64> = followers.iter().map(log_index_without).collect();
    let index_without_leader = followers_squares / (followers_share * followers_share);
    log_indices.push(index_without_leader.ln());

    let count = log_indices.len() as f64;
    let error = ((count - 1.0) / count * squared_deviations(&log_indices)).sqrt();
    error.is_finite().then_some(error)
}
