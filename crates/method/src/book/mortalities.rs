//! The fields `mortality` and `mortality_bases`, among which each life chooses.

use std::collections::BTreeMap;

use halley_input::{child_pointer, find_label, label_key, suggestion};
use halley_table::shortened;

use crate::vocabulary::{CheckedMortality, Mortality};
use crate::{Checks, ErrorCode};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sex {
    Male,
    Female,
}

impl Sex {
    pub fn named(word: &str) -> Option<Self> {
        match label_key(word).as_str() {
            "m" | "male" | "man" | "men" => Some(Self::Male),
            "f" | "female" | "woman" | "women" => Some(Self::Female),
            _ => None,
        }
    }
}

#[derive(Debug)]
pub struct Mortalities {
    names: Vec<String>,
    /// The named bases in the order of their names, and then the default if there is one.
    list: Vec<CheckedMortality>,
}

impl Mortalities {
    /// `pointer` is that of the object that has the two fields.
    pub fn new(
        default: Option<&Mortality>,
        bases: Option<&BTreeMap<String, Mortality>>,
        pointer: &str,
        checks: &mut Checks,
    ) -> Option<Self> {
        let named = || bases.into_iter().flatten();
        let mut list = Vec::new();
        for (name, mortality) in named() {
            list.push(mortality.check(&child_pointer(&format!("{pointer}/mortality_bases"), name), checks));
        }
        let default_pointer = format!("{pointer}/mortality");
        list.extend(default.map(|mortality| mortality.check(&default_pointer, checks)));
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

    pub fn names(&self) -> &[String] {
        &self.names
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
        let of_same_sex = || {
            Sex::named(name).and_then(|sex| names.clone().position(|known| Sex::named(known) == Some(sex)))
        };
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

/// Gives each mortality that changes by year the year of the valuation date, unless it has its own. That must
/// then be the date's year or the projection's first, which differ at the end of December.
pub fn align_valuation_years<'a>(
    mortalities: impl Iterator<Item = &'a mut Mortality>,
    year_of_date: Option<i32>,
    first_year: i32,
    date_pointer: &str,
    checks: &mut Checks,
) {
    for mortality in mortalities {
        let changes_by_year = mortality.improvement.is_some()
            || mortality.table.iter().flatten().any(|rate| rate.year.is_some());
        match mortality.valuation_year {
            None if changes_by_year => mortality.valuation_year = year_of_date.or(Some(first_year)),
            Some(year) if changes_by_year && year != first_year && Some(year) != year_of_date => {
                let complaint =
                    format!("must agree with every mortality's `valuation_year`, of which one is {year}");
                checks.refuse(date_pointer, ErrorCode::Conflict, complaint);
            }
            _ => {}
        }
    }
}
