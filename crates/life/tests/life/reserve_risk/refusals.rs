//! Bad input is refused before anything runs, and the message names the field.

use halley_life::reserve_risk::ReserveRisk;
use halley_method::{FieldError, Limits, Prepared};
use halley_testkit::merged;
use serde_json::{Value, json};

use super::{contract, example, headline, uploaded};

fn faults(request: Value) -> Vec<FieldError> {
    Prepared::<ReserveRisk>::new(request, &Limits::DEFAULT)
        .err()
        .map_or_else(Vec::new, |refusal| refusal.errors)
}

#[track_caller]
fn assert_refused(request: Value, pointer: &str, words: &str) {
    let faults = faults(request);
    assert!(
        faults.iter().any(|fault| fault.pointer == pointer && fault.message.contains(words)),
        "{pointer}, {words}: {faults:#?}"
    );
}

#[test]
fn models_and_options() {
    let quotes =
        |tenors: &[u32]| tenors.iter().map(|tenor| json!({"tenor": tenor, "rate": 0.02})).collect::<Value>();
    for (changes, pointer, words) in [
        (
            json!({"rate_model": {"mean_reversion": 0}}),
            "/rate_model/mean_reversion",
            "is 0; it must be at least",
        ),
        (json!({"rate_model": {"long_run_mean": -0.01}}), "/rate_model/long_run_mean", "is -0.01"),
        (json!({"rate_model": {"volatility": 0}}), "/rate_model/volatility", "is 0"),
        (json!({"rate_model": {"short_rate": -0.001}}), "/rate_model/short_rate", "at least 0"),
        (json!({"rate_model": {"short_rate": "NaN"}}), "/rate_model/short_rate", "must be a number"),
        (json!({"rate_model": {"sigma": 0.1}}), "/rate_model/sigma", "did you mean `volatility`?"),
        (json!({"rate_model": {"type": "CIR"}}), "/rate_model/type", "did you mean `cir`?"),
        (json!({"rate_model": null}), "/rate_model", "is required"),
        (json!({"calibration": {"zero_rates": quotes(&[1])}}), "/calibration", "only one"),
        (
            json!({"rate_model": null, "calibration": {"zero_rates": quotes(&[1, 2])}}),
            "/calibration/zero_rates",
            "4 open parameters",
        ),
        (json!({"equity": {"volatility": 18.34}}), "/equity/volatility", "write 18.34% as 0.1834"),
        (json!({"equity": null}), "/equity", "is required"),
        (json!({"real_world": {"equity": {"volatility": 0}}}), "/real_world/equity/volatility", "above 0"),
        (json!({"real_world": {"equity": null}}), "/real_world/equity", "is required"),
        (json!({"real_world": {"correlation": 1.01}}), "/real_world/correlation", "at most 1"),
        (json!({"real_world": null}), "/real_world", "`qpq`"),
        (json!({"curve": {"zero_rates": quotes(&[1, 19])}}), "/curve/zero_rates", "needs 20"),
        (json!({"curve": {"zero_rates": quotes(&[30, 5, 30])}}), "/curve/zero_rates/2/tenor", "repeats 30"),
        (
            json!({"curve": {"zero_rates": quotes(&[10])}, "contracts": [contract("isa", json!({}))]}),
            "/curve/zero_rates",
            "needs 11",
        ),
        (json!({"curve": {}}), "/curve", "needs `flat_rate` or `zero_rates`"),
        (json!({"levels": [0.5, 1]}), "/levels/1", "is 1"),
        (json!({"levels": [0]}), "/levels/0", "is 0"),
        (json!({"levels": []}), "/levels", "at least 1"),
        (json!({"horizon": 8}), "/horizon", "at most 7"),
        (json!({"horizon": 1.5}), "/horizon", "whole number"),
        (json!({"methods": ["q", "q"]}), "/methods/1", "repeats"),
        (json!({"simulation": {"paths": 1999}}), "/simulation/paths", "at least 2000"),
        (json!({"simulation": {"seed": 1u64 << 53}}), "/simulation/seed", "at most"),
        (
            json!({"engine": "nested", "simulation": {"inner_paths": 7}}),
            "/simulation/inner_paths",
            "make it even",
        ),
        (
            json!({"engine": "nested", "simulation": {"paths": 1e6, "inner_paths": 1e6}}),
            "/simulation/paths",
            "core-seconds",
        ),
        (
            json!({"contracts": vec![contract("isa", json!({"id": null})); 200], "simulation": {"paths": 1e7}}),
            "/simulation/paths",
            "MiB",
        ),
    ] {
        assert_refused(headline(changes), pointer, words);
    }
    assert_refused(
        example("scenarios", json!({"engine": "exact"})),
        "/engine",
        "uploaded or generated curves",
    );
    assert_refused(example("scenarios", json!({"methods": ["p"]})), "/methods/0", "parametric");
}

