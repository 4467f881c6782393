//! Values accounts that have a crediting floor, by backward induction on a grid of short rates.
//!
//! The grid is even in the rate's coordinate u, which is √r under CIR and r under the Gaussian model.
//! Per unit of account, and from v(T) = 1 at the term T:
//!
//! ```text
//! v(t, r) = max(1 + j, P(t, t + n)^(-1/n)) × P(t, t + 1) × c(t, r)
//! c(t, r) = E[v(t + 1, r(t + 1)) | r(t) = r]
//! ```
//!
//! Here r is the short rate, j the minimum rate and n the crediting tenor, and the mean is taken under the
//! one-year forward measure. The continuation value c is smooth, and the floor's kink is integrated exactly,
//! so a few hundred nodes give about nine digits.

use halley_actuarial::rates::short_rate::ShortRate;
use halley_method::{Cancelled, Context};
use halley_numerics::integration::panels::{NODES_PER_PANEL, Panels};
use halley_numerics::statistics::sample::range;

use crate::reserve_risk::market::{Pricing, REACHABLE_SCORE};

/// The width of a panel of the grid that gives the values, in standard deviations of a year's step in u.
const FINE_WIDTH: f64 = 1.5;
/// The width of a panel of a second grid, whose only use is to measure the error of the first.
const COARSE_WIDTH: f64 = 2.25;
/// At a high volatility a step is wider than the bends in the value itself, so its deviation is capped here.
const MAX_DEVIATION: f64 = 0.05;
/// A grid with more panels than this would take too long, and inner simulation is used instead.
const MAX_PANELS: f64 = 1000.0;
/// With fewer degrees of freedom in a CIR model, zero all but absorbs the rate, and the grid cannot weigh
/// that mass.
const MIN_DEGREES: f64 = 0.01;
/// The density is singular at zero, so the grid starts either there or at least this many deviations above.
const CLEARANCE_FROM_ZERO: f64 = 5.0;
/// Near zero the density of u goes as u^(d - 1), where d is the degrees of freedom. From this d upwards, a
/// polynomial follows it well enough to need no special rule.
const SMOOTH_DEGREES: f64 = 6.0;
/// The two grids are compared at these normal scores of the horizon's short rate.
const TESTED_SCORES: [f64; 3] = [-3.0, 0.0, 3.0];

/// The terms of an account that the grid can value.
#[derive(Debug, Clone, Copy)]
pub struct FlooredAccount {
    pub term: usize,
    /// The maturity, in years, of the zero rate that is credited.
    pub tenor: usize,
    /// ln(1 + the minimum rate).
    pub floor_force: f64,
}

/// The span of u that the grid covers.
#[derive(Debug, Clone, Copy)]
pub struct GridDomain {
    from: f64,
    to: f64,
    /// The standard deviation of a year's step in u, which is the unit of a panel's width.
    deviation: f64,
}

impl GridDomain {
    /// Covers every short rate that can follow within `years` from a start between the two given rates.
    ///
    /// There is no domain if the volatility is so small against that span that the grid would be too fine, or
    /// if it reaches zero and the model has fewer than [`MIN_DEGREES`] degrees of freedom.
    pub fn covering(pricing: &Pricing, lowest_start: f64, highest_start: f64, years: usize) -> Option<Self> {
        let model = &pricing.model;
        let mut reached = vec![lowest_start, highest_start];
        for year in 1..=years {
            let (lowest, _) = model.forward_step(year as f64).bounds(lowest_start, REACHABLE_SCORE);
            let (_, highest) = model.step(year as f64).bounds(highest_start, REACHABLE_SCORE);
            reached.extend([lowest, highest]);
        }
        let (lowest, highest) = range(reached);

        let deviation = model.forward_step(1.0).coordinate_deviation().min(MAX_DEVIATION);
        let mut domain =
            Self { from: model.coordinate_of(lowest), to: model.coordinate_of(highest), deviation };
        if let ShortRate::Cir(cir) = model
            && domain.from < CLEARANCE_FROM_ZERO * deviation
        {
            domain.from = 0.0;
            if cir.degrees_of_freedom() < MIN_DEGREES {
                return None;
            }
        }
        (deviation > 0.0 && domain.panel_count(FINE_WIDTH) <= MAX_PANELS).then_some(domain)
    }

