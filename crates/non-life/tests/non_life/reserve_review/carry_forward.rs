//! The previous review's judgements on a new diagonal.

use halley_method::WarningCode;
use halley_testkit::valuation::{at, number};
use halley_testkit::{assert_relatively_near, merged};
use serde_json::{Value, json};

use super::books::{Book, random_judgements, request_for};
use super::{after, completed, review};

fn book_at(quarters: usize, fields: Value) -> Value {
    merged(request_for(&[&Book::random("A", 7, false)], quarters), fields)
}

#[test]
fn carried_judgements_give_what_typing_them_again_gives() {
    let judgements = merged(random_judgements(1, 28), json!({"curve": null}));
    let second = after(&book_at(28, judgements.clone()), book_at(32, json!({})));
    let third = review(&after(&second, book_at(36, json!({})))).result;
    let typed_again = review(&book_at(36, judgements)).result;
    let ultimates = "segments.0.origins.*.figures.ultimate";
    assert_eq!(at(&third, ultimates), at(&typed_again, ultimates));
    assert!(third["judgements"].as_array().unwrap().iter().all(|row| row["carried_from"] == "2021"));
}

#[test]
fn a_new_row_replaces_the_whole_selection_that_it_is_about() {
    let old = json!({"selections": [
        {"origin": 2020, "method": "chain_ladder", "measure": "paid", "weight": 0.5},
        {"origin": 2020, "method": "chain_ladder", "measure": "incurred", "weight": 0.5},
        {"origin": 2021, "ultimate": 999, "note": "Kept."},
    ]});
    let new = json!({"selections": [{"origin": "2020", "ultimate": 1234}]});
    let request = after(&book_at(28, old), book_at(32, new));
    let result = review(&request).result;
    assert_eq!(number(&result, "segments.0.origins.5.figures.ultimate"), 1234.0);
    assert_eq!(number(&result, "segments.0.origins.6.figures.ultimate"), 999.0);
    assert_eq!(at(&result, "judgements.*.note"), json!([null, "Kept."]));

    let without = review(&merged(request, json!({"carry_forward": false}))).result;
    assert_eq!(at(&without, "judgements.*.note"), json!([null]));
}

#[test]
fn judgements_about_steps_follow_the_ages_from_one_quarter_to_the_next() {
    let old = json!({
        "exclude": [{"origin": 2017, "development": 21}],
        "selected_factors": [
            {"measure": "paid", "development": 33, "factor": 1.2},
            {"measure": "paid", "development": 45, "factor": 1.1},
            {"measure": "incurred", "development": 9, "average": "simple_3"},
        ],
    });
    let book = Book::without_noise();
    let december = after(&merged(request_for(&[&book], 31), old), request_for(&[&book], 32));
    let request = completed(&december);
    assert_eq!(at(&request, "exclude.*.development"), json!([24.0]));
    assert_eq!(at(&request, "selected_factors.*.development"), json!([36.0, 48.0, 12.0]));
    assert_eq!(at(&request, "selected_factors.2.average"), "simple_3");
    // With 1 developed at 33 months, there is 1.2 at 45 and 1.32 at 57. The claims show how much of each step
    // comes in its first quarter.
    let growth = |from: usize, months: usize| Book::share_paid(from + months) - Book::share_paid(from);
    let at_36 = 1.0 + 0.2 * growth(33, 3) / growth(33, 12);
    let at_48 = 1.2 + 0.12 * growth(45, 3) / growth(45, 12);
    assert_relatively_near(number(&request, "selected_factors.0.factor"), at_48 / at_36, 1e-12);

    let march = completed(&after(&december, request_for(&[&book], 33)));
    assert_eq!(at(&march, "exclude.*.development"), json!([27.0]));
    assert_eq!(at(&march, "selected_factors.*.development"), json!([39.0, 51.0, 15.0]));
}

#[test]
fn a_carried_row_that_names_nothing_is_listed_once_and_then_dropped() {
    let other = Book::random("B", 8, false);
    let both = request_for(&[&Book::random("A", 7, false), &other], 28);
    let factor = json!({"segment": "B", "measure": "paid", "development": 24, "factor": 1.1});
    let first = merged(both, json!({"selected_factors": [factor]}));
    let second = after(&first, book_at(29, json!({})));
    let valued = review(&second);
    assert_eq!(at(&valued.result, "judgements.*.applies"), json!([false]));
    assert!(valued.has_warning(WarningCode::CarriedJudgements));
    assert_eq!(review(&after(&second, book_at(36, json!({})))).result["judgements"], json!([]));
}
