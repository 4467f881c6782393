//! What a workbook holds besides its numbers, and the formats besides `.xlsx`.

use std::io::{Cursor, Write};

use halley::methods::non_life::concentration::Concentration;
use halley::methods::non_life::reserve_discounting::ReserveDiscounting;
use halley_testkit::valuation::{at, data};
use rust_xlsxwriter::{Format, Workbook, Worksheet};
use serde_json::{Value, json};

use super::remedies::{discounting, read};

fn xlsx(fill: impl FnOnce(&mut Worksheet)) -> Vec<u8> {
    let mut workbook = Workbook::new();
    fill(workbook.add_worksheet());
    workbook.save_to_buffer().unwrap()
}

fn payments(file: &[u8]) -> Value {
    let request = json!({"valuation_date": "2025-12-31", "curve": {"flat_rate": 0.1}});
    read::<ReserveDiscounting>(&request, "cash_flows", file)
}

#[test]
fn older_and_open_formats_give_their_dates_percentages_and_formulas() {
    for name in ["payments.xls", "payments.ods"] {
        let read = payments(&data(&format!("workbooks/{name}")));
        assert_eq!(at(&read, "request.cash_flows.*.date"), json!(["2026-06-30", "2027-06-30"]), "{name}");
        assert_eq!(at(&read, "request.cash_flows.*.amount"), json!([1250.5, 2501.0]), "{name}");
        assert_eq!(at(&read, "request.cash_flows.*.cv"), json!([0.1, 0.25]), "{name}");
    }
}

/// A record of [MS-XLSB]: its type in seven-bit groups, its length and its content.
fn record(kind: u16, content: &[u8]) -> Vec<u8> {
    let kind = if kind < 0x80 { vec![kind as u8] } else { vec![(kind as u8) | 0x80, (kind >> 7) as u8] };
    [&kind[..], &[content.len() as u8], content].concat()
}

fn wide_text(text: &str) -> Vec<u8> {
    let characters = text.encode_utf16().flat_map(u16::to_le_bytes);
    (text.len() as u32).to_le_bytes().into_iter().chain(characters).collect()
}

#[test]
fn a_binary_workbook_is_read() {
    let row = |number: u32| record(0, &[&number.to_le_bytes()[..], &[0; 13]].concat());
    let cell =
        |kind, column: u32, value: &[u8]| record(kind, &[&column.to_le_bytes()[..], &[0; 4], value].concat());
    let cells = [
        row(0),
        cell(6, 0, &wide_text("Time")),
        cell(6, 1, &wide_text("Amount")),
        row(1),
        cell(5, 0, &1.5f64.to_le_bytes()),
        cell(5, 1, &70.25f64.to_le_bytes()),
    ];
    let extent: Vec<u8> = [0u32, 1, 0, 1].iter().flat_map(|bound| bound.to_le_bytes()).collect();
    let sheet = [
        record(0x81, &[]),
        record(0x94, &extent),
        record(0x91, &[]),
        cells.concat(),
        record(0x92, &[]),
        record(0x82, &[]),
    ];
    let listing = [&[0; 8][..], &wide_text("rId1"), &wide_text("Flows")].concat();
    let book = [record(0x83, &[]), record(0x9c, &listing), record(0x90, &[]), record(0x84, &[])];
    let links = br#"<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/></Relationships>"#;

    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in [
        ("xl/workbook.bin", book.concat()),
        ("xl/_rels/workbook.bin.rels", links.to_vec()),
        ("xl/worksheets/sheet1.bin", sheet.concat()),
    ] {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(&content).unwrap();
    }
    let read = payments(&archive.finish().unwrap().into_inner());
    assert_eq!(
        [at(&read, "request.cash_flows.0.time"), at(&read, "request.cash_flows.0.amount")],
        [1.5, 70.25]
    );
}

#[test]
fn hidden_rows_are_read_with_a_doubt_and_a_currency_format_is_no_date() {
    let file = xlsx(|sheet| {
        sheet.write_row(0, 0, ["Time", "Amount"]).unwrap();
        for row in 1..=2 {
            sheet.write(row, 0, row).unwrap();
            sheet.write_with_format(row, 1, 45_000, &Format::new().set_num_format("#,##0 EUR")).unwrap();
        }
        sheet.set_row_hidden(2).unwrap();
    });
    let read = read::<ReserveDiscounting>(&discounting(json!({})), "cash_flows", file);
    assert_eq!(at(&read, "request.cash_flows.*.amount"), json!([45_000.0, 45_000.0]));
    assert_eq!(read["warnings"][0]["severity"], "doubt");
    assert!(read["warnings"][0]["message"].to_string().contains("1 row hidden"));
}

#[test]
fn merged_headings_and_labels_count_for_all_that_they_cover() {
    let file = xlsx(|sheet| {
        for (column, heading) in (0..).zip(["Line", "Company", "DWP"]) {
            sheet.merge_range(0, column, 1, column, heading, &Format::new()).unwrap();
        }
        sheet.merge_range(2, 0, 3, 0, "Motor", &Format::new()).unwrap();
        sheet.merge_range(4, 0, 5, 0, "Home", &Format::new()).unwrap();
        sheet.write_column(2, 1, ["A", "B", "A", "B"]).unwrap();
        sheet.write_column(2, 2, [10, 30, 25, 70]).unwrap();
    });
    let read = read::<Concentration>(&json!({}), "premiums", file);
    assert_eq!(at(&read, "request.premiums.*.market"), json!(["Motor", "Motor", "Home", "Home"]));
}

#[test]
fn a_percent_sign_that_is_only_a_format_still_means_percent() {
    let file = xlsx(|sheet| {
        sheet.write_row(0, 0, ["Tenor", "Rate"]).unwrap();
        sheet.write(1, 0, 5).unwrap();
        sheet.write_with_format(1, 1, 0.14, &Format::new().set_num_format("0.00\"%\"")).unwrap();
    });
    let read = read::<ReserveDiscounting>(
        &json!({"cash_flows": [{"time": 1, "amount": 1}]}),
        "curve.zero_rates",
        file,
    );
    assert_eq!(at(&read, "request.curve.zero_rates.0.rate"), 0.0014);
}
