//! Checks the request, and arranges it for the calculation.
//!
//! A large census is too slow to project while the caller waits. It is checked here and projected when the
//! job runs, so the checks that need its projected figures are made then.

use std::borrow::Cow;

use halley_method::vocabulary::{check_levels, check_one_of, check_tail_size};
use halley_method::{Checks, Context, ErrorCode, Failure, WarningCode};

use super::census::CheckedCensus;
use super::market::FittedMarket;
use super::problem::Problem;
use super::scenario_source::ScenarioSource;
use super::spread::Spread;
use super::{
    Corridor, FundingMeasure, PensionContributionsRequest, ProjectedYear, measures, projections, schedule,
};

const DEFAULT_PATHS: usize = 10_000;
/// A realised return above this is more likely to be a percentage than a decimal.
const MAX_REALISED_RETURN: f64 = 5.0;
/// A deficit is spread over no more years than the longest horizon.
const MAX_SPREAD_YEARS: f64 = 100.0;
/// A factor on the solvency weight has the same limit as the weight itself.
const MAX_FRONTIER_FACTOR: f64 = 1e6;

/// A request that has been checked. This is the plan of the calculation, and not the pension plan.
#[derive(Debug)]
pub struct Plan {
    /// With a census, this study rests on placeholder projections, which [`Plan::final_study`] replaces.
    pub(super) study: Study,
    pub(super) pending: Option<PendingCensus>,
}

/// A census that is still to be projected.
#[derive(Debug)]
pub struct PendingCensus {
    pub census: CheckedCensus,
    /// The rest of the request is kept, so that the problem can be built again from the real projections.
    request: PensionContributionsRequest,
}

/// Everything that is needed to find the best rules and to judge them.
#[derive(Debug, Clone)]
pub struct Study {
    /// This problem has the request's plain weights, which each measure then adjusts.
    pub problem: Problem,
    pub projections: Vec<ProjectedYear>,
    pub measures: Vec<FundingMeasure>,
    pub scenario_source: ScenarioSource,
    /// This holds 1 + the return in each year of the one path on which the rule is replayed.
    pub replay_growths: Vec<f64>,
    pub spreads: Vec<Spread>,
    pub corridor: Option<(Corridor, Spread)>,
    pub frontier_factors: Vec<f64>,
    pub as_published: bool,
    pub levels: Vec<f64>,
}

/// Checks the request and fills in its defaults. It returns `None` only after recording a fault.
pub fn build(request: &mut PensionContributionsRequest, checks: &mut Checks) -> Option<Plan> {
    check_lists(request, checks);
    FittedMarket::check_unused(request, checks);
    if request.corridor.is_some_and(|corridor| corridor.lower > corridor.upper) {
        checks.refuse("/corridor/lower", ErrorCode::Conflict, "must not be above `upper`");
    }
    checks.warn_if_high_rate("/valuation_rate", request.valuation_rate);
    let sources = [("projections", request.projections.is_some()), ("census", request.census.is_some())];
    check_one_of("", &sources, checks)?;

    let horizon = request.horizon;
    let valuation_rate = request.valuation_rate;
    let census = match &request.census {
        Some(census) => Some(CheckedCensus::new(census, horizon, valuation_rate, checks)?),
        None => None,
    };
    let mut projections = match &request.projections {
        Some(rows) => projections::arrange(rows, horizon, valuation_rate, checks)?,
        None => (0..=horizon).map(placeholder_year).collect(),
    };
    projections::add_member_contributions(&mut projections, request.member_contribution_rate, checks)?;

    let problem = schedule::problem(request, &projections, checks)?;
    let measures = match census {
        Some(_) => measures::requested(request.measure),
        None => measures::usable(request.measure, &projections, checks),
    };
    if request.as_published {
        check_as_published(&problem, checks);
    }
    checks.passed().ok()?;

    let spread = |&years: &usize| Spread::over(years, request.spread_growth, valuation_rate);
    let spreads = request.spread_years.iter().map(spread).collect();
    let corridor = request.corridor.map(|corridor| (corridor, spread(&corridor.spread_years)));
    let study = Study {
        scenario_source: scenario_source(request, &problem, &projections, checks)?,
        corridor,
        replay_growths: replay_growths(request, &problem),
        problem,
        projections,
        measures,
        spreads,
        frontier_factors: request.frontier_factors.clone(),
        as_published: request.as_published,
        levels: request.levels.clone(),
    };
    let pending = census.map(|census| PendingCensus { census, request: copy_without_large_tables(request) });
    Some(Plan { study, pending })
}

