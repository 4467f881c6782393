//! What the caller gets back. Shares are decimals.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

mod bounds;
mod deal;

pub use self::bounds::*;
pub use self::deal::*;

/// The indices of each market, the tests between markets, and the merger screens. Shares are decimals.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ConcentrationResult {
    /// The year analysed, if known.
    pub year: Option<i32>,
    /// The year compared with, if known.
    pub base_year: Option<i32>,
    /// The markets, in order of their labels. Markets from `summaries` keep the order given.
    pub markets: Vec<MarketConcentration>,
    /// The tests between markets. They are null if `pair_tests` is false.
    pub tests: Option<PairTests>,
    /// The verdict on the merger as a whole. It is null without `merging_firms`.
    pub merger: Option<MergerVerdict>,
    /// Each market in each year, if there are several years.
    pub trend: Vec<MarketYear>,
    /// The firms left out of the year analysed.
    pub dropped: Vec<DroppedFirm>,
    /// The names of the dimensions into which each market's label divides.
    #[serde(default)]
    pub dimensions: Vec<String>,
    /// The wider markets that `roll_ups` asks for, in which "All" stands for a dimension that was added up.
    #[serde(default)]
    pub roll_ups: Vec<MarketConcentration>,
    /// The screen of every possible partner. It is null without `partners_for`.
    pub partners: Option<PartnerScreen>,
}

/// The concentration of one market. A figure that `summaries` cannot give is null or empty.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MarketConcentration {
    /// The market's label.
    pub market: String,
    /// The number of listed firms with a positive premium.
    pub firm_count: usize,
    /// The Herfindahl index, which is the sum of squared shares. Rank markets by this. With unlisted firms it
    /// is the least that they allow.
    pub herfindahl: f64,
    /// The Herfindahl-Hirschman index (HHI), which is `herfindahl` in points, up to 10,000.
    pub hhi: f64,
    /// How many equal firms would give the same Herfindahl index.
    pub numbers_equivalent: f64,
    /// The variance of premiums over their squared mean. It grows with the number of firms.
    pub cv_squared: f64,
    /// The indices that need each firm's premium.
    pub firms: Option<FirmIndices>,
    /// The inequality among the largest firms, split between and within sets of them.
    pub top: Option<Decomposition>,
    /// The least that the whole market's index can be, given the top firms' index and coverage.
    pub whole_market_herfindahl_floor: Option<f64>,
    /// The Herfindahl index in the base year. It is null if the market is not in that year.
    pub base_herfindahl: Option<f64>,
    /// The summed absolute change in shares since the base year, from 0 to 2. If either year has unlisted
    /// firms it is null, and `instability_bounds` is given.
    pub instability: Option<f64>,
    /// The merger's screens in this market.
    pub merger: Option<MergerScreens>,
    /// The market's firms, largest first.
    pub shares: Vec<FirmShare>,
    /// The market's label in each of `dimensions`.
    #[serde(default)]
    pub labels: Vec<String>,
    /// The part of the market that belongs to no listed firm. It is null if every firm is listed.
    pub unlisted: Option<UnlistedFirms>,
    /// The least and the greatest HHI that the unlisted firms allow. It is null for `summaries`.
    pub hhi_bounds: Option<IndexBounds>,
    /// The bounds of the other indices. They are null if every firm is listed.
    pub bounds: Option<MarketBounds>,
    /// The bounds of `instability`, if unlisted firms leave it open.
    pub instability_bounds: Option<IndexBounds>,
    /// What the parties must sell to clear each screen that they trip, or may trip, in this market.
    #[serde(default)]
    pub divestitures: Vec<Divestiture>,
}

/// The indices that come from the whole list of a market's firms.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FirmIndices {
    /// The number of firms whose premium nets to zero.
    pub zero_count: usize,
    /// The number of firms whose premium nets to less than zero.
    pub negative_count: usize,
    /// The total premium of the firms that are counted.
    pub positive_premium: f64,
    /// The total premium of the firms that net to less than zero.
    pub negative_premium: f64,
    /// The share of the largest firms, for each of `concentration_ranks`.
    pub concentration_ratios: Vec<ConcentrationRatio>,
    /// The entropy of the shares, -Σ share × ln share. It falls as concentration rises.
    pub entropy: f64,
    /// How many equal firms would give the same entropy.
    pub entropy_numbers_equivalent: f64,
    /// The sum of squared gaps between neighbouring shares.
    pub dominance: f64,
    /// The Gini coefficient of premiums. It is 0 for equal firms, and nears 1 as they grow unequal.
    pub gini: f64,
}

