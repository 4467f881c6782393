//! Settles what each row of a market stands for: a firm, the remainder, the whole market, or a subtotal.
//!
//! A row's label proposes, and its amount decides. Where the two disagree the request is refused, since
//! either guess could give a wrong index that looks right.

use halley_method::Checks;
use halley_method::reporting::amount;

use super::PremiumRowKind::{self, Firm, Remainder, Subtotal as SubtotalRow, Total};
use super::labels::Labels;
use super::listing::{ListedRow, Listing, Subtotal};
use super::subtotals::{Families, Side, neighbours_added_up, settle_named};
use super::warnings;
use super::wording::Form;

/// Fewer rows than this may well be in falling order by chance.
const FEWEST_FOR_RANKING: usize = 4;

/// What is known from outside the market's own rows.
#[derive(Clone, Copy)]
pub struct Surroundings<'a> {
    /// Whether the request gives the market's size, so that no row has to.
    pub has_given_size: bool,
    /// The sums of the whole table and of the year, either of which a grand total may be.
    pub grand_totals: &'a [Subtotal],
}

/// What the settled rows say of the market's size.
#[derive(Default)]
pub struct Findings {
    /// A row that gives the whole market, with the premium that it gives.
    pub total: Option<ListedRow>,
    /// A row that calls the listed firms the largest, and so implies that there are others.
    pub leaders: Option<ListedRow>,
}

struct Settler<'a, 'l> {
    listing: &'a mut Listing<'l>,
    surroundings: Surroundings<'a>,
    labels: &'a Labels,
    checks: &'a mut Checks,
    families: Families,
    firms: Subtotal,
    remainder: Subtotal,
    largest_firm: f64,
    is_falling: bool,
    /// Whether most rows are called totals, as in a pivot table whose groups are all closed.
    are_mostly_totals: bool,
    /// For each position, the sum of the rows between it and the last one above that is neither a firm nor a
    /// remainder.
    blocks_above: Vec<Subtotal>,
}

pub fn settle(
    listing: &mut Listing,
    surroundings: Surroundings,
    labels: &mut Labels,
    checks: &mut Checks,
) -> Findings {
    settle_names_with_other(listing, labels, checks);
    let mut proposed = Vec::new();
    for (position, row) in listing.rows.iter_mut().enumerate() {
        if row.kind.is_none() {
            row.kind = kind_by_label(row);
            if !matches!(row.wording.form, Form::Name | Form::Remainder) {
                proposed.push(position);
            }
        }
    }
    let mut families = Families::default();
    settle_named(listing, &proposed, &mut families, labels);
    proposed.retain(|&position| {
        let row = &listing.rows[position];
        row.kind.is_none() || (row.is(Firm) && row.wording.form == Form::LikelyName)
    });
    if proposed.is_empty() && listing.of_kind(Total).next().is_none() {
        return Findings::default();
    }

    // A small row may turn out to be a firm, and so be part of what a larger one adds up.
    proposed.sort_by(|&first, &second| listing.rows[first].premium.total_cmp(&listing.rows[second].premium));
    let named_totals =
        proposed.iter().filter(|&&at| listing.rows[at].wording.form == Form::EndsInTotal).count();
    let mut settler = Settler {
        firms: listing.sum_of(Firm),
        remainder: listing.sum_of(Remainder),
        largest_firm: listing.of_kind(Firm).map(|row| row.premium).fold(0.0, f64::max),
        is_falling: listing.is_falling(),
        are_mostly_totals: named_totals > 1 && 2 * named_totals >= listing.rows.len(),
        blocks_above: blocks_above(listing),
        listing,
        surroundings,
        labels,
        checks,
        families,
    };
    settler.settle_all(&proposed)
}

/// A row such as "Other Regional" is a remainder if it comes after all the firms, and otherwise one of them.
fn settle_names_with_other(listing: &mut Listing, labels: &Labels, checks: &mut Checks) {
    let mut has_firm_below = false;
    for row in listing.rows.iter_mut().rev() {
        if row.wording.form == Form::StartsWithOther && row.kind.is_none() {
            row.wording.form = if has_firm_below { Form::Name } else { Form::Remainder };
            warnings::firm_or_remainder(listing.market, &labels[row.label], has_firm_below, checks);
        }
        has_firm_below |= matches!(row.wording.form, Form::Name | Form::Group);
    }
}

