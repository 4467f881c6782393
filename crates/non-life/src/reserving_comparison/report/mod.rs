//! Turns a result into a report. The headline figures are here, and the charts and tables have a module each.

mod charts;
mod ranking_charts;
mod tables;

use halley_method::reporting::{amount, percent};
use halley_report::{Figure, Report, keyword};

use super::recommendation::counted;
use super::{
    Coverage, RankingBasis, RankingScore, ReservingComparisonResult, ScoredUnit, Standing, Study,
    TriangleEstimates,
};

const NOTHING_TO_RANK: &str = "No estimator can be recommended from these figures, because too little of the \
                               future is known. Set `as_at` to hold back the latest diagonals, or set \
                               `simulate_like`.";

pub fn report(result: &ReservingComparisonResult) -> Report {
    let mut figures = match (&result.study, result.triangles.as_slice()) {
        (Some(study), _) => study_figures(study, &result.rankings[0].standings),
        (None, [triangle]) => triangle_figures(triangle),
        (None, triangles) => vec![estimated_count(triangles)],
    };
    if let Some(recommendation) = &result.recommendation {
        let note = format!("{} confidence", keyword(recommendation.confidence));
        figures.insert(0, Figure::new("Recommended", keyword(recommendation.estimator)).with_note(note));
    }

    let report = Report::new(figures, charts::charts(result), tables::tables(result), &tables::COLUMNS);
    match &result.recommendation {
        Some(recommendation) => report.with_recommendation(recommendation.text.clone()),
        None if result.rankings.is_empty() => report.with_recommendation(NOTHING_TO_RANK.to_owned()),
        None => report,
    }
}

fn study_figures(study: &Study, standings: &[Standing]) -> Vec<Figure> {
    let mut figures = vec![best_estimator(study), mean_truth(study)];
    figures.extend(standings.iter().zip(&study.estimators).filter_map(|(standing, scores)| {
        ranking_score(study, standing, scores.total.map(|total| total.bias.value))
    }));
    figures.extend(study.coverage.iter().filter_map(coverage_at_highest_level));
    figures
}

fn unit(study: &Study) -> ScoredUnit {
    study.unit.unwrap_or(ScoredUnit::SimulatedSquares)
}

fn score_name(study: &Study) -> String {
    match (study.ranked_on, study.ranked_by) {
        (RankingBasis::RelativeError, _) => "relative error".to_owned(),
        (RankingBasis::Money, score @ (RankingScore::Rmse | RankingScore::Mae)) => keyword(score),
    }
}

fn mean_truth(study: &Study) -> Figure {
    let label = match unit(study) {
        ScoredUnit::SimulatedSquares => "Mean true reserve",
        ScoredUnit::Books => "Mean held back by a book",
        ScoredUnit::Origins => "Mean held back by an origin",
    };
    Figure::new(label, study.actual.mean).with_error(study.actual.mean_standard_error)
}

fn best_estimator(study: &Study) -> Figure {
    let ranked_first = study.estimators.iter().filter(|scores| scores.rank == Some(1));
    let winners: Vec<String> = ranked_first.map(|scores| keyword(scores.estimator)).collect();
    let best = match winners.as_slice() {
        [] => "None".to_owned(),
        [winner] => winner.clone(),
        _ => format!("{} are tied", winners.len()),
    };

    let cases = counted(study.squares - study.empty_squares, unit(study));
    let mut note = format!("By {} on {cases}", score_name(study));
    if winners.len() > 1 {
        note += &format!(", within sampling error: {}", winners.join(", "));
    }
    Figure::new("Best estimator", best).with_note(note)
}

/// The score by which an estimator is ranked. An estimator with no rank has no figure.
fn ranking_score(study: &Study, standing: &Standing, bias: Option<f64>) -> Option<Figure> {
    let score = standing.score?;
    let label = format!("{}: {}", keyword(standing.estimator), score_name(study));
    let mut note = format!("Rank {}", standing.rank?);

    let figure = if study.ranked_on == RankingBasis::RelativeError {
        if standing.failures > 0 {
            note += &format!(". It failed on {}, counted as 100%", counted(standing.failures, unit(study)));
        }
        Figure::percent(label, score.value)
    } else {
        note += &format!("; bias {}", amount(bias?));
        if standing.failures > 0 {
            let scored = amount((study.squares - standing.failures) as f64);
            note += &format!(". Scored on only {scored} squares, so not comparable at a glance");
        }
        Figure::new(label, score.value)
    };
    Some(figure.with_error(score.standard_error).with_note(note))
}

fn coverage_at_highest_level(coverage: &Coverage) -> Option<Figure> {
    let highest = coverage.levels.iter().max_by(|first, second| first.level.total_cmp(&second.level))?;
    let label = format!("{} quantile at {}: coverage", keyword(coverage.interval), percent(highest.level));
    Some(Figure::percent(label, highest.below.value).with_error(highest.below.standard_error))
}

fn triangle_figures(triangle: &TriangleEstimates) -> Vec<Figure> {
    let mut figures = Vec::new();
    for row in &triangle.estimates {
        if let Some(estimate) = &row.estimate {
            let label = format!("{}: reserve", keyword(row.estimator));
            figures.push(Figure::new(label, estimate.total_reserve).with_note("On your triangle".to_owned()));
        }
    }
    if let Some(actual) = &triangle.actual {
        figures.push(Figure::new("Actual reserve", actual.total_reserve));
    }
    figures
}

fn estimated_count(triangles: &[TriangleEstimates]) -> Figure {
    let count = triangles.iter().filter(|triangle| triangle.reason.is_none()).count();
    Figure::new("Triangles estimated", count).with_note(format!("Of {}", amount(triangles.len() as f64)))
}
