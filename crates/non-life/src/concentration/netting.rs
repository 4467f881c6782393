//! Turns rows of premiums into markets. It sets the totals aside, adds up each firm's rows, ranks the firms
//! and finds the market's size. A firm's sign is judged only after its rows are added up.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use halley_method::vocabulary::warn_of_similar_labels;
use halley_method::{Checks, ErrorCode};
use halley_table::shortened;

use super::given_totals::GivenTotals;
use super::labels::LabelId;
use super::listing::{Listing, Subtotal};
use super::market_size::{Evidence, GivenTotal};
use super::markets::{Firm, FirmSums, Market, MarketsByYear, UncountedFirm};
use super::owners::Owners;
use super::row_reader::{RowReader, RowsByMarket};
use super::totals::{self, Surroundings};
use super::wording::Form;
use super::{DropReason, FirmPremium, NegativePremiums, PremiumRowKind, PremiumUnit, warnings};

/// Two sums are equal if they differ by no more than this share, which is left by floating-point arithmetic.
const ARITHMETIC_TOLERANCE: f64 = 1e-12;
/// With fewer rows than this, a real firm may well be exactly as large as the others together.
const FEWEST_ROWS_FOR_UNNAMED_TOTAL: usize = 4;

/// One of the request's tables of premiums.
pub struct PremiumTable<'a> {
    pub pointer: &'static str,
    pub rows: &'a [FirmPremium],
    pub markets: &'a RowsByMarket<'a>,
    pub unit: PremiumUnit,
    /// Whether `market_totals` may describe its markets.
    pub takes_totals: bool,
}

/// The rules by which rows become markets, and what is kept from one market to the next.
pub struct Netting<'a> {
    pub reader: RowReader<'a>,
    pub owners: Owners<'a>,
    pub given_totals: GivenTotals<'a>,
    pub negatives: NegativePremiums,
    pub listed_are_largest: Option<bool>,
    pub sums: FirmSums,
}

/// A market whose firms are not listed by size, and the order in which they are.
struct UnrankedMarket<'a> {
    year: Option<i32>,
    label: &'a str,
    order: u64,
}

impl<'a> Netting<'a> {
    pub fn markets_by_year(&mut self, table: &PremiumTable<'a>, checks: &mut Checks) -> MarketsByYear {
        warn_of_similar_labels("markets", table.markets.keys().map(|(_, label)| *label), checks);
        self.owners.start_table(table.rows);
        let mut years = MarketsByYear::new();
        let mut sums_by_year = None;
        let mut markets_by_order: HashMap<u64, usize> = HashMap::new();
        let mut unranked = Vec::new();

        for (&(year, label), indices) in table.markets {
            let mut listing = self.reader.listing(label, table.pointer, table.rows, indices);
            let mut grand_totals: Vec<Subtotal> = Vec::new();
            if listing.rows.iter().any(|row| matches!(row.wording.form, Form::Total | Form::BareTotal)) {
                let sums =
                    sums_by_year.get_or_insert_with(|| self.reader.sums_by_year(table.rows, table.markets));
                grand_totals.extend([year, None].iter().filter_map(|key| sums.get(key)));
            }
            let given = if table.takes_totals { self.given_totals.get(year, label) } else { None };
            let Some(market) = self.market(&mut listing, table, year, given, &grand_totals, checks) else {
                continue;
            };

            let order = order_of_firms(&listing);
            *markets_by_order.entry(order).or_default() += 1;
            let is_size_stated = given.is_some_and(|given| given.row.largest_unlisted.is_some());
            if self.listed_are_largest.is_none() && !is_size_stated && !listing.is_falling() {
                unranked.push(UnrankedMarket { year, label, order });
            }
            years.entry(year).or_default().insert(label.to_owned(), market);
        }

        // Firms that come in the same order as elsewhere, and not by size, were chosen by some other ranking.
        for UnrankedMarket { year, label, order } in unranked {
            let market = years.get_mut(&year).and_then(|markets| markets.get_mut(label));
            if markets_by_order[&order] > 1
                && let Some(unlisted) = market.and_then(|market| market.unlisted.as_mut())
            {
                unlisted.largest_share = unlisted.share;
            }
        }
        self.warn_of_similar_firms(&years, checks);
        years
    }

