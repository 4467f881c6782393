//! Reports, as `halley run --report` writes them. The browser tests check how they look.

use calamine::{Data, DataType};
use halley::methods::non_life::loss_reserve::LossReserve;
use halley_testkit::valuation::number;
use halley_testkit::{assert_near, example_of};
use serde_json::{Value, json};

use crate::support::halley;
use crate::support::workbook::Workbook;

/// A job, with its report in both formats.
pub struct Reported {
    pub job: Value,
    pub page: String,
    pub book: Workbook,
}

pub fn report(method: &str, request: &Value) -> Reported {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    std::fs::write(path("request.json"), request.to_string()).unwrap();
    let arguments = ["run", method, "request.json", "--report", "a.html", "--report", "a.XLSX"];
    let output = halley().current_dir(&folder).args(arguments).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    Reported {
        job: serde_json::from_slice(&output.stdout).unwrap(),
        page: std::fs::read_to_string(path("a.html")).unwrap(),
        book: Workbook(std::fs::read(path("a.XLSX")).unwrap()),
    }
}

fn example(method: &str, name: &str) -> Value {
    serde_json::from_slice(&halley().args(["example", method, name]).output().unwrap().stdout).unwrap()
}

#[track_caller]
fn assert_in_order(page: &str, texts: &[&str]) {
    let mut rest = page;
    for text in texts {
        let Some(start) = rest.find(text) else { panic!("{text} is missing or out of order") };
        rest = &rest[start..];
    }
}

#[test]
fn the_page_leads_with_macks_published_figures_and_ends_with_what_reproduces_them() {
    let changes = json!({"simulation": {"paths": 2000, "seed": 9_007_199_254_740_991_u64}});
    let Reported { job, page, book } =
        report("loss-reserve", &example_of::<LossReserve>("headline", changes));
    let in_order = [
        "Headline figures",
        ">18,680,856<",
        ">2,447,095<",
        "Charts",
        "<svg",
        "Tables",
        ">3.4906<",
        "Assumptions",
        "deviation_rule",
        "Reproduction",
        ">9007199254740991<",
        job["engine_version"].as_str().unwrap(),
        job["request_hash"].as_str().unwrap(),
    ];
    assert_in_order(&page, &in_order);
    assert!(!page.contains("<script"));
    assert!(!page.contains("src="));
    assert!(!page.contains("url("));

    assert_near(book.beside("Summary", "Chain-ladder reserve").get_float().unwrap(), 18_680_856.0, 0.5);
    assert_eq!(book.beside("Assumptions", "simulation.seed"), *"9007199254740991");
    assert_eq!(book.beside("Summary", "Request hash"), *job["request_hash"].as_str().unwrap());
}

