//! Says how the columns of a file fill the `exclude` and `benchmark` tables. The triangle has the rules that
//! all methods share.

use halley_input::rules::{TableRules, column};

use super::{BenchmarkFactor, Exclusion};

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
    vec![TableRules::of::<Exclusion>().with(segment()), benchmark]
}
