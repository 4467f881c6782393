//! Checks a ledger by its summary, and finds what it can give.

use halley_input::{LABEL_PREFIX, suggestion};
use halley_method::vocabulary::{Date, Label};
use halley_method::{Checks, ErrorCode, Records, WarningCode};
use halley_table::{Day, shortened};

use super::amounts::AmountColumns;
use crate::claim_triangles::calendar::{Calendar, Grains};
use crate::claim_triangles::{ClaimTrianglesRequest, ClosureRule, EarlyDates};

/// The ids of all the claims share one buffer, whose places are counted in 32 bits.
const MAX_ID_BYTES: f64 = u32::MAX as f64;

#[derive(Debug)]
pub struct LedgerPlan {
    pub transactions: Records,
    pub calendar: Calendar,
    pub valuation_day: Day,
    pub from_day: Option<Day>,
    /// The column of the dates that decide the origins.
    pub origin_column: &'static str,
    /// The columns whose labels together name a segment.
    pub segment_columns: Vec<String>,
    pub amounts: AmountColumns,
    pub claim_cap: Option<f64>,
    pub closed_by: Option<ClosureRule>,
    pub moves_early_dates: bool,
    pub by_claim: bool,
    pub exact_labels: bool,
}

/// One origin of one segment. Its dates are the valuation date or earlier.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cohort {
    pub segment: u32,
    pub origin: u32,
}

impl LedgerPlan {
    pub fn new(
        request: &mut ClaimTrianglesRequest,
        transactions: Records,
        grains: Grains,
        checks: &mut Checks,
    ) -> Option<Self> {
        let origin_column = request.origin.field();
        let Some(origin_days) = transactions.column(origin_column).and_then(|column| column.dates()) else {
            let complaint = format!(
                "has no `{origin_column}`, which `origin` calls for; set \
                 `transactions.columns.{origin_column}` to its heading, or choose another `origin`"
            );
            checks.refuse("/transactions", ErrorCode::MissingField, complaint);
            return None;
        };
        let valuation_day = valuation_day(request, &transactions, grains, checks)?;
        let from_day = request.from_date.map(|date| day_of(date, "/from_date", checks));
        let oldest_day = *origin_days.start().max(from_day.flatten().as_ref().unwrap_or(origin_days.start()));
        if oldest_day > valuation_day {
            let complaint = format!("is before the first origin date that is used, which is {oldest_day}");
            checks.refuse("/valuation_date", ErrorCode::OutOfRange, complaint);
            return None;
        }

        let amounts = AmountColumns::of(&transactions, checks)?;
        let plan = Self {
            calendar: Calendar::new(grains, oldest_day.month(), valuation_day.month() + 1),
            valuation_day,
            from_day: from_day.flatten(),
            origin_column,
            segment_columns: segment_columns(request.segment_by.as_deref(), &transactions, checks),
            claim_cap: request.claim_cap,
            closed_by: closure_rule(&transactions, &amounts),
            moves_early_dates: request.early_dates == EarlyDates::MoveToOrigin,
            by_claim: request.by_claim,
            exact_labels: request.exact_labels == Some(true),
            amounts,
            transactions,
        };
        plan.check(oldest_day, checks);
        Some(plan)
    }

    pub fn has(&self, column: &str) -> bool {
        self.transactions.column(column).is_some()
    }

    pub fn has_reported_counts(&self) -> bool {
        self.has("claim_id") || self.has("reported_count")
    }

    /// Whether each claim must be followed through time, and not only its movements added up.
    fn needs_histories(&self) -> bool {
        self.amounts.has_balances
            || self.claim_cap.is_some()
            || self.by_claim
            || matches!(self.closed_by, Some(ClosureRule::StatusAfter | ClosureRule::ZeroCase))
    }

    /// Whether claims with this origin date are left out by `from_date`.
    #[inline]
    pub fn is_before_start(&self, origin_day: Day) -> bool {
        self.from_day.is_some_and(|from_day| origin_day < from_day)
    }

    /// An origin outside the triangles gets a number too, but no cell is ever looked up by it.
    #[inline]
    pub(super) fn cohort_of(&self, segment: u32, origin_day: Day) -> Cohort {
        let origin =
            if self.is_before_start(origin_day) { 0 } else { self.calendar.origin_of(origin_day.month()) };
        Cohort { segment, origin: origin as u32 }
    }

    /// The columns that are read.
    pub fn column_names(&self) -> Vec<&str> {
        let mut names = vec![
            "claim_id",
            "report_date",
            "transaction_date",
            "close_date",
            "status_after",
            "reported_count",
            "closed_count",
            self.origin_column,
        ];
        names.extend(&self.amounts.names);
        names.extend(self.segment_columns.iter().map(String::as_str));
        names.retain(|name| self.has(name));
        names
    }

    /// There cannot be more segments than this, and there may be far fewer.
    pub fn most_segments(&self) -> usize {
        let rows = self.transactions.rows();
        let label_count = |name: &String| {
            let column = self.transactions.column(name)?;
            Some(column.labels.as_ref()?.len() + usize::from(column.filled < rows))
        };
        let counts = self.segment_columns.iter().map(|name| label_count(name).unwrap_or(rows));
        counts.fold(1, usize::saturating_mul).min(rows)
    }

