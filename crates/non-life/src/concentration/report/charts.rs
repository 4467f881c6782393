//! The report's charts. With many markets, each chart shows those that matter most, and its note says so.

use halley_method::reporting::{Selection, amount, join_notes, largest, largest_in_order};
use halley_report::{Axis, BarSeries, Chart, Colour, Mark, Series};

use super::super::{ConcentrationResult, MarketConcentration, MergerPartner, MergerScreen, MergerThresholds};
use super::{ScreenedMarket, screened_markets};

// These limits keep each chart legible.
const MAX_BARS: usize = 20;
const MAX_LINES: usize = 8;
const MAX_RANKS: usize = 30;
const MAX_POINTS: usize = 2000;
const MAX_LABELS: usize = 12;

/// The HHI below which the US guidelines call a market unconcentrated.
const UNCONCENTRATED_HHI: f64 = 1000.0;

pub fn charts(result: &ConcentrationResult, thresholds: &MergerThresholds) -> Vec<Chart> {
    vec![
        hhi_by_market(result, thresholds),
        merger(result, thresholds),
        divestitures(result),
        partners(result),
        cumulative_shares(result),
        decomposition(result),
        hhi_by_year(result),
    ]
}

/// The markets with the highest HHI, after the merger if there is one.
fn most_concentrated(result: &ConcentrationResult, limit: usize) -> Selection<&MarketConcentration> {
    largest_in_order(&result.markets, limit, "markets by HHI", |market| {
        market.merger.map_or(market.hhi, |screens| screens.hhi_after)
    })
}

fn hhi_by_market(result: &ConcentrationResult, thresholds: &MergerThresholds) -> Chart {
    let Selection { items: markets, note } = most_concentrated(result, MAX_BARS);
    let before = markets.iter().map(|market| Some([0.0, market.hhi]));
    let after = markets.iter().map(|market| Some([0.0, market.merger?.hhi_after]));
    let name_before = if result.merger.is_some() { "Before the merger" } else { "HHI" };
    let open = markets.iter().map(|market| {
        let bounds = market.unlisted.and(market.hhi_bounds)?;
        Some([bounds.least, bounds.greatest])
    });
    let bars = vec![
        BarSeries::new(name_before, Colour::Nth(0), before.collect()),
        BarSeries::new("Range left by unlisted firms", Colour::Nth(4), open.collect()),
        BarSeries::new("After the merger", Colour::Nth(1), after.collect()),
    ];
    let threshold_line = |name: &str, hhi: f64, dashes| {
        Series::new(format!("{name} {}", amount(hhi)), Colour::Neutral, [Mark::AtY { at: hhi, dashes }])
    };

    let market_axis = Axis::categories("Market", markets.iter().map(|market| &market.market));
    Chart::new("HHI by market", market_axis, Axis::new("HHI", "points"))
        .with_note(note)
        .sideways()
        .with(Series::grouped_bars(bars))
        .with([
            threshold_line("Unconcentrated below", UNCONCENTRATED_HHI, 2),
            threshold_line("Highly concentrated above", thresholds.us_2023_hhi, 1),
        ])
}

fn cumulative_shares(result: &ConcentrationResult) -> Chart {
    let Selection { items: markets, note } = most_concentrated(result, MAX_LINES);
    let lines = markets.iter().enumerate().map(|(index, market)| {
        Series::line(&market.market, Colour::Nth(index), cumulative_share_points(market))
    });
    let has_firms = markets.iter().any(|market| !market.shares.is_empty());
    let scope = if has_firms {
        format!("Up to the {MAX_RANKS} largest firms.")
    } else {
        "Shares among the firms summarised.".to_owned()
    };

    let rank_axis = Axis::ordinal("Rank of firm (1 is the largest)");
    Chart::new("Cumulative share against rank", rank_axis, Axis::percent("Cumulative share"))
        .with_note(join_notes(note, &scope))
        .with(lines)
}

/// The points of rank and cumulative share. A summary has a point only where a set of firms ends.
fn cumulative_share_points(market: &MarketConcentration) -> Vec<[f64; 2]> {
    if market.shares.is_empty()
        && let Some(top) = &market.top
    {
        let mut points = Vec::new();
        let mut rank = 0.0;
        let mut cumulative_share = 0.0;
        for set in &top.sets {
            rank += set.size as f64;
            cumulative_share += set.share;
            points.push([rank, cumulative_share]);
        }
        return points;
    }
    market.shares.iter().take(MAX_RANKS).map(|firm| [firm.rank as f64, firm.cumulative_share]).collect()
}

fn decomposition(result: &ConcentrationResult) -> Chart {
    let decomposed = result.markets.iter().filter_map(|market| Some((&market.market, market.top.as_ref()?)));
    let Selection { items: shown, note } =
        largest_in_order(decomposed, MAX_BARS, "markets", |(_, top)| top.cv_squared);
    let between = shown.iter().map(|(_, top)| top.between_total).collect();
    let within = shown.iter().map(|(_, top)| top.within_total).collect();
    let bars = vec![
        BarSeries::new("Between sets", Colour::Nth(0), between),
        BarSeries::new("Within sets", Colour::Nth(1), within),
    ];

    let market_axis = Axis::categories("Market", shown.iter().map(|(label, _)| *label));
    let value_axis = Axis::new("Squared coefficient of variation", "ratio");
    Chart::new("Inequality between and within sets of firms", market_axis, value_axis)
        .with_note(note)
        .sideways()
        .with(Series::stacked_bars(bars))
}

