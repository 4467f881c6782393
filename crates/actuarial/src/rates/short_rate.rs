//! One interface to the two models of the short rate, and to their steps.
//!
//! The examples use Vasicek's model with a = 0.2, b = 0.05 and σ = 0.01.

use halley_numerics::simulation::random::Stream;

use super::cir::{Affine, Cir};
use super::cir_step::CirStep;
use super::gaussian_step::GaussianStep;
use super::vasicek::Vasicek;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ShortRate {
    Cir(Cir),
    Gaussian(Vasicek),
}

impl ShortRate {
    /// The logarithm of today's price of exp(-u·r(t)) paid at the time t, as a function of today's short
    /// rate. u is the `terminal_weight`.
    ///
    /// ```
    /// # use halley_actuarial::rates::{short_rate::ShortRate, vasicek::Vasicek};
    /// # let vasicek = Vasicek { mean_reversion: 0.2, long_run_mean: 0.05, volatility: 0.01 };
    /// // The loading is u·exp(-at) + (1 - exp(-at))/a = 2 × 0.818731 + 0.906346.
    /// assert!((ShortRate::Gaussian(vasicek).transform(1.0, 2.0).loading - 2.543_808).abs() < 1e-6);
    /// ```
    pub fn transform(&self, time: f64, terminal_weight: f64) -> Affine {
        match self {
            Self::Cir(model) => model.transform(time, terminal_weight),
            Self::Gaussian(model) => model.transform(time, terminal_weight),
        }
    }

    /// The logarithm of the price of 1 that is paid after `tenor` years.
    ///
    /// ```
    /// # use halley_actuarial::rates::{short_rate::ShortRate, vasicek::Vasicek};
    /// # let vasicek = Vasicek { mean_reversion: 0.2, long_run_mean: 0.05, volatility: 0.01 };
    /// // This is the price by Vasicek's textbook formula.
    /// assert!((ShortRate::Gaussian(vasicek).log_bond(5.0).at(0.03).exp() - 0.830_492).abs() < 1e-6);
    /// ```
    pub fn log_bond(&self, tenor: f64) -> Affine {
        self.transform(tenor, 0.0)
    }

    /// The rate, or the nearest one that the model allows.
    ///
    /// ```
    /// # use halley_actuarial::rates::{cir::Cir, short_rate::ShortRate};
    /// let cir = Cir { mean_reversion: 0.2, long_run_mean: 0.05, volatility: 0.1 };
    /// assert_eq!(ShortRate::Cir(cir).nearest_allowed(-0.01), 0.0);
    /// ```
    pub fn nearest_allowed(&self, rate: f64) -> f64 {
        match self {
            Self::Cir(_) => rate.max(0.0),
            Self::Gaussian(_) => rate,
        }
    }

    /// The rate's *coordinate*, in which a step is about as wide wherever it starts. It is √r under CIR, and
    /// r itself under the Gaussian model.
    ///
    /// ```
    /// # use halley_actuarial::rates::{cir::Cir, short_rate::ShortRate};
    /// let cir = Cir { mean_reversion: 0.2, long_run_mean: 0.05, volatility: 0.1 };
    /// assert_eq!(ShortRate::Cir(cir).coordinate_of(0.25), 0.5);
    /// ```
    #[inline]
    pub fn coordinate_of(&self, rate: f64) -> f64 {
        match self {
            Self::Cir(_) => rate.max(0.0).sqrt(),
            Self::Gaussian(_) => rate,
        }
    }

    /// The rate that has this coordinate, and its slope in the coordinate.
    ///
    /// ```
    /// # use halley_actuarial::rates::{cir::Cir, short_rate::ShortRate};
    /// let cir = Cir { mean_reversion: 0.2, long_run_mean: 0.05, volatility: 0.1 };
    /// assert_eq!(ShortRate::Cir(cir).rate_and_slope_at(0.5), (0.25, 1.0));
    /// ```
    pub fn rate_and_slope_at(&self, coordinate: f64) -> (f64, f64) {
        match self {
            Self::Cir(_) => (coordinate * coordinate, 2.0 * coordinate),
            Self::Gaussian(_) => (coordinate, 1.0),
        }
    }

