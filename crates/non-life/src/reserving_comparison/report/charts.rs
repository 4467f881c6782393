//! Draws the report's charts: those of the study, and those of the user's largest triangles.

use halley_method::SimulatedValue;
use halley_method::reporting::{Density, amount, largest};
use halley_report::{Axis, BarSeries, Chart, Colour, Mark, Series, keyword};

use super::super::{ReservingComparisonResult, ScoredUnit, Scores, Study, TriangleEstimates};
use super::ranking_charts;

/// More estimators than this would run together on one chart, so each then has a panel of its own.
const MAX_OVERLAID: usize = 5;
const MAX_TRIANGLES: usize = 4;
/// A density has a marker at every so many bins, so that the marker's shape tells it from the others.
const BINS_PER_MARKER: usize = 5;
/// Overlaid estimators stand side by side over this much of an origin, so that their error bars stay apart.
const SIDE_BY_SIDE_WIDTH: f64 = 0.4;
/// An error bar reaches this many standard errors each way.
const WHISKER_STANDARD_ERRORS: f64 = 2.0;

pub fn charts(result: &ReservingComparisonResult) -> Vec<Chart> {
    let mut charts = Vec::new();
    // Only the squares of one simulator are ranked in money.
    if result.simulator.is_none() {
        charts.extend(ranking_charts::rankings(&result.rankings));
    }
    if let Some(study) = &result.study {
        // Real books differ so much in size that the density of their errors in money is a single spike.
        if result.simulator.is_some() {
            charts.push(error_distributions(study));
        }
        if study.unit != Some(ScoredUnit::Origins) {
            charts.push(total_scores(study));
        }
        charts.extend([
            score_by_origin(study, "Bias", |scores| scores.bias),
            score_by_origin(study, "RMSE", |scores| scores.rmse),
            coverage(study),
        ]);
    }
    if let [triangle] = result.triangles.as_slice() {
        charts.extend(ranking_charts::held_back(triangle));
    }
    let selection = largest(&result.triangles, MAX_TRIANGLES, "triangles", |triangle| size(triangle));
    for triangle in selection.items {
        charts.push(reserve_by_estimator(triangle).with_note(selection.note.clone()));
    }
    charts
}

/// A triangle's size is that of the first reserve which could be estimated on it.
fn size(triangle: &TriangleEstimates) -> f64 {
    let first_estimate = triangle.estimates.iter().find_map(|row| row.estimate.as_ref());
    first_estimate.map_or(0.0, |estimate| estimate.total_reserve.abs())
}

fn error_distributions(study: &Study) -> Chart {
    let density = Density::of(study.estimators.iter().flat_map(|scores| &scores.histogram));
    let mut series = Vec::new();
    for (index, scores) in study.estimators.iter().enumerate() {
        let bars = density.heights(&scores.histogram);
        let points: Vec<[f64; 2]> = bars.map(|bar| [bar.from.midpoint(bar.to), bar.height]).collect();
        let markers = points.iter().copied().step_by(BINS_PER_MARKER).collect();
        let marks = [Mark::Line(points), Mark::Points(markers)];
        series.push(Series::new(keyword(scores.estimator), Colour::Nth(index), marks));
    }

    let title = "Distribution of the error in the total reserve";
    let chart = Chart::new(title, Axis::amount("Estimate less true reserve"), density.axis())
        .with_note("The central 99.8% of each estimator's errors.".to_owned());
    let no_error = Series::new("No error", Colour::Neutral, [Mark::AtX { at: 0.0, dashes: 1 }]);
    with_estimators(chart, &[Series::zero_line(), no_error], series)
}

/// Adds a series for each estimator, either overlaid or in panels. The `guides` are drawn in every panel.
fn with_estimators(chart: Chart, guides: &[Series], estimators: Vec<Series>) -> Chart {
    if estimators.len() <= MAX_OVERLAID {
        return chart.with(guides.to_vec()).with(estimators);
    }
    let mut panels = Vec::new();
    for mut series in estimators {
        // The estimator's name moves from the legend to its panel's heading.
        let heading = std::mem::take(&mut series.name);
        panels.push((heading, [guides, &[series]].concat()));
    }
    chart.with_panels(panels)
}

