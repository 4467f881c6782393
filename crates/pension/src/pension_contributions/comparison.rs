//! Compares the best rule with those that employers commonly use, on the same scenarios and within the same
//! bounds.

use halley_method::{Cancelled, Context, SimulatedValue};

use super::linear_rule::{self, Recursion};
use super::plan::Study;
use super::problem::Problem;
use super::rule::{Performance, Rule};
use super::scenarios::Scenarios;
use super::{ComparedRule, Corridor, FundingRule};

/// A rule with which the best one is compared.
struct Alternative {
    kind: FundingRule,
    spread_years: Option<usize>,
    rule: Rule,
}

/// The rows of the result's `comparison`, with the optimal rule first.
pub fn compare(
    problem: &Problem,
    study: &Study,
    optimal: &Performance,
    scenarios: &Scenarios,
    context: &Context,
) -> Result<Vec<ComparedRule>, Cancelled> {
    let row = |rule: FundingRule, spread_years: Option<usize>, performance: &Performance| ComparedRule {
        rule,
        spread_years,
        first_contribution: performance.first_contribution,
        risks: performance.risks,
        excess_objective: excess_objective(performance, optimal, scenarios),
        probability_below_final_target: performance.probability_below_final_target,
    };

    let alternatives = alternatives(problem, study);
    let mut rows = context.map(alternatives.len(), |index| {
        let alternative = &alternatives[index];
        let performance = alternative.rule.performance(problem, scenarios, context)?;
        Ok(row(alternative.kind, alternative.spread_years, &performance))
    })?;
    rows.insert(0, row(FundingRule::Optimal, None, optimal));
    Ok(rows)
}

fn alternatives(problem: &Problem, study: &Study) -> Vec<Alternative> {
    let mut alternatives = vec![Alternative {
        kind: FundingRule::NormalCost,
        spread_years: None,
        rule: Rule::Linear(linear_rule::paying_normal_cost(problem)),
    }];
    for spread in &study.spreads {
        alternatives.push(Alternative {
            kind: FundingRule::Spread,
            spread_years: Some(spread.years),
            rule: Rule::Linear(linear_rule::spreading_deficit(problem, spread.deficit_share)),
        });
    }
    if let Some((corridor, spread)) = study.corridor {
        let Corridor { lower, upper, .. } = corridor;
        alternatives.push(Alternative {
            kind: FundingRule::Corridor,
            spread_years: Some(spread.years),
            rule: Rule::Corridor { lower, upper, deficit_share: spread.deficit_share },
        });
    }
    // Every rule is held within the bounds when it is followed, which is what clips this one.
    if !problem.is_linear() {
        alternatives.push(Alternative {
            kind: FundingRule::Clipped,
            spread_years: None,
            rule: Rule::Linear(linear_rule::optimal(problem, Recursion::Correct)),
        });
    }
    alternatives
}

/// A rule's objective less the optimal rule's. Unless both are exact, it is the mean of the differences on
/// each path, which has a far smaller standard error than either objective.
fn excess_objective(
    performance: &Performance,
    optimal: &Performance,
    scenarios: &Scenarios,
) -> SimulatedValue {
    if performance.exact.is_some() {
        return SimulatedValue::exact(performance.risks.objective.value - optimal.risks.objective.value);
    }
    let paired_losses = performance.path_losses.iter().zip(&optimal.path_losses);
    let excesses: Vec<f64> = paired_losses.map(|(loss, optimal_loss)| loss - optimal_loss).collect();
    scenarios.mean(&excesses)
}
