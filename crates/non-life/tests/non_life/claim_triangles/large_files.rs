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

/// A row in the middle of a long file is among plain lines, which are read in another way than the last.
const MIDDLE: usize = 50_000;

fn with_middle_row(row: &str) -> String {
    let clean = file(",", rows());
    let (before, after) = clean.split_at(clean.match_indices('\n').nth(MIDDLE).unwrap().0 + 1);
    format!("{before}{row}\n{after}")
}

#[test]
fn a_bad_cell_among_plain_lines_is_named() {
    for (row, column) in [
        ("X,Motor,Desk 1,2023-01-01,2024-01-05,12x", Some("Paid")),
        ("X,Motor,Desk 1,2023-01-01,2024-01-05,1e300", Some("Paid")),
        ("X,Motor,Desk 1,2023-02-30,2024-01-05,12", Some("Loss date")),
        ("X,Motor,Desk 1,2023-01-01,,12", Some("Payment date")),
        ("X,Motor,Desk 1,2023-01-01,2022-01-05,12", Some("Payment date")),
        (",Motor,Desk 1,2023-01-01,2024-01-05,12", Some("Claim number")),
        ("X,Motor,Desk 1,2023-01-01,2024-01-05,1,200", None),
    ] {
        let fault = fault_of(&with_middle_row(row), year_end(json!({})));
        assert_eq!((fault.row, fault.column.as_deref()), (Some(MIDDLE + 2), column), "{fault:?}");
    }
}

#[test]
fn rows_that_are_not_data_are_left_out_among_plain_lines() {
    let clean = hash_of(file(",", rows()).as_bytes(), year_end(json!({})));
    for row in ["", ",,,,,", "\"\",\"\",,,,", HEADINGS, "# page 2,,,,,", "Total,,,,,500", ",Total,,,,500"] {
        // The second time, each of the row's cells has been seen before.
        let ledger = with_middle_row(&format!("{row}\n{row}"));
        assert_eq!(hash_of(ledger.as_bytes(), year_end(json!({}))), clean, "{row}");
    }
}

#[test]
fn a_cell_among_plain_lines_is_tidied_as_any_other() {
    let hash_with = |row: &str| hash_of(with_middle_row(row).as_bytes(), year_end(json!({})));
    let clean = hash_with("101,Motor,Desk 1,2023-01-01,2024-01-05,-1200");
    for row in [
        "101.0,Motor,Desk 1,2023-01-01,2024-01-05,-1200.00",
        " 101 , Motor,Desk 1 ,2023-01-01 00:00:00,2024-01-05, -1200",
        "\"101\",\"Motor\",\"Desk 1\",\"2023-01-01\",\"2024-01-05\",\"-1,200.00\"",
        "=\"101\",Motor,Desk 1,2023-01-01,2024-01-05,(1200)",
    ] {
        assert_eq!(hash_with(row), clean, "{row}");
    }
}

#[test]
fn a_number_among_plain_lines_can_decide_how_all_are_read() {
    let with_cents =
        |row: usize, mark: &str| if row == MIDDLE { format!("0{mark}5") } else { format!("7{mark}250") };
    let ledger = |delimiter: &str, mark: &str| {
        let changed = rows().enumerate().map(|(row, mut cells)| {
            cells[5] = if row % 2 == 0 { with_cents(row, mark) } else { row.to_string() };
            cells
        });
        hash_of(file(delimiter, changed).as_bytes(), year_end(json!({})))
    };
    assert_eq!(ledger(";", ","), ledger(",", "."));
}

#[test]
fn the_reading_options_reach_every_plain_line() {
    let options = json!({
        "translate": {"Line": {"Home": "House"}, "Claim number": {"C60000": "Large"}},
        "drop": {"Claim number": "C50004"},
        "scale": {"Paid": 1000},
        "ignore": ["Handler"]
    });
    let kept = rows().filter(|cells| cells[0] != "C50004");
    let by_hand = kept.map(|[claim, line, handler, accident, payment, paid]| {
        let claim = if claim == "C60000" { "Large".into() } else { claim };
        [claim, line.replace("Home", "House"), handler, accident, payment, paid + "000"]
    });
    assert_eq!(
        hash_of(file(",", rows()).as_bytes(), year_end(json!({"transactions": options}))),
        hash_of(file(",", by_hand).as_bytes(), year_end(json!({"transactions": {"ignore": ["Handler"]}})))
    );
}

#[test]
fn ids_are_one_claim_in_either_case_however_long_they_are() {
    let ids =
        ["ab1", "AB1", "a-claim-with-a-long-name", "A-CLAIM-WITH-A-LONG-NAME", "a-claim-with-a-long-nome"];
    let rows: Vec<String> = ids.iter().map(|id| format!("{id},2023-01-01,2024-01-05,1\n")).collect();
    let ledger = format!("claim_id,accident_date,transaction_date,paid\n{}", rows.concat());
    for (exact_labels, count) in [(false, 3.0), (true, 5.0)] {
        let result = triangles(&ledger, year_end(json!({"exact_labels": exact_labels}))).result;
        assert_eq!(at(&result, "total.reported_count"), count);
    }
}
