//! Chooses a few accounts to stand for them all.
//!
//! Each account is projected in a few markets, and its *traits* are how much its value moves in each, for 1
//! of its size. Each product starts as one cluster. The cluster that could cause the largest error is split
//! in two, until there are enough. The account nearest to a cluster's mean is then scaled up to the cluster's
//! size.

use std::array::from_fn;
use std::collections::HashMap;

use halley_method::{Cancelled, Checks, Context, Failure};
use halley_numerics::vector::LANES;

use super::{LifeBook, Reducing};
use crate::life_projection::basis::Basis;
use crate::life_projection::book::{Block, Pass};
use crate::life_projection::engine::{Batch, Conduct, Contract, Flow, FlowValues, Market, Run, Stress};

const TRAIT_COUNT: usize = 6;
/// The fund falls by this many standard deviations by the horizon.
const FALL: f64 = 2.0;
/// Interest rates fall by this force.
const RATE_FALL: f64 = 0.015;
/// The fund stays at each of these normal scores for ever, and the trait has about that score's probability.
const SCORES_AND_WEIGHTS: [(f64, f64); 3] = [(-2.0, 0.15), (-1.0, 0.5), (1.0, 0.5)];

type Traits = [f64; TRAIT_COUNT];

pub(super) struct Candidate {
    /// The account's row in the book.
    row: usize,
    /// The value of its benefits, its expenses and its premiums, which is above zero.
    size: f64,
    traits: Traits,
}

/// The markets in which the traits are measured.
pub(super) struct Probes {
    fund_falls: Market,
    rates_fall: Market,
    steady_scores: [Market; SCORES_AND_WEIGHTS.len()],
    conduct: Conduct,
}

impl Probes {
    pub fn new(basis: &Basis, &Reducing { volatility, horizon_months, .. }: &Reducing) -> Self {
        let market = basis.market();
        // `excess` gives the fund's log growth above the forward rates, by a time in years.
        let with_excess = |excess: &dyn Fn(f64) -> f64| {
            market.with_returns(market.returns.iter().enumerate().map(|(month, forward)| {
                let growth = excess((month + 1) as f64 / 12.0) - excess(month as f64 / 12.0);
                (1.0 + forward) * growth.exp() - 1.0
            }))
        };
        let horizon = horizon_months as f64 / 12.0;
        let at_score =
            |score: f64, years: f64| volatility * (score * years.sqrt() - 0.5 * volatility * years);
        let lower_curve = |months: f64| basis.log_discount(months) + RATE_FALL * months / 12.0;
        Self {
            fund_falls: with_excess(&|years| at_score(-FALL, horizon) * (years / horizon).min(1.0)),
            rates_fall: Market::of_curve(lower_curve, basis.claim_delay),
            steady_scores: SCORES_AND_WEIGHTS.map(|(score, _)| with_excess(&|years| at_score(score, years))),
            conduct: basis.conduct,
        }
    }

    pub fn add_candidates(
        &self,
        batch: &Batch,
        block: &Block,
        market: &Market,
        candidates: &mut Vec<Candidate>,
    ) {
        let periods = batch.periods(Stress::NONE, 0..batch.month_count);
        let project = |market| {
            batch.project(Run { periods: &periods, market, conduct: self.conduct }, &batch.opening(), None)
        };
        let [usual, fund_falls, rates_fall] = [market, &self.fund_falls, &self.rates_fall].map(project);
        let steady_scores = self.steady_scores.each_ref().map(project);

        for (lane, index) in batch.members() {
            let usual = usual.values_in(lane);
            let size = usual.benefits().abs() + usual[Flow::Expenses] + usual[Flow::Premiums];
            let own_cost_in = |values: FlowValues| own_cost(&values) - own_cost(&usual);
            let [first, second, third] = from_fn(|probe| {
                SCORES_AND_WEIGHTS[probe].1 * own_cost_in(steady_scores[probe].values_in(lane))
            });
            let moves = [
                fund_falls.values_in(lane).net_outgo() - usual.net_outgo(),
                rates_fall.values_in(lane).net_outgo() - usual.net_outgo(),
                own_cost_in(fund_falls.values_in(lane)),
                first,
                second,
                third,
            ];
            if size > 0.0 {
                let row = block.chunk.first_row + block.policies[index].row;
                candidates.push(Candidate { row, size, traits: moves.map(|change| change / size) });
            }
        }
    }
}

/// What the insurer pays from its own money for the guarantees, less what it takes from the accounts.
fn own_cost(values: &FlowValues) -> f64 {
    values[Flow::DeathGuarantee] + values[Flow::MaturityGuarantee]
        - values[Flow::Fees]
        - values[Flow::RiskCharges]
        - values.recovered()
}

