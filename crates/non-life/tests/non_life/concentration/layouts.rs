//! Groups, dimensions and roll-ups, and files whose years or lines run across the columns.

use halley_method::{ErrorCode, WarningCode};
use halley_non_life::concentration::Concentration;
use halley_testkit::refusals::assert_fault;
use halley_testkit::valuation::{at, is_close, value};
use serde_json::{Value, json};

use super::analyse_file;

const BY_STATE_AND_LINE: &str = "State,Line,Company,DWP\n\
                                 OR,Auto,A,50\nOR,Auto,B,50\nOR,Home,A,80\nOR,Home,B,20\n\
                                 WA,Auto,A,10\nWA,Auto,B,90\nWA,Home,A,60\nWA,Home,B,40\n";

#[track_caller]
fn assert_figures(result: &Value, path: &str, expected: Value) {
    assert!(is_close(&at(result, path), &expected, 1e-9), "{path} is {}", at(result, path));
}

#[test]
fn a_company_with_no_group_code_stands_alone() {
    for code in ["", "0", "0000", "0.0", "N/A", "-", "None"] {
        let file = format!(
            "Line,Group Code,Cocode,Company Name,DWP\n\
             Auto,12,101,Alder Fire,30\nAuto,12,102,Alder Casualty,20\n\
             Auto,{code},103,Birch,30\nAuto,{code},104,Cedar,20"
        );
        assert_figures(&analyse_file(json!({}), &file).result, "markets.0.hhi", json!(3800));

        let groups = format!("Company,Group\nA,G\nB,G\nC,{code}\nD,{code}");
        let premiums = b"Line,Company,DWP\nAuto,A,30\nAuto,B,20\nAuto,C,30\nAuto,D,20";
        let files = [("premiums", premiums.as_slice()), ("groups", groups.as_bytes())];
        assert_figures(&value::<Concentration>(&json!({}), &files).result, "markets.0.hhi", json!(3800));
    }
}

#[test]
fn a_company_is_not_joined_to_a_group_that_has_its_number() {
    let file = "Line,Group Code,Cocode,DWP\nAuto,12,101,30\nAuto,12,102,20\nAuto,0,12,50";
    let valued = analyse_file(json!({}), file);
    assert_figures(&valued.result, "markets.0.hhi", json!(5000));
    assert!(valued.has_warning(WarningCode::GroupUnclear));
}

#[test]
fn a_column_that_may_hold_the_owners_is_not_passed_over() {
    let file = "Company,Ultimate owner,DWP\nA,G,30\nB,G,20\nC,H,50";
    let files = [("premiums", file.as_bytes())];
    assert_fault::<Concentration>(&json!({}), &files, "/premiums", ErrorCode::UnreadColumn);
    for (options, hhi) in [
        (json!({"columns": {"group": "Ultimate owner"}}), 5000),
        (json!({"ignore": ["Ultimate owner"]}), 3800),
    ] {
        assert_figures(&analyse_file(json!({"premiums": options}), file).result, "markets.0.hhi", json!(hhi));
    }
}

#[test]
fn groups_may_change_by_year() {
    // B stands alone, then joins A, and then joins C.
    let expected = json!([3800, 6800, 5000]);
    let file = "Year,Line,Company,Group,DWP\n\
                2022,Auto,A,GA,50\n2022,Auto,B,,30\n2022,Auto,C,GC,20\n\
                2023,Auto,A,GA,50\n2023,Auto,B,GA,30\n2023,Auto,C,GC,20\n\
                2024,Auto,A,GA,50\n2024,Auto,B,GC,30\n2024,Auto,C,GC,20";
    let valued = analyse_file(json!({"merging_firms": ["A", "B"]}), file);
    assert_figures(&valued.result, "trend.*.hhi", expected.clone());
    assert_figures(&valued.result, "merger.parties", json!(["GA", "GC"]));

    let groups = [(2022, "0"), (2023, "A"), (2024, "C")]
        .map(|(year, parent)| json!({"firm": "B", "parent": parent, "year": year}));
    let file = "Company,2022,2023,2024\nA,50,50,50\nB,30,30,30\nC,20,20,20";
    assert_figures(&analyse_file(json!({"groups": groups}), file).result, "trend.*.hhi", expected);
}

