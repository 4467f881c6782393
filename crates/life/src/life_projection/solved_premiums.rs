//! Lists, for each new policy, the premium at which it has the target margin.

use halley_method::{Checks, Context, Failure, WarningCode};

use super::SolvedPremiums;
use super::book::{Block, Pass};
use super::engine::{Contract, Flow, FlowValues, Market};
use super::plan::Plan;
use super::valuation::id_and_count_columns;

pub fn solve(
    plan: &Plan,
    margin: f64,
    market: &Market,
    context: &Context,
    checks: &mut Checks,
) -> Result<SolvedPremiums, Failure> {
    let conduct = plan.basis.conduct;
    let work = |block: &Block| {
        let mut solutions = vec![(f64::NAN, FlowValues::default()); block.policies.len()];
        for mut batch in block.batches() {
            context.check()?;
            batch.terms.premium = batch.solve_premiums(margin, market, conduct);
            let outcome = batch.project_whole(market, conduct, None);
            for (lane, index) in batch.members() {
                solutions[index] = (batch.terms.premium[lane], outcome.values_in(lane));
            }
        }
        Ok(solutions)
    };

    let mut solved =
        SolvedPremiums { solved_rows: 0, unsolved_rows: 0, premiums: 0.0, value: 0.0, by_policy: None };
    let mut table = id_and_count_columns(&["premium", "solved_premium", "premiums", "value"]);
    let pass = Pass {
        wants: &|contract: &Contract, _: &str| contract.is_new(),
        ..Pass::new(&plan.book, &plan.basis, market)
    };
    pass.run(context, checks, work, |block, solutions| {
        for (policy, (premium, values)) in block.policies.iter().zip(solutions) {
            let mut figures = [policy.contract.premium, f64::NAN, f64::NAN, f64::NAN];
            if premium.is_finite() && values.net_outgo().is_finite() {
                figures[1..].copy_from_slice(&[premium, values[Flow::Premiums], -values.net_outgo()]);
                solved.solved_rows += 1;
                solved.premiums += values[Flow::Premiums];
                solved.value -= values.net_outgo();
            } else {
                solved.unsolved_rows += 1;
            }
            block.list(policy, &figures, &mut table)?;
        }
        Ok(())
    })?;

    if solved.unsolved_rows > 0 {
        let count = solved.unsolved_rows;
        let message = format!(
            "No premium gives `target_margin` in {count} of the rows. They are blank in the table \
             `solved_premiums`."
        );
        checks.warn(WarningCode::UnsolvedPremiums, message);
    } else if solved.solved_rows == 0 {
        checks
            .warn(WarningCode::UnusedInput, "`target_margin` has no effect, since every policy is in force.");
    }
    Ok(SolvedPremiums { by_policy: context.keep_table("solved_premiums", table)?, ..solved })
}
