//! The sample sizes that no request can change. The engines use them, and the estimate of cost counts them.

/// A value that has no closed form is found from this many independent sets of inner paths.
pub const ACCURATE_SETS: usize = 32;
pub const ACCURATE_PATHS_IN_A_SET: usize = 256;
pub const ACCURATE_PATHS: usize = ACCURATE_SETS * ACCURATE_PATHS_IN_A_SET;

/// Control variates are fitted on this many inner paths, from the state at each of these levels.
pub const PILOT_PATHS: usize = 1024;
pub const PILOT_LEVELS: [f64; 9] = [0.001, 0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.98, 0.999];
pub const PILOT_STATES: usize = PILOT_LEVELS.len();

/// A mean needs fewer paths than a tail does, and inner noise does not bias it.
pub const MARTINGALE_PATHS: usize = 20_000;
pub const MARTINGALE_INNER_PATHS: usize = 4;

/// Scenarios checked, at evenly spaced normal scores of their rank: most lie in the tails.
pub const VALIDATION_STATES: usize = 64;

/// The short rates at which the value profile is drawn.
pub const PROFILE_POINTS: usize = 21;
