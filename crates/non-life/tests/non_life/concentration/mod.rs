//! The `concentration` method, through the library.

mod bounds;
mod deals;
mod layouts;
mod reports;

use halley_method::{ErrorCode, WarningCode};
use halley_non_life::concentration::Concentration;
use halley_testkit::cases::{assert_case, cases};
use halley_testkit::refusals::assert_fault;
use halley_testkit::valuation::{Valued, at, config, data, find, is_close, number, reference_file, value};
use halley_testkit::{assert_near, example_of, merged};
use proptest::collection::vec;
use proptest::prelude::*;
use serde_json::{Value, json};

/// The first cases in the file use Schedule P premiums, which are not shipped.
const SCHEDULE_P_CASES: usize = 2;

#[track_caller]
fn analyse(request: Value) -> Valued {
    value::<Concentration>(&request, &[])
}

#[track_caller]
fn analyse_file(request: Value, premiums: &str) -> Valued {
    value::<Concentration>(&request, &[("premiums", premiums.as_bytes())])
}

fn row(firm: impl Into<Value>, premium: f64) -> Value {
    json!({"market": "m", "firm": firm.into(), "premium": premium})
}

/// The rows of one market, whose firms have the ids 0, 1, 2 and so on.
fn market(premiums: &[f64]) -> Value {
    premiums.iter().enumerate().map(|(firm, &premium)| row(firm, premium)).collect()
}

/// The figures of the only market in a request.
#[track_caller]
fn figures_of(request: Value) -> Value {
    at(&analyse(request).result, "markets.0")
}

/// A figure of one market, by the name that a case gives it.
fn market_figure(market: &Value, name: &str) -> Value {
    let path = name.trim_start_matches("top.");
    let (field, rest) = path.split_once('.').unwrap_or((path, ""));
    match field {
        "set_sizes" => at(market, "top.sets.*.size"),
        "set_shares" => at(market, "top.sets.*.share"),
        "between" | "within" => at(&at(market, &format!("top.sets.*.{field}")), rest),
        "concentration_ratios" => at(market, "firms.concentration_ratios.*.share"),
        _ => {
            let candidates = ["", "firms.", "top."].map(|part| at(market, &format!("{part}{name}")));
            candidates.into_iter().find(|figure| !figure.is_null()).unwrap_or_default()
        }
    }
}

/// A figure of the result, by the name that a case gives it. A pair of markets is named `first/second`.
fn case_figure(result: &Value, name: &str) -> Value {
    let steps: Vec<&str> = name.splitn(3, '.').collect();
    match steps[..] {
        ["markets", "*", figure] => {
            result["markets"].as_array().unwrap().iter().map(|market| market_figure(market, figure)).collect()
        }
        ["markets", label, figure] => market_figure(find(&result["markets"], "market", label), figure),
        ["tests", "pairs", rest] if rest.contains('/') => {
            let (labels, figure) = rest.split_once('.').unwrap();
            let (first, second) = labels.split_once('/').unwrap();
            let pairs = result["tests"]["pairs"].as_array().unwrap();
            let pair = pairs.iter().find(|pair| pair["first"] == first && pair["second"] == second);
            pair.unwrap()[figure].clone()
        }
        ["naic_exempt"] => at(result, "merger.naic_exempt"),
        _ => at(result, name),
    }
}

/// Runs a case, in which a table may be given as the name of a file.
fn check_case(case: &Value, read_file: impl Fn(&str) -> Vec<u8>) {
    let mut request = case["inputs"].clone();
    let mut contents = Vec::new();
    for field in ["premiums", "base_premiums"] {
        if let Some(file_name) = case["inputs"][field].as_str() {
            contents.push((field, read_file(file_name)));
            request[field] = Value::Null;
        }
    }
    let files: Vec<_> = contents.iter().map(|(field, bytes)| (*field, bytes.as_slice())).collect();
    let result = value::<Concentration>(&request, &files).result;
    assert_case(case, |name| case_figure(&result, name));
}

