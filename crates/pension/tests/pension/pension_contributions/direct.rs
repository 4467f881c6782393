//! The recursions against a quadratic program with one contribution for each node of the tree of returns.

use halley_testkit::valuation::{config, number};
use halley_testkit::{assert_near, merged};
use proptest::prelude::*;
use serde_json::{Value, json};

use super::{policy, quick};

const COSTS: [f64; 5] = [100.0, 104.0, 108.0, 112.0, 117.0];
const LIABILITIES: [f64; 5] = [1000.0, 1070.0, 1140.0, 1215.0, 1290.0];
const BENEFITS: [f64; 5] = [80.0, 85.0, 90.0, 95.0, 99.0];
const YEARS: usize = 4;

#[derive(Debug, Clone, Copy)]
struct Tree {
    fund: f64,
    deviation: f64,
    weight: f64,
    is_relative: bool,
    deficit_only: bool,
    bounds: Option<(f64, f64)>,
}

impl Tree {
    fn mean(time: usize) -> f64 {
        0.03 + 0.01 * time as f64
    }

    /// The expected loss from `node` on; its children are 2n + 1 and 2n + 2.
    fn loss(&self, paid: &[f64], node: usize, time: usize, fund: f64) -> f64 {
        if time == YEARS {
            return 0.0;
        }
        let target = 0.9 * LIABILITIES[time + 1];
        let (cost_unit, fund_unit) = if self.is_relative { (COSTS[time], target) } else { (1.0, 1.0) };
        let branch = |(child, sign): (usize, f64)| {
            let next =
                (fund + paid[node] - BENEFITS[time]) * (1.0 + Self::mean(time) + sign * self.deviation);
            let miss = if self.deficit_only { (next - target).min(0.0) } else { next - target };
            0.5 * (self.weight * (miss / fund_unit).powi(2) + self.loss(paid, child, time + 1, next)) / 1.05
        };
        ((paid[node] - COSTS[time]) / cost_unit).powi(2)
            + branch((2 * node + 1, -1.0))
            + branch((2 * node + 2, 1.0))
    }

    /// The first contribution and the least loss, by projected Newton steps on one node at a time.
    fn minimum(&self) -> (f64, f64) {
        let (floor, cap) = self.bounds.unwrap_or((f64::MIN, f64::MAX));
        let mut paid = vec![COSTS[0].clamp(floor, cap); (1 << YEARS) - 1];
        for node in (0..paid.len()).cycle().take(400 * paid.len()) {
            let here = paid[node];
            let mut loss_at = |tree: &Self, step: f64| {
                paid[node] = here + step;
                tree.loss(&paid, 0, 0, self.fund)
            };
            // The two-sided loss is at least as curved, so its curvature gives a safe step.
            let smooth = Self { deficit_only: false, ..*self };
            let curvature = loss_at(&smooth, 1.0) - 2.0 * loss_at(&smooth, 0.0) + loss_at(&smooth, -1.0);
            let slope = (loss_at(self, 1e-3) - loss_at(self, -1e-3)) / 2e-3;
            paid[node] = (here - slope / curvature).clamp(floor, cap);
        }
        (paid[0], self.loss(&paid, 0, 0, self.fund))
    }

    fn request(&self) -> Value {
        let year = |time: usize| json!({"normal_cost": COSTS[time], "accrued_liability": LIABILITIES[time], "benefits": BENEFITS[time]});
        let request = json!({
            "horizon": YEARS, "initial_fund": self.fund, "valuation_rate": 0.05, "target_funding_ratio": 0.9,
            "solvency_weight": self.weight, "return_volatility": self.deviation, "return_distribution": "two_point",
            "measure": if self.is_relative { "ripm" } else { "cipm" }, "deficit_only": self.deficit_only,
            "schedule": (0..YEARS).map(|time| json!({"time": time, "return_mean": Self::mean(time)})).collect::<Value>(),
            "projections": (0..=YEARS).map(year).collect::<Value>(),
            "bounds": self.bounds.map(|(floor, cap)| json!({"unit": "amount", "floor": floor, "cap": cap})),
        });
        merged(quick(), request)
    }
}

proptest! {
    #![proptest_config(config(40))]

    #[test]
    fn the_rule_solves_the_quadratic_program(
        fund in 600.0..1200.0, deviation in prop_oneof![1 => Just(0.0), 3 => 0.02..0.2], weight in 0.05..2.0,
        is_relative: bool, deficit_only in proptest::bool::weighted(0.25), bounds in proptest::option::of((0.0..100.0, 110.0..200.0)),
    ) {
        let tree = Tree { fund, deviation, weight, is_relative, deficit_only, bounds };
        let (policy, (first, least)) = (policy(&tree.request()), tree.minimum());
        let is_on_grid = deficit_only || bounds.is_some();
        assert_near(number(&policy, "first_contribution"), first, if is_on_grid { 0.01 } else { 1e-5 });
        assert_near(number(&policy, "risks.objective.value"), least, 1e-6 * least + 1e-12);
        prop_assert_eq!(number(&policy, "risks.objective.standard_error"), 0.0);
    }
}

#[test]
fn a_century_of_certain_returns_under_bounds() {
    let liability = |time: u32| 5e6 * (1.0 - f64::from(time) / 100.0).powi(2);
    let year = |time: u32| {
        let cost = 1e5 * (1.0 - f64::from(time) / 40.0).max(0.0);
        json!({"accrued_liability": liability(time), "normal_cost": cost, "benefits": (liability(time) + cost - liability(time + 1) / 1.05).max(0.0)})
    };
    let request = json!({
        "horizon": 100, "initial_fund": 3e6, "valuation_rate": 0.05, "return_mean": 0.12, "return_volatility": 0, "measure": "cipm",
        "bounds": {"unit": "amount", "floor": 0, "cap": 3e5}, "projections": (0..=100).map(year).collect::<Value>(),
    });
    let policy = policy(&merged(quick(), request));
    // From SciPy's bounded least squares in the 100 contributions.
    assert_near(number(&policy, "years.1.contribution.replay"), 152_229.94, 20.0);
    assert_near(number(&policy, "risks.objective.value") / 28_340_618_432_527.0, 1.0, 1e-5);
}
