//! Turns the estimates on the user's own books into cases.
//!
//! | The books with claims and a known future | Each case is |
//! |---|---|
//! | Several, of which at least half are complete | The reserve of one complete book |
//! | Several others | What one book paid in its held-back cells |
//! | One | What one of its origins paid in those cells |

use std::collections::BTreeMap;

use halley_method::{Cancelled, Context};
use halley_numerics::statistics::moments::mean;

use super::books::Book;
use super::cases::{Cases, MIN_CASES};
use super::coverage::Percentiles;
use super::evidence::{BookCases, Evidence};
use super::plan::Plan;
use super::scores::ScoreSums;
use super::{ScoredUnit, TriangleEstimates};

/// A book whose future is known, at least in part.
#[derive(Clone, Copy)]
struct TestedBook<'a> {
    index: usize,
    book: &'a Book,
    figures: &'a TriangleEstimates,
    /// What each origin went on to pay.
    actuals: &'a [f64],
}

impl<'a> TestedBook<'a> {
    fn new(index: usize, book: &'a Book, figures: &'a TriangleEstimates) -> Option<Self> {
        let actuals = match &book.true_reserves {
            Some(reserves) => reserves,
            None => &figures.held_back.as_ref()?.actual.by_origin,
        };
        Some(Self { index, book, figures, actuals })
    }

    fn is_complete(&self) -> bool {
        self.book.true_reserves.is_some()
    }

    /// An estimator's figures for the same cells as `actuals`, or the reason why it has none.
    fn estimates(&self, estimator: usize) -> Result<&'a [f64], &'a str> {
        let row = &self.figures.estimates[estimator];
        let estimates = if self.is_complete() {
            row.estimate.as_ref().map(|estimate| estimate.reserves.as_slice())
        } else {
            row.held_back.as_ref().map(|score| score.forecast.by_origin.as_slice())
        };
        estimates.ok_or(row.reason.as_deref().unwrap_or_default())
    }
}

/// There is no evidence if there are too few cases.
pub fn evidence(
    plan: &Plan,
    triangles: &[TriangleEstimates],
    context: &Context,
) -> Result<Option<Evidence>, Cancelled> {
    let mut tested = Vec::new();
    for (index, (segment, figures)) in plan.books.iter().zip(triangles).enumerate() {
        if let Ok(book) = &segment.content {
            tested.extend(TestedBook::new(index, book, figures));
        }
    }
    let with_claims = || tested.iter().filter(|tested| tested.book.known.has_claims());
    let complete_count = with_claims().filter(|tested| tested.is_complete()).count();
    if complete_count >= MIN_CASES && 2 * complete_count >= with_claims().count() {
        tested.retain(TestedBook::is_complete);
    }

    let (scored, empty): (Vec<TestedBook>, Vec<TestedBook>) =
        tested.iter().partition(|tested| tested.book.known.has_claims());
    match scored[..] {
        [] => Ok(None),
        [only] => Ok(on_origins(plan, only)),
        _ => {
            let mut evidence = on_books(plan, &scored);
            evidence.empty_actuals = empty.iter().map(|tested| tested.actuals.iter().sum()).collect();
            evidence.cells_left_out = tested.iter().map(|tested| tested.book.known.non_positive_cells).sum();
            evidence.percentiles = percentiles(plan, &tested, context)?;
            Ok(Some(evidence))
        }
    }
}

fn on_origins(plan: &Plan, tested: TestedBook) -> Option<Evidence> {
    let cells_by_origin = &tested.figures.held_back.as_ref()?.cells_by_origin;
    let mut cases = Cases::new(plan.panel.estimators.len());
    for origin in
        (tested.book.empty_origins..cells_by_origin.len()).filter(|&origin| cells_by_origin[origin] > 0)
    {
        cases.push(tested.actuals[origin], tested.book.data.triangle.latest(origin));
        for (estimator, record) in cases.records.iter_mut().enumerate() {
            record.push(tested.estimates(estimator).map(|estimates| estimates[origin]));
        }
    }
    if cases.count() < MIN_CASES {
        return None;
    }
    let cells_left_out = tested.book.known.non_positive_cells;
    Some(Evidence { cells_left_out, ..Evidence::on_common_cases(plan, ScoredUnit::Origins, cases) })
}

fn on_books(plan: &Plan, books: &[TestedBook]) -> Evidence {
    let mut cases = Cases::new(plan.panel.estimators.len());
    for tested in books {
        cases.push(tested.actuals.iter().sum(), tested.book.known.paid_to_date);
        for (estimator, record) in cases.records.iter_mut().enumerate() {
            record.push(tested.estimates(estimator).map(|estimates| estimates.iter().sum()));
        }
    }

    let mut evidence = Evidence::on_common_cases(plan, ScoredUnit::Books, cases);
    for (case, tested) in books.iter().enumerate() {
        evidence.books.push(BookCases { book: tested.index, cases: case..case + 1 });
    }
    for estimator in 0..plan.panel.estimators.len() {
        let scored = evidence.scored_cases(estimator).into_iter().map(|case| books[case]);
        evidence.origin_sums[estimator] = sums_by_origin(estimator, &of_commonest_size(scored));
    }
    evidence
}

/// Scores by origin need the origins to line up, so they use only the books of the commonest size.
fn of_commonest_size<'a>(books: impl Iterator<Item = TestedBook<'a>>) -> Vec<TestedBook<'a>> {
    let mut by_size: BTreeMap<_, Vec<TestedBook>> = BTreeMap::new();
    for tested in books {
        let triangle = &tested.book.data.triangle;
        by_size.entry((triangle.origins(), triangle.ages())).or_default().push(tested);
    }
    by_size.into_values().max_by_key(Vec::len).unwrap_or_default()
}

/// The estimator must have succeeded on all the `books`.
fn sums_by_origin(estimator: usize, books: &[TestedBook]) -> Vec<ScoreSums> {
    let origin_count = books.first().map_or(0, |tested| tested.actuals.len());
    let mut sums_by_origin = vec![ScoreSums::default(); origin_count];
    for (origin, sums) in sums_by_origin.iter_mut().enumerate() {
        let actuals: Vec<f64> = books.iter().map(|tested| tested.actuals[origin]).collect();
        let estimates: Vec<f64> =
            books.iter().filter_map(|tested| Some(tested.estimates(estimator).ok()?[origin])).collect();
        sums.add(&estimates, &actuals, mean(&actuals));
    }
    sums_by_origin
}

/// An interval is for the whole reserve, so only complete books can test it.
fn percentiles(plan: &Plan, books: &[TestedBook], context: &Context) -> Result<Percentiles, Cancelled> {
    let complete: Vec<&TestedBook> = books.iter().filter(|tested| tested.is_complete()).collect();
    let by_book = context.map(complete.len(), |index| {
        let TestedBook { book, actuals, .. } = complete[index];
        let mut percentiles = Percentiles::new(plan);
        percentiles.add(plan, index, &book.known, actuals.iter().sum(), context)?;
        Ok::<_, Cancelled>(percentiles)
    })?;

    let mut all = Percentiles::new(plan);
    for percentiles in by_book {
        all.append(percentiles);
    }
    Ok(all)
}
