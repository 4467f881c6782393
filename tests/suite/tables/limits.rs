//! Large tables work, and larger ones are refused.

use std::fmt::Write;

use halley::methods::non_life::concentration::Concentration;
use halley_input::ErrorCode;
use halley_testkit::assert_near;
use halley_testkit::valuation::{number, value};
use serde_json::json;

use super::support::assert_fault_saying;

#[test]
fn a_million_rows_are_read() {
    let mut file = "market,firm,premium\n".to_owned();
    for row in 0..1_000_000 {
        writeln!(file, "m,{},2", row % 500).unwrap();
    }
    let result = value::<Concentration>(&json!({}), &[("premiums", file.as_bytes())]).result;
    assert_eq!(number(&result, "markets.0.firms.positive_premium"), 2e6);
    // With 500 equal firms, the index is 10,000 / 500.
    assert_near(number(&result, "markets.0.hhi"), 20.0, 1e-9);
}

#[test]
fn a_file_past_a_limit_is_refused_with_that_limit() {
    let mut far_corner = rust_xlsxwriter::Workbook::new();
    far_corner.add_worksheet().write(0, 0, "market").unwrap().write(1_048_575, 16_383, 1).unwrap();
    for (file, limit) in [
        ("1\n".repeat(3_000_002).into_bytes(), "3000000 rows"),
        ("1,".repeat(2001).into_bytes(), "2000 columns"),
        (far_corner.save_to_buffer().unwrap(), "2000 columns"),
        (vec![b'1'; (128 << 20) + 1], "128 MiB"),
    ] {
        let files = [("premiums", file.as_slice())];
        assert_fault_saying::<Concentration>(
            &json!({}),
            &files,
            "/premiums",
            ErrorCode::TableTooLarge,
            limit,
        );
    }
}
