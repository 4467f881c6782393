//! Finds origins and link ratios by the labels that a request gives them.

use std::collections::BTreeMap;

use halley_actuarial::reserving::selection::LinkPosition;
use halley_method::vocabulary::LabelledTriangle;
use halley_table::{DateOrder, Period};

/// An origin in a form that is the same for all spellings of one period.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum OriginKey {
    Dated(Period),
    Named(String),
}

impl OriginKey {
    pub fn of(label: &str) -> Self {
        match Period::parse(label, DateOrder::DayFirst) {
            Some(period) => Self::Dated(period),
            None => Self::Named(label.trim().to_owned()),
        }
    }
}

/// Groups a triangle's link ratios by the last month of the step that each covers.
pub fn links_by_last_month(data: &LabelledTriangle) -> BTreeMap<i64, Vec<LinkPosition>> {
    let mut links: BTreeMap<i64, Vec<LinkPosition>> = BTreeMap::new();
    for origin in 0..data.triangle.origins() {
        for age in ages_with_a_link(data, origin) {
            let last_month = data.axes.valuation_month(origin, age + 1) - 1;
            links.entry(last_month).or_default().push(LinkPosition { origin, step: age });
        }
    }
    links
}

pub fn ages_with_a_link(data: &LabelledTriangle, origin: usize) -> impl Iterator<Item = usize> {
    (0..data.triangle.latest_age(origin)).filter(move |&age| has_link(data, origin, age))
}

/// A link ratio starts at an age if the origin's values at that age and at the next are both known.
pub fn has_link(data: &LabelledTriangle, origin: usize, age: usize) -> bool {
    data.triangle.get(origin, age).is_some() && data.triangle.get(origin, age + 1).is_some()
}
