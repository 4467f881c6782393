//! Draws the exhibit's charts: the reserves, their movement and range, and each large segment's estimates.

use halley_method::reporting::{Density, highest_level, largest, largest_in_order, marker, percent};
use halley_report::{Axis, BarSeries, Chart, Colour, Mark, Series};

use super::super::estimator::{Estimator, measure_in_words};
use super::super::{
    DevelopmentPattern, OriginReview, ReserveMovement, ReserveReviewResult, ReviewFigures, SegmentReview,
};
use super::{lines, reserve};

/// The chart that compares segments shows this many of the largest.
const MAX_COMPARED_SEGMENTS: usize = 20;
/// This many of the largest segments also get charts of their own.
const MAX_DETAILED_SEGMENTS: usize = 4;
/// The palette tells this many methods apart.
const MAX_CHARTED_METHODS: usize = 6;

pub fn charts(result: &ReserveReviewResult) -> Vec<Chart> {
    let valued = result.segments.iter().filter(|segment| segment.total.is_some());
    let size = |segment: &&SegmentReview| {
        segment.total.as_ref().map_or(0.0, |total| reserve::amount_of(total).abs())
    };
    let compared = largest_in_order(valued, MAX_COMPARED_SEGMENTS, "segments", size);

    let subject = reserve::title_of(&result.total);
    let mut charts = Vec::new();
    if compared.items.len() > 1 {
        let bars = compared.items.iter().filter_map(|segment| {
            let error = segment.range.as_ref().and_then(|range| range.standard_error);
            Some(UnpaidBar { name: segment.segment.as_deref()?, figures: segment.total.as_ref()?, error })
        });
        charts.push(
            unpaid(&format!("{subject} by segment"), "Segment", subject, &bars.collect::<Vec<_>>())
                .with_note(compared.note)
                .sideways(),
        );
    }
    charts.extend(result.movement.as_ref().map(movement));
    charts.extend(distribution(result));
    for segment in largest(compared.items, MAX_DETAILED_SEGMENTS, "segments", size).items {
        let bars = segment.origins.iter().map(|origin| UnpaidBar {
            name: &origin.origin,
            figures: &origin.figures,
            error: origin.standard_error,
        });
        charts.push(estimates(segment));
        let title = title(&format!("{subject} by origin"), segment);
        charts.push(unpaid(&title, "Origin", subject, &bars.collect::<Vec<_>>()));
        let fitted = segment.patterns.iter().filter(|pattern| !pattern.curve.is_empty());
        charts.extend(fitted.map(|pattern| tail(segment, pattern)));
    }
    charts
}

/// The growth falls by orders of magnitude, so its axis is logarithmic and steps with none are left out.
fn tail(segment: &SegmentReview, pattern: &DevelopmentPattern) -> Chart {
    let growth = |age: f64, factor: f64| (factor > 1.0).then_some([age, factor - 1.0]);
    let estimates = pattern.steps.iter().filter_map(|step| growth(step.development, step.estimate?));
    let curve = pattern.curve.iter().filter_map(|point| growth(point.development, point.factor));
    let subject = format!("Tail of the {} claims", measure_in_words(Some(pattern.measure)));
    Chart::new(
        title(&subject, segment),
        Axis::ordinal("Age"),
        Axis::new("Growth", "factor less 1").logarithmic(),
    )
    .with_note(format!("The tail factor is {:.4}.", pattern.tail_factor))
    .with([
        Series::new("Estimated", Colour::Nth(0), [Mark::Points(estimates.collect())]),
        Series::line("Fitted curve", Colour::Nth(1), curve),
    ])
}

fn title(subject: &str, segment: &SegmentReview) -> String {
    segment.segment.as_ref().map_or(subject.to_owned(), |name| format!("{subject}: {name}"))
}

struct UnpaidBar<'a> {
    name: &'a str,
    figures: &'a ReviewFigures,
    error: Option<f64>,
}

