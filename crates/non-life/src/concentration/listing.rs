//! The rows of one market in one year, in the order in which they were given, and what each stands for.

use std::fmt::Display;

use halley_method::{Checks, ErrorCode};
use halley_table::shortened;

use super::PremiumRowKind;
use super::labels::{LabelId, Labels};
use super::rounding::Rounding;
use super::wording::Wording;

#[derive(Debug, Clone, Copy)]
pub struct ListedRow {
    /// The row's index in its table.
    pub index: usize,
    pub id: LabelId,
    pub name: Option<LabelId>,
    /// Whichever of the id and the name says what the row is.
    pub label: LabelId,
    pub wording: Wording,
    pub premium: f64,
    pub printed_share: Option<f64>,
    pub group: Option<LabelId>,
    /// It is `None` until it has been settled.
    pub kind: Option<PremiumRowKind>,
    /// Whether the request's `row_kinds` settled it.
    pub has_given_kind: bool,
    /// Whether it is a subtotal whose firms were put in one group.
    pub joins_group: bool,
}

impl ListedRow {
    pub fn is(&self, kind: PremiumRowKind) -> bool {
        self.kind == Some(kind)
    }
}

pub struct Listing<'a> {
    pub market: &'a str,
    /// The pointer of the table that holds the rows.
    pub table: &'a str,
    pub rows: Vec<ListedRow>,
    pub rounding: Rounding,
}

/// The sum of some rows.
#[derive(Debug, Clone, Copy, Default)]
pub struct Subtotal {
    pub net: f64,
    /// The sum without the negative rows, which some reports leave out of their totals.
    pub positive: f64,
    pub count: usize,
}

impl Subtotal {
    pub fn with(self, premium: f64) -> Self {
        Self { net: self.net + premium, positive: self.positive + premium.max(0.0), count: self.count + 1 }
    }

    pub fn and(self, other: Self) -> Self {
        Self {
            net: self.net + other.net,
            positive: self.positive + other.positive,
            count: self.count + other.count,
        }
    }
}

impl Listing<'_> {
    pub fn of_kind(&self, kind: PremiumRowKind) -> impl Iterator<Item = &ListedRow> {
        self.rows.iter().filter(move |row| row.is(kind))
    }

    pub fn sum_of(&self, kind: PremiumRowKind) -> Subtotal {
        self.of_kind(kind).fold(Subtotal::default(), |sum, row| sum.with(row.premium))
    }

    /// Whether `total` is the sum, but for rounding.
    pub fn adds_up(&self, total: f64, sum: Subtotal) -> bool {
        let agrees = |value: f64| self.rounding.agrees(total, value, sum.count);
        sum.count > 0 && (agrees(sum.net) || (sum.positive > sum.net && agrees(sum.positive)))
    }

    /// Whether the firms are listed from the largest down.
    pub fn is_falling(&self) -> bool {
        self.of_kind(PremiumRowKind::Firm).is_sorted_by(|above, below| above.premium >= below.premium)
    }

    /// Whether some firm has several rows, as it does when states or quarters are added together.
    pub fn repeats_a_firm(&self) -> bool {
        let mut ids: Vec<LabelId> = self.of_kind(PremiumRowKind::Firm).map(|row| row.id).collect();
        ids.sort_unstable();
        ids.windows(2).any(|pair| pair[0] == pair[1])
    }

    /// Refuses a row whose meaning cannot be told. `complaint` follows its label and a comma.
    pub fn refuse(&self, row: &ListedRow, complaint: impl Display, labels: &Labels, checks: &mut Checks) {
        let label = shortened(&labels[row.label]);
        let pointer = format!("{}/{}/firm", self.table, row.index);
        checks.refuse(&pointer, ErrorCode::AmbiguousTable, format_args!("is \"{label}\", {complaint}"));
    }
}
