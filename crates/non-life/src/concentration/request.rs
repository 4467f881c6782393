//! What the caller sends. The doc comments here become the descriptions in OpenAPI and the manual.

use halley_method::vocabulary::Label;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::long_list::long_list;

/// The markets to measure. Give either `premiums` by firm, or `summaries` of whole markets.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ConcentrationRequest {
    /// Premium by market and firm, and optionally by year. A firm's rows in a market are added up.
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "long_list")]
    #[schema(min_items = 1, max_items = 3_000_000)]
    pub premiums: Option<Vec<FirmPremium>>,
    /// Published figures for whole markets, in place of `premiums`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 10_000)]
    pub summaries: Option<Vec<MarketSummary>>,
    /// The year to analyse. The default is the latest in `premiums`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1800, maximum = 2300)]
    #[schema(extensions(("x-unit" = json!("calendar_year"))))]
    pub year: Option<i32>,
    /// The premiums of an earlier year to compare with, if `premiums` does not hold that year.
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "long_list")]
    #[schema(min_items = 1, max_items = 3_000_000)]
    pub base_premiums: Option<Vec<FirmPremium>>,
    /// The earlier year to compare with. The default is the earliest year given that is at most ten years
    /// back, or else the nearest.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1800, maximum = 2300)]
    #[schema(extensions(("x-unit" = json!("calendar_year"))))]
    pub base_year: Option<i32>,
    /// Firms to count under their parent. By default each firm stands alone.
    #[schema(max_items = 1_000_000, default = json!([]))]
    pub groups: Vec<FirmGroup>,
    /// What to do with a firm whose premium nets to less than zero.
    #[schema(default = "exclude")]
    pub negative_premiums: NegativePremiums,
    /// The numbers of largest firms whose summed share is reported. For example, 4 gives the share of the
    /// four largest.
    #[schema(max_items = 50, default = json!([4, 10, 50]))]
    #[schema(extensions(("x-unit" = json!("count"))))]
    pub concentration_ranks: Vec<usize>,
    /// How many of the largest firms enter the decomposition and the tests. The default is all.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 10_000_000)]
    #[schema(extensions(("x-unit" = json!("count"))))]
    pub top_firm_count: Option<usize>,
    /// The sizes of the sets into which the decomposition cuts the top firms, largest firms first. The firms
    /// left over form a last set.
    #[schema(max_items = 1000, default = json!([20, 30]))]
    #[schema(extensions(("x-unit" = json!("count"))))]
    pub set_sizes: Vec<usize>,
    /// Whether to test every pair of markets. The default is true for up to 60 markets.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pair_tests: Option<bool>,
    /// The significance level of the tests between markets.
    #[schema(exclusive_minimum = 0, exclusive_maximum = 1, default = 0.05)]
    #[schema(extensions(("x-unit" = json!("probability"))))]
    pub significance: f64,
    /// Whether the F test between markets is two-sided. The paper put the larger value on top and tested one
    /// side.
    #[schema(default = true)]
    pub two_sided: bool,
    /// The ids of the parties to a merger, which is then screened in every market. Without them no merger is
    /// screened.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 2, max_items = 1000)]
    pub merging_firms: Option<Vec<Label>>,
    /// The legal thresholds of the merger screens. Give only those that differ from the defaults.
    #[schema(default = json!({}))]
    pub thresholds: MergerThresholds,
    /// Whether to keep apart markets and firms whose labels differ only in case or Unicode form. By default
    /// such labels are taken as the same.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub exact_labels: Option<bool>,
    /// What the amounts in `premiums` are. By default they are money, unless a file has only market shares.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub premiums_unit: Option<PremiumUnit>,
    /// What the amounts in `base_premiums` are, with the same default as for `premiums`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub base_premiums_unit: Option<PremiumUnit>,
    /// The size of each market whose firms are not all listed. It overrides any row of totals or remainders.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 1_000_000)]
    pub market_totals: Option<Vec<MarketTotal>>,
    /// What some rows of `premiums` stand for, where their labels would mislead or leave it open.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 100_000)]
    pub row_kinds: Option<Vec<LabelledRow>>,
    /// Whether no unlisted firm is larger than the smallest listed one. By default that is assumed unless the
    /// rows show otherwise.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub listed_are_largest: Option<bool>,
    /// The headings of the columns that together name a market, such as State and Line. In JSON rows, a
    /// `market` has a label for each, joined as in "WA / fire".
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 8)]
    pub dimensions: Option<Vec<Label>>,
    /// The wider markets to measure as well. Each names the `dimensions` that it keeps, joined by +, or is
    /// "all" to keep none. The default is each dimension alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_items = 20)]
    pub roll_ups: Option<Vec<Label>>,
    /// The id of a firm whose merger with each other firm is screened in every market.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub partners_for: Option<Label>,
    /// The most firms of each market that `shares` and `dropped` list. The default is all, or 25 if there are
    /// over 2,000,000, or over 200,000 with `dimensions` or `partners_for`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 10_000_000)]
    #[schema(extensions(("x-unit" = json!("count"))))]
    pub firms_shown: Option<usize>,
}

