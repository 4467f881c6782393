//! Outer scenarios, which are the ways in which the market may reach the horizon.

use halley_actuarial::rates::shifted_model::ShiftedModel;
use halley_method::{Cancelled, Context};
use halley_numerics::simulation::driver::{BLOCK_PATHS, Block};

use super::levels::{LevelLaw, LevelScores};
use super::pricing::{FundRoute, IndexBasis, MarketState, Pricing, ScenarioCurve};
use super::world::{MarketPaths, World};
use crate::reserve_risk::{HorizonState, RiskDriver};

/// Every scenario's market in one year.
#[derive(Debug, Clone, Default)]
pub struct YearStates {
    pub short_rates: Vec<f64>,
    /// Each scenario's equity driver.
    pub log_indices: Vec<f64>,
    /// The pricing model shifted to each scenario's own curve. It is empty if the model gives the curve,
    /// and has one entry if every scenario has the same.
    curves: Vec<ShiftedModel>,
}

impl YearStates {
    /// States in which the pricing model gives the curve from the short rate.
    pub fn new(short_rates: Vec<f64>, log_indices: Vec<f64>) -> Self {
        Self { short_rates, log_indices, curves: Vec::new() }
    }

    /// Adds a scenario that has a curve of its own.
    pub fn push_curve(&mut self, scenario: ScenarioCurve) {
        self.short_rates.push(scenario.short_rate);
        self.curves.push(scenario.curve);
    }
}

/// Equally likely scenarios, whether drawn or uploaded.
#[derive(Debug, Clone)]
pub struct OuterScenarios {
    pub basis: IndexBasis,
    /// The years that are kept, of which the last is the horizon.
    pub years: Vec<YearStates>,
    /// This is empty unless the levels of mortality and lapses move.
    level_scores: Vec<LevelScores>,
    /// This is empty unless there are accounts.
    fund_routes: Vec<FundRoute>,
    /// This is empty except under the forward measure. See [`Self::log_deflator`].
    log_deflators: Vec<f64>,
}

impl OuterScenarios {
    /// A set that has no scenarios yet.
    pub fn new(basis: IndexBasis, kept_years: usize) -> Self {
        Self {
            basis,
            years: vec![YearStates::default(); kept_years],
            level_scores: Vec::new(),
            fund_routes: Vec::new(),
            log_deflators: Vec::new(),
        }
    }

    /// Steps a year at a time to the horizon, and keeps the last `kept_years` of each path.
    pub fn draw(
        world: &World,
        pricing: &Pricing,
        paths: usize,
        kept_years: usize,
        with_index: bool,
        context: &Context,
    ) -> Result<Self, Cancelled> {
        let horizon = pricing.horizon();
        let draw_block = |mut block: Block| {
            let lanes = block.paths.len();
            let mut market = MarketPaths::new(lanes, pricing.short_rate);
            let mut drawn = Self::new(world.basis, 0);
            if world.basis == IndexBasis::Forward {
                drawn.log_deflators = vec![-pricing.today().log_discount(horizon); lanes];
            }

            for year in 0..horizon {
                context.check()?;
                let bond = pricing.todays_curve().log_bond(year, 1);
                for (log_deflator, &rate) in drawn.log_deflators.iter_mut().zip(&market.short_rates) {
                    *log_deflator += bond.at(rate);
                }
                market.advance(world, with_index, &mut block.stream);
                if horizon - year <= kept_years {
                    drawn.years.push(YearStates::new(market.short_rates.clone(), market.log_indices.clone()));
                }
            }
            Ok(drawn)
        };

        let mut all = Self::new(world.basis, kept_years);
        context.simulate(paths, BLOCK_PATHS, draw_block, |block| all.append(block))?;
        Ok(all)
    }

    /// One scenario for each of the `states`, in which the short rate and the log index move there in a
    /// straight line.
    pub fn straight_to(pricing: &Pricing, states: &[HorizonState]) -> Self {
        let horizon = pricing.horizon();
        let mut scenarios = Self::new(IndexBasis::Spot, 0);
        for year in 1..=horizon {
            let share = year as f64 / horizon as f64;
            let rate = |state: &HorizonState| (1.0 - share) * pricing.short_rate + share * state.short_rate;
            let log_indices = states.iter().map(|state| share * state.index_ratio.ln()).collect();
            scenarios.years.push(YearStates::new(states.iter().map(rate).collect(), log_indices));
        }
        scenarios
    }

    /// Gives each scenario its levels of mortality and lapses, independently of its market.
    pub fn with_levels(mut self, law: &LevelLaw, context: &Context) -> Self {
        self.level_scores = law.draw(self.count(), &mut context.named("levels").stream(0));
        self
    }

    /// Gives each scenario the route by which its fund reaches the horizon.
    pub fn with_fund_routes(mut self, volatility: f64, context: &Context) -> Self {
        let mut stream = context.named("routes").stream(0);
        self.fund_routes = (0..self.count()).map(|_| FundRoute::draw(volatility, &mut stream)).collect();
        self
    }

