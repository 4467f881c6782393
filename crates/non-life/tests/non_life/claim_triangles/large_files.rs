//! A ledger of many chunks is read a piece at a time, and must be read as a small one would be.

use halley_method::{ErrorCode, Limits, Prepared};
use halley_non_life::claim_triangles::ClaimTriangles;
use halley_testkit::valuation::at;
use serde_json::{Value, json};

use super::{fault_of, triangles, year_end};

/// The file has three chunks, and more bytes than are read at once.
const ROWS: usize = 70_000;
const HEADINGS: &str = "Claim number,Line,Handler,Loss date,Payment date,Paid";

/// Row n pays n units. No day is after the 12th, so no date shows whether the day or the month comes first.
fn rows() -> impl Iterator<Item = [String; 6]> {
    (1..=ROWS).map(|row| {
        let line = ["Motor", "Home", "Côte"][row % 3];
        let accident = format!("2023-{:02}-{:02}", 1 + row % 12, 1 + row % 11);
        let payment = format!("2024-{:02}-05", 12 - row % 12);
        [
            format!("C{}", row / 12 * 12 + row % 6 * 2),
            line.into(),
            format!("Desk {}", row % 7),
            accident,
            payment,
            row.to_string(),
        ]
    })
}

fn file(delimiter: &str, rows: impl Iterator<Item = [String; 6]>) -> String {
    let lines: Vec<String> = rows.map(|cells| cells.join(delimiter)).collect();
    format!("{}\n{}\n", HEADINGS.replace(',', delimiter), lines.join("\n"))
}

fn hash_of(ledger: &[u8], request: Value) -> Value {
    let prepared =
        Prepared::<ClaimTriangles>::with_files(&request, &[("transactions", ledger)], &Limits::DEFAULT);
    json!(prepared.unwrap().request)["transactions"]["stored"].clone()
}

fn day_first(date: &str) -> String {
    date.rsplit('-').collect::<Vec<_>>().join("/")
}

#[test]
fn every_row_is_counted_once() {
    let result = triangles(&file(",", rows()), year_end(json!({"by_claim": true}))).result;
    let sum = (ROWS * (ROWS + 1) / 2) as f64;
    assert_eq!(at(&result, "total.paid"), sum);
    assert_eq!(at(&result, "claims.sums.paid"), sum);
    assert_eq!(at(&result, "rows.used"), ROWS);
}

#[test]
fn a_file_as_a_spreadsheet_saves_it_has_the_hash_of_the_clean_one() {
    let clean = hash_of(file(",", rows()).as_bytes(), year_end(json!({})));
    assert!(clean.is_string());

    let dressed = rows().map(|[claim, line, handler, accident, payment, paid]| {
        [
            format!("\"{claim}\""),
            line,
            format!(" {handler}"),
            day_first(&accident),
            day_first(&payment),
            format!("{paid},00"),
        ]
    });
    let total = ROWS * (ROWS + 1) / 2;
    let text = format!("Claims paid\n\n{}Total;;;;;{total},00\n", file(";", dressed)).replace('\n', "\r\n");
    let request = year_end(json!({"transactions": {"date_order": "day_first"}}));
    let in_windows_1252: Vec<u8> = text.chars().map(|character| character as u8).collect();
    assert_eq!(hash_of(&in_windows_1252, request), clean);
}

#[test]
fn a_bad_cell_in_the_last_row_is_named() {
    for (last_row, column) in [
        ("C0,Motor,Desk 1,2023-01-01,2024-01-05,12 00x", "Paid"),
        ("C0,Motor,Desk 1,2023-02-30,2024-01-05,12", "Loss date"),
        ("C0,Motor,Desk 1,2023-01-01,,12", "Payment date"),
        ("C0,Motor,Desk 1,2023-01-01,2022-01-05,12", "Payment date"),
    ] {
        let fault = fault_of(&(file(",", rows()) + last_row), year_end(json!({})));
        assert_eq!((fault.row, fault.column.as_deref()), (Some(ROWS + 2), Some(column)), "{fault:?}");
    }
}

#[test]
fn the_last_row_can_decide_how_all_the_dates_are_read() {
    let with_slashes = || {
        rows().map(|[claim, line, handler, accident, payment, paid]| {
            [claim, line, handler, day_first(&accident), day_first(&payment), paid]
        })
    };
    assert_eq!(fault_of(&file(",", with_slashes()), year_end(json!({}))).code, ErrorCode::AmbiguousTable);

    let decided = file(",", with_slashes()) + "X,Motor,Desk 1,01/01/2023,25/01/2024,1";
    let clean = file(",", rows()) + "X,Motor,Desk 1,2023-01-01,2024-01-25,1";
    assert_eq!(
        hash_of(decided.as_bytes(), year_end(json!({}))),
        hash_of(clean.as_bytes(), year_end(json!({})))
    );
}

#[test]
fn rows_that_are_ruled_out_are_accounted_for() {
    let request = year_end(json!({"transactions": {"keep": {"Line": "Motor"}}}));
    let ledger = file(",", rows());
    let prepared = Prepared::<ClaimTriangles>::with_files(
        &request,
        &[("transactions", ledger.as_bytes())],
        &Limits::DEFAULT,
    );
    let totals = json!(prepared.unwrap().control_totals);
    let kept: usize = (3..=ROWS).step_by(3).sum();
    assert_eq!(at(&totals, "0.sums.0.sum"), kept as f64);
    assert_eq!(at(&totals, "0.sums.0.left_out"), (ROWS * (ROWS + 1) / 2 - kept) as f64);
}
