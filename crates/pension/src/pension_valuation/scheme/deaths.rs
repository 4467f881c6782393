//! Chooses each life's mortality in each stage of life, and gives its death rates by year.

use std::collections::HashMap;

use foldhash::fast::RandomState;
use halley_input::label_key;
use halley_method::book::{Mortalities, Sex};
use halley_method::vocabulary::{PolicyYears, YearlyValues};
use halley_method::{Checks, ErrorCode};
use halley_table::{TextMap, shortened};

use super::{Checked, fault};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    InService,
    Deferred,
    Retired,
    Spouse,
}

impl Stage {
    /// The words that mark a basis for this stage, and then those of the stage that stands in for it.
    fn words(self) -> &'static [&'static str] {
        match self {
            Self::InService => &["active", "deferred"],
            Self::Deferred => &["deferred", "active"],
            Self::Retired => &["pensioner"],
            Self::Spouse => &["spouse", "pensioner"],
        }
    }
}

/// The years for which a life needs rates, counted from today. Without an end, they run until nobody is left.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Span {
    pub age: u32,
    pub first: i32,
    pub end: Option<i32>,
}

pub(super) struct DeathFinder<'a> {
    mortalities: &'a Mortalities,
    calendar_year: i32,
    /// For each stage, the mortality that each label chooses.
    choices: [TextMap<usize>; 4],
    known: HashMap<(usize, Span), YearlyValues, RandomState>,
}

impl<'a> DeathFinder<'a> {
    pub fn new(mortalities: &'a Mortalities, calendar_year: i32) -> Self {
        Self { mortalities, calendar_year, choices: Default::default(), known: HashMap::default() }
    }

    /// Call this whenever the shared list is emptied.
    pub fn forget(&mut self) {
        self.known.clear();
    }

    /// `label` is the life's `mortality_basis` or sex, and `field` is where it came from.
    pub fn choose(&mut self, label: &str, stage: Stage, field: &'static str) -> Checked<usize> {
        if let Some(known) = self.choices[stage as usize].get(label.into()) {
            return Ok(known);
        }
        let choice = self.search(label, stage).ok_or_else(|| {
            let name = format!("{} {}", shortened(label), stage.words()[0]);
            let complaint = match label {
                "" => "is required, since there is no default `mortality`".to_owned(),
                _ => format!(
                    "is \"{}\", but `mortality_bases` has no \"{name}\" and no \"{0}\"",
                    shortened(label)
                ),
            };
            fault(
                field,
                if label.is_empty() { ErrorCode::MissingField } else { ErrorCode::UnknownValue },
                complaint,
            )
        })?;
        self.choices[stage as usize].insert(label.into(), choice);
        Ok(choice)
    }

    /// A basis may be named by the label and the stage, by the label alone, or by the stage alone. The
    /// default serves a life with a label only if no basis is named by any label.
    fn search(&self, label: &str, stage: Stage) -> Option<usize> {
        let names: Vec<(String, &str)> =
            self.mortalities.names().iter().map(|name| split_stage(name)).collect();
        let key = label_key(&label.replace('_', " "));
        let is_own =
            |own: &str| own == key || Sex::named(own).is_some_and(|sex| Some(sex) == Sex::named(&key));
        let stages = || stage.words().iter().copied().chain([""]);
        let by_label =
            stages().find_map(|word| names.iter().position(|(own, its)| *its == word && is_own(own)));
        let goes_by_label = names.iter().any(|(own, _)| !own.is_empty());
        let has_own_basis = names.iter().any(|(own, _)| is_own(own));
        if by_label.is_some() || (goes_by_label && !label.is_empty() && !has_own_basis) {
            return by_label;
        }
        let by_stage =
            stages().find_map(|word| names.iter().position(|(own, its)| *its == word && own.is_empty()));
        by_stage.or(self.mortalities.default_index())
    }

    pub fn rates(
        &mut self,
        choice: usize,
        span: Span,
        shared: &mut Vec<f64>,
        checks: &mut Checks,
    ) -> Checked<YearlyValues> {
        if let Some(&known) = self.known.get(&(choice, span)) {
            return Ok(known);
        }
        let mortality = self.mortalities.get(choice);
        let mut rates_of = |entry_age: u32, first: i32, end: Option<i32>| {
            let years = PolicyYears {
                entry_age,
                issue_year: self.calendar_year,
                first: first as u32,
                end: end.map(|end| end as u32),
            };
            mortality
                .rates_by_policy_year(years, checks)
                .map_err(|complaint| fault("", ErrorCode::MissingRate, complaint))
        };
        // A year before today has today's rate for the age that the life then had.
        let mut rates = Vec::new();
        for year in span.first..span.end.unwrap_or(0).min(0) {
            rates.extend(rates_of(span.age.saturating_add_signed(year), 0, Some(1))?);
        }
        if span.end.is_none_or(|end| end > 0) {
            rates.extend(rates_of(span.age, span.first.max(0), span.end)?);
        }
        let values = YearlyValues::push(&rates, shared);
        self.known.insert((choice, span), values);
        Ok(values)
    }
}

/// Splits a name such as "male pensioner" or "pensioner_male" into the rest and the stage.
fn split_stage(name: &str) -> (String, &'static str) {
    let key = label_key(&name.replace('_', " "));
    let words: Vec<&str> = key.split_whitespace().collect();
    let stage = ["active", "deferred", "pensioner", "spouse"].into_iter().find(|stage| words.contains(stage));
    let rest: Vec<&str> = words.into_iter().filter(|&word| Some(word) != stage).collect();
    (rest.join(" "), stage.unwrap_or_default())
}
