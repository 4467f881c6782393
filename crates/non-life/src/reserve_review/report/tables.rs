//! Lays the result out as flat tables. A table of segments' rows has a `segment` column if they have names.

use halley_method::{Distribution, Table, tagged};
use halley_report::{Columns, Exhibit};
use serde::Serialize;
use serde_json::{Value, json};

use super::super::{
    MissingPart, OriginReview, ReserveMovement, ReserveRange, ReserveReviewResult, ReviewFigures,
    SegmentReview,
};
use super::{lines, reserve};

pub const COLUMNS: Columns = Columns {
    keys: &[
        "segment",
        "other_segment",
        "origin",
        "measure",
        "method",
        "development",
        "level",
        "part",
        "line",
        "field",
    ],
    percents: &[
        "level",
        "*loss_ratio",
        "weight",
        "exposed_share",
        "developed",
        "*_to_unpaid",
        "paid_to_incurred",
        "closure_rate",
    ],
    keywords: &["measure", "method", "usage", "source", "selected_average", "field"],
    plain: &["development"],
    mixed: &["value"],
};

/// The page shows only the first rows of a table, so with more segments than this the total goes first.
const MAX_ROWS_ABOVE_TOTAL: usize = 50;

/// With `has_worksheets`, the tables that those repeat are left off the page.
pub fn tables(result: &ReserveReviewResult, has_worksheets: bool) -> Vec<Exhibit> {
    let movement = result.movement.iter().flat_map(lines::of_unpaid);
    let discounted =
        result.movement.iter().flat_map(|movement| &movement.discounted).flat_map(lines::of_discounted);
    let segment_movements = by_segment("segment_movements", result, |segment| {
        let movement = if result.segments.len() > 1 { segment.movement } else { None };
        movement.map(|movement| ReserveMovement { discounted: None, ..movement })
    });
    let together = result.together.iter();
    let mut exhibits = vec![
        Exhibit::new("Summary", Table::new("overview", with_total(result, overview_row))),
        Exhibit::new("Movement of the unpaid claims, in this order", Table::new("movement", movement)),
        Exhibit::new("Movement of the discounted claims", Table::new("discounted_movement", discounted)),
        Exhibit::new("Movement by segment", segment_movements),
        Exhibit::new("Actual against expected", by_segment("emergence", result, |segment| segment.emergence)),
        Exhibit::new(
            "Restated cells",
            by_segment("restated_cells", result, |segment| &segment.restated_cells),
        ),
        Exhibit::new("Ranges", Table::new("ranges", with_total(result, range_row))),
        Exhibit::new(
            &format!("Quantiles of the {}", reserve::name_of(&result.total)),
            Table::new("quantiles", with_total(result, quantile_rows)),
        ),
        Exhibit::new(
            "The total's risk, by segment",
            Table::new("allocations", together.clone().flat_map(|all| &all.allocations)),
        ),
        Exhibit::new("Judgements", Table::new("judgements", judgement_rows(result))),
        Exhibit::new("What could not be computed", by_segment("unavailable", result, missing_parts)),
        Exhibit::new("Fitted parameters", by_segment("parameters", result, parameter_rows)),
        Exhibit::new("Projected payments", Table::new("cash_flows", &result.cash_flows)),
    ];
    let origins = Exhibit::new(
        "Selection by origin",
        by_segment("origins", result, |segment| segment.origins.iter().map(origin_row)),
    );
    let methods = Exhibit::new("Totals by method", by_segment("methods", result, |segment| &segment.methods));
    exhibits.extend(
        [origins, methods].map(|exhibit| if has_worksheets { exhibit.workbook_only() } else { exhibit }),
    );

    let correlations = together.flat_map(|all| &all.simulated_correlations);
    let workings = [
        Exhibit::new("Totals by segment", Table::new("segments", result.segments.iter().map(segment_row))),
        Exhibit::new("Estimates by origin and method", by_segment("estimates", result, estimate_rows)),
        Exhibit::new("Development factors", by_segment("factors", result, factor_rows)),
        Exhibit::new("Link ratios", by_segment("link_ratios", result, |segment| &segment.link_ratios)),
        Exhibit::new("Cells with their diagnostics", by_segment("cells", result, |segment| &segment.cells)),
        Exhibit::new("Simulated correlations", Table::new("simulated_correlations", correlations)),
    ];
    exhibits.extend(workings.map(Exhibit::workbook_only));
    exhibits
}

/// A segment or the total, as a row of the summary sees it.
struct Subject<'a> {
    name: Option<&'a str>,
    figures: &'a ReviewFigures,
    range: Option<&'a ReserveRange>,
}

/// The `rows` of each segment that has figures, and of the total if there are several.
fn with_total(result: &ReserveReviewResult, rows: fn(&Subject) -> Vec<Value>) -> Vec<Value> {
    let mut subjects = Vec::new();
    for segment in &result.segments {
        let name = segment.segment.as_deref();
        subjects.extend(segment.total.as_ref().map(|figures| Subject {
            name,
            figures,
            range: segment.range.as_ref(),
        }));
    }
    if result.segments.len() > 1 {
        let total = Subject { name: Some("Total"), figures: &result.total, range: result.range.as_ref() };
        let row_count: usize = subjects.iter().map(|subject| rows(subject).len()).sum();
        subjects.insert(if row_count > MAX_ROWS_ABOVE_TOTAL { 0 } else { subjects.len() }, total);
    }
    subjects.iter().flat_map(rows).collect()
}

