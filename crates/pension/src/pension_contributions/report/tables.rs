//! The result as flat tables.

use halley_method::{Table, tagged};
use halley_report::{Columns, Exhibit};
use serde_json::json;

use super::super::{FundingPolicy, PensionContributionsResult, PolicyYear};

pub const COLUMNS: Columns = Columns {
    keys: &["measure", "time", "quantity", "level", "rule", "spread_years", "weight_factor"],
    percents: &["level", "*probability_*", "final_funding_ratio"],
    keywords: &["measure", "quantity", "rule"],
    plain: &[],
    mixed: &["*objective*", "*_risk*", "quantile*", "*_tail_mean*"],
};

pub fn tables(result: &PensionContributionsResult) -> Vec<Exhibit> {
    let key = |policy: &FundingPolicy| json!({"measure": policy.measure});
    let policies = &result.policies;
    vec![
        Exhibit::new(
            "Optimal policies, with the final fund in the replay",
            Table::new("policies", policies.iter().map(with_risks_lifted)),
        ),
        Exhibit::new(
            "The rule and its outlook by year",
            Table::gathered("years", policies, |policy| (key(policy), policy.years.iter().map(year_row))),
        ),
        Exhibit::new(
            "Quantiles by year",
            Table::gathered("fans", policies, |policy| (key(policy), policy.years.iter().flat_map(fan_rows))),
        )
        .workbook_only(),
        Exhibit::new(
            "The rule as a table",
            Table::gathered("rule_table", policies, |policy| (key(policy), &policy.rule_table)),
        )
        .workbook_only(),
        Exhibit::new(
            "Against the usual rules",
            Table::gathered("comparison", policies, |policy| {
                (key(policy), policy.comparison.iter().map(with_risks_lifted))
            }),
        ),
        Exhibit::new(
            "The frontier",
            Table::gathered("frontier", policies, |policy| {
                (key(policy), policy.frontier.iter().map(with_risks_lifted))
            }),
        ),
        Exhibit::new("Projections of the plan", Table::new("projections", &result.projections)),
    ]
}

/// The members of `risks` name themselves, so their columns need no prefix.
fn with_risks_lifted(row: impl serde::Serialize) -> serde_json::Value {
    let mut row = json!(row);
    let risks = row.as_object_mut().and_then(|fields| fields.shift_remove("risks"));
    json!(tagged(row, risks))
}

/// The distributions have a table of their own.
fn year_row(year: &PolicyYear) -> serde_json::Value {
    let mut row = json!(year);
    for part in row
        .as_object_mut()
        .into_iter()
        .flat_map(|parts| parts.values_mut())
        .filter_map(|part| part.as_object_mut())
    {
        part.retain(|_, figure| figure.get("levels").is_none());
    }
    row
}

fn fan_rows(year: &PolicyYear) -> impl Iterator<Item = impl serde::Serialize> {
    let paid = year.contribution.as_ref();
    let fans = [
        ("fund", Some(&year.fund.amount)),
        ("funding_ratio", year.fund.funding_ratio.as_ref()),
        ("contribution", paid.map(|paid| &paid.amount)),
        ("share_of_normal_cost", paid.and_then(|paid| paid.share_of_normal_cost.as_ref())),
        ("share_of_payroll", paid.and_then(|paid| paid.share_of_payroll.as_ref())),
    ];
    fans.into_iter().flat_map(|(quantity, fan)| {
        let key = json!({"time": year.time, "quantity": quantity});
        fan.into_iter().flat_map(|fan| &fan.levels).map(move |level| tagged(key.clone(), level))
    })
}
