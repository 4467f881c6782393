//! A review that has incurred claims but no paid ones. It gives ultimates and IBNR, but no unpaid claims.

use halley_method::{Checks, ErrorCode};

use super::super::{ClaimsMeasure, ReserveReviewRequest, ReservingMethod};
use super::claim_rows::base_measure;

/// Writes the measure into each selection that leaves it out. Otherwise the row would be taken for paid
/// claims, now or when it is carried into a review that has them.
pub fn name_the_measure(request: &mut ReserveReviewRequest) {
    if base_measure(request) == ClaimsMeasure::Paid {
        return;
    }
    for row in request.selections.iter_mut().flatten() {
        if row.method.is_some_and(|method| method != ReservingMethod::ExpectedLoss) {
            row.measure.get_or_insert(ClaimsMeasure::Incurred);
        }
    }
}

/// Refuses the fields that act on unpaid claims.
pub fn check(request: &ReserveReviewRequest, checks: &mut Checks) {
    let fields = [
        ("/curve", request.curve.is_some()),
        ("/risk_adjustment", request.risk_adjustment.is_some()),
        ("/risk_margin", request.risk_margin.is_some()),
        ("/booked", request.booked.is_some()),
    ];
    for (pointer, _) in fields.into_iter().filter(|&(_, is_given)| is_given) {
        let complaint =
            "needs the unpaid claims, which incurred claims alone do not give; add `paid`, or leave it out";
        checks.refuse(pointer, ErrorCode::Conflict, complaint);
    }
}