    /// There is no market if it has a fault, or if its rows are all totals of other markets.
    fn market(
        &mut self,
        listing: &mut Listing,
        table: &PremiumTable,
        year: Option<i32>,
        given: Option<GivenTotal>,
        grand_totals: &[Subtotal],
        checks: &mut Checks,
    ) -> Option<Market> {
        let has_given_size =
            given.is_some_and(|given| given.gives_size()) || table.unit != PremiumUnit::Money;
        let labels = &mut self.reader.labels;
        let findings = totals::settle(listing, Surroundings { has_given_size, grand_totals }, labels, checks);
        let totals = self.set_totals_aside(listing, checks);
        if totals.len() == listing.rows.len() && table.markets.len() > 1 {
            return None;
        }

        let labels = &mut self.reader.labels;
        let parts =
            self.owners.parts(listing.of_kind(PremiumRowKind::Firm), table.rows, year, labels, checks);
        for &part in &parts {
            self.sums.add(part);
        }
        let mut market = Market::of_firms(self.sums.take(), labels);
        self.check_firms(&market, listing, &parts, checks);
        market.dropped.splice(..0, totals);

        let labels = &self.reader.labels;
        let evidence = Evidence { listing, findings: &findings, given, unit: table.unit, labels };
        let remainder = evidence.remainder(checks);
        let unlisted_premium = remainder.map_or(0.0, |remainder| remainder.premium);
        if let Err(problem) = market.set_total(unlisted_premium, self.negatives) {
            let pointer = format!("{}/{}/market", listing.table, listing.rows[0].index);
            let complaint = format_args!("is \"{}\", {problem}", shortened(listing.market));
            checks.refuse(&pointer, ErrorCode::OutOfRange, complaint);
            return None;
        }
        if let Some(remainder) = remainder {
            market.unlisted = Some(evidence.unlisted(remainder, &market, self.listed_are_largest, checks));
            let mut firms = listing.of_kind(PremiumRowKind::Firm).zip(&parts);
            if firms.any(|(row, part)| row.id != part.id) {
                warnings::unlisted_beside_groups(checks);
            }
        }
        if table.unit != PremiumUnit::Money {
            match given.and_then(|given| given.row.total) {
                Some(total) => market.scale_to(total),
                None => market.has_only_shares = true,
            }
        }
        Some(market)
    }

    fn set_totals_aside(&self, listing: &Listing, checks: &mut Checks) -> Vec<UncountedFirm> {
        let mut totals = Vec::new();
        for row in &listing.rows {
            if row.is(PremiumRowKind::Total) || row.is(PremiumRowKind::Subtotal) {
                if !row.has_given_kind {
                    warnings::total_row(
                        listing.market,
                        &self.reader.labels[row.label],
                        row.joins_group,
                        checks,
                    );
                }
                let firm = Firm { id: row.id, name: row.name, premium: row.premium };
                totals.push(UncountedFirm { firm, reason: DropReason::Total });
            }
        }
        totals
    }

    /// Refuses negative firms if the request says to, and warns of a firm that is as large as all the others.
    fn check_firms(&self, market: &Market, listing: &Listing, parts: &[Firm], checks: &mut Checks) {
        if self.negatives == NegativePremiums::Refuse {
            let mut first_rows: HashMap<LabelId, usize> = HashMap::new();
            for (row, part) in listing.of_kind(PremiumRowKind::Firm).zip(parts) {
                first_rows.entry(part.id).or_insert(row.index);
            }
            for Firm { id, premium, .. } in market.dropped_as(DropReason::Negative) {
                let complaint = format_args!(
                    "belongs to a firm whose premium nets to {premium}, and `negative_premiums` is `refuse`"
                );
                let pointer = format!("{}/{}/premium", listing.table, first_rows[id]);
                checks.refuse(&pointer, ErrorCode::OutOfRange, complaint);
            }
        }

        let sum: f64 = market.all_firms().map(|firm| firm.premium).sum();
        if let Some(largest) = market.firms.first()
            && market.all_firms().count() >= FEWEST_ROWS_FOR_UNNAMED_TOTAL
            && (2.0 * largest.premium - sum).abs() <= ARITHMETIC_TOLERANCE * sum
            && !listing.rows.iter().any(|row| row.id == largest.id && row.has_given_kind)
        {
            warnings::aggregate_row(listing.market, &self.reader.labels[largest.id], checks);
        }
    }

    /// The markets are looked at one by one only if some two ids anywhere are alike.
    fn warn_of_similar_firms(&self, years: &MarketsByYear, checks: &mut Checks) {
        let labels = &self.reader.labels;
        let markets = || years.values().flat_map(|markets| markets.values());
        let mut is_met = vec![false; labels.count()];
        let firms = markets().flat_map(Market::all_firms);
        let distinct = firms.filter(|firm| !std::mem::replace(&mut is_met[firm.id.index()], true));
        let mut anywhere = Checks::default();
        warn_of_similar_labels("firms", distinct.map(|firm| &labels[firm.id]), &mut anywhere);
        if anywhere.into_warnings().is_empty() {
            return;
        }
        for market in markets() {
            warn_of_similar_labels("firms", market.all_firms().map(|firm| &labels[firm.id]), checks);
        }
    }
}

fn order_of_firms(listing: &Listing) -> u64 {
    let mut hasher = DefaultHasher::new();
    for row in listing.of_kind(PremiumRowKind::Firm) {
        row.id.hash(&mut hasher);
    }
    hasher.finish()
}
