//! The monthly projection, of eight policies at a time.
//!
//! 1. A [`Policy`] is a row with its terms settled and its assumptions looked up.
//! 2. A [`Batch`] lays eight of them side by side. They all have their anniversary in the same month.
//! 3. `periods` turns each policy year's rates into monthly ones, under any [`Stress`].
//! 4. `run` goes through the months, and `month` applies the rules of each and adds its payments to the
//!    `flows`.
//!
//! Every analysis is made of such runs, with another stress, [`Market`] or starting [`State`].

mod batch;
mod conduct;
mod flows;
mod loan;
mod market;
mod mass_lapse;
mod month;
mod paths;
mod periods;
mod policy;
mod pricing;
mod run;
mod state;
mod terms;

pub use batch::{Batch, batches};
pub use conduct::Conduct;
pub use flows::{Count, Flow, FlowValues, MonthTotals, Recorder, Working, add_months};
use halley_actuarial::life::monthly::MONTHS_PER_YEAR;
use halley_numerics::vector::LANES;
pub use market::{MOST_MONTHS, Market};
pub use paths::PathMonth;
pub use periods::{Levels, Periods, Stress};
pub use policy::{Annuity, Contract, NEVER, Policy, Rate};
pub use run::Run;
pub use state::State;

/// One figure for each policy of a batch.
pub type Lanes = [f64; LANES];

const YEAR: i32 = MONTHS_PER_YEAR as i32;
