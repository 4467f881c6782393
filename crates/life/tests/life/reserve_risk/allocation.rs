//! Euler's allocation of the portfolio's CTE.

use halley_testkit::{assert_near, assert_relatively_near, merged};
use serde_json::json;

use super::{contract, headline, mixed_book, value};

#[test]
fn shares_sum_to_the_portfolios_cte_on_every_engine() {
    for (engine, methods) in
        [("exact", json!(["p", "q", "qpq"])), ("nested", json!(["qpq"])), ("proxy", json!(["qpq"]))]
    {
        let request = json!({"contracts": mixed_book(), "allocate_cte": true, "engine": engine, "methods": methods, "levels": [0.65, 0.95], "simulation": {"paths": 2000}});
        let result = value(headline(request));
        for (method, whole) in result.portfolio.risk.iter().enumerate() {
            for (level, at) in whole.levels.iter().enumerate() {
                let shares = result
                    .contracts
                    .iter()
                    .map(|own| own.risk[method].levels[level].cte_allocation.unwrap().value);
                assert_relatively_near(shares.sum(), at.cte.risk, 1e-8);
            }
        }
    }
}

#[test]
fn a_share_is_the_slope_of_the_cte_in_the_contracts_count() {
    let request = headline(
        json!({"allocate_cte": true, "methods": ["qpq"], "levels": [0.9], "simulation": {"paths": 20_000}}),
    );
    let with = |count: f64| {
        value(merged(
            request.clone(),
            json!({"contracts": [contract("endowment", json!({"count": count})), contract("eia", json!({"count": 1000}))]}),
        ))
    };
    let [fewer, result, more] = [999.0, 1000.0, 1001.0].map(with);
    let own = &result.contracts[0].risk[0].levels[0];
    let slope =
        0.5 * (more.portfolio.risk[0].levels[0].cte.risk - fewer.portfolio.risk[0].levels[0].cte.risk);
    assert_near(own.cte_allocation.unwrap().value / 1000.0, slope, 0.005 * own.cte.risk / 1000.0);
    assert!(own.cte_allocation.unwrap().value < 0.5 * own.cte.risk);
}
