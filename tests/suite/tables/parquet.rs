//! Parquet files as other programs write them. `scripts/parquet_samples.py` made those in
//! `tests/data/parquet`.

use halley::methods::non_life::claim_triangles::ClaimTriangles;
use halley::methods::non_life::loss_reserve::LossReserve;
use halley_input::ErrorCode;
use halley_testkit::refusals::faults;
use halley_testkit::valuation::{data, value};
use serde_json::json;

use super::support::read_file;

const LEDGERS: [&str; 7] =
    ["pandas", "pandas-gzip", "pandas-int96", "polars", "polars-lz4", "duckdb", "duckdb-version-2"];

#[test]
fn a_ledger_from_any_program_is_read_as_its_csv_is() {
    let expected = read_file::<ClaimTriangles>(&json!({}), "transactions", data("synthetic_ledger.csv"));
    for name in LEDGERS {
        let file = data(&format!("parquet/ledger-{name}.parquet"));
        let read = read_file::<ClaimTriangles>(&json!({}), "transactions", file);
        assert_eq!(read.request, expected.request, "{name}");
        assert_eq!(read.control_totals, expected.control_totals, "{name}");
    }
}

#[test]
fn an_ordinary_table_can_be_parquet_too() {
    let request = json!({"cumulative": true});
    let expected = value::<LossReserve>(&request, &[("triangle", &data("raa_wide.csv"))]).result;
    for name in ["pandas-wide", "pandas-long", "polars-wide", "duckdb-long"] {
        let file = data(&format!("parquet/raa-{name}.parquet"));
        assert_eq!(value::<LossReserve>(&request, &[("triangle", &file)]).result, expected, "{name}");
    }
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    let file = data("parquet/ledger-polars.parquet");
    for length in [100, file.len() / 2, file.len() - 1] {
        let faults = faults::<ClaimTriangles>(&json!({}), &[("transactions", &file[..length])]);
        assert_eq!(faults[0].code, ErrorCode::UnreadableTable, "{faults:?}");
    }
}

#[test]
fn a_damaged_byte_anywhere_gives_a_table_or_a_fault_in_the_table() {
    let file = data("parquet/raa-duckdb-long.parquet");
    let mut refused = 0;
    for place in (0..file.len()).step_by(3) {
        let mut damaged = file.clone();
        damaged[place] ^= 0x5a;
        let faults = faults::<LossReserve>(&json!({"cumulative": true}), &[("triangle", &damaged)]);
        assert!(faults.iter().all(|fault| fault.pointer.starts_with("/triangle")), "{place}: {faults:?}");
        refused += usize::from(!faults.is_empty());
    }
    assert!(refused > 0);
}
