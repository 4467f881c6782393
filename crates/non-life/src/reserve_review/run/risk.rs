//! Turns what is known of the uncertainty of some unpaid claims into their range and their margins. The same
//! serves one segment and the total.

use halley_actuarial::instruments::flows::Flow;
use halley_actuarial::margins::cost_of_capital::{MarginTerms, capital_in_proportion, reserves_by_year};
use halley_actuarial::margins::lognormal::Lognormal;
use halley_actuarial::margins::risk_adjustment::{RiskMeasure, level_of};
use halley_method::{Cancelled, Context, Distribution, SimulatedValue};
use halley_numerics::statistics::histogram;
use halley_numerics::statistics::sample::summarise;

use super::super::plan::Plan;
use super::super::plan::dependence::CAPITAL_LEVEL;
use super::super::{CapitalRunOff, LognormalLevel, OpeningCapital, ReserveRange, RiskAdjustmentTerms};
use super::valuation::present_value;

#[derive(Debug, Clone, Default)]
pub struct Risk {
    /// The selected payments. With incurred claims alone they are the IBNR as it emerges, and are not shown.
    pub flows: Vec<Flow>,
    pub standard_error: Option<f64>,
    /// The standard error of each future year's change in the ultimate.
    pub errors_by_year: Option<Vec<f64>>,
    /// The unpaid claims on each path.
    pub paths: Option<Vec<f64>>,
    /// Their present value on the same paths, if there is a curve.
    pub discounted_paths: Option<Vec<f64>>,
    /// The next year's loss on each of other paths.
    pub one_year_paths: Option<Vec<f64>>,
}

impl Risk {
    pub fn unpaid(&self) -> f64 {
        self.flows.iter().map(|flow| flow.amount).sum()
    }

    /// The selected amount on the basis of the risk adjustment, which is discounted if there is a curve.
    pub fn liability(&self, plan: &Plan) -> f64 {
        plan.review.curve.as_ref().map_or(self.unpaid(), |curve| present_value(&self.flows, curve))
    }

    /// The paths on that basis.
    pub fn liability_paths(&self) -> Option<&Vec<f64>> {
        self.discounted_paths.as_ref().or(self.paths.as_ref())
    }

    /// Whether there is a reserve with no standard error, or without the simulation that was asked for.
    pub fn lacks_range(&self, plan: &Plan) -> bool {
        let lacks_paths = plan.paths.is_some() && self.paths.is_none();
        self.unpaid() != 0.0 && (self.standard_error.is_none() || lacks_paths)
    }

    /// It is `None` if nothing is known of the risk.
    pub fn range(
        &self,
        plan: &Plan,
        has_histogram: bool,
        context: &Context,
    ) -> Result<Option<ReserveRange>, Cancelled> {
        if self.standard_error.is_none() && self.paths.is_none() {
            return Ok(None);
        }
        let distribution = |paths: &Option<Vec<f64>>| -> Result<Option<Distribution>, Cancelled> {
            let summary = paths.as_ref().map(|paths| summarise(paths, &plan.levels, context)).transpose()?;
            Ok(summary.map(|summary| summary.distribution))
        };
        let at_levels = |law: Lognormal| {
            plan.levels.iter().map(move |&level| LognormalLevel {
                level,
                quantile: law.quantile(level),
                upper_tail_mean: law.upper_tail_mean(level),
            })
        };
        // IBNR may well be negative, so the law does not suit it.
        let lognormal = if plan.review.has_paid { self.lognormal() } else { None };
        let capital = self.capital(plan, context)?;
        Ok(Some(ReserveRange {
            standard_error: self.standard_error,
            one_year_standard_error: self.one_year_error(),
            errors_by_year: self.errors_by_year.clone().unwrap_or_default(),
            lognormal: lognormal.into_iter().flat_map(at_levels).collect(),
            simulated: distribution(&self.paths)?,
            histogram: match &self.paths {
                Some(paths) if has_histogram => histogram::from_sample(paths, context)?,
                _ => Vec::new(),
            },
            simulated_discounted: distribution(&self.discounted_paths)?,
            simulated_one_year: distribution(&self.one_year_paths)?,
            risk_adjustment: plan.risk_adjustment.and_then(|terms| self.risk_adjustment(terms, plan)),
            capital,
            risk_margin: capital.and_then(|capital| self.risk_margin(capital, plan)),
        }))
    }

    /// The probability that an amount is enough.
    pub fn level_of(&self, amount: f64) -> Option<SimulatedValue> {
        match &self.paths {
            Some(paths) => Some(level_of(paths, amount)),
            None => self.lognormal().map(|law| SimulatedValue::exact(law.level_of(amount))),
        }
    }

    fn one_year_error(&self) -> Option<f64> {
        self.errors_by_year.as_ref().map(|errors| errors.first().copied().unwrap_or_default())
    }

    /// A mean that is tiny beside its error would give the law figures that are not finite.
    fn lognormal(&self) -> Option<Lognormal> {
        Lognormal::with_moments(self.unpaid(), self.standard_error?).filter(|law| law.quantile(0.5) > 0.0)
    }

    /// With no simulation, the discounted claims are taken to vary in proportion to the undiscounted ones.
    fn risk_adjustment(&self, terms: RiskAdjustmentTerms, plan: &Plan) -> Option<f64> {
        if plan.paths.is_some() {
            return self.liability_paths().map(|paths| terms.measure.adjustment(paths, terms.level));
        }
        if self.standard_error == Some(0.0) {
            return Some(0.0);
        }
        let law = self.lognormal()?;
        let amount = if terms.measure == RiskMeasure::Var {
            law.quantile(terms.level)
        } else {
            law.upper_tail_mean(terms.level)
        };
        Some((amount / self.unpaid() - 1.0) * self.liability(plan))
    }

    fn capital(&self, plan: &Plan, context: &Context) -> Result<Option<f64>, Cancelled> {
        let Some(terms) = plan.risk_margin else { return Ok(None) };
        if terms.capital == OpeningCapital::StandardErrors {
            return Ok(self.one_year_error().map(|error| terms.standard_errors * error));
        }
        let Some(losses) = &self.one_year_paths else { return Ok(None) };
        Ok(Some(summarise(losses, &[CAPITAL_LEVEL], context)?.distribution.levels[0].quantile.max(0.0)))
    }

    fn risk_margin(&self, opening_capital: f64, plan: &Plan) -> Option<f64> {
        let terms = plan.risk_margin?;
        let curve = plan.review.curve.as_ref()?;
        if opening_capital == 0.0 {
            return Some(0.0);
        }
        let log_discount = |time| curve.log_discount(time);
        let drivers = match terms.run_off {
            CapitalRunOff::Reserve => reserves_by_year(&self.flows, log_discount),
            CapitalRunOff::OneYearError => self.errors_by_year.clone()?,
        };
        let capital = capital_in_proportion(opening_capital, &drivers)?;
        let margin = MarginTerms { rate: terms.cost_of_capital, decay: terms.decay, floor: terms.floor };
        Some(margin.discounted_charges(&capital, log_discount).iter().sum::<f64>())
            .filter(|margin| margin.is_finite())
    }
}
