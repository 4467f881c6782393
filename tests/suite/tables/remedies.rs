//! The options that say what a file means, and the control totals that show what came of them.

use halley::methods::life::annuity_risk::AnnuityRisk;
use halley::methods::life::reserve_risk::ReserveRisk;
use halley::methods::non_life::loss_reserve::LossReserve;
use halley::methods::non_life::reserve_discounting::ReserveDiscounting;
use halley::methods::pension::pension_contributions::PensionContributions;
use halley::methods::{Limits, Method, Prepared};
use halley_testkit::valuation::{assert_refused, at, number};
use halley_testkit::{assert_near, example_of, merged};
use serde_json::{Value, json};

use crate::cli::run;
use crate::support::example;

/// What is owed is 100 at one year and 300 at two, in thousands and with the other sign.
pub const LEDGER: &str =
    "Year,Net (k),Status,Branch\n2026,-0.1,Open,North\n2026,-0.7,Paid,North\n2027,-0.3,OPEN,South";
pub const LEDGER_VALUE: f64 = 100.0 / 1.1 + 300.0 / 1.21;

pub fn ledger_options() -> Value {
    json!({
        "columns": {"time": "Year", "amount": "Net (k)"},
        "keep": {"Status": ["open"]},
        "scale": {"amount": -1000},
        "shift": {"time": -2025},
        "ignore": ["Branch"],
        "strict": true,
    })
}

/// The request as it was read, its control totals and its warnings.
pub fn read<M: Method>(request: &Value, field: &str, file: impl AsRef<[u8]>) -> Value {
    let prepared = Prepared::<M>::with_files(request, &[(field, file.as_ref())], &Limits::DEFAULT).unwrap();
    json!({"request": prepared.request, "totals": prepared.control_totals, "warnings": prepared.reading_warnings})
}

pub fn discounting(options: Value) -> Value {
    json!({"cash_flows": options, "curve": {"flat_rate": 0.1}})
}

#[test]
fn control_totals_account_for_every_row_and_amount() {
    let file = format!("Claims ledger\n{LEDGER}");
    let read = read::<ReserveDiscounting>(&discounting(ledger_options()), "cash_flows", file);
    assert_eq!(at(&read, "request.cash_flows.*.time"), json!([1.0, 2.0]));
    assert_eq!(at(&read, "request.cash_flows.*.amount"), json!([100.0, 300.0]));
    let totals = &read["totals"][0];
    assert_eq!([&totals["rows_read"], &totals["rows_left_out"]], [2, 2]);
    assert_eq!(at(totals, "left_out.*.first_rows"), json!([[1], [4]]));
    assert_eq!(totals["sums"], json!([{"field": "amount", "sum": 400.0, "left_out": 700.0}]));
    assert_eq!(totals["columns"], json!({"amount": "Net (k)", "time": "Year"}));
    assert_eq!(totals["unused_columns"], json!(["Branch"]));
    assert!(!read["warnings"].to_string().contains("doubt"), "{}", read["warnings"]);
}

#[test]
fn inline_rows_and_wide_triangles_have_control_totals_too() {
    let rows = json!([{"time": 1, "amount": 2.5}, {"time": 2, "amount": -1}]);
    let prepared = Prepared::<ReserveDiscounting>::new(discounting(rows), &Limits::DEFAULT).unwrap();
    assert_eq!((prepared.control_totals[0].rows_read, prepared.control_totals[0].sums[0].sum), (2, 1.5));

    let request = json!({"cumulative": true, "triangle": {"scale": {"value": 10}}});
    let read = read::<LossReserve>(&request, "triangle", "AY,1,2\n2023,1,2\n2024,4,\nTotal,5,2");
    assert_eq!([&read["totals"][0]["rows_read"], &read["totals"][0]["rows_left_out"]], [2, 1]);
    assert_eq!(at(&read, "totals.0.sums.0.sum"), 70.0);
}

#[test]
fn settings_and_batches_take_the_same_options() {
    let settings = [
        "columns.time=Year",
        "columns.amount=Net (k)",
        "drop.Status=Paid",
        "scale.amount=-1000",
        "shift.time=-2025",
        "ignore=Branch",
        "strict=true",
    ];
    let mut arguments = ["run", "reserve-discounting", "--file=cash_flows=-", "--set=curve.flat_rate=0.1"]
        .map(str::to_owned)
        .to_vec();
    arguments.extend(settings.map(|setting| format!("--set=cash_flows.{setting}")));
    let ran = run(&arguments.iter().map(String::as_str).collect::<Vec<_>>(), LEDGER.as_bytes());
    assert_eq!(ran.code, 0, "{}", ran.errors);
    assert_near(number(&ran.json(), "result.discounted_reserve"), LEDGER_VALUE, 1e-9);
    assert_eq!(at(&ran.json(), "control_totals.0.sums.0.left_out"), 700.0);

    let triangle = json!({"cumulative": true, "triangle": [[100, 150], [200]]});
    let doubled = discounting(json!({"step": "reserve", "table": "cash_flows", "scale": {"amount": 2}}));
    let batch = json!({"steps": [
        {"name": "reserve", "method": "loss-reserve", "request": triangle},
        {"name": "doubled", "method": "reserve-discounting", "request": doubled},
    ]});
    let ran = run(&["run", "--batch", "-", "--table", "doubled.cash_flows"], batch.to_string().as_bytes());
    assert!(
        ran.output.lines().nth(1).is_some_and(|row| row.starts_with("0.5,200")),
        "{}{}",
        ran.output,
        ran.errors
    );
}

