//! Development factors and the projection that they give.

use super::Triangle;
use super::selection::{Average, Link, RatioUse, Selection};

/// What the data say about one step.
#[derive(Debug, Clone)]
pub struct Step {
    pub links: Vec<Link>,
    /// W = Σ start^a over the used links.
    pub weight: f64,
    /// f = Σ start^(a-1)·end / W, if that is positive.
    pub estimate: Option<f64>,
}

impl Step {
    fn new(links: Vec<Link>, average: Average) -> Self {
        let used = || links.iter().filter(|link| link.usage == RatioUse::Used);
        let weight: f64 = used().map(|link| average.weight(link.start)).sum();
        let weighted_ratio = |link: &Link| {
            if average == Average::Volume {
                link.end
            } else {
                average.weight(link.start) * link.end / link.start
            }
        };
        let factor = used().map(weighted_ratio).sum::<f64>() / weight;
        Self {
            estimate: Some(factor).filter(|factor| weight > 0.0 && *factor > 0.0 && factor.is_finite()),
            weight,
            links,
        }
    }

    pub fn used(&self) -> impl Iterator<Item = &Link> {
        self.links.iter().filter(|link| link.usage == RatioUse::Used)
    }
}

#[derive(Debug, Clone)]
pub struct ChainLadder {
    pub average: Average,
    /// One for each step in the data.
    pub steps: Vec<Step>,
    /// Selected factors may run on past the data.
    pub factors: Vec<f64>,
    pub tail: f64,
    pub has_selected_factors: bool,
}

impl ChainLadder {
    /// With no tail. `selected` overrides estimates. Fails with the first step that has no factor.
    pub fn fit(triangle: &Triangle, selection: &Selection, selected: &[Option<f64>]) -> Result<Self, usize> {
        let steps: Vec<Step> = (0..triangle.ages() - 1)
            .map(|step| Step::new(selection.links(triangle, step), selection.average))
            .collect();
        let selected = &selected[..selected.iter().rposition(Option::is_some).map_or(0, |last| last + 1)];
        let factor = |step: usize| {
            selected.get(step).copied().flatten().or_else(|| steps.get(step)?.estimate).ok_or(step)
        };
        let factors = (0..steps.len().max(selected.len())).map(factor).collect::<Result<_, _>>()?;
        Ok(Self {
            average: selection.average,
            steps,
            factors,
            tail: 1.0,
            has_selected_factors: !selected.is_empty(),
        })
    }

    /// The factor to ultimate from each age, the tail included.
    pub fn to_ultimate(&self) -> Vec<f64> {
        let mut products = vec![self.tail; self.factors.len() + 1];
        for step in (0..self.factors.len()).rev() {
            products[step] = self.factors[step] * products[step + 1];
        }
        products
    }

    /// (latest value, factor to ultimate) for each origin.
    pub fn latest_and_factors(&self, triangle: &Triangle) -> Vec<(f64, f64)> {
        let to_ultimate = self.to_ultimate();
        (0..triangle.origins())
            .map(|origin| (triangle.latest(origin), to_ultimate[triangle.latest_age(origin)]))
            .collect()
    }

    /// An origin's latest value, then its projection to each later age, before the tail.
    pub fn projection(&self, triangle: &Triangle, origin: usize) -> impl Iterator<Item = f64> {
        let growth = std::iter::once(&1.0).chain(&self.factors[triangle.latest_age(origin)..]);
        growth.scan(triangle.latest(origin), |value, factor| {
            *value *= factor;
            Some(*value)
        })
    }

    /// Projected increments 1, 2, … steps ahead. The tail is paid in the step after an origin's last age.
    pub fn cash_flows(&self, triangle: &Triangle) -> Vec<f64> {
        let tail = Some(self.tail).filter(|&tail| tail != 1.0);
        let mut flows = vec![0.0; self.factors.len() - triangle.first_open_step() + tail.iter().len()];
        for origin in 0..triangle.origins() {
            let factors = self.factors[triangle.latest_age(origin)..].iter().chain(&tail);
            for ((flow, value), factor) in
                flows.iter_mut().zip(self.projection(triangle, origin)).zip(factors)
            {
                *flow += value * (factor - 1.0);
            }
        }
        flows
    }

    /// Fails unless this is the textbook model, which the one-year result and the bootstrap assume.
    pub fn check_plain(&self, triangle: &Triangle) -> Result<(), super::Unavailable> {
        let leaves_out = self
            .steps
            .iter()
            .flat_map(|step| &step.links)
            .any(|link| !matches!(link.usage, RatioUse::Used | RatioUse::BothZero));
        if self.average != Average::Volume || leaves_out || self.has_selected_factors {
            Err("it needs volume averages of all link ratios")
        } else if self.tail != 1.0 {
            Err("it does not allow for a tail")
        } else if triangle.has_holes() {
            Err("the triangle has unknown cells before known ones")
        } else {
            Ok(())
        }
    }
}
