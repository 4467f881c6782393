//! Draws the fund's returns from a fitted scenario model, and revalues the plan on the model's yields.
//!
//! Let Δ be the change since today in the continuous zero rate, at the tenor of the liability's duration D.
//! With the convexity K, the liability is multiplied by exp(−D Δ + ½ (K − D²) Δ²). That is exact if the
//! times of its payments, weighted by their values, are normally distributed.

use halley_actuarial::rates::curve::ZeroCurve;
use halley_actuarial::rates::scenario_generator::Paths;
use halley_method::vocabulary::MarketModel;
use halley_method::{Cancelled, Checks, Context, ErrorCode};
use halley_numerics::simulation::driver::Block;
use halley_numerics::vector::TILE;

use super::scenarios::{Revaluation, Scenarios};
use super::{FundInvestment, PensionContributionsRequest, ProjectedYear, ScenarioBasis};

/// A liability below this share of the largest one needs no duration.
const NEGLIGIBLE_SHARE: f64 = 1e-6;
/// The zero rate of a shorter duration is read at this tenor, in years.
const LEAST_TENOR: f64 = 0.01;
const NANOSECONDS_PER_CURVE: f64 = 250.0;
const NANOSECONDS_PER_YIELD: f64 = 40.0;

#[derive(Debug, Clone)]
pub struct FittedMarket {
    model: MarketModel,
    investment: FundInvestment,
    /// The request's duration, for the years that have none of their own.
    usual_duration: f64,
}

impl FittedMarket {
    /// Refuses the fields that mean nothing without a `real_world`.
    pub fn check_unused(request: &PensionContributionsRequest, checks: &mut Checks) {
        let fields = [
            ("/investment", request.investment.is_some()),
            ("/liability_duration", request.liability_duration.is_some()),
        ];
        for (pointer, is_given) in fields {
            if is_given && request.real_world.is_none() {
                checks.refuse(pointer, ErrorCode::Conflict, "has no effect without `real_world`");
            }
        }
    }

    /// The request must have a `real_world`.
    pub fn new(
        request: &PensionContributionsRequest,
        projections: &[ProjectedYear],
        checks: &mut Checks,
    ) -> Option<Self> {
        let model = request.real_world.as_ref()?.check(checks)?;
        if request.return_scenarios.is_some() {
            checks.refuse("/return_scenarios", ErrorCode::Conflict, "cannot be given with `real_world`");
        }
        let Some(investment) = request.investment else {
            checks.refuse("/investment", ErrorCode::MissingField, "is required with `real_world`");
            return None;
        };
        if investment.equity_share > 0.0 && model.index.is_none() {
            checks.refuse(
                "/real_world/index",
                ErrorCode::MissingField,
                "is required, since the fund holds shares",
            );
        }
        if investment.equity_share < 1.0 && investment.bond_term.is_none() {
            checks.refuse(
                "/investment/bond_term",
                ErrorCode::MissingField,
                "is required, since the fund holds bonds",
            );
        }
        if request.liability_duration.is_none() {
            check_durations_given(projections, checks);
        }

        let market =
            Self { model, investment, usual_duration: request.liability_duration.unwrap_or_default() };
        let tenors = projections.iter().flat_map(|year| market.durations(year));
        market
            .model
            .check_reaches(tenors.fold(investment.bond_term.unwrap_or_default(), f64::max), checks)?;
        Some(market)
    }

    /// The durations of the liability and of the normal cost.
    fn durations(&self, year: &ProjectedYear) -> [f64; 2] {
        let duration = year.liability_duration.unwrap_or(self.usual_duration);
        [duration, year.normal_cost_duration.unwrap_or(duration)]
    }

    /// The time to take one path through one year.
    pub fn year_seconds(&self) -> f64 {
        let pricing = NANOSECONDS_PER_CURVE + NANOSECONDS_PER_YIELD * self.model.yields.len() as f64;
        1e-9 * (self.model.year_nanoseconds() + pricing)
    }

