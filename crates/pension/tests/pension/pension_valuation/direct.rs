//! Values one active member by summing every payment of every exit, where the engine uses recursions.
//!
//! The member has a closed final-salary tranche and an open career-average one, and may retire early or late,
//! commute, leave, or die before retiring.

use halley_testkit::assert_relatively_near;
use halley_testkit::simulation::table;
use halley_testkit::valuation::{config, number};
use proptest::prelude::*;
use serde_json::{Value, json};

use super::value;

const RATE: f64 = 0.04;
const SALARY: f64 = 50_000.0;
const SALARY_GROWTH: f64 = 0.03;
const ACCRUALS: [f64; 2] = [0.0125, 0.02];
const INDEXATIONS: [f64; 2] = [0.03, 0.015];
const PENSION_AGES: [usize; 2] = [60, 65];
const REVALUATION: f64 = 0.025;
const REVALUATION_IN_SERVICE: f64 = 0.035;
const LAST_AGE_AT_WORK: usize = 68;
const LAST_AGE: usize = 105;
const DEATH_IN_SERVICE: f64 = 0.004;
const WITHDRAWAL: f64 = 0.05;
const MARRIED: f64 = 0.7;
const REVERSION: f64 = 0.6;
const EARLY_REVERSION: f64 = 0.4;
const WIFE_YOUNGER_BY: usize = 3;

fn death_rate(age: usize) -> f64 {
    if age >= LAST_AGE { 1.0 } else { 0.0004 * 1.095_f64.powi(age as i32 - 25) / 2.0 }
}

fn retirement_rate(age: usize) -> f64 {
    if age >= LAST_AGE_AT_WORK {
        1.0
    } else if age >= 58 {
        0.2
    } else {
        0.0
    }
}

/// The chance of living so many years, which is linear between birthdays.
fn survival(age: usize, years: f64) -> f64 {
    let whole = years as usize;
    (age..age + whole).map(|age| 1.0 - death_rate(age)).product::<f64>()
        * (1.0 - years.fract() * death_rate(age + whole))
}

#[derive(Debug, Clone, Copy)]
struct Case {
    age: usize,
    final_salary_service: f64,
    career_pension: f64,
    commutation: f64,
    payments_per_year: usize,
    is_in_arrears: bool,
}

impl Case {
    /// The value at `age` of a pension of 1 that is paid while `alive` says so.
    fn annuity(&self, tranche: usize, alive: impl Fn(f64) -> f64) -> f64 {
        let count = self.payments_per_year;
        let payment = |index: usize| {
            let time = (index + usize::from(self.is_in_arrears)) as f64 / count as f64;
            (1.0 + INDEXATIONS[tranche]).powi((index / count) as i32) * alive(time) * (1.0 + RATE).powf(-time)
        };
        (0..90 * count).map(payment).sum::<f64>() / count as f64
    }

    fn widow(&self, tranche: usize, age: usize) -> f64 {
        EARLY_REVERSION * self.annuity(tranche, |time| survival(age - WIFE_YOUNGER_BY, time))
    }

    /// `married` is the chance that there is a wife when the pension starts.
    fn starting(&self, tranche: usize, age: usize, married: f64) -> f64 {
        let own = self.annuity(tranche, |time| survival(age, time));
        let wife =
            self.annuity(tranche, |time| survival(age - WIFE_YOUNGER_BY, time) * (1.0 - survival(age, time)));
        3.0 + self.commutation * 15.0 + (1.0 - self.commutation) * own + married * REVERSION * wife
    }

    fn deferred(&self, tranche: usize, age: usize) -> f64 {
        let wait = PENSION_AGES[tranche].saturating_sub(age);
        let carried = |years: usize| ((1.0 + REVALUATION) / (1.0 + RATE)).powi(years as i32);
        let wife_at = |years: usize| MARRIED * survival(age - WIFE_YOUNGER_BY, years as f64);
        let mut worth =
            carried(wait) * survival(age, wait as f64) * self.starting(tranche, age + wait, wife_at(wait));
        for years in 1..=wait {
            let dies = survival(age, (years - 1) as f64) - survival(age, years as f64);
            worth += carried(years) * dies * wife_at(years) * self.widow(tranche, age + years);
        }
        worth
    }

    /// The value of the pensions that are earned by the end of so many more years of service.
    fn value_of_service(&self, more_years: usize) -> f64 {
        let mut in_service = 1.0;
        let mut worth = 0.0;
        for (year, age) in (self.age..=LAST_AGE_AT_WORK).enumerate() {
            let salary = |year: usize| SALARY * (1.0 + SALARY_GROWTH).powi(year as i32);
            let revalued = |since: usize| (1.0 + REVALUATION_IN_SERVICE).powi((year - since) as i32);
            let earned =
                (0..year.min(more_years)).map(|past| ACCRUALS[1] * salary(past) * revalued(past + 1));
            let pensions = [
                ACCRUALS[0] * self.final_salary_service * salary(year),
                self.career_pension * revalued(0) + earned.sum::<f64>(),
            ];

            let stays_on = f64::from(age < LAST_AGE_AT_WORK);
            for (tranche, pension) in pensions.into_iter().enumerate() {
                let late = age as i32 - PENSION_AGES[tranche] as i32;
                let factor = if late < 0 { 0.96_f64.powi(-late) } else { 1.05_f64.powi(late) };
                let of_exits = retirement_rate(age) * factor * self.starting(tranche, age, MARRIED)
                    + stays_on
                        * (WITHDRAWAL * self.deferred(tranche, age)
                            + DEATH_IN_SERVICE * MARRIED * self.widow(tranche, age));
                worth += in_service * pension * of_exits * (1.0 + RATE).powi(-(year as i32));
            }
            in_service *= 1.0 - retirement_rate(age) - WITHDRAWAL - DEATH_IN_SERVICE;
        }
        worth
    }

