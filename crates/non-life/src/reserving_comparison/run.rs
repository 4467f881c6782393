//! Runs a plan: first every estimator on the user's own triangles, and then the study, if there is one.

use halley_actuarial::reserving::Unavailable;
use halley_method::{Cancelled, Checks, Context};

use super::cases::Cases;
use super::coverage::Percentiles;
use super::evidence::{BookCases, Evidence};
use super::plan::{Plan, SimulatedSquares, Source};
use super::ranking::Loss;
use super::study::{self, Verdict};
use super::{
    BookSimulation, ReservingComparisonResult, ScoredUnit, TriangleEstimates, book_estimates, book_trials,
    trials, warnings,
};

/// The stages share the job's progress in these proportions.
const BOOKS_WEIGHT: f64 = 1.0;
const TRIALS_WEIGHT: f64 = 30.0;
const SCORING_WEIGHT: f64 = 1.0;

pub fn run(
    plan: &Plan,
    context: &Context,
    checks: &mut Checks,
) -> Result<ReservingComparisonResult, Cancelled> {
    let [on_books, on_trials, on_scoring] = context.split([BOOKS_WEIGHT, TRIALS_WEIGHT, SCORING_WEIGHT]);
    let mut triangles = on_books.map(plan.books.len(), |index| {
        book_estimates::estimate(&plan.book_panel(index), &plan.books[index], &on_books)
    })?;

    let evidence = match &plan.source {
        Source::Books => book_trials::evidence(plan, &triangles, &on_trials)?,
        Source::Simulator(squares) => Some(trials::on_simulated_squares(plan, squares, &on_trials)?),
        Source::LikeEachBook(fits) => Some(simulate_each_book(plan, fits, &mut triangles, &on_trials)?),
    };
    let only_simulator = if let Source::Simulator(squares) = &plan.source { Some(squares) } else { None };
    let loss = only_simulator.map_or(Loss::Relative, SimulatedSquares::loss);
    let verdict = match &evidence {
        Some(evidence) => Some(study::judge(plan, evidence, loss, &plan.favoured_estimators(), &on_scoring)?),
        None => None,
    };

    warnings::warn_about_assumptions(plan, checks);
    warnings::warn_about_scored_books(plan, evidence.as_ref(), checks);
    warnings::warn_about_triangles(plan, &triangles, checks);

    let mut result = ReservingComparisonResult {
        recommendation: None,
        rankings: Vec::new(),
        paired_tests: Vec::new(),
        study: None,
        simulator: only_simulator.map(|squares| squares.simulator.clone()),
        shape: only_simulator.map(|squares| squares.shape),
        buhlmann_rate: plan.panel.buhlmann_rate,
        triangles,
    };
    if let Some(Verdict { study, rankings, paired_tests, recommendation }) = verdict {
        result.recommendation = recommendation;
        result.rankings = rankings;
        result.paired_tests = paired_tests;
        // One complete square has its true reserve beside its estimates, and needs no distribution of errors.
        let is_one_square = study.unit == Some(ScoredUnit::Origins)
            && result.triangles.iter().any(|triangle| triangle.actual.is_some());
        if !is_one_square {
            warnings::warn_about_study(plan, &study, checks);
            result.study = Some(study);
        }
    }
    Ok(result)
}

/// Gives each triangle the study of its own simulator, and returns the evidence of all their squares
/// together.
fn simulate_each_book(
    plan: &Plan,
    fits: &[Result<SimulatedSquares, Unavailable>],
    triangles: &mut [TriangleEstimates],
    context: &Context,
) -> Result<Evidence, Cancelled> {
    let mut cases = Cases::new(plan.panel.estimators.len());
    let mut percentiles = Percentiles::new(plan);
    let mut cells_left_out = 0;
    let mut books = Vec::new();

    for (book, stage) in context.stages(&vec![1.0; fits.len()]).into_iter().enumerate() {
        let triangle = &mut triangles[book];
        let squares = match &fits[book] {
            Ok(squares) => squares,
            Err(reason) => {
                triangle.why_not_simulated = Some((*reason).to_owned());
                continue;
            }
        };
        // The random streams have the segment's name, so its squares do not depend on the other segments.
        let stage = stage.named(triangle.segment.as_deref().unwrap_or_default());
        let [on_trials, on_scoring] = stage.split([TRIALS_WEIGHT, SCORING_WEIGHT]);
        let evidence = trials::on_simulated_squares(plan, squares, &on_trials)?;
        let verdict = study::judge(plan, &evidence, squares.loss(), &plan.favoured_by(squares), &on_scoring)?;
        triangle.simulation = Some(BookSimulation {
            recommendation: verdict.recommendation,
            simulator: squares.simulator.clone(),
            shape: squares.shape,
            buhlmann_rate: squares.buhlmann_rate,
            study: verdict.study,
        });

        books.push(BookCases { book, cases: cases.count()..cases.count() + evidence.cases.count() });
        cases.append(evidence.cases);
        percentiles.append(evidence.percentiles);
        cells_left_out += evidence.cells_left_out;
    }
    let pooled = Evidence::on_common_cases(plan, ScoredUnit::SimulatedSquares, cases);
    Ok(Evidence { percentiles, cells_left_out, books, ..pooled })
}