    /// A step of this many `years` under the model's own measure.
    ///
    /// ```
    /// # use halley_actuarial::rates::{short_rate::ShortRate, vasicek::Vasicek};
    /// # let vasicek = Vasicek { mean_reversion: 0.2, long_run_mean: 0.05, volatility: 0.01 };
    /// // The median is b + (r - b)·exp(-a) = 0.05 - 0.02 × 0.818731.
    /// assert!((ShortRate::Gaussian(vasicek).step(1.0).at_score(0.03, 0.0) - 0.033_625_38).abs() < 1e-8);
    /// ```
    pub fn step(&self, years: f64) -> RateStep {
        match self {
            Self::Cir(model) => RateStep::Cir(CirStep::ordinary(model, years)),
            Self::Gaussian(model) => RateStep::Gaussian(GaussianStep::ordinary(model, years)),
        }
    }

    /// A step under the forward measure of its end.
    ///
    /// ```
    /// # use halley_actuarial::rates::{short_rate::ShortRate, vasicek::Vasicek};
    /// # let vasicek = Vasicek { mean_reversion: 0.2, long_run_mean: 0.05, volatility: 0.01 };
    /// // The median is the forward force, which is lower by σ²B²/2 = 0.0001 × 0.906346²/2.
    /// let step = ShortRate::Gaussian(vasicek).forward_step(1.0);
    /// assert!((step.at_score(0.03, 0.0) - 0.033_584_31).abs() < 1e-8);
    /// ```
    pub fn forward_step(&self, years: f64) -> RateStep {
        match self {
            Self::Cir(model) => RateStep::Cir(CirStep::forward(model, years)),
            Self::Gaussian(model) => RateStep::Gaussian(GaussianStep::forward(model, years)),
        }
    }
}

/// The exact law of the short rate at the end of a step, for any rate at its start.
#[derive(Debug, Clone, Copy)]
pub enum RateStep {
    Cir(CirStep),
    Gaussian(GaussianStep),
}

impl RateStep {
    /// Roughly the standard deviation of the end rate's coordinate.
    ///
    /// ```
    /// # use halley_actuarial::rates::{short_rate::ShortRate, vasicek::Vasicek};
    /// # let vasicek = Vasicek { mean_reversion: 0.2, long_run_mean: 0.05, volatility: 0.01 };
    /// // 0.01 × √((1 - exp(-0.4))/0.4) = 0.00907855.
    /// assert!((ShortRate::Gaussian(vasicek).step(1.0).coordinate_deviation() - 0.009_078_55).abs() < 1e-8);
    /// ```
    pub fn coordinate_deviation(&self) -> f64 {
        match self {
            Self::Cir(step) => step.root_deviation(),
            Self::Gaussian(step) => step.deviation,
        }
    }

    /// The quantile of the end rate at this normal score.
    ///
    /// ```
    /// # use halley_actuarial::rates::{short_rate::ShortRate, vasicek::Vasicek};
    /// # let vasicek = Vasicek { mean_reversion: 0.2, long_run_mean: 0.05, volatility: 0.01 };
    /// // 0.03362538 - 4 × 0.00907855 is below zero.
    /// assert!((ShortRate::Gaussian(vasicek).step(1.0).at_score(0.03, -4.0) + 0.002_688_8).abs() < 1e-7);
    /// ```
    pub fn at_score(&self, rate: f64, score: f64) -> f64 {
        match self {
            Self::Cir(step) => step.at_score(rate, score),
            Self::Gaussian(step) => step.at_score(rate, score),
        }
    }

    /// A (low, high) that encloses the end rate's quantiles at ±`score`, and is cheap to find.
    ///
    /// ```
    /// # use halley_actuarial::rates::{short_rate::ShortRate, vasicek::Vasicek};
    /// # let vasicek = Vasicek { mean_reversion: 0.2, long_run_mean: 0.05, volatility: 0.01 };
    /// let (low, high) = ShortRate::Gaussian(vasicek).step(1.0).bounds(0.03, 1.0);
    /// assert!((high - low - 2.0 * 0.009_078_55).abs() < 1e-7);
    /// ```
    pub fn bounds(&self, rate: f64, score: f64) -> (f64, f64) {
        match self {
            Self::Cir(step) => step.bounds(rate, score),
            Self::Gaussian(step) => (step.at_score(rate, -score), step.at_score(rate, score)),
        }
    }

