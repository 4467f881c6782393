//! Bad input is refused before anything runs, and the fault names the field.

use halley_life::reserve_risk::ReserveRisk;
use halley_method::ErrorCode::{
    Conflict, Duplicate, MemoryLimit, MissingField, MissingRate, OutOfRange, TooFewPaths, TooShort,
    UnknownField, UnknownValue, WorkLimit, WrongType,
};
use halley_method::{ErrorCode, FieldError};
use halley_testkit::merged;
use halley_testkit::refusals::{assert_fault, assert_faults, faults};
use serde_json::{Value, json};

use super::{contract, headline, uploaded};

/// Asserts that the headline example has this fault once the `changes` are made.
#[track_caller]
fn fault_from(changes: Value, pointer: &str, code: ErrorCode) -> FieldError {
    assert_fault::<ReserveRisk>(&headline(changes), &[], pointer, code)
}

/// Asserts the fault, and that its message gives this `advice`.
#[track_caller]
fn assert_advice(changes: Value, pointer: &str, code: ErrorCode, advice: &str) {
    let message = fault_from(changes, pointer, code).message;
    assert!(message.contains(advice), "{message}");
}

/// The pointers of all the faults that the headline example has once the `changes` are made.
fn pointers_from(changes: Value) -> Vec<String> {
    faults::<ReserveRisk>(&headline(changes), &[]).into_iter().map(|fault| fault.pointer).collect()
}

fn zero_rates(tenors: &[u32]) -> Value {
    let quotes: Value = tenors.iter().map(|tenor| json!({"tenor": tenor, "rate": 0.02})).collect();
    json!({"zero_rates": quotes})
}

fn mortality_table(ages: &[u32], rate: f64) -> Value {
    let rows: Value = ages.iter().map(|age| json!({"age": age, "rate": rate})).collect();
    json!({"mortality": {"builtin": null, "table": rows}})
}

#[test]
fn a_faulty_model_is_refused() {
    let rows = [
        (json!({"rate_model": {"mean_reversion": 0}}), "/rate_model/mean_reversion", OutOfRange),
        (json!({"rate_model": {"long_run_mean": -0.01}}), "/rate_model/long_run_mean", OutOfRange),
        (json!({"rate_model": {"volatility": 0}}), "/rate_model/volatility", OutOfRange),
        (json!({"rate_model": {"short_rate": -0.001}}), "/rate_model/short_rate", OutOfRange),
        (json!({"rate_model": {"short_rate": "NaN"}}), "/rate_model/short_rate", WrongType),
        (json!({"rate_model": null}), "/rate_model", MissingField),
        (json!({"calibration": zero_rates(&[1])}), "/calibration", Conflict),
        (
            json!({"rate_model": null, "calibration": zero_rates(&[1, 2])}),
            "/calibration/zero_rates",
            TooShort,
        ),
        (json!({"equity": null}), "/equity", MissingField),
        (json!({"real_world": {"equity": {"volatility": 0}}}), "/real_world/equity/volatility", OutOfRange),
        (json!({"real_world": {"equity": null}}), "/real_world/equity", MissingField),
        (json!({"real_world": {"correlation": 1.01}}), "/real_world/correlation", OutOfRange),
        (json!({"real_world": null}), "/real_world", MissingField),
        (json!({"curve": zero_rates(&[30, 5, 30])}), "/curve/zero_rates/2/tenor", Duplicate),
        (json!({"curve": {}}), "/curve", MissingField),
    ];
    assert_faults::<ReserveRisk>("headline", &rows);
}

