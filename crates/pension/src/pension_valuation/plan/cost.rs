//! Estimates the time and memory that a plan will take.

use halley_method::Cost;
use halley_table::{CHUNK_ROWS, TableBuilder};

use super::Plan;
use crate::pension_valuation::basis::Basis;
use crate::pension_valuation::scheme::Scheme;
use crate::service::CostMethod;

/// The times to read a row with its rates, and to value one of its tranches.
const SECONDS_TO_READ: f64 = 1.2e-6;
const SECONDS_PER_TRANCHE: f64 = 1.0e-6;
/// Entry age normal goes back to each member's entry, which takes this many times as long.
const ENTRY_AGE_FACTOR: f64 = 1.3;
/// The valuation and its sensitivities count as this many plain valuations. Those with cash flows count
/// twice.
const VALUATIONS: f64 = 14.0;
/// The time to make the discount factors of every basis, and to write the result.
const FIXED_SECONDS: f64 = 0.012;
const SECONDS_PER_TRACE: f64 = 1e-3;

const BYTES_PER_ROW_OF_A_CHUNK: f64 = 800.0;
const BYTES_FOR_RATES: f64 = 60e6;
const FIXED_BYTES: f64 = 12e6;
const BYTES_PER_TRACE: f64 = 1e6;
const BYTES_PER_ID: f64 = 16.0;
const BYTES_PER_ID_IN_A_MOVEMENT: f64 = 250.0;
const BYTES_PER_ROW_OF_AN_ASSUMPTION: f64 = 900.0;
const MOST_RESULT_COLUMNS: usize = 16;

/// The time of one pass, in which each member is valued so many times.
fn pass_seconds(scheme: &Scheme, basis: &Basis, valuations: f64) -> f64 {
    let factor = if basis.cost_method == CostMethod::EntryAgeNormal { ENTRY_AGE_FACTOR } else { 1.0 };
    let valuing = factor * valuations * SECONDS_PER_TRANCHE * basis.tranches.len() as f64;
    scheme.records.rows() as f64 * (SECONDS_TO_READ + valuing)
}

pub fn estimate(plan: &Plan) -> Cost {
    let Plan { scheme, basis, .. } = plan;
    let summary = scheme.records.summary();
    let traces = plan.traced_ids.len() as f64;
    let mut seconds = FIXED_SECONDS + SECONDS_PER_TRACE * traces + pass_seconds(scheme, basis, VALUATIONS);
    seconds += pass_seconds(scheme, basis, 0.0);
    let mut bases: Vec<&Basis> = vec![basis];
    if let Some(improved) = &plan.improved_basis {
        seconds += pass_seconds(scheme, improved, 1.0);
        bases.push(improved);
    }

    let chunk_rows = summary.rows.min(CHUNK_ROWS) as f64;
    let mut bytes = (summary.chunk_memory()
        + TableBuilder::memory_for(summary.rows, MOST_RESULT_COLUMNS, summary.chunk_text_bytes))
        as f64
        + FIXED_BYTES
        + BYTES_PER_TRACE * traces
        + chunk_rows * (BYTES_PER_ROW_OF_A_CHUNK + BYTES_FOR_RATES / CHUNK_ROWS as f64)
        + BYTES_PER_ID * summary.rows as f64;
    if let Some(movement) = &plan.movement {
        seconds += pass_seconds(&movement.scheme, &movement.basis, 4.0) + pass_seconds(scheme, basis, 2.0);
        seconds += movement.steps.len() as f64 * pass_seconds(scheme, basis, 1.0);
        bytes += BYTES_PER_ID_IN_A_MOVEMENT * (movement.scheme.records.rows() + summary.rows) as f64;
        bases.extend(
            movement.steps.iter().map(|(_, basis)| basis).chain([&movement.basis, &movement.rolled_basis]),
        );
    }
    let table_rows: usize =
        bases.iter().flat_map(|basis| basis.assumptions()).map(|table| table.row_count()).sum();
    bytes += BYTES_PER_ROW_OF_AN_ASSUMPTION * table_rows as f64;
    Cost::new(seconds, bytes, "/members", "send fewer members")
}
