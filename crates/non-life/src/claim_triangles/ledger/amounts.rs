//! Says which of a ledger's columns give its amounts, and reads one row's amounts from them.
//!
//! A claim has two amounts: what has been paid, and an *estimate*, which is either its case reserve or its
//! incurred amount. The third follows from those two.

use std::ops::{Add, AddAssign, Sub};

use halley_method::{Checks, ErrorCode, Records, WarningCode};
use halley_table::{Chunk, Heading, Labels, TextMap, shortened};

/// In order of preference, these columns give the estimate.
const ESTIMATE_COLUMNS: [&str; 4] = ["case_change", "case_balance", "incurred_change", "incurred_to_date"];
/// A type with one of these in its name is about the case reserve.
const CASE_WORDS: [&str; 4] = ["case", "reserve", "outstanding", "estimate"];

/// A claim's amounts at one date, or their movement between two.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Amounts {
    pub paid: f64,
    pub case: f64,
    pub incurred: f64,
}

impl Amounts {
    /// The part that lies at or below a cap.
    #[inline]
    pub fn capped(self, cap: f64) -> Self {
        if self.paid <= cap && self.incurred <= cap {
            return self;
        }
        let paid = self.paid.min(cap);
        let incurred = self.incurred.min(cap);
        Self { paid, case: incurred - paid, incurred }
    }

    #[inline]
    pub fn size(self) -> f64 {
        self.paid.abs() + self.case.abs()
    }
}

impl Add for Amounts {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self {
            paid: self.paid + other.paid,
            case: self.case + other.case,
            incurred: self.incurred + other.incurred,
        }
    }
}

impl AddAssign for Amounts {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Amounts {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self {
            paid: self.paid - other.paid,
            case: self.case - other.case,
            incurred: self.incurred - other.incurred,
        }
    }
}

/// What a row's `transaction_type` says that its `amount` is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum AmountType {
    Paid,
    Recovery,
    CaseChange,
    CaseBalance,
}

impl AmountType {
    /// A type such as "Reserve" does not say whether it is a change or a balance, and so is not understood.
    fn named(label: &str) -> Option<Self> {
        let key = Heading::key_of(label);
        let has_any = |words: &[&str]| words.iter().any(|word| key.contains(word));
        let is_recovery = has_any(&["recover", "salvage", "subrogation"]);
        if has_any(&["reinsur", "ceded"]) {
            return None;
        }
        match (has_any(&CASE_WORDS), is_recovery) {
            (true, false) if has_any(&["change", "movement"]) => Some(Self::CaseChange),
            (true, false) if has_any(&["balance"]) => Some(Self::CaseBalance),
            (true, _) => None,
            (false, true) => Some(Self::Recovery),
            (false, false) => has_any(&["paid", "payment"]).then_some(Self::Paid),
        }
    }
}

#[derive(Debug, Default)]
pub struct AmountColumns {
    /// The columns that are read.
    pub names: Vec<&'static str>,
    pub has_paid: bool,
    pub paid_is_total: bool,
    pub has_estimate: bool,
    pub estimate_is_incurred: bool,
    pub has_balances: bool,
    estimate_column: Option<&'static str>,
    /// Each spelling of a `transaction_type`, if the ledger has only the one column `amount`.
    types: TextMap<AmountType>,
}

impl AmountColumns {
    pub fn of(ledger: &Records, checks: &mut Checks) -> Option<Self> {
        let columns = if ledger.column("amount").is_some() {
            Self::by_type(ledger, checks)
        } else {
            Self::by_column(ledger, checks)
        };
        checks.passed().ok()?;
        Some(columns)
    }

    fn by_column(ledger: &Records, checks: &mut Checks) -> Self {
        let has = |name: &str| ledger.column(name).is_some();
        let paid_column = ["paid", "paid_to_date"].into_iter().find(|name| has(name));
        let estimate_column = ESTIMATE_COLUMNS.into_iter().find(|name| has(name));
        let paid_is_total = paid_column == Some("paid_to_date");
        let estimate_is_incurred = estimate_column.is_some_and(|name| name.starts_with("incurred"));
        let mut names: Vec<&str> = paid_column.into_iter().chain(estimate_column).collect();
        for unused in ["paid_to_date", "case_balance", "incurred_to_date"] {
            if has(unused) && !names.contains(&unused) {
                let message =
                    format!("`{unused}` was not needed, since the ledger has the same in another column.");
                checks.warn(WarningCode::UnusedInput, message);
            }
        }

        if has("recovery") {
            names.push("recovery");
            if paid_column != Some("paid") || estimate_is_incurred {
                let complaint = "has `recovery`, which needs `paid`, and `case_change` or `case_balance` \
                                 for any reserves; with other amounts it is not known whether they are net \
                                 of it";
                checks.refuse("/transactions", ErrorCode::Conflict, complaint);
            }
        }
        if estimate_column.is_none() {
            check_no_reserve_rows(ledger, checks);
        }
        Self {
            names,
            has_paid: paid_column.is_some(),
            paid_is_total,
            has_estimate: estimate_column.is_some(),
            estimate_is_incurred,
            has_balances: paid_is_total
                || matches!(estimate_column, Some("case_balance" | "incurred_to_date")),
            estimate_column,
            types: TextMap::default(),
        }
    }

