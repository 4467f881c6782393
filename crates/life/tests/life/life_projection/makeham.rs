//! Makeham's law, whose force of mortality at age x is A + B c^x, and its survival in closed form.

use serde_json::{Value, json};

const CONSTANT: f64 = 0.00022;
const SCALE: f64 = 2.7e-6;
const GROWTH: f64 = 1.124;
/// Too few lives reach this age to change any figure.
pub const LAST_AGE: i32 = 128;

pub fn mortality() -> Value {
    json!({"law": {"type": "makeham", "constant": CONSTANT, "scale": SCALE, "growth": GROWTH}})
}

/// The integral of the force from an age over some whole years.
pub fn hazard(age: i32, years: i32) -> f64 {
    CONSTANT * f64::from(years) + SCALE * GROWTH.powi(age) * (GROWTH.powi(years) - 1.0) / GROWTH.ln()
}

/// The chance of living for some months from a whole age. The force is level within each year of age.
pub fn survival(age: i32, months: i32) -> f64 {
    let years = months / 12;
    (-hazard(age, years) - hazard(age + years, 1) * f64::from(months % 12) / 12.0).exp()
}

/// The chance of dying in the month that starts this many months from a whole age.
pub fn death_in(age: i32, month: i32) -> f64 {
    survival(age, month) - survival(age, month + 1)
}

pub fn months_to_last_age(age: i32) -> i32 {
    12 * (LAST_AGE - age)
}
