//! Checks that the request asks for one of the method's two tasks, and hands it to that task's own planning.

use halley_method::{Checks, ErrorCode};

use super::calendar::Grains;
use super::ledger::LedgerPlan;
use super::regrain::RegrainPlan;
use super::{ClaimTrianglesRequest, EarlyDates, OriginDate};

#[derive(Debug)]
pub enum Plan {
    Ledger(Box<LedgerPlan>),
    Regrain(RegrainPlan),
}

pub fn build(request: &mut ClaimTrianglesRequest, checks: &mut Checks) -> Option<Plan> {
    let grains = Grains::of(request, checks)?;
    match (request.transactions.clone(), &request.triangle) {
        (Some(transactions), None) => {
            let given = [
                ("cumulative", request.cumulative.is_some()),
                ("development_months", request.development_months.is_some()),
            ];
            refuse_given(
                &given,
                "is only for a `triangle`; in a ledger, each amount's name says what it is",
                checks,
            );
            LedgerPlan::new(request, transactions, grains, checks).map(|plan| Plan::Ledger(Box::new(plan)))
        }
        (None, Some(cells)) => {
            let given = [
                ("origin", request.origin != OriginDate::Accident),
                ("from_date", request.from_date.is_some()),
                ("segment_by", request.segment_by.is_some()),
                ("claim_cap", request.claim_cap.is_some()),
                ("early_dates", request.early_dates != EarlyDates::Refuse),
                ("by_claim", request.by_claim),
            ];
            refuse_given(&given, "is only for `transactions`", checks);
            RegrainPlan::new(request, cells, grains, checks).map(Plan::Regrain)
        }
        (None, None) => {
            checks.refuse(
                "/transactions",
                ErrorCode::MissingField,
                "is required, unless you give a `triangle`",
            );
            None
        }
        (Some(_), Some(_)) => {
            checks.refuse("/triangle", ErrorCode::Conflict, "is given with `transactions`; give only one");
            None
        }
    }
}

/// Each of `fields` is a name, and whether the request gives it.
fn refuse_given(fields: &[(&str, bool)], complaint: &str, checks: &mut Checks) {
    for (name, _) in fields.iter().filter(|(_, is_given)| *is_given) {
        checks.refuse(&format!("/{name}"), ErrorCode::Conflict, complaint);
    }
}
