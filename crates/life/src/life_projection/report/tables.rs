//! The tables of a projection. Those of payments leave out the columns that are zero throughout.

use halley_method::{Table, tagged};
use halley_report::{Columns, Exhibit, Unit};
use serde_json::{Value, json};

use super::years::Year;
use crate::life_projection::{
    BookValue, GuaranteeValuation, LifeCapital, LifeProjectionResult, PolicyTrace, ProjectedAmounts,
    ProjectedMonth,
};

pub const COLUMNS: Columns = Columns {
    keys: &["item", "business", "id", "month", "year", "time", "stress", "cause", "figure"],
    percents: &["weight", "fund_return"],
    keywords: &["item", "business", "stress", "cause", "figure"],
    plain: &["month", "policy_month", "year", "age"],
    mixed: &[],
};

/// These count the accounts as the only reserves, so the page shows them only beside a profit test.
const PROFIT_ITEMS: [&str; 3] = ["investment_income", "change_in_account", "profit"];

pub fn tables(result: &LifeProjectionResult, years: &[Year]) -> Vec<Exhibit> {
    let title =
        if result.guarantees.is_some() { "Present values at forward rates" } else { "Present values" };
    let mut exhibits = vec![Exhibit::new(title, present_values(result)), groups(result)];
    if let Some(movement) = &result.movement {
        let opening = json!({"cause": "opening", "change": null, "balance": movement.opening});
        let rows = std::iter::once(opening).chain(movement.steps.iter().map(|step| json!(step)));
        exhibits.push(Exhibit::new("Change in the net best estimate in force", Table::new("movement", rows)));
    }
    exhibits.extend(result.capital.iter().flat_map(capital_tables));
    exhibits.extend(result.guarantees.iter().flat_map(guarantee_tables));
    exhibits.extend([
        Exhibit::new("Payments by year", yearly_payments(years)),
        Exhibit::new("Payments by month", monthly_payments("months", &result.months)).workbook_only(),
        Exhibit::new("Net cash flows", Table::new("cash_flows", &result.cash_flows)).workbook_only(),
        Exhibit::new("Net cash flows by year", Table::new("yearly_cash_flows", &result.yearly_cash_flows))
            .workbook_only(),
        Exhibit::new("Trace", trace("trace", &result.traces)).workbook_only(),
    ]);
    if let Some(test) = &result.profit_test {
        exhibits.extend([
            Exhibit::new("Profit test by month", monthly_payments("profit_test_months", &test.months))
                .workbook_only(),
            Exhibit::new("Profit test's trace", trace("profit_test_trace", &test.traces)).workbook_only(),
        ]);
    }
    exhibits
}

fn business(is_new: bool) -> &'static str {
    if is_new { "new_business" } else { "in_force" }
}

/// The first `key_count` columns always stay.
fn without_zero_columns(mut table: Table, key_count: usize) -> Table {
    let is_zero = |cell: &Value| cell.is_null() || cell.as_f64() == Some(0.0);
    for column in (key_count..table.columns.len()).rev() {
        if table.rows.iter().all(|row| row.get(column).is_none_or(is_zero)) {
            table.columns.remove(column);
            for row in table.rows.iter_mut().filter(|row| column < row.len()) {
                row.remove(column);
            }
        }
    }
    table
}

/// The best estimate follows the payments that make it up, and then come the other figures.
fn items_of(value: &BookValue) -> Vec<(&'static str, f64)> {
    const GROSS_KINDS: usize = 7;
    const REINSURED_KINDS: usize = 10;
    let amounts = value.present_values.by_name();
    let net = if value.reinsurance_recoverable == 0.0 { 0.0 } else { value.net_best_estimate };
    let reinsurance =
        [("reinsurance_recoverable", value.reinsurance_recoverable), ("net_best_estimate", net)];
    let gross = [("best_estimate", value.best_estimate)];
    [
        &amounts[..GROSS_KINDS],
        &gross,
        &amounts[GROSS_KINDS..REINSURED_KINDS],
        &reinsurance,
        &amounts[REINSURED_KINDS..],
    ]
    .concat()
}

fn present_values(result: &LifeProjectionResult) -> Table {
    let is_mixed = result.in_force.rows > 0 && result.new_business.rows > 0;
    let mut books = Vec::new();
    if is_mixed {
        books.extend([("in_force", &result.in_force), ("new_business", &result.new_business)]);
    }
    books.push(("total", &result.total));
    books.extend(result.profit_test.as_ref().map(|test| ("total_on_fund_returns", &test.total)));

    let mut columns = vec!["item".to_owned()];
    columns.extend(books.iter().map(|(name, _)| (*name).to_owned()));
    let mut rows = Vec::new();
    for (index, (item, total)) in items_of(&result.total).into_iter().enumerate() {
        let figure_in = |book: &BookValue| match item {
            "net_best_estimate" => book.net_best_estimate,
            _ => items_of(book)[index].1,
        };
        let is_shown = match &result.profit_test {
            Some(test) => total != 0.0 || figure_in(&test.total) != 0.0,
            None => total != 0.0 && !PROFIT_ITEMS.contains(&item),
        };
        if is_shown || item == "best_estimate" {
            rows.push(
                std::iter::once(item.into())
                    .chain(books.iter().map(|(_, book)| figure_in(book).into()))
                    .collect(),
            );
        }
    }
    Table::from_cells("present_values", columns, rows)
}

