//! The report: its headline figures are here, and its charts and tables have a module each.

mod charts;
mod tables;

use halley_method::reporting::amount;
use halley_report::{Figure, Report};

use super::{
    ConcentrationRequest, ConcentrationResult, IndexBounds, MarketConcentration, MergerScreen, MergerScreens,
    MergerVerdict, PartnerScreen, ScreenAnswer,
};

pub fn report(request: &ConcentrationRequest, result: &ConcentrationResult) -> Report {
    let mut figures = market_figures(result, request.thresholds.us_2023_hhi);
    if let Some(verdict) = &result.merger {
        figures.extend(merger_figures(result, verdict));
    }
    figures.extend(result.partners.iter().map(partner_figure));
    let charts = charts::charts(result, &request.thresholds);
    Report::new(figures, charts, tables::tables(result), &tables::COLUMNS)
}

fn market_figures(result: &ConcentrationResult, high_hhi: f64) -> Vec<Figure> {
    let markets = &result.markets;
    let when = if result.merger.is_some() { ", before the merger" } else { "" };
    let by_hhi =
        |first: &&MarketConcentration, second: &&MarketConcentration| first.hhi.total_cmp(&second.hhi);
    let hhi_figure = |label: &str, market: &MarketConcentration| {
        let detail = match market.unlisted.and(market.hhi_bounds) {
            Some(bounds) => {
                format!("the least possible; unlisted firms allow up to {}", amount(bounds.greatest.round()))
            }
            None => format!("like {:.1} equal firms", market.numbers_equivalent),
        };
        let note = format!("{}{when}: {detail}", market.market);
        Figure::new(label, market.hhi).with_note(note)
    };

    let year_note = result.year.map(|year| format!("In {year}"));
    let mut figures = vec![Figure::new("Markets", markets.len()).with_note(year_note)];
    if let Some(highest) = markets.iter().max_by(by_hhi) {
        figures.push(hhi_figure("Highest HHI", highest));
    }
    if markets.len() > 1
        && let Some(lowest) = markets.iter().min_by(by_hhi)
    {
        figures.push(hhi_figure("Lowest HHI", lowest));
    }

    let concentrated = markets.iter().filter(|market| market.hhi > high_hhi).count();
    let label = format!("Markets with HHI above {}", amount(high_hhi));
    let straddles = |bounds: &IndexBounds| bounds.least <= high_hhi && bounds.greatest > high_hhi;
    let ending = match markets.iter().filter_map(|market| market.hhi_bounds).filter(straddles).count() {
        0 => when.to_owned(),
        count => format!("{when}; {count} more may be"),
    };
    figures.push(Figure::new(label, concentrated).with_note(of_all_markets(result, &ending)));
    figures
}

fn merger_figures(result: &ConcentrationResult, verdict: &MergerVerdict) -> Vec<Figure> {
    let screened = screened_markets(result);
    let highest = |label: &str, measure: fn(&MergerScreens) -> f64| {
        let market = screened
            .iter()
            .max_by(|first, second| measure(&first.screens).total_cmp(&measure(&second.screens)))?;
        let ending = if has_unlisted_firms(result) { "; the least that unlisted firms allow" } else { "" };
        Some(Figure::new(label, measure(&market.screens)).with_note(format!("{}{ending}", market.label)))
    };
    let mut figures = Vec::new();
    figures.extend(highest("Highest HHI after the merger", |screens| screens.hhi_after));
    figures.extend(highest("Largest rise in HHI from the merger", |screens| screens.hhi_change));

    let caveat = "; a rebuttable screen, not a finding";
    let presumed = screened.iter().filter(|market| market.has_us_presumption()).count();
    let us_note = of_all_markets(result, caveat);
    figures.push(Figure::new("Markets with a 2023 US presumption", presumed).with_note(us_note));

    let naic_caveat = if verdict.naic_exempt { "; the deal is exempt by its shares" } else { caveat };
    let flagged = screened.iter().filter(|market| market.has_naic_evidence()).count();
    let naic_note = of_all_markets(result, naic_caveat);
    figures.push(Figure::new("Markets with NAIC prima facie evidence", flagged).with_note(naic_note));

    let undecided = screened.iter().filter(|market| market.cannot_tell(&MergerScreen::EACH)).count();
    if undecided > 0 {
        let note = of_all_markets(result, "; unlisted firms decide it");
        figures.push(Figure::new("Markets where a screen cannot tell", undecided).with_note(note));
    }
    if let Some(sale) = verdict.divestitures.iter().find(|sale| sale.screen == MergerScreen::All)
        && let Some(premium) = sale.premium
    {
        let note = format!("In {} of the markets, to a new entrant", amount(sale.market_count as f64));
        figures.push(Figure::new("Premium to sell to clear every screen", premium).with_note(note));
    }
    figures
}

fn partner_figure(screen: &PartnerScreen) -> Figure {
    let partners = &screen.partners;
    let clear = partners.iter().filter(|partner| partner.flagged_markets + partner.undecided_markets == 0);
    let note = format!("Of {}, in a merger with {}", amount(partners.len() as f64), screen.firm);
    Figure::new("Partners that trip no screen", clear.count()).with_note(note)
}

fn has_unlisted_firms(result: &ConcentrationResult) -> bool {
    result.markets.iter().any(|market| market.unlisted.is_some())
}

/// The note under a count of markets, such as "Of 12, before the merger".
fn of_all_markets(result: &ConcentrationResult, ending: &str) -> String {
    format!("Of {}{ending}", amount(result.markets.len() as f64))
}

struct ScreenedMarket<'a> {
    label: &'a str,
    screens: MergerScreens,
}

impl ScreenedMarket<'_> {
    fn cannot_tell(&self, screens: &[MergerScreen]) -> bool {
        let Some(answers) = &self.screens.answers else { return false };
        screens.iter().any(|screen| screen.answer(answers) == ScreenAnswer::CannotTell)
    }

    fn has_us_presumption(&self) -> bool {
        self.screens.us_2023_hhi_presumption || self.screens.us_2023_share_presumption
    }

    fn has_naic_evidence(&self) -> bool {
        self.screens.naic_table_prima_facie || self.screens.naic_trend_prima_facie == Some(true)
    }
}

fn screened_markets(result: &ConcentrationResult) -> Vec<ScreenedMarket<'_>> {
    let mut screened = Vec::new();
    for market in &result.markets {
        if let Some(screens) = market.merger {
            screened.push(ScreenedMarket { label: &market.market, screens });
        }
    }
    screened
}
