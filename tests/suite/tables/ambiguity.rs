//! A file that can be read in two ways is refused, and the option that the message names settles it.

use halley::methods::non_life::concentration::Concentration;
use halley::methods::non_life::loss_reserve::LossReserve;
use halley_testkit::valuation::{assert_refused, at, number, value};
use serde_json::json;

use super::{parse, workbook};

#[test]
fn the_named_option_settles_it() {
    let sheets = workbook(&[("Paid", &parse("origin,1\n2024,5")), ("Incurred", &parse("origin,1\n2024,9"))]);
    for (file, option, choices) in [
        (&b"origin;1\n2024;1,234"[..], "decimal", [("point", 1234.0), ("comma", 1.234)]),
        (b"origin,1\n2024,\"1,234\"", "decimal", [("point", 1234.0), ("comma", 1.234)]),
        (b"origin;1\n2024;1.234", "decimal", [("point", 1.234), ("comma", 1234.0)]),
        (b"origin\t1\n2024\t1.234", "decimal", [("point", 1.234), ("comma", 1234.0)]),
        (b"origin,1,2\n2023,4,-\n2024,4,5\n2025,4,6", "dash", [("zero", 11.0), ("blank", 15.0)]),
        (&sheets, "sheet", [("paid", 5.0), ("2", 9.0)]),
    ] {
        let files = [("triangle", file)];
        assert_eq!(
            assert_refused::<LossReserve>(
                &json!({"cumulative": true}),
                &files,
                "/triangle",
                &format!("set `triangle.{option}`")
            )
            .code,
            "ambiguous_table"
        );
        for (choice, latest) in choices {
            assert_eq!(
                number(
                    &value::<LossReserve>(&json!({"cumulative": true, "triangle": {option: choice}}), &files)
                        .result,
                    "total.latest"
                ),
                latest
            );
        }
    }
}

#[test]
fn dates_need_an_order_unless_one_of_them_shows_it() {
    let files = [("triangle", &b"origin,1\n03/04/2020,1\n03/05/2020,2"[..])];
    let fault = assert_refused::<LossReserve>(
        &json!({"cumulative": true}),
        &files,
        "/triangle",
        "may be 2020-04-03 or 2020-03-04; set `triangle.date_order`",
    );
    assert_eq!((fault.row, fault.column.as_deref()), (Some(2), Some("origin")));
    let settled =
        value::<LossReserve>(&json!({"cumulative": true, "triangle": {"date_order": "day_first"}}), &files);
    assert_eq!(at(&settled.result, "segments.0.origins.*.origin"), json!(["2020-04-03", "2020-05-03"]));
}

#[test]
fn one_clear_number_decides_for_the_rest() {
    for (text, total) in [
        ("a;A;1.234\na;B;0,5", 1234.5),
        ("a;A;1,234\na;B;1,000,000", 1_001_234.0),
        ("a;A;1.250\na;B;0.5", 1.75),
    ] {
        let text = format!("market;firm;premium\n{text}");
        assert_eq!(
            number(
                &value::<Concentration>(&json!({}), &[("premiums", text.as_bytes())]).result,
                "markets.0.firms.positive_premium"
            ),
            total
        );
    }
}

#[test]
fn what_would_be_misread_is_refused_by_row_and_column() {
    for (text, words, row, column) in [
        (
            "market;firm;premium\na;A;1.5\na;B;2,5",
            "one has a decimal point and the other a decimal comma",
            Some(3),
            Some("premium"),
        ),
        ("market,firm,premium\na,A,$1\na,B,€2", "different currencies", Some(3), Some("premium")),
        ("market,firm,premium\na,A,1,234\na,B,2", "4 cells under 3 headings", Some(2), None),
        (
            "Title\n\nmarket,firm,Written Premium\na,A,\na,B,2",
            "is required",
            Some(4),
            Some("Written Premium"),
        ),
        ("market,firm,premium\na,A,1\n,B,2\na,C,5", "is required", Some(3), Some("market")),
        ("market,firm,premium\na,A,1.2m", "must be a number", Some(2), Some("premium")),
        ("market,firm,premium,premium\na,A,1,2", "several columns", None, None),
        (
            "market,firm,gwp\na,A,1",
            "no column for `premium`; its headings are \"market\", \"firm\", \"gwp\"",
            None,
            None,
        ),
        ("market,firm,premium\n", "no rows of data", None, None),
        ("", "no rows of data", None, None),
        ("\u{1}\0\0\u{2}\0\0", "is not text", None, None),
    ] {
        let fault =
            assert_refused::<Concentration>(&json!({}), &[("premiums", text.as_bytes())], "/premiums", words);
        assert_eq!((fault.row, fault.column.as_deref()), (row, column), "{text}");
    }
}

#[test]
fn columns_can_be_named_and_joined() {
    let files = [("premiums", &b"state,line,code,gwp\nWA,fire,007,1\nVT,fire,7,2"[..])];
    let result = value::<Concentration>(
        &json!({"premiums": {"columns": {"market": "State+line", "firm": "code", "premium": "GWP"}}}),
        &files,
    )
    .result;
    assert_eq!(
        (at(&result, "markets.*.market"), at(&result, "markets.*.shares.0.firm")),
        (json!(["VT / fire", "WA / fire"]), json!(["7", "007"]))
    );
    assert_refused::<Concentration>(
        &json!({"premiums": {"columns": {"gwp": "premium"}}}),
        &files,
        "/premiums",
        "its values your headings",
    );
    assert_refused::<Concentration>(
        &json!({"premiums": {"shet": 1}}),
        &files,
        "/premiums/shet",
        "did you mean `sheet`?",
    );
}

#[test]
fn a_column_that_is_not_used_is_named() {
    let file = b"market,firm,premium,remark\na,A,1,new\n";
    assert!(value::<Concentration>(&json!({}), &[("premiums", file)]).warns("not used: \"remark\""));
}