impl Plan {
    /// The study to run. If there is a census, this projects it and makes the checks that need its figures.
    pub(super) fn final_study(
        &self,
        context: &Context,
        checks: &mut Checks,
    ) -> Result<Cow<'_, Study>, Failure> {
        let Some(PendingCensus { census, request }) = &self.pending else {
            return Ok(Cow::Borrowed(&self.study));
        };
        let mut projections = census.project(context)?;
        projections::add_member_contributions(&mut projections, request.member_contribution_rate, checks);

        // The schedule's warnings were given when the request was checked, so only its faults are kept.
        let mut schedule_checks = Checks::default();
        let problem = schedule::problem(&mut request.clone(), &projections, &mut schedule_checks);
        let problem = schedule_checks.finish(problem)?;

        let measures = measures::usable(request.measure, &projections, checks);
        checks.passed()?;
        Ok(Cow::Owned(Study { problem, projections, measures, ..self.study.clone() }))
    }
}

/// A year with every amount set to 1. It lets the schedule and the bounds be checked before a census is
/// projected, and never reaches the result.
fn placeholder_year(time: usize) -> ProjectedYear {
    ProjectedYear {
        normal_cost: Some(1.0),
        benefits: Some(1.0),
        payroll: Some(1.0),
        ..ProjectedYear::new(time, 1.0)
    }
}

/// Copies the request without its `census` and `return_scenarios`, which may have millions of rows. They
/// are taken out while the rest is cloned, and then put back.
fn copy_without_large_tables(request: &mut PensionContributionsRequest) -> PensionContributionsRequest {
    let census = request.census.take();
    let return_scenarios = request.return_scenarios.take();
    let copy = request.clone();
    request.census = census;
    request.return_scenarios = return_scenarios;
    copy
}

/// Checks the items of the lists of numbers, for which the schema has no ranges.
fn check_lists(request: &PensionContributionsRequest, checks: &mut Checks) {
    check_levels(&request.levels, checks);
    checks.check_each(
        "/realised_returns",
        request.realised_returns.as_deref().unwrap_or_default().iter().copied(),
        |rate| rate > -1.0 && rate <= MAX_REALISED_RETURN,
        "above -1 and at most 5 (write 8% as 0.08)",
    );
    checks.check_each(
        "/spread_years",
        request.spread_years.iter().map(|&years| years as f64),
        |years| (1.0..=MAX_SPREAD_YEARS).contains(&years),
        "from 1 to 100",
    );
    checks.check_each(
        "/frontier_factors",
        request.frontier_factors.iter().copied(),
        |factor| (0.0..=MAX_FRONTIER_FACTOR).contains(&factor),
        "from 0 to a million",
    );

    if let Some(returns) = &request.realised_returns
        && returns.len() < request.horizon
    {
        let complaint = format!("has {} returns; the horizon needs {}", returns.len(), request.horizon);
        checks.refuse("/realised_returns", ErrorCode::TooShort, complaint);
    }
}

fn check_as_published(problem: &Problem, checks: &mut Checks) {
    if !problem.is_linear() {
        let complaint = "repeats the paper's linear rule, so it takes no bounds and no `deficit_only`";
        checks.refuse("/as_published", ErrorCode::Conflict, complaint);
    }
    let message = "The rule repeats slips in the program behind the paper's tables. It is not optimal; \
                   use it only to check them.";
    checks.warn(WarningCode::AsPublished, message);
}

/// A fitted model or the caller's own scenarios are used if there are any. Otherwise every path is listed if
/// that is possible, and paths are simulated if it is not.
fn scenario_source(
    request: &mut PensionContributionsRequest,
    problem: &Problem,
    projections: &[ProjectedYear],
    checks: &mut Checks,
) -> Option<ScenarioSource> {
    let mut market = None;
    if request.real_world.is_some() {
        market = Some(Box::new(FittedMarket::new(request, projections, checks)?));
    } else if let Some(rows) = &request.return_scenarios {
        let supplied = ScenarioSource::supplied(rows, request.horizon, checks)?;
        check_tail_size(supplied.path_count(), &request.levels, "/return_scenarios", checks);
        return Some(supplied);
    } else if let Some(listed) = ScenarioSource::listed(problem) {
        return Some(listed);
    }
    let paths = request.simulation.fill_in_paths(DEFAULT_PATHS, &request.levels);
    check_tail_size(paths, &request.levels, "/simulation/paths", checks);
    Some(match market {
        Some(market) => ScenarioSource::Fitted { market, paths },
        None => ScenarioSource::Simulated { paths },
    })
}

fn replay_growths(request: &PensionContributionsRequest, problem: &Problem) -> Vec<f64> {
    match &request.realised_returns {
        Some(returns) => returns[..request.horizon].iter().map(|rate| 1.0 + rate).collect(),
        None => problem.years.iter().map(|year| year.mean_growth).collect(),
    }
}
