//! The report's charts. Each policy has a fan of its contributions, a fan of its fund, and a frontier.
//!
//! A fan shades the bands between the quantiles of a figure, year by year.

use halley_method::Distribution;
use halley_method::reporting::{amount, fan};
use halley_report::{Axis, Chart, Colour, Mark, Series};

use super::super::{
    ComparedRule, ContributionOutlook, FrontierPoint, FundingMeasure, FundingPolicy, FundingRisks,
    FundingRule, PensionContributionsResult, ProjectedYear,
};
use super::label;

/// The frontier shows at most this many spread rules, so that their colours can be told apart.
const MAX_SPREADS_SHOWN: usize = 8;
const REPLAY_NAME: &str = "Replay on the given or mean returns";

const FAN_COLOUR: Colour = Colour::Nth(0);
const FLOOR_COLOUR: Colour = Colour::Nth(2);
const REPLAY_COLOUR: Colour = Colour::Nth(3);
const CAP_COLOUR: Colour = Colour::Nth(4);

pub fn charts(result: &PensionContributionsResult) -> Vec<Chart> {
    let mut charts = Vec::new();
    for policy in &result.policies {
        charts.push(contribution_chart(policy, &result.projections));
        charts.push(fund_chart(policy, &result.projections));
    }
    charts.extend(result.policies.iter().map(frontier_chart));
    charts
}

/// The years of a fan from today on, either in money or as shares of some yearly amount.
struct Fan<'a> {
    axis: Axis,
    years: Vec<FanYear<'a>>,
}

struct FanYear<'a> {
    distribution: &'a Distribution,
    /// An amount of money is divided by this to be on the scale of `distribution`.
    divisor: f64,
}

impl<'a> Fan<'a> {
    fn in_money(quantity: &str, distributions: impl Iterator<Item = &'a Distribution>) -> Self {
        let years = distributions.map(|distribution| FanYear { distribution, divisor: 1.0 }).collect();
        Self { axis: Axis::amount(quantity), years }
    }

    /// Puts one amount for each year on the fan's scale. A year with no amount has no point.
    fn points(&self, amounts: impl Iterator<Item = Option<f64>>) -> Vec<[f64; 2]> {
        let mut points = Vec::new();
        for (time, (year, amount)) in self.years.iter().zip(amounts).enumerate() {
            if let Some(amount) = amount {
                points.push([time as f64, amount / year.divisor]);
            }
        }
        points
    }

    fn into_chart(self, title: String) -> Chart {
        let distributions: Vec<(f64, &Distribution)> =
            self.years.iter().enumerate().map(|(time, year)| (time as f64, year.distribution)).collect();
        Chart::new(title, Axis::ordinal("Years from now"), self.axis).with(fan(FAN_COLOUR, &distributions))
    }
}

/// Contributions are drawn as shares of the normal cost, or in money if some year has no normal cost.
fn contribution_chart(policy: &FundingPolicy, projections: &[ProjectedYear]) -> Chart {
    let outlooks: Vec<&ContributionOutlook> =
        policy.years.iter().filter_map(|year| year.contribution.as_ref()).collect();
    let fan = match shares_of_normal_cost(&outlooks, projections) {
        Some(shares) => shares,
        None => Fan::in_money("Contribution", outlooks.iter().map(|outlook| &outlook.amount)),
    };

    let normal_costs = fan.points(projections.iter().map(ProjectedYear::sponsor_normal_cost));
    let floors = fan.points(outlooks.iter().map(|outlook| outlook.floor));
    let caps = fan.points(outlooks.iter().map(|outlook| outlook.cap));
    let replay = fan.points(outlooks.iter().map(|outlook| Some(outlook.replay)));
    fan.into_chart(label(policy, "contributions by year")).with([
        Series::new("Normal cost", Colour::Neutral, [Mark::Dashed(normal_costs)]),
        Series::line("Floor", FLOOR_COLOUR, floors),
        Series::line("Cap", CAP_COLOUR, caps),
        Series::new(REPLAY_NAME, REPLAY_COLOUR, [Mark::Line(replay)]),
    ])
}

fn shares_of_normal_cost<'a>(
    outlooks: &[&'a ContributionOutlook],
    projections: &[ProjectedYear],
) -> Option<Fan<'a>> {
    let mut years = Vec::new();
    for (outlook, projection) in outlooks.iter().zip(projections) {
        let distribution = outlook.share_of_normal_cost.as_ref()?;
        years.push(FanYear { distribution, divisor: projection.sponsor_normal_cost()? });
    }
    Some(Fan { axis: Axis::percent("Contribution over normal cost"), years })
}

