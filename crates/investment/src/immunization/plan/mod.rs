//! Checks a request, and turns it into a market and the terms of a program.

mod bonds;
mod calendar;
mod credit;
mod groups;
mod options;
mod rates;
mod ratings;
mod size;

use halley_method::vocabulary::SizesUsed;
use halley_method::{Checks, Cost};

use self::calendar::{Calendar, Obligations};
use self::groups::Groups;
use self::size::Size;
use super::ImmunizationRequest;
use super::drawn_shocks::ShockDraw;
use super::market::{Market, Terms};

/// A checked request.
#[derive(Debug)]
pub struct Plan {
    /// Its scenarios leave out the shocks that are still to be drawn.
    pub(super) market: Market,
    pub(super) shock_draw: Option<ShockDraw>,
    pub(super) terms: Terms,
    pub(super) cost_levels: Vec<f64>,
    pub(super) portfolios: Vec<Vec<f64>>,
    pub(super) key_rate_tenors: Vec<f64>,
    pub(super) interest_stresses: Option<SizesUsed>,
    pub(super) has_credit_risks: bool,
}

impl Plan {
    pub(super) fn cost(&self) -> Cost {
        let mut cost = self.size().cost(1 + self.cost_levels.len());
        if let Some(draw) = &self.shock_draw {
            cost.seconds += draw.seconds();
            cost.bytes += draw.bytes();
        }
        cost
    }

    fn size(&self) -> Size<'_> {
        Size::of(&self.market, &self.terms, self.shock_draw.as_ref().map_or(0, ShockDraw::count))
    }
}

pub fn build(request: &mut ImmunizationRequest, checks: &mut Checks) -> Option<Plan> {
    options::check(request, checks);
    let shock_draw = ShockDraw::new(request, checks);
    let mut interest_stresses = None;
    if request.named_shocks.as_ref().is_some_and(|shocks| !shocks.is_empty()) {
        interest_stresses = Some(request.interest_stresses.get_or_insert_default().complete());
    }

    // Both are checked before either can end the planning, so that the caller hears of the faults in both.
    let obligations = calendar::obligations(request, checks);
    let candidates = bonds::candidates(request, checks);
    let Obligations { liabilities, horizon } = obligations?;
    let candidates = candidates?;

    let maturities = candidates.iter().filter_map(|bond| bond.payments.flows.last()).map(|flow| flow.time);
    let structure = rates::term_structure(request, maturities.fold(horizon, f64::max), checks)?;
    let groups = Groups::new(request);
    let mut bonds = bonds::securities(request, candidates, &structure, checks);
    credit::apply(request, &groups, &mut bonds, checks);
    let scenarios = rates::scenarios(request, &structure, &bonds, horizon, checks);

    let Calendar { dates, is_trading_date } = calendar::dates(request, &bonds, &liabilities, horizon, checks);
    let terms = options::terms(request, groups.limits(request, checks), is_trading_date, checks);
    checks.passed().ok()?;

    let mut plan = Plan {
        market: Market {
            structure,
            scenarios,
            bonds,
            liabilities,
            dates,
            valuation_date: request.valuation_date,
        },
        shock_draw,
        terms,
        cost_levels: request.cost_levels.clone(),
        portfolios: request.portfolios.clone(),
        key_rate_tenors: request.key_rate_tenors.clone(),
        interest_stresses,
        has_credit_risks: request.credit_risks.is_some(),
    };
    plan.terms.solver = plan.size().choose_solver(checks);
    Some(plan)
}
