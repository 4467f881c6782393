//! Turns the distribution of a position's outcome X into figures of risk.
//!
//! At a level c, with the best estimate L₀ (Hsieh, Hwang, Kuo and Tsai):
//!
//! ```text
//! VaR(c) = the quantile of X at level c                   equation (2)
//! CTE(c) = VaR(c) + E[max(X - VaR(c), 0)] / (1 - c)       equation (4)
//!
//! risk = VaR(c) - L₀ or CTE(c) - L₀         under Q and QPQ
//! risk = VaR(c) - E[X] or CTE(c) - E[X]     under P
//! ```
//!
//! The paper's equations (3) and (5) subtract the mean, while its section 2.2.2 subtracts the best estimate.
//! So the risk from the mean is also reported, under every method.

use halley_method::SimulatedValue;

use super::book::Position;
use super::engine::{NestedWorkings, PositionDistribution};
use super::grouping::ReductionError;
use super::plan::EngineSettings;
use super::{MethodRisk, NestedEstimate, NestedReport, RiskAtLevel, RiskFigure, RiskMethod};

/// What a position's risk is measured from and compared with.
pub struct RiskBaseline<'a> {
    pub position: &'a Position,
    pub best_estimate: SimulatedValue,
    /// The error that the grid for crediting floors leaves in the position's value.
    pub grid_error: f64,
    pub reduction: ReductionError,
}

/// A quantile or a tail mean of X.
struct TailEstimate {
    value: f64,
    standard_error: f64,
    /// The standard error of the value less the mean of X, both of which come from the same sample.
    error_from_mean: f64,
    nested_bias: Option<f64>,
}

impl RiskBaseline<'_> {
    pub fn measured_from(&self, method: RiskMethod, found: &PositionDistribution) -> f64 {
        if method == RiskMethod::P { found.summary.distribution.mean } else { self.best_estimate.value }
    }

    pub fn risk(
        &self,
        method: RiskMethod,
        found: &PositionDistribution,
        settings: &EngineSettings,
    ) -> MethodRisk {
        let distribution = &found.summary.distribution;
        let measured_from = self.measured_from(method, found);
        let levels: Vec<RiskAtLevel> =
            (0..distribution.levels.len()).map(|index| self.risk_at_level(method, found, index)).collect();
        let nested = found.nested.as_ref().map(|workings| NestedReport {
            inner_paths: settings.inner_paths,
            jackknife: settings.inner.jackknife,
            convergence: convergence(workings, &levels, measured_from),
        });
        // The P method follows each account along its path, and so makes no use of the grid.
        let grid_error = if method == RiskMethod::P { 0.0 } else { self.grid_error };
        MethodRisk {
            method,
            engine: found.engine,
            integration: found.integration,
            measured_from,
            levels,
            distribution: distribution.clone(),
            numerical_error: found.integration_error + grid_error + self.reduction.interpolation,
            grouping_error: self.reduction.grouping_at_horizon,
            nested,
            proxy: found.proxy,
        }
    }

    fn risk_at_level(&self, method: RiskMethod, found: &PositionDistribution, index: usize) -> RiskAtLevel {
        let at_level = &found.summary.distribution.levels[index];
        let errors_from_mean = &found.summary.errors_from_mean[index];
        let bias = found.nested.as_ref().and_then(|nested| nested.bias.get(index));
        let var = TailEstimate {
            value: at_level.quantile,
            standard_error: at_level.quantile_standard_error,
            error_from_mean: errors_from_mean.quantile,
            nested_bias: bias.map(|bias| bias.quantile),
        };
        let cte = TailEstimate {
            value: at_level.upper_tail_mean,
            standard_error: at_level.upper_tail_mean_standard_error,
            error_from_mean: errors_from_mean.tail_mean,
            nested_bias: bias.map(|bias| bias.tail_mean),
        };

        let measured_from = self.measured_from(method, found);
        let tail_share = found.tail_shares.get(index);
        RiskAtLevel {
            level: at_level.level,
            var: self.figure(method, found, var),
            cte: self.figure(method, found, cte),
            cte_allocation: tail_share
                .map(|share| SimulatedValue::new(share.value - measured_from, share.standard_error)),
        }
    }

    fn figure(&self, method: RiskMethod, found: &PositionDistribution, estimate: TailEstimate) -> RiskFigure {
        let is_run_off = method == RiskMethod::P;
        let risk = estimate.value - self.measured_from(method, found);
        let noise = if is_run_off {
            estimate.error_from_mean
        } else {
            estimate.standard_error.hypot(self.best_estimate.standard_error)
        };
        let share_of = |amount: f64| {
            let share = risk / amount.abs();
            share.is_finite().then_some(share)
        };
        RiskFigure {
            risk,
            standard_error: noise.hypot(self.reduction.grouping_at_horizon),
            risk_from_mean: estimate.value - found.summary.distribution.mean,
            share_of_best_estimate: share_of(self.best_estimate.value),
            share_of_premium: self.position.premium.and_then(share_of),
            risk_per_root_year: is_run_off.then(|| risk / (self.position.term as f64).sqrt()),
            nested_bias: estimate.nested_bias,
        }
    }
}

/// The risk by plain nesting, for each number of inner paths and each level.
fn convergence(workings: &NestedWorkings, levels: &[RiskAtLevel], measured_from: f64) -> Vec<NestedEstimate> {
    let mut rows = Vec::new();
    for estimates in &workings.convergence {
        for (at_level, estimate) in levels.iter().zip(&estimates.by_level) {
            rows.push(NestedEstimate {
                inner_paths: estimates.inner_paths,
                level: at_level.level,
                var_risk: estimate.quantile - measured_from,
                cte_risk: estimate.tail_mean - measured_from,
            });
        }
    }
    rows
}
