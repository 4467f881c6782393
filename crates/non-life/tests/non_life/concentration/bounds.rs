//! The bounds that unlisted firms leave, against every way of dividing their premium.

use halley_method::WarningCode;
use halley_non_life::concentration::Concentration;
use halley_testkit::valuation::{at, number, numbers};
use halley_testkit::{assert_near, example_of, merged};
use serde_json::{Value, json};

use super::{analyse, figures_of, market, row};

const FLAGS: [&str; 5] = [
    "us_2023_hhi_presumption",
    "us_2023_share_presumption",
    "us_2010_presumption",
    "naic_highly_concentrated",
    "naic_table_prima_facie",
];

/// Every way to write `amount` as a falling list of whole numbers, of which none is above `largest`.
fn divisions(amount: u32, largest: u32) -> Vec<Vec<f64>> {
    if amount == 0 {
        return vec![Vec::new()];
    }
    let mut found = Vec::new();
    for first in 1..=largest.min(amount) {
        for rest in divisions(amount - first, first) {
            found.push([vec![f64::from(first)], rest].concat());
        }
    }
    found
}

/// The figures of each whole market that the listed firms and one of `divisions` make.
fn completions(listed: &[f64], divisions: &[Vec<f64>], options: &Value) -> Value {
    let complete = |division: &Vec<f64>| {
        figures_of(merged(options.clone(), json!({"premiums": market(&[listed, division].concat())})))
    };
    divisions.iter().map(complete).collect()
}

fn range(markets: &Value, path: &str) -> [f64; 2] {
    let values = numbers(markets, &format!("*.{path}"));
    [f64::min, f64::max].map(|pick| values.iter().copied().reduce(pick).unwrap())
}

#[test]
fn the_bounds_are_the_extremes_of_all_divisions() {
    let options = json!({"concentration_ranks": [5], "merging_firms": [1, 2]});
    for (listed, remainder, largest, count) in
        [([20.0, 9.0, 5.0], 12, 5, 4), ([9.0, 8.0, 7.0], 15, 7, 5), ([6.0, 3.0, 2.0], 12, 9, 3)]
    {
        let known = json!({"remainder": remainder, "largest_unlisted": largest, "unlisted_count": count});
        let request = json!({"premiums": market(&listed), "market_totals": [known]});
        let figures = figures_of(merged(options.clone(), request));

        // Some of the firms may have next to nothing, so divisions into fewer also count.
        let mut possible = divisions(remainder, largest);
        possible.retain(|division| division.len() <= count);
        for division in &mut possible {
            division.resize(count, 1e-11);
        }
        let markets = completions(&listed, &possible, &options);
        for (path, bounds) in [
            ("hhi", "hhi_bounds"),
            ("merger.hhi_after", "merger.hhi_after_bounds"),
            ("numbers_equivalent", "bounds.numbers_equivalent"),
            ("firms.concentration_ratios.0.share", "bounds.concentration_ratios.0"),
            ("cv_squared", "bounds.cv_squared"),
            ("firms.gini", "bounds.gini"),
        ] {
            let [least, greatest] = range(&markets, path);
            assert_near(number(&figures, &format!("{bounds}.least")), least, 1e-7);
            assert_near(number(&figures, &format!("{bounds}.greatest")), greatest, 1e-7);
        }
        let [least, greatest] = range(&markets, "firms.entropy");
        assert_near(number(&figures, "bounds.least_entropy"), least, 1e-7);
        assert_near(number(&figures, "bounds.greatest_entropy"), greatest, 1e-7);
    }
}

#[test]
fn an_answer_is_yes_or_no_only_if_every_division_agrees() {
    let options = json!({"merging_firms": [1, 2]});
    let mut answers_seen = Vec::new();
    for leader in [4.0, 6.0, 8.0, 10.0, 14.0, 20.0, 30.0] {
        let listed = [leader, 4.0, 4.0];
        let request = json!({"premiums": market(&listed), "market_totals": [{"remainder": 9}]});
        let screens = at(&figures_of(merged(options.clone(), request)), "merger");

        let mut possible = divisions(9, 4);
        possible.push(vec![0.01; 900]);
        let markets = completions(&listed, &possible, &options);
        for flag in FLAGS {
            let flags = at(&markets, &format!("*.merger.{flag}"));
            let is_ever = |wanted: bool| flags.as_array().unwrap().contains(&json!(wanted));
            let expected = match (is_ever(true), is_ever(false)) {
                (true, true) => "cannot_tell",
                (true, false) => "yes",
                (false, _) => "no",
            };
            assert_eq!(screens["answers"][flag], expected, "{flag} with a leader of {leader}");
            assert_eq!(screens[flag], expected == "yes");
            answers_seen.push(expected);
        }
    }
    assert!(["yes", "no", "cannot_tell"].iter().all(|answer| answers_seen.contains(answer)));
}

#[test]
fn an_open_screen_is_warned_of() {
    // In home insurance the index ends from 1,659 to 1,822, and rises by 112.
    let valued = analyse(example_of::<Concentration>("top-firms", json!({})));
    assert_near(number(&valued.result, "markets.0.merger.hhi_after_bounds.least"), 1659.0, 1e-9);
    assert_near(number(&valued.result, "markets.0.merger.hhi_after_bounds.greatest"), 1822.0, 1e-9);
    assert_eq!(at(&valued.result, "markets.0.merger.answers.us_2023_hhi_presumption"), "cannot_tell");
    assert!(valued.has_warning(WarningCode::ScreenUndecided));
}

#[test]
fn a_party_that_a_market_does_not_list_may_be_among_its_other_firms() {
    let elsewhere = json!({"market": "n", "firm": "C", "premium": 1});
    let rows = [row("A", 60.0), row("B", 10.0), row("All other", 30.0), elsewhere];
    let result = analyse(json!({"premiums": rows, "merging_firms": ["A", "C"]})).result;
    // C has from nothing to the 10% of B.
    assert_near(number(&result, "markets.0.merger.hhi_change_bounds.least"), 0.0, 1e-9);
    assert_near(number(&result, "markets.0.merger.hhi_change_bounds.greatest"), 1200.0, 1e-9);
    assert_near(number(&result, "markets.0.merger.hhi_after_bounds.greatest"), 4900.0 + 300.0, 1e-9);
    assert_eq!(at(&result, "markets.0.merger.answers.us_2010_presumption"), "cannot_tell");
    assert_eq!(at(&result, "markets.0.divestitures.0.premium"), Value::Null);
    assert_eq!(at(&result, "merger.naic_exempt_answer"), "cannot_tell");
}

#[test]
fn a_list_that_is_no_ranking_allows_one_large_unlisted_firm() {
    let rows = [row("A", 50.0), row("B", 10.0), row("All other", 40.0)];
    for (are_largest, greatest) in [(true, 2600.0 + 400.0), (false, 2600.0 + 1600.0)] {
        let figures = figures_of(json!({"premiums": rows, "listed_are_largest": are_largest}));
        assert_near(number(&figures, "hhi_bounds.greatest"), greatest, 1e-9);
    }
}
