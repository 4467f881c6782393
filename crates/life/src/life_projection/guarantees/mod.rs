//! Values the savings policies over risk-neutral scenarios.
//!
//! Every policy is projected through every scenario. A *sample* is one scenario, or the mean of an antithetic
//! pair. A figure is the mean of the samples, and its standard error is their standard deviation over the
//! square root of their number. The policies of a book are added up within each sample first.

mod martingale;
mod scenarios;
mod uploaded;

use std::array::from_fn;

use halley_method::{Cancelled, Checks, Context, ErrorCode, Failure, SimulatedValue};
use halley_numerics::vector::LANES;

use super::book::{Block, Pass};
use super::engine::{Conduct, Contract, Flow, FlowValues, Market, Run, Stress};
use super::plan::{GuaranteePlan, Plan};
use super::valuation::{ByBusiness, Totals, Valuation, id_and_count_columns};
use super::{GuaranteeValuation, PolicyType, ScenarioValue};

/// A block is small, because each of its policies is projected many times.
const BLOCK_POLICIES: usize = 512;
const POLICY_COLUMNS: [&str; 7] = [
    "best_estimate",
    "best_estimate_standard_error",
    "maturity_guarantee",
    "maturity_guarantee_standard_error",
    "death_guarantee",
    "death_guarantee_standard_error",
    "time_value",
];

/// The best estimate, the two guarantees, the net best estimate, the fees and the risk charges.
type Figures = [f64; 6];
/// The table by policy has the first of the [`Figures`].
const LISTED_FIGURES: usize = 3;

fn figures_of(values: &FlowValues) -> Figures {
    [
        values.outgo(),
        values[Flow::MaturityGuarantee],
        values[Flow::DeathGuarantee],
        values.net_outgo(),
        values[Flow::Fees],
        values[Flow::RiskCharges],
    ]
}

pub struct Scenarios {
    markets: Vec<Market>,
    /// The number of scenarios that make one sample.
    per_sample: usize,
    has_own_discounting: bool,
}

/// Everything here is measured from the figure at forward rates, which keeps the sums of squares accurate.
struct BlockSamples {
    by_sample: Vec<ByBusiness<Figures>>,
    policies: Vec<PolicySums>,
}

#[derive(Clone, Copy, Default)]
struct PolicySums {
    at_forward_rates: Figures,
    sums: [f64; LISTED_FIGURES],
    squares: [f64; LISTED_FIGURES],
}

pub fn value(
    plan: &Plan,
    guarantees: &GuaranteePlan,
    market: &Market,
    valuation: &Valuation,
    context: &Context,
    checks: &mut Checks,
) -> Result<GuaranteeValuation, Failure> {
    let scenarios =
        guarantees.scenarios(market, plan.basis.claim_delay, valuation.accounts.months, context, checks)?;
    let sample_count = scenarios.markets.len() / scenarios.per_sample;
    let mut by_sample = vec![ByBusiness::<Figures>::default(); sample_count];
    let mut table = id_and_count_columns(&POLICY_COLUMNS);

    let wants = |contract: &Contract, _: &str| contract.kind == PolicyType::Savings;
    let pass =
        Pass { wants: &wants, block_policies: BLOCK_POLICIES, ..Pass::new(&plan.book, &plan.basis, market) };
    let work = |block: &Block| scenarios.project(block, market, plan.basis.conduct, context);
    pass.run(context, checks, work, |block, samples| {
        for (sums, more) in by_sample.iter_mut().flatten().zip(samples.by_sample.iter().flatten()) {
            *sums = from_fn(|figure| sums[figure] + more[figure]);
        }
        for (policy, sums) in block.policies.iter().zip(&samples.policies) {
            block.list(policy, &sums.row(sample_count as f64), &mut table)?;
        }
        Ok(())
    })?;

    if !by_sample.iter().flatten().flatten().all(|figure| figure.abs() < 1e100) {
        checks.refuse(
            "/guarantees",
            ErrorCode::NotComputable,
            "makes some account too large to compute; check the returns",
        );
        checks.passed()?;
    }
    Ok(GuaranteeValuation {
        scenarios: scenarios.markets.len(),
        total: summarise(
            &valuation.total(),
            by_sample.iter().map(|[old, new]| from_fn(|figure| old[figure] + new[figure])),
        ),
        in_force: summarise(&valuation.totals[0], by_sample.iter().map(|sample| sample[0])),
        new_business: summarise(&valuation.totals[1], by_sample.iter().map(|sample| sample[1])),
        martingale: martingale::test(&scenarios, market, valuation.accounts.months, checks),
        by_policy: context.keep_table("guarantees_by_policy", table)?,
    })
}

