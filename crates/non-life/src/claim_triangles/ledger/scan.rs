//! Goes through a ledger's rows once, a chunk at a time.

use halley_input::{Spellings, child_pointer};
use halley_method::{Checks, ErrorCode, Refusal, WarningCode};
use halley_table::{Chunk, Day, Labels, shortened};

use super::amounts::{RowAmounts, check_sign_of_recoveries, or_zero};
use super::cells::{Cells, Cohort};
use super::claims::{Claim, Claims, Entry};
use super::plan::LedgerPlan;
use crate::claim_triangles::RowCounts;
use crate::claim_triangles::calendar::MAX_CELLS;

/// This stands in a segment's name for a cell that is blank.
const BLANK_LABEL: &str = "(blank)";
/// Single payments would almost never rise this many times and not once fall.
const SUSPICIOUS_RISES: usize = 30;

pub struct Scan<'a> {
    plan: &'a LedgerPlan,
    pub cells: Cells,
    pub claims: Claims,
    pub segments: Spellings,
    pub rows: RowCounts,
    segment_count: usize,
    /// Room to join the labels of a segment.
    joined_label: String,
    has_blank_segment: bool,
    recoveries: f64,
    /// How often a claim's later payment was above an earlier one, and how often it was below.
    rises: usize,
    falls: usize,
}

/// The columns of one chunk, apart from its amounts.
struct Columns<'a> {
    first_row: usize,
    origin_days: &'a [Option<Day>],
    transaction_days: &'a [Option<Day>],
    report_days: Option<&'a [Option<Day>]>,
    close_days: Option<&'a [Option<Day>]>,
    ids: Option<&'a Labels>,
    statuses: Option<&'a Labels>,
    reported_counts: Option<&'a [f64]>,
    closed_counts: Option<&'a [f64]>,
    segments: Vec<&'a Labels>,
}

/// One row's dates, of which none is before its origin date.
struct Dates {
    origin: Day,
    transaction: Day,
    report: Option<Day>,
    close: Option<Day>,
}

impl<'a> Columns<'a> {
    fn of(chunk: &'a Chunk, plan: &LedgerPlan) -> Self {
        Self {
            first_row: chunk.first_row,
            origin_days: chunk.dates(plan.origin_column).unwrap_or_default(),
            transaction_days: chunk.dates("transaction_date").unwrap_or_default(),
            report_days: chunk.dates("report_date"),
            close_days: chunk.dates("close_date"),
            ids: chunk.labels("claim_id"),
            statuses: chunk.labels("status_after"),
            reported_counts: chunk.numbers("reported_count"),
            closed_counts: chunk.numbers("closed_count"),
            segments: plan.segment_columns.iter().filter_map(|name| chunk.labels(name)).collect(),
        }
    }

    fn pointer(&self, row: usize, column: &str) -> String {
        child_pointer(&format!("/transactions/{}", self.first_row + row), column)
    }
}

impl<'a> Scan<'a> {
    pub fn new(plan: &'a LedgerPlan) -> Self {
        let rows = plan.transactions.rows();
        Self {
            plan,
            cells: Cells::new(plan),
            claims: Claims::new(plan.exact_labels, if plan.needs_histories() { rows } else { 0 }),
            segments: Spellings::new(plan.exact_labels),
            rows: RowCounts { read: rows, ..RowCounts::default() },
            segment_count: 0,
            joined_label: String::new(),
            has_blank_segment: false,
            recoveries: 0.0,
            rises: 0,
            falls: 0,
        }
    }

    /// A row at fault is recorded in `checks`. The scan stops only if it cannot go on.
    pub fn add(&mut self, chunk: &Chunk, checks: &mut Checks) -> Result<(), Refusal> {
        let columns = Columns::of(chunk, self.plan);
        let amounts = self.plan.amounts.in_chunk(chunk);
        for row in 0..chunk.rows {
            let segment = self.segment_of(&columns, row, checks)?;
            if let Some(dates) = self.dates_of(&columns, row, checks) {
                self.add_row(&columns, row, segment, &dates, amounts.of_row(row), checks);
            }
        }
        if self.rows.read == chunk.first_row + chunk.rows {
            check_sign_of_recoveries(self.recoveries, checks);
        }
        if checks.is_full() { checks.passed() } else { Ok(()) }
    }