    /// The probability density of ending at `next_rate`, having started at `rate`.
    ///
    /// ```
    /// # use halley_actuarial::rates::{short_rate::ShortRate, vasicek::Vasicek};
    /// # let vasicek = Vasicek { mean_reversion: 0.2, long_run_mean: 0.05, volatility: 0.01 };
    /// // At its mean, the density is 0.398942/0.00907855.
    /// assert!((ShortRate::Gaussian(vasicek).step(1.0).density(0.05, 0.05) - 43.943).abs() < 1e-3);
    /// ```
    pub fn density(&self, rate: f64, next_rate: f64) -> f64 {
        match self {
            Self::Cir(step) => step.density(rate, next_rate),
            Self::Gaussian(step) => step.density(rate, next_rate),
        }
    }

    /// The standard normal that has the same rank as a drawn `next_rate`, for a Gaussian copula.
    ///
    /// ```
    /// # use halley_numerics::simulation::random::StreamKey;
    /// # use halley_actuarial::rates::{short_rate::ShortRate, vasicek::Vasicek};
    /// # let vasicek = Vasicek { mean_reversion: 0.2, long_run_mean: 0.05, volatility: 0.01 };
    /// let step = ShortRate::Gaussian(vasicek).step(1.0);
    /// let score = step.score_of_draw(0.05, 0.059_078_55, &mut StreamKey::new(1).stream(0));
    /// assert!((score - 1.0).abs() < 1e-6);
    /// ```
    pub fn score_of_draw(&self, rate: f64, next_rate: f64, stream: &mut Stream) -> f64 {
        match self {
            Self::Cir(step) => step.score_of_draw(rate, next_rate, stream),
            Self::Gaussian(step) => step.score_of_draw(rate, next_rate, stream),
        }
    }

    /// Fills each row of `paths` rates but the first with a step from the row before. The first `independent`
    /// paths are drawn, and any others are their antithetic partners.
    ///
    /// ```
    /// # use halley_numerics::simulation::random::StreamKey;
    /// # use halley_actuarial::rates::{short_rate::ShortRate, vasicek::Vasicek};
    /// # let vasicek = Vasicek { mean_reversion: 0.2, long_run_mean: 0.05, volatility: 0.01 };
    /// let mut rows = [0.05; 4];
    /// ShortRate::Gaussian(vasicek).step(1.0).walk(&mut rows, 2, 1, &mut StreamKey::new(1).stream(0));
    /// // A pair lies on either side of the mean.
    /// assert!(rows[2] != 0.05 && (rows[2] + rows[3] - 0.1).abs() < 1e-15);
    /// ```
    pub fn walk(&self, rows: &mut [f64], paths: usize, independent: usize, stream: &mut Stream) {
        match self {
            Self::Cir(step) => step.chain().walk(rows, paths, independent, stream),
            Self::Gaussian(step) => step.walk(rows, paths, independent, stream),
        }
    }

    /// Moves each of the `rates` on by one independent step.
    ///
    /// ```
    /// # use halley_numerics::simulation::random::StreamKey;
    /// # use halley_actuarial::rates::{short_rate::ShortRate, vasicek::Vasicek};
    /// # let vasicek = Vasicek { mean_reversion: 0.2, long_run_mean: 0.05, volatility: 0.01 };
    /// let mut rates = vec![0.03; 10_000];
    /// ShortRate::Gaussian(vasicek).step(1.0).advance(&mut rates, &mut StreamKey::new(1).stream(0));
    /// // The true mean is 0.03363, and this sample's standard error is 0.00009.
    /// assert!((rates.iter().sum::<f64>() / 10_000.0 - 0.033_63).abs() < 4.0 * 0.000_09);
    /// ```
    pub fn advance(&self, rates: &mut [f64], stream: &mut Stream) {
        let mut rows = rates.repeat(2);
        self.walk(&mut rows, rates.len(), rates.len(), stream);
        rates.copy_from_slice(&rows[rates.len()..]);
    }
}