fn kind_by_label(row: &ListedRow) -> Option<PremiumRowKind> {
    match row.wording.form {
        Form::Name | Form::Group | Form::LikelyName => Some(Firm),
        // A negative remainder is treated as any negative firm is.
        Form::Remainder => Some(if row.premium < 0.0 { Firm } else { Remainder }),
        _ => None,
    }
}

fn blocks_above(listing: &Listing) -> Vec<Subtotal> {
    let mut blocks = Vec::with_capacity(listing.rows.len());
    let mut block = Subtotal::default();
    for row in &listing.rows {
        blocks.push(block);
        match row.kind {
            Some(Firm | Remainder) => block = block.with(row.premium),
            None => block = Subtotal::default(),
            Some(_) => {}
        }
    }
    blocks
}

impl Settler<'_, '_> {
    fn settle_all(&mut self, open: &[usize]) -> Findings {
        let mut findings = Findings { total: self.stacked_total(open), leaders: None };
        for &position in open {
            let row = self.listing.rows[position];
            let kind = match row.wording.form {
                _ if row.is(SubtotalRow) => continue,
                Form::LikelyName => self.settle_likely_name(position),
                Form::Leaders => self.settle_leaders(&row, &mut findings),
                Form::EndsInTotal | Form::StartsWithTotal => self.settle_unmatched_name(position),
                _ => self.settle_total(position),
            };
            if kind == Firm && row.kind.is_none() {
                warnings::aggregate_row(self.listing.market, &self.labels[row.label], self.checks);
                self.firms = self.firms.with(row.premium);
            }
            self.listing.rows[position].kind = Some(kind);
        }

        for row in self.listing.of_kind(Total) {
            let first = *findings.total.get_or_insert(*row);
            let agrees = self.listing.rounding.agrees(row.premium, first.premium, 1);
            if !agrees && !self.surroundings.has_given_size {
                let complaint = format!(
                    "a second total of its market beside {}; give the right one in `market_totals`",
                    amount(first.premium)
                );
                self.listing.refuse(row, complaint, self.labels, self.checks);
            }
        }
        findings
    }

    fn listed(&self) -> Subtotal {
        self.firms.and(self.remainder)
    }

    /// Several reports may be stacked in one market, such as one for each state. Their totals then add up.
    fn stacked_total(&mut self, open: &[usize]) -> Option<ListedRow> {
        let rows = &self.listing.rows;
        let largest = rows[*open.last()?];
        let copies: Vec<usize> = open.iter().copied().filter(|&at| rows[at].id == largest.id).collect();
        let is_total = matches!(largest.wording.form, Form::Total | Form::BareTotal);
        if !is_total || copies.len() < 2 || !self.listing.repeats_a_firm() {
            return None;
        }
        let smaller = copies[..copies.len() - 1].iter().map(|&at| rows[at].premium);
        let smaller = smaller.fold(Subtotal::default(), Subtotal::with);
        let is_grand = self.listing.adds_up(largest.premium, smaller) && self.covers_listed(largest.premium);
        let premium = if is_grand { largest.premium } else { smaller.net + largest.premium };
        if !self.covers_listed(premium) {
            return None;
        }
        for position in copies {
            self.listing.rows[position].kind = Some(SubtotalRow);
        }
        Some(ListedRow { premium, ..largest })
    }

    fn covers_listed(&self, premium: f64) -> bool {
        let listed = self.listed();
        self.listing.rounding.covers(premium, listed.net, listed.count)
    }