#[test]
fn contracts() {
    for (id, changes, field, words) in [
        ("eia", json!({"participation": 0}), "participation", "is 0"),
        ("eia", json!({"participation": 60}), "participation", "write 60% as 0.6"),
        ("isa", json!({"term": 0}), "term", "at least 1"),
        ("isa", json!({"count": -1}), "count", "above 0"),
        ("isa", json!({"account_value": null}), "account_value", "is required"),
        ("isa", json!({"sum_assured": 1}), "sum_assured", "not a known field"),
        ("isa", json!({"type": null}), "type", "`endowment`"),
        ("isa", json!({"id": "first"}), "id", "repeats"),
        ("endowment", json!({"issue_age": 30}), "issue_age", "did you mean `age`?"),
        ("endowment", json!({"age": -1}), "age", "at least 0"),
        ("endowment", json!({"pricing_rate": null}), "pricing_rate", "with `gross_premium`"),
        ("endowment", json!({"mortality_basis": "smoker"}), "mortality_basis", "no `mortality_bases`"),
    ] {
        let request =
            headline(json!({"contracts": [contract("isa", json!({"id": "first"})), contract(id, changes)]}));
        assert_refused(request.clone(), &format!("/contracts/1/{field}"), words);
        assert!(
            faults(request)
                .iter()
                .any(|fault| fault.row == Some(2) && fault.column.as_deref() == Some(field))
        );
    }
}

#[test]
fn mortality() {
    let table = |ages: &[u32], rate: f64| json!({"builtin": null, "table": ages.iter().map(|age| json!({"age": age, "rate": rate})).collect::<Value>()});
    for (mortality, pointer, words) in [
        (Value::Null, "/mortality", "is required"),
        (table(&[30], 1.2), "/mortality/table/0/rate", "at most 1"),
        (table(&[30], -0.1), "/mortality/table/0/rate", "at least 0"),
        (table(&[30, 31, 30], 0.1), "/mortality/table/2/age", "repeats"),
        (
            table(&[30, 31], 0.1),
            "/mortality",
            "ends at age 31 with a rate below 1, and contracts[0] needs ages 30 to 49",
        ),
        (table(&[30, 35, 60], 0.1), "/mortality", "no rate at age 31"),
        (json!({"builtin": "us-ssa-2017"}), "/mortality/builtin", "did you mean"),
        (json!({"table": [{"age": 30, "rate": 1}]}), "/mortality", "only one of"),
        (json!({"multiplier": 90}), "/mortality/multiplier", "write 90% as 0.9"),
        (
            json!({"improvement": {"base_year": 2020, "rate": 0.01}}),
            "/mortality/valuation_year",
            "is required",
        ),
    ] {
        assert_refused(headline(json!({"mortality": mortality})), pointer, words);
    }
    let old = json!({"contracts": [contract("endowment", json!({"age": 110}))], "mortality": {"builtin": "us-ssa-2017-male", "closure": "refuse"}});
    assert_refused(headline(old), "/mortality", "ends at age 119");
    assert_eq!(
        faults(headline(json!({"mortality": merged(table(&[30, 31], 0.1), json!({"closure": "close"}))}))),
        []
    );
}

#[test]
fn uploaded_scenarios() {
    let curves = json!({"tenors": [1, 30]});
    for (row, options, pointer, words) in [
        (json!({"index_ratio": 1}), json!({}), "scenarios/0/short_rate", "is required"),
        (json!({"short_rate": 0.01}), json!({}), "scenarios/0/index_ratio", "is required"),
        (json!({"short_rate": 0.01, "index_ratio": 1}), json!({}), "scenarios", "at least 20"),
        (json!({"zero_rates": [0.01]}), json!({}), "tenors", "is required"),
        (json!({"zero_rates": [0.01]}), curves.clone(), "scenarios/0/zero_rates", "1 rates for 2 tenors"),
        (json!({"zero_rates": [0.01, 3.5]}), curves.clone(), "scenarios/0/zero_rates/1", "is 3.5"),
        (json!({"zero_rates": [0.01, 0.01]}), json!({"tenors": [1, 10]}), "tenors", "needs 19"),
        (json!({"zero_rates": [0.01, 0.01]}), json!({"tenors": [30, 1]}), "tenors/1", "tenors rise"),
        (json!({"scenario": 1, "short_rate": 0.01}), json!({}), "scenarios/1/scenario", "repeats"),
        (json!({"time": 2, "short_rate": 0.01}), json!({}), "scenarios/0", "no row at time 1"),
    ] {
        assert_refused(uploaded(vec![row; 19].into(), options), &format!("/real_world/{pointer}"), words);
    }
}

#[test]
fn all_faults_come_in_one_answer() {
    let pointers =
        |changes| faults(headline(changes)).into_iter().map(|fault| fault.pointer).collect::<Vec<_>>();
    assert_eq!(
        pointers(json!({"colour": 1, "horizon": 0, "engine": "fast"})),
        ["/colour", "/horizon", "/engine"]
    );
    assert_eq!(
        pointers(json!({"levels": [95], "rate_model": null, "mortality": null})),
        ["/levels/0", "/rate_model", "/mortality"]
    );
}

#[test]
fn whole_numbers_may_have_a_point_and_null_means_not_given() {
    assert_eq!(
        faults(headline(
            json!({"horizon": 2.0, "engine": null, "curve": null, "simulation": {"paths": 1e4}})
        )),
        []
    );
}
