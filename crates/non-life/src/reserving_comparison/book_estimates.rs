//! Applies every estimator to one of the user's books, and compares its forecasts with any hidden cells.

use std::slice::from_ref;

use halley_method::vocabulary::Segment;
use halley_method::{Cancelled, Context};

use super::books::Book;
use super::estimators::Estimate;
use super::held_back::HeldBackCells;
use super::panel::Panel;
use super::{EstimatedReserves, Estimator, Reserves, TriangleEstimates, forecasts};

pub fn estimate(
    panel: &Panel,
    segment: &Segment<Book>,
    context: &Context,
) -> Result<TriangleEstimates, Cancelled> {
    let unread = TriangleEstimates { segment: segment.name.clone(), ..Default::default() };
    let book = match &segment.content {
        Ok(book) => book,
        Err(fault) => return Ok(TriangleEstimates { reason: Some(fault.reason()), ..unread }),
    };
    let held_back = HeldBackCells::of(&book.data);

    // With only one triangle, each estimator has one outcome.
    let outcomes = panel.estimates(from_ref(&book.known), context)?.concat();
    let mut estimates = Vec::new();
    for (&estimator, outcome) in panel.estimators.iter().zip(outcomes) {
        context.check()?;
        let mut row = estimated_reserves(estimator, outcome, book);
        if row.estimate.is_some()
            && let Some(cells) = &held_back
            && let Ok(increments) = forecasts::future_increments(panel, estimator, &book.known)
        {
            row.held_back = Some(cells.score(&book.for_all_origins(increments), book.known.paid_to_date));
        }
        estimates.push(row);
    }
    Ok(TriangleEstimates {
        origins: book.data.axes.origins.clone(),
        actual: book.true_reserves.clone().map(with_total),
        held_back: held_back.map(|cells| cells.summary()),
        estimates,
        cells_left_out_of_regressions: book.known.non_positive_cells,
        ..unread
    })
}

fn estimated_reserves(estimator: Estimator, outcome: Estimate, book: &Book) -> EstimatedReserves {
    let reason = outcome.as_ref().err().map(|&reason| reason.to_owned());
    let estimate = outcome.ok().map(|reserves| with_total(book.for_all_origins(reserves)));
    EstimatedReserves { estimator, estimate, reason, held_back: None }
}

fn with_total(reserves: Vec<f64>) -> Reserves {
    Reserves { total_reserve: reserves.iter().sum(), reserves }
}
