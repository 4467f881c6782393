//! What the caller gets back. Shares are decimals.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Indices by market, tests between markets, and the merger screens.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ConcentrationResult {
    /// The year analysed, if known.
    pub year: Option<i32>,
    /// The year compared with, if known.
    pub base_year: Option<i32>,
    /// In order of their labels; for `summaries`, in the order given.
    pub markets: Vec<MarketConcentration>,
    /// Tests between markets; null if `pair_tests` is false.
    pub tests: Option<PairTests>,
    /// The merger as a whole; null without `merging_firms`.
    pub merger: Option<MergerVerdict>,
    /// Each market in each year, if there are several years.
    pub trend: Vec<MarketYear>,
    /// The firms left out of the year analysed.
    pub dropped: Vec<DroppedFirm>,
}

/// One market. From `summaries`, what they cannot give is null or empty.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MarketConcentration {
    /// Its label.
    pub market: String,
    /// Firms with a positive premium.
    pub firm_count: usize,
    /// The sum of squared shares. Rank markets by this.
    pub herfindahl: f64,
    /// The same in points, up to 10,000.
    pub hhi: f64,
    /// How many equal firms would give that index.
    pub numbers_equivalent: f64,
    /// The variance of premiums over their squared mean. It grows with the number of firms.
    pub cv_squared: f64,
    /// What needs each firm's premium.
    pub firms: Option<FirmIndices>,
    /// The largest firms, cut into sets.
    pub top: Option<Decomposition>,
    /// The least that the whole market's index can be, given the top firms' index and coverage.
    pub whole_market_herfindahl_floor: Option<f64>,
    /// The base year's index; null if the market is not in it.
    pub base_herfindahl: Option<f64>,
    /// The summed absolute change in shares since the base year, from 0 to 2.
    pub instability: Option<f64>,
    /// The merger in this market.
    pub merger: Option<MergerScreens>,
    /// Its firms, largest first.
    pub shares: Vec<FirmShare>,
}

/// Indices from the whole list of firms.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FirmIndices {
    /// Firms whose premium nets to zero.
    pub zero_count: usize,
    /// Firms whose premium nets to less.
    pub negative_count: usize,
    /// The premium of the firms counted.
    pub positive_premium: f64,
    /// The premium of the negative firms.
    pub negative_premium: f64,
    /// One for each of `concentration_ranks`.
    pub concentration_ratios: Vec<ConcentrationRatio>,
    /// -Σ share × ln share. It falls as concentration rises.
    pub entropy: f64,
    /// How many equal firms would give that entropy.
    pub entropy_numbers_equivalent: f64,
    /// The sum of squared gaps between neighbouring shares.
    pub dominance: f64,
    /// The Gini coefficient of premiums.
    pub gini: f64,
}

/// The share of the largest firms.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ConcentrationRatio {
    /// How many firms.
    pub rank: usize,
    /// Their summed share.
    pub share: f64,
}

/// One firm.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FirmShare {
    /// From 1; ties go by id.
    pub rank: usize,
    /// Its id, or its parent's.
    pub firm: String,
    /// Its name, if given.
    pub name: Option<String>,
    /// Its net premium.
    pub premium: f64,
    /// Its share.
    pub share: f64,
    /// The share of it and all larger firms.
    pub cumulative_share: f64,
}

/// The top firms' squared coefficient of variation, split between and within sets of them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = HerfindahlDecomposition)]
#[non_exhaustive]
pub struct Decomposition {
    /// How many firms.
    pub firm_count: usize,
    /// Their share of the market.
    pub coverage: Option<f64>,
    /// The index among them alone.
    pub herfindahl: f64,
    /// Between plus within.
    pub cv_squared: f64,
    /// The part due to differences between sets.
    pub between_total: f64,
    /// The part due to differences within them.
    pub within_total: f64,
    /// The first part over the whole; null if the firms are equal.
    pub between_proportion: Option<f64>,
    /// The second part likewise.
    pub within_proportion: Option<f64>,
    /// Jackknife standard error of ln(`herfindahl`); it needs three firms' premiums.
    pub log_herfindahl_standard_error: Option<f64>,
    /// The sets, largest firms first.
    pub sets: Vec<FirmSet>,
}

