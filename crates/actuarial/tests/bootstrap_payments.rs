//! The bootstrap's payments by future step, against its reserves and the chain ladder's cash flows.

use std::num::NonZeroUsize;

use halley_actuarial::margins::risk_adjustment::sum_of_lines;
use halley_actuarial::reserving::Triangle;
use halley_actuarial::reserving::bootstrap::Bootstrap;
use halley_actuarial::reserving::chain_ladder::ChainLadder;
use halley_actuarial::reserving::scaling::{Scaling, Target};
use halley_actuarial::reserving::selection::Selection;
use halley_actuarial::reserving::tail::decaying_shares;
use halley_numerics::simulation::driver::{ComputePool, Context, Control};
use halley_numerics::statistics::moments::moments;

const PATHS: usize = 20_000;

#[test]
fn payments_add_up_on_every_path_and_follow_the_pattern() {
    let triangle = Triangle::from_amounts(&[
        &[1000.0, 1620.0, 1790.0, 1770.0],
        &[1100.0, 1700.0, 1900.0],
        &[900.0, 1490.0],
        &[1200.0],
    ]);
    let mut ladder = ChainLadder::fit(&triangle, &Selection::default(), &[]).unwrap();
    ladder.tail = 1.05;
    ladder.tail_shares = decaying_shares(0.5, 3);
    let patterns = [3, 2, 1, 0].map(|age| ladder.payment_shares(age));
    let model = Bootstrap::around(&triangle, &ladder, 0.01).unwrap();
    let pool = ComputePool::new(NonZeroUsize::MIN).unwrap();
    let control = Control::default();
    let context = Context::new(&pool, &control, 1);

    for scaling in [Scaling::Multiplicative, Scaling::Additive] {
        let target =
            Target { reserves: vec![-20.0, 100.0, 250.0, 1500.0], case_reserves: Vec::new(), scaling };
        let moved = model.simulate_payments(PATHS, &target, &patterns, &context).unwrap().unwrap();
        assert_eq!(moved.adjustments[0].fell_back, scaling == Scaling::Multiplicative);
        for (paid, reserve) in sum_of_lines(&moved.draws.cash_flows).into_iter().zip(moved.draws.totals()) {
            assert!((paid - reserve).abs() < 1e-9);
        }

        // The other route draws each reserve whole, and pays it in the fixed pattern.
        let mut whole = model.simulate(PATHS, &context).unwrap().unwrap();
        whole.move_to(&target);
        whole.pay_by(&patterns);
        let [by_step, at_once] = [&moved.draws, &whole].map(|draws| moments(&draws.totals()));
        assert!((by_step.mean - 1830.0).abs() < 1e-9 && (at_once.mean - 1830.0).abs() < 1e-9);
        assert!((by_step.standard_deviation() / at_once.standard_deviation() - 1.0).abs() < 0.03);
        assert_eq!(moved.draws.cash_flows.len(), 6);
        for (simulated, patterned) in moved.draws.cash_flows.iter().zip(&whole.cash_flows) {
            let sample = moments(simulated);
            let tolerance = 4.0 * (sample.variance / PATHS as f64).sqrt();
            assert!((sample.mean - moments(patterned).mean).abs() < tolerance);
        }
    }
}
