//! Clark's (2003) two methods, which replace the development factors with a growth curve G of two parameters.
//!
//! An origin's increment X has the mean μ = level × ΔG and the variance σ²·μ. In the **LDF** method each
//! origin has a level of its own. In the **Cape Cod** method the level is premium × one loss ratio. The curve
//! goes on beyond the data, so it gives a tail, which a cut-off can end.
//!
//! The reserve is level × (G(end) - G(latest)). Its process variance is σ² × reserve, and its parameter
//! variance is σ²·g'(-H)⁻¹g, where g is its gradient and H is the Hessian of the log-likelihood.
//!
//! Write each level as M/G(latest), or as premium × M/Σ(premium × G), where M is a fitted latest amount. Then
//! H has no terms that join an M to the curve, and each M has the variance σ²·M. Only a 2 × 2 matrix is left
//! to invert, so the time is proportional to origins × ages.

mod growth;
mod likelihood;

pub use growth::{AgeGrid, GrowthCurve};
use growth::{Growth, Share};
use likelihood::{Likelihood, Peak, neighbours, slope, spans};
use nalgebra::Vector2;

use super::mack::Variance;
use super::suitability::{check_exposures, check_triangle};
use super::{PredictionErrors, Projection, Triangle, Unavailable};

/// The search evaluates the curve at every age some hundreds of times, and at worst some thousands.
const MAX_AGES: usize = 2_400;
/// No length of time in the options may be more than a thousand years.
const MAX_MONTHS: f64 = 12_000.0;
/// A curve with a larger tail has hardly begun to bend, and the data say next to nothing about its end.
const MAX_TAIL: f64 = 20.0;

const LONG_TAIL: Unavailable =
    "the curve puts over 95% of the claims after the last age; set an earlier cut-off";
const TOO_MANY_AGES: Unavailable = "a growth curve is fitted to at most 2,400 ages";
const BAD_GRID: Unavailable = "the origin period and the ages must be above 0 and at most 12,000 months";
const EARLY_CUT_OFF: Unavailable = "the cut-off is before the triangle's last age";
const TOO_FEW_CELLS: Unavailable = "there are no more cells than parameters";
const CURVE_NOT_FIXED: Unavailable = "the claims develop so quickly that the data do not fix the curve";

#[derive(Debug, Clone, Copy, Default)]
pub struct ClarkOptions {
    pub curve: GrowthCurve,
    pub grid: AgeGrid,
    /// The age at which development ends, in months from the start of the origin. By default it never ends.
    pub cut_off_months: Option<f64>,
}

/// One of Clark's methods on one triangle.
#[derive(Debug, Clone)]
pub struct Clark {
    /// The curve's shape ω.
    pub omega: f64,
    /// The curve's scale θ, in months.
    pub theta: f64,
    /// Cape Cod's claims for each unit of premium, over the whole curve and with no cut-off.
    pub loss_ratio: Option<f64>,
    /// The share of the whole curve that has developed at each of the triangle's ages.
    pub developed: Vec<f64>,
    /// The factor from the last age to the cut-off. If it is large, the reserve rests on the curve alone.
    pub tail: f64,
    /// σ², the ratio of an increment's variance to its mean.
    pub scale: Option<f64>,
    /// An origin whose period has not ended is projected to a whole period, as in the chain ladder.
    pub projection: Projection,
    pub errors: Result<PredictionErrors, Unavailable>,
}

impl Clark {
    /// The LDF method. An origin whose latest amount is not above 0 does not shape the curve, but is
    /// projected along it.
    ///
    /// ```
    /// # use halley_actuarial::reserving::{Triangle, clark::{Clark, ClarkOptions}};
    /// // With ω = 1 and θ = 6, the loglogistic curve is 1/2, 3/4 and 5/6 at 6, 18 and 30 months.
    /// let triangle = Triangle::from_amounts(&[&[60.0, 90.0, 100.0], &[120.0, 180.0], &[30.0]]);
    /// let clark = Clark::ldf(&triangle, &ClarkOptions::default()).unwrap();
    /// assert!((clark.theta - 6.0).abs() < 1e-5);
    /// assert!((clark.projection.ultimates[1] - 240.0).abs() < 1e-4);
    /// ```
    pub fn ldf(triangle: &Triangle, options: &ClarkOptions) -> Result<Self, Unavailable> {
        check_triangle(triangle)?;
        let fitted_origins =
            (0..triangle.origins()).filter(|&origin| triangle.latest(origin) > 0.0).collect();
        Model { triangle, premiums: None, fitted_origins, options }.fit()
    }

