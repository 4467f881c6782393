//! Assumptions as companies keep them: with other keys, bands, values across, and in the trade's formats.

use halley::methods::life::life_projection::LifeProjection;
use halley::methods::life::life_surplus::LifeSurplus;
use halley::methods::life::safe_side::SafeSide;
use halley_method::ErrorCode;
use halley_testkit::valuation::{at, number, value};
use halley_testkit::{assert_near, example_of, merged};
use serde_json::{Value, json};

use super::support::{assert_fault_saying, read_file, read_files};

const LAPSES: &str = "assumptions.lapse_rate";

fn book(changes: Value) -> Value {
    let policy = json!({
        "id": "P1", "type": "term", "entry_age": 40, "duration_months": 0, "term": 3,
        "sum_assured": 1000, "annual_premium": 100, "labels": {"Channel": "Broker"}
    });
    let mortality = json!({"builtin": "us-ssa-2017-male"});
    merged(json!({"policies": [policy], "mortality": mortality, "curve": {"flat_rate": 0}}), changes)
}

fn lapse_rows(file: &str, options: Value) -> Value {
    let request = book(json!({"assumptions": {"lapse_rate": options}}));
    at(&read_file::<LifeProjection>(&request, LAPSES, file).request, LAPSES)
}

#[test]
fn any_other_column_is_a_key_and_two_can_make_a_band() {
    let file = "Channel,Policy year from,Policy year to,Lapse rate (%),Notes\nBroker,1,2,10,new\nAll,3,,5,\n";
    let expected = json!([
        {"policy_year": "1 to 2", "labels": {"Channel": "Broker"}, "value": 0.1},
        {"policy_year": "3+", "labels": {"Channel": "All"}, "value": 0.05}
    ]);
    assert_eq!(lapse_rows(file, json!({})), expected);

    // With no deaths, the yearly premiums are 100, 100 × 0.9 and 100 × 0.9².
    let request = book(json!({"assumptions": {"mortality_multiplier": 0}}));
    let result = value::<LifeProjection>(&request, &[(LAPSES, file.as_bytes())]).result;
    assert_near(number(&result, "total.present_values.premiums"), 271.0, 1e-9);
}

#[test]
fn a_wide_table_needs_the_name_of_the_key_across() {
    let file = "Policy year,Broker,Direct\n1,0.1,0.2\n2+,0.05,\n";
    let expected = json!([
        {"policy_year": "1", "labels": {"channel": "Broker"}, "value": 0.1},
        {"policy_year": "1", "labels": {"channel": "Direct"}, "value": 0.2},
        {"policy_year": "2+", "labels": {"channel": "Broker"}, "value": 0.05}
    ]);
    assert_eq!(lapse_rows(file, json!({"across": "channel"})), expected);
    let files = [(LAPSES, file.as_bytes())];
    assert_fault_saying::<LifeProjection>(
        &book(json!({})),
        &files,
        "/assumptions/lapse_rate",
        ErrorCode::MissingField,
        "across",
    );
}

#[test]
fn a_key_or_a_group_can_name_a_field_by_another_of_its_headings() {
    let policies = "Policy,Type,Issue age,Duration months,Policy term,Face amount,Annual premium\n\
                    P1,term,40,0,3,1000,100\n";
    let lapses = "Face amount,Rate\n<500,0.9\n500+,0.5\n";
    let request = book(json!({"group_by": ["Policy term"], "assumptions": {"mortality_multiplier": 0}}));
    let files = [("policies", policies.as_bytes()), (LAPSES, lapses.as_bytes())];
    let result = value::<LifeProjection>(&request, &files).result;
    assert_eq!(at(&result, "groups.0.keys"), json!(["3"]));
    assert_near(number(&result, "total.present_values.premiums"), 175.0, 1e-9);
}

fn lapse_xtbml(tables: &[(&str, &str)]) -> String {
    let table = |(description, values): &(&str, &str)| {
        format!(
            "<Table><MetaData><TableDescription>{description}</TableDescription><AxisDef>\
             <AxisName>Duration</AxisName></AxisDef></MetaData><Values><Axis>{values}</Axis></Values></Table>"
        )
    };
    let tables: Vec<String> = tables.iter().map(table).collect();
    format!(
        "<XTbML><ContentClassification><ContentType tc=\"5\"/></ContentClassification>{}</XTbML>",
        tables.concat()
    )
}

