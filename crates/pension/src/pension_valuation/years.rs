//! Turns the scheme's sums by year into its cash flows and its projections.

use halley_method::vocabulary::CashFlow;

use super::engine::{Discounts, MOST_YEARS, YearSums};
use super::{BenefitRules, SchemeProjection, SchemeYear, Service};

/// The projections run for at least this many years, which is the longest horizon of `pension-contributions`.
const LEAST_PROJECTED_YEARS: usize = 100;
/// The last payments are left out of the cash flows once all of them are below this share of the total.
const NEGLIGIBLE_SHARE: f64 = 1e-15;

/// The number of years in which anything is paid.
pub fn paying_years(years: &[YearSums]) -> usize {
    let size = |year: &YearSums| {
        year.payments[0].lump_sums + year.payments[0].pensions[0] - year.payments[0].pensions[1]
    };
    let negligible = NEGLIGIBLE_SHARE * years.iter().map(size).sum::<f64>();
    years.iter().rposition(|year| size(year) > negligible).map_or(0, |last| last + 1)
}

/// There is one row for each month in which anything is paid.
pub fn cash_flows(years: &[YearSums], service: Service, rules: &BenefitRules) -> Vec<CashFlow> {
    let mut amounts = vec![0.0; 12 * MOST_YEARS + 1];
    for (year, sums) in years[..paying_years(years)].iter().enumerate() {
        for (month, amount) in sums.payments[usize::from(service == Service::Accrued)].by_month(rules) {
            amounts[12 * year + month] += amount;
        }
    }
    let paid = amounts.into_iter().enumerate().filter(|&(_, amount)| amount > 0.0);
    paid.map(|(month, amount)| CashFlow::new(month as f64 / 12.0, amount)).collect()
}

pub fn by_year(years: &[YearSums], rules: &BenefitRules) -> Vec<SchemeYear> {
    let year_of = |(year, sums): (usize, &YearSums)| {
        let [benefits, accrued_benefits] =
            sums.payments.map(|paid| paid.by_month(rules).map(|(_, amount)| amount).sum());
        SchemeYear { year, benefits, accrued_benefits, lump_sums: sums.payments[0].lump_sums }
    };
    years[..paying_years(years)].iter().enumerate().map(year_of).collect()
}

/// The scheme's figures at the start of one year, on one curve.
#[derive(Clone, Copy, Default)]
pub struct Position {
    liability: f64,
    normal_cost: f64,
    benefits: f64,
}

/// The liability is the value of the later benefits less that of the later normal costs, so
/// AL(t) = B(t) − NC(t) + v × AL(t + 1), where B is the value of the year's payments at its start.
pub fn positions(years: &[YearSums], discounts: &Discounts) -> Vec<Position> {
    let mut positions = vec![Position::default(); years.len()];
    let mut liability = 0.0;
    for ((position, sums), discount) in positions.iter_mut().zip(years).zip(discounts.since(0)).rev() {
        let benefits = sums.payments[0].value(discount).max(0.0);
        let normal_cost = sums.normal_cost_value / discount.factor;
        liability = benefits - normal_cost + discount.step * liability;
        *position = Position { liability, normal_cost, benefits };
    }
    positions
}

/// `shifted` has the positions when every force of interest is lower by `shift`, and then higher by it.
pub fn projections(
    years: &[YearSums],
    usual: &[Position],
    shifted: &[Vec<Position>; 2],
    shift: f64,
) -> Vec<SchemeProjection> {
    let count = paying_years(years).max(LEAST_PROJECTED_YEARS) + 1;
    let projection_at = |(time, (sums, own)): (usize, (&YearSums, &Position))| {
        let [lower, higher] = shifted.each_ref().map(|positions| positions[time]);
        let per = |change: f64, amount: f64| {
            (amount > 0.0).then(|| change / amount).filter(|share| (0.0..=1e4).contains(share))
        };
        let bend = (lower.liability - 2.0 * own.liability + higher.liability) / (shift * shift);
        let duration =
            |change: f64, amount: f64| per(change / (2.0 * shift), amount).filter(|&years| years <= 100.0);
        SchemeProjection {
            time,
            normal_cost: own.normal_cost,
            accrued_liability: own.liability,
            benefits: own.benefits,
            payroll: sums.payroll,
            member_contributions: sums.contributions,
            liability_duration: duration(lower.liability - higher.liability, own.liability),
            liability_convexity: per(bend, own.liability),
            normal_cost_duration: duration(lower.normal_cost - higher.normal_cost, own.normal_cost),
        }
    };
    years.iter().zip(usual).enumerate().take(count).map(projection_at).collect()
}
