//! Checks the request's objective, costs and limits, and gathers them into the terms of the program.

use halley_method::{Checks, ErrorCode, WarningCode};

use super::super::market::{GroupLimit, Terms};
use super::super::solver::Solver;
use super::super::{ImmunizationRequest, Objective};
use crate::key_rates::check_tenors;

/// An amount of money or a number of units below this counts as none.
const NEGLIGIBLE_AMOUNT: f64 = 1e-6;

/// A dealing cost above this is more likely a percentage than a decimal.
const HIGH_TRANSACTION_COST: f64 = 0.05;

/// The most units that a portfolio may hold of one bond. It is also the schema's limit on `initial_units`.
const MAX_UNITS: f64 = 1e16;

/// Checks the options that do not depend on the market.
pub fn check(request: &ImmunizationRequest, checks: &mut Checks) {
    let is_cost = |cost: f64| (0.0..1.0).contains(&cost);
    checks.check_each("/cost_levels", request.cost_levels.iter().copied(), is_cost, "at least 0 and below 1");
    check_tenors(&request.key_rate_tenors, "/key_rate_tenors", checks);
    warn_if_cost_is_high(request.transaction_cost, checks);
    check_fields_suit_objective(request, checks);
    check_portfolios(request, checks);

    let has_world = request.real_world.is_some();
    let dependent_fields = [
        ("/scenario_shocks", request.scenario_shocks.is_some(), "real_world", has_world),
        ("/simulation", request.simulation.is_some(), "real_world", has_world),
        (
            "/interest_stresses",
            request.interest_stresses.is_some(),
            "named_shocks",
            request.named_shocks.is_some(),
        ),
    ];
    for (pointer, is_given, needed, has_needed) in dependent_fields {
        if is_given && !has_needed {
            checks.refuse(pointer, ErrorCode::Conflict, format_args!("has no effect without `{needed}`"));
        }
    }
}

fn warn_if_cost_is_high(cost: f64, checks: &mut Checks) {
    if cost > HIGH_TRANSACTION_COST {
        let percent = 100.0 * cost;
        let message = format!(
            "transaction_cost is {cost}, which means {percent:.1}% of each trade: costs are decimals."
        );
        checks.warn(WarningCode::HighCost, message);
    }
}

fn check_fields_suit_objective(request: &ImmunizationRequest, checks: &mut Checks) {
    let is_static = request.objective == Objective::Static;
    if !is_static && !request.portfolios.is_empty() {
        checks.refuse("/portfolios", ErrorCode::Conflict, "are scored only under the objective `static`");
    }
    if is_static && !request.cost_levels.is_empty() {
        let complaint = "have no effect under the objective `static`, which has no costs";
        checks.refuse("/cost_levels", ErrorCode::Conflict, complaint);
    }
    if request.objective != Objective::Dedication && request.reinvestment_rate != 0.0 {
        let complaint = "is only for the objective `dedication`; otherwise cash earns the forward rate";
        checks.refuse("/reinvestment_rate", ErrorCode::Conflict, complaint);
    }
    if is_static && request.transaction_cost > 0.0 {
        let message = "The objective `static` has no costs, so transaction_cost is not used.";
        checks.warn(WarningCode::UnusedField, message);
    }
}

fn check_portfolios(request: &ImmunizationRequest, checks: &mut Checks) {
    let is_holding = |units: f64| (0.0..=MAX_UNITS).contains(&units);
    for (index, units) in request.portfolios.iter().enumerate() {
        let pointer = format!("/portfolios/{index}");
        checks.check_each(&pointer, units.iter().copied(), is_holding, "from 0 to 1e16");
        if units.len() != request.bonds.len() {
            let complaint = format!("has {} holdings for {} bonds", units.len(), request.bonds.len());
            checks.refuse(&pointer, ErrorCode::Conflict, complaint);
        }
    }
}

pub fn terms(
    request: &ImmunizationRequest,
    share_limits: Vec<GroupLimit>,
    is_trading_date: Vec<bool>,
    checks: &mut Checks,
) -> Terms {
    let mut terms = Terms {
        objective: request.objective,
        wealth: 0.0,
        transaction_cost: request.transaction_cost,
        dispersion_penalty: request.dispersion_penalty,
        allow_cash: request.allow_cash,
        share_limits,
        max_turnover: request.max_turnover,
        reinvestment_rate: request.reinvestment_rate,
        is_trading_date,
        solver: Solver::General,
    };

    if terms.finds_wealth() {
        check_wealth_can_be_found(request, checks);
    } else {
        terms.wealth = given_wealth(request, checks);
    }
    terms
}

fn check_wealth_can_be_found(request: &ImmunizationRequest, checks: &mut Checks) {
    if request.cash_flows.iter().all(|flow| flow.amount < NEGLIGIBLE_AMOUNT) {
        let complaint =
            "must hold a payment, as a positive amount, since this objective finds what the liabilities cost";
        checks.refuse("/cash_flows", ErrorCode::MissingField, complaint);
    }
    if request.wealth.is_some() {
        let message = "This objective finds the wealth that is needed, so wealth is not used.";
        checks.warn(WarningCode::UnusedField, message);
    }
}

/// The new money to invest. There may be none if some bonds are already held.
fn given_wealth(request: &ImmunizationRequest, checks: &mut Checks) -> f64 {
    let wealth = request.wealth.unwrap_or_default();
    let holds_no_bonds = request.bonds.iter().all(|bond| bond.initial_units < NEGLIGIBLE_AMOUNT);
    if wealth < NEGLIGIBLE_AMOUNT && holds_no_bonds {
        let complaint =
            "must be above 0, unless bonds have `initial_units`; the objective `min_cost` finds it for you";
        checks.refuse("/wealth", ErrorCode::MissingField, complaint);
    }
    wealth
}
