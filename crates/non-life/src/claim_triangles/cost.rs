//! Estimates the time and memory that a plan will take. Times are in nanoseconds on one core, and memory is
//! in bytes.

use halley_method::Cost;
use halley_table::TableBuilder;

use super::calendar::MAX_CELLS;
use super::ledger::{CLAIM_COLUMNS, LedgerPlan};
use super::plan::Plan;

const SECONDS_PER_NANOSECOND: f64 = 1e-9;

const TIME_PER_VALUE_READ: f64 = 10.0;
/// A row of a claim is looked up by its id, and is then put in order among the claim's other rows.
const TIME_PER_ROW_OF_A_CLAIM: f64 = 150.0;
const TIME_PER_ROW_OF_A_LISTED_CLAIM: f64 = 150.0;
/// A cell is written into the result and into two tables.
const TIME_PER_CELL: f64 = 6000.0;
const BYTES_PER_CELL: f64 = 1500.0;
/// Any row may be a claim of its own, with its dates and its place in an index of ids that is just growing.
const BYTES_PER_CLAIM: f64 = 88.0;
const BYTES_PER_KEPT_ROW: f64 = 28.0;
/// The labels of a listed claim seldom take more than this.
const TEXT_BYTES_PER_LISTED_CLAIM: usize = 100;

pub fn estimate(plan: &Plan) -> Cost {
    match plan {
        Plan::Ledger(plan) => of_ledger(plan),
        Plan::Regrain(plan) => {
            let cells = plan.cell_count() as f64;
            let seconds = SECONDS_PER_NANOSECOND * TIME_PER_CELL * cells;
            Cost::new(seconds, BYTES_PER_CELL * cells, "/triangle", "send fewer segments")
        }
    }
}

fn of_ledger(plan: &LedgerPlan) -> Cost {
    let summary = plan.transactions.summary();
    let rows = summary.rows as f64;
    let copies = if plan.claim_cap.is_some() { 2.0 } else { 1.0 };
    let cells =
        copies * plan.most_segments().saturating_mul(plan.calendar.cell_count()).min(MAX_CELLS) as f64;
    let mut nanoseconds =
        TIME_PER_VALUE_READ * rows * plan.column_names().len() as f64 + TIME_PER_CELL * cells;
    let mut bytes = summary.chunk_memory() as f64 + BYTES_PER_CELL * cells;

    if let Some(ids) = plan.transactions.column("claim_id") {
        nanoseconds += TIME_PER_ROW_OF_A_CLAIM * rows;
        bytes += (BYTES_PER_CLAIM + BYTES_PER_KEPT_ROW) * rows + ids.sum;
    }
    if plan.by_claim {
        nanoseconds += TIME_PER_ROW_OF_A_LISTED_CLAIM * rows;
    }
    let listed_tables = usize::from(plan.by_claim) + usize::from(plan.claim_cap.is_some());
    let text_bytes = TEXT_BYTES_PER_LISTED_CLAIM * summary.rows.min(halley_table::CHUNK_ROWS);
    bytes += (listed_tables * TableBuilder::memory_for(summary.rows, CLAIM_COLUMNS.len(), text_bytes)) as f64;

    let remedy = "send fewer rows or segments, or choose a longer `development_grain`";
    Cost::new(SECONDS_PER_NANOSECOND * nanoseconds, bytes, "/transactions", remedy)
}
