//! Estimates the time and memory that a plan will take. Times are in nanoseconds on one core, and memory is
//! in bytes.

use halley_method::Cost;
use halley_table::{CHUNK_ROWS, TableBuilder};

use super::Plan;
use crate::life_projection::PolicyType;
use crate::life_projection::basis::Basis;
use crate::life_projection::book::Book;
use crate::life_projection::engine::MOST_MONTHS;

const SECONDS_PER_NANOSECOND: f64 = 1e-9;
/// A policy with no term is taken to last until about this age.
const LAST_AGE: f64 = 118.0;
const USUAL_AGE: f64 = 55.0;

/// A row is read, checked and put into a batch.
const TIME_PER_ROW: f64 = 400.0;
const TIME_PER_MONTH: f64 = 2.0;
const TIME_PER_MONTH_OF_AN_ACCOUNT: f64 = 3.0;
/// Each month of a result is written into it, and into its tables.
const TIME_PER_REPORTED_MONTH: f64 = 30_000.0;
const TIME_PER_DRAWN_MONTH: f64 = 15.0;
const TIME_PER_UPLOADED_MONTH: f64 = 60.0;
/// Solving a premium takes about this many runs, without an account and with one.
const RUNS_TO_SOLVE: f64 = 3.0;
const RUNS_TO_SOLVE_AN_ACCOUNT: f64 = 90.0;
/// The capital takes the base run, six life stresses and two interest-rate stresses.
const CAPITAL_RUNS: f64 = 9.0;
const RUNS_AT_EACH_ANNIVERSARY: f64 = 7.0;

/// The policies of one chunk, the list of their rates, and each thread's sums by month.
const BYTES_PER_ROW_OF_A_CHUNK: f64 = 2500.0;
const BYTES_FOR_RATES_AND_SUMS: f64 = 100e6;
const BYTES_PER_REPORTED_MONTH: f64 = 8000.0;
const BYTES_PER_ID: f64 = 16.0;
const BYTES_PER_ID_IN_A_MOVEMENT: f64 = 150.0;
const BYTES_PER_SCENARIO_MONTH: f64 = 24.0;
const BYTES_PER_ROW_OF_AN_ASSUMPTION: f64 = 900.0;
const MOST_RESULT_COLUMNS: usize = 30;

/// What the summary of a book says about its length.
pub struct Size {
    pub rows: f64,
    /// The months that a policy still has to run, on average and at most.
    pub mean_months: f64,
    pub most_months: f64,
    has_accounts: bool,
}

impl Size {
    pub fn of(book: &Book) -> Self {
        let records = &book.records;
        let rows = records.rows() as f64;
        let mean = |field: &str| records.column(field).map(|column| column.sum / column.filled as f64);
        let filled_share =
            |field: &str| records.column(field).map_or(0.0, |column| column.filled as f64 / rows);
        let middle_month = |field: &str| {
            let days = records.column(field)?.dates()?;
            Some(
                f64::from(book.calendar.month_of(*days.start())? + book.calendar.month_of(*days.end())?)
                    / 2.0,
            )
        };

        let duration =
            mean("duration_months").or(middle_month("issue_date").map(|month| -month)).unwrap_or_default();
        let age = mean("age").or(mean("entry_age").map(|age| age + duration / 12.0)).unwrap_or(USUAL_AGE);
        let for_life = 12.0 * (LAST_AGE - age).max(1.0);
        let by_term = mean("term").filter(|&years| years > 0.0).map(|years| 12.0 * years - duration);
        let with_term = by_term.or(middle_month("maturity_date")).unwrap_or(for_life).max(12.0);
        let share_with_term = filled_share("term").max(filled_share("maturity_date"));

        let longest_term =
            records.column("term").filter(|column| column.least > 0.0 && column.filled == records.rows());
        let latest_sale = records.column("duration_months").map_or(0.0, |column| -column.least.min(0.0));
        Self {
            rows,
            mean_months: share_with_term * with_term + (1.0 - share_with_term) * for_life,
            most_months: latest_sale + 12.0 * longest_term.map_or(LAST_AGE, |column| column.greatest),
            has_accounts: book.products.may_have(PolicyType::Savings, records),
        }
    }

