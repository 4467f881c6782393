//! Lays the result out as flat tables. The study's tables have no rows if there was no study.

use halley_method::{Table, tagged};
use halley_report::{Columns, Exhibit};
use serde::Serialize;
use serde_json::json;

use super::super::{
    Coverage, Estimator, EstimatorScores, Ranking, ReservingComparisonResult, TriangleEstimates,
};

pub const COLUMNS: Columns = Columns {
    keys: &[
        "segment",
        "scope",
        "group",
        "estimator",
        "other",
        "origin",
        "calendar_period",
        "level",
        "interval",
    ],
    percents: &["level", "probability", "relative_*", "below*", "within*"],
    keywords: &["estimator", "other", "winner", "scope", "interval"],
    plain: &[],
    mixed: &[],
};

pub fn tables(result: &ReservingComparisonResult) -> Vec<Exhibit> {
    let study = result.study.as_ref();
    let estimators = study.map(|study| study.estimators.as_slice()).unwrap_or_default();
    let intervals = study.map(|study| study.coverage.as_slice()).unwrap_or_default();
    vec![
        Exhibit::new("Rankings", rankings(&result.rankings, result.simulator.is_some())),
        Exhibit::new("Scores on the total reserve", total_scores(estimators)),
        Exhibit::new("Paired tests", Table::new("paired_tests", &result.paired_tests)).workbook_only(),
        Exhibit::new("Why estimators failed", failures(estimators)),
        Exhibit::new("Scores on the squares like each segment", segment_scores(&result.triangles)),
        Exhibit::new("Scores by origin", origin_scores(estimators)).workbook_only(),
        Exhibit::new("Quantiles of the error", error_levels(estimators)),
        Exhibit::new("Histogram of the error", error_histogram(estimators)).workbook_only(),
        Exhibit::new("Coverage of intervals", coverage(intervals)),
        Exhibit::new("Estimates on your triangles", total_estimates(&result.triangles)),
        Exhibit::new("Held-back diagonals", held_back(&result.triangles)),
        Exhibit::new("Estimates by origin", origin_estimates(&result.triangles)).workbook_only(),
    ]
}

/// Each ranking's rows are in order of rank. Its score is in money, or else is a relative error.
fn rankings(rankings: &[Ranking], is_in_money: bool) -> Table {
    let mut rows = Vec::new();
    for ranking in rankings {
        let mut standings: Vec<_> = ranking.standings.iter().collect();
        standings.sort_by_key(|standing| standing.rank.unwrap_or(usize::MAX));
        for standing in standings {
            let mut row = json!({
                "scope": ranking.scope,
                "group": ranking.group,
                "estimator": standing.estimator,
                "rank": standing.rank,
                "cases": ranking.cases,
                "failures": standing.failures,
            });
            row[if is_in_money { "score" } else { "relative_error" }] = json!(standing.score);
            rows.push(row);
        }
    }
    Table::new("rankings", rows)
}

fn score_row(scores: &EstimatorScores) -> impl Serialize {
    let key = json!({"estimator": scores.estimator, "rank": scores.rank, "failures": scores.failures});
    tagged(tagged(key, scores.total), json!({"relative": scores.relative}))
}

fn total_scores(estimators: &[EstimatorScores]) -> Table {
    Table::new("scores", estimators.iter().map(score_row))
}

fn segment_scores(triangles: &[TriangleEstimates]) -> Table {
    Table::gathered("segment_scores", triangles, |triangle| {
        let estimators = triangle.simulation.iter().flat_map(|simulation| &simulation.study.estimators);
        (json!({"segment": triangle.segment}), estimators.map(score_row))
    })
}

fn failures(estimators: &[EstimatorScores]) -> Table {
    Table::gathered("failures", estimators, |scores| {
        (json!({"estimator": scores.estimator}), &scores.failure_reasons)
    })
}

fn held_back(triangles: &[TriangleEstimates]) -> Table {
    #[derive(Serialize)]
    struct Diagonal<'a> {
        segment: Option<&'a str>,
        estimator: Estimator,
        calendar_period: &'a str,
        actual: f64,
        forecast: f64,
        error: f64,
    }
    let mut rows = Vec::new();
    for triangle in triangles {
        let Some(held_back) = &triangle.held_back else { continue };
        for row in &triangle.estimates {
            let Some(score) = &row.held_back else { continue };
            for (diagonal, calendar_period) in held_back.calendar_periods.iter().enumerate() {
                let actual = held_back.actual.by_diagonal[diagonal];
                let forecast = score.forecast.by_diagonal[diagonal];
                rows.push(Diagonal {
                    segment: triangle.segment.as_deref(),
                    estimator: row.estimator,
                    calendar_period,
                    actual,
                    forecast,
                    error: forecast - actual,
                });
            }
        }
    }
    Table::new("held_back", rows)
}

fn origin_scores(estimators: &[EstimatorScores]) -> Table {
    let mut rows = Vec::new();
    for scores in estimators {
        for row in &scores.origins {
            rows.push(tagged(json!({"estimator": scores.estimator, "origin": row.origin}), row.scores));
        }
    }
    Table::new("origin_scores", rows)
}

fn error_levels(estimators: &[EstimatorScores]) -> Table {
    let mut rows = Vec::new();
    for scores in estimators {
        let Some(error) = &scores.error else { continue };
        for level in &error.levels {
            rows.push(tagged(json!({"estimator": scores.estimator}), level));
        }
    }
    Table::new("error_levels", rows)
}

fn error_histogram(estimators: &[EstimatorScores]) -> Table {
    let mut rows = Vec::new();
    for scores in estimators {
        for bin in &scores.histogram {
            rows.push(tagged(json!({"estimator": scores.estimator}), bin));
        }
    }
    Table::new("error_histogram", rows)
}

fn coverage(intervals: &[Coverage]) -> Table {
    let mut rows = Vec::new();
    for coverage in intervals {
        for level in &coverage.levels {
            rows.push(tagged(json!({"interval": coverage.interval, "squares": coverage.squares}), level));
        }
    }
    Table::new("coverage", rows)
}

/// There is a row for each estimator on each triangle. A triangle with no estimates has one with its reason.
fn total_estimates(triangles: &[TriangleEstimates]) -> Table {
    let mut rows = Vec::new();
    for triangle in triangles {
        if let Some(reason) = &triangle.reason {
            rows.push(json!({"segment": triangle.segment, "reason": reason}));
        }
        for row in &triangle.estimates {
            rows.push(json!({
                "segment": triangle.segment,
                "estimator": row.estimator,
                "reserve": row.estimate.as_ref().map(|estimate| estimate.total_reserve),
                "actual": triangle.actual.as_ref().map(|actual| actual.total_reserve),
                "reason": row.reason,
            }));
        }
    }
    Table::new("estimates", rows)
}

fn origin_estimates(triangles: &[TriangleEstimates]) -> Table {
    let mut rows = Vec::new();
    for triangle in triangles {
        for row in &triangle.estimates {
            let Some(estimate) = &row.estimate else { continue };
            for (origin, reserve) in estimate.reserves.iter().enumerate() {
                rows.push(json!({
                    "segment": triangle.segment,
                    "estimator": row.estimator,
                    "origin": triangle.origins[origin],
                    "reserve": reserve,
                    "actual": triangle.actual.as_ref().map(|actual| actual.reserves[origin]),
                }));
            }
        }
    }
    Table::new("origin_estimates", rows)
}
