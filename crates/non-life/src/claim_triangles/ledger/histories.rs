//! Follows each claim through time. This is what counts it, takes its last balance in each period, holds it
//! to the cap and lists it.

use halley_method::{Checks, Context, Failure, StorageError, WarningCode};
use halley_table::{ColumnKind, Datum, Day, TableBuilder};

use super::amounts::{Amounts, or_zero};
use super::cells::Cells;
use super::claims::Claims;
use super::entries::{CLAIMS_PER_GROUP, Entries, Entry};
use super::plan::{Cohort, LedgerPlan};
use crate::claim_triangles::ClosureRule;

/// The columns of the tables that list claims. Their figures are as at the valuation date, before any cap.
pub const CLAIM_COLUMNS: [(&str, ColumnKind); 11] = [
    ("claim_id", ColumnKind::Label),
    ("segment", ColumnKind::Label),
    ("origin", ColumnKind::Label),
    ("origin_date", ColumnKind::Date),
    ("report_date", ColumnKind::Date),
    ("status", ColumnKind::Label),
    ("paid", ColumnKind::Number),
    ("case", ColumnKind::Number),
    ("incurred", ColumnKind::Number),
    ("excess_paid", ColumnKind::Number),
    ("excess_incurred", ColumnKind::Number),
];
/// A claim's case reserve is zero if it is below this share of the movements that made it.
const ROUNDING: f64 = 1e-12;
/// Single payments would almost never rise this many times and not once fall.
const SUSPICIOUS_RISES: usize = 30;

pub struct ListedClaims {
    pub claims: TableBuilder,
    pub large_losses: TableBuilder,
}

pub struct Histories<'a> {
    plan: &'a LedgerPlan,
    cells: &'a mut Cells,
    segment_names: &'a [String],
    origin_labels: Vec<String>,
    listed: ListedClaims,
    negative_cases: usize,
    /// How often a claim's payment was above its previous one, and whether any was below it.
    payment_rises: usize,
    has_payment_fallen: bool,
}

/// What holds for a claim at all dates.
struct Claim {
    cohort: Cohort,
    origin_day: Day,
    /// Without a report date, this is the date of its first transaction.
    report_day: Day,
    close_day: Option<Day>,
}

/// Where a claim stands at one date.
#[derive(Clone, Copy, Default)]
struct Standing {
    amounts: Amounts,
    is_closed: bool,
    has_been_large: bool,
}

impl<'a> Histories<'a> {
    pub fn new(plan: &'a LedgerPlan, cells: &'a mut Cells, segment_names: &'a [String]) -> Self {
        let listed = ListedClaims {
            claims: TableBuilder::new(CLAIM_COLUMNS),
            large_losses: TableBuilder::new(CLAIM_COLUMNS),
        };
        let origin_labels = plan.calendar.labels();
        Self {
            plan,
            cells,
            segment_names,
            origin_labels,
            listed,
            negative_cases: 0,
            payment_rises: 0,
            has_payment_fallen: false,
        }
    }

    pub fn follow(
        mut self,
        claims: Claims,
        mut entries: Entries,
        context: &Context,
        checks: &mut Checks,
    ) -> Result<ListedClaims, Failure> {
        let plan = self.plan;
        let counts_reports = !plan.has("reported_count");
        let groups = claims.list.chunks(CLAIMS_PER_GROUP);
        let stages = context.stages(&vec![1.0; groups.len()]);
        let mut history = Vec::new();
        for (index, (group, stage)) in groups.zip(stages).enumerate() {
            stage.finish_stage()?;
            let rows = entries.take_group(index);
            for (place, found) in group.iter().enumerate() {
                rows.history_of(place, &mut history);
                let first_day = history[0].day;
                let claim = Claim {
                    cohort: plan.cohort_of(found.segment, found.origin_day),
                    origin_day: found.origin_day,
                    report_day: found.report_day.unwrap_or(first_day),
                    close_day: found.close_day,
                };
                let is_before_start = plan.is_before_start(claim.origin_day);
                self.compare_payments(&history);
                let mut standing = self.add_history(&claim, &history, is_before_start);
                if is_before_start {
                    continue;
                }
                self.add_counts(&claim, counts_reports, &mut standing);
                self.negative_cases += usize::from(standing.amounts.case < 0.0);
                let is_known = claim.report_day.min(first_day) <= plan.valuation_day;
                if is_known && (plan.by_claim || standing.has_been_large) {
                    self.list(claims.ids.get(index * CLAIMS_PER_GROUP + place), &claim, standing)?;
                }
            }
        }
        self.warn(checks);
        Ok(self.listed)
    }

    /// Totals to date that were taken for payments only ever rise.
    fn compare_payments(&mut self, history: &[Entry]) {
        if self.has_payment_fallen {
            return;
        }
        let payments = || history.iter().filter(|entry| entry.paid > 0.0);
        for (earlier, later) in payments().zip(payments().skip(1)) {
            self.payment_rises += usize::from(later.day > earlier.day && later.paid > earlier.paid);
            self.has_payment_fallen |= later.day > earlier.day && later.paid < earlier.paid;
        }
    }

