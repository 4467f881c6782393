//! Finds each bond's figures, and adds up those of the holdings.

use halley_actuarial::instruments::flows::{Flow, merged};
use halley_method::vocabulary::{CashFlow, CheckedCurve, Date};
use halley_method::{Checks, Context, Failure, LargeResult, WarningCode};
use halley_table::{ColumnKind, Datum, Day, TableBuilder, shortened};

use super::plan::{CheckedBond, Plan};
use super::{BondAnalyticsResult, BondFigures, BondPortfolio, curve};
use crate::key_rates::key_rate_weight;

const BASIS_POINT: f64 = 1e-4;
const UNIT_FACE_VALUE: f64 = 100.0;
/// A yield outside this range more likely comes from a wrong price than from a market.
const USUAL_YIELDS: std::ops::Range<f64> = -0.05..0.3;

pub fn run(plan: &Plan, context: &Context, checks: &mut Checks) -> Result<BondAnalyticsResult, Failure> {
    let mut bonds = Vec::new();
    for (index, bond) in plan.bonds.iter().enumerate() {
        context.check()?;
        bonds.extend(figures(plan, index, bond, checks));
    }
    checks.passed()?;
    if let Some(odd) = bonds.iter().find(|bond| !USUAL_YIELDS.contains(&bond.yield_to_maturity)) {
        let message = format!(
            "Bond \"{}\" yields {:.1}%; check its price and terms.",
            shortened(&odd.bond),
            100.0 * odd.yield_to_maturity
        );
        checks.warn(WarningCode::WideSpread, message);
    }
    Ok(BondAnalyticsResult {
        portfolio: portfolio(plan, &bonds),
        bonds,
        key_rate_tenors: plan.key_rate_tenors.clone(),
        payments: payments(plan, context)?,
        zero_rates: plan.curve.as_ref().map(|checked| curve::zero_rates(plan, checked)).unwrap_or_default(),
        curve_fit: plan.curve.as_ref().and_then(curve::fit_of),
    })
}

/// It returns `None` only after a fault.
fn figures(plan: &Plan, index: usize, bond: &CheckedBond, checks: &mut Checks) -> Option<BondFigures> {
    let schedule = &bond.settled.schedule;
    let ratio = bond.indexation.ratio;
    let model = plan.curve.as_ref().map(|curve: &CheckedCurve| bond.value_on(curve));
    let dirty_price_on_curve = model.as_ref().map(|model| model.dirty_price_at(0.0) / ratio);
    let clean_price = match bond.quote {
        Some(quote) => quote.mid(),
        None => dirty_price_on_curve? - schedule.accrued_interest,
    };
    let dirty_price = clean_price + schedule.accrued_interest;
    let Some(yield_to_maturity) = schedule.yield_at(dirty_price) else {
        bond.refuse_price(index, clean_price, checks);
        return None;
    };
    let measures = schedule.at_yield(yield_to_maturity);

    let mut z_spread = None;
    let mut discounted = at_own_yield(bond, yield_to_maturity);
    if let Some(model) = model {
        let pointer = format!("/bonds/{index}");
        let spread =
            bond.quote.map_or(Some(0.0), |quote| quote.spread_over(&model, &bond.name, &pointer, checks))?;
        let with_spread = |flow: Flow| Flow { amount: flow.amount * (-spread * flow.time).exp(), ..flow };
        discounted = model.discounted.into_iter().map(with_spread).collect();
        z_spread = Some(spread);
    }
    Some(BondFigures {
        bond: bond.name.clone(),
        settlement_date: bond.settled.settlement,
        maturity: bond.maturity(),
        clean_price,
        accrued_interest: schedule.accrued_interest,
        dirty_price,
        settlement_price: ratio * dirty_price,
        yield_to_maturity,
        macaulay_duration: measures.macaulay_duration,
        modified_duration: measures.modified_duration,
        convexity: measures.convexity,
        dv01: BASIS_POINT * measures.modified_duration * ratio * dirty_price,
        next_coupon_date: schedule.payments.first().and_then(|payment| payment.date).map(Date::of_civil),
        next_coupon_amount: schedule.next_coupon,
        is_ex_dividend: schedule.is_ex_dividend,
        dirty_price_on_curve,
        z_spread,
        key_rate_durations: key_rate_durations(&discounted, &plan.key_rate_tenors),
    })
}

