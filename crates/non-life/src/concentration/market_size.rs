//! Works out how much of a market belongs to firms that are not listed, and what is known of those firms.

use halley_method::reporting::amount;
use halley_method::{Checks, ErrorCode};
use halley_table::shortened;

use super::labels::Labels;
use super::listing::{ListedRow, Listing, Subtotal};
use super::markets::Market;
use super::rounding::Rounding;
use super::totals::Findings;
use super::unlisted::Unlisted;
use super::wording::Form;
use super::{MarketTotal, PremiumRowKind, PremiumUnit, UnlistedSource, warnings};

/// A remainder below this share of its market is left by floating-point arithmetic.
const NEGLIGIBLE_SHARE: f64 = 1e-9;
/// Printed shares are taken to be rounded to no more than a whole per cent.
const COARSEST_SHARE_UNIT: f64 = 0.01;
/// Printed shares that add up to less than this suggest missing firms, even if they do not fit the premiums.
const NEARLY_WHOLE: f64 = 0.95;
/// Shares that add up to no more than this were probably divided by 100 once too often.
const SUSPICIOUSLY_LITTLE: f64 = 0.0105;

/// A row of the request's `market_totals`, with its index there.
#[derive(Clone, Copy)]
pub struct GivenTotal<'a> {
    pub index: usize,
    pub row: &'a MarketTotal,
}

impl GivenTotal<'_> {
    pub fn gives_size(&self) -> bool {
        self.row.total.is_some() || self.row.remainder.is_some()
    }

    fn refuse(&self, field: &str, complaint: &str, checks: &mut Checks) {
        checks.refuse(&format!("/market_totals/{}/{field}", self.index), ErrorCode::Conflict, complaint);
    }
}

impl PremiumUnit {
    /// What a whole market comes to, if the amounts are shares.
    pub(super) fn whole(self) -> Option<f64> {
        match self {
            Self::Money => None,
            Self::Share => Some(1.0),
            Self::Percent => Some(100.0),
        }
    }
}

/// The premium of the unlisted firms.
#[derive(Clone, Copy)]
pub struct Remainder {
    pub premium: f64,
    source: UnlistedSource,
}

/// All that bears on the size of one market.
pub struct Evidence<'a> {
    pub listing: &'a Listing<'a>,
    pub findings: &'a Findings,
    pub given: Option<GivenTotal<'a>>,
    pub unit: PremiumUnit,
    pub labels: &'a Labels,
}

