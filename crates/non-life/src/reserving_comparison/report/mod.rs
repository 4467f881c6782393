//! The report, and its headline figures.

mod charts;
mod tables;

use halley_method::reporting::{amount, percent};
use halley_report::{Figure, Report, keyword};

use super::{RankingScore, ReservingComparisonResult, Study, TriangleEstimates};

pub fn report(result: &ReservingComparisonResult) -> Report {
    let mut figures: Vec<Figure> = result.study.iter().flat_map(of_study).collect();
    match result.triangles.as_slice() {
        _ if result.study.is_some() => {}
        [triangle] => figures.extend(of_triangle(triangle)),
        triangles => {
            let estimated = triangles.iter().filter(|triangle| triangle.reason.is_none()).count();
            figures.push(
                Figure::new("Triangles estimated", estimated)
                    .with_note(format!("Of {}", amount(triangles.len() as f64))),
            );
        }
    }
    Report::new(figures, charts::charts(result), tables::tables(result), &tables::COLUMNS)
}

fn of_study(study: &Study) -> Vec<Figure> {
    let score = keyword(study.ranked_by);
    let winners: Vec<String> = study
        .estimators
        .iter()
        .filter(|scores| scores.rank == Some(1))
        .map(|scores| keyword(scores.estimator))
        .collect();
    let basis = format!("By {score} on {} squares", amount(study.squares as f64));
    let (best, note) = match winners.as_slice() {
        [] => ("None".to_owned(), basis),
        [winner] => (winner.clone(), basis),
        _ => (
            format!("{} are tied", winners.len()),
            format!("{basis}, within sampling error: {}", winners.join(", ")),
        ),
    };
    let mut figures = vec![
        Figure::new("Best estimator", best).with_note(note),
        Figure::new("Mean true reserve", study.actual.mean).with_error(study.actual.mean_standard_error),
    ];
    figures.extend(study.estimators.iter().filter_map(|scores| {
        let total = scores.total?;
        let ranked = if study.ranked_by == RankingScore::Rmse { total.rmse } else { total.mae };
        let mut note = format!("Rank {}; bias {}", scores.rank?, amount(total.bias.value));
        if scores.failures > 0 {
            note += &format!(
                ". Scored on only {} squares, so not comparable at a glance",
                amount((study.squares - scores.failures) as f64)
            );
        }
        Some(
            Figure::new(format!("{}: {score}", keyword(scores.estimator)), ranked.value)
                .with_error(ranked.standard_error)
                .with_note(note),
        )
    }));
    figures.extend(study.coverage.iter().filter_map(|coverage| {
        let at = coverage.levels.iter().max_by(|a, b| a.level.total_cmp(&b.level))?;
        let label = format!("{} quantile at {}: coverage", keyword(coverage.interval), percent(at.level));
        Some(Figure::percent(label, at.below.value).with_error(at.below.standard_error))
    }));
    figures
}

fn of_triangle(triangle: &TriangleEstimates) -> impl Iterator<Item = Figure> {
    let estimates = triangle.estimates.iter().filter_map(|row| {
        let figure =
            Figure::new(format!("{}: reserve", keyword(row.estimator)), row.estimate.as_ref()?.total_reserve);
        Some(figure.with_note("On your triangle".to_owned()))
    });
    estimates.chain(triangle.actual.iter().map(|actual| Figure::new("Actual reserve", actual.total_reserve)))
}