/// The amounts are `money`, or they are market shares, written as a decimal `share` or in `percent`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum PremiumUnit {
    Money,
    Share,
    Percent,
}

/// What is known of one market beyond its listed firms. Give at most one of `total` and `remainder`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MarketTotal {
    /// The market's label. It may be left out if there is only one market.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub market: Option<Label>,
    /// The year. The default is the year analysed.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1800, maximum = 2300)]
    #[schema(extensions(("x-unit" = json!("calendar_year"))))]
    pub year: Option<i32>,
    /// The premium of the whole market. If the firms have only shares, this turns them into premiums.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub total: Option<f64>,
    /// What the unlisted firms have between them, in the unit of `premiums`. Give 0 if every firm is listed.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub remainder: Option<f64>,
    /// The number of unlisted firms.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 10_000_000)]
    #[schema(extensions(("x-unit" = json!("count"))))]
    pub unlisted_count: Option<usize>,
    /// The most that one unlisted firm can have, in the unit of `premiums`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub largest_unlisted: Option<f64>,
}

/// What the rows with one label stand for, in every market.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LabelledRow {
    /// The id or the name that the rows have.
    pub firm: Label,
    /// What the rows stand for.
    pub kind: PremiumRowKind,
}

/// A row is one `firm`, the `remainder` of its market, the `total` of its market, or a `subtotal` of other
/// rows, which is left out.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum PremiumRowKind {
    Firm,
    Remainder,
    Total,
    Subtotal,
}

/// One firm's premium in one market.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FirmPremium {
    /// The market's label, such as a line of business, or a state and a line.
    pub market: Label,
    /// The firm's id. Firms are told apart by id, because two can share a name.
    pub firm: Label,
    /// The firm's name, which is only shown in the result.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<Label>,
    /// The year of the premium. Give it in every row or in none.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1800, maximum = 2300)]
    #[schema(extensions(("x-unit" = json!("calendar_year"))))]
    pub year: Option<i32>,
    /// The premium, in any unit that is the same in all rows.
    #[schema(minimum = -1e18, maximum = 1e18)]
    #[schema(extensions(("x-unit" = json!("money"))))]
    pub premium: f64,
    /// The firm's share of its market as a report prints it, which shows how large the whole market is.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = -1, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub share: Option<f64>,
    /// The id of the firm's group in that year. A blank or 0 means that it is in none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub group: Option<Box<Label>>,
    /// The group's name, which is only shown in the result.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub group_name: Option<Box<Label>>,
}

/// A firm that belongs to a group.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct FirmGroup {
    /// The firm's id.
    pub firm: Label,
    /// The id of its ultimate parent. A blank means that it has none, and so does 0 unless a firm has that
    /// id.
    pub parent: Label,
    /// The year in which the firm had that parent. The default is every year.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1800, maximum = 2300)]
    #[schema(extensions(("x-unit" = json!("calendar_year"))))]
    pub year: Option<i32>,
}

/// What happens to a firm whose premium nets to less than zero. `exclude` drops the firm and reports it.
/// `refuse` refuses the request. `net_total` drops the firm but leaves its premium in the market's total, so
/// that shares match a report that uses the net total.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum NegativePremiums {
    Exclude,
    Refuse,
    NetTotal,
}