/// The fund is drawn as a share of the liability, or in money if some year has no liability.
fn fund_chart(policy: &FundingPolicy, projections: &[ProjectedYear]) -> Chart {
    let fan = match funding_ratios(policy, projections) {
        Some(ratios) => ratios,
        None => Fan::in_money("Fund", policy.years.iter().map(|year| &year.fund.amount)),
    };

    let targets = fan.points(policy.years.iter().map(|year| Some(year.fund.target)));
    let replay = fan.points(policy.years.iter().map(|year| Some(year.fund.replay)));
    fan.into_chart(label(policy, "funding by year")).with([
        Series::new("Target", Colour::Neutral, [Mark::Dashed(targets)]),
        Series::new(REPLAY_NAME, REPLAY_COLOUR, [Mark::Line(replay)]),
    ])
}

fn funding_ratios<'a>(policy: &'a FundingPolicy, projections: &[ProjectedYear]) -> Option<Fan<'a>> {
    let mut years = Vec::new();
    for (year, projection) in policy.years.iter().zip(projections) {
        let distribution = year.fund.funding_ratio.as_ref()?;
        years.push(FanYear { distribution, divisor: projection.accrued_liability });
    }
    Some(Fan { axis: Axis::percent("Fund over accrued liability"), years })
}

/// Plots the two risks of the best rule for each solvency weight, with the spread rules beside them.
fn frontier_chart(policy: &FundingPolicy) -> Chart {
    let mut frontier: Vec<&FrontierPoint> = policy.frontier.iter().collect();
    frontier.sort_by(|left, right| left.weight_factor.total_cmp(&right.weight_factor));

    // With no frontier to compare them with, the spread rules are left out too.
    let mut spreads: Vec<&ComparedRule> = Vec::new();
    if !frontier.is_empty() {
        spreads.extend(policy.comparison.iter().filter(|compared| compared.rule == FundingRule::Spread));
    }

    let mut all_risks: Vec<FundingRisks> = frontier.iter().map(|point| point.risks).collect();
    all_risks.extend(spreads.iter().map(|spread| spread.risks));
    let solvency_risks = all_risks.iter().map(|risks| risks.solvency_risk.value);
    let contribution_risks = all_risks.iter().map(|risks| risks.contribution_risk.value);

    let chart = Chart::new(
        label(policy, "contribution risk against solvency risk"),
        risk_axis("Solvency risk", policy.measure, solvency_risks),
        risk_axis("Contribution risk", policy.measure, contribution_risks),
    );
    let note =
        "Each point is the best rule for a multiple of the solvency weight. Lower and to the left is better.";
    chart.with_note(note.to_owned()).with([frontier_series(&frontier)]).with(spread_series(&spreads))
}

/// Risks range over many powers of ten, so the axis is logarithmic unless one of them is zero.
fn risk_axis(quantity: &str, measure: FundingMeasure, mut risks: impl Iterator<Item = f64>) -> Axis {
    let unit = match measure {
        FundingMeasure::Cipm => "currency units²",
        FundingMeasure::Ripm => "squared ratios",
    };
    let axis = Axis::new(quantity, unit);
    if risks.all(|risk| risk > 0.0) { axis.logarithmic() } else { axis }
}

fn risk_point(risks: &FundingRisks) -> [f64; 2] {
    [risks.solvency_risk.value, risks.contribution_risk.value]
}

fn frontier_series(frontier: &[&FrontierPoint]) -> Series {
    let points = frontier.iter().map(|point| risk_point(&point.risks));
    let factors = frontier.iter().map(|point| format!("×{}", amount(point.weight_factor)));
    let labels = points.clone().zip(factors).collect();
    Series::line("Best rules", Colour::Nth(0), points).and(Mark::Labels(labels))
}

fn spread_series(spreads: &[&ComparedRule]) -> Vec<Series> {
    let mut series = Vec::new();
    for (index, spread) in spreads.iter().take(MAX_SPREADS_SHOWN).enumerate() {
        let name = format!("Deficit spread over {} years", spread.spread_years.unwrap_or_default());
        let point = Mark::Points(vec![risk_point(&spread.risks)]);
        series.push(Series::new(name, Colour::Nth(index + 1), [point]));
    }
    series
}
