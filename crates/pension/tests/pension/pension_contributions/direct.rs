//! Checks the recursions against a direct solution, which uses no backward induction.
//!
//! With two-point returns, the paths form a binary tree. Giving each node its own contribution turns the
//! problem into a quadratic program, which is small enough to minimise one contribution at a time.

use halley_testkit::valuation::{config, number};
use halley_testkit::{assert_near, merged};
use proptest::prelude::*;
use serde_json::{Value, json};

use super::{policy, quick};

const YEARS: usize = 4;
const NORMAL_COSTS: [f64; YEARS + 1] = [100.0, 104.0, 108.0, 112.0, 117.0];
const LIABILITIES: [f64; YEARS + 1] = [1000.0, 1070.0, 1140.0, 1215.0, 1290.0];
const BENEFITS: [f64; YEARS + 1] = [80.0, 85.0, 90.0, 95.0, 99.0];
const VALUATION_RATE: f64 = 0.05;
const TARGET_RATIO: f64 = 0.9;

/// A contribution is chosen at each of this many nodes.
const NODES: usize = (1 << YEARS) - 1;
/// The search passes over all the nodes this many times.
const SWEEPS: usize = 400;
/// The slope of the loss is found by moving a contribution up and down by this amount.
const SLOPE_STEP: f64 = 1e-3;

#[derive(Debug, Clone, Copy)]
struct Bounds {
    floor: f64,
    cap: f64,
}

#[derive(Debug, Clone, Copy)]
struct Tree {
    initial_fund: f64,
    volatility: f64,
    solvency_weight: f64,
    is_ripm: bool,
    deficit_only: bool,
    bounds: Option<Bounds>,
}

struct Solution {
    first_contribution: f64,
    least_loss: f64,
}

fn mean_return(time: usize) -> f64 {
    0.03 + 0.01 * time as f64
}

impl Tree {
    fn loss(&self, contributions: &[f64; NODES]) -> f64 {
        self.loss_from(contributions, 0, 0, self.initial_fund)
    }

    /// The expected loss from a node onwards. The children of node n are 2n + 1 and 2n + 2.
    fn loss_from(&self, contributions: &[f64; NODES], node: usize, time: usize, fund: f64) -> f64 {
        if time == YEARS {
            return 0.0;
        }
        let target = TARGET_RATIO * LIABILITIES[time + 1];
        let contribution_unit = if self.is_ripm { NORMAL_COSTS[time] } else { 1.0 };
        let fund_unit = if self.is_ripm { target } else { 1.0 };

        let mut loss = ((contributions[node] - NORMAL_COSTS[time]) / contribution_unit).powi(2);
        let invested = fund + contributions[node] - BENEFITS[time];
        for (child, surprise) in [(2 * node + 1, -self.volatility), (2 * node + 2, self.volatility)] {
            let next_fund = invested * (1.0 + mean_return(time) + surprise);
            let gap = if self.deficit_only { (next_fund - target).min(0.0) } else { next_fund - target };

            let solvency_loss = self.solvency_weight * (gap / fund_unit).powi(2);
            let later_loss = self.loss_from(contributions, child, time + 1, next_fund);
            loss += 0.5 * (solvency_loss + later_loss) / (1.0 + VALUATION_RATE);
        }
        loss
    }

    /// Takes a Newton step in one contribution at a time, and holds it within the bounds.
    fn solve(&self) -> Solution {
        let Bounds { floor, cap } = self.bounds.unwrap_or(Bounds { floor: f64::MIN, cap: f64::MAX });
        // The two-sided loss is at least as curved as the one-sided, so its curvature gives a safe step.
        let two_sided = Self { deficit_only: false, ..*self };

        let mut contributions = [NORMAL_COSTS[0].clamp(floor, cap); NODES];
        for _ in 0..SWEEPS {
            for node in 0..NODES {
                let loss_after = |tree: &Self, step: f64| {
                    let mut moved = contributions;
                    moved[node] += step;
                    tree.loss(&moved)
                };
                let curvature = loss_after(&two_sided, 1.0) - 2.0 * loss_after(&two_sided, 0.0)
                    + loss_after(&two_sided, -1.0);
                let slope =
                    (loss_after(self, SLOPE_STEP) - loss_after(self, -SLOPE_STEP)) / (2.0 * SLOPE_STEP);
                contributions[node] = (contributions[node] - slope / curvature).clamp(floor, cap);
            }
        }
        Solution { first_contribution: contributions[0], least_loss: self.loss(&contributions) }
    }

    /// Under a limit on the change, the variables are the changes, each of which then has bounds of its own.
    /// The loss must be two-sided, and there must be no other bounds.
    fn solve_with_changes(&self, last: f64, most: f64) -> Solution {
        let contributions = |changes: &[f64; NODES]| {
            let mut levels = [last + changes[0]; NODES];
            for node in 1..NODES {
                levels[node] = levels[(node - 1) / 2] + changes[node];
            }
            levels
        };
        let mut changes = [0.0; NODES];
        for node in (0..NODES).cycle().take(5 * SWEEPS * NODES) {
            let [below, here, above] = [-1.0, 0.0, 1.0].map(|step| {
                let mut moved = changes;
                moved[node] += step;
                self.loss(&contributions(&moved))
            });
            changes[node] =
                (changes[node] - 0.5 * (above - below) / (above - 2.0 * here + below)).clamp(-most, most);
        }
        Solution { first_contribution: last + changes[0], least_loss: self.loss(&contributions(&changes)) }
    }

