//! Tests of the `reserve-review` method, through the library.

mod books;
mod carry_forward;
mod cases;
mod features;
mod files;
mod incurred_alone;
mod movement;
mod properties;
mod real_books;
mod refusals;
mod workings;

use halley_method::{Limits, Prepared};
use halley_non_life::reserve_review::ReserveReview;
use halley_testkit::merged;
use halley_testkit::valuation::{Valued, number, value};
use serde_json::{Value, json};

const MOVEMENT_LINES: [&str; 10] = [
    "opening_unpaid",
    "change_of_model",
    "removed",
    "restatement",
    "paid_on_earlier_origins",
    "experience",
    "assumptions",
    "further_exposure",
    "new_origins",
    "paid_on_new_origins",
];

/// A request whose claims are cumulative, unless its `fields` say otherwise.
fn cumulative(fields: Value) -> Value {
    merged(json!({"cumulative": true}), fields)
}

/// A request on a triangle whose factors are 1.5 and 1.1, so that its origins have 0, 14 and 65 to pay.
fn small(fields: Value) -> Value {
    merged(cumulative(json!({"paid": [[100, 160, 176], [100, 140], [100]]})), fields)
}

#[track_caller]
fn review(request: &Value) -> Valued {
    value::<ReserveReview>(request, &[])
}

/// The request as it ran.
#[track_caller]
fn completed(request: &Value) -> Value {
    json!(Prepared::<ReserveReview>::new(request.clone(), &Limits::DEFAULT).unwrap().request)
}

/// Makes `request` the review that follows `previous`, in the way that a server does.
#[track_caller]
fn after(previous: &Value, request: Value) -> Value {
    let mut old = completed(previous);
    old.as_object_mut().unwrap().remove("previous");
    let amounts = |figures: &Value| match figures {
        Value::Null => Value::Null,
        _ => {
            json!({
                "ultimate": figures["ultimate"],
                "unpaid": figures["unpaid"],
                "discounted": figures["discounted"],
            })
        }
    };
    let opening = |segment: &Value| {
        let origins = segment["origins"].as_array().unwrap().iter();
        let origins: Vec<Value> = origins
            .map(|origin| json!({"origin": origin["origin"], "figures": amounts(&origin["figures"])}))
            .collect();
        json!({"segment": segment["segment"], "total": amounts(&segment["total"]), "origins": origins})
    };
    let segments: Vec<Value> =
        review(previous).result["segments"].as_array().unwrap().iter().map(opening).collect();
    merged(request, json!({"previous": {"request": old, "result": {"segments": segments}}}))
}

/// Asserts that a movement's lines add up to its closing figure, and that this is the `unpaid` claims.
#[track_caller]
fn assert_no_residue(movement: &Value, unpaid: f64) {
    let lines = MOVEMENT_LINES.map(|line| number(movement, line));
    let size: f64 = lines.iter().map(|line| line.abs()).sum();
    assert!((lines.iter().sum::<f64>() - unpaid).abs() <= 1e-11 * size + 1e-9, "{movement} against {unpaid}");
    assert!((number(movement, "closing_unpaid") - unpaid).abs() <= 1e-11 * size + 1e-9);
}