    /// One scenario, with the rates of the path whose yield is the median, the index of the path whose index
    /// is, a straight route there and no change in the levels. The yield is that for half of `curve_years`.
    pub fn central(&self, pricing: &Pricing, curve_years: usize) -> Self {
        let median_by = |figure: &dyn Fn(MarketState) -> f64| {
            let figure_of = |path: usize| (figure(self.state(pricing, pricing.horizon(), path)), path);
            let mut figures: Vec<(f64, usize)> = (0..self.count()).map(figure_of).collect();
            figures.select_nth_unstable_by(self.count() / 2, |first, second| first.0.total_cmp(&second.0)).1.1
        };
        let rate_path = median_by(&|state| state.log_discount(curve_years.div_ceil(2)));
        let index_path = median_by(&|state| state.log_index);
        let central_year = |year: &YearStates| YearStates {
            short_rates: vec![year.short_rates[rate_path]],
            log_indices: vec![year.log_indices[index_path]],
            curves: year.curves.get(rate_path).cloned().into_iter().collect(),
        };
        Self {
            years: self.years.iter().map(central_year).collect(),
            fund_routes: self.straight_routes(1),
            ..Self::new(self.basis, 0)
        }
    }

    fn straight_routes(&self, count: usize) -> Vec<FundRoute> {
        vec![FundRoute::default(); count.min(self.fund_routes.len())]
    }

    /// The same scenarios, with every driver but one held as it is in the `central` one.
    pub fn with_only(&self, driver: RiskDriver, central: &Self) -> Self {
        let mixed_year = |(own, central): (&YearStates, &YearStates)| {
            let rates = if driver == RiskDriver::InterestRates { own } else { central };
            let index = if driver == RiskDriver::Equity { own } else { central };
            let for_all = |values: &[f64]| values.repeat(self.count() / values.len());
            YearStates {
                short_rates: for_all(&rates.short_rates),
                log_indices: for_all(&index.log_indices),
                curves: rates.curves.clone(),
            }
        };
        let moving = [RiskDriver::Mortality, RiskDriver::Lapse].map(|level| f64::from(level == driver));
        let moved = |scores: &LevelScores| [scores[0] * moving[0], scores[1] * moving[1]];
        Self {
            years: self.years.iter().zip(&central.years).map(mixed_year).collect(),
            level_scores: self.level_scores.iter().map(moved).collect(),
            fund_routes: if driver == RiskDriver::Equity {
                self.fund_routes.clone()
            } else {
                self.straight_routes(self.count())
            },
            ..Self::new(self.basis, 0)
        }
    }

    /// Adds more scenarios, which keep the same years.
    pub fn append(&mut self, more: Self) {
        for (year, more_of_year) in self.years.iter_mut().zip(more.years) {
            year.short_rates.extend(more_of_year.short_rates);
            year.log_indices.extend(more_of_year.log_indices);
            year.curves.extend(more_of_year.curves);
        }
        self.log_deflators.extend(more.log_deflators);
    }

    pub fn count(&self) -> usize {
        self.horizon_rates().len()
    }

    /// Each scenario's short rate at the horizon.
    pub fn horizon_rates(&self) -> &[f64] {
        self.years.last().map_or(&[], |year| &year.short_rates)
    }

    /// Each scenario's equity driver at the horizon.
    pub fn horizon_log_indices(&self) -> &[f64] {
        self.years.last().map_or(&[], |year| &year.log_indices)
    }

    /// Whether each scenario has a whole curve, and not just a short rate.
    pub fn has_own_curves(&self) -> bool {
        self.years.iter().any(|year| !year.curves.is_empty())
    }

    /// Under the forward measure this is ln(Π P(t, t + 1) / P(0, H)) along the path to the horizon H, which
    /// turns discounting on today's curve into discounting along the path. Otherwise it is zero.
    pub fn log_deflator(&self, path: usize) -> f64 {
        self.log_deflators.get(path).copied().unwrap_or_default()
    }

    /// Does what [`Self::log_deflator`] does, along the path to an earlier `year`. Every year must be kept.
    pub fn log_deflator_to(&self, pricing: &Pricing, year: usize, path: usize) -> f64 {
        if self.basis != IndexBasis::Forward {
            return 0.0;
        }
        let later_years: f64 = (1..year).map(|year| self.state(pricing, year, path).log_discount(1)).sum();
        later_years + pricing.today().log_discount(1) - pricing.today().log_discount(year)
    }

    /// The market in scenario `path` in a `year` that was kept.
    pub fn state<'a>(&'a self, pricing: &'a Pricing, year: usize, path: usize) -> MarketState<'a> {
        let years_before_horizon = pricing.horizon() - year;
        let states = &self.years[self.years.len() - 1 - years_before_horizon];
        MarketState {
            curve: states.curves.get(path).or(states.curves.first()).unwrap_or(&pricing.curves[year]),
            short_rate: states.short_rates[path],
            level_scores: self.level_scores.get(path).copied().unwrap_or_default(),
            log_index: states.log_indices[path],
            fund_route: self.fund_routes.get(path).copied(),
        }
    }
}
