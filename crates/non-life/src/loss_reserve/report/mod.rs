//! Turns a result into a report. The headline figures are here, and the charts and tables have a module each.

mod charts;
mod diagnostics;
mod labels;
mod ranges;
mod tables;

use halley_method::Distribution;
use halley_method::reporting::{amount, highest_level, percent, rough_percent};
use halley_report::{Figure, Report};

use self::labels::{EXPECTED_LOSS_METHODS, MONTHS_PER_YEAR};
use super::{ClaimBasis, LossReserveResult, SegmentReserve, filled_steps};

pub fn report(result: &LossReserveResult) -> Report {
    Report::new(figures(result), charts::charts(result), tables::tables(result), &tables::COLUMNS)
}

fn figures(result: &LossReserveResult) -> Vec<Figure> {
    let total = &result.total;
    let mut figures = chain_ladder_figures(result);

    if result.segments.len() > 1 {
        let valued_count = result.segments.iter().filter(|segment| segment.total.is_some()).count();
        let note = format!("Of {}", amount(result.segments.len() as f64));
        figures.push(Figure::new("Segments in the totals", valued_count).with_note(note));
    }
    figures.extend(filled_step_figures(&result.segments));
    if let Some(mack) = total.mack {
        figures.push(error_figure("Mack standard error", mack.standard_error, total.reserve));
    }
    if let Some(error) = total.one_year_standard_error {
        figures.push(error_figure(&one_year_label(result), error, total.reserve));
    }
    for method in EXPECTED_LOSS_METHODS {
        if let Some(reserve) = (method.reserve)(total) {
            figures.push(Figure::new(format!("{} reserve", method.name), reserve));
        }
    }
    if let Some(distribution) = &total.bootstrap {
        figures.extend(bootstrap_figures(distribution));
    }
    figures.extend(ranges::figures(result));
    if let Some(backtest) = total.backtest {
        let note = format!("{} against {}", amount(backtest.actual), amount(backtest.expected));
        figures.push(Figure::new("Back-test: actual less expected", backtest.difference).with_note(note));
    }
    figures
}

fn chain_ladder_figures(result: &LossReserveResult) -> Vec<Figure> {
    let total = &result.total;
    let latest = amount(total.latest);
    let reserve_note = match result.basis {
        ClaimBasis::Paid => "Ultimate less paid, undiscounted",
        ClaimBasis::Incurred => "Beyond case reserves, undiscounted",
    };
    let ultimate_note = match result.basis {
        ClaimBasis::Paid => format!("From {latest} paid to date"),
        ClaimBasis::Incurred => format!("From {latest} incurred to date"),
    };
    vec![
        Figure::new("Chain-ladder reserve", total.reserve).with_note(reserve_note.to_owned()),
        Figure::new("Ultimate", total.ultimate).with_note(ultimate_note),
    ]
}

/// Counts the segments whose reserves rest on steps with no estimate, or those steps if there is one segment.
fn filled_step_figures(segments: &[SegmentReserve]) -> Vec<Figure> {
    let mut figures = Vec::new();
    for (sources, kind) in
        [(filled_steps::BORROWED, "borrowed factors"), (filled_steps::ASSUMED, "assumed factors")]
    {
        let (subject, count) = match segments {
            [segment] => ("Steps", filled_steps::steps_from(segment, sources).count()),
            _ => ("Segments", filled_steps::segments_with(segments, sources).len()),
        };
        if count > 0 {
            let note = "See the steps with no estimate of their own".to_owned();
            figures.push(Figure::new(format!("{subject} with {kind}"), count).with_note(note));
        }
    }
    figures
}

fn error_figure(label: &str, error: f64, reserve: f64) -> Figure {
    let note = (reserve > 0.0).then(|| format!("{} of the reserve", rough_percent(error / reserve)));
    Figure::new(label, error).with_note(note)
}

/// The one-year error covers one development step, so its label says if that is not a year.
fn one_year_label(result: &LossReserveResult) -> String {
    match result.segments.iter().find_map(|segment| segment.development_months) {
        None | Some(MONTHS_PER_YEAR) => "One-year standard error".to_owned(),
        Some(months) => format!("{months}-month standard error"),
    }
}

fn bootstrap_figures(reserve: &Distribution) -> Vec<Figure> {
    let mut figures = vec![
        Figure::new("Bootstrap mean", reserve.mean).with_error(reserve.mean_standard_error),
        Figure::new("Bootstrap standard deviation", reserve.standard_deviation)
            .with_error(reserve.standard_deviation_standard_error),
    ];
    if let Some(highest) = highest_level(reserve) {
        let label = format!("Bootstrap quantile at {}", percent(highest.level));
        figures.push(Figure::new(label, highest.quantile).with_error(highest.quantile_standard_error));
    }
    figures
}
