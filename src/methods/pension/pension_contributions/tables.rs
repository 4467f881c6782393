//! The result as flat tables.

use serde_json::json;

use super::{FundingPolicy, PensionContributionsResult, PolicyYear};
use crate::methods::{Table, tagged};

pub fn tables(result: &PensionContributionsResult) -> Vec<Table> {
    let key = |policy: &FundingPolicy| json!({"measure": policy.measure});
    let policies = &result.policies;
    vec![
        Table::new("policies", policies),
        Table::gathered("years", policies, |policy| (key(policy), policy.years.iter().map(year_row))),
        Table::gathered("fans", policies, |policy| (key(policy), policy.years.iter().flat_map(fan_rows))),
        Table::gathered("rule_table", policies, |policy| (key(policy), &policy.rule_table)),
        Table::gathered("comparison", policies, |policy| (key(policy), &policy.comparison)),
        Table::gathered("frontier", policies, |policy| (key(policy), &policy.frontier)),
        Table::new("projections", &result.projections),
    ]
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