/// Each payment's value at the bond's own yield, with its time from the settlement.
fn at_own_yield(bond: &CheckedBond, rate: f64) -> Vec<Flow> {
    let schedule = &bond.settled.schedule;
    let frequency = f64::from(schedule.frequency);
    let force = frequency * (rate / frequency).ln_1p();
    let flows = schedule.payments.iter().map(|payment| Flow {
        time: payment.time - schedule.settlement_time,
        amount: (payment.coupon + payment.principal) * (-force * payment.yield_time).exp(),
    });
    flows.collect()
}

fn key_rate_durations(discounted: &[Flow], tenors: &[f64]) -> Vec<f64> {
    let value: f64 = discounted.iter().map(|flow| flow.amount).sum();
    let duration_at = |&tenor: &f64| {
        let weight = key_rate_weight(tenors, tenor);
        discounted.iter().map(|flow| flow.amount * weight(flow.time)).sum::<f64>() / value
    };
    tenors.iter().map(duration_at).collect()
}

fn portfolio(plan: &Plan, figures: &[BondFigures]) -> Option<BondPortfolio> {
    let held = || plan.bonds.iter().zip(figures).filter(|(bond, _)| bond.units > 0.0);
    let sum = |figure: &dyn Fn(&BondFigures) -> f64| -> f64 {
        held().map(|(bond, figures)| bond.units * figure(figures)).sum()
    };
    let market_value = sum(&|bond| bond.settlement_price);
    if market_value <= 0.0 {
        return None;
    }
    let mean = |figure: &dyn Fn(&BondFigures) -> f64| {
        sum(&|bond| bond.settlement_price * figure(bond)) / market_value
    };

    let mut flows = Vec::new();
    for (bond, _) in held() {
        let schedule = &bond.settled.schedule;
        let of_unit = bond.indexation.applied_to(schedule.flows(), schedule.settlement_time);
        flows.extend(of_unit.into_iter().map(|flow| Flow { amount: bond.units * flow.amount, ..flow }));
    }
    Some(BondPortfolio {
        face_value: sum(&|_| UNIT_FACE_VALUE),
        market_value,
        accrued_interest: sum(&|bond| bond.accrued_interest * bond.settlement_price / bond.dirty_price),
        dv01: sum(&|bond| bond.dv01),
        modified_duration: mean(&|bond| bond.modified_duration),
        convexity: mean(&|bond| bond.convexity),
        key_rate_durations: (0..plan.key_rate_tenors.len())
            .map(|tenor| mean(&|bond| bond.key_rate_durations[tenor]))
            .collect(),
        cash_flows: merged(flows).into_iter().map(|flow| CashFlow::new(flow.time, flow.amount)).collect(),
    })
}

/// The amounts are in money, after any indexation, and their times run from the settlement.
fn payments(plan: &Plan, context: &Context) -> Result<Option<LargeResult>, Failure> {
    let numbers = ["time", "coupon", "principal", "amount"].map(|name| (name, ColumnKind::Number));
    let mut table = TableBuilder::new(
        [("bond", ColumnKind::Label), ("date", ColumnKind::Date)].into_iter().chain(numbers),
    );
    for bond in &plan.bonds {
        context.check()?;
        let schedule = &bond.settled.schedule;
        for payment in schedule.payments.iter().filter(|payment| payment.coupon + payment.principal != 0.0) {
            let time = payment.time - schedule.settlement_time;
            let date = payment.date.and_then(Day::from_civil).map_or(Datum::Blank, Datum::Date);
            let [coupon, principal, amount] =
                [payment.coupon, payment.principal, payment.coupon + payment.principal]
                    .map(|real| Datum::Number(real * bond.indexation.after(time)));
            table.push_row(&[
                Datum::Label(&bond.name),
                date,
                Datum::Number(time),
                coupon,
                principal,
                amount,
            ])?;
        }
    }
    context.keep_table("payments", table)
}
