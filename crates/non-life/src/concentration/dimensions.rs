//! Takes the labels of markets apart into their dimensions, and chooses the markets of each roll-up.

use std::collections::{BTreeMap, HashSet};

use halley_input::label_key;
use halley_method::{Checks, ErrorCode};
use halley_table::{names_total, shortened};

use super::markets::Markets;
use super::{ConcentrationRequest, warnings};

/// This stands between the dimensions in a market's label.
const SEPARATOR: &str = " / ";
/// In a roll-up's label, this stands for a dimension that was added up.
const ADDED_UP: &str = "All";
/// A label is the sum of the others in its dimension if it is within this share of it.
const SUM_TOLERANCE: f64 = 2e-3;
/// With fewer other labels than this, one may well be as large as the rest by chance.
const FEWEST_FOR_UNNAMED_SUM: usize = 3;

#[derive(Debug, Default)]
pub struct Dimensions {
    pub names: Vec<String>,
    exact_labels: bool,
}

/// A wider market, and the labels of those that it adds up.
#[derive(Debug)]
pub struct RollUp {
    pub label: String,
    pub members: Vec<String>,
    /// Its markets in the base year. There are none if they cannot be added up.
    pub base_members: Vec<String>,
}

impl Dimensions {
    pub fn new(request: &ConcentrationRequest, checks: &mut Checks) -> Self {
        let names: Vec<String> =
            request.dimensions.iter().flatten().map(|name| name.0.trim().to_owned()).collect();
        let keys: Vec<String> = names.iter().map(|name| label_key(name)).collect();
        checks.check_distinct("/dimensions", &keys);
        Self { names, exact_labels: request.exact_labels == Some(true) }
    }