#[test]
fn faulty_options_are_refused() {
    let nested = |simulation: Value| json!({"engine": "nested", "simulation": simulation});
    let many_annuities = vec![contract("isa", json!({"id": null})); 200];
    let rows = [
        (json!({"levels": [0.5, 1]}), "/levels/1", OutOfRange),
        (json!({"levels": [0]}), "/levels/0", OutOfRange),
        (json!({"levels": []}), "/levels", TooShort),
        (json!({"horizon": 1.5}), "/horizon", WrongType),
        (json!({"methods": ["q", "q"]}), "/methods/1", Duplicate),
        (json!({"simulation": {"seed": 1u64 << 53}}), "/simulation/seed", OutOfRange),
        (nested(json!({"inner_paths": 7})), "/simulation/inner_paths", OutOfRange),
        (nested(json!({"paths": 1e6, "inner_paths": 1e6})), "/simulation/paths", WorkLimit),
        (
            json!({"contracts": many_annuities, "simulation": {"paths": 1e7}}),
            "/simulation/paths",
            MemoryLimit,
        ),
    ];
    assert_faults::<ReserveRisk>("headline", &rows);

    let rows = [
        (json!({"engine": "exact"}), "/engine", Conflict),
        (json!({"methods": ["p"]}), "/methods/0", Conflict),
    ];
    assert_faults::<ReserveRisk>("scenarios", &rows);
}

#[test]
fn a_message_suggests_the_name_or_the_decimal_that_was_meant() {
    let changes = json!({"rate_model": {"sigma": 0.1}});
    assert_advice(changes, "/rate_model/sigma", UnknownField, "did you mean `volatility`?");
    let changes = json!({"rate_model": {"type": "CIR"}});
    assert_advice(changes, "/rate_model/type", UnknownValue, "did you mean `cir`?");
    let changes = json!({"equity": {"volatility": 18.34}});
    assert_advice(changes, "/equity/volatility", OutOfRange, "write 18.34% as 0.1834");
    let changes = json!({"mortality": {"builtin": "us-ssa-2017"}});
    assert_advice(changes, "/mortality/builtin", UnknownValue, "did you mean");
    let changes = json!({"mortality": {"multiplier": 90}});
    assert_advice(changes, "/mortality/multiplier", OutOfRange, "write 90% as 0.9");
    let changes = json!({"contracts": [contract("eia", json!({"participation": 60}))]});
    assert_advice(changes, "/contracts/0/participation", OutOfRange, "write 60% as 0.6");
    let changes = json!({"contracts": [contract("endowment", json!({"issue_age": 30}))]});
    assert_advice(changes, "/contracts/0/issue_age", UnknownField, "did you mean `age`?");
}

#[test]
fn a_message_says_how_much_is_needed() {
    assert_advice(json!({"simulation": {"paths": 1999}}), "/simulation/paths", TooFewPaths, "at least 2000");
    assert_advice(json!({"curve": zero_rates(&[1, 19])}), "/curve/zero_rates", TooShort, "needs 20");

    // The last credit of a ten-year annuity is the two-year rate in year 9.
    let changes = json!({"curve": zero_rates(&[10]), "contracts": [contract("isa", json!({}))]});
    assert_advice(changes, "/curve/zero_rates", TooShort, "needs 11");

    let advice = "ends at age 31 with a rate below 1, and contracts[0] needs ages 30 to 49";
    assert_advice(mortality_table(&[30, 31], 0.1), "/mortality", TooShort, advice);
    assert_advice(mortality_table(&[30, 35, 60], 0.1), "/mortality", MissingRate, "no rate at age 31");
}

#[test]
fn a_faulty_contract_is_refused_by_its_row_and_column() {
    for (id, changes, field, code) in [
        ("eia", json!({"participation": 0}), "participation", OutOfRange),
        ("eia", json!({"participation": 60}), "participation", OutOfRange),
        ("isa", json!({"term": 0}), "term", OutOfRange),
        ("isa", json!({"count": -1}), "count", OutOfRange),
        ("isa", json!({"account_value": null}), "account_value", MissingField),
        ("isa", json!({"sum_assured": 1}), "sum_assured", UnknownField),
        ("isa", json!({"type": null}), "type", MissingField),
        ("isa", json!({"id": "first"}), "id", Duplicate),
        ("endowment", json!({"issue_age": 30}), "issue_age", UnknownField),
        ("endowment", json!({"age": -1}), "age", OutOfRange),
        ("endowment", json!({"pricing_rate": null}), "pricing_rate", MissingField),
        ("endowment", json!({"mortality_basis": "smoker"}), "mortality_basis", UnknownValue),
    ] {
        let contracts = json!([contract("isa", json!({"id": "first"})), contract(id, changes)]);
        let fault = fault_from(json!({"contracts": contracts}), &format!("/contracts/1/{field}"), code);
        assert_eq!(fault.row, Some(2));
        assert_eq!(fault.column.as_deref(), Some(field));
    }
}