#[test]
fn codes_are_translated_and_constants_fill_what_the_file_lacks() {
    let options = json!({
        "columns": {"type": "Plan"},
        "translate": {"Plan": {"e1": "endowment"}},
        "constants": {"term": 15, "count": 3},
        "round": {"age": "down"},
    });
    let file = "Plan,Age,Sum Assured,Count\nE1,40.9,1000,\nE1,52.2,2000,7";
    let read = read::<ReserveRisk>(&example("headline", json!({"contracts": options})), "contracts", file);
    for (field, expected) in [
        ("type", json!(["endowment", "endowment"])),
        ("age", json!([40, 52])),
        ("term", json!([15, 15])),
        ("count", json!([3.0, 7.0])),
    ] {
        assert_eq!(at(&read, &format!("request.contracts.*.{field}")), expected);
    }
}

#[test]
fn an_option_that_matches_nothing_is_never_silent() {
    let file = [("cash_flows", LEDGER.as_bytes())];
    for option in ["keep", "drop"] {
        let request = discounting(merged(ledger_options(), json!({option: {"State": ["Open"]}})));
        assert_refused::<ReserveDiscounting>(&request, &file, "/cash_flows", "no single column \"State\"");
    }
    for change in [
        json!({"keep": {"Status": ["Open", "Reopened"]}}),
        json!({"ignore": ["Branch", "Region"]}),
        json!({"translate": {"Status": {"O": "Open"}}}),
    ] {
        let read =
            read::<ReserveDiscounting>(&discounting(merged(ledger_options(), change)), "cash_flows", LEDGER);
        assert!(read["warnings"].to_string().contains("\"doubt\""), "{}", read["warnings"]);
    }
}

#[test]
fn what_is_not_done_unasked_is_refused_with_its_remedy() {
    let annuities = example_of::<AnnuityRisk>("headline", json!({}));
    assert_refused::<AnnuityRisk>(
        &annuities,
        &[("annuitants", b"Age,Pension\n65.4,100")],
        "/annuitants",
        "round",
    );
    assert_refused::<AnnuityRisk>(
        &annuities,
        &[("annuitants", b"Age,Pension\n65,-100")],
        "/annuitants",
        "to -1",
    );
    let by_year = [("cash_flows", &b"Year,Amount\n2026,100\n2027,300"[..])];
    let faults =
        Prepared::<ReserveDiscounting>::with_files(&discounting(json!({})), &by_year, &Limits::DEFAULT);
    assert!(faults.err().unwrap().errors[0].message.contains("shift"));
}

#[test]
fn five_yearly_decrements_are_filled_in_only_on_request() {
    let file = "Age,Withdrawal,Retirement\n20,0.1,0\n25,0.05,0\n65,0.01,0";
    let request =
        |options| example_of::<PensionContributions>("census", json!({"census": {"decrements": options}}));
    let files = [("census.decrements", file.as_bytes())];
    let refusal = Prepared::<PensionContributions>::with_files(&request(json!({})), &files, &Limits::DEFAULT);
    assert!(refusal.err().unwrap().errors[0].message.contains("fill_ages"));
    for (method, at_22) in [("step", 0.1), ("linear", 0.08)] {
        let read =
            read::<PensionContributions>(&request(json!({"fill_ages": method})), "census.decrements", file);
        assert_near(number(&read, "request.census.decrements.2.withdrawal"), at_22, 1e-15);
    }
}

#[test]
fn a_doubt_or_a_chosen_code_fails_the_run() {
    let attempt = |fail_on: &str, file: &str| {
        let arguments =
            ["run", "loss-reserve", "--file=triangle=-", "--set=cumulative=true", "--fail-on", fail_on];
        run(&arguments, file.as_bytes())
    };
    let clean =
        "Paid claims\nAY,1,2,3,4\n2021,100,150,170,175\n2022,110,160,185,\n2023,120,185,,\n2024,130,,,";
    let falling = "AY,1,2,3\n2022,100,60,20\n2023,110,70,\n2024,120,,";
    assert_eq!(attempt("doubt", clean).code, 0);
    assert_eq!(attempt("table_reading", clean).code, 2);
    assert_eq!(attempt("stale_mortality", falling).code, 0);
    let failed = attempt("doubt", falling);
    assert_eq!((failed.code, &failed.json()["error"]["code"]), (2, &json!("failed_on_warning")));
    let misspelt = attempt("dout", clean);
    assert!(misspelt.code == 2 && misspelt.errors.contains("did you mean `doubt`"));
}
