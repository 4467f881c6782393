//! The sum of the model points, on one first-order basis.

use halley_method::{Cancelled, Context, SimulatedValue};

use super::ledger::{Assumptions, Entry, Ledger};
use super::losses::{self, Profit};
use super::plan::Plan;

pub struct Portfolio {
    pub ledger: Ledger,
    /// Of each model point, if they were asked for.
    pub profits: Vec<Profit>,
}

impl Portfolio {
    /// `visit` sees each model point's index, ledger and, `with_profits`, its profit.
    pub fn new(
        plan: &Plan,
        assumptions: &Assumptions,
        with_profits: bool,
        context: &Context,
        mut visit: impl FnMut(usize, &Ledger, Option<&Profit>),
    ) -> Result<Self, Cancelled> {
        let mut portfolio = Self { ledger: Ledger::empty(), profits: Vec::new() };
        for (index, policy) in plan.policies.iter().enumerate() {
            context.check()?;
            let ledger = policy.ledger(assumptions);
            portfolio.ledger.add(policy.count as f64, &ledger);
            portfolio.profits.extend(with_profits.then(|| {
                Profit::new(policy, ledger.premium, ledger.get(1, Entry::Rounding), assumptions.expected_rate)
            }));
            visit(index, &ledger, portfolio.profits.last());
        }
        Ok(portfolio)
    }

    pub fn loss_probability(&self, plan: &Plan, context: &Context) -> Result<SimulatedValue, Cancelled> {
        losses::loss_probability(
            &plan.policies,
            &self.profits,
            plan.assumptions.expected_rate,
            plan.paths,
            context,
        )
    }
}