impl Scenarios {
    fn project(
        &self,
        block: &Block,
        market: &Market,
        conduct: Conduct,
        context: &Context,
    ) -> Result<BlockSamples, Cancelled> {
        let mut samples = BlockSamples {
            by_sample: vec![Default::default(); self.markets.len() / self.per_sample],
            policies: vec![PolicySums::default(); block.policies.len()],
        };
        for batch in block.batches() {
            let periods = batch.periods(Stress::NONE, 0..batch.month_count);
            let opening = batch.opening();
            let figures_in = |market: &Market| -> [Figures; LANES] {
                let outcome = batch.project(Run { periods: &periods, market, conduct }, &opening, None);
                from_fn(|lane| figures_of(&outcome.values_in(lane)))
            };
            let at_forward_rates = figures_in(market);
            for (markets, totals) in self.markets.chunks(self.per_sample).zip(&mut samples.by_sample) {
                context.check()?;
                let first = figures_in(&markets[0]);
                let second = markets.get(1).map_or(first, figures_in);
                let totals = &mut totals[usize::from(batch.is_new)];
                for (lane, index) in batch.members() {
                    let excess: Figures = from_fn(|figure| {
                        (first[lane][figure] + second[lane][figure]) / 2.0 - at_forward_rates[lane][figure]
                    });
                    *totals = from_fn(|figure| totals[figure] + excess[figure]);
                    samples.policies[index].add(&excess, at_forward_rates[lane]);
                }
            }
        }
        Ok(samples)
    }
}

impl PolicySums {
    #[inline]
    fn add(&mut self, excess: &Figures, at_forward_rates: Figures) {
        self.at_forward_rates = at_forward_rates;
        self.sums = from_fn(|figure| self.sums[figure] + excess[figure]);
        self.squares = from_fn(|figure| self.squares[figure] + excess[figure] * excess[figure]);
    }

    /// The figures are in the order of [`POLICY_COLUMNS`].
    fn row(&self, sample_count: f64) -> Vec<f64> {
        let mut row = Vec::with_capacity(POLICY_COLUMNS.len());
        for figure in 0..LISTED_FIGURES {
            let mean = self.sums[figure] / sample_count;
            let variance = (self.squares[figure] - mean * self.sums[figure]).max(0.0) / (sample_count - 1.0);
            row.extend([self.at_forward_rates[figure] + mean, (variance / sample_count).sqrt()]);
        }
        row.push(self.sums[0] / sample_count);
        row
    }
}

fn summarise(at_forward_rates: &Totals, excesses: impl Iterator<Item = Figures> + Clone) -> ScenarioValue {
    let excess: [SimulatedValue; 6] = from_fn(|figure| {
        SimulatedValue::of_sample(&excesses.clone().map(|sample| sample[figure]).collect::<Vec<_>>())
    });
    let usual = figures_of(&at_forward_rates.values);
    let [best_estimate, maturity_guarantee, death_guarantee, net_best_estimate, fees, risk_charges] =
        from_fn(|figure| {
            SimulatedValue::new(usual[figure] + excess[figure].value, excess[figure].standard_error)
        });
    ScenarioValue {
        best_estimate,
        net_best_estimate,
        time_value: excess[0],
        maturity_guarantee,
        death_guarantee,
        fees,
        risk_charges,
    }
}
