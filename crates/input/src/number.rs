//! A schema's bounds on a number.

use serde_json::Value;

/// A keyword of JSON Schema, how it reads, and whether a number keeps to it.
type Bound = (&'static str, &'static str, fn(&f64, &f64) -> bool);

const BOUNDS: [Bound; 4] = [
    ("minimum", "at least", f64::ge),
    ("exclusiveMinimum", "above", f64::gt),
    ("maximum", "at most", f64::le),
    ("exclusiveMaximum", "below", f64::lt),
];
/// A field that cannot pass this is a rate, a share or a factor, for which people type percentages.
const LARGEST_RATIO: f64 = 25.0;

/// The value of each of [`BOUNDS`] that a schema has.
#[derive(Debug, Clone, Copy)]
pub struct Range([Option<f64>; 4]);

impl Range {
    pub fn of(schema: &Value) -> Self {
        Self(BOUNDS.map(|(keyword, ..)| schema[keyword].as_f64()))
    }

    pub fn allows(&self, number: f64) -> bool {
        BOUNDS.iter().zip(self.0).all(|((.., holds), bound)| bound.is_none_or(|bound| holds(&number, &bound)))
    }
}

/// What would be right, if `number` is out of the schema's range.
pub fn range_complaint(number: f64, schema: &Value) -> Option<String> {
    let limits = Range::of(schema);
    let allows = |number| limits.allows(number);
    if allows(number) {
        return None;
    }
    let range = (BOUNDS.iter())
        .filter_map(|(keyword, words, _)| Some(format!("{words} {}", written(schema.get(keyword)?))))
        .collect::<Vec<_>>()
        .join(" and ");
    let is_ratio = schema["format"] == "double" && !allows(LARGEST_RATIO + 1.0);
    // Through text, so that 18.34 becomes 0.1834 and not 0.18339999999999998.
    let decimal: f64 = format!("{number}e-2").parse().unwrap_or(f64::NAN);
    let hint =
        if is_ratio && allows(decimal) { format!(" (write {number}% as {decimal})") } else { String::new() };
    Some(format!("it must be {range}{hint}"))
}

/// A large power of ten is easier to read with an exponent.
fn written(bound: &Value) -> String {
    let short = bound.as_f64().filter(|bound| bound.abs() >= 1e12).map(|bound| format!("{bound:e}"));
    short.filter(|text| text.len() < 8).unwrap_or_else(|| bound.to_string())
}
