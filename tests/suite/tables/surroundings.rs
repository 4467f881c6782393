//! Totals, workings and labels around a table must not pass for data.

use halley::methods::non_life::concentration::Concentration;
use halley::methods::non_life::loss_reserve::LossReserve;
use halley_input::ErrorCode::{AmbiguousTable, Conflict, WrongType};
use halley_input::WarningCode;
use halley_testkit::valuation::{Valued, at, number, value};
use halley_testkit::{assert_near, merged};
use serde_json::{Value, json};

use super::support::{assert_fault_saying, assert_remark, has_warning_saying, lines, parse, workbook};

/// The cumulative values of three origins. Their development factors are 2.5 and 1.1.
const VALUES: [&str; 3] = ["100,200,220", "100,300", "100"];
/// The second origin needs 300 × (1.1 − 1), and the third needs 100 × (2.5 × 1.1 − 1).
const RESERVE: f64 = 30.0 + 175.0;

fn triangle(headings: &str, origins: [&str; 3]) -> String {
    lines(headings, origins.iter().zip(VALUES).map(|(origin, values)| format!("{origin},{values}")))
}

fn yearly_triangle() -> String {
    triangle("AY,12,24,36", ["2021", "2022", "2023"])
}

/// Values a triangle, which is cumulative unless `changes` say otherwise.
#[track_caller]
fn reserve(file: impl AsRef<[u8]>, changes: Value) -> Valued {
    value::<LossReserve>(&merged(json!({"cumulative": true}), changes), &[("triangle", file.as_ref())])
}

#[test]
fn rows_around_a_triangle_are_skipped_and_named() {
    for (file, remark) in [
        (yearly_triangle() + "\n\nVol wtd,2.5,1.1\nSelected,2.5,1.1,1", "rows 6, 7 skipped as workings"),
        (yearly_triangle() + "\nTotal paid,300,500,220", "row 5 skipped as a total"),
        (yearly_triangle() + "\nAll years,300,500,220\nLDF,2.5,1.1", "row 6 skipped as workings"),
        (format!(",1,2,3\n{}", yearly_triangle()), "row 1 skipped as a title"),
    ] {
        let valued = reserve(&file, json!({}));
        assert_near(number(&valued.result, "total.reserve"), RESERVE, 1e-9);
        assert_remark(&valued.warnings, remark);
    }
}

#[test]
fn what_cannot_be_skipped_safely_is_refused_with_its_cause() {
    let uneven_dates = triangle("AY,2021-12-31,2022-12-31,2023-06-30", ["2019", "2020", "2021"]);
    for (file, code, words) in [
        (yearly_triangle() + "\n2021-2023,300,500,220", Conflict, "\"2021-2023\""),
        (yearly_triangle() + "\nAY,12-24,24-36\n2021,2,1.1\n2022,3", WrongType, "any workings below it"),
        (yearly_triangle() + "\n3-year mean,2.5,1.1", Conflict, "\"3-year mean\""),
        (yearly_triangle().replace(",12,", ",,"), AmbiguousTable, "in column 2 the heading \"\""),
        (yearly_triangle().replace(",12,", ",n/a,"), AmbiguousTable, "in column 2 the heading \"n/a\""),
        (yearly_triangle().replace(",12,", ",inf,"), AmbiguousTable, "in column 2 the heading \"inf\""),
        (yearly_triangle().replace(",12,", ",１２,"), AmbiguousTable, "in column 2 the heading \"１２\""),
        (format!("1,2,3\n{}\n300,500,220", VALUES.join("\n")), AmbiguousTable, "may be a total"),
        (yearly_triangle().replace(",36", ",36+"), AmbiguousTable, "\"36+\", which may be an age"),
        (yearly_triangle().replacen(",12", ",First", 1), AmbiguousTable, "\"First\", which may be an age"),
        (uneven_dates, Conflict, "unevenly spaced dates"),
        (triangle("age,2021,2022,2023", ["12", "24", "36"]), Conflict, "transpose it"),
    ] {
        let files = [("triangle", file.as_bytes())];
        assert_fault_saying::<LossReserve>(&json!({"cumulative": true}), &files, "/triangle", code, words);
    }
}

