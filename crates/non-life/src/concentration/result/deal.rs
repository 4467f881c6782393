//! What the result says of a deal beyond its flags: the answers, the divestitures and the possible partners.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// A screen says `yes` or `no`, or it `cannot_tell` because unlisted firms could put it on either side.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ScreenAnswer {
    Yes,
    No,
    CannotTell,
}

/// The answer that goes with each flag of the same name.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct ScreenAnswers {
    /// The 2023 US presumption by the HHI.
    pub us_2023_hhi_presumption: ScreenAnswer,
    /// The 2023 US presumption by the combined share.
    pub us_2023_share_presumption: ScreenAnswer,
    /// The 2010 US presumption.
    pub us_2010_presumption: ScreenAnswer,
    /// Whether the market is highly concentrated under the NAIC act.
    pub naic_highly_concentrated: ScreenAnswer,
    /// Whether the parties' shares reach the NAIC act's table.
    pub naic_table_prima_facie: ScreenAnswer,
    /// Whether there is a significant trend. It needs a base year five to ten years back.
    pub naic_significant_trend: Option<ScreenAnswer>,
    /// Whether that trend counts against the merger.
    pub naic_trend_prima_facie: Option<ScreenAnswer>,
}

/// One of the screens that a merger can trip, by the name of its flag, or `all` of them together.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum MergerScreen {
    #[serde(rename = "us_2023_hhi_presumption")]
    Us2023HhiPresumption,
    #[serde(rename = "us_2023_share_presumption")]
    Us2023SharePresumption,
    #[serde(rename = "us_2010_presumption")]
    Us2010Presumption,
    NaicTablePrimaFacie,
    NaicTrendPrimaFacie,
    All,
}

/// The least sale after which a screen says no. The smallest party sells first, before the merger, to one
/// buyer that is new to the market.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Divestiture {
    /// The screen to be cleared.
    pub screen: MergerScreen,
    /// The screen's answer with no sale.
    pub answer: ScreenAnswer,
    /// The premium to sell. It is null if no sale is sure to do, as when a party may be an unlisted firm.
    pub premium: Option<f64>,
    /// That premium's share of the market.
    pub share: Option<f64>,
}

/// The sales that clear one screen in every market.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct DealDivestiture {
    /// The screen to be cleared.
    pub screen: MergerScreen,
    /// The number of markets in which the screen says yes, or cannot tell.
    pub market_count: usize,
    /// The premium to sell in all of them. It is null if any market's is, or if some have only shares.
    pub premium: Option<f64>,
}

/// One firm's merger with each of the others.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct PartnerScreen {
    /// The id under which the firm is counted.
    pub firm: String,
    /// The other firms, from those that trip screens in the most markets to those that trip none.
    pub partners: Vec<MergerPartner>,
}

/// The screens of a merger with one partner, over all the markets.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct MergerPartner {
    /// The partner's id.
    pub firm: String,
    /// The partner's name, if one was given.
    pub name: Option<String>,
    /// The partner's premium in all the markets. It is null if some have only shares.
    pub premium: Option<f64>,
    /// The number of markets in which both firms are listed.
    pub shared_markets: usize,
    /// The number of markets in which some screen says yes.
    pub flagged_markets: usize,
    /// The number of other markets in which some screen cannot tell.
    pub undecided_markets: usize,
    /// The number of markets with the 2023 US presumption by the HHI.
    pub us_2023_hhi_markets: usize,
    /// The number of markets with the 2023 US presumption by the combined share.
    pub us_2023_share_markets: usize,
    /// The number of markets with the 2010 US presumption.
    pub us_2010_markets: usize,
    /// The number of markets in which the shares reach the NAIC act's table.
    pub naic_table_markets: usize,
    /// The number of markets in which a trend counts against the merger.
    pub naic_trend_markets: usize,
    /// Whether the deal would be exempt under the NAIC act by its shares.
    pub naic_exempt: ScreenAnswer,
    /// The largest rise in HHI in any market, in points.
    pub largest_hhi_change: f64,
    /// The market with that rise. It is null if the firms share none.
    pub largest_change_market: Option<String>,
}
