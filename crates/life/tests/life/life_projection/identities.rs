//! The parts of one result agree with each other.

use halley_method::WarningCode;
use halley_testkit::valuation::{number, numbers};
use halley_testkit::{assert_near, assert_relatively_near, merged};
use serde_json::json;

use super::books::{discount, random_book, request};
use super::makeham::{death_in, survival};
use super::{assert_same, project, request_for};

#[test]
fn the_cash_flows_discount_to_the_net_best_estimate() {
    let book = request(&random_book(3, 100));
    for (business, value) in [("all", "total"), ("in_force", "in_force"), ("new_business", "new_business")] {
        for timing in ["start", "middle", "end"] {
            let changes = json!({"cash_flows_of": business, "claim_timing": timing});
            let result = project(&merged(book.clone(), changes)).result;
            let times = numbers(&result, "cash_flows.*.time");
            let amounts = numbers(&result, "cash_flows.*.amount");
            assert!(times.is_sorted_by(|first, second| first < second));
            let discounted = times.iter().zip(&amounts).map(|(&time, amount)| amount * discount(time)).sum();
            assert_same(discounted, number(&result, &format!("{value}.net_best_estimate")));
            assert_same(numbers(&result, "yearly_cash_flows.*.amount").iter().sum(), amounts.iter().sum());
        }
    }
}

#[test]
fn the_groups_and_the_rows_add_up_to_the_book() {
    let projected = project(&merged(request(&random_book(4, 200)), json!({"group_by": ["type", "channel"]})));
    for group in projected.result["groups"].as_array().unwrap() {
        let business = if group["is_new_business"] == true { "new_business" } else { "in_force" };
        let rows = projected.tables["by_policy"].iter().filter(|row| {
            group["keys"] == json!([row["type"], row["channel"]]) && row["business"] == business
        });
        let sum = rows.map(|row| row["best_estimate"].parse::<f64>().unwrap()).sum();
        assert_same(number(group, "value.best_estimate"), sum);
    }
    let groups = numbers(&projected.result, "groups.*.value.best_estimate");
    assert_same(groups.iter().sum(), projected.number("total.best_estimate"));
    assert_same(
        projected.number("new_business_value.value"),
        -projected.number("new_business.net_best_estimate"),
    );
}

#[test]
fn a_trace_adds_up_to_its_policys_values() {
    let ids: Vec<String> = (0..20).map(|id| id.to_string()).collect();
    let projected = project(&merged(request(&random_book(5, 60)), json!({"trace": ids})));
    assert_eq!(projected.result["traces"].as_array().unwrap().len(), 20);
    for trace in projected.result["traces"].as_array().unwrap() {
        let column = |path: &str| numbers(trace, &format!("months.*.{path}"));
        for payment in
            ["premiums", "deaths", "surrenders", "maturities", "annuities", "expenses", "commission"]
        {
            let prefix = if matches!(payment, "deaths" | "surrenders") { "claim_" } else { "" };
            let factors = column(&format!("workings.{prefix}discount_factor"));
            let amounts = column(&format!("amounts.{payment}"));
            let value = amounts.iter().zip(factors).map(|(amount, factor)| amount * factor).sum();
            assert_same(value, projected.cell("by_policy", trace["id"].as_str().unwrap(), payment));
        }
        for months in trace["months"].as_array().unwrap().windows(2) {
            let figure = |path: &str| number(&months[0], path);
            let running = figure("counts.opening") + figure("counts.sold") - figure("counts.matured");
            assert_same(figure("amounts.premiums"), running * figure("workings.premium"));
            assert_same(figure("counts.died"), running * figure("workings.death_rate"));
            assert_same(figure("amounts.deaths"), figure("counts.died") * figure("workings.death_benefit"));
            let surrenders = figure("counts.lapsed") * figure("workings.surrender_benefit");
            assert_same(figure("amounts.surrenders"), surrenders);
            let left = running - figure("counts.died") - figure("counts.lapsed");
            assert_same(number(&months[1], "counts.opening"), left);
            assert_same(number(&months[1], "workings.opening_account"), figure("workings.closing_account"));
        }
    }
}

#[test]
fn with_no_margin_or_expenses_the_solved_premium_is_the_net_premium() {
    let policy = json!({
        "type": "term", "entry_age": 40, "term": 10, "sum_assured": 1e5, "premium_frequency": "yearly",
    });
    let projected = project(&request_for(policy, json!({"target_margin": 0, "claim_timing": "start"})));
    let claims: f64 = (0..120).map(|month| 1e5 * death_in(40, month) * super::discount(month)).sum();
    let annuity: f64 = (0..120).step_by(12).map(|month| survival(40, month) * super::discount(month)).sum();
    assert_same(projected.cell("solved_premiums", "P", "solved_premium"), claims / annuity);
    assert_same(projected.number("total.best_estimate"), 0.0);
}

#[test]
fn a_policy_that_pays_its_solved_premium_has_the_target_margin() {
    let mut book = random_book(6, 2000);
    book.retain(|policy| policy.duration <= 0 && policy.count > 0.0);
    let solved = project(&merged(request(&book), json!({"target_margin": 0.03})));
    for (policy, row) in book.iter_mut().zip(&solved.tables["solved_premiums"]) {
        policy.premium = row["solved_premium"].parse().unwrap_or(f64::NAN);
    }
    // Only an account can fail to pay for itself, since it keeps so little of each premium.
    assert!(book.iter().all(|policy| policy.kind == "savings" || policy.premium > 0.0));
    book.retain(|policy| policy.premium > 0.0);
    assert!(book.iter().any(|policy| policy.kind == "savings"));

    let repriced = project(&request(&book));
    for policy in &book {
        let cell = |column| repriced.cell("by_policy", &policy.id.to_string(), column);
        assert_near(-cell("net_best_estimate") / cell("premiums"), 0.03, 1e-9);
    }
    assert_relatively_near(
        repriced.number("new_business_value.value"),
        solved.number("solved_premiums.value"),
        1e-9,
    );
}

#[test]
fn a_margin_that_commission_puts_out_of_reach_has_no_premium() {
    let policy =
        json!({"type": "term", "entry_age": 40, "term": 10, "sum_assured": 1e5, "annual_premium": 100});
    let projected =
        project(&request_for(policy, json!({"target_margin": 0.5, "assumptions": {"commission": 0.6}})));
    assert_eq!(projected.result["solved_premiums"]["unsolved_rows"], 1);
    assert!(projected.has_warning(WarningCode::UnsolvedPremiums));
}