#[test]
fn origins_keep_their_order_and_length_in_any_spelling() {
    for (heading, origins, years_in_step) in [
        ("AY", ["99", "00", "01"], 1.0),
        ("AY", ["2007-08", "2008-09", "2009-10"], 1.0),
        ("origin", ["19Q3", "19Q4", "20Q1"], 0.25),
        ("origin", ["2019.3", "2019.4", "2020.1"], 0.25),
        ("origin", ["20193", "20194", "20201"], 0.25),
        ("Accident quarter", ["202001", "202002", "202003"], 0.25),
        ("Accident quarter", ["1", "2", "3"], 0.25),
        ("Accident Half-Year", ["2019H2", "2020H1", "2020H2"], 0.5),
        ("Accident Half-Year", ["2019-2", "2020-1", "2020-2"], 0.5),
        ("Accident half", ["201902", "202001", "202002"], 0.5),
        ("Accident semester", ["2019-07", "2020-01", "2020-07"], 0.5),
        ("Accident Half-Year", ["1", "2", "3"], 0.5),
        ("Accident month", ["1", "2", "3"], 1.0 / 12.0),
    ] {
        let valued = reserve(triangle(&format!("{heading},1,2,3"), origins), json!({}));
        let latest_values = at(&valued.result, "segments.0.origins.*.figures.latest");
        assert_eq!(latest_values, json!([220.0, 300.0, 100.0]), "{origins:?}");
        // The first payment falls in the middle of the next step.
        assert_near(number(&valued.result, "cash_flows.0.time"), years_in_step / 2.0, 1e-12);
        assert!(!valued.has_warning(WarningCode::StaleOrigins), "{origins:?}");
    }
}

#[test]
fn a_valuation_date_between_two_diagonals_is_pointed_out() {
    let between = reserve(yearly_triangle(), json!({"as_at": "2023Q2"}));
    assert!(has_warning_saying(&between.warnings, WarningCode::EarlierValuation, "end of 2022"));
    let on_diagonal = reserve(yearly_triangle(), json!({"as_at": "2022-12-31"}));
    assert!(!on_diagonal.has_warning(WarningCode::EarlierValuation));
}

#[test]
fn wording_that_casts_doubt_is_pointed_out() {
    let pooled = reserve(yearly_triangle().replace("2021", "2021 & prior"), json!({}));
    assert!(has_warning_saying(&pooled.warnings, WarningCode::TriangleAssumption, "pool several periods"));

    let contradicted =
        reserve(format!("Cumulative paid\n{}", yearly_triangle()), json!({"cumulative": false}));
    assert_remark(&contradicted.warnings, "`cumulative` is false");

    let incurred_sheet = workbook(&[("Incurred", &parse(&yearly_triangle()))]);
    assert_eq!(reserve(incurred_sheet, json!({})).result["basis"], "incurred");
}

#[test]
fn a_title_that_says_non_cumulative_means_increments() {
    let file = format!("Non-cumulative paid\n{}", yearly_triangle());
    assert_remark(&reserve(&file, json!({"cumulative": true})).warnings, "`cumulative` is true");

    let as_increments = reserve(&file, json!({"cumulative": false}));
    assert!(!has_warning_saying(&as_increments.warnings, WarningCode::TableReading, "`cumulative` is"));
}

#[test]
fn a_total_segment_is_not_counted_twice() {
    let segment = |name: &str| triangle("", ["2021", "2022", "2023"]).replace('\n', &format!("\n{name},"));
    let total = "\nAll lines,2021,200,400,440\nAll lines,2022,200,600\nAll lines,2023,200";
    let valued = reserve(format!("LOB,AY,1,2,3{}{}{total}", segment("Motor"), segment("Motor.")), json!({}));
    assert_near(number(&valued.result, "total.reserve"), 2.0 * RESERVE, 1e-9);
    assert!(at(&valued.result, "segments.2.reason").to_string().contains("sum of the other segments"));
    assert!(valued.has_warning(WarningCode::SimilarLabels));
}

#[test]
fn a_subtotal_is_not_a_firm() {
    for subtotal in ["Motor,Motor Total,1000", "Motor,All companies,1001", "Motor Total,,1000"] {
        let file =
            format!("Line,Company,DWP\nMotor,1.0,500\nMotor,B,300\nMotor,C,200\n{subtotal}\nTravel,A,10");
        let result = value::<Concentration>(&json!({}), &[("premiums", file.as_bytes())]).result;
        assert_eq!(at(&result, "markets.0.shares.*.firm"), json!(["1", "B", "C"]), "{subtotal}");
        // The index is 50² + 30² + 20².
        assert_near(number(&result, "markets.0.hhi"), 3800.0, 1e-9);
    }
}

#[test]
fn a_scale_in_a_heading_is_pointed_out_and_two_are_refused() {
    let thousands = "origin,dev,Paid (000s),Premium (k)\n2024,1,5,9";
    assert_remark(&reserve(thousands, json!({})).warnings, "taken as written");

    let mixed = thousands.replace("(k)", "(m)");
    let files = [("triangle", mixed.as_bytes())];
    assert_fault_saying::<LossReserve>(
        &json!({"cumulative": true}),
        &files,
        "/triangle",
        AmbiguousTable,
        "different units",
    );
}