#[test]
fn a_roll_up_adds_each_firms_premiums_before_it_takes_shares() {
    let result = analyse_file(json!({"dimensions": ["State", "Line"]}), BY_STATE_AND_LINE).result;
    assert_figures(&result, "markets.*.hhi", json!([5000, 6800, 8200, 5200]));
    assert_figures(&result, "markets.1.labels", json!(["OR", "Home"]));
    assert_figures(&result, "roll_ups.*.market", json!(["OR / All", "WA / All", "All / Auto", "All / Home"]));
    // A has 65%, 35%, 30% and 70% of those.
    assert_figures(&result, "roll_ups.*.hhi", json!([5450, 5450, 5800, 5800]));

    let whole = json!({"dimensions": ["State", "Line"], "roll_ups": ["all"]});
    let with_totals = format!("{BY_STATE_AND_LINE}Total,Auto,A,60\nTotal,Auto,B,140");
    for file in [BY_STATE_AND_LINE, &with_totals] {
        let result = analyse_file(whole.clone(), file).result;
        assert_figures(&result, "roll_ups.*.hhi", json!([5000]));
        assert_figures(&result, "roll_ups.*.firms.positive_premium", json!([400]));
    }
}

#[test]
fn markets_with_unlisted_firms_are_not_rolled_up() {
    let file = format!("{BY_STATE_AND_LINE}WA,Home,All other,10");
    let valued = analyse_file(json!({"dimensions": ["State", "Line"]}), &file);
    assert_figures(&valued.result, "roll_ups.*.market", json!(["OR / All", "All / Auto"]));
    assert!(valued.has_warning(WarningCode::RollUpLeftOut));
}

#[test]
fn a_dimension_or_a_roll_up_must_exist() {
    let files = [("premiums", BY_STATE_AND_LINE.as_bytes())];
    let no_such_roll_up = json!({"dimensions": ["State", "Line"], "roll_ups": ["County"]});
    assert_fault::<Concentration>(&no_such_roll_up, &files, "/roll_ups/0", ErrorCode::UnknownValue);
    let no_such_column = json!({"dimensions": ["State", "Line", "County"]});
    assert_fault::<Concentration>(&no_such_column, &files, "/premiums", ErrorCode::MissingField);
}

#[test]
fn lines_may_run_across_the_columns() {
    let long = analyse_file(json!({"dimensions": ["State", "Line"]}), BY_STATE_AND_LINE).result;
    let wide = "State,Company,Auto,Home,Total\nOR,A,50,80,130\nOR,B,50,20,70\nWA,A,10,60,70\nWA,B,90,40,130";
    let result = analyse_file(json!({}), wide).result;
    assert_eq!(result["markets"], long["markets"]);
    assert_eq!(result["roll_ups"], long["roll_ups"]);

    let result =
        analyse_file(json!({}), "Company,Motor,Legal expenses,Loss ratio\nA,5,8,0.7\nB,5,2,0.6").result;
    assert_figures(&result, "markets.*.market", json!(["Legal expenses", "Motor"]));

    let named = json!({"premiums": {"columns": {"premium": "Kasko+Hausrat"}}});
    let result = analyse_file(named, "Company,Kasko,Hausrat\nA,50,80\nB,50,20").result;
    assert_figures(&result, "markets.*.market", json!(["Hausrat", "Kasko"]));
    assert_figures(&result, "markets.*.hhi", json!([6800, 5000]));
}

#[test]
fn years_may_run_across_the_columns() {
    let long = "Line,Company,Year,DWP\nAuto,A,2023,50\nAuto,B,2023,50\n\
                Auto,A,2024,60\nAuto,B,2024,30\nAuto,C,2024,10";
    let expected = analyse_file(json!({}), long).result;
    assert_figures(&expected, "trend.*.hhi", json!([5000, 4600]));
    for headings in ["2023,2024", "DWP 2023,DWP 2024", "FY2023,FY2024", "2023 Premium,2024 Premium"] {
        let wide = format!("Line,Company,{headings}\nAuto,A,50,60\nAuto,B,50,30\nAuto,C,,10");
        assert_eq!(analyse_file(json!({}), &wide).result, expected, "{headings}");
    }
}

#[test]
fn firms_that_are_not_shown_are_still_counted() {
    let result = analyse_file(json!({"firms_shown": 1}), "Company,DWP\nA,50\nB,30\nC,20").result;
    assert_figures(&result, "markets.0.shares.*.firm", json!(["A"]));
    assert_figures(&result, "markets.0.hhi", json!(3800));
}
