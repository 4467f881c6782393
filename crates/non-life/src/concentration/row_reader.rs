//! Prepares the request's rows for `totals`, by numbering their labels and reading what those say.

use std::collections::{BTreeMap, HashMap, HashSet};

use halley_input::label_key;
use halley_method::{Checks, ErrorCode};
use halley_table::{names_firm, names_no_group, shortened};

use super::labels::{LabelId, Labels};
use super::listing::{ListedRow, Listing, Subtotal};
use super::rounding::Rounding;
use super::wording::{Form, Wording};
use super::{FirmPremium, LabelledRow, PremiumRowKind};

/// The indices of the rows of each market in each year.
pub type RowsByMarket<'a> = BTreeMap<(Option<i32>, &'a str), Vec<u32>>;

/// What one label says, wherever it stands.
#[derive(Clone, Copy)]
struct Meaning {
    wording: Wording,
    names_no_group: bool,
    /// The kind that `row_kinds` gives to the rows with this label.
    given_kind: Option<PremiumRowKind>,
}

pub struct RowReader<'a> {
    pub labels: Labels,
    /// The meaning of each label, by its number.
    meanings: Vec<Meaning>,
    row_kinds: &'a [LabelledRow],
    kind_by_key: HashMap<String, PremiumRowKind>,
    matched_keys: HashSet<String>,
}

impl<'a> RowReader<'a> {
    pub fn new(row_kinds: &'a [LabelledRow], checks: &mut Checks) -> Self {
        let mut kind_by_key = HashMap::new();
        for (index, row) in row_kinds.iter().enumerate() {
            if *kind_by_key.entry(label_key(&row.firm.0)).or_insert(row.kind) != row.kind {
                checks.refuse(
                    &format!("/row_kinds/{index}/firm"),
                    ErrorCode::Duplicate,
                    "is given two kinds",
                );
            }
        }
        Self {
            labels: Labels::default(),
            meanings: Vec::new(),
            row_kinds,
            kind_by_key,
            matched_keys: HashSet::new(),
        }
    }

    fn add(&mut self, text: &str) -> (LabelId, Meaning) {
        let id = self.labels.add(text);
        for text in self.labels.texts_after(self.meanings.len()) {
            let mut given_kind = None;
            if !self.kind_by_key.is_empty() {
                let key = label_key(text);
                given_kind = self.kind_by_key.get(&key).copied();
                self.matched_keys.extend(given_kind.is_some().then_some(key));
            }
            let is_code = text.bytes().all(|byte| byte.is_ascii_digit());
            let wording = if is_code { Wording::NAME } else { Wording::of(text) };
            self.meanings.push(Meaning { wording, names_no_group: names_no_group(text), given_kind });
        }
        (id, self.meanings[id.index()])
    }

    pub fn listing<'l>(
        &mut self,
        market: &'l str,
        table: &'l str,
        rows: &[FirmPremium],
        indices: &[u32],
    ) -> Listing<'l> {
        let read = |&index: &u32| self.listed_row(&rows[index as usize], index as usize, market);
        let rows: Vec<ListedRow> = indices.iter().map(read).collect();
        Listing { market, table, rounding: Rounding::of(rows.iter().map(|row| row.premium)), rows }
    }

    fn listed_row(&mut self, row: &FirmPremium, index: usize, market: &str) -> ListedRow {
        let (id, of_id) = self.add(row.firm.0.trim());
        let named = row.name.as_ref().map(|name| self.add(&name.0));
        let group = row.group.as_ref().map(|group| self.add(group.0.trim()));

        // An id such as ALL or REST is only a code if the row's name is that of a firm.
        let says_more = |&(name, meaning): &(LabelId, Meaning)| {
            !matches!(meaning.wording.form, Form::Name | Form::Group)
                || matches!(of_id.wording.form, Form::Name | Form::Group)
                || meaning.wording.form == Form::Group
                || names_firm(&self.labels[name])
        };
        let (label, meaning) = named.filter(says_more).unwrap_or((id, of_id));
        let kind = of_id.given_kind.or(named.and_then(|(_, meaning)| meaning.given_kind));
        ListedRow {
            index,
            id,
            name: named.map(|(name, _)| name),
            label,
            wording: meaning.wording.in_market(&self.labels[label], market),
            premium: row.premium,
            printed_share: row.share,
            group: group.filter(|(_, meaning)| !meaning.names_no_group).map(|(group, _)| group),
            kind,
            has_given_kind: kind.is_some(),
            joins_group: false,
        }
    }

    /// The sum in each year of the rows that are not called totals. The key `None` has that of all years.
    pub fn sums_by_year(
        &mut self,
        rows: &[FirmPremium],
        markets: &RowsByMarket,
    ) -> HashMap<Option<i32>, Subtotal> {
        let mut sums: HashMap<Option<i32>, Subtotal> = HashMap::new();
        for (&(year, market), indices) in markets {
            let mut sum = Subtotal::default();
            for row in self.listing(market, "", rows, indices).rows {
                if matches!(
                    row.wording.form,
                    Form::Name | Form::Group | Form::LikelyName | Form::Remainder | Form::StartsWithOther
                ) {
                    sum = sum.with(row.premium);
                }
            }
            for key in year.map(Some).into_iter().chain([None]) {
                let total = sums.entry(key).or_default();
                *total = total.and(sum);
            }
        }
        sums
    }

    pub fn check_row_kinds_match(&self, checks: &mut Checks) {
        for (index, row) in self.row_kinds.iter().enumerate() {
            if !self.matched_keys.contains(&label_key(&row.firm.0)) {
                let complaint = format!("is \"{}\", which no row of `premiums` has", shortened(&row.firm.0));
                checks.refuse(&format!("/row_kinds/{index}/firm"), ErrorCode::UnknownValue, complaint);
            }
        }
    }
}

/// Checks the rows of the table at `pointer`, and sorts them into markets. Those without a year are in
/// `default_year`.
pub fn rows_by_market<'r>(
    rows: &'r [FirmPremium],
    default_year: Option<i32>,
    pointer: &str,
    checks: &mut Checks,
) -> RowsByMarket<'r> {
    let mut indices_by_market: HashMap<(Option<i32>, &str), Vec<u32>> = HashMap::new();
    for (index, row) in rows.iter().enumerate() {
        let market = row.market.0.trim();
        if market.is_empty() {
            checks.refuse(&format!("{pointer}/{index}/market"), ErrorCode::MissingField, "is blank");
        }
        if row.firm.0.trim().is_empty() {
            checks.refuse(&format!("{pointer}/{index}/firm"), ErrorCode::MissingField, "is blank");
        }
        if row.year.is_some() != rows[0].year.is_some() {
            let complaint = "must be given in every row or in none";
            checks.refuse(&format!("{pointer}/{index}/year"), ErrorCode::Conflict, complaint);
        }
        indices_by_market.entry((row.year.or(default_year), market)).or_default().push(index as u32);
    }
    indices_by_market.into_iter().collect()
}
