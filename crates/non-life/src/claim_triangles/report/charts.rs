//! Draws the largest segments: where each origin stands, and how it came to stand there.

use halley_method::reporting::largest;
use halley_report::{Axis, BarSeries, Chart, Colour, Series};

use crate::claim_triangles::{ClaimTrianglesResult, Rows, SegmentTriangles};

/// This many of the largest segments get charts.
const MOST_SEGMENTS: usize = 4;
/// The chart of development has a line for this many of the newest origins.
const MOST_LINES: usize = 8;

pub fn charts(result: &ClaimTrianglesResult) -> Vec<Chart> {
    let drawable = result.segments.iter().filter_map(|segment| Some((segment, main_triangle(segment)?)));
    let size = |(_, (_, rows)): &(_, (_, &Rows))| latest(rows).iter().sum::<f64>().abs();
    let chosen = largest(drawable, MOST_SEGMENTS, "segments", size);

    let mut charts = Vec::new();
    let mut note = chosen.note;
    for (segment, (name, rows)) in chosen.items {
        charts.push(standing(segment, name, rows).with_note(note.take()));
        charts.push(development(segment, name, rows));
    }
    charts
}

/// The first of the measures that the segment has, under its name in words.
fn main_triangle(segment: &SegmentTriangles) -> Option<(&'static str, &Rows)> {
    let triangles = &segment.triangles;
    let choices = [
        ("Paid", &triangles.paid),
        ("Incurred", &triangles.incurred),
        ("Case reserves", &triangles.case),
        ("Value", &triangles.value),
        ("Claims reported", &triangles.reported_count),
    ];
    choices.into_iter().find_map(|(name, rows)| Some((name, rows.as_ref()?)))
}

fn latest(rows: &Rows) -> Vec<f64> {
    rows.iter().map(|row| row.iter().rev().find_map(|&cell| cell).unwrap_or_default()).collect()
}

fn titled(title: &str, segment: &SegmentTriangles) -> String {
    segment.segment.as_ref().map_or_else(|| title.to_owned(), |name| format!("{title}: {name}"))
}

fn standing(segment: &SegmentTriangles, name: &str, rows: &Rows) -> Chart {
    let mut layers = vec![BarSeries::new(name, Colour::Neutral, latest(rows))];
    if let Some((_, case)) = segment.triangles.paid.as_ref().zip(segment.triangles.case.as_ref()) {
        layers.push(BarSeries::new("Case reserves", Colour::Nth(0), latest(case)));
    }
    let origins = Axis::categories("Origin", segment.origins.clone());
    Chart::new(titled("Latest figures by origin", segment), origins, Axis::amount("To date"))
        .with(Series::stacked_bars(layers))
}

fn development(segment: &SegmentTriangles, name: &str, rows: &Rows) -> Chart {
    let first_drawn = rows.len().saturating_sub(MOST_LINES);
    let line_of = |origin: usize| {
        let points =
            segment.ages.iter().zip(&rows[origin]).filter_map(|(&age, &cell)| Some([age as f64, cell?]));
        Series::line(&segment.origins[origin], Colour::Nth(origin - first_drawn), points)
    };
    let note = (first_drawn > 0).then(|| format!("The newest {MOST_LINES} origins are shown."));
    Chart::new(titled("Development", segment), Axis::new("Age", "months"), Axis::amount(name))
        .with_note(note)
        .with((first_drawn..rows.len()).map(line_of))
}
