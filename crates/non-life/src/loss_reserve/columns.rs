//! Says how the columns of a file fill the tables of exclusions, factors and reserves. The triangle has the
//! rules that all methods share.

use halley_input::rules::{TableRules, column};

use super::{BenchmarkFactor, BookedReserve, Exclusion, SelectedReserve};

/// Headings that suggest that a column names a segment.
const SEGMENT_HEADINGS: &[&str] = &["line", "lob", "class", "portfolio", "company", "business"];

pub(super) fn rules() -> Vec<TableRules> {
    let segment = || column("segment").refers_to("segments").hinted_by(SEGMENT_HEADINGS);
    let benchmark = TableRules::of::<BenchmarkFactor>()
        .with(segment().also(&["peer group", "line", "line of business", "lob", "class"]))
        .with(column("development").also(&["age", "dev", "lag", "step", "development lag", "months"]))
        .with(column("factor").also(&[
            "age to age",
            "age to age factor",
            "development factor",
            "link ratio",
        ]));
    let named_segment = || segment().also(&["line", "line of business", "lob", "class"]);
    let selected = TableRules::of::<SelectedReserve>()
        .with(named_segment())
        .with(column("origin").also(&["accident year", "origin year", "underwriting year"]))
        .with(column("reserve").amount().also(&["selected reserve"]))
        .with(
            column("case_reserve")
                .amount()
                .also(&["case", "case reserves"])
                .hinted_by(&["case", "outstanding"]),
        );
    let booked = TableRules::of::<BookedReserve>()
        .with(named_segment())
        .with(column("reserve").amount().also(&["booked", "booked reserve"]));
    vec![TableRules::of::<Exclusion>().with(segment()), benchmark, selected, booked]
}