    fn request(&self) -> Value {
        let projection = |time: usize| {
            json!({
                "normal_cost": NORMAL_COSTS[time], "accrued_liability": LIABILITIES[time],
                "benefits": BENEFITS[time],
            })
        };
        let assumptions = |time: usize| json!({"time": time, "return_mean": mean_return(time)});
        let bounds = |Bounds { floor, cap }| json!({"unit": "amount", "floor": floor, "cap": cap});
        let request = json!({
            "horizon": YEARS,
            "initial_fund": self.initial_fund,
            "valuation_rate": VALUATION_RATE,
            "target_funding_ratio": TARGET_RATIO,
            "solvency_weight": self.solvency_weight,
            "return_volatility": self.volatility,
            "return_distribution": "two_point",
            "measure": if self.is_ripm { "ripm" } else { "cipm" },
            "deficit_only": self.deficit_only,
            "schedule": (0..YEARS).map(assumptions).collect::<Value>(),
            "projections": (0..=YEARS).map(projection).collect::<Value>(),
            "bounds": self.bounds.map(bounds),
        });
        merged(quick(), request)
    }
}

proptest! {
    #![proptest_config(config(40))]

    #[test]
    fn the_rule_solves_the_quadratic_program(
        initial_fund in 600.0..1200.0,
        volatility in prop_oneof![1 => Just(0.0), 3 => 0.02..0.2],
        solvency_weight in 0.05..2.0,
        is_ripm: bool,
        deficit_only in proptest::bool::weighted(0.25),
        floor_and_cap in proptest::option::of((0.0..100.0, 110.0..200.0)),
    ) {
        let bounds = floor_and_cap.map(|(floor, cap)| Bounds { floor, cap });
        let tree = Tree { initial_fund, volatility, solvency_weight, is_ripm, deficit_only, bounds };
        let Solution { first_contribution, least_loss } = tree.solve();
        let policy = policy(&tree.request());

        let uses_the_grid = deficit_only || bounds.is_some();
        let tolerance = if uses_the_grid { 0.01 } else { 1e-5 };
        assert_near(number(&policy, "first_contribution"), first_contribution, tolerance);
        assert_near(number(&policy, "risks.objective.value"), least_loss, 1e-6 * least_loss + 1e-12);
        prop_assert_eq!(number(&policy, "risks.objective.standard_error"), 0.0);
    }
}

proptest! {
    #![proptest_config(config(12))]

    #[test]
    fn the_rule_with_a_limit_on_its_changes_solves_the_program(
        initial_fund in 700.0..1100.0,
        volatility in prop_oneof![1 => Just(0.0), 3 => 0.02..0.2],
        solvency_weight in 0.05..2.0,
        is_ripm: bool,
        last in 80.0..160.0,
        most in 2.0..40.0,
    ) {
        let tree =
            Tree { initial_fund, volatility, solvency_weight, is_ripm, deficit_only: false, bounds: None };
        let Solution { first_contribution, least_loss } = tree.solve_with_changes(last, most);
        let bounds = json!({"unit": "amount", "max_change": most, "last_contribution": last});
        let policy = policy(&merged(tree.request(), json!({"bounds": bounds})));

        assert_near(number(&policy, "first_contribution"), first_contribution, 0.1);
        assert_near(number(&policy, "risks.objective.value"), least_loss, 1e-4 * least_loss);
    }
}

/// The plan runs off: its normal cost ends after 40 years, and its liability after 100.
#[test]
fn a_century_of_certain_returns_under_bounds() {
    let liability = |time: u32| 5e6 * (1.0 - f64::from(time) / 100.0).powi(2);
    let projection = |time: u32| {
        let normal_cost = 1e5 * (1.0 - f64::from(time) / 40.0).max(0.0);
        let benefits = (liability(time) + normal_cost - liability(time + 1) / 1.05).max(0.0);
        json!({"accrued_liability": liability(time), "normal_cost": normal_cost, "benefits": benefits})
    };
    let request = json!({
        "horizon": 100, "initial_fund": 3e6, "valuation_rate": 0.05, "measure": "cipm",
        "return_mean": 0.12, "return_volatility": 0,
        "bounds": {"unit": "amount", "floor": 0, "cap": 3e5},
        "projections": (0..=100).map(projection).collect::<Value>(),
    });
    let policy = policy(&merged(quick(), request));

    // These figures come from SciPy's bounded least squares in the 100 contributions.
    assert_near(number(&policy, "years.1.contribution.replay"), 152_229.94, 20.0);
    assert_near(number(&policy, "risks.objective.value") / 28_340_618_432_527.0, 1.0, 1e-5);
}
