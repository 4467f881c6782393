//! Assembles the result: each market's figures, the roll-ups, the tests between markets, the screens of a
//! deal and the trend.

use std::collections::BTreeMap;

use halley_method::{Cancelled, Checks, Context};

use super::markets::{FirmSums, HHI_POINTS, Market, Markets};
use super::plan::Plan;
use super::{
    ConcentrationResult, DropReason, DroppedFirm, MarketConcentration, MarketYear, ScreenAnswer, indices,
    merger, pair_tests, partners, warnings,
};

/// One market's figures, and whether it takes the deal out of the NAIC act's exemption.
struct Analysis {
    figures: MarketConcentration,
    ends_exemption: ScreenAnswer,
}

pub fn run(plan: &Plan, context: &Context, checks: &mut Checks) -> Result<ConcentrationResult, Cancelled> {
    let [markets_stage, tests_stage] = context.split([1.0, 1.0]);
    let labelled: Vec<(&String, &Market)> = plan.markets().iter().collect();
    let analyses = markets_stage.map(labelled.len(), |index| {
        let (label, market) = labelled[index];
        Ok(analyse_market(label, market, plan.base_market(label), plan))
    })?;
    let ends_exemption = ScreenAnswer::any(analyses.iter().map(|analysis| analysis.ends_exemption));
    let mut markets: Vec<MarketConcentration> =
        analyses.into_iter().map(|analysis| analysis.figures).collect();
    markets.extend(plan.summaries.iter().cloned());

    let mut tests = None;
    if let Some(options) = plan.tests {
        let is_comparable = |figures: &&MarketConcentration| {
            let market = plan.markets().get(&figures.market);
            market.is_none_or(|market| indices::has_comparable_top(market, &plan.indices))
        };
        let tested: Vec<&MarketConcentration> = markets.iter().filter(is_comparable).collect();
        warnings::untested_markets(markets.len(), tested.len(), checks);
        tests = Some(pair_tests::test_every_pair(&tested, options, &tests_stage)?);
    }

    let has_merger = !plan.parties.is_empty();
    let verdict =
        || merger::verdict(&markets, &plan.parties, &plan.labels, ends_exemption, plan.has_only_shares());
    let result = ConcentrationResult {
        year: plan.year,
        base_year: plan.base_year(),
        tests,
        merger: has_merger.then(verdict),
        trend: trend(plan, context)?,
        dropped: dropped_firms(plan),
        dimensions: plan.dimensions.names.clone(),
        roll_ups: roll_ups(plan, context, checks)?,
        partners: plan
            .partners_for
            .map(|firm| partners::screen_every_partner(firm, plan, context))
            .transpose()?,
        markets,
    };

    warnings::review_markets(&result, plan.base.is_some(), checks);
    warnings::review_unlisted_firms(&result, checks);
    if has_merger || plan.partners_for.is_some() {
        warnings::limits_of_merger_screens(plan.has_trend_base(), checks);
    }
    Ok(result)
}

fn analyse_market(label: &str, market: &Market, base: Option<&Market>, plan: &Plan) -> Analysis {
    let mut figures = indices::describe(label, market, &plan.labels, &plan.indices);
    figures.labels = plan.dimensions.split(label).map(str::to_owned).collect();
    if let Some(base) = base {
        figures.base_herfindahl = Some(base.herfindahl().least);
        let instability = market.movement_since(base, &plan.labels).instability;
        if are_complete(market, base) {
            figures.instability = Some(instability.least);
        } else {
            figures.instability_bounds = Some(instability);
        }
    }
    let mut ends_exemption = ScreenAnswer::No;
    if !plan.parties.is_empty() {
        let trend_base = if plan.has_trend_base() { base } else { None };
        let deal = merger::screen(market, trend_base, &plan.parties, &plan.rules);
        figures.merger = Some(deal.screens);
        figures.divestitures = deal.divestitures;
        ends_exemption = deal.ends_exemption;
    }
    Analysis { figures, ends_exemption }
}

