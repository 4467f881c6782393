//! The cost-of-capital risk margin. It is not in the paper, and the caller supplies the capital and its cost.

use halley_actuarial::margins::cost_of_capital::{MarginTerms, capital_in_proportion, reserves_by_year};

use super::plan::Plan;
use super::{CapitalYear, CostOfCapital, RiskMargin};

/// By default capital runs off in step with the discounted reserve, and is charged for at the end of each
/// year k = 0, 1, 2 and so on. The expected payments are y, and the discount factors P have no illiquidity
/// premium.
///
/// ```text
/// v(k)       = Σ y(t) P(t) / P(k), over t > k
/// capital(k) = opening capital × max(v(k) / v(0), 0)
/// margin     = Σ cost of capital × max(decayᵏ, floor) × capital(k) × P(k + 1)
/// ```
///
/// v(0) is the whole discounted reserve, so it includes any payment that is due today.
pub fn risk_margin(plan: &Plan, terms: CostOfCapital) -> RiskMargin {
    let log_discount = |time| plan.market.curve.log_discount(time);
    let reserves = reserves_by_year(&plan.claims.flows, log_discount);
    let capital = capital_by_year(terms.opening_capital, &plan.capital_run_off, &reserves);
    let margin_terms = MarginTerms {
        rate: terms.cost_of_capital,
        decay: terms.decay.unwrap_or(1.0),
        floor: terms.floor.unwrap_or_default(),
    };

    let mut margin = RiskMargin { value: 0.0, years: Vec::new() };
    for (time, discounted_charge) in
        margin_terms.discounted_charges(&capital, log_discount).into_iter().enumerate()
    {
        margin.value += discounted_charge;
        margin.years.push(CapitalYear {
            time,
            reserve: reserves[time],
            capital: capital[time],
            weight: terms.decay.map(|_| margin_terms.weight(time)),
            discounted_charge,
        });
    }
    margin
}

/// Capital follows the given `run_off` as far as that goes, and from its last year on follows the `reserves`.
fn capital_by_year(opening: f64, run_off: &[f64], reserves: &[f64]) -> Vec<f64> {
    let mut capital = capital_in_proportion(opening, run_off).unwrap_or_else(|| vec![opening]);
    let last_given = capital.len() - 1;
    if let Some(later) = reserves.get(last_given..)
        && let Some(later_capital) = capital_in_proportion(capital[last_given], later)
    {
        capital.extend(&later_capital[1..]);
    }
    capital.resize(reserves.len(), 0.0);
    capital
}