struct Cluster {
    product: usize,
    members: Vec<Candidate>,
    size: f64,
    mean: Traits,
    variance: Traits,
    can_split: bool,
}

impl Cluster {
    /// The mean and the variance are weighted by size.
    fn new(product: usize, members: Vec<Candidate>) -> Self {
        let size: f64 = members.iter().map(|member| member.size).sum();
        let mean_of = |figure: &dyn Fn(&Candidate) -> f64| {
            members.iter().map(|member| member.size * figure(member)).sum::<f64>() / size
        };
        let mean: Traits = from_fn(|index| mean_of(&|member| member.traits[index]));
        let variance = from_fn(|index| mean_of(&|member| (member.traits[index] - mean[index]).powi(2)));
        Self { product, size, mean, variance, can_split: members.len() > 1, members }
    }

    fn possible_error(&self) -> f64 {
        self.size * self.variance.iter().sum::<f64>().sqrt()
    }

    /// Splits at the mean of the trait that varies most. Members that are all alike stay together.
    fn split(self) -> Vec<Self> {
        let Self { product, members, mean, variance, .. } = self;
        let widest = (0..TRAIT_COUNT).max_by(|&first, &second| variance[first].total_cmp(&variance[second]));
        let widest = widest.unwrap_or_default();
        let (mut lower, mut upper): (Vec<_>, Vec<_>) =
            members.into_iter().partition(|member| member.traits[widest] <= mean[widest]);
        if lower.is_empty() || upper.is_empty() {
            lower.append(&mut upper);
            return vec![Self { can_split: false, ..Self::new(product, lower) }];
        }
        vec![Self::new(product, lower), Self::new(product, upper)]
    }

    fn most_typical(&self) -> Option<&Candidate> {
        let distance = |member: &Candidate| -> f64 {
            member.traits.iter().zip(self.mean).map(|(own, mean)| (own - mean).powi(2)).sum()
        };
        self.members.iter().min_by(|first, second| distance(first).total_cmp(&distance(second)))
    }
}

/// For the row of each model point, its product and the factor on its count.
fn choose(
    products: Vec<Vec<Candidate>>,
    most: usize,
    context: &Context,
) -> Result<HashMap<usize, (usize, f64)>, Cancelled> {
    let candidate_count: usize = products.iter().map(Vec::len).sum();
    let mut clusters = Vec::new();
    for (index, candidates) in products.into_iter().enumerate() {
        if candidate_count <= most {
            clusters.extend(candidates.into_iter().map(|candidate| Cluster::new(index, vec![candidate])));
        } else if !candidates.is_empty() {
            clusters.push(Cluster::new(index, candidates));
        }
    }
    while clusters.len() < most {
        context.check()?;
        let error_of = |index: &usize| clusters[*index].possible_error();
        let splittable = (0..clusters.len()).filter(|&index| clusters[index].can_split);
        let Some(worst) = splittable.max_by(|first, second| error_of(first).total_cmp(&error_of(second)))
        else {
            break;
        };
        let halves = clusters.swap_remove(worst).split();
        clusters.extend(halves);
    }
    let point_of = |cluster: &Cluster| {
        cluster.most_typical().map(|typical| (typical.row, (cluster.product, cluster.size / typical.size)))
    };
    Ok(clusters.iter().filter_map(point_of).collect())
}

impl LifeBook {
    /// For each product, a batch for each of its model points, which has that account in every lane.
    pub(super) fn model_points(
        &self,
        products: Vec<Vec<Candidate>>,
        reducing: &Reducing,
        market: &Market,
        context: &Context,
        checks: &mut Checks,
    ) -> Result<Vec<Vec<Batch>>, Failure> {
        let mut points = vec![Vec::new(); products.len()];
        let chosen = choose(products, reducing.most_model_points, context)?;
        if chosen.is_empty() {
            return Ok(points);
        }
        let wants = |contract: &Contract, _: &str| self.includes_account(contract);
        let pass = Pass { wants: &wants, ..self.pass(market) };
        pass.run(
            context,
            checks,
            |_| Ok(()),
            |block, ()| {
                for policy in block.policies {
                    if let Some(&(product, factor)) = chosen.get(&(block.chunk.first_row + policy.row)) {
                        let mut scaled = policy.clone();
                        scaled.contract.count *= factor;
                        points[product].extend(block.with_policies(&vec![scaled; LANES]).batches());
                    }
                }
                Ok(())
            },
        )?;
        Ok(points)
    }
}