fn are_complete(market: &Market, earlier: &Market) -> bool {
    market.unlisted.is_none() && earlier.unlisted.is_none()
}

fn roll_ups(
    plan: &Plan,
    context: &Context,
    checks: &mut Checks,
) -> Result<Vec<MarketConcentration>, Cancelled> {
    let mut sums = FirmSums::default();
    let mut add_up = |members: &[String], markets: &Markets| {
        for &firm in members.iter().flat_map(|member| markets[member].all_firms()) {
            sums.add(firm);
        }
        let mut market = Market::of_firms(sums.take(), &plan.labels);
        market.set_total(0.0, plan.negatives).map(|()| market)
    };
    let mut roll_ups = Vec::new();
    for roll_up in &plan.roll_ups {
        context.check()?;
        let base = plan.base_markets().and_then(|markets| add_up(&roll_up.base_members, markets).ok());
        match add_up(&roll_up.members, plan.markets()) {
            Ok(market) => roll_ups.push(analyse_market(&roll_up.label, &market, base.as_ref(), plan).figures),
            Err(problem) => {
                warnings::roll_up_not_made(&roll_up.label, &format!("it is a market {problem}"), checks)
            }
        }
    }
    Ok(roll_ups)
}

/// Every total is listed. Of the other firms, each market lists as many as it does shares, and those with the
/// most negative premiums come before any with none.
fn dropped_firms(plan: &Plan) -> Vec<DroppedFirm> {
    let mut rows = Vec::new();
    for (label, market) in plan.markets() {
        let first_shown = market.dropped.len().saturating_sub(plan.indices.firms_shown);
        for (index, dropped) in market.dropped.iter().enumerate() {
            if index >= first_shown || dropped.reason == DropReason::Total {
                rows.push(DroppedFirm {
                    market: label.clone(),
                    firm: plan.labels[dropped.firm.id].to_owned(),
                    premium: dropped.firm.premium,
                    reason: dropped.reason,
                });
            }
        }
    }
    rows
}

/// A row for each market in each year, by market and then by year. A single year has no trend.
fn trend(plan: &Plan, context: &Context) -> Result<Vec<MarketYear>, Cancelled> {
    if plan.years.len() < 2 {
        return Ok(Vec::new());
    }
    let mut histories: BTreeMap<&str, BTreeMap<i32, &Market>> = BTreeMap::new();
    for (&year, markets) in &plan.years {
        let Some(year) = year else { continue };
        for (label, market) in markets {
            histories.entry(label).or_default().insert(year, market);
        }
    }

    let mut rows = Vec::new();
    for (label, history) in histories {
        let mut previous = None;
        for (year, market) in history {
            context.check()?;
            rows.push(market_year(label, year, market, previous, plan));
            previous = Some(market);
        }
    }
    Ok(rows)
}

fn market_year(
    label: &str,
    year: i32,
    market: &Market,
    previous: Option<&Market>,
    plan: &Plan,
) -> MarketYear {
    let herfindahl = market.herfindahl();
    let change = previous.map(|previous| herfindahl.minus(previous.herfindahl()).times(HHI_POINTS));
    let comparable = previous.filter(|previous| are_complete(market, previous));
    let movement = comparable.map(|previous| market.movement_since(previous, &plan.labels));
    MarketYear {
        market: label.to_owned(),
        year,
        firm_count: market.firms.len(),
        positive_premium: market.positive_premium(),
        hhi: HHI_POINTS * herfindahl.least,
        top_four_share: market.top_share(4).least,
        hhi_change: comparable.and(change).map(|change| change.least),
        entries: movement.map(|movement| movement.entries),
        exits: movement.map(|movement| movement.exits),
        instability: movement.map(|movement| movement.instability.least),
        hhi_bounds: market.unlisted.is_some().then(|| herfindahl.times(HHI_POINTS)),
        hhi_change_bounds: if comparable.is_some() { None } else { change },
    }
}