#[test]
fn every_case_with_public_data() {
    let cases = cases("concentration");
    assert_eq!(cases.len(), 7);
    for case in &cases[SCHEDULE_P_CASES..] {
        check_case(case, data);
    }
}

#[test]
#[ignore = "needs HALLEY_REFERENCE_DATA"]
fn reference_data_for_schedule_p() {
    for case in &cases("concentration")[..SCHEDULE_P_CASES] {
        check_case(case, |name| reference_file(&format!("methods/concentration/{name}")));
    }
}

#[test]
fn the_papers_pairs_under_each_rule() {
    let valued = analyse(example_of::<Concentration>("summaries", json!({})));
    assert_eq!(at(&valued.result, "tests.significant_count"), 44);
    assert_eq!(at(&valued.result, "tests.holm_significant_count"), 38);
    assert_near(number(&valued.result, "tests.pairs.0.critical_value"), 1.486, 5e-4);
    assert!(valued.has_warning(WarningCode::FTestUnreliable));
}

#[test]
fn several_years_give_a_trend_and_a_base() {
    let file = "year,market,firm,premium\n\
                2015,m,A,50\n2015,m,B,50\n\
                2020,m,A,60\n2020,m,C,20\n2020,m,D,20\n\
                2021,m,A,80\n2021,m,C,20";
    let result = value::<Concentration>(&json!({}), &[("premiums", file.as_bytes())]).result;
    for (column, expected) in [
        ("year", json!([2015, 2020, 2021])),
        ("hhi", json!([5000, 4400, 6800])),
        ("hhi_change", json!([null, -600, 2400])),
        ("entries", json!([null, 2, 0])),
        ("exits", json!([null, 1, 1])),
        ("instability", json!([null, 1, 0.4])),
    ] {
        let actual = at(&result, &format!("trend.*.{column}"));
        assert!(is_close(&actual, &expected, 1e-9), "{column} is {actual}");
    }
    assert_eq!(result["year"], 2021);
    assert_eq!(result["base_year"], 2015);
    assert_near(number(&result, "markets.0.instability"), 1.0, 1e-12);
}

#[test]
fn signs_count_only_after_netting_and_totals_are_not_firms() {
    let rows = [
        row("A", 10.0),
        row("A", -4.0),
        row("B", 0.1),
        row("B", 0.2),
        row("B", -0.3),
        row("C", -1.0),
        row("All other", 4.0),
        row("Total", 9.0),
    ];
    let valued = analyse(json!({"premiums": rows}));
    assert_eq!(at(&valued.result, "dropped.*.reason"), json!(["total", "zero", "negative"]));
    // A has 60%, and the other 40% may be anything from a crowd to one firm.
    assert_near(number(&valued.result, "markets.0.hhi"), 3600.0, 1e-9);
    assert_near(number(&valued.result, "markets.0.hhi_bounds.greatest"), 5200.0, 1e-9);
    assert!(valued.has_warning(WarningCode::UnlistedFirms));
    assert!(valued.has_warning(WarningCode::TotalRow));
    assert!(valued.has_warning(WarningCode::NegativePremiums));
}

#[test]
fn equal_firms_have_the_least_index_and_no_proportions() {
    let valued = analyse(json!({"premiums": market(&[0.1; 7])}));
    assert_near(number(&valued.result, "markets.0.herfindahl"), 1.0 / 7.0, 1e-15);
    assert_eq!(at(&valued.result, "markets.0.cv_squared"), 0.0);
    assert_eq!(at(&valued.result, "markets.0.top.between_proportion"), Value::Null);
    assert!(valued.has_warning(WarningCode::DegenerateMarket));
}

