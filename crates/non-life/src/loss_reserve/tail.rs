//! Checks the request's `tail`, and gives it to each segment's chain ladder.

use halley_actuarial::reserving::chain_ladder::ChainLadder;
use halley_actuarial::reserving::tail::{ALL_STEPS, TailFit, decaying_shares};
use halley_method::vocabulary::{Fault, LabelledTriangle, check_one_of};
use halley_method::{Checks, ErrorCode};

use super::{Tail, TailCurve, TailPayment};

const MONTHS_PER_YEAR: f64 = 12.0;
/// A tail is paid over no more steps than a triangle may have.
const MAX_PAID_PERIODS: usize = 1200;

/// Refuses the fields that the chosen kind of tail would not use.
pub fn check(tail: &Tail, checks: &mut Checks) {
    check_one_of("/tail", &[("factor", tail.factor.is_some()), ("curve", tail.curve.is_some())], checks);

    let is_fitted = tail.curve.is_some_and(|curve| curve != TailCurve::Bondy);
    let ages =
        [("fit_from", tail.fit_from), ("fit_to", tail.fit_to), ("attachment_age", tail.attachment_age)];
    for (field, age) in ages {
        if age.is_some() && !is_fitted {
            let complaint = "is only for a `curve` that is fitted, which `bondy` is not";
            checks.refuse(&format!("/tail/{field}"), ErrorCode::Conflict, complaint);
        }
    }
    if let (Some(from), Some(to)) = (tail.fit_from, tail.fit_to)
        && to <= from
    {
        checks.refuse(
            "/tail/fit_to",
            ErrorCode::OutOfRange,
            format_args!("is {to}; it must be after `fit_from`"),
        );
    }

    let is_paid_by_step = tail.payment == Some(TailPayment::ByStep);
    let needs_decay = is_paid_by_step && tail.factor.is_some();
    if needs_decay && tail.decay.is_none() {
        checks.refuse("/tail/decay", ErrorCode::MissingField, "is required to pay a tail `factor` by step");
    } else if !needs_decay && tail.decay.is_some() {
        let complaint = "is only for a tail `factor` whose `payment` is `by_step`";
        checks.refuse("/tail/decay", ErrorCode::Conflict, complaint);
    }
    if is_paid_by_step && tail.periods > MAX_PAID_PERIODS {
        let complaint = format_args!("must be at most {MAX_PAID_PERIODS} for a tail that is paid by step");
        checks.refuse("/tail/periods", ErrorCode::OutOfRange, complaint);
    }
}

/// Gives the `ladder` its tail, which [`check`] has passed.
pub fn apply(tail: &Tail, data: &LabelledTriangle, ladder: &mut ChainLadder) -> Result<(), Fault> {
    let Some(curve) = tail.curve else {
        ladder.tail = tail.factor.unwrap_or(1.0);
        if let Some(decay) = tail.decay {
            let years_per_step = data.axes.step_months as f64 / MONTHS_PER_YEAR;
            ladder.tail_shares = decaying_shares(decay.powf(years_per_step), tail.periods);
        }
        return Ok(());
    };
    let first_step = age_index("fit_from", tail.fit_from, data)?.unwrap_or(ALL_STEPS.start);
    let end_step = age_index("fit_to", tail.fit_to, data)?.unwrap_or(ALL_STEPS.end);
    let fit = TailFit {
        curve,
        periods: tail.periods,
        fitted_steps: first_step..end_step,
        attachment: age_index("attachment_age", tail.attachment_age, data)?,
        is_paid_by_step: tail.payment == Some(TailPayment::ByStep),
    };
    fit.apply(ladder).map_err(|reason| {
        let complaint = format!("cannot be fitted, because {reason}; give a tail `factor`");
        Fault::new("/tail/curve", ErrorCode::NoFactor, complaint)
    })
}

/// What an inverse power tail would be over twice as many periods. The `ladder` has no tail yet.
pub fn over_twice_the_periods(tail: &Tail, data: &LabelledTriangle, ladder: &ChainLadder) -> Option<f64> {
    if tail.curve != Some(TailCurve::InversePower) {
        return None;
    }
    let mut extended = ladder.clone();
    apply(&Tail { periods: 2 * tail.periods, ..*tail }, data, &mut extended).ok()?;
    Some(extended.tail)
}

/// The index of the age that the tail's `field` gives as a `label`, if it gives one.
fn age_index(field: &str, label: Option<f64>, data: &LabelledTriangle) -> Result<Option<usize>, Fault> {
    let Some(label) = label else { return Ok(None) };
    data.axes.age_of(label).map(Some).ok_or_else(|| {
        let first = data.axes.development(0);
        let step = data.axes.development(1) - first;
        let complaint = format!(
            "is {label}, which is not an age of the triangle; those start at {first} and rise by {step}"
        );
        Fault::new(&format!("/tail/{field}"), ErrorCode::Conflict, complaint)
    })
}