    #[inline]
    fn segment_of(&mut self, columns: &Columns, row: usize, checks: &mut Checks) -> Result<u32, Refusal> {
        self.joined_label.clear();
        for (index, labels) in columns.segments.iter().enumerate() {
            let label = labels.get(row);
            self.has_blank_segment |= label.is_empty();
            self.joined_label.push_str(if index == 0 { "" } else { " / " });
            self.joined_label.push_str(if label.is_empty() { BLANK_LABEL } else { label });
        }
        let segment = self.segments.number_of(&self.joined_label);
        if segment == self.segment_count {
            self.segment_count += 1;
            if self.segment_count * self.cells.per_segment() > MAX_CELLS {
                let complaint = format!(
                    "gives triangles of more than {MAX_CELLS} cells in all, which is the limit; use fewer \
                     segments, a longer grain or a later `from_date`"
                );
                checks.refuse("/transactions", ErrorCode::TooLong, complaint);
                checks.passed()?;
            }
            self.cells.make_room_for(self.segment_count);
        }
        Ok(segment as u32)
    }

    #[inline]
    fn dates_of(&mut self, columns: &Columns, row: usize, checks: &mut Checks) -> Option<Dates> {
        let origin = columns.origin_days[row]?;
        let transaction = columns.transaction_days[row]?;
        let report = columns.report_days.and_then(|days| days[row]);
        let close = columns.close_days.and_then(|days| days[row]);
        let given = [("transaction_date", Some(transaction)), ("report_date", report), ("close_date", close)];
        if let Some((name, Some(day))) =
            given.into_iter().find(|(_, day)| day.is_some_and(|day| day < origin))
        {
            if !self.plan.moves_early_dates {
                let complaint = format!(
                    "is {day}, which is before the row's `{}`, {origin}; correct it, or set `early_dates` to \
                     `move_to_origin`",
                    self.plan.origin_column
                );
                checks.refuse(&columns.pointer(row, name), ErrorCode::Conflict, complaint);
                return None;
            }
            self.rows.moved_to_origin += 1;
        }
        let moved = |day: Day| day.max(origin);
        Some(Dates {
            origin,
            transaction: moved(transaction),
            report: report.map(moved),
            close: close.map(moved),
        })
    }

    #[inline]
    fn add_row(
        &mut self,
        columns: &Columns,
        row: usize,
        segment: u32,
        dates: &Dates,
        amounts: RowAmounts,
        checks: &mut Checks,
    ) {
        let plan = self.plan;
        let is_before_start = plan.from_day.is_some_and(|from_day| dates.origin < from_day);
        if is_before_start {
            self.rows.before_start += 1;
        } else if dates.transaction > plan.valuation_day {
            self.rows.after_valuation += 1;
        } else {
            self.rows.used += 1;
        }
        self.recoveries += or_zero(amounts.recovery);

        // An origin outside the triangles gets a number too, but no cell is ever looked up by it.
        let origin = if is_before_start { 0 } else { plan.calendar.origin_of(dates.origin.month()) as u32 };
        let cohort = Cohort { segment, origin };
        if !is_before_start {
            self.add_given_counts(columns, row, cohort, dates);
        }
        let claim = columns.ids.map(|ids| {
            self.note_claim(ids.get(row), cohort, dates, || columns.pointer(row, plan.origin_column), checks)
        });
        if let Some(claim) = claim {
            self.note_payment(claim, dates.transaction, amounts.paid as f32);
        }
        match claim {
            Some(claim) if plan.needs_histories() => {
                let status =
                    columns.statuses.map(|statuses| statuses.get(row)).filter(|status| !status.is_empty());
                let RowAmounts { paid, estimate, estimate_is_balance, .. } = amounts;
                let is_closed = status.map(|status| status == "closed");
                self.claims.keep(
                    claim,
                    Entry { paid, estimate, day: dates.transaction, estimate_is_balance, is_closed },
                );
            }
            _ => {
                let movement = plan.amounts.amounts(or_zero(amounts.paid), or_zero(amounts.estimate));
                if self.cells.account_for(movement, is_before_start, dates.transaction)
                    && let Some(cell) = self.cells.at(cohort, dates.transaction)
                {
                    cell.add(movement);
                }
            }
        }
    }

