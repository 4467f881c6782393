//! Shocks that change each spot rate by a share of itself, as Solvency II's standard formula does.
//!
//! With z the spot rate compounded yearly, and the shares read from a table by tenor:
//!
//! ```text
//! up:    z + max(z × share, least rise)
//! down:  z - max(z, 0) × share
//! ```

use halley_numerics::integration::interpolation::linear;

/// The sizes of the two shocks. A share is linear between two tenors, and level beyond the first and the
/// last.
#[derive(Debug, Clone)]
pub struct RelativeShocks {
    /// The points (tenor, share) of the rise, in rising order of tenor. There is at least one.
    pub up: Vec<(f64, f64)>,
    /// The points (tenor, share) of the fall, likewise.
    pub down: Vec<(f64, f64)>,
    pub least_rise: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Up,
    Down,
}

impl RelativeShocks {
    /// The shocked ln P(`time`), given today's.
    ///
    /// ```
    /// # use halley_actuarial::rates::shocks::{Direction, RelativeShocks};
    /// let shocks = RelativeShocks { up: vec![(1.0, 0.5)], down: vec![(1.0, 0.75)], least_rise: 0.01 };
    /// let shocked_rate = |direction, rate: f64| {
    ///     (-shocks.log_discount(direction, 2.0, -2.0 * rate.ln_1p()) / 2.0).exp_m1()
    /// };
    /// assert!((shocked_rate(Direction::Up, 0.04) - 0.06).abs() < 1e-15);
    /// assert!((shocked_rate(Direction::Up, 0.01) - 0.02).abs() < 1e-15);
    /// assert!((shocked_rate(Direction::Down, 0.04) - 0.01).abs() < 1e-15);
    /// assert!((shocked_rate(Direction::Down, -0.01) + 0.01).abs() < 1e-15);
    /// ```
    pub fn log_discount(&self, direction: Direction, time: f64, log_discount: f64) -> f64 {
        if time == 0.0 {
            return 0.0;
        }
        let rate = (-log_discount / time).exp_m1();
        let shocked = match direction {
            Direction::Up => rate + (rate * linear(&self.up, time)).max(self.least_rise),
            Direction::Down => rate - rate.max(0.0) * linear(&self.down, time),
        };
        -time * shocked.ln_1p()
    }
}
