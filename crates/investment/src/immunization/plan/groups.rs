//! Finds the bonds that a limit or a credit risk names: by issuer, by rating or its band, or by any column.

use std::collections::BTreeSet;

use halley_input::{label_key, suggestion};
use halley_method::{Checks, ErrorCode};
use halley_table::{Heading, shortened};
use indexmap::IndexMap;

use super::super::market::GroupLimit;
use super::super::{Bond, ImmunizationRequest};
use super::ratings::{band_of, is_band};

/// This group stands for each value of its column in turn.
const EACH: &str = "*";
const MOST_LIMITS: usize = 2000;

/// A column of the bonds.
#[derive(Clone, Copy, PartialEq)]
enum Column<'a> {
    Id,
    Issuer,
    Rating,
    Label(&'a str),
}

pub struct Groups<'a> {
    bonds: &'a [Bond],
    has_exact_labels: bool,
    headings: BTreeSet<&'a str>,
}

impl<'a> Groups<'a> {
    pub fn new(request: &'a ImmunizationRequest) -> Self {
        let labels = request.bonds.iter().flat_map(|bond| bond.labels.iter().flatten());
        Self {
            bonds: &request.bonds,
            has_exact_labels: request.exact_labels == Some(true),
            headings: labels.map(|(heading, _)| heading.as_str()).collect(),
        }
    }

    pub fn limits(&self, request: &ImmunizationRequest, checks: &mut Checks) -> Vec<GroupLimit> {
        let mut limits = Vec::new();
        for (row, limit) in request.share_limits.iter().enumerate() {
            let pointer = format!("/share_limits/{row}");
            let column = limit.column.as_ref().map(|column| column.0.as_str());
            let groups = match limit.group.0.as_str() {
                EACH if column.is_some() => {
                    let mut groups = self.each_value(column.unwrap_or_default(), &pointer, checks);
                    groups.retain(|(value, _)| !self.has_own_limit(value, column, request));
                    groups
                }
                group => vec![(group.to_owned(), self.members(group, column, &pointer, checks))],
            };
            let max_share = limit.max_share;
            limits.extend(groups.into_iter().map(|(name, members)| GroupLimit { name, members, max_share }));
            if limits.len() > MOST_LIMITS {
                let complaint = format!("make more than {MOST_LIMITS} groups, which is the limit");
                checks.refuse("/share_limits", ErrorCode::TooLong, complaint);
                break;
            }
        }
        limits
    }

    /// Whether a row names this value of the column, and so takes the place of `*` for it.
    fn has_own_limit(&self, value: &str, column: Option<&str>, request: &ImmunizationRequest) -> bool {
        let heading = Heading::key_of(column.unwrap_or_default());
        request.share_limits.iter().any(|limit| {
            let is_of_column = match &limit.column {
                Some(own) => Heading::key_of(&own.0) == heading,
                None => heading == "issuer" || heading == "rating",
            };
            is_of_column && self.key_of(&limit.group.0) == self.key_of(value)
        })
    }

    /// The indices of the group's bonds. `pointer` is that of the row that names it.
    pub fn members(
        &self,
        group: &str,
        column: Option<&str>,
        pointer: &str,
        checks: &mut Checks,
    ) -> Vec<usize> {
        let columns = match column {
            Some(name) => self.column_named(name, pointer, checks).into_iter().collect(),
            None => vec![Column::Issuer, Column::Rating],
        };
        let key = self.key_of(group);
        let is_in = |bond: &Bond, column: Column| {
            value_of(bond, column).is_some_and(|value| {
                self.key_of(value) == key
                    || (holds_ratings(column) && is_band(group) && band_of(value) == band_of(group))
            })
        };
        let is_member = |index: &usize| columns.iter().any(|&column| is_in(&self.bonds[*index], column));
        let (members, others): (Vec<usize>, Vec<usize>) = (0..self.bonds.len()).partition(is_member);

        let pointer = format!("{pointer}/group");
        if members.is_empty() && !columns.is_empty() {
            let place =
                column.map_or("`issuer` or `rating`".to_owned(), |name| format!("\"{}\"", shortened(name)));
            let complaint = format!("is \"{}\", which is no bond's {place}", shortened(group));
            checks.refuse(&pointer, ErrorCode::UnknownValue, complaint);
        }
        if let Some(&column) = columns.first() {
            let values = others.iter().filter_map(|&index| value_of(&self.bonds[index], column));
            let letters = Heading::key_of(group);
            if let Some(other) = values.into_iter().find(|value| Heading::key_of(value) == letters) {
                self.refuse_two_spellings(column, [group, other], &pointer, checks);
            }
        }
        members
    }

