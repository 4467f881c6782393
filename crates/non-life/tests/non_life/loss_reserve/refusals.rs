use halley_non_life::loss_reserve::LossReserve;
use halley_testkit::merged;
use halley_testkit::valuation::assert_refused;
use serde_json::json;

use super::cumulative;

#[test]
fn options() {
    let base = cumulative(json!({"triangle": [[100, 150, 160], [110, 170], [120]]}));
    for (changes, pointer, words) in [
        (json!({"cumulative": null}), "/cumulative", "is required"),
        (json!({"absent_means_zero": true}), "/absent_means_zero", "must be false"),
        (json!({"exclude": [{"origin": 3, "development": 1}]}), "/exclude/0", "matches no link ratio"),
        (json!({"exclude": [{"origin": 1, "development": 2}]}), "/triangle", "from development 2 to 3"),
        (json!({"exclude_diagonals": [9]}), "/exclude_diagonals/0", "no link ratio ends"),
        (json!({"selected_factors": [null, 0]}), "/selected_factors/1", "above 0"),
        (json!({"selected_factors": [null, null, null, 1.1]}), "/triangle", "item 2 of `selected_factors`"),
        (json!({"tail": {"factor": 0}}), "/tail/factor", "above 0"),
        (json!({"tail": {"factor": 1.1, "curve": "exponential"}}), "/tail", "only one"),
        (
            json!({"tail": {"curve": "exponential"}, "selected_factors": [1.1, 1.2]}),
            "/tail/curve",
            "do not decay",
        ),
        (
            json!({"tail": {"curve": "exponential"}, "selected_factors": [1.1, 1]}),
            "/tail/curve",
            "fewer than two",
        ),
        (json!({"premium": [1, 0, 1]}), "/premium/1", "above 0"),
        (json!({"premium": [1, 1]}), "/premium", "2 values for 3 origins"),
        (json!({"expected_loss_ratio": 0.7}), "/premium", "is required"),
        (
            json!({"premium": [1, 1, 1], "expected_loss_ratio": 75}),
            "/expected_loss_ratio",
            "write 75% as 0.75",
        ),
        (json!({"cape_cod_decay": 1.1}), "/cape_cod_decay", "at most 1"),
        (json!({"simulation": {"paths": 100}}), "/simulation/paths", "at least 2000"),
        (json!({"as_at": "spring"}), "/as_at", "a period like the origins"),
        (json!({"as_at": 0}), "/as_at", "before the triangle's first value"),
        (json!({"triangle": [[1, "x"], [1]]}), "/triangle", "row 1, column \"2\" is \"x\""),
        (json!({"triangle": [[1, 2], [], [1]]}), "/triangle", "no value for origin 2"),
        (json!({"triangle": "paid.csv"}), "/triangle", "-F field=@file"),
    ] {
        assert_refused::<LossReserve>(&merged(base.clone(), changes), &[], pointer, words);
    }
}

#[test]
fn triangles() {
    for (text, words, row) in [
        ("origin,age,value\n1,1,5\n1,2,6\n\n1,1,7", "repeats origin 1 at development 1", Some(5)),
        ("origin,1,2,4\n2020,1,2,3", "uneven ages", None),
        ("origin,1,2\n2020,1,2\n2021,,\n2022,1,", "no value for origin 2021", None),
        ("origin,1,2\n2020,1,#DIV/0!", "column \"2\" is \"#DIV/0!\"; it must be a number", Some(2)),
        ("origin,1,2\n2020,1,1e30", "at most 1e18", Some(2)),
        ("origin,1,2\n2020,1,2\n,3,", "is blank", Some(3)),
        ("origin,1,2\n2020,1,2\n2021Q1,3", "mixes years, quarters or months", None),
        ("origin,1,2,3\n2020,1,2,3\n2021,1,2,0\n2022,1,0,0", "only zeros below its latest diagonal", None),
        ("origin,age,paid,incurred\n2020,1,2,3", "set `triangle.columns.value`", None),
        ("origin,premium,1,2\n2020,0,1,2\n2021,5,1", "no premium above 0 for origin 2020", None),
        ("5012,8269\n106,", "no header", None),
    ] {
        let fault = assert_refused::<LossReserve>(
            &cumulative(json!({})),
            &[("triangle", text.as_bytes())],
            "/triangle",
            words,
        );
        assert_eq!(fault.row, row, "{text}");
    }
}
