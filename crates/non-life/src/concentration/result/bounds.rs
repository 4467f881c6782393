//! What the result says of a market whose firms are not all listed.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The least and the greatest value that a figure can have.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct IndexBounds {
    /// The least value.
    pub least: f64,
    /// The greatest value.
    pub greatest: f64,
}

/// The firms of a market that are not listed one by one.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct UnlistedFirms {
    /// Their premium together.
    pub premium: f64,
    /// Their share of the market together.
    pub share: f64,
    /// Their number, if it is known.
    pub firm_count: Option<usize>,
    /// The greatest share that one of them can have.
    pub largest_share: f64,
    /// What showed that there are such firms.
    pub source: UnlistedSource,
}

/// The unlisted firms' premium comes from the request's `market_totals`, from a `remainder_row` or a
/// `total_row` among the premiums, or from `shares` that add up to less than the whole.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum UnlistedSource {
    MarketTotals,
    RemainderRow,
    TotalRow,
    Shares,
}

/// The bounds that unlisted firms leave to a market's indices.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MarketBounds {
    /// The bounds of the numbers equivalent.
    pub numbers_equivalent: IndexBounds,
    /// The bounds of the share of the largest firms, for each of `concentration_ranks`.
    pub concentration_ratios: Vec<RatioBounds>,
    /// The least entropy.
    pub least_entropy: f64,
    /// The greatest entropy. It is null unless the number of unlisted firms is known.
    pub greatest_entropy: Option<f64>,
    /// The bounds of the squared coefficient of variation. They need the number of unlisted firms.
    pub cv_squared: Option<IndexBounds>,
    /// The bounds of the Gini coefficient. They need the number of unlisted firms.
    pub gini: Option<IndexBounds>,
    /// Limits on the dominance index. They are null if an unlisted firm may be larger than a listed one.
    pub dominance: Option<IndexBounds>,
}

/// The bounds of the summed share of a market's largest firms.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct RatioBounds {
    /// How many of the largest firms are summed.
    pub rank: usize,
    /// The least that their share can be.
    pub least: f64,
    /// The greatest that their share can be.
    pub greatest: f64,
}