    /// The number of nodes on both grids together.
    pub fn nodes(&self) -> f64 {
        (self.panel_count(FINE_WIDTH) + self.panel_count(COARSE_WIDTH)) * NODES_PER_PANEL as f64
    }

    fn panel_count(&self, width: f64) -> f64 {
        ((self.to - self.from) / (width * self.deviation)).ceil().max(1.0)
    }
}

/// One account's continuation value c at each node of a grid.
#[derive(Debug)]
struct Continuation {
    today: Vec<f64>,
    at_horizon: Vec<f64>,
}

#[derive(Debug)]
struct AccountValues {
    continuation: Continuation,
    /// The largest difference, per unit of account, between the coarse grid and the fine one.
    error: f64,
}

/// The continuation values of every instrument that the grid covers.
#[derive(Debug)]
pub struct FloorValues {
    model: ShortRate,
    panels: Panels,
    by_instrument: Vec<Option<AccountValues>>,
}

impl FloorValues {
    /// `accounts` has an entry for each instrument of the book, which is `None` if it is no floored account.
    pub fn new(
        domain: &GridDomain,
        pricing: &Pricing,
        accounts: &[Option<FlooredAccount>],
        context: &Context,
    ) -> Result<Self, Cancelled> {
        let [on_fine, on_coarse, on_values] = context.split([2.0, 1.0, 1.0]);
        let fine = RateGrid::new(domain, FINE_WIDTH, pricing, &on_fine)?;
        let coarse = RateGrid::new(domain, COARSE_WIDTH, pricing, &on_coarse)?;

        let to_horizon = pricing.model.step(pricing.horizon() as f64);
        let tested_rates = TESTED_SCORES.map(|score| to_horizon.at_score(pricing.short_rate, score));
        let difference = |on_fine: &[f64], on_coarse: &[f64], short_rate: f64| {
            let place = pricing.model.coordinate_of(short_rate);
            (fine.panels.interpolate(on_fine, place) - coarse.panels.interpolate(on_coarse, place)).abs()
        };

        let by_instrument = on_values.map(accounts.len(), |instrument| {
            let Some(account) = &accounts[instrument] else { return Ok(None) };
            let continuation = fine.work_backwards(account, pricing);
            let rough = coarse.work_backwards(account, pricing);

            let mut error = difference(&continuation.today, &rough.today, pricing.short_rate);
            for short_rate in tested_rates {
                error = error.max(difference(&continuation.at_horizon, &rough.at_horizon, short_rate));
            }
            Ok(Some(AccountValues { continuation, error }))
        })?;
        Ok(Self { model: pricing.model, panels: fine.panels, by_instrument })
    }

    /// c(t, `short_rate`), today if `elapsed` is 0 and otherwise at the horizon. It is `None` for an
    /// instrument that the grid does not cover.
    #[inline]
    pub fn continuation(&self, instrument: usize, elapsed: usize, short_rate: f64) -> Option<f64> {
        let continuation = &self.by_instrument[instrument].as_ref()?.continuation;
        let at_nodes = if elapsed == 0 { &continuation.today } else { &continuation.at_horizon };
        Some(self.panels.interpolate(at_nodes, self.model.coordinate_of(short_rate)))
    }

    /// The estimated error in an instrument's value, which is zero if the grid does not cover it.
    pub fn error(&self, instrument: usize) -> f64 {
        self.by_instrument[instrument].as_ref().map_or(0.0, |values| values.error)
    }
}

/// Where a year's step from one node can lead.
struct Transition {
    /// The lowest node that the step can reach.
    first_node: usize,
    /// The density in u at that node and at the ones above it, as far as the step can reach.
    densities: Vec<f64>,
}

