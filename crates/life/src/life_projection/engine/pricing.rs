//! Solves for the premium at which a new policy has a target margin.
//!
//! The *excess* at a premium is the policy's value, less the target's share of the value of its premiums.
//! Without an account it is a straight line in the premium. With one it may rise, fall and even jump, as the
//! guarantees cease to bite and the account lasts longer. The answer is then the lowest premium at which the
//! excess is seen to rise to zero.

use std::array::from_fn;
use std::f64::consts::SQRT_2;

use halley_numerics::vector::LANES;

use super::{Batch, Conduct, Flow, Lanes, Market, Run, Stress};

/// The search tries premiums from this share of the policy's size, each √2 times the one before.
const FIRST_SHARE: f64 = 1.0 / 16_384.0;
const MOST_TRIALS: usize = 56;
/// This many halvings leave a premium known to about twelve figures.
const HALVINGS: usize = 38;

impl Batch {
    /// Gives each lane's premium. It is NaN if no premium reaches the margin.
    pub fn solve_premiums(&self, margin: f64, market: &Market, conduct: Conduct) -> Lanes {
        let mut trial = self.clone();
        trial.terms.count = [1.0; LANES];
        let periods = self.periods(Stress::NONE, 0..self.month_count);
        let mut excess_at = |premiums: Lanes| -> Lanes {
            trial.terms.premium = premiums;
            let outcome = trial.project(Run { periods: &periods, market, conduct }, &trial.opening(), None);
            from_fn(|lane| outcome.values_in(lane))
                .map(|values| -values.net_outgo() - margin * values[Flow::Premiums])
        };

        let costs = excess_at([0.0; LANES]).map(|excess| -excess);
        let benefit = |lane: usize| self.terms.sum_assured[lane].max(self.terms.maturity_benefit[lane]);
        let sizes: Lanes = from_fn(|lane| benefit(lane).max(costs[lane]).max(1.0));
        if self.has_account {
            let first_enough = first_enough(sizes, &mut excess_at);
            return narrowed(first_enough, &mut excess_at);
        }
        let excess = excess_at(sizes);
        from_fn(|lane| {
            let slope = (excess[lane] + costs[lane]) / sizes[lane];
            if slope > 0.0 { costs[lane] / slope } else { f64::NAN }
        })
    }
}

/// Gives the first trial that reaches the margin after one that fell short, or NaN if there is none.
fn first_enough(sizes: Lanes, mut excess_at: impl FnMut(Lanes) -> Lanes) -> Lanes {
    let mut premiums = sizes.map(|size| FIRST_SHARE * size);
    let mut fell_short = [false; LANES];
    let mut found = [f64::NAN; LANES];
    for _ in 0..MOST_TRIALS {
        for (lane, excess) in excess_at(premiums).into_iter().enumerate() {
            if found[lane].is_nan() && fell_short[lane] && excess >= 0.0 {
                found[lane] = premiums[lane];
            }
            fell_short[lane] = excess < 0.0;
        }
        if !found.iter().any(|premium| premium.is_nan()) {
            break;
        }
        premiums = premiums.map(|premium| SQRT_2 * premium);
    }
    found
}

/// Halves the gap between each premium that is enough and the trial before it, which was not.
fn narrowed(mut enough: Lanes, mut excess_at: impl FnMut(Lanes) -> Lanes) -> Lanes {
    let mut too_low = enough.map(|premium| premium / SQRT_2);
    for _ in 0..HALVINGS {
        let middles: Lanes = from_fn(|lane| too_low[lane].midpoint(enough[lane]));
        for (lane, excess) in excess_at(middles).into_iter().enumerate() {
            if excess >= 0.0 {
                enough[lane] = middles[lane];
            } else {
                too_low[lane] = middles[lane];
            }
        }
    }
    enough
}
