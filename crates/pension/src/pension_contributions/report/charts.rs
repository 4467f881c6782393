use halley_method::Distribution;
use halley_method::reporting::{amount, fan};
use halley_report::{Axis, Chart, Colour, Mark, Series, keyword};

use super::super::{
    ContributionOutlook, FundingMeasure, FundingPolicy, FundingRisks, FundingRule,
    PensionContributionsResult, ProjectedYear,
};

const MOST_SPREADS: usize = 8;
const REPLAY: &str = "Replay on the given or mean returns";

pub fn charts(result: &PensionContributionsResult) -> Vec<Chart> {
    let fans = result
        .policies
        .iter()
        .flat_map(|policy| [contributions(policy, &result.projections), fund(policy, &result.projections)]);
    fans.chain(result.policies.iter().map(frontier)).collect()
}

/// One year of a fan: its time, its distribution as drawn, and what amounts are divided by to match.
type FanYear<'a> = (f64, &'a Distribution, f64);

fn with_fan(chart: Chart, years: &[FanYear]) -> Chart {
    chart.with(fan(
        Colour::Nth(0),
        &years.iter().map(|&(time, distribution, _)| (time, distribution)).collect::<Vec<_>>(),
    ))
}

fn scaled(years: &[FanYear], amounts: impl Iterator<Item = Option<f64>>) -> Vec<[f64; 2]> {
    years.iter().zip(amounts).filter_map(|(&(time, _, base), amount)| Some([time, amount? / base])).collect()
}

/// As a share of the normal cost, or in money if some year has none.
fn contributions(policy: &FundingPolicy, projections: &[ProjectedYear]) -> Chart {
    let paid: Vec<(f64, &ContributionOutlook)> = policy
        .years
        .iter()
        .filter_map(|year| Some((year.time as f64, year.contribution.as_ref()?)))
        .collect();
    let shares = paid
        .iter()
        .zip(projections)
        .map(|((time, paid), plan)| Some((*time, paid.share_of_normal_cost.as_ref()?, plan.normal_cost?)));
    let (years, axis): (Vec<FanYear>, _) = match shares.collect() {
        Some(years) => (years, Axis::percent("Contribution over normal cost")),
        None => (
            paid.iter().map(|(time, paid)| (*time, &paid.amount, 1.0)).collect(),
            Axis::amount("Contribution"),
        ),
    };
    let each = |amount: fn(&ContributionOutlook) -> Option<f64>| {
        scaled(&years, paid.iter().map(|(_, paid)| amount(paid)))
    };
    let chart = Chart::new(
        format!("{}: contributions by year", keyword(policy.measure)),
        Axis::ordinal("Years from now"),
        axis,
    );
    with_fan(chart, &years).with([
        Series::new(
            "Normal cost",
            Colour::Neutral,
            [Mark::Dashed(scaled(&years, projections.iter().map(|plan| plan.normal_cost)))],
        ),
        Series::line("Floor", Colour::Nth(2), each(|paid| paid.floor)),
        Series::line("Cap", Colour::Nth(4), each(|paid| paid.cap)),
        Series::new(REPLAY, Colour::Nth(3), [Mark::Line(each(|paid| Some(paid.replay)))]),
    ])
}

/// As a share of the liability, or in money if some year has none.
fn fund(policy: &FundingPolicy, projections: &[ProjectedYear]) -> Chart {
    let all = || policy.years.iter();
    let ratios = all().zip(projections).map(|(year, plan)| {
        Some((year.time as f64, year.fund.funding_ratio.as_ref()?, plan.accrued_liability))
    });
    let (years, axis): (Vec<FanYear>, _) = match ratios.collect() {
        Some(years) => (years, Axis::percent("Fund over accrued liability")),
        None => {
            (all().map(|year| (year.time as f64, &year.fund.amount, 1.0)).collect(), Axis::amount("Fund"))
        }
    };
    let chart = Chart::new(
        format!("{}: funding by year", keyword(policy.measure)),
        Axis::ordinal("Years from now"),
        axis,
    );
    with_fan(chart, &years).with([
        Series::new(
            "Target",
            Colour::Neutral,
            [Mark::Dashed(scaled(&years, all().map(|year| Some(year.fund.target))))],
        ),
        Series::new(
            REPLAY,
            Colour::Nth(3),
            [Mark::Line(scaled(&years, all().map(|year| Some(year.fund.replay))))],
        ),
    ])
}

fn frontier(policy: &FundingPolicy) -> Chart {
    let point = |risks: &FundingRisks| [risks.solvency_risk.value, risks.contribution_risk.value];
    let mut best: Vec<_> = policy.frontier.iter().collect();
    best.sort_by(|a, b| a.weight_factor.total_cmp(&b.weight_factor));
    let labels = best.iter().map(|at| (point(&at.risks), format!("×{}", amount(at.weight_factor))));

    let unit = match policy.measure {
        FundingMeasure::Cipm => "currency units²",
        FundingMeasure::Ripm => "squared ratios",
    };
    let spread = || {
        policy.comparison.iter().filter(|compared| compared.rule == FundingRule::Spread && !best.is_empty())
    };
    let spread_points = spread().take(MOST_SPREADS).enumerate().map(|(place, rule)| {
        let name = format!("Deficit spread over {} years", rule.spread_years.unwrap_or_default());
        Series::new(name, Colour::Nth(place + 1), [Mark::Points(vec![point(&rule.risks)])])
    });
    let is_positive = |side: usize| {
        best.iter()
            .map(|at| &at.risks)
            .chain(spread().map(|rule| &rule.risks))
            .all(|risks| point(risks)[side] > 0.0)
    };
    let axis = |quantity, side| {
        if is_positive(side) { Axis::new(quantity, unit).logarithmic() } else { Axis::new(quantity, unit) }
    };
    Chart::new(
        format!("{}: contribution risk against solvency risk", keyword(policy.measure)),
        axis("Solvency risk", 0),
        axis("Contribution risk", 1),
    )
    .with_note(
        "Each point is the best rule for a multiple of the solvency weight. Lower and to the left is better."
            .to_owned(),
    )
    .with([Series::line("Best rules", Colour::Nth(0), best.iter().map(|at| point(&at.risks)))
        .and(Mark::Labels(labels.collect()))])
    .with(spread_points)
}