    pub fn scenarios(
        &self,
        projections: &[ProjectedYear],
        paths: usize,
        context: &Context,
    ) -> Result<Scenarios, Cancelled> {
        let horizon = projections.len() - 1;
        let today = Prices {
            curve: (!self.model.yields.is_empty()).then(|| self.model.starting_curve()),
            log_index: 0.0,
        };
        let draw_block = |block: Block| {
            let mut opening = vec![today.clone(); block.paths.len()];
            let mut years = Vec::new();
            self.model.follow(horizon, block.stream, context, |time, paths| {
                let mut outcomes = Vec::new();
                for (lane, opening) in opening.iter_mut().enumerate() {
                    let closing = self.prices(paths, lane);
                    outcomes.push((
                        self.growth(opening, &closing),
                        self.revalue(&projections[time], &today, &closing),
                    ));
                    *opening = closing;
                }
                years.push(outcomes);
            })?;
            Ok(years)
        };

        let mut growths = vec![Vec::new(); horizon];
        let mut revaluations = vec![Vec::new(); horizon + 1];
        revaluations[0] = vec![Revaluation::NONE; paths];
        context.simulate(paths, TILE, draw_block, |years| {
            for (time, outcomes) in years.into_iter().enumerate() {
                growths[time].extend(outcomes.iter().map(|&(growth, _)| growth));
                revaluations[time + 1].extend(outcomes.iter().map(|&(_, revaluation)| revaluation));
            }
        })?;
        Ok(Scenarios { basis: ScenarioBasis::Simulated, growths, revaluations })
    }

    fn prices(&self, paths: &Paths, lane: usize) -> Prices {
        let curve = (!self.model.yields.is_empty()).then(|| self.model.curve_on(paths, lane));
        Prices { curve, log_index: self.model.log_index_on(paths, lane) }
    }

    /// The bond is sold after a year, when its term is a year shorter.
    fn growth(&self, opening: &Prices, closing: &Prices) -> f64 {
        let FundInvestment { equity_share, bond_term, dividend_yield } = self.investment;
        let equity = (closing.log_index - opening.log_index).exp() * (1.0 + dividend_yield);
        let bond = bond_term
            .map_or(0.0, |term| (closing.log_discount(term - 1.0) - opening.log_discount(term)).exp());
        equity_share * equity + (1.0 - equity_share) * bond
    }

    fn revalue(&self, year: &ProjectedYear, today: &Prices, now: &Prices) -> Revaluation {
        let rise_at = |duration: f64| {
            let tenor = duration.max(LEAST_TENOR);
            (today.log_discount(tenor) - now.log_discount(tenor)) / tenor
        };
        let [duration, cost_duration] = self.durations(year);
        let variance =
            year.liability_convexity.map_or(0.0, |convexity| (convexity - duration * duration).max(0.0));
        let rise = rise_at(duration);
        Revaluation {
            liability_factor: (rise * (0.5 * variance * rise - duration)).exp(),
            extra_normal_cost: year.normal_cost.unwrap_or_default()
                * (-cost_duration * rise_at(cost_duration)).exp_m1(),
        }
    }
}

/// The market on one path at one time. It has no curve if nothing depends on interest rates.
#[derive(Clone)]
struct Prices {
    curve: Option<ZeroCurve>,
    log_index: f64,
}

impl Prices {
    fn log_discount(&self, years: f64) -> f64 {
        self.curve.as_ref().map_or(0.0, |curve| curve.log_discount(years))
    }
}

fn check_durations_given(projections: &[ProjectedYear], checks: &mut Checks) {
    let largest = projections.iter().map(|year| year.accrued_liability.abs()).fold(0.0, f64::max);
    let lacks_one = |year: &&ProjectedYear| {
        year.liability_duration.is_none() && year.accrued_liability.abs() > NEGLIGIBLE_SHARE * largest
    };
    if let Some(year) = projections[1..].iter().find(lacks_one) {
        let complaint = format!(
            "is required with `real_world`, since the projections give none at time {}; give 0 to keep the \
             liability as projected",
            year.time
        );
        checks.refuse("/liability_duration", ErrorCode::MissingField, complaint);
    }
}
