//! The smooth curve of Nelson and Siegel (1987), with the second hump that Svensson (1994) added.
//!
//! With g(x) = (1 − exp(−x)) / x, the continuous zero rate for t years is
//!
//! ```text
//! z(t) = level + slope × g(t/τ₁) + Σ over the humps k of hump(k) × [g(t/τₖ) − exp(−t/τₖ)]
//! ```
//!
//! It is fitted to bonds by least squares. Each error in price is divided by the price and the duration,
//! which makes it nearly an error in yield. The sum has many local minima, so every pair of decays on a grid
//! is first fitted by a linear approximation, and the best few are then refined.

use halley_numerics::optimisation::least_squares::minimise;
use halley_numerics::optimisation::root::find_crossing;
use nalgebra::{DMatrix, DVector};

use crate::instruments::bond::PricedBond;
use crate::instruments::flows::{distinct_times, present_value};

/// The level, the slope and each hump lie within these bounds, and so does each decay, in years.
const LEVEL_BOUNDS: (f64, f64) = (-0.1, 0.5);
const SHAPE_BOUNDS: (f64, f64) = (-0.5, 0.5);
const DECAY_BOUNDS: (f64, f64) = (0.1, 30.0);
const GRID_DECAYS: [f64; 14] = [0.15, 0.25, 0.4, 0.6, 0.9, 1.3, 2.0, 3.0, 4.5, 6.5, 9.0, 13.0, 18.0, 25.0];
const REFINED_STARTS: usize = 4;
/// A shorter duration counts as this, since a small error in a bill's price is a large one in its yield.
const SHORTEST_DURATION: f64 = 0.5;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SvenssonCurve {
    pub level: f64,
    pub slope: f64,
    /// The second is 0 in the curve of Nelson and Siegel.
    pub humps: [f64; 2],
    pub decays: [f64; 2],
}

/// A bond's payments by the index of their time, with what its errors are measured against.
struct Quote {
    amounts: Vec<(usize, f64)>,
    price: f64,
    /// The continuous yield, and each payment's share of the price's sensitivity to it.
    force: f64,
    shares: Vec<f64>,
    duration: f64,
}

impl SvenssonCurve {
    /// The logarithm of the discount factor.
    ///
    /// ```
    /// # use halley_actuarial::rates::svensson::SvenssonCurve;
    /// let curve = SvenssonCurve { level: 0.05, slope: -0.02, humps: [0.0; 2], decays: [2.0; 2] };
    /// // z(2) = 0.05 - 0.02 × (1 - exp(-1)) = 0.0373576.
    /// assert!((curve.log_discount(2.0) + 2.0 * 0.037_357_6).abs() < 1e-7);
    /// ```
    pub fn log_discount(&self, time: f64) -> f64 {
        let [slope, first_hump] = loadings(time, self.decays[0]);
        let [_, second_hump] = loadings(time, self.decays[1]);
        -time * (self.level + self.slope * slope + self.humps[0] * first_hump + self.humps[1] * second_hump)
    }

    /// The curve with one hump or two that best fits the bonds. It is `None` if their prices allow no fit.
    ///
    /// ```
    /// # use halley_actuarial::instruments::{bond::PricedBond, flows::Flow};
    /// # use halley_actuarial::rates::svensson::SvenssonCurve;
    /// let truth = SvenssonCurve { level: 0.05, slope: -0.02, humps: [0.03, 0.0], decays: [1.7; 2] };
    /// let bond = |time: f64| PricedBond {
    ///     id: String::new(),
    ///     flows: vec![Flow { time, amount: 1.0 }],
    ///     price: truth.log_discount(time).exp(),
    /// };
    /// let fitted = SvenssonCurve::fit(&[0.5, 1.0, 2.0, 5.0, 10.0, 30.0].map(bond), 1).unwrap();
    /// assert!((fitted.decays[0] - 1.7).abs() < 1e-6);
    /// ```
    pub fn fit(bonds: &[PricedBond], hump_count: usize) -> Option<Self> {
        let times = distinct_times(bonds.iter().flat_map(|bond| &bond.flows).map(|flow| flow.time));
        let quotes: Vec<Quote> = bonds.iter().map(|bond| Quote::of(bond, &times)).collect();
        let errors = |parameters: &[f64]| -> Vec<f64> {
            let curve = Self::of(parameters);
            let discounts: Vec<f64> = times.iter().map(|&time| curve.log_discount(time).exp()).collect();
            quotes.iter().map(|quote| quote.error(&discounts)).collect()
        };
        let bounds = [LEVEL_BOUNDS, SHAPE_BOUNDS, SHAPE_BOUNDS, DECAY_BOUNDS, SHAPE_BOUNDS, DECAY_BOUNDS];
        let bounds = &bounds[..2 + 2 * hump_count];

        let mut starts = Vec::new();
        for mut parameters in linear_fits(&quotes, &times, hump_count) {
            for (parameter, (low, high)) in parameters.iter_mut().zip(bounds) {
                let margin = 1e-3 * (high - low);
                *parameter = parameter.clamp(low + margin, high - margin);
            }
            starts.push((errors(&parameters).iter().map(|error| error * error).sum::<f64>(), parameters));
        }
        starts.retain(|(squares, _)| squares.is_finite());
        starts.sort_by(|first, second| first.0.total_cmp(&second.0));
        let fits = starts.iter().take(REFINED_STARTS).map(|(_, start)| minimise(&errors, start, bounds));
        let fits = fits.filter(|fit| fit.sum_of_squares.is_finite());
        let best = fits.min_by(|first, second| first.sum_of_squares.total_cmp(&second.sum_of_squares))?;
        Some(Self::of(&best.parameters))
    }

