//! How far the estimate of the ultimate may move in the next period alone, by Merz and Wüthrich (2008).
//!
//! That move is called the claims development result. Its error is no more than Mack's, which covers the
//! whole run-off. The period is one development step, so it is a year only if the triangle is yearly.
//!
//! This is the linearised form of their result, which drops products of the small relative variances. In the
//! next period, the origin that is now at age k reveals one more link ratio for step k. Let D be its latest
//! amount, and let f, σ² and W be that step's factor, Mack's variance and total weight. The surprise in the
//! origin's next amount, divided by f, has the variance
//!
//! ```text
//! v = (σ²/f²)·D·(W + D)/W.
//! ```
//!
//! Each unit of that surprise moves the origin's own ultimate by its factor to ultimate. It also changes the
//! estimate of f, which moves each younger origin's ultimate U by U/(W + D). These are the loadings. The
//! steps' surprises are independent, so a variance is Σ v × loading², over the steps.
//!
//! Their formula is for the plain chain ladder. [`RunOff`] extends it to any other, and to a longer period.

use super::Triangle;
use super::chain_ladder::{ChainLadder, LatestAmount};
use super::mack::Mack;
use super::run_off::RunOff;

/// The standard errors of the next period's claims development result.
#[derive(Debug, Clone)]
pub struct OneYear {
    pub by_origin: Vec<f64>,
    /// The error of all origins together, which allows for their sharing the factors.
    pub total: f64,
}

impl OneYear {
    /// Finds the errors over the next step.
    ///
    /// ```
    /// # use halley_actuarial::reserving::one_year::OneYear;
    /// # use halley_actuarial::reserving::mack::{Mack, MackOptions};
    /// # use halley_actuarial::reserving::{Triangle, chain_ladder::ChainLadder, selection::Selection};
    /// let triangle = Triangle::from_amounts(&[&[100.0, 160.0, 176.0], &[100.0, 140.0], &[100.0]]);
    /// let ladder = ChainLadder::fit(&triangle, &Selection::default(), &[]).unwrap();
    /// let mack = Mack::new(&triangle, &ladder, &MackOptions::default()).unwrap();
    /// // Both steps have σ² = 2. The first has v = (2/1.5²) × 100 × 300/200 = 133.33, and the second has
    /// // v = (2/1.1²) × 140 × 300/160 = 433.88.
    /// let one_year = OneYear::new(&triangle, &ladder, &mack);
    /// // The newest origin has the variance 133.33 × 1.65² + 433.88 × (165/300)² = 363 + 131.25.
    /// assert!((one_year.by_origin[2].powi(2) - 494.25).abs() < 1e-9);
    /// // The total has 133.33 × 1.65² + 433.88 × (1.1 + 165/300)² = 363 + 1,181.25.
    /// assert!((one_year.total.powi(2) - 1544.25).abs() < 1e-9);
    /// ```
    pub fn new(triangle: &Triangle, ladder: &ChainLadder, mack: &Mack) -> Self {
        let is_estimated = |step| ladder.estimate(step).is_some();
        if ladder.check_plain(triangle).is_ok()
            && (triangle.first_step_with_claims()..ladder.factors.len()).all(is_estimated)
            && let Some(unfinished) = unfinished_origins(triangle, ladder)
        {
            return Self::of_plain_ladder(triangle, ladder, mack, &unfinished);
        }
        let run_off = RunOff::new(triangle, ladder, mack, 1);
        Self { total: run_off.first_year(), by_origin: run_off.first_year_by_origin }
    }

    fn of_plain_ladder(triangle: &Triangle, ladder: &ChainLadder, mack: &Mack, unfinished: &[usize]) -> Self {
        let origins = ladder.latest_and_factors(triangle);

        let mut variances = vec![0.0; origins.len()];
        let mut total_variance = 0.0;
        for (index, &revealing) in unfinished.iter().enumerate() {
            let step = triangle.latest_age(revealing);
            let LatestAmount { latest, to_ultimate } = origins[revealing];
            if latest == 0.0 {
                // An origin at zero stays there, so it reveals nothing.
                continue;
            }
            let weight = ladder.steps[step].weight;
            let next_weight = weight + latest;
            let sigma_squared = mack.steps[step].unwrap_or_default().sigma_squared;
            let surprise_variance =
                sigma_squared / ladder.factors[step].powi(2) * latest * next_weight / weight;

            variances[revealing] += surprise_variance * to_ultimate * to_ultimate;
            let mut total_loading = to_ultimate;
            for &younger in &unfinished[index + 1..] {
                let ultimate = origins[younger].latest * origins[younger].to_ultimate;
                let loading = ultimate / next_weight;
                variances[younger] += surprise_variance * loading * loading;
                total_loading += loading;
            }
            total_variance += surprise_variance * total_loading * total_loading;
        }
        Self { by_origin: variances.into_iter().map(f64::sqrt).collect(), total: total_variance.sqrt() }
    }
}

/// The origins that have a step left to take, the oldest first. The formula needs each of them to reveal a
/// different step, so they must be one age apart.
fn unfinished_origins(triangle: &Triangle, ladder: &ChainLadder) -> Option<Vec<usize>> {
    let unfinished: Vec<usize> = (0..triangle.origins())
        .filter(|&origin| triangle.latest_age(origin) < ladder.factors.len())
        .collect();
    let are_one_age_apart =
        unfinished.windows(2).all(|pair| triangle.latest_age(pair[0]) == triangle.latest_age(pair[1]) + 1);
    are_one_age_apart.then_some(unfinished)
}
