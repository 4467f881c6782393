//! Goes through a ledger's rows once, a chunk at a time.

use std::ops::Range;

use halley_input::child_pointer;
use halley_method::{Checks, ErrorCode, Refusal, WarningCode};
use halley_table::{Chunk, Day, Labels, shortened};

use super::amounts::{ChunkAmounts, RowAmounts, or_zero};
use super::cells::Cells;
use super::claims::{Claims, Wanted};
use super::entries::{Entries, Entry};
use super::plan::{Cohort, LedgerPlan};
use super::segments::Segments;
use crate::claim_triangles::RowCounts;
use crate::claim_triangles::calendar::MAX_CELLS;

/// The claims of this many rows are looked up before any of the rows is added. The processor can then wait
/// for many of them at once.
const BATCH_ROWS: usize = 256;

pub struct Scan<'a> {
    plan: &'a LedgerPlan,
    pub cells: Cells,
    pub claims: Claims,
    pub entries: Entries,
    pub segments: Segments,
    pub rows: RowCounts,
    pub recoveries: f64,
    segment_count: usize,
}

/// The columns of one chunk.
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
    amounts: ChunkAmounts<'a>,
}

/// One row's dates, of which none is before its origin date.
struct Dates {
    origin: Day,
    transaction: Day,
    report: Option<Day>,
    close: Option<Day>,
}

