//! Finds the link ratios that `exclude` and `exclude_diagonals` name, and refuses an item that names none.
//!
//! A request can have very many of both segments and exclusions. The lists are therefore indexed once, so
//! that a segment does not have to read through them.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::Range;

use halley_actuarial::reserving::selection::LinkPosition;
use halley_method::vocabulary::{Fault, LabelledTriangle};
use halley_method::{Checks, ErrorCode};
use halley_table::shortened;

use super::{Exclusion, LossReserveRequest};
use crate::development::{OriginKey, ages_with_a_link, links_by_last_month};

/// The request's exclusions, with a record of which of them have matched a link ratio so far.
pub struct Exclusions<'a> {
    request: &'a LossReserveRequest,
    by_origin: BTreeMap<ExclusionKey, OriginExclusions>,
    /// The months that each item of `exclude_diagonals` covers. They depend only on a segment's origins, so
    /// segments with the same origins share them.
    diagonal_months: HashMap<OriginCalendar, Vec<Range<i64>>>,
    is_diagonal_matched: Vec<bool>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct ExclusionKey {
    /// This is `None` for the exclusions that apply to every segment.
    segment: Option<String>,
    origin: OriginKey,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct OriginCalendar {
    labels: Vec<String>,
    months_per_origin: i64,
}

/// The items of `exclude` that have one [`ExclusionKey`].
#[derive(Default)]
struct OriginExclusions {
    /// The items are in rising order of development, so those that name one age lie together in a run.
    items: Vec<ExcludedAge>,
    /// The runs of `items` that have matched a link ratio.
    matched_runs: HashSet<Range<usize>>,
}

struct ExcludedAge {
    development: f64,
    index_in_request: usize,
}

impl<'a> Exclusions<'a> {
    pub fn new(request: &'a LossReserveRequest) -> Self {
        let mut by_origin: BTreeMap<ExclusionKey, OriginExclusions> = BTreeMap::new();
        for (index_in_request, exclusion) in request.exclude.iter().enumerate() {
            let key = ExclusionKey {
                segment: exclusion.segment.as_ref().map(|segment| segment.0.clone()),
                origin: OriginKey::of(&exclusion.origin.0),
            };
            let item = ExcludedAge { development: exclusion.development, index_in_request };
            by_origin.entry(key).or_default().items.push(item);
        }
        for exclusions in by_origin.values_mut() {
            exclusions.items.sort_by(|first, second| first.development.total_cmp(&second.development));
        }

        let is_diagonal_matched = vec![false; request.exclude_diagonals.len()];
        Self { request, by_origin, diagonal_months: HashMap::new(), is_diagonal_matched }
    }

    /// The link ratios to leave out of one segment.
    pub fn links_in(
        &mut self,
        segment: Option<&str>,
        data: &LabelledTriangle,
    ) -> Result<HashSet<LinkPosition>, Fault> {
        let mut excluded = HashSet::new();
        if !self.request.exclude.is_empty() {
            self.add_single_ratios(segment, data, &mut excluded);
        }
        if !self.request.exclude_diagonals.is_empty() {
            self.add_diagonals(data, &mut excluded)?;
        }
        Ok(excluded)
    }

    fn add_single_ratios(
        &mut self,
        segment: Option<&str>,
        data: &LabelledTriangle,
        excluded: &mut HashSet<LinkPosition>,
    ) {
        for (origin, label) in data.axes.origins.iter().enumerate() {
            let origin_key = OriginKey::of(label);
            // Both the exclusions for every segment and those for this one apply.
            for scope in [None, segment] {
                let key = ExclusionKey { segment: scope.map(str::to_owned), origin: origin_key.clone() };
                let Some(exclusions) = self.by_origin.get_mut(&key) else { continue };

                for age in ages_with_a_link(data, origin) {
                    let run = exclusions.run_at(age, data);
                    if !run.is_empty() {
                        excluded.insert(LinkPosition { origin, step: age });
                        exclusions.matched_runs.insert(run);
                    }
                }
            }
        }
    }

    fn add_diagonals(
        &mut self,
        data: &LabelledTriangle,
        excluded: &mut HashSet<LinkPosition>,
    ) -> Result<(), Fault> {
        let axes = &data.axes;
        let calendar = OriginCalendar { labels: axes.origins.clone(), months_per_origin: axes.origin_months };
        if !self.diagonal_months.contains_key(&calendar) {
            let mut months = Vec::new();
            for (index, period) in self.request.exclude_diagonals.iter().enumerate() {
                months.push(axes.months_of(&period.0, &format!("/exclude_diagonals/{index}"))?);
            }
            self.diagonal_months.insert(calendar.clone(), months);
        }

        let mut links_by_month = links_by_last_month(data);
        let diagonals = &self.diagonal_months[&calendar];
        for (months, is_matched) in diagonals.iter().zip(&mut self.is_diagonal_matched) {
            for (_, links) in links_by_month.range_mut(months.clone()) {
                // The links are moved out, so that a period which is listed again costs nothing more.
                excluded.extend(links.drain(..));
                *is_matched = true;
            }
        }
        Ok(())
    }

    /// Refuses each exclusion that has matched no link ratio in any segment, since it is probably mistyped.
    pub fn check_all_matched(&self, checks: &mut Checks) {
        let mut unmatched: Vec<usize> =
            self.by_origin.values().flat_map(OriginExclusions::unmatched).collect();
        unmatched.sort_unstable();
        for index in unmatched {
            let complaint = no_such_ratio(&self.request.exclude[index]);
            checks.refuse(&format!("/exclude/{index}"), ErrorCode::UnknownValue, complaint);
        }

        for (index, period) in self.request.exclude_diagonals.iter().enumerate() {
            if !self.is_diagonal_matched[index] {
                let complaint = format!("is {}, in which no link ratio ends", shortened(&period.0));
                checks.refuse(&format!("/exclude_diagonals/{index}"), ErrorCode::UnknownValue, complaint);
            }
        }
    }
}

impl OriginExclusions {
    /// The run of items that name this `age`. An item may lie a little to either side of the age's own
    /// development and still name it.
    fn run_at(&self, age: usize, data: &LabelledTriangle) -> Range<usize> {
        let development = data.axes.development(age);
        let is_below = |item: &ExcludedAge| item.development < development;
        let names_age = |item: &ExcludedAge| data.axes.age_of(item.development) == Some(age);

        let start = self.items.partition_point(|item| is_below(item) && !names_age(item));
        let end = self.items.partition_point(|item| is_below(item) || names_age(item));
        start..end
    }

    /// The indices in the request of the items that lie in no matched run.
    fn unmatched(&self) -> Vec<usize> {
        // Runs from different segments may overlap, so each position keeps the longest that starts there.
        let mut furthest_end = vec![0; self.items.len()];
        for run in &self.matched_runs {
            furthest_end[run.start] = furthest_end[run.start].max(run.end);
        }

        let mut matched_until = 0;
        let mut unmatched = Vec::new();
        for (position, item) in self.items.iter().enumerate() {
            matched_until = matched_until.max(furthest_end[position]);
            if position >= matched_until {
                unmatched.push(item.index_in_request);
            }
        }
        unmatched
    }
}

fn no_such_ratio(exclusion: &Exclusion) -> String {
    let origin = shortened(&exclusion.origin.0);
    let segment = match &exclusion.segment {
        Some(segment) => format!(" of a segment \"{}\"", shortened(&segment.0)),
        None => String::new(),
    };
    let development = exclusion.development;
    format!(
        "matches no link ratio: origin {origin}{segment} has none that starts at development {development}"
    )
}
