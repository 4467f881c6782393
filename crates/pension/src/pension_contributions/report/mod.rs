//! Turns a result into its report. This file chooses the headline figures.

mod charts;
mod tables;

use halley_method::reporting::{amount, rough_percent};
use halley_report::{Figure, Report, keyword};

use super::{FundingPolicy, PensionContributionsResult};

pub fn report(result: &PensionContributionsResult) -> Report {
    let normal_cost = result.projections.first().and_then(|year| year.sponsor_normal_cost());

    let mut figures = Vec::new();
    for policy in &result.policies {
        figures.push(contribution_now(policy, normal_cost));
        figures.extend(figures_at_horizon(policy));
    }
    figures.extend(funding_ratio_today(result));
    if let Some(normal_cost) = normal_cost {
        let figure = Figure::new("Normal cost this year", normal_cost);
        figures.push(match result.projections[0].member_contributions {
            Some(paid) => figure.with_note(format!("After the {} that members pay", amount(paid))),
            None => figure,
        });
    }
    Report::new(figures, charts::charts(result), tables::tables(result), &tables::COLUMNS)
}

/// A figure or a chart of one policy is labelled with that policy's measure.
fn label(policy: &FundingPolicy, subject: &str) -> String {
    format!("{}: {subject}", keyword(policy.measure))
}

fn contribution_now(policy: &FundingPolicy, normal_cost: Option<f64>) -> Figure {
    let figure = Figure::new(label(policy, "contribution now"), policy.first_contribution);
    match normal_cost {
        Some(normal_cost) if normal_cost > 0.0 => {
            let share = policy.first_contribution / normal_cost;
            figure.with_note(format!("{} of the normal cost", rough_percent(share)))
        }
        _ => figure,
    }
}

fn figures_at_horizon(policy: &FundingPolicy) -> Vec<Figure> {
    let Some(last_year) = policy.years.last() else { return Vec::new() };
    let note = format!("In year {}, over the scenarios", last_year.time);

    let mut figures = Vec::new();
    if let Some(ratio) = &last_year.fund.funding_ratio {
        let figure = Figure::percent(label(policy, "mean final funding ratio"), ratio.mean);
        figures.push(figure.with_error(ratio.mean_standard_error).with_note(note.clone()));
    }
    let chance = last_year.fund.probability_below_target;
    let figure = Figure::percent(label(policy, "chance of ending below target"), chance.value);
    figures.push(figure.with_error(chance.standard_error).with_note(note));
    figures
}

/// Today's fund is the same under every policy, so it is read from the first.
fn funding_ratio_today(result: &PensionContributionsResult) -> Option<Figure> {
    let today = result.policies.first()?.years.first()?;
    let ratio = today.fund.funding_ratio.as_ref()?;
    let liability = result.projections.first()?.accrued_liability;

    let note = format!("Of a liability of {}", amount(liability));
    Some(Figure::percent("Funding ratio today", ratio.mean).with_note(note))
}
