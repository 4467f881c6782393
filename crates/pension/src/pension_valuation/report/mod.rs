//! Turns a result into a report: its headline figures and its charts. The tables have a module of their own.

mod tables;

use halley_method::reporting::{amount, rough_percent};
use halley_report::{Axis, BarSeries, Chart, Colour, Figure, Mark, Report, Series, keyword};

use super::{GainAndLoss, PensionValuationResult, Sensitivity};

/// The charts by year stop once less than this share of all the payments is left.
const HIDDEN_TAIL: f64 = 1e-3;

pub fn report(result: &PensionValuationResult) -> Report {
    let by_status = result.by_status.iter().map(|row| (keyword(row.status), row.value.liability));
    let mut charts = vec![
        payments(result),
        bars("Liability by status", "Status", "Liability", by_status.collect()),
        bars(
            "Sensitivities",
            "Change",
            "Rise in the liability",
            result.sensitivities.iter().map(sensitivity_bar).collect(),
        ),
        run_off(result),
    ];
    charts.extend(result.gain_and_loss.as_ref().map(causes));
    Report::new(figures(result), charts, tables::tables(result), &tables::COLUMNS)
}

fn figures(result: &PensionValuationResult) -> Vec<Figure> {
    let total = &result.total;
    let mut figures = vec![
        Figure::new("Liability", total.liability).with_note(format!("For {} members", amount(total.members))),
    ];
    if total.salaries > 0.0 {
        let share = format!("{} of salaries", rough_percent(total.normal_cost / total.salaries));
        figures.push(Figure::new("Normal cost", total.normal_cost).with_note(share));
    }
    if total.member_contributions > 0.0 {
        let note = format!("The members pay {}", amount(total.member_contributions));
        figures.push(Figure::new("Employer's normal cost", total.employer_normal_cost).with_note(note));
    }
    if let (Some(ratio), Some(surplus)) = (result.funding_ratio, result.surplus) {
        let note =
            format!("A {} of {}", if surplus < 0.0 { "deficit" } else { "surplus" }, amount(surplus.abs()));
        figures.push(Figure::percent("Funding ratio", ratio).with_note(note));
    }
    figures.extend(
        result
            .duration
            .map(|years| Figure::new("Duration", years).with_note("Modified, in years".to_owned())),
    );
    if let Some(change) = &result.gain_and_loss {
        let figure = Figure::new("Change in the liability", change.closing - change.opening);
        figures.push(figure.with_note(format!("From {}", amount(change.opening))));
    }
    figures
}

fn shown_years(result: &PensionValuationResult) -> usize {
    let mut left: f64 = result.years.iter().map(|year| year.benefits).sum();
    let least = HIDDEN_TAIL * left;
    let is_shown = |year: &&super::SchemeYear| {
        let before = left;
        left -= year.benefits;
        before > least
    };
    result.years.iter().take_while(is_shown).count()
}

fn payments(result: &PensionValuationResult) -> Chart {
    let years = || result.years.iter().take(shown_years(result)).map(|year| (year.year as f64, year));
    let past = years().map(|(start, year)| [start, start + 1.0, 0.0, year.accrued_benefits]);
    let mut series = vec![Series::new("For past service", Colour::Nth(0), [Mark::Bars(past.collect())])];
    if result.total.normal_cost > 0.0 {
        let future = years().map(|(start, year)| [start, start + 1.0, year.accrued_benefits, year.benefits]);
        series.push(Series::new("For future service", Colour::Nth(1), [Mark::Bars(future.collect())]));
    }
    Chart::new("Benefits in each year", Axis::years("Time from the valuation"), Axis::amount("Amount"))
        .with(series)
        .with_note("Expected payments to today's members and their spouses, before discounting.".to_owned())
}

fn run_off(result: &PensionValuationResult) -> Chart {
    let years = result.projections.iter().take(shown_years(result) + 1);
    Chart::new(
        "Expected liability in each year",
        Axis::years("Time from the valuation"),
        Axis::amount("Liability"),
    )
    .with([Series::line("", Colour::Nth(0), years.map(|year| [year.time as f64, year.accrued_liability]))])
    .with_note("With no new members.".to_owned())
}

fn sensitivity_bar(row: &Sensitivity) -> (String, f64) {
    (format!("{} {:+}%", keyword(&row.assumption), (1e4 * row.shift).round() / 100.0), row.change)
}

fn causes(change: &GainAndLoss) -> Chart {
    let steps = change.steps.iter().map(|step| (keyword(&step.cause), step.change));
    bars("Causes of the change", "Cause", "Rise in the liability", steps.collect())
}

fn bars(title: &str, category: &str, quantity: &str, bars: Vec<(String, f64)>) -> Chart {
    let series =
        BarSeries::new("", Colour::Nth(0), bars.iter().map(|(_, size)| Some([0.0, *size])).collect());
    Chart::new(
        title,
        Axis::categories(category, bars.into_iter().map(|(name, _)| name)),
        Axis::amount(quantity),
    )
    .with(Series::grouped_bars(vec![series]))
    .sideways()
}