/// One set of firms.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FirmSet {
    /// How many firms.
    pub size: usize,
    /// Their share among the top firms.
    pub share: f64,
    /// Its term in the part between sets.
    pub between: f64,
    /// Its term in the part within sets.
    pub within: Option<f64>,
    /// `between` over the squared coefficient of variation.
    pub between_proportion: Option<f64>,
    /// `within` likewise.
    pub within_proportion: Option<f64>,
}

/// Every pair of markets, in falling order of their top firms' squared coefficient of variation.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PairTests {
    /// Pairs that are significant before adjustment.
    pub significant_count: usize,
    /// Pairs that are significant after Holm's adjustment.
    pub holm_significant_count: usize,
    /// The pairs.
    pub pairs: Vec<PairTest>,
}

/// Whether two markets differ. Prefer the jackknife test: the F test rejects far too often.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PairTest {
    /// The market with the larger value.
    pub first: String,
    /// The other.
    pub second: String,
    /// The ratio of their squared coefficients of variation.
    pub f_ratio: f64,
    /// The ratio that `significance` calls for.
    pub critical_value: f64,
    /// Of the F test.
    pub p_value: f64,
    /// The same, adjusted for testing every pair.
    pub holm_p_value: f64,
    /// Whether `p_value` is below `significance`.
    pub significant: bool,
    /// If false, the ratio reflects the numbers of firms as well as concentration.
    pub equal_firm_counts: bool,
    /// The difference in ln(Herfindahl) over its jackknife standard error.
    pub jackknife_score: Option<f64>,
    /// Two-sided, by the normal law.
    pub jackknife_p_value: Option<f64>,
}

/// Rebuttable screens, not legal conclusions.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MergerVerdict {
    /// The distinct parties after grouping.
    pub parties: Vec<String>,
    /// The rules behind the flags.
    pub rule_sets: Vec<String>,
    /// Whether the deal is exempt under the NAIC act by its shares. The flags are given either way.
    pub naic_exempt: bool,
}

/// A merger in one market, on whole-market shares. A figure exactly on a threshold counts as equal to it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MergerScreens {
    /// Parties with a share in this market.
    pub parties_present: usize,
    /// The largest party's share.
    pub largest_share: f64,
    /// All parties' shares.
    pub combined_share: f64,
    /// Combined less largest.
    pub share_increase: f64,
    /// The HHI after the merger.
    pub hhi_after: f64,
    /// Its rise.
    pub hhi_change: f64,
    /// A highly concentrated market, and a significant rise.
    pub us_2023_hhi_presumption: bool,
    /// A large combined share, and a significant rise.
    pub us_2023_share_presumption: bool,
    /// The earlier rule, for comparison.
    pub us_2010_presumption: bool,
    /// By the four largest firms before the merger.
    pub naic_highly_concentrated: bool,
    /// The smaller party's share that the act's table sets against the largest party's.
    pub naic_smaller_share_threshold: f64,
    /// Whether the shares reach that table.
    pub naic_table_prima_facie: bool,
    /// The largest rise in the share of the two to eight largest firms. It needs a base year five to ten years back.
    pub naic_largest_rise: Option<f64>,
    /// Whether that rise is significant.
    pub naic_significant_trend: Option<bool>,
    /// Whether a party is in such a group, and another has a material share.
    pub naic_trend_prima_facie: Option<bool>,
}

/// One market in one year.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MarketYear {
    /// Its label.
    pub market: String,
    /// The year.
    pub year: i32,
    /// Firms with a positive premium.
    pub firm_count: usize,
    /// Their premium.
    pub positive_premium: f64,
    /// The index in points.
    pub hhi: f64,
    /// The share of the four largest firms.
    pub top_four_share: f64,
    /// The change since the market's previous year in the data; null in its first.
    pub hhi_change: Option<f64>,
    /// Firms that are new since then.
    pub entries: Option<usize>,
    /// Firms that have gone.
    pub exits: Option<usize>,
    /// The summed absolute change in shares since then.
    pub instability: Option<f64>,
}

/// A firm that was not counted.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct DroppedFirm {
    /// Its market.
    pub market: String,
    /// Its id.
    pub firm: String,
    /// Its net premium.
    pub premium: f64,
    /// Why.
    pub reason: DropReason,
}

/// Its premium nets to `zero` or is `negative`, or the row is the `total` of the others.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum DropReason {
    Zero,
    Negative,
    Total,
}