    /// A count falls on the row's own date of report or of closing, if it has one.
    #[inline]
    fn add_given_counts(&mut self, columns: &Columns, row: usize, cohort: Cohort, dates: &Dates) {
        if let Some(counts) = columns.reported_counts
            && let Some(cell) = self.cells.at(cohort, dates.report.unwrap_or(dates.transaction))
        {
            cell.reported += or_zero(counts[row]);
        }
        if let Some(counts) = columns.closed_counts {
            // A claim that was reopened carries the date of its last closing in every row.
            let day = if columns.ids.is_some() {
                dates.transaction
            } else {
                dates.close.unwrap_or(dates.transaction)
            };
            if let Some(cell) = self.cells.at(cohort, day) {
                cell.closed += or_zero(counts[row]);
            }
        }
    }

    /// Finds the row's claim, and gives it the row's dates.
    #[inline]
    fn note_claim(
        &mut self,
        id: &str,
        cohort: Cohort,
        dates: &Dates,
        pointer: impl Fn() -> String,
        checks: &mut Checks,
    ) -> usize {
        let index = self.claims.find_or_add(id, Claim::new(cohort, dates.origin, dates.transaction));
        let claim = &mut self.claims.list[index];
        let is_before_start = |day: Day| self.plan.from_day.is_some_and(|from_day| day < from_day);
        if claim.cohort != cohort || is_before_start(claim.origin_day) != is_before_start(dates.origin) {
            let complaint = format!(
                "is {}, but an earlier row of claim \"{}\" has {}, in another origin; if they are two \
                 claims, join \
                 another column to the id, as in `transactions.columns.claim_id` = \"Number+Year\"",
                dates.origin,
                shortened(id),
                claim.origin_day
            );
            checks.refuse(&pointer(), ErrorCode::Conflict, complaint);
        }
        claim.first_transaction_day = claim.first_transaction_day.min(dates.transaction);
        claim.report_day = claim.report_day.into_iter().chain(dates.report).min();
        claim.close_day = claim.close_day.max(dates.close);
        index
    }

    /// Totals to date that were taken for payments rise with time, in whatever order the rows come.
    #[inline]
    fn note_payment(&mut self, claim: usize, day: Day, paid: f32) {
        if paid > 0.0
            && let Some((other_day, other_paid)) = self.claims.list[claim].last_payment.replace((day, paid))
            && day != other_day
        {
            let change = if day > other_day { paid - other_paid } else { other_paid - paid };
            self.rises += usize::from(change > 0.0);
            self.falls += usize::from(change < 0.0);
        }
    }

    pub fn warn(&self, checks: &mut Checks) {
        if !self.plan.amounts.paid_is_total && self.rises >= SUSPICIOUS_RISES && self.falls == 0 {
            let message = "No claim's `paid` ever falls from one date to the next, so it may be a total to \
                           date, which was added up. If so, set `transactions.columns.paid_to_date` to its \
                           heading.";
            checks.warn(WarningCode::LedgerDoubt, message);
        }
        self.segments.warn("/transactions", "segments", checks);
        if self.has_blank_segment {
            let message =
                format!("Some rows have a blank for their segment, and are kept apart as \"{BLANK_LABEL}\".");
            checks.warn(WarningCode::BlankCells, message);
        }
        if self.rows.moved_to_origin > 0 {
            let message = format!(
                "{} rows had a date before their origin date, which took its place.",
                self.rows.moved_to_origin
            );
            checks.warn(WarningCode::LedgerDoubt, message);
        }
    }
}
