//! A block of yearly paths of the short rate, and the discount factors along them.

use halley_actuarial::rates::cir::Affine;
use halley_actuarial::rates::shifted_model::ShiftedModel;
use halley_actuarial::rates::short_rate::RateStep;
use halley_numerics::simulation::random::Stream;
use halley_numerics::vector::{self, LANES};

/// The short rate at the start of each year, with one entry, called a lane, for each path.
#[derive(Debug, Default)]
pub struct RatePaths {
    lanes: usize,
    short_rates: Vec<f64>,
}

impl RatePaths {
    /// Paths that have no years yet.
    pub fn new(lanes: usize) -> Self {
        Self { lanes, short_rates: vec![0.0; LANES] }
    }

    pub fn lanes(&self) -> usize {
        self.lanes
    }

    /// All the rates, with a given year and lane at the index year × lanes + lane. After the last year come
    /// [`LANES`] spare entries, so that a whole vector can be read from any lane.
    pub fn padded_short_rates(&self) -> &[f64] {
        &self.short_rates
    }

    /// Adds a year in which the paths start at `short_rates`.
    pub fn push_year(&mut self, short_rates: &[f64]) {
        let end = self.short_rates.len() - LANES;
        self.short_rates.splice(end..end, short_rates.iter().copied());
    }

    /// Replaces the paths with new ones that start at `short_rate`. The first `independent_lanes` are drawn
    /// independently, and any further lanes are their antithetic partners.
    pub fn draw(
        &mut self,
        short_rate: f64,
        years: usize,
        lanes: usize,
        independent_lanes: usize,
        step: &RateStep,
        stream: &mut Stream,
    ) {
        self.lanes = lanes;
        self.short_rates.resize(years * lanes + LANES, 0.0);
        if years > 0 {
            self.short_rates[..lanes].fill(short_rate);
            step.walk(&mut self.short_rates[..years * lanes], lanes, independent_lanes, stream);
        }
    }

    /// Adds the log price of a bond that is bought at the start of `year` to each lane's sum.
    pub(super) fn add_log_prices(&self, year: usize, bond: Affine, sums: &mut [f64]) {
        let short_rates = &self.short_rates[year * self.lanes..];
        vector::update(sums, [short_rates], move |sum, [rate]| sum + bond.at(rate));
    }
}

/// The running sums of ln P(t, t + 1) along some rate paths. Each year's sums are found only once, however
/// many instruments ask for them.
#[derive(Debug, Default)]
pub struct LogDiscounts {
    /// The sums over 0 years for every lane, then the sums over 1 year, and so on.
    sums: Vec<f64>,
}

impl LogDiscounts {
    /// Forgets the sums. This must be called whenever the paths are drawn again.
    pub fn clear(&mut self) {
        self.sums.clear();
    }

    /// For each path, ln Π P(t, t + 1) over the first `years`.
    pub fn over(&mut self, years: usize, paths: &RatePaths, curve: &ShiftedModel) -> &[f64] {
        let lanes = paths.lanes;
        if self.sums.is_empty() {
            self.sums.resize(lanes, 0.0);
        }
        let known_years = self.sums.len() / lanes - 1;
        for year in known_years..years {
            self.sums.extend_from_within(year * lanes..);
            paths.add_log_prices(year, curve.log_bond(year, 1), &mut self.sums[(year + 1) * lanes..]);
        }
        &self.sums[years * lanes..][..lanes]
    }
}