    /// The Cape Cod method, given one premium for each origin. It is the premium of the whole origin period,
    /// even if that has not ended.
    ///
    /// ```
    /// # use halley_actuarial::reserving::{Triangle, clark::{Clark, ClarkOptions}};
    /// // The curve is 1/2, 3/4 and 5/6, and the claims come to 60% of the premiums.
    /// let triangle = Triangle::from_amounts(&[&[60.0, 90.0, 100.0], &[120.0, 180.0], &[30.0]]);
    /// let clark = Clark::cape_cod(&triangle, &[200.0, 400.0, 100.0], &ClarkOptions::default()).unwrap();
    /// assert!((clark.loss_ratio.unwrap() - 0.6).abs() < 1e-6);
    /// ```
    pub fn cape_cod(
        triangle: &Triangle,
        premiums: &[f64],
        options: &ClarkOptions,
    ) -> Result<Self, Unavailable> {
        check_triangle(triangle)?;
        check_exposures(triangle, premiums)?;
        let fitted_origins = (0..triangle.origins()).filter(|&origin| premiums[origin] > 0.0).collect();
        Model { triangle, premiums: Some(premiums), fitted_origins, options }.fit()
    }
}

struct Model<'a> {
    triangle: &'a Triangle,
    /// Only Cape Cod has them.
    premiums: Option<&'a [f64]>,
    /// The origins whose increments shape the curve.
    fitted_origins: Vec<usize>,
    options: &'a ClarkOptions,
}

/// What one curve implies for the triangle.
struct Fitted {
    shares: Vec<Share>,
    at_cut_off: Share,
    loss_ratio: Option<f64>,
    levels: Vec<f64>,
    reserves: Vec<f64>,
}

