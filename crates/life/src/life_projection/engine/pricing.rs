//! Solves for the premium at which a new policy has a target margin.
//!
//! The *excess* at a premium is the policy's value, less the target's share of the value of its premiums. It is
//! a straight line in the premium unless there is an account, so the secant method finds its zero at once. With
//! an account it has kinks, and takes a few more steps.

use std::array::from_fn;

use halley_numerics::vector::LANES;

use super::{Batch, Conduct, Flow, Lanes, Market, Run, Stress};

const MOST_STEPS: usize = 40;
/// A premium is settled once a step moves it by less than this share of itself.
const TOLERANCE: f64 = 1e-11;
/// The search starts from this share of the larger benefit, and from twice as much.
const FIRST_GUESS: f64 = 0.01;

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

        let benefit = |lane: usize| self.terms.sum_assured[lane].max(self.terms.maturity_benefit[lane]);
        let mut earlier: Lanes = from_fn(|lane| (FIRST_GUESS * benefit(lane)).max(1.0));
        let mut earlier_excess = excess_at(earlier);
        let mut premiums = earlier.map(|premium| 2.0 * premium);
        let mut answers = [None; LANES];
        for _ in 0..MOST_STEPS {
            let excess = excess_at(premiums);
            for lane in 0..LANES {
                if answers[lane].is_some() {
                    continue;
                }
                let slope = (excess[lane] - earlier_excess[lane]) / (premiums[lane] - earlier[lane]);
                let step = -excess[lane] / slope;
                earlier[lane] = premiums[lane];
                premiums[lane] = (premiums[lane] + step).max(0.0);
                // A premium that costs more than it brings in cannot reach the margin, and nor can one below 0.
                if slope.is_nan() || slope <= 0.0 {
                    answers[lane] = Some(f64::NAN);
                } else if step.abs() <= TOLERANCE * earlier[lane] {
                    answers[lane] = Some(premiums[lane]);
                }
            }
            earlier_excess = excess;
            if answers.iter().all(Option::is_some) {
                break;
            }
        }
        answers.map(|answer| answer.unwrap_or(f64::NAN))
    }
}