fn unpaid(title: &str, axis: &str, subject: &str, bars: &[UnpaidBar]) -> Chart {
    let layer = |name: &str, colour, height: fn(&ReviewFigures) -> Option<f64>| {
        BarSeries::new(
            name,
            Colour::Nth(colour),
            bars.iter().map(|bar| height(bar.figures).unwrap_or(0.0)).collect(),
        )
    };
    let layers = vec![
        layer("Case reserves", 4, |figures| figures.case),
        layer("IBNR", 1, |figures| figures.ibnr),
        layer("Unpaid", 4, |figures| if figures.ibnr.is_none() { figures.unpaid } else { None }),
    ];
    let whiskers = bars.iter().enumerate().filter_map(|(position, bar)| {
        let reserve = reserve::amount_of(bar.figures);
        Some([position as f64, reserve - bar.error?, reserve + bar.error?])
    });
    Chart::new(title, Axis::categories(axis, bars.iter().map(|bar| bar.name)), Axis::amount(subject))
        .with(Series::stacked_bars(layers))
        .with([Series::new("± one standard error", Colour::Neutral, [Mark::Whiskers(whiskers.collect())])])
}

/// A waterfall, in which each line's bar starts where the one before it ends.
fn movement(movement: &ReserveMovement) -> Chart {
    let lines = lines::of_unpaid(movement);
    let mut series = [("Balance", Colour::Pale), ("Rise", Colour::Nth(1)), ("Fall", Colour::Nth(0))]
        .map(|(name, colour)| BarSeries::new(name, colour, vec![None; lines.len()]));
    let mut level = 0.0;
    for (position, line) in lines.iter().enumerate() {
        let is_balance = position == 0 || position == lines.len() - 1;
        let start = if is_balance { 0.0 } else { level };
        level = start + line.amount;
        let kind = if is_balance { 0 } else { 1 + usize::from(line.amount < 0.0) };
        series[kind].bars[position] = Some([start, level]);
    }
    // Each series is placed by itself, so that its bars take the whole width of their categories.
    let bars = series.into_iter().flat_map(|series| Series::grouped_bars(vec![series]));
    let names = Axis::categories("Line", lines.iter().map(|line| line.line));
    Chart::new("Movement since the previous review", names, Axis::amount("Unpaid claims"))
        .sideways()
        .with(bars)
}

fn distribution(result: &ReserveReviewResult) -> Option<Chart> {
    let range = result.range.as_ref()?;
    let highest = highest_level(range.simulated.as_ref()?)?;
    let density = Density::of(&range.histogram);
    let chart = Chart::new(
        format!("Simulated distribution of the {}", reserve::name_of(&result.total)),
        Axis::amount(reserve::title_of(&result.total)),
        density.axis(),
    )
    .with_note("The central 99.8% of the paths, moved to the selection.".to_owned())
    .with([
        Series::outline("Bootstrap", Colour::Nth(0), density.heights(&range.histogram)),
        marker("Selected", reserve::amount_of(&result.total), Colour::Neutral, 0),
        marker(&format!("Quantile at {}", percent(highest.level)), highest.quantile, Colour::Nth(3), 1),
    ]);
    Some(chart)
}

/// Each method's ultimate beside the selection. Loss ratios are drawn if there are premiums, since they take
/// out the growth of the book.
fn estimates(segment: &SegmentReview) -> Chart {
    let has_premiums = segment.origins.iter().all(|origin| origin.figures.loss_ratio.is_some());
    let points = |value: &dyn Fn(&OriginReview) -> Option<f64>| -> Vec<[f64; 2]> {
        segment
            .origins
            .iter()
            .enumerate()
            .filter_map(|(x, origin)| Some([x as f64, value(origin)?]))
            .collect()
    };
    let weight = |&index: &usize| segment.origins.iter().map(|origin| origin.estimates[index].weight).sum();
    let shown = largest_in_order(0..segment.methods.len(), MAX_CHARTED_METHODS, "methods, by weight", weight);

    let selected =
        points(&|origin| if has_premiums { origin.figures.loss_ratio } else { Some(origin.whole_ultimate) });
    let mut series = vec![Series::new("Selected", Colour::Neutral, [Mark::Line(selected)])];
    for (colour, &index) in shown.items.iter().enumerate() {
        let total = &segment.methods[index];
        let points = points(&|origin| {
            let estimate = origin.estimates[index];
            if has_premiums { estimate.loss_ratio } else { estimate.ultimate }
        });
        series.push(Series::new(
            Estimator::new(total.method, total.measure).name(),
            Colour::Nth(colour),
            [Mark::Points(points)],
        ));
    }
    let (subject, axis) = if has_premiums {
        ("Loss ratios by method", Axis::percent("Ultimate loss ratio"))
    } else {
        ("Ultimates by method", Axis::amount("Ultimate"))
    };
    let origins = Axis::categories("Origin", segment.origins.iter().map(|origin| &origin.origin));
    Chart::new(title(subject, segment), origins, axis).with_note(shown.note).with(series)
}