fn total_scores(study: &Study) -> Chart {
    let bars = |name: &str, colour: Colour, score: fn(Scores) -> SimulatedValue| {
        let spans = study.estimators.iter().map(|scores| Some([0.0, score(scores.total?).value]));
        BarSeries::new(name, colour, spans.collect())
    };
    let names = study.estimators.iter().map(|scores| keyword(scores.estimator));
    Chart::new("Scores on the total reserve", Axis::categories("Estimator", names), Axis::amount("Error"))
        .with_note("Nearer to zero is better. MAE is the mean size of the error.".to_owned())
        .sideways()
        .with(Series::grouped_bars(vec![
            bars("RMSE", Colour::Nth(0), |total| total.rmse),
            bars("MAE", Colour::Nth(4), |total| total.mae),
            bars("Bias", Colour::Nth(1), |total| total.bias),
        ]))
        .with([Series::zero_line()])
}

fn score_by_origin(study: &Study, name: &str, score: fn(&Scores) -> SimulatedValue) -> Chart {
    let estimator_count = study.estimators.len();
    let width = if estimator_count <= MAX_OVERLAID { SIDE_BY_SIDE_WIDTH } else { 0.0 };

    let mut series = Vec::new();
    for (index, scores) in study.estimators.iter().enumerate() {
        let offset = width * ((index as f64 + 0.5) / estimator_count as f64 - 0.5);
        let mut points = Vec::new();
        let mut whiskers = Vec::new();
        for row in &scores.origins {
            let position = row.origin as f64 + offset;
            let score = score(&row.scores);
            let margin = WHISKER_STANDARD_ERRORS * score.standard_error;
            points.push([position, score.value]);
            whiskers.push([position, score.value - margin, score.value + margin]);
        }
        let line = Series::line(keyword(scores.estimator), Colour::Nth(index), points);
        series.push(line.and(Mark::Whiskers(whiskers)));
    }

    let has_scores = study.estimators.iter().any(|scores| !scores.origins.is_empty());
    let origins = Axis::ordinal("Origin (1 is the oldest)");
    let chart = Chart::new(format!("{name} by origin"), origins, Axis::amount(name))
        .with_note("Error bars reach two standard errors each way.".to_owned());
    if has_scores { with_estimators(chart, &[Series::zero_line()], series) } else { chart }
}

/// Plots how often the truth was below each predicted quantile. A right method follows the diagonal.
fn coverage(study: &Study) -> Chart {
    let mut series = Vec::new();
    if study.coverage.iter().any(|coverage| !coverage.plot.is_empty()) {
        let diagonal = Mark::Dashed(vec![[0.0, 0.0], [1.0, 1.0]]);
        series.push(Series::new("As promised", Colour::Neutral, [diagonal]));
    }
    for (index, coverage) in study.coverage.iter().enumerate() {
        let points = coverage.plot.iter().map(|point| [point.level, point.below.value]);
        series.push(Series::line(keyword(coverage.interval), Colour::Nth(index), points));
    }
    let title = "How often a predicted quantile covers the truth";
    Chart::new(title, Axis::percent("Level"), Axis::percent("Squares covered")).with(series)
}

fn reserve_by_estimator(triangle: &TriangleEstimates) -> Chart {
    let mut names = Vec::new();
    let mut spans = Vec::new();
    for row in &triangle.estimates {
        if let Some(estimate) = &row.estimate {
            names.push(keyword(row.estimator));
            spans.push(Some([0.0, estimate.total_reserve]));
        }
    }
    let actual_line = triangle.actual.as_ref().map(|actual| {
        let line = Mark::AtY { at: actual.total_reserve, dashes: 1 };
        Series::new(format!("Actual: {}", amount(actual.total_reserve)), Colour::Nth(3), [line])
    });

    let title = format!("Reserve by estimator: {}", triangle.segment.as_deref().unwrap_or("your triangle"));
    Chart::new(title, Axis::categories("Estimator", names), Axis::amount("Reserve"))
        .sideways()
        .with(Series::grouped_bars(vec![BarSeries::new(String::new(), Colour::Nth(0), spans)]))
        .with(actual_line)
}
