//! Policies with no account, against direct sums on Makeham's law.

use halley_testkit::merged;
use serde_json::{Value, json};

use super::makeham::{death_in, months_to_last_age, survival};
use super::{assert_same, discount, persistency, project, request_for};

const AGE: i32 = 45;
const COVER: f64 = 100_000.0;

fn policy(kind: &str, terms: Value) -> Value {
    let usual =
        json!({"type": kind, "entry_age": AGE, "term": 20, "sum_assured": COVER, "annual_premium": 600});
    merged(usual, terms)
}

/// The value of a benefit that is paid in the middle of the month of death.
fn death_benefits(months: i32, benefit: impl Fn(i32) -> f64) -> f64 {
    (0..months).map(|month| benefit(month) * death_in(AGE, month) * discount(f64::from(month) + 0.5)).sum()
}

#[test]
fn whole_life_is_one_less_the_discount_on_a_life_annuity() {
    let terms = json!({"term": null, "annual_premium": 12, "premium_frequency": "monthly"});
    let projected = project(&request_for(policy("whole_life", terms), json!({"claim_timing": "end"})));
    let annuity: f64 = (0..months_to_last_age(AGE)).map(|month| survival(AGE, month) * discount(month)).sum();
    assert_same(projected.value_of("premiums"), annuity);
    assert_same(projected.value_of("deaths"), COVER * (1.0 - (1.0 - discount(1)) * annuity));
}

#[test]
fn an_endowment_is_term_cover_and_a_payment_at_its_end() {
    for (stated, paid) in [(json!(null), COVER), (json!(0), COVER), (json!(150_000), 150_000.0)] {
        let terms = json!({"maturity_benefit": stated});
        let projected = project(&request_for(policy("endowment", terms), json!({})));
        assert_same(projected.value_of("deaths"), death_benefits(240, |_| COVER));
        assert_same(projected.value_of("maturities"), paid * survival(AGE, 240) * discount(240));
    }
}

#[test]
fn decreasing_cover_is_the_value_of_the_instalments_that_are_left() {
    for loan_rate in [0.0_f64, 0.06] {
        let instalments = |count: i32| -> f64 {
            (1..=count).map(|month| (1.0 + loan_rate).powf(-f64::from(month) / 12.0)).sum()
        };
        let balance = |month: i32| COVER * instalments(240 - month) / instalments(240);
        let value_at = |duration: i32| {
            let terms = json!({"loan_rate": loan_rate, "duration_months": duration});
            project(&request_for(policy("decreasing_term", terms), json!({}))).value_of("deaths")
        };
        assert_same(value_at(0), death_benefits(240, balance));
        assert_same(value_at(-7), discount(7) * death_benefits(240, balance));
        let later = death_benefits(240, |month| if month < 77 { 0.0 } else { balance(month) });
        assert_same(value_at(77), later / (survival(AGE, 77) * discount(77)));
    }
}

#[test]
fn premiums_fall_due_at_their_frequency_until_their_term() {
    for (frequency, interval) in [("yearly", 12), ("2", 6), ("Q", 3), ("Monthly", 1)] {
        for duration in [0, 1, 29, 120] {
            let terms =
                json!({"premium_frequency": frequency, "premium_years": 10, "duration_months": duration});
            let due = (0..120).step_by(interval).filter(|&month| month >= duration);
            let value: f64 = due.map(|month| survival(AGE, month) * discount(month - duration)).sum();
            let projected = project(&request_for(policy("term", terms), json!({})));
            assert_same(
                projected.value_of("premiums"),
                50.0 * interval as f64 * value / survival(AGE, duration),
            );
        }
    }
}

#[test]
fn zeros_in_the_columns_of_other_types_change_nothing() {
    let products = json!({"products": [{"product": "E", "type": "endowment", "premium_years": 10}]});
    let zeros = json!({
        "product": "E", "duration_months": 40, "premium_years": 0, "maturity_benefit": 0, "loan_rate": 0,
        "account_value": 0, "annuity_amount": 0, "reversion": 0, "second_entry_age": 0, "second_age": 0,
    });
    let value =
        |terms| project(&request_for(policy("endowment", terms), products.clone())).result["total"].take();
    assert_eq!(value(zeros), value(json!({"product": "E", "duration_months": 40})));
}

#[test]
fn a_surrender_pays_its_share_of_the_cover_and_of_the_premiums() {
    let assumptions = json!({
        "lapse_rate": 0.08, "premium_refund": 0.5,
        "surrender_value": [{"policy_year": "1-5", "value": 0}, {"policy_year": "6+", "value": 0.3}],
    });
    for (kind, share) in [("endowment", 0.3), ("term", 0.0)] {
        let terms = json!({"duration_months": 30});
        let projected = project(&request_for(policy(kind, terms), json!({"assumptions": assumptions})));
        let surrenders_in = |month: i32| {
            let lapsed = persistency(0.08, month - 30) - persistency(0.08, month - 29);
            let benefit = 300.0 * f64::from(month / 12 + 1) + if month < 60 { 0.0 } else { share * COVER };
            lapsed * survival(AGE, month + 1) * benefit * discount(f64::from(month - 30) + 0.5)
        };
        let expected = (30..240).map(surrenders_in).sum::<f64>() / survival(AGE, 30);
        assert_same(projected.value_of("surrenders"), expected);
    }
}

#[test]
fn claim_timing_moves_only_the_claims() {
    for (timing, delay) in [("start", -0.5), ("middle", 0.0), ("end", 0.5)] {
        let projected =
            project(&request_for(policy("endowment", json!({})), json!({"claim_timing": timing})));
        assert_same(projected.value_of("deaths"), discount(delay) * death_benefits(240, |_| COVER));
        assert_same(projected.value_of("maturities"), COVER * survival(AGE, 240) * discount(240));
    }
}

#[test]
fn a_quota_share_takes_its_part_of_the_premiums_and_the_benefits() {
    let assumptions = json!({"ceded_share": 0.4, "reinsurance_commission": 0.15, "maintenance_expense": 50});
    let projected =
        project(&request_for(policy("endowment", json!({})), json!({"assumptions": assumptions})));
    let premiums: f64 =
        (0..240).step_by(12).map(|month| 600.0 * survival(AGE, month) * discount(month)).sum();
    let benefits = death_benefits(240, |_| COVER) + COVER * survival(AGE, 240) * discount(240);
    let expenses: f64 = (0..240).map(|month| 50.0 / 12.0 * survival(AGE, month) * discount(month)).sum();
    let recoverable = 0.4 * (benefits - 0.85 * premiums);
    assert_same(projected.number("total.best_estimate"), benefits + expenses - premiums);
    assert_same(projected.number("total.reinsurance_recoverable"), recoverable);
    assert_same(projected.number("total.net_best_estimate"), benefits + expenses - premiums - recoverable);
}
