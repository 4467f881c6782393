//! The growth curves, and the share of an origin's claims that they put before each age.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The curve G(x) of the share of claims that has developed x months after they happened. `loglogistic` is
/// x^ω/(x^ω + θ^ω), which has a long tail, and `weibull` is 1 - exp(-(x/θ)^ω), which has a short one.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum GrowthCurve {
    #[default]
    Loglogistic,
    Weibull,
}

/// Where a triangle's ages lie in time. All three are in months, and ages run from the start of the origin.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct AgeGrid {
    /// The length of an origin period.
    pub origin_months: f64,
    /// The age of the first column.
    pub first_age_months: f64,
    /// The distance from one column to the next.
    pub step_months: f64,
}

impl AgeGrid {
    /// Yearly origins at the ages 12, 24, 36 and so on.
    pub const YEARLY: Self = Self { origin_months: 12.0, first_age_months: 12.0, step_months: 12.0 };

    pub(super) fn months_at(self, age: usize) -> f64 {
        self.first_age_months + self.step_months * age as f64
    }

    /// The time since the average accident. Until the origin period ends, that accident lies halfway back to
    /// its start. After that it lies in the middle of the period.
    pub(super) fn since_average_accident(self, months: f64) -> f64 {
        months - months.min(self.origin_months) / 2.0
    }
}

impl Default for AgeGrid {
    fn default() -> Self {
        Self::YEARLY
    }
}

/// The share of an origin's claims that has developed, and the share that has not. Both are kept, because
/// either can be too small to be found from the other.
#[derive(Debug, Clone, Copy)]
pub(super) struct Share {
    pub developed: f64,
    pub remaining: f64,
}

impl Share {
    pub const NONE: Self = Self { developed: 0.0, remaining: 1.0 };
    pub const ALL: Self = Self { developed: 1.0, remaining: 0.0 };

    /// The share that develops between an `earlier` age and this one.
    pub(super) fn since(self, earlier: Self) -> f64 {
        if self.developed < 0.5 {
            self.developed - earlier.developed
        } else {
            earlier.remaining - self.remaining
        }
    }
}

/// A curve with its two parameters.
#[derive(Debug, Clone, Copy)]
pub(super) struct Growth {
    pub curve: GrowthCurve,
    pub grid: AgeGrid,
    pub omega: f64,
    pub theta: f64,
}

impl Growth {
    /// The share of the whole origin period's claims, which is G(x) times the part of the period that has
    /// passed.
    pub(super) fn at_months(self, months: f64) -> Share {
        let power = (self.grid.since_average_accident(months) / self.theta).powf(self.omega);
        let (developed, remaining) = match self.curve {
            GrowthCurve::Loglogistic => (1.0 / (1.0 + power.recip()), 1.0 / (1.0 + power)),
            GrowthCurve::Weibull => (-(-power).exp_m1(), (-power).exp()),
        };
        let exposed = (months / self.grid.origin_months).min(1.0);
        Share { developed: exposed * developed, remaining: (1.0 - exposed) + exposed * remaining }
    }

    pub(super) fn at_ages(self, ages: usize) -> Vec<Share> {
        (0..ages).map(|age| self.at_months(self.grid.months_at(age))).collect()
    }

    pub(super) fn at_cut_off(self, cut_off_months: Option<f64>) -> Share {
        cut_off_months.map_or(Share::ALL, |months| self.at_months(months))
    }
}
