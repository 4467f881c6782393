//! The date from which the times of a job's tables count, where its documents show it.

use halley_table::Period;
use serde::Deserialize;

use super::figure::member_text;
use crate::jobs::batches::job_documents::JobDocuments;

/// The fields in which a request states its date.
const DATE_FIELDS: [&str; 2] = ["valuation_date", "as_at"];

/// The part of a reserving result's segment that shows how far its triangle reaches.
#[derive(Deserialize)]
struct Segment {
    development_months: i64,
    cells: Vec<TriangleCell>,
}

#[derive(Deserialize)]
struct TriangleCell {
    origin: String,
    projected: bool,
}

/// Returns the month at whose end the job is valued, if it has a date or a triangle with calendar origins.
pub fn valuation_month(job: &dyn JobDocuments) -> Result<Option<Period>, String> {
    let stated = stated_end(&job.request()?);
    let end = match stated {
        Some(end) => Some(end),
        None => end_of_triangle(&job.result()?),
    };
    Ok(end.map(|end| Period::ending(end, 1)))
}

fn stated_end(request: &str) -> Option<i64> {
    let label = DATE_FIELDS.into_iter().find_map(|field| member_text(request, field))?;
    Some(Period::parse_beyond_doubt(label.trim_matches('"'))?.end())
}

/// The latest diagonal ends one development step after the start of the newest origin, for each age that
/// this origin has reached.
fn end_of_triangle(result: &str) -> Option<i64> {
    let first_segment = member_text(member_text(result, "segments")?, "0")?;
    let Segment { development_months, cells } = serde_json::from_str(first_segment).ok()?;
    let newest = &cells.last()?.origin;
    let its_cells: Vec<&TriangleCell> = cells.iter().filter(|cell| cell.origin == *newest).collect();
    let ages_reached = its_cells.iter().rposition(|cell| !cell.projected)? + 1;
    let start = Period::parse_beyond_doubt(newest)?.months().start;
    Some(start + development_months * ages_reached as i64)
}