    fn request(&self) -> Value {
        json!({
            "curve": {"flat_rate": RATE},
            "mortality": {"table": table(0, &(0..=LAST_AGE).map(death_rate).collect::<Vec<f64>>())},
            "tranches": [
                {"type": "final_salary", "is_open": false, "accrual": ACCRUALS[0],
                    "indexation": INDEXATIONS[0], "pension_age": PENSION_AGES[0]},
                {"type": "career_average", "is_open": true, "accrual": ACCRUALS[1],
                    "indexation": INDEXATIONS[1], "revaluation_in_service": REVALUATION_IN_SERVICE},
            ],
            "benefits": {
                "pension_age": PENSION_AGES[1], "final_average_years": 1,
                "early_retirement_reduction": 0.04, "late_retirement_increase": 0.05,
                "lump_sum_multiple": 3, "commutation_factor": 15, "reversion": REVERSION,
                "reversion_before_retirement": EARLY_REVERSION,
                "payments_per_year": self.payments_per_year, "paid_in_arrears": self.is_in_arrears,
            },
            "assumptions": {
                "salary_growth": SALARY_GROWTH, "revaluation": REVALUATION, "death_rate": DEATH_IN_SERVICE,
                "withdrawal_rate": WITHDRAWAL,
                "retirement_rate": [{"age": "0-57", "value": 0}, {"age": "58+", "value": 0.2}],
                "latest_retirement_age": LAST_AGE_AT_WORK, "married": MARRIED,
                "husband_older_by": WIFE_YOUNGER_BY, "commutation": self.commutation,
            },
            "members": [{
                "status": "active", "sex": "M", "age": self.age, "salary": SALARY,
                "service": self.final_salary_service + 4.0, "service_2": 4, "pension_2": self.career_pension,
            }],
        })
    }
}

proptest! {
    #![proptest_config(config(6))]

    #[test]
    fn the_recursions_equal_the_sums(
        age in 48..67usize,
        final_salary_service in 1.0..20.0,
        career_pension in 100.0..9000.0,
        commutation in 0.0..0.3,
        payments_per_year in prop_oneof![Just(1), Just(2), Just(4)],
        is_in_arrears: bool,
    ) {
        let case =
            Case { age, final_salary_service, career_pension, commutation, payments_per_year, is_in_arrears };
        let result = value(&case.request()).result;
        let accrued = case.value_of_service(0);
        assert_relatively_near(number(&result, "total.liability"), accrued, 1e-11);
        assert_relatively_near(number(&result,
            "total.normal_cost"), case.value_of_service(1) - accrued, 1e-9);
        assert_relatively_near(number(&result, "total.value_of_benefits"), case.value_of_service(99), 1e-11);
    }
}

/// With no exits before 65 and a pension that is all commuted, the benefit is one certain sum.
#[test]
fn entry_age_normal_saves_a_level_share_of_a_salary_that_follows_its_scale() {
    let scale = |age: i32| 1.0 + 0.02 * f64::from(age - 20);
    let request = json!({
        "curve": {"flat_rate": RATE}, "cost_method": "entry_age_normal",
            "mortality": {"builtin": "us-ssa-2017-male"},
        "benefits": {"accrual": 0.02, "pension_age": 65, "final_average_years": 1, "commutation_factor": 12},
        "assumptions": {
            "salary_growth": SALARY_GROWTH, "death_rate": 0, "commutation": 1,
            "salary_scale": (20..=66).map(|age| json!({"age": age, "value": scale(age)})).collect::<Value>(),
        },
        "members": [{"status": "active", "age": 50, "service": 20, "salary": SALARY}],
    });
    let salary = |age: i32| SALARY * (1.0 + SALARY_GROWTH).powi(age - 50) * scale(age) / scale(50);
    let today = |age: i32| (1.0 + RATE).powi(50 - age);
    let salaries = |last: i32| (30..last).map(|age| salary(age) * today(age)).sum::<f64>();
    let share = 12.0 * 0.02 * 35.0 * salary(65) * today(65) / salaries(65);

    let result = value(&request).result;
    assert_relatively_near(number(&result, "total.normal_cost"), share * SALARY, 1e-12);
    assert_relatively_near(number(&result, "total.liability"), share * salaries(50), 1e-12);
}
