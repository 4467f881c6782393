//! One year of a rule that is not a straight line, as [`super::grid_rule`] finds it.
//!
//! The rule is kept as the marginal loss M(F), which is the rate at which the least expected loss changes
//! with the fund. The contribution follows from it. The other symbols are those of [`super::problem`].

use super::problem::Year;

/// Two knots must be further apart than this share of the grid's finest step. The slope between closer ones
/// would be mostly rounding.
const LEAST_KNOT_GAP: f64 = 1e-3;

/// A value of the fund, and the marginal loss there.
#[derive(Debug, Clone, Copy)]
pub struct Knot {
    pub fund: f64,
    pub marginal_loss: f64,
}

impl Knot {
    /// The point that lies `share` of the way from this knot to `other`.
    fn towards(self, other: Self, share: f64) -> Self {
        Self {
            fund: self.fund + share * (other.fund - self.fund),
            marginal_loss: self.marginal_loss + share * (other.marginal_loss - self.marginal_loss),
        }
    }
}

/// M(F) at the start of a year. It is straight between its knots, and goes straight on beyond the ends.
#[derive(Debug, Clone)]
pub struct MarginalLoss {
    /// The knots are in rising order of the fund.
    knots: Vec<Knot>,
}

impl MarginalLoss {
    /// Nothing after the horizon counts, so M is zero there for any fund.
    pub fn at_horizon() -> Self {
        Self { knots: vec![Knot { fund: 0.0, marginal_loss: 0.0 }, Knot { fund: 1.0, marginal_loss: 0.0 }] }
    }

    /// Builds M from `grid`, which holds the marginal loss W(Y) for funds Y just after the year's payments.
    ///
    /// ```text
    /// C = NC − W(Y) / (2p), held between the floor and the cap
    /// F = Y − C + B
    /// M(F) = W(Y)
    /// ```
    ///
    /// M has a kink wherever a bound starts to bind. A knot is added there, so that the kink is not cut off.
    pub fn before_payments(year: &Year, grid: &[Knot]) -> Self {
        let middle = grid.len() / 2;
        let least_gap = LEAST_KNOT_GAP * (grid[middle + 1].fund - grid[middle].fund);

        // There is room for the kinks at the floor and the cap.
        let mut knots = Vec::<Knot>::with_capacity(grid.len() + 2);
        let mut add_knot = |after_payments: Knot| {
            let marginal_loss = after_payments.marginal_loss;
            let contribution = year.within_bounds(unbounded_contribution(year, marginal_loss));
            let fund = after_payments.fund - contribution + year.benefits;
            if knots.last().is_none_or(|last| fund > last.fund + least_gap) {
                knots.push(Knot { fund, marginal_loss });
            }
        };

        add_knot(grid[0]);
        for pair in grid.windows(2) {
            let left_contribution = unbounded_contribution(year, pair[0].marginal_loss);
            let right_contribution = unbounded_contribution(year, pair[1].marginal_loss);
            // The contribution falls as the fund rises, so it passes the cap before the floor.
            for bound in [year.cap, year.floor] {
                if right_contribution < bound && bound < left_contribution {
                    let share = (left_contribution - bound) / (left_contribution - right_contribution);
                    add_knot(pair[0].towards(pair[1], share));
                }
            }
            add_knot(pair[1]);
        }
        Self { knots }
    }

    /// The best contribution, before the year's bounds are applied, when the year starts with `fund`.
    pub fn aim(&self, year: &Year, fund: f64) -> f64 {
        unbounded_contribution(year, self.on_segment(self.segment_holding(fund), fund))
    }

    /// M at each of `funds`. Each search starts from the last one's segment, so this is fast if the funds
    /// move in small steps.
    pub fn at_each(&self, funds: impl Iterator<Item = f64>) -> impl Iterator<Item = f64> {
        let mut segment = 0;
        funds.map(move |fund| {
            while segment + 2 < self.knots.len() && self.knots[segment + 1].fund <= fund {
                segment += 1;
            }
            while segment > 0 && self.knots[segment].fund > fund {
                segment -= 1;
            }
            self.on_segment(segment, fund)
        })
    }

    /// Segment k joins knots k and k + 1. A fund beyond the knots belongs to the first or the last segment.
    fn segment_holding(&self, fund: f64) -> usize {
        let knots_up_to_fund = self.knots.partition_point(|knot| knot.fund <= fund);
        knots_up_to_fund.clamp(1, self.knots.len() - 1) - 1
    }

    fn on_segment(&self, segment: usize, fund: f64) -> f64 {
        let left = self.knots[segment];
        let right = self.knots[segment + 1];
        let rise = right.marginal_loss - left.marginal_loss;
        left.marginal_loss + rise * (fund - left.fund) / (right.fund - left.fund)
    }
}

/// At the best contribution, the slope of the loss is zero: 2p (C − NC) + W = 0, so C = NC − W / (2p).
fn unbounded_contribution(year: &Year, marginal_loss: f64) -> f64 {
    year.normal_cost - marginal_loss / (2.0 * year.contribution_weight)
}
