//! Runs the method. Under each measure it finds the best rule, describes it, and compares it with others.

use halley_method::{Cancelled, Checks, Context};

use super::linear_rule::{self, Recursion};
use super::plan::Study;
use super::problem::{LEAST_DIVISOR, Problem};
use super::rule::Rule;
use super::scenarios::Scenarios;
use super::{
    FrontierPoint, FundingMeasure, FundingPolicy, PensionContributionsResult, comparison, outlook, warnings,
};

/// In the job's progress, solving counts for this many times as much as making the scenarios.
const SOLVING_WORK: f64 = 20.0;
/// In the job's progress, the yearly outlook counts for as much as scoring this many rules.
const OUTLOOK_WORK: f64 = 8.0;

pub fn run(
    study: &Study,
    context: &Context,
    checks: &mut Checks,
) -> Result<PensionContributionsResult, Cancelled> {
    let [scenario_stage, solving_stage] = context.split([1.0, SOLVING_WORK]);
    let scenarios = study.scenario_source.scenarios(&study.problem, &study.projections, &scenario_stage)?;
    warnings::review_market(&study.problem, &scenarios, checks);

    let measure_stages = solving_stage.stages(&vec![1.0; study.measures.len()]);
    let mut policies = Vec::new();
    for (&measure, stage) in study.measures.iter().zip(&measure_stages) {
        let policy = policy(study, measure, &scenarios, stage)?;
        warnings::review(&study.problem, &policy, checks);
        policies.push(policy);
    }

    Ok(PensionContributionsResult {
        policies,
        projections: study.projections.clone(),
        scenario_basis: scenarios.basis,
        scenario_count: scenarios.count(),
    })
}

fn policy(
    study: &Study,
    measure: FundingMeasure,
    scenarios: &Scenarios,
    context: &Context,
) -> Result<FundingPolicy, Cancelled> {
    let [outlook_stage, comparison_stage, frontier_stage] =
        context.split([OUTLOOK_WORK, study.spreads.len() as f64, study.frontier_factors.len() as f64]);

    let problem = study.problem.weighted_for(measure);
    let recursion = if study.as_published { Recursion::AsPublished(measure) } else { Recursion::Correct };
    let rule = Rule::optimal(&problem, recursion, context)?;
    let performance = rule.performance(&problem, scenarios, context)?;

    let years =
        outlook::years(study, &problem, &rule, performance.exact.as_ref(), scenarios, &outlook_stage)?;
    let comparison = comparison::compare(&problem, study, &performance, scenarios, &comparison_stage)?;
    let frontier = frontier_stage.map(study.frontier_factors.len(), |index| {
        frontier_point(&problem, study.frontier_factors[index], recursion, scenarios, context)
    })?;

    let final_fund = years[problem.horizon()].fund.replay;
    let final_liability = study.projections[problem.horizon()].accrued_liability;
    Ok(FundingPolicy {
        measure,
        first_contribution: performance.first_contribution,
        risks: performance.risks,
        objective_paying_normal_cost: objective_paying_normal_cost(&problem, scenarios),
        final_fund,
        final_funding_ratio: (final_liability >= LEAST_DIVISOR).then(|| final_fund / final_liability),
        rule_table: outlook::rule_table(&problem, &rule, &years),
        years,
        comparison,
        frontier,
    })
}

/// Finds the best rule for a multiple of the solvency weight. It is scored at the request's own weight, so
/// that the points of the frontier can be compared.
fn frontier_point(
    problem: &Problem,
    weight_factor: f64,
    recursion: Recursion,
    scenarios: &Scenarios,
    context: &Context,
) -> Result<FrontierPoint, Cancelled> {
    let rule = Rule::optimal(&problem.with_solvency_factor(weight_factor), recursion, context)?;
    let performance = rule.performance(problem, scenarios, context)?;
    Ok(FrontierPoint {
        weight_factor,
        first_contribution: performance.first_contribution,
        risks: performance.risks,
    })
}

/// The exact objective of paying the normal cost every year, whatever the bounds. Such a rule has no
/// contribution risk, so its objective is its solvency risk. The formula holds only for a two-sided penalty
/// and the model's own returns.
fn objective_paying_normal_cost(problem: &Problem, scenarios: &Scenarios) -> Option<f64> {
    if problem.deficit_only || !scenarios.follow_the_model() {
        return None;
    }
    let lines = linear_rule::paying_normal_cost(problem);
    Some(linear_rule::exact_outcome(problem, &lines).solvency_risk)
}
