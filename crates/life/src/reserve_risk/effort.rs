//! The sample sizes that no request can change. The engines use them, and the estimate of cost counts them.

use std::ops::RangeInclusive;

/// A value in a single state that has no exact route is found from this many independent sets of inner paths.
pub const ACCURATE_SETS: usize = 32;
const ACCURATE_PATHS_IN_A_SET: usize = 256;
/// A path of accounts is slow and has little noise, so a set at the horizon has fewer. Today's has more, since
/// it is needed only once.
const ACCOUNT_PATHS_IN_A_SET: usize = 64;
const ACCOUNT_PATHS_IN_A_SET_TODAY: usize = 1024;

pub fn accurate_paths_in_a_set(follows_fund: bool, elapsed: usize) -> usize {
    match (follows_fund, elapsed) {
        (false, _) => ACCURATE_PATHS_IN_A_SET,
        (true, 0) => ACCOUNT_PATHS_IN_A_SET_TODAY,
        (true, _) => ACCOUNT_PATHS_IN_A_SET,
    }
}

/// Accounts take eight paths at a time, so they are fitted on this many times fewer states, with more paths.
pub const FITTING_STATES_MERGED_FOR_ACCOUNTS: usize = 4;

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
