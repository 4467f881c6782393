//! Completes a request's stresses from those that come with Halley, which are data in `data/stresses`.

use serde::de::DeserializeOwned;

use crate::life_projection::{InterestStresses, LifeStresses, SizesUsed};

const LIFE: &str = include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/data/stresses/solvency-ii-life.json"));
const INTEREST: &str =
    include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/data/stresses/solvency-ii-interest.json"));
/// Sizes that the request has changed, and has not named, get this name.
const OWN_NAME: &str = "The request's own sizes";

fn built_in<Sizes: DeserializeOwned>(json: &str) -> Sizes {
    serde_json::from_str(json).expect("the built-in stresses are valid")
}

/// Fills in each size that the request leaves out, and says whether it has changed any of the others.
macro_rules! fill_in {
    ($own:expr, $usual:expr, $($size:ident),+) => {{
        let mut is_changed = false;
        $(
            is_changed |= $own.$size.is_some() && $own.$size != $usual.$size;
            $own.$size = $own.$size.take().or($usual.$size.clone());
        )+
        is_changed
    }};
}

/// Changed sizes must never go under the name of the built-in ones.
fn named(own: SizesUsed, usual: SizesUsed, is_changed: bool) -> SizesUsed {
    let is_unnamed = own.name.is_empty() || own.name == usual.name;
    match (is_unnamed, is_changed) {
        (false, _) => own,
        (true, false) => usual,
        (true, true) if own.source.is_some() && own.source != usual.source => {
            SizesUsed { name: OWN_NAME.to_owned(), ..own }
        }
        (true, true) => SizesUsed {
            name: OWN_NAME.to_owned(),
            source: Some(format!("The request. Any size that it left out is from: {}.", usual.name)),
            date: None,
        },
    }
}

macro_rules! name_sizes {
    ($own:expr, $usual:expr, $is_changed:expr) => {{
        let own = SizesUsed {
            name: $own.name.take().unwrap_or_default(),
            source: $own.source.take(),
            date: $own.date,
        };
        let usual =
            SizesUsed { name: $usual.name.unwrap_or_default(), source: $usual.source, date: $usual.date };
        let used = named(own, usual, $is_changed);
        $own.name = Some(used.name.clone());
        $own.source.clone_from(&used.source);
        $own.date = used.date;
        used
    }};
}

impl LifeStresses {
    pub(super) fn complete(&mut self) -> SizesUsed {
        let usual: Self = built_in(LIFE);
        let is_changed = fill_in!(self, usual, mortality, longevity, expense, expense_inflation, catastrophe)
            | fill_in!(self, usual, lapse_up, lapse_down, lapse_down_limit, mass_lapse, correlations);
        name_sizes!(self, usual, is_changed)
    }
}

impl InterestStresses {
    pub(super) fn complete(&mut self) -> SizesUsed {
        let usual: Self = built_in(INTEREST);
        let is_changed = fill_in!(self, usual, sizes, least_rise);
        name_sizes!(self, usual, is_changed)
    }
}
