//! Turns a result into a report. The headline figures are here, and the charts and tables have a module each.

mod charts;
mod tables;

use halley_method::LargeResult;
use halley_method::reporting::amount;
use halley_report::{Figure, Report};

use super::ClaimTrianglesResult;

pub fn report(result: &ClaimTrianglesResult) -> Report {
    Report::new(figures(result), charts::charts(result), tables::tables(result), &tables::COLUMNS)
}

fn figures(result: &ClaimTrianglesResult) -> Vec<Figure> {
    let total = result.total;
    let is_capped = result.segments.iter().any(|segment| segment.excess.is_some());
    let open_count = total.reported_count.zip(total.closed_count).map(|(reported, closed)| reported - closed);

    let mut figures = Vec::new();
    figures.extend(result.valuation_date.as_deref().map(|date| Figure::new("Valuation date", date)));
    for (label, value) in [
        ("Paid", total.paid),
        ("Case reserves", total.case),
        ("Incurred", total.incurred),
        ("Latest", total.value),
    ] {
        let note = is_capped.then(|| "Up to the cap on each claim".to_owned());
        figures.extend(value.map(|value| Figure::new(label, value).with_note(note)));
    }
    for (label, count) in [("Claims reported", total.reported_count), ("Claims open", open_count)] {
        figures.extend(count.map(|count| Figure::new(label, count)));
    }
    if let Some(line) = result.reconciliation.iter().rfind(|line| is_capped && line.measure != "case") {
        figures.push(
            Figure::new(format!("Excess {}", line.measure), line.excess)
                .with_note("Above the cap".to_owned()),
        );
    }
    figures.extend(listed("Large losses", result.large_losses.as_ref()));
    figures.extend(listed("Claims listed", result.claims.as_ref()));
    if let Some(rows) = result.rows {
        figures
            .push(Figure::new("Rows used", rows.used).with_note(format!("Of {}", amount(rows.read as f64))));
    }
    let difference = result.reconciliation.iter().map(|line| line.difference.abs()).fold(0.0, f64::max);
    let note = "The largest difference from what was sent".to_owned();
    figures.push(Figure::new("Unreconciled", difference).with_note(note));
    figures
}

/// A table that is stored apart is shown by its size and the start of its hash.
fn listed(label: &str, table: Option<&LargeResult>) -> Option<Figure> {
    const HASH_CHARACTERS: usize = 12;
    let table = table?;
    let note = format!("In the table {}, with the hash {}…", table.table, &table.hash[..HASH_CHARACTERS]);
    Some(Figure::new(label, table.rows).with_note(note))
}
