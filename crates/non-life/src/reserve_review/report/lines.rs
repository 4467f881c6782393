//! The lines of the two roll-forwards, in their order and with their names.

use super::super::{DiscountedMovement, ReserveMovement};

#[derive(Clone, Copy, serde::Serialize)]
pub struct Line {
    pub line: &'static str,
    pub amount: f64,
}

/// The opening figure comes first, and the closing one last. The lines that are seldom needed are left out if
/// they are zero.
pub fn of_unpaid(movement: &ReserveMovement) -> Vec<Line> {
    let lines = [
        always("Opening unpaid claims", movement.opening_unpaid),
        if_any("Change of model", movement.change_of_model),
        if_any("Origins and segments removed", movement.removed),
        if_any("Restated data", movement.restatement),
        always("Paid on earlier origins", movement.paid_on_earlier_origins),
        always("Experience", movement.experience),
        always("Change of assumptions", movement.assumptions),
        if_any("Further exposure", movement.further_exposure),
        if_any("Ultimate of new origins", movement.new_origins),
        if_any("Paid on new origins", movement.paid_on_new_origins),
        always("Closing unpaid claims", movement.closing_unpaid),
    ];
    lines.into_iter().flatten().collect()
}

pub fn of_discounted(movement: &DiscountedMovement) -> Vec<Line> {
    let lines = [
        always("Opening discounted claims", movement.opening),
        if_any("Change of model", movement.change_of_model),
        always("Unwinding of the discount", movement.unwinding),
        always("Change in unpaid claims", movement.change_in_unpaid),
        always("Discount on that change", movement.discount_on_changes),
        always("Change of curve", movement.change_of_curve),
        always("Closing discounted claims", movement.closing),
    ];
    lines.into_iter().flatten().collect()
}

fn always(line: &'static str, amount: f64) -> Option<Line> {
    Some(Line { line, amount })
}

fn if_any(line: &'static str, amount: f64) -> Option<Line> {
    (amount != 0.0).then_some(Line { line, amount })
}
