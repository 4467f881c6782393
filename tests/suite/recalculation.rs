//! The reserve review's workbook is live. A reviewer's changes, recalculated by LibreOffice from formulas
//! alone, give the figures that a second run of Halley gives.

use std::io::{Cursor, Read, Write};
use std::process::Command;

use calamine::{Data, DataType};
use halley::methods::non_life::reserve_review::ReserveReview;
use halley_testkit::valuation::number;
use halley_testkit::{assert_relatively_near, example_of};
use regex::Regex;
use rust_xlsxwriter::utility::row_col_to_cell;
use serde_json::{Value, json};
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use crate::reports::report;
use crate::support::halley;
use crate::support::workbook::Workbook;

/// A name that would break a formula, or become one, if it were ever written into it as it is.
const AWKWARD_NAME: &str = "=Lloyd's \"A1\"!";
const AWKWARD_SHEET: &str = "Lloyd s  A1";

/// The headline example with every kind of formula, and with only the methods that have formulas.
fn request() -> Value {
    let methods =
        ["latest", "chain_ladder", "expected_loss", "bornhuetter_ferguson", "benktander", "cape_cod"];
    let changes = json!({
        "simulation": null,
        "methods": methods,
        "patterns": [
            {"segment": "Motor", "latest_periods": 5, "drop_high": 1, "drop_low": 1},
            {"segment": "Liability", "measure": "paid", "average": "simple", "tail_factor": 1.03},
            {"segment": "Property", "average": "regression"},
        ],
        "settings": [
            {"cape_cod_trend": 0.02, "cape_cod_decay": 0.8},
            {"segment": "Property", "cape_cod_decay": 0},
        ],
    });
    let request = example_of::<ReserveReview>("headline", changes).to_string();
    serde_json::from_str(&request.replace("\"Liability\"", &json!(AWKWARD_NAME).to_string())).unwrap()
}

/// A new value for one cell of a block.
struct Change {
    sheet: &'static str,
    block: &'static str,
    origin: &'static str,
    heading: &'static str,
    value: f64,
}

impl Change {
    fn address_in(&self, book: &Workbook) -> String {
        let rows = book.rows(self.sheet);
        let first_from =
            |start: usize, text: &str| (start..rows.len()).find(|&row| rows[row][0] == *text).unwrap();
        let headings = first_from(first_from(0, self.block), "Origin");
        let column = rows[headings].iter().position(|cell| *cell == *self.heading).unwrap();
        row_col_to_cell(first_from(headings, self.origin) as u32, column as u16)
    }
}

