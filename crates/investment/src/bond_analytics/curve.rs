//! Describes the request's curve: its zero rates, and how well a fitted one matches its quotes.

use halley_actuarial::instruments::bond::{FACE_VALUE, PricedBond};
use halley_actuarial::instruments::flows::{distinct_times, present_value};
use halley_method::vocabulary::{CheckedCurve, ZeroRate, yield_error};

use super::plan::{CheckedBond, Plan};
use super::{PricingError, SvenssonFit};

/// The rates are given at these tenors, then at each whole year, and at the end of the curve or the bonds.
const SHORT_TENORS: [f64; 3] = [0.25, 0.5, 0.75];

pub fn zero_rates(plan: &Plan, checked: &CheckedCurve) -> Vec<ZeroRate> {
    let last = plan.bonds.iter().map(CheckedBond::maturity).chain(checked.curve.tenors()).fold(0.0, f64::max);
    let usual = SHORT_TENORS.into_iter().chain((1..).map(f64::from)).take_while(|&tenor| tenor < last);
    let rate_at = |tenor: f64| ZeroRate::new(tenor, (-checked.curve.log_discount(tenor) / tenor).exp_m1());
    distinct_times(usual.chain([last])).into_iter().map(rate_at).collect()
}

pub fn fit_of(checked: &CheckedCurve) -> Option<SvenssonFit> {
    let fitted = checked.curve.svensson?;
    // A zero rate's quote is the price of 1.
    let scale = if checked.bonds.is_empty() { FACE_VALUE } else { 1.0 };
    let error_of = |quote: &PricedBond| {
        let fitted_price = scale * present_value(&quote.flows, |time| checked.curve.log_discount(time));
        PricingError {
            bond: quote.id.clone(),
            maturity: quote.maturity(),
            price: scale * quote.price,
            fitted_price,
            price_error: scale * quote.price - fitted_price,
            yield_error: yield_error(quote, &checked.curve),
        }
    };
    let errors: Vec<PricingError> = checked.fitted_quotes.iter().map(error_of).collect();
    let squares: f64 = errors.iter().map(|error| error.yield_error.powi(2)).sum();
    Some(SvenssonFit {
        level: fitted.level,
        slope: fitted.slope,
        humps: fitted.humps.to_vec(),
        decays: fitted.decays.to_vec(),
        yield_rmse: (squares / errors.len() as f64).sqrt(),
        errors,
    })
}