/// Published figures for one market. Give either `herfindahl` or `cv_squared`. Also give either `firm_count`,
/// or `set_sizes` with `set_shares`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MarketSummary {
    /// The market's label.
    pub market: Label,
    /// The Herfindahl index, which is the sum of squared shares. It runs from 0 to 1, and is not in points.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub herfindahl: Option<f64>,
    /// The squared coefficient of variation of the firms' premiums.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 10_000_000)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub cv_squared: Option<f64>,
    /// The number of firms from which `herfindahl` or `cv_squared` was calculated.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 1, maximum = 10_000_000)]
    #[schema(extensions(("x-unit" = json!("count"))))]
    pub firm_count: Option<usize>,
    /// The number of firms in each set, largest firms first.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 1000)]
    #[schema(extensions(("x-unit" = json!("count"))))]
    pub set_sizes: Option<Vec<usize>>,
    /// Each set's share of the summarised firms' premium, as a decimal. The shares are used as given, and are
    /// not rescaled.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 1000)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub set_shares: Option<Vec<f64>>,
    /// The summarised firms' share of the whole market, as a decimal. Without it there is no floor for the
    /// whole market's index.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(exclusive_minimum = 0, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub coverage: Option<f64>,
}

/// The thresholds of the merger screens. The defaults are those of the US merger guidelines of 2023 and 2010,
/// and of the NAIC holding company act (model 440). Shares are decimals. The Herfindahl-Hirschman index (HHI)
/// is in points, up to 10,000.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MergerThresholds {
    /// The HHI after the merger above which the 2023 guidelines call a market highly concentrated.
    #[schema(minimum = 0, maximum = 10_000, default = 1800)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub us_2023_hhi: f64,
    /// The rise in HHI that a merger must exceed for either presumption of the 2023 guidelines.
    #[schema(minimum = 0, maximum = 10_000, default = 100)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub us_2023_change: f64,
    /// The share that the parties together must exceed for the 2023 presumption by share.
    #[schema(minimum = 0, maximum = 1, default = 0.3)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub us_2023_share: f64,
    /// The HHI after the merger that a market must exceed for the 2010 presumption.
    #[schema(minimum = 0, maximum = 10_000, default = 2500)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub us_2010_hhi: f64,
    /// The rise in HHI that a merger must exceed for the 2010 presumption.
    #[schema(minimum = 0, maximum = 10_000, default = 200)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub us_2010_change: f64,
    /// The share of the four largest firms from which the NAIC act calls a market highly concentrated.
    #[schema(minimum = 0, maximum = 1, default = 0.75)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub naic_top_four: f64,
    /// The NAIC act's table of shares for a highly concentrated market, in rising order of `larger`.
    #[schema(min_items = 1, max_items = 20, default = json!([
        {"larger": 0.04, "smaller": 0.04},
        {"larger": 0.1, "smaller": 0.02},
        {"larger": 0.15, "smaller": 0.01}
    ]))]
    pub naic_concentrated_points: Vec<ScreenPoint>,
    /// The NAIC act's table of shares for any other market, in rising order of `larger`.
    #[schema(min_items = 1, max_items = 20, default = json!([
        {"larger": 0.05, "smaller": 0.05},
        {"larger": 0.1, "smaller": 0.04},
        {"larger": 0.15, "smaller": 0.03},
        {"larger": 0.19, "smaller": 0.01}
    ]))]
    pub naic_other_points: Vec<ScreenPoint>,
    /// The rise in the share of the two to eight largest firms that makes a significant trend.
    #[schema(minimum = 0, maximum = 1, default = 0.07)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub naic_trend_rise: f64,
    /// The share that a second party must hold for a significant trend to count against the merger.
    #[schema(minimum = 0, maximum = 1, default = 0.02)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub naic_trend_share: f64,
    /// The combined share in the test for exemption. A deal is exempt unless, in some market, the parties
    /// exceed both this and `naic_exempt_increase`.
    #[schema(minimum = 0, maximum = 1, default = 0.12)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub naic_exempt_share: f64,
    /// The increase in share in the test for exemption. A deal is exempt unless, in some market, the parties
    /// exceed both this and `naic_exempt_share`.
    #[schema(minimum = 0, maximum = 1, default = 0.02)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub naic_exempt_increase: f64,
}

/// A row of the NAIC act's table. Parties that reach both shares are prima facie evidence against a merger,
/// which means evidence that stands unless it is rebutted.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ScreenPoint {
    /// The larger party's share.
    #[schema(minimum = 0, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub larger: f64,
    /// The smaller party's share.
    #[schema(minimum = 0, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub smaller: f64,
}