fn overview_row(Subject { name, figures, range }: &Subject) -> Vec<Value> {
    vec![json!({
        "segment": name,
        "paid": figures.paid,
        "case": figures.case,
        "incurred": if figures.paid.is_none() { figures.incurred } else { None },
        "ibnr": figures.ibnr,
        "unpaid": figures.unpaid,
        "ultimate": figures.ultimate,
        "loss_ratio": figures.loss_ratio,
        "previous_ultimate": figures.previous_ultimate,
        "change_on_those_origins": figures.change_in_ultimate,
        "standard_error": range.and_then(|range| range.standard_error),
        "discounted": figures.discounted,
        "risk_adjustment": range.and_then(|range| range.risk_adjustment),
        "risk_margin": range.and_then(|range| range.risk_margin),
    })]
}

fn range_row(Subject { name, figures, range }: &Subject) -> Vec<Value> {
    let Some(range) = range else { return Vec::new() };
    let deviation =
        |distribution: &Option<Distribution>| distribution.as_ref().map(|found| found.standard_deviation);
    let share = range
        .standard_error
        .zip(figures.unpaid)
        .map(|(error, unpaid)| error / unpaid)
        .filter(|share| share.is_finite() && *share >= 0.0);
    vec![json!({
        "segment": name,
        "unpaid": figures.unpaid,
        "standard_error": range.standard_error,
        "error_to_unpaid": share,
        "simulated_deviation": deviation(&range.simulated),
        "one_year_standard_error": range.one_year_standard_error,
        "simulated_one_year_deviation": deviation(&range.simulated_one_year),
        "capital": range.capital,
    })]
}

fn quantile_rows(Subject { name, range, .. }: &Subject) -> Vec<Value> {
    let Some(range) = range else { return Vec::new() };
    let level_count =
        range.simulated.as_ref().map_or(range.lognormal.len(), |simulated| simulated.levels.len());
    let row = |index: usize| {
        let at = |distribution: &Option<Distribution>| {
            distribution.as_ref().map(|found| found.levels[index].clone())
        };
        let lognormal = range.lognormal.get(index);
        let simulated = at(&range.simulated);
        json!({
            "segment": name,
            "level": simulated.as_ref().map(|found| found.level).or(lognormal.map(|found| found.level)),
            "lognormal": lognormal.map(|found| found.quantile),
            "simulated": simulated.as_ref().map(|found| found.quantile),
            "sampling_error": simulated.as_ref().map(|found| found.quantile_standard_error),
            "mean_beyond": simulated.as_ref().map(|found| found.upper_tail_mean),
            "discounted": at(&range.simulated_discounted).map(|found| found.quantile),
            "one_year_loss": at(&range.simulated_one_year).map(|found| found.quantile),
        })
    };
    (0..level_count).map(row).collect()
}

/// A column says which judgements apply only if some do not.
fn judgement_rows(result: &ReserveReviewResult) -> impl Iterator<Item = Value> {
    let all_apply = result.judgements.iter().all(|row| row.applies);
    let has_segments = result.segments.iter().any(|segment| segment.segment.is_some());
    result.judgements.iter().map(move |row| {
        json!({
            "segment": row.segment.as_deref().or(has_segments.then_some("All")),
            "field": row.field,
            "judgement": row.judgement,
            "note": row.note,
            "carried_from": row.carried_from,
            "applies": (!all_apply).then_some(row.applies),
        })
    })
}

fn missing_parts(segment: &SegmentReview) -> impl Iterator<Item = MissingPart> {
    let whole =
        segment.reason.clone().map(|reason| MissingPart { part: "The whole segment".to_owned(), reason });
    whole.into_iter().chain(segment.unavailable.iter().cloned())
}

fn segment_row(segment: &SegmentReview) -> impl Serialize {
    let standard_error = segment.range.as_ref().and_then(|range| range.standard_error);
    let rest = json!({"standard_error": standard_error, "reason": segment.reason});
    tagged(json!({"segment": segment.segment}), tagged(&segment.total, rest))
}

fn origin_row(origin: &OriginReview) -> impl Serialize {
    let movement = origin.emergence.and(origin.movement);
    let rest = json!({
        "exposed_share": origin.exposed_share,
        "standard_error": origin.standard_error,
        "one_year_standard_error": origin.one_year_standard_error,
        "experience": movement.map(|movement| movement.experience),
        "assumptions": movement.map(|movement| movement.assumptions),
        "note": origin.note,
    });
    let key = json!({"origin": origin.origin, "development": origin.development});
    tagged(key, tagged(&origin.figures, tagged(origin.emergence, rest)))
}

fn estimate_rows(segment: &SegmentReview) -> impl Iterator<Item = impl Serialize> {
    let origins = segment.origins.iter();
    origins.flat_map(|origin| {
        origin.estimates.iter().map(|estimate| tagged(json!({"origin": origin.origin}), estimate))
    })
}

fn parameter_rows(segment: &SegmentReview) -> impl Iterator<Item = impl Serialize> {
    segment.methods.iter().flat_map(|total| {
        total
            .parameters
            .iter()
            .map(|parameter| tagged(json!({"method": total.method, "measure": total.measure}), parameter))
    })
}

fn factor_rows(segment: &SegmentReview) -> impl Iterator<Item = impl Serialize> {
    let patterns = segment.patterns.iter();
    patterns.flat_map(|pattern| {
        pattern.steps.iter().map(|step| tagged(json!({"measure": pattern.measure}), step))
    })
}

/// Gathers the `rows` of every segment into one table, and marks each row with its segment.
fn by_segment<'a, Rows>(
    name: &str,
    result: &'a ReserveReviewResult,
    rows: impl Fn(&'a SegmentReview) -> Rows,
) -> Table
where
    Rows: IntoIterator<Item: Serialize>,
{
    Table::gathered(name, &result.segments, |segment| (json!({"segment": segment.segment}), rows(segment)))
}
