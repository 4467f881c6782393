//! The proxy engine, which uses least-squares Monte Carlo.
//!
//! It values each instrument roughly, by two inner paths, in each of many fitting states. It regresses those
//! noisy values on a polynomial in the instrument's own variables, and then uses the polynomial in place of
//! the value in every outer scenario. A factor of the value that is known exactly stays outside the
//! polynomial, and so does a part that is: the value is offset + factor × polynomial.

use std::ops::Range;

use halley_method::{Cancelled, Context};
use halley_numerics::simulation::driver::{BLOCK_PATHS, Block};
use halley_numerics::simulation::random::Stream;
use halley_numerics::statistics::moments::{SampleMoments, moments};
use halley_numerics::statistics::regression::{PolynomialBasis, Regression};
use halley_numerics::vector::LANES;

use super::allocation::allocate_if_asked;
use super::controls::Controls;
use super::distribution::PositionDistribution;
use super::inner::{InnerSimulator, PathSets};
use super::outer::OuterValuation;
use super::validation::validate;
use crate::reserve_risk::effort::AccountEffort;
use crate::reserve_risk::instruments::Instrument;
use crate::reserve_risk::market::{FundRoute, MarketState};
use crate::reserve_risk::{Engine, ProxyDesign};

/// The uniform design covers this many standard deviations on each side of the mean.
const DESIGN_DEVIATIONS: f64 = 4.0;
/// A polynomial's variables are standardised by their spread over this many fitting states.
const STANDARDISING_STATES: usize = 512;
const PATHS_PER_FITTING_STATE: usize = 2;

/// The fitted stand-in for one instrument's value.
struct Polynomial {
    basis: PolynomialBasis,
    coefficients: Vec<f64>,
}

impl Polynomial {
    /// `terms` is work space, which saves an allocation in each scenario.
    fn at(&self, variables: &[f64], terms: &mut Vec<f64>) -> f64 {
        terms.clear();
        self.basis.extend_row(variables, terms);
        terms.iter().zip(&self.coefficients).map(|(term, coefficient)| term * coefficient).sum()
    }
}

/// A polynomial for each of the simulated instruments.
pub struct Proxy(Vec<Polynomial>);

impl Proxy {
    pub fn fit(outer: &OuterValuation, context: &Context) -> Result<Self, Cancelled> {
        if outer.simulated.is_empty() {
            return Ok(Self(Vec::new()));
        }
        Ok(Self(fit_polynomials(outer, &context.named("fit"))?))
    }

    /// Each position's outcome X in every scenario. `outer` must simulate the instruments that were fitted.
    pub fn tabulate(&self, outer: &OuterValuation, context: &Context) -> Result<Vec<Vec<f64>>, Cancelled> {
        outer.ledger.tabulate(outer.scenarios.count(), BLOCK_PATHS, 1, context, |block, sheet| {
            let mut terms = Vec::new();
            let states: Vec<MarketState> = block.paths.clone().map(|path| outer.state(path)).collect();
            for (&index, polynomial) in outer.simulated.iter().zip(&self.0) {
                let instrument = &outer.valuer.instruments[index];
                let mut offsets = offsets(outer, index, &states, context)?.into_iter();
                outer.post(index, block.paths.clone(), sheet, |state| {
                    let fitted = polynomial.at(&variables(outer, index, state), &mut terms);
                    offsets.next().unwrap_or_default() + instrument.proxy_factor(state) * fitted
                });
            }
            outer.post_exact(block.paths, sheet, context)
        })
    }
}

pub fn distributions(
    outer: &OuterValuation,
    proxy: &Proxy,
    context: &Context,
) -> Result<Vec<PositionDistribution>, Cancelled> {
    let [on_values, on_summaries] = context.split([1.0, 2.0]);
    let samples = proxy.tabulate(outer, &on_values)?;
    let mut distributions = on_summaries.map(samples.len(), |column| {
        let values = &samples[column];
        let mut distribution = outer.plain_distribution(column, values, context)?;
        if outer.is_approximated(column) {
            distribution.engine = Engine::Proxy;
            distribution.proxy = Some(validate(outer, column, values, &mut distribution.summary, context)?);
        }
        Ok(distribution)
    })?;
    allocate_if_asked(&mut distributions, &samples, outer.plan);
    Ok(distributions)
}

