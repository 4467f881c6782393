//! Requests and files that must be refused, each with the field at fault and the code of the fault.

use halley_method::ErrorCode::{
    AmbiguousTable, Conflict, Duplicate, MissingField, NoFactor, OutOfRange, TooFewPaths, UnknownValue,
    WrongType,
};
use halley_method::{ErrorCode, FieldError};
use halley_non_life::loss_reserve::LossReserve;
use halley_testkit::merged;
use halley_testkit::refusals::assert_fault;
use serde_json::{Value, json};

use super::cumulative;

/// Makes the `changes` to a sound request, and asserts that they cause this fault.
#[track_caller]
fn fault_from(changes: Value, pointer: &str, code: ErrorCode) -> FieldError {
    let sound = cumulative(json!({"triangle": [[100, 150, 160], [110, 170], [120]]}));
    assert_fault::<LossReserve>(&merged(sound, changes), &[], pointer, code)
}

#[track_caller]
fn assert_says(fault: &FieldError, words: &str) {
    assert!(fault.message.contains(words), "{words:?} is not in {:?}", fault.message);
}

#[test]
fn bad_options_are_refused() {
    for (changes, pointer, code) in [
        (json!({"cumulative": null}), "/cumulative", MissingField),
        (json!({"absent_means_zero": true}), "/absent_means_zero", Conflict),
        (json!({"exclude": [{"origin": 3, "development": 1}]}), "/exclude/0", UnknownValue),
        (json!({"exclude_diagonals": [9]}), "/exclude_diagonals/0", UnknownValue),
        (json!({"selected_factors": [null, 0]}), "/selected_factors/1", OutOfRange),
        (json!({"tail": {"factor": 0}}), "/tail/factor", OutOfRange),
        (json!({"tail": {"factor": 1.1, "curve": "exponential"}}), "/tail", Conflict),
        (json!({"premium": [1, 0, 1]}), "/premium/1", OutOfRange),
        (json!({"premium": [1, 1]}), "/premium", Conflict),
        (json!({"expected_loss_ratio": 0.7}), "/premium", MissingField),
        (json!({"cape_cod_decay": 1.1}), "/cape_cod_decay", OutOfRange),
        (json!({"as_at": "spring"}), "/as_at", UnknownValue),
        (json!({"as_at": 0}), "/as_at", OutOfRange),
    ] {
        fault_from(changes, pointer, code);
    }
}

#[test]
fn a_fault_says_where_to_look_or_what_to_do() {
    let unfitted_tail =
        |factors: [f64; 2]| json!({"tail": {"curve": "exponential"}, "selected_factors": factors});
    let only_ratio_excluded = json!({"exclude": [{"origin": 1, "development": 2}]});
    let gap_in_factors = json!({"selected_factors": [null, null, null, 1.1]});
    let percentage = json!({"premium": [1, 1, 1], "expected_loss_ratio": 75});

    for (changes, pointer, code, words) in [
        (only_ratio_excluded, "/triangle", NoFactor, "from development 2 to 3"),
        (gap_in_factors, "/triangle", NoFactor, "item 2 of `selected_factors`"),
        (unfitted_tail([1.1, 1.2]), "/tail/curve", NoFactor, "do not decay"),
        (unfitted_tail([1.1, 1.0]), "/tail/curve", NoFactor, "fewer than two"),
        (percentage, "/expected_loss_ratio", OutOfRange, "write 75% as 0.75"),
        (json!({"simulation": {"paths": 100}}), "/simulation/paths", TooFewPaths, "at least 2000"),
        (json!({"triangle": [[1, "x"], [1]]}), "/triangle", WrongType, "row 1, column \"2\" is \"x\""),
        (json!({"triangle": [{"origin": 2, "development": 1}]}), "/triangle", MissingField, "origin 2"),
        (json!({"triangle": "paid.csv"}), "/triangle", WrongType, "-F field=@file"),
    ] {
        assert_says(&fault_from(changes, pointer, code), words);
    }
}

/// All of these faults have one pointer and several share a code, so their words must tell them apart.
#[test]
fn bad_files_are_refused_at_the_right_row() {
    for (text, code, words, row) in [
        ("origin,age,value\n1,1,5\n1,2,6\n\n1,1,7", Duplicate, "origin 1 at development 1", Some(5)),
        ("origin,1,2,4\n2020,1,2,3", Conflict, "uneven ages", None),
        ("origin,premium,1,2\n2020,5,1,2\n2021,5,,\n2022,5,1,", MissingField, "origin 2021", None),
        ("origin,1,2\n2020,1,#DIV/0!", WrongType, "column \"2\" is \"#DIV/0!\"", Some(2)),
        ("origin,1,2\n2020,1,1e30", OutOfRange, "1e18", Some(2)),
        ("origin,1,2\n2020,1,2\n,3,", MissingField, "is blank", Some(3)),
        ("origin,1,2\n2020,1,2\n2021Q1,3", Conflict, "mixes years, quarters or months", None),
        ("origin,1,2,3\n2020,1,2,3\n2021,1,2,0\n2022,1,0,0", Conflict, "only zeros below", None),
        ("origin,age,paid,incurred\n2020,1,2,3", AmbiguousTable, "set `triangle.columns.value`", None),
        ("origin,premium,1,2\n2020,0,1,2\n2021,5,1", OutOfRange, "origin 2020", None),
        ("5012,8269\n106,", MissingField, "no header", None),
    ] {
        let files = [("triangle", text.as_bytes())];
        let fault = assert_fault::<LossReserve>(&cumulative(json!({})), &files, "/triangle", code);
        assert_says(&fault, words);
        assert_eq!(fault.row, row, "{text}");
    }
}
