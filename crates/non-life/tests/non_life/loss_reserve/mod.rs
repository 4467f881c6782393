//! Tests of the `loss-reserve` method, through the library.

mod cases;
mod features;
mod gaps;
mod properties;
mod ranges;
mod refusals;

use halley_method::WarningCode;
use halley_non_life::loss_reserve::LossReserve;
use halley_testkit::merged;
use halley_testkit::valuation::{Valued, data, value};
use serde_json::{Value, json};

/// A request whose triangle is cumulative, unless its `fields` say otherwise.
fn cumulative(fields: Value) -> Value {
    merged(json!({"cumulative": true}), fields)
}

/// Runs a request that holds its own triangle.
#[track_caller]
fn reserve(fields: Value) -> Valued {
    value::<LossReserve>(&cumulative(fields), &[])
}

/// Runs a request whose triangle is a file with this `text`.
#[track_caller]
fn reserve_file(text: impl AsRef<[u8]>, fields: Value) -> Valued {
    value::<LossReserve>(&cumulative(fields), &[("triangle", text.as_ref())])
}

/// Runs a request on the triangle of the Reinsurance Association of America, which Mack (1994) uses.
#[track_caller]
fn reserve_raa(fields: Value) -> Valued {
    reserve_file(data("raa_wide.csv"), fields)
}

/// Whether there is a warning with this code whose message has these words.
fn has_warning_that_says(valued: &Valued, code: WarningCode, words: &str) -> bool {
    valued.warnings.iter().any(|warning| warning.code == code && warning.message.contains(words))
}