#[test]
fn a_lapse_table_in_xtbml_is_read_and_one_of_several_must_be_chosen() {
    let file = lapse_xtbml(&[
        ("Lapses by Policies. Maximum Duration: 2 and over", r#"<Y t="1">0.1</Y><Y t="2">0.05</Y>"#),
        ("Lapses by Amounts. Maximum Duration: 1", r#"<Y t="0">0.2</Y><Y t="1">0.1</Y>"#),
    ]);
    let by_policies = json!([{"policy_year": "1", "value": 0.1}, {"policy_year": "2+", "value": 0.05}]);
    assert_eq!(lapse_rows(&file, json!({"sheet": 1})), by_policies);
    let by_amounts = json!([{"policy_year": "1", "value": 0.2}, {"policy_year": "2", "value": 0.1}]);
    assert_eq!(lapse_rows(&file, json!({"sheet": 2})), by_amounts);

    let request = book(json!({}));
    let files = [(LAPSES, file.as_bytes())];
    assert_fault_saying::<LifeProjection>(
        &request,
        &files,
        "/assumptions/lapse_rate",
        ErrorCode::AmbiguousTable,
        "2 is \"Amounts",
    );
    let one_table = lapse_xtbml(&[("", r#"<Y t="1">0.1</Y>"#)]);
    let files = [("mortality.table", one_table.as_bytes())];
    assert_fault_saying::<LifeProjection>(
        &request,
        &files,
        "/mortality/table",
        ErrorCode::WrongType,
        "lapse rates",
    );
}

#[test]
fn a_select_table_is_read_by_attained_age_or_by_issue_age_and_never_guessed() {
    let request = book(json!({"mortality": {"builtin": null}}));
    let deaths_with = |file: &str| {
        let result = value::<LifeProjection>(&request, &[("mortality.table", file.as_bytes())]).result;
        number(&result, "total.present_values.deaths")
    };
    // Both tables give a life of 40 the rates 0.01, 0.02 and 0.03.
    let expected = 1000.0 * (1.0 - 0.99 * 0.98 * 0.97);
    let by_attained_age = "attained_age,year_0,year_1,ultimate\n\
                           40,0.01,0.011,0.012\n41,0.019,0.02,0.021\n42,0.028,0.029,0.03\n";
    assert_near(deaths_with(by_attained_age), expected, 1e-9);
    assert_near(deaths_with("Issue age,1,2,Ult\n40,0.01,0.02,0.03\n41,0.015,0.025,0.035\n"), expected, 1e-9);

    let files = [("mortality.table", &b"Age,1,2,Ult\n40,0.01,0.02,0.03\n"[..])];
    assert_fault_saying::<LifeProjection>(
        &request,
        &files,
        "/mortality/table",
        ErrorCode::AmbiguousTable,
        "Issue age",
    );
}

#[test]
fn the_other_life_methods_take_the_names_of_the_policy_row() {
    let with_contracts =
        |contracts: Value| example_of::<SafeSide>("headline", json!({"contracts": contracts}));
    let own_names = with_contracts(json!([{"age": 50, "term": 15, "death_benefit": 1000}]));
    let expected = at(&read_files::<SafeSide>(&own_names, &[]).request, "contracts");
    let shared_names = with_contracts(json!([{"entry_age": 50, "term": 15, "sum_assured": 1000}]));
    assert_eq!(at(&read_files::<SafeSide>(&shared_names, &[]).request, "contracts"), expected);
    let from_file =
        read_file::<SafeSide>(&own_names, "contracts", "entry_age,term,sum_assured\n50,15,1000\n");
    assert_eq!(at(&from_file.request, "contracts"), expected);

    let renamed = example_of::<LifeSurplus>("headline", json!({"age": null, "entry_age": 30}));
    assert_eq!(at(&read_files::<LifeSurplus>(&renamed, &[]).request, "age"), 30);
    let both = example_of::<LifeSurplus>("headline", json!({"age": 40, "entry_age": 30}));
    assert_fault_saying::<LifeSurplus>(&both, &[], "/entry_age", ErrorCode::Conflict, "another name");
}