#[test]
fn thresholds_can_be_overridden() {
    // Shares of 10% and 5% raise the HHI by exactly 100 points.
    let request = json!({"premiums": market(&[10.0, 5.0, 85.0]), "merging_firms": [0, 1]});
    let presumption = |thresholds: Value| {
        let figures = figures_of(merged(request.clone(), json!({"thresholds": thresholds})));
        at(&figures, "merger.us_2023_hhi_presumption")
    };
    assert_eq!(presumption(json!({})), false);
    assert_eq!(presumption(json!({"us_2023_change": 99.9})), true);
}

#[test]
fn refusals() {
    use ErrorCode::{Conflict, MissingField, OutOfRange, TooShort, UnknownValue, WrongType};

    let assert_refused_with = |changes: Value, pointer: &str, code: ErrorCode| {
        let request = merged(json!({"premiums": market(&[3.0, 2.0, 1.0])}), changes);
        assert_fault::<Concentration>(&request, &[], pointer, code)
    };
    let group = |firm: u32, parent: u32| json!({"firm": firm, "parent": parent});
    let summary = |changes: Value| {
        let summary = merged(json!({"market": "m", "herfindahl": 0.5, "firm_count": 4}), changes);
        json!({"premiums": null, "summaries": [summary]})
    };
    let total_below_largest =
        json!({"premiums": market(&[5.0, 1.0, -2.0]), "negative_premiums": "net_total"});
    let negative_refused = json!({"premiums": market(&[5.0, -2.0]), "negative_premiums": "refuse"});
    let shares_in_per_cent =
        summary(json!({"firm_count": null, "set_sizes": [1, 3], "set_shares": [60, 40]}));

    for (changes, pointer, code) in [
        (json!({"premiums": []}), "/premiums", TooShort),
        (json!({"premiums": null}), "", MissingField),
        (json!({"premiums": [row(" ", 1.0)]}), "/premiums/0/firm", MissingField),
        (json!({"premiums": market(&[0.0, -1.0])}), "/premiums/0/market", OutOfRange),
        (total_below_largest, "/premiums/0/market", OutOfRange),
        (negative_refused, "/premiums/1/premium", OutOfRange),
        (json!({"set_sizes": [2, 0]}), "/set_sizes/1", OutOfRange),
        (json!({"concentration_ranks": [1.5]}), "/concentration_ranks/0", WrongType),
        (json!({"merging_firms": [0, 9]}), "/merging_firms/1", UnknownValue),
        (json!({"merging_firms": [0, 1], "groups": [group(0, 1)]}), "/merging_firms", TooShort),
        (json!({"groups": [group(0, 1), group(1, 2)]}), "/groups/0/parent", Conflict),
        (json!({"groups": [group(0, 1), group(1, 0)]}), "/groups/1/parent", Conflict),
        (json!({"year": 2020, "base_year": 2020, "base_premiums": market(&[1.0])}), "/base_year", OutOfRange),
        (summary(json!({"herfindahl": 0.1})), "/summaries/0/herfindahl", Conflict),
        (shares_in_per_cent, "/summaries/0/set_shares", Conflict),
    ] {
        assert_refused_with(changes, pointer, code);
    }

    let in_per_cent = assert_refused_with(json!({"significance": 5}), "/significance", OutOfRange);
    assert!(in_per_cent.message.contains("write 5% as 0.05"));
}

fn random_premiums() -> impl Strategy<Value = Vec<f64>> {
    vec((-3.0..3.0f64).prop_map(f64::exp), 3..40)
}

/// The Gini coefficient is the mean gap between two firms, over twice the mean premium.
fn gini_from_all_pairs(premiums: &[f64]) -> f64 {
    let mut gaps = 0.0;
    for first in premiums {
        for second in premiums {
            gaps += (first - second).abs();
        }
    }
    gaps / (2.0 * premiums.len() as f64 * premiums.iter().sum::<f64>())
}

