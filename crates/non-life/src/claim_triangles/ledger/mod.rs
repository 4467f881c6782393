//! Turns a ledger into triangles.
//!
//! 1. `plan` finds from the table's summary what the ledger can give, and `amounts` which columns say so.
//! 2. `scan` goes through the rows once. If they have no claim ids, they go straight into the `cells`.
//!    Otherwise they are kept in `entries`, and their claims in `claims`.
//! 3. `histories` follows each claim through time, for its balances, its cap and its closing.
//! 4. The cells are cumulated, and reconciled with the rows.

mod amounts;
mod cells;
mod claim_index;
mod claims;
mod entries;
mod histories;
mod plan;
mod scan;
mod segments;

use halley_method::{Checks, Context, Failure, WarningCode};
pub use histories::CLAIM_COLUMNS;
pub use plan::LedgerPlan;

use self::amounts::{Amounts, check_sign_of_recoveries};
use self::cells::Totals;
use self::histories::Histories;
use self::scan::Scan;
use super::{ClaimTrianglesResult, LatestFigures, Reconciliation, SegmentTriangles};

pub fn run(
    plan: &LedgerPlan,
    context: &Context,
    checks: &mut Checks,
) -> Result<ClaimTrianglesResult, Failure> {
    let [reading, following] = context.split([2.0, 1.0]);
    let mut scan = Scan::new(plan);
    let chunk_count = plan.transactions.summary().chunk_count();
    let columns = plan.column_names();
    for (index, stage) in reading.stages(&vec![1.0; chunk_count]).iter().enumerate() {
        scan.add(&context.read_chunk(&plan.transactions, index, &columns)?, checks)?;
        stage.finish_stage()?;
    }
    check_sign_of_recoveries(scan.recoveries, checks);
    checks.passed()?;
    scan.warn(checks);

    let Scan { mut cells, claims, entries, segments: names, rows, .. } = scan;
    let listed =
        Histories::new(plan, &mut cells, names.names()).follow(claims, entries, &following, checks)?;

    let mut segments = Vec::new();
    for (index, name) in names.names().iter().enumerate() {
        context.check()?;
        segments.push(SegmentTriangles {
            segment: (!plan.segment_columns.is_empty()).then(|| name.clone()),
            origins: plan.calendar.labels(),
            ages: plan.calendar.ages(),
            triangles: cells.triangles(index, plan),
            excess: plan.claim_cap.map(|_| cells.excess_triangles(index, plan)),
            ..SegmentTriangles::default()
        });
    }
    segments.sort_by(|first, second| first.segment.cmp(&second.segment));

    let total = LatestFigures::of(segments.iter().map(|segment| &segment.triangles));
    let excess = LatestFigures::of(segments.iter().filter_map(|segment| segment.excess.as_ref()));
    warn_of_other_incurred(plan, &cells.totals, checks);
    Ok(ClaimTrianglesResult {
        valuation_date: Some(plan.valuation_day.to_string()),
        origin_months: plan.calendar.grains.origin_months,
        development_months: plan.calendar.grains.step_months,
        elapsed_share: plan.calendar.elapsed_share(),
        total,
        segments,
        reconciliation: reconcile(&cells.totals, total, excess),
        rows: Some(rows),
        closed_by: plan.closed_by,
        large_losses: context.keep_table("large_losses", listed.large_losses)?,
        claims: context.keep_table("claims", listed.claims)?,
    })
}

/// `sent` comes from the rows, and `in_triangles` from the cumulated cells, so the two check each other.
fn reconcile(totals: &Totals, latest: LatestFigures, excess: LatestFigures) -> Vec<Reconciliation> {
    let line = |measure: &str, part: fn(&Amounts) -> f64, in_triangles: Option<f64>, excess: Option<f64>| {
        let line = Reconciliation {
            measure: measure.to_owned(),
            sent: part(&totals.sent),
            before_start: part(&totals.before_start),
            after_valuation: part(&totals.after_valuation),
            excess: excess.unwrap_or_default(),
            in_triangles: in_triangles?,
            difference: 0.0,
        };
        Some(line.with_difference(totals.gross))
    };
    let lines = [
        line("paid", |amounts| amounts.paid, latest.paid, excess.paid),
        line("case", |amounts| amounts.case, latest.case, excess.case),
        line("incurred", |amounts| amounts.incurred, latest.incurred, excess.incurred),
    ];
    lines.into_iter().flatten().collect()
}

/// A ledger may give its incurred amounts beside the payments and case reserves that they should add up to.
fn warn_of_other_incurred(plan: &LedgerPlan, totals: &Totals, checks: &mut Checks) {
    const TOLERANCE: f64 = 1e-6;
    if let Some(column) = plan.transactions.column("incurred_change")
        && !plan.amounts.estimate_is_incurred
        && (column.sum - totals.sent.incurred).abs() > TOLERANCE * totals.gross
    {
        let message = format!(
            "`incurred_change` adds up to {:.2}, but the payments and the case reserves to {:.2}, and those \
             were used. Check that `case_change` includes the fall that each payment causes.",
            column.sum, totals.sent.incurred
        );
        checks.warn(WarningCode::LedgerDoubt, message);
    }
}
