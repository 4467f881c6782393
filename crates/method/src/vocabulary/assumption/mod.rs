//! An assumption, which is a number or a table keyed on a policy's years, its age and its own columns.
//!
//! This file has the request's type. `check` turns it into a table that can be searched, and `lookup` gives
//! each policy its values year by year.

mod check;
mod lookup;

use std::collections::BTreeMap;

pub use check::{AssumptionRange, CheckedAssumption};
pub use lookup::{AssumptionLookup, PolicyFacts, YearlyValues};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Label;

/// A key that is one of these matches every policy.
const MATCHING_ALL: [&str; 4] = ["", "*", "all", "any"];

/// One row of an assumption. A key is a text, a number, or a band such as `1-5`, `6+` or `<30`, and a key
/// that is left out, or is `all`, matches every policy. If two rows match, one that has further keys
/// overrides the other. In place of the whole table you can give one number.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct AssumptionRow {
    /// The policy year, counted from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub policy_year: Option<Label>,
    /// The whole years since the policy was issued, which is the policy year counted from 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub completed_years: Option<Label>,
    /// The life's age at the start of the policy year.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub age: Option<Label>,
    /// The life's age at issue.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub entry_age: Option<Label>,
    /// The policy's whole term, in years. A policy with no term matches only the rows that leave this out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub term: Option<Label>,
    /// The calendar year in which the policy year starts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub calendar_year: Option<Label>,
    /// The calendar year in which the policy was issued.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub issue_year: Option<Label>,
    /// The policy's product.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub product: Option<Label>,
    /// The life's sex, as the policies write it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sex: Option<Label>,
    /// Keys on any other columns of the policies, by their names, such as `{"sum_assured": "100000+"}`. In a
    /// file, these are all the other columns.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub labels: Option<BTreeMap<String, Label>>,
    /// The assumption's value, in the unit that its own field states.
    #[schema(minimum = -1e15, maximum = 1e15)]
    #[schema(extensions(("x-unit" = json!("number"))))]
    pub value: f64,
}

impl AssumptionRow {
    /// A row with no keys, which serves every policy.
    #[doc(hidden)]
    pub fn constant(value: f64) -> Self {
        Self {
            policy_year: None,
            completed_years: None,
            age: None,
            entry_age: None,
            term: None,
            calendar_year: None,
            issue_year: None,
            product: None,
            sex: None,
            labels: None,
            value,
        }
    }

    /// Gives the name and the text of each key that is filled in.
    fn keys(&self) -> impl Iterator<Item = (&str, &str)> {
        let fields = [
            ("policy_year", &self.policy_year),
            ("completed_years", &self.completed_years),
            ("age", &self.age),
            ("entry_age", &self.entry_age),
            ("term", &self.term),
            ("calendar_year", &self.calendar_year),
            ("issue_year", &self.issue_year),
            ("product", &self.product),
            ("sex", &self.sex),
        ];
        let own = fields.into_iter().filter_map(|(name, key)| Some((name, key.as_ref()?)));
        let others = self.labels.iter().flatten().map(|(name, key)| (name.as_str(), key));
        own.chain(others)
            .map(|(name, key)| (name, key.0.trim()))
            .filter(|(_, text)| !MATCHING_ALL.iter().any(|word| text.eq_ignore_ascii_case(word)))
    }
}
