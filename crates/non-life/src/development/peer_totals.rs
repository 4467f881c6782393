//! The development factors of the total of the segments, which `borrow_from_total` lends to a segment that
//! has none of its own.
//!
//! The total's link for one origin and step is the sum of the links that the segments have there. A segment
//! with only one end of the step adds to neither end, so that a hole or a late start cannot look like growth.
//! The request's rules then choose and average these links, as they do for any triangle.

use std::collections::{BTreeMap, HashMap, HashSet};

use halley_actuarial::reserving::gaps::{FactorSource, SourcedFactor};
use halley_actuarial::reserving::selection::{LinkPosition, Selection};
use halley_actuarial::reserving::{Step, StepEnds};
use halley_method::vocabulary::LabelledTriangle;

/// Segments are added together only if they are of one peer group, and their cells cover the same periods.
#[derive(PartialEq, Eq, Hash)]
struct Peers {
    group: Option<String>,
    origin_months: i64,
    step_months: i64,
}

impl Peers {
    fn of(data: &LabelledTriangle) -> Self {
        let group = data.peer_group.clone();
        Self { group, origin_months: data.axes.origin_months, step_months: data.axes.step_months }
    }
}

#[derive(Default, Clone, Copy)]
struct SummedLink {
    start: f64,
    end: f64,
}

/// The links of one step, by the month in which each starts, which puts the oldest origin first.
type SummedStep = BTreeMap<i64, SummedLink>;

/// The totals while they are being added up. A step is known by the age at which it starts, in months.
#[derive(Default)]
pub struct PeerSums {
    steps: HashMap<Peers, HashMap<i64, SummedStep>>,
}

impl PeerSums {
    pub fn add(&mut self, data: &LabelledTriangle, excluded: &HashSet<LinkPosition>) {
        let steps = self.steps.entry(Peers::of(data)).or_default();
        for step in 0..data.triangle.ages() - 1 {
            let links = steps.entry(data.axes.age_in_months(step)).or_default();
            for StepEnds { origin, start, end } in data.triangle.step_ends(step) {
                if !excluded.contains(&LinkPosition { origin, step }) {
                    let sum = links.entry(data.axes.valuation_month(origin, step)).or_default();
                    sum.start += start;
                    sum.end += end;
                }
            }
        }
    }

    pub fn into_factors(self, selection: &Selection) -> PeerFactors {
        let mut factors = HashMap::new();
        for (peers, steps) in self.steps {
            let mut by_age = HashMap::new();
            for (age_in_months, links) in steps {
                let numbered = links.into_values().enumerate();
                let ends =
                    numbered.map(|(origin, SummedLink { start, end })| StepEnds { origin, start, end });
                // The exclusions have been applied already, so the step's index is of no account.
                if let Some(factor) = Step::new(ends, 0, selection).estimate {
                    by_age.insert(age_in_months, factor);
                }
            }
            factors.insert(peers, by_age);
        }
        PeerFactors { factors }
    }
}

#[derive(Default)]
pub struct PeerFactors {
    factors: HashMap<Peers, HashMap<i64, f64>>,
}

impl PeerFactors {
    /// Puts the total's factor at each step of `borrowed` that has none. Beyond the segment's last age, it
    /// goes on for as long as there is a factor for each step.
    pub fn fill(&self, data: &LabelledTriangle, borrowed: &mut Vec<Option<SourcedFactor>>) {
        let Some(by_age) = self.factors.get(&Peers::of(data)) else { return };
        let step_count = borrowed.len().max(data.triangle.ages() - 1);
        borrowed.resize(step_count, None);

        let factor_of = |step: usize| {
            let &factor = by_age.get(&data.axes.age_in_months(step))?;
            Some(SourcedFactor { factor, source: FactorSource::Total })
        };
        for (step, factor) in borrowed.iter_mut().enumerate() {
            *factor = factor.or_else(|| factor_of(step));
        }
        borrowed.extend((step_count..).map_while(factor_of).map(Some));
    }
}
