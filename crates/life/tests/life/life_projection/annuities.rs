//! Annuities against direct sums on Makeham's law, and against simulated lives.

use halley_testkit::{assert_near, merged};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use super::makeham::{LAST_AGE, death_in, hazard, months_to_last_age, survival};
use super::{assert_same, discount, persistency, project, request_for};

const AGE: i32 = 65;
const SECOND_AGE: i32 = 60;
const AMOUNT: f64 = 1200.0;

fn annuity(terms: Value) -> Value {
    merged(json!({"type": "annuity", "entry_age": AGE, "annuity_amount": AMOUNT, "premium": 0}), terms)
}

fn value_of(terms: Value) -> f64 {
    project(&request_for(annuity(terms), json!({}))).value_of("annuities")
}

/// The value of payments every `interval` months from month `first`. `share` gives the part of the payment in
/// a month that is expected to be made.
fn sum_of_payments(first: i32, interval: i32, share: impl Fn(i32) -> f64) -> f64 {
    let months = (first..months_to_last_age(SECOND_AGE)).step_by(interval as usize);
    months.map(|month| AMOUNT * f64::from(interval) / 12.0 * share(month) * discount(month)).sum()
}

/// Checks the annuity at every frequency, in advance and in arrears. `share` is given the month of a payment,
/// and the months from the first payment to it.
#[track_caller]
fn assert_at_every_timing(terms: Value, deferral: i32, share: impl Fn(i32, i32) -> f64) {
    for (frequency, interval) in [("yearly", 12), ("half_yearly", 6), ("quarterly", 3), ("monthly", 1)] {
        for (timing, first) in [("advance", deferral), ("arrears", deferral + interval)] {
            let timed = json!({"annuity_frequency": frequency, "annuity_timing": timing});
            let expected = sum_of_payments(first, interval, |month| share(month, month - first));
            assert_same(value_of(merged(terms.clone(), timed)), expected);
        }
    }
}

#[test]
fn an_immediate_annuity_is_paid_while_its_life_lasts() {
    assert_at_every_timing(json!({}), 0, |month, _| survival(AGE, month));
}

#[test]
fn a_temporary_annuity_makes_as_many_payments_in_arrears_as_in_advance() {
    assert_at_every_timing(
        json!({"term": 10}),
        0,
        |month, paying| {
            if paying < 120 { survival(AGE, month) } else { 0.0 }
        },
    );
}

#[test]
fn a_guaranteed_annuity_is_certain_at_first() {
    assert_at_every_timing(json!({"guarantee_years": 10}), 0, |month, paying| {
        if paying < 120 { 1.0 } else { survival(AGE, month) }
    });
}

#[test]
fn a_guarantee_can_outlast_every_life() {
    let terms = json!({"entry_age": 110, "guarantee_years": 50, "annuity_frequency": "yearly"});
    let certain = AMOUNT * (1.0 - discount(600)) / (1.0 - discount(12));
    assert_same(value_of(terms.clone()), certain);
    assert_same(value_of(merged(terms, json!({"annuity_timing": "arrears"}))), certain * discount(12));
}

#[test]
fn a_guarantee_covers_no_payment_after_its_end() {
    let terms = json!({"guarantee_years": 1.5, "annuity_frequency": "yearly", "annuity_timing": "arrears"});
    let expected = sum_of_payments(12, 12, |month| if month == 12 { 1.0 } else { survival(AGE, month) });
    assert_same(value_of(terms), expected);
}

#[test]
fn an_escalating_annuity_rises_on_each_anniversary_of_its_first_payment() {
    assert_at_every_timing(json!({"escalation": 0.03}), 0, |month, paying| {
        1.03f64.powi(paying / 12) * survival(AGE, month)
    });
}

#[test]
fn a_deferred_annuity_is_guaranteed_only_for_those_who_reach_it() {
    let terms = json!({"deferral_years": 7.5, "guarantee_years": 5, "premium_frequency": "single"});
    assert_at_every_timing(terms, 90, |month, paying| survival(AGE, if paying < 60 { 90 } else { month }));
}

