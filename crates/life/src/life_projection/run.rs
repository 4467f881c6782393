//! Projects the book, and then runs each analysis that the request asks for.

use halley_method::book::heading_of;
use halley_method::vocabulary::yearly_cash_flows;
use halley_method::{Checks, Context, ErrorCode, Failure, WarningCode};

use super::engine::{Flow, Market};
use super::plan::Plan;
use super::valuation::{self, Markets, Totals, Valuation};
use super::{
    LifeProjectionResult, NewBusinessValue, ProfitTest, capital, guarantees, movement, solved_premiums,
};

pub fn run(plan: &Plan, context: &Context, checks: &mut Checks) -> Result<LifeProjectionResult, Failure> {
    let [projecting, tracing, testing, pricing, stressing, simulating, moving] = context.split(weights(plan));
    let market = plan.basis.market();
    let markets = Markets { curve: &market, projected: &market };
    let valuation = valuation::value(plan, markets, "by_policy", &projecting, checks)?;
    plan.curve.check_allowing_steps(
        "/curve",
        valuation.last_month() as f64 / 12.0,
        plan.valuation_date,
        checks,
    );
    checks.passed()?;
    warn_of_guarantees(plan, &valuation, checks);

    let [in_force, new_business] = &valuation.totals;
    let cash_flows = valuation::cash_flows(&valuation.months, plan.cash_flows_of, plan.basis.claim_delay);
    let mut result = LifeProjectionResult {
        total: valuation.total().reported(),
        in_force: in_force.reported(),
        new_business: new_business.reported(),
        new_business_value: (new_business.rows > 0).then(|| new_business_value(new_business)),
        group_by: plan.group_columns.iter().map(|column| heading_of(column).to_owned()).collect(),
        groups: valuation.groups.clone(),
        months: valuation.reported_months(),
        yearly_cash_flows: yearly_cash_flows(&cash_flows),
        cash_flows,
        by_policy: valuation.by_policy.clone(),
        traces: valuation::traces(plan, markets, &tracing, checks)?,
        profit_test: None,
        solved_premiums: None,
        capital: None,
        guarantees: None,
        movement: None,
    };
    if let Some(returns) = &plan.fund_returns {
        result.profit_test = Some(profit_test(plan, returns, &market, &valuation, &testing, checks)?);
    }
    if let Some(margin) = plan.basis.target_margin {
        result.solved_premiums = Some(solved_premiums::solve(plan, margin, &market, &pricing, checks)?);
    }
    if let Some(settings) = &plan.capital {
        result.capital = Some(capital::assess(plan, settings, &market, &stressing, checks)?);
    }
    if let Some(settings) = &plan.guarantees {
        result.guarantees =
            Some(guarantees::value(plan, settings, &market, &valuation, &simulating, checks)?);
    }
    if let Some(settings) = &plan.movement {
        let closing = result.in_force.net_best_estimate;
        result.movement = Some(movement::explain(settings, &plan.basis, closing, &moving, checks)?);
    }
    Ok(result)
}

/// The rough number of projections that each stage of [`run`] makes, by which they share the progress.
fn weights(plan: &Plan) -> [f64; 7] {
    let if_asked = |is_asked: bool, projections: f64| if is_asked { projections } else { 0.0 };
    [
        2.0,
        if_asked(!plan.traced_ids.is_empty(), 0.5),
        if_asked(plan.fund_returns.is_some(), 2.0),
        if_asked(plan.basis.target_margin.is_some(), 4.0),
        plan.capital.as_ref().map_or(0.0, |capital| if capital.reprojects() { 80.0 } else { 9.0 }),
        plan.guarantees.as_ref().map_or(0.0, |guarantees| guarantees.most_scenarios() as f64),
        plan.movement.as_ref().map_or(0.0, |movement| 3.0 + movement.steps.len() as f64),
    ]
}

fn new_business_value(totals: &Totals) -> NewBusinessValue {
    let value = -totals.values.net_outgo();
    let premiums = totals.values[Flow::Premiums];
    NewBusinessValue {
        value,
        margin: (premiums > 0.0).then(|| value / premiums).filter(|margin| margin.is_finite()),
    }
}

fn profit_test(
    plan: &Plan,
    returns: &[f64],
    market: &Market,
    at_forward_rates: &Valuation,
    context: &Context,
    checks: &mut Checks,
) -> Result<ProfitTest, Failure> {
    let needed = at_forward_rates.accounts.months;
    if returns.len() < needed {
        let complaint =
            format!("ends at month {}, and the accounts need months up to {}", returns.len() - 1, needed - 1);
        checks.refuse("/fund_returns", ErrorCode::TooShort, complaint);
        checks.passed()?;
    }
    let markets = Markets { curve: market, projected: &market.with_returns(returns.iter().copied()) };
    let valuation = valuation::value(plan, markets, "profit_test_by_policy", context, checks)?;
    Ok(ProfitTest {
        total: valuation.total().reported(),
        months: valuation.reported_months(),
        traces: valuation::traces(plan, markets, context, checks)?,
        by_policy: valuation.by_policy,
    })
}

fn warn_of_guarantees(plan: &Plan, valuation: &Valuation, checks: &mut Checks) {
    if !valuation.accounts.have_guarantees {
        return;
    }
    if plan.guarantees.is_none() {
        let message = "Some accounts have guarantees, which were valued at forward rates alone. Give \
                       `guarantees` for their time value.";
        checks.warn(WarningCode::GuaranteesAtForwardRates, message);
    } else if plan.capital.is_some() || plan.movement.is_some() {
        let message = "The capital and the movement are at forward rates, and so leave out the time \
                       value of the guarantees.";
        checks.warn(WarningCode::GuaranteesAtForwardRates, message);
    }
}