    /// The parameters are the level, the slope, and then each hump with its decay.
    fn of(parameters: &[f64]) -> Self {
        let second_hump = parameters.get(4).copied().unwrap_or_default();
        let second_decay = parameters.get(5).copied().unwrap_or(parameters[3]);
        Self {
            level: parameters[0],
            slope: parameters[1],
            humps: [parameters[2], second_hump],
            decays: [parameters[3], second_decay],
        }
    }
}

/// What the zero rate gains from a slope of 1, and from a hump of 1.
fn loadings(time: f64, decay: f64) -> [f64; 2] {
    if time == 0.0 {
        return [1.0, 0.0];
    }
    let faded = -(-time / decay).exp_m1();
    let slope = faded * decay / time;
    [slope, slope + faded - 1.0]
}

/// A bond's yield is nearly the mean of the zero rates of its payments, weighted by their `shares`. That is
/// linear in all but the decays. This gives the least-squares parameters for each choice of those on the
/// grid.
fn linear_fits(quotes: &[Quote], times: &[f64], hump_count: usize) -> Vec<Vec<f64>> {
    let mean_loadings = GRID_DECAYS.map(|decay| {
        let at_times: Vec<[f64; 2]> = times.iter().map(|&time| loadings(time, decay)).collect();
        let mean_of = |quote: &Quote, kind: usize| -> f64 {
            quote
                .amounts
                .iter()
                .zip(&quote.shares)
                .map(|(&(time, _), share)| share * at_times[time][kind])
                .sum()
        };
        DMatrix::from_fn(quotes.len(), 2, |row, kind| mean_of(&quotes[row], kind))
    });
    let weights = DVector::from_iterator(quotes.len(), quotes.iter().map(Quote::weight));
    let yields =
        DVector::from_iterator(quotes.len(), quotes.iter().map(|quote| quote.weight() * quote.force));

    let mut fits = Vec::new();
    for first in 0..GRID_DECAYS.len() {
        for second in (0..GRID_DECAYS.len()).filter(|&second| (second == first) == (hump_count == 1)) {
            let design = DMatrix::from_fn(quotes.len(), 2 + hump_count, |row, column| match column {
                0 => weights[row],
                1 | 2 => weights[row] * mean_loadings[first][(row, column - 1)],
                _ => weights[row] * mean_loadings[second][(row, 1)],
            });
            let Some(sizes) = design.tr_mul(&design).lu().solve(&design.tr_mul(&yields)) else { continue };
            let mut parameters = vec![sizes[0], sizes[1], sizes[2], GRID_DECAYS[first]];
            parameters.extend(sizes.get(3).into_iter().flat_map(|&hump| [hump, GRID_DECAYS[second]]));
            fits.push(parameters);
        }
    }
    fits
}

impl Quote {
    fn of(bond: &PricedBond, times: &[f64]) -> Self {
        let force = find_crossing((-0.5, 2.0), 1e-10, |force| {
            bond.price - present_value(&bond.flows, |time| -force * time)
        });
        let timed = bond.flows.iter().map(|flow| flow.time * flow.amount * (-force * flow.time).exp());
        let sensitivity: f64 = timed.clone().sum();
        let index_of = |time: f64| times.partition_point(|&known| known <= time) - 1;
        Self {
            amounts: bond.flows.iter().map(|flow| (index_of(flow.time), flow.amount)).collect(),
            price: bond.price,
            force,
            shares: timed.map(|part| part / sensitivity).collect(),
            duration: sensitivity / bond.price,
        }
    }

    /// The weight on this bond's error in yield.
    fn weight(&self) -> f64 {
        (self.duration / SHORTEST_DURATION).min(1.0)
    }

    fn error(&self, discounts: &[f64]) -> f64 {
        let value: f64 = self.amounts.iter().map(|&(time, amount)| amount * discounts[time]).sum();
        (value / self.price - 1.0) / self.duration.max(SHORTEST_DURATION)
    }
}
