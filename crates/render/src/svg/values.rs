//! Lays unseen areas over a plot, each with a tooltip that gives the values under it. They need no script.

use std::collections::BTreeMap;

use halley_report::{Axis, Chart, Mark, Panel, Series, rounded};
use maud::{Markup, html};

use super::canvas::{Point, units};
use super::painter::Bounds;

/// A plot is parted into strips this many pixels wide. Each tells of the position nearest to its middle.
const STRIP_PIXELS: f64 = 4.0;
/// A tooltip has at most this many lines below its first.
const MOST_LINES: usize = 12;

/// What the series show at one position of the x axis.
struct Spot {
    x: f64,
    lines: Vec<String>,
}

/// `to_canvas` finds the place on the canvas of a chart's `[x, y]`.
pub fn tooltips(
    chart: &Chart,
    panel: &Panel,
    bounds: Bounds,
    to_canvas: &dyn Fn([f64; 2]) -> Point,
) -> Markup {
    // A sideways chart has its x down the canvas.
    let along_and_across = |point: [f64; 2]| {
        let (right, down) = to_canvas(point);
        if chart.sideways { [down, right] } else { [right, down] }
    };
    let corners = [[bounds.x_start, bounds.y_start], [bounds.x_end, bounds.y_end]].map(along_and_across);
    let [[start, end], [low, high]] =
        [0, 1].map(|side| [corners[0][side].min(corners[1][side]), corners[0][side].max(corners[1][side])]);

    let mut spots: BTreeMap<i32, Spot> = BTreeMap::new();
    for series in &panel.series {
        for (x, text) in series.marks.iter().flat_map(|mark| readings(mark, &chart.y)) {
            let x = if chart.x.categories.is_empty() { x } else { x.round() };
            let strip = along_and_across([x, bounds.y_start])[0] / units(STRIP_PIXELS);
            let spot = spots.entry(strip).or_insert(Spot { x, lines: Vec::new() });
            if spot.x == x && spot.lines.len() < MOST_LINES {
                spot.lines.push(format!("{}: {text}", name_of(series, &chart.y)));
            }
        }
    }

    // Each area reaches halfway to its neighbours.
    let places: Vec<i32> = spots.values().map(|spot| along_and_across([spot.x, bounds.y_start])[0]).collect();
    let edges: Vec<i32> = [start]
        .into_iter()
        .chain(places.windows(2).map(|pair| pair[0].midpoint(pair[1])))
        .chain([end])
        .collect();
    html! {
        g.values {
            @for (spot, edge) in spots.values().zip(edges.windows(2)) {
                @let [along, across] = [(edge[0], (edge[1] - edge[0]).max(0)), (low, high - low)];
                @let [(x, width), (y, height)] =
                    if chart.sideways { [across, along] } else { [along, across] };
                rect x=(x) y=(y) width=(width) height=(height) {
                    title { (position_text(&chart.x, spot.x)) "\n" (spot.lines.join("\n")) }
                }
            }
        }
    }
}

/// Each x at which the mark has a value, with that value as text.
fn readings(mark: &Mark, axis: &Axis) -> Vec<(f64, String)> {
    let text = |value: f64| rounded(value, axis.unit);
    let range = |&[x, low, high]: &[f64; 3]| (x, format!("{} to {}", text(low), text(high)));
    match mark {
        Mark::Line(points) | Mark::Dashed(points) | Mark::Points(points) => {
            points.iter().map(|&[x, y]| (x, text(y))).collect()
        }
        Mark::Band { edges, .. } | Mark::Whiskers(edges) => edges.iter().map(range).collect(),
        Mark::Bars(bars) => bars
            .iter()
            .map(|&[left, right, bottom, top]| (left.midpoint(right), text(top - bottom)))
            .collect(),
        Mark::Labels(_) | Mark::AtX { .. } | Mark::AtY { .. } | Mark::Beyond(_) => Vec::new(),
    }
}

fn name_of<'a>(series: &'a Series, axis: &'a Axis) -> &'a str {
    if series.name.is_empty() { &axis.label } else { &series.name }
}

fn position_text(axis: &Axis, x: f64) -> String {
    let value = axis.categories.get(x as usize).cloned().unwrap_or_else(|| rounded(x, axis.unit));
    format!("{}: {value}", axis.label)
}
