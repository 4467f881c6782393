use halley_actuarial::reserving::Triangle;
use halley_actuarial::reserving::chain_ladder::ChainLadder;
use halley_actuarial::reserving::mack::{DeviationRule, Mack, MackOptions};
use halley_actuarial::reserving::munich::{Munich, MunichOptions};
use halley_actuarial::reserving::selection::Selection;

use crate::support::*;

fn quarg_mack() -> [Triangle; 2] {
    ["paid", "incurred"].map(|measure| column(&data("quarg_mack.csv"), ["origin", "development"], measure))
}

fn fit(paid: &Triangle, incurred: &Triangle, options: MunichOptions) -> Munich {
    Munich::fit(paid, &ladder(paid), incurred, &ladder(incurred), &options).unwrap()
}

#[test]
fn it_gives_the_figures_printed_for_r() {
    let [paid, incurred] = quarg_mack();
    let munich = fit(&paid, &incurred, MunichOptions::default());
    let printed_paid = [2131.0, 2384.842, 4553.624, 6069.509, 4878.950, 4598.996, 7504.576];
    let printed_incurred = [2174.0, 2443.222, 4634.358, 6182.347, 4957.805, 4672.402, 7655.378];
    assert_all_close(&munich.paid.projection.ultimates, &printed_paid, 2.5e-7);
    assert_all_close(&munich.incurred.projection.ultimates, &printed_incurred, 2.5e-7);
    assert_close(munich.paid.lambda.unwrap(), 0.636021466425, 1e-9);
    assert_close(munich.incurred.lambda.unwrap(), 0.436187132012, 1e-9);
}

#[test]
fn each_rule_for_the_last_sigma_gives_its_reference_totals() {
    let [paid, incurred] = quarg_mack();
    for (deviation_rule, last_sigma, totals) in [
        (DeviationRule::Mack, None, [32121.496995, 32719.512501]),
        (DeviationRule::LogLinear, None, [32443.5313089, 32707.8235355]),
        (DeviationRule::Mack, Some(0.1), [32371.3197958, 32687.5668003]),
    ] {
        let munich = fit(&paid, &incurred, MunichOptions { deviation_rule, last_sigma });
        let sums = [munich.paid, munich.incurred].map(|measure| measure.projection.ultimates.iter().sum());
        assert_all_close(&sums, &totals, 1e-9);
    }
}

#[test]
fn its_slopes_hold_the_sigmas_of_macks_errors() {
    let [paid, incurred] = quarg_mack();
    for deviation_rule in [DeviationRule::Mack, DeviationRule::LogLinear] {
        let munich = fit(&paid, &incurred, MunichOptions { deviation_rule, last_sigma: None }).paid;
        let options = MackOptions { deviation_rule, ..MackOptions::default() };
        let mack = Mack::new(&paid, &ladder(&paid), &options).unwrap();
        for (age, correction) in munich.corrections.iter().enumerate() {
            let correction = correction.unwrap();
            // Σ P·(I/P - q)² is Σ I²/P - q·ΣI.
            let pairs = (0..7 - age).map(|origin| (paid.get(origin, age), incurred.get(origin, age)));
            let terms = pairs.map(|(p, i)| i.unwrap() * (i.unwrap() / p.unwrap() - correction.usual_ratio));
            let rho = (terms.sum::<f64>() / (6 - age) as f64).sqrt();
            let sigma = correction.slope * rho / munich.lambda.unwrap();
            assert_close(sigma * sigma, mack.steps[age].unwrap().sigma_squared, 1e-7);
        }
    }
}

#[test]
fn it_recovers_a_known_response_to_the_case_reserve() {
    // Each origin pays exactly 40% of its case reserve, so λ is 1 and the slope is 0.4.
    let mut stream = stream(1);
    let starts: Vec<_> =
        (0..30).map(|_| (50.0 + 50.0 * stream.uniform(), 120.0 + 80.0 * stream.uniform())).collect();
    let mut paid: Vec<_> = starts.iter().map(|&(p, i)| vec![Some(p), Some(p + 0.4 * (i - p))]).collect();
    let mut incurred: Vec<_> = starts.iter().map(|&(_, i)| vec![Some(i); 2]).collect();
    // The newest origin has paid nothing, and is too small to move q.
    paid.push(vec![Some(0.0)]);
    incurred.push(vec![Some(1e-6)]);
    let munich = fit(&Triangle::new(paid), &Triangle::new(incurred), MunichOptions::default());
    assert_close(munich.paid.lambda.unwrap(), 1.0, 1e-9);
    assert_close(munich.paid.projection.ultimates[30], 0.4e-6, 1e-9);
}

#[test]
fn with_a_constant_ratio_it_is_the_chain_ladder() {
    for seed in 0..100 {
        let mut stream = stream(seed);
        let shape = random_shape(&mut stream);
        let paid = positive_triangle(&mut stream, &shape);
        let incurred = mapped(&paid, |_, age, amount| Some(amount * (1.0 + 0.7 / (age + 1) as f64)));
        let munich = fit(&paid, &incurred, MunichOptions::default());
        assert_eq!(munich.paid.lambda, None);
        assert_all_close(&munich.paid.projection.ultimates, &ladder_ultimates(&paid), 1e-12);
        assert_all_close(&munich.incurred.projection.ultimates, &ladder_ultimates(&incurred), 1e-12);
    }
}

#[test]
fn a_selected_factor_and_a_tail_scale_the_last_step() {
    let [paid, incurred] = quarg_mack();
    let plain = fit(&paid, &incurred, MunichOptions::default()).paid.projection;
    let mut selected = vec![None; 6];
    selected[5] = Some(1.05);
    let mut chosen = ChainLadder::fit(&paid, &Selection::default(), &selected).unwrap();
    chosen.tail = 1.1;
    let munich =
        Munich::fit(&paid, &chosen, &incurred, &ladder(&incurred), &MunichOptions::default()).unwrap();
    let expected = (plain.ultimates[1] + 2348.0 * (1.05 - 2131.0 / 2102.0)) * 1.1;
    assert_close(munich.paid.projection.ultimates[1], expected, 1e-12);
}
