//! Market reports as they are published, with remainders, totals, subtotals and printed shares.

use halley_method::{ErrorCode, Limits, WarningCode};
use halley_non_life::concentration::Concentration;
use halley_testkit::assert_near;
use halley_testkit::refusals::{assert_fault, faults};
use halley_testkit::valuation::{at, attempt, is_close, number};
use serde_json::{Value, json};

use super::analyse_file;

/// These firms hold 18%, 14%, 11%, 9%, 6%, 4.5%, 3% and 2.5% of a market of 10,000.
const LEADERS: [(&str, f64); 8] = [
    ("Alder", 1800.0),
    ("Birch", 1400.0),
    ("Cedar", 1100.0),
    ("Dogwood", 900.0),
    ("Elm", 600.0),
    ("Fir", 450.0),
    ("Gum", 300.0),
    ("Hazel", 250.0),
];
/// The sum of the leaders' squared shares.
const LEAST_HHI: f64 = 793.5;
/// The other 32% can be twelve firms of 2.5% and one of 2%, which add 12 × 2.5² + 2².
const GREATEST_HHI: f64 = LEAST_HHI + 79.0;

fn leaders(line: impl Fn(&str, f64) -> String) -> String {
    LEADERS.map(|(firm, premium)| line(firm, premium) + "\n").concat()
}

fn report(above: &str, below: &str) -> String {
    format!("Line,Company,DWP\n{above}{}{below}", leaders(|firm, premium| format!("Auto,{firm},{premium}")))
}

/// Asserts that each file is of one market with these bounds, and reports all that are not.
#[track_caller]
fn assert_bounds(files: impl IntoIterator<Item = String>, least: f64, greatest: f64) {
    let expected = json!([{"least": least, "greatest": greatest}]);
    let mut misses = Vec::new();
    for file in files {
        let files = [("premiums", file.as_bytes())];
        match attempt::<Concentration>(&json!({}), &files, 1, &Limits::DEFAULT) {
            Ok(valued) if is_close(&at(&valued.result, "markets.*.hhi_bounds"), &expected, 1e-6) => {}
            Ok(valued) => misses.push(format!("{file}\n{}", at(&valued.result, "markets.*.hhi_bounds"))),
            Err(faults) => misses.push(format!("{file}\n{}", faults[0].message)),
        }
    }
    assert!(misses.is_empty(), "{}", misses.join("\n\n"));
}

fn hhi_of(premiums: &[f64]) -> f64 {
    let total: f64 = premiums.iter().sum();
    premiums.iter().map(|premium| (100.0 * premium / total).powi(2)).sum()
}

#[test]
fn a_remainder_in_any_words_is_not_a_firm() {
    let labels = [
        "All Other Insurers",
        "All others",
        "ALL OTHER",
        "Other",
        "Others",
        "Other companies",
        "Other insurers combined",
        "All other groups",
        "All remaining companies",
        "Remainder",
        "Rest of market",
        "Rest of the industry",
        "Balance of industry",
        "Miscellaneous",
        "Smaller insurers",
        "Total all others",
        "Others (< 2.5% each)",
        "Everyone else",
        "Not listed",
        "Outside top 8",
        "Ranks 9-120",
        "Other market participants",
        "Sonstige",
        "Autres",
    ];
    let rows = labels.map(|label| format!("Auto,{label},3200\n"));
    assert_bounds(rows.iter().flat_map(|row| [report("", row), report(row, "")]), LEAST_HHI, GREATEST_HHI);
}

#[test]
fn a_total_in_any_words_gives_the_size_of_the_market() {
    let labels = [
        "Industry Total",
        "Total",
        "TOTALS",
        "Grand Total",
        "Total market",
        "Market total",
        "Total industry",
        "**INDUSTRY TOTAL**",
        "All companies",
        "Total all insurers",
        "Auto Total",
        "Statewide total",
        "Industry",
        "Total U.S.",
        "Total market (top 8 + others)",
        "All groups combined",
        "Gesamt",
    ];
    let rows = labels.map(|label| format!("Auto,{label},10000\n"));
    assert_bounds(rows.iter().flat_map(|row| [report("", row), report(row, "")]), LEAST_HHI, GREATEST_HHI);
}

#[test]
fn several_summary_rows_count_once() {
    let endings = [
        "Auto,All other,3200\nAuto,Total,10000",
        "Auto,Total top 8,6800\nAuto,All other,3200\nAuto,Industry total,10000",
        "Auto,Top 8,6800\nAuto,Total,10000",
        "Auto,Subtotal,6800\nAuto,Total,10000",
        "Auto,Total,6800\nAuto,Industry total,10000",
        "Auto,Other stock companies,2000\nAuto,Other mutuals,1200",
        ",All other,3200\n,Total,10000",
        ",Industry total,10000",
        "Total,,10000",
        "Auto,Statewide,10000",
        "Auto,Ranks 1-8,6800\nAuto,Other Regional,3200",
    ];
    assert_bounds(endings.map(|ending| report("", ending)), LEAST_HHI, GREATEST_HHI);
}

