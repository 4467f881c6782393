//! Draws the charts of the user's own books: the rankings on relative errors, and the held-back diagonals.

use halley_report::{Axis, BarSeries, Chart, Colour, Series, keyword};

use super::super::{Ranking, RankingScope, TriangleEstimates};

/// A chart of rankings by group has a panel for this many of the groups with the most cases.
const MAX_PANELS: usize = 12;

pub fn rankings(rankings: &[Ranking]) -> Vec<Chart> {
    let Some(overall) = rankings.first() else { return Vec::new() };
    let note = "Shorter is better. A failure counts as an error of 100%.";
    let chart = |title: &str| {
        let names = overall.standings.iter().map(|standing| keyword(standing.estimator));
        Chart::new(title, Axis::categories("Estimator", names), Axis::percent("Mean relative error"))
            .sideways()
    };

    let mut charts =
        vec![chart("Relative error by estimator").with_note(note.to_owned()).with(bars(overall))];
    for (scope, title) in
        [(RankingScope::Line, "Relative error by line"), (RankingScope::Size, "Relative error by size")]
    {
        let mut groups: Vec<&Ranking> = rankings.iter().filter(|ranking| ranking.scope == scope).collect();
        let mut note = note.to_owned();
        if groups.len() > MAX_PANELS {
            note += &format!(" These are the {MAX_PANELS} largest of {} groups.", groups.len());
            groups.sort_by_key(|ranking| std::cmp::Reverse(ranking.cases));
            groups.truncate(MAX_PANELS);
        }
        let panels =
            groups.into_iter().map(|ranking| (ranking.group.clone().unwrap_or_default(), bars(ranking)));
        charts.push(chart(title).with_note(note).with_panels(panels));
    }
    charts
}

/// The estimators that rank first have a colour of their own.
fn bars(ranking: &Ranking) -> Vec<Series> {
    let mut series = Vec::new();
    for (name, colour, is_first) in
        [("Ranked first", Colour::Nth(0), true), ("Clearly beaten", Colour::Neutral, false)]
    {
        let mut spans = Vec::new();
        for standing in &ranking.standings {
            let is_drawn = (standing.rank == Some(1)) == is_first;
            spans.push(if is_drawn { standing.score.map(|score| [0.0, score.value]) } else { None });
        }
        series.extend(Series::grouped_bars(vec![BarSeries::new(name, colour, spans)]));
    }
    series
}

/// Each estimator's forecast of each held-back diagonal, beside what was paid.
pub fn held_back(triangle: &TriangleEstimates) -> Option<Chart> {
    let held_back = triangle.held_back.as_ref()?;
    let bars = |name: &str, colour: Colour, amounts: &[f64]| {
        BarSeries::new(name, colour, amounts.iter().map(|&amount| Some([0.0, amount])).collect())
    };
    let mut panels = Vec::new();
    for row in &triangle.estimates {
        let Some(score) = &row.held_back else { continue };
        let series = Series::grouped_bars(vec![
            bars("Actual", Colour::Neutral, &held_back.actual.by_diagonal),
            bars("Forecast", Colour::Nth(0), &score.forecast.by_diagonal),
        ]);
        panels.push((keyword(row.estimator), series));
    }
    let title = format!("Held-back diagonals: {}", triangle.segment.as_deref().unwrap_or("your triangle"));
    let periods = Axis::categories("Calendar period", &held_back.calendar_periods);
    Some(Chart::new(title, periods, Axis::amount("Paid")).with_panels(panels))
}
