//! Checks the request, builds the curve, chooses the number of paths, and estimates the cost.

use halley_actuarial::rates::integrated_rate::IntegratedRate;
use halley_method::vocabulary::{CheckedCurve, check_levels, check_tail_size};
use halley_method::{Checks, Cost, ErrorCode};

use super::claims::Claims;
use super::market::BondMarket;
use super::matching::{MatchingUnits, matching_units};
use super::strategies::Strategy;
use super::{CostOfCapital, FittedRateModel, ReserveDiscountingRequest};

const MAX_CAPITAL_GROWTH: f64 = 1e6;
const DEFAULT_PATHS: usize = 100_000;

#[derive(Debug)]
pub struct Plan {
    pub(super) claims: Claims,
    pub(super) market: BondMarket,
    /// The value of the expected payments on the curve, from which every margin is measured.
    pub(super) discounted_reserve: f64,
    pub(super) matching: MatchingUnits,
    /// The strategies to simulate. There are none if nothing is uncertain.
    pub(super) strategies: Vec<Strategy>,
    pub(super) risk_margin: Option<CostOfCapital>,
    /// It is empty if capital follows the discounted reserve.
    pub(super) capital_run_off: Vec<f64>,
    pub(super) risk_adjustment: Option<f64>,
    pub(super) levels: Vec<f64>,
    pub(super) paths: usize,
}

pub fn build(request: &mut ReserveDiscountingRequest, checks: &mut Checks) -> Option<Plan> {
    let claims = Claims::new(request, checks)?;
    check_margin(request, &claims, checks);
    let market = bond_market(request, &claims, checks)?;
    if request.risk_adjustment.is_some() && !request.has_uncertain_claims() {
        let complaint =
            "needs uncertain claims; give `claim_cv`, a `cv` for each payment, or `payment_scenarios`";
        checks.refuse("/risk_adjustment", ErrorCode::Conflict, complaint);
    }
    let discounted_reserve = market.value(&claims.flows);
    if discounted_reserve <= 0.0 && (request.is_uncertain() || request.risk_margin.is_some()) {
        refuse_reserve_that_is_not_positive(request, discounted_reserve, checks);
        return None;
    }

    let matching = matching_units(&market.bonds, &claims.flows);
    let mut paths = 0;
    let mut strategies = Vec::new();
    if request.is_uncertain() {
        paths = choose_paths(request, claims.scenario_count(), checks);
        for (index, given) in request.strategies.iter().enumerate() {
            strategies.extend(Strategy::new(given, index, &market, &claims, &matching, checks));
        }
    }
    Some(Plan {
        claims,
        market,
        discounted_reserve,
        matching,
        strategies,
        risk_margin: request.risk_margin,
        capital_run_off: request.capital_run_off.clone().unwrap_or_default(),
        risk_adjustment: request.risk_adjustment,
        levels: request.levels.clone(),
        paths,
    })
}

fn check_margin(request: &ReserveDiscountingRequest, claims: &Claims, checks: &mut Checks) {
    if request.risk_margin.is_some_and(|terms| terms.floor.is_some() && terms.decay.is_none()) {
        checks.refuse("/risk_margin/decay", ErrorCode::MissingField, "is required with a `floor`");
    }
    let Some(run_off) = &request.capital_run_off else { return };
    if request.risk_margin.is_none() {
        checks.refuse("/risk_margin", ErrorCode::MissingField, "is required with `capital_run_off`");
    }
    let first = run_off[0];
    if first <= 0.0 {
        return checks.refuse(
            "/capital_run_off/0",
            ErrorCode::OutOfRange,
            format_args!("is {first}; it must be above 0"),
        );
    }
    checks.check_each(
        "/capital_run_off",
        run_off.iter().copied(),
        |figure| (0.0..=MAX_CAPITAL_GROWTH).contains(&(figure / first)),
        "from 0 to a million times the first",
    );
    let year_count = claims.last_time().ceil() as usize;
    if run_off.iter().skip(year_count).any(|&figure| figure > 0.0) {
        let complaint =
            format_args!("holds capital after the {year_count} years of payments; give one figure a year");
        checks.refuse("/capital_run_off", ErrorCode::TooLong, complaint);
    }
}

