//! Lays the triangles out as tables: in long form to feed other methods, and each measure wide to be read.

use halley_method::Table;
use halley_report::{Columns, Exhibit, Unit};
use serde_json::Value;

use crate::claim_triangles::{ClaimTrianglesResult, MeasureTriangles, Rows, SegmentTriangles};

pub const COLUMNS: Columns = Columns {
    keys: &["segment", "origin", "development", "measure"],
    percents: &[],
    keywords: &["measure"],
    plain: &["development"],
    mixed: &[],
};
/// The name of each measure, and the title of its triangle.
const MEASURES: [(&str, &str); 6] = [
    ("paid", "Paid"),
    ("case", "Case reserves"),
    ("incurred", "Incurred"),
    ("reported_count", "Claims reported"),
    ("closed_count", "Claims closed"),
    ("value", "Values"),
];
/// A triangle with more ages than this is left off the page.
const MOST_AGES_ON_PAGE: usize = 40;

pub fn tables(result: &ClaimTrianglesResult) -> Vec<Exhibit> {
    let mut exhibits = vec![
        Exhibit::new("Reconciliation", Table::new("reconciliation", &result.reconciliation)),
        Exhibit::new("Latest figures by origin", long_table("origins", result, below_cap, Cells::Latest)),
    ];
    exhibits.extend(MEASURES.map(|(name, title)| wide_table(result, name, title)));
    exhibits
        .push(Exhibit::new("All cells", long_table("cells", result, below_cap, Cells::All)).workbook_only());
    let excess = long_table("excess_cells", result, |segment| segment.excess.as_ref(), Cells::All);
    exhibits.push(Exhibit::new("All cells of the excess", excess).workbook_only());
    exhibits
}

fn below_cap(segment: &SegmentTriangles) -> Option<&MeasureTriangles> {
    segment.reason.is_none().then_some(&segment.triangles)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Cells {
    All,
    Latest,
}

fn key_columns(result: &ClaimTrianglesResult) -> Vec<String> {
    let has_segments = result.segments.iter().any(|segment| segment.segment.is_some());
    let names: &[&str] = if has_segments { &["segment", "origin"] } else { &["origin"] };
    names.iter().map(|&name| name.to_owned()).collect()
}

fn keys_of(segment: &SegmentTriangles, origin: usize) -> Vec<Value> {
    segment.segment.iter().chain([&segment.origins[origin]]).map(|label| label.as_str().into()).collect()
}

fn long_table(
    name: &str,
    result: &ClaimTrianglesResult,
    triangles_of: fn(&SegmentTriangles) -> Option<&MeasureTriangles>,
    cells: Cells,
) -> Table {
    let has_premiums = result.segments.iter().any(|segment| segment.premiums.is_some());
    let mut columns = key_columns(result);
    columns.push("development".to_owned());
    let mut rows = Vec::new();
    for segment in &result.segments {
        let Some(triangles) = triangles_of(segment) else { continue };
        let measures: Vec<(&str, &Rows)> =
            triangles.by_name().into_iter().filter_map(|(name, rows)| Some((name, rows?))).collect();
        if rows.is_empty() {
            columns.extend(measures.iter().map(|(name, _)| (*name).to_owned()));
            columns.extend(has_premiums.then(|| "premium".to_owned()));
        }
        for (origin, row) in measures.first().into_iter().flat_map(|(_, rows)| rows.iter().enumerate()) {
            let first_age = if cells == Cells::All { 0 } else { row.len() - 1 };
            for age in first_age..row.len() {
                let mut values = keys_of(segment, origin);
                values.push(segment.ages[age].into());
                values.extend(measures.iter().map(|(_, rows)| Value::from(rows[origin][age])));
                values.extend(segment.premiums.as_ref().map(|premiums| Value::from(premiums[origin])));
                rows.push(values);
            }
        }
    }
    Table::from_cells(name, columns, rows)
}

/// Segments of one triangle may end at different dates, so the columns are the ages that any of them has.
fn wide_table(result: &ClaimTrianglesResult, name: &str, title: &str) -> Exhibit {
    let mut ages: Vec<i64> =
        result.segments.iter().flat_map(|segment| segment.ages.iter().copied()).collect();
    ages.sort_unstable();
    ages.dedup();
    let mut columns = key_columns(result);
    let key_count = columns.len();
    columns.extend(ages.iter().map(i64::to_string));

    let mut table_rows = Vec::new();
    for segment in &result.segments {
        let mut measures = segment.triangles.by_name().into_iter();
        let Some((_, Some(rows))) = measures.find(|(measure, _)| *measure == name) else { continue };
        for (origin, row) in rows.iter().enumerate() {
            let mut values = keys_of(segment, origin);
            for (age, &cell) in segment.ages.iter().zip(row) {
                values.resize(key_count + ages.partition_point(|other| other < age), Value::Null);
                values.push(cell.into());
            }
            table_rows.push(values);
        }
    }
    let units = vec![Unit::Number; columns.len()];
    let title = format!("{title}, by months of development");
    let exhibit =
        Exhibit::new(&title, Table::from_cells(name, columns, table_rows)).with_units(key_count, units);
    if ages.len() > MOST_AGES_ON_PAGE { exhibit.workbook_only() } else { exhibit }
}