/// Removes the stored value of every formula, and makes the changes.
fn edited(book: &Workbook, changes: &[Change]) -> Vec<u8> {
    let stored_value = Regex::new("</f><v>[^<]*</v>").unwrap();
    let sheet_names = book.sheet_names();
    let mut original = ZipArchive::new(Cursor::new(&book.0)).unwrap();
    let mut copy = ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..original.len() {
        let mut part = original.by_index(index).unwrap();
        let path = part.name().unwrap().into_owned();
        let mut xml = String::new();
        part.read_to_string(&mut xml).unwrap();
        xml = stored_value.replace_all(&xml, "</f>").into_owned();
        for change in changes {
            let sheet_number = 1 + sheet_names.iter().position(|name| name == change.sheet).unwrap();
            if path == format!("xl/worksheets/sheet{sheet_number}.xml") {
                let input =
                    Regex::new(&format!(r#"(<c r="{}"[^>]*><v>)[^<]*"#, change.address_in(book))).unwrap();
                assert!(input.is_match(&xml), "{} has no such input", change.block);
                xml = input.replace(&xml, format!("${{1}}{}", change.value)).into_owned();
            }
        }
        copy.start_file(path, SimpleFileOptions::default()).unwrap();
        copy.write_all(xml.as_bytes()).unwrap();
    }
    copy.finish().unwrap().into_inner()
}

fn recalculated(bytes: &[u8]) -> Workbook {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("review.xlsx"), bytes).unwrap();
    // A profile of its own keeps this run apart from any LibreOffice that is open.
    let profile = format!("-env:UserInstallation=file://{}/profile", folder.path().display());
    let arguments = [&profile, "--headless", "--convert-to", "xlsx", "--outdir", "out", "review.xlsx"];
    let output = Command::new("soffice").current_dir(&folder).args(arguments).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    Workbook(std::fs::read(folder.path().join("out/review.xlsx")).unwrap())
}

/// Compares every number on a sheet, apart from the standard errors, which have no formulas.
fn assert_same_numbers(sheet: &str, actual: &Workbook, expected: &Workbook) {
    let mut compared = 0;
    let mut errors_column = None;
    for (row, (actual, expected)) in actual.rows(sheet).iter().zip(expected.rows(sheet)).enumerate() {
        if expected[0] == *"Origin" {
            errors_column = expected.iter().position(|cell| *cell == *"Standard error");
        }
        for (column, (actual, expected)) in actual.iter().zip(&expected).enumerate() {
            if let Data::Float(expected) = *expected
                && Some(column) != errors_column
            {
                let is_near = actual
                    .get_float()
                    .is_some_and(|actual| (actual - expected).abs() <= 1e-9 * expected.abs().max(1.0));
                assert!(
                    is_near,
                    "{sheet}!{} is {actual}, against {expected}",
                    row_col_to_cell(row as u32, column as u16)
                );
                compared += 1;
            }
        }
    }
    assert!(compared > 1000, "{sheet} has only {compared} numbers");
}

#[test]
#[ignore = "needs LibreOffice"]
fn libreoffice_recalculates_a_changed_workbook_to_a_second_run() {
    let mut request = request();
    let first = report("reserve-review", &request);
    let changes = [
        Change {
            sheet: "Motor",
            block: "Paid claims, cumulative",
            origin: "2023",
            heading: "36",
            value: 17_500.0,
        },
        Change {
            sheet: "Motor",
            block: "Incurred link ratios kept",
            origin: "2022",
            heading: "12–24",
            value: 0.0,
        },
        Change {
            sheet: AWKWARD_SHEET,
            block: "Incurred link ratios kept",
            origin: "2019",
            heading: "24–36",
            value: 1.0,
        },
    ];
    let book = recalculated(&edited(&first.book, &changes));

    let cells = request["triangle"].as_array_mut().unwrap();
    let is_changed =
        |cell: &&mut Value| cell["segment"] == "Motor" && cell["origin"] == 2023 && cell["development"] == 36;
    cells.iter_mut().find(is_changed).unwrap()["paid"] = json!(17_500);
    request["exclude"] = json!([
        {"segment": "Motor", "measure": "incurred", "origin": 2022, "development": 12},
        {"segment": AWKWARD_NAME, "measure": "paid", "origin": 2019, "development": 24},
    ]);
    let second = report("reserve-review", &request);
    for sheet in ["Motor", AWKWARD_SHEET, "Property"] {
        assert_same_numbers(sheet, &book, &second.book);
    }

    let summary = book.rows("Review");
    let headings = summary.iter().find(|row| row[0] == *"Segment").unwrap();
    let totals = summary.iter().find(|row| row[0] == *"Total").unwrap();
    let total = |heading: &str| {
        totals[headings.iter().position(|cell| *cell == *heading).unwrap()].get_float().unwrap()
    };
    let [before, after] = [&first, &second].map(|run| number(&run.job, "result.total.unpaid"));
    assert!((after - before).abs() > 100.0);
    assert_relatively_near(total("Unpaid"), after, 1e-12);
    assert_relatively_near(total("Difference"), after - before, 1e-9);
    assert!(summary.iter().any(|row| row[0] == *AWKWARD_NAME));
}

#[test]
#[ignore = "needs LibreOffice"]
fn libreoffice_finds_each_review_of_a_batch_on_its_own_sheets() {
    let step = |name: &str, example: &str| {
        json!({
            "name": name,
            "method": "reserve-review",
            "request": example_of::<ReserveReview>(example, json!({})),
        })
    };
    let batch = json!({"steps": [step("first", "munich"), step("second", "mack-with-selections")]});
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("batch.json"), batch.to_string()).unwrap();
    let arguments = ["run", "--batch", "batch.json", "--report", "batch.xlsx"];
    assert!(halley().current_dir(&folder).args(arguments).output().unwrap().status.success());

    let book = Workbook(std::fs::read(folder.path().join("batch.xlsx")).unwrap());
    let book = recalculated(&edited(&book, &[]));
    // These are the paid claims of Quarg and Mack, and of Taylor and Ashe.
    assert_eq!(book.beside("first  Review", "Total"), Data::Float(25_525.0));
    assert_eq!(book.beside("second  Review", "Total"), Data::Float(34_358_090.0));
}
