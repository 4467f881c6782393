//! Totals, workings and labels that must not pass for data.

use halley::methods::non_life::concentration::Concentration;
use halley::methods::non_life::loss_reserve::LossReserve;
use halley_testkit::valuation::{Valued, assert_refused, at, number, value};
use halley_testkit::{assert_near, merged};
use serde_json::{Value, json};

use super::{parse, workbook};

const VALUES: [&str; 3] = ["100,200,220", "100,300", "100"];
/// Factors of 2.5 and 1.1.
const RESERVE: f64 = 30.0 + 175.0;

fn triangle(header: &str, origins: [&str; 3]) -> String {
    origins
        .iter()
        .zip(VALUES)
        .fold(header.to_owned(), |text, (origin, values)| format!("{text}\n{origin},{values}"))
}

fn years() -> String {
    triangle("AY,12,24,36", ["2021", "2022", "2023"])
}

#[track_caller]
fn reserve(file: impl AsRef<[u8]>, options: Value) -> Valued {
    value::<LossReserve>(&merged(json!({"cumulative": true}), options), &[("triangle", file.as_ref())])
}

#[test]
fn rows_around_a_triangle_are_skipped_and_named() {
    for (text, words) in [
        (years() + "\n\nVol wtd,2.5,1.1\nSelected,2.5,1.1,1", "rows 6, 7 skipped as workings"),
        (years() + "\nTotal paid,300,500,220", "row 5 skipped as a total"),
        (years() + "\nAll years,300,500,220\nLDF,2.5,1.1", "row 6 skipped as workings"),
        (format!(",1,2,3\n{}", years()), "row 1 skipped as a title"),
    ] {
        let valued = reserve(&text, json!({}));
        assert_near(number(&valued.result, "total.reserve"), RESERVE, 1e-9);
        assert!(valued.warns(words), "{text}: {:?}", valued.warnings);
    }
}

#[test]
fn what_cannot_be_skipped_safely_is_refused_with_its_cause() {
    for (text, words) in [
        (years() + "\n2021-2023,300,500,220", "\"2021-2023\", which is not a period"),
        (years() + "\nAY,12-24,24-36\n2021,2,1.1\n2022,3", "any workings below it"),
        (years() + "\n3-year mean,2.5,1.1", "\"3-year mean\", which is not a period"),
        (years().replace(",12,", ",,"), "in column 2 the heading \"\""),
        (format!("1,2,3\n{}\n300,500,220", VALUES.join("\n")), "may be a total"),
        (years().replace(",36", ",36+"), "\"36+\", which may be an age"),
        (triangle("AY,2021-12-31,2022-12-31,2023-06-30", ["2019", "2020", "2021"]), "unevenly spaced dates"),
        (triangle("age,2021,2022,2023", ["12", "24", "36"]), "transpose it"),
    ] {
        assert_refused::<LossReserve>(
            &json!({"cumulative": true}),
            &[("triangle", text.as_bytes())],
            "/triangle",
            words,
        );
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
        ("Accident month", ["1", "2", "3"], 1.0 / 12.0),
    ] {
        let valued = reserve(triangle(&format!("{heading},1,2,3"), origins), json!({}));
        assert_eq!(
            at(&valued.result, "segments.0.origins.*.figures.latest"),
            json!([220.0, 300.0, 100.0]),
            "{origins:?}"
        );
        assert_near(number(&valued.result, "cash_flows.0.time"), years_in_step / 2.0, 1e-12);
        assert!(!valued.warns("stale_origins"), "{origins:?}");
    }
}

#[test]
fn wording_that_casts_doubt_is_pointed_out() {
    assert!(reserve(years(), json!({"as_at": "2023Q2"})).warns("as at the end of 2022"));
    assert!(!reserve(years(), json!({"as_at": "2022-12-31"})).warns("earlier_valuation"));
    assert!(reserve(years().replace("2021", "2021 & prior"), json!({})).warns("pool several periods"));
    assert!(
        reserve(format!("Cumulative paid\n{}", years()), json!({"cumulative": false}))
            .warns("`cumulative` is false")
    );
    assert_eq!(reserve(workbook(&[("Incurred", &parse(&years()))]), json!({})).result["basis"], "incurred");
}

#[test]
fn a_total_segment_is_not_counted_twice() {
    let block = |name: &str| triangle("", ["2021", "2022", "2023"]).replace('\n', &format!("\n{name},"));
    let total = "\nAll lines,2021,200,400,440\nAll lines,2022,200,600\nAll lines,2023,200";
    let valued = reserve(format!("LOB,AY,1,2,3{}{}{total}", block("Motor"), block("Motor.")), json!({}));
    assert_near(number(&valued.result, "total.reserve"), 2.0 * RESERVE, 1e-9);
    assert!(at(&valued.result, "segments.2.reason").to_string().contains("sum of the other segments"));
    assert!(valued.warns("similar_labels"));
}

#[test]
fn a_subtotal_is_not_a_firm() {
    for row in ["Motor,Motor Total,1000", "Motor,All companies,1001", "Motor Total,,1000"] {
        let text = format!("Line,Company,DWP\nMotor,1.0,500\nMotor,B,300\nMotor,C,200\n{row}\nTravel,A,10");
        let valued = value::<Concentration>(&json!({}), &[("premiums", text.as_bytes())]);
        assert_eq!(at(&valued.result, "markets.0.shares.*.firm"), json!(["1", "B", "C"]), "{row}");
        assert_near(number(&valued.result, "markets.0.hhi"), 3800.0, 1e-9);
    }
}

#[test]
fn a_scale_in_a_heading_is_pointed_out_and_two_are_refused() {
    let file = "origin,dev,Paid (000s),Premium (k)\n2024,1,5,9";
    assert!(reserve(file, json!({})).warns("taken as written"));
    let mixed = file.replace("(k)", "(m)");
    assert_refused::<LossReserve>(
        &json!({"cumulative": true}),
        &[("triangle", mixed.as_bytes())],
        "/triangle",
        "different units",
    );
}
