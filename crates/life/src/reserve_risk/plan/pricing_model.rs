//! Builds the pricing model, which is given or calibrated, and then shifted to today's curve.

use halley_actuarial::rates::curve::ZeroCurve;
use halley_actuarial::rates::shifted_model::ShiftedModel;
use halley_actuarial::rates::short_rate::ShortRate;
use halley_actuarial::rates::vasicek::Vasicek;
use halley_input::field_name;
use halley_method::vocabulary::{CirCalibration, CirFit, RateModel, ZeroRate, check_cir};
use halley_method::{Checks, ErrorCode, WarningCode};

use super::Products;
use super::life_book::BOOK_POINTER;
use crate::reserve_risk::book::PolicyBook;
use crate::reserve_risk::market::{Pricing, basis_points};
use crate::reserve_risk::{CalibrationFit, FittedRate, HullWhite, ReserveRiskRequest};

/// A calibrated model that misses its quotes by more than this, five basis points, misprices visibly unless
/// it is shifted to a curve.
const POOR_FIT: f64 = 0.0005;
/// If the log index has a larger standard deviation than this at the horizon, means are set by scenarios that
/// are too rare to integrate over or to draw.
const MAX_INDEX_DEVIATION: f64 = 4.0;
/// A Gaussian rate that moves by more than this in a year, three points, more likely has the volatility of a
/// CIR model, which multiplies √r.
const HIGHEST_USUAL_VOLATILITY: f64 = 0.03;

/// The model before any shift.
pub struct PricingRates {
    model: ShortRate,
    /// It is `None` if it is to be read from the curve, as is then the model's long-run mean.
    short_rate: Option<f64>,
    pub calibration: Option<CalibrationFit>,
}

pub fn rate_model(request: &ReserveRiskRequest, checks: &mut Checks) -> Option<PricingRates> {
    let has_curve = request.curve.is_some() || request.book.is_some();
    match (request.rate_model, &request.calibration, request.hull_white) {
        (Some(model), None, None) => Some(given_rates(model, checks)),
        (None, Some(calibration), None) => calibrated_rates(calibration, has_curve, checks),
        (None, None, Some(HullWhite { mean_reversion, volatility })) => {
            if !has_curve {
                checks.refuse("/curve", ErrorCode::MissingField, "is required with `hull_white`");
            }
            warn_of_wide_gaussian(volatility, "/hull_white/volatility", checks);
            let model = ShortRate::Gaussian(Vasicek { mean_reversion, long_run_mean: 0.0, volatility });
            has_curve.then_some(PricingRates { model, short_rate: None, calibration: None })
        }
        (None, None, None) => {
            let complaint = "is required, unless there is a `calibration` or `hull_white`";
            checks.refuse("/rate_model", ErrorCode::MissingField, complaint);
            None
        }
        (_, _, hull_white) => {
            let pointer = if hull_white.is_some() { "/hull_white" } else { "/calibration" };
            checks.refuse(
                pointer,
                ErrorCode::Conflict,
                "takes the place of `rate_model`; give only one model",
            );
            None
        }
    }
}

fn given_rates(given: RateModel, checks: &mut Checks) -> PricingRates {
    let (short_rate, model) = given.check("/rate_model", checks);
    if let ShortRate::Gaussian(model) = model {
        warn_of_wide_gaussian(model.volatility, "/rate_model/volatility", checks);
    }
    PricingRates { model, short_rate: Some(short_rate), calibration: None }
}

pub fn warn_of_wide_gaussian(volatility: f64, pointer: &str, checks: &mut Checks) {
    if volatility > HIGHEST_USUAL_VOLATILITY {
        let message = format!(
            "{} is {volatility}, which in a Gaussian model moves rates by {:.1} points a year. It is not \
             multiplied by the rate's root, as a CIR volatility is.",
            field_name(pointer),
            100.0 * volatility
        );
        checks.warn(WarningCode::HighRate, message);
    }
}

fn calibrated_rates(
    calibration: &CirCalibration,
    has_curve: bool,
    checks: &mut Checks,
) -> Option<PricingRates> {
    let CirFit { model, quotes } = calibration.fit("/calibration", checks)?;
    check_cir(&model.cir, "/calibration", checks);
    let fit = compare_with_quotes(&quotes, &model.fitted_rates);
    if fit.rmse > POOR_FIT && !has_curve {
        let message = format!(
            "The calibrated model misses the quoted rates by {:.1} basis points (root mean square). \
             Give them as `curve` too, to reprice them exactly.",
            basis_points(fit.rmse)
        );
        checks.warn(WarningCode::PoorFit, message);
    }
    Some(PricingRates {
        model: ShortRate::Cir(model.cir),
        short_rate: Some(model.short_rate),
        calibration: Some(fit),
    })
}

