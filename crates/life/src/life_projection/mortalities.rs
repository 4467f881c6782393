//! The fields `mortality` and `mortality_bases`, among which each life chooses.

use halley_input::{child_pointer, find_label, label_key, suggestion};
use halley_method::vocabulary::{CheckedMortality, Mortality};
use halley_method::{Checks, ErrorCode};
use halley_table::shortened;

use super::LifeProjectionRequest;

/// A policy's sex finds a basis that is named with any word of the same group.
const WORDS_FOR_A_SEX: [&[&str]; 2] = [&["m", "male", "man", "men"], &["f", "female", "woman", "women"]];

#[derive(Debug)]
pub struct Mortalities {
    names: Vec<String>,
    /// The named bases in the order of their names, and then the default if there is one.
    list: Vec<CheckedMortality>,
}

impl Mortalities {
    pub fn new(request: &LifeProjectionRequest, pointer: &str, checks: &mut Checks) -> Option<Self> {
        let named = || request.mortality_bases.iter().flatten();
        let mut list = Vec::new();
        for (name, mortality) in named() {
            list.push(mortality.check(&child_pointer(&format!("{pointer}/mortality_bases"), name), checks));
        }
        let default_pointer = format!("{pointer}/mortality");
        list.extend(request.mortality.as_ref().map(|mortality| mortality.check(&default_pointer, checks)));
        if list.is_empty() {
            checks.refuse(
                &default_pointer,
                ErrorCode::MissingField,
                "is required, unless there are `mortality_bases`",
            );
            return None;
        }
        Some(Self {
            names: named().map(|(name, _)| name.clone()).collect(),
            list: list.into_iter().collect::<Option<_>>()?,
        })
    }

    #[inline]
    pub fn get(&self, index: usize) -> &CheckedMortality {
        &self.list[index]
    }

    #[inline]
    pub fn has_names(&self) -> bool {
        !self.names.is_empty()
    }

    #[inline]
    pub fn default_index(&self) -> Option<usize> {
        (self.list.len() > self.names.len()).then_some(self.names.len())
    }

    /// A fault is in words that continue a sentence about the cell that has the name.
    pub fn named(&self, name: &str) -> Result<usize, String> {
        let names = self.names.iter().map(String::as_str);
        let sex_of =
            |name: &str| WORDS_FOR_A_SEX.iter().position(|words| words.contains(&label_key(name).as_str()));
        let of_same_sex =
            || sex_of(name).and_then(|sex| names.clone().position(|known| sex_of(known) == Some(sex)));
        find_label(name, names.clone()).or_else(of_same_sex).ok_or_else(|| {
            let name = shortened(name);
            if self.has_names() {
                format!(
                    "is \"{name}\", which is not in `mortality_bases`; {}",
                    suggestion(&name, names.clone())
                )
            } else {
                format!("is \"{name}\", but there are no `mortality_bases`; give one for each name")
            }
        })
    }
}

impl LifeProjectionRequest {
    pub(super) fn mortalities_mut(&mut self) -> impl Iterator<Item = &mut Mortality> {
        self.mortality.iter_mut().chain(self.mortality_bases.iter_mut().flat_map(|bases| bases.values_mut()))
    }
}
