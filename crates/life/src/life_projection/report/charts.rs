//! The charts of a projection. A chart with nothing to draw is dropped.

use halley_method::reporting::largest_in_order;
use halley_report::{Axis, BarSeries, Chart, Colour, Mark, Series, keyword};

use super::years::Year;
use crate::life_projection::{
    BookMovement, GuaranteeValuation, LifeCapital, LifeProjectionResult, ProjectedAmounts,
};

const MOST_GROUPS: usize = 15;
/// The premiums and then this many kinds of outgo come first among a year's amounts.
const KINDS_OF_OUTGO: usize = 6;

pub fn charts(result: &LifeProjectionResult, years: &[Year]) -> Vec<Chart> {
    let mut charts = vec![payments(years), policies(years), groups(result)];
    charts.extend(result.movement.as_ref().map(movement));
    if let Some(capital) = &result.capital {
        charts.extend([stresses(capital), capital_run_off(capital)]);
    }
    charts.extend(result.guarantees.as_ref().map(martingale));
    charts
}

fn payments(years: &[Year]) -> Chart {
    let names = ProjectedAmounts::default().by_name().map(|(name, _)| keyword(name));
    // Each year's bar covers that year, and stands on those of the kinds before it.
    let mut tops = vec![0.0; years.len()];
    let mut series = Vec::new();
    for kind in (1..=KINDS_OF_OUTGO).filter(|&kind| years.iter().any(|year| year.amounts[kind] != 0.0)) {
        let mut bars = Vec::new();
        for (index, (year, top)) in years.iter().zip(&mut tops).enumerate() {
            bars.push([index as f64, index as f64 + 1.0, *top, *top + year.amounts[kind]]);
            *top += year.amounts[kind];
        }
        series.push(Series::new(&names[kind], Colour::Nth(kind - 1), [Mark::Bars(bars)]));
    }
    let premiums = years
        .iter()
        .zip(0..)
        .map(|(year, index)| [f64::from(index), f64::from(index + 1), -year.amounts[0], 0.0]);
    series.push(Series::new("Premiums", Colour::Neutral, [Mark::Bars(premiums.collect())]));
    Chart::new("Payments in each year", Axis::years("Time from the valuation"), Axis::amount("Amount"))
        .with(series)
        .with_note("Before reinsurance and discounting. Premiums are below the line.".to_owned())
}

fn policies(years: &[Year]) -> Chart {
    let points = years.iter().enumerate().map(|(index, year)| [index as f64, year.policies]);
    Chart::new("Policies in force", Axis::years("Time from the valuation"), Axis::new("Policies", "count"))
        .with([Series::line("", Colour::Nth(0), points)])
}

fn bars(title: &str, category: &str, quantity: &str, bars: Vec<(String, [f64; 2])>) -> Chart {
    let series = BarSeries::new("", Colour::Nth(0), bars.iter().map(|(_, bar)| Some(*bar)).collect());
    Chart::new(
        title,
        Axis::categories(category, bars.into_iter().map(|(name, _)| name)),
        Axis::amount(quantity),
    )
    .with(Series::grouped_bars(vec![series]))
    .sideways()
}

fn groups(result: &LifeProjectionResult) -> Chart {
    let in_force = result.groups.iter().filter(|group| !group.is_new_business && result.groups.len() > 1);
    let shown = largest_in_order(in_force, MOST_GROUPS, "groups", |group| group.value.best_estimate.abs());
    let values = shown.items.iter().map(|group| (group.keys.join(" / "), [0.0, group.value.best_estimate]));
    bars("Best estimate in force, by group", "Group", "Best estimate", values.collect()).with_note(shown.note)
}

fn movement(movement: &BookMovement) -> Chart {
    let steps = movement.steps.iter().map(|step| (keyword(&step.cause), [0.0, step.change]));
    bars("Causes of the change", "Cause", "Rise in the net best estimate", steps.collect())
}

fn stresses(capital: &LifeCapital) -> Chart {
    let name_of = |stress| keyword(serde_json::json!(stress).as_str().unwrap_or_default());
    let mut values: Vec<_> =
        capital.stresses.iter().map(|outcome| (name_of(outcome.stress), [0.0, outcome.capital])).collect();
    values.push(("All together".to_owned(), [0.0, capital.life_capital]));
    bars("Capital for each life stress", "Stress", "Capital", values)
        .with_note("Only the largest of the three lapse stresses counts.".to_owned())
}

fn capital_run_off(capital: &LifeCapital) -> Chart {
    let years = capital.risk_margin.iter().flat_map(|margin| &margin.years);
    Chart::new("Life capital in each year", Axis::years("Time from the valuation"), Axis::amount("Capital"))
        .with([Series::line("", Colour::Nth(0), years.map(|year| [year.year as f64, year.capital]))])
}

fn martingale(guarantees: &GuaranteeValuation) -> Chart {
    let years = |month: usize| month as f64 / 12.0;
    let points = || guarantees.martingale.iter().map(|point| (years(point.month), point.fund));
    let edges =
        points().map(|(time, fund)| [time, 1.0 - 2.0 * fund.standard_error, 1.0 + 2.0 * fund.standard_error]);
    Chart::new(
        "Martingale test",
        Axis::years("Time from the valuation"),
        Axis::new("Value today of the fund", "per 1"),
    )
    .with([
        Series::new(
            "Two standard errors around 1",
            Colour::Nth(0),
            [Mark::Band { edges: edges.collect(), depth: 1 }],
        ),
        Series::line(
            "Mean over the scenarios",
            Colour::Nth(0),
            points().map(|(time, fund)| [time, fund.value]),
        ),
    ])
}
