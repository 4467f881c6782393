//! The cost of holding the life capital until the policies in force have run off.

use halley_actuarial::margins::cost_of_capital::{MarginTerms, capital_in_proportion};

use crate::life_projection::basis::Basis;
use crate::life_projection::engine::{Flow, Market, MonthTotals};
use crate::life_projection::{FutureCapital, LifeCapitalYear, LifeRiskMargin, LifeRiskMarginTerms};

/// `later` is the capital at each anniversary if it was reprojected, and `months` are the unstressed
/// payments.
pub fn margin(
    terms: LifeRiskMarginTerms,
    opening: f64,
    later: &[f64],
    months: &[MonthTotals],
    basis: &Basis,
    market: &Market,
) -> LifeRiskMargin {
    let benefits = remaining_benefits(months, market);
    let mut capital = match terms.future_capital {
        FutureCapital::Reprojected => [&[opening], later].concat(),
        // With no benefits to follow, the capital is held until the last policy has ended.
        FutureCapital::ByDriver => {
            capital_in_proportion(opening, &benefits).unwrap_or(vec![opening; benefits.len()])
        }
    };
    capital.truncate(benefits.len());

    let charging = MarginTerms { rate: terms.cost_of_capital, decay: terms.decay, floor: terms.floor };
    let charges = charging.discounted_charges(&capital, |years| basis.log_discount(12.0 * years));
    let year_at = |year: usize| LifeCapitalYear {
        year,
        capital: capital[year],
        remaining_benefits: benefits[year],
        weight: charging.weight(year),
        charge: charges[year],
    };
    LifeRiskMargin {
        value: charges.iter().fold(0.0, |sum, charge| sum + charge),
        years: (0..capital.len()).map(year_at).collect(),
    }
}

/// The value, at the start of each year in which a policy is still running, of the benefits from then on.
fn remaining_benefits(months: &[MonthTotals], market: &Market) -> Vec<f64> {
    let mut remaining = 0.0;
    let mut by_year = Vec::new();
    for (month, MonthTotals { flows, .. }) in months.iter().enumerate().rev() {
        let claims = flows[Flow::Deaths] + flows[Flow::Surrenders];
        remaining +=
            claims * market.claim_discount[month] + (flows.benefits() - claims) * market.discount[month];
        if month % 12 == 0 && month + 1 < months.len() {
            by_year.push(remaining / market.discount[month]);
        }
    }
    by_year.reverse();
    by_year
}
