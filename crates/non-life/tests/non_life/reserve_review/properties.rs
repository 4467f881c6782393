//! What must hold of any book and any judgements.

use halley_method::Limits;
use halley_non_life::reserve_review::ReserveReview;
use halley_testkit::merged;
use halley_testkit::valuation::{at, attempt, config, number, sum};
use proptest::prelude::*;
use serde_json::{Value, json};

use super::books::{Book, random_judgements, request_for};
use super::{after, assert_no_residue, completed, review};

const DISCOUNTED_LINES: [&str; 6] =
    ["opening", "change_of_model", "unwinding", "change_in_unpaid", "discount_on_changes", "change_of_curve"];

fn judged(books: &[&Book], quarters: usize, seed: u64) -> Value {
    merged(request_for(books, quarters), random_judgements(seed, quarters))
}

proptest! {
    #![proptest_config(config(40))]

    #[test]
    fn the_roll_forward_has_no_residue(
        seed: u32,
        start in 24..30usize,
        gap in 0..7usize,
        is_carried: bool,
        is_restated: bool,
    ) {
        let seed = u64::from(seed);
        let books = [Book::random("A", seed, false), Book::random("B", seed + 1, true)];
        let restated = Book::random("B", seed + 2, true);
        let today = [&books[0], if is_restated { &restated } else { &books[1] }];
        let request = if is_carried {
            merged(request_for(&today, start + gap), json!({"curve": {"flat_rate": 0.03}}))
        } else {
            merged(judged(&today, start + gap, seed + 1), json!({"carry_forward": false}))
        };
        let before = judged(&books.each_ref(), start, seed);
        let request = after(&before, request);
        let valued = review(&request);
        let result = &valued.result;

        assert_no_residue(&result["movement"], number(result, "total.unpaid"));
        for origin in at(result, "segments.0.origins").as_array().unwrap() {
            assert_no_residue(&origin["movement"], number(origin, "figures.unpaid"));
        }
        let opening = number(&review(&before).result, "total.unpaid");
        prop_assert!((number(result, "movement.opening_unpaid") - opening).abs() < 1e-7);

        let lines = DISCOUNTED_LINES.map(|line| number(&result["movement"]["discounted"], line));
        let discounted: f64 = lines.iter().sum();
        prop_assert!((discounted - number(result, "total.discounted")).abs() < 1e-6);
        prop_assert!((sum(&at(result, "cash_flows.*.amount")) - number(result, "total.unpaid")).abs() < 1e-6);

        // The request as it ran stands alone: it is complete, and gives the same answer.
        let as_run = completed(&request);
        prop_assert_eq!(&completed(&as_run), &as_run);
        prop_assert_eq!(&review(&as_run), &valued);
    }

    #[test]
    fn nothing_moves_if_nothing_has_changed(seed: u32, quarters in 24..36usize) {
        let book = Book::random("A", seed.into(), false);
        let before = judged(&[&book], quarters, seed.into());
        let result = review(&after(&before, request_for(&[&book], quarters))).result;
        for line in ["change_of_model", "restatement", "experience", "assumptions", "further_exposure"] {
            prop_assert!(number(&result["movement"], line).abs() < 1e-8, "{line}");
        }
    }
}

proptest! {
    #![proptest_config(config(12))]

    #[test]
    fn a_segment_does_not_depend_on_the_others_or_on_the_threads(seed: u32, quarters in 28..36usize) {
        let seed = u64::from(seed);
        let books = [("A", true), ("B", false), ("C", false)].map(|(name, is_odd)| {
            Book::random(name, seed + u64::from(name.as_bytes()[0]), is_odd)
        });
        let simulated = json!({
            "simulation": {"paths": 400, "seed": seed}, "levels": [0.75], "correlation": 0.4,
            "risk_adjustment": {"level": 0.75}, "risk_margin": {"cost_of_capital": 0.06},
        });
        let request_of = |books: &[&Book]| {
            let today = merged(judged(books, quarters, seed), simulated.clone());
            after(&judged(books, quarters - 1, seed), today)
        };
        let segment = |request: &Value, threads, index: usize| {
            let valued = attempt::<ReserveReview>(request, &[], threads, &Limits::DEFAULT);
            let mut result = valued.unwrap().result;
            result["segments"][index]["range"]["histogram"] = Value::Null;
            result["segments"][index].take()
        };
        let all = request_of(&books.each_ref());
        let among_others = segment(&all, 3, 1);
        prop_assert!(among_others["range"]["simulated_one_year"].is_object());
        prop_assert_eq!(&segment(&request_of(&[&books[1]]), 1, 0), &among_others);
        prop_assert_eq!(&segment(&merged(all, json!({"only_segments": ["B"]})), 2, 0), &among_others);
    }
}
