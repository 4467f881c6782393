//! Screens one deal in each market, and gives the verdict on the deal as a whole.

use super::divestiture::Sale;
use super::labels::{LabelId, Labels};
use super::markets::{HHI_POINTS, Market};
use super::screens::{Parties, Rules, Standing};
use super::{
    DealDivestiture, Divestiture, MarketConcentration, MergerScreen, MergerScreens, MergerVerdict,
    ScreenAnswer,
};

const RULE_SETS: [&str; 3] = [
    "US Merger Guidelines of 2023, Guideline 1",
    "US Horizontal Merger Guidelines of 2010",
    "NAIC Insurance Holding Company System Regulatory Act (model 440), section 3.1",
];

pub struct DealInMarket {
    pub screens: MergerScreens,
    pub divestitures: Vec<Divestiture>,
    pub ends_exemption: ScreenAnswer,
}

/// `trend_base` is the same market in the base year, if the trend rule can use that year.
pub fn screen(
    market: &Market,
    trend_base: Option<&Market>,
    party_ids: &[LabelId],
    rules: &Rules,
) -> DealInMarket {
    let listed = market.firms.iter().filter(|firm| party_ids.contains(&firm.id));
    let shares: Vec<f64> = listed.map(|firm| market.share_of(firm)).collect();
    let absent_count =
        party_ids.len() - market.all_firms().filter(|firm| party_ids.contains(&firm.id)).count();
    let parties = Parties::of(shares.iter().copied());

    let standing = Standing::of(market, trend_base, rules);
    let screening = standing.screen(&parties, absent_count, rules);
    let answers = screening.answers;
    let is_yes = |answer| answer == ScreenAnswer::Yes;
    let is_highly_concentrated = is_yes(answers.naic_highly_concentrated);
    let screens = MergerScreens {
        parties_present: parties.count,
        largest_share: parties.largest,
        combined_share: parties.combined,
        share_increase: parties.combined - parties.largest,
        hhi_after: HHI_POINTS * screening.index_after.least,
        hhi_change: HHI_POINTS * screening.rise.least,
        us_2023_hhi_presumption: is_yes(answers.us_2023_hhi_presumption),
        us_2023_share_presumption: is_yes(answers.us_2023_share_presumption),
        us_2010_presumption: is_yes(answers.us_2010_presumption),
        naic_highly_concentrated: is_highly_concentrated,
        naic_smaller_share_threshold: rules.smaller_share_threshold(is_highly_concentrated, parties.largest),
        naic_table_prima_facie: is_yes(answers.naic_table_prima_facie),
        naic_largest_rise: standing.trend.map(|trend| trend.largest_rise),
        naic_significant_trend: answers.naic_significant_trend.map(is_yes),
        naic_trend_prima_facie: answers.naic_trend_prima_facie.map(is_yes),
        answers: Some(answers),
        hhi_after_bounds: Some(screening.index_after.times(HHI_POINTS)),
        hhi_change_bounds: Some(screening.rise.times(HHI_POINTS)),
    };

    let sale = Sale::new(market, trend_base, party_ids, &shares, absent_count, rules);
    DealInMarket { screens, divestitures: sale.to_clear(&answers), ends_exemption: screening.ends_exemption }
}

/// `ends_exemption` says whether some market takes the deal out of the NAIC act's exemption.
pub fn verdict(
    markets: &[MarketConcentration],
    parties: &[LabelId],
    labels: &Labels,
    ends_exemption: ScreenAnswer,
    has_only_shares: bool,
) -> MergerVerdict {
    let mut divestitures = Vec::new();
    for screen in MergerScreen::each_and_all() {
        let sales =
            markets.iter().flat_map(|market| &market.divestitures).filter(|sale| sale.screen == screen);
        let premiums: Vec<Option<f64>> = sales.map(|sale| sale.premium).collect();
        if !premiums.is_empty() {
            let premium = if has_only_shares { None } else { premiums.iter().copied().sum() };
            divestitures.push(DealDivestiture { screen, market_count: premiums.len(), premium });
        }
    }
    MergerVerdict {
        parties: parties.iter().map(|&id| labels[id].to_owned()).collect(),
        rule_sets: RULE_SETS.map(str::to_owned).into(),
        naic_exempt: ends_exemption == ScreenAnswer::No,
        naic_exempt_answer: Some(ends_exemption.negated()),
        divestitures,
    }
}