fn jackknife_by_leaving_firms_out(premiums: &[f64]) -> f64 {
    let mut log_indices = Vec::new();
    for left_out in 0..premiums.len() {
        let mut others = premiums.to_vec();
        others.remove(left_out);
        let squares: f64 = others.iter().map(|premium| premium * premium).sum();
        log_indices.push((squares / others.iter().sum::<f64>().powi(2)).ln());
    }
    let count = premiums.len() as f64;
    let mean = log_indices.iter().sum::<f64>() / count;
    let squares: f64 = log_indices.iter().map(|log_index| (log_index - mean).powi(2)).sum();
    (squares * (count - 1.0) / count).sqrt()
}

proptest! {
    #![proptest_config(config(64))]

    #[test]
    fn indices_match_their_definitions_by_other_routes(premiums in random_premiums()) {
        let figures = figures_of(json!({"premiums": market(&premiums)}));
        assert_near(number(&figures, "firms.gini"), gini_from_all_pairs(&premiums), 1e-12);
        let error = number(&figures, "top.log_herfindahl_standard_error");
        assert_near(error, jackknife_by_leaving_firms_out(&premiums), 1e-10);

        let by_herfindahl = number(&figures, "numbers_equivalent");
        let by_entropy = number(&figures, "firms.entropy_numbers_equivalent");
        let firm_counts = [1.0, by_herfindahl, by_entropy, premiums.len() as f64];
        prop_assert!(firm_counts.is_sorted_by(|lower, higher| *lower <= higher + 1e-9));
    }

    #[test]
    fn nothing_changes_with_scale_order_split_rows_or_zero_firms(
        premiums in random_premiums(),
        scale in 0.01..100.0f64,
    ) {
        let mut rows = Vec::new();
        for part in [1.5, -0.5] {
            rows.push(row(premiums.len(), 0.0));
            for (firm, premium) in premiums.iter().enumerate().rev() {
                rows.push(row(firm, part * scale * premium));
            }
        }
        let plain = figures_of(json!({"premiums": market(&premiums)}));
        let changed = figures_of(json!({"premiums": rows}));
        for path in [
            "herfindahl",
            "cv_squared",
            "top",
            "firms.gini",
            "firms.entropy",
            "firms.dominance",
            "shares.*.share",
        ] {
            prop_assert!(is_close(&at(&plain, path), &at(&changed, path), 1e-9), "{}", path);
        }
    }

    #[test]
    fn the_decomposition_adds_up_for_any_sets(
        premiums in random_premiums(),
        sizes in vec(1..10u32, 0..5),
        top_firm_count in 1..50u32,
    ) {
        let request = json!({"premiums": market(&premiums), "top_firm_count": top_firm_count});
        let decompose = |sizes: &[u32]| {
            at(&figures_of(merged(request.clone(), json!({"set_sizes": sizes}))), "top")
        };
        let top = decompose(&sizes);
        let cv_squared = number(&top, "firm_count") * number(&top, "herfindahl") - 1.0;
        assert_near(number(&top, "between_total") + number(&top, "within_total"), cv_squared, 1e-10);

        // One set has nothing between sets, and sets of one firm have nothing within them.
        assert_near(number(&decompose(&[]), "between_total"), 0.0, 1e-20);
        assert_near(number(&decompose(&[1; 40]), "within_total"), 0.0, 1e-20);
    }

    #[test]
    fn a_merger_is_the_same_as_a_group(premiums in random_premiums()) {
        let screened = figures_of(json!({"premiums": market(&premiums), "merging_firms": [0, 1]}));
        let groups = json!([{"firm": 1, "parent": 0}]);
        let grouped = figures_of(json!({"premiums": market(&premiums), "groups": groups}));
        assert_near(number(&screened, "merger.hhi_after"), number(&grouped, "hhi"), 1e-8);

        // The rise is twice the product of the two shares, in points.
        let total: f64 = premiums.iter().sum();
        let rise = 2e4 * premiums[0] * premiums[1] / total.powi(2);
        assert_near(number(&screened, "merger.hhi_change"), rise, 1e-8);
    }
}
