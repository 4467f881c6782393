//! Describes one rule year by year: its replay on one path, and the range of funds and contributions to
//! which it leads over the scenarios.

use std::borrow::Cow;

use halley_method::{Cancelled, Context, Distribution, SimulatedValue};
use halley_numerics::integration::interpolation::evenly_spaced;

use super::linear_rule::{ExactOutcome, Moments};
use super::plan::Study;
use super::problem::{LEAST_DIVISOR, Problem};
use super::rule::Rule;
use super::scenarios::{Revaluation, Scenarios};
use super::{ContributionOutlook, FundOutlook, PolicyYear, RulePoint, ScenarioBasis};

/// The rule's table has this many funds for each year.
const TABLE_ROWS_PER_YEAR: usize = 41;
/// The table reaches this many standard deviations on each side of the mean fund.
const TABLE_REACH_IN_DEVIATIONS: f64 = 4.0;
/// The table also reaches at least this share of the target or of the mean fund, since a fund may be certain.
const LEAST_TABLE_REACH: f64 = 0.1;

/// The outlook at each time from today to the horizon. `problem` is weighted for the rule's measure.
pub fn years(
    study: &Study,
    problem: &Problem,
    rule: &Rule,
    exact: Option<&ExactOutcome>,
    scenarios: &Scenarios,
    context: &Context,
) -> Result<Vec<PolicyYear>, Cancelled> {
    let one_path = study.replay_growths.iter().map(|&growth| vec![growth]).collect();
    let replay =
        Followed::new(rule, problem, &Scenarios::of_returns(ScenarioBasis::Listed, one_path), context)?;
    let followed = Followed::new(rule, problem, scenarios, context)?;
    let paths = RulePaths { study, problem, rule, exact, scenarios, replay, followed };

    context.map(problem.horizon() + 1, |time| {
        let is_before_horizon = time < problem.horizon();
        let contribution = if is_before_horizon { Some(paths.contribution(time, context)?) } else { None };
        Ok(PolicyYear { time, fund: paths.fund(time, context)?, contribution })
    })
}

/// The funds and the contributions to which a rule leads, by time and then by path.
struct Followed {
    funds: Vec<Vec<f64>>,
    contributions: Vec<Vec<f64>>,
}

impl Followed {
    fn new(
        rule: &Rule,
        problem: &Problem,
        scenarios: &Scenarios,
        context: &Context,
    ) -> Result<Self, Cancelled> {
        let mut funds = vec![vec![problem.initial_fund; scenarios.count()]];
        let mut contributions = Vec::new();
        rule.follow(problem, scenarios, context, |_, paid, closing_funds| {
            contributions.push(paid.to_vec());
            funds.push(closing_funds.to_vec());
        })?;
        Ok(Self { funds, contributions })
    }
}

struct RulePaths<'a> {
    study: &'a Study,
    problem: &'a Problem,
    rule: &'a Rule,
    exact: Option<&'a ExactOutcome>,
    scenarios: &'a Scenarios,
    replay: Followed,
    followed: Followed,
}

