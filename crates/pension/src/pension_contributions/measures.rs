//! Decides which of the paper's two measures of loss a plan is solved under.
//!
//! CIPM, the cost-induced performance measure, squares the misses in money. RIPM, the ratio-induced one,
//! divides them by the normal cost and by the target, so it needs both to be positive.

use halley_method::{Checks, ErrorCode, WarningCode};

use super::problem::LEAST_DIVISOR;
use super::{FundingMeasure, MeasureChoice, ProjectedYear};

pub fn requested(choice: MeasureChoice) -> Vec<FundingMeasure> {
    match choice {
        MeasureChoice::Cipm => vec![FundingMeasure::Cipm],
        MeasureChoice::Ripm => vec![FundingMeasure::Ripm],
        MeasureChoice::Both => vec![FundingMeasure::Cipm, FundingMeasure::Ripm],
    }
}

/// The requested measures that the projections allow. Where RIPM cannot be used, a request for it alone is
/// refused, and a request for both gets CIPM with a warning.
pub fn usable(
    choice: MeasureChoice,
    projections: &[ProjectedYear],
    checks: &mut Checks,
) -> Vec<FundingMeasure> {
    match (choice, why_ripm_fails(projections)) {
        (MeasureChoice::Cipm, _) | (MeasureChoice::Ripm, None) => {}
        (MeasureChoice::Ripm, Some(reason)) => {
            let complaint = format!("is `ripm`, but {reason}; a frozen or closed plan needs `cipm`");
            checks.refuse("/measure", ErrorCode::Conflict, complaint);
        }
        (MeasureChoice::Both, None) => warn_that_measures_differ(checks),
        (MeasureChoice::Both, Some(reason)) => {
            checks.warn(WarningCode::MeasureLeftOut, format_args!("{reason}, so only CIPM was used."));
            return vec![FundingMeasure::Cipm];
        }
    }
    requested(choice)
}

/// Describes the first year in which RIPM would divide by an amount that is not positive, if there is one.
fn why_ripm_fails(projections: &[ProjectedYear]) -> Option<String> {
    for pair in projections.windows(2) {
        let time = pair[0].time;
        let normal_cost = pair[0].sponsor_normal_cost().unwrap_or_default();
        let next_liability = pair[1].accrued_liability;
        if normal_cost < LEAST_DIVISOR || next_liability < LEAST_DIVISOR {
            return Some(format!(
                "RIPM divides by the normal cost and the next liability, and at time {time} these are \
                 {normal_cost} and {next_liability}"
            ));
        }
    }
    None
}

fn warn_that_measures_differ(checks: &mut Checks) {
    let message = "One solvency weight means different things under the two measures: RIPM is like CIPM with \
                   the weight times (normal cost / target)², so it reacts far less to the fund. Their \
                   objectives cannot be compared.";
    checks.warn(WarningCode::MeasuresDiffer, message);
}