#[test]
fn a_label_may_count_the_unlisted_firms() {
    // Sixteen equal firms have 2% each.
    let endings = ["Auto,All others (16),3200", "Auto,16 other insurers,3200", "Auto,All 24 companies,10000"];
    assert_bounds(endings.map(|ending| report("", ending)), LEAST_HHI + 64.0, GREATEST_HHI);
}

#[test]
fn a_firm_may_be_called_like_a_total_or_a_remainder() {
    let names = [
        "Total Mutual",
        "Total Risk Insurance Co",
        "Total Auto Cover",
        "Totality Re",
        "Other Side Insurance",
        "Other Roads Group",
        "Otherton",
        "Other World Life",
        "Total Life",
        "All America Ins Co",
        "All Nation",
        "All State",
        "Nationwide",
        "Rest Assured Life",
        "Market Street Mutual",
        "Top Layer Re",
    ];
    let premiums: Vec<f64> = LEADERS.iter().map(|&(_, premium)| premium).chain([777.0]).collect();
    let rows = names.map(|name| format!("Auto,{name},777\n"));
    let files = rows.iter().flat_map(|row| [report("", row), report(row, "")]);
    assert_bounds(files, hhi_of(&premiums), hhi_of(&premiums));
}

#[test]
fn a_doubtful_name_among_the_firms_is_one_of_them() {
    let valued = analyse_file(json!({}), "Company,DWP\nAlder,50\nOther Side,30\nCedar,20");
    assert_near(number(&valued.result, "markets.0.hhi"), 3800.0, 1e-9);
    assert!(valued.has_warning(WarningCode::AggregateRow));
}

#[test]
fn a_row_of_sums_may_add_up_the_codes_too() {
    let file = "Line,Cocode,DWP\nAuto,11,50\nAuto,12,30\nAuto,13,20\nTotal,36,100";
    assert_bounds([file.to_owned()], 3800.0, 3800.0);
}

#[test]
fn shares_need_no_premiums() {
    let file = |heading: &str, share: fn(f64) -> String, ending: &str| {
        format!(
            "Company,{heading}\n{}{ending}",
            leaders(|firm, premium| format!("{firm},{}", share(premium)))
        )
    };
    let files = [
        file("Market share", |premium| format!("{}%", premium / 100.0), ""),
        file("Market share", |premium| format!("{}%", premium / 100.0), "All other,32%\nTotal,100%"),
        file("Market share (%)", |premium| (premium / 100.0).to_string(), ""),
        file("Share", |premium| (premium / 100.0).to_string(), "Others,32"),
        file("Share", |premium| (premium / 1e4).to_string(), ""),
        file("Share", |premium| (premium / 1e4).to_string(), "Total,1"),
        file("Share", |premium| (premium / 100.0).to_string(), "Total,68"),
    ];
    assert_bounds(files, LEAST_HHI, GREATEST_HHI);
}

#[test]
fn rounded_shares_that_nearly_add_up_leave_no_remainder() {
    let files = ["Company,Share\nA,33.3%\nB,33.3%\nC,33.3%", "Company,Share\nA,0.333\nB,0.333\nC,0.333"];
    assert_bounds(files.map(str::to_owned), 1e4 / 3.0, 1e4 / 3.0);
    let too_much = "Company,Share\nA,16.7\nB,16.7\nC,16.7\nD,16.7\nE,16.7\nF,16.7";
    assert_bounds([too_much.to_owned()], 1e4 / 6.0, 1e4 / 6.0);
}

#[test]
fn printed_shares_show_that_firms_are_missing() {
    let rows = leaders(|firm, premium| format!("{firm},{premium},{:.2}%", premium / 100.0));
    let headings = ["Company,DWP,Market Share", "Group/company,Direct premiums written (1),Market share (2)"];
    assert_bounds(headings.map(|headings| format!("{headings}\n{rows}")), LEAST_HHI, GREATEST_HHI);
}

#[test]
fn a_column_may_give_the_size_of_each_market() {
    let rows = leaders(|firm, premium| format!("Auto,{firm},{premium},10000"));
    let headings = ["Industry Total", "Market total", "Total market premium"];
    let files = headings.map(|heading| format!("Line,Company,DWP,{heading}\n{rows}"));
    assert_bounds(files.clone(), LEAST_HHI, GREATEST_HHI);

    let scaled = analyse_file(json!({"premiums": {"scale": {"premium": 0.001}}}), &files[0]);
    assert_near(number(&scaled.result, "markets.0.hhi"), LEAST_HHI, 1e-9);
    let two_sizes = format!("{}Auto,Ivy,100,9000", files[0]);
    let faults = faults::<Concentration>(&json!({}), &[("premiums", two_sizes.as_bytes())]);
    assert_eq!(faults[0].row, Some(10));
}