    /// Each value of a column, with its bonds. A bond whose cell is blank is in no group.
    fn each_value(&self, name: &str, pointer: &str, checks: &mut Checks) -> Vec<(String, Vec<usize>)> {
        let Some(column) = self.column_named(name, pointer, checks) else { return Vec::new() };
        let mut groups: IndexMap<String, (String, Vec<usize>)> = IndexMap::new();
        for (index, bond) in self.bonds.iter().enumerate() {
            if let Some(value) = value_of(bond, column) {
                let value = if holds_ratings(column) { band_of(value).unwrap_or(value) } else { value };
                groups
                    .entry(self.key_of(value))
                    .or_insert_with(|| (value.to_owned(), Vec::new()))
                    .1
                    .push(index);
            }
        }
        if groups.is_empty() {
            let complaint = format!("is \"{}\", which is blank for every bond", shortened(name));
            checks.refuse(&format!("{pointer}/column"), ErrorCode::UnknownValue, complaint);
        }
        let mut by_letters = IndexMap::new();
        for (value, _) in groups.values() {
            if let Some(other) = by_letters.insert(Heading::key_of(value), value) {
                self.refuse_two_spellings(column, [other, value], &format!("{pointer}/group"), checks);
            }
        }
        groups.into_values().collect()
    }

    fn column_named(&self, name: &str, pointer: &str, checks: &mut Checks) -> Option<Column<'a>> {
        let own = [("id", Column::Id), ("issuer", Column::Issuer), ("rating", Column::Rating)];
        let all =
            || own.into_iter().chain(self.headings.iter().map(|&heading| (heading, Column::Label(heading))));
        let found = all().find(|(heading, _)| Heading::key_of(heading) == Heading::key_of(name));
        if found.is_none() {
            let help = suggestion(name, all().map(|(heading, _)| heading));
            let complaint = format!("is \"{}\", which is no column of `bonds`; {help}", shortened(name));
            checks.refuse(&format!("{pointer}/column"), ErrorCode::UnknownValue, complaint);
        }
        found.map(|(_, column)| column)
    }

    fn key_of(&self, label: &str) -> String {
        if self.has_exact_labels { label.to_owned() } else { label_key(label) }
    }

    /// Refuses a group "Acme Corp" that would miss the bonds of "Acme Corp.". Ratings are not checked in this
    /// way, because A+ and A- differ only in their signs and are truly different.
    fn refuse_two_spellings(
        &self,
        column: Column,
        [group, other]: [&str; 2],
        pointer: &str,
        checks: &mut Checks,
    ) {
        if self.has_exact_labels || holds_ratings(column) {
            return;
        }
        let kind = if column == Column::Issuer { "the issuer " } else { "" };
        let complaint = format!(
            "is \"{}\", and would miss {kind}\"{}\"; spell them alike, or set `exact_labels` if they are two",
            shortened(group),
            shortened(other)
        );
        checks.refuse(pointer, ErrorCode::Conflict, complaint);
    }
}

fn value_of<'a>(bond: &'a Bond, column: Column) -> Option<&'a str> {
    let label = match column {
        Column::Id => bond.id.as_ref(),
        Column::Issuer => bond.issuer.as_ref(),
        Column::Rating => bond.rating.as_ref(),
        Column::Label(heading) => bond.labels.as_ref()?.get(heading),
    };
    label.map(|label| label.0.as_str())
}

fn holds_ratings(column: Column) -> bool {
    match column {
        Column::Rating => true,
        Column::Label(heading) => {
            ["rating", "moody", "fitch"].iter().any(|word| Heading::key_of(heading).contains(word))
                || heading.contains("S&P")
        }
        Column::Id | Column::Issuer => false,
    }
}
