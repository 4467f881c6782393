//! The stored cases, which are on lifelib's sample books.
//!
//! A case with `seasoned_rows` takes that many of the savings rows, as they would stand after 30 months with
//! their premiums in their accounts.

use halley_testkit::cases::{assert_case, cases};
use halley_testkit::valuation::{at, data, find, number};
use halley_testkit::{assert_near, example_of};
use serde_json::{Value, json};

use super::{LifeProjection, Projected, attempt, project, rows_of};

const BENEFITS: [&str; 3] = ["deaths", "surrenders", "maturities"];

fn cases_named(is_wanted: impl Fn(&str) -> bool) -> Vec<Value> {
    let mut chosen = cases("life-projection");
    chosen.retain(|case| is_wanted(case["name"].as_str().unwrap()));
    assert!(!chosen.is_empty());
    chosen
}

fn run(case: &Value) -> Projected {
    let mut contents = Vec::new();
    for (field, name) in case["files"].as_object().unwrap() {
        let file = data(name.as_str().unwrap());
        match case["seasoned_rows"].as_u64() {
            Some(rows) if field == "policies" => contents.push((field, seasoned(&file, rows as usize))),
            _ => contents.push((field, file)),
        }
    }
    let files: Vec<(&str, &[u8])> = contents.iter().map(|(field, file)| (&field[..], &file[..])).collect();
    attempt(&case["inputs"], &files, 2).unwrap()
}

fn seasoned(file: &[u8], row_count: usize) -> Vec<u8> {
    let mut rows = rows_of(file);
    let mut lines = vec![rows[0].keys().cloned().collect::<Vec<_>>().join(",")];
    for row in &mut rows[..row_count] {
        let premiums_paid = if matches!(row["product"].as_str(), "A" | "B") { 1.0 } else { 30.0 };
        let account = premiums_paid * row["premium"].parse::<f64>().unwrap();
        row.insert("account".to_owned(), account.to_string());
        row.insert("duration_mth".to_owned(), "30".to_owned());
        lines.push(row.values().cloned().collect::<Vec<_>>().join(","));
    }
    lines.join("\n").into_bytes()
}

/// A name is a path in the result, or `TABLE.ID.COLUMN`, `stress.NAME.FIELD` or `month.NUMBER.PATH`.
fn figure(projected: &Projected, name: &str) -> Value {
    let result = &projected.result;
    match name.split('.').collect::<Vec<_>>()[..] {
        [table, id, column] if projected.tables.contains_key(table) => {
            projected.cell(table, id, column).into()
        }
        ["stress", stress, field] => find(&result["capital"]["stresses"], "stress", stress)[field].clone(),
        ["month", month, ref path @ ..] => in_month(result, month, &path.join(".")).into(),
        ["profit_test", "month", month, ref path @ ..] => {
            in_month(&result["profit_test"], month, &path.join(".")).into()
        }
        _ => at(result, name),
    }
}

/// Adds the business in force to the new business.
fn in_month(projection: &Value, month: &str, path: &str) -> f64 {
    if path == "benefits" {
        return BENEFITS.iter().map(|kind| in_month(projection, month, &format!("amounts.{kind}"))).sum();
    }
    let month: u64 = month.parse().unwrap();
    let months = projection["months"].as_array().unwrap();
    months.iter().filter(|row| row["month"] == month).map(|row| number(row, path)).sum()
}

fn assert_all(cases: &[Value]) {
    for case in cases {
        let projected = run(case);
        assert_case(case, |name| figure(&projected, name));
    }
}

#[test]
fn term_assurance_matches_lifelib_on_every_curve() {
    assert_all(&cases_named(|name| name.starts_with("term")));
}

#[test]
fn every_term_row_matches_lifelib() {
    let projected = run(&cases_named(|name| name == "term")[0]);
    let expected = rows_of(&data("lifelib/term_expected.csv"));
    assert_eq!(projected.tables["by_policy"].len(), 10_000);
    assert_eq!(expected.len(), 10_000);
    for (row, expected) in projected.tables["by_policy"].iter().zip(expected) {
        assert_eq!(row["id"], expected["policy_id"]);
        let best_estimate: f64 = expected["bel"].parse().unwrap();
        assert_near(
            row["best_estimate"].parse().unwrap(),
            best_estimate,
            (1e-9 * best_estimate.abs()).max(1e-5),
        );
    }
}

#[test]
fn accounts_match_lifelib() {
    assert_all(&cases_named(|name| name.starts_with("savings")));
}

#[test]
fn the_example_of_savings_is_lifelibs_case() {
    let projected = project(&example_of::<LifeProjection>("savings_samples", json!({})));
    assert_case(&cases_named(|name| name == "savings_samples")[0], |name| figure(&projected, name));
}

#[test]
fn the_life_stresses_match_their_cases() {
    assert_all(&cases_named(|name| name.starts_with("solvency")));
}

#[test]
fn the_risk_margins_match_their_cases() {
    assert_all(&cases_named(|name| name.starts_with("risk_margin")));
}

#[test]
fn guarantees_match_lifelib_on_its_scenarios() {
    assert_all(&cases_named(|name| name.starts_with("guarantee") && !name.ends_with("closed_form")));
}

#[test]
fn guarantees_on_drawn_scenarios_match_their_closed_forms() {
    for case in cases_named(|name| name.ends_with("closed_form")) {
        let projected = run(&case);
        let figure = |name: &str| figure(&projected, name).as_f64().unwrap();
        for expected in case["expected"].as_array().unwrap() {
            let name = expected[0].as_str().unwrap();
            let tolerance = number(expected, "2") * figure(&format!("{name}_standard_error"));
            assert_near(figure(name), number(expected, "1"), tolerance);
        }
        for point in projected.result["guarantees"]["martingale"].as_array().unwrap() {
            assert_near(number(point, "fund.value"), 1.0, 4.0 * number(point, "fund.standard_error"));
        }
    }
}