impl Evidence<'_> {
    /// The request's own figure comes first, then the rows of totals and remainders, and then the shares.
    pub fn remainder(&self, checks: &mut Checks) -> Option<Remainder> {
        let firms = self.listing.sum_of(PremiumRowKind::Firm);
        let pooled = self.listing.sum_of(PremiumRowKind::Remainder);
        let (premium, source) = if let Some(premium) = self.given_remainder(firms, checks) {
            (premium, UnlistedSource::MarketTotals)
        } else if let Some(whole) = self.unit.whole() {
            self.rest_of_shares(whole, firms, pooled, checks)
        } else if let Some(premium) = self.rest_of_total(firms, pooled, checks) {
            (premium, UnlistedSource::TotalRow)
        } else if pooled.count > 0 {
            (pooled.net, UnlistedSource::RemainderRow)
        } else if let Some(total) = self.total_from_printed_shares(firms, checks) {
            (total - firms.net, UnlistedSource::Shares)
        } else {
            self.refuse_unknown_size(checks);
            return None;
        };
        (premium > NEGLIGIBLE_SHARE * firms.positive).then_some(Remainder { premium, source })
    }

    fn given_remainder(&self, firms: Subtotal, checks: &mut Checks) -> Option<f64> {
        let given = self.given?;
        let Some(total) = given.row.total else { return given.row.remainder };
        if self.unit != PremiumUnit::Money {
            return None;
        }
        if !self.listing.rounding.covers(total, firms.net, firms.count) {
            let complaint = format!(
                "is {}, but the market's listed firms add up to {}",
                amount(total),
                amount(firms.net)
            );
            given.refuse("total", &complaint, checks);
        }
        Some(total - firms.net)
    }

    fn rest_of_shares(
        &self,
        whole: f64,
        firms: Subtotal,
        pooled: Subtotal,
        checks: &mut Checks,
    ) -> (f64, UnlistedSource) {
        let listed = firms.and(pooled);
        if !self.listing.rounding.covers(whole, listed.net, listed.count) {
            let complaint = format!(
                "is \"{}\", whose shares add up to {}, where a whole market is {whole}; check the rows, \
                 and what `premiums_unit` says they are",
                shortened(self.listing.market),
                amount(listed.net)
            );
            let pointer = format!("{}/{}/market", self.listing.table, self.listing.rows[0].index);
            checks.refuse(&pointer, ErrorCode::OutOfRange, complaint);
        } else if listed.net <= SUSPICIOUSLY_LITTLE * whole {
            warnings::tiny_shares(self.listing.market, listed.net / whole, checks);
        }
        if listed.net >= whole || self.listing.adds_up(whole, listed) {
            (pooled.net, UnlistedSource::RemainderRow)
        } else {
            (whole - firms.net, UnlistedSource::Shares)
        }
    }

    /// There is no such rest if no row gives a total beyond the rows that are listed.
    fn rest_of_total(&self, firms: Subtotal, pooled: Subtotal, checks: &mut Checks) -> Option<f64> {
        let total = self.findings.total.as_ref()?;
        let listed = firms.and(pooled);
        let falls_short = !self.listing.rounding.covers(total.premium, listed.net, listed.count);
        if !falls_short && (total.premium <= listed.net || self.listing.adds_up(total.premium, listed)) {
            return None;
        }
        if falls_short || pooled.net > 0.0 {
            let complaint = format!(
                "whose {} differs from the {} of the market's other rows; give the right total in \
                 `market_totals`",
                amount(total.premium),
                amount(listed.net)
            );
            self.listing.refuse(total, complaint, self.labels, checks);
        }
        Some(total.premium - firms.net)
    }

    /// A premium p with the printed share s, each within its rounding, puts the total near p / s. There is a
    /// total only if every firm agrees with it.
    fn total_from_printed_shares(&self, firms: Subtotal, checks: &mut Checks) -> Option<f64> {
        let rows = self.listing.of_kind(PremiumRowKind::Firm).filter(|row| row.premium > 0.0);
        let printed: Vec<(f64, f64)> =
            rows.filter_map(|row| Some((row.premium, row.printed_share?))).collect();
        let premium_sum: f64 = printed.iter().map(|(premium, _)| premium).sum();
        let share_sum: f64 = printed.iter().map(|(_, share)| share).sum();
        if share_sum <= 0.0 {
            return None;
        }

        // A whole unit is allowed, since some reports cut their shares short and do not round them.
        let share_slack = Rounding::of(printed.iter().map(|&(_, share)| share)).unit.min(COARSEST_SHARE_UNIT);
        let premium_slack = self.listing.rounding.unit.min(1.0) / 2.0;
        let mut least: f64 = 0.0;
        let mut greatest = f64::INFINITY;
        for (premium, share) in printed {
            least = least.max((premium - premium_slack) / (share + share_slack));
            if share > share_slack {
                greatest = greatest.min((premium + premium_slack) / (share - share_slack));
            }
        }
        if least > greatest {
            if share_sum < NEARLY_WHOLE {
                warnings::shares_do_not_fit(self.listing.market, share_sum, checks);
            }
            return None;
        }
        let is_whole = least <= firms.positive;
        Some(if is_whole { firms.net } else { (premium_sum / share_sum).clamp(least, greatest) })
    }

    /// "Total top 10" says that there are other firms, and so may a row of `market_totals`.
    fn refuse_unknown_size(&self, checks: &mut Checks) {
        let says_whole = |row: &ListedRow| {
            row.kind != Some(PremiumRowKind::Firm)
                && matches!(row.wording.form, Form::Total | Form::BareTotal)
        };
        if let Some(leaders) = &self.findings.leaders
            && !self.listing.rows.iter().any(says_whole)
        {
            let complaint = "so the market has other firms, but nothing gives their premium; give the \
                             market's `total` in `market_totals`, or a `remainder` of 0 if there are none";
            self.listing.refuse(leaders, complaint, self.labels, checks);
        }
        if let Some(given) = self.given {
            given.refuse("total", "is required, since the market's rows show no unlisted firms", checks);
        }
    }

    /// Describes the unlisted firms of a market whose total is set. `are_largest` is the request's
    /// `listed_are_largest`.
    pub fn unlisted(
        &self,
        remainder: Remainder,
        market: &Market,
        are_largest: Option<bool>,
        checks: &mut Checks,
    ) -> Unlisted {
        // A list with firms that write nothing, or that adds up several reports, is no ranking.
        let looks_ranked =
            || market.all_firms().count() == market.firms.len() && !self.listing.repeats_a_firm();
        let smallest_listed = market.firms.last().map(|firm| firm.premium);
        let given_largest = self.given.and_then(|given| given.row.largest_unlisted);
        let mut largest =
            given_largest.or(if are_largest.unwrap_or_else(looks_ranked) { smallest_listed } else { None });

        let given_count = self.given.and_then(|given| given.row.unlisted_count);
        let mut firm_count = given_count.or_else(|| self.count_in_labels());
        if let Some(count) = firm_count
            && largest
                .is_some_and(|largest| count as f64 * largest < remainder.premium * (1.0 - NEGLIGIBLE_SHARE))
        {
            let is_size_stated = given_largest.is_some() || are_largest.is_some();
            match self.given {
                Some(given) if given_count.is_some() && is_size_stated => {
                    let complaint =
                        "is too few firms to hold the remainder, if none is larger than the request allows";
                    given.refuse("unlisted_count", complaint, checks);
                }
                _ => warnings::too_few_unlisted(self.listing.market, count, checks),
            }
            firm_count = given_count;
            if !is_size_stated {
                largest = None;
            }
        }
        Unlisted {
            share: remainder.premium / market.total,
            largest_share: largest.map_or(remainder.premium, |largest| largest.min(remainder.premium))
                / market.total,
            firm_count,
            source: remainder.source,
        }
    }

    /// "All others (412)" counts the unlisted firms, and "Total of 420 companies" counts all of them.
    fn count_in_labels(&self) -> Option<usize> {
        let pooled: Vec<_> = self.listing.of_kind(PremiumRowKind::Remainder).collect();
        if let [row] = pooled[..] {
            return row.wording.firm_count;
        }
        let listed_count = self.listing.sum_of(PremiumRowKind::Firm).count;
        let count = self.findings.total?.wording.firm_count?.checked_sub(listed_count)?;
        (count > 0 && !self.listing.repeats_a_firm()).then_some(count)
    }
}