#[test]
fn faulty_mortality_is_refused() {
    let without_year = json!({"mortality": {"improvement": {"base_year": 2020, "rate": 0.01}}});
    let outlives_table = json!({
        "contracts": [contract("endowment", json!({"age": 110}))],
        "mortality": {"builtin": "us-ssa-2017-male", "closure": "refuse"},
    });
    let rows = [
        (json!({"mortality": null}), "/mortality", MissingField),
        (mortality_table(&[30], 1.2), "/mortality/table/0/rate", OutOfRange),
        (mortality_table(&[30], -0.1), "/mortality/table/0/rate", OutOfRange),
        (mortality_table(&[30, 31, 30], 0.1), "/mortality/table/2/age", Duplicate),
        (json!({"mortality": {"table": [{"age": 30, "rate": 1}]}}), "/mortality", Conflict),
        (without_year, "/mortality/valuation_year", MissingField),
        (outlives_table, "/mortality", TooShort),
    ];
    assert_faults::<ReserveRisk>("headline", &rows);
}

#[test]
fn a_short_mortality_table_is_accepted_if_it_is_closed() {
    let changes = merged(mortality_table(&[30, 31], 0.1), json!({"mortality": {"closure": "close"}}));
    assert!(pointers_from(changes).is_empty());
}

#[test]
fn faulty_uploaded_scenarios_are_refused() {
    let tenors = |first: u32, second: u32| json!({"tenors": [first, second]});
    for (row, options, field, code) in [
        (json!({"index_ratio": 1}), json!({}), "scenarios/0/short_rate", MissingField),
        (json!({"short_rate": 0.01}), json!({}), "scenarios/0/index_ratio", MissingField),
        (json!({"short_rate": 0.01, "index_ratio": 1}), json!({}), "scenarios", TooFewPaths),
        (json!({"zero_rates": [0.01]}), json!({}), "tenors", MissingField),
        (json!({"zero_rates": [0.01]}), tenors(1, 30), "scenarios/0/zero_rates", Conflict),
        (json!({"zero_rates": [0.01, 3.5]}), tenors(1, 30), "scenarios/0/zero_rates/1", OutOfRange),
        (json!({"zero_rates": [0.01, 0.01]}), tenors(1, 10), "tenors", TooShort),
        (json!({"zero_rates": [0.01, 0.01]}), tenors(30, 1), "tenors/1", OutOfRange),
        (json!({"scenario": 1, "short_rate": 0.01}), json!({}), "scenarios/1/scenario", Duplicate),
        (json!({"time": 2, "short_rate": 0.01}), json!({}), "scenarios/0", MissingField),
    ] {
        // The median needs 20 scenarios, so these are one too few.
        let request = uploaded(vec![row; 19].into(), options);
        assert_fault::<ReserveRisk>(&request, &[], &format!("/real_world/{field}"), code);
    }
}

#[test]
fn uploaded_curves_must_reach_the_longest_term_left_at_the_horizon() {
    let request = uploaded(vec![json!({"zero_rates": [0.01]}); 20].into(), json!({"tenors": [10]}));
    let fault = assert_fault::<ReserveRisk>(&request, &[], "/real_world/tenors", TooShort);
    assert!(fault.message.contains("needs 19"), "{}", fault.message);
}

#[test]
fn all_faults_come_in_one_answer() {
    let against_the_schema = json!({"colour": 1, "horizon": 0, "engine": "fast"});
    assert_eq!(pointers_from(against_the_schema), ["/colour", "/horizon", "/engine"]);

    let found_in_planning = json!({"levels": [95], "rate_model": null, "mortality": null});
    assert_eq!(pointers_from(found_in_planning), ["/levels/0", "/rate_model", "/mortality"]);
}

#[test]
fn whole_numbers_may_have_a_point_and_null_means_not_given() {
    let changes = json!({"horizon": 2.0, "engine": null, "curve": null, "simulation": {"paths": 1e4}});
    assert!(pointers_from(changes).is_empty());
}
