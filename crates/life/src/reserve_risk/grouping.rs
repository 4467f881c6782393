//! Measures what is lost by reducing a book: by its model points, and by interpolating between its levels.
//!
//! Every account and every model point is taken along the same few paths, from today's market and from four
//! bad ones at the horizon. What the points *miss* is the mean difference, less the part at forward rates,
//! which the product's payments already hold.

use halley_method::{Cancelled, Checks, Context, Failure, SimulatedValue};
use halley_numerics::vector::{self, LANES};

use super::book::{Part, PolicyBook};
use super::effort::GROUPING_MARKETS;
use super::instruments::AccountSide;
use super::market::{
    FundCalendar, FundDraws, IndexBasis, MarketState, PricedFund, Pricing, PricingDate, World,
};
use super::plan::Plan;
use super::plan::cost::GroupingCheck;
use crate::life_projection::reduction::{AccountBatches, Levels, LifeBook, ReducedProduct};

/// The normal scores of the short rate and of the index in the markets at the horizon.
const CHECKED_SCORES: [[f64; 2]; GROUPING_MARKETS - 1] = [[-2.0, -2.0], [-2.0, 2.0], [2.0, -2.0], [2.0, 2.0]];
const SIDES: [AccountSide; 2] = [AccountSide::Liability, AccountSide::Units];

/// The errors in one position's figures, in today's money.
#[derive(Debug, Clone, Copy, Default)]
pub struct ReductionError {
    /// What the model points miss of the best estimate, and at most of the outcome at the horizon.
    pub grouping_today: f64,
    pub grouping_at_horizon: f64,
    pub interpolation: f64,
}

/// For one product, the miss of each side in each market. Today's market comes first.
type Misses = [[SimulatedValue; SIDES.len()]; GROUPING_MARKETS];

#[derive(Debug, Default)]
pub struct ReductionErrors {
    misses: Vec<Misses>,
    interpolation: Vec<f64>,
}

impl ReductionErrors {
    pub fn measure(
        plan: &Plan,
        book: &LifeBook,
        products: &[ReducedProduct],
        context: &Context,
        checks: &mut Checks,
    ) -> Result<Self, Failure> {
        let interpolation = products.iter().map(|product| interpolation_error(product, plan)).collect();
        let mut misses = vec![Misses::default(); products.len()];
        let check = GroupingCheck::of(products);
        if check.months > 0.0 {
            let paths = CommonPaths::new(&plan.pricing, products, check.pair_count(), context);
            let of_all =
                book.sum_over_accounts(products, context, checks, |batches| paths.value(batches, context))?;
            misses = context
                .map(products.len(), |index| paths.misses(&products[index], &of_all[index], context))?;
        }
        Ok(Self { misses, interpolation })
    }

    /// The errors of the position with this index in the plan's book.
    pub fn of(&self, plan: &Plan, position: usize) -> ReductionError {
        let all = 0..self.misses.len();
        let with_units = if plan.holds_account_units { -1.0 } else { 0.0 };
        let (products, sides) = match plan.book.part_of(position) {
            None if position == PolicyBook::PORTFOLIO => (all, [1.0, with_units]),
            Some(Part::Product) => (position - 1..position, [1.0, 0.0]),
            Some(Part::Liabilities) => (all, [1.0, 0.0]),
            Some(Part::Assets) => (all, [0.0, with_units]),
            None | Some(Part::OtherLiabilities) => return ReductionError::default(),
        };
        // The noise of the check counts as a miss too, and none of it is taken to cancel.
        let error_in = |market: usize| {
            let misses =
                || self.misses[products.clone()].iter().flat_map(|misses| misses[market].iter().zip(sides));
            let miss: f64 = misses().map(|(miss, held)| held * miss.value).sum();
            miss.hypot(misses().map(|(miss, held)| held.abs() * miss.standard_error).sum())
        };
        ReductionError {
            grouping_today: error_in(0),
            grouping_at_horizon: (1..GROUPING_MARKETS).map(error_in).fold(0.0, f64::max),
            interpolation: sides[0] * self.interpolation[products.clone()].iter().sum::<f64>(),
        }
    }
}

