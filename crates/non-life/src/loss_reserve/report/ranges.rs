//! The report's figures, tables and chart for the selected reserve, the next year and the discounted reserve.

use halley_method::reporting::{amount, highest_level, percent};
use halley_method::{Distribution, DistributionLevel, Table};
use halley_report::{Axis, BarSeries, Chart, Colour, Exhibit, Figure, Series};
use serde_json::json;

use super::super::{BookedLevel, LossReserveResult, ReserveFigures, SegmentReserve};
use super::labels::{MONTHS_PER_YEAR, title};

pub fn figures(result: &LossReserveResult) -> Vec<Figure> {
    let total = &result.total;
    let mut figures = Vec::new();
    figures.extend(quantile_figure("Next year's loss", total.re_reserving.as_ref()));
    if let Some(selected) = &total.selected {
        figures.push(Figure::new("Selected reserve", selected.reserve));
        figures
            .extend(selected.standard_error.map(|error| Figure::new("Selected: Mack standard error", error)));
        figures.extend(quantile_figure("Selected: bootstrap quantile", selected.bootstrap.as_ref()));
        figures.extend(quantile_figure("Selected: next year's loss", selected.re_reserving.as_ref()));
    }
    let [segment] = &result.segments[..] else { return figures };

    if segment.development_months != Some(MONTHS_PER_YEAR)
        && let Some(next_year) = segment.run_off.first()
    {
        figures.insert(0, Figure::new("One-year standard error", next_year.standard_error));
    }
    figures.extend(segment.booked.and_then(booked_figure));
    if let Some(discounted) = &segment.discounted {
        let Distribution { mean, mean_standard_error, .. } = discounted.distribution;
        figures.push(Figure::new("Discounted mean", mean).with_error(mean_standard_error));
    }
    figures
}

fn quantile_figure(subject: &str, distribution: Option<&Distribution>) -> Option<Figure> {
    let highest = highest_level(distribution?)?;
    let label = format!("{subject} at {}", percent(highest.level));
    Some(Figure::new(label, highest.quantile).with_error(highest.quantile_standard_error))
}

fn booked_figure(booked: BookedLevel) -> Option<Figure> {
    let (level, model) = match booked.bootstrap_level {
        Some(level) => (level.value, "by the bootstrap"),
        None => (booked.mack_level?, "on a lognormal with Mack's error"),
    };
    let note = format!("That {} is enough, {model}", amount(booked.reserve));
    Some(Figure::percent("Chance for the booked reserve", level).with_note(note))
}

pub fn tables(result: &LossReserveResult) -> Vec<Exhibit> {
    let segments = &result.segments;
    let key = |segment: &SegmentReserve| json!({"segment": segment.segment});
    let levels = |name: &str, of_total: fn(&ReserveFigures) -> Option<&Distribution>| {
        Table::gathered(name, segments, |segment| {
            (key(segment), levels_of(segment.total.as_ref().and_then(of_total)))
        })
    };
    let selected = levels("selected_levels", |total| total.selected.as_ref()?.bootstrap.as_ref());
    let losses = levels("re_reserving_levels", |total| total.re_reserving.as_ref());
    let booked = Table::gathered("booked", segments, |segment| (key(segment), segment.booked));
    let run_off = Table::gathered("run_off", segments, |segment| (key(segment), &segment.run_off));
    let adjustments = Table::gathered("risk_adjustments", segments, |segment| {
        (key(segment), segment.discounted.iter().flat_map(|discounted| &discounted.risk_adjustments))
    });
    vec![
        Exhibit::new("Bootstrap quantiles around the selected reserve", selected),
        Exhibit::new("The chance that the booked reserve is enough", booked),
        Exhibit::new("Risk adjustments on the discounted reserve", adjustments),
        Exhibit::new("Quantiles of next year's loss", losses),
        Exhibit::new("The one-year error in each future year", run_off),
    ]
}

fn levels_of(distribution: Option<&Distribution>) -> &[DistributionLevel] {
    distribution.map_or(&[], |distribution| &distribution.levels)
}

/// Sets each origin's selected reserve beside the chain ladder's.
pub fn selected_by_origin(segment: &SegmentReserve) -> Option<Chart> {
    let mut projected = Vec::new();
    let mut selected = Vec::new();
    for origin in &segment.origins {
        projected.push(Some([0.0, origin.figures.reserve]));
        selected.push(Some([0.0, origin.figures.selected.as_ref()?.reserve]));
    }
    let names = Axis::categories("Origin", segment.origins.iter().map(|origin| &origin.origin));
    let bars = vec![
        BarSeries::new("Chain ladder", Colour::Nth(0), projected),
        BarSeries::new("Selected", Colour::Nth(1), selected),
    ];
    let chart = Chart::new(title("Selected reserve by origin", segment), names, Axis::amount("Reserve"));
    Some(chart.with(Series::grouped_bars(bars)))
}
