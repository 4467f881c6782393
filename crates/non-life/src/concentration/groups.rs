//! Reads the request's `groups`, which say under which parent each firm is counted in each year.

use std::collections::{BTreeMap, HashMap, HashSet};

use halley_method::{Checks, ErrorCode};
use halley_table::{names_no_group, quoted_list, shortened};

use super::{ConcentrationRequest, FirmGroup, warnings};

/// The parent of each firm. A firm that is stated to have none is its own parent.
type ParentByFirm<'a> = HashMap<&'a str, &'a str>;

#[derive(Default)]
pub struct Parents<'a> {
    /// The rows that have no year, and so hold in every year.
    undated: ParentByFirm<'a>,
    by_year: BTreeMap<i32, ParentByFirm<'a>>,
}

/// The parents in one year.
#[derive(Clone, Copy)]
pub struct ParentsInYear<'p, 'a> {
    dated: Option<&'p ParentByFirm<'a>>,
    undated: &'p ParentByFirm<'a>,
    /// The rows of the year before those that are used.
    earlier: Option<&'p ParentByFirm<'a>>,
}

impl<'a> Parents<'a> {
    /// Chains of ownership are refused and not followed, because a parent that has a parent of its own is
    /// most likely a mistake.
    pub fn new(request: &'a ConcentrationRequest, checks: &mut Checks) -> Self {
        let groups = &request.groups;
        let mut parents = Self::default();
        if groups.is_empty() {
            return parents;
        }
        let rows = [&request.premiums, &request.base_premiums].into_iter().flatten().flatten();
        let mut firms = HashSet::new();
        for row in rows {
            firms.insert(row.firm.0.trim());
            firms.extend(
                row.group.as_ref().map(|group| group.0.trim()).filter(|group| !names_no_group(group)),
            );
        }
        if request.premiums.is_some() {
            check_groups_match(groups, &firms, checks);
        }

        let parent_of = |group: &'a FirmGroup| {
            let parent = group.parent.0.trim();
            if names_no_group(parent) && !firms.contains(parent) { group.firm.0.trim() } else { parent }
        };
        for (index, group) in groups.iter().enumerate() {
            let firm = group.firm.0.trim();
            let by_firm =
                group.year.map_or(&mut parents.undated, |year| parents.by_year.entry(year).or_default());
            if firm.is_empty() {
                checks.refuse(&format!("/groups/{index}"), ErrorCode::MissingField, "has a blank id");
            } else if *by_firm.entry(firm).or_insert(parent_of(group)) != parent_of(group) {
                let complaint = format!(
                    "is a second parent for \"{}\"; if it changed hands, give each row its `year`",
                    shortened(firm)
                );
                checks.refuse(&format!("/groups/{index}/parent"), ErrorCode::Conflict, complaint);
            }
        }
        for (index, group) in groups.iter().enumerate() {
            parents.check_is_ultimate(parent_of(group), group, index, checks);
        }
        parents
    }

    fn check_is_ultimate(&self, parent: &'a str, group: &FirmGroup, index: usize, checks: &mut Checks) {
        let is_owned =
            |parents: ParentsInYear| parents.parent_of(parent).is_some_and(|owner| owner != parent);
        let is_in_chain = match group.year {
            Some(year) => is_owned(self.in_year(Some(year))),
            None if self.by_year.is_empty() => is_owned(self.in_year(None)),
            None => self.by_year.iter().any(|(&year, by_firm)| {
                !by_firm.contains_key(group.firm.0.trim()) && is_owned(self.in_year(Some(year)))
            }),
        };
        if is_in_chain {
            let parent = shortened(parent);
            let complaint = format!("is \"{parent}\", which has a parent itself; name the ultimate parent");
            checks.refuse(&format!("/groups/{index}/parent"), ErrorCode::Conflict, complaint);
        }
    }

    /// A year with no rows of its own uses those of the nearest year before it, or else of the first.
    /// Premiums with no year use those of the last.
    pub fn year_used_for(&self, year: Option<i32>) -> Option<i32> {
        let nearest = self.by_year.range(..=year.unwrap_or(i32::MAX)).next_back();
        nearest.or(self.by_year.first_key_value()).map(|(&year, _)| year)
    }

    pub fn in_year(&self, year: Option<i32>) -> ParentsInYear<'_, 'a> {
        let used = self.year_used_for(year);
        ParentsInYear {
            dated: used.map(|used| &self.by_year[&used]),
            undated: &self.undated,
            earlier: used.and_then(|used| self.by_year.range(..used).next_back()).map(|(_, by_firm)| by_firm),
        }
    }
}

impl<'a> ParentsInYear<'_, 'a> {
    /// The firm's parent, if `groups` has a row for it.
    pub fn parent_of(&self, firm: &str) -> Option<&'a str> {
        self.dated.and_then(|dated| dated.get(firm)).or_else(|| self.undated.get(firm)).copied()
    }

    /// Whether the firm had a parent the year before.
    pub fn had_parent(&self, firm: &str) -> bool {
        self.earlier.and_then(|earlier| earlier.get(firm)).is_some_and(|&parent| parent != firm)
    }

    pub fn firms(&self) -> impl Iterator<Item = &'a str> {
        self.dated.into_iter().flatten().chain(self.undated).map(|(&firm, _)| firm)
    }
}

/// Groups that match no firm at all are refused. They must use other ids than the premiums do, and would
/// leave every firm ungrouped.
fn check_groups_match(groups: &[FirmGroup], firms: &HashSet<&str>, checks: &mut Checks) {
    let members = groups.iter().map(|group| group.firm.0.trim());
    let unmatched: Vec<&str> = members.filter(|member| !firms.contains(member)).collect();
    let some_parent_matches = groups.iter().any(|group| firms.contains(group.parent.0.trim()));
    if unmatched.len() == groups.len() && !some_parent_matches {
        let complaint = format!(
            "names no firm that is in `premiums`: it has {}; use the same ids in both, or leave `groups` out",
            quoted_list(&unmatched)
        );
        checks.refuse("/groups", ErrorCode::UnknownValue, complaint);
    } else if !unmatched.is_empty() {
        warnings::unmatched_groups(&unmatched, groups.len(), checks);
    }
}
