//! The sample sizes that a request does not give. The engines use them, and the estimate of cost counts them.

use std::ops::RangeInclusive;

/// A value in a single state that has no exact route is found from this many independent sets of inner paths.
pub const ACCURATE_SETS: usize = 32;
pub const ACCURATE_PATHS_IN_A_SET: usize = 256;

/// The coefficients of control variates are fitted on this many inner paths from each pilot state.
pub const PILOT_PATHS: usize = 1024;
/// The pilot states are the scenarios at these quantiles of an instrument's moneyness.
pub const PILOT_LEVELS: [f64; 9] = [0.001, 0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.98, 0.999];
pub const PILOT_STATES: usize = PILOT_LEVELS.len();

/// The martingale check needs only a mean, which takes fewer outer paths than a tail does.
pub const MARTINGALE_PATHS: usize = 20_000;
/// Inner noise does not bias a mean, so the martingale check needs few inner paths.
pub const MARTINGALE_INNER_PATHS: usize = 4;

/// A proxy is compared with accurate values in this many scenarios.
pub const VALIDATION_STATES: usize = 64;

/// The value profile has this many points along each driver.
pub const PROFILE_POINTS: usize = 21;

/// A book's model points are checked in today's market and in four at the horizon.
pub const GROUPING_MARKETS: usize = 5;
/// The check takes as many pairs of paths, within these limits, as fit into so many months of accounts.
pub const GROUPING_PAIRS: RangeInclusive<usize> = 4..=128;
pub const GROUPING_MONTHS: f64 = 4e9;

/// A path of a book's accounts is slow, so all their samples follow the request's `fitting_paths`.
#[derive(Debug, Clone, Copy)]
pub struct AccountEffort {
    pub fitting_paths: usize,
}

impl AccountEffort {
    /// Accounts take eight paths at a time, so each fitting state has this many times the usual two.
    pub const MERGED_STATES: usize = 4;

    /// It is 32 by default. Today's value is needed only once, and has 32 times as many.
    pub fn accurate_paths_in_a_set(self, elapsed: usize) -> usize {
        let at_horizon = 2 * self.fitting_paths.div_ceil(6250).min(256);
        if elapsed == 0 { 32 * at_horizon } else { at_horizon }
    }

    pub fn martingale_paths(self) -> usize {
        (self.fitting_paths / 20).clamp(500, MARTINGALE_PATHS)
    }
}