/// The largest gap between today's value as it was projected at a checked level, and as it is interpolated.
fn interpolation_error(product: &ReducedProduct, plan: &Plan) -> f64 {
    let Plan { pricing, level_law, .. } = plan;
    let price = |&time: &f64| pricing.todays_curve().log_price(time, pricing.short_rate).exp();
    let prices: Vec<f64> = product.times.iter().map(price).collect();
    let value_of = |amounts: &Vec<f64>| vector::dot(amounts, &prices);
    let values: Vec<f64> = product.amounts.iter().map(value_of).collect();
    let (at_nodes, checked) = values.split_at(level_law.nodes().len());
    let gap = |(&scores, projected): (&[f64; 2], &f64)| {
        (vector::dot(&level_law.weights(scores), at_nodes) - projected).abs()
    };
    level_law.checked_scores().iter().zip(checked).map(gap).fold(0.0, f64::max)
}

struct CommonPaths {
    /// Each market's fund, and today's discount factor to its date.
    markets: Vec<(PricedFund, f64)>,
    draws: FundDraws,
    drawn_months: usize,
    pair_count: usize,
}

impl CommonPaths {
    fn new(pricing: &Pricing, products: &[ReducedProduct], pair_count: usize, context: &Context) -> Self {
        let accounts = products.iter().filter_map(|product| product.accounts.as_deref());
        let (last_month, claim_delay) = accounts
            .fold((0, 0.0), |(last, _), accounts| (accounts.last_month.max(last), accounts.claim_delay));
        let calendar = FundCalendar::new(last_month, claim_delay);

        let horizon = pricing.horizon();
        let world = World::pricing(pricing);
        let market_in = |elapsed: usize, state: MarketState| {
            let fund = calendar.priced(&PricingDate::new(pricing, elapsed, IndexBasis::Pricing), &state);
            (fund, pricing.today().log_discount(elapsed).exp())
        };
        let mut markets = vec![market_in(0, pricing.today())];
        for [rate_score, index_score] in CHECKED_SCORES {
            let short_rate = world.to_horizon.at_score(pricing.short_rate, rate_score);
            markets.push(market_in(
                horizon,
                pricing.state(horizon, short_rate, world.log_index(horizon, index_score)),
            ));
        }

        let drawn_months = calendar.drawn_months(horizon);
        let mut draws = FundDraws::default();
        draws.draw(drawn_months, 2 * pair_count, pair_count, &mut context.named("grouping").stream(0));
        Self { markets, draws, drawn_months, pair_count }
    }

    /// The sum over all the lanes, for each market, each side and each pair of paths in turn.
    fn value(&self, accounts: &AccountBatches, context: &Context) -> Result<Vec<f64>, Cancelled> {
        let months = accounts.month_count();
        let mut values = Vec::new();
        for (fund, discount) in &self.markets {
            let run = accounts.at_levels(&Levels::shared([1.0; 2]), fund.known_months..months);
            let mut by_side = SIDES.map(|_| vec![0.0; self.pair_count]);
            for path in 0..2 * self.pair_count {
                context.check()?;
                let outcome = run.follow(&fund.paths(self.draws.of_path(path, self.drawn_months), months));
                for (side, by_pair) in SIDES.iter().zip(&mut by_side) {
                    by_pair[path % self.pair_count] +=
                        0.5 * discount * side.payoffs(&outcome, true).iter().sum::<f64>();
                }
            }
            values.extend(by_side.concat());
        }
        Ok(values)
    }

    fn misses(
        &self,
        product: &ReducedProduct,
        of_all: &[f64],
        context: &Context,
    ) -> Result<Misses, Cancelled> {
        let mut misses = Misses::default();
        let Some(accounts) = &product.accounts else { return Ok(misses) };
        let of_points = self.value(&accounts.points, context)?;
        // A model point fills every lane of its batch.
        let gaps: Vec<f64> =
            of_all.iter().zip(of_points).map(|(all, points)| all - points / LANES as f64).collect();
        for (miss, gaps) in misses.as_flattened_mut().iter_mut().zip(gaps.chunks(self.pair_count)) {
            *miss = SimulatedValue::of_sample(gaps);
        }
        for [of_liability, _] in &mut misses {
            of_liability.value -= accounts.value - accounts.value_of_points;
        }
        if !accounts.has_guarantees {
            misses[0] = Default::default();
        }
        Ok(misses)
    }
}
