//! The bounds that a schema puts on a number, and the fault of a number that is outside them.

use serde_json::Value;

use crate::Cause;

/// Each keyword of JSON Schema for a bound, with the words that a message uses for it.
const BOUND_WORDS: [(&str, &str); 4] = [
    ("minimum", "at least"),
    ("exclusiveMinimum", "above"),
    ("maximum", "at most"),
    ("exclusiveMaximum", "below"),
];

/// A field that does not allow this value is a rate, a share or a factor, for which people type percentages.
const TOO_LARGE_FOR_A_RATIO: f64 = 26.0;

/// From this size upwards, a round bound is easier to read with an exponent, as in 1e15.
const SMALLEST_WITH_EXPONENT: f64 = 1e12;
/// A bound is round if it has no more than this many characters with an exponent.
const LONGEST_ROUND_BOUND: usize = 7;

#[derive(Debug, Clone, Copy)]
pub struct Bounds {
    minimum: Option<f64>,
    exclusive_minimum: Option<f64>,
    maximum: Option<f64>,
    exclusive_maximum: Option<f64>,
}

impl Bounds {
    pub fn of(schema: &Value) -> Self {
        Self {
            minimum: schema["minimum"].as_f64(),
            exclusive_minimum: schema["exclusiveMinimum"].as_f64(),
            maximum: schema["maximum"].as_f64(),
            exclusive_maximum: schema["exclusiveMaximum"].as_f64(),
        }
    }

    /// The least and the greatest number that is allowed.
    pub fn range(&self) -> std::ops::RangeInclusive<f64> {
        let lower_bounds = [self.minimum, self.exclusive_minimum.map(f64::next_up)];
        let upper_bounds = [self.maximum, self.exclusive_maximum.map(f64::next_down)];
        let least = lower_bounds.into_iter().flatten().fold(f64::MIN, f64::max);
        least..=upper_bounds.into_iter().flatten().fold(f64::MAX, f64::min)
    }

    #[inline]
    pub fn allows(&self, number: f64) -> bool {
        self.minimum.is_none_or(|bound| number >= bound)
            && self.exclusive_minimum.is_none_or(|bound| number > bound)
            && self.maximum.is_none_or(|bound| number <= bound)
            && self.exclusive_maximum.is_none_or(|bound| number < bound)
    }

    /// Whether the values start at or just above zero, as amounts do. A ledger may write those as negative,
    /// which it never does with a term or a count that starts at 1.
    fn start_at_zero(&self) -> bool {
        let lower_bound = self.minimum.or(self.exclusive_minimum);
        lower_bound.is_some_and(|bound| (0.0..1.0).contains(&bound))
    }
}

/// What is wrong with a number that is outside its bounds.
pub struct OutOfBounds {
    pub cause: Cause,
    /// The words that say what would be right, such as "it must be at least 0 and at most 1".
    pub requirement: String,
}

pub fn check_bounds(number: f64, schema: &Value) -> Result<(), OutOfBounds> {
    let bounds = Bounds::of(schema);
    if bounds.allows(number) {
        return Ok(());
    }
    let mut requirement = format!("it must be {}", bounds_in_words(schema));

    let is_ratio = schema["format"] == "double" && !bounds.allows(TOO_LARGE_FOR_A_RATIO);
    // The point is moved in the text, so that 18.34 becomes 0.1834 and not 0.18339999999999998.
    let as_decimal: f64 = format!("{number}e-2").parse().unwrap_or(f64::NAN);
    let cause = if is_ratio && bounds.allows(as_decimal) {
        requirement += &format!(" (write {number}% as {as_decimal})");
        Cause::MayBePercentage
    } else if number.is_sign_negative() && bounds.start_at_zero() {
        Cause::WrongSign
    } else {
        Cause::OutsideBounds
    };
    Err(OutOfBounds { cause, requirement })
}

fn bounds_in_words(schema: &Value) -> String {
    let mut phrases = Vec::new();
    for (keyword, words) in BOUND_WORDS {
        if let Some(bound) = schema.get(keyword) {
            phrases.push(format!("{words} {}", written(bound)));
        }
    }
    phrases.join(" and ")
}

fn written(bound: &Value) -> String {
    if let Some(number) = bound.as_f64()
        && number.abs() >= SMALLEST_WITH_EXPONENT
    {
        let with_exponent = format!("{number:e}");
        if with_exponent.len() <= LONGEST_ROUND_BOUND {
            return with_exponent;
        }
    }
    bound.to_string()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn the_bounds_and_the_number_decide_the_cause() {
        let rate = json!({"format": "double", "minimum": 0, "maximum": 1});
        let amount = json!({"format": "double", "exclusiveMinimum": 0, "maximum": 1e15});
        let term = json!({"format": "int32", "minimum": 1, "maximum": 20});
        for (number, schema, cause) in [
            (4.0, &rate, Cause::MayBePercentage),
            (400.0, &rate, Cause::OutsideBounds),
            (-0.04, &rate, Cause::WrongSign),
            (-100.0, &amount, Cause::WrongSign),
            (0.0, &amount, Cause::OutsideBounds),
            (2e15, &amount, Cause::OutsideBounds),
            (-5.0, &term, Cause::OutsideBounds),
            (100.0, &term, Cause::OutsideBounds),
        ] {
            let found = check_bounds(number, schema).err().map(|fault| fault.cause);
            assert_eq!(found, Some(cause), "{number} against {schema}");
        }
    }
}
