//! Chooses the report's charts, and draws those of the reserves. The charts that check the chain ladder
//! against the data are in [`diagnostics`].

use halley_method::reporting::{
    Density, highest_level, join_notes, largest, largest_in_order, marker, percent,
};
use halley_report::{Axis, BarSeries, Chart, Colour, Mark, Series};

use super::super::{LossReserveResult, ReserveFigures, SegmentReserve};
use super::labels::{CHAIN_LADDER, EXPECTED_LOSS_METHODS, title};
use super::{diagnostics, ranges};

/// The chart that compares segments shows this many of the largest.
const MAX_COMPARED_SEGMENTS: usize = 20;
/// This many of the largest segments also get charts of their own.
const MAX_DETAILED_SEGMENTS: usize = 3;

/// A segment that has figures.
struct ValuedSegment<'a> {
    segment: &'a SegmentReserve,
    total: &'a ReserveFigures,
}

pub fn charts(result: &LossReserveResult) -> Vec<Chart> {
    let valued = result.segments.iter().filter_map(|segment| {
        let total = segment.total.as_ref()?;
        Some(ValuedSegment { segment, total })
    });
    let size = |valued: &ValuedSegment| valued.total.reserve.abs();
    let compared = largest_in_order(valued, MAX_COMPARED_SEGMENTS, "segments", size);

    let mut charts = Vec::new();
    if compared.items.len() > 1 {
        charts.push(reserve_by_segment(&compared.items, compared.note));
    }
    let detailed = largest(compared.items, MAX_DETAILED_SEGMENTS, "segments", size);
    for ValuedSegment { segment, total } in detailed.items {
        charts.push(reserve_by_origin(segment));
        charts.extend(ranges::selected_by_origin(segment));
        charts.extend(bootstrap_distribution(segment, total));
        charts.extend(diagnostics::residuals(segment));
        charts.push(diagnostics::development(segment));
    }
    charts
}

/// `selection_note` says which segments are shown, if some were left out.
fn reserve_by_segment(segments: &[ValuedSegment], selection_note: Option<String>) -> Chart {
    let names = segments.iter().map(|valued| valued.segment.segment.clone().unwrap_or_default());
    let reserves = segments.iter().map(|valued| valued.total.reserve).collect();

    let mut whiskers = Vec::new();
    for (position, ValuedSegment { total, .. }) in segments.iter().enumerate() {
        if let Some(mack) = total.mack {
            let error = mack.standard_error;
            whiskers.push([position as f64, total.reserve - error, total.reserve + error]);
        }
    }

    let detail_note = format!("The {MAX_DETAILED_SEGMENTS} largest have charts of their own.");
    let note = (segments.len() > MAX_DETAILED_SEGMENTS).then(|| join_notes(selection_note, &detail_note));
    Chart::new("Reserve by segment", Axis::categories("Segment", names), Axis::amount("Reserve"))
        .with_note(note)
        .sideways()
        .with(Series::stacked_bars(vec![BarSeries::new("Chain ladder", Colour::Nth(4), reserves)]))
        .with([Series::new("± one Mack standard error", Colour::Neutral, [Mark::Whiskers(whiskers)])])
}

/// Draws each origin's latest value as a wide bar, with a narrow bar on top of it for each method's reserve.
fn reserve_by_origin(segment: &SegmentReserve) -> Chart {
    let origins: Vec<&ReserveFigures> = segment.origins.iter().map(|origin| &origin.figures).collect();
    let latest_values = origins.iter().map(|figures| figures.latest).collect();
    let mut has_negative = origins.iter().any(|figures| figures.latest < 0.0);

    let mut reserve_bars = Vec::new();
    for (colour, method) in [CHAIN_LADDER].into_iter().chain(EXPECTED_LOSS_METHODS).enumerate() {
        let mut spans = Vec::new();
        for figures in &origins {
            let reserve = (method.reserve)(figures);
            has_negative |= reserve.is_some_and(|reserve| reserve < 0.0);
            spans.push(reserve.map(|reserve| stacked_on(figures.latest, reserve)));
        }
        reserve_bars.push(BarSeries::new(format!("{} reserve", method.name), Colour::Nth(colour), spans));
    }

    let mut note = None;
    if has_negative {
        note = Some("Negative amounts hang below zero.".to_owned());
    }
    if segment.cells.is_empty() {
        note = Some(join_notes(note, "Set detail to true for charts of development and residuals."));
    }
    let names = Axis::categories("Origin", segment.origins.iter().map(|origin| &origin.origin));
    Chart::new(title("Latest plus reserve by origin", segment), names, Axis::amount("Claims"))
        .with_note(note)
        .with(Series::stacked_bars(vec![BarSeries::new("Latest", Colour::Pale, latest_values)]))
        .with(Series::grouped_bars(reserve_bars))
        .with(has_negative.then(|| ultimate_points(&origins)))
}

/// The two ends of a bar for `amount` on top of a bar for `base`. If their signs differ it starts at zero,
/// since it would otherwise cover the end of the other bar and pass for a part of it.
fn stacked_on(base: f64, amount: f64) -> [f64; 2] {
    let start = if (base < 0.0) == (amount < 0.0) { base } else { 0.0 };
    [start, start + amount]
}

/// Where bars hang below zero, the top of a stack is not the ultimate. These points then show where it is.
fn ultimate_points(origins: &[&ReserveFigures]) -> Series {
    let mut points = Vec::new();
    for (position, figures) in origins.iter().enumerate() {
        points.push([position as f64, figures.latest + figures.reserve]);
    }
    Series::new("Chain-ladder ultimate", Colour::Neutral, [Mark::Points(points)])
}

fn bootstrap_distribution(segment: &SegmentReserve, total: &ReserveFigures) -> Option<Chart> {
    let bins = &segment.bootstrap.as_ref()?.histogram;
    let distribution = total.bootstrap.as_ref()?;
    let highest = highest_level(distribution)?;
    let density = Density::of(bins);

    let title = title("Bootstrap distribution of the reserve", segment);
    let chart = Chart::new(title, Axis::amount("Reserve"), density.axis())
        .with_note("The central 99.8% of the paths.".to_owned())
        .with([
            Series::outline("Bootstrap", Colour::Nth(0), density.heights(bins)),
            marker("Chain ladder", total.reserve, Colour::Neutral, 0),
            marker("Mean", distribution.mean, Colour::Nth(2), 2),
            marker(&format!("Quantile at {}", percent(highest.level)), highest.quantile, Colour::Nth(3), 1),
        ]);
    Some(chart)
}
