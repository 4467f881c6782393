//! Tables of different dates or units are not added, stacked or discounted as if they were alike.

use halley_testkit::valuation::at;
use halley_testkit::{assert_near, merged};
use serde_json::{Value, json};

use super::references::{
    adding_payments, assert_input_fails, both, long_line, payments, reserving, short_line, taking_payments,
    valuing,
};
use super::{first_figure, run_batch, succeeded};

/// The triangle of `short_line`, which pays 5 in half a year, with a title above it.
fn titled(title: &str) -> String {
    format!("{title},,\norigin,1,2\n2025,3,6\n2026,5,")
}

/// The same triangle as a long table. `extra` is the last cell of each row.
fn long_table(headings: &str, extra: &str) -> String {
    format!("origin,development,{headings}\n2025,1,3{extra}\n2025,2,6{extra}\n2026,1,5{extra}")
}

/// A batch that adds the payments of two files.
fn adding_files(first: &str, second: &str) -> Value {
    let mut batch = adding_payments();
    batch["steps"][0] = reserving("long", first);
    batch["steps"][1] = reserving("short", second);
    batch
}

/// A batch whose last step adds the payments of two others, each of which discounts a line in one currency.
pub fn adding_two_currencies_at_second_hand() -> Value {
    let mut steps = Vec::new();
    for (name, currency) in [("long", "EUR"), ("short", "USD")] {
        steps.push(reserving(currency, &titled(&format!("Paid in {currency}"))));
        let request = json!({"cash_flows": {"step": currency, "table": "cash_flows"}});
        steps.push(merged(valuing(request, json!({})), json!({"name": name})));
    }
    steps.push(valuing(json!({}), json!({"cash_flows": {"add": both("cash_flows")}})));
    json!({"steps": steps})
}

#[test]
fn amounts_in_different_units_are_neither_added_nor_stacked() {
    let plain = long_table("paid", "");
    let euros = titled("Paid in EUR");
    for (first, second, units) in [
        (&euros, titled("Paid (£)"), ["in EUR", "in GBP"]),
        (&euros, long_table("paid,currency", ",usd"), ["in EUR", "in USD"]),
        (&euros, long_table("Paid (CHF)", ""), ["in EUR", "in CHF"]),
        (&euros, "origin,1,2\n2025,$3,$6\n2026,$5,".to_owned(), ["in EUR", "in $"]),
        (&plain, long_table("Paid (000s)", ""), ["in single units", "in thousands"]),
        (&plain, long_table("paid,unit", ",thousands"), ["in single units", "in thousands"]),
        (&titled("Paid € thousands"), titled("Paid €m"), ["in thousands", "in millions"]),
    ] {
        let mut batch = adding_files(first, &second);
        for kind in ["add", "stack"] {
            batch["steps"][2]["inputs"]["cash_flows"] = json!({kind: both("cash_flows")});
            let message = assert_input_fails(&batch, "cash_flows");
            assert!(units.iter().all(|unit| message.contains(unit)), "{message}");
        }
        batch["steps"][2]["inputs"]["cash_flows"]["ignore_units"] = json!(true);
        assert_near(first_figure(&succeeded(run_batch(&batch, &[])), 2), 10.0, 1e-12);
    }
    let message = assert_input_fails(&adding_two_currencies_at_second_hand(), "cash_flows");
    assert!(message.contains("in EUR") && message.contains("in USD"), "{message}");
}

#[test]
fn rows_that_are_kept_by_their_currency_keep_it() {
    let file = long_table("paid,currency", ",EUR") + "\n2025,1,3,USD\n2025,2,6,USD\n2026,1,5,USD";
    let mut batch = adding_files(&file, &file);
    batch["steps"][0]["request"]["triangle"]["keep"] = json!({"currency": "EUR"});
    batch["steps"][1]["request"]["triangle"]["keep"] = json!({"currency": "USD"});
    assert!(assert_input_fails(&batch, "cash_flows").contains("in USD"));
}

#[test]
fn amounts_that_may_be_in_one_unit_are_added() {
    for (first, second) in [("Paid in EUR", "Paid (€)"), ("Paid $", "Paid USD"), ("Paid", "Paid in EUR")] {
        assert_eq!(payments(&adding_files(&titled(first), &titled(second))), [[0.5, 10.0]]);
    }
    let mut batch = adding_files(&titled("Paid"), &long_table("Paid (000s)", ""));
    batch["steps"][1]["request"]["triangle"]["scale"] = json!({"value": 1000});
    assert_eq!(payments(&batch), [[0.5, 5005.0]]);
}

