//! A file that can be read in two ways is refused, and the option that the message names resolves it.

use halley::methods::non_life::concentration::Concentration;
use halley::methods::non_life::loss_reserve::LossReserve;
use halley_input::ErrorCode::{
    AmbiguousTable, MissingField, TooShort, UnknownField, UnreadableTable, WrongType,
};
use halley_testkit::valuation::{at, number, value};
use serde_json::json;

use super::support::{assert_fault_saying, assert_remark, parse, workbook};

#[test]
fn the_named_option_resolves_it() {
    let two_sheets =
        workbook(&[("Paid", &parse("origin,1\n2024,5")), ("Incurred", &parse("origin,1\n2024,9"))]);
    // Each choice of the option is followed by the total of the latest values that it gives.
    for (file, option, choices) in [
        (&b"origin;1\n2024;1,234"[..], "decimal", [("point", 1234.0), ("comma", 1.234)]),
        (b"origin,1\n2024,\"1,234\"", "decimal", [("point", 1234.0), ("comma", 1.234)]),
        (b"origin;1\n2024;1.234", "decimal", [("point", 1.234), ("comma", 1234.0)]),
        (b"origin\t1\n2024\t1.234", "decimal", [("point", 1.234), ("comma", 1234.0)]),
        (b"origin,1,2\n2023,4,-\n2024,4,5\n2025,4,6", "dash", [("zero", 11.0), ("blank", 15.0)]),
        (&two_sheets, "sheet", [("paid", 5.0), ("2", 9.0)]),
    ] {
        let files = [("triangle", file)];
        let remedy = format!("set `triangle.{option}`");
        assert_fault_saying::<LossReserve>(
            &json!({"cumulative": true}),
            &files,
            "/triangle",
            AmbiguousTable,
            &remedy,
        );

        for (choice, latest) in choices {
            let request = json!({"cumulative": true, "triangle": {option: choice}});
            assert_eq!(number(&value::<LossReserve>(&request, &files).result, "total.latest"), latest);
        }
    }
}

#[test]
fn dates_need_an_order_unless_one_of_them_shows_it() {
    let files = [("triangle", &b"origin,1\n03/04/2020,1\n03/05/2020,2"[..])];
    let words = "may be 2020-04-03 or 2020-03-04; set `triangle.date_order`";
    let fault = assert_fault_saying::<LossReserve>(
        &json!({"cumulative": true}),
        &files,
        "/triangle",
        AmbiguousTable,
        words,
    );
    assert_eq!(fault.row, Some(2));
    assert_eq!(fault.column.as_deref(), Some("origin"));

    let request = json!({"cumulative": true, "triangle": {"date_order": "day_first"}});
    let result = value::<LossReserve>(&request, &files).result;
    assert_eq!(at(&result, "segments.0.origins.*.origin"), json!(["2020-04-03", "2020-05-03"]));
}

#[test]
fn one_clear_number_decides_for_the_rest() {
    for (rows, total) in [
        ("a;A;1.234\na;B;0,5", 1234.5),
        ("a;A;1,234\na;B;1,000,000", 1_001_234.0),
        ("a;A;1.250\na;B;0.5", 1.75),
    ] {
        let file = format!("market;firm;premium\n{rows}");
        let result = value::<Concentration>(&json!({}), &[("premiums", file.as_bytes())]).result;
        assert_eq!(number(&result, "markets.0.firms.positive_premium"), total);
    }
}

#[test]
fn a_cell_that_would_be_misread_is_refused_by_its_row_and_column() {
    let mixed_marks = "one has a decimal point and the other a decimal comma";
    let titled = "Title\n\nmarket,firm,Written Premium\na,A,\na,B,2";
    for (file, code, words, row, column) in [
        ("market;firm;premium\na;A;1.5\na;B;2,5", AmbiguousTable, mixed_marks, 3, Some("premium")),
        ("market,firm,premium\na,A,$1\na,B,€2", AmbiguousTable, "different currencies", 3, Some("premium")),
        ("market,firm,premium\na,A,1,234\na,B,2", UnreadableTable, "4 cells under 3 headings", 2, None),
        (titled, MissingField, "is required", 4, Some("Written Premium")),
        ("market,firm,premium\na,A,1\n,B,2\na,C,5", MissingField, "is required", 3, Some("market")),
        ("market,firm,premium\na,A,1.2m", WrongType, "must be a number", 2, Some("premium")),
    ] {
        let files = [("premiums", file.as_bytes())];
        let fault = assert_fault_saying::<Concentration>(&json!({}), &files, "/premiums", code, words);
        assert_eq!(fault.row, Some(row), "{file}");
        assert_eq!(fault.column.as_deref(), column, "{file}");
    }
}

#[test]
fn a_file_that_would_be_misread_is_refused_as_a_whole() {
    let no_premium = "no column for `premium`; its headings are \"market\", \"firm\", \"sales\"";
    for (file, code, words) in [
        ("market,firm,premium,premium\na,A,1,2", AmbiguousTable, "several columns"),
        ("market,firm,sales\na,A,1", MissingField, no_premium),
        ("market,firm,premium\n", TooShort, "no rows of data"),
        ("", TooShort, "no rows of data"),
        ("\u{1}\0\0\u{2}\0\0", UnreadableTable, "is not text"),
    ] {
        let files = [("premiums", file.as_bytes())];
        let fault = assert_fault_saying::<Concentration>(&json!({}), &files, "/premiums", code, words);
        assert_eq!(fault.row, None, "{file}");
        assert_eq!(fault.column, None, "{file}");
    }
}

#[test]
fn columns_can_be_named_and_joined() {
    let files = [("premiums", &b"state,line,code,gwp\nWA,fire,007,1\nVT,fire,7,2"[..])];
    let request =
        json!({"premiums": {"columns": {"market": "State+line", "firm": "code", "premium": "GWP"}}});
    let result = value::<Concentration>(&request, &files).result;
    assert_eq!(at(&result, "markets.*.market"), json!(["VT / fire", "WA / fire"]));
    assert_eq!(at(&result, "markets.*.shares.0.firm"), json!(["7", "007"]));

    let backwards = json!({"premiums": {"columns": {"gwp": "premium"}}});
    assert_fault_saying::<Concentration>(
        &backwards,
        &files,
        "/premiums",
        UnknownField,
        "its values your headings",
    );
    let misspelt = json!({"premiums": {"shet": 1}});
    assert_fault_saying::<Concentration>(
        &misspelt,
        &files,
        "/premiums/shet",
        UnknownField,
        "did you mean `sheet`?",
    );
}

#[test]
fn a_column_that_is_not_used_is_named() {
    let file = b"market,firm,premium,remark\na,A,1,new\n";
    let valued = value::<Concentration>(&json!({}), &[("premiums", file)]);
    assert_remark(&valued.warnings, "not used: \"remark\"");
}
