//! Refuses payments whose times count from another date than that of the step which takes them.
//!
//! Last quarter's triangle, sent with this quarter's `valuation_date`, would otherwise be discounted as if it
//! were new.

use halley_input::{ErrorCode, FieldError, Form, Refusal};
use serde_json::Value;

use super::footing::{Footings, month_of};
use crate::jobs::batches::outline::Step;
use crate::jobs::batches::reference::{PAYMENTS, input_pointer};

const DATE_FIELD: &str = "valuation_date";

/// `request` is the step's own, and `form` also has the parts that its inputs gave.
pub fn check_payment_dates(
    step_index: usize,
    step: &Step,
    request: &Value,
    form: &Form,
    footings: &Footings,
) -> Result<(), Refusal> {
    let as_part = form.texts.iter().rfind(|(name, _)| name == DATE_FIELD).map(|(_, text)| text.as_str());
    let Some(own_month) = as_part.or(request[DATE_FIELD].as_str()).and_then(month_of) else { return Ok(()) };

    // Each is the place of a reference, and the step whose payments it takes.
    let mut sources = Vec::new();
    for (field, input) in &step.inputs {
        if input.ignore_valuation_dates != Some(true) {
            let pointer = input_pointer(step_index, field);
            sources.extend(input.paying_steps().into_iter().map(|payer| (pointer.clone(), payer)));
        }
    }
    if request[PAYMENTS]["table"] == PAYMENTS
        && let Some(payer) = request[PAYMENTS]["step"].as_str()
    {
        sources.push((format!("/steps/{step_index}/request/{PAYMENTS}"), payer));
    }

    for (pointer, payer) in sources {
        let refusal =
            |complaint: String| Refusal::from(FieldError::new(&pointer, ErrorCode::Conflict, complaint));
        let footing = footings.of(payer).map_err(|reason| refusal(format!("cannot be read: {reason}")))?;
        if let Some(month) = footing.valued_at
            && month != own_month
        {
            return Err(refusal(format!(
                "has times that count from the end of {month}, when step `{payer}` is valued, but \
                 `{DATE_FIELD}` is at the end of {own_month}; check the date and that step's file, or set \
                 `ignore_valuation_dates` where `inputs` names the table"
            )));
        }
    }
    Ok(())
}
