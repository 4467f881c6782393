//! Tests of the `life-projection` method through the library, and the helpers that they share.

mod accounts;
mod annuities;
mod assurances;
mod books;
mod capital;
mod cases;
mod dates;
mod identities;
mod makeham;
mod movement;
mod properties;
mod reference;
mod refusals;

use std::collections::BTreeMap;

use halley_life::life_projection::LifeProjection;
use halley_method::{FieldError, Limits, Warning, WarningCode};
use halley_testkit::valuation::{self, Files, Row, Valued, number, rows_of};
use halley_testkit::{assert_near, merged};
use serde_json::{Value, json};

/// The flat yearly rate of interest in [`request_for`].
const INTEREST: f64 = 0.04;

#[derive(Debug)]
struct Projected {
    result: Value,
    tables: BTreeMap<&'static str, Vec<Row>>,
    warnings: Vec<Warning>,
}

impl Projected {
    fn has_warning(&self, code: WarningCode) -> bool {
        self.warnings.iter().any(|warning| warning.code == code)
    }

    #[track_caller]
    fn number(&self, path: &str) -> f64 {
        number(&self.result, path)
    }

    /// The present value of one kind of payment, over the whole book.
    #[track_caller]
    fn value_of(&self, payment: &str) -> f64 {
        self.number(&format!("total.present_values.{payment}"))
    }

    #[track_caller]
    fn cell(&self, table: &str, id: &str, column: &str) -> f64 {
        self.tables[table].iter().find(|row| row["id"] == id).unwrap()[column].parse().unwrap()
    }
}

fn attempt(request: &Value, files: Files, threads: usize) -> Result<Projected, Vec<FieldError>> {
    let Valued { result, warnings, tables } =
        valuation::attempt::<LifeProjection>(request, files, threads, &Limits::DEFAULT)?;
    Ok(Projected { result, tables, warnings })
}

#[track_caller]
fn project(request: &Value) -> Projected {
    attempt(request, &[], 2).unwrap()
}

/// A request for one policy, on Makeham's law and [`INTEREST`], with `changes` merged in. Unless the policy
/// says otherwise, it is sold today.
fn request_for(policy: Value, changes: Value) -> Value {
    let request = json!({
        "policies": [merged(json!({"id": "P", "duration_months": 0}), policy)],
        "mortality": makeham::mortality(),
        "curve": {"flat_rate": INTEREST},
    });
    merged(request, changes)
}

/// The value today, at [`INTEREST`], of 1 that is paid after this many months.
fn discount(months: impl Into<f64>) -> f64 {
    (1.0 + INTEREST).powf(-months.into() / 12.0)
}

/// The chance that a policy has not lapsed after some months, at a level yearly rate.
fn persistency(lapse_rate: f64, months: i32) -> f64 {
    (1.0 - lapse_rate).powf(f64::from(months) / 12.0)
}

/// Asserts that two amounts differ by no more than rounding.
#[track_caller]
fn assert_same(actual: f64, expected: f64) {
    assert_near(actual, expected, 1e-7 + 1e-10 * expected.abs());
}
