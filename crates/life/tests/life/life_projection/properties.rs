//! What holds for any book. The instruction sets are compared through the server, in `tests/suite/api`.

use halley_testkit::valuation::config;
use halley_testkit::{assert_near, merged};
use proptest::prelude::*;
use serde_json::json;

use super::books::{random_book, request};
use super::reference::{self, NO_SHOCK};
use super::{assert_same, attempt, project};

proptest! {
    #![proptest_config(config(12))]

    #[test]
    fn every_policy_agrees_with_a_plain_loop(seed: u64, size in 1..300_usize) {
        let book = random_book(seed, size);
        let projected = project(&request(&book));
        for (policy, row) in book.iter().zip(&projected.tables["by_policy"]) {
            for (column, expected) in reference::project(policy, NO_SHOCK) {
                let actual = row.get(column).map_or(0.0, |cell| cell.parse().unwrap());
                let tolerance = 1e-6 + 1e-10 * expected.abs();
                prop_assert!((actual - expected).abs() < tolerance, "{column}: {actual}, {expected}, \
                    {policy:?}");
            }
        }
    }

    #[test]
    fn the_order_of_the_rows_changes_no_policy(seed: u64) {
        let mut book = random_book(seed, 120);
        let forwards = project(&request(&book));
        book.reverse();
        let backwards = project(&request(&book));
        for policy in &book {
            let id = policy.id.to_string();
            let value = forwards.cell("by_policy", &id, "net_best_estimate");
            assert_same(backwards.cell("by_policy", &id, "net_best_estimate"), value);
        }
        assert_near(forwards.number("total.best_estimate"), backwards.number("total.best_estimate"), 1e-6);
    }
}

#[test]
fn the_number_of_threads_changes_no_bit() {
    // The book has several blocks, and its earlier self has most of its rows.
    let book = random_book(1, 9000);
    let analyses = json!({
        "capital": {"risk_margin": {"cost_of_capital": 0.06, "future_capital": "by_driver"}},
        "guarantees": {"volatility": 0.1, "simulation": {"paths": 4, "seed": 1}},
        "target_margin": 0.05, "group_by": ["type", "channel"], "trace": ["7", "8000"],
        "previous": {"request": request(&book[..5000])},
    });
    let request = merged(request(&book), analyses);
    let [one, two, three] = [1, 2, 3].map(|threads| attempt(&request, &[], threads).unwrap().result);
    assert!(one["by_policy"]["hash"].is_string());
    assert!(one == two && one == three);
}
