//! Moves a model's range to the reserve that the actuary has selected, one origin at a time.
//!
//! Let R be an origin's reserve in the model, K its case reserve if the triangle is incurred, M the mean of
//! R + K, and T the selected reserve. Either way of moving it gives the mean T:
//!
//! ```text
//! multiplicative: (R + K)·T/M
//! additive:       R + K - M + T
//! ```

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Triangle;
use super::chain_ladder::ChainLadder;
use super::mack::Mack;

/// A mean is near zero if it is within this share of its standard deviation. T/M would then be mostly noise.
const NEAR_ZERO: f64 = 0.1;

/// How a range is moved to a selected reserve. With `multiplicative`, each origin keeps its coefficient of
/// variation. With `additive`, it keeps its standard deviation.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
#[schema(as = RangeScaling)]
#[non_exhaustive]
pub enum Scaling {
    #[default]
    Multiplicative,
    Additive,
}

/// The reserves to which a range is moved.
#[derive(Debug, Clone, Default)]
pub struct Target {
    /// T for each origin.
    pub reserves: Vec<f64>,
    /// K for each origin. The list is empty if the model's reserves are on the same footing as T.
    pub case_reserves: Vec<f64>,
    pub scaling: Scaling,
}

/// Takes one origin's reserve R in the model to multiplier × R + shift. The multiplier is never negative.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Adjustment {
    pub multiplier: f64,
    pub shift: f64,
    /// Whether it is additive although multiplicative was asked for, because M is near zero or differs from
    /// T in sign.
    pub fell_back: bool,
}

impl Target {
    /// The adjustment of an origin whose reserve in the model has this `mean` and standard `deviation`.
    ///
    /// ```
    /// # use halley_actuarial::reserving::scaling::Target;
    /// let target = Target { reserves: vec![150.0], case_reserves: vec![60.0], ..Target::default() };
    /// // 150/(40 + 60) = 1.5, which acts on the case reserve too.
    /// let adjustment = target.adjustment(0, 40.0, 10.0);
    /// assert_eq!([adjustment.multiplier, adjustment.shift], [1.5, 90.0]);
    /// // A negative mean cannot be scaled to a positive reserve.
    /// assert_eq!(target.adjustment(0, -70.0, 10.0).shift, 220.0);
    /// ```
    pub fn adjustment(&self, origin: usize, mean: f64, deviation: f64) -> Adjustment {
        let selected = self.reserves[origin];
        let case_reserve = self.case_reserves.get(origin).copied().unwrap_or_default();
        let modelled = mean + case_reserve;
        let multiplier = selected / modelled;
        let is_wanted = self.scaling == Scaling::Multiplicative;
        if is_wanted && modelled.abs() > NEAR_ZERO * deviation && multiplier >= 0.0 {
            return Adjustment { multiplier, shift: multiplier * case_reserve, fell_back: false };
        }
        Adjustment { multiplier: 1.0, shift: selected - mean, fell_back: is_wanted && selected != modelled }
    }

    /// The adjustment of each origin's chain-ladder reserve, for Mack's errors and their run-off.
    ///
    /// ```
    /// # use halley_actuarial::reserving::{mack::{Mack, MackOptions}, scaling::Target};
    /// # use halley_actuarial::reserving::{Triangle, chain_ladder::ChainLadder, selection::Selection};
    /// let triangle = Triangle::from_amounts(&[&[100.0, 160.0, 176.0], &[100.0, 140.0], &[100.0]]);
    /// let ladder = ChainLadder::fit(&triangle, &Selection::default(), &[]).unwrap();
    /// let mack = Mack::new(&triangle, &ladder, &MackOptions::default()).unwrap();
    /// // The chain ladder's reserves are 0, 14 and 65.
    /// let target = Target { reserves: vec![0.0, 21.0, 65.0], ..Target::default() };
    /// assert!((target.adjustments_of_mack(&triangle, &ladder, &mack)[1].multiplier - 1.5).abs() < 1e-12);
    /// ```
    pub fn adjustments_of_mack(
        &self,
        triangle: &Triangle,
        ladder: &ChainLadder,
        mack: &Mack,
    ) -> Vec<Adjustment> {
        let mut adjustments = Vec::with_capacity(triangle.origins());
        for (origin, amount) in ladder.latest_and_factors(triangle).into_iter().enumerate() {
            let reserve = amount.latest * amount.to_ultimate - amount.latest;
            adjustments.push(self.adjustment(origin, reserve, mack.by_origin[origin].standard_error()));
        }
        adjustments
    }
}

/// The multiplier of each adjustment.
///
/// ```
/// # use halley_actuarial::reserving::scaling::{Adjustment, multipliers};
/// assert_eq!(multipliers(&[Adjustment { multiplier: 1.5, shift: 0.0, fell_back: false }]), [1.5]);
/// ```
pub fn multipliers(adjustments: &[Adjustment]) -> Vec<f64> {
    adjustments.iter().map(|adjustment| adjustment.multiplier).collect()
}
