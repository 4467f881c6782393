//! The likelihood of a growth curve, and the search for its maximum.
//!
//! For a given curve, the best levels make the fitted amounts add up to the latest ones. With those put in,
//! Σ (X ln μ - μ) depends on the curve alone. Apart from a constant it is
//!
//! ```text
//! LDF:       Σ X ln ΔG - Σ L(i) ln G(i)
//! Cape Cod:  Σ X ln ΔG - (Σ L(i)) ln Σ premium(i)·G(i)
//! ```
//!
//! L(i) is an origin's latest amount, and G(i) its share at that age. The search is over ln ω and ln θ.

use std::collections::{BTreeMap, BTreeSet};

use halley_numerics::optimisation::quasi_newton::maximise;
use nalgebra::{Matrix2, Vector2};

use super::ClarkOptions;
use super::growth::{Growth, Share};
use crate::reserving::differences::difference;
use crate::reserving::{Triangle, Unavailable};

const OMEGA_BOUNDS: (f64, f64) = (0.05, 20.0);
/// θ stays within this factor below the first age and above the last.
const THETA_RANGE: f64 = 1e4;
/// Derivatives are central differences over this step in ln ω and ln θ.
const DIFFERENCE_STEP: f64 = 1e-4;
/// The Hessian's rounding error is about 1e-8 for each unit of claims, so a smaller curvature is no peak.
const MIN_CURVATURE: f64 = 1e-6;
const MAX_NEWTON_STEPS: usize = 12;
/// Newton's method has found the peak once its step is this short.
const SHORT_STEP: f64 = 1e-5;
/// With no more than this share left at the last age, a curve has levelled off whatever its parameters.
const NEGLIGIBLE_SHARE: f64 = 1e-4;

const NO_CLAIMS: Unavailable = "the latest amounts are not above 0";
const TOO_FEW_AGES: Unavailable = "a growth curve needs origins with claims at three ages or more";
const AMOUNTS_FALL: Unavailable = "the amounts fall at some ages, and no rising curve fits them";
const NO_LEVELLING: Unavailable = "the amounts do not level off, so no growth curve fits them best";

/// The ages between two known cells of an origin. It starts at `None` for the origin's first known cell.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Span {
    from: Option<usize>,
    to: usize,
}

impl Span {
    pub(super) fn share(self, shares: &[Share]) -> f64 {
        shares[self.to].since(self.from.map_or(Share::NONE, |age| shares[age]))
    }
}

/// What an origin added between each known cell and the next. A hole makes one longer span, so nothing is
/// lost.
pub(super) fn spans(triangle: &Triangle, origin: usize) -> impl Iterator<Item = (Span, f64)> {
    let mut from = None;
    let mut before = 0.0;
    triangle.row(origin).iter().enumerate().filter_map(move |(to, &cell)| {
        let amount = cell?;
        let observed = (Span { from, to }, difference(amount, before));
        from = Some(to);
        before = amount;
        Some(observed)
    })
}

/// The best curve.
pub(super) struct Peak {
    /// ln ω and ln θ.
    pub point: Vector2<f64>,
    /// The inverse of minus the Hessian there. It is `None` if many curves fit equally well.
    pub inverse_information: Option<Matrix2<f64>>,
}

/// The data, added up over the origins, so that one evaluation takes a time proportional to the ages.
pub(super) struct Likelihood {
    options: ClarkOptions,
    /// The total increment of each span in which it is not 0.
    increments: Vec<(Span, f64)>,
    /// The total latest amount of the origins that end at each age.
    latest_by_age: Vec<f64>,
    /// Their total premium, for Cape Cod.
    premium_by_age: Option<Vec<f64>>,
    total_latest: f64,
}

impl Likelihood {
    pub(super) fn new(
        triangle: &Triangle,
        origins: &[usize],
        premiums: Option<&[f64]>,
        options: &ClarkOptions,
    ) -> Result<Self, Unavailable> {
        let by_latest_age = |amount: &dyn Fn(usize) -> f64| {
            let mut totals = vec![0.0; triangle.ages()];
            for &origin in origins {
                totals[triangle.latest_age(origin)] += amount(origin);
            }
            totals
        };
        let latest_by_age = by_latest_age(&|origin| triangle.latest(origin));
        let total_latest: f64 = latest_by_age.iter().sum();
        if total_latest <= 0.0 {
            return Err(NO_CLAIMS);
        }
        let mut totals = BTreeMap::new();
        for (span, added) in origins.iter().flat_map(|&origin| spans(triangle, origin)) {
            *totals.entry(span).or_insert(0.0) += added;
        }
        if totals.keys().map(|span| span.to).collect::<BTreeSet<_>>().len() < 3 {
            return Err(TOO_FEW_AGES);
        }
        Ok(Self {
            options: *options,
            increments: totals.into_iter().filter(|&(_, total)| total != 0.0).collect(),
            latest_by_age,
            premium_by_age: premiums.map(|premiums| by_latest_age(&|origin| premiums[origin])),
            total_latest,
        })
    }

