//! Values the book in single states: today's, the request's `horizon_states`, and a profile along each
//! driver.

use halley_method::{Cancelled, Context};
use halley_numerics::integration::interpolation::evenly_spaced;
use halley_numerics::statistics::distribution::SimulatedValue;
use halley_numerics::statistics::sample::range;

use super::book::{PolicyBook, Position};
use super::effort::PROFILE_POINTS;
use super::engine::accurate_value;
use super::instruments::Instrument;
use super::market::OuterScenarios;
use super::plan::{Plan, ScenarioSource};
use super::valuer::Valuer;
use super::{HorizonState, MarketDriver, ProfilePoint, RiskDriver};

/// Under a model, a profile spans the states whose normal score is no further from zero than this.
const PROFILE_SCORE: f64 = 3.0;
/// Generated scenarios are not kept, so their profile moves the short rate this far each way, times √horizon.
const GENERATED_RATE_REACH: f64 = 0.02;
/// Their profile moves the log index this far each way, times √horizon.
const GENERATED_LOG_INDEX_REACH: f64 = 0.5;

/// The value of one unit of each instrument of the book, in one state.
pub struct UnitValues(Vec<SimulatedValue>);

impl UnitValues {
    pub fn today(today: &Valuer, context: &Context) -> Result<Self, Cancelled> {
        let state = today.date.pricing.today();
        let context = context.named("today");
        let values = context.map(today.instruments.len(), |instrument| {
            accurate_value(today, instrument, &state, &mut context.stream(instrument), &context)
        })?;
        Ok(Self(values))
    }

    /// The values at the horizon in each of the `states`. They are not discounted, and they leave out
    /// whatever was paid before the horizon.
    pub fn at_horizon(
        today: &Valuer,
        states: &[HorizonState],
        context: &Context,
    ) -> Result<Vec<Self>, Cancelled> {
        let scenarios = OuterScenarios::straight_to(today.date.pricing, states);
        let mut valuer = today.for_scenarios(&scenarios);
        valuer.date.counts_earlier_payments = false;
        let context = context.named("states");
        context.map(states.len(), |path| Self::in_scenario(&valuer, &scenarios, path, &context))
    }

    fn in_scenario(
        valuer: &Valuer,
        scenarios: &OuterScenarios,
        path: usize,
        context: &Context,
    ) -> Result<Self, Cancelled> {
        let state = valuer.state(scenarios, path);
        // A profile of accounts would be ragged unless all its states shared their inner paths.
        let follows_fund = valuer.instruments.iter().any(Instrument::follows_fund);
        let mut stream = context.stream(if follows_fund { 0 } else { path });
        let mut values = Vec::with_capacity(valuer.instruments.len());
        for (index, instrument) in valuer.instruments.iter().enumerate() {
            if instrument.is_paid_before(valuer.date.elapsed) {
                values.push(SimulatedValue::default());
                continue;
            }
            // Without its discount factor, the weight is what one unit has grown to by the horizon.
            let weight = valuer.known_weight(index) * valuer.path_weight(index, scenarios, path);
            let growth = weight / valuer.discount(index);
            let unit = accurate_value(valuer, index, &state, &mut stream, context)?;
            values.push(SimulatedValue::new(growth * unit.value, growth * unit.standard_error));
        }
        Ok(Self(values))
    }

    /// The position's value. Its standard error is a bound, which lets none of the instruments' errors
    /// cancel.
    pub fn of(&self, position: &Position) -> SimulatedValue {
        SimulatedValue::new(
            position.total(|instrument| self.0[instrument].value),
            position.absolute_total(|instrument| self.0[instrument].standard_error),
        )
    }

    /// The position's size before premiums offset benefits, which sets the scale of its rounding errors.
    pub fn gross_value(&self, position: &Position) -> f64 {
        position.absolute_total(|instrument| self.0[instrument].value)
    }
}

/// The portfolio's value at the horizon as each driver that matters moves, and the other stays as it is
/// today.
pub fn value_profile(plan: &Plan, today: &Valuer, context: &Context) -> Result<Vec<ProfilePoint>, Cancelled> {
    let extremes = DriverExtremes::of(plan);

    let mut states = Vec::new();
    if plan.drivers().contains(&RiskDriver::InterestRates) {
        for short_rate in points_across(extremes.short_rates) {
            states.push(HorizonState { short_rate, index_ratio: 1.0 });
        }
    }
    let rate_point_count = states.len();
    if plan.book.needs_index() {
        for log_index in points_across(extremes.log_indices) {
            states.push(HorizonState { short_rate: plan.pricing.short_rate, index_ratio: log_index.exp() });
        }
    }

    let portfolio = &plan.book.positions[PolicyBook::PORTFOLIO];
    let mut points = Vec::with_capacity(states.len());
    for (index, unit_values) in UnitValues::at_horizon(today, &states, context)?.iter().enumerate() {
        let value = unit_values.of(portfolio).value;
        points.push(if index < rate_point_count {
            ProfilePoint { driver: MarketDriver::ShortRate, state: states[index].short_rate, value }
        } else {
            ProfilePoint { driver: MarketDriver::IndexRatio, state: states[index].index_ratio, value }
        });
    }
    Ok(points)
}

/// Evenly spaced points from the least of the `values` to the greatest.
fn points_across(values: Vec<f64>) -> impl Iterator<Item = f64> {
    let (least, greatest) = range(values);
    evenly_spaced(least, greatest, PROFILE_POINTS)
}

/// The low and the high value of each driver at the horizon, under every method that runs.
#[derive(Default)]
struct DriverExtremes {
    short_rates: Vec<f64>,
    log_indices: Vec<f64>,
}

impl DriverExtremes {
    fn of(plan: &Plan) -> Self {
        let todays_rate = plan.pricing.short_rate;
        let root_horizon = (plan.horizon() as f64).sqrt();
        let mut extremes = Self::default();
        for run in &plan.runs {
            match &run.source {
                ScenarioSource::Model(world) => {
                    for score in [-PROFILE_SCORE, PROFILE_SCORE] {
                        extremes.short_rates.push(world.to_horizon.at_score(todays_rate, score));
                        extremes.log_indices.push(world.log_index(plan.horizon(), score));
                    }
                }
                ScenarioSource::Generated(_) => {
                    for scale in [-root_horizon, root_horizon] {
                        let short_rate = todays_rate + GENERATED_RATE_REACH * scale;
                        extremes.short_rates.push(plan.pricing.model.nearest_allowed(short_rate));
                        extremes.log_indices.push(GENERATED_LOG_INDEX_REACH * scale);
                    }
                }
                ScenarioSource::Uploaded(scenarios) => {
                    let ends = |values: &[f64]| <[f64; 2]>::from(range(values.iter().copied()));
                    extremes.short_rates.extend(ends(scenarios.horizon_rates()));
                    extremes.log_indices.extend(ends(scenarios.horizon_log_indices()));
                }
            }
        }
        extremes
    }
}
