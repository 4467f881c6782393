//! Values the scheme, and then runs each further analysis.

use halley_method::book::heading_of;
use halley_method::vocabulary::yearly_cash_flows;
use halley_method::{Checks, Context, Failure};

use super::engine::Valuer;
use super::plan::Plan;
use super::sensitivities::{self, FORCE_SHIFT};
use super::{MemberStatus, PensionValuationResult, StatusValue, movement, trace, valuation, years};

pub fn run(plan: &Plan, context: &Context, checks: &mut Checks) -> Result<PensionValuationResult, Failure> {
    let moving_work = plan.movement.as_ref().map_or(0.0, |movement| 6.0 + 2.0 * movement.steps.len() as f64);
    let [valuing, tracing, shifting, moving] = context.split([3.0, 0.5, 14.0, moving_work]);
    let valuer = Valuer::new(&plan.basis);
    let valuation = valuation::value(plan, &valuer, &valuing, checks)?;
    let rules = &plan.basis.rules;
    let all_flows = years::cash_flows(&valuation.years, super::Service::All, rules);
    let last_time = all_flows.last().map_or(0.0, |flow| flow.time);
    plan.curve.check_with_bonds("/curve", last_time, plan.valuation_date, checks);
    checks.passed()?;

    let traces = trace::traces(plan, &valuer, &tracing, checks)?;
    let total = valuation.total.reported();
    let responses = sensitivities::measure(plan, valuation.total.value, &shifting, checks)?;
    let positions = years::positions(&valuation.years, &valuer.discounts);
    let cash_flows = years::cash_flows(&valuation.years, plan.cash_flows_of, rules);
    let statuses =
        MemberStatus::ALL.into_iter().zip(valuation.by_status).filter(|(_, totals)| totals.rows > 0);
    let explain = |movement: &_| movement::explain(movement, total.liability, &moving, checks);
    Ok(PensionValuationResult {
        total,
        by_status: statuses
            .map(|(status, totals)| StatusValue { status, value: totals.reported() })
            .collect(),
        group_by: plan.group_columns.iter().map(|column| heading_of(column).to_owned()).collect(),
        groups: valuation.groups,
        by_member: valuation.by_member,
        surplus: plan.assets.map(|assets| assets - total.liability),
        funding_ratio: plan.assets.map(|assets| assets / total.liability).filter(|ratio| ratio.is_finite()),
        duration: responses.duration,
        sensitivities: responses.sensitivities,
        years: years::by_year(&valuation.years, rules),
        yearly_cash_flows: yearly_cash_flows(&cash_flows),
        cash_flows,
        projections: years::projections(
            &valuation.years,
            &positions,
            &responses.shifted_positions,
            FORCE_SHIFT,
        ),
        traces,
        gain_and_loss: plan.movement.as_deref().map(explain).transpose()?,
    })
}