    pub(super) fn growth(&self, point: Vector2<f64>) -> Growth {
        Growth {
            curve: self.options.curve,
            grid: self.options.grid,
            omega: point.x.exp(),
            theta: point.y.exp(),
        }
    }

    /// Climbs from ω = 1 and θ at the mean age of the increments. A negative increment rewards a curve that
    /// gives its span no share at all, so with one of those only a true local peak will do.
    pub(super) fn peak(&self) -> Result<Peak, Unavailable> {
        let ages = self.latest_by_age.len();
        let bounds = [
            (OMEGA_BOUNDS.0.ln(), OMEGA_BOUNDS.1.ln()),
            ((self.time_at(0) / THETA_RANGE).ln(), (self.time_at(ages - 1) * THETA_RANGE).ln()),
        ];
        let start = [0.0, self.mean_time().ln()];
        let maximum = maximise(&|point| self.value(Vector2::from_column_slice(point)), &start, &bounds);
        let point = Vector2::from_column_slice(&maximum.parameters);
        if let Some(peak) = self.refined(point) {
            return Ok(peak);
        }
        if self.increments.iter().any(|&(_, total)| total < 0.0) {
            return Err(AMOUNTS_FALL);
        }
        let at_last_age = self.growth(point).at_months(self.options.grid.months_at(ages - 1));
        if maximum.converged && at_last_age.remaining <= NEGLIGIBLE_SHARE {
            Ok(Peak { point, inverse_information: None })
        } else {
            Err(NO_LEVELLING)
        }
    }

    fn time_at(&self, age: usize) -> f64 {
        self.options.grid.since_average_accident(self.options.grid.months_at(age))
    }

    fn mean_time(&self) -> f64 {
        let rises = self.increments.iter().filter(|&&(_, total)| total > 0.0);
        let moment: f64 = rises.clone().map(|&(span, total)| total * self.time_at(span.to)).sum();
        moment / rises.map(|&(_, total)| total).sum::<f64>()
    }

    /// The log-likelihood for each unit of claims, so that the search does not depend on the currency. It is
    /// NaN for a curve that gives no share to a span with claims.
    fn value(&self, point: Vector2<f64>) -> f64 {
        let shares = self.growth(point).at_ages(self.latest_by_age.len());
        let of_increments: f64 =
            self.increments.iter().map(|&(span, total)| total * span.share(&shares).ln()).sum();
        let developed = shares.iter().map(|share| share.developed);
        let of_levels: f64 = match &self.premium_by_age {
            Some(premiums) => {
                let used_up: f64 =
                    premiums.iter().zip(developed).map(|(premium, share)| premium * share).sum();
                self.total_latest * (used_up / premiums.iter().sum::<f64>()).ln()
            }
            None => {
                let ends = self.latest_by_age.iter().zip(developed).filter(|&(&latest, _)| latest != 0.0);
                ends.map(|(latest, share)| latest * share.ln()).sum()
            }
        };
        let value = (of_increments - of_levels) / self.total_latest;
        if value.is_finite() { value } else { f64::NAN }
    }

    /// Newton's method, from a point near the peak. It fails on a ridge that rises without end.
    fn refined(&self, mut point: Vector2<f64>) -> Option<Peak> {
        for _ in 0..MAX_NEWTON_STEPS {
            let slope_at = |point| gradient(point, |point| self.value(point));
            let curvature = -Matrix2::from_columns(&[
                gradient(point, |point| slope_at(point).x),
                gradient(point, |point| slope_at(point).y),
            ]);
            // The determinant over the trace is within a factor of 2 of the smaller eigenvalue.
            let is_peak =
                curvature.trace() > 0.0 && curvature.determinant() > MIN_CURVATURE * curvature.trace();
            let inverse = if is_peak { curvature.try_inverse()? } else { return None };
            let step = inverse * slope_at(point);
            point += step;
            if step.norm() < SHORT_STEP {
                return Some(Peak { point, inverse_information: Some(inverse / self.total_latest) });
            }
        }
        None
    }
}

fn gradient(point: Vector2<f64>, function: impl Fn(Vector2<f64>) -> f64) -> Vector2<f64> {
    let [by_omega, by_theta] = neighbours(point).map(|pair| pair.map(&function));
    Vector2::new(slope(by_omega), slope(by_theta))
}

/// For each of the two parameters, the points just above and just below.
pub(super) fn neighbours(point: Vector2<f64>) -> [[Vector2<f64>; 2]; 2] {
    [Vector2::x(), Vector2::y()].map(|axis| [point + DIFFERENCE_STEP * axis, point - DIFFERENCE_STEP * axis])
}

/// The derivative of a function, from its values at a pair of [`neighbours`].
pub(super) fn slope([above, below]: [f64; 2]) -> f64 {
    (above - below) / (2.0 * DIFFERENCE_STEP)
}