/// The variables of an instrument's polynomial in `state`.
fn variables(outer: &OuterValuation, instrument: usize, state: &MarketState) -> Vec<f64> {
    let valuer = &outer.valuer;
    valuer.instruments[instrument].proxy_variables(&valuer.date, state, outer.has_own_curves)
}

/// An instrument's offset in each of the `states`.
fn offsets(
    outer: &OuterValuation,
    instrument: usize,
    states: &[MarketState],
    context: &Context,
) -> Result<Vec<f64>, Cancelled> {
    let valuer = &outer.valuer;
    let mut offsets = Vec::with_capacity(states.len() + LANES);
    for group in states.chunks(LANES) {
        context.check()?;
        let lanes = std::array::from_fn(|lane| &group[lane.min(group.len() - 1)]);
        offsets.extend(valuer.instruments[instrument].proxy_offsets(&valuer.date, lanes));
    }
    Ok(offsets)
}

/// The polynomial of each simulated instrument.
fn fit_polynomials(outer: &OuterValuation, context: &Context) -> Result<Vec<Polynomial>, Cancelled> {
    let [on_pilot, on_bases, on_paths] = context.split([2.0, 1.0, 30.0]);
    let controls = Controls::from_pilot_runs(outer, &on_pilot)?;
    let design = FittingDesign::new(outer);
    let bases = on_bases.map(outer.simulated.len(), |index| {
        Ok(design.standardised_basis(outer.simulated[index], &mut context.named("basis").stream(0)))
    })?;

    // Each block of fitting states is regressed by itself, and the regressions are then merged.
    let mut regressions: Vec<_> = bases.iter().map(|basis| Regression::new(basis.terms(), &[])).collect();
    let regress = |block: Block| regress_block(block, &design, &controls, &bases, context);
    on_paths.simulate(design.state_count, BLOCK_PATHS / design.merged, regress, |of_block| {
        for (regression, part) in regressions.iter_mut().zip(&of_block) {
            *regression = regression.merged(part);
        }
    })?;

    let coefficients = on_paths.map(regressions.len(), |index| Ok(regressions[index].coefficients()))?;
    let pairs = bases.into_iter().zip(coefficients);
    Ok(pairs.map(|(basis, coefficients)| Polynomial { basis, coefficients }).collect())
}

/// Each simulated instrument's regression over one block of fitting states.
fn regress_block(
    mut block: Block,
    design: &FittingDesign,
    controls: &Controls,
    bases: &[PolynomialBasis],
    context: &Context,
) -> Result<Vec<Regression>, Cancelled> {
    let outer = design.outer;
    let settings = &outer.plan.settings;
    let stream = &mut block.stream;
    let states = design.states(block.paths, design.state_count, stream);
    let sets = PathSets { count: 1, paths_each: PATHS_PER_FITTING_STATE * design.merged };

    let mut simulator = InnerSimulator::new(&outer.valuer, settings.inner.antithetic);
    let mut noisy_values = Vec::with_capacity(states.len());
    for state in &states {
        let instruments = controls.at(outer, state);
        noisy_values.push(simulator.value(state, &instruments, sets, stream, context)?);
    }

    let mut regressions = Vec::with_capacity(bases.len());
    for (index, (&instrument, basis)) in outer.simulated.iter().zip(bases).enumerate() {
        let mut rows = Vec::with_capacity(states.len() * (basis.terms() + 1));
        let offsets = offsets(outer, instrument, &states, context)?;
        for ((state, values), offset) in states.iter().zip(&noisy_values).zip(offsets) {
            basis.extend_row(&variables(outer, instrument, state), &mut rows);
            rows.push((values[index] - offset) / outer.valuer.instruments[instrument].proxy_factor(state));
        }
        context.check()?;
        regressions.push(Regression::new(basis.terms(), &rows));
    }
    Ok(regressions)
}

