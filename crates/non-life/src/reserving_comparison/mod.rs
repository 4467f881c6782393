//! Finds which reserving method to trust on a given kind of book, by the simulation study of Narayan and
//! Warthen. `docs/methods/reserving-comparison.md` gives the formulas.
//!
//! A *square* is a triangle of claims with its future filled in, so its true reserve is known. Squares are
//! simulated or supplied, their future is hidden, and each estimator's reserve is scored against the truth.
//!
//! | Stage | Modules |
//! |---|---|
//! | Reading the request | `request`, `simulator`, `shape` |
//! | Checking it | `plan`, `eligibility`, `parameters`, `books`, `measures`, `like_mine`, `cost` |
//! | Drawing squares | `squares`, `claims` |
//! | Estimating their reserves | `known`, `panel`, `estimators`, `log_regression`, `finney` |
//! | Projecting their cells | `projections`, `forecasts` |
//! | Trying the estimators on simulated squares | `trials`, `tally` |
//! | Trying them on the user's books | `book_estimates`, `held_back`, `book_trials` |
//! | Scoring them | `run`, `cases`, `evidence`, `study`, `scores`, `coverage` |
//! | Ranking them | `ranking`, `groups`, `recommendation` |
//! | Presenting the answer | `result`, `warnings`, `report` |

mod book_estimates;
mod book_trials;
mod books;
mod cases;
mod claims;
mod cost;
mod coverage;
mod eligibility;
mod estimators;
mod evidence;
mod finney;
mod forecasts;
mod groups;
mod held_back;
mod known;
mod like_mine;
mod log_regression;
mod measures;
mod panel;
mod parameters;
mod plan;
mod projections;
mod ranking;
mod recommendation;
mod report;
mod request;
mod result;
mod run;
mod scores;
mod shape;
mod simulator;
mod squares;
mod study;
mod tally;
mod trials;
mod warnings;

pub use halley_actuarial::reserving::clark::GrowthCurve;
pub use halley_actuarial::reserving::selection::Average;
use halley_method::vocabulary::Simulation;
use halley_method::{
    Checks, Context, Cost, Example, Failure, Family, Method, MethodInfo, Refusal, Report, example,
};
pub use request::*;
pub use result::*;
pub use shape::SquareShape;
pub use simulator::*;

/// The `reserving-comparison` method.
///
/// ```
/// use halley_method::{ComputePool, Control, Limits, Prepared};
/// use halley_non_life::reserving_comparison::ReservingComparison;
///
/// let request = serde_json::json!({
///     "triangle": [[100, 200, 220], [200, 300], [100]],
///     "cumulative": true,
///     "estimators": ["loss_development"],
/// });
/// let pool = ComputePool::new(std::num::NonZeroUsize::MIN)?;
/// let prepared = Prepared::<ReservingComparison>::new(request, &Limits::DEFAULT)?;
/// let result = prepared.run(&pool, &Control::default())?.result;
///
/// // The simple averages of the link ratios are (2 + 1.5)/2 = 1.75 and 1.1.
/// // So the reserve is 300 × (1.1 - 1) + 100 × (1.75 × 1.1 - 1) = 122.5.
/// let estimate = result.triangles[0].estimates[0].estimate.as_ref().unwrap();
/// assert!((estimate.total_reserve - 122.5).abs() < 1e-9);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct ReservingComparison;

const EXAMPLES: &[Example] = &[
    example!("reserving-comparison", "headline", "The paper's first study: random reporting factors"),
    example!(
        "reserving-comparison",
        "triangle",
        "Every estimator on the Taylor-Ashe triangle, with no simulation"
    ),
    example!(
        "reserving-comparison",
        "like-mine",
        "Simulated books that resemble Taylor-Ashe, with a prior that is 10% low"
    ),
    example!(
        "reserving-comparison",
        "held-back",
        "The Taylor-Ashe triangle without its last three diagonals"
    ),
    example!(
        "reserving-comparison",
        "books",
        "Twenty-four synthetic books in two lines, ranked by line and size"
    ),
    example!(
        "reserving-comparison",
        "faster-settlement",
        "A synthetic book whose claims began to settle faster, with its incurred amounts and counts"
    ),
];

impl Method for ReservingComparison {
    const INFO: MethodInfo =
        MethodInfo::new("reserving-comparison", "Comparison of reserving methods", Family::NonLife)
            .with_summary(
                "Which reserving method to trust on a book like yours, and how wrong it will typically be.",
            )
            .with_examples(EXAMPLES)
            .with_tables(&[
                "coverage",
                "error_histogram",
                "error_levels",
                "estimates",
                "failures",
                "held_back",
                "origin_estimates",
                "origin_scores",
                "paired_tests",
                "rankings",
                "scores",
                "segment_scores",
            ]);

    type Request = ReservingComparisonRequest;
    type Plan = plan::Plan;
    type Output = ReservingComparisonResult;

    fn simulation(request: &mut Self::Request) -> Option<&mut Simulation> {
        Some(&mut request.simulation)
    }

    fn plan(request: &mut Self::Request, checks: &mut Checks) -> Result<Self::Plan, Refusal> {
        let plan = plan::build(request, checks);
        checks.finish(plan)
    }

    fn cost(plan: &Self::Plan) -> Cost {
        cost::estimate(plan)
    }

    fn run(plan: &Self::Plan, context: &Context, checks: &mut Checks) -> Result<Self::Output, Failure> {
        Ok(run::run(plan, context, checks)?)
    }

    fn report(_: &Self::Request, result: &Self::Output) -> Report {
        report::report(result)
    }
}
