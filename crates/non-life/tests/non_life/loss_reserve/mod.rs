//! The `loss-reserve` method, through the library.

mod cases;
mod features;
mod properties;
mod refusals;

use halley_non_life::loss_reserve::LossReserve;
use halley_testkit::merged;
use halley_testkit::valuation::{Valued, data, value};
use serde_json::{Value, json};

fn cumulative(changes: Value) -> Value {
    merged(json!({"cumulative": true}), changes)
}

#[track_caller]
fn reserve(changes: Value) -> Valued {
    value::<LossReserve>(&cumulative(changes), &[])
}

#[track_caller]
fn from_text(text: impl AsRef<[u8]>, changes: Value) -> Valued {
    value::<LossReserve>(&cumulative(changes), &[("triangle", text.as_ref())])
}

#[track_caller]
fn raa(changes: Value) -> Valued {
    from_text(data("raa_wide.csv"), changes)
}