fn bond_market(
    request: &ReserveDiscountingRequest,
    claims: &Claims,
    checks: &mut Checks,
) -> Option<BondMarket> {
    // The last charge for capital falls at the end of the year of the last payment.
    let horizon = if request.risk_margin.is_some() { claims.last_time().ceil() } else { claims.last_time() };
    let CheckedCurve { curve, bonds, .. } =
        request.curve.check_with_bonds("/curve", horizon, request.valuation_date, checks)?;
    let rates = match request.rate_model {
        Some(FittedRateModel::HullWhite(model)) => {
            IntegratedRate { mean_reversion: model.mean_reversion, volatility: model.volatility }
        }
        None => IntegratedRate::default(),
    };
    Some(BondMarket { curve, bonds, illiquidity_premium: request.illiquidity_premium, rates })
}

fn refuse_reserve_that_is_not_positive(
    request: &ReserveDiscountingRequest,
    reserve: f64,
    checks: &mut Checks,
) {
    let pointer = if request.payment_scenarios.is_some() {
        "/payment_scenarios"
    } else if request.undiscounted_reserve.is_some() {
        "/undiscounted_reserve"
    } else {
        "/cash_flows"
    };
    let complaint = format_args!(
        "gives a discounted reserve of {reserve}, and a provision or a margin needs a positive one; claims \
         that you pay are positive"
    );
    checks.refuse(pointer, ErrorCode::OutOfRange, complaint);
}

/// Fills in `simulation.paths` if the request leaves it out. With scenarios, each of them is one path.
fn choose_paths(
    request: &mut ReserveDiscountingRequest,
    scenario_count: Option<usize>,
    checks: &mut Checks,
) -> usize {
    check_levels(&request.levels, checks);
    let Some(count) = scenario_count else {
        let paths = request.simulation.fill_in_paths(DEFAULT_PATHS, &request.levels);
        check_tail_size(paths, &request.levels, "/simulation/paths", checks);
        return paths;
    };
    if *request.simulation.paths.get_or_insert(count) != count {
        let complaint = format_args!("must be {count}, the number of `payment_scenarios`; leave it out");
        checks.refuse("/simulation/paths", ErrorCode::Conflict, complaint);
    }
    check_tail_size(count, &request.levels, "/payment_scenarios", checks);
    count
}

impl Plan {
    pub(super) fn cost(&self) -> Cost {
        const FIXED_SECONDS: f64 = 1e-3;
        // The split of the variance visits every pair of payments.
        const SECONDS_PER_PAIR_AND_STRATEGY: f64 = 4e-8;
        const SECONDS_PER_PAIR_AND_SCENARIO: f64 = 1e-9;
        // Each path steps to the date of every claim and of every payment from a bond, and is then sorted.
        const SECONDS_PER_STEP: f64 = 5e-9;
        const SECONDS_PER_STEP_AND_STRATEGY: f64 = 2e-9;
        const SECONDS_PER_PATH_AND_STRATEGY: f64 = 2e-7;
        const BYTES_PER_PATH: f64 = 40.0;
        const BYTES_PER_PATH_AND_STRATEGY: f64 = 16.0;

        let payments = self.claims.flows.len() as f64;
        let strategies = self.strategies.len() as f64;
        let scenarios = self.claims.scenario_count().unwrap_or(0) as f64;
        let seconds_per_pair =
            SECONDS_PER_PAIR_AND_STRATEGY * strategies + SECONDS_PER_PAIR_AND_SCENARIO * scenarios;

        let bond_payments: usize = self.strategies.iter().map(|strategy| strategy.income.len()).sum();
        let steps = payments + bond_payments as f64;
        let seconds_per_step = SECONDS_PER_STEP + SECONDS_PER_STEP_AND_STRATEGY * strategies;
        let seconds_per_path = steps * seconds_per_step + SECONDS_PER_PATH_AND_STRATEGY * strategies;

        let paths = self.paths as f64;
        let seconds = FIXED_SECONDS + payments * payments * seconds_per_pair + paths * seconds_per_path;
        let bytes = paths * (BYTES_PER_PATH + BYTES_PER_PATH_AND_STRATEGY * strategies);
        Cost::new(seconds, bytes, "/simulation/paths", "use fewer paths or payments")
    }
}