struct RateGrid {
    panels: Panels,
    /// The short rate at each node.
    short_rates: Vec<f64>,
    /// Each node's weight in an integral over u.
    weights: Vec<f64>,
    transitions: Vec<Transition>,
}

impl RateGrid {
    fn new(domain: &GridDomain, width: f64, pricing: &Pricing, context: &Context) -> Result<Self, Cancelled> {
        let model = pricing.model;
        let first_power = match model {
            ShortRate::Cir(cir) if domain.from == 0.0 && cir.degrees_of_freedom() < SMOOTH_DEGREES => {
                Some(cir.degrees_of_freedom() - 1.0)
            }
            ShortRate::Cir(_) | ShortRate::Gaussian(_) => None,
        };
        let panels = Panels {
            start: domain.from,
            width: width * domain.deviation,
            count: domain.panel_count(width) as usize,
            first_power,
        };
        let (short_rates, slopes): (Vec<f64>, Vec<f64>) =
            panels.nodes().into_iter().map(|node| model.rate_and_slope_at(node)).unzip();
        let weights = panels.weights_up_to(f64::INFINITY);

        let step = model.forward_step(1.0);
        let transitions = context.map(short_rates.len(), |node| {
            let rate = short_rates[node];
            let (lowest, highest) = step.bounds(rate, REACHABLE_SCORE);
            let reached = panels.nodes_between(model.coordinate_of(lowest), model.coordinate_of(highest));

            // The density of u is the density of r times the slope dr/du.
            let density = |next: usize| slopes[next] * step.density(rate, short_rates[next]);
            let mut densities: Vec<f64> = reached.clone().map(density).collect();

            // A step from near the grid's edge loses probability over it, so the total is scaled back to 1.
            let total = dot(&densities, &weights[reached.clone()]).max(f64::MIN_POSITIVE);
            for density in &mut densities {
                *density /= total;
            }
            Ok(Transition { first_node: reached.start, densities })
        })?;

        Ok(Self { panels, short_rates, weights, transitions })
    }

    /// Starts from c = 1 in the account's last year, and steps back a year at a time to today.
    fn work_backwards(&self, account: &FlooredAccount, pricing: &Pricing) -> Continuation {
        let mut continuation = vec![1.0; self.short_rates.len()];
        let mut at_horizon = continuation.clone();
        for year in (1..account.term).rev() {
            let values = self.weighted_values(account, pricing, year, &continuation);
            let mean = |step: &Transition| dot(&step.densities, &values[step.first_node..]);
            continuation = self.transitions.iter().map(mean).collect();
            if year - 1 == pricing.horizon() {
                at_horizon.clone_from(&continuation);
            }
        }
        Continuation { today: continuation, at_horizon }
    }

    /// v(`year`, r) at each node, times the node's weight. Each weight is split at the kink: the part below
    /// it earns the minimum rate, and the part above it earns the market's.
    fn weighted_values(
        &self,
        account: &FlooredAccount,
        pricing: &Pricing,
        year: usize,
        continuation: &[f64],
    ) -> Vec<f64> {
        let credit = pricing.todays_curve().zero_force(year, account.tenor);
        let bond = pricing.todays_curve().log_bond(year, 1);
        let floor = account.floor_force;
        let kink = pricing.model.coordinate_of((credit.intercept - floor) / credit.loading);
        let weights_below_kink = self.panels.weights_up_to(kink);

        let weighted_value = |node: usize| {
            let rate = self.short_rates[node];
            let weight_below = weights_below_kink[node];
            let weight_above = self.weights[node] - weight_below;
            let growth = weight_below * floor.exp() + weight_above * credit.at(rate).exp();
            growth * bond.at(rate).exp() * continuation[node]
        };
        (0..continuation.len()).map(weighted_value).collect()
    }
}

fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(left, right)| left * right).sum()
}