impl<'a> Columns<'a> {
    fn of(chunk: &'a Chunk, plan: &'a LedgerPlan) -> Self {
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
            amounts: plan.amounts.in_chunk(chunk),
        }
    }

    #[inline]
    fn id(&self, row: usize) -> &'a str {
        self.ids.map_or("", |ids| ids.get(row))
    }

    #[inline]
    fn is_closed(&self, row: usize) -> Option<bool> {
        let status = self.statuses?.get(row);
        (!status.is_empty()).then(|| status == "closed")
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
            claims: Claims::new(
                plan.exact_labels,
                plan.by_claim || plan.claim_cap.is_some(),
                if plan.has("claim_id") { rows } else { 0 },
            ),
            entries: Entries::default(),
            segments: Segments::new(plan.exact_labels),
            rows: RowCounts { read: rows, ..RowCounts::default() },
            recoveries: 0.0,
            segment_count: 0,
        }
    }

    /// A row at fault is recorded in `checks`. The scan stops only if it cannot go on.
    pub fn add(&mut self, chunk: &Chunk, checks: &mut Checks) -> Result<(), Refusal> {
        let columns = Columns::of(chunk, self.plan);
        for start in (0..chunk.rows).step_by(BATCH_ROWS) {
            let rows = start..chunk.rows.min(start + BATCH_ROWS);
            let wanted = self.claims_of(&columns, rows.clone());
            self.make_room_for_segments(checks)?;
            let known_claims = self.claims.find_many(&wanted, |position| columns.id(start + position));
            for ((row, wanted), known_claim) in rows.zip(&wanted).zip(known_claims) {
                let Some(dates) = self.dates_of(&columns, row, checks) else { continue };
                let amounts = columns.amounts.of_row(row);
                self.count_row(&columns, row, wanted.segment, &dates);
                self.recoveries += or_zero(amounts.recovery);
                if columns.ids.is_none() {
                    self.add_movement(wanted.segment, &dates, amounts);
                    continue;
                }
                let claim = known_claim
                    .unwrap_or_else(|| self.claims.find_or_add(wanted, columns.id(row), dates.origin))
                    as usize;
                if self.claims.list[claim].origin_day != dates.origin {
                    self.check_origin(&columns, row, claim, dates.origin, checks);
                }
                self.keep_row(claim, &dates, amounts, columns.is_closed(row));
            }
        }
        if checks.is_full() { checks.passed() } else { Ok(()) }
    }

    #[inline(never)]
    fn claims_of(&mut self, columns: &Columns, rows: Range<usize>) -> Vec<Wanted> {
        let mut wanted = Vec::with_capacity(rows.len());
        for row in rows {
            let segment = self.segments.number_of(&columns.segments, row);
            wanted.push(self.claims.wanted(columns.ids.map_or("".into(), |ids| ids.span(row)), segment));
        }
        wanted
    }

    fn make_room_for_segments(&mut self, checks: &mut Checks) -> Result<(), Refusal> {
        if self.segment_count == self.segments.names().len() {
            return Ok(());
        }
        self.segment_count = self.segments.names().len();
        if self.segment_count * self.cells.per_segment() > MAX_CELLS {
            let complaint = format!(
                "gives triangles of more than {MAX_CELLS} cells in all, which is the limit; use fewer \
                 segments, a longer grain or a later `from_date`"
            );
            checks.refuse("/transactions", ErrorCode::TooLong, complaint);
            checks.passed()?;
        }
        self.cells.make_room_for(self.segment_count);
        Ok(())
    }

    #[inline(always)]
    fn dates_of(&mut self, columns: &Columns, row: usize, checks: &mut Checks) -> Option<Dates> {
        let origin = columns.origin_days[row]?;
        let transaction = columns.transaction_days[row]?;
        let report = columns.report_days.and_then(|days| days[row]);
        let close = columns.close_days.and_then(|days| days[row]);
        let is_early = |day: Option<Day>| day.is_some_and(|day| day < origin);
        if transaction < origin || is_early(report) || is_early(close) {
            if !self.plan.moves_early_dates {
                self.refuse_early_date(columns, row, origin, checks);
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

    #[cold]
    fn refuse_early_date(&self, columns: &Columns, row: usize, origin: Day, checks: &mut Checks) {
        let given = [
            ("transaction_date", Some(columns.transaction_days)),
            ("report_date", columns.report_days),
            ("close_date", columns.close_days),
        ];
        let mut filled = given.into_iter().filter_map(|(name, days)| Some((name, days?[row]?)));
        if let Some((name, day)) = filled.find(|&(_, day)| day < origin) {
            let complaint = format!(
                "is {day}, which is before the row's `{}`, {origin}; correct it, or set `early_dates` to \
                 `move_to_origin`",
                self.plan.origin_column
            );
            checks.refuse(&columns.pointer(row, name), ErrorCode::Conflict, complaint);
        }
    }

    /// Counts the row itself, and any claims that it says were reported or closed.
    #[inline(always)]
    fn count_row(&mut self, columns: &Columns, row: usize, segment: u32, dates: &Dates) {
        if self.plan.is_before_start(dates.origin) {
            self.rows.before_start += 1;
            return;
        }
        if dates.transaction > self.plan.valuation_day {
            self.rows.after_valuation += 1;
        } else {
            self.rows.used += 1;
        }
        if columns.reported_counts.is_some() || columns.closed_counts.is_some() {
            self.add_given_counts(columns, row, self.plan.cohort_of(segment, dates.origin), dates);
        }
    }

    /// Adds a row that belongs to no claim straight to its cell.
    fn add_movement(&mut self, segment: u32, dates: &Dates, amounts: RowAmounts) {
        let plan = self.plan;
        let movement = plan.amounts.amounts(or_zero(amounts.paid), or_zero(amounts.estimate));
        if self.cells.account_for(movement, plan.is_before_start(dates.origin), dates.transaction)
            && let Some(cell) = self.cells.at(plan.cohort_of(segment, dates.origin), dates.transaction)
        {
            cell.add(movement);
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

    /// A claim's rows may differ in their origin date, but not in their origin.
    #[cold]
    fn check_origin(&self, columns: &Columns, row: usize, claim: usize, day: Day, checks: &mut Checks) {
        let earlier_day = self.claims.list[claim].origin_day;
        let origin_of = |day: Day| (self.plan.is_before_start(day), self.plan.cohort_of(0, day));
        if origin_of(day) != origin_of(earlier_day) {
            let complaint = format!(
                "is {day}, but an earlier row of claim \"{}\" has {earlier_day}, in another origin; if they \
                 are two claims, join another column to the id, as in `transactions.columns.claim_id` = \
                 \"Number+Year\"",
                shortened(columns.id(row)),
            );
            checks.refuse(&columns.pointer(row, self.plan.origin_column), ErrorCode::Conflict, complaint);
        }
    }

    #[inline(always)]
    fn keep_row(&mut self, index: usize, dates: &Dates, amounts: RowAmounts, is_closed: Option<bool>) {
        if dates.report.is_some() || dates.close.is_some() {
            let claim = &mut self.claims.list[index];
            claim.report_day = claim.report_day.into_iter().chain(dates.report).min();
            claim.close_day = claim.close_day.max(dates.close);
        }
        let RowAmounts { paid, estimate, estimate_is_balance, .. } = amounts;
        let day = dates.transaction;
        self.entries.keep(index, Entry { paid, estimate, day, estimate_is_balance, is_closed, place: 0 });
    }

    pub fn warn(&self, checks: &mut Checks) {
        self.segments.warn(checks);
        if self.rows.moved_to_origin > 0 {
            let message = format!(
                "{} rows had a date before their origin date, which took its place.",
                self.rows.moved_to_origin
            );
            checks.warn(WarningCode::LedgerDoubt, message);
        }
    }
}
