//! The reported holdings, taken through the budget equations with prices worked out afresh.

use halley_testkit::assert_near;
use halley_testkit::valuation::{config, number};
use proptest::prelude::*;
use serde_json::{Value, json};

use super::{holdings, solve};

const RATE: f64 = 0.04;
const WEALTH: f64 = 1e6;

/// Annual coupons, stepping back from the maturity.
fn payments(&(coupon, quarters): &(f64, u32)) -> Vec<(f64, f64)> {
    (1..=quarters)
        .rev()
        .step_by(4)
        .map(|quarter| (f64::from(quarter) / 4.0, 100.0 * (coupon + f64::from(quarter == quarters))))
        .collect()
}

/// The value at `time` of the flows after it and up to `end`.
fn value(flows: &[(f64, f64)], time: f64, end: f64, rate: f64) -> f64 {
    flows
        .iter()
        .filter(|flow| time < flow.0 && flow.0 <= end)
        .map(|(when, amount)| amount * (1.0 + rate).powf(time - when))
        .sum()
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn every_budget_balances_and_each_guarantee_is_the_worst_scenario(
        mut bonds in proptest::collection::vec((0.0..0.08, 1..40u32), 2..8),
        amounts in proptest::collection::vec(-2e4..1.5e5, 1..6),
        cost in prop_oneof![Just(0.0), 0.0..0.01], allow_cash: bool, initial_units in prop_oneof![Just(0.0), 0.0..3000.0],
        objective in proptest::sample::select(vec!["maximin", "min_cost"]),
    ) {
        bonds.push((0.03, 48));
        let mut owed: Vec<(f64, f64)> = (1..).map(|year| f64::from(year) - 0.5).zip(amounts).collect();
        owed.push((6.0, 2e5));
        let result = solve(&json!({
            "objective": objective, "wealth": WEALTH, "curve": {"flat_rate": RATE}, "transaction_cost": cost, "allow_cash": allow_cash,
            "rebalancing_times": [1, 2], "cash_flows": owed.iter().map(|(time, amount)| json!({"time": time, "amount": amount})).collect::<Value>(),
            "bonds": bonds.iter().map(|&(coupon, quarters)| {
                json!({"coupon_rate": coupon, "frequency": 1, "maturity": f64::from(quarters) / 4.0, "initial_units": initial_units / 4.0})
            }).collect::<Value>(),
        })).result;
        let (flows, steps): (Vec<_>, _) = (bonds.iter().map(payments).collect(), result["strategy"]["steps"].as_array().unwrap());
        let (mut held, mut income) = (vec![initial_units / 4.0; bonds.len()], result["outcome"]["required_wealth"].as_f64().unwrap_or(WEALTH));
        for (date, units) in holdings(&result).into_iter().chain([vec![0.0; bonds.len()]]).enumerate() {
            let (step, time) = (&steps[date], number(&steps[date], "time"));
            let worth = |end: f64, rate: f64| flows.iter().zip(&units).map(|(flows, units)| units * value(flows, time, end, rate)).sum::<f64>();
            let trades = flows.iter().zip(units.iter().zip(&held)).map(|(flows, (new, old))| (new - old) * value(flows, time, 99.0, RATE));
            let left = income - trades.map(|amount| amount + cost * amount.abs()).sum::<f64>() - value(&owed, time - 1e-9, time, 0.0);
            let Some(next) = steps.get(date + 1).map(|step| number(step, "time")) else {
                assert_near(left, number(&result, "outcome.terminal_value"), 0.01);
                break;
            };
            let cash = number(step, "cash");
            assert_near(left, cash + number(step, "released"), 1.0);
            let growth = (1.0 + RATE).powf(next - time);
            let surplus = |rate: f64| {
                (worth(99.0, rate) + cash - value(&owed, time, 99.0, rate)) * (1.0 + rate).powf(6.0 - time)
            };
            let worst = [RATE - 0.01, RATE, RATE + 0.01].map(surplus).into_iter().fold(f64::INFINITY, f64::min);
            assert_near(number(step, "guaranteed_value"), worst, 0.01);
            prop_assert!(objective == "maximin" || worst > -1.0);
            income = (cash + worth(next, RATE)) * growth;
            held = units;
        }
    }
}