    /// A row such as "All states" is a total if it is the sum of all the others, and is not called a firm. So
    /// is one such as "Statewide" that exceeds them all together, at the foot of a falling list.
    fn settle_likely_name(&mut self, position: usize) -> PremiumRowKind {
        let row = self.listing.rows[position];
        let listed = self.listed();
        let without_row = |sum: Subtotal| Subtotal {
            net: sum.net - row.premium,
            positive: sum.positive - row.premium.max(0.0),
            count: sum.count - 1,
        };
        let label = &self.labels[row.label];
        let may_be_total = halley_table::surely_names_total(label) && !row.wording.says_group;
        if may_be_total && listed.count > 2 && self.listing.adds_up(row.premium, without_row(listed)) {
            self.firms = without_row(self.firms);
            return SubtotalRow;
        }
        if listed.count > FEWEST_FOR_RANKING && row.wording.stem.is_none() && 2.0 * row.premium >= listed.net
        {
            let above = self.listing.rows[..position].iter().filter(|other| other.is(Firm));
            if position + 1 == self.listing.rows.len()
                && above.is_sorted_by(|higher, lower| higher.premium >= lower.premium)
            {
                self.firms = without_row(self.firms);
                return Total;
            }
            warnings::aggregate_row(self.listing.market, label, self.checks);
        }
        Firm
    }

    fn settle_leaders(&mut self, row: &ListedRow, findings: &mut Findings) -> PremiumRowKind {
        if self.listing.adds_up(row.premium, self.firms) {
            findings.leaders = Some(*row);
        } else if row.premium > self.firms.positive
            && self.firms.count > 0
            && !self.surroundings.has_given_size
        {
            self.refuse_unexplained(row);
        }
        SubtotalRow
    }

    /// Settles a total with a name of its own, such as "Ohio Total", that adds up none of its neighbours.
    fn settle_unmatched_name(&mut self, position: usize) -> PremiumRowKind {
        let row = self.listing.rows[position];
        let starts_with_total = row.wording.form == Form::StartsWithTotal;
        let covers_all = self.firms.count > 1 && self.covers_listed(row.premium);
        if self.firms.count > 1 && self.listing.adds_up(row.premium, self.listed()) && !row.wording.says_group
        {
            return Total;
        }
        let has_relative = self.families.has_relative(&row, self.listing);
        let is_like_firm =
            if starts_with_total { !covers_all || row.wording.says_group } else { self.are_mostly_totals };
        if is_like_firm && !(has_relative && (row.wording.says_group || !starts_with_total)) {
            return Firm;
        }

        let is_last = position + 1 == self.listing.rows.len();
        let is_placed_as_total =
            if starts_with_total { is_last && self.is_falling } else { is_last || position == 0 };
        if covers_all && is_placed_as_total && !row.wording.says_group && !has_relative {
            return Total;
        }
        self.refuse_unexplained(&row);
        SubtotalRow
    }

    fn settle_total(&mut self, position: usize) -> PremiumRowKind {
        let row = self.listing.rows[position];
        let form = row.wording.form;
        let adds_up = |sum: Subtotal| self.listing.adds_up(row.premium, sum);
        if row.premium == 0.0 || self.firms.count == 0 {
            return SubtotalRow;
        }
        if adds_up(self.listed())
            || adds_up(self.firms)
            || self.surroundings.grand_totals.iter().any(|&sum| adds_up(sum))
        {
            // A plain "Total" may be that of the listed firms, with the market's still to come.
            return SubtotalRow;
        }
        if self.covers_listed(row.premium) && form != Form::Subtotal {
            return Total;
        }

        let fewest = if form == Form::BareTotal && self.blocks_above[position].count > 1 { 2 } else { 1 };
        let neighbours = |side| neighbours_added_up(position, side, fewest, self.listing, |_| true).is_some();
        if adds_up(self.blocks_above[position]) || neighbours(Side::Above) || neighbours(Side::Below) {
            return SubtotalRow;
        }
        let is_outranked = self.largest_firm > row.premium;
        let is_code = self.labels[row.label].eq_ignore_ascii_case("all");
        if row.wording.may_be_name || (form == Form::BareTotal && (is_code || is_outranked)) {
            return Firm;
        }
        if form != Form::Total || !self.surroundings.has_given_size {
            self.refuse_unexplained(&row);
        }
        SubtotalRow
    }

    fn refuse_unexplained(&mut self, row: &ListedRow) {
        let complaint = format!(
            "which reads as a total, but its {} is not the sum of the rows beside it, and the market's firms \
             add up to {}; say what it is in `row_kinds`",
            amount(row.premium),
            amount(self.firms.net)
        );
        self.listing.refuse(row, complaint, self.labels, self.checks);
    }
}
