//! The P method, which follows the whole term under the real-world model.
//!
//! Hsieh, Hwang, Kuo and Tsai, section 2.2.1: X = Σ CF(y) Π P(t, t + 1), over every year y and all t < y.
//! CF(y) is what the path pays at time y, and P(t, t + 1) is the pricing formula at the path's short rate.

use halley_method::{Cancelled, Context};
use halley_numerics::simulation::driver::{BLOCK_PATHS, Block};

use super::allocation::allocate_if_asked;
use super::distribution::PositionDistribution;
use super::ledger::PositionLedger;
use crate::reserve_risk::instruments::RunOffPaths;
use crate::reserve_risk::market::{FundDraws, LogDiscounts, MarketPaths, RatePaths, World};
use crate::reserve_risk::plan::Plan;

pub fn distributions(
    plan: &Plan,
    world: &World,
    context: &Context,
) -> Result<Vec<PositionDistribution>, Cancelled> {
    let book = &plan.book;
    let positions: Vec<usize> = (0..plan.reported_positions).collect();
    let ledger = PositionLedger::new(book, &positions);
    let [on_paths, on_summaries] = context.split([book.term() as f64, positions.len() as f64]);

    let samples = ledger.tabulate(plan.settings.paths, BLOCK_PATHS, 1, &on_paths, |block, sheet| {
        let mut values = vec![0.0; block.paths.len()];
        let mut paths = draw_paths(block, world, plan, context)?;
        for (index, instrument) in book.instruments.iter().enumerate() {
            context.check()?;
            instrument.run_off(&mut paths, &mut values);
            sheet.post_lanes(index, &values);
        }
        Ok(())
    })?;

    let mut distributions = on_summaries.map(samples.len(), |position| {
        PositionDistribution::of_sample(&samples[position], position, &plan.levels, context)
    })?;
    allocate_if_asked(&mut distributions, &samples, plan);
    Ok(distributions)
}

/// Keeps the short rate at the start of each year that any instrument needs, and the index at its end.
fn draw_paths<'a>(
    mut block: Block,
    world: &World,
    plan: &'a Plan,
    context: &Context,
) -> Result<RunOffPaths<'a>, Cancelled> {
    let Plan { book, pricing, .. } = plan;
    let rate_years = book.longest(|instrument| instrument.curve_years(0).min(instrument.term()));
    let index_years = book.index_years();
    let lanes = block.paths.len();
    let mut market = MarketPaths::new(lanes, pricing.short_rate);
    let mut rates = RatePaths::new(lanes);
    let mut log_indices = Vec::with_capacity(index_years);
    for year in 0..rate_years.max(index_years) {
        context.check()?;
        if year < rate_years {
            rates.push_year(&market.short_rates);
        }
        let with_index = year < index_years;
        market.advance(world, with_index, &mut block.stream);
        if with_index {
            log_indices.push(market.log_indices.clone());
        }
    }
    let mut fund_draws = FundDraws::default();
    fund_draws.draw(book.longest(|instrument| instrument.fund_months(0)), lanes, lanes, &mut block.stream);
    Ok(RunOffPaths {
        curve: pricing.todays_curve(),
        rates,
        log_discounts: LogDiscounts::default(),
        log_indices,
        index_volatility: world.index.volatility,
        dividend_yield: pricing.dividend_yield,
        fund_draws,
        level_scores: plan.level_law.draw(lanes, &mut block.stream),
    })
}