fn compare_with_quotes(quotes: &[ZeroRate], fitted_rates: &[f64]) -> CalibrationFit {
    let mut rates = Vec::with_capacity(quotes.len());
    for (quote, &fitted) in quotes.iter().zip(fitted_rates) {
        rates.push(FittedRate { tenor: quote.tenor, quoted: quote.rate, fitted });
    }
    let sum_of_squares: f64 = rates.iter().map(|rate| (rate.fitted - rate.quoted).powi(2)).sum();
    CalibrationFit { rmse: (sum_of_squares / rates.len() as f64).sqrt(), rates }
}

/// Adds the index to the rate model, and shifts it to reprice any `curve`. That shift is not in the paper.
pub fn pricing(
    request: &ReserveRiskRequest,
    rates: &PricingRates,
    book: &PolicyBook,
    products: Products,
    checks: &mut Checks,
) -> Option<Pricing> {
    if let Some(equity) = request.equity {
        check_index_spread(equity.volatility, request.horizon, "/equity/volatility", checks);
    } else if book.needs_index() {
        let complaint = "is required for equity-indexed annuities and accounts; give its `volatility`";
        checks.refuse("/equity", ErrorCode::MissingField, complaint);
    }

    let years = book.longest(|instrument| instrument.curve_years(0)).max(request.horizon);
    let needed_years = if matches!(products, Products::Outlined(_)) { 0.0 } else { years as f64 };
    let date = request.valuation_day();
    let curve = match (&request.curve, request.book.as_ref().and_then(|book| book.0.request.as_ref())) {
        (Some(given), _) => Some(given.check_with_bonds("/curve", needed_years, date, checks)?.curve),
        (None, Some(projection)) => {
            let pointer = format!("{BOOK_POINTER}/curve");
            Some(projection.curve.check_allowing_steps(&pointer, needed_years, date, checks)?.curve)
        }
        (None, None) => None,
    };
    let (short_rate, model) = rates.starting_on(curve.as_ref());
    for (index, state) in request.horizon_states.iter().enumerate() {
        check_short_rate(state.short_rate, model, || format!("/horizon_states/{index}/short_rate"), checks);
    }
    let mut todays_curve = ShiftedModel::plain(model, years);
    if let Some(curve) = curve {
        todays_curve = todays_curve.fitted_throughout(short_rate, years, curve.into());
    }
    Some(Pricing {
        model,
        short_rate,
        equity_volatility: request.equity.map_or(0.0, |equity| equity.volatility),
        dividend_yield: request.equity.map_or(0.0, |equity| equity.dividend_yield),
        keeps_curves: !book.parts.is_empty(),
        curves: (0..=request.horizon).map(|year| todays_curve.rolled(year)).collect(),
    })
}

impl PricingRates {
    fn starting_on(&self, curve: Option<&ZeroCurve>) -> (f64, ShortRate) {
        match (self.short_rate, self.model, curve) {
            (None, ShortRate::Gaussian(model), Some(curve)) => {
                let short_rate = curve.shortest_force();
                (short_rate, ShortRate::Gaussian(Vasicek { long_run_mean: short_rate, ..model }))
            }
            (short_rate, model, _) => (short_rate.unwrap_or_default(), model),
        }
    }
}

/// Refuses a short rate from which the model cannot price.
pub fn check_short_rate(
    rate: f64,
    model: ShortRate,
    pointer: impl Fn() -> String,
    checks: &mut Checks,
) -> Option<f64> {
    if model.nearest_allowed(rate) == rate {
        return Some(rate);
    }
    let complaint = format!("is {rate}; under `cir` it must be at least 0, so price by `vasicek`");
    checks.refuse(&pointer(), ErrorCode::OutOfRange, complaint);
    None
}

/// Refuses an index `volatility` for which volatility × √horizon exceeds [`MAX_INDEX_DEVIATION`].
pub fn check_index_spread(volatility: f64, horizon: usize, pointer: &str, checks: &mut Checks) {
    let limit = MAX_INDEX_DEVIATION / (horizon as f64).sqrt();
    if volatility > limit {
        let complaint =
            format!("is {volatility}; over a horizon of {horizon} years it must be at most {limit:.3}");
        checks.refuse(pointer, ErrorCode::OutOfRange, complaint);
    }
}
