//! Turns the months of a projection into the rows of time and amount that other methods take.

use halley_method::vocabulary::CashFlow;

use super::ByBusiness;
use crate::life_projection::Business;
use crate::life_projection::engine::{MonthTotals, add_months};

/// A month has two payments if its claims fall in its middle. A payment of zero is left out.
pub fn cash_flows(
    months: &ByBusiness<Vec<MonthTotals>>,
    business: Business,
    claim_delay: f64,
) -> Vec<CashFlow> {
    let mut chosen = Vec::new();
    if business != Business::NewBusiness {
        add_months(&mut chosen, &months[0]);
    }
    if business != Business::InForce {
        add_months(&mut chosen, &months[1]);
    }

    let mut flows: Vec<CashFlow> = Vec::new();
    for (month, totals) in chosen.iter().enumerate() {
        let claims = totals.flows.net_claims();
        for (delay, amount) in [(0.0, totals.flows.net_outgo() - claims), (claim_delay, claims)] {
            let time = (month as f64 + delay) / 12.0;
            match flows.last_mut() {
                Some(last) if last.time == time => last.amount += amount,
                _ => flows.push(CashFlow::new(time, amount)),
            }
        }
    }
    flows.retain(|flow| flow.amount != 0.0);
    flows
}
