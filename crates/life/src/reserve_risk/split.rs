//! Sets the risk from each driver beside the standard formula's capital for the same risk.

use halley_method::SimulatedValue;

use super::engine::DriverTail;
use super::grouping::ReductionError;
use super::{DriverRisk, MethodRisk, RiskDriver, StandardFormula};
use crate::life_projection::LifeStress;

/// The rows of one method. The last of each level is the diversification, so that they add up to `whole`.
pub fn rows(
    whole: &MethodRisk,
    tails: &[DriverTail],
    errors: ReductionError,
    formula: Option<&StandardFormula>,
) -> Vec<DriverRisk> {
    let mut rows = Vec::new();
    if tails.is_empty() {
        return rows;
    }
    for at_level in &whole.levels {
        let mut left = [&at_level.var, &at_level.cte]
            .map(|figure| SimulatedValue::new(figure.risk, figure.standard_error));
        let mut add = |driver, [var, cte]: [SimulatedValue; 2]| {
            let standard_formula = formula.and_then(|formula| formula.capital_for(driver));
            rows.push(DriverRisk {
                method: whole.method,
                level: at_level.level,
                driver,
                var,
                cte,
                standard_formula,
            });
        };
        for tail in tails.iter().filter(|tail| tail.level == at_level.level) {
            let error = match tail.driver {
                RiskDriver::Mortality | RiskDriver::Lapse => errors.interpolation,
                _ => errors.grouping_at_horizon,
            };
            let risks = [tail.var, tail.cte]
                .map(|risk| SimulatedValue::new(risk.value, risk.standard_error.hypot(error)));
            for (left, risk) in left.iter_mut().zip(risks) {
                *left = SimulatedValue::new(
                    left.value - risk.value,
                    left.standard_error.hypot(risk.standard_error),
                );
            }
            add(tail.driver, risks);
        }
        add(RiskDriver::Diversification, left);
    }
    rows
}

impl StandardFormula {
    /// The largest of the stresses that move this driver.
    fn capital_for(&self, driver: RiskDriver) -> Option<f64> {
        let stresses: &[LifeStress] = match driver {
            RiskDriver::InterestRates => return Some(self.interest_up.max(self.interest_down).max(0.0)),
            RiskDriver::Mortality => &[LifeStress::Mortality, LifeStress::Longevity],
            RiskDriver::Lapse => &[LifeStress::LapseUp, LifeStress::LapseDown, LifeStress::MassLapse],
            RiskDriver::Equity | RiskDriver::Diversification => return None,
        };
        let outcomes = self.book.stresses.iter().filter(|outcome| stresses.contains(&outcome.stress));
        outcomes.map(|outcome| outcome.capital).reduce(f64::max)
    }
}