    fn by_type(ledger: &Records, checks: &mut Checks) -> Self {
        let mut columns = Self { names: vec!["amount", "transaction_type"], ..Self::default() };
        let mut others = ["paid", "paid_to_date", "recovery"].into_iter().chain(ESTIMATE_COLUMNS);
        if let Some(other) = others.find(|name| ledger.column(name).is_some()) {
            let complaint =
                format!("has both `amount` and `{other}`; set `transactions.ignore` to list one of them");
            checks.refuse("/transactions", ErrorCode::Conflict, complaint);
            return columns;
        }
        let Some(labels) = ledger.column("transaction_type").and_then(|column| column.labels.as_ref()) else {
            let complaint = "has `amount`, but no short list of types to say what each is; set \
                             `transactions.columns.paid` to its heading if they are all payments, or else \
                             `transactions.columns.transaction_type` to the column of types";
            checks.refuse("/transactions", ErrorCode::MissingField, complaint);
            return columns;
        };
        for label in labels {
            match AmountType::named(label) {
                Some(amount_type) => columns.types.insert(label.as_str().into(), amount_type),
                None => checks.refuse("/transactions", ErrorCode::UnknownValue, unknown_type(label)),
            }
        }
        let has = |wanted: AmountType| labels.iter().any(|label| AmountType::named(label) == Some(wanted));
        let has_paid = has(AmountType::Paid) || has(AmountType::Recovery);
        let has_balances = has(AmountType::CaseBalance);
        Self { has_paid, has_balances, has_estimate: has_balances || has(AmountType::CaseChange), ..columns }
    }

    pub fn is_by_type(&self) -> bool {
        self.types.count() > 0
    }

    pub fn has_case(&self) -> bool {
        self.has_estimate && (self.has_paid || !self.estimate_is_incurred)
    }

    pub fn has_incurred(&self) -> bool {
        self.has_estimate && (self.has_paid || self.estimate_is_incurred)
    }

    /// Completes a payment and an estimate, which may both be movements or both be totals.
    #[inline]
    pub fn amounts(&self, paid: f64, estimate: f64) -> Amounts {
        if self.estimate_is_incurred {
            Amounts { paid, case: estimate - paid, incurred: estimate }
        } else {
            Amounts { paid, case: estimate, incurred: paid + estimate }
        }
    }

    pub fn in_chunk<'a>(&'a self, chunk: &'a Chunk) -> ChunkAmounts<'a> {
        ChunkAmounts {
            paid: chunk.numbers("paid").or(chunk.numbers("paid_to_date")),
            recoveries: chunk.numbers("recovery"),
            estimates: self.estimate_column.and_then(|name| chunk.numbers(name)),
            estimate_is_balance: matches!(self.estimate_column, Some("case_balance" | "incurred_to_date")),
            typed: chunk.numbers("amount").zip(chunk.labels("transaction_type")),
            types: &self.types,
        }
    }
}

fn unknown_type(label: &str) -> String {
    format!(
        "has the `transaction_type` \"{}\"; set `transactions.translate.transaction_type` to make it `paid`, \
         `recovery`, `case_change` or `case_balance`, or `transactions.drop` to leave its rows out",
        shortened(label)
    )
}

pub fn check_sign_of_recoveries(sum: f64, checks: &mut Checks) {
    if sum < 0.0 {
        let complaint = "has recoveries that add up to less than zero, and taking those off would add to \
                         the claims; set `transactions.scale.recovery` to -1, or give them as negative \
                         payments";
        checks.refuse("/transactions", ErrorCode::OutOfRange, complaint);
    }
}

/// A column of amounts may have been taken for payments, although its types show that some are reserves.
fn check_no_reserve_rows(ledger: &Records, checks: &mut Checks) {
    let labels = ledger.column("transaction_type").and_then(|column| column.labels.as_ref());
    let is_reserve = |label: &&String| CASE_WORDS.iter().any(|word| label.to_lowercase().contains(word));
    if let Some(label) = labels.into_iter().flatten().find(is_reserve) {
        let complaint = format!(
            "has rows of the type \"{}\", whose amounts would count as paid; set \
             `transactions.columns.amount` to their column, or `transactions.drop` to leave them out",
            shortened(label)
        );
        checks.refuse("/transactions", ErrorCode::Conflict, complaint);
    }
}

/// One row's amounts. Each is NaN if the row does not give it.
#[derive(Debug, Clone, Copy)]
pub struct RowAmounts {
    pub paid: f64,
    pub recovery: f64,
    pub estimate: f64,
    pub estimate_is_balance: bool,
}

pub struct ChunkAmounts<'a> {
    paid: Option<&'a [f64]>,
    recoveries: Option<&'a [f64]>,
    estimates: Option<&'a [f64]>,
    estimate_is_balance: bool,
    typed: Option<(&'a [f64], &'a Labels)>,
    types: &'a TextMap<AmountType>,
}

impl ChunkAmounts<'_> {
    #[inline]
    pub fn of_row(&self, row: usize) -> RowAmounts {
        let cell = |column: Option<&[f64]>| column.map_or(f64::NAN, |numbers| numbers[row]);
        let mut amounts = RowAmounts {
            paid: cell(self.paid),
            recovery: cell(self.recoveries),
            estimate: cell(self.estimates),
            estimate_is_balance: self.estimate_is_balance,
        };
        if let Some((numbers, labels)) = self.typed
            && let Some(amount_type) = self.types.get(labels.span(row))
        {
            match amount_type {
                AmountType::Paid => amounts.paid = numbers[row],
                AmountType::Recovery => amounts.recovery = numbers[row],
                AmountType::CaseChange | AmountType::CaseBalance => amounts.estimate = numbers[row],
            }
            amounts.estimate_is_balance = amount_type == AmountType::CaseBalance;
        }
        if !amounts.recovery.is_nan() {
            amounts.paid = or_zero(amounts.paid) - amounts.recovery;
        }
        amounts
    }
}

#[inline]
pub fn or_zero(number: f64) -> f64 {
    if number.is_nan() { 0.0 } else { number }
}