#[test]
fn reserves_of_two_dates_or_two_bases_are_not_added() {
    let reserves =
        json!({"add": both("origins"), "by": ["origin"], "sum": ["reserve"], "absent_means_zero": true});
    let mut batch = taking_payments(reserves);
    batch["steps"][1]["request"]["basis"] = json!("incurred");
    assert!(assert_input_fails(&batch, "cash_flows").contains("of incurred claims"));
    batch["steps"][1] = reserving("short", "origin,1,2\n2024,3,6\n2025,5,");
    assert!(assert_input_fails(&batch, "cash_flows").contains("2025-12"));
}

#[test]
fn payments_that_count_from_different_dates_are_not_added() {
    let mut batch = adding_payments();
    batch["steps"][1] = reserving("short", "origin,1,2\n2024,3,6\n2025,5,");
    let message = assert_input_fails(&batch, "cash_flows");
    assert!(message.contains("2026-12") && message.contains("2025-12"), "{message}");

    batch["steps"][2]["inputs"]["cash_flows"]["ignore_valuation_dates"] = json!(true);
    assert_eq!(payments(&batch), [[0.5, 27.0], [1.5, 12.0]]);

    // A quarterly triangle that reaches the same year end is valued at the same date.
    let mut batch = adding_payments();
    batch["steps"][1] = reserving("short", "origin,1,2\n2026Q3,3,6\n2026Q4,5,");
    assert_eq!(payments(&batch), [[0.125, 5.0], [0.5, 22.0], [1.5, 12.0]]);
}

#[test]
fn a_step_is_dated_by_its_data_and_not_by_the_date_that_it_asked_for() {
    let mut batch = adding_payments();
    batch["steps"][1] = reserving("short", "origin,1,2\n2024,3,6\n2025,5,");
    for step in 0..2 {
        batch["steps"][step]["request"]["as_at"] = json!("2026-12-31");
        // A large triangle's result has no cells either.
        batch["steps"][step]["request"]["detail"] = json!(false);
    }
    assert!(assert_input_fails(&batch, "cash_flows").contains("2025-12"));
}

#[test]
fn claim_expenses_are_dated_by_their_newest_origin() {
    let expenses_to = |year: u32| {
        let counts = json!([
            {"origin": year - 1, "development": 12, "reported": 10, "open": 4},
            {"origin": year - 1, "development": 24, "reported": 10, "open": 0},
            {"origin": year, "development": 12, "reported": 10, "open": 4},
        ]);
        let request = json!({"counts": counts, "annual_cost_per_open_claim": 1});
        let mut batch = adding_payments();
        batch["steps"][1] = json!({"name": "short", "method": "claim-expense-reserve", "request": request});
        batch
    };
    // Four claims close during the year, so two are open on average.
    assert_eq!(payments(&expenses_to(2026)), [[0.5, 24.0], [1.5, 12.0]]);
    assert!(assert_input_fails(&expenses_to(2025), "cash_flows").contains("2025-12"));
}

#[test]
fn payments_are_not_discounted_from_another_date_than_their_own() {
    let at_date = |request: Value, mut inputs: Value| {
        inputs["valuation_date"] = json!({"parameter": "date"});
        let steps = [long_line(), short_line(), valuing(request, inputs)];
        json!({"parameters": {"date": "2027-03-31"}, "steps": steps})
    };
    let whole = json!({"step": "long", "table": "cash_flows"});
    for source in [whole.clone(), json!({"add": both("cash_flows")}), json!({"stack": both("cash_flows")})] {
        let mut batch = at_date(json!({}), json!({"cash_flows": source}));
        let message = assert_input_fails(&batch, "cash_flows");
        assert!(message.contains("2026-12") && message.contains("2027-03"), "{message}");
        succeeded(run_batch(&batch, &["--set", "date=2026-12-31"]));
        succeeded(run_batch(&batch, &["--set", "date=2027-01-01"]));
        batch["steps"][2]["inputs"]["cash_flows"]["ignore_valuation_dates"] = json!(true);
        succeeded(run_batch(&batch, &[]));
    }

    let in_request = run_batch(&at_date(json!({"cash_flows": whole}), json!({})), &[]).json();
    assert_eq!(at(&in_request, "steps.2.runs.0.error.errors.0.pointer"), "/steps/2/request/cash_flows");
}
