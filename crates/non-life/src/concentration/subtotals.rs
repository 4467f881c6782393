//! Finds the rows that add up a few other firms, such as the companies of one group.

use std::collections::HashMap;

use super::PremiumRowKind;
use super::labels::{LabelId, Labels};
use super::listing::{ListedRow, Listing, Subtotal};
use super::wording::{Form, group_name};

/// A subtotal is compared with no more than this many of the rows next to it.
const MOST_NEIGHBOURS: usize = 300;

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Above,
    Below,
}

/// What related firms have in common.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Family {
    Group(LabelId),
    Stem(u64),
}

fn families(row: &ListedRow) -> impl Iterator<Item = Family> + use<> {
    row.group.map(Family::Group).into_iter().chain(row.wording.stem.map(Family::Stem))
}

fn are_related(first: &ListedRow, second: &ListedRow) -> bool {
    families(first).any(|family| families(second).any(|other| other == family))
}

/// The positions of the firms of each family, which are found only if some row needs them.
#[derive(Default)]
pub struct Families(Option<HashMap<Family, Vec<usize>>>);

impl Families {
    fn members(&mut self, family: Family, listing: &Listing) -> &[usize] {
        let by_family = self.0.get_or_insert_with(|| {
            let mut by_family: HashMap<Family, Vec<usize>> = HashMap::new();
            for (position, row) in listing.rows.iter().enumerate() {
                if row.is(PremiumRowKind::Firm) {
                    for family in families(row) {
                        by_family.entry(family).or_default().push(position);
                    }
                }
            }
            by_family
        });
        by_family.get(&family).map_or(&[], Vec::as_slice)
    }

    pub fn has_relative(&mut self, row: &ListedRow, listing: &Listing) -> bool {
        families(row).any(|family| !self.members(family, listing).is_empty())
    }

    /// The row's relatives anywhere in the market, if it is their sum.
    fn added_up_by(&mut self, row: &ListedRow, listing: &Listing) -> Option<Vec<usize>> {
        for family in families(row) {
            let members = self.members(family, listing);
            let premiums = members.iter().take(MOST_NEIGHBOURS).map(|&member| listing.rows[member].premium);
            let sum = premiums.fold(Subtotal::default(), Subtotal::with);
            if sum.count == members.len() && listing.adds_up(row.premium, sum) {
                return Some(members.to_vec());
            }
        }
        None
    }
}

/// Settles each row that has a name of its own and is the sum of some others. If those are a group, they are
/// put in it.
pub fn settle_named(listing: &mut Listing, open: &[usize], families: &mut Families, labels: &mut Labels) {
    for &position in open {
        let row = listing.rows[position];
        let Some(members) = members_of(position, listing, families) else { continue };
        listing.rows[position].kind = Some(PremiumRowKind::Subtotal);

        let are_group =
            row.wording.says_group || members.iter().all(|&at| are_related(&row, &listing.rows[at]));
        if are_group && members.len() > 1 && members.iter().all(|&at| listing.rows[at].group.is_none()) {
            let group = labels.add(&group_name(&labels[row.label]));
            listing.rows[position].joins_group = true;
            for member in members {
                listing.rows[member].group = Some(group);
            }
        }
    }
}

/// The more a label is like a firm's name, the more is asked of the rows that it seems to add up.
fn members_of(position: usize, listing: &Listing, families: &mut Families) -> Option<Vec<usize>> {
    let row = &listing.rows[position];
    let form = row.wording.form;
    let related = |side: Side, fewest: usize| {
        let is_member = |other: &ListedRow| are_related(row, other) && other.wording.form != form;
        neighbours_added_up(position, side, fewest, listing, is_member)
    };
    let unrelated =
        |side: Side, fewest: usize| neighbours_added_up(position, side, fewest, listing, |_| true);
    match form {
        Form::Group | Form::LikelyName => related(Side::Above, 2).or_else(|| related(Side::Below, 2)),
        Form::StartsWithTotal => related(Side::Above, 1)
            .or_else(|| related(Side::Below, 1))
            .or_else(|| families.added_up_by(row, listing))
            .or_else(|| unrelated(Side::Above, 2)),
        Form::EndsInTotal => related(Side::Above, 1)
            .or_else(|| related(Side::Below, 1))
            .or_else(|| families.added_up_by(row, listing))
            .or_else(|| unrelated(Side::Above, 1))
            .or_else(|| unrelated(Side::Below, 1)),
        _ => None,
    }
}

/// The positions of the firms next to a row, on one side, that it is the sum of. It passes over subtotals.
pub fn neighbours_added_up(
    position: usize,
    side: Side,
    fewest: usize,
    listing: &Listing,
    is_member: impl Fn(&ListedRow) -> bool,
) -> Option<Vec<usize>> {
    let total = listing.rows[position].premium;
    let mut members = Vec::new();
    let mut sum = Subtotal::default();
    let mut best: Option<(usize, f64)> = None;
    for distance in 1..=MOST_NEIGHBOURS {
        let at = if side == Side::Above { position.checked_sub(distance) } else { Some(position + distance) };
        let Some((at, row)) = at.and_then(|at| Some((at, listing.rows.get(at)?))) else { break };
        if row.is(PremiumRowKind::Subtotal) {
            continue;
        }
        if !row.is(PremiumRowKind::Firm) || !is_member(row) {
            break;
        }
        members.push(at);
        sum = sum.with(row.premium);
        // A very small firm may be within the rounding, so the closest sum is taken and not the first.
        let gap = (sum.net - total).abs();
        if sum.count >= fewest && best.is_none_or(|(_, least)| gap < least) && listing.adds_up(total, sum) {
            best = Some((sum.count, gap));
        }
    }
    members.truncate(best?.0);
    Some(members)
}