/// The summed share of a market's largest firms.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ConcentrationRatio {
    /// How many of the largest firms are summed.
    pub rank: usize,
    /// The sum of those firms' shares.
    pub share: f64,
}

/// One firm's place in its market.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FirmShare {
    /// The firm's rank, where 1 is the largest. Equal firms are in order of their ids.
    pub rank: usize,
    /// The firm's id, or its parent's if it is in a group.
    pub firm: String,
    /// The firm's name, if one was given.
    pub name: Option<String>,
    /// The sum of the firm's premiums.
    pub premium: f64,
    /// The firm's share of the market.
    pub share: f64,
    /// The summed share of this firm and all that rank above it.
    pub cumulative_share: f64,
}

/// The top firms' squared coefficient of variation, split between and within sets of them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[schema(as = HerfindahlDecomposition)]
#[non_exhaustive]
pub struct Decomposition {
    /// The number of top firms.
    pub firm_count: usize,
    /// The top firms' share of the whole market.
    pub coverage: Option<f64>,
    /// The Herfindahl index among the top firms alone.
    pub herfindahl: f64,
    /// The top firms' squared coefficient of variation, which is `between_total` plus `within_total`.
    pub cv_squared: f64,
    /// The part due to differences between sets.
    pub between_total: f64,
    /// The part due to differences within sets.
    pub within_total: f64,
    /// `between_total` as a share of `cv_squared`. It is null if the firms are equal.
    pub between_proportion: Option<f64>,
    /// `within_total` as a share of `cv_squared`. It is null if the firms are equal.
    pub within_proportion: Option<f64>,
    /// The jackknife standard error of ln(`herfindahl`). It needs the premiums of at least three firms.
    pub log_herfindahl_standard_error: Option<f64>,
    /// The sets, largest firms first.
    pub sets: Vec<FirmSet>,
}

/// One set of firms that are neighbours in rank.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FirmSet {
    /// The number of firms in the set.
    pub size: usize,
    /// The set's share of the top firms' premium.
    pub share: f64,
    /// The set's term in `between_total`.
    pub between: f64,
    /// The set's term in `within_total`. It is null for `summaries`.
    pub within: Option<f64>,
    /// `between` as a share of the top firms' squared coefficient of variation.
    pub between_proportion: Option<f64>,
    /// `within` as a share of the top firms' squared coefficient of variation.
    pub within_proportion: Option<f64>,
}

/// The tests of every pair of markets.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PairTests {
    /// The number of pairs that the F test finds significant, before adjustment.
    pub significant_count: usize,
    /// The number of pairs that are still significant after Holm's adjustment.
    pub holm_significant_count: usize,
    /// The pairs, in falling order of their top firms' squared coefficient of variation.
    pub pairs: Vec<PairTest>,
}

/// Whether two markets differ in concentration. Prefer the jackknife test, because the F test rejects far too
/// often.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PairTest {
    /// The market with the larger squared coefficient of variation.
    pub first: String,
    /// The market with the smaller squared coefficient of variation.
    pub second: String,
    /// The first market's squared coefficient of variation over the second's.
    pub f_ratio: f64,
    /// The F ratio above which the pair is significant at `significance`.
    pub critical_value: f64,
    /// The p-value of the F test.
    pub p_value: f64,
    /// The p-value of the F test after Holm's adjustment for testing every pair.
    pub holm_p_value: f64,
    /// Whether `p_value` is below `significance`.
    pub significant: bool,
    /// Whether the markets have equally many top firms. If not, the F ratio reflects their numbers as well as
    /// their concentration.
    pub equal_firm_counts: bool,
    /// The difference in ln(Herfindahl) over its jackknife standard error.
    pub jackknife_score: Option<f64>,
    /// The two-sided p-value of `jackknife_score`, by the normal law.
    pub jackknife_p_value: Option<f64>,
}

