//! Seeded property tests.

use halley_testkit::valuation::config;
use halley_testkit::{assert_near, merged};
use proptest::prelude::*;
use serde_json::{Value, json};

use super::{contract, figures, headline, positions, value};

fn rates() -> impl Strategy<Value = Value> {
    (0.02..1.0, 0.005..0.08, 0.01..0.2).prop_map(|(a, b, sigma): (f64, f64, f64)| json!({"mean_reversion": a, "long_run_mean": b, "volatility": sigma}))
}

prop_compose! {
    fn book()(
        terms in [3..25u32, 3..25u32, 3..25u32],
        premium in 0.0..60_000.0,
        tenor in 1..8u32,
        floor in proptest::option::of(0.0..0.05),
        participation in 0.2..1.2,
        guarantee in 0.0..1.1,
    ) -> Value {
        json!([
            contract("endowment", json!({"term": terms[0], "annual_premium": premium})),
            contract("isa", json!({"term": terms[1], "crediting_tenor": tenor, "minimum_rate": floor})),
            contract("eia", json!({"term": terms[2], "participation": participation, "guarantee_fraction": guarantee, "flat_rate": null})),
        ])
    }
}

prop_compose! {
    fn request()(
        contracts in book(),
        pricing in rates(),
        real_world in rates(),
        short_rate in 0.0..0.08,
        correlation in prop_oneof![Just(0.0), -1.0..1.0, Just(1.0), Just(-1.0)],
        horizon in prop_oneof![3 => Just(1u32), 1 => 2..=3u32],
    ) -> Value {
        headline(json!({
            "contracts": contracts,
            "rate_model": merged(pricing, json!({"short_rate": short_rate})),
            "real_world": {"rates": real_world, "correlation": correlation},
            "horizon": horizon,
            "methods": null,
            "levels": [0.05, 0.65, 0.99],
            "simulation": {"paths": 4000},
        }))
    }
}

proptest! {
    #![proptest_config(config(24))]

    #[test]
    fn risk_measures_are_ordered_additive_in_the_mean_and_subadditive(request in request()) {
        let result = value(request);
        for valuation in positions(&result) {
            prop_assert!(valuation.martingale_check.unwrap().passed);
            for levels in valuation.risk.iter().map(|risk| &risk.distribution.levels) {
                prop_assert!(levels.iter().all(|at| at.lower_tail_mean <= at.quantile && at.quantile <= at.upper_tail_mean));
                prop_assert!(levels.is_sorted_by(|a, b| a.quantile <= b.quantile + 1e-6 && a.upper_tail_mean <= b.upper_tail_mean + 1e-6));
            }
        }
        for (index, whole) in result.portfolio.risk.iter().enumerate() {
            let parts: Vec<_> = result.contracts.iter().map(|contract| figures(&contract.risk[index])).collect();
            let compare = |figure: usize| {
                let (sum, error) = parts.iter().fold((0.0, 0.0), |(sum, error), part| (sum + part[figure].0, error + part[figure].1));
                (figures(whole)[figure].0 - sum, 4.0 * (error + figures(whole)[figure].1) + 0.1)
            };
            let (mean, tail_means) = (compare(0), [3, 6, 9].map(compare));
            prop_assert!(mean.0.abs() <= mean.1 && tail_means.iter().all(|(excess, tolerance)| excess <= tolerance));
        }
    }

    #[test]
    fn results_scale_with_the_counts(request in request(), count in 0.5..5000.0) {
        let mut scaled = request.clone();
        scaled["contracts"].as_array_mut().unwrap().iter_mut().for_each(|contract| contract["count"] = json!(count));
        let [single, many] = [request, scaled].map(value);
        for (single, many) in single.portfolio.risk.iter().zip(&many.portfolio.risk) {
            figures(single).into_iter().zip(figures(many)).for_each(|(single, many)| assert_near(many.0 / count, single.0, 0.1));
        }
    }

    #[test]
    fn a_higher_floor_is_worth_more(pricing in rates(), floor in 0.0..0.04, rise in 0.001..0.02) {
        let annuities: Value = [None, Some(floor), Some(floor + rise)].iter().map(|floor| contract("isa", json!({"id": null, "minimum_rate": floor}))).collect();
        let result = value(headline(json!({"contracts": annuities, "rate_model": pricing, "methods": ["q"], "by_contract": false})));
        prop_assert!(result.contracts.is_sorted_by(|low, high| low.best_estimate <= high.best_estimate + 0.01));
    }
}
