//! Runs a plan: it prices the market, solves the program at each dealing cost, and assembles the result.

use std::borrow::Cow;

use halley_actuarial::rates::term_structure::Shock;
use halley_method::{Checks, Context, Failure};

use super::exposure::Exposure;
use super::market::{Scenario, Terms};
use super::plan::Plan;
use super::program::Problem;
use super::solve::{self, OptimalStrategy, Solved};
use super::stage::{self, BondValue, Stage};
use super::{BondStrategy, CostLevel, DrawnShock, ImmunizationResult, PricedBond, ScoredPortfolio, warnings};

/// Drawing any shocks takes little of the time, pricing about a tenth, and solving the rest.
const PROGRESS_WEIGHTS: [f64; 3] = [0.1, 1.0, 9.0];

pub fn run(plan: &Plan, context: &Context, checks: &mut Checks) -> Result<ImmunizationResult, Failure> {
    let Plan { terms, cost_levels, .. } = plan;
    let [drawing, pricing, solving] = context.split(PROGRESS_WEIGHTS);
    let mut market = Cow::Borrowed(&plan.market);
    let drawn_shocks =
        plan.shock_draw.as_ref().map(|draw| draw.draw(&drawing)).transpose()?.unwrap_or_default();
    for DrawnShock { name, tenors, shifts } in &drawn_shocks {
        let points = tenors.iter().copied().zip(shifts.iter().copied()).collect();
        market.to_mut().scenarios.push(Scenario::of_rates(name, Shock::Shaped(points)));
    }
    let market = &*market;
    let stages = stage::stages(market, terms, &pricing)?;

    // Prices do not depend on the dealing cost, so all the programs share them. The request's own cost is
    // last.
    let mut costs = cost_levels.clone();
    costs.push(terms.transaction_cost);
    let attempts = solving.map(costs.len(), |index| {
        let terms = Terms { transaction_cost: costs[index], ..terms.clone() };
        solve::solve(Problem::new(market, &terms, &stages), context)
    })?;
    let solutions: Option<Vec<Solved>> = attempts.into_iter().collect();
    let mut solutions = solutions.ok_or_else(warnings::not_solved)?;
    let Solved { outcome, strategy } = solutions.pop().ok_or_else(warnings::not_solved)?;

    let today = &stages[0];
    let result = ImmunizationResult {
        outcome,
        horizon: market.horizon(),
        liability_value: today.liabilities.base_value() + today.liability_due,
        liability_duration: today.liabilities.duration(market),
        strategy: strategy.map(|strategy| describe_strategy(plan, strategy)),
        bonds: today.bonds.iter().map(|bond| describe_bond(plan, bond)).collect(),
        portfolios: plan.portfolios.iter().map(|units| score_portfolio(plan, today, units)).collect(),
        cost_sweep: cost_levels
            .iter()
            .zip(solutions)
            .map(|(&cost, solved)| cost_level(cost, solved))
            .collect(),
        drawn_shocks,
        interest_stresses: plan.interest_stresses.clone(),
    };
    warnings::warn_of_result(Problem::new(market, terms, &stages), &result, checks);
    Ok(result)
}

fn cost_level(transaction_cost: f64, solved: Solved) -> CostLevel {
    let steps = solved.strategy.map(|strategy| strategy.account.steps).unwrap_or_default();
    CostLevel { transaction_cost, outcome: solved.outcome, steps }
}

fn describe_strategy(plan: &Plan, strategy: OptimalStrategy) -> BondStrategy {
    let OptimalStrategy { holdings, account, solver } = strategy;
    let exposure = Exposure::new(&plan.market, &holdings.units[0], account.steps[0].cash);
    BondStrategy {
        trades: account.trades,
        steps: account.steps,
        holdings: account.holdings,
        surpluses: account.surpluses,
        redington: exposure.redington(),
        key_rates: exposure.key_rates(&plan.key_rate_tenors),
        shock_profile: exposure.shock_profile(),
        payment_ladder: exposure.ladder(),
        solver,
    }
}

fn describe_bond(plan: &Plan, bond: &BondValue) -> PricedBond {
    let security = &plan.market.bonds[bond.index];
    PricedBond {
        bond: security.id.clone(),
        maturity: security.maturity(),
        price: bond.valuation.base_value(),
        accrued_interest: security.payments.accrued_interest,
        spread: security.spread,
        cost_rate: plan.terms.cost_rate(security),
        duration: bond.valuation.duration(&plan.market),
        dispersion: bond.valuation.dispersion().unwrap_or_default(),
        expected_loss: plan.has_credit_risks.then(|| -(-security.loss_force).exp_m1()),
        spread_rise: plan.has_credit_risks.then_some(security.spread_rise),
    }
}

/// Measures one of the caller's own portfolios in the way that the optimal one is measured.
fn score_portfolio(plan: &Plan, today: &Stage, units: &[f64]) -> ScoredPortfolio {
    let assets = today.value_portfolio(units);
    ScoredPortfolio {
        cost: assets.base_value(),
        duration: assets.duration(&plan.market),
        dispersion: assets.dispersion(),
        guaranteed_value: today.surpluses(&assets).into_iter().fold(f64::INFINITY, f64::min),
    }
}
