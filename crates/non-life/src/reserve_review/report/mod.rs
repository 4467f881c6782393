//! Turns a result into the exhibit. The headline figures are here, and the charts, the tables and the
//! workings have a module each.

mod charts;
mod lines;
mod reserve;
mod tables;
mod workings;

use halley_method::reporting::{amount, highest_level, percent, rough_percent};
use halley_report::{Figure, Report};

use super::{ReserveRange, ReserveReviewRequest, ReserveReviewResult, RiskMeasure};

pub fn report(request: &ReserveReviewRequest, result: &ReserveReviewResult) -> Report {
    let mut figures = reserve_figures(result);
    figures.extend(movement_figures(result));
    if let Some(range) = &result.range {
        figures.extend(range_figures(range, result));
        figures.extend(margin_figures(range, request, result));
    }
    let worksheets = workings::worksheets(result);
    let tables = tables::tables(result, !worksheets.is_empty());
    Report::new(figures, charts::charts(result), tables, &tables::COLUMNS).with_worksheets(worksheets)
}

fn reserve_figures(result: &ReserveReviewResult) -> Vec<Figure> {
    let total = &result.total;
    let to_date = match total.paid {
        Some(paid) => format!("From {} paid to date", amount(paid)),
        None => format!("From {} incurred to date", amount(total.incurred.unwrap_or_default())),
    };
    let mut figures = vec![
        Figure::new(reserve::title_of(total), reserve::amount_of(total))
            .with_note(format!("As at the end of {}, undiscounted", result.as_at)),
        Figure::new("Selected ultimate", total.ultimate).with_note(to_date),
    ];
    if let (Some(ibnr), Some(case)) = (total.ibnr, total.case) {
        figures
            .push(Figure::new("IBNR", ibnr).with_note(format!("Beyond case reserves of {}", amount(case))));
    }
    figures.extend(total.discounted.map(|value| Figure::new("Discounted unpaid claims", value)));
    let valued_count = result.segments.iter().filter(|segment| segment.total.is_some()).count();
    if valued_count < result.segments.len() {
        let note = format!("Of {}", amount(result.segments.len() as f64));
        figures.push(Figure::new("Segments in the totals", valued_count).with_note(note));
    }
    figures
}

fn movement_figures(result: &ReserveReviewResult) -> Vec<Figure> {
    let Some(movement) = &result.movement else { return Vec::new() };
    let since = result.previous_as_at.as_deref().unwrap_or_default();
    let change = movement.closing_unpaid - movement.opening_unpaid;
    vec![
        Figure::new("Change in unpaid claims", change)
            .with_note(format!("From {} at the end of {since}", amount(movement.opening_unpaid))),
        Figure::new("Experience", movement.experience)
            .with_note("New claims data, on the old assumptions".to_owned()),
        Figure::new("Change of assumptions", movement.assumptions)
            .with_note("New factors, priors and weights".to_owned()),
    ]
}

fn range_figures(range: &ReserveRange, result: &ReserveReviewResult) -> Vec<Figure> {
    let unpaid = result.total.unpaid.filter(|&unpaid| unpaid > 0.0);
    let mut figures = Vec::new();
    for (label, error) in
        [("Standard error", range.standard_error), ("One-year standard error", range.one_year_standard_error)]
    {
        let Some(error) = error else { continue };
        let note = unpaid.map(|unpaid| format!("{} of the unpaid claims", rough_percent(error / unpaid)));
        figures.push(Figure::new(label, error).with_note(note));
    }
    if let Some(together) = &result.together
        && let Some(diversification) = together.diversification
    {
        let note =
            format!("Off standard errors that add up to {}", amount(together.undiversified_standard_error));
        figures.push(Figure::new("Diversification", diversification).with_note(note));
    }
    if let Some(highest) = range.simulated.as_ref().and_then(highest_level) {
        let label = format!("Simulated quantile at {}", percent(highest.level));
        figures.push(Figure::new(label, highest.quantile).with_error(highest.quantile_standard_error));
    }
    figures
}

fn margin_figures(
    range: &ReserveRange,
    request: &ReserveReviewRequest,
    result: &ReserveReviewResult,
) -> Vec<Figure> {
    let mut figures = Vec::new();
    if let (Some(adjustment), Some(terms)) = (range.risk_adjustment, request.risk_adjustment) {
        let point = if terms.measure == RiskMeasure::Var { "the quantile at" } else { "the mean beyond" };
        figures.push(
            Figure::new("Risk adjustment", adjustment)
                .with_note(format!("To {point} {}", percent(terms.level))),
        );
    }
    if let (Some(margin), Some(capital)) = (range.risk_margin, range.capital) {
        figures.push(
            Figure::new("Risk margin", margin).with_note(format!("On capital of {} today", amount(capital))),
        );
    }
    if let (Some(level), Some(booked)) = (result.booked_level, request.booked) {
        let figure = Figure::percent("Chance that the booked amount is enough", level.value);
        figures.push(figure.with_error(level.standard_error).with_note(format!("For {}", amount(booked))));
    }
    figures
}
