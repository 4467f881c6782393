//! The monthly projection, of eight policies at a time.
//!
//! 1. A [`Policy`] is a row with its terms settled and its assumptions looked up.
//! 2. A [`Batch`] lays eight of them side by side. They all have their anniversary in the same month.
//! 3. `periods` turns each policy year's rates into monthly ones, under any [`Stress`].
//! 4. `month` applies the rules of one month, and adds each payment to the `flows`.
//!
//! Every analysis is made of such runs, with another stress, [`Market`] or starting [`State`].

mod batch;
mod flows;
mod market;
mod month;
mod periods;
mod policy;
mod pricing;

pub use batch::{Batch, Lanes, State, batches};
pub use flows::{Count, Flow, FlowValues, MonthTotals, Recorder, Working, add_months};
pub use market::{MOST_MONTHS, Market};
pub use month::{Conduct, Run};
pub use periods::Stress;
pub use policy::{Annuity, Contract, NEVER, Policy, Rate};