/// Where the fitting states lie.
struct FittingDesign<'a> {
    outer: &'a OuterValuation<'a>,
    /// If this is `None`, the fitting states are the outer scenarios themselves.
    uniform_box: Option<UniformBox>,
    /// Each state takes the inner paths of this many of the request's `fitting_paths`.
    merged: usize,
    state_count: usize,
}

/// A box in the short rate's coordinate and the equity driver. A CIR rate itself is so skewed that scenarios
/// would fall far outside a box in it, and a polynomial is unreliable outside the region where it was fitted.
struct UniformBox {
    rate_coordinate: Range<f64>,
    log_index: Range<f64>,
}

impl<'a> FittingDesign<'a> {
    fn new(outer: &'a OuterValuation<'a>) -> Self {
        let options = outer.plan.settings.proxy;
        let merged =
            if outer.plan.book.any(Instrument::follows_fund) { AccountEffort::MERGED_STATES } else { 1 };
        let design = Self { outer, uniform_box: None, merged, state_count: options.fitting_paths / merged };
        if options.design == ProxyDesign::Scenarios || outer.has_own_curves {
            return design;
        }
        let model = outer.plan.pricing.model;
        let rates = outer.scenarios.horizon_rates().iter();
        let coordinates: Vec<f64> = rates.map(|&rate| model.coordinate_of(rate)).collect();
        let mut rate_coordinate = design_span(&coordinates);
        rate_coordinate.start = model.nearest_allowed(rate_coordinate.start);
        let log_index = design_span(outer.scenarios.horizon_log_indices());
        Self { uniform_box: Some(UniformBox { rate_coordinate, log_index }), ..design }
    }

    /// The fitting states with these `indices`, out of `count` in all.
    fn states(&self, indices: Range<usize>, count: usize, stream: &mut Stream) -> Vec<MarketState<'a>> {
        let Some(uniform_box) = &self.uniform_box else {
            return indices.map(|index| self.outer.spread_state(index, count)).collect();
        };
        let date = self.outer.valuer.date;
        let usual_route = self.outer.state(0).fund_route;
        let mut states = Vec::with_capacity(indices.len());
        for _ in indices {
            let mut draw_in = |span: &Range<f64>| span.start + (span.end - span.start) * stream.uniform();
            let (short_rate, _) = date.pricing.model.rate_and_slope_at(draw_in(&uniform_box.rate_coordinate));
            let log_index = draw_in(&uniform_box.log_index);
            let mut state = date.pricing.state(date.elapsed, short_rate, log_index);
            if self.outer.plan.level_law.moves() {
                state.level_scores = [(); 2].map(|()| draw_in(&(-DESIGN_DEVIATIONS..DESIGN_DEVIATIONS)));
            }
            state.fund_route = usual_route.map(|route| FundRoute::draw(route.volatility, stream));
            states.push(state);
        }
        states
    }

    /// The terms of an instrument's polynomial, with each variable scaled to its spread over this design.
    fn standardised_basis(&self, instrument: usize, stream: &mut Stream) -> PolynomialBasis {
        let states = self.states(0..STANDARDISING_STATES, STANDARDISING_STATES, stream);
        let by_state: Vec<Vec<f64>> =
            states.iter().map(|state| variables(self.outer, instrument, state)).collect();
        let by_variable: Vec<Vec<f64>> = (0..by_state[0].len())
            .map(|variable| by_state.iter().map(|values| values[variable]).collect())
            .collect();
        PolynomialBasis::new(&by_variable, self.outer.plan.settings.proxy.degree)
    }
}

fn design_span(values: &[f64]) -> Range<f64> {
    let SampleMoments { mean, variance } = moments(values);
    let reach = DESIGN_DEVIATIONS * variance.sqrt();
    mean - reach..mean + reach
}
