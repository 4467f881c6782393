//! Regulatory stresses as data with a name, a source and a date. Those that come with Halley are in
//! `data/stresses`, and a request may replace any of their sizes.

use halley_actuarial::rates::shocks::RelativeShocks;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Date;
use crate::Checks;

const INTEREST: &str =
    include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/data/stresses/solvency-ii-interest.json"));
/// Sizes that the request has changed, and has not named, get this name.
const OWN_NAME: &str = "The request's own sizes";

/// The sizes of the interest-rate stresses. Any that you leave out is taken from those that come with Halley.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct InterestStresses {
    /// The name of these sizes, which the result repeats.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_length = 200)]
    pub name: Option<String>,
    /// Where the sizes come from.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(max_length = 1000)]
    pub source: Option<String>,
    /// The date as at which they held.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date: Option<Date>,
    /// The shares by which spot rates rise and fall. They are linear between the tenors, and level beyond
    /// them. A rate below zero does not fall.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(min_items = 1, max_items = 500)]
    pub sizes: Option<Vec<InterestStressSize>>,
    /// The least by which a spot rate rises.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(minimum = 0, maximum = 0.2)]
    #[schema(extensions(("x-unit" = json!("rate_per_year"))))]
    pub least_rise: Option<f64>,
}

/// The stresses of the spot rate at one tenor.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct InterestStressSize {
    /// The tenor of the rate.
    #[schema(minimum = 0, maximum = 200)]
    #[schema(extensions(("x-unit" = json!("years"))))]
    pub tenor: f64,
    /// The rise, as a share of the rate.
    #[schema(minimum = 0, maximum = 5)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub up: f64,
    /// The fall, as a share of the rate.
    #[schema(minimum = 0, maximum = 1)]
    #[schema(extensions(("x-unit" = json!("fraction"))))]
    pub down: f64,
}

/// The name and the origin of a set of stresses.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SizesUsed {
    /// Its name.
    pub name: String,
    /// Where it comes from.
    pub source: Option<String>,
    /// The date as at which it held.
    pub date: Option<Date>,
}

#[doc(hidden)]
impl SizesUsed {
    pub fn new(name: Option<String>, source: Option<String>, date: Option<Date>) -> Self {
        Self { name: name.unwrap_or_default(), source, date }
    }

    /// What a request's sizes are to be called. Changed ones must never go under the `usual` ones' name.
    pub fn in_place_of(self, usual: Self, is_changed: bool) -> Self {
        let is_unnamed = self.name.is_empty() || self.name == usual.name;
        match (is_unnamed, is_changed) {
            (false, _) => self,
            (true, false) => usual,
            (true, true) if self.source.is_some() && self.source != usual.source => {
                Self { name: OWN_NAME.to_owned(), ..self }
            }
            (true, true) => Self {
                name: OWN_NAME.to_owned(),
                source: Some(format!("The request. Any size that it left out is from: {}.", usual.name)),
                date: None,
            },
        }
    }
}

/// Fills in a size that the request leaves out, and says whether the request has changed it.
pub fn fill_in_size<Size: PartialEq>(own: &mut Option<Size>, usual: Option<Size>) -> bool {
    let is_changed = own.is_some() && *own != usual;
    *own = own.take().or(usual);
    is_changed
}

#[doc(hidden)]
impl InterestStresses {
    /// Writes into the request every size that it leaves out, and the name that the sizes go by.
    pub fn complete(&mut self) -> SizesUsed {
        let usual: Self = serde_json::from_str(INTEREST).expect("the built-in stresses are valid");
        let is_changed =
            fill_in_size(&mut self.sizes, usual.sizes) | fill_in_size(&mut self.least_rise, usual.least_rise);
        let own = SizesUsed::new(self.name.take(), self.source.take(), self.date);
        let used = own.in_place_of(SizesUsed::new(usual.name, usual.source, usual.date), is_changed);
        self.name = Some(used.name.clone());
        self.source.clone_from(&used.source);
        self.date = used.date;
        used
    }

    /// The stresses at `pointer` must have been completed.
    pub fn shocks(&self, pointer: &str, checks: &mut Checks) -> RelativeShocks {
        let mut sizes = self.sizes.clone().unwrap_or_default();
        let tenors: Vec<f64> = sizes.iter().map(|size| size.tenor).collect();
        checks.check_distinct(&format!("{pointer}/sizes"), &tenors);
        sizes.sort_by(|first, second| first.tenor.total_cmp(&second.tenor));
        RelativeShocks {
            up: sizes.iter().map(|size| (size.tenor, size.up)).collect(),
            down: sizes.iter().map(|size| (size.tenor, size.down)).collect(),
            least_rise: self.least_rise.unwrap_or_default(),
        }
    }
}
