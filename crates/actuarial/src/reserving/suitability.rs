//! The checks that the estimators make of their data before they fit anything.

use super::chain_ladder::ChainLadder;
use super::{Triangle, Unavailable};

/// The most origins × ages that an estimator takes. A projection of that size holds 32 MB at most.
const MAX_CELLS: usize = 4_000_000;
/// Below this size, squares of amounts and their sums stay finite.
const MAX_AMOUNT: f64 = 1e100;

const NO_AMOUNT: Unavailable = "an origin has no known amount";
const TOO_LARGE: Unavailable = "the origins times the ages come to more than 4,000,000";
const NOT_AN_AMOUNT: Unavailable = "a value is not a number, or is too large";
const OTHER_SHAPE: Unavailable = "the triangles do not have the same origins, known up to the same ages";
const OTHER_LADDER: Unavailable = "the development factors are those of a triangle of another shape";
const NO_EXPOSURE: Unavailable = "an origin has no premium or exposure, or a negative one";
const CLAIMS_WITHOUT_EXPOSURE: Unavailable = "an origin has claims, but its premium or exposure is 0";

pub(super) fn check_triangle(triangle: &Triangle) -> Result<(), Unavailable> {
    let rows = || (0..triangle.origins()).map(|origin| triangle.row(origin));
    if triangle.origins() == 0 || rows().any(<[_]>::is_empty) {
        Err(NO_AMOUNT)
    } else if triangle.origins().saturating_mul(triangle.ages()) > MAX_CELLS {
        Err(TOO_LARGE)
    } else if rows().flatten().flatten().all(|amount| amount.abs() <= MAX_AMOUNT) {
        Ok(())
    } else {
        Err(NOT_AN_AMOUNT)
    }
}

/// Checks several measures of one book. Their holes may differ, but each origin must end at one age.
pub(super) fn check_measures(first: &Triangle, others: &[&Triangle]) -> Result<(), Unavailable> {
    check_triangle(first)?;
    for other in others {
        check_triangle(other)?;
        let ends_alike = |origin| first.latest_age(origin) == other.latest_age(origin);
        if first.origins() != other.origins() || !(0..first.origins()).all(ends_alike) {
            return Err(OTHER_SHAPE);
        }
    }
    Ok(())
}

pub(super) fn check_ladder(triangle: &Triangle, ladder: &ChainLadder) -> Result<(), Unavailable> {
    let mut links = ladder.steps.iter().flat_map(|step| &step.links);
    let fits = ladder.steps.len() + 1 == triangle.ages()
        && ladder.factors.len() >= ladder.steps.len()
        && links.all(|link| link.origin < triangle.origins());
    if fits { Ok(()) } else { Err(OTHER_LADDER) }
}

/// An exposure may be 0 only for an origin with no claims, as before a line of business began.
pub(super) fn check_exposures(triangle: &Triangle, exposures: &[f64]) -> Result<(), Unavailable> {
    let is_exposure = |exposure: &f64| (0.0..=MAX_AMOUNT).contains(exposure);
    if exposures.len() != triangle.origins() || !exposures.iter().all(is_exposure) {
        Err(NO_EXPOSURE)
    } else if (0..triangle.origins()).any(|origin| exposures[origin] == 0.0 && triangle.has_claims(origin)) {
        Err(CLAIMS_WITHOUT_EXPOSURE)
    } else {
        Ok(())
    }
}