impl Model<'_> {
    fn fit(&self) -> Result<Clark, Unavailable> {
        self.check_options()?;
        let triangle = self.triangle;
        let likelihood = Likelihood::new(triangle, &self.fitted_origins, self.premiums, self.options)?;
        let peak = likelihood.peak()?;
        let growth = likelihood.growth(peak.point);
        let fitted = self.fitted(growth);
        let tail = fitted.at_cut_off.developed / fitted.shares[triangle.ages() - 1].developed;
        if tail > MAX_TAIL {
            return Err(LONG_TAIL);
        }

        let increment = |origin: usize, age: usize| {
            fitted.levels[origin] * fitted.shares[age].since(fitted.shares[age - 1])
        };
        let future = Projection::from_increments(triangle, increment)?.future;
        let ultimates =
            (0..triangle.origins()).map(|origin| triangle.latest(origin) + fitted.reserves[origin]);
        let projection = Projection::new(future, ultimates.collect())?;
        let scale = self.scale(&fitted);
        Ok(Clark {
            omega: growth.omega,
            theta: growth.theta,
            loss_ratio: fitted.loss_ratio,
            developed: fitted.shares.iter().map(|share| share.developed).collect(),
            tail,
            scale: scale.ok().filter(|scale| scale.is_finite()),
            projection,
            errors: scale.and_then(|scale| self.errors(&likelihood, &peak, &fitted, scale)),
        })
    }

    fn check_options(&self) -> Result<(), Unavailable> {
        let grid = self.options.grid;
        let lengths = [grid.origin_months, grid.first_age_months, grid.step_months];
        let last_age = grid.months_at(self.triangle.ages() - 1);
        if self.triangle.ages() > MAX_AGES {
            Err(TOO_MANY_AGES)
        } else if !lengths.iter().all(|&months| months > 0.0 && months <= MAX_MONTHS) {
            Err(BAD_GRID)
        } else if self.options.cut_off_months.is_none_or(|cut_off| cut_off >= last_age) {
            Ok(())
        } else {
            Err(EARLY_CUT_OFF)
        }
    }

    fn total_latest(&self) -> f64 {
        (0..self.triangle.origins()).map(|origin| self.triangle.latest(origin)).sum()
    }

    fn fitted(&self, growth: Growth) -> Fitted {
        let origins = 0..self.triangle.origins();
        let shares = growth.at_ages(self.triangle.ages());
        let at_cut_off = growth.at_cut_off(self.options.cut_off_months);
        let today = |origin| shares[self.triangle.latest_age(origin)];
        let loss_ratio = self.premiums.map(|premiums| {
            let used_up: f64 = origins.clone().map(|origin| premiums[origin] * today(origin).developed).sum();
            self.total_latest() / used_up
        });
        let level = |origin: usize| match self.premiums.zip(loss_ratio) {
            Some((premiums, loss_ratio)) => premiums[origin] * loss_ratio,
            None => self.triangle.latest(origin) / today(origin).developed,
        };
        let levels: Vec<f64> = origins.clone().map(level).collect();
        let reserves = origins.map(|origin| levels[origin] * at_cut_off.since(today(origin))).collect();
        Fitted { shares, at_cut_off, loss_ratio, levels, reserves }
    }

    /// σ² = Σ (X - μ)²/μ ÷ (cells - parameters).
    fn scale(&self, fitted: &Fitted) -> Result<f64, Unavailable> {
        let mut squares = 0.0;
        let mut cells = 0;
        for &origin in &self.fitted_origins {
            for (span, added) in spans(self.triangle, origin) {
                let mean = fitted.levels[origin] * span.share(&fitted.shares);
                // With X = 0 the term is μ, even if μ is too small to divide by.
                squares += if added == 0.0 { mean } else { (added - mean).powi(2) / mean };
                cells += 1;
            }
        }
        let parameters = 2 + if self.premiums.is_some() { 1 } else { self.fitted_origins.len() };
        if cells > parameters { Ok(squares / (cells - parameters) as f64) } else { Err(TOO_FEW_CELLS) }
    }

    fn errors(
        &self,
        likelihood: &Likelihood,
        peak: &Peak,
        fitted: &Fitted,
        scale: f64,
    ) -> Result<PredictionErrors, Unavailable> {
        let inverse_information = peak.inverse_information.ok_or(CURVE_NOT_FIXED)?;
        let from_curve = |gradient: Vector2<f64>| gradient.dot(&(inverse_information * gradient));
        let nearby =
            neighbours(peak.point).map(|pair| pair.map(|point| self.fitted(likelihood.growth(point))));
        let total_latest = self.total_latest();

        let mut by_origin = Vec::with_capacity(fitted.reserves.len());
        let mut total_gradient = Vector2::zeros();
        let mut total_from_levels = 0.0;
        for (origin, reserve) in fitted.reserves.iter().enumerate() {
            let gradient = Vector2::from(
                nearby
                    .each_ref()
                    .map(|[above, below]| slope([above.reserves[origin], below.reserves[origin]])),
            );
            // The reserve is proportional to M, so M's variance σ²·M adds σ² × reserve²/M.
            let latest =
                if self.premiums.is_some() { total_latest } else { self.triangle.latest(origin).abs() };
            let from_level = if latest > 0.0 { reserve * reserve / latest } else { 0.0 };
            by_origin.push(Variance {
                process: scale * reserve.abs(),
                parameter: scale * (from_level + from_curve(gradient)),
            });
            total_gradient += gradient;
            total_from_levels += from_level;
        }
        if self.premiums.is_some() {
            // All origins share one M.
            total_from_levels = fitted.reserves.iter().sum::<f64>().powi(2) / total_latest;
        }
        let total = Variance {
            process: by_origin.iter().map(|variance| variance.process).sum(),
            parameter: scale * (total_from_levels + from_curve(total_gradient)),
        };
        PredictionErrors::new(by_origin, total)
    }
}