impl RulePaths<'_> {
    fn fund(&self, time: usize, context: &Context) -> Result<FundOutlook, Cancelled> {
        let funds = &self.followed.funds[time];
        let target = self.problem.target_at(time);
        let liability = self.study.projections[time].accrued_liability;

        let amount = self.scenarios.distribution(funds, &self.study.levels, context)?;
        let moments = match self.exact {
            Some(exact) => exact.funds[time],
            None => sample_moments(&amount),
        };
        let covering = self.scenarios.against_projected_liability(time, funds);
        let funding_ratio = match &covering {
            Cow::Borrowed(_) => as_share_of(&amount, liability),
            Cow::Owned(funds) => {
                as_share_of(&self.scenarios.distribution(funds, &self.study.levels, context)?, liability)
            }
        };
        Ok(FundOutlook {
            target,
            replay: self.replay.funds[time][0],
            mean: moments.mean,
            standard_deviation: moments.standard_deviation,
            probability_below_target: self.scenarios.probability_below(&covering, target),
            probability_negative: self.scenarios.probability_below(funds, 0.0),
            funding_ratio,
            amount,
        })
    }

    fn contribution(&self, time: usize, context: &Context) -> Result<ContributionOutlook, Cancelled> {
        let Self { problem, rule, scenarios, .. } = *self;
        let year = &problem.years[time];
        let line = rule.lines().map(|lines| lines[time]);
        let floor = year.floor.is_finite().then_some(year.floor);
        let cap = year.cap.is_finite().then_some(year.cap);
        let payroll = self.study.projections[time].payroll;

        let contributions = &self.followed.contributions[time];
        let amount = scenarios.distribution(contributions, &self.study.levels, context)?;
        let moments = match self.exact {
            Some(exact) => exact.contributions[time],
            None => sample_moments(&amount),
        };
        Ok(ContributionOutlook {
            policy_intercept: line.map(|line| line.intercept),
            policy_slope: line.map(|line| line.slope),
            floor,
            cap,
            replay: self.replay.contributions[time][0],
            mean: moments.mean,
            standard_deviation: moments.standard_deviation,
            probability_negative: scenarios.probability_below(contributions, 0.0),
            probability_at_floor: floor
                .map(|floor| scenarios.probability(contributions, |paid| paid <= floor)),
            probability_at_cap: cap.map(|cap| scenarios.probability(contributions, |paid| paid >= cap)),
            probability_change_limited: year.change_limit.is_some().then(|| self.probability_held_back(time)),
            share_of_normal_cost: as_share_of(&amount, year.normal_cost),
            share_of_payroll: payroll.and_then(|payroll| as_share_of(&amount, payroll)),
            amount,
        })
    }

    /// The chance that the rule would pay something else, but for the limit on the change.
    fn probability_held_back(&self, time: usize) -> SimulatedValue {
        let Self { problem, rule, scenarios, .. } = *self;
        let miss_on = |(path, (&fund, paid)): (usize, (&f64, &f64))| {
            paid - problem.years[time].within_bounds(rule.aim(
                problem,
                time,
                fund,
                scenarios.revaluation(time, path),
            ))
        };
        let paths = self.followed.funds[time].iter().zip(&self.followed.contributions[time]).enumerate();
        scenarios.probability(&paths.map(miss_on).collect::<Vec<f64>>(), |miss| miss != 0.0)
    }
}

fn sample_moments(amount: &Distribution) -> Moments {
    Moments { mean: amount.mean, standard_deviation: amount.standard_deviation }
}

/// Divides an amount by `whole`. There is no share of a whole that is not positive.
fn as_share_of(amount: &Distribution, whole: f64) -> Option<Distribution> {
    (whole >= LEAST_DIVISOR).then(|| amount.scaled(whole.recip()))
}

/// Tabulates the rule over the funds that each year is likely to see. A linear rule needs no table, since
/// its intercept and slope describe it.
pub fn rule_table(problem: &Problem, rule: &Rule, years: &[PolicyYear]) -> Vec<RulePoint> {
    if rule.lines().is_some() {
        return Vec::new();
    }

    let mut table = Vec::new();
    for year in &years[..problem.horizon()] {
        let time = year.time;
        let FundOutlook { target, mean, standard_deviation, .. } = year.fund;
        let least_reach = LEAST_TABLE_REACH * target.abs().max(mean.abs());
        let reach = (TABLE_REACH_IN_DEVIATIONS * standard_deviation).max(least_reach);

        for fund in evenly_spaced(mean - reach, mean + reach, TABLE_ROWS_PER_YEAR) {
            let aim = rule.aim(problem, time, fund, Revaluation::NONE);
            table.push(RulePoint { time, fund, contribution: problem.years[time].within_bounds(aim) });
        }
    }
    table
}