#[test]
fn a_joint_annuity_goes_on_to_the_second_life() {
    assert_at_every_timing(json!({"reversion": 0.6, "second_entry_age": SECOND_AGE}), 0, |month, _| {
        let first = survival(AGE, month);
        first + 0.6 * (1.0 - first) * survival(SECOND_AGE, month)
    });
}

#[test]
fn an_annuity_in_payment_goes_on_from_its_last_payment() {
    // The payments fall in the policy's months 3, 6 and so on. They rise in month 39, and are certain to 60.
    let terms = json!({
        "duration_months": 31, "annuity_frequency": "quarterly", "annuity_timing": "arrears",
        "escalation": 0.03, "guarantee_years": 5,
    });
    let expected = sum_of_payments(2, 3, |month| {
        let alive = if month + 31 <= 60 { 1.0 } else { survival(AGE, month + 31) / survival(AGE, 31) };
        alive * 1.03f64.powi((month + 31 - 27) / 12)
    });
    assert_same(value_of(terms), expected);
}

#[test]
fn a_deferred_annuity_has_premiums_lapses_and_a_death_benefit_until_it_starts() {
    let terms =
        json!({"deferral_years": 5, "premium": 100, "premium_frequency": "monthly", "sum_assured": 5000});
    let changes = json!({"assumptions": {"lapse_rate": 0.1}, "claim_timing": "start"});
    let projected = project(&request_for(annuity(terms), changes));
    let while_deferred = |amount: fn(i32) -> f64| -> f64 {
        (0..60).map(|month| amount(month) * persistency(0.1, month) * discount(month)).sum()
    };
    assert_same(projected.value_of("premiums"), while_deferred(|month| 100.0 * survival(AGE, month)));
    assert_same(projected.value_of("deaths"), while_deferred(|month| 5000.0 * death_in(AGE, month)));
    let annuities = sum_of_payments(60, 1, |month| persistency(0.1, 60) * survival(AGE, month));
    assert_same(projected.value_of("annuities"), annuities);
}

/// Draws the months that a life has left, by using up an exponential amount of hazard.
fn draw_lifetime(age: i32, random: &mut StdRng) -> f64 {
    let mut left = -(1.0 - random.random::<f64>()).ln();
    for years in 0..LAST_AGE - age {
        let force = hazard(age + years, 1);
        if left < force {
            return 12.0 * (f64::from(years) + left / force);
        }
        left -= force;
    }
    f64::from(months_to_last_age(age))
}

#[test]
fn an_annuity_with_every_feature_agrees_with_simulated_couples() {
    const COUPLES: usize = 40_000;
    let payments: Vec<(f64, f64)> = (0..260)
        .map(|quarter| {
            let month = f64::from(63 + 3 * quarter);
            (month, AMOUNT / 4.0 * 1.02f64.powi(quarter / 4) * discount(month))
        })
        .collect();
    let mut random = StdRng::seed_from_u64(1);
    let mut values = Vec::new();
    for _ in 0..COUPLES {
        let first = draw_lifetime(AGE, &mut random);
        let second = draw_lifetime(SECOND_AGE, &mut random);
        let share = |month: f64| match month {
            _ if first < 60.0 => 0.0,
            _ if month < first || month <= 180.0 => 1.0,
            _ if month < second => 0.5,
            _ => 0.0,
        };
        values.push(payments.iter().map(|&(month, value)| share(month) * value).sum::<f64>());
    }
    let mean = values.iter().sum::<f64>() / COUPLES as f64;
    let error = values.iter().map(|value| (value - mean).powi(2)).sum::<f64>().sqrt() / COUPLES as f64;

    let terms = json!({
        "deferral_years": 5, "premium_frequency": "single", "guarantee_years": 10, "escalation": 0.02,
        "annuity_frequency": "quarterly", "annuity_timing": "arrears",
        "reversion": 0.5, "second_entry_age": SECOND_AGE,
    });
    assert_near(value_of(terms), mean, 4.0 * error);
}
