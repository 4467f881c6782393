//! The warnings that go with a comparison. Most say how it is unfair to some estimator, or which of its
//! figures cannot be trusted.

use halley_method::{Checks, WarningCode};
use halley_numerics::statistics::sample::paths_needed;

use super::evidence::Evidence;
use super::panel::uses_premium;
use super::plan::{Plan, Source};
use super::ranking::Loss;
use super::recommendation::counted;
use super::{Estimator, ScoredUnit, Study, TriangleEstimates};

/// Claims have no finite fourth moment if their Pareto shape is this or less.
const INFINITE_FOURTH_MOMENT_SHAPE: f64 = 4.0;

/// Warns if an estimator is told something that it could not know in practice, or is told too little.
pub fn warn_about_assumptions(plan: &Plan, checks: &mut Checks) {
    let has_buhlmann = plan.panel.estimators.contains(&Estimator::Buhlmann);
    if matches!(plan.source, Source::Books) && has_buhlmann && plan.panel.buhlmann_rate == 0.0 {
        checks.warn(
            WarningCode::NoTrend,
            "buhlmann assumes that origins are all of one size; set buhlmann_rate to their growth.",
        );
    }

    let favoured = plan.favoured_estimators();
    if favoured.contains(&Estimator::Buhlmann) {
        checks.warn(
            WarningCode::FavouredEstimator,
            "buhlmann is told the true trend, which favours it; change buhlmann_rate to see what an error \
             costs.",
        );
    }
    if favoured.into_iter().any(uses_premium) {
        checks.warn(
            WarningCode::FavouredEstimator,
            "The expected-loss methods are told the true expected ultimates, or their exact proportions, \
             which favours them; set prior_error.",
        );
    }
}

/// A simulation can score the expected-loss methods although the user gave no premiums. Their nulls on the
/// user's own triangles are then no surprise.
pub fn warn_about_triangles(plan: &Plan, triangles: &[TriangleEstimates], checks: &mut Checks) {
    let mut estimates = triangles.iter().flat_map(|triangle| &triangle.estimates);
    if estimates.any(|row| row.reason.is_some() && plan.given_on_books.allows(row.estimator)) {
        checks.warn(
            WarningCode::EstimatorFailed,
            "Some estimates on your triangles are null; each gives its reason.",
        );
    }
}

pub fn warn_about_scored_books(plan: &Plan, evidence: Option<&Evidence>, checks: &mut Checks) {
    let Some(evidence) = evidence else {
        if plan.has_valuation_date {
            checks.warn(
                WarningCode::SegmentsNotScored,
                "Nothing is ranked, because `as_at` holds back too few cells. Try an earlier period.",
            );
        }
        return;
    };
    let given = plan.books.len();
    let scored = evidence.books.len().max(1);
    if scored < given {
        let reason = match plan.source {
            Source::LikeEachBook(_) => "no simulator could be fitted to the others, and each says why",
            Source::Books | Source::Simulator(_) => {
                "the others have no claims yet, or too little of their future is known"
            }
        };
        checks.warn(
            WarningCode::SegmentsNotScored,
            format!("{scored} of {given} segments are ranked; {reason}."),
        );
    }
    if scored > 1 {
        checks.warn(
            WarningCode::UnequalBooks,
            "Scores in money are dominated by the largest segments; the relative errors and the ranks weigh \
             them equally.",
        );
    }
}

pub fn warn_about_study(plan: &Plan, study: &Study, checks: &mut Checks) {
    if plan.panel.estimators.contains(&Estimator::LossDevelopment) {
        checks.warn(
            WarningCode::HandicappedEstimator,
            "loss_development takes simple averages, as in the paper; chain_ladder is the volume-weighted \
             form in daily use.",
        );
    }
    let simulations = plan.simulations();
    if simulations.iter().any(|squares| squares.loss() == Loss::Absolute) {
        checks.warn(
            WarningCode::InfiniteVariance,
            "Claims have no finite variance, so rmse, standard deviations and correlations never settle. The \
             ranking uses mae.",
        );
    } else if simulations.iter().any(|squares| squares.tail_index() <= INFINITE_FOURTH_MOMENT_SHAPE) {
        checks.warn(
            WarningCode::HeavyTail,
            "Claims have no finite fourth moment, so the standard errors of rmse and correlation are \
             unreliable.",
        );
    }
    let unit = study.unit.unwrap_or(ScoredUnit::SimulatedSquares);
    if study.estimators.iter().any(|scores| scores.failures > 0) {
        let message = match study.common_squares {
            Some(common) => format!(
                "Some estimators failed at times, which counts against them in the ranking. The scores are \
                 on {}, where every estimator that has scores succeeded.",
                counted(common, unit)
            ),
            None => "Some estimators failed on some squares, and are scored on the rest; see their failures."
                .to_owned(),
        };
        checks.warn(WarningCode::EstimatorFailed, message);
    }
    let scored = study.common_squares.unwrap_or(study.squares);
    if plan.levels.iter().any(|&level| paths_needed(level) > scored) {
        let message = format!(
            "{} leave fewer than 10 beyond some of the levels, so those quantiles are rough.",
            counted(scored, unit)
        );
        checks.warn(WarningCode::FewSquares, message);
    }
}