fn groups(result: &LifeProjectionResult) -> Exhibit {
    let figures =
        ["policies", "sum_assured", "account_value", "premiums", "benefits", "expenses", "commission"];
    let own_columns = [&["business"][..], &figures, &["best_estimate", "net_best_estimate"]].concat();
    let key_name = |name: &String| {
        if own_columns.contains(&name.as_str()) { format!("{name} group") } else { name.clone() }
    };
    let mut columns: Vec<String> = result.group_by.iter().map(key_name).collect();
    columns.extend(own_columns.iter().map(|&name| name.to_owned()));

    let is_reinsured = result.groups.iter().any(|group| group.value.reinsurance_recoverable != 0.0);
    let mut rows = Vec::new();
    for group in &result.groups {
        let BookValue { policies, sum_assured, account_value, present_values: paid, best_estimate, .. } =
            group.value;
        let benefits = paid.deaths + paid.surrenders + paid.maturities + paid.annuities;
        let mut row: Vec<Value> = group.keys.iter().map(|key| key.as_str().into()).collect();
        row.push(business(group.is_new_business).into());
        row.extend(
            [
                policies,
                sum_assured,
                account_value,
                paid.premiums,
                benefits,
                paid.expenses,
                paid.commission,
                best_estimate,
            ]
            .map(Value::from),
        );
        row.push(is_reinsured.then_some(group.value.net_best_estimate).into());
        rows.push(row);
    }
    let key_count = result.group_by.len() + 1;
    let table = without_zero_columns(Table::from_cells("groups", columns, rows), key_count);
    let mut units = vec![Unit::Number; table.columns.len()];
    units[key_count - 1] = Unit::Keyword;
    Exhibit::new("Present values by group", table).with_units(key_count, units)
}

fn capital_tables(capital: &LifeCapital) -> [Exhibit; 2] {
    let total = |stress: &str, capital: Option<f64>, netted: Option<f64>| {
        json!({
            "stress": stress, "capital": capital, "netted": netted,
        })
    };
    let mut rows: Vec<Value> = capital.stresses.iter().map(|outcome| json!(outcome)).collect();
    rows.extend([
        total("life_capital", Some(capital.life_capital), None),
        total("interest_up", None, Some(capital.interest_up)),
        total("interest_down", None, Some(capital.interest_down)),
    ]);
    let years = capital.risk_margin.iter().flat_map(|margin| &margin.years);
    [
        Exhibit::new("Stresses of the policies in force", Table::new("stresses", rows)),
        Exhibit::new("Risk margin by year", Table::new("risk_margin", years)).workbook_only(),
    ]
}

fn guarantee_tables(guarantees: &GuaranteeValuation) -> [Exhibit; 2] {
    let by_figure = [guarantees.in_force, guarantees.new_business, guarantees.total].map(|value| {
        [
            ("best_estimate", value.best_estimate),
            ("time_value", value.time_value),
            ("maturity_guarantee", value.maturity_guarantee),
            ("death_guarantee", value.death_guarantee),
            ("fees", value.fees),
            ("risk_charges", value.risk_charges),
        ]
    });
    let [in_force, new_business, total] = by_figure;
    let row = |index: usize| {
        let (figure, total) = total[index];
        json!({
            "figure": figure, "in_force": in_force[index].1.value,
            "new_business": new_business[index].1.value, "total": total,
        })
    };
    let table = without_zero_columns(Table::new("guarantees", (0..total.len()).map(row)), 1);
    [
        Exhibit::new("Means over the scenarios", table),
        Exhibit::new("Martingale test", Table::new("martingale", &guarantees.martingale)).workbook_only(),
    ]
}

fn yearly_payments(years: &[Year]) -> Table {
    let names = ProjectedAmounts::default().by_name().map(|(name, _)| name);
    let kinds = 0..names.len() - PROFIT_ITEMS.len();
    let columns = [&["year", "opening_policies"], &names[kinds.clone()]].concat();
    let columns = columns.into_iter().map(str::to_owned).collect();
    let row = |(index, year): (usize, &Year)| {
        let amounts = year.amounts[kinds.clone()].iter().copied().map(Value::from);
        [Value::from(index + 1), year.policies.into()].into_iter().chain(amounts).collect()
    };
    without_zero_columns(Table::from_cells("years", columns, years.iter().enumerate().map(row).collect()), 1)
}

fn monthly_payments(name: &str, months: &[ProjectedMonth]) -> Table {
    let row = |month: &ProjectedMonth| {
        let key = json!({"business": business(month.is_new_business), "month": month.month});
        tagged(tagged(key, month.counts), month.amounts)
    };
    without_zero_columns(Table::new(name, months.iter().map(row)), 2)
}

fn trace(name: &str, traces: &[PolicyTrace]) -> Table {
    let rows = traces.iter().flat_map(|trace| {
        trace.months.iter().map(|month| {
            let key = json!({
                "id": trace.id, "month": month.month, "policy_month": month.policy_month, "age": month.age,
            });
            tagged(tagged(tagged(key, month.workings), month.counts), month.amounts)
        })
    });
    without_zero_columns(Table::new(name, rows), 4)
}