    /// Adds a claim's movements to the cells, and returns where it stands at the valuation date.
    fn add_history(&mut self, claim: &Claim, history: &[Entry], is_before_start: bool) -> Standing {
        let columns = &self.plan.amounts;
        let mut standing = Standing::default();
        let mut previous = Amounts::default();
        let mut paid = 0.0;
        let mut estimate = 0.0;
        let mut gross = 0.0;
        let mut is_closed = false;
        for (index, entry) in history.iter().enumerate() {
            paid = moved(paid, entry.paid, columns.paid_is_total);
            estimate = moved(estimate, entry.estimate, entry.estimate_is_balance);
            gross += or_zero(entry.paid).abs() + or_zero(entry.estimate).abs();
            is_closed = entry.is_closed.unwrap_or(is_closed);
            // Only the end of a day counts, since the order within it may be mere chance.
            if history.get(index + 1).is_some_and(|next| next.day == entry.day) {
                continue;
            }

            let mut amounts = columns.amounts(paid, estimate);
            if amounts.case.abs() <= ROUNDING * gross {
                amounts = Amounts { paid, case: 0.0, incurred: paid };
            }
            if self.cells.account_for(amounts - previous, is_before_start, entry.day) {
                let is_closed = match self.plan.closed_by {
                    Some(ClosureRule::StatusAfter) => is_closed,
                    Some(ClosureRule::ZeroCase) => amounts.case == 0.0,
                    _ => false,
                };
                standing =
                    self.add_movement(claim, entry, standing, Standing { amounts, is_closed, ..standing });
            }
            previous = amounts;
        }
        standing
    }

    #[inline]
    fn add_movement(&mut self, claim: &Claim, entry: &Entry, before: Standing, after: Standing) -> Standing {
        let cap = self.plan.claim_cap.unwrap_or(f64::INFINITY);
        let is_large = |standing: Standing| standing.amounts.paid.max(standing.amounts.incurred) > cap;
        if let Some(cell) = self.cells.at(claim.cohort, entry.day) {
            cell.add(after.amounts.capped(cap) - before.amounts.capped(cap));
        }
        // A claim cannot close before it has been reported.
        if after.is_closed != before.is_closed
            && let Some(cell) = self.cells.at(claim.cohort, entry.day.max(claim.report_day))
        {
            cell.closed += if after.is_closed { 1.0 } else { -1.0 };
        }
        if (is_large(before) || is_large(after))
            && let Some(cell) = self.cells.excess_at(claim.cohort, entry.day)
        {
            let excess = |standing: Standing| standing.amounts - standing.amounts.capped(cap);
            cell.add(excess(after) - excess(before));
            cell.reported += f64::from(is_large(after)) - f64::from(is_large(before));
        }
        Standing { has_been_large: before.has_been_large || is_large(after), ..after }
    }

    /// A claim counts from its report date even if its first transaction is after the valuation date.
    fn add_counts(&mut self, claim: &Claim, counts_reports: bool, standing: &mut Standing) {
        if counts_reports && let Some(cell) = self.cells.at(claim.cohort, claim.report_day) {
            cell.reported += 1.0;
        }
        if self.plan.closed_by == Some(ClosureRule::CloseDate)
            && let Some(close_day) = claim.close_day
            && let Some(cell) = self.cells.at(claim.cohort, close_day.max(claim.report_day))
        {
            cell.closed += 1.0;
            standing.is_closed = true;
        }
    }

    fn list(&mut self, id: &str, claim: &Claim, standing: Standing) -> Result<(), StorageError> {
        let LedgerPlan { amounts: columns, claim_cap, closed_by, .. } = self.plan;
        let amounts = standing.amounts;
        let excess = claim_cap.map(|cap| amounts - amounts.capped(cap));
        let number = |is_known: bool, number: Option<f64>| match number {
            Some(number) if is_known => Datum::Number(number),
            _ => Datum::Blank,
        };
        let status = match closed_by {
            None | Some(ClosureRule::ClosedCount) => "",
            Some(_) if standing.is_closed => "closed",
            Some(_) => "open",
        };
        let row = [
            Datum::Label(id),
            Datum::Label(&self.segment_names[claim.cohort.segment as usize]),
            Datum::Label(&self.origin_labels[claim.cohort.origin as usize]),
            Datum::Date(claim.origin_day),
            Datum::Date(claim.report_day),
            Datum::Label(status),
            number(columns.has_paid, Some(amounts.paid)),
            number(columns.has_case(), Some(amounts.case)),
            number(columns.has_incurred(), Some(amounts.incurred)),
            number(columns.has_paid, excess.map(|excess| excess.paid)),
            number(columns.has_incurred(), excess.map(|excess| excess.incurred)),
        ];
        if standing.has_been_large {
            self.listed.large_losses.push_row(&row)?;
        }
        if self.plan.by_claim { self.listed.claims.push_row(&row) } else { Ok(()) }
    }

    fn warn(&self, checks: &mut Checks) {
        if !self.plan.amounts.paid_is_total
            && self.payment_rises >= SUSPICIOUS_RISES
            && !self.has_payment_fallen
        {
            let message = "No claim's `paid` ever falls from one date to the next, so it may be a total to \
                           date, which was added up. If so, set `transactions.columns.paid_to_date` to its \
                           heading.";
            checks.warn(WarningCode::LedgerDoubt, message);
        }
        if self.plan.amounts.has_case() && self.negative_cases > 0 {
            let message = format!(
                "{} claims have a case reserve below zero at the valuation date. Check that the ledger has \
                 their first rows, and that a balance was not taken for a change.",
                self.negative_cases
            );
            checks.warn(WarningCode::LedgerDoubt, message);
        }
    }
}

/// A claim's total after a row. A row that does not give the amount leaves it as it was.
#[inline]
fn moved(total: f64, given: f64, is_balance: bool) -> f64 {
    if given.is_nan() {
        total
    } else if is_balance {
        given
    } else {
        total + given
    }
}