#[test]
fn the_workbook_has_every_table_with_exact_formatted_numbers_under_frozen_headings() {
    let Reported { job, book, .. } = report("loss-reserve", &example("loss-reserve", "headline"));
    let sheets = [
        "Summary",
        "Assumptions",
        "Segments",
        "Origins",
        "Steps",
        "Cash flows",
        "Run off",
        "Link ratios",
        "Cells",
        "Input triangle",
    ];
    assert_eq!(book.sheet_names(), sheets);
    // Every sheet is a result table, apart from the summary, the assumptions and the input.
    assert_eq!(job["tables"].as_array().unwrap().len(), sheets.len() - 3);
    assert_eq!(book.rows("Input triangle").len(), 1 + 55);
    let steps = book.rows("Steps");
    assert_eq!(steps[0][1], *"Factor");
    assert_eq!(steps[1][1], Data::Float(number(&job, "result.segments.0.steps.0.factor")));
    assert!(book.parts("xl/worksheets/sheet").iter().all(|sheet| sheet.contains(r#"state="frozen""#)));
    assert!(book.parts("xl/styles")[0].contains(r##"formatCode="#,##0.0000""##));
}

#[test]
fn a_review_has_its_exhibit_in_order_and_its_formulas_with_their_values() {
    let Reported { job, page, book } = report("reserve-review", &example("reserve-review", "next-quarter"));
    let in_order = [
        "As at the end of 2025",
        "Movement since the previous review",
        "<h3>Summary",
        "Opening unpaid claims",
        "Unwinding of the discount",
        "<h3>Ranges",
        "A backlog of payments was cleared.",
        "Workings",
        "Ultimates by method",
        "Paid link ratios",
        "<s>",
        "Previous review",
        "Closure rate",
    ];
    assert_in_order(&page, &in_order);
    assert!(page.contains("data-heat=\"2\">"));

    assert_eq!(book.sheet_names()[2..4], ["Review", "All claims"]);
    let closing = book.beside("Review", "Closing unpaid claims").get_float().unwrap();
    assert_near(closing, number(&job, "result.total.unpaid"), 1e-6);
    assert!(book.parts("xl/worksheets/sheet3.xml")[0].contains("<f>'All claims'!"));
}

/// Asserts that the charts in the report of an example show each of `texts`, as a title or in a legend.
#[track_caller]
fn assert_charts_show(method: &str, example_name: &str, texts: &[&str]) {
    let page = report(method, &example(method, example_name)).page;
    let charts = &page[page.find("<h2>Charts").unwrap()..page.find("<h2>Tables").unwrap()];
    for text in texts {
        assert!(charts.contains(text), "{method} lacks {text}");
    }
}

#[test]
fn each_method_has_its_charts() {
    let texts =
        ["Distribution of the rise", "QPQ VaR 99.5%", "against the short rate", "against inner paths"];
    assert_charts_show("reserve-risk", "nested", &texts);

    let texts = [
        "Development by origin",
        "Latest plus reserve",
        "Bootstrap distribution",
        "Residuals by origin",
        "Residuals by development",
        "Residuals by calendar",
    ];
    assert_charts_show("loss-reserve", "bootstrap", &texts);

    let texts = ["Distribution of the error", "Bias by origin", "RMSE by origin"];
    assert_charts_show("reserving-comparison", "like-mine", &texts);

    let texts =
        ["HHI by market", "After the merger", "Cumulative share", "between and within", "2023 US guidelines"];
    assert_charts_show("concentration", "headline", &texts);

    let texts =
        ["contributions by year", ">Floor<", ">Cap<", "funding by year", ">Target<", "against solvency risk"];
    assert_charts_show("pension-contributions", "bounds", &texts);

    let texts = [
        "remaining horizon",
        "Dealing cost 0.45%",
        "Holdings by date",
        "size of a shock",
        "liability cash flows",
    ];
    assert_charts_show("immunization", "cost-sweep", &texts);
}

#[test]
fn users_text_stays_text_and_negative_numbers_stay_numbers() {
    let markup = "</text></svg><script>alert('x')</script>";
    let formula = "=HYPERLINK(\"http://example.test\")";
    let row =
        |market: &str, firm: &str, premium: f64| json!({"market": market, "firm": firm, "premium": premium});
    let premiums = [
        row(markup, formula, 5.0),
        row(markup, "b", 3.0),
        row(markup, "-2+3", -1.5),
        row("\u{1}_x0041_", "@a", 2.0),
    ];
    let Reported { page, book, .. } = report("concentration", &json!({"premiums": premiums}));
    assert!(!page.contains("<script"));
    assert!(page.contains("&lt;/text&gt;&lt;/svg&gt;&lt;script&gt;"));
    assert_in_order(&page, &["<h2>Headline figures", "<h2>Warnings", "<h2>Charts"]);
    assert_eq!(page.matches("<svg").count(), page.matches("</svg>").count());
    for sheet in book.parts("xl/worksheets/") {
        assert!(!sheet.contains("<f>"), "a cell holds a formula");
        assert!(!sheet.contains("<hyperlink"), "a cell holds a link");
    }
    assert!(book.rows("Shares").iter().any(|row| row[0] == *markup && row[2] == *formula));
    assert_eq!(book.rows("Dropped")[1][1..3], [Data::String("-2+3".to_owned()), Data::Float(-1.5)]);
}

#[test]
fn sheets_named_after_users_text_stay_legal_and_apart() {
    let table = json!({"table": (40..60).map(|age| json!({"age": age, "rate": 0.01})).collect::<Vec<_>>()});
    let names = ["a/b:[c]*?' with a very long name 1", "A/B:[C]*?' with a very long name 2"];
    let contracts = names.map(
        |name| json!({"type": "endowment", "age": 40, "term": 5, "sum_assured": 1, "mortality_basis": name}),
    );
    let request = json!({
        "contracts": contracts, "mortality_bases": {names[0]: table, names[1]: table},
        "rate_model": example("reserve-risk", "headline")["rate_model"],
    });
    let sheets = report("reserve-risk", &request).book.sheet_names();
    // Excel allows 31 characters in the name of a sheet.
    let legal_sheets =
        sheets.iter().filter(|name| name.starts_with("Input mortality bases") && name.len() <= 31);
    assert_eq!(legal_sheets.count(), 2);
}

#[test]
fn results_with_little_to_draw_still_get_a_report() {
    let mut infeasible = example("immunization", "headline");
    infeasible["cash_flows"] = json!([{"time": 1, "amount": 1e9}]);
    let mut certain = example("pension-contributions", "headline");
    certain["return_volatility"] = json!(0);
    let cases = [
        ("immunization", infeasible, "Infeasible"),
        ("pension-contributions", certain, "contribution now"),
        ("loss-reserve", json!({"triangle": [[1, 1], [1]], "cumulative": true}), "Chain-ladder reserve"),
        ("concentration", json!({"premiums": [{"market": "a", "firm": "b", "premium": 1e-9}]}), ">10,000<"),
    ];
    for (method, request, text) in cases {
        let page = report(method, &request).page;
        assert!(page.contains(text), "{method}");
        assert!(!page.contains("NaN"), "{method}");
        assert!(!page.contains(">inf"), "{method}");
    }
}

#[test]
fn a_grid_keeps_its_columns_in_order() {
    let triangle =
        json!([[100, 150, null, 180, 181], [110, null, 170, 190], [null, 160, 175], [120, 170], [130]]);
    let page = report("loss-reserve", &json!({"triangle": triangle, "cumulative": true})).page;
    let grid = &page[page.find("<h3>Cumulative claims").unwrap()..];
    assert!([1, 2, 3, 4, 5].map(|age| grid.find(&format!("scope=\"col\">{age}<")).unwrap()).is_sorted());
}

#[test]
fn small_risks_keep_their_figures() {
    let Reported { job, page, .. } =
        report("pension-contributions", &example("pension-contributions", "census"));
    assert!(page.contains(&format!(">{:.6}<", number(&job, "result.policies.1.risks.objective.value"))));
}

#[test]
fn a_report_that_cannot_be_written_is_refused_before_the_calculation() {
    for (path, words) in [("a.pdf", ".html or .xlsx"), ("no/such/folder/a.html", "folder does not exist")] {
        let output = halley().args(["run", "loss-reserve", "--report", path]).output().unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert!(String::from_utf8_lossy(&output.stderr).contains(words));
    }
}