#[test]
fn a_total_turns_shares_into_premiums() {
    let request = json!({"market_totals": [{"total": 5000}]});
    let result = analyse_file(request, "Company,Share\nA,40%\nB,30%").result;
    assert!(is_close(&at(&result, "markets.0.shares.*.premium"), &json!([2000, 1500]), 1e-9));
    assert_near(number(&result, "markets.0.unlisted.premium"), 1500.0, 1e-9);
}

#[test]
fn a_groups_subtotal_counts_once_and_joins_its_companies() {
    let companies = "Auto,Alder Fire,900\nAuto,Alder Casualty,600\n";
    let others = "Auto,Birch,1400\nAuto,Cedar,1100\n";
    let mut files = Vec::new();
    for label in ["Alder Group Total", "Total Alder", "Alder subtotal", "Subtotal: Alder", "Alder Group"] {
        let subtotal = format!("Auto,{label},1500\n");
        files.push(format!("Line,Company,DWP\n{companies}{subtotal}{others}"));
        files.push(format!("Line,Company,DWP\n{others}{subtotal}{companies}Auto,Total,4000"));
    }
    let hhi = hhi_of(&[1500.0, 1400.0, 1100.0]);
    assert_bounds(files, hhi, hhi);
}

#[test]
fn each_market_has_its_own_total() {
    let file = "Line,Company,DWP\nAuto,A,50\nAuto,B,30\nAuto Total,,100\n\
                Home,A,60\nHome,B,40\nHome Total,,100\nGrand Total,,200";
    let result = analyse_file(json!({}), file).result;
    let expected = json!([{"least": 3400, "greatest": 3800}, {"least": 5200, "greatest": 5200}]);
    assert!(is_close(&at(&result, "markets.*.hhi_bounds"), &expected, 1e-9));
}

#[test]
fn a_row_that_cannot_be_told_is_refused_until_the_request_says_what_it_is() {
    let kind = |firm: &str, kind: &str| json!({"row_kinds": [{"firm": firm, "kind": kind}]});
    let total = json!({"market_totals": [{"total": 10_000}]});
    let remedies: [(&str, Value); 3] = [
        ("Auto,Alder Group Total,2345\nAuto,All other,3200", kind("Alder Group Total", "subtotal")),
        ("Auto,Total top 8,6800", total.clone()),
        ("Auto,All other,3000\nAuto,Industry total,10000", total),
    ];
    for (ending, remedy) in remedies {
        let file = report("", ending);
        let faults = faults::<Concentration>(&json!({}), &[("premiums", file.as_bytes())]);
        assert_eq!(faults[0].code, ErrorCode::AmbiguousTable, "{ending}");
        assert!(faults[0].message.contains(remedy.as_object().unwrap().keys().next().unwrap()));
        assert_near(number(&analyse_file(remedy, &file).result, "markets.0.hhi"), LEAST_HHI, 1e-9);
    }

    let pooled = analyse_file(kind("Lloyd's", "remainder"), &report("", "Auto,Lloyd's,3200"));
    assert_near(number(&pooled.result, "markets.0.hhi"), LEAST_HHI, 1e-9);
    let real_firm = analyse_file(kind("Others", "firm"), &report("", "Auto,Others,3200"));
    assert_near(number(&real_firm.result, "markets.0.hhi"), LEAST_HHI + 32.0 * 32.0, 1e-9);
    assert!(!real_firm.has_warning(WarningCode::UnlistedFirms));
}

#[test]
fn a_size_that_cannot_be_right_is_refused() {
    use ErrorCode::{Conflict, OutOfRange, UnknownValue};

    let file = report("", "");
    for (total, pointer, code) in [
        (json!({"total": 5000}), "/market_totals/0/total", Conflict),
        (json!({"total": 10_000, "remainder": 3200}), "/market_totals/0/remainder", Conflict),
        (json!({"market": "Home", "total": 10_000}), "/market_totals/0/market", UnknownValue),
        (json!({"unlisted_count": 5}), "/market_totals/0/total", Conflict),
        (
            json!({"total": 10_000, "unlisted_count": 5, "largest_unlisted": 100}),
            "/market_totals/0/unlisted_count",
            Conflict,
        ),
    ] {
        let request = json!({"market_totals": [total]});
        assert_fault::<Concentration>(&request, &[("premiums", file.as_bytes())], pointer, code);
    }
    let shares =
        [("A", 70), ("B", 60)].map(|(firm, share)| json!({"market": "m", "firm": firm, "premium": share}));
    let request = json!({"premiums": shares, "premiums_unit": "percent"});
    assert_fault::<Concentration>(&request, &[], "/premiums/0/market", OutOfRange);
}