/// The merger as a whole. Its flags are rebuttable screens, and are not legal conclusions.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MergerVerdict {
    /// The ids of the distinct parties, after `groups` is applied.
    pub parties: Vec<String>,
    /// The names of the rules behind the flags.
    pub rule_sets: Vec<String>,
    /// Whether the deal is exempt under the NAIC act by its shares. The flags are given either way.
    pub naic_exempt: bool,
    /// Whether the deal is exempt, allowing for parties that may be among a market's unlisted firms.
    pub naic_exempt_answer: Option<ScreenAnswer>,
    /// What the parties must sell, over all the markets, to clear each screen.
    #[serde(default)]
    pub divestitures: Vec<DealDivestiture>,
}

/// A merger in one market, on whole-market shares. A figure that differs from a threshold only by rounding
/// counts as equal to it. A flag is true only if it holds whatever the unlisted firms are.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MergerScreens {
    /// The number of parties that have a share in this market.
    pub parties_present: usize,
    /// The largest party's share.
    pub largest_share: f64,
    /// The sum of all the parties' shares.
    pub combined_share: f64,
    /// `combined_share` less `largest_share`.
    pub share_increase: f64,
    /// The HHI after the merger.
    pub hhi_after: f64,
    /// The rise in HHI that the merger causes, in points.
    pub hhi_change: f64,
    /// Whether both the HHI after the merger and its rise exceed the thresholds of the 2023 US guidelines.
    pub us_2023_hhi_presumption: bool,
    /// Whether both the combined share and the rise in HHI exceed the thresholds of the 2023 US guidelines.
    pub us_2023_share_presumption: bool,
    /// Whether both the HHI after the merger and its rise exceed the thresholds of the 2010 US guidelines,
    /// for comparison.
    pub us_2010_presumption: bool,
    /// Whether the four largest firms held at least `naic_top_four` before the merger.
    pub naic_highly_concentrated: bool,
    /// The smaller party's share that the NAIC act's table sets against the largest party's.
    pub naic_smaller_share_threshold: f64,
    /// Whether the parties' shares reach the NAIC act's table.
    pub naic_table_prima_facie: bool,
    /// The largest rise in the share of the two to eight largest firms. It needs a base year five to ten
    /// years back.
    pub naic_largest_rise: Option<f64>,
    /// Whether `naic_largest_rise` reaches `naic_trend_rise`.
    pub naic_significant_trend: Option<bool>,
    /// Whether a party is among largest firms whose share rose significantly, while another party holds at
    /// least `naic_trend_share`.
    pub naic_trend_prima_facie: Option<bool>,
    /// The answer to each screen, which unlike its flag can say that unlisted firms leave it open.
    pub answers: Option<ScreenAnswers>,
    /// The least and the greatest HHI after the merger.
    pub hhi_after_bounds: Option<IndexBounds>,
    /// The least and the greatest rise in HHI. They differ if a party may be among the unlisted firms.
    pub hhi_change_bounds: Option<IndexBounds>,
}

/// One market in one year.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MarketYear {
    /// The market's label.
    pub market: String,
    /// The year.
    pub year: i32,
    /// The number of firms with a positive premium.
    pub firm_count: usize,
    /// The total premium of the firms that are counted.
    pub positive_premium: f64,
    /// The Herfindahl index in points, up to 10,000.
    pub hhi: f64,
    /// The share of the four largest firms.
    pub top_four_share: f64,
    /// The change in HHI since the market's previous year in the data. It is null in the first year.
    pub hhi_change: Option<f64>,
    /// The number of firms that are new since the previous year.
    pub entries: Option<usize>,
    /// The number of firms that have gone since the previous year.
    pub exits: Option<usize>,
    /// The summed absolute change in shares since the previous year.
    pub instability: Option<f64>,
    /// The least and the greatest HHI, if the market has unlisted firms.
    pub hhi_bounds: Option<IndexBounds>,
    /// The bounds of the change in HHI, if either year has unlisted firms. The change itself, the entries,
    /// the exits and the instability are then null.
    pub hhi_change_bounds: Option<IndexBounds>,
}

/// A firm that was not counted.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct DroppedFirm {
    /// The label of the firm's market.
    pub market: String,
    /// The firm's id.
    pub firm: String,
    /// The sum of the firm's premiums.
    pub premium: f64,
    /// Why the firm was not counted.
    pub reason: DropReason,
}

/// Why a firm was not counted. Its premium nets to `zero` or is `negative`, or its row is a `total` of
/// other firms.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum DropReason {
    Zero,
    Negative,
    Total,
}
