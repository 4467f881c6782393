//! Lays the result out as flat tables. A table of segments' rows has a `segment` column if they have names.

use halley_method::{Bin, DistributionLevel, Table, tagged};
use halley_report::{Columns, Exhibit};
use serde::Serialize;
use serde_json::json;

use super::super::{LossReserveResult, RatioUse, SegmentReserve};
use super::ranges;

pub const COLUMNS: Columns = Columns {
    keys: &["segment", "origin", "development", "level", "part"],
    percents: &[
        "level",
        "probability",
        "*_loss_ratio",
        "mack_level",
        "bootstrap_level_value",
        "bootstrap_level_standard_error",
    ],
    keywords: &["part", "usage", "source"],
    plain: &["development"],
    mixed: &[],
};

pub fn tables(result: &LossReserveResult) -> Vec<Exhibit> {
    let totals = Table::new("segments", result.segments.iter().map(total_row));
    let origins = by_segment("origins", result, origin_rows);
    let steps = by_segment("steps", result, |segment| &segment.steps);
    let filled_steps = by_segment("filled_steps", result, |segment| &segment.filled_steps);
    let payments = Table::new("cash_flows", &result.cash_flows);
    let quantiles = by_segment("bootstrap_levels", result, bootstrap_levels);
    let histogram = by_segment("bootstrap_histogram", result, bootstrap_bins);
    let unavailable = by_segment("unavailable", result, |segment| &segment.unavailable);
    let link_ratios = by_segment("link_ratios", result, |segment| &segment.link_ratios);
    let cells = by_segment("cells", result, |segment| &segment.cells);
    let mut exhibits = vec![
        Exhibit::new("Totals", totals),
        Exhibit::new("Reserves by origin", origins),
        Exhibit::new("Development factors", steps),
        Exhibit::new("Steps with no estimate of their own", filled_steps),
        Exhibit::new("Projected payments", payments),
        Exhibit::new("Bootstrap quantiles", quantiles),
        Exhibit::new("Bootstrap histogram", histogram).workbook_only(),
    ];
    exhibits.extend(ranges::tables(result));
    exhibits.extend([
        Exhibit::new("What could not be computed", unavailable),
        Exhibit::new("Link ratios, by development at the start, with unused ones in italics", link_ratios)
            .grid_of("ratio", "usage", json!(RatioUse::Used)),
        Exhibit::new("Cumulative claims by development, with projections in italics", cells).grid_of(
            "value",
            "projected",
            json!(false),
        ),
    ]);
    exhibits
}

fn total_row(segment: &SegmentReserve) -> impl Serialize {
    let key =
        json!({"segment": segment.segment, "reason": segment.reason, "tail_factor": segment.tail_factor});
    tagged(key, &segment.total)
}

fn origin_rows(segment: &SegmentReserve) -> impl Iterator<Item = impl Serialize> {
    #[derive(Serialize)]
    struct OriginColumns<'a> {
        origin: &'a str,
        development: f64,
        to_ultimate: f64,
    }
    segment.origins.iter().map(|row| {
        let key =
            OriginColumns { origin: &row.origin, development: row.development, to_ultimate: row.to_ultimate };
        tagged(key, &row.figures)
    })
}

fn bootstrap_levels(segment: &SegmentReserve) -> &[DistributionLevel] {
    match segment.total.as_ref().and_then(|total| total.bootstrap.as_ref()) {
        Some(distribution) => &distribution.levels,
        None => &[],
    }
}

fn bootstrap_bins(segment: &SegmentReserve) -> &[Bin] {
    match &segment.bootstrap {
        Some(workings) => &workings.histogram,
        None => &[],
    }
}

/// Gathers the `rows` of every segment into one table, and marks each row with its segment.
fn by_segment<'a, Rows>(
    name: &str,
    result: &'a LossReserveResult,
    rows: impl Fn(&'a SegmentReserve) -> Rows,
) -> Table
where
    Rows: IntoIterator<Item: Serialize>,
{
    Table::gathered(name, &result.segments, |segment| (json!({"segment": segment.segment}), rows(segment)))
}