fn merger(result: &ConcentrationResult, thresholds: &MergerThresholds) -> Chart {
    let Selection { items: markets, note } =
        largest(screened_markets(result), MAX_POINTS, "markets by change", |market| {
            market.screens.hhi_change
        });
    let point = |market: &ScreenedMarket| [market.screens.hhi_after, market.screens.hhi_change];
    let presumed = markets.iter().filter(|market| market.has_us_presumption()).map(point);
    let is_open = |market: &ScreenedMarket| {
        market.cannot_tell(&[MergerScreen::Us2023HhiPresumption, MergerScreen::Us2023SharePresumption])
    };
    let unflagged = || markets.iter().filter(|market| !market.has_us_presumption());
    let not_presumed = unflagged().filter(|market| !is_open(market)).map(point);
    let open: Vec<&ScreenedMarket> = unflagged().filter(|market| is_open(market)).collect();
    // A line runs from the least that the market's figures can be to the greatest.
    let mut open_marks = vec![Mark::Points(open.iter().map(|market| point(market)).collect())];
    for market in open {
        if let Some((after, change)) = market.screens.hhi_after_bounds.zip(market.screens.hhi_change_bounds) {
            open_marks.push(Mark::Line(vec![point(market), [after.greatest, change.greatest]]));
        }
    }
    let labels = markets.iter().take(MAX_LABELS).map(|market| (point(market), market.label.to_owned()));

    let high_hhi = thresholds.us_2023_hhi;
    let large_rise = thresholds.us_2023_change;
    let region = format!("HHI above {} and a rise above {}", amount(high_hhi), amount(large_rise));
    let unconcentrated = format!("Unconcentrated below {}", amount(UNCONCENTRATED_HHI));
    let caveat = "A market outside the region can still be presumed, on the parties' combined share. Names \
                  are given where they fit.";

    let hhi_axis = Axis::new("HHI after the merger", "points");
    Chart::new("The merger against the 2023 US guidelines", hhi_axis, Axis::new("Rise in HHI", "points"))
        .with_note(join_notes(note, caveat))
        .with([
            Series::new(region, Colour::Nth(3), [Mark::Beyond([high_hhi, large_rise])]),
            Series::zero_line(),
            Series::new(unconcentrated, Colour::Neutral, [Mark::AtX { at: UNCONCENTRATED_HHI, dashes: 2 }]),
            Series::new("Presumption", Colour::Nth(3), [Mark::Points(presumed.collect())]),
            Series::new("No presumption", Colour::Nth(0), [Mark::Points(not_presumed.collect())]),
            Series::new("Cannot tell", Colour::Nth(1), open_marks),
            Series::new("", Colour::Neutral, [Mark::Labels(labels.collect())]),
        ])
}

fn divestitures(result: &ConcentrationResult) -> Chart {
    let sales = result.markets.iter().filter_map(|market| {
        let sale = market.divestitures.iter().find(|sale| sale.screen == MergerScreen::All)?;
        Some((&market.market, sale.share?))
    });
    let Selection { items: shown, note } = largest(sales, MAX_BARS, "markets", |&(_, share)| share);
    let bars =
        BarSeries::new("Share to sell", Colour::Nth(0), shown.iter().map(|&(_, share)| share).collect());
    let market_axis = Axis::categories("Market", shown.iter().map(|&(label, _)| label));
    Chart::new("What to sell to clear every screen", market_axis, Axis::percent("Share of the market"))
        .with_note(note)
        .sideways()
        .with(Series::stacked_bars(vec![bars]))
}

fn partners(result: &ConcentrationResult) -> Chart {
    let trouble = |partner: &&MergerPartner| (partner.flagged_markets + partner.undecided_markets) as f64;
    let partners = result.partners.iter().flat_map(|screen| &screen.partners);
    let Selection { items: shown, note } =
        largest(partners.filter(|partner| trouble(partner) > 0.0), MAX_BARS, "partners", trouble);
    let flagged = shown.iter().map(|partner| partner.flagged_markets as f64).collect();
    let undecided = shown.iter().map(|partner| partner.undecided_markets as f64).collect();
    let bars = vec![
        BarSeries::new("A screen says yes", Colour::Nth(3), flagged),
        BarSeries::new("A screen cannot tell", Colour::Nth(1), undecided),
    ];
    let names = shown.iter().map(|partner| partner.name.as_ref().unwrap_or(&partner.firm));
    Chart::new(
        "Markets flagged with each partner",
        Axis::categories("Partner", names),
        Axis::ordinal("Markets"),
    )
    .with_note(note)
    .sideways()
    .with(Series::stacked_bars(bars))
}

fn hhi_by_year(result: &ConcentrationResult) -> Chart {
    let Selection { items: markets, mut note } = most_concentrated(result, MAX_LINES);
    let lines = markets.iter().enumerate().map(|(index, market)| {
        let history = result.trend.iter().filter(|row| row.market == market.market);
        Series::line(&market.market, Colour::Nth(index), history.map(|row| [f64::from(row.year), row.hhi]))
    });
    if result.trend.iter().any(|row| row.hhi_bounds.is_some()) {
        note = Some(join_notes(note, "A year with unlisted firms is drawn at its least HHI."));
    }
    Chart::new("HHI by year", Axis::ordinal("Year"), Axis::new("HHI", "points")).with_note(note).with(lines)
}
