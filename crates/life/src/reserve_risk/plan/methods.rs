//! Decides which of the P, Q and QPQ methods run, and where each gets its scenarios.

use halley_actuarial::rates::cir::Cir;
use halley_actuarial::rates::short_rate::ShortRate;
use halley_actuarial::rates::vasicek::Vasicek;
use halley_method::vocabulary::check_cir;
use halley_method::{Checks, ErrorCode};

use super::pricing_model::{check_index_spread, warn_of_wide_gaussian};
use super::{MethodRun, ScenarioSource, garch, upload};
use crate::reserve_risk::book::PolicyBook;
use crate::reserve_risk::market::{IndexLaw, Pricing, World};
use crate::reserve_risk::{
    ParametricWorld, RateFamily, RealWorld, RealWorldRates, ReserveRiskRequest, RiskMethod,
};

/// The requested methods that can run. If none is named, all that can run are written into the request.
pub fn choose(request: &mut ReserveRiskRequest, checks: &mut Checks) -> Vec<RiskMethod> {
    let possible: &[RiskMethod] = match request.real_world {
        None => &[RiskMethod::Q],
        Some(RealWorld::Scenarios(_) | RealWorld::OrthogonalGarch(_)) => &[RiskMethod::Q, RiskMethod::Qpq],
        Some(RealWorld::Parametric(_)) => &[RiskMethod::P, RiskMethod::Q, RiskMethod::Qpq],
    };
    let requested = request.methods.get_or_insert_with(|| possible.to_vec());

    let mut chosen = Vec::new();
    for (index, &method) in requested.iter().enumerate() {
        let pointer = format!("/methods/{index}");
        let name = method.name();
        if chosen.contains(&method) {
            checks.refuse(&pointer, ErrorCode::Duplicate, format!("repeats `{name}`; give each method once"));
        } else if possible.contains(&method) {
            chosen.push(method);
        } else if request.real_world.is_none() {
            let complaint = format!("is required for the `{name}` method");
            checks.refuse("/real_world", ErrorCode::MissingField, complaint);
        } else {
            let complaint = "is `p`, which runs to maturity and so needs a `real_world` of type `parametric`";
            checks.refuse(&pointer, ErrorCode::Conflict, complaint);
        }
    }
    chosen
}

/// The Q method moves the market by the pricing model, and the other two by the request's real world.
pub fn runs(
    methods: &[RiskMethod],
    request: &ReserveRiskRequest,
    pricing: &Pricing,
    book: &PolicyBook,
    checks: &mut Checks,
) -> Option<Vec<MethodRun>> {
    let mut runs = Vec::with_capacity(methods.len());
    for &method in methods {
        let source = match &request.real_world {
            Some(real_world) if method != RiskMethod::Q => {
                real_world_source(real_world, pricing, book, checks)?
            }
            _ => ScenarioSource::Model(World::pricing(pricing)),
        };
        runs.push(MethodRun { method, source });
    }
    Some(runs)
}

fn real_world_source(
    real_world: &RealWorld,
    pricing: &Pricing,
    book: &PolicyBook,
    checks: &mut Checks,
) -> Option<ScenarioSource> {
    Some(match real_world {
        RealWorld::Parametric(model) => ScenarioSource::Model(parametric_world(model, pricing, book, checks)),
        RealWorld::OrthogonalGarch(model) => {
            ScenarioSource::Generated(Box::new(garch::world(model, pricing, book, checks)?))
        }
        RealWorld::Scenarios(rows) => {
            ScenarioSource::Uploaded(upload::scenarios(rows, pricing, book, checks)?)
        }
    })
}

fn parametric_world(
    model: &ParametricWorld,
    pricing: &Pricing,
    book: &PolicyBook,
    checks: &mut Checks,
) -> World {
    let horizon = pricing.horizon();
    let rates = real_world_rates(model.rates, pricing, checks);
    let mut index = IndexLaw::default();
    if let Some(equity) = model.equity {
        check_index_spread(equity.volatility, horizon, "/real_world/equity/volatility", checks);
        checks.warn_if_high_rate("/real_world/equity/log_drift", equity.log_drift);
        index = IndexLaw { log_drift: equity.log_drift, volatility: equity.volatility };
    } else if book.needs_index() {
        let complaint =
            "is required for equity-indexed annuities and accounts; give its `log_drift` and `volatility`";
        checks.refuse("/real_world/equity", ErrorCode::MissingField, complaint);
    }
    World::real(&rates, index, model.correlation, horizon)
}

/// The rate starts where the pricing model's does, and must stay where that model can price from it.
fn real_world_rates(rates: RealWorldRates, pricing: &Pricing, checks: &mut Checks) -> ShortRate {
    const POINTER: &str = "/real_world/rates";
    const LEAST_CIR_MEAN: f64 = 0.000_001;
    const GREATEST_GAUSSIAN_VOLATILITY: f64 = 0.2;

    let RealWorldRates { kind, mean_reversion, long_run_mean, volatility } = rates;
    let prices_by_cir = matches!(pricing.model, ShortRate::Cir(_));
    let mut refuse = |field: &str, code, complaint: &str| {
        checks.refuse(&format!("{POINTER}/{field}"), code, complaint);
    };
    if kind.map_or(prices_by_cir, |kind| kind == RateFamily::Cir) {
        if long_run_mean < LEAST_CIR_MEAN {
            let complaint = format!("is {long_run_mean}; under `cir` it must be at least {LEAST_CIR_MEAN}");
            refuse("long_run_mean", ErrorCode::OutOfRange, &complaint);
        } else if pricing.short_rate < 0.0 {
            refuse("type", ErrorCode::Conflict, "is `cir`, which cannot start below zero; use `vasicek`");
        }
        let cir = Cir { mean_reversion, long_run_mean, volatility };
        check_cir(&cir, POINTER, checks);
        return ShortRate::Cir(cir);
    }
    if prices_by_cir {
        let complaint =
            "is `vasicek`, whose rates can be negative, so the pricing model must be Gaussian too";
        refuse("type", ErrorCode::Conflict, complaint);
    }
    if volatility > GREATEST_GAUSSIAN_VOLATILITY {
        let complaint =
            format!("is {volatility}; under `vasicek` it must be at most {GREATEST_GAUSSIAN_VOLATILITY}");
        refuse("volatility", ErrorCode::OutOfRange, &complaint);
    }
    checks.warn_if_high_rate(&format!("{POINTER}/long_run_mean"), long_run_mean);
    warn_of_wide_gaussian(volatility, &format!("{POINTER}/volatility"), checks);
    ShortRate::Gaussian(Vasicek { mean_reversion, long_run_mean, volatility })
}