    /// The market's label in each dimension.
    pub fn split<'a>(&self, label: &'a str) -> impl Iterator<Item = &'a str> + use<'a> {
        label.splitn(self.names.len(), SEPARATOR).map(str::trim)
    }

    pub fn check_label(&self, label: &str, pointer: impl Fn() -> String, checks: &mut Checks) {
        let count = self.names.len();
        if count > 1 && label.split(SEPARATOR).count() != count {
            let complaint = format!(
                "is \"{}\", but `dimensions` needs {count} labels joined by \"{SEPARATOR}\"; in a file, \
                 each of `dimensions` is the heading of a column",
                shortened(label)
            );
            checks.refuse(&pointer(), ErrorCode::Conflict, complaint);
        }
    }

    pub fn roll_ups(
        &self,
        request: &ConcentrationRequest,
        markets: &Markets,
        base: Option<&Markets>,
        checks: &mut Checks,
    ) -> Vec<RollUp> {
        let wanted = self.kept_dimensions(request, checks);
        if wanted.is_empty() {
            return Vec::new();
        }
        let parts = self.markets_that_are_parts(markets, checks);
        let base_parts = base.map(|base| self.markets_that_are_parts(base, checks)).unwrap_or_default();

        let mut roll_ups = Vec::new();
        for kept in wanted {
            let mut base_groups = self.grouped(&base_parts, &kept);
            for (key, members) in self.grouped(&parts, &kept) {
                let label = self.wider_label(&members[0], &kept);
                if let Some(obstacle) = obstacle(&members, markets) {
                    warnings::roll_up_not_made(&label, obstacle, checks);
                    continue;
                }
                let base_members = base_groups.remove(&key).zip(base);
                let usable = base_members.filter(|(members, base)| obstacle(members, base).is_none());
                roll_ups.push(RollUp {
                    label,
                    members,
                    base_members: usable.map(|(members, _)| members).unwrap_or_default(),
                });
            }
        }
        roll_ups
    }

    /// The positions of the dimensions that each roll-up keeps.
    fn kept_dimensions(&self, request: &ConcentrationRequest, checks: &mut Checks) -> Vec<Vec<usize>> {
        let count = self.names.len();
        let Some(roll_ups) = &request.roll_ups else {
            return if count > 1 { (0..count).map(|position| vec![position]).collect() } else { Vec::new() };
        };
        let position_of =
            |name: &str| self.names.iter().position(|known| label_key(known) == label_key(name));
        let mut wanted: Vec<Vec<usize>> = Vec::new();
        for (index, text) in roll_ups.iter().enumerate() {
            let named: Option<Vec<usize>> = match position_of(&text.0) {
                Some(position) => Some(vec![position]),
                None if label_key(&text.0) == "all" => Some(Vec::new()),
                None => text.0.split('+').map(position_of).collect(),
            };
            let Some(mut kept) = named else {
                let complaint = format!("is \"{}\", which is not among `dimensions`", shortened(&text.0));
                let known = self.names.iter().map(String::as_str).chain(["all"]);
                checks.refuse_unlisted(&format!("/roll_ups/{index}"), complaint, &text.0, known);
                continue;
            };
            kept.sort_unstable();
            kept.dedup();
            wanted.push(kept);
        }
        checks.check_distinct("/roll_ups", &wanted);
        wanted
    }

    fn key(&self, part: &str) -> String {
        if self.exact_labels { part.to_owned() } else { label_key(part) }
    }

    /// The label in each dimension. A request with no dimensions has the market's own as its only one.
    fn parts_of<'a>(&self, label: &'a str) -> impl Iterator<Item = &'a str> + use<'a> {
        label.splitn(self.names.len().max(1), SEPARATOR).map(str::trim)
    }

    fn grouped(&self, labels: &[&str], kept: &[usize]) -> BTreeMap<Vec<String>, Vec<String>> {
        let mut groups: BTreeMap<Vec<String>, Vec<String>> = BTreeMap::new();
        for &label in labels {
            let kept_parts = self.parts_of(label).enumerate().filter(|(position, _)| kept.contains(position));
            let key = kept_parts.map(|(_, part)| self.key(part)).collect();
            groups.entry(key).or_default().push(label.to_owned());
        }
        groups
    }

    fn wider_label(&self, member: &str, kept: &[usize]) -> String {
        let parts = self.parts_of(member).enumerate();
        let shown: Vec<&str> =
            parts.map(|(position, part)| if kept.contains(&position) { part } else { ADDED_UP }).collect();
        shown.join(SEPARATOR)
    }

    /// Leaves out the markets that are themselves totals, such as "All lines", which would count twice.
    fn markets_that_are_parts<'m>(&self, markets: &'m Markets, checks: &mut Checks) -> Vec<&'m str> {
        let mut totals_by_dimension = Vec::new();
        for position in 0..self.names.len().max(1) {
            let mut premiums: BTreeMap<&str, f64> = BTreeMap::new();
            for (label, market) in markets {
                let part = self.parts_of(label).nth(position).unwrap_or_default();
                *premiums.entry(part).or_default() += if market.has_only_shares { 0.0 } else { market.total };
            }
            let totals = labels_of_totals(&premiums);
            for &label in premiums.keys().filter(|label| totals.contains(*label)) {
                warnings::total_not_rolled_up(label, checks);
            }
            totals_by_dimension.push(totals);
        }
        let is_part = |label: &&str| {
            self.parts_of(label).zip(&totals_by_dimension).all(|(part, totals)| !totals.contains(part))
        };
        markets.keys().map(String::as_str).filter(is_part).collect()
    }
}

/// The labels of one dimension that stand for several others. "All risks" is one only if it is large enough.
fn labels_of_totals<'a>(premiums: &BTreeMap<&'a str, f64>) -> HashSet<&'a str> {
    let mut plain = premiums.clone();
    plain.retain(|label, _| !names_total(label));
    let plain_sum: f64 = plain.values().sum();
    let is_total = |label: &str, premium: f64| {
        if plain.contains_key(label) {
            let is_sum_of_others = (2.0 * premium - plain_sum).abs() < SUM_TOLERANCE * premium;
            return is_sum_of_others && plain.len() > FEWEST_FOR_UNNAMED_SUM;
        }
        let starts_with_all = label.to_lowercase().starts_with("all");
        !plain.is_empty() && (!starts_with_all || premium >= (1.0 - SUM_TOLERANCE) * plain_sum)
    };
    premiums.iter().filter(|&(label, &premium)| is_total(label, premium)).map(|(&label, _)| label).collect()
}

/// Why these markets cannot be added up, if they cannot.
fn obstacle(members: &[String], markets: &Markets) -> Option<&'static str> {
    if members.iter().any(|member| markets[member].has_only_shares) {
        Some("its markets have only shares; give the `total` of each in `market_totals`")
    } else if members.iter().any(|member| markets[member].unlisted.is_some()) {
        Some("a firm that one of its markets lists may be unlisted in another; list every firm")
    } else {
        None
    }
}
