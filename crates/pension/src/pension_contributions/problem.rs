//! The control problem that a contribution rule solves, after Chang (2000).
//!
//! In year t, F(t) is the fund, C(t) the contribution, B(t) the benefits, NC(t) the normal cost and i(t) the
//! return. L(t) is the target for the fund at the end of the year. The fund moves by equation (4):
//!
//! ```text
//! F(t+1) = (F(t) + C(t) − B(t)) × (1 + i(t))
//! ```
//!
//! The best rule minimises the expected loss, in which p(t) and q(t) are weights:
//!
//! ```text
//! E Σ [ p(t) × (C(t) − NC(t))² + q(t) × (F(t+1) − L(t))² ]
//! ```
//!
//! The first terms add up to the contribution risk, and the second terms to the solvency risk.

use super::{FundingMeasure, ReturnDistribution};

/// A normal cost, a liability or a payroll below this amount counts as zero, and nothing is divided by it.
pub const LEAST_DIVISOR: f64 = 1e-9;

/// The figures of one year. Amounts are in money, and rates are decimals.
#[derive(Debug, Clone, Copy)]
pub struct Year {
    /// NC is the cost of the pensions that members earn in the year, less what they pay themselves.
    pub normal_cost: f64,
    /// B is paid out at the start of the year, less what the members pay in.
    pub benefits: f64,
    /// L is the fund that is aimed at for the end of the year.
    pub target: f64,
    /// This is m₁ = 1 + θ, where θ is the mean return.
    pub mean_growth: f64,
    /// σ is the standard deviation of the return.
    pub return_volatility: f64,
    /// The least contribution, which is minus infinity if there is no floor.
    pub floor: f64,
    /// The greatest contribution, which is infinity if there is no cap.
    pub cap: f64,
    pub change_limit: Option<ChangeLimit>,
    /// p is the weight on the contribution's squared distance from the normal cost.
    pub contribution_weight: f64,
    /// q is the weight on the fund's squared distance from its target.
    pub solvency_weight: f64,
}

/// How far a contribution may be from the one before it: |C(t) − carry × C(t−1)| ≤ most.
#[derive(Debug, Clone, Copy)]
pub struct ChangeLimit {
    /// The growth of the unit of the bounds, so that an unchanged share of pay counts as no change.
    pub carry: f64,
    /// This is in money.
    pub most: f64,
}

impl Year {
    /// The second moment of the year's growth: m₂ = E (1 + i)² = m₁² + σ².
    pub fn mean_squared_growth(&self) -> f64 {
        self.mean_growth.powi(2) + self.return_volatility.powi(2)
    }

    pub fn has_random_return(&self) -> bool {
        self.return_volatility > 0.0
    }

    pub fn is_bounded(&self) -> bool {
        self.floor.is_finite() || self.cap.is_finite() || self.change_limit.is_some()
    }

    /// Holds a contribution between the floor and the cap.
    pub fn within_bounds(&self, contribution: f64) -> f64 {
        contribution.clamp(self.floor, self.cap)
    }

    /// The allowed contribution that is nearest to `aim`, when last year's was `previous`.
    pub fn nearest_allowed(&self, aim: f64, previous: f64) -> f64 {
        let Some(ChangeLimit { carry, most }) = self.change_limit else { return self.within_bounds(aim) };
        self.within_bounds(aim.max(carry * previous - most).min(carry * previous + most))
    }
}

/// A plan's years from now to the horizon, and the fund that it starts with.
#[derive(Debug, Clone)]
pub struct Problem {
    pub years: Vec<Year>,
    pub initial_fund: f64,
    /// Last year's contribution, in today's money. It counts only if the first year has a change limit.
    pub last_contribution: f64,
    /// Today's target is not part of the loss. It is reported, and the spread rules measure from it.
    pub initial_target: f64,
    /// v is the factor by which a loss counts less if it comes a year later.
    pub discount: f64,
    /// Whether a fund above its target goes unpenalised.
    pub deficit_only: bool,
    pub distribution: ReturnDistribution,
}

impl Problem {
    /// The number of years, T.
    pub fn horizon(&self) -> usize {
        self.years.len()
    }

    /// Turns the request's plain weights, p = 1 and q = β, into those of a measure (Chang, 2000):
    ///
    /// ```text
    /// CIPM, equation (1):   p(t) = v^t              q(t) = β × v^(t+1)
    /// RIPM, equation (2):   p(t) = v^t / NC(t)²     q(t) = β × v^(t+1) / L(t)²
    /// ```
    pub fn weighted_for(&self, measure: FundingMeasure) -> Self {
        let mut problem = self.clone();
        for (time, year) in (0..).zip(&mut problem.years) {
            year.contribution_weight *= self.discount.powi(time);
            year.solvency_weight *= self.discount.powi(time + 1);
            if measure == FundingMeasure::Ripm {
                year.contribution_weight /= year.normal_cost.powi(2);
                year.solvency_weight /= year.target.powi(2);
            }
        }
        problem
    }

    /// Multiplies every year's solvency weight by `factor`, for one point of the frontier.
    pub fn with_solvency_factor(&self, factor: f64) -> Self {
        let mut problem = self.clone();
        for year in &mut problem.years {
            year.solvency_weight *= factor;
        }
        problem
    }

    /// Whether the best rule is a straight line in the fund. Bounds bend it, and so does `deficit_only`.
    pub fn is_linear(&self) -> bool {
        !self.deficit_only && !self.years.iter().any(Year::is_bounded)
    }

    pub fn greatest_volatility(&self) -> f64 {
        self.years.iter().map(|year| year.return_volatility).fold(0.0, f64::max)
    }

    pub fn limits_changes(&self) -> bool {
        self.years.iter().any(|year| year.change_limit.is_some())
    }

    /// The distance from the target that the loss squares: F − L, or min(0, F − L) with `deficit_only`.
    pub fn penalised_gap(&self, fund: f64, target: f64) -> f64 {
        let surplus = fund - target;
        if self.deficit_only { surplus.min(0.0) } else { surplus }
    }

    /// The target for the start of year `time`, which is the end of the year before.
    pub fn target_at(&self, time: usize) -> f64 {
        if time == 0 { self.initial_target } else { self.years[time - 1].target }
    }
}
