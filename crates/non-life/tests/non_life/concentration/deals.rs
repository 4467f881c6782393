//! Divestitures against a second run with the premium moved, and the partner screen against single mergers.

use halley_testkit::valuation::{at, config, find, number, numbers};
use halley_testkit::{assert_near, merged};
use proptest::collection::vec;
use proptest::prelude::*;
use serde_json::{Value, json};

use super::{analyse, figures_of, market};

/// Each screen's flag, and the field in which a partner counts its markets.
const SCREENS: [(&str, &str); 5] = [
    ("us_2023_hhi_presumption", "us_2023_hhi_markets"),
    ("us_2023_share_presumption", "us_2023_share_markets"),
    ("us_2010_presumption", "us_2010_markets"),
    ("naic_table_prima_facie", "naic_table_markets"),
    ("naic_trend_prima_facie", "naic_trend_markets"),
];

/// The answers to one screen, or to `all` of them.
fn answers_to(screen: &str, figures: &Value) -> Vec<Value> {
    let flags = SCREENS.iter().map(|&(flag, _)| flag).filter(|&flag| screen == "all" || screen == flag);
    flags.map(|flag| figures["merger"]["answers"][flag].clone()).collect()
}

fn is_clear(screen: &str, figures: &Value) -> bool {
    answers_to(screen, figures).iter().all(|answer| answer == "no")
}

/// The premiums after the first `party_count` firms sell `sold` to a new firm, the smallest of them first.
fn after_sale(premiums: &[f64], party_count: usize, sold: f64) -> Vec<f64> {
    let mut after = premiums.to_vec();
    after[..party_count].sort_by(f64::total_cmp);
    let mut left_to_sell = sold;
    for premium in &mut after[..party_count] {
        // Subtraction can leave a trace of a firm that has sold everything.
        let part = if left_to_sell > *premium - 1e-13 { *premium } else { left_to_sell };
        *premium -= part;
        left_to_sell = (left_to_sell - part).max(0.0);
    }
    after.push(sold);
    after
}

#[test]
fn a_sale_brings_the_rise_down_to_its_threshold() {
    // The rise is 2 × 15 × (8 - d), which is 100 at d = 14/3 and 200 at d = 4/3. The NAIC table allows 1%.
    let request = json!({"premiums": market(&[150.0, 80.0, 400.0, 250.0, 120.0]), "merging_firms": [0, 1]});
    let result = analyse(request).result;
    for (screen, premium) in [
        ("us_2023_hhi_presumption", 140.0 / 3.0),
        ("us_2010_presumption", 40.0 / 3.0),
        ("naic_table_prima_facie", 70.0),
        ("all", 70.0),
    ] {
        for list in ["markets.0.divestitures", "merger.divestitures"] {
            assert_near(number(find(&at(&result, list), "screen", screen), "premium"), premium, 1e-6);
        }
    }
}

#[test]
fn a_narrow_range_of_sales_that_clear_is_found() {
    // The top four hold under 75% for sales from 2.7 to 4.1, and a sale of just over 4 meets the other table.
    let premiums = [&[15.4, 6.8, 30.0, 25.5][..], &[2.23; 10]].concat();
    let figures = figures_of(json!({"premiums": market(&premiums), "merging_firms": [0, 1]}));
    let sale = find(&figures["divestitures"], "screen", "naic_table_prima_facie");
    assert_near(number(sale, "premium"), 4.0, 1e-6);
}

fn random_market() -> impl Strategy<Value = Vec<f64>> {
    vec((0.0..3.0f64).prop_map(f64::exp), 4..12)
}

proptest! {
    #![proptest_config(config(24))]

    #[test]
    fn a_sale_clears_its_screen_and_no_smaller_one_does(
        premiums in random_market(),
        party_count in 2..4usize,
        remainder in prop_oneof![Just(0.0), 1.0..20.0f64],
    ) {
        let request = json!({
            "merging_firms": (0..party_count).collect::<Vec<_>>(),
            "market_totals": [{"remainder": remainder, "largest_unlisted": 3}],
            "year": 2024,
            "base_year": 2018,
            "base_premiums": market(&[1.0; 12]),
        });
        let screened = |premiums: &[f64]| {
            figures_of(merged(request.clone(), json!({"premiums": market(premiums)})))
        };
        let figures = screened(&premiums);
        let sales = figures["divestitures"].as_array().unwrap();
        for (screen, _) in SCREENS {
            prop_assert_eq!(is_clear(screen, &figures), sales.iter().all(|sale| sale["screen"] != screen));
        }
        for sale in sales {
            let screen = sale["screen"].as_str().unwrap();
            for part in [1.0, 0.9999, 0.8, 0.4] {
                let after = after_sale(&premiums, party_count, part * number(sale, "premium"));
                prop_assert_eq!(is_clear(screen, &screened(&after)), part == 1.0, "{} of {}", part, sale);
            }
        }
    }

    #[test]
    fn each_partner_is_screened_as_its_own_merger_is(
        markets in vec((random_market(), 0..3usize, any::<bool>()), 1..5),
    ) {
        let mut rows = Vec::new();
        for (label, (premiums, first_firm, has_remainder)) in markets.iter().enumerate() {
            // The first market always lists firm 0, and the others may not.
            for (firm, premium) in (label.min(*first_firm)..).zip(premiums) {
                rows.push(json!({"market": label, "firm": firm, "year": 2024, "premium": premium}));
                rows.push(json!({"market": label, "firm": firm, "year": 2018, "premium": 5}));
            }
            if *has_remainder {
                rows.push(json!({"market": label, "firm": "All other", "year": 2024, "premium": 15}));
            }
        }
        let screen = analyse(json!({"premiums": rows, "partners_for": 0})).result;
        let partners = screen["partners"]["partners"].as_array().unwrap();
        prop_assert!(partners.len() + 1 >= markets[0].0.len());
        for partner in partners {
            let deal = analyse(json!({"premiums": rows, "merging_firms": [0, partner["firm"]]})).result;
            assert_partner_matches(partner, &deal);
        }
    }
}

fn assert_partner_matches(partner: &Value, deal: &Value) {
    let count = |screen: &str, holds: fn(&[Value]) -> bool| {
        deal["markets"].as_array().unwrap().iter().filter(|market| holds(&answers_to(screen, market))).count()
    };
    let says_yes = |answers: &[Value]| answers.contains(&json!("yes"));
    let is_open =
        |answers: &[Value]| answers.contains(&json!("cannot_tell")) && !answers.contains(&json!("yes"));
    for (screen, field) in SCREENS {
        assert_eq!(partner[field], count(screen, says_yes), "{field}");
    }
    assert_eq!(partner["flagged_markets"], count("all", says_yes));
    assert_eq!(partner["undecided_markets"], count("all", is_open));
    assert_eq!(partner["naic_exempt"], deal["merger"]["naic_exempt_answer"]);
    let largest_rise = numbers(deal, "markets.*.merger.hhi_change").into_iter().fold(0.0, f64::max);
    assert_near(number(partner, "largest_hhi_change"), largest_rise, 1e-9);
}
