//! The result as flat tables. Each has a `segment` column if there are segments.

use serde::Serialize;
use serde_json::json;

use super::{LossReserveResult, SegmentReserve};
use crate::methods::{Table, tagged};

pub fn tables(result: &LossReserveResult) -> Vec<Table> {
    let summary = |segment: &SegmentReserve| {
        let key =
            json!({"segment": segment.segment, "reason": segment.reason, "tail_factor": segment.tail_factor});
        tagged(key, segment.total.clone())
    };
    let quantiles = |segment: &SegmentReserve| {
        segment
            .total
            .iter()
            .flat_map(|total| &total.bootstrap)
            .flat_map(|reserve| reserve.levels.clone())
            .collect::<Vec<_>>()
    };
    let origins = |segment: &SegmentReserve| {
        let rows = segment.origins.iter().map(|row| {
            tagged(
                json!({"origin": row.origin, "development": row.development, "to_ultimate": row.to_ultimate}),
                row.figures.clone(),
            )
        });
        rows.collect::<Vec<_>>()
    };
    vec![
        Table::new("segments", result.segments.iter().map(summary)),
        by_segment("origins", result, origins),
        by_segment("steps", result, |segment| &segment.steps),
        Table::new("cash_flows", &result.cash_flows),
        by_segment("bootstrap_levels", result, quantiles),
        by_segment("bootstrap_histogram", result, |segment| {
            segment.bootstrap.iter().flat_map(|workings| &workings.histogram)
        }),
        by_segment("unavailable", result, |segment| &segment.unavailable),
        by_segment("link_ratios", result, |segment| &segment.link_ratios),
        by_segment("cells", result, |segment| &segment.cells),
    ]
}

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
