//! Looks over a finished result for anything that its reader should be told.

use halley_actuarial::rates::short_rate::RateStep;
use halley_method::{Checks, WarningCode};
use halley_numerics::laws::normal;
use halley_table::shortened;

use super::market::{GeneratedWorld, World, basis_points};
use super::plan::{Plan, ScenarioSource};
use super::{MethodRisk, ReserveRiskResult, ReserveValuation, RiskMethod};

/// A short rate below this, ten basis points, is close to the CIR model's floor at zero.
const NEAR_ZERO_RATE: f64 = 0.001;
/// An error of more than this share of a position's largest figure of risk is worth a warning.
const NOTABLE_ERROR_SHARE: f64 = 0.05;
/// Errors are compared with a risk of at least this share of the best estimate. Otherwise, rounding would
/// bring a warning to a position that has no risk.
const LEAST_RISK_SHARE: f64 = 1e-6;
/// If the log index has a larger standard deviation than this at maturity, a simulated mean rests on a
/// handful of paths.
const HEAVY_TAIL_DEVIATION: f64 = 2.0;

pub fn review(plan: &Plan, result: &ReserveRiskResult, checks: &mut Checks) {
    review_market(plan, checks);
    if plan.reported_positions < plan.book.positions.len() {
        let message = "Risk is given for the portfolio only; set by_contract to true for each contract's.";
        checks.warn(WarningCode::PortfolioOnly, message);
    }
    if result.contracts.iter().any(|contract| contract.equivalent_single_premium.is_none()) {
        let message =
            "Risk as a share of premium is null wherever an endowment has no gross_premium and pricing_rate.";
        checks.warn(WarningCode::PremiumUnknown, message);
    }

    review_position("the portfolio", &result.portfolio, checks);
    // A single part's figures are the portfolio's, so its warnings would be repeats.
    if result.parts().count() > 1 {
        for part in result.parts().filter(|part| !part.risk.is_empty()) {
            review_position(&format!("\"{}\"", shortened(&part.id)), part, checks);
        }
    }
}

fn review_market(plan: &Plan, checks: &mut Checks) {
    let has_rate_risk = plan.book.any(|instrument| instrument.curve_years(plan.horizon()) > 0);
    for run in &plan.runs {
        match &run.source {
            ScenarioSource::Generated(world) => warn_of_garch_index(world, checks),
            ScenarioSource::Model(world) if run.method == RiskMethod::P => {
                warn_of_wide_run_off(plan, world, checks);
            }
            ScenarioSource::Model(world) if has_rate_risk => {
                warn_of_rate_floor(plan, run.method, world, checks)
            }
            ScenarioSource::Model(_) | ScenarioSource::Uploaded(_) => {}
        }
    }
    if has_rate_risk && plan.book.any(|instrument| instrument.has_flat_rate()) {
        let message = "A contract with flat_rate ignores the curve on which the others are valued, and has \
                       no rate risk.";
        checks.warn(WarningCode::FlatRate, message);
    }
}

fn warn_of_garch_index(world: &GeneratedWorld, checks: &mut Checks) {
    let has_changing_variance = world.model.generator.factors.iter().any(|factor| factor.persistence() > 0.0);
    if world.model.index.is_some() && has_changing_variance {
        let message = "An index under GARCH has no finite mean, so the mean and the CTE may jump between \
                       seeds. The quantiles are sound.";
        checks.warn(WarningCode::HeavyTail, message);
    }
}

fn warn_of_wide_run_off(plan: &Plan, world: &World, checks: &mut Checks) {
    let deviation_at_maturity = world.index.volatility * (plan.book.index_years() as f64).sqrt();
    if deviation_at_maturity > HEAVY_TAIL_DEVIATION {
        let message = "Under p the index spreads so widely that the mean, the CTE and their standard errors \
                       rest on a few paths and may jump between seeds. The quantiles are sound.";
        checks.warn(WarningCode::HeavyTail, message);
    }
}

/// Values rise when rates fall, so the risk at the highest level comes from the opposite quantile of the
/// rate.
fn warn_of_rate_floor(plan: &Plan, method: RiskMethod, world: &World, checks: &mut Checks) {
    let highest_level = plan.levels.iter().copied().fold(0.0, f64::max);
    let low_rate = world.to_horizon.at_score(plan.pricing.short_rate, -normal::inverse_cdf(highest_level));
    if low_rate < NEAR_ZERO_RATE && matches!(world.yearly, RateStep::Cir(_)) {
        let message = format!(
            "Under {} at level {highest_level} the short rate falls to {:.1} basis points. CIR cannot go \
             below zero, which caps the loss from falling rates; `vasicek` can go further.",
            method.name(),
            basis_points(low_rate)
        );
        checks.warn(WarningCode::RateFloor, message);
    }
}

fn review_position(name: &str, valuation: &ReserveValuation, checks: &mut Checks) {
    let mut all_levels = valuation.risk.iter().flat_map(|risk| &risk.levels);
    if all_levels.any(|at_level| at_level.var.share_of_best_estimate.is_none()) {
        let message = format!("The best estimate of {name} is zero, so risk as a share of it is null.");
        checks.warn(WarningCode::ZeroBestEstimate, message);
    }
    if let Some(check) = valuation.martingale_check
        && !check.passed
    {
        let message = format!(
            "The martingale check misses the best estimate of {name} by {:.4e}: treat its risk with caution.",
            check.difference
        );
        checks.warn(WarningCode::MartingaleCheckFailed, message);
    }
    for risk in &valuation.risk {
        warn_of_low_precision(name, risk, valuation.best_estimate, checks);
        if risk.nested.as_ref().is_some_and(|nested| !nested.jackknife) {
            let message = "Without the jackknife, inner noise biases VaR and CTE upwards, and the standard \
                           errors leave that out.";
            checks.warn(WarningCode::NestedBias, message);
        }
    }
}

fn warn_of_low_precision(name: &str, risk: &MethodRisk, best_estimate: f64, checks: &mut Checks) {
    let mut largest_risk = LEAST_RISK_SHARE * best_estimate.abs();
    let mut largest_error = risk.numerical_error;
    for figure in risk.levels.iter().flat_map(|at_level| [&at_level.var, &at_level.cte]) {
        largest_risk = largest_risk.max(figure.risk.abs());
        largest_error = largest_error.max(figure.standard_error);
    }

    if largest_error > NOTABLE_ERROR_SHARE * largest_risk {
        let remedy = if largest_error == risk.numerical_error {
            "a less extreme model"
        } else if risk.grouping_error > largest_error / 2.0 {
            "more `model_points`"
        } else if risk.nested.is_some() {
            "more scenarios and inner paths"
        } else if risk.proxy.is_some() {
            "more fitting paths, another degree or the nested engine"
        } else {
            "more scenarios"
        };
        let method = risk.method.name();
        let percent = 100.0 * largest_error / largest_risk;
        let message =
            format!("Under {method} the error for {name} is {percent:.0}% of its risk; use {remedy}.");
        checks.warn(WarningCode::LowPrecision, message);
    }
}
