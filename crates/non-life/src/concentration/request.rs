//! What the caller sends.

use halley_method::vocabulary::Label;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// Give `premiums` by firm, or `summaries` of whole markets.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ConcentrationRequest {
    /// Premium by market and firm, and optionally by year. A firm's rows in a market are added up.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 2_000_000)]
    pub premiums: Option<Vec<FirmPremium>>,
    /// Published aggregates, in place of `premiums`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 10_000)]
    pub summaries: Option<Vec<MarketSummary>>,
    /// The year to analyse. The default is the latest in `premiums`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1800, maximum = 2300)]
    pub year: Option<i32>,
    /// An earlier year to compare with, if `premiums` does not hold it.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 2_000_000)]
    pub base_premiums: Option<Vec<FirmPremium>>,
    /// That year. The default is the earliest given that is at most ten years back, or else the nearest.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1800, maximum = 2300)]
    pub base_year: Option<i32>,
    /// Firms to count under their parent.
    #[schema(max_items = 1_000_000, default = json!([]))]
    pub groups: Vec<FirmGroup>,
    /// What to do with a firm whose premium nets to less than zero.
    #[schema(default = "exclude")]
    pub negative_premiums: NegativePremiums,
    /// The numbers of largest firms whose summed share is reported.
    #[schema(max_items = 50, default = json!([4, 10, 50]))]
    pub concentration_ranks: Vec<usize>,
    /// How many of the largest firms enter the decomposition and the tests. The default is all.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 10_000_000)]
    pub top_firm_count: Option<usize>,
    /// Sizes of the sets into which those firms are cut, largest firms first; the rest form a last set.
    #[schema(max_items = 1000, default = json!([20, 30]))]
    pub set_sizes: Vec<usize>,
    /// Whether to test every pair of markets. The default is true for up to 60 markets.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pair_tests: Option<bool>,
    /// The significance level of those tests.
    #[schema(exclusive_minimum = 0, exclusive_maximum = 1, default = 0.05)]
    pub significance: f64,
    /// Whether they are two-sided. The paper put the larger value on top and tested one side.
    #[schema(default = true)]
    pub two_sided: bool,
    /// The ids of the parties to a merger, to screen it in every market.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 2, max_items = 1000)]
    pub merging_firms: Option<Vec<Label>>,
    /// The legal thresholds, where yours differ.
    #[schema(default = json!({}))]
    pub thresholds: MergerThresholds,
    /// Whether to keep apart markets and firms whose labels differ only in case or Unicode form. By default they are one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact_labels: Option<bool>,
}

/// One firm's premium in one market.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FirmPremium {
    /// Any label, such as a line, or a state and line.
    pub market: Label,
    /// The firm's id; names can be shared.
    pub firm: Label,
    /// Its name, for the result.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<Label>,
    /// The year, in every row or in none.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1800, maximum = 2300)]
    pub year: Option<i32>,
    /// The premium, in any one unit.
    #[schema(minimum = -1e18, maximum = 1e18)]
    pub premium: f64,
}

/// A firm that belongs to a group.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FirmGroup {
    /// The firm's id.
    pub firm: Label,
    /// The id of its ultimate parent.
    pub parent: Label,
}

/// `exclude` drops the firm and reports it. `refuse` refuses the request. `net_total` drops it but leaves
/// its premium in the total, so that shares match a report that uses the net total.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum NegativePremiums {
    Exclude,
    Refuse,
    NetTotal,
}

/// Published figures for one market: `herfindahl` or `cv_squared`, and `firm_count` or `set_sizes` with `set_shares`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MarketSummary {
    /// Its label.
    pub market: Label,
    /// The sum of squared shares, from 0 to 1 and not in points.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0, maximum = 1)]
    pub herfindahl: Option<f64>,
    /// The squared coefficient of variation of premiums.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 10_000_000)]
    pub cv_squared: Option<f64>,
    /// The number of firms behind that figure.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 10_000_000)]
    pub firm_count: Option<usize>,
    /// The firms in each set, largest firms first.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 1000)]
    pub set_sizes: Option<Vec<usize>>,
    /// Each set's share of their premium, as a decimal. They are used as given.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 1000)]
    pub set_shares: Option<Vec<f64>>,
    /// Those firms' share of the whole market, as a decimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0, maximum = 1)]
    pub coverage: Option<f64>,
}

/// The defaults are the US merger guidelines of 2023 and 2010, and the NAIC holding company act (model 440).
/// Shares are decimals; HHI is in points, up to 10,000.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MergerThresholds {
    /// The HHI above which a market is highly concentrated after the merger.
    #[schema(minimum = 0, maximum = 10_000, default = 1800)]
    pub us_2023_hhi: f64,
    /// The rise in HHI that either 2023 presumption must pass.
    #[schema(minimum = 0, maximum = 10_000, default = 100)]
    pub us_2023_change: f64,
    /// The combined share above which the second presumption holds.
    #[schema(minimum = 0, maximum = 1, default = 0.3)]
    pub us_2023_share: f64,
    /// The HHI that the 2010 presumption must pass.
    #[schema(minimum = 0, maximum = 10_000, default = 2500)]
    pub us_2010_hhi: f64,
    /// The rise that it must pass.
    #[schema(minimum = 0, maximum = 10_000, default = 200)]
    pub us_2010_change: f64,
    /// The share of the four largest firms from which a market is highly concentrated.
    #[schema(minimum = 0, maximum = 1, default = 0.75)]
    pub naic_top_four: f64,
    /// The act's table for such a market, in rising order of `larger`.
    #[schema(min_items = 1, max_items = 20, default = json!([{"larger": 0.04, "smaller": 0.04}, {"larger": 0.1, "smaller": 0.02}, {"larger": 0.15, "smaller": 0.01}]))]
    pub naic_concentrated_points: Vec<ScreenPoint>,
    /// Its table for other markets.
    #[schema(min_items = 1, max_items = 20, default = json!([{"larger": 0.05, "smaller": 0.05}, {"larger": 0.1, "smaller": 0.04}, {"larger": 0.15, "smaller": 0.03}, {"larger": 0.19, "smaller": 0.01}]))]
    pub naic_other_points: Vec<ScreenPoint>,
    /// The rise in the share of the two to eight largest firms that makes a significant trend.
    #[schema(minimum = 0, maximum = 1, default = 0.07)]
    pub naic_trend_rise: f64,
    /// The share that another party must hold for that trend to count.
    #[schema(minimum = 0, maximum = 1, default = 0.02)]
    pub naic_trend_share: f64,
    /// The deal is exempt unless some market has a combined share above this…
    #[schema(minimum = 0, maximum = 1, default = 0.12)]
    pub naic_exempt_share: f64,
    /// …and an increase above this.
    #[schema(minimum = 0, maximum = 1, default = 0.02)]
    pub naic_exempt_increase: f64,
}

/// A row of a table of shares that are prima facie evidence.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ScreenPoint {
    /// The larger party's share.
    #[schema(minimum = 0, maximum = 1)]
    pub larger: f64,
    /// The smaller party's share.
    #[schema(minimum = 0, maximum = 1)]
    pub smaller: f64,
}