    /// The time of one pass through the book, in which each policy is projected this many times.
    pub fn pass(&self, runs: f64) -> f64 {
        let time_per_month = if self.has_accounts { TIME_PER_MONTH_OF_AN_ACCOUNT } else { TIME_PER_MONTH };
        self.rows * (TIME_PER_ROW + runs * self.mean_months * time_per_month)
    }

    /// At most this many rows have an account.
    pub fn account_rows(&self, book: &Book) -> f64 {
        book.records.column("account_value").map_or(self.rows, |column| column.filled as f64)
    }

    pub fn memory_of_pass(&self, book: &Book, basis: &Basis) -> f64 {
        let summary = book.records.summary();
        let chunk_rows = summary.rows.min(CHUNK_ROWS) as f64;
        let table_rows: usize = basis.assumptions().map(|(_, assumption)| assumption.row_count()).sum();
        summary.chunk_memory() as f64
            + TableBuilder::memory_for(summary.rows, MOST_RESULT_COLUMNS, summary.chunk_text_bytes) as f64
            + BYTES_PER_ROW_OF_A_CHUNK * chunk_rows
            + BYTES_FOR_RATES_AND_SUMS * (0.2 + 0.8 * chunk_rows / CHUNK_ROWS as f64)
            + BYTES_PER_ROW_OF_AN_ASSUMPTION * table_rows as f64
            + BYTES_PER_ID * self.rows
    }
}

pub fn estimate(plan: &Plan) -> Cost {
    let size = Size::of(&plan.book);
    let projections = if plan.fund_returns.is_some() { 2.0 } else { 1.0 };
    let reported_months =
        projections * (2 + plan.traced_ids.len()) as f64 * size.most_months.min(MOST_MONTHS as f64);
    let mut time = projections * size.pass(1.0) + TIME_PER_REPORTED_MONTH * reported_months;
    let mut bytes = size.memory_of_pass(&plan.book, &plan.basis) + BYTES_PER_REPORTED_MONTH * reported_months;
    let mut pointer = "/policies";
    let mut remedy = "send fewer policies";

    if plan.basis.target_margin.is_some() {
        let runs = if size.has_accounts { RUNS_TO_SOLVE_AN_ACCOUNT } else { RUNS_TO_SOLVE };
        time += size.pass(2.0 * runs);
    }
    if let Some(movement) = &plan.movement {
        let earlier = Size::of(&movement.book);
        time += 2.0 * earlier.pass(1.0) + (2 + movement.steps.len()) as f64 * 2.0 * size.pass(1.0);
        bytes += BYTES_PER_ID_IN_A_MOVEMENT * (earlier.rows + size.rows);
    }
    if let Some(capital) = &plan.capital {
        // At an anniversary, a policy has on average half of its months left.
        let later_runs =
            if capital.reprojects() { RUNS_AT_EACH_ANNIVERSARY * size.mean_months / 20.0 } else { 0.0 };
        if size.pass(later_runs) > 2.0 * time {
            pointer = "/capital/risk_margin/future_capital";
            remedy = "choose `by_driver`, or send fewer policies";
        }
        time += size.pass(CAPITAL_RUNS + later_runs);
    }
    if let Some(guarantees) = &plan.guarantees {
        let scenario_months = guarantees.scenario_months(size.most_months);
        let time_per_month =
            if guarantees.is_drawn() { TIME_PER_DRAWN_MONTH } else { TIME_PER_UPLOADED_MONTH };
        let share_of_savings = size.account_rows(&plan.book) / size.rows;
        let scenario_time = share_of_savings * size.pass(guarantees.most_scenarios() as f64 / 2.0)
            + time_per_month * scenario_months;
        if scenario_time > time {
            pointer = "/guarantees";
            remedy = "use fewer scenarios, or send fewer policies";
        }
        time += scenario_time;
        bytes += BYTES_PER_SCENARIO_MONTH * scenario_months;
    }
    Cost::new(SECONDS_PER_NANOSECOND * time, bytes, pointer, remedy)
}