    fn check(&self, oldest_day: Day, checks: &mut Checks) {
        if self.calendar.has_too_many_periods() {
            let complaint = format!(
                "has origin dates from {oldest_day}, which makes too many ages; set `from_date`, or choose \
                 a longer `development_grain`"
            );
            checks.refuse("/transactions", ErrorCode::TooLong, complaint);
        }
        if !self.amounts.has_paid && !self.amounts.has_estimate && !self.has_reported_counts() {
            let complaint = "has no amounts and no counts; set `transactions.columns.paid` to the heading \
                             of the payments";
            checks.refuse("/transactions", ErrorCode::MissingField, complaint);
        }
        self.check_claim_ids(checks);
        self.refuse_blank(self.origin_column, "is blank; every row needs the date of its origin", checks);
        if self.amounts.is_by_type() {
            self.refuse_blank("transaction_type", "is blank; every `amount` needs its type", checks);
        }
        if self.claim_cap.is_some() && !self.amounts.has_paid && !self.amounts.has_incurred() {
            checks.refuse(
                "/claim_cap",
                ErrorCode::Conflict,
                "needs the claims' payments or their incurred amounts",
            );
        }
        if self.closed_by == Some(ClosureRule::ZeroCase) {
            let message = "The ledger has no `close_date` or `status_after`, so a claim counts as closed \
                           whenever its case reserve is zero.";
            checks.warn(WarningCode::ClosedAtZeroCase, message);
        }
        self.calendar.warn_of_part_period(checks);
    }

    fn check_claim_ids(&self, checks: &mut Checks) {
        let Some(ids) = self.transactions.column("claim_id") else {
            if self.needs_histories() {
                let complaint = "has no `claim_id`, which is needed for balances, `status_after`, \
                                 `claim_cap` and `by_claim`; set `transactions.columns.claim_id` to its \
                                 heading";
                checks.refuse("/transactions", ErrorCode::MissingField, complaint);
            }
            return;
        };
        self.refuse_blank(
            "claim_id",
            "is blank; give every row its claim, or leave the whole column out",
            checks,
        );
        if ids.sum > MAX_ID_BYTES {
            checks.refuse(
                "/transactions",
                ErrorCode::TooLong,
                "has more than 4 GiB of claim ids, which is the limit",
            );
        }
    }

    fn refuse_blank(&self, name: &str, complaint: &str, checks: &mut Checks) {
        if let Some(row) = self.transactions.column(name).and_then(|column| column.first_blank) {
            checks.refuse(&format!("/transactions/{row}/{name}"), ErrorCode::MissingField, complaint);
        }
    }
}

fn day_of(date: Date, pointer: &str, checks: &mut Checks) -> Option<Day> {
    let day = Day::from_civil(date.civil());
    if day.is_none() {
        checks.refuse(pointer, ErrorCode::OutOfRange, format!("is {date}; it must be from 1800 to 2300"));
    }
    day
}

/// Fills in the default, and warns if the date does not seem to suit the ledger. The warnings depend only on
/// the date, so that a request which has been completed gets them too.
fn valuation_day(
    request: &mut ClaimTrianglesRequest,
    ledger: &Records,
    grains: Grains,
    checks: &mut Checks,
) -> Option<Day> {
    let last_day = *ledger.column("transaction_date")?.dates()?.end();
    let day = match request.valuation_date {
        Some(date) => day_of(date, "/valuation_date", checks)?,
        None => Day::last_of(last_day.month())?,
    };
    request.valuation_date = day.to_string().parse().ok();

    let end = day.month() + 1;
    let ends_quarter = grains.origin_months < 3 || (end - grains.origin_start(end)) % 3 == 0;
    let doubt = if Day::last_of(day.month()) != Some(day) {
        format!(
            "The valuation date {day} is not the end of a month, so the last diagonal is short of its age."
        )
    } else if day.month() > last_day.month() + 1 {
        format!(
            "The last transaction is of {last_day}, so nothing moves from then until the valuation date, \
             {day}."
        )
    } else if !ends_quarter && day.month() == last_day.month() {
        format!(
            "The triangles are as at {day}, where the ledger ends; set `valuation_date` if the books closed \
             earlier."
        )
    } else {
        return Some(day);
    };
    checks.warn(WarningCode::LedgerDoubt, doubt);
    Some(day)
}

fn segment_columns(names: Option<&[Label]>, ledger: &Records, checks: &mut Checks) -> Vec<String> {
    let Some(names) = names else {
        return ledger.column("segment").map(|column| column.name.clone()).into_iter().collect();
    };
    let mut columns = Vec::new();
    for (index, Label(name)) in names.iter().enumerate() {
        if let Some(column) = ledger.label_column(name.strip_prefix(LABEL_PREFIX).unwrap_or(name)) {
            columns.push(column.name.clone());
        } else {
            let help = suggestion(name, ledger.label_names());
            let complaint =
                format!("is \"{}\", which is not a column of labels in the ledger; {help}", shortened(name));
            checks.refuse(&format!("/segment_by/{index}"), ErrorCode::UnknownValue, complaint);
        }
    }
    columns
}

fn closure_rule(ledger: &Records, amounts: &AmountColumns) -> Option<ClosureRule> {
    let has = |name: &str| ledger.column(name).is_some();
    if has("closed_count") {
        Some(ClosureRule::ClosedCount)
    } else if has("status_after") {
        Some(ClosureRule::StatusAfter)
    } else if !has("claim_id") {
        None
    } else if has("close_date") {
        Some(ClosureRule::CloseDate)
    } else {
        amounts.has_case().then_some(ClosureRule::ZeroCase)
    }
}
