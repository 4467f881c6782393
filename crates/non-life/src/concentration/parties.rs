//! Finds the firms that the request names as the parties to a deal.

use std::collections::{HashMap, HashSet};

use halley_method::vocabulary::{Label, find_label};
use halley_method::{Checks, ErrorCode};
use halley_table::shortened;

use super::groups::ParentsInYear;
use super::labels::{LabelId, Labels};
use super::markets::Markets;

/// The ids by which the request may name a firm of the year analysed.
pub struct KnownFirms<'a> {
    /// For each id, that under which the firm is counted. It is `None` if the firm is in no market.
    counted_as: HashMap<&'a str, Option<LabelId>>,
    exact_labels: bool,
}

impl<'a> KnownFirms<'a> {
    /// `owners` gives the group under which each company of that year was counted.
    pub fn new(
        markets: &Markets,
        owners: Option<&HashMap<LabelId, LabelId>>,
        parents: ParentsInYear<'_, 'a>,
        labels: &'a Labels,
        exact_labels: bool,
    ) -> Self {
        let counted: HashSet<LabelId> =
            markets.values().flat_map(|market| market.all_firms()).map(|firm| firm.id).collect();
        let mut counted_as = HashMap::new();
        for firm in parents.firms() {
            let parent = parents.parent_of(firm).and_then(|parent| labels.find(parent));
            counted_as.insert(firm, parent.filter(|parent| counted.contains(parent)));
        }
        counted_as.extend(owners.into_iter().flatten().map(|(&firm, &owner)| (&labels[firm], Some(owner))));
        counted_as.extend(counted.into_iter().map(|id| (&labels[id], Some(id))));
        Self { counted_as, exact_labels }
    }

    pub fn find(&self, label: &Label, pointer: &str, checks: &mut Checks) -> Option<LabelId> {
        let mut firm = label.0.trim();
        if !self.counted_as.contains_key(firm) && !self.exact_labels && !checks.is_full() {
            let known_ids: Vec<&str> = self.counted_as.keys().copied().collect();
            if let Some(similar) = find_label(firm, known_ids.iter().copied()) {
                firm = known_ids[similar];
            }
        }
        let id = self.counted_as.get(firm).copied().flatten();
        if id.is_none() {
            let complaint =
                format!("is \"{}\", which is in no market; give the id and not the name", shortened(firm));
            checks.refuse(pointer, ErrorCode::UnknownValue, complaint);
        }
        id
    }

    /// The distinct ids under which the merging firms are counted.
    pub fn parties(&self, merging_firms: &[Label], checks: &mut Checks) -> Vec<LabelId> {
        let mut parties = Vec::new();
        let mut are_all_found = true;
        for (index, label) in merging_firms.iter().enumerate() {
            match self.find(label, &format!("/merging_firms/{index}"), checks) {
                Some(party) if !parties.contains(&party) => parties.push(party),
                Some(_) => {}
                None => are_all_found = false,
            }
        }
        if are_all_found && parties.len() < 2 {
            let complaint = "names fewer than two distinct firms once `groups` is applied";
            checks.refuse("/merging_firms", ErrorCode::TooShort, complaint);
        }
        parties
    }
}
